//! The answers for every combination of some constants' values.

use super::{Study, Trial};
use crate::solve::Error;

/// The most rows that a table may have.
const MOST_ROWS: u64 = 100_000;

/// A constant, and the values that it is to take.
#[derive(Clone, Debug)]
pub struct Axis {
    pub name: String,
    pub low: i32,
    /// At least `low`.
    pub high: i32,
    /// At least 1.
    pub step: u32,
}

impl Axis {
    pub(super) fn count(&self) -> u64 {
        u64::from(self.high.abs_diff(self.low) / self.step) + 1
    }

    /// The value at this place, from 0.
    pub(super) fn value(&self, place: u64) -> i32 {
        self.low.wrapping_add_unsigned(place as u32 * self.step)
    }

    /// The number of combinations of the axes' values. Saturates.
    pub fn rows(axes: &[Self]) -> u64 {
        axes.iter().map(Self::count).fold(1, u64::saturating_mul)
    }
}

impl Study {
    /// What `digest` makes of the trial of each combination. The last axis varies fastest. After
    /// a cancellation the last rows are missing.
    pub fn vary<T: Send>(
        &self,
        axes: &[Axis],
        digest: impl Fn(Trial) -> T + Sync,
    ) -> Result<Vec<T>, Error> {
        for (index, axis) in axes.iter().enumerate() {
            self.demand_constant(&axis.name)?;
            if axes[..index].iter().any(|earlier| earlier.name == axis.name) {
                return Err(Error::VariedTwice(axis.name.clone()));
            }
        }
        let rows = Axis::rows(axes);
        if rows > MOST_ROWS {
            return Err(Error::TooManyRows(MOST_ROWS));
        }
        let setting = |row: usize| {
            let mut rest = row as u64;
            let mut value = |axis: &Axis| {
                let place = rest % axis.count();
                rest /= axis.count();
                (axis.name.clone(), axis.value(place))
            };
            let mut setting: Vec<_> = axes.iter().rev().map(&mut value).collect();
            setting.reverse();
            setting
        };
        Ok(self.trials(rows as usize, setting, digest))
    }
}
