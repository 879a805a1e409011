//! The matrix after each stage of the step into a node.

use std::borrow::Borrow;

use super::ZoneGraph;
use crate::dbm::Matrix;
use crate::explore::NodeId;
use crate::model::{ClockSet, Network};
use crate::semantics::{Atom, Discrete, Granularity, Product, Rules, Scratch, Stage, State};
use crate::solve::Error;

/// One step, with the matrix after each of its stages.
pub struct Stages {
    pub parent: NodeId,
    /// The parent's zone first. They are indexed as [`ZoneGraph::matrix`] is, and need not be closed.
    pub matrices: Vec<(Stage, Matrix)>,
    pub source: Discrete,
    pub target: Discrete,
    pub guard: Vec<Atom>,
    pub assignments: Vec<ClockSet>,
    /// The ancestors that the pump used.
    pub pumped_by: Vec<NodeId>,
}

impl<N: Borrow<Network>> ZoneGraph<N> {
    /// The stages of the step into a node. An initial node has none.
    pub fn stages(&self, node: NodeId) -> Result<Option<Stages>, Error> {
        let Some((parent, step)) = self.parent(node).zip(self.step(node)) else { return Ok(None) };
        // A reader sees the inactive clocks too.
        let mut setup = self.rules.setup.clone();
        setup.granularity = setup.granularity.max(Granularity::PerLocation);
        let product =
            Product { network: self.network(), rules: &Rules::new(self.network(), setup) };
        let mut scratch = Scratch::new(&self.control);
        let discrete = Discrete { cells: self.cells(parent), ..Discrete::default() };
        let mut from = State { discrete, zone: self.full_zone(parent) };
        product.complete(&mut from.discrete, &mut scratch.target.evaluator)?;

        let (mut matrices, strategy) =
            (vec![(Stage::Source, self.matrix(parent))], &self.graph.strategy);
        let guard = strategy.watch(product, (&from, step), &mut scratch, &mut matrices)?;
        matrices.extend(strategy.pumps().then(|| (Stage::Pump, self.matrix(node))));
        Ok(Some(Stages {
            parent,
            matrices,
            source: from.discrete,
            target: scratch.target.state.discrete,
            guard,
            assignments: scratch.target.evaluator.effects.clocks,
            pumped_by: self.graph.passed.pumpings(node).iter().map(|it| it.ancestor).collect(),
        }))
    }
}
