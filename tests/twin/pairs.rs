//! Each two shortcuts that can meet in one search, forced on together. One may assume what the
//! other has changed.

use crate::generate::{rivals, stale};
use crate::trial::{Trial, searches};
use crate::{costs, parameters};

/// The kinds of search.
#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bcet,
    Reachability,
    Suprema,
    Progress,
    Liveness,
    Polyhedra,
    Cheapest,
    Parametric,
}
use Kind::*;

const ZONES: &[Kind] = &[Bcet, Reachability, Suprema, Progress, Liveness];
const ALL: &[Kind] =
    &[Bcet, Reachability, Suprema, Progress, Liveness, Polyhedra, Cheapest, Parametric];

/// Each shortcut, and the searches that it serves.
const SERVES: [(&str, &[Kind]); 14] = [
    ("symmetry", ZONES),
    ("forgetting", ALL),
    ("threads", ZONES),
    ("heuristic", &[Bcet]),
    ("walks", &[Bcet, Reachability, Suprema]),
    ("relaxation", &[Bcet, Reachability, Suprema]),
    ("sweep", &[Bcet, Reachability, Progress]),
    ("shared-suprema", &[Suprema]),
    ("learnt-limits", ALL),
    ("cycle-pruning", &[Progress, Liveness]),
    ("safe-zones", &[Polyhedra]),
    ("priced-zones", &[Cheapest]),
    ("merging", &[Parametric]),
    ("simulation", &[Parametric]),
];

/// Runs a check under each pair that serves one of these kinds of search.
fn check_pairs(kinds: &[Kind], cases: u32, check: impl Fn(&Trial)) {
    let engine = if kinds == [Polyhedra] { ",polyhedra" } else { "" };
    let (mut tunings, mut strangers) = (Vec::new(), Vec::new());
    for (place, (first, its)) in SERVES.into_iter().enumerate() {
        for (second, theirs) in &SERVES[place + 1..] {
            let common: Vec<_> = its.iter().filter(|kind| theirs.contains(kind)).collect();
            strangers.extend(common.is_empty().then_some([first, second]));
            let meet = common.iter().any(|kind| kinds.contains(kind));
            tunings.extend(meet.then(|| format!("{first},{second}{engine}")));
        }
    }
    let tunings: Vec<_> = tunings.iter().map(String::as_str).collect();
    check(&Trial {
        nets: rivals::any,
        flags: &["--threads", "2"],
        tunings: &tunings,
        ..Trial::plain(cases)
    });

    // A new shortcut, or a plan that lets two more meet, must find its way into the table.
    for search in tunings.iter().flat_map(|tuning| searches(tuning)) {
        assert_eq!(search.as_object().unwrap().len(), SERVES.len());
        let meet = |pair: &&[&str; 2]| pair.iter().all(|&name| search[name]["applies"] == true);
        assert_eq!(strangers.iter().find(meet), None);
    }
}

#[test]
fn bounds_are_right() {
    check_pairs(&[Bcet], 20, |trial| trial.bounds());
}

#[test]
fn deadlines_are_right() {
    check_pairs(&[Progress], 20, |trial| trial.deadlines());
}

#[test]
fn queries_are_right() {
    check_pairs(&[Bcet, Reachability, Liveness], 20, |trial| trial.queries());
}

#[test]
fn suprema_are_right() {
    check_pairs(&[Suprema], 20, |trial| trial.suprema());
}

#[test]
fn polyhedra_are_right() {
    check_pairs(&[Polyhedra], 20, |trial| trial.bounds());
    check_pairs(&[Polyhedra], 20, |trial| trial.queries());
}

#[test]
fn least_costs_are_right() {
    check_pairs(&[Cheapest], 20, |trial| Trial { edit: costs::with_cost, ..*trial }.costs());
}

#[test]
fn formulas_are_right() {
    check_pairs(&[Parametric], 5, parameters::bounds);
}

#[test]
fn errors_are_reported_beside_forgetting() {
    check_pairs(&[Reachability], 6, |trial| {
        let pairs = trial.each().filter(|it| it.tunings[0].contains("forgetting"));
        pairs
            .collect::<Vec<_>>()
            .iter()
            .for_each(|it| Trial { nets: stale::overrunning, ..*it }.errors());
    });
}
