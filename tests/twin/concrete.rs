//! What a network can do from one state with known clock values.

use crate::evaluate::Scope;
use crate::net::*;

/// Clocks are counted in ticks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct State {
    pub locations: [u8; PROCESSES],
    pub variables: [i16; CELLS],
    pub clocks: [i64; CLOCKS],
}

/// An edge with its `select` value, and the branches that it goes on with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Part {
    pub process: usize,
    pub edge: usize,
    pub k: i64,
    pub branches: Branches,
}

pub struct Step {
    pub parts: Vec<Part>,
    pub target: State,
    /// Which clocks it assigns.
    pub assigns: [bool; CLOCKS],
    rank: (u8, u8),
    fails: bool,
}

/// A network, and how many ticks make one of its time units.
#[derive(Clone, Copy)]
pub struct Rules<'a> {
    pub net: &'a Net,
    pub unit: i64,
}

/// A channel, and which element of it.
type Channel = (usize, usize);

impl Part {
    fn scope(self) -> Scope {
        Scope { process: self.process, k: self.k, i: 0 }
    }
}

impl Rules<'_> {
    pub fn initial(&self) -> Vec<State> {
        let mut start = State::default();
        (0..self.net.clocks)
            .for_each(|it| start.clocks[it] = self.net.initial_value(it) * self.unit);
        let mut states = vec![start];
        for (id, process) in self.net.automata().enumerate() {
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
        let located = self.net.automata().zip(state.locations);
        located.map(|(process, at)| &process.locations[usize::from(at)])
    }

    fn is_valid(&self, state: &State) -> bool {
        self.locations(state).enumerate().all(|(process, location)| {
            let scope = Scope { process, ..Scope::default() };
            self.passes(state, &location.invariant, scope).expect("invariants do not fail")
        })
    }

    fn edge(&self, part: Part) -> &Edge {
        &self.net.template(part.process).edges[part.edge]
    }

    /// The channel of a part, and whether it sends.
    fn channel(&self, state: &State, part: Part) -> Option<(Channel, bool)> {
        let Sync::Channel { channel, ref index, send } = self.edge(part).sync else { return None };
        let element =
            if channel == ARRAY { self.rank(state, index, part.scope()) } else { Some(0) };
        Some(((channel, element.expect("channel indices do not fail")), send))
    }

    /// The edges that `wanted` accepts and whose guards hold, and whether some guard fails.
    fn enabled(&self, state: &State, wanted: impl Fn(&Edge) -> bool) -> (Vec<Part>, bool) {
        let (mut enabled, mut fails) = (Vec::new(), false);
        for (process, owner) in self.net.automata().enumerate() {
            for (index, edge) in owner.edges.iter().enumerate() {
                if edge.source == usize::from(state.locations[process]) && wanted(edge) {
                    for k in if edge.select { self.net.ids.clone() } else { 0..1 } {
                        let part = Part { process, edge: index, k, branches: [None; 2] };
                        let passes = self.passes(state, &edge.guard, part.scope());
                        if passes == Some(true) {
                            let ways = owner.branches(edge.target).into_iter();
                            enabled.extend(ways.map(|branches| Part { branches, ..part }));
                        }
                        fails |= passes.is_none();
                    }
                }
            }
        }
        (enabled, fails)
    }

    /// The sets of enabled edges that synchronise, each in the order of updates.
    fn groups(&self, state: &State, enabled: &[Part]) -> Vec<Vec<Part>> {
        let those = |wanted: &dyn Fn(Part) -> bool| -> Vec<Part> {
            enabled.iter().copied().filter(|&part| wanted(part)).collect()
        };
        let has = |edge: &Edge, event| matches!(edge.sync, Sync::Event(own) if own == event);

        let mut groups = Vec::new();
        for &first in enabled {
            match (&self.edge(first).sync, self.channel(state, first)) {
                (&Sync::Event(event), _) => {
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
                    if CHANNELS[channel.0].1 {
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
                let mut edges = self.net.template(entry.process).edges.iter();
                !entry.weak || edges.any(|edge| edge.source == at && has(edge, entry.event))
            };
            let matching = |entry: &Entry| {
                those(&|part| part.process == entry.process && has(self.edge(part), entry.event))
            };
            let choices: Vec<_> = vector.iter().filter(joins).map(matching).collect();
            groups.extend(product(&choices).into_iter().filter(|group| !group.is_empty()));
        }
        groups
    }

    /// The state after a delay, if that is allowed.
    pub fn wait(&self, state: &State, ticks: i64) -> Option<State> {
        let hurries =
            |edge: &Edge| matches!(edge.sync, Sync::Channel { channel, .. } if CHANNELS[channel].2);
        let mut later = *state;
        later.clocks[..self.net.clocks].iter_mut().for_each(|clock| *clock += ticks);
        let stopped = || {
            self.locations(state).any(|location| location.urgent || location.committed)
                || (self.net.dialect != Dialect::TChecker
                    && !self.groups(state, &self.enabled(state, hurries).0).is_empty())
        };
        (self.is_valid(&later) && (ticks == 0 || !stopped())).then_some(later)
    }

    /// The steps that are possible without delay.
    pub fn steps(&self, state: &State) -> Vec<Step> {
        self.attempts(state).0
    }

    /// Those steps, and whether a guard or one more step has a run-time error.
    pub fn attempts(&self, state: &State) -> (Vec<Step>, bool) {
        let committed = |process: usize| {
            self.net.template(process).locations[usize::from(state.locations[process])].committed
        };
        let free = !(0..self.net.processes.len()).any(committed);
        let in_turn = |parts: &Vec<Part>| free || parts.iter().any(|part| committed(part.process));
        let (enabled, guard_fails) = self.enabled(state, |_| true);
        let groups = self.groups(state, &enabled).into_iter().filter(in_turn);
        let mut steps: Vec<_> = groups.map(|parts| self.fire(state, parts)).collect();
        steps.retain(|step| step.fails || self.is_valid(&step.target));
        let highest = steps.iter().map(|step| step.rank).max();
        steps.retain(|step| Some(step.rank) == highest);
        let fails = guard_fails || steps.iter().any(|step| step.fails);
        steps.retain(|step| !step.fails);
        (steps, fails)
    }

    fn fire(&self, state: &State, parts: Vec<Part>) -> Step {
        let (mut target, mut assigns) = (*state, [false; CLOCKS]);
        let fails = parts.iter().any(|&part| {
            [part.edge].into_iter().chain(part.branches.into_iter().flatten()).any(|index| {
                let edge = &self.net.template(part.process).edges[index];
                target.locations[part.process] = edge.target as u8;
                self.run(&mut target, &mut assigns, &edge.updates, part.scope()).is_none()
            })
        });
        let level = self.channel(state, parts[0]).map_or(5, |((channel, _), _)| channel);
        let process = parts.iter().map(|part| self.net.processes[part.process].priority).max();
        let rank = (self.net.priorities[level], process.unwrap_or(0));
        Step { parts, target, assigns, rank, fails }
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
