//! The search for all values of the parameters at once. It collects the shadows of what it finds on
//! the parameters, and with a quantity on that too.

mod nodes;
mod pump;

use std::time::Duration;

use self::nodes::Nodes;
use super::axes::{DELTA, Role, has, restrictions};
use super::engine::attempts;
use super::formula::Part;
use super::lasso::Lassos;
use super::objective::{axis_of, sign};
use super::system::{Entry, Scratch, System};
use super::valuations::Valuations;
use crate::engine::{ANYWHERE, Objective, Paths, Plan, Quantity, unless_stopped};
use crate::limits::{Control, Stop};
use crate::model::{ClockId, End, Network};
use crate::polyhedra::{Axis, Polyhedron, Region, Row};
use crate::semantics::{Discrete, Failure, finish};

/// The axis of an objective's quantity, which is negated for an infimum.
pub const VALUE: Axis = Axis::new(1 << 21);

/// How long a search that was cut off may take to tell what is final.
const GRACE: Duration = Duration::from_secs(2);

/// What a search has found for the one objective, or the paths, of its task.
pub struct Collected {
    /// The values for which a state or a path exists. With a quantity, each part has the further
    /// axis [`VALUE`], and holds all points below its own.
    pub found: Region,
    /// The values for which more may exist, with the reason.
    pub open: Region,
    pub stopped: Option<Stop>,
}

/// The axis of a parameter, or of a clock that starts anywhere.
pub fn axis_of_clock(clock: ClockId) -> Axis {
    Role::Value.of(clock)
}

fn axes_of(clocks: &[ClockId]) -> Vec<Axis> {
    clocks.iter().copied().map(axis_of_clock).collect()
}

/// Each parameter, with two numbers that it stays between.
pub(super) fn ranges(network: &Network) -> Result<Vec<(ClockId, [i64; 2])>, Failure> {
    let outset = &network.outset;
    let all = Polyhedron::universe(&axes_of(&outset.unknowns()))?;
    let all = all.intersect(&restrictions(outset))?;
    let end = |clock, sign: i64| {
        let most = all.as_ref()?.supremum(&Row::new([(axis_of_clock(clock), sign)], 0))?.value;
        (-&most).rounded_down(1).numerator().small().map(|it| -sign * it)
    };
    let range = |&it| (it, [end(it, -1).unwrap_or(i64::MIN), end(it, 1).unwrap_or(i64::MAX)]);
    Ok(outset.parameters.iter().map(range).collect())
}

/// The values of the parameters and the open clocks that the network can start with, if any.
pub fn starts(plan: &Plan) -> Result<Option<Polyhedron>, Failure> {
    let outset = &plan.network.outset;
    let kept = axes_of(&outset.unknowns());
    attempts(plan, |system| {
        let Scratch { mut evaluator, mut target, .. } = system.scratch();
        let Some(initial) = system.product.initials()?.next() else { return Ok(None) };
        let entry: Option<Entry<Polyhedron>> =
            system.begin(initial, &mut evaluator, &mut target)?;
        Ok(entry.map(|it| it.set.projected(&kept)).transpose()?)
    })
}

/// Searches the values in `range` that are not `settled`.
pub fn collect(plan: &Plan, range: &Polyhedron, settled: &Region) -> Result<Collected, Failure> {
    attempts(plan, |system| {
        let mut search = Search {
            system,
            plan,
            range,
            settled: settled.clone(),
            found: Region::default(),
            open: Region::default(),
            nodes: Nodes::new(system, plan),
            lassos: plan.task.paths.map(|it| Lassos::new(system, it)),
            scratch: system.scratch(),
        };
        let mut current = Some(range.clone());
        let stopped = unless_stopped(search.run(&mut current))?.err();
        plan.count(search.nodes.len());
        let control = &plan.control.with_grace_of(GRACE);
        let mut waiting = current.iter().chain(search.nodes.waiting());
        let noted = waiting.try_for_each(|set| match search.open.holds(set) {
            true => Ok(()),
            false => search.open.add(set.clone().projected(range.axes())?, control),
        });
        let open = noted
            .map(|()| search.open)
            .or_else(|_| Region::of([range.clone()], &Control::default()))?;
        let stopped = stopped.or((!open.is_empty()).then_some(Stop::Undecided));
        Ok(Collected { found: search.found, open, stopped })
    })
}

struct Search<'a> {
    system: System<'a>,
    plan: &'a Plan<'a>,
    range: &'a Polyhedron,
    /// The values for which nothing that is yet to be found can change the answer.
    settled: Region,
    found: Region,
    open: Region,
    nodes: Nodes<'a>,
    lassos: Option<Lassos<'a>>,
    scratch: Scratch,
}

impl Search<'_> {
    /// Expands nodes, breadth first. `current` has the values of the one at hand.
    fn run(&mut self, current: &mut Option<Polyhedron>) -> Result<(), Failure> {
        let (system, mut scratch) = (self.system, self.system.scratch());
        let from_outset =
            matches!(self.plan.task.paths, Some(Paths::Maximal { premise: None, .. }));
        finish(system.entries(None, &mut scratch, &mut |state, entry: Entry<Polyhedron>| {
            match from_outset {
                true => Ok(self.find_paths(state, entry.set)?),
                false => Ok(self.nodes.add(None, state, entry, &self.settled)?),
            }
        }))?;
        while let Some((node, cells, set)) = self.nodes.pop() {
            *current = Some(set.clone());
            let Some(set) = self.settled.trim(set)? else { continue };
            let mut state = Discrete { cells, ..Discrete::default() };
            system.product.complete(&mut state, &mut scratch.evaluator)?;
            if self.visit(&state, &set)? {
                finish(system.entries(Some((&state, &set)), &mut scratch, &mut |state, entry| {
                    Ok(self.nodes.add(Some(node), state, entry, &self.settled)?)
                }))?;
            }
        }
        *current = None;
        Ok(())
    }

    /// Notes what a node has, and says whether its successors can have more.
    fn visit(&mut self, state: &Discrete, set: &Polyhedron) -> Result<bool, Failure> {
        let Self { system, plan, .. } = *self;
        let formula = match (plan.task.objectives.first(), plan.task.paths) {
            _ if !state.running => return Ok(true),
            (Some(it), _) if it.among.admits(state.arrived) => it.among.formula(),
            (None, Some(Paths::Maximal { premise, .. })) => premise,
            (None, _) if !state.arrived => None,
            _ => return Ok(!state.arrived && !self.is_too_late(set)),
        };
        for Part { set, .. } in
            system.satisfy(state, set, formula.unwrap_or(&ANYWHERE), &mut self.scratch)?
        {
            match plan.task.objectives.first() {
                Some(objective) => self.note(objective, state, set.into_owned())?,
                None => self.find_paths(state, set.into_owned())?,
            }
        }
        Ok(!state.arrived && !self.settled.holds(set) && !self.is_too_late(set))
    }

    /// Whether the least δ is sought, and as small a one is known for all values of the set.
    fn is_too_late(&self, set: &Polyhedron) -> bool {
        let is_earliest =
            |it: &Objective| it.end == End::Inf && matches!(it.quantity, Quantity::Elapsed);
        let may_be =
            self.plan.task.objectives.iter().any(is_earliest) && !self.system.may_fall(DELTA);
        may_be && has(set.axes(), DELTA) && !self.found.is_empty() && {
            let mut set = set.clone();
            set.define(VALUE, &Row::along(DELTA).negated());
            self.found.holds(&set)
        }
    }

    fn note(
        &mut self,
        objective: &Objective,
        state: &Discrete,
        mut set: Polyhedron,
    ) -> Result<(), Failure> {
        let (control, sign) = (self.system.control, sign(objective.end));
        let value = match objective.quantity {
            Quantity::Presence => return self.settle(set),
            Quantity::Integer(expr) => Row::new(
                [],
                sign * i64::from(self.scratch.evaluator.machine.value(expr, &state.cells, &[])?),
            ),
            quantity => {
                Row::new([(axis_of(quantity, set.axes()).ok_or(Failure::Internal)?, sign)], 0)
            }
        };
        set.define(VALUE, &value);
        if !self.found.holds(&set) {
            let mut shadow = set.projected(&[self.range.axes(), &[VALUE]].concat())?;
            shadow.extend_along(&Row::along(VALUE).negated())?;
            let is_endless = shadow.constraints().iter().all(|it| it.form.get(VALUE).is_none());
            self.found.add(shadow.clone(), control)?;
            if is_endless {
                self.settled.add(shadow.projected(self.range.axes())?, control)?;
            }
        }
        Ok(())
    }

    /// Notes that what is looked for exists for the values of a set.
    fn settle(&mut self, set: Polyhedron) -> Result<(), Failure> {
        let shadow = set.projected(self.range.axes())?;
        self.found.add(shadow.clone(), self.system.control)?;
        Ok(self.settled.add(shadow, self.system.control)?)
    }

    /// Looks for a path from a set, again and again for the values that have none yet.
    fn find_paths(&mut self, state: &Discrete, set: Polyhedron) -> Result<(), Failure> {
        let (system, paths) = (self.system, self.plan.task.paths.ok_or(Failure::Internal)?);
        let mut rest = self.settled.outside(set, system.control)?;
        while let Some(part) = rest.pop() {
            let lassos = self.lassos.get_or_insert_with(|| Lassos::new(system, paths));
            let path = lassos.find(state, Entry::at(part.clone()))?;
            // What it has passed over is of no use to later searches.
            let is_undecided = self.lassos.take_if(|it| it.undecided().is_some()).is_some();
            match path {
                Some((operations, _)) => {
                    self.settle(
                        part.clone()
                            .after(&operations, system.control)?
                            .ok_or(Failure::Internal)?,
                    )?;
                    rest.extend(self.settled.outside(part, system.control)?);
                }
                None if is_undecided => {
                    self.open.add(part.projected(self.range.axes())?, system.control)?
                }
                None => {}
            }
        }
        Ok(())
    }
}
