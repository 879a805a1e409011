//! A trace as `verifyta` prints it.

use super::{Dialect, bounds, edge_labels};
use crate::model::Network;
use crate::semantics::{Failure, Firing, Run, Simulator, float};
use crate::solve::{Error, Station};

fn state(network: &Network, cells: &[i32], clocks: impl Iterator<Item = String>) -> Vec<String> {
    let places = network.processes.iter().zip(cells);
    let places = places.map(|(it, &at)| format!("{}.{} ", it.name, it.locations[at as usize].name));
    let variables = network.variables().map(|(cell, name)| format!("{name}={}", cells[cell]));
    let values: Vec<_> = variables.chain(clocks).collect();
    let places = format!("( {})", places.collect::<String>());
    vec![String::new(), "State:".into(), places, values.join(" ")]
}

fn step(network: &Network, dialect: Dialect, firings: &[Firing]) -> Vec<String> {
    let heading = if dialect == Dialect::Four { "Transitions:" } else { "Transition:" };
    let edges = firings.iter().map(|firing| {
        let (process, edge) = (&network.processes[firing.process.index()], firing.edge_in(network));
        let [source, target] = [edge.source, edge.target]
            .map(|it| format!("{}.{}", process.name, process.locations[it.index()].name));
        format!("  {source}->{target} {{ {} }}", edge_labels(network, edge).join(", "))
    });
    [String::new(), heading.into()].into_iter().chain(edges).collect()
}

/// The states, delays and steps of a run.
pub fn concrete_trace(
    network: &Network,
    dialect: Dialect,
    run: &Run,
) -> Result<Vec<String>, Error> {
    let (clocks, refused) = (dialect.clocks(network), |_| Failure::Internal);
    let show = |now: &Simulator| {
        let value = |index: usize| now.clocks().get(index - 1).copied().unwrap_or(now.now());
        let values = clocks[1..].iter().map(|it| format!("{}={}", it.1, float(value(it.0))));
        state(network, now.cells(), values)
    };
    let mut now = Simulator::start(network, &run.initial).map_err(refused)?;
    let mut lines = show(&now);
    for timed in run.listed()?.steps {
        if timed.delay > 0.into() {
            now.wait(network, timed.delay).map_err(refused)?;
            lines.extend([String::new(), format!("Delay: {}", float(timed.delay))]);
            lines.extend(show(&now));
        }
        if !timed.firings.is_empty() {
            now.fire(network, &timed.firings).map_err(refused)?;
            lines.extend(step(network, dialect, &timed.firings).into_iter().chain(show(&now)));
        }
    }
    Ok(lines)
}

/// The states and steps of a trace, with inequalities for the clocks.
pub fn symbolic_trace(network: &Network, dialect: Dialect, trace: &[Station]) -> Vec<String> {
    let (clocks, mut lines) = (dialect.clocks(network), Vec::new());
    for Station { firings, cells, zone } in trace {
        let inequalities = bounds(zone, &clocks).into_iter().map(|(i, j, entry)| {
            let (limit, weak) =
                (entry.limit().unwrap_or(0), if entry.is_strict() { "" } else { "=" });
            match (i, j) {
                (0, _) => format!("{}>{weak}{}", clocks[j].1, -limit),
                (_, 0) => format!("{}<{weak}{limit}", clocks[i].1),
                _ => format!("{}-{}<{weak}{limit}", clocks[i].1, clocks[j].1),
            }
        });
        lines.extend(step(network, dialect, firings).into_iter().filter(|_| !firings.is_empty()));
        lines.extend(state(network, cells, inequalities));
    }
    lines
}
