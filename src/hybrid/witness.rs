//! Runs that show what a search found.

use super::axes::{DELTA, Role, before};
use super::cycle::{closed, opening, recurrent};
use super::formula::Part;
use super::lasso::PathEnd;
use super::objective::{Score, axis_of, is_settled_by, sign};
use super::race::Known;
use super::schedule::schedule;
use super::search::{Path, Pump};
use super::system::{Label, System};
use super::trace::Trace;
use super::valuations::{Operation, Valuations};
use crate::engine::{ANYWHERE, Bound, Ending, Evidence, Example, Objective, Quantity};
use crate::limits::Stop;
use crate::model::{End, Formula, LocationId};
use crate::polyhedra::{Extremum, Fraction, Inequality, Row};
use crate::semantics::{Failure, Run, Time};

/// A run that would have more steps than this is given as a lasso.
const MOST_STEPS: i64 = 100_000;

/// The denominator to which a value so far is rounded if it has too many digits.
const FINEST: i64 = 1_000_000_000_000;

impl Known {
    /// What it says of its objective.
    pub fn bound(&self, objective: &Objective) -> Bound {
        if objective.is_existential() {
            return Bound::existence(is_settled_by(objective, &self.score), self.stopped);
        }
        let end = objective.end;
        let value = |score: &Score| match score {
            Score::Finite(it) => it.value.to_ratio().map(|value| value * i128::from(sign(end))),
            Score::Unreachable | Score::Unbounded => None,
        };
        match (&self.score, value(&self.score), self.stopped) {
            (Score::Unreachable, _, None) => Bound::Unreachable,
            (Score::Unbounded, _, None) => Bound::Unbounded,
            (Score::Finite(it), Some(value), None) => {
                Bound::Finite { value, attained: it.attained }
            }
            (score, exact, stopped) => {
                // A search that converges for ever has a value with more digits on every lap.
                let so_far = exact.or_else(|| {
                    let Score::Finite(it) = score else { return None };
                    Some(it.value.rounded_down(FINEST).to_ratio()? * i128::from(sign(end)))
                });
                let reason = stopped.unwrap_or(Stop::TooComplex);
                Bound::Unknown { so_far, safe: value(&self.safe), reason }
            }
        }
    }
}

/// `form ≥ value`, or `form > value`.
fn reaches(form: &Row, value: &Fraction, strict: bool) -> Inequality {
    Inequality {
        form: form.combine(value.denominator(), &Row::new([], 1), value.numerator()),
        strict,
    }
}

impl<'a> System<'a> {
    /// A run that has the score at the end of the path, or the cause of an unbounded one.
    pub fn explain(
        self,
        objective: &Objective,
        path: &Path,
        so_far: Option<&Extremum>,
    ) -> Result<Evidence, Failure> {
        let mut trace = self.trace(&path.labels)?;
        let holders = holders(objective.quantity, path);
        let raises_it = |pump: &&Pump| {
            let observer = match holders[pump.steps.end - 1] {
                Some(Quantity::Clock(clock)) => Some(Role::Observer.of(clock)),
                holder => holder.and_then(|it| axis_of(it, &[])),
            };
            holders[pump.steps.start - 1].is_some() && observer == Some(pump.axis)
        };
        if let Some(pump) = path.pumps.iter().find(raises_it) {
            return self.lasso(path, pump, objective.end);
        }
        let Some(cuts) = self.best_part(objective, &trace, so_far)? else {
            return self.idle(&holders, path, objective.end);
        };
        trace.operations.push(Operation::Cut(cuts));
        Ok(Evidence::Run { run: self.run(&trace)?, terms: Vec::new() })
    }

    /// What cuts out the values at the end of a trace that have its score, or come within 1 of it.
    /// `None` if the score is unbounded.
    ///
    /// A search splits the set of a path, and may be cut off before it has seen the best piece. Values
    /// beyond its score `so_far` are then left out.
    fn best_part(
        self,
        objective: &Objective,
        trace: &Trace,
        so_far: Option<&Extremum>,
    ) -> Result<Option<Vec<Inequality>>, Failure> {
        let axis = axis_of(objective.quantity, trace.set.axes());
        let form = axis.map(|axis| Row::new([(axis, sign(objective.end))], 0));
        let beyond =
            form.as_ref().zip(so_far).map(|(form, it)| reaches(form, &it.value, it.attained));
        let (node, within) = ((&trace.state, &trace.set), beyond.map(|it| it.negated()));
        let (score, mut cuts) = self.score_within(objective, node, within, &mut self.scratch())?;
        match (score, form) {
            (Score::Finite(Extremum { value, attained: true }), Some(form)) => {
                cuts.push(reaches(&form, &value, false));
            }
            (Score::Finite(Extremum { value, .. }), Some(form)) => {
                cuts.push(reaches(&form, &value.minus(&1.into()), true));
            }
            (Score::Unbounded, Some(_)) => return Ok(None),
            _ => {}
        }
        Ok(Some(cuts))
    }

    /// A run along the path that has the objective's finite score there, and how it ends.
    pub fn best_example(
        self,
        objective: &Objective,
        labels: &[Label],
        so_far: Option<&Extremum>,
    ) -> Result<Example, Failure> {
        let best =
            self.best_part(objective, &self.trace(labels)?, so_far)?.ok_or(Failure::Internal)?;
        self.example(objective.among.formula().unwrap_or(&ANYWHERE), labels, &best)
    }

    /// A run along the path that ends where the formula and the inequalities hold.
    pub fn example(
        self,
        formula: &Formula,
        labels: &[Label],
        within: &[Inequality],
    ) -> Result<Example, Failure> {
        let (trace, scratch) = (self.trace(labels)?, &mut self.scratch());
        let parts = self.satisfy(&trace.state, &trace.set, formula, scratch)?;
        let parts = self.among(&parts, &[within.to_vec()])?;
        // A deadlock is explained if the formula asks for one, and this part has one.
        let escapes =
            formula.mentions_deadlock().then(|| self.escapes(&trace.state, &trace.set, scratch));
        let stuck = match escapes.transpose()? {
            Some(escapes) => self.outside(parts.clone(), &escapes)?,
            None => Vec::new(),
        };
        let path_end = (!stuck.is_empty()).then_some(PathEnd::Stuck);
        let Part { cuts, .. } = stuck.into_iter().chain(parts).next().ok_or(Failure::Internal)?;
        self.conclude(trace, vec![Operation::Cut(cuts)], path_end)
    }

    /// A run along the steps, and then the operations that [`super::Lassos`] found after them.
    pub fn path_example(
        self,
        labels: &[Label],
        (more, path_end): (Vec<Operation>, PathEnd),
    ) -> Result<Example, Failure> {
        self.conclude(self.trace(labels)?, more, Some(path_end))
    }

    /// The run of operations that [`super::Lassos`] found from an initial state.
    pub fn initial_example(
        self,
        locations: Vec<LocationId>,
        (all, path_end): (Vec<Operation>, PathEnd),
    ) -> Result<Example, Failure> {
        let mut trace = self.trace(&[])?;
        trace.initial = locations;
        self.conclude(trace, all, Some(path_end))
    }

    /// A run along the path that lasts longer than the limit, or a lasso that can.
    pub fn outlast(self, path: &Path, limit: i64) -> Result<Run, Failure> {
        let mut labels = path.labels.clone();
        if let Some(pump) = path.pumps.first() {
            // The path has one lap. Before it, a cost may have fallen.
            let Pump { steps, gain, .. } = pump;
            let falls = self.may_fall(DELTA).then(|| self.trace(&labels)).transpose()?;
            let most = falls.and_then(|it| it.set.supremum(&Row::along(DELTA)));
            let least = most.map_or(0.into(), |it| it.value.minus(gain).min(0.into()));
            let way = Fraction::from(limit.max(0)).minus(&least);
            let laps = (way.numerator() * gain.denominator())
                .div_floor(&(way.denominator() * gain.numerator()));
            match laps.small().filter(|laps| laps.saturating_mul(steps.len() as i64) < MOST_STEPS) {
                Some(laps) => {
                    let cycle = &path.labels[steps.clone()];
                    labels.splice(steps.end..steps.end, (0..laps).flat_map(|_| cycle).cloned());
                }
                None => return Ok(self.repeat(path, pump, End::Sup)?.0),
            }
        }
        let mut trace = self.trace(&labels)?;
        trace.operations.push(Operation::Cut(vec![reaches(
            &Row::along(DELTA),
            &limit.into(),
            true,
        )]));
        self.run(&trace)
    }

    fn trace(self, labels: &[Label]) -> Result<Trace<'a>, Failure> {
        Trace::along(self, labels)?.ok_or(Failure::Internal)
    }

    fn run(self, trace: &Trace) -> Result<Run, Failure> {
        schedule(&trace.initial, &trace.operations, self.control)
    }

    fn conclude(
        self,
        mut trace: Trace,
        more: Vec<Operation>,
        path_end: Option<PathEnd>,
    ) -> Result<Example, Failure> {
        // The last operation cuts out the values that the run ends at.
        let before_cut =
            trace.set.clone().after(&more[..more.len().saturating_sub(1)], self.control)?;
        trace.operations.extend(more);
        let run = self.run(&trace)?;
        let ending = match path_end {
            None => Ending::Reached,
            Some(PathEnd::Loops) => Ending::Loops,
            Some(PathEnd::Idles) => Ending::Idles,
            Some(PathEnd::Stuck) => Ending::Stuck(self.why_stuck(
                &run,
                &trace.state,
                &before_cut.ok_or(Failure::Internal)?,
            )?),
        };
        Ok(Example { run, ending })
    }

    /// The run to the first state in which the holder of a value has no bound at this end.
    fn idle(
        self,
        holders: &[Option<Quantity>],
        path: &Path,
        end: End,
    ) -> Result<Evidence, Failure> {
        let mut trace = self.trace(&[])?;
        for (label, holder) in path.labels.iter().zip(holders) {
            trace.take(label)?.then_some(()).ok_or(Failure::Internal)?;
            let axis = holder.and_then(|holder| axis_of(holder, trace.set.axes()));
            if axis
                .is_some_and(|axis| trace.set.supremum(&Row::new([(axis, sign(end))], 0)).is_none())
            {
                return Ok(Evidence::Idle(self.run(&trace)?));
            }
        }
        Err(Failure::Internal)
    }

    fn lasso(self, path: &Path, pump: &Pump, end: End) -> Result<Evidence, Failure> {
        self.repeat(path, pump, end).map(|(run, lap)| Evidence::Cycle { run, lap })
    }

    /// A lasso around a pumped cycle, and what a lap can add to the pumped axis. Where it can, the
    /// cycle ends at the clock values that it begins with, so that it repeats just as it is.
    fn repeat(self, path: &Path, pump: &Pump, side: End) -> Result<(Run, Time), Failure> {
        let mut trace = self.trace(&path.labels[..pump.steps.start])?;
        let (start, prefix) = (trace.set.clone(), trace.operations.len());
        for label in &path.labels[pump.steps.clone()] {
            trace.take(label)?.then_some(()).ok_or(Failure::Internal)?;
        }
        let lap = trace.operations.split_off(prefix);
        let growth = Row::new([(pump.axis, sign(side)), (before(pump.axis), -sign(side))], 0);
        let grows = reaches(&growth, &0.into(), true);
        let cycles = [
            Some(closed(&start, &lap)),
            recurrent(&start, &lap, self.control)?,
            Some([opening(start.axes()), lap].concat()),
        ];
        for (rank, cycle) in cycles.into_iter().enumerate().filter_map(|(at, it)| Some((at, it?))) {
            let end = start.clone().after(&cycle, self.control)?;
            let Some(end) =
                end.map_or(Ok(None), |it| it.intersect(std::slice::from_ref(&grows)))?
            else {
                continue;
            };
            let most = end.supremum(&growth).filter(|it| it.attained).map(|it| it.value);
            let goal = most.as_ref().map_or(grows, |it| reaches(&growth, it, false));
            trace.operations.extend(cycle.into_iter().chain([Operation::Cut(vec![goal])]));
            let run = self.run(&trace)?;
            let is_time =
                self.clock_of(pump.axis).is_none_or(|it| !self.product.network.motion(it).is_cost);
            let lap = match (rank, most) {
                (0, _) if is_time && self.measure.is_none() && side == End::Sup => Some(
                    run.steps[run.loop_from.unwrap_or(0)..].iter().map(|step| step.delay).sum(),
                ),
                (0, Some(most)) => most.to_ratio(),
                _ => pump.gain.to_ratio(),
            };
            let lap = lap.ok_or(Stop::TooComplex)? * i128::from(sign(side));
            return Ok((run, lap));
        }
        Err(Failure::Internal)
    }
}

/// After each step of a path: what holds the value that the quantity has at the end, once that
/// value has begun. A copy hands it from one clock to another.
fn holders<'a>(quantity: Quantity<'a>, path: &Path) -> Vec<Option<Quantity<'a>>> {
    let (mut holders, mut holder) = (vec![None; path.labels.len()], Some(quantity));
    for (label, place) in path.labels.iter().zip(&mut holders).rev() {
        *place = holder;
        holder = match holder {
            Some(Quantity::Clock(clock)) => label.origin(clock).map(Quantity::Clock),
            _ => holder.filter(|_| !label.step.starts),
        };
    }
    holders
}
