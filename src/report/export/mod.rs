//! A zone graph as DOT or JSON, and matrices and tables as LaTeX. A model's text stays text in each.

mod dot;
mod json;
pub mod latex;
#[cfg(test)]
mod tests;

pub use dot::write_dot;
pub use json::write_json;

use std::borrow::Borrow;

use crate::dbm::Parts;
use crate::explore::{NodeId, Status};
use crate::model::Network;
use crate::solve::{PathCache, Stuckness, ZoneGraph};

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

/// How much of a node is stuck, unless nothing is. A step that fails ends the search itself.
fn stuck_name<N: Borrow<Network>>(
    graph: &ZoneGraph<N>,
    path_cache: &mut PathCache,
    node: NodeId,
) -> Option<&'static str> {
    match graph.stuckness(path_cache, node).ok()? {
        Stuckness::Nowhere | Stuckness::Spurious => None,
        Stuckness::Partly => Some("partly"),
        Stuckness::Wholly => Some("wholly"),
        Stuckness::Perhaps => Some("perhaps"),
    }
}

/// The parts of a zone that are subsumed.
fn parts_name(parts: Parts) -> &'static str {
    match parts {
        Parts::BOTH => "all",
        Parts::ROW => "row",
        Parts::COLUMN => "column",
        Parts::NONE => "dots",
    }
}
