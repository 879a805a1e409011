//! The search, layer by layer.
//!
//! The innermost level searches one layer plainly. Each level above runs *phases*: stretches in
//! which its measure only moves on. A step that assigns the measure leaves the phase, and its
//! target starts another. Every call starts with an empty passed list. That loses no state, and
//! makes its result depend only on the nodes that it is given.

use std::collections::VecDeque;

use super::layering::Layering;
use super::line::History;
use super::readings::Readings;
use super::tree::{Antichain, Id, Node, Tree, Via};
use super::windows::{Next, Slicer, note_star};
use crate::explore::search::check_range;
use crate::limits::Meter;
use crate::model::{Obstacle, trace};
use crate::semantics::{Failure, Product};

/// The ancestors that are tried for a cycle at most depths. A short window only delays it.
const NEAREST_ANCESTORS: usize = 48;

/// So many periods are tried in the time that a node is made, which is one unit of work.
const GUESSES_PER_UNIT: usize = 64;

/// A sweep that needs more memory has not found a short period.
const MOST_BYTES: usize = 400 << 20;

/// Why a sweep does not go on.
pub enum End {
    /// Every objective is met.
    Enough,
    /// A predicted node subsumes an ancestor.
    Recurs,
    /// At this node, or before the first.
    Failed(Failure, Option<Id>),
    /// It has done as much work as it may.
    Spent,
    /// Another layering promises more.
    Revised,
}

/// One attempt with one layering.
pub struct Sweep<'a> {
    pub layering: Layering,
    pub slicer: Slicer<'a>,
    pub tree: Tree,
    pub readings: Readings<'a>,
    /// Whether it looks for a path of steps without end, once δ runs.
    pub seeks_cycle: bool,
    /// The end of such a path, and the ancestor that it subsumes.
    pub cycle: Option<(Id, Id)>,
    /// The layer that each level, from the outermost, is in.
    pub layers: Vec<i64>,
    /// How many predicted frontiers are being tried, whose nodes may not be reachable.
    pub trials: u32,
    /// The fewest periods that are worth a jump.
    pub shortest_jump: u64,
    pub jumps: u64,
    /// The work that it may still do. Making a node takes one unit.
    pub fuel: u64,
    pub meter: Meter,
    /// The layerings so far. It adds better ones as it goes, unless this is `None`.
    pub layerings: Option<&'a mut Vec<Layering>>,
    pub obstacle: Option<Obstacle>,
}

impl<'a> Sweep<'a> {
    pub fn product(&self) -> Product<'a> {
        self.slicer.system.0
    }

    /// Searches all that is reachable.
    pub fn run(&mut self) -> Result<(), End> {
        let initial = self.slicer.initial().map_err(|failure| End::Failed(failure, None))?;
        let mut seeds = Antichain::default();
        for next in initial {
            let id = self.add(None, next)?;
            seeds.offer(&self.tree, id);
        }
        self.search(0, seeds.into_list()).map(drop)
    }

    /// Takes fuel for so much work, and answers to the limits.
    pub fn spend(&mut self, work: usize) -> Result<(), End> {
        self.fuel = self.fuel.checked_sub(work as u64).ok_or(End::Spent)?;
        let nodes = &self.tree.0;
        let bytes = nodes.last().map_or(0, |node| nodes.len() * node.bytes());
        if bytes > MOST_BYTES {
            return Err(End::Spent);
        }
        let checked = self.meter.count(nodes.len()).and_then(|()| self.meter.hold(bytes));
        checked.map_err(|stop| End::Failed(stop.into(), None))
    }

    fn add(&mut self, parent: Option<Id>, (path_step, slice): Next) -> Result<Id, End> {
        let zone = &slice.state.zone;
        check_range(zone.row().first().or(zone.column().first()))
            .map_err(|it| End::Failed(it, parent))?;
        if trace::is_on() {
            trace::choice(slice.shape(self.product().network.processes.len()) as i64);
            slice.stars().for_each(note_star);
        }
        self.spend(1 + slice.state.discrete.cells.len() / 256)?;
        Ok(self.tree.push(slice, parent, path_step.map_or(Via::Stay, Via::Step)))
    }

    /// Whether a node is outside the present layer of a level above `level`: of any one, or of one
    /// that fences.
    fn is_outside(&self, level: usize, id: Id, any: bool) -> bool {
        let slice = &self.tree[id].slice;
        let mut above = self.layering.levels[..level].iter().zip(&self.layers);
        above.any(|(it, &layer)| (any || it.fences) && it.position(slice) != layer)
    }

    /// Whether nodes of this kind must be expanded although an expanded one subsumes them, as that
    /// could hide a cycle.
    fn is_watched(&self, id: Id) -> bool {
        self.seeks_cycle && self.tree[id].slice.state.discrete.running
    }

    /// Pumps a node and adds it to `passed`, unless it is subsumed there.
    fn admit(
        &mut self,
        passed: &mut Antichain,
        id: Id,
        oldest: Id,
        most: usize,
    ) -> Result<bool, End> {
        let rivals = passed.rivals(&self.tree, id);
        self.spend(rivals / 32)?;
        if passed.subsumes(&self.tree, id) {
            return Ok(false);
        }
        if self.is_watched(id)
            && let Some(ancestor) = self.tree.recurrence(id, oldest, most)
        {
            if self.trials > 0 {
                return Err(End::Recurs);
            }
            (self.cycle, self.seeks_cycle) = (Some((id, ancestor)), false);
        }
        self.tree.pump(id, oldest, most);
        passed.insert(&self.tree, id);
        Ok(true)
    }

    /// Searches from the seeds without leaving the present layers of the levels above `level`.
    /// Gives the nodes that do leave them.
    fn search(&mut self, level: usize, mut waiting: Vec<Id>) -> Result<Vec<Id>, End> {
        let Some(own) = self.layering.levels.get(level).copied() else {
            return self.close(waiting);
        };
        let (oldest, mut exits) = (self.tree.next_id(), Antichain::default());
        let mut passed = Antichain::of(&self.tree, waiting.iter().copied());
        let mut phases = 0_usize;
        while let Some(lowest) = waiting.iter().map(|&id| own.position(&self.tree[id].slice)).min()
        {
            let is_near = |id: &mut Id| own.continues(lowest, &self.tree[*id].slice);
            let seeds: Vec<Id> = waiting.extract_if(.., is_near).collect();
            for &id in &seeds {
                if self.is_watched(id) {
                    passed.remove(&self.tree, id);
                }
            }
            for id in self.phase(level, seeds)? {
                if self.is_outside(level, id, true) {
                    exits.offer(&self.tree, id);
                } else {
                    self.spend(
                        (self.tree.next_id() - oldest).min(self.tree[id].depth as usize) / 64,
                    )?;
                    waiting.extend(self.admit(&mut passed, id, oldest, usize::MAX)?.then_some(id));
                }
            }
            waiting.retain(|&id| passed.contains(id));
            phases += 1;
            if let Some(&latest) = waiting.last() {
                self.review_phases(level, phases, latest)?;
            }
        }
        Ok(exits.into_list())
    }

    /// Runs one phase of a level, and gives the nodes that leave it.
    fn phase(&mut self, level: usize, mut frontier: Vec<Id>) -> Result<Vec<Id>, End> {
        let (mut left, mut history) = (Antichain::default(), History::default());
        let (mut layers, jumps) = (0, self.jumps);
        while let Some(&latest) = frontier.iter().max() {
            layers += 1;
            self.review_layers(level, layers, self.jumps - jumps, latest)?;
            let shapes = self.sort(level, &mut frontier);
            let guess = history.guess(self.product(), &self.tree, &frontier, shapes);
            self.spend(history.tried / GUESSES_PER_UNIT)?;
            match guess {
                None => frontier = self.layer(level, frontier, &mut left)?,
                Some(period) => {
                    let jumped = self.jump(level, &mut frontier, period, &mut left)?;
                    history = History::after(if jumped { 0 } else { period });
                }
            }
        }
        Ok(left.into_list())
    }

    /// Orders a frontier so that a period keeps the order. Gives what a period leaves as it is.
    pub fn sort(&self, level: usize, frontier: &mut Vec<Id>) -> Vec<(i64, u64)> {
        let (own, processes) =
            (self.layering.levels[level], self.product().network.processes.len());
        let slice = |id: Id| &self.tree[id].slice;
        let lowest = frontier.iter().map(|&id| own.position(slice(id))).min().unwrap_or(0);
        let keyed = |&id: &Id| ((own.position(slice(id)) - lowest, slice(id).shape(processes)), id);
        let mut keyed: Vec<_> = frontier.iter().map(keyed).collect();
        keyed.sort_by(|(a_key, a), (b_key, b)| {
            let [a, b] = [*a, *b].map(slice);
            (a_key.cmp(b_key))
                .then_with(|| a.state.discrete.cells.cmp(&b.state.discrete.cells))
                .then_with(|| a.windows.cmp(&b.windows))
                .then_with(|| a.stars().cmp(b.stars()))
        });
        let shapes;
        (shapes, *frontier) = keyed.into_iter().unzip();
        shapes
    }

    /// Searches the lowest layer of a frontier, and gives the next frontier.
    pub fn layer(
        &mut self,
        level: usize,
        mut frontier: Vec<Id>,
        left: &mut Antichain,
    ) -> Result<Vec<Id>, End> {
        let own = self.layering.levels[level];
        let position = |id: Id| own.position(&self.tree[id].slice);
        let Some(layer) = frontier.iter().map(|&id| position(id)).min() else {
            return Ok(frontier);
        };
        let seeds: Vec<Id> = frontier.extract_if(.., |id| position(*id) == layer).collect();
        self.spend(frontier.len() / 2)?;
        self.layers.truncate(level);
        self.layers.push(layer);

        let mut beyond = Antichain::of(&self.tree, frontier);
        for id in self.search(level + 1, seeds)? {
            let slice = &self.tree[id].slice;
            let goes_on = own.position(slice) > layer && own.continues(layer, slice);
            if goes_on && !self.is_outside(level, id, false) {
                beyond.offer(&self.tree, id);
            } else {
                left.offer(&self.tree, id);
            }
        }
        Ok(beyond.into_list())
    }

    /// The plain search of one layer, breadth first.
    fn close(&mut self, seeds: Vec<Id>) -> Result<Vec<Id>, End> {
        let (oldest, mut exits) = (self.tree.next_id(), Antichain::default());
        let mut passed = Antichain::of(&self.tree, seeds.iter().copied());
        let (mut waiting, mut expanded) = (VecDeque::from(seeds), 0);
        while let Some(node) = waiting.pop_front() {
            if !passed.contains(node) || !self.observe(node)? {
                continue;
            }
            if self.is_watched(node) {
                passed.remove(&self.tree, node);
            }
            expanded += 1;
            self.review_nodes(expanded, node)?;
            let successors = self.slicer.successors(&self.tree[node].slice);
            for next in successors.map_err(|failure| End::Failed(failure, Some(node)))? {
                let id = self.add(Some(node), next)?;
                let Node { slice, depth, .. } = &self.tree[id];
                let most = if depth.is_power_of_two() { usize::MAX } else { NEAREST_ANCESTORS };
                // A goal has no successors, so it need not wait for its layer.
                if !slice.state.discrete.arrived
                    && self.is_outside(self.layering.levels.len(), id, false)
                {
                    exits.offer(&self.tree, id);
                } else if self.admit(&mut passed, id, oldest, most)? {
                    waiting.push_back(id);
                } else {
                    self.tree.0.pop();
                }
            }
        }
        Ok(exits.into_list())
    }

    /// Reads a node, and says whether its successors can still matter.
    fn observe(&mut self, id: Id) -> Result<bool, End> {
        let (product, slice) = (self.product(), &self.tree[id].slice);
        let is_real = self.trials == 0;
        let seen = self.readings.read(product, (id, slice), is_real, &mut self.slicer.scratch);
        seen.map_err(|failure| End::Failed(failure, Some(id)))?;
        if !self.seeks_cycle && self.readings.are_settled() {
            return Err(End::Enough);
        }
        Ok(!self.readings.is_too_late(slice))
    }
}
