//! Keeps each distinct slice once, and names it by a small number.

use std::hash::{BuildHasher, Hash};

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

/// A set of slices, numbered in the order in which they first came.
pub struct Pool<T> {
    items: Vec<T>,
    /// The length of every slice, or `None` if `ends` has them.
    stride: Option<usize>,
    ends: Vec<usize>,
    /// Numbers with their hashes, so that growing the table does not read the slices again.
    table: HashTable<(u32, u32)>,
}

/// The hash by which a pool knows a slice.
#[inline]
pub fn hash<T: Hash>(slice: &[T]) -> u32 {
    let full = FxBuildHasher.hash_one(slice);
    (full ^ (full >> 32)) as u32
}

/// Most states are one word, for which a call to compare memory costs more than the comparison.
#[inline(always)]
pub fn equal<T: Eq>(a: &[T], b: &[T]) -> bool {
    if let ([a], [b]) = (a, b) { a == b } else { a == b }
}

/// The table takes its bucket from the low bits and its tag from the high ones.
#[inline(always)]
fn spread(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl<T: Copy + Eq + Hash> Pool<T> {
    /// With a `stride`, every slice has that length.
    pub fn new(stride: Option<usize>) -> Self {
        Self { items: Vec::new(), stride, ends: vec![0], table: HashTable::new() }
    }

    /// The number of distinct slices.
    #[inline]
    pub fn len(&self) -> usize {
        self.table.len()
    }

    /// The slice with this number.
    #[inline]
    pub fn get(&self, id: u32) -> &[T] {
        slice(&self.items, self.stride, &self.ends, id)
    }

    /// The number of the slice with this [`hash`], if it is there.
    #[inline]
    pub fn find(&self, hash: u32, wanted: &[T]) -> Option<u32> {
        let same = |&(id, known): &(u32, u32)| known == hash && equal(self.get(id), wanted);
        self.table.find(spread(hash), same).map(|found| found.0)
    }

    /// The number of the slice with this [`hash`], which is added if it is new.
    #[inline]
    pub fn intern(&mut self, hash: u32, new: &[T]) -> u32 {
        let next = self.table.len() as u32;
        let same = |&(id, known): &(u32, u32)| {
            known == hash && equal(slice(&self.items, self.stride, &self.ends, id), new)
        };
        match self.table.entry(spread(hash), same, |it| spread(it.1)) {
            Entry::Occupied(known) => known.get().0,
            Entry::Vacant(vacant) => {
                vacant.insert((next, hash));
                self.items.extend_from_slice(new);
                if self.stride.is_none() {
                    self.ends.push(self.items.len());
                }
                next
            }
        }
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.items[..]) + size_of_val(&self.ends[..]) + self.table.allocation_size()
    }
}

#[inline(always)]
fn slice<'a, T>(items: &'a [T], stride: Option<usize>, ends: &[usize], id: u32) -> &'a [T] {
    match stride {
        Some(stride) => &items[id as usize * stride..][..stride],
        None => &items[ends[id as usize]..ends[id as usize + 1]],
    }
}
