//! The steps that a discrete state offers, each with the box of clock values that it needs.

use std::ops::Range;

use super::atom::subtract;
use super::rules::{Exit, Place};
use super::{Atom, Failure, Firing, Rules, is_satisfiable};
use crate::model::{ChannelId, Machine, Network, ProcessId, Sync, SyncVector};

/// A step whose integer guards hold. The ranges point into [`Moves`].
#[derive(Clone, Debug)]
pub(super) struct Move {
    pub firings: Range<usize>,
    pub guard: Range<usize>,
    pub piece: u64,
    /// `piece` is below this for all moves with these firings.
    pub pieces: u64,
    pub channel: Option<ChannelId>,
}

/// One way for a process to take part in a step: an edge, or staying out.
#[derive(Clone, Debug)]
struct Offer {
    firing: Option<Firing>,
    guard: Range<usize>,
    channel: u32,
    /// For staying out: which of how many pieces.
    piece: (u64, u64),
}

/// The state whose moves are wanted.
pub(super) struct Scene<'a, F> {
    pub network: &'a Network,
    pub rules: &'a Rules,
    pub state: &'a [i32],
    /// Whether the zone meets a box.
    pub meets: F,
    /// Leaves out moves that the zone does not meet.
    pub prune: bool,
    /// Leaves out moves without a committed process, if there is one.
    pub commit: bool,
}

/// The moves of one state. The buffers are reused from state to state.
#[derive(Debug, Default)]
pub(super) struct Moves {
    pub list: Vec<Move>,
    pub firings: Vec<Firing>,
    pub atoms: Vec<Atom>,
    /// Each receiving edge of the state, and where `heard` has its offers once they are known.
    listeners: Vec<Listener>,
    heard: Vec<Offer>,
    /// The options of the step being built. Each slot contributes one.
    options: Vec<Offer>,
    slots: Vec<Range<usize>>,
    picks: Vec<usize>,
    partial: Vec<Atom>,
    select: Vec<i32>,
    committed: bool,
}

#[derive(Debug)]
struct Listener {
    process: ProcessId,
    exit: usize,
    among: Range<u32>,
    offers: Option<Range<usize>>,
}

impl Moves {
    /// Lists the moves in a fixed order: by leading process, then by edge.
    pub fn collect<F: Fn(&[Atom]) -> bool>(
        &mut self,
        scene: &Scene<F>,
        machine: &mut Machine,
    ) -> Result<(), Failure> {
        self.begin(scene);
        for (process, place) in (0..).map(ProcessId).zip(scene.rules.current(scene.state)) {
            for exit in &place.leads {
                self.lead(scene, machine, process, place, exit)?;
            }
            for &vector in &place.vectors {
                self.vector(scene, machine, &scene.network.vectors[vector as usize])?;
            }
        }
        for &vector in &scene.rules.weak_vectors {
            self.vector(scene, machine, &scene.network.vectors[vector as usize])?;
        }
        Ok(())
    }

    /// The sender of some synchronisation on an urgent channel that has true guards.
    pub fn urgent_sender<F: Fn(&[Atom]) -> bool>(
        &mut self,
        scene: &Scene<F>,
        machine: &mut Machine,
    ) -> Result<Option<Firing>, Failure> {
        let (channels, mut begun) = (&scene.network.channels, false);
        let places = (0..).map(ProcessId).zip(scene.rules.current(scene.state));
        for (process, place) in places.filter(|(_, place)| place.sends_urgently) {
            if !std::mem::replace(&mut begun, true) {
                self.begin(scene);
            }
            for exit in &place.leads {
                let edge = &scene.network.processes[process.index()].edges[exit.edge.index()];
                if !matches!(&edge.sync, Sync::Send(it) if channels[it.among.start as usize].urgent)
                {
                    continue;
                }
                for choice in 0..exit.choices {
                    let Some(sender) = self.offer(scene, machine, process, exit, choice)? else {
                        continue;
                    };
                    self.options.clear();
                    let broadcast = channels[sender.channel as usize].broadcast;
                    if !broadcast {
                        self.hear(scene, machine, process, sender.channel)?;
                    }
                    if broadcast || !self.options.is_empty() {
                        return Ok(sender.firing);
                    }
                }
            }
        }
        Ok(None)
    }

    fn begin<F>(&mut self, scene: &Scene<F>) {
        self.list.clear();
        self.firings.clear();
        self.atoms.clear();
        self.listeners.clear();
        self.heard.clear();
        self.committed = false;
        for (process, place) in (0..).map(ProcessId).zip(scene.rules.current(scene.state)) {
            self.committed |= place.committed && scene.commit;
            for (index, exit) in place.receives.iter().enumerate() {
                let edge = &scene.network.processes[process.index()].edges[exit.edge.index()];
                if let Sync::Receive(channel) = &edge.sync {
                    let among = channel.among.clone();
                    self.listeners.push(Listener { process, exit: index, among, offers: None });
                }
            }
        }
    }

    /// Evaluates the guard and the channel of one edge.
    #[inline(always)]
    fn offer<F: Fn(&[Atom]) -> bool>(
        &mut self,
        scene: &Scene<F>,
        machine: &mut Machine,
        process: ProcessId,
        exit: &Exit,
        choice: u32,
    ) -> Result<Option<Offer>, Failure> {
        let edge = &scene.network.processes[process.index()].edges[exit.edge.index()];
        let firing = Some(Firing { process, edge: exit.edge, choice });
        let start = self.atoms.len();
        edge.bind(choice, &mut self.select);
        let mut evaluate = || {
            for check in &exit.guard {
                if !check.apply(machine, scene.state, &self.select, &mut self.atoms)? {
                    return Ok(None);
                }
            }
            match &edge.sync {
                Sync::Send(channel) | Sync::Receive(channel) => {
                    machine.value(&channel.id, scene.state, &self.select).map(Some)
                }
                Sync::Alone | Sync::Event(_) => Ok(Some(0)),
            }
        };
        match evaluate() {
            Ok(Some(channel)) => {
                let guard = start..self.atoms.len();
                return Ok(Some(Offer { firing, guard, channel: channel as u32, piece: (0, 1) }));
            }
            // A clock bound that fails shields what follows it, as an integer test does.
            Err(fault) if (scene.meets)(&self.atoms[start..]) => {
                return Err(Failure::Fault(fault, firing));
            }
            _ => self.atoms.truncate(start),
        }
        Ok(None)
    }

    /// Adds the moves that an edge starts, alone or as a sender.
    #[inline(always)]
    fn lead<F: Fn(&[Atom]) -> bool>(
        &mut self,
        scene: &Scene<F>,
        machine: &mut Machine,
        process: ProcessId,
        place: &Place,
        exit: &Exit,
    ) -> Result<(), Failure> {
        let edge = &scene.network.processes[process.index()].edges[exit.edge.index()];
        let alone = matches!(edge.sync, Sync::Alone);
        if alone && self.committed && !place.committed {
            return Ok(());
        }
        for choice in 0..exit.choices {
            let Some(offer) = self.offer(scene, machine, process, exit, choice)? else { continue };
            if scene.prune && !(scene.meets)(&self.atoms[offer.guard.clone()]) {
                continue;
            } else if alone {
                let firings = self.firings.len()..self.firings.len() + 1;
                self.firings.extend(offer.firing);
                self.add(Move { firings, guard: offer.guard, piece: 0, pieces: 1, channel: None })?;
            } else {
                self.send(scene, machine, process, offer)?;
            }
        }
        Ok(())
    }

    fn send<F: Fn(&[Atom]) -> bool>(
        &mut self,
        scene: &Scene<F>,
        machine: &mut Machine,
        process: ProcessId,
        sender: Offer,
    ) -> Result<(), Failure> {
        let channel = ChannelId(sender.channel);
        self.options.clear();
        self.slots.clear();
        self.options.push(sender);
        self.slots.push(0..1);
        self.hear(scene, machine, process, channel.0)?;
        let end = self.options.len();
        if scene.network.channels[channel.index()].broadcast {
            let mut first = 1;
            while first < end {
                let who = |offer: &Offer| offer.firing.map(|firing| firing.process);
                let same = |offer: &&Offer| who(offer) == who(&self.options[first]);
                let count = self.options[first..end].iter().take_while(same).count();
                self.broadcast_slot(first..first + count);
                first += count;
            }
        } else {
            self.slots.push(1..end);
        }
        self.combine(scene, Some(channel))
    }

    /// Appends to `options` every other process's offer to receive on the channel.
    fn hear<F: Fn(&[Atom]) -> bool>(
        &mut self,
        scene: &Scene<F>,
        machine: &mut Machine,
        sender: ProcessId,
        channel: u32,
    ) -> Result<(), Failure> {
        for index in 0..self.listeners.len() {
            let Listener { process, exit, ref among, ref offers } = self.listeners[index];
            if process == sender || !among.contains(&channel) {
                continue;
            }
            let offers = match offers.clone() {
                Some(known) => known,
                None => {
                    let exit = &scene.rules.place(process, scene.state).receives[exit];
                    let start = self.heard.len();
                    for choice in 0..exit.choices {
                        let offer = self.offer(scene, machine, process, exit, choice)?;
                        self.heard.extend(offer);
                    }
                    self.listeners[index].offers.insert(start..self.heard.len()).clone()
                }
            };
            let matching = self.heard[offers].iter().filter(|offer| offer.channel == channel);
            self.options.extend(matching.cloned());
        }
        Ok(())
    }

    /// A receiver takes one of its edges, or stays out just where none of their guards holds.
    fn broadcast_slot(&mut self, edges: Range<usize>) {
        let guards = || self.options[edges.clone()].iter().map(|it| &self.atoms[it.guard.clone()]);
        if guards().any(<[Atom]>::is_empty) {
            return self.slots.push(edges);
        }
        let outside = guards().filter(|it| is_satisfiable(it)).fold(vec![Vec::new()], subtract);
        let (start, count) = (self.options.len(), outside.len() as u64);
        self.options.extend_from_within(edges);
        for (piece, atoms) in (0..).zip(outside) {
            let guard = self.atoms.len()..self.atoms.len() + atoms.len();
            self.atoms.extend(atoms);
            self.options.push(Offer { firing: None, guard, channel: 0, piece: (piece, count) });
        }
        self.slots.push(start..self.options.len());
    }

    fn vector<F: Fn(&[Atom]) -> bool>(
        &mut self,
        scene: &Scene<F>,
        machine: &mut Machine,
        vector: &SyncVector,
    ) -> Result<(), Failure> {
        let exits = |process: ProcessId, event: ChannelId| {
            let events = scene.rules.place(process, scene.state).events.iter();
            events.filter(move |it| it.0 == event).map(|it| &it.1)
        };
        if vector.entries.iter().any(|it| !it.weak && exits(it.process, it.event).next().is_none())
        {
            return Ok(());
        }
        self.options.clear();
        self.slots.clear();
        for entry in &vector.entries {
            let (start, mut present) = (self.options.len(), false);
            for exit in exits(entry.process, entry.event) {
                present = true;
                let offer = self.offer(scene, machine, entry.process, exit, 0)?;
                self.options.extend(offer);
            }
            if self.options.len() > start {
                self.slots.push(start..self.options.len());
            } else if present {
                return Ok(());
            }
        }
        if self.slots.is_empty() { Ok(()) } else { self.combine(scene, None) }
    }

    /// Adds a move for each way to pick one option from every slot. A pick that the zone cannot
    /// meet is dropped with all its continuations, which keeps large broadcasts cheap.
    fn combine<F: Fn(&[Atom]) -> bool>(
        &mut self,
        scene: &Scene<F>,
        channel: Option<ChannelId>,
    ) -> Result<(), Failure> {
        self.picks.clear();
        self.partial.clear();
        let mut next = self.slots[0].start;
        loop {
            if self.slots.get(self.picks.len()).is_some_and(|slot| next < slot.end) {
                let guard = &self.atoms[self.options[next].guard.clone()];
                self.partial.extend_from_slice(guard);
                self.picks.push(next);
                if guard.is_empty() || !scene.prune || (scene.meets)(&self.partial) {
                    if let Some(slot) = self.slots.get(self.picks.len()) {
                        next = slot.start;
                        continue;
                    }
                    self.add_picks(scene, channel)?;
                }
            }
            let Some(last) = self.picks.pop() else { return Ok(()) };
            self.partial.truncate(self.partial.len() - self.options[last].guard.len());
            next = last + 1;
        }
    }

    fn add_picks<F>(
        &mut self,
        scene: &Scene<F>,
        channel: Option<ChannelId>,
    ) -> Result<(), Failure> {
        let picked = || self.picks.iter().map(|&pick| &self.options[pick]);
        let committed = |it: Firing| scene.rules.place(it.process, scene.state).committed;
        if self.committed && !picked().any(|offer| offer.firing.is_some_and(committed)) {
            return Ok(());
        }
        let (piece, pieces) = picked().fold((0u64, 1u64), |(piece, pieces), offer| {
            let (own, count) = offer.piece;
            (piece.wrapping_mul(count).wrapping_add(own), pieces.wrapping_mul(count))
        });
        let (first, start) = (self.firings.len(), self.atoms.len());
        self.firings.extend(picked().filter_map(|offer| offer.firing));
        self.atoms.extend_from_slice(&self.partial);
        let (firings, guard) = (first..self.firings.len(), start..self.atoms.len());
        self.add(Move { firings, guard, piece, pieces, channel })
    }

    #[inline]
    pub fn add(&mut self, step: Move) -> Result<(), Failure> {
        if self.list.len() >= Failure::MOST_STEPS || self.firings.len() >= 8 * Failure::MOST_STEPS {
            return Err(Failure::TooManySteps);
        }
        self.list.push(step);
        Ok(())
    }
}
