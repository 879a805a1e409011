//! The explorations that undo and redo lead to.

use super::Exploration;

/// The most memory and graphs that are kept for undo, besides the latest graph.
const KEPT_BYTES: usize = 256 << 20;
const KEPT_GRAPHS: usize = 100;

/// Explorations that were replaced by another, the nearest last.
#[derive(Default)]
pub struct History {
    pub earlier: Vec<Exploration>,
    pub later: Vec<Exploration>,
}

/// Frees graphs on another thread, since a large one would delay the next key.
fn discard(explorations: Vec<Exploration>) {
    if !explorations.is_empty() {
        // Without a thread they are freed here, along with the closure.
        _ = std::thread::Builder::new().spawn(move || drop(explorations));
    }
}

impl History {
    /// Keeps an exploration for undo, and drops the oldest if they take too much memory.
    pub fn keep(&mut self, left: Exploration) {
        let mut bytes = 0;
        let fits = |old: &&Exploration| {
            bytes += old.graph.bytes();
            bytes <= KEPT_BYTES
        };
        let kept = self.earlier.iter().rev().take(KEPT_GRAPHS).take_while(fits).count();
        discard(self.earlier.drain(..self.earlier.len() - kept).collect());
        self.earlier.push(left);
    }

    /// After a new change there is nothing to redo.
    pub fn forget_undone(&mut self, now: &mut Exploration) {
        now.undone.clear();
        discard(std::mem::take(&mut self.later));
    }

    /// Drops large graphs, as a search needs the memory.
    pub fn make_room(&mut self) {
        for kept in [&mut self.earlier, &mut self.later] {
            if kept.iter().map(|old| old.graph.bytes()).sum::<usize>() > 2 * KEPT_BYTES {
                discard(std::mem::take(kept));
            }
        }
    }
}
