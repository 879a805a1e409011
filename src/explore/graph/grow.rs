//! Adds nodes to the graph by each method's rule, and takes them away again.

use std::collections::BTreeSet;

use petgraph::graph::EdgeIndex;

use super::algorithm3::{self, Case};
use super::{Graph, Link, Node, Status, index};
use crate::dbm::{Parts, Star, View};
use crate::explore::control::Meter;
use crate::explore::pump::Pump;
use crate::explore::search::check_range;
use crate::explore::store::{Cursor, Key, NodeId, Record, Shelves, Store};
use crate::explore::{SearchError, Stop};
use crate::semantics::Method;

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
pub(super) struct Bests {
    pub bcet: Option<(Star, NodeId)>,
    pub wcet: Option<(Star, NodeId)>,
    pub latest: Option<(Star, NodeId)>,
}

fn raise(best: &mut Option<(Star, NodeId)>, entry: Star, node: NodeId) {
    if best.is_none_or(|(known, _)| entry > known) {
        *best = Some((entry, node));
    }
}

/// What the graph was like before one node was visited.
struct Change {
    node: NodeId,
    status: Status,
    nodes: usize,
    edges: usize,
    bests: Bests,
}

/// The limits of a search that runs unattended, and the one that it has reached.
pub(super) struct Brake {
    pub meter: Meter,
    pub stopped: Option<Stop>,
}

/// The parts of a zone graph that change.
pub(super) struct Growth {
    pub graph: Graph,
    pub store: Store<i64>,
    pub pump: Pump,
    pub roots: u32,
    /// The open nodes under their rank in the search order.
    pub open: BTreeSet<(i64, NodeId)>,
    pub bests: Bests,
    pub brake: Option<Brake>,
    shelves: Shelves<i64>,
    history: Vec<Change>,
}

impl Growth {
    pub fn new(cursor: &mut Cursor<i64>) -> Result<Self, SearchError> {
        let network = cursor.stepper.network();
        let mut growth = Self {
            graph: Graph::new(),
            store: Store::new(network, Parts::BOTH),
            pump: Pump::new(network.clocks.len()),
            roots: 0,
            open: BTreeSet::new(),
            bests: Bests::default(),
            brake: None,
            shelves: Shelves::new(),
            history: Vec::new(),
        };
        growth.add_all(cursor, None, cursor.stepper.initial_count()?)?;
        growth.roots = growth.store.len() as u32;
        Ok(growth)
    }

    pub fn bytes(&self) -> usize {
        /// A node, its edges with their steps, and its place among the open nodes.
        const PER_NODE: usize = 200;
        let own = self.store.len() * PER_NODE + size_of_val(&self.history[..]);
        own + self.store.bytes() + self.shelves.bytes() + self.pump.bytes()
    }

    pub fn progress(&self) -> Progress {
        let unbounded = self.bests.wcet.is_some_and(|(entry, _)| !entry.is_finite());
        Progress { nodes: self.store.len(), bytes: self.bytes(), unbounded }
    }

    /// Whether a limit has been reached, with this many nodes counted against it.
    pub fn must_stop(&mut self, nodes: usize) -> bool {
        let bytes = self.bytes();
        self.brake.as_mut().is_some_and(|brake| {
            brake.stopped = brake.stopped.or_else(|| brake.meter.check(nodes, || bytes).err());
            brake.stopped.is_some()
        })
    }

    pub fn is_finished(&self, method: Method) -> bool {
        self.open.is_empty() || (method == Method::Paper && self.progress().unbounded)
    }

    /// Earliest first under `exact`, depth first under `paper`, and otherwise breadth first.
    fn rank(&self, method: Method, node: NodeId) -> (i64, NodeId) {
        match method {
            Method::Exact => (-self.store.view(node).column[0].rank(), node),
            Method::Paper => (-i64::from(self.graph[index(node)].depth), node),
            _ => (0, node),
        }
    }

    pub fn visit(&mut self, cursor: &mut Cursor<i64>, node: NodeId) -> Result<(), SearchError> {
        let method = cursor.stepper.rules().setup.method;
        if self.graph[index(node)].status != Status::Open {
            return Ok(());
        }
        // Only newer nodes may excuse a waiting one, or nodes could excuse each other in a circle.
        let (state, zone) = (self.store.record(node).state, self.store.view(node));
        let newer =
            (method == Method::Exact).then(|| self.covering(method, state, &zone, Some(node)));
        match newer.filter(|coverers| !coverers.is_empty()) {
            Some(coverers) => {
                self.change(method, node, Status::Covered);
                self.link_covers(node, coverers);
                Ok(())
            }
            None => self.expand(cursor, node),
        }
    }

    pub fn expand(&mut self, cursor: &mut Cursor<i64>, node: NodeId) -> Result<(), SearchError> {
        let method = cursor.stepper.rules().setup.method;
        if !matches!(
            self.graph[index(node)].status,
            Status::Open | Status::Covered | Status::Infinite
        ) {
            return Ok(());
        }
        cursor.enter(&self.store, node).map_err(|it| cursor.blame(&self.store, Some(node), it))?;
        let (mark, first) = (self.mark(), self.store.len() as u32);
        self.change(method, node, Status::Expanded);
        let added = self.add_all(cursor, Some(node), cursor.stepper.step_count());
        if !matches!(added, Ok(true)) {
            // A node has all of its successors or none.
            self.rewind(mark, method);
            return added.map(drop);
        }
        let expanded = &mut self.graph[index(node)];
        expanded.children = first..self.store.len() as u32;
        if expanded.children.is_empty() {
            expanded.status = Status::Deadlock;
            if method == Method::Paper {
                raise(&mut self.bests.wcet, algorithm3::at_leaf(&self.store.view(node)), node);
            }
        }
        Ok(())
    }

    fn change(&mut self, method: Method, node: NodeId, status: Status) {
        let status = std::mem::replace(&mut self.graph[index(node)].status, status);
        let (nodes, edges) = (self.graph.node_count(), self.graph.edge_count());
        self.history.push(Change { node, status, nodes, edges, bests: self.bests });
        self.open.remove(&self.rank(method, node));
    }

    /// `false` if a limit was reached before the last.
    fn add_all(
        &mut self,
        cursor: &mut Cursor<i64>,
        parent: Option<NodeId>,
        count: usize,
    ) -> Result<bool, SearchError> {
        let before = self.store.len();
        for ordinal in 0..count {
            if self.must_stop(before) {
                return Ok(false);
            }
            let taken = cursor.take(parent, ordinal);
            if taken.map_err(|it| cursor.blame_step(&self.store, parent, it))? {
                self.add(cursor, parent, ordinal)?;
            }
        }
        Ok(true)
    }

    /// Adds the stepper's target.
    fn add(
        &mut self,
        cursor: &mut Cursor<i64>,
        parent: Option<NodeId>,
        ordinal: usize,
    ) -> Result<(), SearchError> {
        let method = cursor.stepper.rules().setup.method;
        let state = cursor.intern_state(&mut self.store);
        cursor.pack();
        check_range(cursor.view().row.first()).and(check_range(cursor.view().column.first()))?;
        let record =
            Record::new(state, self.store.intern_dots(cursor.view().dots), parent, ordinal);
        let (mut status, coverers) = self.judge(method, &record, &cursor.view());
        if method == Method::Exact {
            self.pump.note(&cursor.stepper, &record);
            if status == Status::Open {
                self.pump.apply(&self.store, &mut cursor.stepper, &record)?;
            }
        }

        let node = self.store.push(record, cursor.stepper.zone());
        if status == Status::Open {
            self.shelves.insert(&self.store, node, Key::new(cursor.view()).signature);
        }
        if status != Status::Covered && cursor.stepper.is_running() {
            self.read(cursor, node, status);
        }
        if cursor.stepper.has_arrived() && status != Status::Infinite {
            status = Status::Goal;
        }
        let depth = parent.map_or(0, |parent| self.graph[index(parent)].depth + 1);
        let arrival = parent.map_or(u32::MAX, |_| self.graph.edge_count() as u32);
        self.graph.add_node(Node { status, depth, children: 0..0, arrival });
        if let Some(parent) = parent {
            self.graph.add_edge(
                index(parent),
                index(node),
                Link::Step(cursor.stepper.step(ordinal)),
            );
        }
        if status != Status::Goal {
            self.link_covers(node, coverers);
        }
        if status == Status::Open {
            self.open.insert(self.rank(method, node));
        }
        Ok(())
    }

    /// Whether a new node is old by the method's rule, and which nodes make it so.
    fn judge(
        &self,
        method: Method,
        record: &Record,
        zone: &View<i64>,
    ) -> (Status, Vec<(NodeId, Parts)>) {
        if method == Method::Paper {
            // The stack is worth walking only if these dots were seen before in this state.
            let seen = self.shelves.coverer(
                &self.store,
                record.state,
                &Key::new(*zone),
                Parts::NONE,
                None,
            );
            let stack = seen.and(record.parent()).into_iter().flat_map(|it| self.store.lineage(it));
            return match algorithm3::classify(&self.store, stack, record, zone) {
                Case::NoUpperBound => (Status::Infinite, vec![]),
                Case::TimedCycle(ancestor) => (Status::Infinite, vec![(ancestor, Parts::NONE)]),
                Case::UntimedCycle(ancestor) => (Status::Covered, vec![(ancestor, Parts::BOTH)]),
                Case::New => (Status::Open, vec![]),
            };
        }
        let coverers = self.covering(method, record.state, zone, None);
        (if coverers.is_empty() { Status::Open } else { Status::Covered }, coverers)
    }

    /// The nodes that together cover a zone, or none.
    fn covering(
        &self,
        method: Method,
        state: u32,
        zone: &View<i64>,
        after: Option<NodeId>,
    ) -> Vec<(NodeId, Parts)> {
        let key = Key::new(*zone);
        let find =
            |parts| Some((self.shelves.coverer(&self.store, state, &key, parts, after)?, parts));
        let apart = || {
            let (row, column) = (find(Parts::ROW)?, find(Parts::COLUMN)?);
            let both = [row.0, column.0]
                .into_iter()
                .find(|&it| self.store.view(it).includes(zone, Parts::BOTH));
            Some(both.map_or(vec![column, row], |node| vec![(node, Parts::BOTH)]))
        };
        match method {
            Method::Exact => apart().unwrap_or_default(),
            Method::Classic => find(Parts::NONE).into_iter().collect(),
            _ => find(Parts::BOTH).into_iter().collect(),
        }
    }

    fn link_covers(&mut self, node: NodeId, coverers: Vec<(NodeId, Parts)>) {
        for (coverer, parts) in coverers {
            self.graph.add_edge(index(node), index(coverer), Link::CoveredBy(parts));
        }
    }

    /// Reads δ in a new node, which is the stepper's target.
    fn read(&mut self, cursor: &Cursor<i64>, node: NodeId, status: Status) {
        let (stepper, zone) = (&cursor.stepper, cursor.view());
        if stepper.has_arrived() {
            raise(&mut self.bests.bcet, zone.column[0], node);
            raise(&mut self.bests.latest, zone.row[0], node);
        }
        let latest = match stepper.rules().setup.method {
            Method::Exact => zone.row[0],
            Method::Paper if status == Status::Infinite => Star::INFINITE,
            Method::Paper if stepper.has_arrived() => algorithm3::at_leaf(&zone),
            Method::Paper => return,
            Method::Naive | Method::Classic | Method::None => {
                let mut ahead = stepper.zone().clone();
                stepper.frame().wait(&mut ahead);
                ahead.row()[0]
            }
        };
        raise(&mut self.bests.wcet, latest, node);
    }

    pub fn mark(&self) -> Mark {
        Mark(self.history.len())
    }

    pub fn rewind(&mut self, mark: Mark, method: Method) {
        while self.history.len() > mark.0
            && let Some(Change { node, status, nodes, edges, bests }) = self.history.pop()
        {
            // Removing from the end keeps every other index as it is.
            for edge in (edges..self.graph.edge_count()).rev() {
                self.graph.remove_edge(EdgeIndex::new(edge));
            }
            for child in (nodes..self.graph.node_count()).rev().map(|it| NodeId(it as u32)) {
                self.open.remove(&self.rank(method, child));
                self.shelves.remove(&self.store, child);
                self.graph.remove_node(index(child));
            }
            self.store.truncate(nodes);
            self.pump.truncate(nodes);
            self.bests = bests;
            (self.graph[index(node)].status, self.graph[index(node)].children) = (status, 0..0);
            if status == Status::Open {
                self.open.insert(self.rank(method, node));
            }
        }
    }
}
