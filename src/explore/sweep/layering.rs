//! What a sweep layers its search by, and why none could.

use super::trend::Trend;
use super::windows::Slice;
use crate::model::{ClockId, Measure};

/// The position of a slow clock that no longer matters: after all others.
const PAST: i64 = 1 << 40;

/// A step that moves a measure by more than so many of its usual steps has assigned it.
const FARTHEST_STEP: i64 = 1024;

/// One sweep among nested ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Level {
    pub measure: Measure,
    /// About how far one step moves it. Negative for a countdown.
    pub step: i64,
    /// Whether the levels inside stop wherever it changes. Otherwise it is looked at only when one
    /// of them starts again.
    pub fences: bool,
}

impl Level {
    /// The layer of a slice. Layers are searched in ascending order.
    pub fn position(&self, slice: &Slice) -> i64 {
        match self.measure {
            Measure::Clock(clock) => slice.window(clock).map_or(PAST, |window| window.base),
            Measure::Cell(cell) => self.step.signum() * i64::from(slice.state.discrete.cells[cell]),
        }
    }

    /// Whether a slice belongs to the phase that has come to this layer.
    pub fn continues(&self, layer: i64, slice: &Slice) -> bool {
        let width = |clock| slice.window(clock).map(|window| i64::from(window.width));
        let step = match self.measure {
            Measure::Clock(clock) => self.step.max(width(clock).unwrap_or(0)),
            Measure::Cell(_) => self.step.abs(),
        };
        (0..=FARTHEST_STEP * step).contains(&(self.position(slice) - layer))
    }
}

/// How to sweep. Any layering gives exact answers, and a good one gives them soon.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Layering {
    /// The slow clocks, each with the width of its windows.
    pub widths: Vec<(ClockId, i32)>,
    /// Outermost first. The innermost one fences.
    pub levels: Vec<Level>,
}

impl Layering {
    /// Whether the two differ in no more than their guesses at the measures' steps.
    pub fn is_like(&self, other: &Self) -> bool {
        let kind = |level: &Level| (level.measure, level.step.signum(), level.fences);
        self.widths == other.widths
            && self.levels.iter().map(kind).eq(other.levels.iter().map(kind))
    }

    /// Whether some level has this measure.
    pub fn has(&self, measure: Measure) -> bool {
        self.levels.iter().any(|level| level.measure == measure)
    }

    /// The layering in which every clock among the trends is slow, with windows that are not far too
    /// wide for its laps.
    pub fn slowing(&self, trends: &[Trend]) -> Self {
        let clocks = trends.iter().filter_map(|trend| match trend.measure {
            Measure::Clock(clock) => Some((clock, trend.width)),
            Measure::Cell(_) => None,
        });
        let width = |clock| self.widths.iter().find(|it| it.0 == clock).map(|it| it.1);
        // Timers that run together have the shortest period with windows of one width.
        let shared =
            clocks.clone().find_map(|(clock, new)| width(clock).filter(|&old| old / 16 < new));
        let mut layering = self.clone();
        for (clock, new) in clocks {
            if width(clock).is_none_or(|old| old / 16 >= new) {
                layering.widths.retain(|it| it.0 != clock);
                layering.widths.push((clock, shared.unwrap_or(new)));
            }
        }
        layering.widths.sort_unstable();
        layering
    }

    /// The layering with a level for the trend, at this place among the others.
    pub fn with(&self, place: usize, trend: &Trend) -> Self {
        let mut layering = self.clone();
        let fences = place == layering.levels.len();
        layering.levels.insert(place, Level { measure: trend.measure, step: trend.step, fences });
        layering
    }

    /// The layerings with a level at this place for one of the first `most` trends that have none, or
    /// else the layering with their clocks slow.
    pub fn refined(&self, place: usize, trends: &[Trend], most: usize) -> Vec<Self> {
        let (layering, new) =
            (self.slowing(trends), trends.iter().filter(|it| !self.has(it.measure)));
        let layerings: Vec<Self> =
            new.take(most).map(|trend| layering.with(place, trend)).collect();
        if layerings.is_empty() { vec![layering] } else { layerings }
    }

    /// The layering in which two levels have each other's measures.
    pub fn swapped(&self, outer: usize, inner: usize) -> Self {
        let mut layering = self.clone();
        layering.levels[outer] = Level { fences: self.levels[outer].fences, ..self.levels[inner] };
        layering.levels[inner] = Level { fences: self.levels[inner].fences, ..self.levels[outer] };
        layering
    }
}
