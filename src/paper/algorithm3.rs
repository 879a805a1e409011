//! The paper's Algorithm 3, as published, with its condition C4.
//!
//! Its loop is the graph's search. WAIT is the open nodes, and the states with `sts = 1` are a
//! node's ancestors. It has two faults, which are kept here for a reader to see: see [`c4`] and
//! [`duration`].

use crate::dbm::{Parts, Star, View};
use crate::explore::{Candidate, Coverers, Passed, Status};
use crate::semantics::State;

/// Condition C4: the dots have reached a fixed point, and δ's upper bound has grown.
///
/// That does not show that δ goes on growing. Another row entry may stand still and cap it.
fn c4(old: &View<i64>, new: &View<i64>) -> bool {
    old.dots == new.dots && new.row[0] > old.row[0]
}

/// The four branches of the inner loop, in its order.
pub fn judge(passed: &Passed<i64>, new: &Candidate<i64>) -> (Status, Coverers) {
    let zone = new.view();
    // 1. δ has no upper bound: claim ∞.
    if !zone.row[0].is_finite() {
        return (Status::Infinite, vec![]);
    }
    // The stack is worth walking only if these dots were seen before in this state.
    let stack = passed.subsumer(new, Parts::NONE).and(new.parent).into_iter();
    let stack = stack.flat_map(|parent| passed.lineage(parent));
    let mut equal = None;
    for ancestor in stack.filter(|&it| Some(passed.state_key(it)) == passed.state_key_of(new)) {
        let old = passed.view(ancestor);
        // 2. Condition C4 holds against a state on the stack: claim ∞.
        if c4(&old, &zone) {
            return (Status::Infinite, vec![(ancestor, Parts::NONE)]);
        } else if (old.dots, old.row, old.column) == (zone.dots, zone.row, zone.column) {
            equal = Some(ancestor);
        }
    }
    // 3. A state on the stack has the same zone: skip it. 4. Otherwise add it to WAIT.
    equal.map_or((Status::Open, vec![]), |it| (Status::Covered, vec![(it, Parts::BOTH)]))
}

/// The algorithm reads δ only in nodes without successors, and as it is on entry.
///
/// So it misses the time of runs that get stuck after waiting, or that end in a zero-time loop.
pub fn duration(state: &State<i64>, status: Status) -> Option<Star> {
    match status {
        Status::Infinite => Some(Star::INFINITE),
        Status::Goal | Status::Deadlock => Some(state.zone.row()[0]),
        _ => None,
    }
}
