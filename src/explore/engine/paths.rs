//! Searches for maximal and for endless paths.

use super::{at_width, findings, setup};
use crate::dbm::Width;
use crate::engine::{Conclude, Example, Finding, Paths, Plan};
use crate::explore::accelerator::Accelerators;
use crate::explore::evidence::RunBuilder;
use crate::explore::liveness::{Cycles, Endings, Monitor};
use crate::explore::objective::Pursuits;
use crate::semantics::{
    Discrete, Failure, Halt, Product, Setup, Symmetric, TransitionSystem, Unmirrored, ZoneSystem,
};

pub fn find_path(plan: &Plan, conclude: Conclude) -> Result<(), Failure> {
    let Some(Paths::Maximal { premise, inside }) = plan.task.paths else {
        let setup = setup(plan.network, plan.task);
        return plan
            .attempts(setup, |it| at_width!(it.rules.precision(), endless(it, plan, conclude)));
    };
    let mut setup = Setup { tests_deadlock: true, ..Setup::default() };
    Monitor::prepare(&mut setup, premise, inside);
    let cuts = inside.mentions_clocks() || inside.mentions_deadlock();
    plan.attempts(setup, |product| {
        let monitor = Monitor { zones: ZoneSystem(product), premise, inside, waits: true };
        let precision = product.rules.precision();
        at_width!(
            if cuts { precision.wider() } else { precision },
            maximal(monitor, plan, conclude)
        )
    })
}

fn maximal<W: Width>(monitor: Monitor, plan: &Plan, conclude: Conclude) -> Result<(), Failure> {
    let has_begun = |state: &Discrete| monitor.has_begun(state);
    let (system, mut endings, mut lasso) = (Symmetric(&monitor), Endings::new(monitor), None);
    let mut cycles = Cycles::<W>::new(&system, &has_begun, plan);
    let searched = cycles.next(&mut endings).map(|found| lasso = found);
    let stopped = cycles.search.conclude(searched)?;
    drop(cycles);
    let control = &plan.control.with_grace();
    let example = || match (&lasso, &endings.found) {
        (Some(lasso), _) => monitor.example::<W>(lasso, control),
        (_, Some(trail)) => endings.example::<W>(trail, control)?.ok_or(Failure::Internal),
        (None, None) => Err(Failure::Internal),
    };
    let is_found = lasso.is_some() || endings.found.is_some();
    conclude(vec![Ok(Finding::of(is_found.then_some(example), stopped))])
}

fn is_on_the_way(state: &Discrete) -> bool {
    state.running && !state.arrived
}

fn endless<W: Width>(product: Product, plan: &Plan, conclude: Conclude) -> Result<(), Failure> {
    let system: &dyn TransitionSystem<W> = &Symmetric(&Unmirrored(product));
    let (mut pursuits, mut lasso) = (Pursuits::new(system, plan), None);
    let mut cycles = Cycles::new(system, &is_on_the_way, plan);
    let mut accelerators = Accelerators::new(product, plan);
    let mut drive = || {
        while lasso.is_none() || pursuits.is_open() {
            if lasso.is_none() {
                lasso = cycles.advance(accelerators.due(), &mut pursuits)?;
            }
            if lasso.is_some() && !cycles.search.advance(accelerators.due(), &mut pursuits)? {
                break;
            }
            let swept = pursuits.accelerate(&mut cycles.search, &mut accelerators)?;
            lasso = lasso.take().or(swept);
        }
        Ok(())
    };
    let flow = drive();
    let stopped = match &flow {
        Err(Halt::Failed(Failure::Stopped(stop))) => Some(*stop),
        Err(Halt::Failed(failure)) => return Err(failure.clone()),
        _ => None,
    };
    let extrema = pursuits.conclude(&cycles.search, flow)?;
    drop(cycles);
    let control = &plan.control.with_grace();
    let stopped = stopped.filter(|_| lasso.is_none());
    let example = lasso.flatten().map(|lasso| {
        move || {
            let path = lasso.trail.retrace(system, control)?;
            RunBuilder { path, product, control }.looping(lasso.length).map(Example::of)
        }
    });
    let mut findings = findings(extrema, system, plan, control);
    findings.push(Ok(Finding::of(example, stopped)));
    conclude(findings)
}
