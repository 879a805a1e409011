//! Follows a run that zonescope printed, by the twin's rules.

use num_rational::Ratio;
use rustc_hash::FxHashMap;
use serde_json::Value;

use crate::concrete::{Part, Rules, State};
use crate::net::{Formula, Net};
use crate::regions::{Region, UNIT};

pub type Time = Ratio<i64>;

/// A run from one initial state, as far as it is allowed.
pub struct Trace<'a> {
    pub rules: Rules<'a>,
    /// The initial state, and the state after each step.
    pub states: Vec<State>,
    /// The delay before each step, in ticks.
    delays: Vec<i64>,
}

pub fn delay(step: &Value) -> Time {
    step["delay"].as_str().unwrap().parse().unwrap()
}

pub fn parts(net: &Net, step: &Value) -> Vec<Part> {
    let part = |edge: &Value| Part {
        process: (0..net.processes.len()).find(|&id| edge["process"] == net.name(id)).unwrap(),
        edge: edge["index"].as_u64().unwrap() as usize,
        k: edge["select"]["k"].as_i64().unwrap_or(0),
        branches: [0, 1].map(|at| edge["branches"][at].as_u64().map(|index| index as usize)),
    };
    step["edges"].as_array().unwrap().iter().map(part).collect()
}

/// One trace for each initial state.
pub fn follow<'a>(net: &'a Net, run: &[Value]) -> Vec<Trace<'a>> {
    // Doubled, so that a tick lies between any two moments that matter.
    let grain = 2 * run.iter().fold(1, |grain, step| grain * (delay(step) * grain).denom());
    let rules = Rules { net, unit: grain * net.scale };
    let ticks = |step: &Value| (delay(step) * grain).to_integer();
    let next = |state: &State, step: &Value| {
        let (waited, parts) = (rules.wait(state, ticks(step))?, parts(net, step));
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
        Trace { rules, states, delays: run.iter().map(ticks).collect() }
    };
    rules.initial().into_iter().map(trace).collect()
}

fn steps(holder: &Value) -> &[Value] {
    holder["run"].as_array().unwrap_or_else(|| panic!("no run in {holder}"))
}

/// The traces of the `run` in `holder` that are allowed to its end, and pass through the states
/// that it lists.
pub fn complete<'a>(net: &'a Net, holder: &Value) -> Vec<Trace<'a>> {
    let run = steps(holder);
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
    steps(holder)[from_step(holder)..].iter().map(delay).sum()
}

pub fn from_step(holder: &Value) -> usize {
    holder["from_step"].as_u64().unwrap_or(0) as usize
}

fn loop_from(holder: &Value) -> usize {
    holder["loop_from"].as_u64().unwrap_or_else(|| panic!("no cycle in {holder}")) as usize
}

/// The steps of the cycle of the `run` in `holder`.
pub fn cycle(holder: &Value) -> &[Value] {
    &steps(holder)[loop_from(holder)..]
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
        let is_at = |id| shown["locations"][net.name(id)] == format!("l{}", state.locations[id]);
        let reads = |clock| {
            // TChecker names the only element of an array as the array.
            let lone = &shown["clocks"]["x"];
            let shown = shown["clocks"].get(net.clock(clock)).unwrap_or(lone);
            *shown == self.clock(state, clock).to_string()
        };
        (0..net.processes.len()).all(is_at)
            && net.cells().all(|cell| shown["variables"][net.cell(cell)] == state.variables[cell])
            && (0..net.clocks).all(reads)
    }

    /// Whether time can pass for ever at the end.
    pub fn idles(&self) -> bool {
        self.rules.wait(&self.last(), self.ages()).is_some()
    }

    /// A delay that takes every clock past every constant.
    fn ages(&self) -> i64 {
        (self.rules.net.ceiling + 1) * self.rules.unit
    }

    /// A state of every region that the run passes through, in order, also within delays. If
    /// it `waits`, the run ends in an endless delay.
    pub fn moments(&self, waits: bool) -> Vec<State> {
        let (Rules { net, unit }, mut moments) = (self.rules, Vec::new());
        let delays = self.delays.iter().copied().chain([if waits { self.ages() } else { 0 }]);
        for (state, delay) in self.states.iter().zip(delays) {
            let borders = state.clocks[..net.clocks]
                .iter()
                .flat_map(|clock| (0..=net.ceiling).map(move |limit| limit * unit - clock));
            let mut ticks: Vec<_> = borders.chain([0, delay]).flat_map(|at| [at, at + 1]).collect();
            ticks.retain(|at| (0..=delay).contains(at));
            ticks.sort_unstable();
            moments.extend(ticks.iter().map(|&at| self.rules.wait(state, at).unwrap()));
        }
        moments
    }

    /// Whether the lasso in `holder` ends in the locations in which its cycle starts, and the cycle's
    /// edges can be taken over and over. A variable that was forgotten need not end as it starts.
    pub fn repeats(&self, holder: &Value) -> bool {
        self.repeats_within(holder, None)
    }

    /// The same, where the further laps must keep a formula at the given truth value.
    pub fn repeats_within(&self, holder: &Value, kept: Option<(&Formula, bool)>) -> bool {
        let (first, last) = (self.states[loop_from(holder)], self.last());
        let laps = match first.variables == last.variables {
            true => 2 * self.rules.net.ceiling as usize + 2,
            false => 40,
        };
        !cycle(holder).is_empty()
            && first.locations == last.locations
            && self.slowest(holder, laps, kept).is_some()
    }

    /// The most whole time units that the edges of the lasso in `holder` can take, with so many
    /// laps. `None` if they cannot be taken. A wait for ever counts as a very long one. The last lap
    /// counts nothing, as it may wait in a way that no further lap follows.
    pub fn slowest(
        &self,
        holder: &Value,
        laps: usize,
        kept: Option<(&Formula, bool)>,
    ) -> Option<i64> {
        const FOR_EVER: i64 = 1 << 30;
        let net = self.rules.net;
        let rules = Rules { net, unit: UNIT };
        let start = Region::of(self.rules, self.states[0], Some(0));
        let mut layer = FxHashMap::from_iter([(start, 0)]);
        // A wait is part of the next step. At the very end it could last for ever, whatever the laps do.
        let again = std::iter::repeat_n(cycle(holder), laps - 1).flatten();
        let again = again.filter(|step| !parts(net, step).is_empty());
        let all: Vec<_> = steps(holder).iter().chain(again).collect();
        let counted = all.len().saturating_sub(cycle(holder).len());
        for (index, step) in all.into_iter().enumerate() {
            let (parts, kept) = (parts(net, step), kept.filter(|_| index >= steps(holder).len()));
            let is_inside = |region: &Region| {
                kept.is_none_or(|(formula, holds)| {
                    rules.satisfies(&region.state, formula, false) == holds
                })
            };
            let mut waited = FxHashMap::default();
            for (mut region, mut units) in layer.drain() {
                let limit = units + net.ceiling + 2;
                while is_inside(&region) && waited.get(&region).is_none_or(|&known| known < units) {
                    waited.insert(region, units);
                    let Some((later, wraps)) = region.later(net) else { break };
                    let is_lost = units > limit;
                    units = if is_lost {
                        limit + FOR_EVER
                    } else {
                        units + i64::from(wraps && index < counted)
                    };
                    region = later;
                }
            }
            for (region, units) in waited {
                let steps = rules.steps(&region.state);
                let taken = steps.iter().find(|step| step.parts == parts).map(|step| step.target);
                if let Some(state) = taken.or(parts.is_empty().then_some(region.state)) {
                    let known = layer.entry(Region::of(rules, state, region.fraction)).or_insert(0);
                    *known = units.max(*known);
                }
            }
        }
        layer.into_values().max()
    }
}
