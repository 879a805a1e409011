//! The suprema of several clocks from one search, which reads them off its zones.
//!
//! Each clock is [watched](crate::semantics::Watch): its L is a horizon, up to which extrapolation and
//! simulation keep its upper bound exact. Nothing pumps such a clock, so the search gives up where
//! the clocks multiply the zones, and δ must then stand in for one after another.

use std::hash::{BuildHasher, Hash, Hasher};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::objective::{Extremum, Pursuits};
use super::sweep::is_in_long_cycle;
use super::{Loaded, Search, Subsumption};
use crate::dbm::{Star, Width};
use crate::engine::{Plan, Reason};
use crate::limits::{Control, Shortcut, Stop};
use crate::model::{ClockId, Formula};
use crate::semantics::{Evaluator, Failure, Halt, Product, Scratch, State, TransitionSystem};

/// A search with fewer nodes is not worth giving up.
const FIRST_LOOK: usize = 512;

/// For each watch of the setup, the supremum of its clock where its formula holds. One that needs a
/// search of its own is [`Stop::Undecided`].
pub fn suprema<W: Width>(
    system: &dyn TransitionSystem<W>,
    plan: &Plan,
) -> Result<Vec<Result<Extremum, Failure>>, Failure> {
    let (product, mut pursuits) = (system.product(), Pursuits::new(system, plan));
    let mut search = Search::planned(system, Subsumption::Simulation, plan);
    let could_sweep = plan.reason(Shortcut::Sweep) == Some(Reason::SharedSuprema);
    let mut drive = || {
        while search.advance(FIRST_LOOK.max(2 * search.stored()), &mut pursuits)? {
            if could_sweep && is_in_long_cycle(&search, product)?
                || is_multiplied(&search, product, plan.control)?
            {
                return Err(Halt::from(Stop::Undecided));
            }
        }
        Ok(())
    };
    let flow = drive();
    let undecided = || Extremum { stopped: Some(Stop::Undecided), ..Extremum::default() };
    let judge = |found: Result<Extremum, Failure>| match found {
        Ok(it) if it.best == Some(Star::INFINITE) => undecided(),
        Ok(it @ Extremum { stopped: Some(Stop::Timeout | Stop::Interrupted), .. }) => it,
        Ok(it @ Extremum { stopped: None, .. }) => {
            plan.tally(Shortcut::SharedSuprema, |tally| tally.answers += 1);
            it
        }
        // A search for one clock may need less room, or end before a run-time error.
        _ => undecided(),
    };
    Ok(pursuits.conclude(&search, flow)?.into_iter().map(judge).map(Ok).collect())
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

/// A watched clock's upper bound where the formula holds, unless it is no better than `best`. Past
/// the horizon it is ∞.
pub(super) fn watched_reading<W: Width>(
    product: Product,
    (clock, among): (ClockId, &Formula),
    (state, best): (&State<W>, Option<Star>),
    scratch: &mut Scratch<W>,
) -> Result<Option<Star>, Failure> {
    if !product.holds_somewhere(state, among, scratch)? {
        return Ok(None);
    }
    let clocks = &state.discrete.clocks;
    let index = clocks.index(clock).ok_or(Failure::Internal)?;
    if Some(state.zone.dot(index, 0).cast()) <= best {
        return Ok(None);
    }
    let horizon = Star::at_most(clocks.bounds()[index].lower.into());
    let top =
        product.satisfy(state, among, scratch)?.iter().map(|it| it.dot(index, 0).cast()).max();
    Ok(top.map(|top| if top > horizon { Star::INFINITE } else { top }))
}
