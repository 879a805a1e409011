//! A zone graph for Graphviz.

use std::borrow::Borrow;
use std::io::{self, Write};

use super::{parts_name, status_name, stuck_name};
use crate::explore::{Link, NodeId, Status};
use crate::model::Network;
use crate::report::{EdgeLabels, conjunction};
use crate::solve::ZoneGraph;
use crate::syntax::printable;

/// The most locations, variables or facts that a label lists, and the most characters of each.
/// Graphviz refuses very long strings.
const MOST_ITEMS: usize = 24;
const LONGEST_ITEM: usize = 100;

/// Writes the graph in the DOT language. A node's label lists the variables that have left their initial
/// values.
pub fn write_dot<N: Borrow<Network>>(graph: &ZoneGraph<N>, out: &mut dyn Write) -> io::Result<()> {
    let (network, names) = (graph.network(), graph.names());
    let variables: Vec<_> = network.variables().collect();
    writeln!(out, "digraph zones {{\n  node [shape=box, fontname=\"monospace\"];")?;
    let mut path_cache = graph.path_cache();
    for node in (0..graph.len() as u32).map(NodeId) {
        let (cells, status) = (graph.cells(node), graph.status(node));
        let locations = network.processes.iter().zip(&cells).map(|(process, &at)| {
            format!("{}.{}", process.name, process.locations[at as usize].name)
        });
        let changed =
            variables.iter().filter(|(cell, _)| cells[*cell] != network.cells[*cell].initial);
        let values = changed
            .map(|(cell, name)| format!("{name} = {}", network.cell_text(*cell, cells[*cell])));
        let facts = conjunction(&graph.matrix(node), &names).into_iter();
        let stuck = stuck_name(graph, &mut path_cache, node).filter(|_| status != Status::Deadlock);
        let remark = stuck.map(|how| format!(", {how} stuck")).unwrap_or_default();
        let heading = format!("#{} {}{remark}\\l", node.0, status_name(status));
        let label = [heading, lines(locations), lines(values), lines(facts)].concat();
        let style = match status {
            Status::Open if stuck.is_some() => ", style=dashed, color=red3",
            _ if stuck.is_some() => ", color=red3",
            Status::Open => ", style=dashed",
            Status::Covered => ", color=gray50, fontcolor=gray50",
            Status::Goal => ", peripheries=2",
            Status::Deadlock | Status::Infinite => ", style=bold, color=red3",
            Status::Expanded => "",
        };
        writeln!(out, "  n{} [label=\"{label}\"{style}];", node.0)?;
    }
    for (from, to, link) in graph.links() {
        let attributes = match link {
            Link::Step(step) => {
                let edges = step.firings.iter().flat_map(|firing| {
                    let labels = EdgeLabels::of(network, firing.process, firing.edge);
                    // The edge's name has the values that were selected.
                    let labels = EdgeLabels { select: String::new(), ..labels }.lines();
                    let labels = labels.into_iter().map(|label| format!("  {label}"));
                    [firing.label(network)].into_iter().chain(labels)
                });
                format!("label=\"{}\"", lines(edges))
            }
            Link::Laps { laps, .. } => format!("label=\"{laps} laps\", style=bold"),
            Link::CoveredBy(parts) => {
                format!("label=\"covered: {}\", style=dotted, constraint=false", parts_name(*parts))
            }
        };
        writeln!(out, "  n{} -> n{} [{attributes}];", from.0, to.0)?;
    }
    writeln!(out, "}}")
}

/// Left-aligned lines of a quoted label.
fn lines(mut items: impl Iterator<Item = String>) -> String {
    let mut label = String::new();
    for item in items.by_ref().take(MOST_ITEMS) {
        for character in printable(&item).chars().take(LONGEST_ITEM) {
            match character {
                '"' | '\\' => label.extend(['\\', character]),
                // Graphviz reads character references even in plain labels.
                '&' => label += "&amp;",
                _ => label.push(character),
            }
        }
        label += "\\l";
    }
    match items.count() {
        0 => label,
        more => format!("{label}and {more} more\\l"),
    }
}
