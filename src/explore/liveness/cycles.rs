//! Decides whether some run takes steps for ever, mostly at the cost of reachability.
//!
//! A breadth-first search builds the zone graph with subsumption, and keeps its edges. Every run
//! follows those edges, so a node from which they reach no cycle has no endless run. A cycle of
//! them may be an artefact of subsumption, so a depth-first search decides the nodes that reach one.
//! It also gets a small share of the time from the start, to find a lasso in a graph too large to build.

use std::time::Instant;

use super::depth_first::{DepthFirst, Explored, Lasso};
use crate::dbm::Width;
use crate::engine::Plan;
use crate::explore::passed::{NodeId, Subsumption};
use crate::explore::search::{Observer, Search};
use crate::limits::{Setting, Shortcut};
use crate::semantics::{Discrete, Halt, TransitionSystem};

/// The nodes that the depth-first search may store at once, and its share of the others.
const HEAD_START: usize = 500;
const SHARE: usize = 16;

/// A search for cycles.
pub struct Cycles<'a, W: Width> {
    pub search: Search<'a, W>,
    depth_first: DepthFirst<'a, W>,
    may_cycle: Option<Vec<bool>>,
    plan: &'a Plan<'a>,
}

impl<'a, W: Width> Cycles<'a, W> {
    /// Looks for reachable cycles whose states are all `inside`. The zones carry no asterisks.
    pub fn new(
        system: &'a dyn TransitionSystem<W>,
        inside: &'a (dyn Fn(&Discrete) -> bool + Sync),
        plan: &'a Plan<'a>,
    ) -> Self {
        let mut search = Search::planned(system, Subsumption::needed_by(system.product()), plan);
        search.track(inside);
        Self {
            search,
            depth_first: DepthFirst::new(system, inside, plan.control),
            may_cycle: None,
            plan,
        }
    }

    /// A lasso, unless there is none. The observer is shown every node on the way, some twice.
    /// Further calls give other lassos, though not all.
    pub fn next(&mut self, observer: &mut dyn Observer<W>) -> Result<Option<Lasso>, Halt> {
        Ok(self.advance(usize::MAX, observer)?.flatten())
    }

    /// Like [`Self::next`], but `None` if about `nodes` are stored before the answer is known.
    pub fn advance(
        &mut self,
        nodes: usize,
        observer: &mut dyn Observer<W>,
    ) -> Result<Option<Option<Lasso>>, Halt> {
        while self.search.stored() < nodes || self.may_cycle.is_some() {
            let (search, may_cycle) = (&self.search, self.may_cycle.as_deref());
            let explored =
                Explored { passed: &search.passed, entries: &search.frontier.entries, may_cycle };
            let budget = match may_cycle {
                Some(_) => usize::MAX,
                None if self.plan.setting(Shortcut::CyclePruning) == Setting::Forced => 0,
                None => HEAD_START + search.stored() / SHARE,
            };
            let lasso = self.depth_first.advance(&explored, budget, observer)?;
            if lasso.is_some() || may_cycle.is_some() {
                return Ok(Some(lasso));
            }
            let stored = search.stored();
            if !self.search.advance(stored + stored / 4 + 1, observer)? {
                let (started, mut may_cycle) = (Instant::now(), self.reach_a_cycle());
                if !self.plan.applies(Shortcut::CyclePruning) {
                    may_cycle.fill(true);
                }
                let cleared =
                    self.search.passed.nodes().filter(|it| !may_cycle[it.index()]).count();
                self.plan.tally(Shortcut::CyclePruning, |it| {
                    (it.acts, it.time) = (it.acts + cleared as u64, it.time + started.elapsed());
                });
                self.may_cycle = Some(may_cycle);
            }
        }
        Ok(None)
    }

    /// By node: whether a cycle of edges can be reached from it. Repeatedly removes the nodes
    /// without successors.
    fn reach_a_cycle(&mut self) -> Vec<bool> {
        let (mut edges, passed) =
            (std::mem::take(&mut self.search.frontier.edges), &self.search.passed);
        let count = passed.id_limit();
        // The node that took another's place stands for all its successors.
        edges.retain(|edge| passed.subsumed_by(edge.0).is_none());
        edges.extend(
            (0..count as u32).map(NodeId).filter_map(|it| Some((it, passed.subsumed_by(it)?))),
        );

        // The sources of the edges into a node, as a list that is linked through the edges.
        const END: u32 = u32::MAX;
        let (mut out_degree, mut first_in) = (vec![0u32; count], vec![END; count]);
        for (index, (from, to)) in edges.iter_mut().enumerate() {
            out_degree[from.index()] += 1;
            to.0 = std::mem::replace(&mut first_in[to.index()], index as u32);
        }
        let mut ends: Vec<usize> = (0..count).filter(|&node| out_degree[node] == 0).collect();
        while let Some(node) = ends.pop() {
            let mut next = first_in[node];
            while let Some(&(from, NodeId(after))) = edges.get(next as usize) {
                out_degree[from.index()] -= 1;
                ends.extend((out_degree[from.index()] == 0).then_some(from.index()));
                next = after;
            }
        }
        out_degree.into_iter().map(|degree| degree > 0).collect()
    }
}
