//! The product of the zone graph with a formula that a path must stay inside.
//!
//! The formula's clock values are split into disjoint boxes, and a state lies in one box. Time can
//! carry it across the border into the next, which is a transition without edges. Such transitions
//! form no cycle, since a box is convex. One hidden cell says where a state is.

use crate::dbm::{Width, Zone};
use crate::explore::evidence::{Concretiser, Trail};
use crate::limits::Control;
use crate::model::Formula;
use crate::semantics::{
    Atom, Discrete, Emit, Failure, Flow, Halt, Limit, Product, Scratch, Setup, Sorter, State, Step,
    Successor, Target, Transition, TransitionSystem, ZoneSystem, boxes, finish,
};

/// The path has not begun.
const BEFORE: i32 = 0;
/// The path has taken its last step, and only its last delay remains. Only a formula with `deadlock` needs
/// this: every point before a step is live, so `deadlock` matters in the last delay alone.
const LAST_DELAY: i32 = 1;
/// The path is in the first box. The others follow.
const FIRST_BOX: i32 = 2;

/// Paths on which a formula always holds.
#[derive(Clone, Copy)]
pub struct Monitor<'a> {
    /// Its setup comes from [`Monitor::prepare`].
    pub zones: ZoneSystem<'a>,
    /// A path begins at any reachable point that satisfies this, or with `None` at the outset.
    pub premise: Option<&'a Formula>,
    pub inside: &'a Formula,
    /// Whether time may pass on the path.
    pub waits: bool,
}

/// Is shown a successor and, if no step leads to it, the points at which it is entered.
type EmitWithEntry<'e, W> = &'e mut dyn FnMut(&mut Successor<W>, Option<&Zone<W>>) -> Flow;

/// One transition of the monitor, as a [`Concretiser`] follows it.
pub(super) struct Move {
    step: Option<Step>,
    entry: Option<Zone<i64>>,
    /// The box that its target stays in.
    within: Vec<Atom>,
    waits: bool,
}

impl<W: Width> TransitionSystem<W> for Monitor<'_> {
    fn product(&self) -> Product<'_> {
        self.zones.0
    }

    fn initial(&self, scratch: &mut Scratch<W>, emit: Emit<W>) -> Flow {
        self.with_entry(None, scratch, &mut |successor, _| emit(successor))
    }

    fn successors(&self, from: &State<W>, scratch: &mut Scratch<W>, emit: Emit<W>) -> Flow {
        self.with_entry(Some(from), scratch, &mut |successor, _| emit(successor))
    }
}

impl Monitor<'_> {
    /// Adds the hidden cell to a setup, and makes it fine enough for the formulas.
    pub fn prepare(setup: &mut Setup, premise: Option<&Formula>, inside: &Formula) {
        setup.hidden.push(FIRST_BOX + 2 * Limit::FormulaParts.value() as i32);
        for formula in premise.into_iter().chain([inside]) {
            setup.observe(formula);
            setup.two_sided |= formula.mentions_deadlock();
        }
    }

    /// The hidden cell. It is 0 until the path has begun.
    pub fn cell(&self) -> usize {
        self.zones.0.running_cell() + self.zones.0.rules.setup.hidden.len()
    }

    /// Whether the path has begun in this state.
    #[inline]
    pub fn has_begun(&self, state: &Discrete) -> bool {
        state.cells[self.cell()] != BEFORE
    }

    /// Whether the path may stop taking steps in this state.
    #[inline]
    pub(super) fn may_end(&self, state: &Discrete) -> bool {
        match state.cells[self.cell()] {
            BEFORE => false,
            phase => phase == LAST_DELAY || !self.inside.mentions_deadlock(),
        }
    }

    fn boxes<W: Width>(&self, target: &mut Target<W>) -> Result<Vec<Vec<Atom>>, Failure> {
        let control = target.evaluator.control().clone();
        boxes(
            self.zones.0.rules,
            self.inside,
            &mut target.evaluator.machine,
            &target.state.discrete.cells,
            &control,
        )
    }

    fn with_entry<W: Width>(
        &self,
        from: Option<&State<W>>,
        scratch: &mut Scratch<W>,
        emit: EmitWithEntry<W>,
    ) -> Flow {
        let (zones, none) = (self.zones, Transition::default());
        match (from, self.premise) {
            (None, Some(_)) => zones.initial(scratch, &mut |successor| emit(successor, None)),
            (None, None) => zones.0.initials()?.try_for_each(|initial| {
                let target = &mut scratch.target;
                if zones.begin(&initial, target)? {
                    self.enter(target, &none, false, emit)
                } else {
                    Ok(())
                }
            }),
            (Some(from), Some(premise)) if !self.has_begun(&from.discrete) => {
                for zone in zones.0.satisfy(from, premise, scratch)? {
                    scratch.target.state = State { discrete: from.discrete.clone(), zone };
                    let State { discrete, zone } = &mut scratch.target.state;
                    if discrete.confine_to_invariant(zone) {
                        self.enter(&mut scratch.target, &none, true, emit)?;
                    }
                }
                zones.successors(from, scratch, &mut |successor| emit(successor, None))
            }
            (Some(from), _) if from.discrete.cells[self.cell()] == LAST_DELAY => Ok(()),
            (Some(from), _) => {
                if self.waits && !from.discrete.frozen && self.inside.mentions_clocks() {
                    self.cross(from, &mut scratch.target, emit)?;
                }
                let Scratch { listing, target } = scratch;
                zones.transitions(from, listing, &mut |transition| {
                    if !(zones.enter(from, transition, target, &mut ())? && target.admit(false)) {
                        return Ok(());
                    }
                    let entered = finish(self.enter(target, transition, false, emit));
                    // An error in the formula comes after the step.
                    match entered.map_err(|it| it.after(|| vec![transition.step()]))? {
                        true => Err(Halt::Enough),
                        false => Ok(()),
                    }
                })
            }
        }
    }

    /// Shows the target, which is as it is on entry, once for each box that it meets.
    fn enter<W: Width>(
        &self,
        target: &mut Target<W>,
        by: &Transition,
        with_entry: bool,
        emit: EmitWithEntry<W>,
    ) -> Flow {
        let mut phases: Vec<_> = (FIRST_BOX..).zip(self.boxes(target)?).collect();
        phases.extend(self.inside.mentions_deadlock().then_some((LAST_DELAY, Vec::new())));
        let entered = (phases.len() > 1).then(|| target.state.clone());
        for (phase, within) in &phases {
            entered.iter().for_each(|entered| target.state.clone_from(entered));
            let State { discrete, zone } = &mut target.state;
            if discrete.restrict(zone, within) {
                self.stay(target, (*phase, within), by, with_entry, emit)?;
            }
        }
        Ok(())
    }

    /// Shows the target after it has waited inside a box.
    fn stay<W: Width>(
        &self,
        target: &mut Target<W>,
        (phase, within): (i32, &[Atom]),
        by: &Transition,
        with_entry: bool,
        emit: EmitWithEntry<W>,
    ) -> Flow {
        let entry = with_entry.then(|| target.state.zone.clone());
        let admitted = target.admit(self.waits && phase != LAST_DELAY);
        let State { discrete, zone } = &mut target.state;
        if !(admitted && discrete.restrict(zone, within)) {
            return Ok(());
        }
        discrete.cells[self.cell()] = phase;
        target.extrapolate();
        emit(&mut target.successor(by), entry.as_ref())
    }

    /// The border between two boxes belongs to one of them, so there are two ways across.
    fn cross<W: Width>(
        &self,
        from: &State<W>,
        target: &mut Target<W>,
        emit: EmitWithEntry<W>,
    ) -> Flow {
        let closed = |atoms: &[Atom], upper: bool| -> Vec<Atom> {
            let close =
                |it: &Atom| if it.relation.is_upper() == upper { it.weakened() } else { *it };
            atoms.iter().map(close).filter(|atom| atom.settled() != Some(true)).collect()
        };
        target.state.clone_from(from);
        let (all, phase) = (self.boxes(target)?, from.discrete.cells[self.cell()]);
        let own = &all[(phase - FIRST_BOX) as usize][..];
        let ahead = from.discrete.within(&from.zone, own).and_then(|it| from.discrete.ahead(&it));
        let Some(ahead) = ahead else { return Ok(()) };
        for (other, next) in (FIRST_BOX..).zip(&all).filter(|(other, _)| *other != phase) {
            for entry in
                [[own, &closed(next, false)].concat(), [&closed(own, true), &next[..]].concat()]
            {
                if let Some(zone) = from.discrete.within(&ahead, &entry) {
                    target.state = State { discrete: from.discrete.clone(), zone };
                    self.stay(target, (other, next), &Transition::default(), true, emit)?;
                }
            }
        }
        Ok(())
    }

    /// A concretiser at time 0, and the move into each state of a trail.
    pub(super) fn moves<W: Width>(
        &self,
        trail: &Trail,
        control: &Control,
    ) -> Result<(Concretiser<'_>, Vec<Move>), Failure> {
        let (mut scratch, mut from) = (Scratch::<W>::new(control), None::<State<W>>);
        let (mut moves, mut initial, mut meter) = (Vec::new(), None, control.meter());
        let mut sorter = Sorter::default();
        for &ordinal in &trail.ordinals {
            let (mut siblings, mut found) = (0..ordinal, None);
            finish(self.with_entry(from.as_ref(), &mut scratch, &mut |successor, entry| {
                if siblings.next().is_some() {
                    return Ok(());
                }
                let group = self.zones.0.rules.setup.symmetry.as_ref();
                let renaming = group.and_then(|group| sorter.sort(group, successor)).cloned();
                let step = successor.step().map(|step| Step { renaming, ..step });
                found = Some((successor.state.clone(), step, entry.map(Zone::cast)));
                Err(Halt::Enough)
            }))?;
            let (state, step, entry) = found.ok_or(Failure::Internal)?;
            initial.get_or_insert_with(|| self.zones.0.initial_of(&state.discrete.cells));
            scratch.target.state.clone_from(&state);
            let (within, waits) = match state.discrete.cells[self.cell()] {
                BEFORE => (Vec::new(), true),
                LAST_DELAY => (Vec::new(), false),
                phase => (
                    self.boxes(&mut scratch.target)?.swap_remove((phase - FIRST_BOX) as usize),
                    self.waits,
                ),
            };
            moves.push(Move { step, entry, within, waits });
            meter.hold(2 * size_of_val(&moves[..]))?;
            from = Some(state);
        }
        Ok((Concretiser::new(self.zones.0, &initial.ok_or(Failure::Internal)?, control)?, moves))
    }
}

impl Move {
    /// Follows these moves.
    pub fn follow(moves: &[Self], run: &mut Concretiser) -> Result<(), Failure> {
        for taken in moves {
            taken.step.iter().try_for_each(|step| run.fire(step))?;
            match &taken.entry {
                Some(entry) => {
                    run.wait();
                    run.confine(entry)?;
                }
                None => run.hold(&taken.within)?,
            }
            if taken.waits {
                run.wait();
            }
            run.hold(&taken.within)?;
        }
        Ok(())
    }
}
