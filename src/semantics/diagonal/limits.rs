//! The limits that one difference of clocks is compared with.

use std::collections::BTreeSet;

/// Up to this many are all tracked from the start, and this many are learnt one by one.
const FEW: usize = 8;

/// A set of integers in ascending order.
pub(super) enum Limits {
    Between(i32, i32),
    Listed(Vec<i32>),
}

impl Limits {
    /// Makes a range hold these values too.
    pub fn cover(&mut self, least: i32, most: i32) {
        if let Self::Between(low, high) = self {
            (*low, *high) = (least.min(*low), most.max(*high));
        }
    }

    /// Keeps of a wide range only the limits that earlier searches met. Once they are many it keeps
    /// a range around them, which at least doubles each time, so that searches stay few.
    pub fn narrow_to(&mut self, seen: &BTreeSet<i32>) {
        let Self::Between(low, high) = *self else { return };
        *self = match seen.first().zip(seen.last()) {
            _ if self.count() <= FEW => return,
            Some((&first, &last)) if seen.len() > FEW => {
                let margin = last.abs_diff(first);
                Self::Between(
                    first.saturating_sub_unsigned(margin).max(low),
                    last.saturating_add_unsigned(margin).min(high),
                )
            }
            _ => Self::Listed(seen.iter().copied().collect()),
        };
    }

    pub fn count(&self) -> usize {
        match self {
            Self::Between(low, high) => high.abs_diff(*low) as usize + 1,
            Self::Listed(values) => values.len(),
        }
    }

    /// The one that has `rank` below it.
    pub fn get(&self, rank: usize) -> i32 {
        match self {
            Self::Between(low, _) => low.wrapping_add(rank as i32),
            Self::Listed(values) => values[rank],
        }
    }

    /// How many are below `value`.
    pub fn below(&self, value: i64) -> usize {
        match self {
            Self::Between(low, _) => {
                (value - i64::from(*low)).clamp(0, self.count() as i64) as usize
            }
            Self::Listed(values) => values.partition_point(|&it| i64::from(it) < value),
        }
    }

    /// The least and the greatest, if there is one.
    pub fn ends(&self) -> Option<(i32, i32)> {
        self.count().checked_sub(1).map(|last| (self.get(0), self.get(last)))
    }
}
