//! The questions, for a network with stopwatches.

mod bounds;
mod queries;
mod survey;

pub(super) use bounds::{check_progress, earliest, longest};
pub(super) use queries::Agenda;
pub(super) use survey::{stats, survey};

use super::pursue::unless_stopped;
use crate::explore::{Evidence, Measured, Values, refining};
use crate::limits::{Control, Stop, is_forced};
use crate::model::{ClockId, ConjunctKind, End, Formula, Network, Quantity, Query};
use crate::semantics::{Failure, Learnt, Product, Setup};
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
#[derive(Clone, Copy)]
struct Compiled<'a> {
    product: Product<'a>,
    observed: &'a [ClockId],
    timed: bool,
}

/// Makes attempts until no limit that varies turns out larger than was assumed. Polyhedra are dear,
/// so the first already allows for the model's largest constant. It is compiled to measure nothing.
fn attempts<T>(
    network: &Network,
    setup: Setup,
    mut attempt: impl FnMut(Compiled) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let constants = network.conjuncts().filter_map(|conjunct| match &conjunct.kind {
        ConjunctKind::Clock { bound, .. } => bound.limit.as_constant(),
        _ => None,
    });
    let learnt = Some(Learnt::assuming(constants.max().unwrap_or(0)));
    refining(network, Setup { plain_differences: true, learnt, ..setup }, |product| {
        attempt(Compiled { product, observed: &[], timed: false })
    })
}

impl Compiled<'_> {
    fn system<'s>(&'s self, control: &'s Control) -> System<'s> {
        let Self { product, observed, timed } = *self;
        System { product, observed, timed, control }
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
    attempts(network, setup, |it| {
        crate::stopwatch::values(it.system(control), among, quantity, horizon)
    })
}

/// The limit that ended a search, if one did.
fn conclude(searched: Result<(), Failure>) -> Result<Option<Stop>, Failure> {
    Ok(unless_stopped(searched)?.err())
}
