//! A stepper that reads its sources from a store and packs its targets for it.

use super::{Key, NodeId, Store};
use crate::dbm::{Demand, Entry, View, Width};
use crate::explore::SearchError;
use crate::model::Network;
use crate::semantics::{Failure, Initial, Rules, Step, Stepper};

/// Moves between stored nodes. It touches only the cells that differ between them.
pub struct Cursor<'a, W: Width> {
    pub stepper: Stepper<'a, W>,
    /// The packed source, or empty if the stepper's cells do not come from one.
    source: Vec<u64>,
    target: Vec<u64>,
    dots: Vec<Entry<W>>,
}

impl<'a, W: Width> Cursor<'a, W> {
    /// A cursor at no node.
    pub fn new(network: &'a Network, rules: &'a Rules) -> Self {
        Self { stepper: Stepper::new(network, rules), source: vec![], target: vec![], dots: vec![] }
    }

    /// Makes a stored node the stepper's source.
    #[inline]
    pub fn enter(&mut self, store: &Store<W>, node: NodeId) -> Result<(), Failure> {
        let (packed, view) = (store.states.get(store.record(node).state), store.view(node));
        self.stepper.enter_with(
            |cells| {
                store.codec.unpack(&self.source, packed, cells);
                packed.clone_into(&mut self.source);
            },
            |zone, dim| zone.unpack(dim, view.dots, view.row, view.column),
        )
    }

    /// Call before the stepper is given cells that do not come from [`Self::enter`].
    pub fn leave(&mut self) {
        self.source.clear();
    }

    /// Computes a successor of the entered node, or with no `parent` an initial node.
    #[inline]
    pub fn take(&mut self, parent: Option<NodeId>, ordinal: usize) -> Result<bool, Failure> {
        if parent.is_some() {
            return self.stepper.take(ordinal, &mut ());
        }
        self.leave();
        self.stepper.take_initial(&self.stepper.initial(ordinal))
    }

    /// The number of the stepper's current discrete state, which is added if it is new.
    #[inline]
    pub fn intern_state(&mut self, store: &mut Store<W>) -> u32 {
        let cells = self.stepper.cells();
        self.target.clone_from(&self.source);
        if self.source.is_empty() {
            self.target.resize(store.codec.words(), 0);
            (0..cells.len()).for_each(|cell| store.codec.set(&mut self.target, cell, cells[cell]));
        } else {
            let written = self.stepper.written();
            written.for_each(|cell| store.codec.set(&mut self.target, cell, cells[cell]));
        }
        store.states.intern(&self.target)
    }

    /// Packs the dots of the target for [`Self::view`].
    #[inline]
    pub fn pack(&mut self) {
        self.stepper.zone().pack(&mut self.dots);
    }

    /// The target's zone in the stored form.
    #[inline]
    pub fn view(&self) -> View<'_, W> {
        let zone = self.stepper.zone();
        View { dots: &self.dots, row: zone.row(), column: zone.column() }
    }

    /// What a stored node must include to simulate the packed target.
    #[inline]
    pub fn key<'d>(&self, demand: &'d mut Demand<W>) -> Key<'d, W> {
        Key::new(demand.of(&self.view(), self.stepper.frame().ceilings()))
    }

    /// The initial state and the steps that lead to a node.
    pub fn trail(
        &mut self,
        store: &Store<W>,
        node: NodeId,
    ) -> Result<(Initial, Vec<Step>), Failure> {
        let path = store.path(node);
        let initial = self.stepper.initial(store.record(path[0]).ordinal as usize);
        let steps = path.windows(2).map(|pair| {
            self.enter(store, pair[0])?;
            Ok(self.stepper.step(store.record(pair[1]).ordinal as usize))
        });
        Ok((initial, steps.collect::<Result<_, Failure>>()?))
    }

    /// A failure at a node, with the steps that led there.
    #[cold]
    pub fn blame(&self, store: &Store<W>, node: Option<NodeId>, failure: Failure) -> SearchError {
        SearchError::from(failure).after(self.steps_to(store, node))
    }

    /// A failure of [`Self::take`]. One in the target, as of its invariant, comes after the step.
    #[cold]
    pub fn blame_step(
        &self,
        store: &Store<W>,
        parent: Option<NodeId>,
        failure: Failure,
    ) -> SearchError {
        let mut steps = self.steps_to(store, parent);
        steps.extend(self.stepper.step_taken());
        SearchError::from(failure).after(steps)
    }

    fn steps_to(&self, store: &Store<W>, node: Option<NodeId>) -> Vec<Step> {
        let mut fresh = Self::new(self.stepper.network(), self.stepper.rules());
        let trail = node.and_then(|node| fresh.trail(store, node).ok());
        trail.map_or_else(Vec::new, |(_, steps)| steps)
    }
}
