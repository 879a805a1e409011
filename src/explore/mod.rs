//! Searches over the zone graph, and the evidence for their answers.
//!
//! `store` keeps zones compactly, `search` walks them in a batch, and `graph` is the graph that a
//! user expands by hand. `evidence` turns a path into a concrete run. The other files each answer
//! one kind of question.

/// Calls a function that is generic over the width of the dots, at the width that `rules` needs.
macro_rules! at_width {
    ($rules:expr, $function:ident($($argument:expr),* $(,)?)) => {
        match $rules.precision() {
            $crate::semantics::Precision::Bits16 => $function::<i16>($($argument),*),
            $crate::semantics::Precision::Bits32 => $function::<i32>($($argument),*),
            $crate::semantics::Precision::Bits64 => $function::<i64>($($argument),*),
        }
    };
}

mod answer;
mod bounds;
mod claims;
mod control;
mod deadline;
mod evidence;
mod extremes;
mod graph;
mod lasso;
mod pump;
mod search;
mod store;
mod strides;
mod survey;
#[cfg(test)]
mod tests;
mod verify;
mod waiting;

pub use answer::*;
pub use bounds::{Question, Wanted, bounds};
pub use control::*;
pub use deadline::deadline;
pub use graph::*;
pub use store::NodeId;
pub use survey::{stats, survey};
pub use verify::verify;
