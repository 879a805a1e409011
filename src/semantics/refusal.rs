//! Why an edge cannot fire from a zone, and what stops time.

use super::moves::Scene;
use super::rules::Exit;
use super::{Atom, Failure, Firing, Stepper, describe};
use crate::dbm::{Width, Zone};
use crate::model::{Network, ProcessId, Sync};
use crate::syntax::Span;

/// Why an edge is disabled. Later variants get further through a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Refusal {
    /// An integer conjunct of its guard is false.
    GuardFalse { conjunct: Span },
    /// The zone has no value that meets this bound of its guard, after those before it.
    GuardUnmet { conjunct: Span, bound: Atom },
    /// No other process offers the matching edge.
    NoPartner,
    /// Its partners' guards do not hold at the same clock values.
    PartnerUnready { partners: Vec<Firing> },
    /// Another process is in a committed location.
    Committed { process: ProcessId },
    /// An invariant would fail after the step.
    InvariantBroken { process: ProcessId, conjunct: Span },
    /// A step of a higher priority is possible wherever this one is.
    Outranked { by: Vec<Firing> },
}

impl Refusal {
    fn progress(&self) -> u8 {
        match self {
            Self::GuardFalse { .. } => 0,
            Self::GuardUnmet { .. } => 1,
            Self::NoPartner => 2,
            Self::PartnerUnready { .. } => 3,
            Self::Committed { .. } => 4,
            Self::InvariantBroken { .. } => 5,
            Self::Outranked { .. } => 6,
        }
    }

    /// The reason in words, and the place in the model that it points at.
    pub fn explain(&self, network: &Network, cells: &[i32], firing: Firing) -> (String, Span) {
        let edge = &network.processes[firing.process.index()].edges[firing.edge.index()];
        let sync = edge.sync_span.unwrap_or(edge.span);
        let name = |process: &ProcessId| &network.processes[process.index()].name;
        match self {
            Self::GuardFalse { conjunct } => {
                (format!("the guard `{}` is false", network.text(*conjunct)), *conjunct)
            }
            Self::GuardUnmet { conjunct, bound } => (
                format!("the guard needs {}, which is out of reach", bound.text(network)),
                *conjunct,
            ),
            Self::NoPartner => {
                let wanted = match &edge.sync {
                    Sync::Event(event) => network.channels[event.index()].name.clone(),
                    _ => network.text(sync),
                };
                (format!("no partner is ready for `{wanted}`"), sync)
            }
            Self::PartnerUnready { partners } => {
                let partners: Vec<_> = partners.iter().map(|it| it.label(network)).collect();
                (
                    format!("the clock guard of its partner is not met ({})", partners.join(", ")),
                    sync,
                )
            }
            Self::Committed { process } => {
                let locations = &network.processes[process.index()].locations;
                let at = &locations[cells[process.index()] as usize];
                (format!("{}.{} is committed and must move first", name(process), at.name), at.span)
            }
            Self::InvariantBroken { process, conjunct } => {
                let (text, process) = (network.text(*conjunct), name(process));
                (format!("the invariant `{text}` of {process} would fail after it"), *conjunct)
            }
            Self::Outranked { by } => {
                (format!("a higher priority blocks it: {}", describe(network, by)), edge.span)
            }
        }
    }
}

impl<W: Width> Stepper<'_, W> {
    /// Each edge out of the source's locations that cannot fire anywhere in `zone`, a part of the
    /// source. Of an edge's `select` values, the one that gets furthest speaks for all.
    pub fn refusals(&mut self, zone: &Zone<W>) -> Result<Vec<(Firing, Refusal)>, Failure> {
        let mut enabled: Vec<Vec<Firing>> = Vec::new();
        let mut highest = None;
        for index in 0..self.moves.list.len() {
            if self.possible(index)?.is_some_and(|atoms| self.source_frame.meets(zone, &atoms)) {
                let step = &self.moves.list[index];
                highest = highest.max(Some((self.level(step), enabled.len())));
                enabled.push(self.moves.firings[step.firings.clone()].to_vec());
            }
        }
        let top = highest.map_or_else(Vec::new, |(_, index)| enabled[index].clone());

        // List the moves again without the rules that refuse them, to see which rule it was.
        let listed = std::mem::take(&mut self.moves);
        let frame = &self.source_frame;
        let mut scene = Scene {
            network: self.network,
            rules: self.rules,
            state: &self.cells,
            meets: |atoms: &[Atom]| frame.meets(zone, atoms),
            prune: false,
            commit: false,
        };
        if self.moves.collect(&scene, &mut self.machine).is_err() {
            // The extra moves are too many, or fail. The reasons are then less precise.
            (scene.prune, scene.commit) = (true, true);
            self.moves.collect(&scene, &mut self.machine)?;
        }

        let mut refusals = Vec::new();
        for process in (0..self.network.processes.len() as u32).map(ProcessId) {
            let place = self.rules.place(process, &self.cells);
            let events = place.events.iter().map(|event| &event.1);
            for exit in place.leads.iter().chain(&place.receives).chain(events) {
                let mut fired = enabled.iter().flatten();
                if !fired.any(|firing| (firing.process, firing.edge) == (process, exit.edge)) {
                    let all = (0..exit.choices).rev().map(|choice| {
                        let firing = Firing { process, edge: exit.edge, choice };
                        (firing, self.refusal(zone, firing, exit, &top))
                    });
                    refusals.extend(all.max_by_key(|(_, refusal)| refusal.progress()));
                }
            }
        }
        refusals.sort_by_key(|refusal| refusal.0);
        self.moves = listed;
        Ok(refusals)
    }

    fn refusal(&mut self, zone: &Zone<W>, firing: Firing, exit: &Exit, top: &[Firing]) -> Refusal {
        let edge = &self.network.processes[firing.process.index()].edges[firing.edge.index()];
        edge.bind(firing.choice, &mut self.select);
        let mut atoms = Vec::new();
        for check in &exit.guard {
            let conjunct = self.rules.provenance(check.origin()).map_or(edge.span, |it| it.span);
            match check.apply(&mut self.machine, &self.cells, &self.select, &mut atoms) {
                Ok(true) if self.source_frame.meets(zone, &atoms) => {}
                Ok(true) => return Refusal::GuardUnmet { conjunct, bound: atoms[atoms.len() - 1] },
                _ => return Refusal::GuardFalse { conjunct },
            }
        }
        let mut furthest = Refusal::NoPartner;
        for index in 0..self.moves.list.len() {
            if self.moves.firings[self.moves.list[index].firings.clone()].contains(&firing) {
                let refusal = self.refusal_of_move(zone, index, firing, top);
                if refusal.progress() > furthest.progress() {
                    furthest = refusal;
                }
            }
        }
        furthest
    }

    fn refusal_of_move(
        &mut self,
        zone: &Zone<W>,
        index: usize,
        own: Firing,
        top: &[Firing],
    ) -> Refusal {
        let step = self.moves.list[index].clone();
        let (firings, guard) = (&self.moves.firings[step.firings], &self.moves.atoms[step.guard]);
        if !self.source_frame.meets(zone, guard) {
            let partners = firings.iter().copied().filter(|&firing| firing != own);
            return Refusal::PartnerUnready { partners: partners.collect() };
        }
        let committed = |process: &ProcessId| self.rules.place(*process, &self.cells).committed;
        if let Some(process) =
            (0..self.network.processes.len() as u32).map(ProcessId).find(committed)
            && !firings.iter().any(|firing| committed(&firing.process))
        {
            return Refusal::Committed { process };
        }
        let guard = guard.to_vec();
        let broken = self.run_updates(index).ok().and_then(|()| self.broken_invariant(zone, guard));
        self.undo();
        broken.unwrap_or_else(|| Refusal::Outranked { by: top.to_vec() })
    }

    /// The first conjunct of the target's invariants that no value in the zone and the box meets.
    fn broken_invariant(&mut self, zone: &Zone<W>, mut before: Vec<Atom>) -> Option<Refusal> {
        let mut checks = self.rules.current(&self.cells).flat_map(|place| &place.invariant);
        let broken = checks.find(|check| {
            let mut after = Vec::new();
            let holds =
                check.apply(&mut self.machine, &self.cells, &[], &mut after).unwrap_or(false)
                    && after.iter().all(|atom| atom.add_before(&self.effects.clocks, &mut before));
            !holds || !self.source_frame.meets(zone, &before)
        })?;
        let at = self.rules.provenance(broken.origin())?;
        Some(Refusal::InvariantBroken { process: at.process, conjunct: at.span })
    }

    /// What stops time for the values in `zone`, a part of the source: each reason in words, with
    /// its place in the model.
    pub fn time_limits(&mut self, zone: &Zone<W>) -> Result<Vec<(String, Span)>, Failure> {
        self.undo();
        let network = self.network;
        let at = |process: usize, cells: &[i32]| {
            let (process, location) = (&network.processes[process], cells[process] as usize);
            let location = &process.locations[location];
            (format!("{}.{}", process.name, location.name), location)
        };
        let mut reasons = Vec::new();
        for (name, location) in (0..network.processes.len()).map(|it| at(it, &self.cells)) {
            if location.urgent || location.committed {
                let kind = if location.committed { "committed" } else { "urgent" };
                reasons.push((format!("{name} is {kind}, so no time can pass"), location.span));
            }
        }
        if let Some(sender) = self.urgent_sender()? {
            let edge = &network.processes[sender.process.index()].edges[sender.edge.index()];
            let text = format!("{} is ready on an urgent channel", sender.label(network));
            reasons.push((text + ", so no time can pass", edge.sync_span.unwrap_or(edge.span)));
        }
        if !self.source_frame.is_frozen() {
            let (frame, mut waited) = (&self.source_frame, zone.clone());
            frame.wait(&mut waited);
            for &atom in frame.invariant().iter().filter(|atom| atom.relation.is_upper()) {
                let limit = frame.constraint::<W>(atom);
                let reached = waited.dot(limit.plus, 0).limit() == limit.limit.limit();
                if let Some(origin) = self.rules.provenance(atom.origin).filter(|_| reached) {
                    let (name, bound) =
                        (at(origin.process.index(), &self.cells).0, atom.text(network));
                    reasons
                        .push((format!("the invariant {bound} of {name} stops time"), origin.span));
                }
            }
        }
        Ok(reasons)
    }
}
