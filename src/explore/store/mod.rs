//! The compact store of a search: packed discrete states, shared dots, and each node's parent.

mod codec;
mod cursor;
mod pool;
mod rtree;
mod shelves;
#[cfg(test)]
mod tests;

pub use cursor::Cursor;
pub use pool::Pool;
pub use shelves::{Key, Shelves};

use crate::dbm::{Entry, Parts, Star, View, Width, Zone};
use crate::model::Network;
use codec::Codec;

/// A node of a zone graph. Nodes are numbered in the order in which they were found.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(pub u32);

impl NodeId {
    /// The position in a list of nodes.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What the store knows of a node, apart from its asterisks.
#[derive(Clone, Copy, Debug)]
pub struct Record {
    /// The number of its discrete state.
    pub state: u32,
    /// The number of its dots.
    pub dots: u32,
    /// Its parent, or `u32::MAX`.
    parent: u32,
    /// Which of the parent's steps leads here, or which initial state it is.
    pub ordinal: u32,
}

impl Record {
    /// The record of a node, with no parent if it is initial.
    #[inline]
    pub fn new(state: u32, dots: u32, parent: Option<NodeId>, ordinal: usize) -> Self {
        Self { state, dots, parent: parent.map_or(u32::MAX, |it| it.0), ordinal: ordinal as u32 }
    }

    /// The node that it was found from.
    #[inline]
    pub fn parent(&self) -> Option<NodeId> {
        (self.parent != u32::MAX).then_some(NodeId(self.parent))
    }
}

/// The nodes of one search.
pub struct Store<W> {
    codec: Codec,
    parts: Parts,
    states: Pool<u64>,
    dots: Pool<Entry<W>>,
    records: Vec<Record>,
    /// Each node's row and then its column. `star_ends` is kept only if there are any.
    stars: Vec<Star>,
    star_ends: Vec<usize>,
}

impl<W: Width> Store<W> {
    /// An empty store for zones that carry these parts.
    pub fn new(network: &Network, parts: Parts) -> Self {
        let codec = Codec::new(network);
        let (states, dots) = (Pool::new(Some(codec.words())), Pool::new(None));
        Self { codec, parts, states, dots, records: vec![], stars: vec![], star_ends: vec![0] }
    }

    /// The number of nodes.
    #[inline]
    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// The number of distinct discrete states.
    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        let stars = size_of_val(&self.stars[..]) + size_of_val(&self.star_ends[..]);
        self.states.bytes() + self.dots.bytes() + size_of_val(&self.records[..]) + stars
    }

    /// The number of these dots, which are added if they are new.
    #[inline]
    pub fn intern_dots(&mut self, dots: &[Entry<W>]) -> u32 {
        self.dots.intern(dots)
    }

    /// Adds a node with the asterisks of `zone`.
    #[inline]
    pub fn push(&mut self, record: Record, zone: &Zone<W>) -> NodeId {
        if self.parts != Parts::NONE {
            self.stars.extend_from_slice(zone.row());
            self.stars.extend_from_slice(zone.column());
            self.star_ends.push(self.stars.len());
        }
        self.records.push(record);
        NodeId(self.records.len() as u32 - 1)
    }

    /// Forgets all but the first `len` nodes.
    pub fn truncate(&mut self, len: usize) {
        self.records.truncate(len);
        self.star_ends.truncate(len + 1);
        self.stars.truncate(self.star_ends[self.star_ends.len() - 1]);
    }

    /// A node's record.
    #[inline]
    pub fn record(&self, node: NodeId) -> &Record {
        &self.records[node.index()]
    }

    /// A node's zone, as it is stored.
    #[inline]
    pub fn view(&self, node: NodeId) -> View<'_, W> {
        let stars = match self.star_ends.get(node.index()..node.index() + 2) {
            Some(ends) => &self.stars[ends[0]..ends[1]],
            None => &[],
        };
        let (row, column) = stars.split_at(match self.parts {
            Parts { row: false, .. } => 0,
            Parts { column: false, .. } => stars.len(),
            _ => stars.len() / 2,
        });
        View { dots: self.dots.get(self.record(node).dots), row, column }
    }

    /// A copy of a node's zone.
    pub fn zone(&self, node: NodeId) -> Zone<W> {
        let (View { dots, row, column }, mut zone) = (self.view(node), Zone::zero(1, Parts::NONE));
        zone.unpack(dots.len().isqrt(), dots, row, column);
        zone
    }

    /// A copy of a node's discrete state.
    pub fn cells(&self, node: NodeId) -> Vec<i32> {
        let mut cells = vec![0; self.codec.cells()];
        self.codec.unpack(&[], self.states.get(self.record(node).state), &mut cells);
        cells
    }

    /// Whether two nodes agree in their first `count` cells.
    pub fn share_cells(&self, a: NodeId, b: NodeId, count: usize) -> bool {
        let [a, b] = [a, b].map(|node| self.states.get(self.record(node).state));
        (0..count).all(|cell| self.codec.get(a, cell) == self.codec.get(b, cell))
    }

    /// A node, its parent, and so on up to an initial node.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self.record(node).parent())
    }

    /// The nodes from an initial one down to this one.
    pub fn path(&self, node: NodeId) -> Vec<NodeId> {
        let mut path: Vec<_> = self.lineage(node).collect();
        path.reverse();
        path
    }
}
