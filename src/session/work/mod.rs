//! Work that may take longer than a key: a [`Task`] on the graph, done a slice at a time, or a
//! search in the [`Background`].

mod background;
mod find;
mod laps;
mod search;
mod task;
mod walk;

pub use background::Background;
pub use find::Find;
pub use laps::TakeLaps;
pub use search::{GraphSearch, visit_text};
pub use task::{Poll, Slice, Task};
pub use walk::{KeepPath, Rewind, TakeStep};
