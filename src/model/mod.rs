//! The network of timed automata, with names resolved and types checked.

mod formula;
mod machine;
mod network;

pub use formula::*;
pub use machine::*;
pub use network::*;
