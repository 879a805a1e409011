//! Searches over a transition system, and the evidence for what they find.
//!
//! [`Search`] is the loop over a [`Passed`] list and a waiting list, and shows each new node to an
//! [`Observer`]. [`optimise`] drives it for reachability and for extremes, [`Cycles`] for
//! liveness, and [`Graph`] one node at a time for the explorer. `evidence` turns a path into a
//! concrete run.

mod answer;
mod crew;
mod edge_lengths;
mod evidence;
mod graph;
mod guide;
mod liveness;
mod objective;
mod parallel;
mod passed;
mod pump;
mod search;
mod strategy;
mod suprema;
mod sweep;
mod values;
mod waiting;
mod walk;

pub use answer::*;
pub use evidence::{Path, Reading, Trail, Witness};
pub use graph::{Graph, Link, Mark, Progress};
pub use liveness::{Cycles, Endings, Monitor};
pub use objective::{Among, Extremum, Objective, Quantity, optimise, reading};
pub use passed::{Candidate, Loaded, NodeId, Passed, Subsumption};
pub use pump::{Pump, grown};
pub use search::{Observer, Search, Visit};
pub use strategy::{Coverers, Exact, Status, Strategy};
pub use suprema::suprema;
pub use sweep::{Heading, Sweeper, Swept, heading};
pub use values::{Runs, Values, values};

use crate::model::Network;
use crate::semantics::{Failure, Product, Rules, Setup};

/// Makes attempts under ever finer rules, until one does not fail as [`Failure::Coarse`]. The
/// first assumes that limits which vary stay at 0, and that one-sided LU bounds will do.
pub fn refining<T>(
    network: &Network,
    mut setup: Setup,
    mut attempt: impl FnMut(Product) -> Result<T, Failure>,
) -> Result<T, Failure> {
    setup.learnt.get_or_insert_default();
    loop {
        let mut rules = Rules::new(network, setup.clone());
        rules.narrow_symmetry();
        match attempt(Product { network, rules: &rules }) {
            Err(Failure::Coarse(refinement)) => setup.refine(*refinement),
            outcome => return outcome,
        }
    }
}
