//! An R-tree over the zones of one discrete state, so that a long cycle takes near-linear time.
//!
//! Each branch holds the entrywise maximum of the zones below it and the newest of their numbers.
//! A search descends only where the maximum includes its zone.

use super::nodes::Nodes;
use crate::dbm::{Entry, Parts, Star, View, Width};

const FAN_OUT: usize = 8;

/// Only so many dots decide where a zone goes. The choice only affects speed, and with 50
/// clocks a better one costs more than it saves.
const MOST_COMPARED: usize = 256;

#[derive(Clone, Copy)]
struct Branch {
    /// Nodes if this is a leaf, and branches otherwise. One spare place holds an overflow.
    members: [u32; FAN_OUT + 1],
    count: u8,
    leaf: bool,
    newest: u32,
}

impl Branch {
    fn members(&self) -> &[u32] {
        &self.members[..usize::from(self.count)]
    }

    fn add(&mut self, member: u32) {
        self.members[usize::from(self.count)] = member;
        self.count += 1;
    }
}

/// The zones of one crowded discrete state.
pub struct Tree<W> {
    branches: Vec<Branch>,
    root: usize,
    /// The maxima, one after another. `lengths` has the size of one's dots, row and column.
    dots: Vec<Entry<W>>,
    stars: Vec<Star>,
    lengths: [usize; 3],
}

/// An entry as a number whose sums and differences cannot overflow.
#[inline(always)]
fn coordinate<W: Width>(entry: Entry<W>) -> i64 {
    entry.rank().clamp(-1 << 40, 1 << 40)
}

fn coordinates<W: Width>(zone: &View<W>) -> Vec<i64> {
    let stars = zone.row.iter().chain(zone.column).copied().map(coordinate);
    zone.dots.iter().take(MOST_COMPARED).copied().map(coordinate).chain(stars).collect()
}

/// Adds by how much the entries exceed the maxima, and by how much they fall short.
#[inline(always)]
fn add_gaps<W: Width>((growth, slack): &mut (i64, i64), entries: &[Entry<W>], maxima: &[Entry<W>]) {
    for (&entry, &most) in entries.iter().zip(maxima) {
        let gap = coordinate(entry) - coordinate(most);
        *growth += gap.max(0);
        *slack -= gap.min(0);
    }
}

impl<W: Width> Tree<W> {
    /// A tree of one node.
    pub fn new(nodes: &Nodes<W>, node: u32) -> Self {
        let zone = nodes.view(node);
        let lengths = [zone.dots.len(), zone.row.len(), zone.column.len()];
        let mut tree = Self { branches: vec![], root: 0, dots: vec![], stars: vec![], lengths };
        tree.grow(nodes, true, &[node]);
        tree
    }

    /// The memory in use.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.branches[..]) + size_of_val(&self.dots[..]) + size_of_val(&self.stars[..])
    }

    fn maximum(&self, branch: usize) -> View<'_, W> {
        let [dots, row, column] = self.lengths;
        let (row, column) = self.stars[branch * (row + column)..][..row + column].split_at(row);
        View { dots: &self.dots[branch * dots..][..dots], row, column }
    }

    fn member<'a>(&'a self, nodes: &'a Nodes<W>, leaf: bool, member: u32) -> View<'a, W> {
        if leaf { nodes.view(member) } else { self.maximum(member as usize) }
    }

    /// A node that `covers` accepts, among those newer than `after` that may include the zone.
    pub fn find(
        &self,
        zone: &View<W>,
        parts: Parts,
        after: Option<u32>,
        covers: &impl Fn(u32) -> bool,
    ) -> Option<u32> {
        self.leaves(self.root, zone, parts, after, &mut |leaf| {
            self.branches[leaf].members().iter().rev().copied().find(|&it| covers(it))
        })
    }

    fn leaves<T>(
        &self,
        at: usize,
        zone: &View<W>,
        parts: Parts,
        after: Option<u32>,
        visit: &mut impl FnMut(usize) -> Option<T>,
    ) -> Option<T> {
        let branch = &self.branches[at];
        if Some(branch.newest) <= after || !self.maximum(at).includes(zone, parts) {
            None
        } else if branch.leaf {
            visit(at)
        } else {
            let mut below = branch.members().iter().rev();
            below.find_map(|&child| self.leaves(child as usize, zone, parts, after, visit))
        }
    }

    /// Takes a node out. The maxima stay as they are, which is safe.
    pub fn remove(&mut self, nodes: &Nodes<W>, node: u32) {
        let after = node.checked_sub(1);
        let found = self.leaves(self.root, &nodes.view(node), Parts::BOTH, after, &mut |leaf| {
            Some((leaf, self.branches[leaf].members().iter().position(|&it| it == node)?))
        });
        if let Some((leaf, position)) = found {
            let leaf = &mut self.branches[leaf];
            leaf.members.copy_within(position + 1.., position);
            leaf.count -= 1;
        }
    }

    /// The node that was added last.
    pub fn newest(&self) -> u32 {
        self.branches[self.root].newest
    }

    /// Adds a node. One that follows from the newest is likely to belong `near` it.
    pub fn insert(&mut self, nodes: &Nodes<W>, node: u32, near: bool) {
        if let Some(sibling) = self.insert_below(nodes, self.root, node, &nodes.view(node), near) {
            self.root = self.grow(nodes, false, &[self.root as u32, sibling]) as usize;
        }
    }

    /// Returns the new sibling if the branch had to split.
    fn insert_below(
        &mut self,
        nodes: &Nodes<W>,
        at: usize,
        node: u32,
        zone: &View<W>,
        near: bool,
    ) -> Option<u32> {
        let last = self.branches[at].newest;
        self.absorb(at, node, zone);
        let branch = self.branches[at];
        let added = if branch.leaf {
            node
        } else {
            let mut children = branch.members().iter().rev().map(|&child| child as usize);
            let beside = children.find(|&child| near && self.branches[child].newest == last);
            let child = beside.unwrap_or_else(|| self.nearest(&branch, zone));
            self.insert_below(nodes, child, node, zone, near)?
        };
        self.branches[at].add(added);
        (usize::from(branch.count) == FAN_OUT).then(|| self.split(nodes, at))
    }

    /// The child whose maximum grows least, and among those the tightest.
    fn nearest(&self, branch: &Branch, zone: &View<W>) -> usize {
        let cost = |&child: &usize| {
            let (most, mut cost) = (self.maximum(child), (0, 0));
            add_gaps(&mut cost, &zone.dots[..zone.dots.len().min(MOST_COMPARED)], most.dots);
            add_gaps(&mut cost, zone.row, most.row);
            add_gaps(&mut cost, zone.column, most.column);
            cost
        };
        let children = branch.members().iter().map(|&child| child as usize);
        children.min_by_key(cost).expect("an inner branch has children")
    }

    /// Halves a branch at the median of the entry in which its members differ most.
    fn split(&mut self, nodes: &Nodes<W>, at: usize) -> u32 {
        let Branch { mut members, leaf, .. } = self.branches[at];
        let points = members.map(|it| coordinates(&self.member(nodes, leaf, it)));
        let spread = |&axis: &usize| {
            let values = points.iter().map(|point| point[axis]);
            values.clone().max().unwrap_or(0) - values.min().unwrap_or(0)
        };
        let axis = (0..points[0].len()).max_by_key(spread).unwrap_or(0);
        let mut order: [usize; FAN_OUT + 1] = std::array::from_fn(|k| k);
        order.sort_by_key(|&k| points[k][axis]);
        members = order.map(|k| members[k]);
        let (low, high) = members.split_at(FAN_OUT / 2 + 1);
        self.fill(nodes, at, low);
        self.grow(nodes, leaf, high)
    }

    fn grow(&mut self, nodes: &Nodes<W>, leaf: bool, members: &[u32]) -> u32 {
        let [dots, row, column] = self.lengths;
        self.branches.push(Branch { members: [0; FAN_OUT + 1], count: 0, leaf, newest: 0 });
        self.dots.resize(self.dots.len() + dots, Entry::LEAST);
        self.stars.resize(self.stars.len() + row + column, Star::LEAST);
        self.fill(nodes, self.branches.len() - 1, members);
        self.branches.len() as u32 - 1
    }

    /// Gives a branch these members, and their maximum.
    fn fill(&mut self, nodes: &Nodes<W>, at: usize, members: &[u32]) {
        let [dots, row, column] = self.lengths;
        self.dots[at * dots..][..dots].fill(Entry::LEAST);
        self.stars[at * (row + column)..][..row + column].fill(Star::LEAST);
        (self.branches[at].count, self.branches[at].newest) = (0, 0);
        for &member in members {
            self.branches[at].add(member);
            if self.branches[at].leaf {
                self.absorb(at, member, &nodes.view(member));
            } else {
                let View { dots, row, column } = self.maximum(member as usize);
                let (dots, row, column) = (dots.to_vec(), row.to_vec(), column.to_vec());
                let newest = self.branches[member as usize].newest;
                self.absorb(at, newest, &View { dots: &dots, row: &row, column: &column });
            }
        }
    }

    fn absorb(&mut self, at: usize, newest: u32, zone: &View<W>) {
        let [dots, row, column] = self.lengths;
        self.branches[at].newest = self.branches[at].newest.max(newest);
        for (most, &dot) in self.dots[at * dots..].iter_mut().zip(zone.dots) {
            *most = dot.max(*most);
        }
        let stars = zone.row.iter().chain(zone.column);
        for (most, &star) in self.stars[at * (row + column)..].iter_mut().zip(stars) {
            *most = star.max(*most);
        }
    }
}
