//! Whether every run arrives in time.

use super::Question;
use super::pursue::{Found, at_width, unless_stopped};
use super::survey::DEADLOCK;
use super::symmetry;
use crate::dbm::{Parts, Star, Width};
use crate::explore::{
    Among, Cycles, Ending, Objective, Observer, Quantity, Stuck, Sweeper, Swept, Trail, Visit,
    Witness, refining,
};
use crate::limits::{Control, Stop};
use crate::model::{End, Network};
use crate::semantics::{
    Discrete, Failure, Flow, Limit, Product, Run, Scratch, Setup, State, Symmetric,
    TransitionSystem, Unmirrored,
};

/// What is known about a deadline. A fact is `None` if the searches ended without it, as they do
/// once some run is too long.
#[derive(Clone, Debug, Default)]
pub struct Deadline {
    pub met: Option<bool>,
    pub arrives: Option<bool>,
    pub halts: Option<bool>,
    pub spins: Option<bool>,
    /// Shows the first fault among: too long, halts, spins (a lasso). A run that is too long
    /// only after very many laps is a lasso too.
    pub run: Option<Run>,
    /// Set if `run` ends in a deadlock.
    pub stuck: Option<Stuck>,
    pub stopped: Option<Stop>,
}

/// δ never gets past its limit, so a later deadline is as good as that.
fn clamped(limit: i64) -> i64 {
    limit.clamp(-1, Limit::ElapsedTime.value() as i64)
}

/// To find a run that lasts longer than the limit.
pub(super) fn objective(limit: i64) -> Objective<'static> {
    let enough = Star::below(clamped(limit) + 1).max(Star::ZERO);
    Objective { enough, ..Objective::extreme(Quantity::Elapsed(End::Sup), Among::All) }
}

/// Whether the deadline is met, given what the search found for its [`objective`].
pub(super) fn check_time(found: &Found, limit: i64) -> Result<Deadline, Failure> {
    let stopped = found.extremum.stopped;
    if found.extremum.best < Some(objective(limit).enough) {
        return Ok(Deadline {
            met: stopped.is_none().then_some(true),
            stopped,
            ..Deadline::default()
        });
    }
    let run = unless_stopped(found.witness().and_then(|it| it.outlast(clamped(limit))))?;
    let stopped = run.as_ref().err().copied();
    Ok(Deadline { met: Some(false), run: run.ok(), stopped, ..Deadline::default() })
}

/// Finds out whether some run arrives, deadlocks short of the goal, or takes steps for ever.
pub(super) fn check_progress(
    network: &Network,
    question: &Question,
    control: &Control,
    facts: &mut Deadline,
) -> Result<(), Failure> {
    let setup = Setup { tests_deadlock: true, ..question.setup(Parts::NONE) };
    let setup = symmetry::reduced(network, setup, Vec::new(), control);
    *facts = refining(network, setup, |it| at_width!(it.rules.precision(), progress(it, control)))?;
    Ok(())
}

fn is_on_the_way(state: &Discrete) -> bool {
    state.running && !state.arrived
}

fn progress<W: Width>(product: Product, control: &Control) -> Result<Deadline, Failure> {
    let system: &dyn TransitionSystem<W> = &Symmetric(&Unmirrored(product));
    let (mut seen, mut lasso) = (Outcomes { system, arrives: false, halts: None }, None);
    let mut cycles = Cycles::new(system, &is_on_the_way, control);
    let mut sweeper = Sweeper::new(product, control).seeking_cycle();
    let arrival = Objective { among: Among::Goals, ..Objective::reach(&DEADLOCK) };
    let objectives = [arrival, Objective::reach(&DEADLOCK)];
    let mut race = || {
        let mut knows_cycles = false;
        loop {
            let nodes = sweeper.next_look();
            if !knows_cycles && let Some(found) = cycles.advance(nodes, &mut seen)? {
                (lasso, knows_cycles) = (found, true);
            }
            if knows_cycles && !cycles.search.advance(nodes, &mut seen)? {
                return Ok(());
            }
            if let Some(Swept { extrema, lasso: found, failure, .. }) =
                sweeper.look(&cycles.search, &objectives)?
            {
                failure.map_or(Ok(()), Err)?;
                let extrema = extrema.into_iter().collect::<Result<Vec<_>, _>>()?;
                seen.arrives = extrema[0].best.is_some();
                seen.halts = extrema[1].best.map(|_| extrema[1].trail.clone());
                lasso = lasso.take().or(found);
                return Ok(());
            }
        }
    };
    let searched = race();
    let stopped = cycles.search.conclude(searched)?;
    stopped.inspect(|_| sweeper.give_up());
    drop(cycles);

    let known = |found: bool| (found || stopped.is_none()).then_some(found);
    let (arrives, halts, spins) =
        (known(seen.arrives), known(seen.halts.is_some()), known(lasso.is_some()));
    let mut facts =
        Deadline { met: Some(true), arrives, halts, spins, stopped, ..Deadline::default() };
    let control = &control.with_grace();
    let witness = |trail: &Trail| {
        Ok::<_, Failure>(Witness { path: trail.retrace(system, control)?, product, control })
    };
    let mut show_fault = || {
        if let Some(trail) = &seen.halts {
            let example = witness(trail)?.example(Some(&DEADLOCK))?;
            facts.run = Some(example.run);
            facts.stuck =
                if let Ending::Stuck(stuck) = example.ending { Some(stuck) } else { None };
        } else if let Some(lasso) = &lasso {
            facts.run = Some(witness(&lasso.trail)?.looping(lasso.length)?);
        }
        Ok(())
    };
    let shown = unless_stopped(show_fault())?;
    Ok(Deadline { stopped: stopped.or(shown.err()), ..facts })
}

/// Looks for an arrival, and for a deadlock short of one.
struct Outcomes<'a, W: Width> {
    system: &'a dyn TransitionSystem<W>,
    arrives: bool,
    halts: Option<Trail>,
}

impl<W: Width> Observer<W> for Outcomes<'_, W> {
    fn wants(&self, state: &State<W>, scratch: &mut Scratch<W>) -> Result<bool, Failure> {
        Ok(match is_on_the_way(&state.discrete) {
            true => {
                self.halts.is_none()
                    && self.system.product().holds_somewhere(state, &DEADLOCK, scratch)?
            }
            false => state.discrete.arrived && !self.arrives,
        })
    }

    fn record(&mut self, visit: &Visit<W>, scratch: &mut Scratch<W>) -> Flow {
        if visit.state.discrete.arrived {
            self.arrives = true;
        } else if self
            .wants(visit.state, scratch)
            .map_err(|it| (visit.trail)().blame(it, self.system))?
        {
            visit.confirm(self.system, &DEADLOCK, scratch)?;
            self.halts = Some((visit.trail)());
        }
        Ok(())
    }
}
