//! How many zones the graph has at each location.

use std::time::Instant;

use crate::explore::NodeId;
use crate::solve::ZoneGraph;

/// The zones that have been found at one location.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub count: u64,
    /// The first few.
    pub nodes: Vec<NodeId>,
}

/// A count that catches up with the graph a slice at a time.
pub struct Census {
    /// For each process, for each of its locations.
    pub tallies: Vec<Vec<Tally>>,
    counted: usize,
}

impl Census {
    const LISTED: usize = 12;

    pub fn new(graph: &ZoneGraph) -> Self {
        let processes = graph.network().processes.iter();
        let tallies = processes.map(|it| vec![Tally::default(); it.locations.len()]).collect();
        Self { tallies, counted: 0 }
    }

    /// Whether it has seen every node.
    pub fn is_complete(&self, graph: &ZoneGraph) -> bool {
        self.counted >= graph.len()
    }

    pub fn count_until(&mut self, graph: &ZoneGraph, deadline: Instant) {
        while !self.is_complete(graph) {
            let node = NodeId(self.counted as u32);
            for (tallies, location) in self.tallies.iter_mut().zip(graph.cells(node)) {
                let tally = &mut tallies[location as usize];
                tally.count += 1;
                tally.nodes.extend(Some(node).filter(|_| tally.count <= Self::LISTED as u64));
            }
            self.counted += 1;
            if self.counted.is_multiple_of(256) && Instant::now() >= deadline {
                break;
            }
        }
    }

    /// Each process and location, in the order in which they are listed.
    pub fn places(&self) -> impl Iterator<Item = (usize, usize)> {
        let processes = self.tallies.iter().enumerate();
        processes.flat_map(|(process, all)| (0..all.len()).map(move |location| (process, location)))
    }
}
