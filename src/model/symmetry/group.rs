//! A group of proved permutations, and the representative of a state's orbit under it.

use std::hash::BuildHasher;
use std::sync::Arc;

use rustc_hash::FxBuildHasher;

use super::action::{Entry, Permutation};
use super::prove::Proof;
use crate::model::types::Space;
use crate::model::{ClockId, EdgeId, ProcessId};

/// All permutations that keep each of some classes of members.
#[derive(Clone, Debug)]
pub struct Group {
    pub(super) proof: Arc<Proof>,
    /// Each has two or more members, in order.
    pub(super) classes: Vec<Vec<u32>>,
}

/// The members in an order that depends only on what a state says of them, not on their numbers.
#[derive(Clone, Debug, Default)]
pub struct Ranking {
    /// The members of each class in turn, each with the key that it was last sorted by.
    order: Vec<(u64, u32)>,
    /// By member. Members that are still tied share a colour, which is the least number that the
    /// permutation will give to one of them.
    colours: Vec<u32>,
    /// The number that each place in the order stands for.
    places: Vec<u32>,
    tied: Vec<bool>,
    keys: Vec<u64>,
    permutation: Permutation,
}

/// Splits classes until the test passes every permutation within them. The permutations that pass
/// must form a group. A swap and a full cycle generate all of a class, so two tests can accept it.
pub(super) fn split(
    classes: Vec<Vec<u32>>,
    members: u32,
    mut passes: impl FnMut(&[u32], &Permutation) -> bool,
) -> Vec<Vec<u32>> {
    let mut passes = |cycle: &[u32]| passes(cycle, &Permutation::cycle(members, cycle));
    let mut parts: Vec<Vec<u32>> = Vec::new();
    for class in classes {
        if class.len() > 2 && passes(&class[..2]) && passes(&class) {
            parts.push(class);
            continue;
        }
        let start = parts.len();
        for member in class {
            // Comparing each member with every class so far would take quadratic time.
            const MOST_KINDS: usize = 16;
            match parts[start..]
                .iter_mut()
                .rev()
                .take(MOST_KINDS)
                .find(|part| passes(&[part[0], member]))
            {
                Some(part) => part.push(member),
                None => parts.push(vec![member]),
            }
        }
    }
    parts.retain(|part| part.len() > 1);
    parts
}

fn mix(parts: impl std::hash::Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(parts);
    // Keys are added up, so they must not be linear in what was hashed.
    (hash ^ (hash >> 29)).wrapping_mul(0xbf58_476d_1ce4_e5b9).rotate_left(31).wrapping_mul(hash | 1)
}

impl Ranking {
    /// Sorts the members that are tied by a further key. `false` if that tells none apart.
    pub fn split(&mut self, key: impl Fn(u32) -> u64) -> bool {
        let (mut start, mut has_split) = (0, false);
        while let Some(&(_, first)) = self.order.get(start) {
            let colour = self.colours[first as usize];
            let count = self.order[start..]
                .iter()
                .take_while(|it| self.colours[it.1 as usize] == colour)
                .count();
            let tied = &mut self.order[start..start + count];
            if count > 1 {
                tied.iter_mut().for_each(|it| it.0 = key(it.1));
                tied.sort_unstable();
                has_split |= tied[0].0 != tied[count - 1].0;
            }
            for alike in tied.chunk_by(|a, b| a.0 == b.0) {
                for &(_, member) in alike {
                    self.colours[member as usize] = self.places[start];
                    self.tied[member as usize] = alike.len() > 1;
                }
                start += alike.len();
            }
        }
        has_split
    }

    pub fn has_ties(&self) -> bool {
        self.ties().next().is_some()
    }

    /// Whether nothing has told a member apart from some other.
    #[inline]
    pub fn is_tied(&self, member: u32) -> bool {
        self.tied[member as usize]
    }

    #[inline]
    fn colour(&self, member: u32) -> u32 {
        self.colours[member as usize]
    }

    pub(super) fn ties(&self) -> impl Iterator<Item = &[(u64, u32)]> {
        self.order.chunk_by(|a, b| self.colour(a.1) == self.colour(b.1)).filter(|it| it.len() > 1)
    }

    /// The permutation that puts the members in this order. Ties stay in the order that they have.
    pub fn permutation(&mut self) -> &Permutation {
        for (&(_, member), &place) in self.order.iter().zip(&self.places) {
            self.permutation.0[member as usize] = place;
        }
        &self.permutation
    }
}

impl Group {
    /// The logarithm of the number of its permutations.
    pub fn log_order(&self) -> f64 {
        self.classes.iter().flat_map(|class| 1..=class.len()).map(|it| (it as f64).ln()).sum()
    }

    /// The number of members, those that it does not move included.
    pub fn members(&self) -> usize {
        self.proof.action.members() as usize
    }

    /// The subgroup of which the test passes every permutation. Those that pass must form a group.
    /// `None` if only the identity is left.
    pub fn keeping(self, mut passes: impl FnMut(&Self, &Permutation) -> bool) -> Option<Self> {
        let classes =
            split(self.classes.clone(), self.proof.action.members(), |_, it| passes(&self, it));
        (!classes.is_empty()).then_some(Self { classes, ..self })
    }

    pub fn process(&self, permutation: &Permutation, process: ProcessId) -> ProcessId {
        ProcessId(self.proof.action.image(permutation, Space::Cells, process.0))
    }

    #[inline]
    pub fn clock(&self, permutation: &Permutation, clock: ClockId) -> ClockId {
        ClockId(self.proof.action.image(permutation, Space::Clocks, clock.0))
    }

    /// The members that a clock moves with.
    #[inline]
    pub fn owners(&self, clock: ClockId) -> &[u32] {
        self.proof.action.entry(Space::Clocks, clock.0).map_or(&[], |entry| &entry.members)
    }

    /// The image of an edge under one choice. `None` if it is never enabled.
    pub fn firing(
        &self,
        permutation: &Permutation,
        (process, edge, choice): (ProcessId, EdgeId, u32),
    ) -> Option<(ProcessId, EdgeId, u32)> {
        let (process, edge, choice) =
            self.proof.rename(permutation, process.index(), (edge, choice))?;
        Some((ProcessId(process as u32), edge, choice))
    }

    /// Makes `into` the image of a discrete state. Further cells at its end stay as they are.
    #[inline]
    pub fn permute(&self, permutation: &Permutation, cells: &[i32], into: &mut Vec<i32>) {
        cells.clone_into(into);
        let action = &self.proof.action;
        for entry in &action.entries[Space::Cells as usize] {
            let image = action.image(permutation, Space::Cells, entry.address);
            into[image as usize] = entry.value_under(permutation, cells[entry.address as usize]);
        }
    }

    /// The member that a process moves with.
    #[inline]
    pub fn member(&self, process: ProcessId) -> Option<u32> {
        self.proof.action.entry(Space::Cells, process.0).map(|entry| entry.members[0])
    }

    /// By member: the one before it in its class, if their swap keeps a discrete state and passes
    /// the test.
    pub fn twins(
        &self,
        cells: &[i32],
        mut passes: impl FnMut(&Permutation) -> bool,
    ) -> Vec<Option<u32>> {
        let (action, mut twins) = (&self.proof.action, vec![None; self.members()]);
        let mut swap = Permutation::identity(action.members());
        for pair in self.classes.iter().flat_map(|class| class.windows(2)) {
            let (a, b) = (pair[0] as usize, pair[1] as usize);
            swap.0.swap(a, b);
            let keeps = |entry: &Entry| {
                let image = action.image(&swap, Space::Cells, entry.address);
                cells[image as usize] == entry.value_under(&swap, cells[entry.address as usize])
            };
            let is_twin = cells[action.processes[a][0]] == cells[action.processes[b][0]]
                && action.entries[Space::Cells as usize].iter().all(keeps)
                && passes(&swap);
            twins[b] = is_twin.then_some(pair[0]);
            swap.0.swap(a, b);
        }
        twins
    }

    /// Ranks the members by a discrete state. Those that are as at the start come last, so that the
    /// processes that move in a run have the first names. A ranking serves only one group.
    pub fn rank(&self, cells: &[i32], ranking: &mut Ranking) {
        if ranking.colours.is_empty() {
            let (places, permutation) =
                (self.classes.concat(), Permutation::identity(self.members() as u32));
            let (colours, tied, keys) =
                (permutation.0.clone(), vec![false; self.members()], vec![0; self.members()]);
            *ranking = Ranking { order: Vec::new(), colours, places, tied, keys, permutation };
        }
        ranking.order.clear();
        for class in &self.classes {
            ranking.order.extend(class.iter().map(|&member| (0, member)));
            class.iter().for_each(|&member| ranking.colours[member as usize] = class[0]);
        }
        self.refine(cells, ranking);
    }

    /// Colour refinement: tells members apart by the cells that they index or are the value of, and
    /// by the colours of the other members there, until that changes nothing.
    pub(super) fn refine(&self, cells: &[i32], ranking: &mut Ranking) {
        let mut keys = std::mem::take(&mut ranking.keys);
        loop {
            keys.fill(0);
            let mut is_linked = false;
            for entry in &self.proof.action.entries[Space::Cells as usize] {
                let value = cells[entry.address as usize];
                match (&entry.members[..], entry.member(value)) {
                    (_, None) if value == entry.initial => {}
                    ([], None) => {}
                    (&[only], None) => {
                        keys[only as usize] =
                            keys[only as usize].wrapping_add(mix((entry.table, value)))
                    }
                    (indices, named) => {
                        let members = || indices.iter().copied().chain(named);
                        let seed = mix((entry.table, named.is_none().then_some(value)));
                        let first = members().next();
                        let hash = members().fold(seed, |hash, it| {
                            mix((hash, ranking.colour(it), Some(it) == first))
                        });
                        for (position, member) in members().enumerate() {
                            keys[member as usize] =
                                keys[member as usize].wrapping_add(mix((hash, position)));
                            is_linked |= position > 0;
                        }
                    }
                }
            }
            if !(ranking.split(|member| !keys[member as usize]) && is_linked) {
                break;
            }
        }
        ranking.keys = keys;
    }
}
