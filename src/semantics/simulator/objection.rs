//! Why the simulator does not allow a delay or a step.

use crate::model::{ChannelId, ClockId, Edge, Fault, Location, LocationId, Network, ProcessId};
use crate::report::describe;
use crate::semantics::{Firing, Time};
use crate::syntax::Span;

/// A conjunct that does not hold.
#[derive(Clone, Copy, Debug)]
pub struct Failed {
    pub span: Span,
    /// For a clock bound, the clock and its value.
    pub clock: Option<(ClockId, Time)>,
}

/// Why a delay or a step is not allowed.
#[derive(Clone, Debug)]
pub enum Objection {
    /// A run-time error in the model.
    Fault {
        fault: Fault,
        firing: Option<Firing>,
    },
    NegativeDelay,
    /// The clock values would leave the range in which the arithmetic is exact.
    BeyondLimit,
    /// The laps of a repeat differ, and there are too many to take one by one.
    TooManyLaps,
    /// The process is in an urgent or committed location.
    UrgentLocation {
        process: ProcessId,
        location: LocationId,
    },
    /// The edge can send on an urgent channel.
    UrgentChannel {
        sender: Firing,
        channel: ChannelId,
    },
    /// An invariant fails at the outset, after the delay or after the step.
    Invariant {
        process: ProcessId,
        location: LocationId,
        failed: Failed,
    },
    /// The edge does not leave the location that its process is in.
    Elsewhere {
        firing: Firing,
        location: LocationId,
    },
    /// The step has two edges of this process.
    Twice(ProcessId),
    Guard {
        firing: Firing,
        failed: Failed,
    },
    /// The edges do not make up one synchronisation.
    Unrelated(Vec<Firing>),
    /// The edge needs a partner that the step lacks.
    NoPartner(Firing),
    /// The step is a broadcast, and this receiver may not stay out of it.
    MustReceive(Firing),
    /// The process is in a committed location, and no such process takes part.
    Committed {
        process: ProcessId,
        location: LocationId,
    },
    /// This step of a higher priority is possible.
    Outranked(Vec<Firing>),
}

impl Objection {
    /// Whether the simulation failed, rather than the model forbidding the move.
    pub fn is_error(&self) -> bool {
        matches!(self, Self::Fault { .. } | Self::BeyondLimit | Self::TooManyLaps)
    }

    /// The reason in one line.
    pub fn explain(&self, network: &Network) -> String {
        let place = |process: ProcessId, at: LocationId| {
            let owner = &network.processes[process.index()].name;
            format!("{owner}.{}", location_of(network, process, at).name)
        };
        let fails = |failed: &Failed| {
            let text = network.text(failed.span);
            match failed.clock {
                Some((clock, value)) => {
                    format!("`{text}` is false at {} = {value}", network.clocks[clock.index()].name)
                }
                None => format!("`{text}` is false"),
            }
        };
        match self {
            Self::Fault { fault, .. } => fault.message().to_string(),
            Self::NegativeDelay => "a delay cannot be negative".into(),
            Self::TooManyLaps => format!(
                "the laps of a repeat differ, and taking them one by one is past the limit of {} steps",
                super::Walk::MOST_STEPS
            ),
            Self::BeyondLimit => {
                "the times pass the simulator's limit of 2^62, or 2^56 for a denominator".into()
            }
            Self::UrgentLocation { process, location } => {
                let committed = location_of(network, *process, *location).committed;
                let kind = if committed { "committed" } else { "urgent" };
                format!("time cannot pass, as {} is {kind}", place(*process, *location))
            }
            Self::UrgentChannel { sender, channel } => format!(
                "time cannot pass, as {} can send on the urgent channel {}",
                sender.label(network),
                network.channels[channel.index()].name
            ),
            Self::Invariant { process, location, failed } => {
                format!("the invariant of {} fails: {}", place(*process, *location), fails(failed))
            }
            Self::Elsewhere { firing, location } => format!(
                "{} cannot fire from {}",
                firing.label(network),
                place(firing.process, *location)
            ),
            Self::Twice(process) => {
                let name = &network.processes[process.index()].name;
                format!("{name} cannot take two edges in one step")
            }
            Self::Guard { firing, failed } => {
                format!("the guard of {} fails: {}", firing.label(network), fails(failed))
            }
            Self::Unrelated(firings) => {
                let labels: Vec<_> = firings.iter().map(|firing| firing.label(network)).collect();
                format!("these edges do not make up one synchronisation: {}", labels.join(", "))
            }
            Self::NoPartner(firing) => {
                format!("{} cannot fire without a partner", firing.label(network))
            }
            Self::MustReceive(firing) => {
                format!("{} is enabled, so it must receive the broadcast", firing.label(network))
            }
            Self::Committed { process, location } => format!(
                "{} is committed, so the step must include a committed process",
                place(*process, *location)
            ),
            Self::Outranked(firings) => {
                format!("a step of higher priority is possible: {}", describe(network, firings))
            }
        }
    }

    /// The place in the model that the reason is about.
    pub fn span(&self, network: &Network) -> Option<Span> {
        match self {
            Self::Fault { firing, .. } => firing.map(|firing| edge_of(network, firing).span),
            Self::NegativeDelay
            | Self::BeyondLimit
            | Self::TooManyLaps
            | Self::Twice(_)
            | Self::Unrelated(_) => None,
            Self::UrgentLocation { process, location } | Self::Committed { process, location } => {
                Some(location_of(network, *process, *location).span)
            }
            Self::Invariant { failed, .. } | Self::Guard { failed, .. } => Some(failed.span),
            Self::Elsewhere { firing, .. } => Some(edge_of(network, *firing).span),
            Self::UrgentChannel { sender: firing, .. }
            | Self::NoPartner(firing)
            | Self::MustReceive(firing) => {
                let edge = edge_of(network, *firing);
                edge.sync_span.or(Some(edge.span))
            }
            Self::Outranked(firings) => firings.first().map(|&first| edge_of(network, first).span),
        }
    }
}

pub(super) fn edge_of(network: &Network, firing: Firing) -> &Edge {
    &network.processes[firing.process.index()].edges[firing.edge.index()]
}

pub(super) fn location_of(network: &Network, process: ProcessId, at: LocationId) -> &Location {
    &network.processes[process.index()].locations[at.index()]
}
