//! Growing the graph by the method's own search.

use std::time::Instant;

use super::task::{Poll, Slice, Task, passed_limit};
use crate::explore::{NodeId, Progress, Status};
use crate::limits::Stop;
use crate::report::{counted, grouped, growth_text, stop_text};
use crate::session::Outcome;
use crate::session::exploration::{Change, Edit, Exploration};
use crate::solve::{Matcher, PATIENCE, ZoneGraph};

/// A search of the graph that is under way.
pub struct GraphSearch {
    /// The steps still to take.
    left: u64,
    purpose: Purpose,
    started: Instant,
}

enum Purpose {
    /// One step, which is told to the user.
    Visit(NodeId),
    Grow,
    /// It replaces the batch search under a method that may not end.
    Solve,
    /// It grows the graph after the solver has answered, up to this many nodes.
    Fill(usize),
    Redo {
        selected: NodeId,
    },
    Until {
        matcher: Box<Matcher>,
        text: String,
        tested: usize,
    },
}

/// What became of a node that was visited or expanded.
pub fn visit_text(graph: &ZoneGraph, node: NodeId) -> String {
    let (number, count) = (node.0, graph.children(node).len() as u64);
    match graph.status(node) {
        Status::Covered => format!("Newer nodes cover #{number}, so it is not expanded."),
        Status::Deadlock => format!("#{number} has no successor. y says why."),
        Status::Goal => format!("#{number} meets the goal, and a run stops there."),
        _ => format!("#{number} has {}.", counted(count, "successor")),
    }
}

impl GraphSearch {
    fn new(steps: Option<u64>, purpose: Purpose) -> Self {
        Self { left: steps.unwrap_or(u64::MAX), purpose, started: Instant::now() }
    }

    /// This many steps, or all that are left.
    pub fn steps(graph: &ZoneGraph, steps: Option<u64>) -> Self {
        let next = graph.open().next().filter(|_| !graph.is_finished() && steps == Some(1));
        Self::new(steps, next.map_or(Purpose::Grow, Purpose::Visit))
    }

    /// Up to the first node in which a formula can hold.
    pub fn until(now: &Exploration, text: String) -> Outcome<Self> {
        let matcher = Box::new(now.graph.matcher(now.network().formula(":until", &text)?));
        Ok(Self::new(None, Purpose::Until { matcher, text, tested: 0 }))
    }

    pub fn again(steps: u64, selected: NodeId) -> Self {
        Self::new(Some(steps), Purpose::Redo { selected })
    }

    pub fn solving() -> Self {
        Self::new(None, Purpose::Solve)
    }

    pub fn filling(nodes: usize) -> Self {
        Self::new(None, Purpose::Fill(nodes))
    }

    /// Whether the search is over, and how it ended.
    fn poll(&self, now: &mut Exploration, stopped: Option<Stop>, steps: u64) -> Poll {
        let graph = &now.graph;
        let (nodes, is_finished) = (counted(graph.len() as u64, "node"), graph.is_finished());
        let quietly = |is_done| if is_done { Poll::Done(None) } else { Poll::Pending };
        Poll::Done(Some(match (&self.purpose, stopped) {
            (Purpose::Fill(_), _) => return quietly(is_finished || stopped.is_some()),
            (Purpose::Redo { .. }, _) => return quietly(is_finished || self.left == 0),
            (_, Some(stop)) => format!("The search stopped at {nodes}: {}.", stop_text(stop)),
            (&Purpose::Visit(node), _) => {
                now.select(node);
                visit_text(&now.graph, node)
            }
            (Purpose::Until { text, .. }, _) if is_finished && steps == 0 => format!(
                "The search has ended, and {text} holds in none of its {nodes}. \
                 :query E<> {text} also looks past goals and covered nodes."
            ),
            (Purpose::Until { .. }, _) => return Poll::Pending,
            _ if is_finished => format!("The search has ended, with {nodes}."),
            _ if self.left == 0 => format!("{nodes}, {} open.", grouped(graph.open_count() as u64)),
            (Purpose::Solve, _) if graph.len() as u64 >= PATIENCE => {
                let Some(why) = growth_text(graph) else { return Poll::Pending };
                format!("Paused at {nodes}; :search all goes on. {why}")
            }
            _ => return Poll::Pending,
        }))
    }
}

impl Task for GraphSearch {
    fn doing(&self) -> &'static str {
        "Searching:"
    }

    fn begin(&mut self, now: &mut Exploration) {
        now.open_edit(Change::Search(0));
    }

    fn advance(&mut self, Slice { now, limits, deadline, .. }: &mut Slice) -> Outcome<Poll> {
        let mut batch = self.left;
        if let Purpose::Until { matcher, text, tested } = &mut self.purpose {
            // One visit at a time, so that the graph stops growing at the first match.
            batch = 1;
            if *tested < now.graph.len() {
                let node = NodeId(*tested as u32);
                *tested += 1;
                if !now.graph.matches(matcher, node).map_err(|error| now.explain(error))? {
                    return Ok(Poll::Pending);
                }
                now.select(node);
                let news = format!("#{} is the first node in which {text} can hold.", node.0);
                return Ok(Poll::Done(Some(news)));
            }
        }

        let (mut steps, mut stopped) = (0, None);
        let outcome = now.graph.search(|&Progress { nodes, bytes, .. }| {
            stopped = match self.purpose {
                Purpose::Visit(_) | Purpose::Redo { .. } => None,
                Purpose::Fill(most) if nodes > most => Some(Stop::MaxStates),
                _ => passed_limit(*limits, nodes, bytes, self.started),
            };
            let has_time = steps == 0 || Instant::now() < *deadline;
            let goes_on = stopped.is_none() && steps < batch && has_time;
            steps += u64::from(goes_on);
            goes_on
        });
        steps -= u64::from(outcome.is_err());
        self.left -= steps;
        if let Some(Edit { change: Change::Search(taken), .. }) = now.edits.last_mut() {
            *taken += steps;
        }
        if let Err(error) = outcome {
            let failing = now.graph.open().next();
            now.select(failing.unwrap_or(now.selected));
            return Err(now.explain(error));
        }
        Ok(self.poll(now, stopped, steps))
    }

    fn finish(&mut self, now: &mut Exploration) -> bool {
        match self.purpose {
            Purpose::Redo { selected } if self.left == 0 => {
                now.select(selected);
                now.close_edit();
                false
            }
            _ => now.close_edit(),
        }
    }
}
