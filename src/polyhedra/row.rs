//! Sparse vectors, which serve as linear forms and as generators.

use std::cmp::Ordering;
use std::sync::Arc;

use super::Integer;

/// A coordinate. Its number stays the same while other axes come and go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Axis(pub(super) u32);

impl Axis {
    /// The homogenising coordinate: the constant of a form, and the denominator of a vertex.
    pub(super) const UNIT: Self = Self(0);

    pub const fn new(number: u32) -> Self {
        Self(number + 1)
    }

    pub fn number(self) -> u32 {
        self.0 - 1
    }
}

/// A linear form with a constant, or a direction. Cheap to clone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row(
    /// In the order of the axes, and without zeros.
    pub(super) Arc<[(Axis, Integer)]>,
);

/// `form ≥ 0`, or `form > 0`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Inequality {
    pub form: Row,
    pub strict: bool,
}

impl Inequality {
    /// The inequality that holds exactly where this one fails.
    pub fn negated(&self) -> Self {
        Self { form: self.form.negated(), strict: !self.strict }
    }

    /// The inequality that also holds on its boundary.
    pub fn weakened(&self) -> Self {
        Self { form: self.form.clone(), strict: false }
    }

    /// Whether a value of the form with this sign satisfies it.
    pub fn allows(&self, sign: Ordering) -> bool {
        if self.strict { sign.is_gt() } else { sign.is_ge() }
    }
}

impl Row {
    /// The sum of the terms and the constant. An axis may occur several times.
    pub fn new<T: Into<Integer>>(terms: impl IntoIterator<Item = (Axis, T)>, constant: T) -> Self {
        let all = [(Axis::UNIT, constant)].into_iter().chain(terms);
        let mut all: Vec<(Axis, Integer)> = all.map(|(axis, it)| (axis, it.into())).collect();
        all.sort_unstable_by_key(|term| term.0);
        all.dedup_by(|next, kept| {
            let same = next.0 == kept.0;
            if same {
                kept.1 = &kept.1 + &next.1;
            }
            same
        });
        all.retain(|term| !term.1.is_zero());
        Self(all.into())
    }

    /// The coordinate itself, or the direction in which it grows.
    pub fn along(axis: Axis) -> Self {
        Self([(axis, Integer::ONE)].into())
    }

    pub fn constant(&self) -> &Integer {
        match self.0.first() {
            Some((Axis::UNIT, value)) => value,
            _ => &Integer::ZERO,
        }
    }

    /// The terms other than the constant, in the order of their axes.
    pub fn terms(&self) -> &[(Axis, Integer)] {
        &self.0[usize::from(!self.constant().is_zero())..]
    }

    /// The coefficient of an axis, unless it is zero.
    #[inline]
    pub fn get(&self, axis: Axis) -> Option<&Integer> {
        self.0.binary_search_by_key(&axis, |term| term.0).ok().map(|at| &self.0[at].1)
    }

    pub fn negated(&self) -> Self {
        Self(self.0.iter().map(|(axis, value)| (*axis, -value)).collect())
    }

    /// The scalar product.
    #[inline]
    pub fn dot(&self, other: &Self) -> Integer {
        let (short, long) =
            if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        let mut sum = Integer::ZERO;
        if long.0.len() > 8 * short.0.len() {
            for (axis, value) in &*short.0 {
                if let Some(factor) = long.get(*axis) {
                    sum = &sum + &(value * factor);
                }
            }
            return sum;
        }
        let (long, mut at) = (&*long.0, 0);
        for (axis, value) in &*short.0 {
            while at < long.len() && long[at].0 < *axis {
                at += 1;
            }
            if at < long.len() && long[at].0 == *axis {
                sum = &sum + &(value * &long[at].1);
            }
        }
        sum
    }

    /// `a·self − b·other`, up to a positive factor that keeps its numbers small. `a` is positive.
    pub fn combine(&self, a: &Integer, other: &Self, b: &Integer) -> Self {
        if b.is_zero() {
            return self.clone();
        }
        let (left, right, b) = (&*self.0, &*other.0, &-b);
        let mut terms = Vec::with_capacity(left.len() + right.len());
        let (mut i, mut j) = (0, 0);
        while i < left.len() && j < right.len() {
            let ((x, p), (y, q)) = (&left[i], &right[j]);
            match x.cmp(y) {
                Ordering::Less => terms.push((*x, a * p)),
                Ordering::Greater => terms.push((*y, b * q)),
                Ordering::Equal => {
                    let sum = &(a * p) + &(b * q);
                    if !sum.is_zero() {
                        terms.push((*x, sum));
                    }
                }
            }
            (i, j) = (i + usize::from(x <= y), j + usize::from(y <= x));
        }
        terms.extend(left[i..].iter().map(|(axis, value)| (*axis, a * value)));
        terms.extend(right[j..].iter().map(|(axis, value)| (*axis, b * value)));
        let mut common = Integer::ZERO;
        for (_, value) in &terms {
            common = value.gcd(&common);
            if common == Integer::ONE {
                return Self(terms.into());
            }
        }
        Self(terms.iter().map(|(axis, value)| (*axis, value / &common)).collect())
    }

    /// The same row with a term on an axis that it does not mention.
    pub(super) fn with(&self, axis: Axis, value: Integer) -> Self {
        if value.is_zero() {
            return self.clone();
        }
        let (before, after) = self.0.split_at(self.0.partition_point(|term| term.0 < axis));
        Self(before.iter().cloned().chain([(axis, value)]).chain(after.iter().cloned()).collect())
    }

    /// The last term. The row must not be zero.
    pub(super) fn pivot(&self) -> &(Axis, Integer) {
        &self.0[self.0.len() - 1]
    }
}
