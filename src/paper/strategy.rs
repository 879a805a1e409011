//! The searches of the paper: Algorithm 3, and the three that it sets out to improve on.

use super::algorithm3;
use super::eight_steps::{Abstraction, EightSteps};
use crate::dbm::{Matrix, Parts, Star, View};
use crate::explore::{Candidate, Coverers, Passed, Status, Strategy};
use crate::semantics::{Atom, Failure, Product, Scratch, Stage, State, Step, TransitionSystem};

/// The order of a search, and when it skips a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Search {
    /// Depth first, up to the first sign of an infinite WCET.
    Algorithm3,
    /// Breadth first. A stored zone subsumes one whose dots it includes, and these asterisks.
    Inclusion(Parts),
}

/// A search over the successors of [`EightSteps`].
pub struct PaperStrategy {
    pub abstraction: Abstraction,
    pub search: Search,
}

impl Strategy for PaperStrategy {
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

    fn rank(&self, _: &View<i64>, depth: u32) -> i64 {
        if self.search == Search::Algorithm3 { -i64::from(depth) } else { 0 }
    }

    fn judge(&self, passed: &Passed<i64>, new: &Candidate<i64>) -> (Status, Coverers) {
        let Search::Inclusion(parts) = self.search else { return algorithm3::judge(passed, new) };
        let old = passed.subsumer(new, parts);
        old.map_or((Status::Open, vec![]), |old| (Status::Covered, vec![(old, parts)]))
    }

    fn duration(&self, state: &State<i64>, status: Status) -> Option<Star> {
        match self.search {
            Search::Algorithm3 => algorithm3::duration(state, status),
            // The zone is as it is on entry, so δ is read after the delay.
            Search::Inclusion(_) => state.discrete.ahead(&state.zone).map(|it| it.row()[0]),
        }
    }

    fn stops_at_infinity(&self) -> bool {
        self.search == Search::Algorithm3
    }
}
