//! Checks saved steps against a model.

use super::{Error, Solver};
use crate::model::{LocationId, Network, Predicate};
use crate::semantics::{Objection, Run, Simulator, Time, TimedStep, Walk};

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
    /// Takes a run from the initial state that suits it best, whichever one it names.
    pub fn replay(self, run: Run, goal: Option<&Predicate>) -> Result<Replay, Error> {
        self.replay_from(&starts(self.network, &run.steps), run, goal)
    }

    /// The same, where each process is to start in one of its `implied` locations.
    pub(super) fn replay_from(
        self,
        implied: &[Vec<LocationId>],
        mut run: Run,
        goal: Option<&Predicate>,
    ) -> Result<Replay, Error> {
        self.network.demand_symbolic()?;
        let any = starts(self.network, &[]);
        let mut best = |options| best_attempt(self.network, options, &mut run, goal);
        // If the locations that the steps imply make no initial state, any other shows the failure.
        let (taken, mut replay) = best(implied).or_else(|_| best(&any))?;
        run.initial = replay.run.initial;
        replay.run = if replay.objection.is_some() { run.prefix(taken) } else { run };
        Ok(replay)
    }
}

/// The attempt that gets furthest, over every choice of one of its `options` for each process.
fn best_attempt(
    network: &Network,
    options: &[Vec<LocationId>],
    run: &mut Run,
    goal: Option<&Predicate>,
) -> Result<(u64, Replay), Error> {
    let count = options.iter().fold(1_usize, |count, some| count.saturating_mul(some.len()));
    let merit = |(taken, replay): &(u64, Replay)| (*taken, replay.arrival.is_some());
    let perfect = (run.length(), goal.is_some());
    let (mut best, mut unstarted) = (None, None);
    for combination in 0..count.min(MOST_STARTS) {
        let mut rest = combination;
        let mut pick = |some: &Vec<LocationId>| {
            let location = some[rest % some.len()];
            rest /= some.len();
            location
        };
        run.initial = options.iter().map(&mut pick).collect();
        match attempt(network, run, goal) {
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
    run: &Run,
    goal: Option<&Predicate>,
) -> Result<(u64, Replay), Objection> {
    let mut walk = Walk::new(network, run)?;
    let looked = goal.map_or(Ok(()), |goal| walk.look_for(goal));
    let objection = looked.and_then(|()| walk.take(&run.parts())).err();
    let (state, arrival) = (walk.state().clone(), walk.arrival().map(|(_, time)| time));
    let run = Run { initial: run.initial.clone(), ..Run::default() };
    Ok((walk.taken(), Replay { run, state, objection, arrival }))
}
