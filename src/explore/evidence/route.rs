//! The way to a node, with the cycles that were pumped on it.

use crate::dbm::Width;
use crate::explore::pump::{Pump, Pumping};
use crate::explore::store::{Cursor, NodeId, Store};
use crate::semantics::{Failure, Initial, Step};

/// The steps from an initial state to a node.
#[derive(Clone, Debug)]
pub struct Route {
    pub initial: Initial,
    pub steps: Vec<Step>,
    /// Each pump on the way, after the number of steps that precede it, in order.
    pub pumps: Vec<(usize, Pumping)>,
}

impl Route {
    /// The way to a stored node.
    pub fn to<W: Width>(
        node: NodeId,
        store: &Store<W>,
        pump: Option<&Pump>,
        mut cursor: Cursor<W>,
    ) -> Result<Self, Failure> {
        let (initial, steps) = cursor.trail(store, node)?;
        let mut pumps = Vec::new();
        for (depth, node) in store.path(node).into_iter().enumerate() {
            let own = pump.map_or(&[][..], |pump| pump.pumpings(node));
            pumps.extend(own.iter().map(|pumping| (depth, pumping.clone())));
        }
        Ok(Self { initial, steps, pumps })
    }

    /// The steps with each pumped cycle taken `laps` more times, inner pumps included.
    /// `None` if that adds more than `most` steps.
    pub(super) fn unroll(&self, laps: usize, most: usize) -> Option<Vec<&Step>> {
        let mut steps = Vec::new();
        // Where the unrolled path stands after each step of the route, and its pumps.
        let mut marks = vec![0];
        let mut pumps = self.pumps.iter().peekable();
        for (index, step) in self.steps.iter().enumerate() {
            steps.push(step);
            while let Some((depth, pumping)) = pumps.next_if(|pump| pump.0 == index + 1) {
                let cycle = marks[depth - pumping.length]..steps.len();
                if cycle.len().checked_mul(laps)? + steps.len() > self.steps.len() + most {
                    return None;
                }
                (0..laps).for_each(|_| steps.extend_from_within(cycle.clone()));
            }
            marks.push(steps.len());
        }
        Some(steps)
    }
}
