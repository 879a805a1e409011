//! The paper's Algorithm 3, as published, with its condition C4.
//!
//! Its loop is the graph's search, which goes depth first under the `paper` method. WAIT is the
//! open nodes, and the states with `sts = 1` are a node's ancestors. It has two faults, which are
//! kept here for a reader to see: see [`c4`] and [`at_leaf`].

use crate::dbm::{Star, View};
use crate::explore::store::{NodeId, Record, Store};

/// The four branches of the algorithm's inner loop, in its order.
pub enum Case {
    /// δ has no upper bound: claim ∞.
    NoUpperBound,
    /// Condition C4 holds against this ancestor: claim ∞.
    TimedCycle(NodeId),
    /// This ancestor has the same zone: skip the node.
    UntimedCycle(NodeId),
    /// Add the node to WAIT.
    New,
}

/// Which branch a successor takes, given the nodes on the depth-first stack.
pub fn classify(
    store: &Store<i64>,
    stack: impl Iterator<Item = NodeId>,
    new: &Record,
    zone: &View<i64>,
) -> Case {
    if !zone.row[0].is_finite() {
        return Case::NoUpperBound;
    }
    let mut case = Case::New;
    for ancestor in stack.filter(|&it| store.record(it).state == new.state) {
        let old = store.view(ancestor);
        if c4(&old, zone) {
            return Case::TimedCycle(ancestor);
        } else if (old.dots, old.row, old.column) == (zone.dots, zone.row, zone.column) {
            case = Case::UntimedCycle(ancestor);
        }
    }
    case
}

/// Condition C4: the dots have reached a fixed point, and δ's upper bound has grown.
///
/// That does not show that δ goes on growing. Another row entry may stand still and cap it.
fn c4(old: &View<i64>, new: &View<i64>) -> bool {
    old.dots == new.dots && new.row[0] > old.row[0]
}

/// The algorithm reads δ only in nodes without successors, and as it is on entry.
///
/// So it misses the time of runs that get stuck after waiting, or that end in a zero-time loop.
pub fn at_leaf(zone: &View<i64>) -> Star {
    zone.row[0]
}
