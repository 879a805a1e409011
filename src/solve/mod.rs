//! The front door: every question about a network goes in as a value, and comes out as one.
//!
//! A [`Solver`] decides which searches a question needs and in what order, which run to show, and
//! whether a check has passed. No run leaves it as evidence before the simulator has taken it.

mod audit;
mod bounds;
mod certificate;
mod claims;
mod deadline;
mod design;
mod error;
mod gate;
mod graph;
mod intervals;
mod liveness;
mod monitor;
mod pursue;
mod queries;
mod question;
mod replay;
mod solver;
mod stopwatch;
mod study;
mod suprema;
mod survey;
mod symmetry;
#[cfg(test)]
mod tests;
mod timing;
mod usage;
mod verify;

pub use audit::Flaw;
pub use bounds::{Bounds, Wanted, bounds};
pub use certificate::{Certificate, Uncertified};
pub use deadline::Deadline;
pub use design::*;
pub use error::{Error, Unsupported};
pub use gate::{Gate, Limit, Miss};
pub use graph::*;
pub use intervals::Interval;
pub use monitor::Monitor;
pub use queries::Answer;
pub use question::Question;
pub use replay::Replay;
pub use solver::{Options, Solver, Status};
pub use study::{PATIENCE, has_rivals, may_diverge};
pub use survey::{Stats, Survey};
pub use timing::{Measurement, Timing, Which};
pub use verify::Verdict;
