//! Where a comparison matters, and what splitting for it asks of the LU bounds.
//!
//! A comparison is *live* while it may be tested before either of its clocks is set again. A dead
//! one has 0 in its cell and splits no step, so that it tells no states apart.

use super::{Comparison, Diagonals, Tracked};
use crate::dbm::LuBounds;
use crate::model::{ClockId, Edge, Network, ProcessId};

/// By process and location: the comparisons that it keeps live, in ascending order.
pub(super) fn by_location(network: &Network, tracked: &[Tracked]) -> Vec<Vec<Vec<u32>>> {
    let (mut live, mut incoming) = (Vec::new(), Vec::new());
    for process in &network.processes {
        let mut edges = vec![Vec::new(); process.locations.len()];
        process.edges.iter().for_each(|edge| edges[edge.target.index()].push(edge));
        live.push(vec![Vec::new(); edges.len()]);
        incoming.push(edges);
    }
    for (number, Tracked { comparison, tests, .. }) in (0..).zip(tracked) {
        let sets = |edge: &Edge| {
            [comparison.plus, comparison.minus]
                .iter()
                .any(|it| edge.update.always_sets.contains(it))
        };
        let mut pending = tests.clone();
        while let Some((process, location)) = pending.pop() {
            let here: &mut Vec<u32> = &mut live[process.index()][location];
            if here.last() != Some(&number) {
                here.push(number);
                let keeping = incoming[process.index()][location].iter().filter(|edge| !sets(edge));
                pending.extend(keeping.map(|edge| (process, edge.source.index())));
            }
        }
    }
    live
}

impl Diagonals {
    /// Sets for each comparison whether it is live where the processes are in these locations.
    pub(super) fn mark_live(&self, cells: &[i32], live: &mut Vec<bool>) {
        live.clear();
        live.extend(self.tracked.iter().map(|it| it.asked));
        for (locations, &at) in self.live.iter().zip(cells) {
            locations[at as usize].iter().for_each(|&number| live[number as usize] = true);
        }
    }

    /// The clocks by which an edge of this process may be split, with their largest constants. They
    /// count as a guard that can also be negated. The edge sets no clock to more than `value`.
    pub(in crate::semantics) fn reads(
        &self,
        process: ProcessId,
        edge: &Edge,
        value: i32,
    ) -> Vec<(ClockId, LuBounds)> {
        let mut reads = Vec::new();
        for &clock in edge.update.may_set.iter().filter(|_| !self.is_empty()) {
            for &number in &self.by_clock[clock.index()] {
                let Tracked {
                    comparison: Comparison { plus, minus, .. },
                    limits,
                    tests,
                    asked,
                    ..
                } = &self.tracked[number as usize];
                let Some((least, most)) = limits.ends() else { continue };
                let (other, most) = match clock == *plus {
                    true => (*minus, value.saturating_sub(least)),
                    false => (*plus, value.saturating_add(most)),
                };
                // The tests are in the order of their processes.
                let is_shared =
                    [tests.first(), tests.last()].into_iter().flatten().any(|it| it.0 != process);
                let matters = *asked
                    || is_shared
                    || self.live[process.index()][edge.target.index()]
                        .binary_search(&number)
                        .is_ok();
                if matters && most >= 0 && !edge.update.always_sets.contains(&other) {
                    reads.push((other, LuBounds { lower: most, upper: most }));
                }
            }
        }
        reads
    }
}
