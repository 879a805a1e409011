//! Finds what is legal but makes bounds surprising.

use rustc_hash::FxHashSet;

use super::{Conjunct, ConjunctKind, Fault, Location, Machine, Network, Process, Relation, Sync};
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

/// Warns if some process breaks an invariant at time 0 wherever it starts. Every `A[]` query then
/// holds, which must not pass for a proof. A run-time error is left to the search.
pub(super) fn no_initial_state(network: &Network) -> Option<Diagnostic> {
    let state: Vec<i32> = network.cells.iter().map(|cell| cell.initial).collect();
    let mut machine = Machine::default();
    for process in &network.processes {
        let mut broken = Vec::new();
        for start in &process.initial {
            let location = &process.locations[start.index()];
            let conjunct = broken_at_zero(&location.invariant, &state, &mut machine).ok()?;
            broken.extend(conjunct.map(|conjunct| (location, conjunct)));
        }
        if let Some((location, conjunct)) = broken.first()
            && broken.len() == process.initial.len()
        {
            let message = format!(
                "the invariant of `{}.{}` is false at time 0, so the system has no states",
                process.name, location.name
            );
            let warning = Diagnostic::warning(message).at(&network.source, conjunct.span);
            return Some(warning.note("nothing is reachable, so every `A[]` query holds"));
        }
    }
    None
}

/// The first conjunct that fails in `state` while all clocks are 0.
fn broken_at_zero<'a>(
    invariant: &'a [Conjunct],
    state: &[i32],
    machine: &mut Machine,
) -> Result<Option<&'a Conjunct>, Fault> {
    let mut value = |expr| machine.value(expr, state, &[]);
    for conjunct in invariant {
        let holds = match &conjunct.kind {
            ConjunctKind::Test(test) => value(test)? != 0,
            ConjunctKind::Clock { when: Some(when), .. } if value(when)? == 0 => true,
            ConjunctKind::Clock { bound, .. } => {
                let limit = value(&bound.limit)?;
                match bound.relation {
                    Relation::Below => 0 < limit,
                    Relation::AtMost => 0 <= limit,
                    Relation::AtLeast => 0 >= limit,
                    Relation::Above => 0 > limit,
                }
            }
        };
        if !holds {
            return Ok(Some(conjunct));
        }
    }
    Ok(None)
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
