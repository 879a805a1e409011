//! The one successor function.
//!
//! [`Stepper::enter`] loads a state and lists its steps, and [`Stepper::take`] computes the
//! successor of one. Every buffer is reused, so a successor allocates nothing.

use super::moves::{Moves, Scene};
use super::{Atom, Failure, Firing, Frame, Method, Rules, Stage, Start, Step, Watcher};
use crate::dbm::{Entry, Matrix, Origin, Parts, Scratch, Width, Zone};
use crate::model::{
    ChannelId, ClockId, ClockSet, Effects, Expr, Fault, LocationId, Machine, Network,
};

/// The stable identity of an initial state.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Initial {
    pub locations: Vec<LocationId>,
    /// Whether δ runs from the outset.
    pub starts: bool,
}

/// Computes successors for one [`Rules`].
///
/// Its discrete states have one cell more than the network's, which is 1 once δ runs.
pub struct Stepper<'a, W: Width> {
    pub(super) network: &'a Network,
    pub(super) rules: &'a Rules,
    pub(super) machine: Machine,
    /// The source state, or after a step its target. `effects` leads back.
    pub(super) cells: Vec<i32>,
    pub(super) effects: Effects,
    pub(super) moves: Moves,
    pub(super) urgency: Moves,
    pub(super) source_frame: Frame,
    pub(super) source: Zone<W>,
    pub(super) frame: Frame,
    pub(super) zone: Zone<W>,
    pub(super) origins: Vec<Origin>,
    /// 2 where each move can also start δ, and 1 otherwise.
    variants: usize,
    /// Whether the source satisfies the formula of [`Start::When`].
    source_triggers: bool,
    arrived: bool,
    guarded: Zone<W>,
    caps: Vec<(usize, Entry<W>)>,
    pub(super) select: Vec<i32>,
    scratch: Scratch<W>,
}

impl<'a, W: Width> Stepper<'a, W> {
    /// A stepper with no state loaded.
    pub fn new(network: &'a Network, rules: &'a Rules) -> Self {
        Self {
            network,
            rules,
            machine: Machine::default(),
            cells: network.cells.iter().map(|cell| cell.initial).chain([1]).collect(),
            effects: Effects::default(),
            moves: Moves::default(),
            urgency: Moves::default(),
            source_frame: Frame::new(network.clocks.len()),
            source: Zone::zero(1, Parts::NONE),
            frame: Frame::new(network.clocks.len()),
            zone: Zone::zero(1, Parts::NONE),
            origins: Vec::new(),
            variants: 1,
            source_triggers: false,
            arrived: false,
            guarded: Zone::zero(1, Parts::NONE),
            caps: Vec::new(),
            select: Vec::new(),
            scratch: Scratch::default(),
        }
    }

    /// The network that it steps through.
    pub fn network(&self) -> &'a Network {
        self.network
    }

    /// The rules that it follows.
    pub fn rules(&self) -> &'a Rules {
        self.rules
    }

    /// The number of candidates for an initial state.
    pub fn initial_count(&self) -> Result<usize, Failure> {
        let copies = if matches!(self.rules.setup.start, Start::Outset) { 1 } else { 2 };
        let counts = self.network.processes.iter().map(|process| process.initial.len());
        let count = counts.fold(copies, usize::saturating_mul);
        if count > Failure::MOST_STEPS { Err(Failure::TooManySteps) } else { Ok(count) }
    }

    /// The candidate with this number.
    pub fn initial(&self, mut ordinal: usize) -> Initial {
        let mut pick = |count: usize| {
            let picked = ordinal % count;
            ordinal /= count;
            picked
        };
        let starts = matches!(self.rules.setup.start, Start::Outset) || pick(2) == 1;
        let locations = self.network.processes.iter().map(|it| it.initial[pick(it.initial.len())]);
        Initial { locations: locations.collect(), starts }
    }

    /// Makes an initial state the current target, as it is on entry. `false` if there is none.
    pub fn begin(&mut self, initial: &Initial) -> Result<bool, Failure> {
        self.effects = Effects::default();
        self.cells.clear();
        self.cells.extend(initial.locations.iter().map(|location| location.0 as i32));
        self.cells.extend(self.network.cells[self.cells.len()..].iter().map(|cell| cell.initial));
        self.cells.push(initial.starts.into());
        if let Start::When(trigger) = &self.rules.setup.start
            && initial.starts
            && !self.holds(trigger)?
        {
            return Ok(false);
        }
        if !self.frame_target()? {
            return Ok(false);
        }
        self.zone = Zone::zero(self.frame.dim(), self.rules.setup.parts);
        if !initial.starts {
            self.zone.forget_delta();
        }
        Ok(self.frame.meets(&self.zone, &self.frame.invariant))
    }

    /// Like [`Self::begin`], up to the zone that the method stores.
    pub fn take_initial(&mut self, initial: &Initial) -> Result<bool, Failure> {
        Ok(self.begin(initial)?
            && (self.rules.setup.method != Method::Exact || self.settle(&mut ())))
    }

    /// Loads a source state and lists its steps. `load` writes the state, whose cells are those
    /// of the source before, and then the zone, whose size it is told.
    #[inline]
    pub fn enter_with(
        &mut self,
        cells: impl FnOnce(&mut [i32]),
        zone: impl FnOnce(&mut Zone<W>, usize),
    ) -> Result<(), Failure> {
        self.undo();
        cells(&mut self.cells);
        self.frame_target()?;
        std::mem::swap(&mut self.frame, &mut self.source_frame);
        zone(&mut self.source, self.source_frame.dim());

        let rules = self.rules;
        self.variants = if self.is_running() { 1 } else { 2 };
        if let Start::When(trigger) = &rules.setup.start {
            self.source_triggers = self.holds(trigger)?;
        }
        if self.arrived {
            self.moves.list.clear();
            return Ok(());
        }
        self.list_moves()
    }

    /// Loads a source state and lists its steps.
    pub fn enter(&mut self, cells: &[i32], zone: &Zone<W>) -> Result<(), Failure> {
        self.enter_with(|own| own.copy_from_slice(cells), |own, _| own.clone_from(zone))
    }

    /// Makes the current target the source.
    pub fn advance(&mut self) -> Result<(), Failure> {
        self.effects.writes.clear();
        let zone = self.zone.clone();
        self.enter_with(|_| (), |own, _| *own = zone)
    }

    fn list_moves(&mut self) -> Result<(), Failure> {
        // The paper's zones are stored on entry, so their steps may lie ahead in time.
        let ahead = (self.rules.setup.method != Method::Exact).then(|| self.source_after_delay());
        let (frame, zone) = (&self.source_frame, ahead.as_ref().unwrap_or(&self.source));
        let scene = Scene {
            network: self.network,
            rules: self.rules,
            state: &self.cells,
            meets: |atoms: &[Atom]| frame.meets(zone, atoms),
            // The pieces that priorities cut must not depend on the zone.
            prune: !self.rules.has_priorities,
            commit: true,
        };
        self.moves.collect(&scene, &mut self.machine)?;
        if self.rules.has_priorities {
            self.apply_priorities()?;
            let (zone, atoms) = (ahead.as_ref().unwrap_or(&self.source), &self.moves.atoms);
            self.moves.list.retain(|it| self.source_frame.meets(zone, &atoms[it.guard.clone()]));
        }
        Ok(())
    }

    /// The source zone after all the waiting that its state allows.
    pub fn source_after_delay(&self) -> Zone<W> {
        let mut zone = self.source.clone();
        self.source_frame.wait(&mut zone);
        zone
    }

    /// The number of steps out of the source. Some may turn out to have no successor.
    #[inline]
    pub fn step_count(&self) -> usize {
        self.moves.list.len() * self.variants
    }

    #[inline]
    fn split(&self, ordinal: usize) -> (usize, bool) {
        if self.variants == 1 { (ordinal, false) } else { (ordinal / 2, ordinal % 2 == 1) }
    }

    /// The edges of a step.
    #[inline]
    pub fn firings(&self, ordinal: usize) -> &[Firing] {
        &self.moves.firings[self.moves.list[self.split(ordinal).0].firings.clone()]
    }

    /// The clock bounds that a step needs, those from priorities and absent receivers included.
    #[inline]
    pub fn guard(&self, ordinal: usize) -> &[Atom] {
        &self.moves.atoms[self.moves.list[self.split(ordinal).0].guard.clone()]
    }

    /// The channel that a step synchronises on.
    pub fn channel(&self, ordinal: usize) -> Option<ChannelId> {
        self.moves.list[self.split(ordinal).0].channel
    }

    /// The stable identity of a step.
    pub fn step(&self, ordinal: usize) -> Step {
        let (index, starts) = self.split(ordinal);
        Step {
            firings: self.firings(ordinal).to_vec(),
            piece: self.moves.list[index].piece,
            starts,
        }
    }

    /// The number of the step with this identity, if the source has it.
    pub fn find(&self, step: &Step) -> Option<usize> {
        (0..self.step_count()).find(|&ordinal| {
            let (index, starts) = self.split(ordinal);
            (self.firings(ordinal), self.moves.list[index].piece, starts)
                == (&step.firings, step.piece, step.starts)
        })
    }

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
    fn settle(&mut self, watcher: &mut impl Watcher) -> bool {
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
    }

    /// Reads the frame of the current cells. `false` if an invariant fails whatever the clocks are.
    #[inline]
    fn frame_target(&mut self) -> Result<bool, Failure> {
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

    /// The value of an expression in the current cells.
    #[inline]
    pub fn value(&mut self, expr: &Expr) -> Result<i32, Fault> {
        self.machine.value(expr, &self.cells, &[])
    }

    #[inline]
    fn holds(&mut self, expr: &Expr) -> Result<bool, Fault> {
        Ok(self.value(expr)? != 0)
    }

    /// The current discrete state: the target after a step, and the source after entering it.
    #[inline]
    pub fn cells(&self) -> &[i32] {
        &self.cells
    }

    /// The cells in which the target may differ from the source.
    #[inline]
    pub fn written(&self) -> impl Iterator<Item = usize> {
        self.effects.writes.iter().map(|write| write.0 as usize)
    }

    /// The clock assignments of the last step, in order.
    #[inline]
    pub fn assignments(&self) -> &[ClockSet] {
        &self.effects.clocks
    }

    /// Whether δ runs in the current state.
    #[inline]
    pub fn is_running(&self) -> bool {
        self.cells.last() == Some(&1)
    }

    /// Whether the last state that was entered or reached is a goal state.
    #[inline]
    pub fn has_arrived(&self) -> bool {
        self.arrived
    }

    /// The target's zone.
    #[inline]
    pub fn zone(&self) -> &Zone<W> {
        &self.zone
    }

    /// The target's zone, for the pump.
    #[inline]
    pub fn zone_mut(&mut self) -> &mut Zone<W> {
        &mut self.zone
    }

    /// The target's frame.
    #[inline]
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The source's zone.
    pub fn source(&self) -> &Zone<W> {
        &self.source
    }

    /// The source's frame.
    pub fn source_frame(&self) -> &Frame {
        &self.source_frame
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
