//! `replay`.

use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};

use crate::concrete::Rules;
use crate::generate;
use crate::net::Net;
use crate::runs::{Time, delay, follow, parts};
use crate::trial::Trial;

impl Trial<'_> {
    /// `replay` stops at the first step that is not allowed.
    pub fn replay(&self) {
        let walks = prop::collection::vec((0..5_i64, any::<Index>()), 1..12);
        let cases = (generate::net(self.nets), walks, any::<Index>(), 0..3_i64);
        self.run(cases, |(net, walk, slip, halves)| {
            let initial = Rules { net: &net, unit: 2 }.initial();
            if initial.is_empty() {
                return Ok(());
            }
            let mut run = wander(&net, &walk);
            let step = slip.get_mut(&mut run);
            step["delay"] = (delay(step) + Time::new(halves * net.scale, 2)).to_string().into();
            // A process that moves starts where it did in the walk, and the others anywhere.
            let start = walk[0].1.get(&initial).locations;
            let movers = || run.iter().flat_map(|step| parts(&net, step)).map(|part| part.process);
            let mut traces = follow(&net, &run);
            traces.retain(|trace| movers().all(|id| trace.states[0].locations[id] == start[id]));
            let allowed = traces.iter().map(|trace| trace.states.len() - 1).max().unwrap();

            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, json!(run).to_string()).unwrap();
            let found = self.launch("replay", &net, &[file.path().to_str().unwrap()]);
            let (report, errors) = (&found.report, found.errors);
            prop_assert_eq!(&report["steps"], allowed, "{} gave {}{}", json!(run), report, errors);
            prop_assert_eq!(found.status, i32::from(allowed != run.len()));
            Ok(())
        });
    }
}

/// An allowed run: each entry waits for some half units if it may, and then picks a step.
fn wander(net: &Net, walk: &[(i64, Index)]) -> Vec<Value> {
    let rules = Rules { net, unit: 2 };
    let mut state = *walk[0].1.get(&rules.initial());
    let mut take = |&(ticks, pick): &(i64, Index)| {
        let (ticks, waited) = rules.wait(&state, ticks).map_or((0, state), |later| (ticks, later));
        let steps = rules.steps(&waited);
        let step = (!steps.is_empty()).then(|| pick.get(&steps));
        state = step.map_or(waited, |step| step.target);
        let edges = step.iter().flat_map(|step| &step.parts).map(|part| {
            let (process, select) = (net.name(part.process), json!({"k": part.k}));
            let branches: Vec<_> = part.branches.iter().flatten().collect();
            json!({"process": process, "index": part.edge, "branches": branches, "select": select})
        });
        json!({"delay": Time::new(ticks * net.scale, 2).to_string(), "edges": edges.collect::<Value>()})
    };
    walk.iter().map(&mut take).collect()
}

#[test]
fn replay_stops_at_the_first_step_that_is_not_allowed() {
    Trial::plain(80).replay();
}
