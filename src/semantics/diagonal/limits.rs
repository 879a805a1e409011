//! The limits that one difference of clocks is compared with.

use std::collections::BTreeSet;

use num_integer::gcd;

/// Up to this many are all tracked from the start, and this many are learnt one by one.
const FEW: usize = 8;

/// A set of integers in ascending order.
pub(super) enum Limits {
    /// From `low` in steps, as far as `high`.
    Spaced {
        low: i32,
        high: i32,
        step: u32,
    },
    Listed(Vec<i32>),
}

impl Limits {
    pub fn between(low: i32, high: i32) -> Self {
        Self::Spaced { low, high, step: 1 }
    }

    /// Makes a range hold these values too.
    pub fn cover(&mut self, least: i32, most: i32) {
        if let Some((low, high)) = self.ends() {
            *self = Self::between(least.min(low), most.max(high));
        }
    }

    /// Keeps of a wide range only the limits that earlier searches met. Once they are many it keeps
    /// all around them at their common spacing. A limit outside these then at least doubles the
    /// width or halves the spacing, so that there are few restarts.
    pub fn narrow_to(&mut self, seen: &BTreeSet<i32>) {
        let Some((least, most)) = self.ends().filter(|_| self.count() > FEW) else { return };
        *self = match seen.first().zip(seen.last()) {
            Some((&first, &last)) if seen.len() > FEW => {
                let step = seen.iter().fold(0, |step, it| gcd(step, it.abs_diff(first)));
                let margin = |room: u32| room.min(last.abs_diff(first)) / step * step;
                let low = first.saturating_sub_unsigned(margin(first.abs_diff(least)));
                let high = last.saturating_add_unsigned(margin(last.abs_diff(most)));
                Self::Spaced { low, high, step }
            }
            _ => Self::Listed(seen.iter().copied().collect()),
        };
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Spaced { low, high, step } => (high.abs_diff(*low) / step) as usize + 1,
            Self::Listed(values) => values.len(),
        }
    }

    /// The one that has `rank` below it.
    pub fn get(&self, rank: usize) -> i32 {
        match self {
            Self::Spaced { low, step, .. } => low.wrapping_add_unsigned(rank as u32 * step),
            Self::Listed(values) => values[rank],
        }
    }

    /// How many are below `value`.
    pub fn below(&self, value: i64) -> usize {
        match self {
            Self::Spaced { low, step, .. } => {
                let gap = (value - i64::from(*low)).max(0) as usize;
                gap.div_ceil(*step as usize).min(self.count())
            }
            Self::Listed(values) => values.partition_point(|&it| i64::from(it) < value),
        }
    }

    /// The least and the greatest, if there is one.
    pub fn ends(&self) -> Option<(i32, i32)> {
        self.count().checked_sub(1).map(|last| (self.get(0), self.get(last)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn narrowed(seen: impl IntoIterator<Item = i32>) -> Vec<i32> {
        let mut limits = Limits::between(-25, 1000);
        limits.narrow_to(&seen.into_iter().collect());
        let values: Vec<_> = (0..limits.count()).map(|rank| limits.get(rank)).collect();
        for value in -40..1010 {
            let below = values.iter().filter(|&&it| it < value).count();
            assert_eq!(limits.below(value.into()), below, "{value}");
        }
        values
    }

    #[test]
    fn a_wide_range_shrinks_to_what_was_seen_and_keeps_its_spacing() {
        assert_eq!(narrowed([3, 1000]), [3, 1000]);
        assert_eq!(narrowed((0..=80).step_by(10)), (-20..=160).step_by(10).collect::<Vec<_>>());
    }
}
