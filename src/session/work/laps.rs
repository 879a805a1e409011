//! Taking a cycle again, and finding one to take.

use std::collections::VecDeque;
use std::time::Instant;

use super::task::{Poll, Slice, Task};
use crate::explore::{Mark, NodeId};
use crate::report::counted;
use crate::semantics::Step;
use crate::session::exploration::Exploration;
use crate::session::{Outcome, refuse};

/// How many nodes the search for a first lap may add.
const MOST_NODES: usize = 2_000;

/// Steps that lead to a cycle, and the cycle.
#[derive(Default)]
struct Lasso {
    prefix: Vec<Step>,
    cycle: Vec<Step>,
}

/// Takes laps of the cycle through the selected node, or else of the nearest one ahead.
pub struct TakeLaps {
    laps: usize,
    /// Present until the cycle is known.
    lookahead: Option<Lookahead>,
    lasso: Lasso,
    taken: usize,
    at: NodeId,
    started: Instant,
}

/// A breadth-first look ahead, whose nodes are taken out of the graph again.
struct Lookahead {
    mark: Mark,
    waiting: VecDeque<NodeId>,
    seen: usize,
    /// The nearest cycle that does not pass through the start.
    ahead: Option<Lasso>,
}

fn steps_between(now: &Exploration, ancestor: NodeId, node: NodeId) -> Vec<Step> {
    let below = now.lineage(node).take_while(|&it| it != ancestor);
    let mut steps: Vec<_> = below.filter_map(|it| now.graph.step(it).cloned()).collect();
    steps.reverse();
    steps
}

impl Lookahead {
    /// Expands one more node. At the end it returns the lasso, if it has found one.
    fn advance(&mut self, now: &mut Exploration, start: NodeId) -> Option<Option<Lasso>> {
        let Some(node) = self.waiting.pop_front().filter(|_| self.seen < MOST_NODES) else {
            return Some(self.ahead.take());
        };
        // A step that fails is reported when the user takes it, and not by a look ahead.
        now.graph.expand(node).ok()?;
        let processes = now.network().processes.len();
        let locations = |node| now.graph.cells(node).into_iter().take(processes);
        for child in now.graph.children(node) {
            if locations(child).eq(locations(start)) {
                let cycle = steps_between(now, start, child);
                return Some(Some(Lasso { prefix: Vec::new(), cycle }));
            } else if self.ahead.is_none() {
                let mut above = now.lineage(node).take_while(|&it| it != start);
                self.ahead =
                    above.find(|&it| locations(it).eq(locations(child))).map(|cycle_start| {
                        let cycle = steps_between(now, cycle_start, child);
                        Lasso { prefix: steps_between(now, start, cycle_start), cycle }
                    });
            }
        }
        self.seen += now.graph.children(node).len();
        self.waiting.extend(now.graph.children(node));
        None
    }
}

impl TakeLaps {
    pub fn new(now: &Exploration, laps: usize) -> Outcome<Self> {
        let at = now.selected;
        let visits = now.graph.laps(at, 2).map_err(|error| now.explain(error))?.visits;
        let (cycle, lookahead) = match visits[..] {
            [before, last] => (steps_between(now, before, last), None),
            _ => {
                let (mark, waiting) = (now.graph.mark(), VecDeque::from([at]));
                (Vec::new(), Some(Lookahead { mark, waiting, seen: 0, ahead: None }))
            }
        };
        let lasso = Lasso { prefix: Vec::new(), cycle };
        Ok(Self { laps, lookahead, lasso, taken: 0, at, started: Instant::now() })
    }

    fn end_lookahead(&mut self, now: &mut Exploration) {
        if let Some(lookahead) = self.lookahead.take() {
            let run = now.run.take();
            now.rewind(lookahead.mark, self.at);
            now.run = run;
        }
    }
}

impl Task for TakeLaps {
    fn doing(&self) -> &'static str {
        if self.lookahead.is_some() { "Looking for a cycle:" } else { "Taking laps:" }
    }

    fn advance(&mut self, slice: &mut Slice) -> Outcome<Poll> {
        if let Some(lookahead) = &mut self.lookahead {
            let Some(found) = lookahead.advance(slice.now, self.at) else {
                return Ok(Poll::Pending);
            };
            self.end_lookahead(slice.now);
            let Some(lasso) = found else {
                return refuse("no short cycle lies ahead of this node");
            };
            self.lasso = lasso;
        }
        let Lasso { prefix, cycle } = &self.lasso;
        let in_cycle = self.taken.saturating_sub(prefix.len());
        let laps = in_cycle / cycle.len();
        if self.taken >= prefix.len() && laps == self.laps {
            let news = format!("The cycle began {} ahead.", counted(prefix.len() as u64, "step"));
            return Ok(Poll::Done(Some(news).filter(|_| !prefix.is_empty())));
        } else if let Some(news) = slice.cut_off(self.taken, self.started) {
            return Ok(Poll::Done(Some(news)));
        }
        let step = prefix.get(self.taken).unwrap_or(&cycle[in_cycle % cycle.len()]);
        let Some(next) = slice.now.follow(self.at, step)? else {
            let after =
                Some(format!(", after {}", counted(laps as u64, "lap"))).filter(|_| laps > 0);
            let (node, after) = (self.at.0, after.unwrap_or_default());
            return refuse(format!("the cycle cannot go on from #{node}{after}; y says why"));
        };
        (self.at, self.taken) = (next, self.taken + 1);
        Ok(Poll::Pending)
    }

    fn finish(&mut self, now: &mut Exploration) -> bool {
        self.end_lookahead(now);
        now.select(self.at);
        now.close_edit()
    }
}
