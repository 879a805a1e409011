//! The target of one step: its discrete state under every method, and its zone under `exact`.

use super::moves::Scene;
use super::{Atom, Failure, Firing, Method, Stage, Start, Stepper, Watcher};
use crate::dbm::{Matrix, Origin, Width};
use crate::model::{ClockId, ClockSet};

impl<W: Width> Stepper<'_, W> {
    /// Computes the successor that the method stores. `false` if there is none.
    #[inline]
    pub fn take(&mut self, ordinal: usize, watcher: &mut impl Watcher) -> Result<bool, Failure> {
        if self.rules.setup.method == Method::Exact {
            Ok(self.fire(ordinal, watcher)? && self.settle(watcher))
        } else {
            Ok(self.update(ordinal)? && self.eight_steps(ordinal, watcher))
        }
    }

    /// The first half of an `exact` step: the guard, the updates, and the lower bounds of the
    /// target's invariants.
    #[inline]
    pub fn fire(&mut self, ordinal: usize, watcher: &mut impl Watcher) -> Result<bool, Failure> {
        if !self.update(ordinal)? {
            return Ok(false);
        }
        let (index, starts) = self.split(ordinal);
        let (frame, mut guarded) = (&self.source_frame, &self.source);
        let guard = &self.moves.atoms[self.moves.list[index].guard.clone()];
        if !guard.iter().all(|&atom| self.source.implies(frame.constraint(atom))) {
            self.guarded.clone_from(&self.source);
            if !frame.restrict(&mut self.guarded, guard) {
                return Ok(false);
            }
            guarded = &self.guarded;
        }
        watcher.see(Stage::Guard, || Matrix::of(guarded));
        self.zone.gather(guarded, &self.origins);
        if starts {
            self.zone.start_delta(self.start_value());
        }
        watcher.see(Stage::Reset, || Matrix::of(&self.zone));
        let mut lower = self.frame.invariant.iter().filter(|atom| !atom.relation.is_upper());
        Ok(lower.all(|&atom| self.zone.constrain(self.frame.constraint(atom))))
    }

    /// Applies the upper bounds of the target's invariants, after a delay if `wait` and the
    /// state allow one. Whoever satisfies them after a delay also did before it.
    #[inline]
    pub fn admit(&mut self, wait: bool) -> bool {
        self.frame.caps(&mut self.caps);
        self.zone.cap(&self.caps, wait && !self.frame.frozen)
    }

    /// The second half of an `exact` step: invariants, delay, extrapolation and closure.
    #[inline]
    pub(super) fn settle(&mut self, watcher: &mut impl Watcher) -> bool {
        let entered = |delay: bool| {
            let zone = self.frame.within(&self.zone, &self.frame.invariant);
            let mut matrix = Matrix::of(zone.as_ref().unwrap_or(&self.zone));
            if delay && !self.frame.frozen {
                matrix.delay();
            }
            matrix
        };
        watcher.see(Stage::TargetInvariant, || entered(false));
        watcher.see(Stage::Delay, || entered(true));
        if !self.admit(true) {
            return false;
        }
        watcher.see(Stage::Invariant, || Matrix::of(&self.zone));
        watcher.see(Stage::Extrapolate, || {
            let mut matrix = Matrix::of(&self.zone);
            matrix.widen_with_asterisks(self.frame.ceilings());
            matrix
        });
        self.zone.extrapolate(self.frame.ceilings(), &mut self.scratch);
        watcher.see(Stage::Reclose, || Matrix::of(&self.zone));
        true
    }

    /// The discrete half of a step. `false` if the target does not exist for any clock values.
    #[inline]
    fn update(&mut self, ordinal: usize) -> Result<bool, Failure> {
        let (index, starts) = self.split(ordinal);
        self.run_updates(index)?;
        self.taken = Some(ordinal);
        let allowed = match &self.rules.setup.start {
            Start::Outset => true,
            Start::When(trigger) => !starts || (!self.source_triggers && self.holds(trigger)?),
            Start::Assigned(clock) => {
                let assigns = self.effects.clocks.iter().any(|set| set.clock == *clock);
                if self.is_running() { !assigns } else { assigns || !starts }
            }
        };
        if starts {
            self.write(self.cells.len() - 1, 1);
        }
        if !allowed || !self.frame_target()? {
            return Ok(false);
        }
        self.trace_clocks();
        Ok(true)
    }

    /// Runs the updates of a move and changes the locations.
    #[inline]
    pub(super) fn run_updates(&mut self, index: usize) -> Result<(), Failure> {
        self.undo();
        for k in self.moves.list[index].firings.clone() {
            let firing = self.moves.firings[k];
            let edge = &self.network.processes[firing.process.index()].edges[firing.edge.index()];
            edge.bind(firing.choice, &mut self.select);
            self.machine
                .run(&edge.update, &mut self.cells, &self.select, &mut self.effects)
                .map_err(|fault| Failure::Fault(fault, Some(firing)))?;
            self.write(firing.process.index(), edge.target.0 as i32);
        }
        Ok(())
    }

    #[inline]
    fn write(&mut self, cell: usize, value: i32) {
        self.effects.writes.push((cell as u32, std::mem::replace(&mut self.cells[cell], value)));
    }

    /// Goes back from a target to the source.
    #[inline]
    pub(super) fn undo(&mut self) {
        while let Some((cell, before)) = self.effects.writes.pop() {
            self.cells[cell as usize] = before;
        }
        self.effects.clocks.clear();
        self.taken = None;
    }

    /// Reads the frame of the current cells. `false` if an invariant fails whatever the clocks are.
    #[inline]
    pub(super) fn frame_target(&mut self) -> Result<bool, Failure> {
        let rules = self.rules;
        if !self.frame.read_invariants(rules, &mut self.machine, &self.cells)? {
            return Ok(false);
        }
        self.frame.lay_out(rules, &self.cells);
        self.arrived = match &rules.setup.goal {
            Some(goal) => self.is_running() && self.holds(goal)?,
            None => false,
        };
        self.frame.frozen |= self.arrived;
        if rules.has_urgent_channels && !self.frame.frozen {
            self.frame.frozen = self.urgent_sender()?.is_some();
        }
        Ok(true)
    }

    /// The sender of an urgent synchronisation that the current cells enable.
    pub(super) fn urgent_sender(&mut self) -> Result<Option<Firing>, Failure> {
        let (network, rules, state) = (self.network, self.rules, &self.cells[..]);
        let meets = |_: &[Atom]| true;
        let scene = Scene { network, rules, state, meets, prune: false, commit: false };
        self.urgency.urgent_sender(&scene, &mut self.machine)
    }

    /// Finds where each clock of the target gets its value.
    #[inline]
    fn trace_clocks(&mut self) {
        let (source, sets) = (&self.source_frame, &self.effects.clocks);
        // A clock that was inactive has been assigned, or else no zone could be indexed with this.
        let index = |clock| source.index(clock).unwrap_or(usize::from(u16::MAX));
        self.origins.resize(self.frame.dim(), Origin::default());
        for (origin, &clock) in self.origins[1..].iter_mut().zip(self.frame.clocks()) {
            *origin = Origin { index: index(clock), offset: 0 };
        }
        for set in sets {
            if let Some(target) = self.frame.index(set.clock) {
                let (from, offset) = value_of(set.clock, sets);
                self.origins[target] = Origin { index: from.map_or(0, index), offset };
            }
        }
    }

    /// The value that δ has when the last step starts it.
    pub fn start_value(&self) -> i64 {
        match self.rules.setup.start {
            Start::Assigned(clock) => value_of(clock, &self.effects.clocks).1,
            _ => 0,
        }
    }
}

/// A clock's value after the assignments: an old clock, or none, plus an offset.
#[inline]
fn value_of(clock: ClockId, sets: &[ClockSet]) -> (Option<ClockId>, i64) {
    let (mut from, mut offset) = (Some(clock), 0);
    for set in sets.iter().rev() {
        if from == Some(set.clock) {
            (from, offset) = (set.source, offset + i64::from(set.value));
        }
    }
    (from, offset)
}
