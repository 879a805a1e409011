//! Tells a walk which steps lead towards its formula. It only biases the random choice, so it
//! cannot change an answer.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::model::{Demand, Network, Outline};
use crate::semantics::{Firing, Random};

/// One way to satisfy a formula, as demands on locations and variables.
pub struct WalkHeuristic<'a> {
    network: &'a Network,
    /// By process that should be somewhere: the edges from each location to there.
    distances: Vec<Option<Rc<[u32]>>>,
    variables: Vec<Demand>,
    known: FxHashMap<Demand, Rc<[u32]>>,
}

impl<'a> WalkHeuristic<'a> {
    pub fn new(network: &'a Network) -> Self {
        let distances = vec![None; network.processes.len()];
        Self { network, distances, variables: Vec::new(), known: FxHashMap::default() }
    }

    /// Aims at all parts of each conjunction, and at a random part of each disjunction.
    pub fn aim(&mut self, outline: &Outline, random: &mut Random) {
        self.distances.fill(None);
        self.variables.clear();
        self.add(outline, random);
    }

    fn add(&mut self, outline: &Outline, random: &mut Random) {
        match outline {
            Outline::Within(demand) if demand.cell < self.distances.len() => {
                let distances = || distances(self.network, *demand);
                let distances = self.known.entry(*demand).or_insert_with(distances);
                self.distances[demand.cell] = Some(Rc::clone(distances));
            }
            Outline::Within(demand) => self.variables.push(*demand),
            Outline::All(parts) => parts.iter().for_each(|part| self.add(part, random)),
            Outline::Any(parts) if !parts.is_empty() => {
                let (before, after) = parts.split_at(random.below(parts.len() as u64) as usize);
                if let Some(part) = after.iter().chain(before).find(|it| self.is_in_range(it)) {
                    self.add(part, random);
                }
            }
            Outline::Any(_) | Outline::Unknown => {}
        }
    }

    fn is_in_range(&self, outline: &Outline) -> bool {
        let Outline::Within(demand) = outline else { return true };
        let cell = self.network.cells[demand.cell];
        demand.low <= cell.max && cell.min <= demand.high
    }

    /// By how many edges these bring their processes nearer.
    #[inline]
    pub fn gain(&self, firings: &[Firing]) -> i64 {
        let gain = |firing: &Firing| {
            let distances = self.distances[firing.process.index()].as_ref()?;
            let edge = &self.network.processes[firing.process.index()].edges[firing.edge.index()];
            let [before, after] = [edge.source, edge.target].map(|it| distances[it.index()]);
            Some(i64::from(before) - i64::from(after))
        };
        firings.iter().filter_map(gain).sum()
    }

    /// How far the variables are from their demands.
    #[inline]
    pub fn gap(&self, cells: &[i32]) -> i64 {
        self.variables.iter().map(|it| i64::from(it.gap(cells[it.cell]))).sum()
    }
}

/// The edges from each location to one that meets the demand. Where there is no way, more than any.
fn distances(network: &Network, demand: Demand) -> Rc<[u32]> {
    let process = &network.processes[demand.cell];
    let count = process.locations.len();
    let mut sources = vec![Vec::new(); count];
    process.edges.iter().for_each(|it| sources[it.target.index()].push(it.source.index()));
    let mut distances = vec![count as u32; count];
    let meeting = (0..count).filter(|&location| demand.gap(location as i32) == 0);
    let mut queue: VecDeque<_> = meeting.map(|location| (location, 0)).collect();
    while let Some((location, distance)) = queue.pop_front() {
        if distance < distances[location] {
            distances[location] = distance;
            queue.extend(sources[location].iter().map(|&source| (source, distance + 1)));
        }
    }
    distances.into()
}
