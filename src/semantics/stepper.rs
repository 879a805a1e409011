//! The one successor function, and the state that it keeps between calls.
//!
//! [`Stepper::enter`] loads a state and lists its steps, and [`Stepper::take`] computes the
//! successor of one. Every buffer is reused, so a successor allocates nothing.

use super::moves::{Moves, Scene};
use super::{Atom, Failure, Firing, Frame, Method, Rules, Start, Step};
use crate::dbm::{Entry, Origin, Parts, Scratch, Width, Zone};
use crate::model::{ChannelId, ClockSet, Effects, Expr, Fault, Machine, Network};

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
    /// The step whose updates gave `cells`, unless they are the source's.
    pub(super) taken: Option<usize>,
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
    pub(super) source_triggers: bool,
    pub(super) arrived: bool,
    pub(super) guarded: Zone<W>,
    pub(super) caps: Vec<(usize, Entry<W>)>,
    pub(super) select: Vec<i32>,
    pub(super) scratch: Scratch<W>,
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
            taken: None,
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

    /// Loads a source state and lists its steps. `cells` is handed the source before this one to
    /// overwrite, and `zone` is told the size of the matrix.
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
    pub(super) fn split(&self, ordinal: usize) -> (usize, bool) {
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

    /// The step that led from the source to the current cells, once all its updates have run.
    pub fn step_taken(&self) -> Option<Step> {
        self.taken.map(|ordinal| self.step(ordinal))
    }

    /// The number of the step with this identity, if the source has it.
    pub fn find(&self, step: &Step) -> Option<usize> {
        (0..self.step_count()).find(|&ordinal| {
            let (index, starts) = self.split(ordinal);
            (self.firings(ordinal), self.moves.list[index].piece, starts)
                == (&step.firings, step.piece, step.starts)
        })
    }

    /// The value of an expression in the current cells.
    #[inline]
    pub fn value(&mut self, expr: &Expr) -> Result<i32, Fault> {
        self.machine.value(expr, &self.cells, &[])
    }

    #[inline]
    pub(super) fn holds(&mut self, expr: &Expr) -> Result<bool, Fault> {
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
