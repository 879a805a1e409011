//! Symmetry reduction. It is used wherever it is proved, so these networks force it on.

use std::cell::Cell;

use crate::generate::{self, alike};
use crate::trial::Trial;

const TRIALS: [Trial; 2] = [
    Trial { nets: alike::symmetric, tunings: &["symmetry"], ..Trial::plain(20) },
    Trial { nets: alike::almost_symmetric, ..Trial::plain(20) },
];

#[test]
fn bounds_are_right() {
    TRIALS.map(|it| Trial { cases: it.cases / 2, ..it }).iter().for_each(Trial::bounds);
}

#[test]
fn deadlines_are_right() {
    TRIALS.map(|it| Trial { cases: it.cases / 2, ..it }).iter().for_each(Trial::deadlines);
}

#[test]
fn queries_are_right() {
    TRIALS.iter().for_each(Trial::queries);
}

#[test]
fn suprema_are_right() {
    TRIALS.map(|it| Trial { cases: it.cases / 2, ..it }).iter().for_each(Trial::suprema);
}

#[test]
fn stats_count_whole_orbits() {
    TRIALS.iter().for_each(Trial::stats);
}

/// Otherwise the tests above would say nothing.
#[test]
fn many_networks_are_reduced_and_slips_are_noticed() {
    let [symmetric, almost] = TRIALS.map(|trial| {
        let counts = Cell::new([0; 3]);
        trial.run(generate::net(trial.nets), |net| {
            let zones = |flags: &[&str]| trial.answer("stats", &net, flags).1["zones"].as_u64();
            let obstacle =
                &Trial::plain(0).launch("check", &net, &[]).report["symmetry"][0]["obstacle"];
            let found = [true, zones(&[]) < zones(&["--no-symmetry"]), !obstacle.is_null()];
            counts.set(std::array::from_fn(|at| counts.get()[at] + usize::from(found[at])));
            Ok(())
        });
        counts.get()
    });
    assert!(
        2 * symmetric[1] > symmetric[0] && 5 * almost[2] > almost[0],
        "{symmetric:?} {almost:?}"
    );
}
