//! The pump: finds the row entries that a cycle makes grow for ever, and sets them to ∞.
//!
//! With the dots fixed, one lap maps the row by `new[j] = min over k of (old[k] + c[k][j])`. An
//! entry that depends only on entries that grew will grow on every further lap. One that also
//! depends on an entry that stands still is capped by it.

use rustc_hash::FxHashMap;

use super::store::{NodeId, Pool, Record, Store};
use crate::dbm::{Star, Width, Zone};
use crate::model::ClockId;
use crate::semantics::{Failure, Stepper};

/// The ancestors that are tried at most depths. A short window only delays a pump.
const WINDOW: u32 = 48;

/// One use of the pump on a node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pumping {
    /// The ancestor at which the cycle starts.
    pub ancestor: NodeId,
    /// The number of steps in the cycle.
    pub length: usize,
    /// The matrix indices whose row entries became ∞.
    pub entries: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Arrival {
    depth: u32,
    /// The step into the node, as a number in `footprints`.
    footprint: u32,
}

/// What the pump remembers of a search. It must be shown every node, in order.
pub struct Pump {
    arrivals: Vec<Arrival>,
    /// Two bit sets over the clocks: those that a step resets, then those that it bounds above.
    footprints: Pool<u64>,
    /// By discrete state: the least depth at which it occurs.
    shallowest: Vec<u32>,
    log: FxHashMap<NodeId, Vec<Pumping>>,
    footprint: Vec<u64>,
    capped: Vec<u64>,
}

fn has(bits: &[u64], clock: ClockId) -> bool {
    bits[clock.index() / 64] >> (clock.index() % 64) & 1 == 1
}

fn add(bits: &mut [u64], clock: ClockId) {
    bits[clock.index() / 64] |= 1 << (clock.index() % 64);
}

impl Pump {
    /// For a network with this many clocks.
    pub fn new(clocks: usize) -> Self {
        let words = clocks.div_ceil(64);
        Self {
            arrivals: Vec::new(),
            footprints: Pool::new(Some(2 * words)),
            shallowest: Vec::new(),
            log: FxHashMap::default(),
            footprint: vec![0; 2 * words],
            capped: vec![0; words],
        }
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        const LOG_ENTRY: usize = 256;
        let lists = size_of_val(&self.arrivals[..]) + size_of_val(&self.shallowest[..]);
        lists + self.footprints.bytes() + self.log.len() * LOG_ENTRY
    }

    /// How a node was pumped, in order.
    pub fn pumpings(&self, node: NodeId) -> &[Pumping] {
        self.log.get(&node).map_or(&[], Vec::as_slice)
    }

    /// Forgets all but the first `len` nodes.
    pub fn truncate(&mut self, len: usize) {
        for node in len..self.arrivals.len() {
            self.log.remove(&NodeId(node as u32));
        }
        self.arrivals.truncate(len);
    }

    /// Takes note of the stepper's target, which is about to be stored as `record`.
    #[inline]
    pub fn note<W: Width>(&mut self, stepper: &Stepper<W>, record: &Record) {
        let depth = record.parent().map_or(0, |parent| self.arrivals[parent.index()].depth + 1);
        self.footprint.fill(0);
        if depth > 0 {
            let (resets, upper) = self.footprint.split_at_mut(self.capped.len());
            stepper.assignments().iter().for_each(|set| add(resets, set.clock));
            let invariant = stepper.frame().invariant().iter().filter(|it| !has(resets, it.clock));
            let bounds = stepper.guard(record.ordinal as usize).iter().chain(invariant);
            bounds.filter(|atom| atom.relation.is_upper()).for_each(|atom| add(upper, atom.clock));
        }
        self.arrivals.push(Arrival { depth, footprint: self.footprints.intern(&self.footprint) });
        if self.shallowest.len() <= record.state as usize {
            self.shallowest.resize(record.state as usize + 1, u32::MAX);
        }
        self.shallowest[record.state as usize] = depth.min(self.shallowest[record.state as usize]);
    }

    /// Pumps the target that was just noted, until no ancestor changes it. Says if one did.
    #[inline]
    pub fn apply<W: Width>(
        &mut self,
        store: &Store<W>,
        stepper: &mut Stepper<W>,
        record: &Record,
    ) -> Result<bool, Failure> {
        let depth = self.arrivals[store.len()].depth;
        let reach = depth - self.shallowest[record.state as usize];
        // Walking all the way only when the depth doubles keeps a long chain linear.
        let reach = if depth.is_power_of_two() { reach } else { reach.min(WINDOW) };
        let mut pumped = false;
        while reach > 0
            && let Some(pumping) = self.find(store, stepper, record, reach as usize)?
        {
            stepper.zone_mut().release(&pumping.entries);
            self.log.entry(NodeId(store.len() as u32)).or_default().push(pumping);
            pumped = true;
        }
        Ok(pumped)
    }

    fn find<W: Width>(
        &mut self,
        store: &Store<W>,
        stepper: &Stepper<W>,
        record: &Record,
        reach: usize,
    ) -> Result<Option<Pumping>, Failure> {
        let (zone, Some(parent)) = (stepper.zone(), record.parent()) else { return Ok(None) };
        if zone.row().iter().all(|entry| !entry.is_finite()) {
            return Ok(None);
        }
        self.capped.fill(0);
        let mut below = store.len();
        for (length, ancestor) in (1..=reach).zip(store.lineage(parent)) {
            let footprint = self.footprints.get(self.arrivals[below].footprint);
            let (resets, upper) = footprint.split_at(self.capped.len());
            for (capped, (resets, upper)) in self.capped.iter_mut().zip(resets.iter().zip(upper)) {
                *capped = (*capped & !resets) | upper;
            }
            below = ancestor.index();
            let known = store.record(ancestor);
            if (known.state, known.dots) != (record.state, record.dots) {
                continue;
            }
            let Some(mut growing) = grown(store.view(ancestor).row, zone) else { continue };
            if stepper.rules().has_copies() {
                growing = survivors(store, stepper, ancestor, record, growing)?;
            } else if (stepper.frame().clocks().iter().zip(&growing[1..]))
                .any(|(&clock, &grows)| !grows && has(&self.capped, clock))
            {
                continue;
            }
            let finite = |&j: &usize| growing[j] && zone.row()[j].is_finite();
            let entries: Vec<_> = (0..zone.dim()).filter(finite).collect();
            if !entries.is_empty() {
                return Ok(Some(Pumping { ancestor, length, entries }));
            }
        }
        Ok(None)
    }
}

/// The row entries that grew since `before`, and that no other entry bounds through a dot. `None`
/// if some entry shrank, or if δ's own bound is not among them.
pub fn grown<W: Width>(before: &[Star], zone: &Zone<W>) -> Option<Vec<bool>> {
    let pairs = || before.iter().zip(zone.row());
    let grew = |(old, new): (&Star, &Star)| !new.is_finite() || old.limit() < new.limit();
    if pairs().any(|(old, new)| old > new) || !grew((&before[0], &zone.row()[0])) {
        return None;
    }
    let grown: Vec<bool> = pairs().map(grew).collect();
    let held = |j: usize| (0..zone.dim()).any(|b| !grown[b] && zone.dot(b, j).is_finite());
    let growing: Vec<bool> = (0..zone.dim()).map(|j| !held(j)).collect();
    growing[0].then_some(growing)
}

/// The slower test, which also holds where a cycle copies clocks: replays the lap from `ancestor`
/// to the node `last` with the growing entries at ∞, and drops those that come out finite.
pub fn survivors<W: Width>(
    store: &Store<W>,
    like: &Stepper<W>,
    ancestor: NodeId,
    last: &Record,
    mut growing: Vec<bool>,
) -> Result<Vec<bool>, Failure> {
    let between = last.parent().into_iter().flat_map(|parent| store.lineage(parent));
    let mut lap: Vec<u32> = vec![last.ordinal];
    lap.extend(between.take_while(|&it| it != ancestor).map(|it| store.record(it).ordinal));
    let mut stepper = Stepper::<W>::new(like.network(), like.rules());
    loop {
        let mut zone = store.zone(ancestor);
        zone.release(&(0..growing.len()).filter(|&j| growing[j]).collect::<Vec<_>>());
        let mut cells = store.cells(ancestor);
        for &ordinal in lap.iter().rev() {
            stepper.enter(&cells, &zone)?;
            if !stepper.take(ordinal as usize, &mut ())? {
                return Ok(vec![false; growing.len()]);
            }
            zone.clone_from(stepper.zone());
            cells.copy_from_slice(stepper.cells());
        }
        let still =
            growing.iter().zip(zone.row()).map(|(&grows, entry)| grows && !entry.is_finite());
        let still: Vec<bool> = still.collect();
        if still == growing {
            return Ok(growing);
        }
        growing = still;
    }
}
