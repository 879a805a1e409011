//! `verify`.

use proptest::prelude::*;
use serde_json::Value;

use crate::concrete::State;
use crate::generate::{self, Queries};
use crate::net::{Formula, Net, Query};
use crate::oracle::Oracle;
use crate::regions::is_deadlocked;
use crate::runs::{Trace, complete};
use crate::trial::{Outcome, Trial};
use crate::{bare, meets};

fn ends_in(trace: &Trace, formula: &Formula) -> bool {
    trace.rules.satisfies(&trace.last(), formula, is_deadlocked(trace.rules, trace.last()))
}

/// Whether the trace is a maximal path, as the result says that it is, on which a formula keeps a
/// truth value: from the start, or from some moment at which the premise holds.
fn stays(trace: &Trace, result: &Value, premise: Option<&Formula>, kept: (&Formula, bool)) -> bool {
    let is_maximal = match result["ending"].as_str() {
        Some("loops") => trace.repeats_within(result, Some(kept)),
        Some("idles") => trace.idles(),
        Some("stuck") => is_deadlocked(trace.rules, trace.last()),
        _ => false,
    };
    let moments = trace.moments(is_maximal && result["ending"] == "idles");
    let holds = |state: &State, formula| {
        trace.rules.satisfies(state, formula, is_deadlocked(trace.rules, *state))
    };
    let mut inside = moments.iter().rev().take_while(|state| holds(state, kept.0) == kept.1);
    is_maximal
        && match premise {
            Some(premise) => inside.any(|state| holds(state, premise)),
            None => inside.count() == moments.len(),
        }
}

/// Whether the result has the run that it needs.
pub fn is_shown(net: &Net, query: &Query, result: &Value) -> bool {
    let some =
        |holder: &Value, shows: &dyn Fn(&Trace) -> bool| complete(net, holder).iter().any(shows);
    let lasts = |premise, formula| some(result, &|trace| stays(trace, result, premise, formula));
    let value = &result["values"][0];
    match (query, result["satisfied"].as_bool()) {
        (Query::Possibly(p), Some(true)) => some(result, &|trace| ends_in(trace, p)),
        (Query::Invariantly(p), Some(false)) => some(result, &|trace| !ends_in(trace, p)),
        (Query::PotentiallyAlways(p), Some(true)) => lasts(None, (p, true)),
        (Query::Eventually(p), Some(false)) => lasts(None, (p, false)),
        (Query::LeadsTo(p, q), Some(false)) => lasts(Some(p), (q, false)),
        (Query::Clock { sup, among, clock }, _) if value["kind"] == "finite" => {
            some(value, &|trace| {
                ends_in(trace, among) && meets(trace.clock(&trace.last(), *clock), value, *sup)
            })
        }
        (Query::Clock { .. }, _) if value["kind"] == "unbounded" => {
            some(&value["cause"], &|trace| crate::bounds::is_cause(trace, &value["cause"]))
        }
        (Query::Variable { among, cell, .. }, _) if value["kind"] == "finite" => {
            some(value, &|trace| {
                ends_in(trace, among) && value["value"] == trace.last().variables[*cell]
            })
        }
        _ => true,
    }
}

impl Trial<'_> {
    /// Verdicts are those of the region graph, and their runs show them.
    pub fn queries(&self) {
        self.verdicts(generate::queries(self.nets));
    }

    /// The same for the suprema of clocks, which share a search.
    pub fn suprema(&self) {
        self.verdicts(generate::suprema(self.nets));
    }

    fn verdicts(&self, cases: impl Strategy<Value = Queries>) {
        let cases = (cases, prop::bool::weighted(0.7));
        self.run(cases, |(Queries { net, queries }, witness)| {
            let texts = queries.iter().map(|query| net.query(query));
            let mut args: Vec<_> = texts.flat_map(|text| ["-q".into(), text]).collect();
            args.extend(witness.then(|| "--witness".into()));
            let oracle = Oracle::new(&net);
            let whole = oracle.whole();
            let expected: Vec<_> = queries.iter().map(|it| oracle.answer(&whole, it)).collect();
            for trial in self.each() {
                let Outcome { status, report, errors } = trial.search("verify", &net, &args);
                assert!(status < 2, "{errors}{report}");
                for (index, query) in queries.iter().enumerate() {
                    let result = &report["results"][index];
                    let found = result.get("satisfied").cloned();
                    let found = found.unwrap_or_else(|| bare(&result["values"][0]));
                    prop_assert_eq!(
                        &found,
                        &expected[index],
                        "{} in {:?} {:?}",
                        index,
                        args,
                        trial.tunings
                    );
                    assert!(!witness || is_shown(&net, query, result), "{result}");
                }
            }
            Ok(())
        });
    }
}

#[test]
fn verdicts_are_those_of_the_region_graph_and_their_runs_show_them() {
    Trial::plain(300).queries();
}

#[test]
fn suprema_from_one_search_are_those_of_the_region_graph() {
    Trial { tunings: &["shared-suprema"], ..Trial::plain(100) }.suprema();
}

/// The oracle cannot follow a value through copies. So each bound is put to the test of `E<>`,
/// which zones answer: no run passes it, and some run has it or comes near.
#[test]
fn the_extremes_of_a_clock_that_is_copied_into_are_those_that_runs_reach() {
    let trial = Trial::plain(30);
    let copying: generate::Nets = |random| {
        let mut thrown = std::iter::repeat_with(|| generate::nets::any(random));
        Net { scale: 1, ..thrown.find(Net::copies_clocks).unwrap() }
    };
    trial.run((generate::question(copying), any::<bool>()), |(question, sup)| {
        let net = &question.net;
        for clock in 0..net.clocks {
            let query = Query::Clock { sup, among: question.goal.clone(), clock };
            let text = net.query(&query);
            let result = &trial.answer("verify", net, &["--witness", "-q", &text]).1["results"][0];
            let is_raised_in_no_time = result["values"][0]["cause"]["lap"] == "0";
            assert!(is_raised_in_no_time || is_shown(net, &query, result), "{result}");
            let (among, name) = text[4..].rsplit_once("}: ").unwrap_or(("true", &text[5..]));
            let reaches = |relation: &str, value: i64| {
                let query = format!("E<> ({among}) && {name} {relation} {value}");
                trial.answer("verify", net, &["-q", &query]).0 == 0
            };
            let (bound, beyond) = (&result["values"][0], if sup { ">" } else { "<" });
            let is_right = match bound["value"].as_i64() {
                Some(value) => {
                    !reaches(beyond, value)
                        && reaches(beyond, value + if sup { -1 } else { 1 })
                        && bound["attained"] == reaches("==", value)
                }
                None if bound["kind"] == "unbounded" => reaches(">", 40),
                None => !reaches(">=", 0),
            };
            prop_assert!(is_right, "{} is {}", text, bare(bound));
        }
        Ok(())
    });
}
