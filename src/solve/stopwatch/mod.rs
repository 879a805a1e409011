//! The questions, for a network with stopwatches.

mod bounds;
mod queries;
mod survey;

pub(super) use bounds::{check_progress, earliest, longest};
pub(super) use queries::Agenda;
pub(super) use survey::{stats, survey};

use super::pursue::unless_stopped;
use crate::explore::{Evidence, Measured, Values};
use crate::limits::{Control, Stop, is_forced};
use crate::model::{ClockId, End, Formula, Network, Quantity, Query};
use crate::semantics::{Failure, Product, Rules, Setup};
use crate::stopwatch::{Finding, Objective, System};

/// Whether questions about the network come here. The tests also force this on others.
pub(super) fn is_needed(network: &Network) -> bool {
    network.has_stopwatches()
        || network.copies_into(network.differences())
        || is_forced("polyhedra")
}

/// The same for a list of queries, which may have diagonal constraints of their own.
pub(super) fn is_needed_for(network: &Network, queries: &[Option<&Query>]) -> bool {
    let mut setup = Setup::default();
    queries.iter().flatten().flat_map(|it| it.formulas()).for_each(|it| setup.observe(it));
    is_needed(network) || network.copies_into(setup.differences.iter())
}

/// A network compiled for one search.
struct Compiled<'a> {
    network: &'a Network,
    rules: Rules,
    observed: Vec<ClockId>,
    timed: bool,
}

impl<'a> Compiled<'a> {
    /// For a search that measures nothing.
    fn new(network: &'a Network, setup: Setup) -> Self {
        let setup = Setup { plain_differences: true, ..setup };
        Self { network, rules: Rules::new(network, setup), observed: Vec::new(), timed: false }
    }

    fn system<'s>(&'s self, control: &'s Control) -> System<'s> {
        let product = Product { network: self.network, rules: &self.rules };
        System { product, observed: &self.observed, timed: self.timed, control }
    }

    /// Evidence, or the limit that left no room to build it. A search that has used up its time
    /// gets a moment more for this.
    fn build<T>(
        &self,
        control: &Control,
        evidence: impl FnOnce(System) -> Result<T, Failure>,
    ) -> Result<Result<T, Stop>, Failure> {
        unless_stopped(evidence(self.system(&control.with_grace())))
    }

    /// A finding as a bound, with evidence if it is settled and has a path.
    fn measured(
        &self,
        (objective, end): (&Objective, End),
        finding: &Finding,
        control: &Control,
    ) -> Result<Measured, Failure> {
        let bound = finding.bound(end);
        let path = finding.path.as_ref().filter(|_| bound.stop().is_none());
        let built = path.map(|path| self.build(control, |it| it.explain(end, objective, path)));
        Ok(Measured {
            bound,
            evidence: built.transpose()?.map(|it| it.unwrap_or_else(Evidence::CutOff)),
        })
    }
}

/// The values of a quantity where a formula holds, for a clock up to a horizon that the setup has.
pub(super) fn values(
    network: &Network,
    setup: Setup,
    (among, quantity, horizon): (&Formula, &Quantity, i32),
    control: &Control,
) -> Result<Values, Failure> {
    crate::stopwatch::values(
        Compiled::new(network, setup).system(control),
        among,
        quantity,
        horizon,
    )
}

/// The limit that ended a search, if one did.
fn conclude(searched: Result<(), Failure>) -> Result<Option<Stop>, Failure> {
    Ok(unless_stopped(searched)?.err())
}
