//! `sup` of several clocks that are assigned, from one search.

use super::pursue::{Found, at_width};
use super::symmetry;
use crate::dbm::{Parts, Width};
use crate::explore::{
    Among, Extremum, Measured, Objective, Path, Quantity, Trail, refining, suprema,
};
use crate::limits::Control;
use crate::model::{ClockId, End, Network};
use crate::semantics::{
    Failure, Product, Rules, Setup, Start, Symmetric, TransitionSystem, Unmirrored, Watch,
};

/// The supremum for each watch of the setup. `None` for one that needs a search of its own.
pub(super) fn watch(
    network: &Network,
    setup: Setup,
    evidence: bool,
    control: &Control,
) -> Result<Vec<Option<Measured>>, Failure> {
    let setup = symmetry::reduced(network, setup, Vec::new(), control);
    refining(network, setup, |it| at_width!(it.rules.precision(), attempt(it, evidence, control)))
}

fn attempt<W: Width>(
    product: Product,
    evidence: bool,
    control: &Control,
) -> Result<Vec<Option<Measured>>, Failure> {
    let system: &dyn TransitionSystem<W> = &Symmetric(&Unmirrored(product));
    let extrema = suprema(system, control)?;
    let (setup, control) = (&product.rules.setup, &control.with_grace());
    // The run is explained as if δ had stood in for the clock.
    let measured = |extremum: Extremum, Watch { clock, among }: &Watch| {
        let timed = Setup { parts: Parts::ROW, start: Start::Assigned(*clock), ..setup.clone() };
        let rules = evidence.then(|| Rules::new(product.network, timed));
        let found = Found {
            objective: Objective::extreme(Quantity::Elapsed(End::Sup), Among::Satisfying(among)),
            extremum,
            product: Product { rules: rules.as_ref().unwrap_or(product.rules), ..product },
            control,
            retrace: &|trail| timed_from(*clock, trail, system, control),
        };
        found.measured(evidence)
    };
    let each = extrema.into_iter().zip(&setup.watches);
    each.map(|(extremum, watch)| extremum.map(|it| measured(it, watch)).transpose()).collect()
}

/// The path of a trail, on which δ starts with the last assignment to the clock.
fn timed_from<W: Width>(
    clock: ClockId,
    trail: &Trail,
    system: &dyn TransitionSystem<W>,
    control: &Control,
) -> Result<Path, Failure> {
    let (mut path, mut assigns) = (trail.retrace(system, control)?, Vec::new());
    system.retrace(None, &trail.ordinals, control, &mut |successor| {
        assigns.push(successor.assignments.iter().any(|set| set.clock == clock));
        Ok(())
    })?;
    if let Some(last) = assigns[1..].iter().rposition(|&assigns| assigns) {
        (path.initial.starts, path.steps[last].starts) = (false, true);
    }
    Ok(path)
}
