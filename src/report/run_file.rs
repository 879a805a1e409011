//! Runs as JSON, written and read. Users keep these files, so whatever was written once must
//! always be read.

use std::cell::RefCell;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::de::IgnoredAny;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};
use serde_json::{Value, json};

use super::{counted, listed};
use crate::model::{Edge, EdgeId, Network, ProcessId};
use crate::semantics::{Firing, Objection, Part, Repeat, Run, Simulator, Time, TimedStep, Walk};
use crate::syntax::{Diagnostic, parse_rational};

/// Past this many variables, each step but the first lists only those that it changed. The runs of
/// a model with a memory in an array would otherwise take gigabytes.
const MOST_VARIABLES: usize = 1000;

/// With every lap counted.
const MOST_STEPS: u64 = 1 << 62;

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
        let walk = RefCell::new(Walk::new(self.network, self.run).map_err(self.refused())?);
        let variables: Vec<_> = self.network.variables().collect();
        let parts = self.run.parts();
        PartsJson { whole: self, walk: &walk, variables: &variables, parts: &parts }
            .serialize(serializer)
    }
}

impl RunJson<'_> {
    fn refused<E: serde::ser::Error>(&self) -> impl Fn(Objection) -> E {
        |objection| {
            E::custom(format!("the simulator refuses the run: {}", objection.explain(self.network)))
        }
    }
}

/// The parts that a walk takes next. A repeat shows the states of its first lap.
struct PartsJson<'a, 'w> {
    whole: &'a RunJson<'a>,
    walk: &'a RefCell<Walk<'w>>,
    variables: &'a [(usize, String)],
    parts: &'a [Part],
}

impl Serialize for PartsJson<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.parts.chunks(1).map(|parts| PartJson(Self { parts, ..*self })))
    }
}

/// Just one part.
struct PartJson<'a, 'w>(PartsJson<'a, 'w>);

impl Serialize for PartJson<'_, '_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let PartsJson { whole, walk, variables, parts } = self.0;
        let (RunJson { network, run }, mut object) = (whole, serializer.serialize_map(None)?);
        let partial = walk.borrow().taken() > 0 && variables.len() > MOST_VARIABLES;
        let before = partial.then(|| walk.borrow().state().cells().to_vec());
        match &parts[0] {
            &Part::Step(index) => {
                let TimedStep { delay, firings } = &run.steps[index];
                let edges = firings.iter().map(|&firing| EdgeJson::new(network, firing));
                object.serialize_entry("delay", &delay.to_string())?;
                object.serialize_entry("edges", &edges.collect::<Vec<_>>())?;
                walk.borrow_mut().take(parts).map_err(whole.refused())?;
            }
            Part::Laps(laps, lap) => {
                object.serialize_entry("repeat", laps)?;
                object.serialize_entry("steps", &PartsJson { parts: lap, ..self.0 })?;
                walk.borrow_mut().repeat(lap, laps - 1).map_err(whole.refused())?;
            }
        }
        let walk = walk.borrow();
        object.serialize_entry("time", &walk.state().now().to_string())?;
        object.serialize_entry(
            "state",
            &listing(network, variables, walk.state(), before.as_deref()),
        )?;
        object.end()
    }
}

#[derive(Deserialize)]
#[serde(expecting = r#"a step such as {"delay": "3/2", "edges": []}"#)]
struct SavedStep {
    delay: Option<Value>,
    #[serde(default)]
    edges: Vec<SavedEdge>,
    repeat: Option<Value>,
    steps: Option<Vec<SavedStep>>,
    // Named so that they are skipped, and not held among the others.
    #[serde(default, rename = "state")]
    _state: IgnoredAny,
    #[serde(default, rename = "time")]
    _time: IgnoredAny,
    #[serde(flatten)]
    others: Others,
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
    #[serde(default, rename = "source")]
    _source: IgnoredAny,
    #[serde(default, rename = "target")]
    _target: IgnoredAny,
    #[serde(flatten)]
    others: Others,
}

/// The keys that are not read. They are harmless, unless one stands for a key that is.
type Others = BTreeMap<String, Value>;

/// A key that is read, and whether a value is of the kind that it takes.
type Key = (&'static str, fn(&Value) -> bool);

const STEP_KEYS: [Key; 4] =
    [("delay", is_number), ("edges", is_list), ("repeat", is_number), ("steps", is_list)];
const EDGE_KEYS: [Key; 2] = [("select", is_list), ("branches", |it| is_list(it) || is_number(it))];

fn is_number(value: &Value) -> bool {
    value.is_number() || value.as_str().and_then(parse_rational).is_some()
}

fn is_list(value: &Value) -> bool {
    value.is_array() || value.is_object()
}

/// Fails for a key that is spelt nearly like one of `keys`. With another kind of value, as in
/// `"step": 3`, it means something else.
fn refuse_misspelt(others: &Others, keys: &[Key]) -> Result<(), String> {
    for (key, value) in others {
        let is_close = |name| strsim::osa_distance(&key.trim().to_lowercase(), name) <= 2;
        if let Some((name, _)) = keys.iter().find(|(name, takes)| takes(value) && is_close(name)) {
            return Err(format!("there is no key `{key}`; did you mean `{name}`?"));
        }
    }
    Ok(())
}

/// Fails for a step that would only wait, although it has edges under some other key.
fn refuse_misplaced_edges(step: &SavedStep) -> Result<(), String> {
    if !step.edges.is_empty() {
        return Ok(());
    }
    let is_edge = |value: &Value| value.get("process").is_some();
    refuse_misspelt(&step.others, &[("edges", |_| true)])?;
    let mut others = step.others.iter();
    match others.find(|(key, value)| *key == "process" || is_edge(value) || is_edge(&value[0])) {
        Some((key, _)) => Err(format!("`{key}` is not read here: a step's edges go in `edges`")),
        None => Ok(()),
    }
}

/// The run in the file called `name`, without initial locations. Its steps name edges of the
/// network, but whether they are allowed is still open.
pub fn read_run(network: &Network, name: &str, bytes: &[u8]) -> Result<Run, Diagnostic> {
    let (text, ..) = encoding_rs::UTF_8.decode(bytes);
    let not_a_run = |reason: &str| Diagnostic::error(format!("{name} is not a run: {reason}"));
    if text.trim_start().is_empty() {
        return Err(not_a_run("it is empty"));
    }
    let saved: Vec<SavedStep> =
        serde_json::from_str(&text).map_err(|error| not_a_run(&error.to_string()))?;
    let names = network.processes.iter().map(|process| process.name.as_str());
    let processes: FxHashMap<_, _> = names.zip((0..).map(ProcessId)).collect();
    let mut run = Run::default();
    read_steps(network, &processes, &saved, &mut run)
        .map_err(|reason| Diagnostic::error(format!("{name}, step {reason}")))?;
    if run.length() > MOST_STEPS {
        return Err(Diagnostic::error(format!(
            "{name} is past the limit of 2^62 steps, with every lap counted"
        )));
    }
    Ok(run)
}

/// Adds the steps to a run. An error starts with the number of the step: `3.1` is the first one
/// inside the third.
fn read_steps(
    network: &Network,
    processes: &FxHashMap<&str, ProcessId>,
    saved: &[SavedStep],
    run: &mut Run,
) -> Result<(), String> {
    for (number, step) in (1..).zip(saved) {
        let here = |reason: &str| format!("{number}: {reason}");
        refuse_misspelt(&step.others, &STEP_KEYS).map_err(|reason| here(&reason))?;
        refuse_misplaced_edges(step).map_err(|reason| here(&reason))?;
        match (&step.delay, &step.repeat, &step.steps) {
            (Some(delay), None, None) => {
                let delay = read_delay(delay).map_err(|reason| here(&reason))?;
                let firings = step.edges.iter().map(|edge| read_edge(network, processes, edge));
                let firings = firings.collect::<Result<_, _>>().map_err(|reason| here(&reason))?;
                run.steps.push(TimedStep { delay, firings });
            }
            (None, Some(laps), Some(lap)) if step.edges.is_empty() => {
                let laps = laps.as_u64().ok_or_else(|| {
                    let shown: String = laps.to_string().chars().take(60).collect();
                    here(&format!(
                        "`{shown}` is not a number of laps, which is whole and never negative"
                    ))
                })?;
                let (at, start) = (run.repeats.len(), run.steps.len());
                run.repeats.push(Repeat { steps: start..start, laps });
                read_steps(network, processes, lap, run)
                    .map_err(|inner| format!("{number}.{inner}"))?;
                run.repeats[at].steps.end = run.steps.len();
                if laps == 0 || run.steps.len() == start {
                    run.steps.truncate(start);
                    run.repeats.truncate(at);
                } else if laps == 1 {
                    run.repeats.remove(at);
                }
            }
            (None, None, None) => return Err(here("missing field `delay`")),
            _ => {
                return Err(here(
                    "a repeat has `repeat` and `steps`, and neither `delay` nor `edges`",
                ));
            }
        }
    }
    Ok(())
}

fn read_delay(delay: &Value) -> Result<Time, String> {
    let text = delay.as_str().map_or_else(|| delay.to_string(), str::to_string);
    parse_time(&text)
}

/// A time as people write it: `3`, `3/2` or `1.5`.
pub fn parse_time(text: &str) -> Result<Time, String> {
    let shown: String = text.chars().take(60).collect();
    parse_rational(text).filter(|time| *time >= 0.into()).ok_or_else(|| {
        if text.bytes().filter(u8::is_ascii_digit).count() > 38 {
            return format!("the delay `{shown}` is past the limit of 38 digits");
        }
        format!("`{shown}` is not a delay, which is written as 3, 3/2 or 1.5 and never negative")
    })
}

fn read_edge(
    network: &Network,
    processes: &FxHashMap<&str, ProcessId>,
    SavedEdge { process: name, index, branches, select, others, .. }: &SavedEdge,
) -> Result<Firing, String> {
    refuse_misspelt(others, &EDGE_KEYS)?;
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
