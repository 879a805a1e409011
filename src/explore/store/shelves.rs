//! The zones of each discrete state, kept so that inclusion is quick to test.

use super::rtree::Tree;
use super::{NodeId, Store, View};
use crate::dbm::{Entry, Parts, Width};

/// The most zones that are scanned one by one. Beyond it they go into a tree.
const MOST_IN_A_LIST: usize = 512;

/// A stored zone, with what rejects most inclusion tests without reading it.
#[derive(Clone, Copy)]
struct Slot {
    signature: u64,
    node: NodeId,
}

#[derive(Default)]
enum Shelf<W> {
    #[default]
    Empty,
    One(NodeId),
    List(Vec<Slot>),
    Tree(Box<Tree<W>>),
}

/// The nodes that can cover others, by discrete state.
pub struct Shelves<W> {
    shelves: Vec<Shelf<W>>,
    /// The memory that lists and trees hold.
    held: usize,
}

/// A bit for each dot that allows a positive difference, folded into one word. A zone that
/// includes another has all of its bits.
#[inline]
fn signature<W: Width>(dots: &[Entry<W>]) -> u64 {
    let (blocks, rest) = dots.as_chunks::<8>();
    let mut lanes = [0u8; 8];
    for (index, block) in blocks.iter().enumerate() {
        let bit = 1 << (index % 8);
        for (lane, &entry) in lanes.iter_mut().zip(block) {
            *lane |= if entry > Entry::ZERO { bit } else { 0 };
        }
    }
    for (lane, &entry) in lanes.iter_mut().zip(rest) {
        *lane |= u8::from(entry > Entry::ZERO) << (blocks.len() % 8);
    }
    u64::from_le_bytes(lanes)
}

impl<W: Width> Shelves<W> {
    /// No nodes.
    pub fn new() -> Self {
        Self { shelves: Vec::new(), held: 0 }
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.shelves[..]) + self.held
    }

    /// A node of this state that includes the zone's dots and `parts`. With `after`, a newer one.
    #[inline]
    pub fn coverer(
        &self,
        store: &Store<W>,
        state: u32,
        zone: &View<W>,
        parts: Parts,
        after: Option<NodeId>,
    ) -> Option<NodeId> {
        let covers = |node: NodeId| Some(node) > after && store.view(node).includes(zone, parts);
        match self.shelves.get(state as usize)? {
            Shelf::Empty => None,
            Shelf::One(node) => Some(*node).filter(|&node| covers(node)),
            Shelf::List(slots) => {
                let needed = signature(zone.dots);
                let likely = slots.iter().rev().filter(|slot| needed & !slot.signature == 0);
                likely.map(|slot| slot.node).find(|&node| covers(node))
            }
            Shelf::Tree(tree) => tree.find(zone, parts, after, &covers),
        }
    }

    /// Whether [`Self::evict`] leaves this state's nodes alone, so that whoever wants to skip a
    /// covered one must ask [`Self::coverer`].
    #[inline]
    pub fn is_crowded(&self, state: u32) -> bool {
        matches!(self.shelves[state as usize], Shelf::Tree(_))
    }

    /// Takes off the shelf the nodes that the zone includes in every part, unless it is crowded.
    #[inline]
    pub fn evict(
        &mut self,
        store: &Store<W>,
        state: u32,
        zone: &View<W>,
        mut gone: impl FnMut(NodeId),
    ) {
        let mut goes = |node: NodeId| {
            let covered = zone.includes(&store.view(node), Parts::BOTH);
            if covered {
                gone(node);
            }
            covered
        };
        match self.shelves.get_mut(state as usize) {
            Some(shelf @ &mut Shelf::One(node)) if goes(node) => *shelf = Shelf::Empty,
            Some(Shelf::List(slots)) => {
                let offered = signature(zone.dots);
                slots.retain(|slot| slot.signature & !offered != 0 || !goes(slot.node));
            }
            _ => {}
        }
    }

    /// Lets a stored node cover others.
    #[inline]
    pub fn insert(&mut self, store: &Store<W>, node: NodeId) {
        let state = store.record(node).state as usize;
        if state >= self.shelves.len() {
            self.shelves.resize_with(state + 1, Shelf::default);
        }
        let slot = |node: NodeId| Slot { signature: signature(store.view(node).dots), node };
        let shelf = &mut self.shelves[state];
        self.held -= shelf.held();
        match shelf {
            Shelf::Empty => *shelf = Shelf::One(node),
            Shelf::One(first) => *shelf = Shelf::List(vec![slot(*first), slot(node)]),
            Shelf::List(slots) if slots.len() < MOST_IN_A_LIST => slots.push(slot(node)),
            Shelf::List(slots) => {
                let mut tree = Tree::new(store, node);
                slots.iter().for_each(|slot| tree.insert(store, slot.node));
                *shelf = Shelf::Tree(Box::new(tree));
            }
            Shelf::Tree(tree) => tree.insert(store, node),
        }
        self.held += shelf.held();
    }

    /// Undoes [`Self::insert`].
    pub fn remove(&mut self, store: &Store<W>, node: NodeId) {
        match self.shelves.get_mut(store.record(node).state as usize) {
            Some(shelf @ &mut Shelf::One(only)) if only == node => *shelf = Shelf::Empty,
            Some(Shelf::List(slots)) => slots.retain(|slot| slot.node != node),
            Some(Shelf::Tree(tree)) => tree.remove(store, node),
            _ => {}
        }
    }
}

impl<W: Width> Shelf<W> {
    #[inline]
    fn held(&self) -> usize {
        const ALLOCATOR_HEADER: usize = 16;
        match self {
            Self::Empty | Self::One(_) => 0,
            Self::List(slots) => slots.capacity() * size_of::<Slot>() + ALLOCATOR_HEADER,
            Self::Tree(tree) => tree.bytes(),
        }
    }
}
