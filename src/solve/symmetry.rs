//! Which symmetry a search may use: what the network has, and its question does not break.

use crate::explore::{Objective, Quantity};
use crate::limits::Control;
use crate::model::{Formula, Group, Network, Observation};
use crate::semantics::{Setup, Start, Watch};

/// The permutations that keep the setup's goal, start and watches, and these observations.
pub(super) fn group(
    network: &Network,
    setup: &Setup,
    mut observed: Vec<Observation>,
    control: &Control,
) -> Option<Group> {
    if !control.allows_symmetry() {
        return None;
    }
    observed.extend(setup.goal.clone().map(Observation::Value));
    observed.extend(match &setup.start {
        Start::Outset => None,
        Start::When(trigger) => Some(Observation::Value(trigger.clone())),
        Start::Assigned(clock) => Some(Observation::Clock(*clock)),
    });
    observed.extend(setup.watches.iter().flat_map(|Watch { clock, among }| {
        [Observation::Clock(*clock), Observation::Formula(among.clone())]
    }));
    network.symmetry().keeping(network, &observed)
}

/// The setup with that group.
pub(super) fn reduced(
    network: &Network,
    setup: Setup,
    observed: Vec<Observation>,
    control: &Control,
) -> Setup {
    Setup { symmetry: group(network, &setup, observed, control), ..setup }
}

/// What these objectives read in a state.
pub(super) fn of_objectives(objectives: &[Objective]) -> Vec<Observation> {
    let formulas = objectives.iter().filter_map(|it| it.among.formula()).cloned();
    let values = objectives.iter().filter_map(|it| match it.quantity {
        Quantity::Integer(expr, _) => Some(Observation::Value(expr.clone())),
        _ => None,
    });
    formulas.map(Observation::Formula).chain(values).collect()
}

/// What a path that stays inside a formula reads. Its state holds the number of a box of the
/// formula's clock values, so a permutation must not even change the order of the clock bounds.
pub(super) fn of_path(inside: &Formula) -> Vec<Observation> {
    match inside {
        Formula::All(parts) | Formula::Any(parts) if inside.mentions_clocks() => {
            parts.iter().flat_map(of_path).collect()
        }
        _ => vec![Observation::Formula(inside.clone())],
    }
}

/// Whether one search for two questions is likely to cost less than one for each. The size of a
/// search is taken to be in inverse proportion to that of its group.
pub(super) fn pays_to_share([first, second, both]: [Option<&Group>; 3]) -> bool {
    let size = |group: Option<&Group>| group.map_or(0., Group::log_order);
    (size(both) - size(first)).exp() + (size(both) - size(second)).exp() >= 0.99
}
