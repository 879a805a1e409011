//! What an objective reads in a set of clock values.

use super::axes::{DELTA, reading};
use super::formula::Part;
use super::system::{Scratch, System};
use super::valuations::Valuations;
use crate::engine::{Objective, Quantity};
use crate::model::End;
use crate::polyhedra::{Axis, Extremum, Inequality, Row};
use crate::semantics::{Discrete, Failure};

/// A supremum. An infimum is the supremum of the negated quantity.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Score {
    Unreachable,
    Finite(Extremum),
    Unbounded,
}

/// Whether no larger score could change the answer.
pub fn is_settled_by(objective: &Objective, score: &Score) -> bool {
    match objective.quantity {
        Quantity::Exceeds(limit) => {
            *score > Score::Finite(Extremum { value: limit.into(), attained: true })
        }
        _ => *score == Score::Unbounded,
    }
}

/// The axis that holds a quantity among these, if one does.
pub fn axis_of(quantity: Quantity, axes: &[Axis]) -> Option<Axis> {
    match quantity {
        Quantity::Exceeds(_) | Quantity::Elapsed => Some(DELTA),
        Quantity::Clock(clock) => reading(axes, clock),
        Quantity::Presence | Quantity::Integer(_) => None,
    }
}

impl System<'_> {
    /// An objective's score in one state, and the inequalities that cut out a part which has it.
    /// For a presence, any state that counts scores [`Score::Unbounded`].
    pub fn score<S: Valuations>(
        &self,
        objective: &Objective,
        node: (&Discrete, &S),
        scratch: &mut Scratch,
    ) -> Result<(Score, Vec<Inequality>), Failure> {
        self.score_within(objective, node, None, scratch)
    }

    /// The same among the values that satisfy an inequality, if one is given.
    pub fn score_within<S: Valuations>(
        &self,
        &Objective { among, quantity, end, .. }: &Objective,
        (state, set): (&Discrete, &S),
        within: Option<Inequality>,
        scratch: &mut Scratch,
    ) -> Result<(Score, Vec<Inequality>), Failure> {
        let mut parts = match among.formula() {
            _ if !state.running || !among.admits(state.arrived) => Vec::new(),
            Some(formula) => self.satisfy(state, set, formula, scratch)?,
            None => vec![Part::whole(set)],
        };
        if let Some(within) = within {
            parts = self.among(&parts, &[vec![within]])?;
        }
        let mut best = (Score::Unreachable, Vec::new());
        for Part { set, cuts } in parts {
            let form = match quantity {
                Quantity::Presence => return Ok((Score::Unbounded, cuts)),
                Quantity::Integer(expr) => {
                    let value = scratch.evaluator.machine.value(expr, &state.cells, &[])?;
                    Row::new([], sign(end) * i64::from(value))
                }
                _ => Row::new(
                    [(axis_of(quantity, set.axes()).ok_or(Failure::Internal)?, sign(end))],
                    0,
                ),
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
