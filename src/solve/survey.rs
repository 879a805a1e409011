//! Searches of the whole state space, without δ.

use std::collections::BTreeSet;

use num_bigint::BigUint;

use super::pursue::at_width;
use super::stopwatch;
use super::symmetry;
use super::usage::Usage;
use crate::dbm::{Parts, Width};
use crate::explore::{
    Cycles, Example, Monitor, Observer, Search, Subsumption, Visit, Witness, refining,
};
use crate::limits::{Control, Limits, Stop};
use crate::model::{ChannelId, EdgeId, Formula, LocationId, Network, Predicate, ProcessId};
use crate::semantics::{
    Discrete, Emit, Failure, Flow, Product, Run, Scratch, Setup, State, Successor, Symmetric,
    TransitionSystem, Unmirrored, ZoneSystem,
};

/// The most deadlocks, and the most cycles, that a survey reports.
pub(super) const MOST_EXAMPLES: usize = 5;

pub(super) const DEADLOCK: Formula = Formula::Deadlock { holds: true };

/// The size of a state space.
#[derive(Clone, Debug, Default)]
pub struct Stats {
    /// With symmetry there can be very many.
    pub discrete_states: BigUint,
    pub zones: u64,
    pub stopped: Option<Stop>,
}

/// What a search of the whole model found. If it was cut off, "never" means "not so far".
#[derive(Clone, Debug)]
pub struct Survey {
    pub stats: Stats,
    pub unreached: Vec<(ProcessId, LocationId)>,
    pub unfired: Vec<(ProcessId, EdgeId)>,
    /// Channels that some edge uses but on which no two processes ever meet.
    pub unpaired: Vec<ChannelId>,
    /// A few examples that end stuck short of the goal, each in other locations.
    pub deadlocks: Vec<Example>,
    /// The model's guessed goal, if some run comes to rest in it. That is no deadlock.
    pub ends_in: Option<Predicate>,
    /// A few lassos whose cycle takes no time, each over other edges.
    pub zeno: Vec<Run>,
}

/// Counts the reachable states.
pub(super) fn stats(network: &Network, control: &Control) -> Result<Stats, Failure> {
    if stopwatch::is_needed(network) {
        return stopwatch::stats(network, control);
    }
    let setup = symmetry::reduced(network, Setup::default(), Vec::new(), control);
    refining(network, setup, |it| at_width!(it.rules.precision(), count(it, control)))
}

/// The setup with the values that its varying limits really take, if a short search finds them
/// all. It is for a graph that cannot start again when a larger one appears.
pub(super) fn with_limits_seen(network: &Network, setup: Setup) -> Setup {
    let setup = Setup { unlearnt_query: true, ..setup };
    let control = &Control::new(Limits { max_states: Some(20_000), ..Limits::default() });
    let learnt = refining(network, Setup { parts: Parts::NONE, ..setup.clone() }, |it| {
        let search = || at_width!(it.rules.precision(), count(it, control));
        let complete = !it.rules.assumes_limits() || search()?.stopped.is_none();
        Ok(it.rules.setup.learnt.clone().filter(|_| complete))
    });
    Setup { learnt: learnt.ok().flatten(), ..setup }
}

fn count<W: Width>(product: Product, control: &Control) -> Result<Stats, Failure> {
    let system = Symmetric(&Unmirrored(product));
    let mut search = Search::<W>::new(&system, Subsumption::Simulation, control);
    let stopped = search.run(&mut ())?;
    let (discrete_states, stopped) = match &product.rules.setup.symmetry {
        None => (search.passed.states_with(product.running_cell(), 1).into(), stopped),
        Some(group) => {
            let control = control.with_grace();
            let (count, ended) =
                group.census(&|show| search.passed.each_state(show), || control.check());
            (count, stopped.or(ended.err()))
        }
    };
    Ok(Stats { discrete_states, zones: search.stored() as u64, stopped })
}

/// Finds what is never reached or used, the deadlocks, and the cycles that take no time.
pub(super) fn survey(network: &Network, control: &Control) -> Result<Survey, Failure> {
    if stopwatch::is_needed(network) {
        return stopwatch::survey(network, control);
    }
    let (mut setup, anywhere) =
        (Setup { tests_deadlock: true, ..Setup::default() }, &Formula::All(Vec::new()));
    Monitor::prepare(&mut setup, Some(anywhere), anywhere);
    refining(network, setup, |product| {
        let instants = Monitor {
            zones: ZoneSystem(product),
            premise: Some(anywhere),
            inside: anywhere,
            waits: false,
        };
        at_width!(product.rules.precision(), inspect(instants, control))
    })
}

fn inspect<W: Width>(instants: Monitor, control: &Control) -> Result<Survey, Failure> {
    let (network, has_begun) = (instants.zones.0.network, |it: &Discrete| instants.has_begun(it));
    let noting = Noting { inner: instants, usage: Usage::new(network) };
    let mut seen = Deadlocks {
        instants,
        goal: network.default_goal(),
        rests: false,
        places: BTreeSet::new(),
        found: Vec::new(),
    };
    let (mut cycles, mut zeno, mut spinning) =
        (Cycles::<W>::new(&noting, &has_begun, control), Vec::new(), BTreeSet::new());
    let mut search = || {
        // The same cycle is found again from each state around it, so the looking is bounded too.
        for _ in 0..40 * MOST_EXAMPLES {
            let Some(lasso) = cycles.next(&mut seen)? else { break };
            let run = instants.example::<W>(&lasso, control)?.run;
            let lap = run.steps[run.loop_from.unwrap_or(0)..].iter().flat_map(|step| &step.firings);
            if spinning.insert(lap.map(|it| (it.process, it.edge)).collect::<BTreeSet<_>>()) {
                zeno.push(run);
            }
            if zeno.len() == MOST_EXAMPLES {
                break;
            }
        }
        cycles.search.advance(usize::MAX, &mut seen).map(drop)
    };
    let searched = search();
    let stopped = cycles.search.conclude(searched)?;
    let discrete_states = cycles.search.passed.states_with(instants.cell(), 0).into();
    let stats = Stats { discrete_states, zones: cycles.search.stored() as u64, stopped };
    let ends_in = seen.goal.filter(|_| seen.rests);
    Ok(Survey { deadlocks: seen.found, ends_in, zeno, ..noting.usage.survey(stats) })
}

/// Collects deadlocks in different locations.
struct Deadlocks<'a> {
    instants: Monitor<'a>,
    goal: Option<Predicate>,
    /// Whether some state is stuck in the goal.
    rests: bool,
    places: BTreeSet<Vec<i32>>,
    found: Vec<Example>,
}

impl Deadlocks<'_> {
    fn locations<'s>(&self, state: &'s Discrete) -> &'s [i32] {
        &state.cells[..self.instants.zones.0.network.processes.len()]
    }

    /// A goal that was only guessed must not fail the survey, so an error counts as false.
    fn at_goal<W: Width>(&self, state: &Discrete, scratch: &mut Scratch<W>) -> bool {
        let evaluator = &mut scratch.target.evaluator;
        self.goal
            .as_ref()
            .is_some_and(|it| evaluator.holds(&it.expr, &state.cells).unwrap_or(false))
    }
}

impl<W: Width> Observer<W> for Deadlocks<'_> {
    fn wants(&self, state: &State<W>, scratch: &mut Scratch<W>) -> Result<bool, Failure> {
        let is_new = match &state.discrete {
            it if self.instants.has_begun(it) => false,
            it if self.at_goal(it, scratch) => !self.rests,
            it => self.found.len() < MOST_EXAMPLES && !self.places.contains(self.locations(it)),
        };
        Ok(is_new && self.instants.zones.0.holds_somewhere(state, &DEADLOCK, scratch)?)
    }

    fn record(&mut self, visit: &Visit<W>, scratch: &mut Scratch<W>) -> Flow {
        let (system, trail): (&dyn TransitionSystem<W>, _) = (&self.instants, (visit.trail)());
        if !self.wants(visit.state, scratch).map_err(|it| trail.blame(it, system))? {
            return Ok(());
        }
        visit.confirm(system, &DEADLOCK, scratch)?;
        if self.at_goal(&visit.state.discrete, scratch) {
            self.rests = true;
            return Ok(());
        }
        let (product, control) = (self.instants.zones.0, scratch.listing.control());
        let witness = Witness { path: trail.retrace(system, control)?, product, control };
        self.found.push(witness.example(Some(&DEADLOCK))?);
        self.places.insert(self.locations(&visit.state.discrete).to_vec());
        Ok(())
    }
}

/// A transition system that notes which locations, edges and channels its successors use.
struct Noting<'a> {
    inner: Monitor<'a>,
    usage: Usage<'a>,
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
