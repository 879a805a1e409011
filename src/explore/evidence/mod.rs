//! Turns a path of the zone graph into a concrete run, a cause or an explanation.

mod concretise;
mod path;
mod periodic;
mod repeats;
mod route;
mod schedule;
mod stuck;
mod witness;

pub use concretise::Concretiser;
pub use path::{Path, Trail};
pub use route::{LARGEST_PATH, Leg, Piece, Route};
pub use witness::{Reading, Witness};
