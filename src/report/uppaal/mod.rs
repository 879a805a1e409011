//! What UPPAAL's `verifyta` prints and saves, and its traces back into steps.

mod compiled;
mod estimate;
mod text;
mod verdict;
mod xml;
pub mod xtr;

pub use compiled::compiled;
pub use text::{concrete_trace, symbolic_trace};
pub use verdict::{error_line, query_place, verdict_lines};
pub use xml::xml_trace;

use crate::dbm::{Matrix, Star};
use crate::model::{Edge, Network};
use crate::report::conjuncts_text;
use crate::syntax::Diagnostic;

/// The release of UPPAAL whose output is followed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Four,
    Five,
}

impl Dialect {
    /// The variable of the environment that chooses it.
    pub const VARIABLE: &str = "ZONESCOPE_VERIFYTA";

    /// The one that a value of [`Self::VARIABLE`] names.
    pub fn named(name: &str) -> Result<Self, Diagnostic> {
        match name.trim() {
            "4" | "4.1" => Ok(Self::Four),
            "" | "5" | "5.0" => Ok(Self::Five),
            _ => Err(Diagnostic::error(format!("{} is `{name}`, not 4 or 5", Self::VARIABLE))),
        }
    }

    /// UPPAAL's clocks in its order, each with its index in the matrix of a trace.
    fn clocks(self, network: &Network) -> Vec<(usize, &str)> {
        let own = match self {
            Self::Four => vec![(0, "t(0)")],
            Self::Five => vec![(0, "#t(0)"), (network.clocks.len() + 1, "#time")],
        };
        own.into_iter().chain((1..).zip(network.clocks.iter().map(|it| &*it.name))).collect()
    }
}

/// The bounds between these clocks that their own ranges do not imply, by their places in the list.
fn bounds(zone: &Matrix, clocks: &[(usize, &str)]) -> Vec<(usize, usize, Star)> {
    let pairs = (0..clocks.len()).flat_map(|a| (0..clocks.len()).map(move |b| (a, b)));
    let bound = |(a, b): (usize, usize)| {
        let (i, j) = (clocks[a].0, clocks[b].0);
        let is_implied = i != 0 && j != 0 && zone[(i, 0)] + zone[(0, j)] <= zone[(i, j)];
        (i != j && zone[(i, j)].is_finite() && !is_implied).then(|| (a, b, zone[(i, j)]))
    };
    pairs.filter_map(bound).collect()
}

/// A label, or what UPPAAL writes for its absence. Clients split at the characters that it loses.
fn label(text: &str, absent: &str) -> String {
    if text.is_empty() { absent.into() } else { text.replace(';', ",").replace(['{', '}'], "") }
}

/// The guard, the synchronisation and the update of an edge in a trace.
fn edge_labels(network: &Network, edge: &Edge) -> [String; 3] {
    let guard = conjuncts_text(network, &edge.guard);
    let sync = edge.sync_span.map(|it| network.text(it)).unwrap_or_default();
    [label(&guard, "1"), label(&sync, "tau"), update(&network.update_text(edge))]
}

/// An update with `:=` for each plain assignment.
fn update(text: &str) -> String {
    let is_plain = |at: usize| {
        !text[..at].ends_with(|c| "=!<>:+-*/%&|^".contains(c)) && !text[at + 1..].starts_with('=')
    };
    let mut spelt = text.to_owned();
    text.rmatch_indices('=').filter(|it| is_plain(it.0)).for_each(|it| spelt.insert(it.0, ':'));
    label(&spelt, "1")
}
