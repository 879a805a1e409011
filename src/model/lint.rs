//! Finds what is legal but makes bounds surprising.

use rustc_hash::FxHashSet;

use super::{ConjunctKind, Location, Network, Process, Sync};
use crate::syntax::Diagnostic;

const MOST: usize = 10;

/// Warnings about the model that need no search. A template is warned of once.
pub fn lint(network: &Network) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    let mut seen = FxHashSet::default();
    let mut dropped = 0;
    for process in &network.processes {
        for location in
            idle_locations(network, process).filter(|location| seen.insert(location.span))
        {
            if warnings.len() == MOST {
                dropped += 1;
                continue;
            }
            let message = format!(
                "`{}.{}` has no invariant on a clock, so time may pass there for ever",
                process.name, location.name
            );
            let warning = Diagnostic::warning(message).at(&network.source, location.span);
            warnings.push(if warnings.is_empty() {
                warning
                    .note("a guard allows an edge but never forces it, so a worst case may be unbounded")
                    .help("bound a clock from above here, or make the location urgent")
            } else {
                warning
            });
        }
    }
    if let Some(last) = warnings.pop() {
        warnings.push(if dropped > 0 {
            last.note(format!("further such locations not shown: {dropped}"))
        } else {
            last
        });
    }
    warnings
}

/// The locations that a process can leave of its own accord, and that nothing makes it leave. One
/// that only waits to be called is driven by its partner, and a final one is meant to last.
fn idle_locations<'a>(
    network: &Network,
    process: &'a Process,
) -> impl Iterator<Item = &'a Location> {
    let mut acts = vec![false; process.locations.len()];
    let mut hurried = acts.clone();
    for edge in &process.edges {
        let is_timed =
            edge.guard.iter().any(|conjunct| matches!(conjunct.kind, ConjunctKind::Clock { .. }));
        acts[edge.source.index()] |= is_timed || matches!(edge.sync, Sync::Alone | Sync::Send(_));
        if let Sync::Send(channel) | Sync::Receive(channel) = &edge.sync {
            hurried[edge.source.index()] |= network.channels[channel.among.start as usize].urgent;
        }
    }
    let stops_time = |location: &Location| {
        let bounds = |kind: &ConjunctKind| matches!(kind, ConjunctKind::Clock { bound, .. } if bound.relation.is_upper());
        location.urgent
            || location.committed
            || location.invariant.iter().any(|conjunct| bounds(&conjunct.kind))
    };
    let numbered = process.locations.iter().enumerate();
    numbered
        .filter(move |&(number, location)| {
            acts[number] && !hurried[number] && !stops_time(location)
        })
        .map(|(_, location)| location)
}
