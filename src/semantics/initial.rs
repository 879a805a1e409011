//! The initial states of a network.

use super::{Failure, Method, Start, Stepper};
use crate::dbm::{Width, Zone};
use crate::model::{Effects, LocationId};

/// The stable identity of an initial state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Initial {
    pub locations: Vec<LocationId>,
    /// Whether δ runs from the outset.
    pub starts: bool,
}

impl<W: Width> Stepper<'_, W> {
    /// The number of candidates for an initial state.
    pub fn initial_count(&self) -> Result<usize, Failure> {
        let copies = if matches!(self.rules.setup.start, Start::Outset) { 1 } else { 2 };
        let counts = self.network.processes.iter().map(|process| process.initial.len());
        let count = counts.fold(copies, usize::saturating_mul);
        if count > Failure::MOST_STEPS { Err(Failure::TooManySteps) } else { Ok(count) }
    }

    /// The candidate with this number.
    pub fn initial(&self, mut ordinal: usize) -> Initial {
        let mut pick = |count: usize| {
            let picked = ordinal % count;
            ordinal /= count;
            picked
        };
        let starts = matches!(self.rules.setup.start, Start::Outset) || pick(2) == 1;
        let locations = self.network.processes.iter().map(|it| it.initial[pick(it.initial.len())]);
        Initial { locations: locations.collect(), starts }
    }

    /// Makes an initial state the current target, as it is on entry. `false` if there is none.
    pub fn begin(&mut self, initial: &Initial) -> Result<bool, Failure> {
        self.effects = Effects::default();
        self.cells.clear();
        self.cells.extend(initial.locations.iter().map(|location| location.0 as i32));
        self.cells.extend(self.network.cells[self.cells.len()..].iter().map(|cell| cell.initial));
        self.cells.push(initial.starts.into());
        if let Start::When(trigger) = &self.rules.setup.start
            && initial.starts
            && !self.holds(trigger)?
        {
            return Ok(false);
        }
        if !self.frame_target()? {
            return Ok(false);
        }
        self.zone = Zone::zero(self.frame.dim(), self.rules.setup.parts);
        if !initial.starts {
            self.zone.forget_delta();
        }
        Ok(self.frame.meets(&self.zone, &self.frame.invariant))
    }

    /// Like [`Self::begin`], up to the zone that the method stores.
    pub fn take_initial(&mut self, initial: &Initial) -> Result<bool, Failure> {
        Ok(self.begin(initial)?
            && (self.rules.setup.method != Method::Exact || self.settle(&mut ())))
    }
}
