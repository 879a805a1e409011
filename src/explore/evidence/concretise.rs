//! Follows steps without extrapolation, and gathers what they ask of the time stamps.

use super::schedule::{Gap, Schedule};
use crate::dbm::{Star, Zone};
use crate::engine::{Summand, Term};
use crate::limits::{Control, Meter};
use crate::model::{ClockId, End, Formula, LocationId, Permutation, Relation};
use crate::semantics::{
    Atom, Failure, Firing, Initial, Names, Product, Run, Scratch, State, Step, Time, TimedStep,
    ZoneSystem, period,
};

/// The memory that a constraint or a step takes by the time that the run has been solved for.
const BYTES_PER_ITEM: usize = 160;

/// A clock's value is the time since `stamp`, plus `offset`.
#[derive(Clone, Copy, Default)]
struct Anchor {
    stamp: usize,
    offset: i64,
}

/// The limit on the opposite difference that keeps one at its extreme, or less than 1 away from a
/// strict one.
fn near(extreme: Star) -> Option<Star> {
    let limit = extreme.limit()?;
    Some(if extreme.is_strict() { Star::below(1 - limit) } else { Star::at_most(-limit) })
}

/// Makes a concrete run of a symbolic path. Everything happens at the newest time stamp, and
/// waiting makes a new one.
pub struct Concretiser<'a> {
    pub product: Product<'a>,
    /// Its zone has exactly the clock values that the path can have now.
    pub state: State<i64>,
    pub scratch: Scratch<i64>,
    meter: Meter,
    schedule: Schedule,
    anchors: Vec<Anchor>,
    delta: Anchor,
    initial: Vec<LocationId>,
    fired: Vec<(usize, Vec<Firing>)>,
    /// The renamings of symmetry, each with the number of steps before it. The state and the run
    /// name the processes as they are after the last.
    renamings: Vec<(usize, Permutation)>,
    measured_from: usize,
}

impl<'a> Concretiser<'a> {
    /// At time 0 in an initial state.
    pub fn new(
        product: Product<'a>,
        initial: &Initial,
        control: &Control,
    ) -> Result<Self, Failure> {
        let mut scratch = Scratch::new(control);
        if !ZoneSystem(product).begin(initial, &mut scratch.target)? {
            return Err(Failure::Internal);
        }
        let at_start = |offset: i64| Anchor { stamp: 0, offset };
        let delta = at_start(product.start_value(&scratch.target.evaluator));
        Ok(Self {
            product,
            state: scratch.target.state.clone(),
            scratch,
            meter: control.meter(),
            schedule: Schedule { stamps: 1, gaps: Vec::new() },
            anchors: product.network.clocks.iter().map(|it| at_start(it.initial.into())).collect(),
            delta,
            initial: initial.locations.clone(),
            fired: Vec::new(),
            renamings: Vec::new(),
            measured_from: 0,
        })
    }

    /// After these steps, with a wait before each and at the end.
    pub fn along<'s>(
        product: Product<'a>,
        initial: &Initial,
        steps: impl IntoIterator<Item = &'s Step>,
        control: &Control,
    ) -> Result<Self, Failure> {
        let mut run = Self::new(product, initial, control)?;
        run.wait();
        run.follow(steps)?;
        Ok(run)
    }

    /// Takes these steps, with a wait after each.
    pub fn follow<'s>(&mut self, steps: impl IntoIterator<Item = &'s Step>) -> Result<(), Failure> {
        steps.into_iter().try_for_each(|step| self.fire(step).map(|()| self.wait()))
    }

    /// The number of steps taken.
    pub fn steps(&self) -> usize {
        self.fired.len()
    }

    fn now(&self) -> Anchor {
        Anchor { stamp: self.schedule.stamps - 1, offset: 0 }
    }

    /// Asks that the clock at `plus` minus the clock at `minus` is within the limit.
    fn demand(&mut self, plus: Anchor, minus: Anchor, limit: Star, atom: Option<Atom>) {
        let limit = limit + Star::at_most(minus.offset - plus.offset);
        let renamings = self.renamings.len();
        self.schedule.gaps.push(Gap {
            plus: minus.stamp,
            minus: plus.stamp,
            limit,
            atom,
            renamings,
        });
    }

    fn demand_atom(&mut self, atom: Atom) {
        let (clock, now) = (self.anchors[atom.clock.index()], self.now());
        let (plus, minus) = if atom.relation.is_upper() { (clock, now) } else { (now, clock) };
        self.demand(plus, minus, atom.entry(), Some(atom));
    }

    fn demand_invariant(&mut self, upper: bool) {
        for index in 0..self.state.discrete.invariant.len() {
            let atom = self.state.discrete.invariant[index];
            if atom.relation.is_upper() == upper {
                self.demand_atom(atom);
            }
        }
    }

    /// Lets time pass, as far as the state allows.
    pub fn wait(&mut self) {
        if !self.state.discrete.frozen {
            let before = self.now();
            self.schedule.stamps += 1;
            self.demand(self.now(), before, Star::ZERO, None);
            self.demand_invariant(true);
            self.state.discrete.wait(&mut self.state.zone);
        }
    }

    /// Asks that the clocks are in the box now.
    pub fn hold(&mut self, atoms: &[Atom]) -> Result<(), Failure> {
        atoms.iter().for_each(|&atom| self.demand_atom(atom));
        self.state
            .discrete
            .restrict(&mut self.state.zone, atoms)
            .then_some(())
            .ok_or(Failure::Internal)
    }

    /// Takes a step now.
    pub fn fire(&mut self, step: &Step) -> Result<(), Failure> {
        self.meter.hold((self.schedule.gaps.len() + self.fired.len()) * BYTES_PER_ITEM)?;
        let guard = ZoneSystem(self.product).take(&self.state, step, &mut self.scratch, &mut ())?;
        if !self.scratch.target.admit(false) {
            return Err(Failure::Internal);
        }
        guard.into_iter().for_each(|atom| self.demand_atom(atom));
        let now = self.now();
        for set in &self.scratch.target.evaluator.effects.clocks {
            let from = set.source.map_or(now, |source| self.anchors[source.index()]);
            let offset = from.offset + i64::from(set.value);
            self.anchors[set.clock.index()] = Anchor { offset, ..from };
        }
        std::mem::swap(&mut self.state, &mut self.scratch.target.state);
        self.demand_invariant(false);
        self.demand_invariant(true);
        self.fired.push((now.stamp, step.firings.clone()));
        if step.starts {
            self.delta =
                Anchor { offset: self.product.start_value(&self.scratch.target.evaluator), ..now };
            self.measured_from = self.fired.len();
        }
        step.renaming.iter().try_for_each(|renaming| self.rename(renaming))
    }

    fn rename(&mut self, renaming: &Permutation) -> Result<(), Failure> {
        let group = self.product.rules.setup.symmetry.as_ref().ok_or(Failure::Internal)?;
        self.scratch.target.sorter.get_or_insert_default().rename(group, renaming, &mut self.state);
        self.product.complete(&mut self.state.discrete, &mut self.scratch.target.evaluator)?;
        for (clock, anchor) in (0..).map(ClockId).zip(self.anchors.clone()) {
            self.anchors[group.clock(renaming, clock).index()] = anchor;
        }
        self.renamings.push((self.fired.len(), renaming.clone()));
        Ok(())
    }

    fn names(&self) -> Names<'_> {
        Names::new(self.product.network, self.renamings.iter().map(|it| &it.1))
    }

    /// The parts of the zone that satisfy the formula.
    pub fn satisfying(&mut self, formula: Option<&Formula>) -> Result<Vec<Zone<i64>>, Failure> {
        match formula {
            Some(formula) => self.product.satisfy(&self.state, formula, &mut self.scratch),
            None => Ok(vec![self.state.zone.clone()]),
        }
    }

    /// Asks that the clocks are now in this zone too.
    pub fn confine(&mut self, part: &Zone<i64>) -> Result<(), Failure> {
        for constraint in part.constraints() {
            if !self.state.zone.implies(constraint) {
                if !self.state.zone.constrain(constraint) {
                    return Err(Failure::Internal);
                }
                let (plus, minus) = (constraint.plus, constraint.minus);
                let atom = self.clock_at(plus).xor(self.clock_at(minus)).and_then(|clock| {
                    let value = i32::try_from(constraint.limit.limit()?.abs()).ok()?;
                    let strict = constraint.limit.is_strict();
                    let upper = if strict { Relation::Below } else { Relation::AtMost };
                    let lower = if strict { Relation::Above } else { Relation::AtLeast };
                    let relation = if minus == 0 { upper } else { lower };
                    Some(Atom { clock, relation, value, origin: Atom::ASKED })
                });
                self.demand(self.anchor_at(plus), self.anchor_at(minus), constraint.limit, atom);
            }
        }
        Ok(())
    }

    /// The clock of a row of the zone. Row 0 has none.
    fn clock_at(&self, row: usize) -> Option<ClockId> {
        row.checked_sub(1).map(|it| self.state.discrete.clocks.ids()[it])
    }

    fn anchor_at(&self, row: usize) -> Anchor {
        self.clock_at(row).map_or(self.now(), |it| self.anchors[it.index()])
    }

    /// Asks that `δ − 0` (for `End::Sup`) or `0 − δ` is now within the limit.
    pub fn limit_delta(&mut self, end: End, limit: Star) {
        let (plus, minus) = (self.delta, self.now());
        let (plus, minus) = if end == End::Sup { (plus, minus) } else { (minus, plus) };
        self.demand(plus, minus, limit, None);
    }

    /// Asks that δ is now at its extreme, given as in [`Self::limit_delta`], or less than 1 away
    /// from it if that is strict.
    pub fn approach(&mut self, end: End, extreme: Star) {
        if let Some(near) = near(extreme) {
            self.limit_delta(if end == End::Sup { End::Inf } else { End::Sup }, near);
        }
    }

    /// Asks the same of an entry of δ's row, unless that is ∞.
    pub fn approach_row(&mut self, entry: usize) {
        if let Some(near) = near(self.state.zone.row()[entry]) {
            self.demand(self.anchor_at(entry), self.delta, near, None);
        }
    }

    /// The clock bounds along the path that add up to δ's present supremum or infimum.
    pub fn terms(&self, end: End) -> Result<Vec<Term>, Failure> {
        let (rules, names) = (self.product.rules, self.names());
        let (start, now) = (self.delta.stamp, self.now().stamp);
        let (plus, minus, sign) = if end == End::Sup { (now, start, 1) } else { (start, now, -1) };
        let gaps = self.schedule.tightest(plus, minus, self.meter.control())?.unwrap_or_default();
        let terms = gaps.into_iter().filter_map(|gap| {
            let (atom, stamp) = (gap.atom?, gap.plus.max(gap.minus));
            let origin = rules.provenance(atom.origin);
            Some(Term {
                step: self.fired.partition_point(|fired| fired.0 < stamp),
                process: origin.map(|origin| names.process(gap.renamings, origin.process)),
                invariant: origin.is_some_and(|origin| origin.invariant),
                span: origin.map(|origin| origin.span),
                item: Summand::Bound(Atom {
                    clock: names.clock(gap.renamings, atom.clock),
                    ..atom
                }),
                amount: i128::from(sign * gap.limit.limit()?).into(),
            })
        });
        let mut terms: Vec<Term> = terms.collect();
        if self.delta.offset != 0 {
            terms.push(Term {
                step: self.measured_from.saturating_sub(1),
                process: None,
                invariant: false,
                span: None,
                item: Summand::Start,
                amount: i128::from(self.delta.offset).into(),
            });
        }
        terms.sort_by_key(|term| term.step);
        Ok(terms)
    }

    /// The run so far and one `lap`, as a lasso. It solves for more laps than it shows, so that
    /// the shown one can be followed by others.
    pub fn lasso(mut self, lap: impl Fn(&mut Self) -> Result<(), Failure>) -> Result<Run, Failure> {
        let lap = |run: &mut Self| {
            let renamed = run.renamings.len();
            lap(run)?;
            (1..period(run.renamings[renamed..].iter().map(|it| &it.1))).try_for_each(|_| lap(run))
        };
        let mut start = self.steps();
        (0..4).try_for_each(|_| lap(&mut self))?;
        let (mut run, length) = (self.run()?, (self.steps() - start) / 4);
        // The first lap has the wait on the way in. If no other waits, that is no part of the cycle.
        let waits = |from: usize| {
            run.steps[from..from + length].iter().any(|it| it.delay > Time::default())
        };
        if waits(start) && !waits(start + length) {
            start += length;
        }
        run.steps.truncate(start + length);
        Ok(Run { loop_from: Some(start), ..run })
    }

    /// The earliest concrete run that meets everything asked so far.
    pub fn run(&self) -> Result<Run, Failure> {
        let stamps = self.schedule.solve(self.meter.control())?.ok_or(Failure::Internal)?;
        let mut last = Time::default();
        let mut until = |stamp: usize| stamps[stamp] - std::mem::replace(&mut last, stamps[stamp]);
        let (mut steps, names) = (Vec::with_capacity(self.fired.len() + 1), self.names());
        for (index, (stamp, firings)) in self.fired.iter().enumerate() {
            let renamings = self.renamings.partition_point(|it| it.0 <= index);
            steps.push(TimedStep {
                delay: until(*stamp),
                firings: names.firings(renamings, firings)?,
            });
        }
        let delay = until(self.now().stamp);
        if delay > Time::default() {
            steps.push(TimedStep { delay, firings: Vec::new() });
        }
        let (initial, measured_from) = (self.initial.clone(), self.measured_from);
        Ok(Run { initial, steps, measured_from, ..Run::default() })
    }
}
