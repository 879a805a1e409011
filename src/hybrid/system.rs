//! The steps of a network with rates, as linear operations on any kind of set.
//!
//! A step is: guard, assignments, target invariants, a split at each clock's largest constant,
//! delay, and invariants again. Nothing in it loses precision.

use super::axes::{
    DELTA, Role, has, inequalities, is_observer, meaning, prober, reading, restrictions,
};
use super::valuations::{Operation, Valuations};
use crate::dbm::LuBounds;
use crate::limits::Control;
use crate::model::{ChannelId, ClockId, Fall, LocationId};
use crate::polyhedra::{Axis, Inequality, Row};
use crate::semantics::{
    Atom, Discrete, EXACT, Evaluator, Failure, Firing, Flow, Initial, Listing, Product, Refinement,
    Step, Transition,
};

/// A network under one question.
#[derive(Clone, Copy)]
pub struct System<'a> {
    pub product: Product<'a>,
    /// The clocks that `sup` or `inf` asks about, and those that are copied into them, in order.
    pub observed: &'a [ClockId],
    /// Whether δ is measured.
    pub timed: bool,
    /// The cost that δ grows with, instead of time.
    pub measure: Option<ClockId>,
    pub control: &'a Control,
}

/// The buffers of an enumeration.
pub struct Scratch {
    pub listing: Listing,
    pub evaluator: Evaluator,
    pub target: Discrete,
}

/// The identity of a step, which does not depend on the kind of set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Label {
    /// For a step into an initial state, which has no edges: where each process starts.
    pub locations: Vec<LocationId>,
    pub step: Step,
    /// With what priorities add to it.
    pub guard: Vec<Atom>,
    pub channel: Option<ChannelId>,
    /// The observed clocks that it assigns, each with the clock that it copies if it does.
    pub assigned: Vec<(ClockId, Option<ClockId>)>,
    /// The clocks that it takes to be past their largest constants.
    pub beyond: Vec<ClockId>,
}

impl Label {
    /// The clock whose value an observed clock holds after the step. `None` if it is set anew.
    pub fn origin(&self, clock: ClockId) -> Option<ClockId> {
        self.assigned.iter().find(|it| it.0 == clock).map_or(Some(clock), |it| it.1)
    }
}

/// A state as a step enters it, before any delay.
#[derive(Clone)]
pub struct Entry<S> {
    pub label: Label,
    /// They turn the source's set into `set`.
    pub operations: Vec<Operation>,
    pub set: S,
}

/// Is shown each entry, with its discrete state.
pub type Emit<'e, S> = &'e mut dyn FnMut(&Discrete, Entry<S>) -> Flow;

impl System<'_> {
    pub fn scratch(&self) -> Scratch {
        let (listing, evaluator) =
            (Listing::unnumbered(self.control), Evaluator::new(self.control));
        Scratch { listing, evaluator, target: Discrete::default() }
    }

    /// Shows the entries that one step reaches from a state, or with `None` the initial ones.
    pub fn entries<S: Valuations>(
        &self,
        from: Option<(&Discrete, &S)>,
        scratch: &mut Scratch,
        emit: Emit<S>,
    ) -> Flow {
        let Scratch { listing, evaluator, target } = scratch;
        let mut show = |entry: Option<_>, target: &Discrete| match entry {
            Some(entry) => self.split(target, entry, emit),
            None => Ok(()),
        };
        let Some((source, set)) = from else {
            return self
                .product
                .initials()?
                .try_for_each(|it| show(self.begin(it, evaluator, target)?, target));
        };
        self.product.transitions(source, &self.prober(set), listing, &mut |transition| {
            show(self.take((source, set), transition, evaluator, target)?, target)
        })
    }

    /// The entry into an initial state, which it writes to `target`.
    pub fn begin<S: Valuations>(
        &self,
        initial: Initial,
        evaluator: &mut Evaluator,
        target: &mut Discrete,
    ) -> Result<Option<Entry<S>>, Failure> {
        if !self.product.begin(&initial, evaluator, target)? {
            return Ok(None);
        }
        let step = Step { starts: initial.starts, ..Step::default() };
        let label = Label { locations: initial.locations, step, ..Label::default() };
        self.admit(Entry { label, ..Entry::at(S::unit()) }, self.beginning(target), target)
    }

    /// The entry by one transition, whose discrete state it writes to `target`.
    pub fn take<S: Valuations>(
        &self,
        (source, set): (&Discrete, &S),
        transition: &Transition,
        evaluator: &mut Evaluator,
        target: &mut Discrete,
    ) -> Result<Option<Entry<S>>, Failure> {
        let Some(entry) = self.within(Entry::at(set.clone()), transition.guard)? else {
            return Ok(None);
        };
        if !self.product.fire(source, transition, evaluator, target)? {
            return Ok(None);
        }
        let mut assigned: Vec<_> = evaluator.effects.clocks.iter().map(|it| it.clock).collect();
        assigned.sort_unstable();
        assigned.dedup();
        self.demand_positive(&entry.set, &assigned, transition, evaluator)?;
        let mut operations = vec![Operation::Fire(transition.firings.to_vec())];
        self.assign(set.axes(), &assigned, evaluator, target, &mut operations);
        let paid =
            self.measure.filter(|_| has(set.axes(), DELTA)).map(|it| evaluator.value_of(it).1);
        operations.extend(paid.filter(|&it| it != 0).map(|it| Operation::Shift(DELTA, it)));
        if transition.starts {
            operations.push(Operation::Start);
            operations.extend(self.timed.then(|| Operation::Define(DELTA, constant(0))));
        }
        let assigned = assigned.into_iter().filter(|&clock| self.observes(clock));
        let assigned = assigned.map(|clock| (clock, evaluator.value_of(clock).0)).collect();
        let (step, guard, channel) =
            (transition.step(), transition.guard.to_vec(), transition.channel);
        let label = Label { step, guard, channel, assigned, ..Label::default() };
        self.admit(Entry { label, ..entry }, operations, target)
    }

    /// The rate of each axis. `None` where time cannot pass.
    pub fn rates(
        &self,
        state: &Discrete,
        axes: &[Axis],
        evaluator: &mut Evaluator,
    ) -> Result<Option<Row>, Failure> {
        if state.frozen {
            return Ok(None);
        }
        let paces = self.product.network.paces(&mut evaluator.machine, &state.cells)?;
        if paces.all().iter().any(|it| it.rate < 0 && !self.product.rules.sums.is_signed(it.clock))
        {
            return Err(Refinement::Falls.into());
        }
        let pace =
            |clock| if self.product.rules.sums.is_parameter(clock) { 0 } else { paces.of(clock) };
        let rate = |axis| self.clock_of(axis).map_or(1, pace);
        Ok(Some(Row::new(axes.iter().map(|&axis| (axis, rate(axis))), 0)))
    }

    /// The clock that an axis moves with, unless that is time itself.
    pub fn clock_of(&self, axis: Axis) -> Option<ClockId> {
        meaning(axis).map(|it| it.0).or(self.measure)
    }

    /// Whether waiting or a payment may lower an axis, or it may start below 0.
    pub fn may_fall(&self, axis: Axis) -> bool {
        let motion = self.clock_of(axis).map(|it| self.product.network.motion(it));
        motion.is_some_and(|it| it.fall != Fall::Never || it.is_parameter)
    }

    /// What the atoms demand of a set with these axes. `None` if it cannot meet them.
    pub fn inequalities<'a>(
        &self,
        atoms: impl IntoIterator<Item = &'a Atom>,
        axes: &[Axis],
    ) -> Option<Vec<Inequality>> {
        inequalities(&self.product.rules.sums, atoms, axes)
    }

    /// A test of whether the set meets a box.
    pub fn prober<S: Valuations>(&self, set: &S) -> impl Fn(&[Atom]) -> bool {
        prober(&self.product.rules.sums, set)
    }

    /// The part of an entry in a box.
    fn within<S: Valuations>(
        &self,
        entry: Entry<S>,
        atoms: &[Atom],
    ) -> Result<Option<Entry<S>>, Failure> {
        self.inequalities(atoms, entry.set.axes())
            .map_or(Ok(None), |all| entry.cut(all, self.control))
    }

    /// Lets time pass in an entry, as far as the invariants and `within` allow.
    pub fn wait<S: Valuations>(
        &self,
        state: &Discrete,
        mut entry: Entry<S>,
        within: &[Inequality],
        evaluator: &mut Evaluator,
    ) -> Result<Entry<S>, Failure> {
        let Some(rates) = self.rates(state, entry.set.axes(), evaluator)? else { return Ok(entry) };
        let mut limits =
            self.inequalities(&state.invariant, entry.set.axes()).ok_or(Failure::Internal)?;
        limits.extend_from_slice(within);
        limits.retain(|limit| limit.form.dot(&rates).sign().is_lt());
        let delay = [Operation::Wait(rates), Operation::Cut(limits)];
        entry.set = entry.set.after(&delay, self.control)?.ok_or(Failure::Internal)?;
        entry.operations.extend(delay);
        Ok(entry)
    }

    /// The part of an entry in which a clock is past its largest constant, without that clock.
    pub fn beyond<S: Valuations>(
        &self,
        state: &Discrete,
        entry: Entry<S>,
        clock: ClockId,
    ) -> Result<Option<Entry<S>>, Failure> {
        let mut operations = vec![Operation::Cut(vec![exceeds(state, clock)])];
        self.retire(clock, &mut operations);
        let mut entry = entry.then(operations, self.control)?;
        entry.iter_mut().for_each(|entry| entry.label.beyond.push(clock));
        Ok(entry)
    }

    fn observes(&self, clock: ClockId) -> bool {
        self.observed.binary_search(&clock).is_ok()
    }

    /// The axis that a clock gets when it is assigned, if any.
    fn home(&self, state: &Discrete, clock: ClockId) -> Option<Axis> {
        match state.clocks.index(clock) {
            Some(_) => Some(Role::Value.of(clock)),
            None => self.observes(clock).then(|| Role::Observer.of(clock)),
        }
    }

    fn beginning(&self, state: &Discrete) -> Vec<Operation> {
        let outset = &self.product.network.outset;
        let open = outset.unknowns();
        let clocks = (0..).map(ClockId).zip(&self.product.network.clocks);
        let clocks = clocks.filter(|it| !open.contains(&it.0));
        let axes = clocks.filter_map(|(clock, it)| Some((self.home(state, clock)?, it.initial)));
        let axes = (state.running && self.timed).then_some((DELTA, 0)).into_iter().chain(axes);
        let mut operations: Vec<_> =
            axes.map(|(axis, value)| Operation::Define(axis, constant(value.into()))).collect();
        for axis in open.iter().map(|&it| Role::Value.of(it)) {
            let ways = [Row::along(axis), Row::along(axis).negated()].map(Operation::Wait);
            operations.extend([Operation::Define(axis, constant(0))].into_iter().chain(ways));
        }
        operations.extend((!open.is_empty()).then(|| Operation::Cut(restrictions(outset))));
        let inactive = open.into_iter().filter(|&it| state.clocks.index(it).is_none());
        inactive.for_each(|clock| self.retire(clock, &mut operations));
        operations
    }

    /// What the last updates have set a clock to, if that depends on parameters.
    fn term(&self, clock: ClockId, evaluator: &Evaluator) -> Option<Row> {
        let sums = &self.product.rules.sums;
        evaluator.value_of(clock).0.filter(|&it| sums.is_parameter(it))?;
        let (terms, offset) = sums.before(vec![(clock, 1)], &evaluator.effects.clocks);
        Some(Row::new(terms.into_iter().map(|(it, factor)| (Role::Value.of(it), factor)), offset))
    }

    /// Fails if such a term can be below 0.
    fn demand_positive<S: Valuations>(
        &self,
        set: &S,
        assigned: &[ClockId],
        transition: &Transition,
        evaluator: &Evaluator,
    ) -> Result<(), Failure> {
        let network = self.product.network;
        for (clock, term) in assigned.iter().filter_map(|&it| Some((it, self.term(it, evaluator)?)))
        {
            if set.meets(&[Inequality { form: term.negated(), strict: true }])? {
                let sets = |it: &&Firing| it.edge_in(network).update.may_set.contains(&clock);
                let firing = transition.firings.iter().rfind(sets).ok_or(Failure::Internal)?;
                return Err(network.set_below_zero(firing.process, firing.edge, clock).into());
            }
        }
        Ok(())
    }

    /// The way along an axis in which each point simulates those beyond it, if sets are to be
    /// widened that way: a clock that is only bounded from above is at its best when it is least.
    pub fn slack(&self, state: &Discrete, axis: Axis) -> Option<i64> {
        let (clock, _) = meaning(axis).filter(|it| it.1 == Role::Value)?;
        let at = state.clocks.index(clock).filter(|_| self.product.rules.setup.one_sided)?;
        match state.clocks.bounds()[at] {
            _ if self.observes(clock) => None,
            LuBounds { lower: ..0, .. } => Some(1),
            LuBounds { lower: i32::MAX, upper: ..0 } => Some(-1),
            _ => None,
        }
    }

    /// Drops a clock that no guard reads any more. An observed one becomes an observer.
    fn retire(&self, clock: ClockId, operations: &mut Vec<Operation>) {
        let value = Role::Value.of(clock);
        if self.observes(clock) {
            operations.push(Operation::Define(Role::Observer.of(clock), Row::along(value)));
        }
        operations.push(Operation::Forget(value));
    }

    /// Adds the assignments of the last updates, and drops the clocks that are no longer active.
    fn assign(
        &self,
        axes: &[Axis],
        assigned: &[ClockId],
        evaluator: &Evaluator,
        target: &Discrete,
        operations: &mut Vec<Operation>,
    ) {
        let mut definitions = Vec::new();
        for &clock in assigned {
            let Some(home) = self.home(target, clock) else { continue };
            if let Some(term) = self.term(clock, evaluator) {
                definitions.push(Operation::Define(home, term));
                continue;
            }
            match evaluator.value_of(clock) {
                (None, value) => definitions.push(Operation::Define(home, constant(value))),
                (Some(source), offset) => {
                    // The copy of a clock that is past its constants is past its own.
                    let (source, home) = match reading(axes, source) {
                        Some(source) if !is_observer(source) => (source, home),
                        Some(source) if self.observes(clock) => (source, Role::Observer.of(clock)),
                        _ => continue,
                    };
                    let next = Role::Next.of(clock);
                    operations.push(Operation::Define(next, Row::new([(source, 1)], offset)));
                    definitions.push(Operation::Define(home, Row::along(next)));
                    definitions.push(Operation::Forget(next));
                }
            }
        }
        operations
            .extend(assigned.iter().filter_map(|&it| reading(axes, it)).map(Operation::Forget));
        for (clock, role) in axes.iter().filter_map(|&axis| meaning(axis)) {
            let is_inactive = role == Role::Value && target.clocks.index(clock).is_none();
            if is_inactive && assigned.binary_search(&clock).is_err() {
                self.retire(clock, operations);
            }
        }
        operations.append(&mut definitions);
    }

    /// Runs the operations, and keeps what the target's invariants allow.
    fn admit<S: Valuations>(
        &self,
        entry: Entry<S>,
        operations: Vec<Operation>,
        target: &Discrete,
    ) -> Result<Option<Entry<S>>, Failure> {
        let entry = entry.then(operations, self.control)?;
        entry.map_or(Ok(None), |entry| self.within(entry, &target.invariant))
    }

    /// Shows the parts of an entry in which each clock is at most its largest constant, or past it.
    fn split<S: Valuations>(&self, state: &Discrete, entry: Entry<S>, emit: Emit<S>) -> Flow {
        let ranges = entry.set.axes().iter().zip(entry.set.ranges(i64::from(u32::MAX)));
        let may_pass = |(&axis, (_, most)): (&Axis, (i64, i64))| {
            let (clock, _) = meaning(axis).filter(|it| it.1 == Role::Value)?;
            let largest = largest_constant(state, clock);
            (most >= largest && largest < EXACT.upper.into()).then_some(clock)
        };
        let clocks: Vec<ClockId> = ranges.filter_map(may_pass).collect();
        let mut parts = vec![(entry, &clocks[..])];
        while let Some((entry, rest)) = parts.pop() {
            let [clock, rest @ ..] = rest else {
                emit(state, entry)?;
                continue;
            };
            let above = exceeds(state, *clock);
            let is_widened = self.slack(state, Role::Value.of(*clock)).is_some();
            if !entry.set.meets(std::slice::from_ref(&above))?
                || is_widened && entry.set.meets(&[above.negated()])?
            {
                parts.push((entry, rest));
                continue;
            }
            let upper = self.beyond(state, entry.clone(), *clock)?;
            let lower = entry.then(vec![Operation::Cut(vec![above.negated()])], self.control)?;
            parts.extend(upper.into_iter().chain(lower).map(|part| (part, rest)));
        }
        Ok(())
    }
}

impl<S: Valuations> Entry<S> {
    /// A set, as the start of further operations.
    pub fn at(set: S) -> Self {
        Self { label: Label::default(), operations: Vec::new(), set }
    }

    /// The entry after more operations, unless nothing is left.
    pub fn then(
        mut self,
        more: Vec<Operation>,
        control: &Control,
    ) -> Result<Option<Self>, Failure> {
        let Some(set) = self.set.after(&more, control)? else { return Ok(None) };
        self.operations.extend(more);
        Ok(Some(Self { set, ..self }))
    }

    /// Its part that satisfies the inequalities.
    pub fn cut(self, all: Vec<Inequality>, control: &Control) -> Result<Option<Self>, Failure> {
        if all.is_empty() { Ok(Some(self)) } else { self.then(vec![Operation::Cut(all)], control) }
    }
}

fn constant(value: i64) -> Row {
    Row::new([], value)
}

fn largest_constant(state: &Discrete, clock: ClockId) -> i64 {
    state.clocks.index(clock).map_or(-1, |at| state.clocks.bounds()[at].symmetric().upper.into())
}

fn exceeds(state: &Discrete, clock: ClockId) -> Inequality {
    let form = Row::new([(Role::Value.of(clock), 1)], -largest_constant(state, clock));
    Inequality { form, strict: true }
}
