//! The batch search: stores each new node that no other covers, and hands it to the caller.

use super::control::Meter;
use super::evidence::Route;
use super::pump::Pump;
use super::store::{Cursor, Key, NodeId, Record, Shelves, Store};
use super::strides::Strides;
use super::waiting::Waiting;
use super::{Control, SearchError, Stop};
use crate::dbm::{Demand, Parts, Star, Width};
use crate::model::{Formula, Network};
use crate::semantics::{Failure, Rules, Stepper};

/// A search of the zone graph. With a column it goes earliest first, and otherwise breadth first.
pub struct Search<'a, W: Width> {
    cursor: Cursor<'a, W>,
    store: Store<W>,
    shelves: Shelves<W>,
    pump: Option<Pump>,
    waiting: Waiting,
    strides: Strides,
    /// By node: whether a newer one covers it.
    superseded: Vec<bool>,
    demand: Demand<W>,
    meter: Meter,
    /// The node being expanded, its distance from the start, and the steps of it that remain.
    parent: Option<NodeId>,
    distance: u64,
    ordinals: std::ops::Range<usize>,
    horizon: Star,
    stopped: Option<Stop>,
}

impl<'a, W: Width> Search<'a, W> {
    /// A search that has found nothing yet. It carries the row or the column, not both.
    pub fn new(
        network: &'a Network,
        rules: &'a Rules,
        control: &Control,
    ) -> Result<Self, SearchError> {
        let (cursor, parts) = (Cursor::new(network, rules), rules.setup.parts);
        debug_assert!(parts != Parts::BOTH);
        Ok(Self {
            ordinals: 0..cursor.stepper.initial_count()?,
            cursor,
            store: Store::new(network, parts),
            shelves: Shelves::new(),
            pump: parts.row.then(|| Pump::new(network.clocks.len())),
            waiting: Waiting::default(),
            superseded: Vec::new(),
            demand: Demand::default(),
            meter: control.meter(),
            strides: Strides::new(network),
            parent: None,
            distance: 0,
            horizon: Star::LEAST,
            stopped: None,
        })
    }

    /// The next new node, which is then the target of [`Self::stepper`]. `None` at the end of the
    /// graph, or at a limit.
    #[inline]
    pub fn next(&mut self) -> Result<Option<NodeId>, SearchError> {
        self.next_seeing(|_, _| ())
    }

    /// Like [`Self::next`], and shows `fired` each step that has a successor, new or not.
    pub fn next_seeing(
        &mut self,
        mut fired: impl FnMut(&Stepper<W>, usize),
    ) -> Result<Option<NodeId>, SearchError> {
        loop {
            let Some(ordinal) = self.ordinals.next() else {
                let Some(node) = self.pop() else { return Ok(None) };
                self.parent = Some(node);
                self.cursor.enter(&self.store, node).map_err(|it| self.blame(Some(node), it))?;
                self.ordinals = 0..self.cursor.stepper.step_count();
                continue;
            };
            let Self { store, shelves, pump, waiting, meter, .. } = self;
            let held = || {
                let queued = waiting.len() * 2 * size_of::<NodeId>() + store.len();
                store.bytes() + shelves.bytes() + pump.as_ref().map_or(0, Pump::bytes) + queued
            };
            if let Err(stop) = meter.check(store.len(), held) {
                self.stopped = Some(stop);
                return Ok(None);
            }
            let taken = self.cursor.take(self.parent, ordinal);
            if !taken.map_err(|it| self.cursor.blame_step(&self.store, self.parent, it))? {
                continue;
            }
            if self.parent.is_some() {
                fired(&self.cursor.stepper, ordinal);
            }
            if let Some(node) = self.file(ordinal)? {
                return Ok(Some(node));
            }
        }
    }

    /// The next waiting node that no newer one covers. Were an older one allowed to excuse it,
    /// nodes could excuse each other in a circle.
    #[inline]
    fn pop(&mut self) -> Option<NodeId> {
        loop {
            let (node, distance) = self.waiting.pop(self.horizon)?;
            if self.superseded[node.index()] {
                continue;
            }
            let (store, state) = (&self.store, self.store.record(node).state);
            let key = || Key::new(store.view(node));
            let newer = || self.shelves.coverer(store, state, &key(), Parts::BOTH, Some(node));
            if !self.shelves.is_crowded(state) || newer().is_none() {
                self.distance = distance;
                return Some(node);
            }
        }
    }

    /// Stores the stepper's target unless a stored node simulates it.
    #[inline]
    fn file(&mut self, ordinal: usize) -> Result<Option<NodeId>, SearchError> {
        let state = self.cursor.intern_state(&mut self.store);
        self.cursor.pack();
        let mut key = self.cursor.key(&mut self.demand);
        if self.shelves.coverer(&self.store, state, &key, Parts::BOTH, None).is_some() {
            return Ok(None);
        }
        let dots = self.store.intern_dots(self.cursor.view().dots);
        let record = Record::new(state, dots, self.parent, ordinal);
        if let Some(pump) = &mut self.pump {
            pump.note(&self.cursor.stepper, &record);
            let pumped = pump.apply(&self.store, &mut self.cursor.stepper, &record);
            if pumped.map_err(|it| self.cursor.blame(&self.store, self.parent, it))? {
                key = self.cursor.key(&mut self.demand);
            }
        }
        let signature = key.signature;
        let zone = self.cursor.view();
        check_range(zone.row.first().or(zone.column.first()))?;

        let stepper = &self.cursor.stepper;
        self.shelves.evict(state, signature, |old| {
            self.superseded[old.index()] =
                zone.simulates(&self.store.view(old), stepper.frame().ceilings());
            self.superseded[old.index()]
        });
        let node = self.store.push(record, stepper.zone());
        self.shelves.insert(&self.store, node, signature);
        self.superseded.push(false);
        if !stepper.has_arrived() {
            let key = match zone.column.first() {
                Some(&earliest) => earliest,
                None if zone.row.is_empty() && stepper.zone().is_universal() => Star::INFINITE,
                None => Star::ZERO,
            };
            let stride = self.parent.map_or(0, |_| self.strides.of(stepper.firings(ordinal)));
            self.waiting.push(key, node, self.distance + stride);
        }
        Ok(Some(node))
    }

    /// In a search with a column: ends it once every waiting node is at least as late as this
    /// limit on `0 − δ`.
    pub fn set_horizon(&mut self, limit: Star) {
        self.horizon = limit;
    }

    /// The stepper, whose target is the node that was last returned.
    #[inline]
    pub fn stepper(&self) -> &Stepper<'a, W> {
        &self.cursor.stepper
    }

    /// Whether the formula holds somewhere in `node`, which was the last to be returned. `judge` is
    /// a second stepper, as this one is in the middle of an expansion.
    pub fn holds(
        &self,
        judge: &mut Stepper<W>,
        node: NodeId,
        formula: &Formula,
    ) -> Result<bool, SearchError> {
        let found = self.stepper();
        judge
            .holds_somewhere(found.cells(), found.zone(), formula)
            .map_err(|it| self.blame(Some(node), it))
    }

    /// The nodes so far.
    pub fn store(&self) -> &Store<W> {
        &self.store
    }

    /// The limit that ended the search, if one did.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// A failure at a node, with the steps that led there.
    pub fn blame(&self, node: Option<NodeId>, failure: Failure) -> SearchError {
        self.cursor.blame(&self.store, node, failure)
    }

    /// The way to a node.
    pub fn route(&self, node: NodeId) -> Result<Route, SearchError> {
        let cursor = Cursor::new(self.stepper().network(), self.stepper().rules());
        Ok(Route::to(node, &self.store, self.pump.as_ref(), cursor)?)
    }
}

/// Refuses a bound on δ so large that a further step might overflow it.
#[inline]
pub fn check_range(bound: Option<&Star>) -> Result<(), SearchError> {
    const MOST: i64 = 1 << 60;
    match bound.and_then(|bound| bound.limit()) {
        Some(limit) if limit.abs() > MOST => {
            Err(SearchError::Refused(format!("the elapsed time is past the limit of {MOST}")))
        }
        _ => Ok(()),
    }
}
