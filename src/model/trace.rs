//! Records the comparisons of a computation, to prove from three executions that all between them
//! take the same branches.
//!
//! Let the input of a computation be `start + k · slope`. While every branch goes the same way
//! and every operation is linear, each value is linear in `k`. A linear value that is on one side
//! of zero for `k = 0` and for `k = K` is on that side in between. So if the traces for 0, 1 and
//! `K` lie on a line, the computation takes the same course for every `k` up to `K`.
//!
//! The trace belongs to the thread rather than to a [`super::Machine`], so that it sees every
//! evaluation of the model.

use std::cell::{Cell, RefCell};

/// A longer trace proves nothing. This bounds its memory.
const MOST_NOTES: usize = 1 << 20;

thread_local! {
    static IS_ON: Cell<bool> = const { Cell::new(false) };
    static NOTES: RefCell<Vec<Note>> = const { RefCell::new(Vec::new()) };
}

/// A value that must be linear in `k`, with what else is asked of it.
#[derive(Clone, Copy, Debug)]
enum Note {
    Linear(i64),
    /// It does not change.
    Fixed(i64),
    /// It says which way something went, and does not change either.
    Choice(i64),
    /// It stays negative, or stays at least zero.
    Side(i64),
    /// One of the two does not change.
    Either(i32, i32),
}

/// The notes of one execution.
#[derive(Clone, Debug, Default)]
pub struct Trace(Vec<Note>);

/// Why two executions cannot be extended linearly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Divergence {
    /// A comparison has another outcome, or there are too many to tell.
    Branch,
    /// A value that moves is used for more than sums and comparisons.
    Value,
}

/// Runs `work` with a trace of its own. An enclosing trace sees none of it, until [`include`].
pub fn record<T>(work: impl FnOnce() -> T) -> (T, Trace) {
    let (was_on, outer) = (IS_ON.replace(true), NOTES.take());
    let result = work();
    IS_ON.set(was_on);
    (result, Trace(NOTES.replace(outer)))
}

/// Whether a trace is being recorded.
#[inline(always)]
pub fn is_on() -> bool {
    IS_ON.get()
}

#[inline(always)]
fn note(note: Note) {
    #[cold]
    fn push(note: Note) {
        NOTES.with_borrow_mut(|notes| notes.extend((notes.len() < MOST_NOTES).then_some(note)));
    }
    if is_on() {
        push(note);
    }
}

/// Adds a finished trace to the one that is being recorded.
pub fn include(trace: &Trace) {
    if is_on() {
        trace.0.iter().copied().for_each(note);
    }
}

/// Notes a value that may move along a line.
#[inline(always)]
pub fn linear(value: i64) {
    note(Note::Linear(value));
}

/// Notes a value that must not move.
#[inline(always)]
pub fn fixed(value: impl Into<i64>) {
    note(Note::Fixed(value.into()));
}

/// Notes which way something went.
#[inline(always)]
pub fn choice(way: impl Into<i64>) {
    note(Note::Choice(way.into()));
}

/// Notes that the course depends on whether `a ≥ b`.
#[inline(always)]
pub fn at_least(a: impl Into<i64>, b: impl Into<i64>) {
    note(Note::Side(a.into() - b.into()));
}

/// Notes that the course depends on whether `value` is below, within or above `low..=high`.
#[inline(always)]
pub fn within(value: impl Into<i64> + Copy, low: impl Into<i64>, high: impl Into<i64>) {
    at_least(value, low);
    at_least(high, value);
}

/// Notes two values of which one may move, such as the factors of a product.
pub fn either(a: i32, b: i32) {
    note(Note::Either(a, b));
}

impl Trace {
    /// With this trace for `k = 0` and `second` for `k = 1`: the last `k` before some comparison
    /// changes its outcome. [`u64::MAX`] if none ever does.
    pub fn horizon(&self, second: &Self) -> Result<u64, Divergence> {
        let mut last = u64::MAX;
        for pair in self.0.iter().zip(&second.0) {
            match pair {
                (Note::Linear(_), Note::Linear(_)) => {}
                (Note::Fixed(a), Note::Fixed(b)) | (Note::Choice(a), Note::Choice(b)) if a == b => {
                }
                (Note::Either(a, b), Note::Either(c, d)) if a == c || b == d => {}
                (Note::Fixed(_), Note::Fixed(_)) | (Note::Either(..), Note::Either(..)) => {
                    return Err(Divergence::Value);
                }
                (&Note::Side(a), &Note::Side(b)) if (a < 0) == (b < 0) => {
                    // `!` maps a negative value to one that is as far from changing its sign.
                    let (a, b) = if a < 0 { (!a, !b) } else { (a, b) };
                    if b < a {
                        last = last.min((a / (a - b)) as u64);
                    }
                }
                _ => return Err(Divergence::Branch),
            }
        }
        match self.0.len() {
            MOST_NOTES => Err(Divergence::Branch),
            length if length != second.0.len() => Err(Divergence::Branch),
            _ => Ok(last),
        }
    }

    /// Whether this trace for 0, `second` for 1 and `last` for `k` lie on a line, along which
    /// no comparison changes its outcome.
    pub fn leads_to(&self, second: &Self, last: &Self, k: u64) -> bool {
        let is_line = |a: i64, b: i64, c: i64| along(a, b, k) == Some(c);
        let mut notes = self.0.iter().zip(&second.0).zip(&last.0);
        self.horizon(second).is_ok_and(|horizon| k <= horizon)
            && self.0.len() == last.0.len()
            && notes.all(|((&first, &second), &last)| match (first, second, last) {
                (Note::Linear(a), Note::Linear(b), Note::Linear(c))
                | (Note::Fixed(a), Note::Fixed(b), Note::Fixed(c))
                | (Note::Choice(a), Note::Choice(b), Note::Choice(c))
                | (Note::Side(a), Note::Side(b), Note::Side(c)) => is_line(a, b, c),
                (Note::Either(a, x), Note::Either(b, y), Note::Either(c, z)) => {
                    is_line(a.into(), b.into(), c.into()) && is_line(x.into(), y.into(), z.into())
                }
                _ => false,
            })
    }
}

/// The value at `k` of the line through `first` at 0 and `second` at 1, unless it overflows.
pub fn along(first: i64, second: i64, k: u64) -> Option<i64> {
    let slope = i128::from(second) - i128::from(first);
    slope.checked_mul(k.into())?.checked_add(first.into())?.try_into().ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn horizon(work: impl Fn(i64)) -> Result<u64, Divergence> {
        record(|| work(0)).1.horizon(&record(|| work(1)).1)
    }

    #[test]
    fn the_horizon_is_the_last_lap_with_the_same_outcome() {
        for (start, slope) in (-12..12).flat_map(|start| [-3, -1, 2].map(|slope| (start, slope))) {
            let value = |k: i64| start + slope * k;
            let expected = match (1..20).find(|&k| (value(k) >= 0) != (value(0) >= 0)) {
                Some(1) => Err(Divergence::Branch),
                Some(mark) => Ok(mark as u64 - 1),
                None => Ok(u64::MAX),
            };
            assert_eq!(horizon(|k| at_least(value(k), 0)), expected, "{start} {slope}");
        }
    }

    #[test]
    fn a_square_is_not_linear_and_a_multiple_is() {
        assert_eq!(horizon(|k| either(k as i32, k as i32)), Err(Divergence::Value));
        assert_eq!(horizon(|k| either(k as i32, 7)), Ok(u64::MAX));
    }

    #[test]
    fn a_value_that_bends_is_found_at_the_far_end() {
        let trace = |k: i64| record(|| linear((3 * k).min(k + 100))).1;
        assert!(trace(0).leads_to(&trace(1), &trace(50), 50));
        assert!(!trace(0).leads_to(&trace(1), &trace(51), 51));
    }

    #[test]
    fn an_inner_trace_counts_only_once_it_is_included() {
        assert_eq!(horizon(|k| drop(record(|| fixed(k)))), Ok(u64::MAX));
        assert_eq!(horizon(|k| include(&record(|| fixed(k)).1)), Err(Divergence::Value));
    }
}
