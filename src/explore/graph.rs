//! A zone graph with all its edges, which grows one node at a time and can be taken back.

use std::collections::BTreeSet;
use std::ops::Range;

use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};

use super::passed::{Candidate, Loaded, NodeId, Passed, Subsumption};
use super::pump::Pump;
use super::search::check_range;
use super::strategy::{Coverers, Status, Strategy};
use crate::dbm::{Parts, Star};
use crate::limits::{Control, Meter};
use crate::semantics::{
    Failure, Limit, Product, Scratch, State, Step, Successor, TransitionSystem, finish,
};

/// What an edge of the graph means.
#[derive(Clone, Debug)]
pub enum Link {
    /// The target is the source's successor by this step.
    Step(Step),
    /// The target is where this many laps of a cycle with this many steps lead from the source.
    Laps { laps: u64, length: usize },
    /// The target includes the source's dots, and these parts of its asterisks.
    CoveredBy(Parts),
}

/// What the graph knows of a node beyond its state.
#[derive(Clone, Debug)]
pub struct Node {
    pub status: Status,
    pub depth: u32,
    /// One expansion makes all of them, so their numbers are consecutive.
    pub children: Range<u32>,
    /// The edge from its parent.
    pub arrival: Option<EdgeIndex>,
}

/// A past extent of a graph.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark(usize);

impl Mark {
    /// The mark at most `most` expansions before this one, on the way back to an earlier one.
    pub fn back_towards(self, earlier: Self, most: usize) -> Self {
        Self(self.0.saturating_sub(most).max(earlier.0))
    }
}

/// How far a search has come.
#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub nodes: usize,
    /// An estimate of the memory in use.
    pub bytes: usize,
    /// Whether the WCET is already ∞.
    pub unbounded: bool,
}

/// The largest entry so far for each bound, and its node.
#[derive(Clone, Copy, Default)]
pub struct Extrema {
    pub bcet: Option<(Star, NodeId)>,
    pub wcet: Option<(Star, NodeId)>,
    pub latest: Option<(Star, NodeId)>,
}

fn raise(best: &mut Option<(Star, NodeId)>, entry: Option<Star>, node: NodeId) {
    if entry > best.map(|(known, _)| known) {
        *best = entry.map(|entry| (entry, node));
    }
}

fn index(node: NodeId) -> NodeIndex {
    NodeIndex::new(node.index())
}

/// What the graph was like before one node was visited.
struct Change {
    node: NodeId,
    status: Status,
    nodes: usize,
    edges: usize,
    extrema: Extrema,
}

/// The buffers and the limits of some work on a graph.
pub struct Expander<'a> {
    system: Box<dyn TransitionSystem<i64> + 'a>,
    source: Loaded<i64>,
    scratch: Scratch<i64>,
    new: Candidate<i64>,
    meter: Meter,
}

/// A partly explored zone graph. Its zones carry both the row and the column.
pub struct Graph {
    pub strategy: Box<dyn Strategy>,
    pub links: DiGraph<Node, Link>,
    /// It has the covered nodes too, and numbers all as `links` does.
    pub passed: Passed<i64>,
    pub roots: u32,
    /// The open nodes under their rank in the search order.
    pub open: BTreeSet<(i64, NodeId)>,
    pub extrema: Extrema,
    history: Vec<Change>,
}

impl Graph {
    /// The graph with its initial nodes alone.
    pub fn new(
        strategy: Box<dyn Strategy>,
        product: Product,
        control: &Control,
    ) -> Result<Self, Failure> {
        let mut graph = Self {
            strategy,
            links: DiGraph::new(),
            passed: Passed::new(product, Subsumption::Inclusion, 1),
            roots: 0,
            open: BTreeSet::new(),
            extrema: Extrema::default(),
            history: Vec::new(),
        };
        graph.add_successors(&mut graph.expander(product, control), None)?;
        graph.roots = graph.links.node_count() as u32;
        Ok(graph)
    }

    /// For work under this control. The product must be the one that the graph began with.
    pub fn expander<'a>(&self, product: Product<'a>, control: &Control) -> Expander<'a> {
        let (system, scratch) = (self.strategy.system(product), Scratch::new(control));
        Expander {
            system,
            source: Loaded::default(),
            scratch,
            new: Candidate::default(),
            meter: control.meter(),
        }
    }

    /// What it knows of a node.
    pub fn node(&self, node: NodeId) -> &Node {
        &self.links[index(node)]
    }

    /// Its size, and whether the WCET is ∞.
    pub fn progress(&self) -> Progress {
        /// A node, its edges with their steps, and its place among the open nodes.
        const PER_NODE: usize = 200;
        let nodes = self.links.node_count();
        let bytes = nodes * PER_NODE + size_of_val(&self.history[..]) + self.passed.bytes();
        Progress { nodes, bytes, unbounded: self.extrema.wcet.is_some_and(|it| !it.0.is_finite()) }
    }

    /// The open node that the strategy takes next, unless its search has ended.
    pub fn next_open(&self) -> Option<NodeId> {
        let stops = self.strategy.stops_at_infinity() && self.progress().unbounded;
        self.open.first().map(|open| open.1).filter(|_| !stops)
    }

    fn rank(&self, node: NodeId) -> (i64, NodeId) {
        (self.strategy.rank(&self.passed.view(node), self.node(node).depth), node)
    }

    /// Treats an open node as the search does: expands it, unless newer nodes subsume it.
    pub fn visit(&mut self, expander: &mut Expander, node: NodeId) -> Result<(), Failure> {
        if self.node(node).status != Status::Open {
            return Ok(());
        }
        let newer = self.strategy.newer_subsumers(&self.passed, node);
        if newer.is_empty() {
            return self.expand(expander, node);
        }
        self.change(node, Status::Covered);
        self.link_covers(node, newer);
        Ok(())
    }

    /// Gives a node all of its successors, or after an error none.
    pub fn expand(&mut self, expander: &mut Expander, node: NodeId) -> Result<(), Failure> {
        if !matches!(self.node(node).status, Status::Open | Status::Covered | Status::Infinite) {
            return Ok(());
        }
        let (mark, first) = (self.mark(), self.links.node_count());
        expander.meter.count(first)?;
        self.change(node, Status::Expanded);
        self.add_successors(expander, Some(node)).map_err(|failure| {
            self.rewind(mark);
            self.blame(failure, node)
        })
    }

    /// Gives a run-time error in a node the steps that led there. Those up to the last leap over
    /// laps are only counted.
    fn blame(&self, failure: Failure, node: NodeId) -> Failure {
        let (mut steps, mut unlisted) = (Vec::new(), 0);
        for arrival in self.passed.path(node).into_iter().filter_map(|it| self.node(it).arrival) {
            match &self.links[arrival] {
                Link::Step(step) => steps.push(step),
                Link::Laps { laps, length } => {
                    unlisted += std::mem::take(&mut steps).len() as u64 + laps * *length as u64;
                }
                Link::CoveredBy(_) => {}
            }
        }
        failure.after(|| steps.into_iter().cloned().collect()).after_unlisted(unlisted)
    }

    /// Gives the node that was expanded last one more child: the state after many laps from it.
    /// The laps between are still open to the search, as it has all its own successors too.
    pub fn add_laps(
        &mut self,
        node: NodeId,
        state: &State<i64>,
        (laps, length): (u64, usize),
    ) -> Result<NodeId, Failure> {
        let (children, mut new) = (self.node(node).children.clone(), Candidate::default());
        let is_last = self.history.last().is_some_and(|change| change.node == node);
        if !is_last || children.is_empty() || state.discrete.arrived {
            return Err(Failure::Internal);
        }
        // Its arrival has depth 0, so the pump never looks for a cycle across the laps.
        self.passed.pack((Some(node), children.len() as u32), state, None, &mut new);
        check_range(new.view().row.first()).and(check_range(new.view().column.first()))?;
        new.arrival.footprint.resize(self.passed.arrival(node).1.len(), 0);
        let (status, coverers) = self.strategy.judge(&self.passed, &new);
        let child = self.passed.push(&new);
        let depth = self.node(node).depth + 1;
        self.links.add_node(Node { status, depth, children: 0..0, arrival: None });
        let link = self.links.add_edge(index(node), index(child), Link::Laps { laps, length });
        self.links[index(child)].arrival = Some(link);
        self.links[index(node)].children.end += 1;
        if status == Status::Open {
            self.passed.enlist(child, false);
            self.open.insert(self.rank(child));
            self.read(child, state, status);
        }
        self.link_covers(child, coverers);
        Ok(child)
    }

    fn change(&mut self, node: NodeId, status: Status) {
        let status = std::mem::replace(&mut self.links[index(node)].status, status);
        let (nodes, edges) = (self.links.node_count(), self.links.edge_count());
        self.history.push(Change { node, status, nodes, edges, extrema: self.extrema });
        self.open.remove(&self.rank(node));
    }

    fn add_successors(
        &mut self,
        expander: &mut Expander,
        parent: Option<NodeId>,
    ) -> Result<(), Failure> {
        let Expander { system, source, scratch, new, meter } = expander;
        let (evaluator, first) = (&mut scratch.target.evaluator, self.links.node_count() as u32);
        let from = parent
            .map(|it| self.passed.load(it, system.product(), evaluator, source))
            .transpose()?;
        finish(system.next(from, scratch, &mut |successor| {
            let ordinal = self.links.node_count() as u32 - first;
            Limit::Transitions.check(ordinal as usize)?;
            self.passed.pack((parent, ordinal), successor.state, successor.writes, new);
            self.add(&**system, successor, new, meter.control())?;
            Ok(meter.hold(self.progress().bytes)?)
        }))?;
        if let Some((parent, state)) = parent.zip(from) {
            let children = first..self.links.node_count() as u32;
            if children.is_empty() {
                self.links[index(parent)].status = Status::Deadlock;
                self.read(parent, state, Status::Deadlock);
            }
            self.links[index(parent)].children = children;
        }
        Ok(())
    }

    fn add(
        &mut self,
        system: &dyn TransitionSystem<i64>,
        successor: &mut Successor<i64>,
        new: &mut Candidate<i64>,
        control: &Control,
    ) -> Result<(), Failure> {
        check_range(new.view().row.first()).and(check_range(new.view().column.first()))?;
        let (judged, coverers) = self.strategy.judge(&self.passed, new);
        if self.strategy.pumps() {
            let pump = Pump { system, passed: &self.passed, control };
            pump.note(successor, new);
            if judged == Status::Open {
                pump.apply(successor.state, new)?;
            }
        }
        let node = self.passed.push(new);
        if judged == Status::Open {
            self.passed.enlist(node, false);
        }
        let arrived = successor.state.discrete.arrived && judged != Status::Infinite;
        let status = if arrived { Status::Goal } else { judged };
        if judged != Status::Covered {
            self.read(node, successor.state, status);
        }

        let depth = new.parent.map_or(0, |parent| self.node(parent).depth + 1);
        self.links.add_node(Node { status, depth, children: 0..0, arrival: None });
        if let Some(parent) = new.parent {
            let step = Link::Step(successor.transition.step());
            self.links[index(node)].arrival =
                Some(self.links.add_edge(index(parent), index(node), step));
        }
        match status {
            Status::Open => drop(self.open.insert(self.rank(node))),
            Status::Goal => {}
            _ => self.link_covers(node, coverers),
        }
        Ok(())
    }

    fn link_covers(&mut self, node: NodeId, coverers: Coverers) {
        for (coverer, parts) in coverers {
            self.links.add_edge(index(node), index(coverer), Link::CoveredBy(parts));
        }
    }

    /// Reads δ in a node.
    fn read(&mut self, node: NodeId, state: &State<i64>, status: Status) {
        if state.discrete.arrived {
            raise(&mut self.extrema.bcet, Some(state.zone.column()[0]), node);
            raise(&mut self.extrema.latest, Some(state.zone.row()[0]), node);
        }
        if state.discrete.running {
            raise(&mut self.extrema.wcet, self.strategy.duration(state, status), node);
        }
    }

    /// Its present extent, to come back to.
    pub fn mark(&self) -> Mark {
        Mark(self.history.len())
    }

    /// Undoes every expansion since the mark. Doing them again gives the same node numbers.
    pub fn rewind(&mut self, mark: Mark) {
        while self.history.len() > mark.0
            && let Some(Change { node, status, nodes, edges, extrema }) = self.history.pop()
        {
            // Removing from the end keeps every other index as it is.
            for edge in (edges..self.links.edge_count()).rev() {
                self.links.remove_edge(EdgeIndex::new(edge));
            }
            for child in (nodes..self.links.node_count()).rev().map(|it| NodeId(it as u32)) {
                self.open.remove(&self.rank(child));
                self.passed.pop(child);
                self.links.remove_node(index(child));
            }
            self.extrema = extrema;
            (self.links[index(node)].status, self.links[index(node)].children) = (status, 0..0);
            if status == Status::Open {
                self.open.insert(self.rank(node));
            }
        }
    }
}
