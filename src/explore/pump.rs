//! The pump: finds the row entries that a cycle makes grow for ever, and sets them to ∞.
//!
//! With the dots fixed, one lap maps the row by `new[j] = min over k of (old[k] + c[k][j])`. An
//! entry that depends only on entries that grew will grow on every further lap. One that also
//! depends on an entry that stands still is capped by it.

use super::passed::{Candidate, Loaded, NodeId, Passed, Pumping};
use crate::dbm::{Star, Width, Zone};
use crate::limits::Control;
use crate::model::ClockId;
use crate::semantics::{Evaluator, Failure, State, Successor, TransitionSystem};

/// The ancestors that are tried at most depths. Trying few only delays a pump.
const NEAREST: u32 = 48;

fn has(bits: &[u64], clock: ClockId) -> bool {
    bits[clock.index() / 64] >> (clock.index() % 64) & 1 == 1
}

fn add(bits: &mut [u64], clock: ClockId) {
    bits[clock.index() / 64] |= 1 << (clock.index() % 64);
}

/// The pump over one passed list. It only reads, so threads can share it.
#[derive(Clone, Copy)]
pub struct Pump<'a, W: Width> {
    pub system: &'a dyn TransitionSystem<W>,
    pub passed: &'a Passed<W>,
    pub control: &'a Control,
}

impl<W: Width> Pump<'_, W> {
    /// Notes in a candidate how it was reached. Every node of the list needs that.
    #[inline]
    pub fn note(&self, successor: &Successor<W>, new: &mut Candidate<W>) {
        let (arrival, words) =
            (&mut new.arrival, self.system.product().network.clocks.len() / 64 + 1);
        arrival.depth = new.parent.map_or(0, |parent| self.passed.arrival(parent).0 + 1);
        arrival.pumpings.clear();
        arrival.footprint.clear();
        arrival.footprint.resize(2 * words, 0);
        let (resets, upper) = arrival.footprint.split_at_mut(words);
        successor.assignments.iter().for_each(|set| add(resets, set.clock));
        let invariant =
            successor.state.discrete.invariant.iter().filter(|it| !has(resets, it.clock));
        let bounds = successor.transition.guard.iter().chain(invariant);
        bounds.filter(|atom| atom.relation.is_upper()).for_each(|atom| add(upper, atom.clock));
    }

    /// Pumps a state and its candidate, which has been noted, until no ancestor changes them.
    #[inline]
    pub fn apply(&self, state: &mut State<W>, new: &mut Candidate<W>) -> Result<(), Failure> {
        let depth = new.arrival.depth;
        let reach = self.passed.shallowest(new).map_or(0, |least| depth.saturating_sub(least));
        // Walking all the way only when the depth doubles keeps a long chain linear.
        let reach = if depth.is_power_of_two() { reach } else { reach.min(NEAREST) };
        while reach > 0
            && new.row.iter().any(|entry| entry.is_finite())
            && let Some(pumping) = self.find(state, new, reach as usize)?
        {
            state.zone.release(&pumping.entries);
            new.row.copy_from_slice(state.zone.row());
            new.arrival.pumpings.push(pumping);
        }
        Ok(())
    }

    fn find(
        &self,
        state: &State<W>,
        new: &Candidate<W>,
        reach: usize,
    ) -> Result<Option<Pumping>, Failure> {
        let (passed, zone) = (self.passed, &state.zone);
        let Some((parent, key)) = new.parent.zip(passed.dots_key_of(new)) else { return Ok(None) };
        let ancestors = (1..=reach).zip(passed.lineage(parent));
        let mut capped = Capped::new(new, passed.lineage(parent).map(|it| passed.arrival(it).1));
        for (length, ancestor) in ancestors.filter(|(_, it)| passed.dots_key(*it) == key) {
            self.control.check()?;
            let Some(mut growing) = grown(passed.view(ancestor).row, zone) else { continue };
            if self.system.copies_clocks() {
                growing = self.survivors(ancestor, (parent, new.ordinal), growing)?;
            } else {
                let (capped, clocks) = (capped.over(length), state.discrete.clocks.ids().iter());
                if clocks.zip(&growing[1..]).any(|(&clock, &grows)| !grows && has(capped, clock)) {
                    continue;
                }
            }
            let finite = |&j: &usize| growing[j] && zone.row()[j].is_finite();
            let entries: Vec<_> = (0..zone.dim()).filter(finite).collect();
            if !entries.is_empty() {
                return Ok(Some(Pumping { ancestor, length, entries }));
            }
        }
        Ok(None)
    }

    /// The slower test, which also holds where a cycle copies clocks. It takes the lap from
    /// `ancestor` to a successor of `parent` again, with the growing entries at ∞, and drops those
    /// that come out finite.
    pub fn survivors(
        &self,
        ancestor: NodeId,
        (parent, ordinal): (NodeId, u32),
        mut growing: Vec<bool>,
    ) -> Result<Vec<bool>, Failure> {
        let between = self.passed.lineage(parent).take_while(|&it| it != ancestor);
        let mut lap: Vec<_> =
            [ordinal].into_iter().chain(between.map(|it| self.passed.ordinal(it))).collect();
        lap.reverse();
        let (mut evaluator, mut loaded) = (Evaluator::new(self.control), Loaded::default());
        let start =
            self.passed.load(ancestor, self.system.product(), &mut evaluator, &mut loaded)?;
        loop {
            let mut start = start.clone();
            start.zone.release(&(0..growing.len()).filter(|&j| growing[j]).collect::<Vec<_>>());
            let end = self.system.retrace(Some(start), &lap, self.control, &mut |_| Ok(()))?;
            let still =
                growing.iter().zip(end.zone.row()).map(|(&grows, it)| grows && !it.is_finite());
            let still: Vec<bool> = still.collect();
            if still == growing {
                return Ok(growing);
            }
            growing = still;
        }
    }
}

/// The clocks whose values at an ancestor are bounded from above on the way to a new node.
struct Capped<'a, I> {
    clocks: Vec<u64>,
    /// The footprints of the steps that have not been walked yet, the latest first.
    steps: std::iter::Chain<std::iter::Once<&'a [u64]>, I>,
    walked: usize,
}

impl<'a, I: Iterator<Item = &'a [u64]>> Capped<'a, I> {
    fn new<W: Width>(new: &'a Candidate<W>, earlier: I) -> Self {
        let steps = std::iter::once(&new.arrival.footprint[..]).chain(earlier);
        Self { clocks: Vec::new(), steps, walked: 0 }
    }

    /// For the ancestor that is `length` steps away, which is further than any before.
    fn over(&mut self, length: usize) -> &[u64] {
        for footprint in self.steps.by_ref().take(length - self.walked) {
            let (resets, upper) = footprint.split_at(footprint.len() / 2);
            self.clocks.resize(resets.len(), 0);
            for (capped, (resets, upper)) in self.clocks.iter_mut().zip(resets.iter().zip(upper)) {
                *capped = (*capped & !resets) | upper;
            }
        }
        self.walked = length;
        &self.clocks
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
