//! Turns a path of the zone graph into a concrete run, a cause or an explanation.

mod builder;
mod compressed;
mod concretise;
mod path;
mod periodic;
mod repeats;
mod schedule;
mod stuck;

pub use builder::{Reading, RunBuilder};
pub use compressed::{CompressedPath, LARGEST_PATH, PathStep, Segment};
pub use concretise::Concretiser;
pub use path::{Path, Trail};
