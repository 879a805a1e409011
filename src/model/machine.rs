//! Runs compiled expressions and updates on a discrete state.

use std::sync::Arc;

use super::code::{Routine, Window};
use super::symmetry::Tree;
use super::{ClockId, Fault, Outline, Timed, trace};

/// A compiled integer expression without side effects. Cheap to clone, `Send` and `Sync`.
#[derive(Clone, Debug)]
pub struct Expr(pub(super) Form, pub(super) Option<Arc<Outline>>, pub(super) Option<Arc<Tree>>);

/// The commonest expressions need no code.
#[derive(Clone, Debug)]
pub(super) enum Form {
    Constant(i32),
    Cell(u32),
    Select(u32),
    /// A cell compared with a constant.
    Within(u32, Window),
    Code(Routine),
}

impl Expr {
    /// The value, if it is the same in every state.
    #[inline]
    pub fn as_constant(&self) -> Option<i32> {
        match self.0 {
            Form::Constant(value) => Some(value),
            _ => None,
        }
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
    pub(super) action: Action,
}

/// An update is either constants to store or code.
#[derive(Clone, Debug, Default)]
pub(super) struct Action {
    pub cells: Box<[(u32, i32)]>,
    pub clocks: Box<[ClockSet]>,
    pub code: Option<Routine>,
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
    /// Each cell that was changed, with its value before, so that the writes can be undone.
    pub writes: Vec<(u32, i32)>,
    pub clocks: Vec<ClockSet>,
}

impl Effects {
    #[inline(always)]
    pub(super) fn store(&mut self, state: &mut [i32], cell: u32, value: i32) {
        let old = std::mem::replace(&mut state[cell as usize], value);
        if old != value {
            self.writes.push((cell, old));
        }
    }
}

/// The scratch memory of evaluation. Make one per thread and reuse it.
#[derive(Debug, Default)]
pub struct Machine {
    stack: Vec<i32>,
}

impl Machine {
    /// The value of `expr` in `state`, with the edge's `select` values.
    #[inline]
    pub fn value(&mut self, expr: &Expr, state: &[i32], select: &[i32]) -> Result<i32, Fault> {
        // What the caller makes of the value is not traced, so the value must not move.
        self.quantity(expr, state, select).inspect(|&value| trace::fixed(value))
    }

    /// Like [`Self::value`], for a caller that tells the [`trace`] how it uses the value.
    #[inline(always)]
    pub fn quantity(&mut self, expr: &Expr, state: &[i32], select: &[i32]) -> Result<i32, Fault> {
        match &expr.0 {
            Form::Constant(value) => Ok(*value),
            Form::Cell(cell) => Ok(state[*cell as usize]),
            Form::Select(index) => Ok(select[*index as usize]),
            Form::Within(cell, window) => {
                if trace::is_on() {
                    window.note(state[*cell as usize]);
                }
                Ok(window.contains(state[*cell as usize]).into())
            }
            Form::Code(routine) => routine.evaluate(&mut self.stack, state, select),
        }
    }

    /// Runs `update` on `state`. After a fault, `effects` still lists every write.
    #[inline]
    pub fn run(
        &mut self,
        update: &Update,
        state: &mut [i32],
        select: &[i32],
        effects: &mut Effects,
    ) -> Result<(), Fault> {
        self.run_for(None, update, (state, effects), select)
    }

    /// The same for a query whose limits make more variables flow into clocks.
    #[inline]
    pub fn run_for(
        &mut self,
        timed: Option<&Timed>,
        update: &Update,
        (state, effects): (&mut [i32], &mut Effects),
        select: &[i32],
    ) -> Result<(), Fault> {
        let Action { cells, clocks, code } = &update.action;
        if let Some(routine) = code {
            return routine.perform(&mut self.stack, (state, effects), select, timed);
        }
        for &(cell, value) in cells {
            effects.store(state, cell, value);
        }
        for &set in clocks {
            effects.clocks.push(set);
        }
        Ok(())
    }
}
