//! The zones of each discrete state, kept so that inclusion is quick to test.

use super::rtree::Tree;
use super::{NodeId, Store};
use crate::dbm::{Parts, View, Width};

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
    One(Slot),
    List(Vec<Slot>),
    Tree(Box<Tree<W>>),
}

/// The nodes that can cover others, by discrete state.
pub struct Shelves<W> {
    shelves: Vec<Shelf<W>>,
    /// The memory that lists and trees hold.
    held: usize,
}

/// What a node asks of one that is to cover it: its own zone, or that zone's
/// [`crate::dbm::Demand`]. All keys on one set of shelves are of the same kind.
pub struct Key<'a, W> {
    pub zone: View<'a, W>,
    pub signature: u64,
}

impl<'a, W: Width> Key<'a, W> {
    /// The key with these entries.
    #[inline]
    pub fn new(zone: View<'a, W>) -> Self {
        Self { signature: zone.signature(), zone }
    }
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

    /// A node of this state that includes the key's dots and `parts`. With `after`, a newer one.
    #[inline]
    pub fn coverer(
        &self,
        store: &Store<W>,
        state: u32,
        key: &Key<W>,
        parts: Parts,
        after: Option<NodeId>,
    ) -> Option<NodeId> {
        let covers =
            |node: NodeId| Some(node) > after && store.view(node).includes(&key.zone, parts);
        match self.shelves.get(state as usize)? {
            Shelf::Tree(tree) => tree.find(&key.zone, parts, after, &covers),
            shelf => {
                let slots = shelf.slots().iter().rev();
                let likely = slots.filter(|slot| key.signature & !slot.signature == 0);
                likely.map(|slot| slot.node).find(|&node| covers(node))
            }
        }
    }

    /// Whether [`Self::evict`] leaves this state's nodes alone, so that whoever wants to skip a
    /// covered one must ask [`Self::coverer`].
    #[inline]
    pub fn is_crowded(&self, state: u32) -> bool {
        matches!(self.shelves[state as usize], Shelf::Tree(_))
    }

    /// Takes off the shelf the nodes that a new one with this key's signature covers, unless it is crowded.
    /// `goes` makes the full test on each that might be covered.
    #[inline]
    pub fn evict(&mut self, state: u32, signature: u64, mut goes: impl FnMut(NodeId) -> bool) {
        let mut stays = |slot: &Slot| slot.signature & !signature != 0 || !goes(slot.node);
        match self.shelves.get_mut(state as usize) {
            Some(shelf @ &mut Shelf::One(slot)) if !stays(&slot) => *shelf = Shelf::Empty,
            Some(Shelf::List(slots)) => slots.retain(stays),
            _ => {}
        }
    }

    /// Lets a stored node with this key's signature cover others.
    #[inline]
    pub fn insert(&mut self, store: &Store<W>, node: NodeId, signature: u64) {
        let state = store.record(node).state as usize;
        if state >= self.shelves.len() {
            self.shelves.resize_with(state + 1, Shelf::default);
        }
        let (shelf, slot) = (&mut self.shelves[state], Slot { signature, node });
        self.held -= shelf.held();
        match shelf {
            Shelf::Empty => *shelf = Shelf::One(slot),
            Shelf::One(first) => *shelf = Shelf::List(vec![*first, slot]),
            Shelf::List(slots) if slots.len() < MOST_IN_A_LIST => slots.push(slot),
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
            Some(shelf @ &mut Shelf::One(only)) if only.node == node => *shelf = Shelf::Empty,
            Some(Shelf::List(slots)) => slots.retain(|slot| slot.node != node),
            Some(Shelf::Tree(tree)) => tree.remove(store, node),
            _ => {}
        }
    }
}

impl<W: Width> Shelf<W> {
    #[inline]
    fn slots(&self) -> &[Slot] {
        match self {
            Self::One(slot) => std::slice::from_ref(slot),
            Self::List(slots) => slots,
            Self::Empty | Self::Tree(_) => &[],
        }
    }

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
