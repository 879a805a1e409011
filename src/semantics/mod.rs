//! One symbolic step of a network, or why it is refused.

mod step;

pub use step::*;
