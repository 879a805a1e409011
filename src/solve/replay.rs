//! Checks saved steps against a model.

use super::{Error, Solver};
use crate::model::{LocationId, Network, Predicate};
use crate::semantics::{Objection, Run, Simulator, Time, TimedStep};

/// A run does not say where a process that never moves starts. So many combinations are tried.
const MOST_STARTS: usize = 100_000;

/// How far a run gets.
#[derive(Clone, Debug)]
pub struct Replay {
    /// The steps that are allowed.
    pub run: Run,
    /// The state after them.
    pub state: Simulator,
    /// Why the next step is not allowed, if one is left.
    pub objection: Option<Objection>,
    /// When the goal first held.
    pub arrival: Option<Time>,
}

impl Solver<'_> {
    /// Takes the steps from the initial state that suits them best.
    pub fn replay(
        self,
        mut steps: Vec<TimedStep>,
        goal: Option<&Predicate>,
    ) -> Result<Replay, Error> {
        let best = |known| best_attempt(self.network, &starts(self.network, known), &steps, goal);
        // If the locations that the steps imply make no initial state, any other shows the failure.
        let (taken, mut replay) = best(&steps).or_else(|_| best(&[]))?;
        steps.truncate(taken);
        replay.run.steps = steps;
        Ok(replay)
    }
}

/// The attempt that gets furthest, over every choice of one of its `options` for each process.
fn best_attempt(
    network: &Network,
    options: &[Vec<LocationId>],
    steps: &[TimedStep],
    goal: Option<&Predicate>,
) -> Result<(usize, Replay), Error> {
    let count = options.iter().fold(1_usize, |count, some| count.saturating_mul(some.len()));
    let merit = |(taken, replay): &(usize, Replay)| (*taken, replay.arrival.is_some());
    let perfect = (steps.len(), goal.is_some());
    let (mut best, mut unstarted) = (None, None);
    for combination in 0..count.min(MOST_STARTS) {
        let mut rest = combination;
        let mut pick = |some: &Vec<LocationId>| {
            let location = some[rest % some.len()];
            rest /= some.len();
            location
        };
        match attempt(network, options.iter().map(&mut pick).collect(), steps, goal) {
            Ok(tried) if best.as_ref().map(merit) < Some(merit(&tried)) => best = Some(tried),
            Ok(_) => {}
            Err(objection) => unstarted = Some(objection),
        }
        if best.as_ref().map(merit) == Some(perfect) {
            break;
        }
    }
    if count > MOST_STARTS && best.as_ref().map(merit) != Some(perfect) {
        return Err(Error::TooManyStarts(MOST_STARTS));
    }
    best.ok_or(Error::NoInitialState(unstarted))
}

/// The locations in which each process may have started. Its first edge gives that away.
fn starts(network: &Network, steps: &[TimedStep]) -> Vec<Vec<LocationId>> {
    let mut sources = vec![None; network.processes.len()];
    for firing in steps.iter().flat_map(|step| &step.firings) {
        let edge = &network.processes[firing.process.index()].edges[firing.edge.index()];
        sources[firing.process.index()].get_or_insert(edge.source);
    }
    let options = network.processes.iter().zip(sources).map(|(process, source)| match source {
        Some(source) if process.initial.contains(&source) => vec![source],
        _ => process.initial.clone(),
    });
    options.collect()
}

/// The number of steps that are allowed, and a replay that does not hold them yet.
fn attempt(
    network: &Network,
    initial: Vec<LocationId>,
    steps: &[TimedStep],
    goal: Option<&Predicate>,
) -> Result<(usize, Replay), Objection> {
    let mut state = Simulator::start(network, &initial)?;
    let (mut taken, mut arrival) = (0, None);
    let mut go = || loop {
        if let (None, Some(goal)) = (arrival, goal) {
            arrival = state.satisfies(goal)?.then(|| state.now());
        }
        let Some(step) = steps.get(taken) else { return Ok(()) };
        state.take(network, step)?;
        taken += 1;
    };
    let objection = go().err();
    Ok((taken, Replay { run: Run { initial, ..Run::default() }, state, objection, arrival }))
}
