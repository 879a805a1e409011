//! Cycles on the way to a node, also across jumps: the pump, and paths without end.

use super::tree::{Id, Tree, Via};
use super::windows::{Slice, note_star};
use crate::explore::evidence::{PathStep, Segment};
use crate::explore::grown;
use crate::model::{ClockId, trace};
use crate::semantics::Atom;

/// The clocks whose value at an ancestor is bounded from above on the way to a node.
#[derive(Default)]
struct Capped(Vec<ClockId>);

impl Capped {
    fn bound(&mut self, atoms: &[Atom]) {
        for atom in atoms.iter().filter(|atom| atom.relation.is_upper()) {
            if !self.0.contains(&atom.clock) {
                self.0.push(atom.clock);
            }
        }
    }

    fn before_path_step(&mut self, path_step: &PathStep) {
        self.bound(&path_step.invariant);
        self.0.retain(|&clock| path_step.sets.iter().all(|set| set.clock != clock));
        self.bound(&path_step.guard);
    }

    /// Goes back over the way into a node. One lap of a repeat is enough: more cap the same clocks.
    fn before(&mut self, tree: &Tree, id: Id, parent: Id) -> Option<()> {
        if let Via::Step(path_step) = &tree[id].via {
            self.before_path_step(path_step);
            return Some(());
        }
        let (segments, mut path_steps) = (Segment::settled(&tree.arrival(id)?, 0), Vec::new());
        Segment::each_path_step(&segments, &mut |path_step| path_steps.push(path_step));
        path_steps.iter().rev().for_each(|path_step| self.before_path_step(path_step));
        // Time passes after a tick, within the invariants.
        self.bound(&tree[parent].slice.state.discrete.invariant);
        Some(())
    }
}

fn has_equal_dots(a: &Slice, b: &Slice) -> bool {
    a.is_beside(b) && a.dots_from_base(&a.state.zone).eq(b.dots_from_base(&b.state.zone))
}

impl Tree {
    /// At most `most` proper ancestors, up to the first one that is older than `oldest`.
    fn ancestors(&self, id: Id, oldest: Id, most: usize) -> impl Iterator<Item = Id> {
        self.lineage(id)
            .take_while(move |&id| id >= oldest)
            .filter_map(|id| self[id].parent)
            .take(most)
    }

    /// Sets the row entries to ∞ that a cycle from one of these ancestors makes grow for ever.
    pub fn pump(&mut self, id: Id, oldest: Id, most: usize) {
        while let Some((ancestor, entries)) = self.pumping(id, oldest, most) {
            trace::choice((id - ancestor) as i64);
            for (old, new) in self[ancestor].slice.stars().zip(self[id].slice.stars()) {
                old.limit()
                    .zip(new.limit())
                    .into_iter()
                    .for_each(|(old, new)| trace::within(new, old, old));
            }
            self.0[id].slice.state.zone.release(&entries);
            self.0[id].pumps.push((ancestor, entries));
            self[id].slice.stars().for_each(note_star);
        }
    }

    fn pumping(&self, id: Id, oldest: Id, most: usize) -> Option<(Id, Vec<usize>)> {
        let (slice, mut capped, mut walked) = (&self[id].slice, Capped::default(), id);
        let (zone, clocks) = (&slice.state.zone, slice.state.discrete.clocks.ids());
        zone.row().iter().find(|entry| entry.is_finite())?;
        for ancestor in self.ancestors(id, oldest, most) {
            let earlier = &self[ancestor].slice;
            let Some(growing) = has_equal_dots(earlier, slice)
                .then(|| grown(earlier.state.zone.row(), zone))
                .flatten()
            else {
                continue;
            };
            while walked != ancestor {
                let parent = self[walked].parent?;
                capped.before(self, walked, parent)?;
                walked = parent;
            }
            let is_capped =
                |clock: &ClockId| capped.0.contains(clock) || slice.window(*clock).is_some();
            let entries = (0..zone.dim()).filter(|&j| growing[j] && zone.row()[j].is_finite());
            let entries: Vec<usize> = entries.collect();
            if !entries.is_empty()
                && clocks
                    .iter()
                    .zip(&growing[1..])
                    .all(|(clock, &grows)| grows || !is_capped(clock))
            {
                return Some((ancestor, entries));
            }
        }
        None
    }

    /// An ancestor that the node subsumes. The path from it can then be taken again and again.
    pub fn recurrence(&self, id: Id, oldest: Id, most: usize) -> Option<Id> {
        self.ancestors(id, oldest, most).find(|&ancestor| self.subsumes(id, ancestor))
    }
}
