//! Names the variable or clock that multiplies the nodes of a passed list.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Loaded, NodeId, Passed};
use crate::dbm::Width;
use crate::limits::{Control, Growth};
use crate::semantics::{Evaluator, Product};

/// How many cells or entries are read in all, which must be quick.
const MOST_READS: usize = 2_000_000;

/// The largest sample. It is taken when memory may have run out.
const MOST_NODES: usize = 30_000;

/// Fewer values or ranges than this explain nothing.
const LEAST_VARIETY: usize = 16;

impl<W: Width> Passed<W> {
    /// The clock with the most ranges within one discrete state, if the zones of a state outnumber
    /// the states. Otherwise the variable with the most values. The counts come from a sample.
    pub fn growth(&self, product: Product) -> Option<Growth> {
        let size = self.codec.cells() + product.rules.read_clocks().len();
        let stride = (self.id_limit() * size).div_ceil(MOST_READS);
        let stride = stride.max(self.id_limit().div_ceil(MOST_NODES)).max(1);
        let sample = self.shards.iter().flat_map(|shard| {
            (0..shard.nodes.len()).rev().step_by(stride).map(|node| shard.id(node))
        });
        let mut by_state = FxHashMap::<u32, Vec<NodeId>>::default();
        sample.for_each(|node| by_state.entry(self.state_key(node)).or_default().push(node));

        let variables = product.network.processes.len()..product.running_cell();
        let values = |cell| {
            let values = by_state.values().map(|nodes| self.codec.get(self.packed(nodes[0]), cell));
            (values.collect::<FxHashSet<_>>().len(), cell)
        };
        let (values, cell) = variables.map(values).max().unwrap_or_default();
        let crowd = by_state.values().max_by_key(|nodes| (nodes.len(), self.packed(nodes[0])))?;
        let (ranges, clock) = self.most_ranges(crowd, product).unwrap_or_default();
        if ranges.max(values) < LEAST_VARIETY {
            None
        } else if ranges > values {
            Some(Growth::Clock { clock, ranges: ranges as u64 })
        } else {
            Some(Growth::Cell { cell, values: values as u64 })
        }
    }

    /// The clock whose bounds differ most often among nodes of one discrete state, and how often.
    fn most_ranges(&self, nodes: &[NodeId], product: Product) -> Option<(usize, usize)> {
        let (mut evaluator, mut loaded) = (Evaluator::new(&Control::default()), Loaded::default());
        let clocks =
            &self.load(nodes[0], product, &mut evaluator, &mut loaded).ok()?.discrete.clocks;
        let ranges = |(index, clock): (usize, &crate::model::ClockId)| {
            let dots = nodes.iter().map(|&node| self.view(node).dots);
            let ranges = dots.map(|dots| (dots[index], dots[index * clocks.dim()]));
            (ranges.collect::<FxHashSet<_>>().len(), clock.index())
        };
        (1..).zip(clocks.ids()).map(ranges).max()
    }
}
