//! Walks along the graph: by a step's name, along an earlier path, and back.

use std::time::Instant;

use super::task::{Poll, Slice, Task};
use crate::explore::{Mark, NodeId};
use crate::report::{counted, grouped};
use crate::session::Outcome;
use crate::session::exploration::{Exploration, same_name, step_name};
use crate::syntax::{Diagnostic, printable};

/// Takes the step with this name a number of times.
pub struct TakeStep {
    name: String,
    times: usize,
    taken: usize,
    at: NodeId,
    started: Instant,
}

impl TakeStep {
    pub fn new(name: String, times: usize, at: NodeId) -> Self {
        Self { name, times, taken: 0, at, started: Instant::now() }
    }
}

fn without_piece(name: &str) -> String {
    name.split(',').filter(|part| !part.starts_with(" piece ") || part.contains(':')).collect()
}

impl Task for TakeStep {
    fn doing(&self) -> &'static str {
        "Following the path:"
    }

    fn advance(&mut self, slice: &mut Slice) -> Outcome<Poll> {
        if self.taken == self.times {
            return Ok(Poll::Done(None));
        } else if let Some(why) = slice.cut_off(self.taken, self.started) {
            return Ok(Poll::Lost(Diagnostic::error(why), self.times - self.taken));
        }
        slice.now.expand(self.at)?;
        let (graph, network, name) = (&slice.now.graph, slice.now.network(), &self.name);
        let name_of = |child| graph.step(child).map(|step| step_name(network, step));
        let is_named = |&child: &NodeId| name_of(child).is_some_and(|it| same_name(&it, name));
        // Pieces may have had other numbers, which is harmless if the edges have only one here.
        let is_alike = |&child: &NodeId| {
            name_of(child).is_some_and(|it| same_name(&without_piece(&it), &without_piece(name)))
        };
        let only_alike = || {
            let mut alike = graph.children(self.at).filter(is_alike);
            alike.next().filter(|_| alike.next().is_none())
        };
        let Some(next) = graph.children(self.at).find(is_named).or_else(only_alike) else {
            let known: Vec<_> = graph.children(self.at).take(100).filter_map(name_of).collect();
            let text = format!("#{} has no step `{}`", self.at.0, printable(name));
            let error = Diagnostic::error(text).suggest(name, known.iter().map(|it| &**it));
            return Ok(Poll::Lost(error, self.times - self.taken));
        };
        (self.at, self.taken) = (next, self.taken + 1);
        Ok(if self.taken == self.times { Poll::Done(None) } else { Poll::Pending })
    }

    fn finish(&mut self, now: &mut Exploration) -> bool {
        now.select(self.at);
        now.close_edit()
    }
}

/// Replays a path of the previous exploration in this one.
pub struct KeepPath {
    path: Vec<NodeId>,
    done: usize,
    /// The counterpart of the last node that has been replayed.
    at: NodeId,
}

impl KeepPath {
    pub fn new(path: Vec<NodeId>, root: NodeId) -> Self {
        Self { path, done: 1, at: root }
    }
}

impl Task for KeepPath {
    fn doing(&self) -> &'static str {
        "Following the path:"
    }

    fn advance(&mut self, slice: &mut Slice) -> Outcome<Poll> {
        let old = slice.before.zip(self.path.get(self.done));
        let Some((old, &node)) = old else { return Ok(Poll::Done(None)) };
        // Laps that were leapt over are not taken one by one.
        let next = old.graph.step(node).map(|step| slice.now.follow(self.at, step));
        let Some(next) = next.transpose()?.flatten() else {
            let kept = grouped(self.done as u64 - 1);
            let all = counted(self.path.len() as u64 - 1, "step");
            return Ok(Poll::Done(Some(format!("The path now ends after {kept} of {all}."))));
        };
        (self.at, self.done) = (next, self.done + 1);
        Ok(Poll::Pending)
    }

    fn finish(&mut self, now: &mut Exploration) -> bool {
        now.select(self.at);
        now.close_edit();
        now.inherited_edits = now.edits.len();
        false
    }
}

/// Takes an edit back.
pub struct Rewind {
    pub mark: Mark,
    pub selected: NodeId,
}

impl Task for Rewind {
    fn doing(&self) -> &'static str {
        "Undoing:"
    }

    fn begin(&mut self, _: &mut Exploration) {}

    fn advance(&mut self, slice: &mut Slice) -> Outcome<Poll> {
        /// The expansions that are taken back between two looks at the clock.
        const BATCH: usize = 256;
        let stop = slice.now.graph.mark().back_towards(self.mark, BATCH);
        slice.now.rewind(stop, self.selected);
        Ok(if stop == self.mark { Poll::Done(None) } else { Poll::Pending })
    }

    /// Half an undo would leave a graph that no list of edits describes.
    fn finish(&mut self, now: &mut Exploration) -> bool {
        now.rewind(self.mark, self.selected);
        false
    }
}
