//! The engine of zones: sets each kind of search up, at the narrowest width that will do.

mod paths;
mod sharing;
mod survey;

use super::evidence::{Path, Reading, RunBuilder, Trail};
use super::objective::{Extremum, clamped, optimise};
use super::suprema::suprema;
use super::values::values;
use super::{Search, Subsumption};
use crate::dbm::{Parts, Width};
use crate::engine::{
    ANYWHERE, Conclude, Engine, Evidence, Example, Examples, Finding, Objective, Plan, Quantity,
    Stats, Task, Usage, Values, Witness, refining,
};
use crate::limits::{Control, Limits, Shortcut};
use crate::model::{ClockId, End, Network};
use crate::semantics::{
    Failure, Product, Rules, Setup, Start, Symmetric, TransitionSystem, Unmirrored, Watch,
    ZoneSystem,
};

/// Calls a function that is generic over the width of the dots, at this precision.
macro_rules! at_width {
    ($precision:expr, $function:ident($($argument:expr),* $(,)?)) => {
        match $precision {
            $crate::semantics::Precision::Bits16 => $function::<i16>($($argument),*),
            $crate::semantics::Precision::Bits32 => $function::<i32>($($argument),*),
            $crate::semantics::Precision::Bits64 => $function::<i64>($($argument),*),
        }
    };
}
pub(crate) use at_width;

/// Searches with zones. It is exact unless the plan has a [`crate::engine::Need`].
pub struct Zones;

impl Engine for Zones {
    fn sharing(
        &self,
        network: &Network,
        objectives: &[Objective],
        control: &Control,
    ) -> Vec<usize> {
        sharing::with_first(network, objectives, control)
    }

    fn optimise(&self, plan: &Plan, conclude: Conclude) -> Result<(), Failure> {
        let mut setup = setup(plan.network, plan.task);
        if plan.applies(Shortcut::SharedSuprema) {
            let watch = |it: &Objective| {
                Some(Watch {
                    clock: it.clock()?,
                    among: it.among.formula().unwrap_or(&ANYWHERE).clone(),
                })
            };
            setup.watches = plan.task.objectives.iter().filter_map(watch).collect();
            (setup.parts, setup.start) = (Parts::NONE, Start::Outset);
        }
        plan.attempts(setup, |it| at_width!(it.rules.precision(), extremes(it, plan, conclude)))
    }

    fn find_path(&self, plan: &Plan, conclude: Conclude) -> Result<(), Failure> {
        paths::find_path(plan, conclude)
    }

    fn stats(&self, plan: &Plan) -> Result<Stats, Failure> {
        plan.attempts(Setup::default(), |it| at_width!(it.rules.precision(), count(it, plan)))
    }

    fn survey(&self, plan: &Plan, usage: &Usage, found: &mut Examples) -> Result<Stats, Failure> {
        survey::survey(plan, usage, found)
    }

    fn values(&self, plan: &Plan) -> Result<Values, Failure> {
        let (mut setup, horizon) = (plan.task.setup(), plan.task.horizon.unwrap_or(0));
        setup.two_sided = setup.tests_deadlock;
        plan.attempts(setup, |it| at_width!(it.rules.precision(), values(it, plan, horizon)))
    }
}

/// The setup of a task whose objectives can share a search. The first speaks for all.
fn setup(network: &Network, task: &Task) -> Setup {
    let mut setup = task.setup();
    setup.asked.sort_by_key(|(clock, lu)| (*clock, -lu.symmetric().lower));
    setup.asked.dedup_by_key(|(clock, _)| *clock);
    if let Some(first) = task.objectives.first().filter(|it| it.is_timed()) {
        setup.parts = if first.end == End::Sup { Parts::ROW } else { Parts::COLUMN };
        // A run can confirm that a node is stuck, but not how late.
        setup.two_sided = setup.tests_deadlock;
        if let Some(clock) = first.clock().filter(|&clock| !network.is_global_time(clock)) {
            setup.start = Start::Assigned(clock);
        }
    }
    setup
}

fn extremes<W: Width>(product: Product, plan: &Plan, conclude: Conclude) -> Result<(), Failure> {
    let system: &dyn TransitionSystem<W> = &Symmetric(&Unmirrored(product));
    let is_watched = !product.rules.setup.watches.is_empty();
    let extrema = if is_watched { suprema(system, plan)? } else { optimise(system, plan)? };
    conclude(findings(extrema, system, plan, &plan.control.with_grace()))
}

/// The findings for the plan's objectives. Their witnesses work under `control`.
fn findings<'a, W: Width>(
    extrema: Vec<Result<Extremum, Failure>>,
    system: &'a dyn TransitionSystem<W>,
    plan: &'a Plan,
    control: &'a Control,
) -> Vec<Result<Finding<'a>, Failure>> {
    let finding = |(extremum, &objective): (Result<Extremum, _>, _)| {
        let extremum = extremum?;
        let bound = extremum.bound(&objective);
        let found = Box::new(Found { objective, extremum, system, control });
        Ok(Finding { bound, witness: plan.task.evidence.then_some(found) })
    };
    extrema.into_iter().zip(&plan.task.objectives).map(finding).collect()
}

/// The best node that a search found for an objective.
struct Found<'a, W: Width> {
    objective: Objective<'a>,
    extremum: Extremum,
    system: &'a dyn TransitionSystem<W>,
    control: &'a Control,
}

impl<W: Width> Found<'_, W> {
    fn builder(&self) -> Result<RunBuilder<'_>, Failure> {
        let (product, control) = (self.system.product(), self.control);
        let path = match self.extremum.walk.as_ref().zip(self.objective.among.formula()) {
            Some((walk, formula)) => walk.path(product, formula, control)?,
            None => self.extremum.trail.retrace(self.system, control)?,
        };
        Ok(RunBuilder { path, product, control })
    }
}

impl<W: Width> Witness for Found<'_, W> {
    fn example(&self) -> Result<Example, Failure> {
        match self.objective.quantity {
            Quantity::Exceeds(limit) => self.builder()?.outlast(clamped(limit)).map(Example::of),
            _ => self.builder()?.example(self.objective.among.formula()),
        }
    }

    fn explain(&self) -> Result<Evidence, Failure> {
        let (Product { network, rules }, control) = (self.system.product(), self.control);
        let (Objective { among, end, .. }, entry) = (self.objective, self.extremum.best);
        let reading =
            Reading { end, among: among.formula(), entry: entry.ok_or(Failure::Internal)? };
        match self.objective.clock() {
            // The run of a watched clock is explained as if δ had stood in for it.
            Some(clock) if !rules.setup.watches.is_empty() => {
                let (parts, start) = (Parts::ROW, Start::Assigned(clock));
                let rules = &Rules::new(network, Setup { parts, start, ..rules.setup.clone() });
                let path = timed_from(clock, &self.extremum.trail, self.system, control)?;
                RunBuilder { path, product: Product { network, rules }, control }.explain(&reading)
            }
            _ if self.objective.is_timed() => self.builder()?.explain(&reading),
            _ => self.example().map(Evidence::from),
        }
    }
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

fn count<W: Width>(product: Product, plan: &Plan) -> Result<Stats, Failure> {
    let system = Symmetric(&Unmirrored(product));
    let mut search = Search::<W>::planned(&system, Subsumption::Simulation, plan);
    let stopped = search.run(&mut ())?;
    let (discrete_states, stopped) = match &product.rules.setup.symmetry {
        None => (search.passed.states_with(product.running_cell(), 1).into(), stopped),
        Some(group) => {
            let control = plan.control.with_grace();
            let (count, ended) =
                group.census(&|show| search.passed.each_state(show), || control.check());
            (count, stopped.or(ended.err()))
        }
    };
    Ok(Stats { discrete_states, zones: search.stored() as u64, stopped })
}

/// The setup with the values that its varying limits really take, if a short search finds them
/// all. It is for a graph that cannot start again when a larger one appears.
pub fn with_limits_seen(network: &Network, setup: Setup) -> Setup {
    let setup = Setup { unlearnt_query: true, ..setup };
    let control = &Control::new(Limits { max_states: Some(20_000), ..Limits::default() });
    let learnt = refining(network, Setup { parts: Parts::NONE, ..setup.clone() }, |product| {
        let system = &ZoneSystem(product);
        let search = || Search::<i64>::new(system, Subsumption::Simulation, control).run(&mut ());
        let is_complete = !product.rules.assumes_limits() || search()?.is_none();
        Ok(product.rules.setup.learnt.clone().filter(|_| is_complete))
    });
    Setup { learnt: learnt.ok().flatten(), ..setup }
}
