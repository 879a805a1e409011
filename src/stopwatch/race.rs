//! Polyhedra and zones search side by side, and each settles what the other cannot.
//!
//! What polyhedra find, a run has; but their search need not end. The search over zones ends, and
//! no run passes what it finds. An objective is settled when the polyhedra are exhausted, or when
//! a run meets the zones' bound. The two take turns by a measure of work and not by the clock, so
//! the answer and its run are the same on every machine.

use std::marker::PhantomData;

use super::hull::Hull;
use super::objective::{Measure, Objective, Phase, Score};
use super::passed::NodeId;
use super::search::{Path, Search};
use super::system::{Scratch, System};
use super::trace::Trace;
use super::valuations::Valuations;
use crate::limits::Stop;
use crate::model::End;
use crate::polyhedra::{Extremum, Polyhedron};
use crate::semantics::{Failure, Halt};

/// Polyhedra get this many times the work of zones. Most answers come from them.
const SHARE: u64 = 2;

/// What is known of one objective.
#[derive(Clone, Debug)]
pub struct Finding {
    /// Real runs have or approach this score.
    pub score: Score,
    /// The way to it, if paths were wanted.
    pub path: Option<Path>,
    /// No run passes this score.
    pub safe: Score,
    /// What cut off the search, unless the objective is settled.
    pub stopped: Option<Stop>,
}

/// The findings in the order of their objectives, and how many sets were stored for them.
pub struct Findings {
    pub each: Vec<Finding>,
    pub stored: u64,
}

/// One of the two searches, and the best node that it has for each objective.
struct Runner<'a, S> {
    search: Search<'a>,
    scratch: Scratch,
    bests: Vec<(Score, NodeId)>,
    kind: PhantomData<S>,
}

/// The objectives, and what is known of them.
struct Race<'a> {
    system: System<'a>,
    end: End,
    objectives: &'a [Objective<'a>],
    known: Findings,
    /// The objectives that are not settled.
    open: Vec<usize>,
    wants_paths: bool,
}

/// Searches for all objectives at once. A limit that cuts the search off is no failure.
pub fn race(
    system: System,
    end: End,
    objectives: &[Objective],
    wants_paths: bool,
) -> Result<Findings, Failure> {
    let unknown =
        Finding { score: Score::Unreachable, path: None, safe: Score::Unbounded, stopped: None };
    let known = Findings { each: vec![unknown; objectives.len()], stored: 0 };
    let open = (0..objectives.len()).collect();
    let mut race = Race { system, end, objectives, known, open, wants_paths };
    let (mut exact, mut safe) = (Some(race.runner::<Polyhedron>()), Some(race.runner::<Hull>()));
    let mut stopped = None;
    while !race.open.is_empty() {
        let is_behind = |zones: &&mut Runner<Hull>| {
            exact.as_ref().is_none_or(|it| zones.search.effort() * SHARE < it.search.effort())
        };
        if let Some(zones) = safe.as_mut().filter(is_behind) {
            let outcome = race.advance(zones);
            if let Err(coarse @ Failure::Coarse(_)) = outcome {
                return Err(coarse);
            }
            // Zones that are unbounded wherever it matters have nothing more to tell.
            let can_tell = |&at: &usize| !objectives[at].is_met_by(&zones.bests[at].0);
            if !matches!(outcome, Ok(true)) || !race.open.iter().any(can_tell) {
                race.retire_zones(zones, matches!(outcome, Ok(false)));
                safe = None;
            }
        } else if let Some(polyhedra) = &mut exact {
            match race.advance(polyhedra) {
                Ok(true) => {}
                Ok(false) => race.open.clear(),
                Err(Failure::Stopped(stop)) => stopped = Some(stop),
                Err(failure) => return Err(failure),
            }
            race.take_scores(polyhedra);
            if stopped.is_some() {
                race.retire_polyhedra(polyhedra);
                exact = None;
            }
        } else {
            break;
        }
        race.settle();
    }
    if let Some(polyhedra) = &exact {
        race.retire_polyhedra(polyhedra);
    }
    race.known.stored += safe.map_or(0, |zones| zones.search.passed().len() as u64);
    race.open.iter().for_each(|&at| race.known.each[at].stopped = stopped);
    Ok(race.known)
}

impl<'a> Race<'a> {
    fn runner<S>(&self) -> Runner<'a, S> {
        Runner {
            search: Search::new(self.system, self.end),
            scratch: self.system.scratch(),
            bests: vec![(Score::Unreachable, 0); self.objectives.len()],
            kind: PhantomData,
        }
    }

    /// Expands one node. Returns whether there was one.
    fn advance<S: Valuations>(&self, runner: &mut Runner<S>) -> Result<bool, Failure> {
        let Runner { search, scratch, bests, .. } = runner;
        // δ never falls, so a node that is no earlier than an arrival leads to no earlier one.
        let prunes = self.end == End::Inf
            && matches!(self.objectives, [Objective { measure: Measure::Elapsed, .. }]);
        let elapsed = Objective::new(Phase::Running, None, Measure::Elapsed);
        let mut has_enough = false;
        let goes_on = search.advance::<S>(&mut |node, state, set| {
            for &at in &self.open {
                let (score, _) =
                    self.objectives[at].score(&self.system, self.end, (state, set), scratch)?;
                if score > bests[at].0 {
                    bests[at] = (score, node);
                }
            }
            // A run-time error after this node is then of no concern.
            has_enough = self.open.iter().all(|&at| self.objectives[at].is_met_by(&bests[at].0));
            if has_enough {
                return Err(Halt::Enough);
            }
            Ok(!prunes
                || !state.running
                || elapsed.score(&self.system, self.end, (state, set), scratch)?.0 > bests[0].0)
        })?;
        if let (true, Score::Finite(Extremum { value, .. })) = (prunes, &bests[0].0) {
            let earliest = (-value.numerator()).div_floor(value.denominator());
            search.horizon = earliest.small().unwrap_or(i64::MAX);
        }
        Ok(goes_on || has_enough)
    }

    fn take_scores(&mut self, polyhedra: &Runner<Polyhedron>) {
        for (known, (score, _)) in self.known.each.iter_mut().zip(&polyhedra.bests) {
            if *score > known.score {
                (known.score, known.path) = (score.clone(), None);
            }
        }
    }

    fn retire_polyhedra(&mut self, polyhedra: &Runner<Polyhedron>) {
        self.known.stored += polyhedra.search.passed().len() as u64;
        for (known, (score, node)) in self.known.each.iter_mut().zip(&polyhedra.bests) {
            if self.wants_paths && *score == known.score && *score != Score::Unreachable {
                known.path = Some(polyhedra.search.path(*node));
            }
        }
    }

    /// Takes the zones' bounds if their search is `complete`, and tries the path to each.
    /// A run-time error that zones meet may be one that no run does, so it only ends them.
    fn retire_zones(&mut self, zones: &mut Runner<Hull>, complete: bool) {
        self.known.stored += zones.search.passed().len() as u64;
        for &at in &self.open {
            let (known, (score, node)) = (&mut self.known.each[at], &zones.bests[at]);
            if complete {
                known.safe = score.clone();
            }
            if *score <= known.score {
                continue;
            }
            let path = Path { pumps: Vec::new(), ..zones.search.path(*node) };
            if let Ok(Some(trace)) = Trace::along(self.system, &path.labels)
                && let end = (&trace.state, &trace.set)
                && let Ok((real, _)) =
                    self.objectives[at].score(&self.system, self.end, end, &mut zones.scratch)
                && real > known.score
            {
                (known.score, known.path) = (real, self.wants_paths.then_some(path));
            }
        }
    }

    fn settle(&mut self) {
        self.open.retain(|&at| {
            let (objective, Finding { score, safe, .. }) =
                (&self.objectives[at], &self.known.each[at]);
            let cannot_be_met = objective.limit.is_some() && !objective.is_met_by(safe);
            let is_moot = objective.incidental && self.known.each[0].score == Score::Unbounded;
            !(objective.is_met_by(score) || score >= safe || cannot_be_met || is_moot)
        });
    }
}
