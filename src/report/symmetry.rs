//! Which processes are interchangeable, and what keeps others from being so.

use serde_json::{Value, json};

use super::{listed, place_text};
use crate::model::{Family, Network, ProcessId, Reason};

fn name(network: &Network, process: ProcessId) -> String {
    network.processes[process.index()].name.clone()
}

fn reason_text(reason: Reason) -> &'static str {
    match reason {
        Reason::InitialValue => "the initial value of this variable tells them apart",
        Reason::Values => "the values that this variable can take tell them apart",
        Reason::ProcessPriority => "they have different priorities",
        Reason::Channel => "their channels differ in kind or priority",
        Reason::Invariant => "this invariant tells them apart",
        Reason::Guard => "this guard tells them apart",
        Reason::Synchronisation => "this synchronisation tells them apart",
        Reason::Update => "this update tells them apart",
        Reason::Edge => "this edge tells them apart",
        Reason::Receivers => "the order in which receivers run this update may matter",
        Reason::TooHard => {
            "the model is too large for the proof, or has stopwatches or clock differences"
        }
    }
}

/// `P(1) to P(9)` for three or more that follow each other in the system, and otherwise a list.
fn class_text(network: &Network, class: &[ProcessId]) -> String {
    let stretches = class.chunk_by(|a, b| a.0 + 1 == b.0).flat_map(|stretch| match stretch {
        [first, _, .., last] => {
            vec![format!("{} to {}", name(network, *first), name(network, *last))]
        }
        _ => stretch.iter().map(|&it| name(network, it)).collect(),
    });
    listed(stretches, 8)
}

/// The lines of `check`.
pub fn lines(network: &Network) -> Vec<String> {
    let mut lines = Vec::new();
    for family in &network.symmetry().families {
        let classes = family.classes.iter().map(|class| class_text(network, class));
        lines.extend(classes.map(|class| format!("interchangeable: {class}")));
        if let Some((pair, obstacle)) = family.obstacle {
            let [a, b] = pair.map(|it| name(network, it));
            let place = obstacle.span.map(|span| format!("{}: ", place_text(network, span)));
            lines.push(format!("not shown to be interchangeable: {a} and {b}"));
            lines.push(format!("  {}{}", place.unwrap_or_default(), reason_text(obstacle.reason)));
        }
    }
    lines
}

/// The same as JSON.
pub fn json(network: &Network) -> Value {
    let names = |processes: &[ProcessId]| -> Value {
        processes.iter().map(|&it| name(network, it)).collect()
    };
    let family = |family: &Family| {
        let obstacle = family.obstacle.map(|(pair, obstacle)| {
            let place = obstacle.span.map(|span| place_text(network, span));
            json!({"processes": names(&pair), "reason": reason_text(obstacle.reason), "place": place})
        });
        let classes: Value = family.classes.iter().map(|class| names(class)).collect();
        json!({"processes": names(&family.processes), "interchangeable": classes, "obstacle": obstacle})
    };
    network.symmetry().families.iter().map(family).collect()
}
