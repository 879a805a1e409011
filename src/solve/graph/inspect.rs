//! What a reader can ask about one node.

use std::borrow::Borrow;

use super::ZoneGraph;
use crate::dbm::{Matrix, Origin, Star, Zone};
use crate::engine::{Evidence, Stuck};
use crate::explore::{NodeId, Reading, RunBuilder, Status, Trail, reading};
use crate::model::{ClockId, End, Formula, Machine, Network};
use crate::paper::Method;
use crate::semantics::{Disabled, Failure, Product, Rules, Run, Scratch, Setup, State, can_hold};
use crate::solve::{Error, Unsupported};

/// The longest path that is replayed to find a node's stuck values, which must be quick.
const LONGEST_REPLAY: usize = 3_000;

/// What cannot happen in a node.
#[derive(Clone, Debug)]
pub struct Obstacles {
    /// The edges that fire nowhere in the zone.
    pub disabled: Vec<Disabled>,
    /// The clock values from which no step is possible, if the path to the node has some.
    pub stuck: Option<Stuck>,
    /// Whether `stuck` was looked for. It is not at the end of a path that cannot be followed.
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
        self.graph.passed.cells(node)
    }

    /// A number that nodes share just if their discrete states are equal.
    pub fn state_key(&self, node: NodeId) -> u32 {
        self.graph.passed.state_key(node)
    }

    /// The limits on `0 − δ` and on `δ − 0`. Both are ∞ before δ starts.
    pub fn delta(&self, node: NodeId) -> (Star, Star) {
        let zone = self.graph.passed.view(node);
        (zone.column[0], zone.row[0])
    }

    /// Whether the pump changed the node.
    pub fn is_pumped(&self, node: NodeId) -> bool {
        !self.graph.passed.pumpings(node).is_empty()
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
        let stored = self.graph.passed.zone(node);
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

    /// The path to a node, to be made concrete under these rules.
    fn witness<'a>(
        &'a self,
        node: NodeId,
        rules: &'a Rules,
    ) -> Result<RunBuilder<'a>, Unsupported> {
        if self.is_only_safe() {
            return Err(Unsupported::SafeGraph);
        }
        let nodes = self.path(node);
        let steps = nodes[1..].iter().map(|&it| self.step(it).cloned());
        let steps = steps.collect::<Option<_>>().ok_or(Unsupported::PastLeap)?;
        let path = Trail::to(&self.graph.passed, node).with_steps(self.initial(nodes[0]), steps);
        Ok(RunBuilder {
            path,
            product: Product { network: self.network(), rules },
            control: &self.control,
        })
    }

    /// A node's state after all the waiting that it allows.
    pub(super) fn state_ahead(&self, node: NodeId) -> Result<State<i64>, Failure> {
        let State { discrete, zone } = self.state(node)?;
        // A safe zone has had its own kind of delay.
        let ahead = if self.is_only_safe() {
            discrete.within(&zone, &discrete.invariant)
        } else {
            discrete.ahead(&zone)
        };
        Ok(State { zone: ahead.ok_or(Failure::Internal)?, discrete })
    }

    /// Why edges are disabled in a node, and which of its clock values are stuck.
    pub fn obstacles(&self, node: NodeId) -> Result<Obstacles, Error> {
        let state = self.state_ahead(node)?;
        if state.discrete.arrived {
            return Ok(Obstacles { disabled: Vec::new(), stuck: None, complete: true });
        }
        // Extrapolation adds values that may be stuck though no real one is, so follow the path.
        let is_near = self.depth(node) <= LONGEST_REPLAY;
        let Some(Ok(witness)) = is_near.then(|| self.witness(node, &self.rules)) else {
            let disabled = self.product().disabled(&state, &mut Scratch::new(&self.control))?;
            return Ok(Obstacles { disabled, stuck: None, complete: false });
        };
        let mut real = witness.along(&witness.path.steps)?;
        let disabled = real.product.disabled(&real.state, &mut real.scratch)?;
        Ok(Obstacles {
            disabled,
            stuck: real.get_stuck(vec![real.state.zone.clone()])?,
            complete: true,
        })
    }

    /// The earliest concrete run to a node.
    pub fn run_to(&self, node: NodeId) -> Result<Run, Error> {
        if self.is_only_safe() {
            return self.real_run_to(node);
        }
        Ok(self.witness(node, &self.rules)?.example(None)?.run)
    }

    /// The fastest or slowest run to a node, or the cause if δ is unbounded there. Under a method
    /// other than `exact` it is about the node's path, whatever the method claims.
    pub fn evidence(&self, node: NodeId, end: End) -> Result<Evidence, Error> {
        if !self.state(node)?.discrete.running {
            return Err(Unsupported::NotStarted.into());
        }
        let witness = self.witness(node, &self.rules)?;
        let entry = match self.method() {
            Method::Exact => reading(&self.graph.passed.zone(node), end),
            _ => reading(&witness.along(&witness.path.steps)?.state.zone, end),
        };
        Ok(witness.explain(&Reading { end, among: None, entry })?)
    }

    /// A test of nodes against a formula. It holds if some run along the node's path meets it.
    pub fn matcher(&self, formula: Formula) -> Matcher {
        let mut setup = Setup { on_exact_zones: true, ..self.rules.setup.clone() };
        setup.observe(&formula);
        let by_cells = matches!(formula, Formula::Test { .. });
        Matcher { rules: (!by_cells).then(|| Rules::new(self.network(), setup)), formula }
    }

    /// Whether a node passes a test from [`Self::matcher`].
    pub fn matches(&self, matcher: &Matcher, node: NodeId) -> Result<bool, Error> {
        let possible = can_hold(&matcher.formula, &mut Machine::default(), &self.cells(node));
        match (&matcher.rules, possible.map_err(Failure::from)?) {
            // The graph's zones know nothing of the formula's constants, so only the path can tell.
            (Some(rules), true) => {
                let witness = self.witness(node, rules)?;
                Ok(!witness
                    .along(&witness.path.steps)?
                    .satisfying(Some(&matcher.formula))?
                    .is_empty())
            }
            (_, possible) => Ok(possible),
        }
    }

    /// The extreme of δ where the formula holds, over the nodes that the method reads.
    pub(in crate::solve) fn extreme_among(
        &self,
        formula: &Formula,
        end: End,
    ) -> Result<Option<Star>, Error> {
        let (mut scratch, mut best) = (Scratch::new(&self.control), None);
        for node in (0..self.len() as u32).map(NodeId) {
            let parts = match self.status(node) {
                Status::Covered => continue,
                Status::Infinite if end == End::Sup => return Ok(Some(Star::INFINITE)),
                _ => self.product().satisfy(&self.state_ahead(node)?, formula, &mut scratch)?,
            };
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
