//! How many zones the graph has at each location.

use std::time::Instant;

use crate::explore::NodeId;
use crate::solve::ZoneGraph;

/// The zones that have been found at one location.
#[derive(Clone, Debug, Default)]
pub struct LocationCount {
    pub count: u64,
    /// The first few.
    pub nodes: Vec<NodeId>,
}

/// A count that catches up with the graph a slice at a time.
pub struct ZoneCounts {
    /// For each process, for each of its locations.
    pub by_location: Vec<Vec<LocationCount>>,
    counted: usize,
}

impl ZoneCounts {
    const LISTED: usize = 12;

    pub fn new(graph: &ZoneGraph) -> Self {
        let processes = graph.network().processes.iter();
        let by_location =
            processes.map(|it| vec![LocationCount::default(); it.locations.len()]).collect();
        Self { by_location, counted: 0 }
    }

    /// Whether it has seen every node.
    pub fn is_complete(&self, graph: &ZoneGraph) -> bool {
        self.counted >= graph.len()
    }

    pub fn count_until(&mut self, graph: &ZoneGraph, deadline: Instant) {
        while !self.is_complete(graph) {
            let node = NodeId(self.counted as u32);
            for (by_location, location) in self.by_location.iter_mut().zip(graph.cells(node)) {
                let here = &mut by_location[location as usize];
                here.count += 1;
                here.nodes.extend(Some(node).filter(|_| here.count <= Self::LISTED as u64));
            }
            self.counted += 1;
            if self.counted.is_multiple_of(256) && Instant::now() >= deadline {
                break;
            }
        }
    }

    /// Each process and location, in the order in which they are listed.
    pub fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        let processes = self.by_location.iter().enumerate();
        processes.flat_map(|(process, all)| (0..all.len()).map(move |location| (process, location)))
    }
}
