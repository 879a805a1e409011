//! The front door: every question about a network goes in as a value, and comes out as one.
//!
//! A [`Solver`] decides which searches a question needs and in what order, which run to show, and
//! whether a check has passed. No run leaves it as evidence before the simulator has taken it.

mod bill;
mod bounds;
mod certificate;
mod claims;
mod closing;
mod comparison;
mod deadline;
mod design;
mod error;
mod estimate;
mod graph;
mod intervals;
mod monitor;
mod queries;
mod question;
mod replay;
mod search;
mod solver;
#[cfg(test)]
mod tests;
mod timing;
mod trace;
mod validate;
mod verify;

pub use crate::engine::{Stats, Survey};
pub use certificate::{Certificate, Uncertified};
pub use closing::Bounded;
pub use comparison::{PATIENCE, has_rivals, may_diverge};
pub use deadline::{Deadline, DeadlineFacts, DeadlineVerdict, Miss};
pub use design::*;
pub use error::{Error, Unsupported};
pub use graph::*;
pub use intervals::Interval;
pub use monitor::Monitor;
pub use queries::Answer;
pub use question::Question;
pub use replay::Replay;
pub use search::{Explanation, Purpose};
pub use solver::{Options, Preference, Solver, Status};
pub use timing::{Measurement, Timing, Which};
pub use trace::{LONGEST_TRACE, Stated, Station};
pub use validate::Flaw;
pub use verify::Verdict;
