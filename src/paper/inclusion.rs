//! The breadth-first search with an inclusion test, which the paper sets out to improve on.

use super::eight_steps::{Abstraction, EightSteps};
use crate::dbm::{Matrix, Parts, Star, View};
use crate::explore::{Candidate, Coverers, Passed, Status, Strategy};
use crate::semantics::{Atom, Failure, Product, Scratch, Stage, State, Step, TransitionSystem};

/// The search of the methods `none`, `naive` and `classic`.
pub struct Inclusion {
    pub abstraction: Abstraction,
    /// The asterisks that a stored zone must include, beside the dots.
    pub compared: Parts,
}

impl Strategy for Inclusion {
    fn system<'a>(&self, product: Product<'a>) -> Box<dyn TransitionSystem<i64> + 'a> {
        Box::new(EightSteps { product, abstraction: self.abstraction })
    }

    fn watch(
        &self,
        product: Product,
        step: (&State<i64>, &Step),
        scratch: &mut Scratch<i64>,
        seen: &mut Vec<(Stage, Matrix)>,
    ) -> Result<Vec<Atom>, Failure> {
        EightSteps { product, abstraction: self.abstraction }.watch(step, scratch, seen)
    }

    fn rank(&self, _: &View<i64>, _: u32) -> i64 {
        0
    }

    fn judge(&self, passed: &Passed<i64>, new: &Candidate<i64>) -> (Status, Coverers) {
        let old = passed.subsumer(new, self.compared);
        old.map_or((Status::Open, vec![]), |old| (Status::Covered, vec![(old, self.compared)]))
    }

    /// The zone is as it is on entry, so δ is read after the wait that lies ahead.
    fn duration(&self, state: &State<i64>, _: Status) -> Option<Star> {
        state.discrete.ahead(&state.zone).map(|ahead| ahead.row()[0])
    }
}
