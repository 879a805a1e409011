//! A zone graph that the caller expands node by node.

use std::fmt;

use super::{Bound, Error, Model, Question};
use crate::explore::NodeId;
use crate::report::{conjunction, describe};
use crate::solve::{Live, ZoneGraph};
use crate::syntax::with_deep_stack;

/// A partly explored zone graph, with the bounds that it shows so far.
///
/// Open nodes may be expanded in any order. The graph is finite, and once none is open the bounds
/// are exact. A method that takes a [`Node`] may panic if that came from another explorer.
pub struct Explorer {
    model: Model,
    graph: ZoneGraph,
}

/// A state of an [`Explorer`]: locations, variable values and a zone of clock values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(NodeId);

/// A bound over the nodes that have been found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Estimate {
    /// `Bound::Unreachable` until a node counts for it.
    pub bound: Bound,
    /// Whether no further expansion can change it.
    pub proved: bool,
    /// The node that sets it.
    pub node: Option<Node>,
}

/// The clock values of a [`Node`]. It displays as a short list of facts, such as `2 ≤ x < 5, y = x`.
///
/// The clock `δ` is the measured time. A clock whose value can no longer matter has any value.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Zone {
    constraints: Vec<Constraint>,
    facts: Vec<String>,
}

/// `plus − minus ≤ limit`, where no clock stands for 0.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Constraint {
    /// The clock that is bounded from above.
    pub plus: Option<String>,
    /// The clock that is bounded from below.
    pub minus: Option<String>,
    /// What their difference does not pass.
    pub limit: i64,
    /// Whether it does not reach the limit either.
    pub strict: bool,
}

impl Zone {
    /// The finite entries of the zone's difference bound matrix.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }
}

impl fmt::Display for Zone {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.facts.join(", "))
    }
}

fn estimate(live: Live) -> Estimate {
    let bound = live.bound.map(super::Time);
    Estimate { bound, proved: live.settled, node: live.node.map(Node) }
}

impl Model {
    /// The zone graph with its initial nodes alone. The question's limits do not apply, as the
    /// caller decides when to stop. If there is no goal, no run stops.
    pub fn explorer(&self, question: &Question) -> Result<Explorer, Error> {
        with_deep_stack(|| {
            let timed = question.conditions(&self.network)?;
            let question = question.options.question(timed.goal.as_ref(), timed.from.as_ref());
            let graph = ZoneGraph::new(self.network.clone(), &question)
                .map_err(|error| Error::of_solver(&self.network, &error))?;
            Ok(Explorer { model: self.clone(), graph })
        })
    }
}

impl Explorer {
    /// The nodes that wait for expansion, in a good order to take them.
    pub fn open(&self) -> impl Iterator<Item = Node> {
        self.graph.open().map(Node)
    }

    /// Closes an open node and returns its successors. It has none if it is deadlocked, or if
    /// newer nodes cover it. After an error the graph is as it was.
    pub fn expand(&mut self, node: Node) -> Result<Vec<Node>, Error> {
        with_deep_stack(|| self.graph.visit(node.0))
            .map_err(|error| Error::of_solver(&self.model.network, &error))?;
        Ok(self.graph.children(node.0).map(Node).collect())
    }

    /// The node that this one was found from, and the step between them in words.
    pub fn origin(&self, node: Node) -> Option<(Node, String)> {
        let step = describe(&self.model.network, &self.graph.step(node.0)?.firings);
        Some((Node(self.graph.parent(node.0)?), step))
    }

    /// The name of each process, and of the location that it is in.
    pub fn locations(&self, node: Node) -> impl Iterator<Item = (&str, &str)> {
        let located = self.model.network.processes.iter().zip(self.graph.cells(node.0));
        located.map(|(process, at)| (&*process.name, &*process.locations[at as usize].name))
    }

    /// The name and the value of each variable, with arrays and structs cell by cell.
    pub fn variables(&self, node: Node) -> impl Iterator<Item = (String, i32)> {
        let cells = self.graph.cells(node.0);
        self.model.network.variables().map(move |(cell, name)| (name, cells[cell]))
    }

    /// The clock values of a node.
    pub fn zone(&self, node: Node) -> Zone {
        let (matrix, names) = (self.graph.matrix(node.0), self.graph.names());
        let name = |index: usize| (index > 0).then(|| names[index].clone());
        let constraints = matrix.cells().filter(|(i, j)| i != j).filter_map(|(i, j)| {
            let (limit, strict) = (matrix[(i, j)].limit()?, matrix[(i, j)].is_strict());
            Some(Constraint { plus: name(i), minus: name(j), limit, strict })
        });
        Zone { constraints: constraints.collect(), facts: conjunction(&matrix, &names) }
    }

    /// The earliest arrival at the goal.
    pub fn bcet(&self) -> Estimate {
        estimate(self.graph.bcet())
    }

    /// The longest that any run lasts, whether or not it arrives.
    pub fn wcet(&self) -> Estimate {
        estimate(self.graph.wcet())
    }

    /// The latest arrival at the goal.
    pub fn latest(&self) -> Estimate {
        estimate(self.graph.latest())
    }
}

impl fmt::Debug for Explorer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (nodes, open) = (self.graph.len(), self.graph.open_count());
        f.debug_struct("Explorer").field("nodes", &nodes).field("open", &open).finish()
    }
}
