//! Work on the graph that may be long, done a slice at a time between keys.

use std::time::Instant;

use super::exploration::Change;
use super::script::{same_name, step_name};
use super::search::{Finder, Search};
use super::{Outcome, Session};
use crate::explore::{Mark, NodeId};
use crate::report::{counted, grouped};
use crate::solve::ZoneGraph;
use crate::syntax::{Diagnostic, printable};

/// The expansions that an undo takes back between two looks at the clock.
const REWIND_BATCH: usize = 256;

/// What is under way. All but `Find` and `Rewind` have an open edit.
pub(super) enum Work {
    Search(Box<Search>),
    Find(Box<Finder>),
    /// Walks a path of the exploration before. `at` stands for the last node that is done.
    Keep {
        path: Vec<NodeId>,
        done: usize,
        at: NodeId,
    },
    /// Takes the step with this name, `left` more times.
    Walk {
        name: String,
        left: usize,
        at: NodeId,
    },
    Rewind {
        mark: Mark,
        selected: NodeId,
    },
}

impl Work {
    pub fn progress(&self, graph: &ZoneGraph) -> String {
        let nodes = counted(graph.len() as u64, "node");
        match self {
            Self::Search(_) => format!("Searching: {nodes}"),
            Self::Find(_) => format!("Looking through {nodes}"),
            Self::Keep { .. } | Self::Walk { .. } => format!("Following the path: {nodes}"),
            Self::Rewind { .. } => format!("Undoing: {nodes}"),
        }
    }
}

impl Session {
    pub(super) fn walk(&mut self, name: String, times: usize) {
        self.stop_work();
        self.now.open_edit(Change::Expand(Vec::new()));
        self.work = Some(Work::Walk { name, left: times, at: self.now.selected });
    }

    pub(super) fn work_until(&mut self, deadline: Instant) -> Outcome {
        let Some(mut work) = self.work.take() else { return Ok(()) };
        let mut outcome = self.advance(&mut work, deadline);
        while matches!(outcome, Ok(false)) && Instant::now() < deadline {
            outcome = self.advance(&mut work, deadline);
        }
        match outcome {
            Ok(false) => self.work = Some(work),
            _ => self.wind_up(work),
        }
        outcome.map(drop)
    }

    /// Ends the work where it stands, and returns whether there was any.
    pub(super) fn stop_work(&mut self) -> bool {
        self.work.take().map(|work| self.wind_up(work)).is_some()
    }

    /// Does a little, and returns whether that was the last.
    fn advance(&mut self, work: &mut Work, deadline: Instant) -> Outcome<bool> {
        match work {
            Work::Search(search) => self.search_until(search, deadline),
            Work::Find(finder) => self.find_on(finder),
            Work::Keep { path, done, at } => {
                let old = self.earlier.last().zip(path.get(*done));
                let Some(step) = old.and_then(|(old, &node)| old.graph.step(node)) else {
                    return Ok(true);
                };
                let Some(next) = self.now.follow(*at, step)? else {
                    let (kept, all) = (grouped(*done as u64 - 1), path.len() as u64 - 1);
                    self.say(format!(
                        "The path now ends after {kept} of {}.",
                        counted(all, "step")
                    ));
                    return Ok(true);
                };
                (*at, *done) = (next, *done + 1);
                Ok(false)
            }
            Work::Walk { left: 0, .. } => Ok(true),
            Work::Walk { name, left, at } => {
                self.now.expand(*at)?;
                let (graph, network) = (&self.now.graph, self.now.network());
                let name_of = |child| graph.step(child).map(|step| step_name(network, step));
                let named = |&child: &NodeId| name_of(child).is_some_and(|it| same_name(&it, name));
                let Some(next) = graph.children(*at).find(named) else {
                    let known: Vec<_> = graph.children(*at).take(100).filter_map(name_of).collect();
                    let text = format!("#{} has no step `{}`", at.0, printable(name));
                    let error = Diagnostic::error(text).suggest(name, known.iter().map(|it| &**it));
                    return self.lose_way(error, *left).map(|()| true);
                };
                (*at, *left) = (next, *left - 1);
                Ok(false)
            }
            Work::Rewind { mark, selected } => {
                let stop = self.now.graph.mark().back_towards(*mark, REWIND_BATCH);
                self.rewind(stop, *selected);
                Ok(stop == *mark)
            }
        }
    }

    fn wind_up(&mut self, work: Work) {
        match work {
            Work::Find(_) => {}
            Work::Search(search) => self.end_search(&search),
            Work::Keep { at, .. } => {
                self.now.select(at);
                self.now.close_edit();
                self.now.floor = self.now.edits.len();
            }
            Work::Walk { at, .. } => {
                self.now.select(at);
                self.close_edit();
            }
            // Half an undo would leave a graph that no list of edits describes.
            Work::Rewind { mark, selected } => self.rewind(mark, selected),
        }
    }

    fn rewind(&mut self, mark: Mark, selected: NodeId) {
        self.now.graph.rewind(mark);
        self.now.forget_removed(selected);
        (self.prepared, self.census) = (None, None);
    }
}
