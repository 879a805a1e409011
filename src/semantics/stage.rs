//! The stages of a step, for a reader who wants to watch them.

use crate::dbm::Matrix;

/// One stage of the successor function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The zone that the step starts from.
    Source,
    Delay,
    /// The invariants of the state in which time has just passed.
    Invariant,
    Guard,
    Close,
    Reset,
    /// The invariants of the target, on entry.
    TargetInvariant,
    Extrapolate,
    /// The closure that follows extrapolation.
    Reclose,
    /// Applied by the search, which knows the ancestors.
    Pump,
}

impl Stage {
    /// A word or two for a heading.
    pub fn name(self) -> &'static str {
        match self {
            Self::Source => "source",
            Self::Delay => "delay",
            Self::Invariant | Self::TargetInvariant => "invariant",
            Self::Guard => "guard",
            Self::Close | Self::Reclose => "close",
            Self::Reset => "reset",
            Self::Extrapolate => "extrapolate",
            Self::Pump => "pump",
        }
    }
}

/// Is shown the matrix after each stage. With `()`, nobody watches and it costs nothing.
pub trait Watcher {
    /// Takes note of a stage. `matrix` is called only by a watcher that wants it.
    fn see(&mut self, stage: Stage, matrix: impl FnOnce() -> Matrix);
}

impl Watcher for () {
    #[inline(always)]
    fn see(&mut self, _: Stage, _: impl FnOnce() -> Matrix) {}
}

impl Watcher for Vec<(Stage, Matrix)> {
    fn see(&mut self, stage: Stage, matrix: impl FnOnce() -> Matrix) {
        self.push((stage, matrix()));
    }
}
