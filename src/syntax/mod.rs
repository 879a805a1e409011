//! Text in, trees with spans out. Imports no other room.

mod source;

pub use source::Span;
