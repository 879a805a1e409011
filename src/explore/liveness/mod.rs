//! Liveness: maximal paths that stay inside a formula.
//!
//! The [`Monitor`] is a transition system with just those paths. A path is maximal if it ends in a
//! deadlock or an endless wait, which [`Endings`] looks for in each node, or if it never ends,
//! which [`Cycles`] decides.

mod cycles;
mod depth_first;
mod endings;
mod monitor;

pub use cycles::Cycles;
pub use depth_first::Lasso;
pub use endings::Endings;
pub use monitor::Monitor;
