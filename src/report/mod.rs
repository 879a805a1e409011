//! Answers as lines of text and as JSON, and run files back into runs. Does no I/O.
//!
//! Lines are plain and free of control characters, so the command line and the explorer can both
//! show them.

mod escaping;
mod explain;
pub mod export;
mod fold;
mod json;
mod replay;
mod run_file;
mod timeline;
mod words;

pub use escaping::Escaping;
pub use explain::*;
pub use json::*;
pub use replay::*;
pub use run_file::*;
pub use timeline::*;
pub use words::*;
