//! What a network can do from one state with known clock values.

use crate::net::*;

/// Clocks are counted in ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub locations: [u8; PROCESSES],
    pub variables: [u8; VARIABLES],
    pub clocks: [i64; CLOCKS],
}

/// An edge with its `select` value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    pub process: usize,
    pub edge: usize,
    pub k: i64,
}

pub struct Step {
    pub parts: Vec<Part>,
    pub target: State,
    /// Which clocks it assigns.
    pub assigns: [bool; CLOCKS],
    rank: (u8, u8),
}

/// A network, and how many ticks make one of its time units.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub net: &'a Net,
    pub unit: i64,
}

impl State {
    fn value(&self, term: Term, k: i64) -> i64 {
        term.offset
            + match term.base {
                Base::Zero => 0,
                Base::Variable(variable) => self.variables[variable].into(),
                Base::Select => k,
            }
    }

    pub fn passes(&self, test: Test) -> bool {
        (i64::from(self.variables[test.variable]) == test.value) == test.equal
    }
}

impl Relation {
    pub fn holds(self, value: i64, limit: i64) -> bool {
        match self {
            Self::Below => value < limit,
            Self::AtMost => value <= limit,
            Self::Equal => value == limit,
            Self::AtLeast => value >= limit,
            Self::Above => value > limit,
        }
    }
}

impl Rules<'_> {
    pub fn initial(&self) -> Vec<State> {
        let mut states = vec![State::default()];
        for (id, process) in self.net.processes.iter().enumerate() {
            let starts = (0..process.locations.len()).filter(|&at| process.locations[at].initial);
            let placed = |at: usize, mut state: State| {
                state.locations[id] = at as u8;
                state
            };
            states =
                starts.flat_map(|at| states.iter().map(move |&state| placed(at, state))).collect();
        }
        states.retain(|state| self.is_valid(state));
        states
    }

    fn locations<'s>(&'s self, state: &'s State) -> impl Iterator<Item = &'s Location> {
        let located = self.net.processes.iter().zip(state.locations);
        located.map(|(process, at)| &process.locations[usize::from(at)])
    }

    fn within(&self, state: &State, bounds: &[Bound], k: i64) -> bool {
        bounds.iter().all(|bound| {
            let clock = state.clocks[state.value(bound.clock, k) as usize % self.net.clocks];
            bound.when.is_some_and(|when| !state.passes(when))
                || bound.relation.holds(clock, state.value(bound.limit, k) * self.unit)
        })
    }

    fn is_valid(&self, state: &State) -> bool {
        self.locations(state).all(|location| self.within(state, &location.invariant, 0))
    }

    fn edge(&self, part: Part) -> &Edge {
        &self.net.processes[part.process].edges[part.edge]
    }

    /// The channel of a part, and whether it sends.
    fn channel(&self, state: &State, part: Part) -> Option<(usize, bool)> {
        let Sync::Channel { channel, index, send } = self.edge(part).sync else { return None };
        let element = if channel == ARRAY { state.value(index, part.k) as usize % 2 } else { 0 };
        Some((channel + element, send))
    }

    /// The sets of edges whose guards hold and that synchronise, each in the order of updates.
    fn groups(&self, state: &State) -> Vec<Vec<Part>> {
        let mut enabled = Vec::new();
        for (process, owner) in self.net.processes.iter().enumerate() {
            for (index, edge) in owner.edges.iter().enumerate() {
                if edge.source == usize::from(state.locations[process])
                    && edge.test.is_none_or(|test| state.passes(test))
                {
                    let values = (0..=i64::from(edge.select))
                        .filter(|&k| self.within(state, &edge.bounds, k));
                    enabled.extend(values.map(|k| Part { process, edge: index, k }));
                }
            }
        }
        let those = |wanted: &dyn Fn(Part) -> bool| -> Vec<Part> {
            enabled.iter().copied().filter(|&part| wanted(part)).collect()
        };

        let mut groups = Vec::new();
        for &first in &enabled {
            match (self.edge(first).sync, self.channel(state, first)) {
                (Sync::Event(event), _) => {
                    let mut entries = self.net.vectors.iter().flatten();
                    if !entries.any(|entry| (entry.process, entry.event) == (first.process, event))
                    {
                        groups.push(vec![first]);
                    }
                }
                (_, None) => groups.push(vec![first]),
                (_, Some((_, false))) => {}
                (_, Some((channel, true))) => {
                    let hears = |part: Part| {
                        part.process != first.process
                            && self.channel(state, part) == Some((channel, false))
                    };
                    let mut choices = vec![vec![first]];
                    if CHANNELS[channel].1 {
                        let each =
                            (0..PROCESSES).map(|p| those(&|part| part.process == p && hears(part)));
                        choices.extend(each.filter(|receivers| !receivers.is_empty()));
                    } else {
                        choices.push(those(&hears));
                    }
                    groups.extend(product(&choices));
                }
            }
        }
        for vector in &self.net.vectors {
            let joins = |entry: &&Entry| {
                let at = usize::from(state.locations[entry.process]);
                let mut edges = self.net.processes[entry.process].edges.iter();
                !entry.weak
                    || edges.any(|edge| edge.source == at && edge.sync == Sync::Event(entry.event))
            };
            let matching = |entry: &Entry| {
                those(&|part| {
                    part.process == entry.process
                        && self.edge(part).sync == Sync::Event(entry.event)
                })
            };
            let choices: Vec<_> = vector.iter().filter(joins).map(matching).collect();
            groups.extend(product(&choices).into_iter().filter(|group| !group.is_empty()));
        }
        groups
    }

    /// The state after a delay, if that is allowed.
    pub fn wait(&self, state: &State, ticks: i64) -> Option<State> {
        let hurries = |group: &Vec<Part>| {
            self.channel(state, group[0]).is_some_and(|(channel, _)| CHANNELS[channel].2)
        };
        let mut later = *state;
        later.clocks[..self.net.clocks].iter_mut().for_each(|clock| *clock += ticks);
        let stopped = || {
            self.locations(state).any(|location| location.urgent || location.committed)
                || self.groups(state).iter().any(hurries)
        };
        (self.is_valid(&later) && (ticks == 0 || !stopped())).then_some(later)
    }

    /// The steps that are possible without delay.
    pub fn steps(&self, state: &State) -> Vec<Step> {
        let committed: Vec<_> = self.locations(state).map(|location| location.committed).collect();
        let in_turn = |parts: &Vec<Part>| {
            !committed.contains(&true) || parts.iter().any(|part| committed[part.process])
        };
        let groups = self.groups(state).into_iter().filter(in_turn);
        let mut steps: Vec<_> = groups.map(|parts| self.fire(state, parts)).collect();
        steps.retain(|step| self.is_valid(&step.target));
        let highest = steps.iter().map(|step| step.rank).max();
        steps.retain(|step| Some(step.rank) == highest);
        steps
    }

    fn fire(&self, state: &State, parts: Vec<Part>) -> Step {
        let (mut target, mut assigns) = (*state, [false; CLOCKS]);
        for &part in &parts {
            for update in &self.edge(part).updates {
                match *update {
                    Update::Variable { variable, value } => {
                        target.variables[variable] = (target.value(value, part.k) % VALUES) as u8;
                    }
                    Update::Clock { clock, value, source } => {
                        let clock = target.value(clock, part.k) as usize % self.net.clocks;
                        target.clocks[clock] = target.value(value, part.k) * self.unit
                            + source.map_or(0, |source| target.clocks[source]);
                        assigns[clock] = true;
                    }
                }
            }
            target.locations[part.process] = self.edge(part).target as u8;
        }
        let level = self.channel(state, parts[0]).map_or(5, |(channel, _)| channel.min(ARRAY));
        let process = parts.iter().map(|part| self.net.processes[part.process].priority).max();
        Step { parts, target, assigns, rank: (self.net.priorities[level], process.unwrap_or(0)) }
    }

    /// Whether a formula holds, given whether the state is deadlocked.
    pub fn satisfies(&self, state: &State, formula: &Formula, deadlocked: bool) -> bool {
        let holds = |formula| self.satisfies(state, formula, deadlocked);
        match formula {
            Formula::At(process, at) => {
                let process = process % self.net.processes.len();
                usize::from(state.locations[process])
                    == at % self.net.processes[process].locations.len()
            }
            Formula::Test(test) => state.passes(*test),
            Formula::Clock(clock, relation, limit) => {
                relation.holds(state.clocks[clock % self.net.clocks], limit * self.unit)
            }
            Formula::Deadlock => deadlocked,
            Formula::Not(a) => !holds(a),
            Formula::And(a, b) => holds(a) && holds(b),
            Formula::Or(a, b) => holds(a) || holds(b),
        }
    }
}

/// Every way to take one part from each list.
fn product(choices: &[Vec<Part>]) -> Vec<Vec<Part>> {
    choices.iter().fold(vec![Vec::new()], |groups, parts| {
        let longer = |group: &Vec<Part>| {
            parts.iter().map(|&part| [group.as_slice(), &[part]].concat()).collect::<Vec<_>>()
        };
        groups.iter().flat_map(longer).collect()
    })
}
