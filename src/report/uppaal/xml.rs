//! UPPAAL's trace in XML.

use std::fmt::Write;

use super::{Dialect, edge_labels};
use crate::model::{Network, Process};
use crate::report::{conjuncts_text, xml_text};
use crate::solve::Station;

/// The process that a clock or a variable belongs to, and its name there.
fn owner<'a>(network: &Network, name: &'a str) -> (Option<usize>, &'a str) {
    let mut processes = network.processes.iter().enumerate();
    let local = processes.find_map(|(place, it)| {
        Some((Some(place), name.strip_prefix(&it.name)?.strip_prefix('.')?))
    });
    local.unwrap_or((None, name))
}

fn id(network: &Network, name: &str) -> String {
    let prefix = if owner(network, name).0.is_some() { "" } else { "sys." };
    format!("{prefix}{}", xml_text(name))
}

fn location_id(process: &Process, location: usize) -> String {
    xml_text(&format!("{}.{}", process.name, process.locations[location].name)).to_string()
}

fn system(network: &Network, clocks: &[(usize, &str)], file: &mut String) -> std::fmt::Result {
    let variables: Vec<_> = network.variables().map(|it| it.1).collect();
    let declare = |file: &mut String, process| {
        let names = clocks.iter().map(|it| ("clock", it.1));
        let mut names = names.chain(variables.iter().map(|it| ("variable", &**it)));
        names.try_for_each(|(kind, name)| match owner(network, name) {
            (its, short) if its == process => {
                writeln!(file, r#"<{kind} name="{}" id="{}"/>"#, xml_text(short), id(network, name))
            }
            _ => Ok(()),
        })
    };
    declare(file, None)?;
    for (number, process) in network.processes.iter().enumerate() {
        let name = xml_text(&process.name);
        writeln!(file, r#"<process id="{name}" name="{name}">"#)?;
        declare(file, Some(number))?;
        for (place, it) in process.locations.iter().enumerate() {
            let (id, name) = (location_id(process, place), xml_text(&it.name));
            let invariant = conjuncts_text(network, &it.invariant);
            writeln!(
                file,
                r#"<location id="{id}" name="{name}">{}</location>"#,
                xml_text(&invariant)
            )?;
        }
        for (place, edge) in (1..).zip(&process.edges) {
            let [from, to] = [edge.source, edge.target].map(|it| location_id(process, it.index()));
            write!(file, r#"<edge id="{name}.Edge{place}" from="{from}" to="{to}">"#)?;
            for (tag, text) in ["guard", "sync", "update"].iter().zip(edge_labels(network, edge)) {
                write!(file, "<{tag}>{}</{tag}>", xml_text(&text))?;
            }
            writeln!(file, "</edge>")?;
        }
        writeln!(file, "</process>")?;
    }
    Ok(())
}

/// The identifiers of clocks or of variables, each with its place in a state.
type Ids = Vec<(usize, String)>;

fn state(
    network: &Network,
    (clocks, variables): &(Ids, Ids),
    (k, Station { cells, zone, .. }): (usize, &Station),
    file: &mut String,
) -> std::fmt::Result {
    let places = network.processes.iter().zip(cells);
    let places: String = places.map(|(it, &at)| location_id(it, at as usize) + " ").collect();
    writeln!(file, r#"<location_vector id="LocVec{k}" locations="{places}"/>"#)?;
    writeln!(file, r#"<variable_vector id="varvec.{k}">"#)?;
    for (cell, id) in variables {
        let value = cells[*cell];
        writeln!(file, r#"<variable_state variable="{id}" value="{value}"/>"#)?;
    }
    writeln!(file, "</variable_vector>")?;
    let parts = format!(
        r#"location_vector="LocVec{k}" dbm_instance="DBM{k} " variable_vector="varvec.{k}""#
    );
    writeln!(file, r#"<node id="State{k}" {parts}/>"#)?;
    writeln!(file, r#"<dbm_instance id="DBM{k}">"#)?;
    for ((i, first), (j, second)) in clocks.iter().flat_map(|a| clocks.iter().map(move |b| (a, b)))
    {
        let entry = zone[(*i, *j)];
        let bound = entry.limit().map_or("inf".into(), |it| it.to_string());
        let sign = if entry.is_strict() || !entry.is_finite() { "&lt;" } else { "&lt;=" };
        writeln!(
            file,
            r#"<clockbound clock1="{first}" clock2="{second}" bound="{bound}" comp="{sign}"/>"#
        )?;
    }
    writeln!(file, "</dbm_instance>")
}

/// The file that `verifyta -X` writes for a trace.
pub fn xml_trace(network: &Network, dialect: Dialect, trace: &[Station]) -> String {
    let (clocks, mut file) = (dialect.clocks(network), String::new());
    file += "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
    file += "<trace initial_node=\"State1\" trace_options=\"symbolic\">\n<system>\n";
    _ = system(network, &clocks, &mut file);
    file += "</system>\n";
    let ids = (
        clocks.iter().map(|it| (it.0, id(network, it.1))).collect(),
        network.variables().map(|it| (it.0, id(network, &it.1))).collect(),
    );
    (1..).zip(trace).for_each(|it| _ = state(network, &ids, it, &mut file));
    for (to, Station { firings, .. }) in (1..).zip(trace).skip(1) {
        let edges = firings.iter().map(|it| {
            format!(
                "{}.Edge{} ",
                xml_text(&network.processes[it.process.index()].name),
                it.edge.0 + 1
            )
        });
        let (from, edges) = (to - 1, edges.collect::<String>());
        _ = writeln!(file, r#"<transition from="State{from}" to="State{to}" edges="{edges}"/>"#);
    }
    file + "</trace>\n"
}
