//! Follows a run that zonescope printed, by the twin's rules.

use num_rational::Ratio;
use serde_json::Value;

use crate::concrete::{Part, Rules, State};
use crate::net::Net;

pub type Time = Ratio<i64>;

/// A run from one initial state, as far as it is allowed.
pub struct Trace<'a> {
    pub rules: Rules<'a>,
    /// The initial state, and the state after each step.
    pub states: Vec<State>,
}

pub fn delay(step: &Value) -> Time {
    step["delay"].as_str().unwrap().parse().unwrap()
}

fn part(edge: &Value) -> Part {
    Part {
        process: edge["process"].as_str().unwrap()[1..].parse().unwrap(),
        edge: edge["index"].as_u64().unwrap() as usize,
        k: edge["select"]["k"].as_i64().unwrap_or(0),
    }
}

/// One trace for each initial state.
pub fn follow<'a>(net: &'a Net, run: &[Value]) -> Vec<Trace<'a>> {
    let grain = run.iter().fold(1, |grain, step| grain * (delay(step) * grain).denom());
    let rules = Rules { net, unit: grain * net.scale };
    let next = |state: &State, step: &Value| {
        let waited = rules.wait(state, (delay(step) * grain).to_integer())?;
        let parts: Vec<_> = step["edges"].as_array().unwrap().iter().map(part).collect();
        if parts.is_empty() {
            return Some(waited);
        }
        let mut steps = rules.steps(&waited).into_iter();
        steps.find(|step| step.parts == parts).map(|step| step.target)
    };
    let trace = |mut state: State| {
        let mut states = vec![state];
        states.extend(run.iter().map_while(|step| {
            state = next(&state, step)?;
            Some(state)
        }));
        Trace { rules, states }
    };
    rules.initial().into_iter().map(trace).collect()
}

/// The traces of the `run` in `holder` that are allowed to its end, and pass through the states
/// that it lists.
pub fn complete<'a>(net: &'a Net, holder: &Value) -> Vec<Trace<'a>> {
    let run = holder["run"].as_array().unwrap_or_else(|| panic!("no run in {holder}"));
    let mut traces = follow(net, run);
    traces.retain(|trace| {
        trace.states.len() == run.len() + 1
            && trace.states[1..]
                .iter()
                .zip(run)
                .all(|(state, step)| trace.shows(state, &step["state"]))
    });
    traces
}

/// The sum of the measured delays of the `run` in `holder`.
pub fn duration(holder: &Value) -> Time {
    holder["run"].as_array().unwrap()[from_step(holder)..].iter().map(delay).sum()
}

pub fn from_step(holder: &Value) -> usize {
    holder["from_step"].as_u64().unwrap_or(0) as usize
}

impl Trace<'_> {
    pub fn last(&self) -> State {
        self.states[self.states.len() - 1]
    }

    /// A clock's value in the time of the printed model.
    pub fn clock(&self, state: &State, clock: usize) -> Time {
        Time::new(state.clocks[clock], self.rules.unit / self.rules.net.scale)
    }

    fn shows(&self, state: &State, shown: &Value) -> bool {
        let net = self.rules.net;
        let values = |kind: &str| shown[kind].as_object().unwrap().values();
        let locations = state.locations[..net.processes.len()].iter().map(|at| format!("l{at}"));
        let clocks = (0..net.clocks).map(|clock| self.clock(state, clock).to_string());
        values("locations").cloned().eq(locations)
            && values("variables").cloned().eq(state.variables)
            && values("clocks").cloned().eq(clocks)
    }
}
