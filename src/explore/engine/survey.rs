//! The survey: a search for cycles that take no time, which notes all that it passes.

use super::at_width;
use crate::dbm::Width;
use crate::engine::{ANYWHERE, DEADLOCK, Examples, Plan, Stats, Usage};
use crate::explore::evidence::RunBuilder;
use crate::explore::liveness::{Cycles, Monitor};
use crate::explore::{Observer, Visit};
use crate::semantics::{
    Discrete, Emit, Failure, Flow, Product, Scratch, Setup, State, Successor, TransitionSystem,
    ZoneSystem,
};

pub fn survey(plan: &Plan, usage: &Usage, found: &mut Examples) -> Result<Stats, Failure> {
    let (premise, inside) = (Some(&ANYWHERE), &ANYWHERE);
    let mut setup = Setup { tests_deadlock: true, ..Setup::default() };
    Monitor::prepare(&mut setup, premise, inside);
    plan.attempts(setup, |product| {
        let instants = Monitor { zones: ZoneSystem(product), premise, inside, waits: false };
        let (noting, seen) = (Noting { inner: instants, usage }, Deadlocks { instants, found });
        at_width!(product.rules.precision(), inspect(noting, seen, plan))
    })
}

fn inspect<W: Width>(noting: Noting, mut seen: Deadlocks, plan: &Plan) -> Result<Stats, Failure> {
    let instants = noting.inner;
    let has_begun = |state: &Discrete| instants.has_begun(state);
    let mut cycles = Cycles::<W>::new(&noting, &has_begun, plan);
    let mut search = || {
        while seen.found.wants_cycle()
            && let Some(lasso) = cycles.next(&mut seen)?
        {
            seen.found.add_cycle(|| instants.example::<W>(&lasso, plan.control))?;
        }
        cycles.search.advance(usize::MAX, &mut seen).map(drop)
    };
    let searched = search();
    let stopped = cycles.search.conclude(searched)?;
    let discrete_states = cycles.search.passed.states_with(instants.cell(), 0).into();
    Ok(Stats { discrete_states, zones: cycles.search.stored() as u64, stopped })
}

/// Looks for deadlocks in the states before a cycle has begun.
struct Deadlocks<'a> {
    instants: Monitor<'a>,
    found: &'a mut Examples,
}

impl<W: Width> Observer<W> for Deadlocks<'_> {
    fn wants(&self, state: &State<W>, scratch: &mut Scratch<W>) -> Result<bool, Failure> {
        Ok(!self.instants.has_begun(&state.discrete)
            && self.found.wants_deadlock(&state.discrete.cells, &mut scratch.target.evaluator)
            && self.instants.zones.0.holds_somewhere(state, &DEADLOCK, scratch)?)
    }

    fn record(&mut self, visit: &Visit<W>, scratch: &mut Scratch<W>) -> Flow {
        let (system, trail): (&dyn TransitionSystem<W>, _) = (&self.instants, (visit.trail)());
        if !self.wants(visit.state, scratch).map_err(|it| trail.blame(it, system))? {
            return Ok(());
        }
        visit.confirm(system, &DEADLOCK, scratch)?;
        let (product, control) = (self.instants.zones.0, scratch.listing.control());
        let example = || {
            let path = trail.retrace(system, control)?;
            RunBuilder { path, product, control }.example(Some(&DEADLOCK))
        };
        let evaluator = &mut scratch.target.evaluator;
        Ok(self.found.add_deadlock(&visit.state.discrete.cells, evaluator, example)?)
    }
}

/// A transition system that notes which locations, edges and channels its successors use.
struct Noting<'a> {
    inner: Monitor<'a>,
    usage: &'a Usage<'a>,
}

impl<W: Width> TransitionSystem<W> for Noting<'_> {
    fn product(&self) -> Product<'_> {
        self.inner.zones.0
    }

    fn initial(&self, scratch: &mut Scratch<W>, emit: Emit<W>) -> Flow {
        self.inner.initial(scratch, &mut |it: &mut Successor<W>| {
            self.usage.note_state(&it.state.discrete.cells);
            emit(it)
        })
    }

    fn successors(&self, from: &State<W>, scratch: &mut Scratch<W>, emit: Emit<W>) -> Flow {
        self.inner.successors(from, scratch, &mut |it| {
            self.usage.note_step(it.transition.firings, it.transition.channel);
            emit(it)
        })
    }
}
