//! The methods that only claim their bounds go wrong in their known ways, and in no other.

use proptest::prelude::*;
use proptest::sample::select;

use crate::oracle::Oracle;
use crate::{bare, config, generate, launch};

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn a_claim_is_wrong_only_where_its_method_is_known_to_fail(
        (net, _, goal) in generate::question(),
        extrapolation in select(vec!["m", "m-clock", "m-location", "lu", "m-plus", "lu-plus"]),
    ) {
        let [bcet, wcet, _] = Oracle::new(&net).measure(None, &goal).bounds();
        let goal = net.formula(&goal);
        for method in ["none", "naive", "paper", "classic"] {
            let flags = ["--goal", &goal, "--method", method, "--extrapolation", extrapolation, "--max-states", "300"];
            let (_, report) = launch("bounds", &net, &flags.map(String::from));
            let (least, most) = (bare(&report["bcet"]), bare(&report["wcet"]));
            if least["kind"] != "unknown" {
                prop_assert_eq!(&least["kind"], &bcet["kind"], "{} of {}", method, goal);
                prop_assert!(method == "classic" || least == bcet, "{} claims {} for {}", method, least, bcet);
            }
            if most["kind"] != "unknown" && matches!(method, "none" | "naive") {
                prop_assert_eq!(&most, &wcet, "{} of {}", method, goal);
            }
        }
    }
}
