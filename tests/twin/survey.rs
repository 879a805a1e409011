//! `stats` and `check --explore`.

use std::collections::BTreeSet;

use proptest::prelude::*;

use crate::bounds::returns;
use crate::concrete::Rules;
use crate::oracle::Oracle;
use crate::regions::{UNIT, is_deadlocked};
use crate::runs::{complete, delay};
use crate::{config, generate, zonescope};

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn stats_counts_the_discrete_states_of_the_region_graph(net in generate::net()) {
        let whole = Oracle::new(&net).whole();
        let states = whole.regions.iter().map(|region| (region.state.locations, region.state.variables));
        let count = states.collect::<BTreeSet<_>>().len();
        prop_assert_eq!(&zonescope("stats", &net, &[]).1["discrete_states"], count);
    }

    #[test]
    fn exploring_finds_the_flaws_of_the_region_graph(net in generate::net()) {
        let (rules, whole) = (Rules { net: &net, unit: UNIT }, Oracle::new(&net).whole());
        let (mut reached, mut fired, mut deadlocks) = (BTreeSet::new(), BTreeSet::new(), false);
        for region in &whole.regions {
            reached.extend(region.state.locations.into_iter().take(net.processes.len()).enumerate());
            let parts = rules.steps(&region.state).into_iter().flat_map(|step| step.parts);
            fired.extend(parts.map(|part| (part.process, part.edge)));
            deadlocks = deadlocks || is_deadlocked(rules, region.state);
        }
        let locations: usize = net.processes.iter().map(|process| process.locations.len()).sum();

        let found = &zonescope("check", &net, &["--explore".into()]).1["explore"];
        let list = |key: &str| found[key].as_array().unwrap();
        prop_assert_eq!(list("unreached").len(), locations - reached.len());
        prop_assert_eq!(list("unfired").len(), net.edges().count() - fired.len());
        prop_assert_eq!(!list("deadlocks").is_empty(), deadlocks);
        prop_assert_eq!(!list("zeno").is_empty(), whole.spins_in_no_time());
        for example in list("deadlocks") {
            let traces = complete(&net, example);
            prop_assert!(traces.iter().any(|trace| is_deadlocked(trace.rules, trace.last())), "{}", example);
        }
        for lasso in list("zeno") {
            let start = lasso["loop_from"].as_u64().unwrap();
            let mut cycle = lasso["run"].as_array().unwrap().iter().skip(start as usize);
            prop_assert!(cycle.all(|step| delay(step) == 0.into()), "{}", lasso);
            prop_assert!(complete(&net, lasso).iter().any(|trace| returns(trace, start)), "{}", lasso);
        }
    }
}
