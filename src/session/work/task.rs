//! Work on the graph that is done a slice at a time, between keys.

use std::time::Instant;

use crate::limits::{Limits, Stop};
use crate::report::{counted, stop_text};
use crate::session::Outcome;
use crate::session::exploration::{Change, Exploration};
use crate::solve::ZoneGraph;
use crate::syntax::Diagnostic;

/// What a task works on, and until when.
pub struct Slice<'a> {
    pub now: &'a mut Exploration,
    /// The exploration that undo leads back to.
    pub before: Option<&'a Exploration>,
    pub limits: Limits,
    pub deadline: Instant,
}

/// How far a task has come.
pub enum Poll {
    Pending,
    /// With a message for the user, if there is one.
    Done(Option<String>),
    /// A step is not possible, so that this many were not taken. A script goes on after that.
    Lost(Diagnostic, usize),
}

/// One piece of work. By default it expands nodes, and one undo takes all of them back.
pub trait Task {
    /// What it is doing, as the start of a sentence that ends in the number of nodes.
    fn doing(&self) -> &'static str;

    /// Called once, before anything else.
    fn begin(&mut self, now: &mut Exploration) {
        now.open_edit(Change::Expand(Vec::new()));
    }

    /// Does one small part of the work.
    fn advance(&mut self, slice: &mut Slice) -> Outcome<Poll>;

    /// Stops, done or not. Returns whether it changed the graph, so that nothing can be redone.
    fn finish(&mut self, now: &mut Exploration) -> bool;

    /// A line for the screen.
    fn progress(&self, graph: &ZoneGraph) -> String {
        format!("{} {}", self.doing(), counted(graph.len() as u64, "node"))
    }
}

/// The limit that a graph of this size has passed, if any.
pub fn passed_limit(limits: Limits, nodes: usize, bytes: usize, started: Instant) -> Option<Stop> {
    if limits.max_states.is_some_and(|most| nodes as u64 > most) {
        Some(Stop::MaxStates)
    } else if limits.max_memory.is_some_and(|most| bytes as u64 > most) {
        Some(Stop::MaxMemory)
    } else {
        limits.timeout.filter(|&most| started.elapsed() > most).map(|_| Stop::Timeout)
    }
}

impl Slice<'_> {
    /// Why a long walk must end here. One step by hand is always allowed.
    pub fn cut_off(&self, taken: usize, started: Instant) -> Option<String> {
        const BY_HAND: usize = 1_000;
        let graph = &self.now.graph;
        let stop = passed_limit(self.limits, graph.len(), graph.bytes(), started);
        let steps = counted(taken as u64, "step");
        let stop = stop.filter(|_| taken >= BY_HAND)?;
        Some(format!("The walk stopped after {steps}: {}.", stop_text(stop)))
    }
}
