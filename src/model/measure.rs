//! What a long cycle counts with.

use super::ClockId;

/// Something that moves one way during a long cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    /// A slow clock.
    Clock(ClockId),
    /// A counter, by its cell in the state.
    Cell(usize),
}

/// What kept a search from jumping over a long cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Obstacle {
    /// The states at different values of the measure never repeated.
    NoPeriod(Measure),
    /// The model does more with the measure, or with what moves with it, than add and compare.
    NotLinear(Measure),
    /// A phase of the first measure can end at any value of the second.
    Spreads(Measure, Measure),
    /// The model copies clocks or compares two of them.
    Unsupported(Measure),
}
