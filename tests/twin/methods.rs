//! The methods that only claim their bounds go wrong in their known ways, and in no other.

use proptest::prelude::*;
use proptest::sample::select;
use serde_json::Value;

use crate::bare;
use crate::generate::{self, Question};
use crate::oracle::Oracle;
use crate::trial::Trial;

/// Orders suprema.
fn height(bound: &Value) -> (u8, Option<i64>, bool) {
    let kind =
        ["unreachable", "finite", "unbounded"].iter().position(|kind| bound["kind"] == *kind);
    (kind.unwrap() as u8, bound["value"].as_i64(), bound["attained"] == true)
}

#[test]
fn a_claim_is_wrong_only_where_its_method_is_known_to_fail() {
    let trial = Trial::plain(60);
    let extrapolations = select(vec!["m", "m-clock", "m-location", "lu", "m-plus", "lu-plus"]);
    trial.run((generate::question(trial.nets), extrapolations), |(question, extrapolation)| {
        let Question { net, goal, .. } = &question;
        let oracle = Oracle::new(net);
        let measured = oracle.measure(None, goal);
        let [bcet, wcet, latest] = measured.bounds();
        let goal = net.formula(goal);
        for method in ["none", "naive", "paper", "classic"] {
            let asked = ["--goal", &goal, "--method", method, "--extrapolation", extrapolation];
            let found =
                trial.launch("bounds", net, &[&asked[..], &["--max-states", "300"]].concat());
            prop_assert!(found.status != 2, "{}", found.errors);
            let (least, most) = (bare(&found.report["bcet"]), bare(&found.report["wcet"]));
            if least["kind"] != "unknown" {
                prop_assert_eq!(&least["kind"], &bcet["kind"], "{}", method);
                assert!(method == "classic" || least == bcet, "{method}: {least}, not {bcet}");
            }
            if most["kind"] == "unknown" {
                continue;
            }
            let is_within = |low: &Value| (height(low)..=height(&wcet)).contains(&height(&most));
            let is_excused = match method {
                // It keeps the first zone with given dots, so it has the time of some arrival.
                "classic" => {
                    height(&most) <= height(&wcet)
                        && (most["kind"] == "unbounded"
                            || most["value"].as_i64() >= bcet["value"].as_i64())
                }
                // C4 takes any cycle for one that lasts, and only leaves are read.
                "paper" if most["kind"] == "unbounded" => measured.spins(),
                "paper" => (measured.halts() || measured.spins()) && is_within(&latest),
                _ => false,
            };
            assert!(most == wcet || is_excused, "{method} claims {most} for the WCET {wcet}");
        }
        Ok(())
    });
}
