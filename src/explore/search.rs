//! The batch search: stores each new node that no other covers, and hands it to the caller.

use std::collections::{BTreeMap, VecDeque};

use super::control::Meter;
use super::evidence::Route;
use super::pump::Pump;
use super::store::{Cursor, NodeId, Record, Shelves, Store};
use super::{Control, SearchError, Stop};
use crate::dbm::{Parts, Star, Width};
use crate::model::Network;
use crate::semantics::{Failure, Rules, Stepper};

/// The nodes that wait for expansion: the largest key first, and the oldest among equals.
#[derive(Default)]
struct Waiting {
    queues: BTreeMap<Star, VecDeque<NodeId>>,
    len: usize,
}

impl Waiting {
    #[inline]
    fn push(&mut self, key: Star, node: NodeId) {
        self.queues.entry(key).or_default().push_back(node);
        self.len += 1;
    }

    #[inline]
    fn pop(&mut self) -> Option<(Star, NodeId)> {
        loop {
            let mut first = self.queues.last_entry()?;
            if let Some(node) = first.get_mut().pop_front() {
                self.len -= 1;
                return Some((*first.key(), node));
            }
            first.remove();
        }
    }
}

/// A search of the zone graph. With a column it goes earliest first, and otherwise breadth first.
pub struct Search<'a, W: Width> {
    cursor: Cursor<'a, W>,
    store: Store<W>,
    shelves: Shelves<W>,
    pump: Option<Pump>,
    waiting: Waiting,
    /// By node: whether a newer one covers it.
    superseded: Vec<bool>,
    meter: Meter,
    /// The node being expanded, and the steps of it that remain.
    parent: Option<NodeId>,
    ordinals: std::ops::Range<usize>,
    horizon: Option<Star>,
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
            meter: control.meter(),
            parent: None,
            horizon: None,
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
                let queued = waiting.len * 2 * size_of::<NodeId>() + store.len();
                store.bytes() + shelves.bytes() + pump.as_ref().map_or(0, Pump::bytes) + queued
            };
            if let Err(stop) = meter.check(store.len(), held) {
                self.stopped = Some(stop);
                return Ok(None);
            }
            if !self.cursor.take(self.parent, ordinal).map_err(|it| self.blame(self.parent, it))? {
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
            let (key, node) = self.waiting.pop()?;
            if self.horizon.is_some_and(|horizon| key <= horizon) {
                return None;
            } else if self.superseded[node.index()] {
                continue;
            }
            let (store, state) = (&self.store, self.store.record(node).state);
            let newer =
                || self.shelves.coverer(store, state, &store.view(node), Parts::BOTH, Some(node));
            if !self.shelves.is_crowded(state) || newer().is_none() {
                return Some(node);
            }
        }
    }

    /// Stores the stepper's target unless it is covered.
    #[inline]
    fn file(&mut self, ordinal: usize) -> Result<Option<NodeId>, SearchError> {
        let state = self.cursor.intern_state(&mut self.store);
        self.cursor.pack();
        if self
            .shelves
            .coverer(&self.store, state, &self.cursor.view(), Parts::BOTH, None)
            .is_some()
        {
            return Ok(None);
        }
        let dots = self.store.intern_dots(self.cursor.view().dots);
        let record = Record::new(state, dots, self.parent, ordinal);
        if let Some(pump) = &mut self.pump {
            pump.note(&self.cursor.stepper, &record);
            let pumped = pump.apply(&self.store, &mut self.cursor.stepper, &record);
            pumped.map_err(|it| self.blame(self.parent, it))?;
        }
        let zone = self.cursor.view();
        check_range(zone.row.first().or(zone.column.first()))?;
        self.shelves.evict(&self.store, state, &zone, |old| self.superseded[old.index()] = true);
        let node = self.store.push(record, self.cursor.stepper.zone());
        self.shelves.insert(&self.store, node);
        self.superseded.push(false);
        if !self.cursor.stepper.has_arrived() {
            self.waiting.push(zone.column.first().copied().unwrap_or(Star::ZERO), node);
        }
        Ok(Some(node))
    }

    /// In a search with a column: ends it once every waiting node is at least as late as this
    /// limit on `0 − δ`.
    pub fn set_horizon(&mut self, limit: Star) {
        self.horizon = Some(limit);
    }

    /// The stepper, whose target is the node that was last returned.
    #[inline]
    pub fn stepper(&self) -> &Stepper<'a, W> {
        &self.cursor.stepper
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
        Ok(Route::to(node, &self.store, self.pump.as_ref(), self.stepper())?)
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
