//! Cuts a transition that sets clocks into pieces, each of which decides every live comparison.

use super::{Comparison, Diagonals, Tracked};
use crate::limits::Control;
use crate::model::{ClockId, Relation};
use crate::semantics::atom::tighten;
use crate::semantics::transitions::Context;
use crate::semantics::{
    Atom, Evaluator, Failure, Flow, Limit, Refinement, Transition, is_satisfiable,
};

/// A difference of which the last updates set one side.
#[derive(Clone, Copy)]
struct Open {
    number: u32,
    /// The clock that was not set.
    clock: ClockId,
    /// What the other side was set to.
    value: i64,
}

impl Tracked {
    /// Where the comparison will hold for the limit with this rank, as a bound before the step.
    fn condition(&self, open: Open, rank: usize) -> Result<Atom, Failure> {
        let (Comparison { plus, strict, .. }, limit) =
            (self.comparison, i64::from(self.limits.get(rank)));
        let (relation, value) = match (open.clock == plus, strict) {
            (true, true) => (Relation::Below, limit + open.value),
            (true, false) => (Relation::AtMost, limit + open.value),
            (false, true) => (Relation::Above, open.value - limit),
            (false, false) => (Relation::AtLeast, open.value - limit),
        };
        Limit::ClockConstant.check(value.max(0) as usize)?;
        Ok(Atom { clock: open.clock, relation, value: value.max(-1) as i32, origin: self.origin })
    }

    /// Its cell for a difference of half `doubled`. An odd number stands for a value between two
    /// integers.
    fn place(&self, doubled: i64) -> i32 {
        self.limits.below((doubled + i64::from(self.comparison.strict) + 1).div_euclid(2)) as i32
    }
}

/// Twice the least value that a box allows a clock, and one more if it is excluded.
fn doubled_least(guard: &[Atom], clock: ClockId) -> i64 {
    let lower = guard.iter().filter(|atom| atom.clock == clock && !atom.relation.is_upper());
    lower
        .map(|atom| 2 * i64::from(atom.value) + i64::from(atom.relation.is_strict()))
        .fold(0, i64::max)
}

impl Diagonals {
    /// Appends the hidden cells to those of an initial state.
    pub(in crate::semantics) fn begin(
        &self,
        evaluator: &mut Evaluator,
        cells: &mut Vec<i32>,
    ) -> Result<(), Failure> {
        self.failure.clone().map_or(Ok(()), Err)?;
        self.mark_live(cells, &mut evaluator.live);
        let doubled = |clock| 2 * evaluator.value_of(clock).1;
        let place =
            |it: &Tracked| it.place(doubled(it.comparison.plus) - doubled(it.comparison.minus));
        let tracked = self.tracked.iter().zip(&evaluator.live);
        cells.extend(tracked.map(|(it, &live)| if live { place(it) } else { 0 }));
        Ok(())
    }

    /// Brings the hidden cells up to date after the last updates. Their guard is that of a piece,
    /// so any one of its points tells the new places.
    pub(in crate::semantics) fn follow(
        &self,
        guard: &[Atom],
        evaluator: &mut Evaluator,
        cells: &mut [i32],
    ) {
        self.mark_live(cells, &mut evaluator.live);
        let hidden = &mut cells[self.first_cell..];
        let doubled = |clock| match evaluator.value_of(clock) {
            (None, value) => 2 * value,
            _ => doubled_least(guard, clock),
        };
        for set in &evaluator.effects.clocks {
            for &number in &self.by_clock[set.clock.index()] {
                let tracked = &self.tracked[number as usize];
                let Comparison { plus, minus, .. } = tracked.comparison;
                hidden[number as usize] = tracked.place(doubled(plus) - doubled(minus));
            }
        }
        hidden.iter_mut().zip(&evaluator.live).filter(|(_, live)| !**live).for_each(|it| *it.0 = 0);
    }
}

/// The buffers for splitting.
pub(in crate::semantics) struct Splitter {
    evaluator: Evaluator,
    target: Vec<i32>,
    open: Vec<Open>,
    /// The transition's guard, and then the bounds of the piece at hand.
    guard: Vec<Atom>,
    shown: Vec<Atom>,
}

impl Splitter {
    pub fn new(control: &Control) -> Self {
        let evaluator = Evaluator::new(control);
        Self {
            evaluator,
            target: Vec::new(),
            open: Vec::new(),
            guard: Vec::new(),
            shown: Vec::new(),
        }
    }

    /// Shows the pieces of a transition.
    pub fn split(
        &mut self,
        context: &Context,
        whole: &Transition,
        emit: &mut dyn FnMut(&Transition) -> Flow,
    ) -> Flow {
        let (product, diagonals) = (context.product, &context.product.rules.diagonals);
        let Self { evaluator, target, open, .. } = self;
        let edges = whole
            .firings
            .iter()
            .map(|it| &product.network.processes[it.process.index()].edges[it.edge.index()]);
        if edges
            .clone()
            .flat_map(|edge| &edge.update.may_set)
            .all(|it| diagonals.by_clock[it.index()].is_empty())
        {
            return emit(whole);
        }
        match product.run_updates(context.cells, whole.firings, evaluator, target) {
            // The error is raised if the transition is taken.
            Err(Failure::Fault(_)) => return emit(whole),
            other => other?,
        }
        diagonals.mark_live(target, &mut evaluator.live);
        open.clear();
        for set in &evaluator.effects.clocks {
            for &number in diagonals.by_clock[set.clock.index()]
                .iter()
                .filter(|&&it| evaluator.live[it as usize])
            {
                let Comparison { plus, minus, .. } = diagonals.tracked[number as usize].comparison;
                if let (Some(clock), _) =
                    evaluator.value_of(if set.clock == plus { minus } else { plus })
                {
                    let value = evaluator.value_of(set.clock).1;
                    for edge in edges.clone().filter(|it| it.update.may_set.contains(&set.clock)) {
                        let value = value.min(edge.update.ceiling.into()) as i32;
                        if value > product.rules.setup.largest_assigned(edge) {
                            return Err(Refinement::Limit(edge.span, value).into());
                        }
                    }
                    open.push(Open { number, clock, value });
                }
            }
        }
        open.sort_unstable_by_key(|it| it.number);
        open.dedup_by_key(|it| it.number);
        whole.guard.clone_into(&mut self.guard);
        self.decide(context, 0, whole, emit)
    }

    /// Shows the pieces of `piece`, which decides the open differences before `next`.
    fn decide(
        &mut self,
        context: &Context,
        next: usize,
        piece: &Transition,
        emit: &mut dyn FnMut(&Transition) -> Flow,
    ) -> Flow {
        if let Some(open) = self.open.get(next) {
            let last = context.product.rules.diagonals.tracked[open.number as usize].limits.count();
            return self.bisect(context, next, (0, last), piece, emit);
        }
        self.guard.clone_into(&mut self.shown);
        tighten(&mut self.shown, piece.guard.len());
        emit(&Transition { guard: &self.shown, ..*piece })
    }

    /// The same where the next difference has a place from `low` to `high`. Bisection finds the few
    /// places that the clock values meet among very many.
    fn bisect(
        &mut self,
        context: &Context,
        next: usize,
        (low, high): (usize, usize),
        piece: &Transition,
        emit: &mut dyn FnMut(&Transition) -> Flow,
    ) -> Flow {
        self.evaluator.control().check()?;
        let open = self.open[next];
        let tracked = &context.product.rules.diagonals.tracked[open.number as usize];
        if low == high {
            // With an odd radix, a number that wraps still depends on every digit.
            let number = piece.piece.wrapping_add(piece.pieces.wrapping_mul(low as u64));
            let pieces = piece.pieces.wrapping_mul((tracked.limits.count() as u64 + 1) | 1);
            return self.decide(
                context,
                next + 1,
                &Transition { piece: number, pieces, ..*piece },
                emit,
            );
        }
        let middle = low.midpoint(high);
        let holds = tracked.condition(open, middle)?;
        let sides = [(holds, (low, middle)), (holds.negated(), (middle + 1, high))];
        let possible = sides.map(|(atom, _)| self.allows(atom));
        for ((atom, places), _) in sides.into_iter().zip(possible).filter(|(_, possible)| *possible)
        {
            let before = self.guard.len();
            self.guard.extend((possible == [true; 2]).then_some(atom));
            if self.guard.len() == before || context.keeps(&self.guard) {
                self.bisect(context, next, places, piece, emit)?;
            }
            self.guard.truncate(before);
        }
        Ok(())
    }

    /// Whether the box so far has a point that satisfies the atom.
    fn allows(&self, atom: Atom) -> bool {
        let mut others = self.guard.iter().filter(|it| it.clock == atom.clock);
        atom.settled().unwrap_or_else(|| others.all(|&other| is_satisfiable(&[atom, other])))
    }
}
