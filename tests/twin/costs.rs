//! Costs in networks of every kind. One that runs at rate 1 is the time, which the region graph
//! knows, and no cost changes a time. `stopwatches` has costs with other rates.

use proptest::prelude::*;

use crate::bare;
use crate::bounds::NAMES;
use crate::generate::{self, Question, alike, laps, nets};
use crate::oracle::Oracle;
use crate::trial::Trial;

/// The model with a clock `spent` that nothing reads or sets.
pub fn with_cost(text: String) -> String {
    match text.split_once('\n').filter(|_| text.starts_with("system:")) {
        Some((head, rest)) => format!("{head}\nclock:1:spent\n{rest}"),
        None => text.replacen("typedef", "hybrid clock spent; typedef", 1),
    }
}

/// The same, where each update in XTA pays.
fn with_payments(text: String) -> String {
    with_cost(text).replace("assign ", "assign spent -= 3, ")
}

impl Trial<'_> {
    /// The three bounds of `spent` are the times of the region graph, and their runs meet them.
    pub fn costs(&self) {
        self.run(generate::question(self.nets), |question| {
            let Question { net, from, goal } = &question;
            let expected = Oracle::new(net).measure(from.as_ref(), goal).bounds();
            for trial in self.each() {
                let (_, report) = trial.answer(
                    "bounds",
                    net,
                    &question.with(&["--measure", "spent", "--witness"]),
                );
                for (name, expected) in NAMES.into_iter().zip(&expected) {
                    prop_assert_eq!(&bare(&report[name]), expected, "{}", name);
                    question.check_evidence(name, &report[name], false);
                }
            }
            Ok(())
        });
    }
}

#[test]
fn a_cost_at_rate_one_is_the_time() {
    let trial = Trial {
        edit: with_cost,
        tunings: &["priced-zones", "no-priced-zones"],
        ..Trial::plain(40)
    };
    trial.costs();
    Trial { nets: nets::diagonal, cases: 20, ..trial }.costs();
}

#[test]
fn payments_change_no_time() {
    let paying = Trial { edit: with_payments, ..Trial::plain(25) };
    Trial { tunings: &["", "walks", "relaxation", "heuristic"], ..paying }.bounds();
    Trial { tunings: &["symmetry"], nets: alike::symmetric, ..paying }.bounds();
    Trial { tunings: &["sweep"], nets: laps::short, ..paying }.bounds();
}
