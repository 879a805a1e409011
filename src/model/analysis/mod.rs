//! Finds the values that cells can take, and what updates do to clocks.

use super::build::Labels;
use super::ir::{Footprint, Interval, Kind, Node, Root};
use super::tables::Tables;
use super::{ClockId, Update};

pub struct Findings {
    pub cells: Vec<Interval>,
    /// For each edge of each process, without its code.
    pub updates: Vec<Update>,
    /// The `meta` variables whose values outlive a transition.
    pub stale_meta: Vec<usize>,
}

pub fn analyse(
    tables: &Tables,
    _initial: &[i32],
    clocks: usize,
    labels: &mut [Labels],
) -> Findings {
    let declared =
        tables.variables.iter().flat_map(|v| (0..v.ty.cells()).map(|at| v.ty.range_at(at)));
    let edges = labels.iter().flat_map(|labels| &labels.edges);
    let updates = edges.map(|edge| coarse_update(&edge.update, tables, clocks)).collect();
    Findings { cells: declared.collect(), updates, stale_meta: Vec::new() }
}

/// What an update does to clocks, judging by its text alone.
fn coarse_update(update: &Node, tables: &Tables, clocks: usize) -> Update {
    let footprint = Footprint::of(update, &tables.functions);
    let steps = match &update.kind {
        Kind::Sequence(steps) => steps.as_slice(),
        _ => std::slice::from_ref(update),
    };
    let mut always_sets: Vec<_> = steps
        .iter()
        .filter_map(|step| match &step.kind {
            Kind::SetClock(set)
                if matches!(set.clock.root, Root::Identity) && set.clock.indices.is_empty() =>
            {
                Some(ClockId(set.clock.offset))
            }
            _ => None,
        })
        .collect();
    always_sets.sort_unstable();
    always_sets.dedup();
    let may_set: Vec<_> = footprint.clocks.below(clocks).map(ClockId).collect();
    let sources =
        |&target| footprint.sources.below(clocks).map(move |source| (target, ClockId(source)));
    let copies = may_set.iter().flat_map(sources).collect();
    Update { always_sets, may_set, copies, ceiling: footprint.ceiling, ..Update::default() }
}
