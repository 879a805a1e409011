//! `E[]`, `A<>` and `-->`: whether some maximal path stays inside a formula.

use super::pursue::{at_width, unless_stopped};
use super::symmetry;
use super::verify::Finding;
use crate::dbm::Width;
use crate::explore::{Cycles, Endings, Monitor, refining};
use crate::limits::Control;
use crate::model::{Formula, Network, Observation};
use crate::semantics::{Discrete, Failure, Setup, Symmetric, ZoneSystem};

/// A maximal path inside a formula: from the outset, or from any state that satisfies `premise`.
pub(super) fn persist(
    network: &Network,
    (premise, inside): (Option<&Formula>, &Formula),
    evidence: bool,
    control: &Control,
) -> Result<Finding, Failure> {
    let mut setup = Setup { tests_deadlock: true, ..Setup::default() };
    Monitor::prepare(&mut setup, premise, inside);
    let mut observed = symmetry::of_path(inside);
    observed.extend(premise.cloned().map(Observation::Formula));
    let setup = symmetry::reduced(network, setup, observed, control);
    refining(network, setup, |product| {
        let monitor = Monitor { zones: ZoneSystem(product), premise, inside, waits: true };
        let (precision, cuts) =
            (product.rules.precision(), inside.mentions_clocks() || inside.mentions_deadlock());
        at_width!(
            if cuts { precision.wider() } else { precision },
            search(monitor, evidence, control)
        )
    })
}

fn search<W: Width>(
    monitor: Monitor,
    evidence: bool,
    control: &Control,
) -> Result<Finding, Failure> {
    let has_begun = |state: &Discrete| monitor.has_begun(state);
    let (mut endings, mut lasso) = (Endings::new(monitor), None);
    let system = Symmetric(&monitor);
    let mut cycles = Cycles::<W>::new(&system, &has_begun, control);
    let searched = cycles.next(&mut endings).map(|found| lasso = found);
    let stopped = cycles.search.conclude(searched)?;
    drop(cycles);
    let example = match (&lasso, &endings.found) {
        (None, None) => return Ok(Finding::unless(stopped)),
        _ if !evidence => return Ok(Finding::Exists(None)),
        (Some(lasso), _) => monitor.example::<W>(lasso, control),
        (_, Some(trail)) => {
            endings.example::<W>(trail, control).and_then(|it| it.ok_or(Failure::Internal))
        }
    };
    Ok(Finding::Exists(Some(unless_stopped(example)?)))
}
