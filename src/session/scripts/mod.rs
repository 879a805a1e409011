//! Scripts: a version line, and then one command on each line.

mod library;
mod player;
mod recorder;
mod script;
mod tracer;

pub(super) use library::bundled_queries;
pub use library::{MODELS, TOURS, bundled, template};
pub use player::{Caption, Flags, Instruction, Kind, Origin, Player};
pub use recorder::{Recorder, Scene};
pub use script::Script;
