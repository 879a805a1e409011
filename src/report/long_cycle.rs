//! Why a long cycle was not jumped over.

use crate::model::{Measure, Network, Obstacle};
use crate::syntax::Diagnostic;

/// The name of a counter or a slow clock.
pub fn measure_name(network: &Network, measure: Measure) -> String {
    match measure {
        Measure::Clock(clock) => network.clocks[clock.index()].name.clone(),
        Measure::Cell(cell) => {
            network.variables().find(|it| it.0 == cell).map(|it| it.1).unwrap_or_default()
        }
    }
}

/// Says what kept a search that was cut off from jumping.
pub fn obstacle_diagnostic(network: &Network, obstacle: Obstacle) -> Diagnostic {
    let (text, help) = obstacle_text(network, obstacle);
    Diagnostic::warning(format!("the search {text}")).help(help)
}

/// What a search could not do and why, and what would help.
pub(super) fn obstacle_text(network: &Network, obstacle: Obstacle) -> (String, &'static str) {
    let name = |measure| format!("`{}`", measure_name(network, measure));
    let (measure, reason, help) = match obstacle {
        Obstacle::NoPeriod(it) => (
            it,
            "the states found no period".into(),
            "cycles that move it at different speeds, or timers that drift apart, have none",
        ),
        Obstacle::NotLinear(it) => (
            it,
            "it, or a value that moves with it, is used for more than sums and comparisons".into(),
            "keep it out of indices, clock bounds, bit operations and products of two variables",
        ),
        Obstacle::Spreads(it, other) => (
            it,
            format!("its phase can end at any value of {}", name(other)),
            "reset what has been counted when the phase ends, if it no longer matters",
        ),
        Obstacle::Unsupported(it) => (
            it,
            "the model copies clocks or compares two of them".into(),
            "such a model is searched lap by lap",
        ),
    };
    (format!("could not jump over the long cycle of {}: {reason}", name(measure)), help)
}
