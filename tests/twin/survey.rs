//! `stats` and `check --explore`.

use std::collections::BTreeSet;

use proptest::prelude::*;

use crate::concrete::Rules;
use crate::generate;
use crate::net::Template;
use crate::oracle::Oracle;
use crate::regions::{UNIT, is_deadlocked};
use crate::runs::{complete, cycle, delay};
use crate::trial::Trial;

impl Trial<'_> {
    /// `stats` counts the discrete states of the region graph.
    pub fn stats(&self) {
        self.run(generate::net(self.nets), |net| {
            let whole = Oracle::new(&net).whole();
            let states = whole.regions.iter().map(|it| (it.state.locations, it.state.variables));
            let count = states.collect::<BTreeSet<_>>().len();
            prop_assert_eq!(&self.answer("stats", &net, &[""; 0]).1["discrete_states"], count);
            Ok(())
        });
    }

    /// `check --explore` finds the flaws of the region graph.
    pub fn survey(&self) {
        self.run(generate::net(self.nets), |net| {
            let (rules, whole) = (Rules { net: &net, unit: UNIT }, Oracle::new(&net).whole());
            let (mut reached, mut fired, mut deadlocks) = (BTreeSet::new(), BTreeSet::new(), false);
            for region in &whole.regions {
                let locations = region.state.locations.into_iter().take(net.processes.len());
                reached.extend(locations.enumerate());
                let parts = rules.steps(&region.state).into_iter().flat_map(|step| step.parts);
                fired.extend(parts.map(|part| (part.process, part.edge, part.branches)));
                deadlocks = deadlocks || is_deadlocked(rules, region.state);
            }
            let locations: usize = net.automata().map(|process| process.locations.len()).sum();
            let ways = |it: &Template| -> usize {
                let stems = it.edges.iter().filter(|edge| edge.source < it.locations.len());
                stems.map(|stem| it.branches(stem.target).len()).sum()
            };
            let edges: usize = net.automata().map(ways).sum();

            let found = &self.answer("check", &net, &["--explore"]).1["explore"];
            let list = |key: &str| found[key].as_array().unwrap();
            prop_assert_eq!(list("unreached").len(), locations - reached.len());
            prop_assert_eq!(list("unfired").len(), edges - fired.len());
            prop_assert_eq!(
                !list("deadlocks").is_empty() || found["ends_in"].is_string(),
                deadlocks
            );
            prop_assert_eq!(!list("zeno").is_empty(), whole.spins_in_no_time());
            for example in list("deadlocks") {
                let traces = complete(&net, example);
                let is_stuck = traces.iter().any(|trace| is_deadlocked(trace.rules, trace.last()));
                assert!(is_stuck, "{example}");
            }
            for lasso in list("zeno") {
                assert!(cycle(lasso).iter().all(|step| delay(step) == 0.into()), "{lasso}");
                let traces = complete(&net, lasso);
                assert!(traces.iter().any(|trace| trace.repeats(lasso)), "{lasso}");
            }
            Ok(())
        });
    }
}

#[test]
fn stats_counts_the_discrete_states_of_the_region_graph() {
    Trial::plain(120).stats();
}

#[test]
fn exploring_finds_the_flaws_of_the_region_graph() {
    Trial::plain(100).survey();
}
