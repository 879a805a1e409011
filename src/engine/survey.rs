//! What a search of the whole state space collects.

use std::collections::BTreeSet;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use num_bigint::BigUint;

use super::{Example, Witness};
use crate::limits::Stop;
use crate::model::{ChannelId, EdgeId, LocationId, Network, Predicate, ProcessId, Sync};
use crate::semantics::{Evaluator, Failure, Firing, Run};

/// The most deadlocks, and the most cycles, that a survey reports.
const MOST_EXAMPLES: usize = 5;

/// The most cycles that it looks at. The same one is found again from each state around it.
const MOST_LOOKS: usize = 20 * MOST_EXAMPLES;

/// The size of a state space.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// With symmetry there can be very many.
    pub discrete_states: BigUint,
    pub zones: u64,
    pub stopped: Option<Stop>,
}

/// What a search of the whole model found. If it was cut off, "never" means "not so far".
#[derive(Clone, Debug)]
pub struct Survey {
    pub stats: Stats,
    pub unreached: Vec<(ProcessId, LocationId)>,
    pub unfired: Vec<(ProcessId, EdgeId)>,
    /// Channels that some edge uses but on which no two processes ever meet.
    pub unpaired: Vec<ChannelId>,
    /// A few examples that end stuck short of the goal, each in other locations.
    pub deadlocks: Vec<Example>,
    /// The model's guessed goal, if some run comes to rest in it. That is no deadlock.
    pub ends_in: Option<Predicate>,
    /// A few lassos whose cycle takes no time, each over other edges.
    pub zeno: Vec<Run>,
}

/// A few deadlocks in different locations, and a few cycles over different edges.
#[derive(Default)]
pub struct Examples {
    processes: usize,
    goal: Option<Predicate>,
    /// Whether some state is stuck in the goal.
    rests: bool,
    deadlocks: Vec<(Vec<i32>, Example)>,
    cycles: Vec<(BTreeSet<(ProcessId, EdgeId)>, Run)>,
    looks: usize,
}

impl Examples {
    /// None so far.
    pub fn new(network: &Network) -> Self {
        Self { processes: network.processes.len(), goal: network.default_goal(), ..Self::default() }
    }

    /// A goal that was only guessed must not fail the survey, so an error counts as false.
    fn is_goal(&self, cells: &[i32], evaluator: &mut Evaluator) -> bool {
        self.goal.as_ref().is_some_and(|it| evaluator.holds(&it.expr, cells).unwrap_or(false))
    }

    /// Whether a deadlock in this discrete state would be news.
    pub fn wants_deadlock(&self, cells: &[i32], evaluator: &mut Evaluator) -> bool {
        if self.is_goal(cells, evaluator) {
            return !self.rests;
        }
        let is_known = self.deadlocks.iter().any(|it| cells.starts_with(&it.0));
        self.deadlocks.len() < MOST_EXAMPLES && !is_known
    }

    /// Takes a deadlock that some run has, if it is news.
    pub fn add_deadlock(
        &mut self,
        cells: &[i32],
        evaluator: &mut Evaluator,
        witness: impl Witness,
    ) -> Result<(), Failure> {
        if self.is_goal(cells, evaluator) {
            self.rests = true;
        } else if self.wants_deadlock(cells, evaluator) {
            self.deadlocks.push((cells[..self.processes].to_vec(), witness.example()?));
        }
        Ok(())
    }

    /// Whether it is worth looking for another cycle.
    pub fn wants_cycle(&self) -> bool {
        self.cycles.len() < MOST_EXAMPLES && self.looks < MOST_LOOKS
    }

    /// Whether it has a cycle.
    pub fn has_cycle(&self) -> bool {
        !self.cycles.is_empty()
    }

    /// Takes a lasso whose cycle takes no time, if it is news.
    pub fn add_cycle(&mut self, witness: impl Witness) -> Result<(), Failure> {
        if self.wants_cycle() {
            let run = witness.example()?.run;
            let lap = run.steps[run.loop_from.unwrap_or(0)..].iter().flat_map(|step| &step.firings);
            let edges = lap.map(|it| (it.process, it.edge)).collect();
            self.cycles.extend(self.cycles.iter().all(|it| it.0 != edges).then_some((edges, run)));
            self.looks += 1;
        }
        Ok(())
    }
}

/// The locations, edges and channels that a search has seen in use. Threads can share it.
pub struct Usage<'a> {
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
    /// Nothing so far.
    pub fn new(network: &'a Network) -> Self {
        let flags = |count| (0..count).map(|_| AtomicBool::default()).collect();
        Self {
            network,
            reached: network.processes.iter().map(|it| flags(it.locations.len())).collect(),
            fired: network.processes.iter().map(|it| flags(it.edges.len())).collect(),
            paired: flags(network.channels.len()),
        }
    }

    /// Notes the locations of a state.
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

    /// A survey that lists what has not been used, with these examples.
    pub fn survey(&self, stats: Stats, examples: Examples) -> Survey {
        Survey {
            stats,
            unreached: unmarked(&self.reached, LocationId),
            unfired: unmarked(&self.fired, EdgeId),
            unpaired: self.unpaired(),
            deadlocks: examples.deadlocks.into_iter().map(|it| it.1).collect(),
            ends_in: examples.goal.filter(|_| examples.rests),
            zeno: examples.cycles.into_iter().map(|it| it.1).collect(),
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
