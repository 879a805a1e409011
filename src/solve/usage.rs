//! Which locations, edges and channels a search has seen in use.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Stats, Survey};
use crate::model::{ChannelId, EdgeId, LocationId, Network, ProcessId, Sync};
use crate::semantics::Firing;

/// Marks that several threads can set.
pub(super) struct Usage<'a> {
    network: &'a Network,
    /// By process, and by location or edge.
    reached: Vec<Vec<AtomicBool>>,
    fired: Vec<Vec<AtomicBool>>,
    paired: Vec<AtomicBool>,
}

/// Reads before it writes, so that threads do not take the cache line from each other.
fn mark(flag: &AtomicBool) {
    if !flag.load(Relaxed) {
        flag.store(true, Relaxed);
    }
}

impl<'a> Usage<'a> {
    pub fn new(network: &'a Network) -> Self {
        let flags = |count| (0..count).map(|_| AtomicBool::default()).collect();
        Self {
            network,
            reached: network.processes.iter().map(|it| flags(it.locations.len())).collect(),
            fired: network.processes.iter().map(|it| flags(it.edges.len())).collect(),
            paired: flags(network.channels.len()),
        }
    }

    pub fn note_state(&self, cells: &[i32]) {
        self.reached.iter().zip(cells).for_each(|(marks, &at)| mark(&marks[at as usize]));
    }

    /// Notes a step that has a target, and the locations that it enters.
    pub fn note_step(&self, firings: &[Firing], channel: Option<ChannelId>) {
        for &Firing { process, edge, .. } in firings {
            let target = self.network.processes[process.index()].edges[edge.index()].target;
            mark(&self.fired[process.index()][edge.index()]);
            mark(&self.reached[process.index()][target.index()]);
        }
        channel.iter().filter(|_| firings.len() > 1).for_each(|it| mark(&self.paired[it.index()]));
    }

    /// A survey that lists what has not been used, and has no examples.
    pub fn survey(&self, stats: Stats) -> Survey {
        Survey {
            stats,
            unreached: unmarked(&self.reached, LocationId),
            unfired: unmarked(&self.fired, EdgeId),
            unpaired: self.unpaired(),
            deadlocks: Vec::new(),
            ends_in: None,
            zeno: Vec::new(),
        }
    }

    /// An edge whose channel varies is content if any of its channels is paired.
    fn unpaired(&self) -> Vec<ChannelId> {
        let edges = self.network.processes.iter().flat_map(|process| &process.edges);
        let used = edges.filter_map(|edge| match &edge.sync {
            Sync::Send(channel) | Sync::Receive(channel) => Some(channel.among.clone()),
            Sync::Alone | Sync::Event(_) => None,
        });
        let lonely =
            used.filter(|among| !among.clone().any(|id| self.paired[id as usize].load(Relaxed)));
        lonely.map(|among| ChannelId(among.start)).collect::<BTreeSet<_>>().into_iter().collect()
    }
}

fn unmarked<T>(marks: &[Vec<AtomicBool>], id: fn(u32) -> T) -> Vec<(ProcessId, T)> {
    let by_process = (0..).map(ProcessId).zip(marks).flat_map(|(process, marks)| {
        (0..)
            .zip(marks)
            .filter(|(_, marked)| !marked.load(Relaxed))
            .map(move |(index, _)| (process, id(index)))
    });
    by_process.collect()
}
