//! The region graph, with each region held as one of its points.
//!
//! To measure time, one more clock runs from 0 to 1 and wraps around. The time that has passed on
//! a path is the number of wraps, plus a fraction if that clock is not 0.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::FxHashMap;

use crate::concrete::{Rules, State, Step};
use crate::net::{CEILING, CLOCKS, Net};

/// Fractional parts are even numbers of ticks, which leaves room for a delay between any two.
pub const UNIT: i64 = 2 * (CLOCKS as i64 + 2);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Region {
    pub state: State,
    /// The clock that wraps, in a graph that measures time.
    pub fraction: Option<i64>,
}

impl Region {
    /// The representative of a point whose time unit has `unit` ticks.
    pub fn of(mut state: State, fraction: Option<i64>, unit: i64) -> Self {
        let live = state.clocks.into_iter().filter(|&clock| clock <= CEILING * unit);
        let mut parts: Vec<_> = live.chain(fraction).chain([0]).map(|ticks| ticks % unit).collect();
        parts.sort_unstable();
        parts.dedup();
        let rank = |ticks: i64| 2 * parts.partition_point(|&part| part < ticks % unit) as i64;
        for clock in &mut state.clocks {
            let live = *clock <= CEILING * unit;
            *clock = if live { *clock / unit * UNIT + rank(*clock) } else { (CEILING + 1) * UNIT };
        }
        Self { state, fraction: fraction.map(rank) }
    }

    /// The next region in time, and whether the fraction wraps on the way there.
    pub fn later(&self, net: &Net) -> Option<(Self, bool)> {
        let live = self.state.clocks[..net.clocks].iter().copied().filter(|&c| c <= CEILING * UNIT);
        let parts = live.chain(self.fraction).map(|ticks| ticks % UNIT);
        let on_integer = parts.clone().any(|part| part == 0);
        let ticks = if on_integer { 1 } else { UNIT - parts.max().unwrap_or(0) };
        let state = Rules { net, unit: UNIT }.wait(&self.state, ticks)?;
        let fraction = self.fraction.map(|fraction| fraction + ticks);
        Some((Self::of(state, fraction, UNIT), fraction == Some(UNIT)))
    }
}

/// Whether no step is possible from a point, now or after any delay.
pub fn is_deadlocked(rules: Rules, state: State) -> bool {
    let mut region = Region::of(state, None, rules.unit);
    while (Rules { unit: UNIT, ..rules }).steps(&region.state).is_empty() {
        match region.later(rules.net) {
            Some((later, _)) if later != region => region = later,
            _ => return true,
        }
    }
    false
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Step,
    Delay,
    Wrap,
}

pub struct Graph {
    pub regions: Vec<Region>,
    pub arcs: Vec<Vec<(usize, Kind)>>,
    /// The regions that paths start in, each with the whole time units that have passed before.
    pub starts: Vec<(usize, i64)>,
}

impl Graph {
    /// Everything that the starts reach. Nothing leaves a state that `ends` a run.
    pub fn explore(
        net: &Net,
        starts: &[(State, i64)],
        timed: bool,
        ends: impl Fn(&State) -> bool,
        takes: impl Fn(&Step) -> bool,
    ) -> Self {
        let mut graph = Self { regions: Vec::new(), arcs: Vec::new(), starts: Vec::new() };
        let mut known = FxHashMap::default();
        let mut index = |regions: &mut Vec<Region>, region: Region| {
            *known.entry(region).or_insert_with(|| {
                regions.push(region);
                regions.len() - 1
            })
        };
        for &(state, elapsed) in starts {
            let region = Region::of(state, timed.then_some(0), UNIT);
            graph.starts.push((index(&mut graph.regions, region), elapsed));
        }
        while let Some(&region) = graph.regions.get(graph.arcs.len()) {
            let mut arcs = Vec::new();
            if !ends(&region.state) {
                for step in
                    (Rules { net, unit: UNIT }).steps(&region.state).iter().filter(|s| takes(s))
                {
                    let next = Region::of(step.target, region.fraction, UNIT);
                    arcs.push((index(&mut graph.regions, next), Kind::Step));
                }
                if let Some((next, wraps)) = region.later(net) {
                    let kind = if wraps { Kind::Wrap } else { Kind::Delay };
                    arcs.push((index(&mut graph.regions, next), kind));
                }
            }
            graph.arcs.push(arcs);
        }
        graph
    }

    /// The strongly connected components, sources first, and the component of each region.
    fn components(&self) -> (Vec<Vec<usize>>, Vec<usize>) {
        let mut graph = DiGraph::<(), (), usize>::default();
        let nodes: Vec<_> = self.regions.iter().map(|_| graph.add_node(())).collect();
        for (from, arcs) in self.arcs.iter().enumerate() {
            graph.extend_with_edges(arcs.iter().map(|&(to, _)| (nodes[from], nodes[to])));
        }
        let indices =
            |members: Vec<_>| members.into_iter().map(petgraph::graph::NodeIndex::index).collect();
        let components: Vec<Vec<usize>> =
            kosaraju_scc(&graph).into_iter().rev().map(indices).collect();
        let mut owner = vec![0; nodes.len()];
        for (component, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| owner[member] = component);
        }
        (components, owner)
    }

    /// Whether some path takes steps for ever.
    pub fn spins(&self) -> bool {
        let (_, owner) = self.components();
        let returns = |from: usize, &(to, kind): &(usize, Kind)| {
            kind == Kind::Step && owner[from] == owner[to]
        };
        self.arcs.iter().enumerate().any(|(from, arcs)| arcs.iter().any(|arc| returns(from, arc)))
    }

    /// Whether some path takes steps for ever without any delay between them.
    pub fn spins_in_no_time(mut self) -> bool {
        self.arcs.iter_mut().for_each(|arcs| arcs.retain(|&(_, kind)| kind == Kind::Step));
        self.spins()
    }

    /// For each region, the fewest whole time units on a path to it.
    pub fn earliest(&self) -> Vec<i64> {
        let mut fewest = vec![i64::MAX; self.regions.len()];
        let mut queue: VecDeque<_> = self.starts.iter().copied().collect();
        while let Some((at, units)) = queue.pop_front() {
            if units < fewest[at] {
                fewest[at] = units;
                for &(to, kind) in &self.arcs[at] {
                    match kind {
                        Kind::Wrap => queue.push_back((to, units + 1)),
                        _ => queue.push_front((to, units)),
                    }
                }
            }
        }
        fewest
    }

    /// For each region, the most whole time units on a path to it. `i64::MAX` is without bound.
    pub fn latest(&self) -> Vec<i64> {
        let (components, owner) = self.components();
        let mut most = vec![0; components.len()];
        for &(at, units) in &self.starts {
            most[owner[at]] = most[owner[at]].max(units);
        }
        for (component, members) in components.iter().enumerate() {
            let arcs = || members.iter().flat_map(|&member| &self.arcs[member]);
            if arcs().any(|&(to, kind)| kind == Kind::Wrap && owner[to] == component) {
                most[component] = i64::MAX;
            }
            for &(to, kind) in arcs() {
                let units = most[component].saturating_add((kind == Kind::Wrap).into());
                most[owner[to]] = most[owner[to]].max(units);
            }
        }
        owner.iter().map(|&component| most[component]).collect()
    }

    /// The regions from which some maximal path stays `inside`.
    pub fn can_stay(&self, mut inside: Vec<bool>) -> Vec<bool> {
        loop {
            let before = inside.clone();
            for (at, arcs) in self.arcs.iter().enumerate().rev() {
                inside[at] &= arcs.is_empty() || arcs.iter().any(|&(to, _)| inside[to]);
            }
            if inside == before {
                return inside;
            }
        }
    }
}
