//! The exact clock values along one path, and the linear program that they come from.

use super::system::{Label, System};
use super::valuations::Operation;
use crate::limits::Meter;
use crate::model::LocationId;
use crate::polyhedra::Polyhedron;
use crate::semantics::{Discrete, Evaluator, Failure, Initial, Step, Transition};

/// A path that some run takes, with no observer relaxed and nothing pumped.
pub struct Trace<'a> {
    system: System<'a>,
    pub initial: Vec<LocationId>,
    pub operations: Vec<Operation>,
    /// Where it ends, after the delay.
    pub state: Discrete,
    pub set: Polyhedron,
    evaluator: Evaluator,
    meter: Meter,
    bytes: usize,
}

impl<'a> Trace<'a> {
    /// The trace of these steps, unless no run takes them. The first is into an initial state.
    pub fn along(system: System<'a>, labels: &[Label]) -> Result<Option<Self>, Failure> {
        let mut trace = Self {
            system,
            initial: Vec::new(),
            operations: Vec::new(),
            state: Discrete::default(),
            set: Polyhedron::origin([]),
            evaluator: Evaluator::new(system.control),
            meter: system.control.meter(),
            bytes: 0,
        };
        for label in labels {
            if !trace.take(label)? {
                return Ok(None);
            }
        }
        Ok(Some(trace))
    }

    /// Takes one more step. Returns whether a run can.
    pub fn take(&mut self, label: &Label) -> Result<bool, Failure> {
        let (system, mut state, evaluator) =
            (self.system, Discrete::default(), &mut self.evaluator);
        let Label { locations, step: Step { firings, starts, .. }, guard, .. } = label;
        let entry = if self.state.cells.is_empty() {
            system.begin(
                Initial { locations: locations.clone(), starts: *starts },
                evaluator,
                &mut state,
            )?
        } else {
            let transition =
                Transition { firings, guard, starts: *starts, ..Transition::default() };
            system.take((&self.state, &self.set), &transition, evaluator, &mut state)?
        };
        let Some(mut entry) = entry else { return Ok(false) };
        for &clock in &label.beyond {
            let Some(part) = system.beyond(&state, entry, clock)? else { return Ok(false) };
            entry = part;
        }
        let entry = system.wait(&state, entry, &[], evaluator)?;
        self.bytes += 2 * Operation::bytes(&entry.operations);
        self.meter.hold(self.bytes)?;
        self.initial.extend(&label.locations);
        self.operations.extend(entry.operations);
        (self.state, self.set) = (state, entry.set);
        Ok(true)
    }
}
