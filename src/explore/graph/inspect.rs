//! What a reader can ask about one node.

use std::borrow::Borrow;

use super::{NodeId, Status, ZoneGraph};
use crate::dbm::{Matrix, Origin, Star, Zone};
use crate::explore::evidence::{Aim, Replay, Route, disabled};
use crate::explore::extremes::reading;
use crate::explore::{Disabled, Evidence, SearchError, Stuck};
use crate::model::{ClockId, End, Formula, Machine, Network};
use crate::semantics::{Method, Rules, Run, Stepper, can_hold};

/// The longest path that is replayed to find a node's stuck values, which must be quick.
const LONGEST_REPLAY: usize = 3_000;

/// What cannot happen in a node.
#[derive(Clone, Debug)]
pub struct Obstacles {
    /// The edges that fire nowhere in the zone.
    pub disabled: Vec<Disabled>,
    /// The clock values from which no step is possible, if the path to the node has some.
    pub stuck: Option<Stuck>,
    /// Whether `stuck` was looked for. It is not at the end of a very long path.
    pub complete: bool,
}

impl<N: Borrow<Network>> ZoneGraph<N> {
    /// The clocks of [`Self::matrix`], from index 1. Clocks that nothing reads are left out.
    pub fn clocks(&self) -> &[ClockId] {
        self.rules.read_clocks()
    }

    /// The name at each index of [`Self::matrix`]: `0`, the clocks, and `δ`.
    pub fn names(&self) -> Vec<String> {
        let clocks = self.clocks().iter().map(|it| self.network().clocks[it.index()].name.as_str());
        std::iter::once("0").chain(clocks).chain(["δ"]).map(String::from).collect()
    }

    /// A node's discrete state. One more cell follows the network's, which is 1 if δ runs.
    pub fn cells(&self, node: NodeId) -> Vec<i32> {
        self.growth.store.cells(node)
    }

    /// A number that nodes share just if their discrete states are equal.
    pub fn state_key(&self, node: NodeId) -> u32 {
        self.growth.store.record(node).state
    }

    /// The limits on `0 − δ` and on `δ − 0`. Both are ∞ before δ starts.
    pub fn delta(&self, node: NodeId) -> (Star, Star) {
        let zone = self.growth.store.view(node);
        (zone.column[0], zone.row[0])
    }

    /// Whether the pump changed the node.
    pub fn is_pumped(&self, node: NodeId) -> bool {
        !self.growth.pump.pumpings(node).is_empty()
    }

    /// A node's zone. An inactive clock has any value.
    pub fn matrix(&self, node: NodeId) -> Matrix {
        Matrix::of(&self.full_zone(node))
    }

    /// For each index of [`Self::matrix`]: whether its value can still matter in this node.
    pub fn active(&self, node: NodeId) -> Vec<bool> {
        let active = self.rules.active_clocks(&self.cells(node));
        let clocks = self.clocks().iter().map(|clock| active.binary_search(clock).is_ok());
        std::iter::once(true).chain(clocks).chain([true]).collect()
    }

    /// The stored zone, with the inactive clocks put back.
    pub(super) fn full_zone(&self, node: NodeId) -> Zone<i64> {
        let stored = self.growth.store.zone(node);
        if stored.dim() == self.clocks().len() + 1 {
            return stored;
        }
        let (active, mut next) = (self.active(node), 0..);
        let active = &active[..active.len() - 1];
        let index = |&active: &bool| if active { next.next().unwrap_or(0) } else { 0 };
        let origins: Vec<_> =
            active.iter().map(index).map(|index| Origin { index, offset: 0 }).collect();
        let mut full = stored.clone();
        full.gather(&stored, &origins);
        (0..active.len()).filter(|&k| !active[k]).for_each(|k| full.free(k));
        full
    }

    fn route(&self, node: NodeId) -> Result<Route, SearchError> {
        Ok(Route::to(node, &self.growth.store, Some(&self.growth.pump), self.cursor())?)
    }

    /// Why edges are disabled in a node, and which of its clock values are stuck.
    pub fn obstacles(&self, node: NodeId) -> Result<Obstacles, SearchError> {
        let mut obstacles = Obstacles { disabled: Vec::new(), stuck: None, complete: true };
        let mut cursor = self.cursor();
        cursor.enter(&self.growth.store, node)?;
        if cursor.stepper.has_arrived() {
            return Ok(obstacles);
        } else if self.depth(node) > LONGEST_REPLAY {
            let zone = cursor.stepper.source_after_delay();
            obstacles.disabled = disabled(&mut cursor.stepper, &zone)?;
            return Ok(Obstacles { complete: false, ..obstacles });
        }
        // Extrapolation adds values that may be stuck though no real one is, so replay the path.
        let route = self.route(node)?;
        let mut replay = Replay::along(self.network(), &self.rules, &route.initial, &route.steps)?;
        replay.stepper.enter(&replay.cells, &replay.zone)?;
        obstacles.disabled = disabled(&mut replay.stepper, &replay.zone)?;
        obstacles.stuck = replay.get_stuck(vec![replay.zone.clone()])?;
        Ok(obstacles)
    }

    /// The earliest concrete run to a node.
    pub fn run_to(&self, node: NodeId) -> Result<Run, SearchError> {
        Ok(self.route(node)?.example(self.network(), &self.rules, None)?.run)
    }

    /// The fastest or slowest run to a node, or the cause if δ is unbounded there. Under a method
    /// other than `exact` it is about the node's path, whatever the method claims.
    pub fn evidence(&self, node: NodeId, end: End) -> Result<Evidence, SearchError> {
        let (route, network) = (self.route(node)?, self.network());
        let entry = match self.method() {
            Method::Exact => reading(&self.growth.store.zone(node), end),
            _ => reading(
                &Replay::along(network, &self.rules, &route.initial, &route.steps)?.zone,
                end,
            ),
        };
        if self.cells(node).last() != Some(&1) {
            return Err(SearchError::Refused("δ has not started in this node".into()));
        }
        route.explain(network, &self.rules, &Aim { end, among: None, entry })
    }

    /// A test of nodes against a formula. It holds if some run along the node's path meets it.
    pub fn matcher(&self, formula: Formula) -> Matcher {
        let mut setup = self.rules.setup.clone();
        setup.observe(&formula);
        let by_cells = matches!(formula, Formula::Test { .. });
        Matcher { rules: (!by_cells).then(|| Rules::new(self.network(), setup)), formula }
    }

    /// Whether a node passes a test from [`Self::matcher`].
    pub fn matches(&self, matcher: &Matcher, node: NodeId) -> Result<bool, SearchError> {
        let (cells, network) = (self.cells(node), self.network());
        // The graph's zones know nothing of the formula's constants, so only the path can tell.
        match &matcher.rules {
            Some(rules) if can_hold(&matcher.formula, &mut Machine::default(), &cells)? => {
                let route = self.route(node)?;
                let mut replay = Replay::along(network, rules, &route.initial, &route.steps)?;
                Ok(!replay.satisfying(Some(&matcher.formula))?.is_empty())
            }
            Some(_) => Ok(false),
            None => Ok(can_hold(&matcher.formula, &mut Machine::default(), &cells)?),
        }
    }

    /// The extreme of δ where the formula holds, over the nodes that the method reads.
    pub(in crate::explore) fn extreme_among(
        &self,
        formula: &Formula,
        end: End,
    ) -> Result<Option<Star>, SearchError> {
        let (mut cursor, mut best) = (self.cursor(), None);
        let mut judge = Stepper::new(self.network(), &self.rules);
        for node in (0..self.len() as u32).map(NodeId) {
            match self.status(node) {
                Status::Covered => continue,
                Status::Infinite if end == End::Sup => return Ok(Some(Star::INFINITE)),
                _ => cursor.enter(&self.growth.store, node)?,
            }
            let ahead = cursor.stepper.source_after_delay();
            let parts = judge.satisfy(cursor.stepper.cells(), &ahead, formula)?;
            best = best.max(parts.iter().map(|part| reading(part, end)).max());
        }
        Ok(best)
    }
}

/// A formula made ready for testing the nodes of one graph.
pub struct Matcher {
    formula: Formula,
    /// Needed only if the formula speaks of clocks or of `deadlock`.
    rules: Option<Rules>,
}
