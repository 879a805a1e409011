//! An answer over one parameter or two, as a plot shows it.

use super::formulas::{Notation, point_text, rank};
use crate::engine::Bound;
use crate::polyhedra::{Inequality, Integer, Level, Row};
use crate::report::{bound_text, float};
use crate::semantics::Time;
use crate::solve::{Claim, Piece, Piecewise};

/// The most places of the cursor along one axis.
const MOST_PLACES: i64 = 200;

/// An answer within a box of whole numbers.
pub struct Map {
    pub title: String,
    pub answer: Piecewise,
    /// The least and the largest value of each parameter.
    pub ends: Vec<[i64; 2]>,
}

/// One piece, as it is drawn.
pub struct Patch<'a> {
    pub piece: &'a Piece,
    /// `a`, `b` and so on, or for a truth `+` and `-`.
    pub mark: char,
    /// In order around it. Over one parameter, a finite bound is the second coordinate.
    pub corners: Vec<[f64; 2]>,
    /// `a·x + b·y + c ≥ 0`
    sides: Vec<[f64; 3]>,
}

impl Patch<'_> {
    /// Whether these values of the parameters are in it or on its boundary.
    pub fn covers(&self, [x, y]: [f64; 2]) -> bool {
        self.sides.iter().all(|[a, b, c]| a * x + b * y + c >= 0.0)
    }
}

impl Map {
    /// `None` unless the answer has one parameter or two, each between two ends.
    pub fn new(title: String, mut answer: Piecewise) -> Option<Self> {
        answer.pieces.sort_by_cached_key(rank);
        let range = &answer.space.range;
        let end = |axis, sign| {
            Some(
                sign * range
                    .supremum(&Row::new([(axis, sign)], 0))?
                    .value
                    .rounded_down(1)
                    .numerator()
                    .small()?,
            )
        };
        let ends = range
            .axes()
            .iter()
            .map(|&it| Some([end(it, -1)?, end(it, 1)?]).filter(|it| it[0] <= it[1]));
        let ends = ends.collect::<Option<Vec<_>>>().filter(|it| matches!(it.len(), 1 | 2))?;
        Some(Self { title, answer, ends })
    }

    /// Whether it is a bound over one parameter.
    pub fn is_curve(&self) -> bool {
        self.ends.len() == 1 && self.answer.end.is_some()
    }

    /// Whether something runs upwards: a bound, or a second parameter.
    pub fn has_height(&self) -> bool {
        self.is_curve() || self.answer.space.names.len() == 2
    }

    fn stride(&self, axis: usize) -> i64 {
        (self.ends[axis][1] - self.ends[axis][0]) / MOST_PLACES + 1
    }

    /// The places of the cursor across and up.
    pub fn places(&self) -> [usize; 2] {
        let count = |axis| {
            self.ends.get(axis).map_or(0, |[low, high]: &[i64; 2]| (high - low) / self.stride(axis))
        };
        [0, 1].map(|axis| count(axis) as usize + 1)
    }

    /// The values at a place of the cursor, which counts across first.
    pub fn values(&self, place: usize) -> Vec<i64> {
        let steps = [place % self.places()[0], place / self.places()[0]];
        self.ends
            .iter()
            .zip(steps)
            .enumerate()
            .map(|(axis, (ends, steps))| ends[0] + steps as i64 * self.stride(axis))
            .collect()
    }

    /// The place that is nearest to these values.
    pub fn place(&self, values: &[i64]) -> usize {
        let steps = |axis: usize| {
            self.ends
                .get(axis)
                .zip(values.get(axis))
                .map_or(0, |(&[low, high], &it)| (it.clamp(low, high) - low) / self.stride(axis))
        };
        steps(0) as usize + steps(1) as usize * self.places()[0]
    }

    fn level_at(&self, level: &Level, point: &[Time]) -> Option<Bound> {
        level.at(|axis| {
            point.get(self.answer.space.range.axes().binary_search(&axis).ok()?).copied()
        })
    }

    /// Whether a point satisfies these constraints of a piece.
    fn holds_at(&self, sides: &[Inequality], point: &[Time]) -> bool {
        sides.iter().all(|side| {
            let level = Level::Finite { form: side.form.clone(), scale: 1.into(), attained: true };
            matches!(self.level_at(&level, point), Some(Bound::Finite { value, .. }) if side.allows(value.cmp(&0.into())))
        })
    }

    /// Its pieces, in the order of the legend.
    pub fn patches<'a>(&'a self) -> Vec<Patch<'a>> {
        let mut letters = ('a'..='z').chain('A'..='Z').cycle();
        let patch = |piece: &'a Piece| {
            let corner = |point: Vec<Time>| match (&piece.claim, point.get(1)) {
                (_, Some(up)) => [float(point[0]), float(*up)],
                (Claim::Bound(level), _) => match self.level_at(level, &point) {
                    Some(Bound::Finite { value, .. }) => [float(point[0]), float(value)],
                    _ => [float(point[0]), f64::NAN],
                },
                _ => [float(point[0]), f64::NAN],
            };
            let mut corners: Vec<_> = piece.set.corners().map(corner).collect();
            let middle = [0, 1]
                .map(|axis| corners.iter().map(|it| it[axis]).sum::<f64>() / corners.len() as f64);
            let angle = |it: &[f64; 2]| {
                if self.ends.len() == 1 {
                    it[0]
                } else {
                    (it[1] - middle[1]).atan2(it[0] - middle[0])
                }
            };
            corners.sort_by(|a, b| angle(a).total_cmp(&angle(b)));
            let mark = match piece.claim {
                Claim::Truth(holds) => Some(if holds { '+' } else { '-' }),
                Claim::Bound(Level::Unknown) => None,
                Claim::Bound(_) => letters.next(),
            };
            let side = |it: &Inequality| {
                let axes = self.answer.space.range.axes();
                let factor = |at| axes.get(at).and_then(|&axis| it.form.get(axis));
                let numbers = [factor(0), factor(1), Some(it.form.constant())];
                numbers.map(|it| it.and_then(Integer::small).unwrap_or(0) as f64)
            };
            let sides = piece.set.constraints().iter().map(side).collect();
            Patch { piece, mark: mark.unwrap_or('?'), corners, sides }
        };
        self.answer.pieces.iter().map(patch).collect()
    }

    /// The ends of the vertical axis.
    pub fn heights(&self) -> [f64; 2] {
        let all = self.patches().into_iter().flat_map(|it| it.corners).map(|it| it[1]);
        let own = || all.fold([0.0_f64, 1.0], |[low, high], it| [low.min(it), high.max(it)]);
        self.ends.get(1).map_or_else(own, |it| it.map(|end| end as f64))
    }

    /// `3·WAIT where WAIT < 9`
    pub fn legend(&self, piece: &Piece) -> String {
        let notation = Notation { space: &self.answer.space, is_plain: false };
        match (notation.claim(&piece.claim, self.answer.end), notation.condition(&piece.set)) {
            (claim, none) if none.is_empty() => format!("{claim} in the whole range"),
            (claim, condition) => format!("{claim} where {condition}"),
        }
    }

    /// The piece at a place of the cursor, and what holds there: `WAIT = 4: 17`.
    pub fn reading(&self, place: usize) -> (Option<&Piece>, String) {
        let point: Vec<Time> =
            self.values(place).into_iter().map(|it| i128::from(it).into()).collect();
        let piece =
            self.answer.pieces.iter().find(|it| self.holds_at(&it.set.constraints(), &point));
        let says = match (piece.map(|it| &it.claim), self.answer.end) {
            (None, _) => "outside the range".into(),
            (Some(Claim::Bound(level)), Some(end)) => {
                self.level_at(level, &point).map_or("unknown".into(), |it| bound_text(it, end))
            }
            (Some(claim), _) => {
                Notation { space: &self.answer.space, is_plain: false }.claim(claim, None)
            }
        };
        let named: Vec<_> = self.answer.space.names.iter().cloned().zip(point).collect();
        (piece, format!("{}: {says}", point_text(&named)))
    }
}
