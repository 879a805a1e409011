//! The library's public surface: load a model, ask for its bounds, step through its zone graph.

mod error;
mod explorer;
mod model;
mod question;

pub use error::Error;
pub use explorer::{Estimate, Explorer, Node};
pub use model::{Bounds, Model};
pub use question::Question;
