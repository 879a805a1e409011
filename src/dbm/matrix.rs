//! A plain square matrix with δ as its last clock. It need not be closed.

use std::ops::{Index, IndexMut};

use super::extrapolate::is_past;
use super::{Constraint, Entry, LuBounds, Origin, Star, Width, Zone};

/// Every entry of a zone, dots and asterisks together.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Matrix {
    size: usize,
    entries: Vec<Star>,
}

fn cells(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |i| (0..size).map(move |j| (i, j)))
}

impl Matrix {
    fn from_fn(size: usize, entry: impl Fn(usize, usize) -> Star) -> Self {
        Self { size, entries: cells(size).map(|(i, j)| entry(i, j)).collect() }
    }

    /// The entries of `zone`. Asterisks that it does not carry are ∞.
    pub fn of<W: Width>(zone: &Zone<W>) -> Self {
        let delta = zone.dim();
        let star = |part: &[Star], k: usize| part.get(k).copied().unwrap_or(Star::INFINITE);
        Self::from_fn(delta + 1, |i, j| match (i == delta, j == delta) {
            (true, true) => Star::ZERO,
            (true, false) => star(zone.row(), j),
            (false, true) => star(zone.column(), i),
            (false, false) => zone.dot(i, j).cast(),
        })
    }

    /// Makes `zone` this matrix, which is closed and not empty. It keeps the parts it carries.
    pub fn write_to<W: Width>(&self, zone: &mut Zone<W>) {
        let dim = self.delta();
        let dots: Vec<Entry<W>> = cells(dim).map(|cell| self[cell].cast()).collect();
        let carried = |part: &[Star]| if part.is_empty() { 0..0 } else { 0..dim };
        let row: Vec<Star> = carried(zone.row()).map(|j| self[(dim, j)]).collect();
        let column: Vec<Star> = carried(zone.column()).map(|i| self[(i, dim)]).collect();
        zone.unpack(dim, &dots, &row, &column);
    }

    /// The number of rows: the reference clock, the model's clocks and δ.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The index of δ, which is the last.
    pub fn delta(&self) -> usize {
        self.size - 1
    }

    /// Whether the entry involves δ.
    pub fn is_asterisk(&self, i: usize, j: usize) -> bool {
        i == self.delta() || j == self.delta()
    }

    /// Every position, row by row.
    pub fn cells(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        cells(self.size)
    }

    /// Whether a closed matrix has no points.
    pub fn is_empty(&self) -> bool {
        (0..self.size).any(|i| self[(i, i)] < Star::ZERO)
    }

    /// Drops every upper bound, δ's too.
    pub fn delay(&mut self) {
        for i in 1..self.size {
            self[(i, 0)] = Star::INFINITE;
        }
    }

    /// Writes the constraint into its entry if it is tighter, and changes no other.
    pub fn intersect(&mut self, constraint: Constraint<i64>) {
        let entry = &mut self[(constraint.plus, constraint.minus)];
        *entry = constraint.limit.min(*entry);
    }

    /// Tightens every entry by the path through clock `k`: one round of Floyd–Warshall.
    pub fn tighten_all(&mut self, k: usize) {
        let onward = self.entries[k * self.size..][..self.size].to_vec();
        for row in self.entries.chunks_exact_mut(self.size).filter(|row| row[k].is_finite()) {
            let via = row[k];
            for (entry, &then) in row.iter_mut().zip(&onward) {
                *entry = via.finite_plus(then).min(*entry);
            }
        }
    }

    /// The image of a closed matrix under an update, as [`Zone::gather`] gives it.
    pub fn gather(&self, origins: &[Origin]) -> Self {
        let delta = Origin { index: self.delta(), offset: 0 };
        let origin = |k: usize| origins.get(k).copied().unwrap_or(delta);
        Self::from_fn(origins.len() + 1, |i, j| {
            let (from, to) = (origin(i), origin(j));
            self[(from.index, to.index)] + Star::at_most(from.offset - to.offset)
        })
    }

    /// The widening of [`Zone::extrapolate`] alone, entry by entry and without the closure.
    pub fn widen_with_asterisks(&mut self, bounds: &[LuBounds]) {
        let old = self.clone();
        let clock = |k: usize| bounds.get(k).filter(|_| k > 0);
        for (i, j) in old.cells().filter(|(i, j)| i != j) {
            let row_goes = clock(i).is_some_and(|lu| {
                is_past(old[(0, i)], lu.lower) || old[(i, j)] > Star::at_most(lu.lower.into())
            });
            match clock(j).filter(|lu| is_past(old[(0, j)], lu.upper)) {
                Some(lu) if i == 0 => {
                    self[(i, j)] = Star::below(-i64::from(lu.upper)).min(Star::ZERO);
                }
                Some(_) => self[(i, j)] = Star::INFINITE,
                None if row_goes => self[(i, j)] = Star::INFINITE,
                None => {}
            }
        }
    }
}

impl Index<(usize, usize)> for Matrix {
    type Output = Star;

    fn index(&self, (i, j): (usize, usize)) -> &Star {
        &self.entries[i * self.size + j]
    }
}

impl IndexMut<(usize, usize)> for Matrix {
    fn index_mut(&mut self, (i, j): (usize, usize)) -> &mut Star {
        &mut self.entries[i * self.size + j]
    }
}
