//! Follows steps without extrapolation, and gathers what they ask of the time stamps.

use super::schedule::{Gap, Schedule};
use crate::dbm::{Constraint, Star, Zone};
use crate::explore::{SearchError, Term};
use crate::model::{End, Formula, LocationId, Network, Relation};
use crate::semantics::{Atom, Firing, Frame, Initial, Rules, Run, Step, Stepper, Time, TimedStep};

/// A step of the abstract graph can always be replayed, so this is a fault of ours.
pub fn lost() -> SearchError {
    let text = "internal error: the search's path has no concrete run, so its answer is withheld";
    SearchError::Refused(text.into())
}

/// A clock's value is the time since `stamp`, plus `offset`.
#[derive(Clone, Copy, Default)]
struct Anchor {
    stamp: usize,
    offset: i64,
}

/// A path being replayed. Everything happens at the newest stamp, and waiting makes a new one.
pub struct Replay<'a> {
    pub stepper: Stepper<'a, i64>,
    pub cells: Vec<i32>,
    pub frame: Frame,
    /// Exactly the clock values that the path can have now.
    pub zone: Zone<i64>,
    schedule: Schedule,
    anchors: Vec<Anchor>,
    delta: Anchor,
    initial: Vec<LocationId>,
    fired: Vec<(usize, Vec<Firing>)>,
    measured_from: usize,
}

impl<'a> Replay<'a> {
    /// At time 0 in an initial state.
    pub fn new(
        network: &'a Network,
        rules: &'a Rules,
        initial: &Initial,
    ) -> Result<Self, SearchError> {
        let mut stepper = Stepper::new(network, rules);
        if !stepper.begin(initial)? {
            return Err(lost());
        }
        Ok(Self {
            cells: stepper.cells().to_vec(),
            frame: stepper.frame().clone(),
            zone: stepper.zone().clone(),
            stepper,
            schedule: Schedule { stamps: 1, gaps: Vec::new() },
            anchors: vec![Anchor::default(); network.clocks.len()],
            delta: Anchor::default(),
            initial: initial.locations.clone(),
            fired: Vec::new(),
            measured_from: 0,
        })
    }

    /// After these steps, with a wait before each and at the end.
    pub fn along<'s>(
        network: &'a Network,
        rules: &'a Rules,
        initial: &Initial,
        steps: impl IntoIterator<Item = &'s Step>,
    ) -> Result<Self, SearchError> {
        let mut replay = Self::new(network, rules, initial)?;
        replay.wait();
        replay.follow(steps)?;
        Ok(replay)
    }

    /// Takes these steps, with a wait after each.
    pub fn follow<'s>(
        &mut self,
        steps: impl IntoIterator<Item = &'s Step>,
    ) -> Result<(), SearchError> {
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
        self.schedule.gaps.push(Gap { plus: minus.stamp, minus: plus.stamp, limit, atom });
    }

    fn demand_atom(&mut self, atom: Atom) {
        let (clock, now) = (self.anchors[atom.clock.index()], self.now());
        let (plus, minus) = if atom.relation.is_upper() { (clock, now) } else { (now, clock) };
        self.demand(plus, minus, atom.entry(), Some(atom));
    }

    fn demand_invariant(&mut self, upper: bool) {
        for index in 0..self.frame.invariant().len() {
            let atom = self.frame.invariant()[index];
            if atom.relation.is_upper() == upper {
                self.demand_atom(atom);
            }
        }
    }

    /// Lets time pass, as far as the state allows.
    pub fn wait(&mut self) {
        if !self.frame.is_frozen() {
            let before = self.now();
            self.schedule.stamps += 1;
            self.demand(self.now(), before, Star::ZERO, None);
            self.demand_invariant(true);
            self.frame.wait(&mut self.zone);
        }
    }

    /// Asks that the clocks are in the box now.
    pub fn hold(&mut self, atoms: &[Atom]) -> Result<(), SearchError> {
        atoms.iter().for_each(|&atom| self.demand_atom(atom));
        self.frame.restrict(&mut self.zone, atoms).then_some(()).ok_or_else(lost)
    }

    /// Takes a step now.
    pub fn fire(&mut self, step: &Step) -> Result<(), SearchError> {
        self.stepper.enter(&self.cells, &self.zone)?;
        let ordinal = self.stepper.find(step).ok_or_else(lost)?;
        if !(self.stepper.fire(ordinal, &mut ())? && self.stepper.admit(false)) {
            return Err(lost());
        }
        self.stepper.guard(ordinal).to_vec().into_iter().for_each(|atom| self.demand_atom(atom));
        let now = self.now();
        for set in self.stepper.assignments() {
            let from = set.source.map_or(now, |source| self.anchors[source.index()]);
            let offset = from.offset + i64::from(set.value);
            self.anchors[set.clock.index()] = Anchor { offset, ..from };
        }
        self.stepper.written().for_each(|cell| self.cells[cell] = self.stepper.cells()[cell]);
        self.frame.clone_from(self.stepper.frame());
        self.zone.clone_from(self.stepper.zone());
        self.demand_invariant(false);
        self.demand_invariant(true);
        self.fired.push((now.stamp, step.firings.clone()));
        if step.starts {
            self.delta = Anchor { offset: self.stepper.start_value(), ..now };
            self.measured_from = self.fired.len();
        }
        Ok(())
    }

    /// The parts of the zone that satisfy the formula.
    pub fn satisfying(&mut self, formula: Option<&Formula>) -> Result<Vec<Zone<i64>>, SearchError> {
        match formula {
            Some(formula) => Ok(self.stepper.satisfy(&self.cells, &self.zone, formula)?),
            None => Ok(vec![self.zone.clone()]),
        }
    }

    /// Asks that the clocks are now in this part of the zone.
    pub fn confine(&mut self, part: &Zone<i64>) {
        let dim = part.dim();
        let pairs = (1..dim).flat_map(|i| (1..dim).map(move |j| (i, j)));
        // Bounds on single clocks come first, as they often imply the differences.
        for (plus, minus) in (1..dim).flat_map(|k| [(k, 0), (0, k)]).chain(pairs) {
            let constraint = Constraint { plus, minus, limit: part.dot(plus, minus) };
            if !self.zone.implies(constraint) && self.zone.constrain(constraint) {
                let clock = |k: usize| k.checked_sub(1).map(|k| self.frame.clocks()[k]);
                let anchor = |k: usize| clock(k).map_or(self.now(), |it| self.anchors[it.index()]);
                let atom = clock(plus).xor(clock(minus)).and_then(|clock| {
                    let value = i32::try_from(constraint.limit.limit()?.abs()).ok()?;
                    let strict = constraint.limit.is_strict();
                    let upper = if strict { Relation::Below } else { Relation::AtMost };
                    let lower = if strict { Relation::Above } else { Relation::AtLeast };
                    let relation = if minus == 0 { upper } else { lower };
                    Some(Atom { clock, relation, value, origin: Atom::ASKED })
                });
                self.demand(anchor(plus), anchor(minus), constraint.limit, atom);
            }
        }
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
        if let Some(limit) = extreme.limit() {
            let near =
                if extreme.is_strict() { Star::below(1 - limit) } else { Star::at_most(-limit) };
            self.limit_delta(if end == End::Sup { End::Inf } else { End::Sup }, near);
        }
    }

    /// The clock bounds along the path that add up to δ's present supremum or infimum.
    pub fn terms(&self, end: End) -> Vec<Term> {
        let (network, rules) = (self.stepper.network(), self.stepper.rules());
        let (start, now) = (self.delta.stamp, self.now().stamp);
        let (plus, minus, sign) = if end == End::Sup { (now, start, 1) } else { (start, now, -1) };
        let gaps = self.schedule.tightest(plus, minus).unwrap_or_default();
        let terms = gaps.into_iter().filter_map(|gap| {
            let (atom, stamp) = (gap.atom?, gap.plus.max(gap.minus));
            let origin = rules.provenance(atom.origin);
            Some(Term {
                step: self.fired.partition_point(|fired| fired.0 < stamp),
                process: origin.map(|origin| origin.process),
                invariant: origin.is_some_and(|origin| origin.invariant),
                span: origin.map(|origin| origin.span),
                text: atom.text(network),
                amount: sign * gap.limit.limit()?,
            })
        });
        let mut terms: Vec<Term> = terms.collect();
        if self.delta.offset != 0 {
            terms.push(Term {
                step: self.measured_from - 1,
                process: None,
                invariant: false,
                span: None,
                text: format!("the clock is set to {}", self.delta.offset),
                amount: self.delta.offset,
            });
        }
        terms.sort_by_key(|term| term.step);
        terms
    }

    /// The earliest concrete run that meets everything asked so far.
    pub fn run(&self) -> Result<Run, SearchError> {
        let stamps = self.schedule.solve().ok_or_else(lost)?;
        let mut last = Time::default();
        let mut until = |stamp: usize| stamps[stamp] - std::mem::replace(&mut last, stamps[stamp]);
        let mut steps: Vec<TimedStep> = (self.fired.iter())
            .map(|(stamp, firings)| TimedStep { delay: until(*stamp), firings: firings.clone() })
            .collect();
        let delay = until(self.now().stamp);
        if delay > Time::default() {
            steps.push(TimedStep { delay, firings: Vec::new() });
        }
        let (initial, measured_from) = (self.initial.clone(), self.measured_from);
        Ok(Run { initial, steps, measured_from, loop_from: None })
    }
}
