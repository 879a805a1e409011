//! Looking through the nodes that exist.

use super::task::{Poll, Slice, Task};
use crate::explore::{NodeId, Status};
use crate::model::Network;
use crate::session::exploration::Exploration;
use crate::session::{Outcome, Way, refuse};
use crate::solve::Matcher;
use crate::solve::Stuckness;
use crate::syntax::printable;

/// A scan of the nodes in the order of their numbers, which wraps around.
pub struct Find {
    text: String,
    test: Test,
    way: Way,
    at: usize,
    left: usize,
}

enum Test {
    Condition(Box<Matcher>),
    /// For each process, the locations and the edges whose names hold the text.
    Names {
        locations: Vec<Vec<bool>>,
        edges: Vec<Vec<bool>>,
    },
    Status(Status),
    /// In whole or in part.
    Stuck,
}

impl Test {
    fn by_name(network: &Network, text: &str) -> Self {
        let text = text.to_lowercase();
        let holds = |name: String| name.to_lowercase().contains(&text);
        let locations = network.processes.iter().map(|process| {
            let names = process.locations.iter().map(|it| format!("{}.{}", process.name, it.name));
            names.map(holds).collect()
        });
        let edges = network.processes.iter().map(|process| {
            let labels = process.edges.iter().map(|it| it.sync_span.map(|it| network.text(it)));
            labels.map(|label| label.is_some_and(holds)).collect()
        });
        Self::Names { locations: locations.collect(), edges: edges.collect() }
    }

    fn passes(&self, now: &mut Exploration, node: NodeId) -> Outcome<bool> {
        let graph = &now.graph;
        let is_set = |sets: &[Vec<bool>], process: usize, index: usize| {
            sets.get(process).and_then(|set| set.get(index)) == Some(&true)
        };
        Ok(match self {
            Self::Stuck => matches!(now.examine(node), Stuckness::Partly | Stuckness::Wholly),
            Self::Status(status) => graph.status(node) == *status,
            Self::Condition(matcher) => {
                graph.matches(matcher, node).map_err(|error| now.explain(error))?
            }
            Self::Names { locations, edges } => {
                let mut firings = graph.step(node).into_iter().flat_map(|step| &step.firings);
                let mut cells = graph.cells(node).into_iter().take(locations.len()).enumerate();
                firings.any(|it| is_set(edges, it.process.index(), it.edge.index()))
                    || cells.any(|(process, at)| is_set(locations, process, at as usize))
            }
        })
    }
}

impl Find {
    /// By a status, a formula, or part of a name.
    pub fn new(now: &Exploration, text: &str, way: Way) -> Outcome<Self> {
        let network = now.network();
        let test = match (text, network.formula(":find", text)) {
            ("open", _) => Test::Status(Status::Open),
            ("covered", _) => Test::Status(Status::Covered),
            ("deadlock", _) => Test::Stuck,
            ("goal", _) => Test::Status(Status::Goal),
            (_, Ok(formula)) => Test::Condition(Box::new(now.graph.matcher(formula))),
            (_, Err(error)) if text.contains(['=', '<', '>', '&', '|']) => return Err(error),
            (_, Err(_)) => Test::by_name(network, text),
        };
        Ok(Self { text: text.into(), test, way, at: 0, left: 0 })
    }

    /// The next node in which a process is in a location.
    pub fn location(network: &Network, process: usize, location: usize) -> Self {
        let owner = &network.processes[process];
        let text = format!("{}.{}", owner.name, owner.locations[location].name);
        let mut locations = vec![Vec::new(); process + 1];
        locations[process] = (0..=location).map(|it| it == location).collect();
        let test = Test::Names { locations, edges: Vec::new() };
        Self { text, test, way: Way::Next, at: 0, left: 0 }
    }

    /// What it looks for.
    pub fn text(&self) -> &str {
        &self.text
    }
}

impl Task for Find {
    fn doing(&self) -> &'static str {
        "Looking through"
    }

    fn begin(&mut self, now: &mut Exploration) {
        (self.at, self.left) = (now.selected.index(), now.graph.len());
    }

    fn advance(&mut self, Slice { now, .. }: &mut Slice) -> Outcome<Poll> {
        if self.left == 0 {
            let more = if now.graph.is_finished() { "" } else { " so far; :until searches on" };
            return refuse(format!("no node matches `{}`{more}", printable(&self.text)));
        }
        (self.at, self.left) = (self.way.around(self.at, now.graph.len()), self.left - 1);
        let node = NodeId(self.at as u32);
        if !self.test.passes(now, node)? {
            return Ok(Poll::Pending);
        }
        now.select(node);
        let news = format!("#{} matches `{}`. n finds the next.", node.0, printable(&self.text));
        Ok(Poll::Done(Some(news)))
    }

    fn finish(&mut self, _: &mut Exploration) -> bool {
        false
    }
}
