//! The suprema of several clocks from one search, which reads them off its zones.
//!
//! Each clock is [watched](crate::semantics::Watch): its L is a horizon, up to which extrapolation and
//! simulation keep its upper bound exact. Nothing pumps such a clock, so the search gives up where
//! the clocks multiply the zones, and δ must then stand in for one after another.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::objective::Extremum;
use super::sweep::is_in_long_cycle;
use super::{Loaded, NodeId, Observer, Search, Subsumption, Visit};
use crate::dbm::{Star, Width};
use crate::engine::{Plan, Reason};
use crate::limits::{Control, Shortcut, Stop};
use crate::semantics::{
    Evaluator, Failure, Flow, Halt, Product, Scratch, State, TransitionSystem, Watch,
};

/// A search with fewer nodes is not worth giving up.
const FIRST_LOOK: usize = 512;

/// For each watch of the setup, the supremum of its clock where its formula holds. One that needs a
/// search of its own is [`Stop::Undecided`].
pub fn suprema<W: Width>(
    system: &dyn TransitionSystem<W>,
    plan: &Plan,
) -> Result<Vec<Result<Extremum, Failure>>, Failure> {
    let product = system.product();
    let watches = &product.rules.setup.watches;
    let mut search = Search::planned(system, Subsumption::Simulation, plan);
    let mut readings = Readings { product, watches, best: vec![None; watches.len()] };
    let could_sweep = plan.reason(Shortcut::Sweep) == Some(Reason::SharedSuprema);
    let mut drive = || {
        while search.advance(FIRST_LOOK.max(2 * search.stored()), &mut readings)? {
            if could_sweep && is_in_long_cycle(&search, product)?
                || is_multiplied(&search, product, plan.control)?
            {
                return Err(Halt::Enough);
            }
        }
        Ok(())
    };
    let stopped = match drive() {
        flow @ (Ok(())
        | Err(Halt::Failed(
            Failure::Coarse(_) | Failure::Stopped(Stop::Timeout | Stop::Interrupted),
        ))) => search.conclude(flow)?,
        // A search for one clock may need less room, or end before a run-time error.
        Err(_) => search.conclude(Ok(()))?.or(Some(Stop::Undecided)),
    };
    let extremum = |&best: &Option<(Star, NodeId)>| {
        if best.is_some_and(|(entry, _)| !entry.is_finite()) {
            return Ok(Extremum::at(None, &search, Some(Stop::Undecided)));
        }
        plan.tally(Shortcut::SharedSuprema, |it| it.answers += u64::from(stopped.is_none()));
        Ok(Extremum::at(best, &search, stopped))
    };
    Ok(readings.best.iter().map(extremum).collect())
}

/// Whether the search has cost more than one for each clock would have. Such a search has two
/// copies of the zones that differ in more than what the watches add.
fn is_multiplied<W: Width>(
    search: &Search<W>,
    product: Product,
    control: &Control,
) -> Result<bool, Failure> {
    let enough = search.stored() / (2 * product.rules.setup.watches.len());
    let (mut evaluator, mut loaded) = (Evaluator::new(control), Loaded::default());
    let mut unwatched = FxHashSet::default();
    for node in search.passed.nodes() {
        let State { discrete, zone } =
            search.passed.load(node, product, &mut evaluator, &mut loaded)?;
        let mut hasher = FxBuildHasher.build_hasher();
        discrete.cells.hash(&mut hasher);
        for (i, &clock) in (1..).zip(discrete.clocks.ids()) {
            let most = Star::at_most(product.rules.constants(clock).lower.into());
            let row = (0..zone.dim()).map(|j| zone.dot(i, j).cast());
            let row = row.map(|dot| if dot > most { Star::INFINITE } else { dot });
            row.chain([zone.dot(0, i).cast()]).for_each(|dot| dot.hash(&mut hasher));
        }
        unwatched.insert(hasher.finish());
        if unwatched.len() > enough {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The largest upper bound so far for each watch, with its node. Past the horizon it is ∞.
struct Readings<'a> {
    product: Product<'a>,
    watches: &'a [Watch],
    best: Vec<Option<(Star, NodeId)>>,
}

impl Readings<'_> {
    /// The clock's upper bound where the formula holds, if it is the best so far.
    fn improvement<W: Width>(
        &self,
        watch: usize,
        state: &State<W>,
        scratch: &mut Scratch<W>,
    ) -> Result<Option<Star>, Failure> {
        let (Watch { clock, among }, best) =
            (&self.watches[watch], self.best[watch].map(|it| it.0));
        if !self.product.holds_somewhere(state, among, scratch)? {
            return Ok(None);
        }
        let clocks = &state.discrete.clocks;
        let index = clocks.index(*clock).ok_or(Failure::Internal)?;
        if Some(state.zone.dot(index, 0).cast()) <= best {
            return Ok(None);
        }
        let horizon = Star::at_most(clocks.bounds()[index].lower.into());
        let parts = self.product.satisfy(state, among, scratch)?;
        let top = parts.iter().map(|part| part.dot(index, 0).cast()).max();
        let top = top.map(|top| if top > horizon { Star::INFINITE } else { top });
        Ok(top.filter(|_| top > best))
    }
}

impl<W: Width> Observer<W> for Readings<'_> {
    fn wants(&self, state: &State<W>, scratch: &mut Scratch<W>) -> Result<bool, Failure> {
        for watch in 0..self.watches.len() {
            if self.improvement(watch, state, scratch)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn record(&mut self, visit: &Visit<W>, scratch: &mut Scratch<W>) -> Flow {
        for watch in 0..self.watches.len() {
            if let Some(top) = self.improvement(watch, visit.state, scratch)? {
                self.best[watch] = Some((top, visit.node));
            }
        }
        let is_lost = |best: &Option<(Star, _)>| best.is_some_and(|best| !best.0.is_finite());
        if self.best.iter().all(is_lost) { Err(Halt::Enough) } else { Ok(()) }
    }
}
