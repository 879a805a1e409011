//! Conditions C1 to C3, and Algorithms 1 and 2: the paper's operations on a matrix.

use crate::dbm::{LuBounds, Matrix, Star};

/// The two shapes of extrapolation rule. With L = U they are the rules for M.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Widening {
    /// Extra_M and Extra_LU: an entry goes if it is itself beyond the constant.
    Plain,
    /// Extra⁺_M and Extra⁺_LU: it also goes if one of its clocks is wholly beyond the constant.
    Plus,
}

impl Matrix {
    /// MExtra (condition C1): extrapolates the dots and leaves every asterisk alone. Returns the
    /// paper's list `Changed`.
    pub fn mextra(&mut self, bounds: &[LuBounds], widening: Widening) -> Vec<(usize, usize)> {
        let old = self.clone();
        let above = |entry: Star, most: i32| entry.limit().is_some_and(|c| c > most.into());
        let under = |entry: Star, most: i32| entry.limit().is_some_and(|c| -c > most.into());
        let mut changed = Vec::new();
        for (i, j) in old.cells().filter(|&(i, j)| i != j && !old.is_asterisk(i, j)) {
            let (lower, upper) = (bounds[i].lower, bounds[j].upper);
            let plus = widening == Widening::Plus && i != 0;
            let new = if (i != 0 && (lower < 0 || above(old[(i, j)], lower)))
                || (plus && (under(old[(0, i)], lower) || under(old[(0, j)], upper)))
            {
                Star::INFINITE
            } else if upper < 0 {
                // U is −∞, but a clock is still never negative.
                if i == 0 { Star::ZERO } else { Star::INFINITE }
            } else if under(old[(i, j)], upper) {
                Star::below(-i64::from(upper))
            } else {
                continue;
            };
            if new != old[(i, j)] {
                self[(i, j)] = new;
                changed.push((i, j));
            }
        }
        changed
    }

    /// MCanon (Algorithm 1): dots are tightened through dots alone (condition C2), asterisks
    /// through everything (condition C3).
    ///
    /// The paper prints `k` as the innermost loop, which does not close a matrix.
    pub fn mcanon(&mut self) {
        let delta = self.delta();
        (0..delta).for_each(|k| self.tighten_all(k));
        for (p, q) in (0..delta).map(|p| (p, delta)).chain((0..=delta).map(|q| (delta, q))) {
            self.tighten(p, delta, q);
        }
    }

    /// Algorithm 2: after MExtra, only the dots that it changed need closing.
    pub fn mcanon_changed(&mut self, changed: &[(usize, usize)]) {
        for k in 0..self.delta() {
            for &(p, q) in changed {
                self.tighten(p, k, q);
            }
        }
    }

    /// Canon: the Floyd–Warshall algorithm, through δ too. After MExtra it can bring back, from
    /// the asterisks, the very dots that were just removed.
    pub fn canon(&mut self) {
        (0..self.size()).for_each(|k| self.tighten_all(k));
    }

    /// What MCanon and Canon make of a matrix that was closed until bounds on single clocks were
    /// tightened, in quadratic time: a shortest path passes the reference clock only once.
    pub fn close_bounds(&mut self) {
        for k in 1..self.delta() {
            (0..self.size()).for_each(|p| self.tighten(p, k, 0));
        }
        for k in 1..self.delta() {
            (0..self.size()).for_each(|q| self.tighten(0, k, q));
        }
        self.tighten_all(0);
    }

    fn tighten(&mut self, p: usize, k: usize, q: usize) {
        self[(p, q)] = self[(p, q)].min(self[(p, k)] + self[(k, q)]);
    }
}
