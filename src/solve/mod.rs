//! The front door: every question about a network goes in as a value, and comes out as one.
//!
//! A [`Solver`] decides which searches a question needs and in what order, which run to show, and
//! whether a check has passed. No run leaves it as evidence before the simulator has taken it.

mod audit;
mod error;
mod gate;
mod monitor;
mod queries;
mod replay;
mod solver;
mod timing;

pub use audit::Flaw;
pub use error::Error;
pub use gate::{Gate, Limit, Miss};
pub use monitor::Monitor;
pub use queries::Answer;
pub use replay::Replay;
pub use solver::{Options, Solver, Status};
pub use timing::{Measurement, Timing, Which};
