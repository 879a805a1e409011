//! Frontiers that lie on a line.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::tree::{Id, Tree};
use super::windows::Slice;
use crate::dbm::{Star, Zone};
use crate::model::trace::along;
use crate::semantics::{Limit, Product};

/// How many periods are tried for one frontier.
const MOST_GUESSES: usize = 512;

/// The entry at `k` on the line through two entries, if they are of one kind.
fn entry_along(first: Star, second: Star, k: u64) -> Option<Star> {
    match (first.limit(), second.limit()) {
        (None, None) => Some(first),
        (Some(a), Some(b)) if first.is_strict() == second.is_strict() => {
            let limit = along(a, b, k)
                .filter(|it| it.unsigned_abs() <= Limit::ElapsedTime.value() as u64)?;
            Some(Star::new(limit, first.is_strict()))
        }
        _ => None,
    }
}

/// The zone at `k` on the line through two zones, if there is one: closed, and so not empty.
pub fn zone_along(first: &Zone<i64>, second: &Zone<i64>, k: u64) -> Option<Zone<i64>> {
    let dim = Some(first.dim()).filter(|&dim| dim == second.dim())?;
    let cells = || (0..dim).flat_map(|i| (0..dim).map(move |j| (i, j)));
    let dots = cells().map(|(i, j)| entry_along(first.dot(i, j), second.dot(i, j), k));
    let stars = |first: &[Star], second: &[Star]| {
        first.iter().zip(second).map(|(&a, &b)| entry_along(a, b, k)).collect::<Option<Vec<_>>>()
    };
    let (row, column) =
        (stars(first.row(), second.row())?, stars(first.column(), second.column())?);
    let mut zone = Zone::default();
    zone.unpack(dim, &dots.collect::<Option<Vec<_>>>()?, &row, &column);
    let is_closed = |(i, j): (usize, usize)| {
        let dot = zone.dot(i, j);
        (row.is_empty() || row[j] <= row[i] + dot)
            && (column.is_empty() || column[i] <= dot + column[j])
            && (0..dim).all(|via| dot <= zone.dot(i, via) + zone.dot(via, j))
    };
    cells().all(is_closed).then_some(zone)
}

/// The cells at `k` on the line through two states in the same locations, if they are in range.
pub fn cells_along(product: Product, first: &[i32], second: &[i32], k: u64) -> Option<Vec<i32>> {
    let processes = product.network.processes.len();
    let cell = |((&a, &b), (min, max)): ((&i32, &i32), (i32, i32))| {
        i32::try_from(along(a.into(), b.into(), k)?)
            .ok()
            .filter(|value| (min..=max).contains(value))
    };
    let running = product.running_cell();
    let stay = first[..processes] == second[..processes] && first[running..] == second[running..];
    stay.then(|| first.iter().zip(second).zip(product.cell_ranges()).map(cell).collect())?
}

/// The slice at `k` on the line through two slices whose dots are translations of each other.
/// What its cells imply is still that of the first.
pub fn slice_along(product: Product, first: &Slice, second: &Slice, k: u64) -> Option<Slice> {
    let cells = cells_along(product, &first.state.discrete.cells, &second.state.discrete.cells, k)?;
    let kinds =
        |slice: &Slice| slice.windows.iter().map(|it| (it.clock, it.width)).collect::<Vec<_>>();
    let (a, b) = (&first.state.zone, &second.state.zone);
    if kinds(first) != kinds(second) || !first.dots_from_base(a).eq(second.dots_from_base(b)) {
        return None;
    }
    let mut slice = first.clone();
    (slice.state.discrete.cells, slice.state.zone) = (cells, zone_along(a, b, k)?);
    for (window, next) in slice.windows.iter_mut().zip(&second.windows) {
        window.base = along(window.base, next.base, k).filter(|base| *base >= 0)?;
    }
    Some(slice)
}

/// Whether these are the frontiers at 0, at 1 and at `k` of one line.
pub fn is_line(product: Product, tree: &Tree, [first, second, last]: [&[Id]; 3], k: u64) -> bool {
    let agree = |((&a, &b), &c): ((&Id, &Id), &Id)| {
        let [first, second, last] = [a, b, c].map(|id| &tree[id].slice);
        // Most guesses fail here, which is cheap.
        let [a, b, c] = [first, second, last].map(|slice| slice.state.discrete.cells.iter());
        let mut stars = first.stars().zip(second.stars()).zip(last.stars());
        a.zip(b).zip(c).all(|((&a, &b), &c)| along(a.into(), b.into(), k) == Some(c.into()))
            && stars.all(|((a, b), c)| entry_along(a, b, k) == Some(c))
            && slice_along(product, first, second, k)
                .is_some_and(|slice| slice.is_beside(last) && slice.state.zone == last.state.zone)
    };
    first.len() == second.len()
        && first.len() == last.len()
        && first.iter().zip(second).zip(last).all(agree)
}

/// The frontiers of a phase since its last jump, among which a period is guessed.
#[derive(Default)]
pub struct History {
    frontiers: Vec<Vec<Id>>,
    by_shape: FxHashMap<u64, Vec<usize>>,
    /// No period of this many layers or fewer is guessed.
    refuted: usize,
    /// How many periods the last guess has tried.
    pub tried: usize,
}

impl History {
    /// Without frontiers, after a period of so many layers allowed no jump.
    pub fn after(refuted: usize) -> Self {
        Self { refuted, ..Self::default() }
    }

    /// Adds a frontier, with what must be equal in its nodes a period later. Gives the number of
    /// layers in a period that it ends, after another one like it.
    pub fn guess(
        &mut self,
        product: Product,
        tree: &Tree,
        frontier: &[Id],
        shapes: impl Hash,
    ) -> Option<usize> {
        let (mut hasher, now) = (FxHasher::default(), self.frontiers.len());
        shapes.hash(&mut hasher);
        let alike = self.by_shape.entry(hasher.finish()).or_default();
        let periods =
            alike.iter().rev().map(|layer| now - layer).take_while(|period| 2 * period <= now);
        self.tried = 0;
        let period =
            periods.filter(|&period| period > self.refuted).take(MOST_GUESSES).find(|period| {
                self.tried += 1;
                let [first, second] = [2, 1].map(|back| &self.frontiers[now - back * period][..]);
                is_line(product, tree, [first, second, frontier], 2)
            });
        alike.push(now);
        self.frontiers.push(frontier.to_vec());
        period
    }
}
