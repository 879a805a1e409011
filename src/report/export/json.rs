//! A zone graph as JSON, one node or link to a line.

use std::borrow::Borrow;
use std::io::{self, Write};

use serde_json::{Map, Value, json};

use super::{parts_name, status_name, stuck_name};
use crate::dbm::Star;
use crate::explore::{Link, NodeId};
use crate::model::Network;
use crate::report::{Escaping, conjunction, describe};
use crate::semantics::Step;
use crate::solve::{Question, ZoneGraph};

/// Writes the graph as one JSON object.
pub fn write_json<N: Borrow<Network>>(
    graph: &ZoneGraph<N>,
    question: &Question,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (network, names) = (graph.network(), graph.names());
    let variables: Vec<_> = network.variables().collect();
    let mut path_cache = graph.path_cache();
    let nodes = (0..graph.len() as u32).map(NodeId).map(|node| {
        let (cells, matrix) = (graph.cells(node), graph.matrix(node));
        let locations = network.processes.iter().zip(&cells).map(|(process, &at)| {
            (process.name.clone(), json!(process.locations[at as usize].name))
        });
        let values = variables.iter().map(|(cell, name)| (name.clone(), json!(cells[*cell])));
        let row = |i| (0..matrix.size()).map(|j| entry(matrix[(i, j)])).collect::<Value>();
        json!({
            "id": node.0,
            "status": status_name(graph.status(node)),
            "stuck": stuck_name(graph, &mut path_cache, node),
            "parent": graph.parent(node).map(|parent| parent.0),
            "locations": locations.collect::<Map<_, _>>(),
            "variables": values.collect::<Map<_, _>>(),
            "zone": conjunction(&matrix, &names),
            "matrix": (0..matrix.size()).map(row).collect::<Value>(),
        })
    });
    let edges = graph.links().filter_map(|(from, to, link)| match link {
        Link::Step(step) => Some(edge(network, from, to, step)),
        Link::Laps { laps, .. } => Some(json!({"from": from.0, "to": to.0, "laps": laps})),
        Link::CoveredBy(_) => None,
    });
    let covers = graph.links().filter_map(|(from, to, link)| match link {
        Link::CoveredBy(parts) => {
            Some(json!({"node": from.0, "by": to.0, "parts": parts_name(*parts)}))
        }
        Link::Step(_) | Link::Laps { .. } => None,
    });
    let out = &mut Escaping(out);
    let heading = [
        ("goal", json!(question.goal.as_ref().map(|goal| &goal.text))),
        ("from", json!(question.from.as_ref().map(|from| &from.text))),
        ("method", json!(question.method.name())),
        ("complete", json!(graph.is_finished())),
        ("clocks", json!(names)),
    ];
    write!(out, "{{")?;
    let mut separator = "";
    for (key, value) in heading {
        write!(out, "{}\n  \"{key}\": {value}", std::mem::replace(&mut separator, ","))?;
    }
    write_list(out, "nodes", nodes)?;
    write_list(out, "edges", edges)?;
    write_list(out, "covers", covers)?;
    writeln!(out, "\n}}")
}

fn write_list(
    out: &mut dyn Write,
    key: &str,
    items: impl Iterator<Item = Value>,
) -> io::Result<()> {
    write!(out, ",\n  \"{key}\": [")?;
    let mut separator = "";
    for item in items {
        write!(out, "{}\n    {item}", std::mem::replace(&mut separator, ","))?;
    }
    write!(out, "\n  ]")
}

/// `"<=3"`, `"<3"`, or `null` for no limit.
fn entry(entry: Star) -> Value {
    json!(
        entry.limit().map(|limit| format!("{}{limit}", if entry.is_strict() { "<" } else { "<=" }))
    )
}

fn edge(network: &Network, from: NodeId, to: NodeId, step: &Step) -> Value {
    let firings = step.firings.iter().map(|firing| {
        let process = &network.processes[firing.process.index()];
        let select = firing.selected(network).map(|(name, value)| (name.to_owned(), json!(value)));
        let edge = &process.edges[firing.edge.index()];
        let mut written = json!({"process": process.name, "index": edge.index, "select": select.collect::<Map<_, _>>()});
        if !edge.branches.is_empty() {
            written["branches"] = edge.branch_indices().collect();
        }
        written
    });
    json!({
        "from": from.0,
        "to": to.0,
        "label": describe(network, &step.firings),
        "edges": firings.collect::<Value>(),
        "piece": step.piece,
    })
}
