//! Priorities: a step is blocked at just the clock values where a more important one is possible.

use super::atom::subtract;
use super::moves::Move;
use super::{Atom, Failure, Stepper, is_satisfiable};
use crate::dbm::Width;

impl<W: Width> Stepper<'_, W> {
    /// Cuts each move into the pieces that no move of a higher priority blocks.
    pub(super) fn apply_priorities(&mut self) -> Result<(), Failure> {
        let levels: Vec<_> = self.moves.list.iter().map(|it| self.level(it)).collect();
        let Some(&lowest) = levels.iter().min() else { return Ok(()) };
        let mut blockers = Vec::new();
        for (index, &level) in levels.iter().enumerate().filter(|(_, level)| **level > lowest) {
            // A move whose update fails does block. The error is raised if it is ever taken.
            let guard = self.moves.atoms[self.moves.list[index].guard.clone()].to_vec();
            let possible = self.possible(index).unwrap_or(Some(guard));
            blockers.extend(possible.filter(|it| is_satisfiable(it)).map(|atoms| (level, atoms)));
        }
        // The most important blockers come first, as they are the likeliest to leave nothing.
        blockers.sort_by_key(|blocker| std::cmp::Reverse(blocker.0));
        blockers.dedup();
        for (whole, level) in std::mem::take(&mut self.moves.list).into_iter().zip(levels) {
            let guard = self.moves.atoms[whole.guard.clone()].to_vec();
            let mut holes = blockers.iter().take_while(|blocker| blocker.0 > level);
            let pieces = holes.try_fold(vec![guard], |pieces, (_, hole)| {
                Some(subtract(pieces, hole)).filter(|pieces| !pieces.is_empty())
            });
            for (count, atoms) in (0u64..).zip(pieces.unwrap_or_default()) {
                let guard = self.moves.atoms.len()..self.moves.atoms.len() + atoms.len();
                self.moves.atoms.extend(atoms);
                let piece = whole.piece.wrapping_add(count.wrapping_mul(whole.pieces));
                self.moves.add(Move { guard, piece, ..whole.clone() })?;
            }
        }
        Ok(())
    }

    /// The channel's priority, and then the highest among the processes that take part.
    pub(super) fn level(&self, step: &Move) -> (u32, u32) {
        let network = self.network;
        let channel = step.channel.map(|channel| network.channels[channel.index()].priority);
        let firings = self.moves.firings[step.firings.clone()].iter();
        let process =
            firings.map(|firing| network.processes[firing.process.index()].priority).max();
        (channel.unwrap_or(network.default_priority), process.unwrap_or(0))
    }

    /// The source's clock values at which a move passes its guard and then the target's invariants.
    pub(super) fn possible(&mut self, index: usize) -> Result<Option<Vec<Atom>>, Failure> {
        let mut atoms = self.moves.atoms[self.moves.list[index].guard.clone()].to_vec();
        let exists = self.run_updates(index).and_then(|()| {
            Ok(self.frame.read_invariants(self.rules, &mut self.machine, &self.cells)?)
        });
        let mut invariant = self.frame.invariant.iter();
        let result = exists.map(|exists| {
            exists && invariant.all(|atom| atom.add_before(&self.effects.clocks, &mut atoms))
        });
        self.undo();
        Ok(result?.then_some(atoms))
    }
}
