//! What a search looks for: the supremum of something over some of the states.

use super::axes::{DELTA, reading};
use super::formula::Part;
use super::system::{Scratch, System};
use super::valuations::Valuations;
use crate::model::{ClockId, End, Expr, Formula};
use crate::polyhedra::{Axis, Extremum, Inequality, Row};
use crate::semantics::{Discrete, Failure};

/// A supremum. An infimum is the supremum of the negated quantity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Score {
    Unreachable,
    Finite(Extremum),
    Unbounded,
}

/// The states that count, by where they are in the measurement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Running,
    Arrived,
}

/// What is measured.
#[derive(Clone, Copy, Debug)]
pub enum Measure<'a> {
    /// Whether there is such a state. Any one scores [`Score::Unbounded`].
    Existence,
    Elapsed,
    Clock(ClockId),
    Integer(&'a Expr),
}

/// One thing to find. A search serves any number of them.
#[derive(Clone, Debug)]
pub struct Objective<'a> {
    pub phase: Phase,
    pub among: Option<&'a Formula>,
    pub measure: Measure<'a>,
    /// With a limit, the question is only whether the score passes it.
    pub limit: Option<Score>,
    /// Whether it is not worth any search once the first objective is unbounded.
    pub incidental: bool,
}

impl<'a> Objective<'a> {
    pub fn new(phase: Phase, among: Option<&'a Formula>, measure: Measure<'a>) -> Self {
        Self { phase, among, measure, limit: None, incidental: false }
    }

    /// Whether no larger score could change the answer.
    pub fn is_met_by(&self, score: &Score) -> bool {
        self.limit.as_ref().map_or(*score == Score::Unbounded, |limit| score > limit)
    }

    /// The axis that it reads among these, if it reads one.
    pub fn axis(&self, axes: &[Axis]) -> Option<Axis> {
        match self.measure {
            Measure::Elapsed => Some(DELTA),
            Measure::Clock(clock) => reading(axes, clock),
            Measure::Existence | Measure::Integer(_) => None,
        }
    }

    /// The score in one state, and the inequalities that cut out a part which has it.
    pub fn score<S: Valuations>(
        &self,
        system: &System,
        end: End,
        (state, set): (&Discrete, &S),
        scratch: &mut Scratch,
    ) -> Result<(Score, Vec<Inequality>), Failure> {
        let counts = match self.phase {
            Phase::Running => state.running,
            Phase::Arrived => state.arrived,
        };
        let parts = match self.among {
            _ if !counts => Vec::new(),
            Some(formula) => system.satisfy(state, set, formula, scratch)?,
            None => vec![Part::whole(set)],
        };
        let mut best = (Score::Unreachable, Vec::new());
        for Part { set, cuts } in parts {
            let form = match self.measure {
                Measure::Existence => return Ok((Score::Unbounded, cuts)),
                Measure::Integer(expr) => {
                    let value = scratch.evaluator.machine.value(expr, &state.cells, &[])?;
                    Row::new([], sign(end) * i64::from(value))
                }
                _ => Row::new([(self.axis(set.axes()).ok_or(Failure::Internal)?, sign(end))], 0),
            };
            let score = set.supremum(&form).map_or(Score::Unbounded, Score::Finite);
            if score > best.0 {
                best = (score, cuts);
            }
        }
        Ok(best)
    }
}

/// The factor that turns this end of a quantity into a supremum.
pub fn sign(end: End) -> i64 {
    if end == End::Sup { 1 } else { -1 }
}
