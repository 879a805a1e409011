//! The ways in which the successor function can fail.

use super::Firing;
use crate::model::Fault;

/// Why the successor function has no result.
#[derive(Clone, Debug)]
pub enum Failure {
    /// A run-time error in the model, in a label of this edge if there is one.
    Fault(Fault, Option<Firing>),
    /// One state has more steps than [`Failure::MOST_STEPS`].
    TooManySteps,
    /// A formula cuts the clock values of one state into more parts than [`Failure::MOST_PARTS`].
    TooManyParts,
}

impl Failure {
    /// The limit on the steps out of one state, and on initial states.
    pub const MOST_STEPS: usize = 10_000_000;
    /// The limit on the convex parts of a formula in one state.
    pub const MOST_PARTS: usize = 4_096;
}

impl From<Fault> for Failure {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault, None)
    }
}
