//! A zone graph as DOT or JSON, and matrices and tables as LaTeX. A model's text stays text in each.

mod dot;
mod json;
pub mod latex;
#[cfg(test)]
mod tests;

pub use dot::write_dot;
pub use json::write_json;

use crate::dbm::Parts;
use crate::explore::Status;

fn status_name(status: Status) -> &'static str {
    match status {
        Status::Open => "open",
        Status::Expanded => "expanded",
        Status::Covered => "covered",
        Status::Deadlock => "deadlock",
        Status::Goal => "goal",
        Status::Infinite => "infinite",
    }
}

/// What a cover link covers.
fn parts_name(parts: Parts) -> &'static str {
    match parts {
        Parts::BOTH => "all",
        Parts::ROW => "row",
        Parts::COLUMN => "column",
        Parts::NONE => "dots",
    }
}
