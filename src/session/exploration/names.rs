//! The names by which scripts reach nodes. Numbers would change with the method, with the order of
//! expansion and with any edit to the model.

use super::Exploration;
use crate::explore::NodeId;
use crate::model::Network;
use crate::semantics::{Firing, Step};
use crate::syntax::printable;

/// `P: a -> b`, with `#2` for the second edge between the same locations, the `select` values,
/// and `case 2` for the second part of a guard that is a disjunction.
fn firing_name(network: &Network, firing: &Firing) -> String {
    let edges = &network.processes[firing.process.index()].edges;
    let ends = |index: usize| (edges[index].source, edges[index].target);
    let label = firing.label(network).replace('→', "->");
    let twins =
        (0..firing.edge.index()).filter(|&it| ends(it) == ends(firing.edge.index())).count();
    let case =
        edges[firing.edge.index()].cases_of(firing.choice).position(|it| it == firing.choice);
    let twin = Some(format!(" #{}", twins + 1)).filter(|_| twins > 0);
    let case = case.filter(|&case| case > 0).map(|case| format!(" case {}", case + 1));
    label + &twin.unwrap_or_default() + &case.unwrap_or_default()
}

/// The edges of a step, as scripts name them.
pub fn firings_name(network: &Network, firings: &[Firing]) -> String {
    let parts: Vec<_> = firings.iter().map(|it| firing_name(network, it)).collect();
    printable(&parts.join(", ")).into_owned()
}

/// The name of a step in scripts. It stays the same when other edges come and go.
pub fn step_name(network: &Network, step: &Step) -> String {
    let mut parts = vec![firings_name(network, &step.firings)];
    parts.extend((step.piece > 0).then(|| format!("piece {}", step.piece)));
    parts.extend(step.starts.then(|| "starts".to_owned()));
    parts.join(", ")
}

/// The name of an initial node in scripts.
pub fn root_name(now: &Exploration, root: NodeId) -> String {
    let initial = now.graph.initial(root);
    let places = now.network().processes.iter().zip(&initial.locations);
    let mut parts: Vec<_> =
        places.map(|(it, at)| format!("{}.{}", it.name, it.locations[at.index()].name)).collect();
    parts.extend((initial.starts && now.question.from.is_some()).then(|| "starts".to_owned()));
    printable(&parts.join(", ")).into_owned()
}

/// Whether two names differ in their spaces alone.
pub fn same_name(first: &str, second: &str) -> bool {
    let letters = |name| str::chars(name).filter(|letter| !letter.is_whitespace());
    letters(first).eq(letters(second))
}
