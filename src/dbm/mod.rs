//! Bounds, zones and their operations. Imports no other layer.
//!
//! Index 0 of a matrix is the reference clock, and entry `(i, j)` limits `clock i − clock j`.
//! [`Zone`] is the fast form that searches use. [`Matrix`] is the plain form, which may be
//! unclosed: the paper's algorithms run on it, and the explorer shows it.

mod entry;
mod extrapolate;
mod lane;
mod matrix;
mod simulate;
#[cfg(test)]
mod tests;
mod view;
mod zone;

pub use entry::{Entry, Star, Width};
pub use extrapolate::{ExtrapolationBuffers, LuBounds};
pub use matrix::Matrix;
pub use simulate::SimulationKey;
pub use view::View;
pub use zone::{Constraint, Origin, Parts, Zone, copy_stars};
