//! The zone graph that a user expands by hand, under any method.

mod algorithm3;
mod grow;
mod inspect;
mod laps;
mod stages;

use std::borrow::Borrow;
use std::ops::Range;
use std::sync::Arc;

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

pub use grow::{Mark, Progress};
pub use inspect::{Matcher, Obstacles};
pub use laps::{LapVerdict, Laps};
pub use stages::StageView;

use super::claims::afford;
use super::store::{Cursor, NodeId};
use super::{Bound, Control, Question, SearchError, Stop};
use crate::dbm::{Parts, Star};
use crate::model::{End, Network};
use crate::semantics::{Initial, Method, Rules, Run, Setup, Step, Time};
use grow::{Brake, Growth};

/// Where a node stands in the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It waits for expansion.
    Open,
    /// It has been expanded, and has successors.
    Expanded,
    /// It need not be expanded. [`ZoneGraph::coverers`] says why.
    Covered,
    /// It has been expanded, and has no successor.
    Deadlock,
    /// It satisfies the goal, so the run stops here.
    Goal,
    /// Algorithm 3 stops here and claims ∞: by condition C4 against the ancestor that
    /// [`ZoneGraph::coverers`] names, or if there is none because δ has no upper bound.
    Infinite,
}

/// What an edge of the graph means.
#[derive(Clone, Debug)]
pub enum Link {
    /// The target is the source's successor by this step.
    Step(Step),
    /// The target includes the source's dots, and these parts of its asterisks.
    CoveredBy(Parts),
}

#[derive(Clone, Debug)]
struct Node {
    status: Status,
    depth: u32,
    /// One expansion makes all of them, so their numbers are consecutive.
    children: Range<u32>,
    /// The index of the edge from its parent.
    arrival: u32,
}

/// A bound as far as the graph knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Live {
    /// `Unreachable` until a node counts for it. Never `Unknown`.
    pub bound: Bound,
    /// Whether no further expansion can change it: proved under `exact`, and otherwise claimed.
    pub settled: bool,
    /// The node that sets it.
    pub node: Option<NodeId>,
}

/// A partly explored zone graph. Its zones carry both the row and the column.
pub struct ZoneGraph<N = Arc<Network>> {
    network: N,
    rules: Rules,
    growth: Growth,
}

fn index(node: NodeId) -> NodeIndex {
    NodeIndex::new(node.index())
}

impl<N: Borrow<Network>> ZoneGraph<N> {
    /// The graph with its initial nodes alone. There are none if they all break an invariant.
    pub fn new(network: N, question: &Question) -> Result<Self, SearchError> {
        Self::with_setup(network, question.setup(Parts::BOTH)?)
    }

    pub(super) fn with_setup(network: N, setup: Setup) -> Result<Self, SearchError> {
        afford(network.borrow(), setup.method)?;
        let rules = Rules::new(network.borrow(), setup);
        let growth = Growth::new(&mut Cursor::new(network.borrow(), &rules))?;
        Ok(Self { network, rules, growth })
    }

    fn cursor(&self) -> Cursor<'_, i64> {
        Cursor::new(self.network(), &self.rules)
    }

    /// The network.
    pub fn network(&self) -> &Network {
        self.network.borrow()
    }

    /// The method.
    pub fn method(&self) -> Method {
        self.rules.setup.method
    }

    /// The number of nodes. They are numbered from 0.
    pub fn len(&self) -> usize {
        self.growth.graph.node_count()
    }

    /// The number of open nodes.
    pub fn open_count(&self) -> usize {
        self.growth.open.len()
    }

    /// The open nodes, in the order in which the method's search takes them.
    pub fn open(&self) -> impl Iterator<Item = NodeId> {
        self.growth.open.iter().map(|&(_, node)| node)
    }

    /// Whether the method's search has ended.
    pub fn is_finished(&self) -> bool {
        self.growth.is_finished(self.method())
    }

    /// An estimate of the memory in use.
    pub fn bytes(&self) -> usize {
        self.growth.bytes()
    }

    /// The initial nodes.
    pub fn roots(&self) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<N> {
        (0..self.growth.roots).map(NodeId)
    }

    /// Where a node stands.
    pub fn status(&self, node: NodeId) -> Status {
        self.growth.graph[index(node)].status
    }

    /// The number of steps from an initial node.
    pub fn depth(&self, node: NodeId) -> usize {
        self.growth.graph[index(node)].depth as usize
    }

    /// The node that it was found from.
    pub fn parent(&self, node: NodeId) -> Option<NodeId> {
        self.growth.store.record(node).parent()
    }

    /// Its successors, once it has been expanded. Their numbers are consecutive.
    pub fn children(
        &self,
        node: NodeId,
    ) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator + use<N> {
        self.growth.graph[index(node)].children.clone().map(NodeId)
    }

    /// The step from its parent.
    pub fn step(&self, node: NodeId) -> Option<&Step> {
        let edge =
            self.growth.graph.raw_edges().get(self.growth.graph[index(node)].arrival as usize)?;
        if let Link::Step(step) = &edge.weight { Some(step) } else { None }
    }

    /// The nodes that cover it, each with the parts that it covers.
    pub fn coverers(&self, node: NodeId) -> Vec<(NodeId, Parts)> {
        let covers = self.growth.graph.edges(index(node)).filter_map(|edge| match edge.weight() {
            Link::CoveredBy(parts) => Some((NodeId(edge.target().index() as u32), *parts)),
            Link::Step(_) => None,
        });
        covers.collect()
    }

    /// Every edge, in the order in which they were added.
    pub fn links(&self) -> impl Iterator<Item = (NodeId, NodeId, &Link)> {
        let id = |index: NodeIndex| NodeId(index.index() as u32);
        let edges = self.growth.graph.raw_edges().iter();
        edges.map(move |edge| (id(edge.source()), id(edge.target()), &edge.weight))
    }

    /// The nodes from an initial one down to this one.
    pub fn path(&self, node: NodeId) -> Vec<NodeId> {
        self.growth.store.path(node)
    }

    /// The stable identity of an initial node.
    pub fn initial(&self, root: NodeId) -> Initial {
        self.cursor().stepper.initial(self.growth.store.record(root).ordinal as usize)
    }

    /// The best-case time so far.
    pub fn bcet(&self) -> Live {
        let best = self.growth.bests.bcet;
        // Under `exact` the first open node is the earliest, and successors are never earlier.
        let next = self.open().next().filter(|_| self.method() == Method::Exact);
        let beaten = best.zip(next).is_some_and(|((best, _), next)| best >= self.delta(next).0);
        self.live(best, End::Inf, beaten || self.open_count() == 0)
    }

    /// The worst-case time so far.
    pub fn wcet(&self) -> Live {
        self.live(self.growth.bests.wcet, End::Sup, self.is_finished())
    }

    /// The latest arrival so far. Only `exact` gives it a meaning.
    pub fn latest(&self) -> Live {
        self.live(self.growth.bests.latest, End::Sup, self.is_finished())
    }

    fn live(&self, best: Option<(Star, NodeId)>, end: End, settled: bool) -> Live {
        let bound = Bound::from_entry(best.map(|best| best.0), end);
        Live { bound, settled: settled || bound == Bound::Unbounded, node: best.map(|best| best.1) }
    }

    /// Expands an open node, or a covered one against advice. Any other node stays as it is, and
    /// so does the whole graph after an error.
    pub fn expand(&mut self, node: NodeId) -> Result<(), SearchError> {
        self.growth.expand(&mut Cursor::new(self.network.borrow(), &self.rules), node)
    }

    /// Treats an open node as the search does: under `exact` it becomes covered if newer nodes
    /// cover every part, and otherwise it is expanded.
    pub fn visit(&mut self, node: NodeId) -> Result<(), SearchError> {
        self.growth.visit(&mut Cursor::new(self.network.borrow(), &self.rules), node)
    }

    /// Visits open nodes in the method's order until the search ends or `go_on` says no. It is
    /// asked before each visit.
    pub fn search(&mut self, mut go_on: impl FnMut(&Progress) -> bool) -> Result<(), SearchError> {
        let (mut cursor, growth) =
            (Cursor::new(self.network.borrow(), &self.rules), &mut self.growth);
        while !growth.is_finished(self.rules.setup.method)
            && let Some(&(_, node)) = growth.open.first()
            && go_on(&growth.progress())
            && !growth.must_stop(growth.store.len())
        {
            growth.visit(&mut cursor, node)?;
        }
        Ok(())
    }

    /// Searches until the end or a limit, which it returns. With `wcet_only`, a WCET of ∞ ends it.
    pub fn complete(
        &mut self,
        control: &Control,
        wcet_only: bool,
    ) -> Result<Option<Stop>, SearchError> {
        self.growth.brake = Some(Brake { meter: control.meter(), stopped: None });
        let searched = self.search(|progress| !(wcet_only && progress.unbounded));
        let stopped = self.growth.brake.take().and_then(|brake| brake.stopped);
        searched.map(|()| stopped)
    }

    /// The successor by this step, for which the node is expanded if need be.
    pub fn follow(&mut self, node: NodeId, step: &Step) -> Result<Option<NodeId>, SearchError> {
        self.expand(node)?;
        Ok(self.children(node).find(|&child| self.step(child) == Some(step)))
    }

    /// Expands the nodes that a concrete run passes, and returns them: the initial one, and one
    /// for each step with edges. The list ends early where the graph does, as at a goal.
    pub fn follow_run(&mut self, run: &Run) -> Result<Vec<NodeId>, SearchError> {
        let delayed = run.measured_from > 0 && self.roots().any(|root| !self.initial(root).starts);
        let start = Initial { locations: run.initial.clone(), starts: !delayed };
        let by_locations = |root: &NodeId| self.initial(*root).locations == start.locations;
        let root = self
            .roots()
            .find(|&root| self.initial(root) == start)
            .or_else(|| self.roots().find(by_locations));
        let mut nodes: Vec<NodeId> = root.into_iter().collect();
        let mut cursor = Cursor::<i64>::new(self.network.borrow(), &self.rules);
        let mut clocks = vec![Time::default(); self.network.borrow().clocks.len()];
        for (position, timed) in run.steps.iter().enumerate() {
            clocks.iter_mut().for_each(|value| *value += timed.delay);
            let Some(&node) = nodes.last().filter(|_| !timed.firings.is_empty()) else { continue };
            self.growth.expand(&mut cursor, node)?;
            cursor.enter(&self.growth.store, node)?;
            let starts = delayed && position + 1 == run.measured_from;
            let ordinal = |child: &NodeId| self.growth.store.record(*child).ordinal as usize;
            let next = self.growth.graph[index(node)].children.clone().map(NodeId).find(|child| {
                let step = cursor.stepper.step(ordinal(child));
                (&step.firings, step.starts) == (&timed.firings, starts)
                    && cursor.stepper.guard(ordinal(child)).iter().all(|it| it.holds_at(&clocks))
            });
            let Some(next) = next else { break };
            cursor.take(Some(node), ordinal(&next))?;
            for set in cursor.stepper.assignments() {
                let from = set.source.map_or(Time::default(), |source| clocks[source.index()]);
                clocks[set.clock.index()] = from + i128::from(set.value);
            }
            nodes.push(next);
        }
        Ok(nodes)
    }

    /// The present extent of the graph, to come back to.
    pub fn mark(&self) -> Mark {
        self.growth.mark()
    }

    /// Undoes every expansion since the mark. Doing them again gives the same node numbers.
    pub fn rewind(&mut self, mark: Mark) {
        self.growth.rewind(mark, self.rules.setup.method);
    }
}

type Graph = DiGraph<Node, Link>;
