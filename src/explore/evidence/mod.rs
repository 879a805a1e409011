//! Turns a path of the zone graph into a concrete run, a cause or an explanation.

mod replay;
mod route;
mod schedule;
mod stuck;
mod witness;

pub use replay::{Replay, lost};
pub use route::Route;
pub use stuck::disabled;
pub use witness::Aim;
