//! The nodes of a sweep, the ways to them, and subsumption among a few of them.

use std::hash::BuildHasher;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::windows::Slice;
use crate::explore::evidence::{CompressedPath, LARGEST_PATH, PathStep, Segment};
use crate::model::trace;
use crate::semantics::Product;

/// The position of a node in its [`Tree`].
pub type Id = usize;

/// How a node follows from its parent.
#[derive(Clone)]
pub enum Via {
    Step(Arc<PathStep>),
    /// By a tick, or as a copy.
    Stay,
    /// By skipped periods, at the end of which it has this place in the frontier.
    Jump(Rc<Skipped>, usize),
}

/// Periods that were skipped. Each goes as the one before them did.
pub struct Skipped {
    /// The frontier before that period.
    entries: Range<Id>,
    /// The frontier after it.
    results: Vec<Id>,
    /// For each result, the place of the entry that it descends from.
    origins: Vec<usize>,
    periods: u64,
}

impl Skipped {
    /// So many periods like the one from `entries` to `results`.
    pub fn new(tree: &Tree, entries: Range<Id>, results: &[Id], periods: u64) -> Self {
        let origin = |&result: &Id| {
            let entry = tree.lineage(result).find(|id| entries.contains(id));
            entry.expect("a period starts from its entries") - entries.start
        };
        Self {
            origins: results.iter().map(origin).collect(),
            results: results.to_vec(),
            entries,
            periods,
        }
    }

    /// The places that the ancestors of a place have, period by period backwards: those before a
    /// cycle, those of the cycle, and how many periods are left for it.
    fn orbit(&self, mut place: usize) -> (Vec<usize>, Vec<usize>, u64) {
        let (mut places, mut seen) = (Vec::new(), FxHashMap::default());
        while *seen.entry(place).or_insert(places.len()) == places.len() {
            places.push(place);
            place = self.origins[place];
        }
        let cycle = places.split_off(seen[&place]);
        let left = self.periods.saturating_sub(places.len() as u64);
        (places, cycle, left)
    }

    /// The node from which the skipped periods lead to this place.
    pub fn source(&self, place: usize) -> Id {
        let (tail, cycle, left) = self.orbit(place);
        let before = usize::try_from(self.periods).ok().and_then(|periods| tail.get(periods));
        self.results[*before.unwrap_or(&cycle[(left % cycle.len() as u64) as usize])]
    }

    fn segments(&self, tree: &Tree, place: usize) -> Option<Vec<Segment>> {
        let (mut tail, cycle, left) = self.orbit(place);
        tail.truncate(self.periods.try_into().unwrap_or(usize::MAX));
        let forwards = |places: &[usize]| {
            let period = |&place: &usize| {
                tree.segments(self.entries.start + self.origins[place], self.results[place])
            };
            Some(places.iter().rev().map(period).collect::<Option<Vec<_>>>()?.concat())
        };
        let (laps, rest) = (left / cycle.len() as u64, (left % cycle.len() as u64) as usize);
        let repeat = vec![Segment::Laps(laps, forwards(&cycle)?)];
        Some([forwards(&cycle[..rest])?, repeat, forwards(&tail)?].concat())
    }
}

/// A slice, and how it was reached.
pub struct Node {
    pub slice: Slice,
    pub parent: Option<Id>,
    pub via: Via,
    pub depth: u32,
    /// For each cycle that pumped it: the ancestor at which that starts, and the row entries.
    pub pumps: Vec<(Id, Vec<usize>)>,
}

impl Node {
    /// About the memory that it takes, with its step and its places in lists.
    pub fn bytes(&self) -> usize {
        const ALLOCATIONS: usize = 600;
        let state = &self.slice.state;
        size_of::<Self>()
            + ALLOCATIONS
            + size_of_val(&state.discrete.cells[..])
            + state.zone.bytes()
    }
}

/// Every node of one sweep. A parent comes before its children.
#[derive(Default)]
pub struct Tree(pub Vec<Node>);

impl std::ops::Index<Id> for Tree {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.0[id]
    }
}

impl Tree {
    /// The identifier that the next node gets.
    pub fn next_id(&self) -> Id {
        self.0.len()
    }

    /// Adds a node.
    pub fn push(&mut self, slice: Slice, parent: Option<Id>, via: Via) -> Id {
        let depth = parent.map_or(0, |parent| self[parent].depth + 1);
        self.0.push(Node { slice, parent, via, depth, pumps: Vec::new() });
        self.0.len() - 1
    }

    /// The node, its parent, and so on.
    pub fn lineage(&self, id: Id) -> impl Iterator<Item = Id> {
        std::iter::successors(Some(id), |&id| self[id].parent)
    }

    /// The path from a node's parent to the node. `None` if it is too large to write.
    pub fn arrival(&self, id: Id) -> Option<Vec<Segment>> {
        match &self[id].via {
            Via::Step(path_step) => Some(vec![Segment::Step(Arc::clone(path_step))]),
            Via::Stay => Some(Vec::new()),
            Via::Jump(skipped, place) => skipped.segments(self, *place),
        }
    }

    /// The path from an ancestor to a node. `None` if it is too large to write.
    pub fn segments(&self, from: Id, to: Id) -> Option<Vec<Segment>> {
        let nodes: Vec<Id> = self.lineage(to).take_while(|&id| id != from).collect();
        let (mut segments, mut size) = (Vec::new(), 0);
        let mut ends = FxHashMap::from_iter([(from, 0)]);
        for &id in nodes.iter().rev() {
            let before = segments.len();
            segments.extend(self.arrival(id)?);
            for (ancestor, entries) in &self[id].pumps {
                if let Some(&start) = ends.get(ancestor) {
                    segments.push(Segment::Pumped(entries.clone(), segments[start..].to_vec()));
                }
            }
            ends.insert(id, segments.len());
            size += Segment::size(&segments[before..]);
            if size > LARGEST_PATH {
                return None;
            }
        }
        Some(segments)
    }

    /// The way to a node, whose last part from the ancestor `cycle` on may be a cycle.
    pub fn compressed(&self, product: Product, id: Id, cycle: Id) -> Option<CompressedPath> {
        let root = self.lineage(id).last()?;
        let Via::Step(start) = &self[root].via else { return None };
        let mut segments = self.segments(root, cycle)?;
        let cycle_from = segments.len();
        segments.extend(self.segments(cycle, id)?);
        let initial = product.initial_of(&self[root].slice.state.discrete.cells);
        let last = self[id].slice.state.clone();
        Some(CompressedPath { initial, start: Arc::clone(start), segments, cycle_from, last })
    }

    /// Whether one node has every point of another. The trace learns of it if so.
    pub fn subsumes(&self, larger: Id, smaller: Id) -> bool {
        let (a, b) = (&self[larger].slice, &self[smaller].slice);
        let (outer, inner) = (&a.state.zone, &b.state.zone);
        let cells = || (0..outer.dim()).flat_map(|i| (0..outer.dim()).map(move |j| (i, j)));
        let holds = a.is_beside(b)
            && a.stars().zip(b.stars()).all(|(a, b)| a >= b)
            && cells().all(|(i, j)| outer.dot(i, j) >= inner.dot(i, j));
        if holds && trace::is_on() {
            [larger, smaller]
                .into_iter()
                .for_each(|id| trace::choice((self.next_id() - id) as i64));
            for (a, b) in a.stars().zip(b.stars()) {
                if let Some((most, limit)) = a.limit().zip(b.limit()) {
                    trace::at_least(most, limit + i64::from(a.is_strict() && !b.is_strict()));
                }
            }
        }
        holds
    }
}

/// Nodes of which none subsumes another.
#[derive(Default)]
pub struct Antichain {
    /// By a hash of the cells and the windows.
    groups: FxHashMap<u64, Vec<Id>>,
    members: FxHashSet<Id>,
}

impl Antichain {
    /// These nodes, which are an antichain already.
    pub fn of(tree: &Tree, ids: impl IntoIterator<Item = Id>) -> Self {
        let mut antichain = Self::default();
        for id in ids {
            antichain.group(tree, id).push(id);
            antichain.members.insert(id);
        }
        antichain
    }

    fn group(&mut self, tree: &Tree, id: Id) -> &mut Vec<Id> {
        let slice = &tree[id].slice;
        let hash = FxBuildHasher.hash_one((&slice.state.discrete.cells, &slice.windows));
        self.groups.entry(hash).or_default()
    }

    /// How many members the node would be compared with.
    pub fn rivals(&mut self, tree: &Tree, id: Id) -> usize {
        self.group(tree, id).len()
    }

    /// Whether a member subsumes the node.
    pub fn subsumes(&mut self, tree: &Tree, id: Id) -> bool {
        self.group(tree, id).iter().rev().any(|&member| tree.subsumes(member, id))
    }

    /// Adds a node that no member subsumes, and drops those that it subsumes.
    pub fn insert(&mut self, tree: &Tree, id: Id) {
        let group = self.group(tree, id);
        let dropped: Vec<Id> = group.extract_if(.., |&mut old| tree.subsumes(id, old)).collect();
        group.push(id);
        self.members.insert(id);
        for old in dropped {
            self.members.remove(&old);
        }
    }

    /// Adds the node unless a member subsumes it.
    pub fn offer(&mut self, tree: &Tree, id: Id) {
        if !self.subsumes(tree, id) {
            self.insert(tree, id);
        }
    }

    /// Takes a member out.
    pub fn remove(&mut self, tree: &Tree, id: Id) {
        self.group(tree, id).retain(|&member| member != id);
        self.members.remove(&id);
    }

    /// Whether the node is a member.
    pub fn contains(&self, id: Id) -> bool {
        self.members.contains(&id)
    }

    /// The members, oldest first.
    pub fn into_list(self) -> Vec<Id> {
        let mut list: Vec<Id> = self.members.into_iter().collect();
        list.sort_unstable();
        list
    }
}
