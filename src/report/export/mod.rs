//! A zone graph as DOT or JSON, and a matrix as LaTeX. A model's text stays text in each.

mod dot;
mod json;
mod latex;
#[cfg(test)]
mod tests;

pub use dot::write_dot;
pub use json::write_json;
pub use latex::latex;

use std::borrow::Borrow;
use std::io::{self, Write};

use crate::dbm::Parts;
use crate::explore::Status;
use crate::model::Network;
use crate::solve::{Question, ZoneGraph};

/// What [`write_dot`] writes.
pub fn dot<N: Borrow<Network>>(graph: &ZoneGraph<N>) -> String {
    collect(|out| write_dot(graph, out))
}

/// What [`write_json`] writes.
pub fn json<N: Borrow<Network>>(graph: &ZoneGraph<N>, question: &Question) -> String {
    collect(|out| write_json(graph, question, out))
}

fn collect(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("writing to memory cannot fail");
    String::from_utf8(bytes).expect("exports are UTF-8")
}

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
