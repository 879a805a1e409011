//! Extra⁺LU, fused with the closure of what it changed.

use super::lane::{LANE, Lane};
use super::{Entry, Star, Width, Zone};

/// The largest constants that a clock can still be compared with. A negative one means none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LuBounds {
    /// L: in lower bounds, such as `x ≥ 3`.
    pub lower: i32,
    /// U: in upper bounds, such as `x < 5`.
    pub upper: i32,
}

impl LuBounds {
    /// For a clock that nothing reads.
    pub const NONE: Self = Self { lower: -1, upper: -1 };
    /// For the reference clock.
    pub const ZERO: Self = Self { lower: 0, upper: 0 };

    /// Large enough for both.
    #[inline]
    pub fn join(self, other: Self) -> Self {
        Self { lower: self.lower.max(other.lower), upper: self.upper.max(other.upper) }
    }

    /// M: the larger of L and U, for both.
    pub fn symmetric(self) -> Self {
        let most = self.lower.max(self.upper);
        Self { lower: most, upper: most }
    }
}

/// Whether the limit on `0 − x` puts every value of `x` above `constant`.
#[inline(always)]
pub(super) fn is_past<W: Width>(floor: Entry<W>, constant: i32) -> bool {
    floor <= Entry::below(-i64::from(constant))
}

impl<W: Width> Zone<W> {
    /// Widens the zone with Extra⁺LU and closes it again. δ's own bounds stay as they are, and an
    /// asterisk is let go together with its clock.
    pub fn extrapolate(&mut self, bounds: &[LuBounds], buffers: &mut ExtrapolationBuffers<W>) {
        let ExtrapolationBuffers { wiped, cut, cut_stars } = buffers;
        cut.clear();
        cut_stars.clear();
        wiped.clear();
        wiped.resize(self.lanes, [Entry::LEAST; LANE]);
        let mut any_wiped = false;
        for (j, lu) in bounds.iter().enumerate().skip(1) {
            if is_past(self.dot(0, j), lu.upper) {
                wiped[j / LANE][j % LANE] = Entry::INFINITE;
                any_wiped = true;
            }
        }

        for (i, lu) in bounds.iter().enumerate().skip(1) {
            let past = is_past(self.dot(0, i), lu.lower);
            let most = Entry::at_most(lu.lower.into());
            let row = &mut self.dots[i * self.lanes..][..self.lanes];
            if past {
                row.fill([Entry::INFINITE; LANE]);
            } else if widen_row(row, wiped, most) {
                cut.push(i);
            }
            *self.dot_mut(i, i) = Entry::ZERO;
            if let Some(star) = self.column.get_mut(i)
                && star.is_finite()
                && (past || *star > most.cast())
            {
                *star = Star::INFINITE;
                cut_stars.extend((!past).then_some(i));
            }
        }

        if any_wiped {
            for j in (1..self.dim).filter(|j| !wiped[j / LANE][j % LANE].is_finite()) {
                let floor = Entry::below(-i64::from(bounds[j].upper)).min(Entry::ZERO);
                *self.dot_mut(0, j) = floor;
                if !self.row.is_empty() {
                    self.row[j] = self.row[0] + floor.cast();
                }
            }
        }
        self.reclose(cut, any_wiped);
        for &i in cut_stars.iter() {
            let paths = (0..self.dim).map(|k| self.dot(i, k).cast() + self.column[k]);
            self.column[i] = paths.fold(Star::INFINITE, Star::min);
        }
    }

    /// Only rows that lost an entry to L can have a shorter path now. A wiped column is reached
    /// through the reference clock alone.
    #[inline]
    fn reclose(&mut self, cut: &[usize], any_wiped: bool) {
        if !cut.is_empty() {
            for k in 1..self.dim {
                for &i in cut {
                    let via = self.dot(i, k);
                    if via.is_finite() && i != k {
                        self.relax(i, via, k);
                    }
                }
            }
        }
        if any_wiped || !cut.is_empty() {
            for i in 1..self.dim {
                let top = self.dot(i, 0);
                if top.is_finite() {
                    self.relax(i, top, 0);
                }
            }
        }
    }
}

/// Sets to ∞ the entries in wiped columns and those above `most`. Says if there was one of the
/// second kind.
#[inline(always)]
fn widen_row<W: Width>(row: &mut [Lane<W>], wiped: &[Lane<W>], most: Entry<W>) -> bool {
    let mut any_cut = false;
    for (lane, wiped) in row.iter_mut().zip(wiped) {
        let (loose, cut) = W::loosen(*lane, *wiped, most);
        *lane = loose;
        any_cut |= cut;
    }
    any_cut
}

/// The working memory of [`Zone::extrapolate`].
#[derive(Debug)]
pub struct ExtrapolationBuffers<W: Width> {
    /// ∞ for each clock that is past its U.
    wiped: Vec<Lane<W>>,
    /// The clocks that lost a dot to L, and those that lost their column entry to it.
    cut: Vec<usize>,
    cut_stars: Vec<usize>,
}

impl<W: Width> Default for ExtrapolationBuffers<W> {
    fn default() -> Self {
        Self { wiped: Vec::new(), cut: Vec::new(), cut_stars: Vec::new() }
    }
}
