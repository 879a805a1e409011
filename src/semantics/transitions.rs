//! Enumerates the transitions of a discrete state: edges alone, handshakes, broadcasts and vectors.

use std::ops::Range;

use super::atom::{SHORT_BOX, subtract, tighten};
use super::diagonal::Splitter;
use super::rules::{Exit, Place};
use super::{Atom, Failure, Firing, Flow, Product, Transition, is_satisfiable};
use crate::limits::{Control, Meter};
use crate::model::{ChannelId, Edge, Machine, ProcessId, Sync, SyncVector};

type Emit<'e> = &'e mut dyn FnMut(&Transition) -> Flow;

/// The state whose transitions are wanted.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub product: Product<'a>,
    pub cells: &'a [i32],
    /// Whether the caller's clock values meet a box.
    pub meets: &'a dyn Fn(&[Atom]) -> bool,
    /// Leaves out transitions whose guard they do not meet.
    pub prune: bool,
    /// Leaves out transitions without a committed process, if there is one.
    pub commit: bool,
    /// If not set, a broadcast is shown once, with its sender alone.
    pub receivers: bool,
}

/// A receiver's part in a broadcast: its edge, unless it stays out, and the box for that.
pub(super) type Share = (Option<Firing>, Vec<Atom>);

impl<'a> Context<'a> {
    /// For all the transitions that these clock values can take, but for priorities.
    #[inline]
    pub fn new(product: Product<'a>, cells: &'a [i32], meets: &'a dyn Fn(&[Atom]) -> bool) -> Self {
        Self { product, cells, meets, prune: true, commit: true, receivers: true }
    }

    pub fn is_broadcast(&self, transition: &Transition) -> bool {
        transition.channel.is_some_and(|it| self.product.network.channels[it.index()].broadcast)
    }

    #[inline]
    fn places(&self) -> impl Iterator<Item = (ProcessId, &'a Place)> {
        (0..).map(ProcessId).zip(self.product.rules.current(self.cells))
    }

    #[inline]
    pub fn place(&self, process: ProcessId) -> &'a Place {
        self.product.rules.place(process, self.cells)
    }

    #[inline]
    fn edge(&self, process: ProcessId, exit: &Exit) -> &'a Edge {
        &self.product.network.processes[process.index()].edges[exit.edge.index()]
    }

    #[inline]
    pub fn keeps(&self, guard: &[Atom]) -> bool {
        guard.is_empty() || !self.prune || (self.meets)(guard)
    }
}

/// One way for a process to take part in a transition: an edge, or staying out.
#[derive(Clone, Debug)]
struct Offer {
    firing: Option<Firing>,
    /// In [`Enumerator::atoms`].
    guard: Range<usize>,
    channel: u32,
    /// For staying out: which of how many pieces.
    piece: (u64, u64),
}

/// A receiving edge, and where [`Enumerator::receiver_offers`] has its offers once they are known.
struct Receiver {
    process: ProcessId,
    exit: usize,
    among: Range<u32>,
    offers: Option<Range<usize>>,
}

/// The buffers of an enumeration.
pub(super) struct Enumerator {
    pub machine: Machine,
    meter: Meter,
    select: Vec<i32>,
    atoms: Vec<Atom>,
    committed: bool,
    receivers: Vec<Receiver>,
    receiver_offers: Vec<Offer>,
    /// The options for the transition being built. Each slot contributes one.
    options: Vec<Offer>,
    slots: Vec<Range<usize>>,
    /// The options picked so far, with their edges and their guard.
    picks: Vec<usize>,
    firings: Vec<Firing>,
    guard: Vec<Atom>,
    splitter: Option<Box<Splitter>>,
}

impl Enumerator {
    pub fn new(control: &Control) -> Self {
        Self {
            machine: Machine::default(),
            meter: control.meter(),
            select: Vec::new(),
            atoms: Vec::new(),
            committed: false,
            receivers: Vec::new(),
            receiver_offers: Vec::new(),
            options: Vec::new(),
            slots: Vec::new(),
            picks: Vec::new(),
            firings: Vec::new(),
            guard: Vec::new(),
            splitter: None,
        }
    }

    #[inline]
    pub fn control(&self) -> &Control {
        self.meter.control()
    }

    /// Shows the transitions by leading process, then by edge.
    pub fn enumerate(&mut self, context: &Context, emit: Emit) -> Flow {
        self.split(context, emit, |this, emit| this.unsplit(context, emit))
    }

    /// Shows the transitions of `list`, cut into the pieces that diagonal constraints need.
    #[inline]
    fn split(
        &mut self,
        context: &Context,
        emit: Emit,
        list: impl FnOnce(&mut Self, Emit) -> Flow,
    ) -> Flow {
        if !context.product.rules.has_diagonals() {
            return list(self, emit);
        }
        let mut splitter =
            self.splitter.take().unwrap_or_else(|| Box::new(Splitter::new(self.control())));
        let flow =
            list(self, &mut |whole| match !context.receivers && context.is_broadcast(whole) {
                true => emit(whole),
                false => splitter.split(context, whole, emit),
            });
        self.splitter = Some(splitter);
        flow
    }

    fn unsplit(&mut self, context: &Context, emit: Emit) -> Flow {
        let Product { network, rules } = context.product;
        self.begin(context);
        for (process, place) in context.places() {
            for exit in &place.leads {
                self.lead(context, process, place, exit, emit)?;
            }
            for &vector in &place.vectors {
                self.vector(context, &network.vectors[vector as usize], emit)?;
            }
        }
        let mut weak = rules.weak_vectors.iter();
        weak.try_for_each(|&vector| self.vector(context, &network.vectors[vector as usize], emit))
    }

    /// The sender of some synchronisation on an urgent channel that has true guards.
    pub fn urgent_sender(&mut self, context: &Context) -> Result<Option<Firing>, Failure> {
        let (channels, mut begun) = (&context.product.network.channels, false);
        for (process, place) in context.places().filter(|(_, place)| place.sends_urgently) {
            if !std::mem::replace(&mut begun, true) {
                self.begin(context);
            }
            let is_urgent =
                |exit: &&Exit| !exit.is_alone && channels[exit.among.start as usize].urgent;
            for exit in place.leads.iter().filter(is_urgent) {
                for choice in 0..exit.choices {
                    let Some(sender) = self.offer(context, process, exit, choice)? else {
                        continue;
                    };
                    self.options.clear();
                    let broadcast = channels[sender.channel as usize].broadcast;
                    if !broadcast {
                        self.add_receivers(context, process, sender.channel)?;
                    }
                    if broadcast || !self.options.is_empty() {
                        return Ok(sender.firing);
                    }
                }
            }
        }
        Ok(None)
    }

    fn begin(&mut self, context: &Context) {
        self.atoms.clear();
        self.receivers.clear();
        self.receiver_offers.clear();
        self.committed = false;
        if !context.product.rules.listens_or_commits {
            return;
        }
        for (process, place) in context.places() {
            self.committed |= place.committed && context.commit;
            for (index, exit) in place.receives.iter().enumerate() {
                let among = exit.among.clone();
                self.receivers.push(Receiver { process, exit: index, among, offers: None });
            }
        }
    }

    /// Evaluates the guard and the channel of one edge.
    #[inline(always)]
    fn offer(
        &mut self,
        context: &Context,
        process: ProcessId,
        exit: &Exit,
        choice: u32,
    ) -> Result<Option<Offer>, Failure> {
        let Self { machine, meter, select, atoms, receiver_offers, .. } = self;
        let (firing, start) = (Firing { process, edge: exit.edge, choice }, atoms.len());
        if !exit.is_simple {
            if choice > 0 {
                meter.hold(size_of_val(&atoms[..]) + 2 * size_of_val(&receiver_offers[..]))?;
            }
            context.edge(process, exit).bind(choice, select);
        }
        for check in &exit.guard {
            match check.apply(machine, meter.control(), context.cells, select, atoms) {
                Ok(true) => {}
                Ok(false) => {
                    atoms.truncate(start);
                    return Ok(None);
                }
                Err(failure) => return self.suppress_if_unreached(context, firing, start, failure),
            }
        }
        let mut channel = exit.among.start;
        if !exit.is_simple
            && let Sync::Send(it) | Sync::Receive(it) = &context.edge(process, exit).sync
        {
            channel = match machine.value(&it.id, context.cells, select) {
                Ok(channel) => channel as u32,
                Err(fault) => {
                    return self.suppress_if_unreached(context, firing, start, fault.into());
                }
            };
        }
        if atoms.len() - start > SHORT_BOX {
            tighten(atoms, start);
        }
        Ok(Some(Offer { firing: Some(firing), guard: start..atoms.len(), channel, piece: (0, 1) }))
    }

    /// A run-time error in a guard counts only if the clock bounds before it can hold, as with
    /// integer tests. The bounds so far begin at `start`.
    #[cold]
    fn suppress_if_unreached(
        &mut self,
        context: &Context,
        firing: Firing,
        start: usize,
        failure: Failure,
    ) -> Result<Option<Offer>, Failure> {
        tighten(&mut self.atoms, start);
        if !matches!(failure, Failure::Fault(_)) || (context.meets)(&self.atoms[start..]) {
            return Err(failure.on(firing));
        }
        self.atoms.truncate(start);
        Ok(None)
    }

    /// Shows the transitions that an edge starts, alone or as a sender.
    #[inline(always)]
    fn lead(
        &mut self,
        context: &Context,
        process: ProcessId,
        place: &Place,
        exit: &Exit,
        emit: Emit,
    ) -> Flow {
        if exit.is_alone && self.committed && !place.committed {
            return Ok(());
        }
        for choice in 0..exit.choices {
            let Some(offer) = self.offer(context, process, exit, choice)? else { continue };
            let guard = &self.atoms[offer.guard.clone()];
            if context.keeps(guard) {
                if !exit.is_alone {
                    self.send(context, process, offer, emit)?;
                    continue;
                }
                let firings = offer.firing.as_slice();
                emit(&Transition { firings, guard, pieces: 1, ..Transition::default() })?;
            }
            self.atoms.truncate(offer.guard.start);
        }
        Ok(())
    }

    fn send(&mut self, context: &Context, process: ProcessId, sender: Offer, emit: Emit) -> Flow {
        let channel = Some(ChannelId(sender.channel));
        if !context.receivers && context.product.network.channels[sender.channel as usize].broadcast
        {
            let (firings, guard) = (sender.firing.as_slice(), &self.atoms[sender.guard]);
            return emit(&Transition {
                firings,
                guard,
                channel,
                pieces: 1,
                ..Transition::default()
            });
        }
        self.fill_slots(context, process, sender)?;
        self.combine(context, channel, emit)
    }

    /// Prepares [`Self::broadcast`] for a sender that the last enumeration showed alone. Gives the
    /// highest priority among the processes that may take part.
    pub fn find_receivers(
        &mut self,
        context: &Context,
        sender: &Transition,
    ) -> Result<u32, Failure> {
        let (firing, channel) = (sender.firings[0], sender.channel.ok_or(Failure::Internal)?.0);
        let guard = self.atoms.len()..self.atoms.len() + sender.guard.len();
        self.atoms.extend_from_slice(sender.guard);
        let offer = Offer { firing: Some(firing), guard, channel, piece: (0, 1) };
        self.fill_slots(context, firing.process, offer)?;
        let processes = self.options.iter().filter_map(|it| Some(it.firing?.process.index()));
        Ok(processes.map(|it| context.product.network.processes[it].priority).fold(0, u32::max))
    }

    /// Takes out of the broadcast the receivers that have a choice and that pass the test, which is
    /// also told whether they always take part. Gives them in order.
    pub fn set_apart(
        &mut self,
        test: impl Fn(ProcessId, bool) -> bool,
    ) -> Vec<(ProcessId, Vec<Share>)> {
        let mut apart = Vec::new();
        self.slots.retain(|slot| {
            let options = &self.options[slot.clone()];
            let is_sure = options.iter().all(|it| it.firing.is_some());
            let process = options[0].firing.map(|it| it.process);
            let process = process.filter(|&it| options.len() > 1 && test(it, is_sure));
            let shares =
                options.iter().map(|it| (it.firing, self.atoms[it.guard.clone()].to_vec()));
            apart.extend(process.map(|process| (process, shares.collect())));
            process.is_none()
        });
        apart
    }

    /// Shows each combination of the receivers that were found last.
    pub fn broadcast(&mut self, context: &Context, channel: Option<ChannelId>, emit: Emit) -> Flow {
        self.split(context, emit, |this, emit| this.combine(context, channel, emit))
    }

    /// Makes a slot for the sender, and one for its partner or for each receiver of its broadcast.
    #[inline(always)]
    fn fill_slots(
        &mut self,
        context: &Context,
        process: ProcessId,
        sender: Offer,
    ) -> Result<(), Failure> {
        let channel = ChannelId(sender.channel);
        self.options.clear();
        self.slots.clear();
        self.options.push(sender);
        self.slots.push(0..1);
        self.add_receivers(context, process, channel.0)?;
        let end = self.options.len();
        if context.product.network.channels[channel.index()].broadcast {
            let mut first = 1;
            while first < end {
                let who = |offer: &Offer| offer.firing.map(|firing| firing.process);
                let same = |offer: &&Offer| who(offer) == who(&self.options[first]);
                let count = self.options[first..end].iter().take_while(same).count();
                self.broadcast_slot(first..first + count)?;
                first += count;
            }
        } else {
            self.slots.push(1..end);
        }
        Ok(())
    }

    /// Appends to `options` every other process's offer to receive on the channel.
    fn add_receivers(
        &mut self,
        context: &Context,
        sender: ProcessId,
        channel: u32,
    ) -> Result<(), Failure> {
        for index in 0..self.receivers.len() {
            let Receiver { process, exit, ref among, ref offers } = self.receivers[index];
            if process == sender || !among.contains(&channel) {
                continue;
            }
            let offers = match offers.clone() {
                Some(known) => known,
                None => {
                    let (exit, start) =
                        (&context.place(process).receives[exit], self.receiver_offers.len());
                    for choice in 0..exit.choices {
                        let offer = self.offer(context, process, exit, choice)?;
                        self.receiver_offers.extend(offer);
                    }
                    self.receivers[index].offers.insert(start..self.receiver_offers.len()).clone()
                }
            };
            let matching =
                self.receiver_offers[offers].iter().filter(|offer| offer.channel == channel);
            self.options.extend(matching.cloned());
        }
        Ok(())
    }

    /// A receiver takes one of its edges, or stays out just where none of their guards holds.
    fn broadcast_slot(&mut self, edges: Range<usize>) -> Result<(), Failure> {
        let guards = || self.options[edges.clone()].iter().map(|it| &self.atoms[it.guard.clone()]);
        if guards().any(<[Atom]>::is_empty) {
            self.slots.push(edges);
            return Ok(());
        }
        let outside = (guards().filter(|it| is_satisfiable(it)))
            .try_fold(vec![Vec::new()], |rest, hole| subtract(rest, hole, self.control()))?;
        let (start, count) = (self.options.len(), outside.len() as u64);
        self.options.extend_from_within(edges);
        for (piece, atoms) in (0..).zip(outside) {
            let guard = self.atoms.len()..self.atoms.len() + atoms.len();
            self.atoms.extend(atoms);
            self.options.push(Offer { firing: None, guard, channel: 0, piece: (piece, count) });
        }
        self.slots.push(start..self.options.len());
        Ok(())
    }

    /// Most vectors have a participant without a matching edge, so that test is inlined.
    #[inline(always)]
    fn vector(&mut self, context: &Context, vector: &SyncVector, emit: Emit) -> Flow {
        let mut strong = vector.entries.iter().filter(|entry| !entry.weak);
        match strong.all(|it| context.place(it.process).exits(it.event).next().is_some()) {
            true => self.present_vector(context, vector, emit),
            false => Ok(()),
        }
    }

    fn present_vector(&mut self, context: &Context, vector: &SyncVector, emit: Emit) -> Flow {
        self.options.clear();
        self.slots.clear();
        for entry in &vector.entries {
            let (start, mut present) = (self.options.len(), false);
            for exit in context.place(entry.process).exits(entry.event) {
                present = true;
                let offer = self.offer(context, entry.process, exit, 0)?;
                self.options.extend(offer);
            }
            if self.options.len() > start {
                self.slots.push(start..self.options.len());
            } else if present {
                return Ok(());
            }
        }
        if self.slots.is_empty() { Ok(()) } else { self.combine(context, None, emit) }
    }

    /// Shows a transition for each way to pick one option from every slot. A pick that the clock
    /// values cannot meet is dropped with all its continuations, which keeps large broadcasts
    /// cheap.
    fn combine(&mut self, context: &Context, channel: Option<ChannelId>, emit: Emit) -> Flow {
        if self.leaves_out_committed(context, self.options.iter().filter_map(|it| it.firing)) {
            return Ok(());
        }
        self.picks.clear();
        self.guard.clear();
        let mut next = self.slots[0].start;
        loop {
            if self.slots.get(self.picks.len()).is_some_and(|slot| next < slot.end) {
                let guard = &self.atoms[self.options[next].guard.clone()];
                self.guard.extend_from_slice(guard);
                self.picks.push(next);
                if guard.is_empty() || context.keeps(&self.guard) {
                    if let Some(slot) = self.slots.get(self.picks.len()) {
                        next = slot.start;
                        continue;
                    }
                    self.show_picks(context, channel, emit)?;
                }
                self.control().check()?;
            }
            let Some(last) = self.picks.pop() else { return Ok(()) };
            self.guard.truncate(self.guard.len() - self.options[last].guard.len());
            next = last + 1;
        }
    }

    /// Whether a committed process must take part, and none of these edges has one.
    #[inline]
    fn leaves_out_committed(
        &self,
        context: &Context,
        mut edges: impl Iterator<Item = Firing>,
    ) -> bool {
        self.committed && context.commit && !edges.any(|it| context.place(it.process).committed)
    }

    fn show_picks(&mut self, context: &Context, channel: Option<ChannelId>, emit: Emit) -> Flow {
        let picked = || self.picks.iter().map(|&pick| &self.options[pick]);
        self.firings.clear();
        self.firings.extend(picked().filter_map(|offer| offer.firing));
        if self.leaves_out_committed(context, self.firings.iter().copied()) {
            return Ok(());
        }
        let (piece, pieces) = picked().fold((0u64, 1u64), |(piece, pieces), offer| {
            let (own, count) = offer.piece;
            (piece.wrapping_mul(count).wrapping_add(own), pieces.wrapping_mul(count))
        });
        let (firings, guard) = (&self.firings[..], &self.guard[..]);
        emit(&Transition { firings, guard, channel, piece, pieces, starts: false })
    }
}
