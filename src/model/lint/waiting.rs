//! Locations with a guard that waits for a clock, and no invariant that forces the edge.

use super::few;
use crate::model::{ClockBound, Conjunct, ConjunctKind, Network, Sync};
use crate::syntax::Diagnostic;

fn bounds(conjuncts: &[Conjunct], upper: bool) -> impl Iterator<Item = &ClockBound> {
    conjuncts.iter().filter_map(move |conjunct| match &conjunct.kind {
        ConjunctKind::Clock { bound, .. } if bound.relation.is_upper() == upper => Some(bound),
        _ => None,
    })
}

/// Warns of each location that its process may leave of its own accord once a clock is large
/// enough, and need not. There is no warning if the edge has no lower bound, waits for a sender, or
/// has a clock that another process's invariant bounds.
pub fn unforced(network: &Network) -> Vec<Diagnostic> {
    // By clock: the first and the last process that has an invariant on it.
    let mut limiters = vec![None; network.clocks.len()];
    for (number, process) in network.processes.iter().enumerate() {
        let limits = process.locations.iter().flat_map(|it| bounds(&it.invariant, true));
        for clock in limits.flat_map(|bound| bound.clock.among.clone()) {
            limiters[clock as usize].get_or_insert((number, number)).1 = number;
        }
    }
    let limiters = &limiters;
    let found = network.processes.iter().enumerate().flat_map(|(number, process)| {
        let is_own =
            move |clock: u32| limiters[clock as usize].is_none_or(|it| it == (number, number));
        process.edges.iter().filter_map(move |edge| {
            let location = &process.locations[edge.source.index()];
            let is_forced = location.urgent
                || location.committed
                || bounds(&location.invariant, true).next().is_some()
                || !matches!(edge.sync, Sync::Alone | Sync::Send(_));
            let waits = bounds(&edge.guard, false).any(|it| it.clock.among.clone().all(is_own));
            (waits && !is_forced).then_some((location.span, (process, location)))
        })
    });
    let mut warnings = few(found, |span, (process, location)| {
        let message = format!(
            "`{}.{}` has no invariant on a clock, so time may pass there for ever",
            process.name, location.name
        );
        Diagnostic::warning(message).at(&network.source, span)
    });
    if let Some(first) = warnings.first_mut() {
        *first = (first.clone())
            .note("an edge out of it waits for a clock, but a guard never forces an edge")
            .help("if the wait must end, bound a clock from above here");
    }
    warnings
}
