//! Intervals of delays.

use std::fmt;

use num_traits::Zero;

use crate::model::{Relation, trace};
use crate::semantics::Time;

/// A cut of the time line, just before or just after a point. Open and closed ends then differ
/// only in the side, and compare without cases.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Cut {
    time: Time,
    after: bool,
}

/// An interval of delays. It is never empty.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delays {
    from: Cut,
    to: Option<Cut>,
}

impl Delays {
    /// Every delay.
    pub(super) fn any() -> Self {
        Self { from: Cut { time: Time::zero(), after: false }, to: None }
    }

    /// This delay alone.
    pub(super) fn only(time: Time) -> Self {
        Self { from: Cut { time, after: false }, to: Some(Cut { time, after: true }) }
    }

    fn between(from: Cut, to: Option<Cut>) -> Option<Self> {
        to.is_none_or(|to| from < to).then_some(Self { from, to })
    }

    /// The infimum.
    pub fn low(&self) -> Time {
        self.from.time
    }

    /// The supremum, if there is one.
    pub fn high(&self) -> Option<Time> {
        self.to.map(|cut| cut.time)
    }

    /// Whether `delay` lies in the window.
    pub fn contains(&self, delay: Time) -> bool {
        self.meet(Self::only(delay)).is_some()
    }

    /// The delays that are in both windows.
    pub(super) fn meet(self, other: Self) -> Option<Self> {
        Self::between(self.from.max(other.from), self.to.into_iter().chain(other.to).min())
    }

    /// The delays `d` of the window with `d relation limit`.
    pub(super) fn such_that(self, relation: Relation, limit: Time) -> Option<Self> {
        if trace::is_on() {
            trace::fixed(limit.cmp(&self.low()) as i8);
        }
        let cut = Cut { time: limit, after: relation.is_upper() != relation.is_strict() };
        if relation.is_upper() {
            Self::between(self.from, Some(self.to.map_or(cut, |to| to.min(cut))))
        } else {
            Self::between(self.from.max(cut), self.to)
        }
    }

    /// The delays of the window that are not in `hole`, in order.
    pub(super) fn without(self, hole: Self) -> impl Iterator<Item = Self> {
        let end = self.to.map_or(hole.from, |to| to.min(hole.from));
        let before = Self::between(self.from, Some(end));
        let after = hole.to.and_then(|cut| Self::between(self.from.max(cut), self.to));
        before.into_iter().chain(after)
    }

    /// The earliest delay of the window, or a simple one near its start if that is excluded.
    pub fn early(&self) -> Time {
        if self.from.after { self.on_grid(|_| 0) } else { self.low() }
    }

    /// One of the ends that the window includes, or a simple delay inside it. `pick(n)` chooses
    /// a number below `n`.
    pub(super) fn sample(&self, mut pick: impl FnMut(u64) -> u64) -> Time {
        match (pick(4), self.to) {
            (0, _) if !self.from.after => self.low(),
            (1, Some(to)) if to.after => to.time,
            _ => self.on_grid(pick),
        }
    }

    /// A delay on the coarsest binary grid that has one in the window. Midpoints would make the
    /// denominators of a long run grow at every step.
    fn on_grid(&self, mut pick: impl FnMut(u64) -> u64) -> Time {
        /// How far past its start an endless window is sampled.
        const REACH: i128 = 10;
        let to = self.to.unwrap_or(Cut { time: self.low() + REACH, after: true });
        if to.time == self.low() {
            return to.time;
        }
        for grain in (0..60).map(|bits| 1_i128 << bits) {
            let (low, high) = (self.low() * grain, to.time * grain);
            let first = if self.from.after { low.floor() + 1 } else { low.ceil() }.to_integer();
            let last = if to.after { high.floor() } else { high.ceil() - 1 }.to_integer();
            if first <= last {
                let count = u64::try_from(last - first + 1).unwrap_or(u64::MAX);
                return Time::new(first + i128::from(pick(count)), grain);
            }
        }
        (self.low() + to.time) / 2
    }
}

impl fmt::Display for Delays {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (open, low) = (if self.from.after { '(' } else { '[' }, self.low());
        match self.to {
            None => write!(f, "{open}{low}, ∞)"),
            Some(to) if to.time == low => write!(f, "{low}"),
            Some(to) => write!(f, "{open}{low}, {}{}", to.time, if to.after { ']' } else { ')' }),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn window(lower: Relation, low: i128, upper: Relation, high: i128) -> Option<Delays> {
        Delays::any().such_that(lower, low.into())?.such_that(upper, high.into())
    }

    #[test]
    fn a_window_with_equal_ends_needs_both_of_them_closed() {
        assert_eq!(window(Relation::AtLeast, 3, Relation::AtMost, 3), Some(Delays::only(3.into())));
        assert_eq!(window(Relation::Above, 3, Relation::AtMost, 3), None);
        assert_eq!(window(Relation::AtLeast, 3, Relation::Below, 3), None);
    }

    #[test]
    fn a_hole_leaves_the_ends_that_it_excludes() {
        let hole = window(Relation::Above, 1, Relation::AtMost, 5).unwrap();
        let rest: Vec<_> = Delays::any().without(hole).map(|part| part.to_string()).collect();
        assert_eq!(rest, ["[0, 1]", "(5, ∞)"]);
    }

    #[test]
    fn an_open_window_is_sampled_inside() {
        let open = window(Relation::Above, 1, Relation::Below, 2).unwrap();
        assert_eq!(open.early(), Time::new(3, 2));
        assert!((0..4).all(|n| open.contains(open.sample(|count| n % count))));
    }
}
