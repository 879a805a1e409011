//! The values that a quantity takes, as intervals.

use std::collections::BTreeMap;

use super::Bound;
use crate::dbm::Star;
use crate::model::End;

/// A set of integers as its longest runs. A clock's value is doubled, and an odd number stands for
/// all the values between two integers.
#[derive(Clone, Debug, Default)]
pub struct Runs(BTreeMap<i64, i64>);

impl Runs {
    /// Whether it has all numbers from `low` to `high`.
    pub fn covers(&self, (low, high): (i64, i64)) -> bool {
        self.0.range(..=low).next_back().is_some_and(|(_, &end)| high <= end)
    }

    /// Adds the numbers from `low` to `high`.
    pub fn insert(&mut self, (mut low, mut high): (i64, i64)) {
        while let Some((&start, &end)) = self.0.range(..=high.saturating_add(1)).next_back()
            && end >= low - 1
        {
            self.0.remove(&start);
            (low, high) = (low.min(start), high.max(end));
        }
        self.0.insert(low, high);
    }

    /// The runs as intervals of integers.
    pub fn of_integers(&self) -> Vec<[Bound; 2]> {
        self.intervals(2)
    }

    /// The runs as intervals of a clock's values.
    pub fn of_clock(&self) -> Vec<[Bound; 2]> {
        self.intervals(1)
    }

    /// Times `scale`, the numbers are doubled values.
    fn intervals(&self, scale: i64) -> Vec<[Bound; 2]> {
        let end = |number: i64, end| {
            let entry = Star::new((number * scale + 1).div_euclid(2), number * scale % 2 != 0);
            Bound::from_entry(Some(entry), end)
        };
        self.0.iter().map(|(&low, &high)| [end(-low, End::Inf), end(high, End::Sup)]).collect()
    }
}

/// The values that a quantity takes.
pub struct Values {
    /// In ascending order. For a clock, only up to the horizon.
    pub intervals: Vec<[Bound; 2]>,
    /// If the clock can grow for ever by waiting among the states that count: whether it can from a
    /// value up to the horizon.
    pub idles: Option<bool>,
}
