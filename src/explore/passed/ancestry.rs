//! What the pump needs to know of the way to each node.

use rustc_hash::FxHashMap;

use super::NodeId;
use super::pool::{self, Pool};

/// One use of the pump on a node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pumping {
    /// The ancestor at which the cycle starts.
    pub ancestor: NodeId,
    /// The number of steps in the cycle.
    pub length: usize,
    /// The matrix indices whose row entries became ∞.
    pub entries: Vec<usize>,
}

/// How a node was reached.
#[derive(Debug, Default)]
pub struct Arrival {
    pub depth: u32,
    /// Two bit sets over the clocks: those that the last step resets, then those that it bounds
    /// above. Empty if the search does not pump.
    pub footprint: Vec<u64>,
    pub pumpings: Vec<Pumping>,
}

/// The arrivals of the nodes of one shard.
pub struct Ancestry {
    /// By node: its depth, and the number of its footprint.
    arrivals: Vec<(u32, u32)>,
    footprints: Pool<u64>,
    /// By discrete state: the least depth at which it occurs.
    shallowest: Vec<u32>,
    pumpings: FxHashMap<u32, Vec<Pumping>>,
}

impl Ancestry {
    pub fn new() -> Self {
        let (footprints, pumpings) = (Pool::new(None), FxHashMap::default());
        Self { arrivals: Vec::new(), footprints, shallowest: Vec::new(), pumpings }
    }

    /// The memory in use.
    #[inline]
    pub fn bytes(&self) -> usize {
        const PER_PUMPED_NODE: usize = 256;
        let lists = size_of_val(&self.arrivals[..]) + size_of_val(&self.shallowest[..]);
        lists + self.footprints.bytes() + self.pumpings.len() * PER_PUMPED_NODE
    }

    /// Takes note of the next node, which has this discrete state.
    #[inline]
    pub fn push(&mut self, state: u32, arrival: &Arrival) {
        let Arrival { depth, footprint, pumpings } = arrival;
        if !pumpings.is_empty() {
            self.pumpings.insert(self.arrivals.len() as u32, pumpings.clone());
        }
        self.arrivals.push((*depth, self.footprints.intern(pool::hash(footprint), footprint)));
        if self.shallowest.len() <= state as usize {
            self.shallowest.resize(state as usize + 1, u32::MAX);
        }
        self.shallowest[state as usize] = self.shallowest[state as usize].min(*depth);
    }

    /// Forgets the last node.
    pub fn pop(&mut self) {
        self.arrivals.pop();
        self.pumpings.remove(&(self.arrivals.len() as u32));
    }

    /// A node's depth and footprint.
    #[inline]
    pub fn arrival(&self, node: u32) -> (u32, &[u64]) {
        let (depth, footprint) = self.arrivals[node as usize];
        (depth, self.footprints.get(footprint))
    }

    #[inline]
    pub fn shallowest(&self, state: u32) -> u32 {
        self.shallowest[state as usize]
    }

    pub fn pumpings(&self, node: u32) -> &[Pumping] {
        self.pumpings.get(&node).map_or(&[], Vec::as_slice)
    }
}
