//! Runs compiled expressions and updates on a discrete state.

use super::ClockId;

/// A compiled integer expression without side effects. Cheap to clone, `Send` and `Sync`.
#[derive(Clone, Debug)]
pub struct Expr(i32);

impl Expr {
    /// The expression that always has this value.
    pub fn constant(value: i32) -> Self {
        Self(value)
    }

    /// The value, if it is the same in every state.
    #[inline]
    pub fn as_constant(&self) -> Option<i32> {
        Some(self.0)
    }
}

/// A compiled assignment label, with what it can do to clocks.
#[derive(Clone, Debug, Default)]
pub struct Update {
    /// Clocks that it assigns on every execution.
    pub always_sets: Vec<ClockId>,
    /// Every clock that it may assign, those in `always_sets` included.
    pub may_set: Vec<ClockId>,
    /// Every `(target, source)` of a `target = source + e` that it may run.
    pub copies: Vec<(ClockId, ClockId)>,
    /// No value or copy offset that it gives to a clock is larger.
    pub ceiling: i32,
}

/// `clock = source + value`, or `clock = value`. The value is never negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ClockSet {
    pub clock: ClockId,
    pub source: Option<ClockId>,
    pub value: i32,
}

/// What updates did, in order. They only append to it.
#[derive(Clone, Debug, Default)]
pub struct Effects {
    /// Each cell that was written, with its value before, so that the writes can be undone.
    pub writes: Vec<(u32, i32)>,
    pub clocks: Vec<ClockSet>,
}

/// A run-time error in the model. One pointer wide, so that results stay in registers.
#[derive(Clone, Debug)]
pub struct Fault(Box<String>);

/// The scratch memory of evaluation. Make one per thread and reuse it.
#[derive(Debug, Default)]
pub struct Machine {}

impl Machine {
    /// The value of `expr` in `state`, with the edge's `select` values.
    #[inline]
    pub fn value(&mut self, expr: &Expr, _state: &[i32], _select: &[i32]) -> Result<i32, Fault> {
        Ok(expr.0)
    }

    /// Runs `update` on `state`. After a fault, `effects` still lists every write.
    #[inline]
    pub fn run(
        &mut self,
        _update: &Update,
        _state: &mut [i32],
        _select: &[i32],
        _effects: &mut Effects,
    ) -> Result<(), Fault> {
        unimplemented!("the evaluator")
    }
}
