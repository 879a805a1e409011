//! The passed list: packed sets, grouped by their discrete state and their axes.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::signature::{Index, Signature};
use super::valuations::Valuations;
use crate::limits::{Control, Meter};
use crate::polyhedra::{Axis, Packer, Unpacker};
use crate::semantics::Failure;

/// A stored set. They are numbered from 0 as they arrive.
pub type NodeId = u32;

/// The sets that can be compared with one another.
pub type GroupId = u32;

struct Node {
    group: GroupId,
    /// Its place in the group.
    place: u32,
    /// Whether a newer set includes it.
    subsumed: bool,
    set: Box<[u8]>,
}

struct Group {
    /// The cells, and then the axes.
    key: Arc<[u8]>,
    nodes: Vec<NodeId>,
    index: Index,
}

/// How a set compares with those that are stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Novelty {
    Included,
    /// It is not included, but perhaps only because of an observer.
    Similar,
    New,
}

/// Sets of one kind.
pub struct Passed {
    nodes: Vec<Node>,
    groups: Vec<Group>,
    by_key: FxHashMap<Arc<[u8]>, GroupId>,
    bytes: usize,
    meter: Meter,
}

impl Passed {
    pub fn new(control: &Control) -> Self {
        let (nodes, groups, by_key) = Default::default();
        Self { nodes, groups, by_key, bytes: 0, meter: control.meter() }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// Counts memory that its owner holds beside it.
    pub fn charge(&mut self, bytes: usize) {
        self.bytes += bytes;
    }

    /// The group for these cells and axes.
    pub fn group(&mut self, cells: &[i32], axes: &[Axis]) -> GroupId {
        let mut packer = Packer::default();
        packer.unsigned(cells.len() as u64);
        cells.iter().for_each(|&cell| packer.signed(cell.into()));
        packer.axes(axes);
        let key = packer.finish();
        if let Some(&known) = self.by_key.get(&*key) {
            return known;
        }
        let (key, id) = (Arc::<[u8]>::from(key), self.groups.len() as GroupId);
        self.bytes += key.len() + 4 * size_of::<Group>() + 3 * size_of::<Signature>();
        self.by_key.insert(key.clone(), id);
        self.groups.push(Group { key, nodes: Vec::new(), index: Index::default() });
        id
    }

    pub fn novelty<S: Valuations>(
        &self,
        group: GroupId,
        signature: &Signature,
        set: &S,
    ) -> Result<Novelty, Failure> {
        let (group, mut novelty) = (&self.groups[group as usize], Novelty::New);
        for node in group.index.around(signature).map(|at| &self.nodes[group.nodes[at] as usize]) {
            self.meter.control().check()?;
            if !node.subsumed && S::unpack(&node.set).includes(set) {
                return Ok(Novelty::Included);
            }
            novelty = Novelty::Similar;
        }
        Ok(novelty)
    }

    /// Stores a set, and marks the older ones that it includes.
    pub fn insert<S: Valuations>(
        &mut self,
        group: GroupId,
        signature: Signature,
        set: &S,
    ) -> Result<NodeId, Failure> {
        self.meter.count(self.nodes.len() + 1)?;
        self.meter.hold(self.bytes)?;
        let Group { nodes, index, .. } = &mut self.groups[group as usize];
        for at in index.inside(&signature) {
            self.meter.control().check()?;
            let node = &mut self.nodes[nodes[at] as usize];
            node.subsumed = node.subsumed || set.includes(&S::unpack(&node.set));
        }
        let (id, set) = (self.nodes.len() as NodeId, set.pack());
        self.bytes += set.len() + 3 * size_of::<Node>() + 2 * size_of::<Signature>();
        self.nodes.push(Node { group, place: nodes.len() as u32, subsumed: false, set });
        nodes.push(id);
        index.push(signature);
        Ok(id)
    }

    pub fn is_subsumed(&self, node: NodeId) -> bool {
        self.nodes[node as usize].subsumed
    }

    pub fn group_of(&self, node: NodeId) -> GroupId {
        self.nodes[node as usize].group
    }

    pub fn signature(&self, node: NodeId) -> &Signature {
        let Node { group, place, .. } = self.nodes[node as usize];
        self.groups[group as usize].index.get(place as usize)
    }

    pub fn set<S: Valuations>(&self, node: NodeId) -> S {
        S::unpack(&self.nodes[node as usize].set)
    }

    pub fn cells(&self, node: NodeId) -> Vec<i32> {
        cells_of(&self.groups[self.group_of(node) as usize].key).0
    }

    /// The different discrete states.
    pub fn states(&self) -> impl Iterator<Item = Vec<i32>> {
        let mut seen = FxHashSet::default();
        self.groups.iter().filter(|group| !group.nodes.is_empty()).filter_map(move |group| {
            let (cells, rest) = cells_of(&group.key);
            seen.insert(&group.key[..group.key.len() - rest]).then_some(cells)
        })
    }
}

/// The cells of a key, and how many bytes follow them.
fn cells_of(key: &[u8]) -> (Vec<i32>, usize) {
    let mut unpacker = Unpacker(key);
    let cells = (0..unpacker.unsigned()).map(|_| unpacker.signed() as i32).collect();
    (cells, unpacker.0.len())
}
