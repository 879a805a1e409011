//! Searches over the zone graph, and the evidence for their answers.

mod answer;
mod control;

pub use answer::*;
pub use control::*;
