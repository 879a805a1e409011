//! Runs as JSON, written and read. Users keep these files, so whatever was written once must
//! always be read.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::ser::{Error as _, SerializeSeq};
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

use super::{counted, listed};
use crate::model::{Edge, EdgeId, Network, ProcessId};
use crate::semantics::{Firing, Objection, Run, Simulator, Time, TimedStep};
use crate::syntax::Diagnostic;

/// Past this many variables, each step but the first lists only those that it changed. The runs of
/// a model with a memory in an array would otherwise take gigabytes.
const MOST_VARIABLES: usize = 1000;

/// The pairs that a function yields, as an object.
struct Pairs<F>(F);

impl<K: Serialize, V: Serialize, I: Iterator<Item = (K, V)>, F: Fn() -> I> Serialize for Pairs<F> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0())
    }
}

/// One edge of a step.
#[derive(Serialize)]
pub struct EdgeJson<'a> {
    process: &'a str,
    index: u32,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    branches: Vec<u32>,
    source: &'a str,
    target: &'a str,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    select: BTreeMap<&'a str, i32>,
}

impl<'a> EdgeJson<'a> {
    /// With its names and `select` values.
    pub fn new(network: &'a Network, firing: Firing) -> Self {
        let process = &network.processes[firing.process.index()];
        let edge = &process.edges[firing.edge.index()];
        Self {
            process: &process.name,
            index: edge.index,
            branches: edge.branch_indices().collect(),
            source: &process.locations[edge.source.index()].name,
            target: &process.locations[edge.target.index()].name,
            select: firing.selected(network).collect(),
        }
    }
}

/// The locations, variables and clocks of a state.
pub fn state_json(network: &Network, state: &Simulator) -> Value {
    let variables: Vec<_> = network.variables().collect();
    json!(listing(network, &variables, state, None))
}

/// A state, without the variables that have the same value in the cells `before`.
fn listing<'a>(
    network: &'a Network,
    variables: &'a [(usize, String)],
    state: &'a Simulator,
    before: Option<&'a [i32]>,
) -> impl Serialize + 'a {
    #[derive(Serialize)]
    struct State<L, V, C> {
        locations: L,
        variables: V,
        clocks: C,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        partial: bool,
    }
    State {
        locations: Pairs(|| {
            let located = network.processes.iter().zip(state.cells());
            located.map(|(process, &at)| (&process.name, &process.locations[at as usize].name))
        }),
        partial: before.is_some(),
        variables: Pairs(move || {
            let cells = state.cells();
            let shown = variables
                .iter()
                .filter(move |&&(cell, _)| before.is_none_or(|before| before[cell] != cells[cell]));
            shown.map(|(cell, name)| (name, cells[*cell]))
        }),
        clocks: Pairs(|| {
            let valued = network.clocks.iter().zip(state.clocks());
            valued.map(|(clock, value)| (&clock.name, value.to_string()))
        }),
    }
}

/// A run, with the state after each step.
pub(super) struct RunJson<'a> {
    pub network: &'a Network,
    pub run: &'a Run,
}

impl Serialize for RunJson<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Written<'a, T> {
            delay: String,
            edges: Vec<EdgeJson<'a>>,
            time: String,
            state: T,
        }
        let network = self.network;
        let refused = |objection: Objection| {
            S::Error::custom(format!(
                "the simulator refuses the run: {}",
                objection.explain(network)
            ))
        };
        let mut state = Simulator::start(network, &self.run.initial).map_err(refused)?;
        let mut steps = serializer.serialize_seq(Some(self.run.steps.len()))?;
        let variables: Vec<_> = network.variables().collect();
        for (index, step) in self.run.steps.iter().enumerate() {
            let partial = index > 0 && variables.len() > MOST_VARIABLES;
            let before = partial.then(|| state.cells().to_vec());
            state.take(network, step).map_err(refused)?;
            steps.serialize_element(&Written {
                delay: step.delay.to_string(),
                edges: step.firings.iter().map(|&firing| EdgeJson::new(network, firing)).collect(),
                time: state.now().to_string(),
                state: listing(network, &variables, &state, before.as_deref()),
            })?;
        }
        steps.end()
    }
}

#[derive(Deserialize)]
#[serde(expecting = r#"a step such as {"delay": "3/2", "edges": []}"#)]
struct SavedStep {
    delay: Value,
    #[serde(default)]
    edges: Vec<SavedEdge>,
}

#[derive(Deserialize)]
#[serde(expecting = r#"an edge such as {"process": "P", "index": 0}"#)]
struct SavedEdge {
    process: String,
    index: u32,
    #[serde(default)]
    branches: Vec<u32>,
    #[serde(default)]
    select: BTreeMap<String, i32>,
}

/// The steps of the run file called `name`. They name edges of the network, but whether they are
/// allowed is still open.
pub fn read_run(network: &Network, name: &str, bytes: &[u8]) -> Result<Vec<TimedStep>, Diagnostic> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let not_a_run = |reason: &str| Diagnostic::error(format!("{name} is not a run: {reason}"));
    if text.trim_start().is_empty() {
        return Err(not_a_run("it is empty"));
    }
    let saved: Vec<SavedStep> =
        serde_json::from_str(&text).map_err(|error| not_a_run(&error.to_string()))?;
    let names = network.processes.iter().map(|process| process.name.as_str());
    let processes: FxHashMap<_, _> = names.zip((0..).map(ProcessId)).collect();
    let resolve = |step: &SavedStep| {
        let firings = step.edges.iter().map(|edge| read_edge(network, &processes, edge));
        Ok(TimedStep {
            delay: read_delay(&step.delay)?,
            firings: firings.collect::<Result<_, _>>()?,
        })
    };
    let located = |(index, step)| {
        let locate = |reason: String| format!("{name}, step {}: {reason}", index + 1);
        resolve(step).map_err(|reason| Diagnostic::error(locate(reason)))
    };
    saved.iter().enumerate().map(located).collect()
}

fn read_delay(delay: &Value) -> Result<Time, String> {
    let text = delay.as_str().map_or_else(|| delay.to_string(), str::to_string);
    parse_time(&text)
}

/// A time as people write it: `3`, `3/2` or `1.5`.
pub fn parse_time(text: &str) -> Result<Time, String> {
    let shown: String = text.chars().take(60).collect();
    let whole = |digits: &str| match digits.trim() {
        digits if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            Err(format!(
                "`{shown}` is not a delay, which is written as 3, 3/2 or 1.5 and never negative"
            ))
        }
        digits => digits
            .parse::<i128>()
            .map_err(|_| format!("the delay `{shown}` is past the limit of 38 digits")),
    };
    let (numerator, denominator) = match (text.split_once('/'), text.split_once('.')) {
        (Some((above, below)), _) => (whole(above)?, whole(below)?),
        (None, Some((units, decimals))) => {
            let scale = format!("1{}", "0".repeat(decimals.trim_end().len()));
            (whole(&format!("{units}{decimals}"))?, whole(&scale)?)
        }
        (None, None) => (whole(text)?, 1),
    };
    if denominator == 0 {
        return Err(format!("the delay `{shown}` divides by zero"));
    }
    Ok(Time::new(numerator, denominator))
}

fn read_edge(
    network: &Network,
    processes: &FxHashMap<&str, ProcessId>,
    SavedEdge { process: name, index, branches, select }: &SavedEdge,
) -> Result<Firing, String> {
    let &process = processes.get(name.as_str()).ok_or_else(|| {
        let names = listed(network.processes.iter().map(|process| process.name.clone()), 8);
        format!("the model has no process `{name}`, only {names}")
    })?;
    let edges = &network.processes[process.index()].edges;
    let id = find_edge(edges, name, *index, branches)?;
    let edge = &edges[id.index()];
    let mut choice = 0;
    for selection in &edge.select {
        let (low, high) = (*selection.values.start(), *selection.values.end());
        let value = select.get(&selection.name).copied().or((low == high).then_some(low));
        let value = value.filter(|value| selection.values.contains(value)).ok_or_else(|| {
            let wanted = format!("`{}` from {low} to {high}", selection.name);
            format!("edge {index} of {name} needs a \"select\" value for {wanted}")
        })?;
        choice = choice * selection.count() + value.abs_diff(low);
    }
    Ok(Firing { process, edge: id, choice })
}

/// The edge of the process `name` that starts as the written edge `index` and takes these branches.
fn find_edge(edges: &[Edge], name: &str, index: u32, branches: &[u32]) -> Result<EdgeId, String> {
    let [first, end] =
        [index, index.saturating_add(1)].map(|it| edges.partition_point(|edge| edge.index < it));
    let ways = &edges[first..end];
    if let Some(way) =
        ways.iter().position(|edge| edge.branch_indices().eq(branches.iter().copied()))
    {
        return Ok(EdgeId((first + way) as u32));
    }
    Err(match ways.first() {
        Some(edge) if edge.branches.is_empty() => format!("edge {index} of {name} has no branches"),
        Some(_) => {
            let ways = ways
                .iter()
                .map(|edge| json!(edge.branch_indices().collect::<Vec<_>>()).to_string());
            format!(
                "edge {index} of {name} needs \"branches\", which are one of {}",
                listed(ways, 8)
            )
        }
        None if edges.iter().flat_map(Edge::branch_indices).any(|it| it == index) => {
            format!(
                "edge {index} of {name} is a branch: put it in the \"branches\" of the edge before it"
            )
        }
        None => {
            let written = edges.iter().flat_map(|edge| edge.branch_indices().chain([edge.index]));
            let count = counted(written.max().map_or(0, |last| u64::from(last) + 1), "edge");
            format!("{name} has no edge with index {index}: it has {count}, counted from 0")
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_are_read_exactly() {
        assert_eq!(parse_time("3"), Ok(Time::from(3)));
        assert_eq!(parse_time("6/4"), Ok(Time::new(3, 2)));
        assert_eq!(parse_time("0.10"), Ok(Time::new(1, 10)));
    }

    #[test]
    fn what_is_not_a_time_is_refused() {
        let huge = "9".repeat(40);
        for text in ["", ".", "-1", "1/-2", "1/0", "1/2/3", "1e3", "1. 5", "1.-5", "soon", &huge] {
            assert!(parse_time(text).is_err(), "{text}");
        }
    }
}
