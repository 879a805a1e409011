//! When time may pass, and when given edges may fire together.

use super::Delays;
use super::interpreter::{Interpreter, Ready, Valuation, allowed};
use super::objection::{Objection, edge_of};
use crate::model::{ChannelId, Sync, SyncEntry, SyncVector};
use crate::semantics::Firing;

/// A step that is possible, unless one of a higher priority is too.
pub(super) struct Possible {
    /// In the order in which their updates run.
    pub firings: Vec<Firing>,
    /// The delays after which it is possible, in order. Never empty.
    pub windows: Vec<Delays>,
    /// The channel's priority, then the highest priority among the processes.
    pub rank: (u32, u32),
    pub after: Valuation,
}

impl Interpreter<'_> {
    /// Fails if an urgent location or channel forbids any delay.
    pub fn check_urgency(&mut self) -> Result<(), Objection> {
        for process in self.processes() {
            if self.location(process).urgent || self.location(process).committed {
                let location = self.state.location(process);
                return Err(Objection::UrgentLocation { process, location });
            }
        }
        if !self.state.has_urgent_channels {
            return Ok(());
        }
        let channels = &self.network.channels;
        let is_urgent = |sync: &Sync| match sync {
            Sync::Send(pick) => pick.among.clone().any(|id| channels[id as usize].urgent),
            _ => false,
        };
        let now = Delays::only(0.into());
        for process in self.processes() {
            for Ready { firing: sender, channel, .. } in self.ready(process, now, is_urgent)? {
                let Some(channel) = channel.filter(|id| channels[id.index()].urgent) else {
                    continue;
                };
                let mut heard = channels[channel.index()].broadcast;
                for other in self.processes().filter(|&other| other != process) {
                    heard = heard || !self.receivers(other, channel, now)?.is_empty();
                }
                if heard {
                    return Err(Objection::UrgentChannel { sender, channel });
                }
            }
        }
        Ok(())
    }

    /// Checks every rule but priorities for edges in any order, after the delays of `window`.
    pub fn examine(&mut self, given: &[Firing], mut window: Delays) -> Result<Possible, Objection> {
        let mut parts: Vec<Ready> = Vec::with_capacity(given.len());
        for &firing in given {
            if parts.iter().any(|part| part.firing.process == firing.process) {
                return Err(Objection::Twice(firing.process));
            }
            let part = self.guard(firing, window)?;
            window = part.window;
            parts.push(part);
        }
        let channel = self.arrange(&mut parts)?;
        let firings: Vec<_> = parts.iter().map(|part| part.firing).collect();

        let committed = |process| self.location(process).committed;
        if !firings.iter().any(|firing| committed(firing.process))
            && let Some(process) = self.processes().find(|&process| committed(process))
        {
            return Err(Objection::Committed { process, location: self.state.location(process) });
        }

        let mut windows = vec![window];
        if let Some(channel) = channel.filter(|id| self.network.channels[id.index()].broadcast) {
            let absent = |process: &_| firings.iter().all(|firing| firing.process != *process);
            for process in self.processes().filter(absent) {
                for receiver in self.receivers(process, channel, window)? {
                    windows = without(&windows, receiver.window);
                    if windows.is_empty() {
                        return Err(Objection::MustReceive(receiver.firing));
                    }
                }
            }
        }

        let after = self.updated(&firings)?;
        let (mut kept, mut broken) = (Vec::new(), None);
        for window in windows {
            match self.invariants(Some(&after), window) {
                Ok(window) => kept.push(window),
                Err(objection) => broken = Some(objection),
            }
        }
        if let Some(objection) = broken.filter(|broken| kept.is_empty() || broken.is_error()) {
            return Err(objection);
        }
        Ok(Possible { rank: self.rank(&firings, channel), firings, windows: kept, after })
    }

    /// Fails if a step of a higher priority is possible without delay.
    pub fn check_priorities(&mut self, step: &Possible) -> Result<(), Objection> {
        if !self.state.has_priorities {
            return Ok(());
        }
        let now = Delays::only(0.into());
        let is_broadcast = |id: &ChannelId| self.network.channels[id.index()].broadcast;
        let mut others = Vec::new();
        for leader in self.leaders(now)? {
            match leader.channel.filter(is_broadcast) {
                Some(channel) => self.check_broadcast_priority(step, leader, channel)?,
                None => others.push(leader),
            }
        }
        for (firings, channel) in self.candidates(others, now)? {
            if self.rank(&firings, channel) > step.rank
                && allowed(self.examine(&firings, now))?.is_some()
            {
                return Err(Objection::Outranked(firings));
            }
        }
        Ok(())
    }

    /// The same for the combinations of one broadcast. An independent receiver changes its edge
    /// only when its own invariant fails, so only the combinations of the others are tried.
    fn check_broadcast_priority(
        &mut self,
        step: &Possible,
        sender: Ready,
        channel: ChannelId,
    ) -> Result<(), Objection> {
        let mut choices = Vec::new();
        for process in self.processes().filter(|&it| it != sender.firing.process) {
            let edges = self.receivers(process, channel, sender.window)?;
            choices.extend((!edges.is_empty()).then_some((process, edges, 0)));
        }
        let is_independent = |process| self.network.receives_independently(process);
        loop {
            let picked = choices.iter().map(|(_, edges, pick)| edges[*pick].firing);
            let firings: Vec<_> = [sender.firing].into_iter().chain(picked).collect();
            if self.rank(&firings, Some(channel)) <= step.rank {
                return Ok(());
            }
            let broken = match self.examine(&firings, sender.window) {
                Ok(_) => return Err(Objection::Outranked(firings)),
                Err(Objection::Invariant { process, .. }) => process,
                Err(objection) => return allowed::<()>(Err(objection)).map(drop),
            };
            let mut relevant = choices.iter_mut().filter(|it| match is_independent(broken) {
                true => it.0 == broken,
                false => !is_independent(it.0),
            });
            // Counts up like an odometer.
            if !relevant.any(|(_, edges, pick)| {
                *pick = (*pick + 1) % edges.len();
                *pick > 0
            }) {
                return Ok(());
            }
        }
    }

    fn rank(&self, firings: &[Firing], channel: Option<ChannelId>) -> (u32, u32) {
        let network = self.network;
        let processes = firings.iter().map(|part| network.processes[part.process.index()].priority);
        let channel = channel.map(|channel| network.channels[channel.index()].priority);
        (channel.unwrap_or(network.default_priority), processes.max().unwrap_or(0))
    }

    /// Puts the parts of one synchronisation in the order of their updates. Gives the channel
    /// that it has, if it has a sender.
    fn arrange(&self, parts: &mut [Ready]) -> Result<Option<ChannelId>, Objection> {
        let sync = |part: &Ready| &edge_of(self.network, part.firing).sync;
        let mismatch = match parts {
            [only] if matches!(sync(only), Sync::Alone) => return Ok(None),
            [only] => Objection::NoPartner(only.firing),
            _ => Objection::Unrelated(parts.iter().map(|part| part.firing).collect()),
        };
        if parts.iter().all(|part| matches!(sync(part), Sync::Event(_))) {
            // Through weak entries, two vectors can join the same edges in different orders.
            let orders = self.network.vectors.iter().filter_map(|line| self.fit(line, parts));
            let as_given =
                |order: &Vec<Ready>| order.iter().zip(&*parts).all(|(a, b)| a.firing == b.firing);
            let order = orders.min_by_key(|order| !as_given(order)).ok_or(mismatch)?;
            parts.copy_from_slice(&order);
            return Ok(None);
        }
        parts.sort_by_key(|part| (!matches!(sync(part), Sync::Send(_)), part.firing.process));
        let [sender, receivers @ ..] = &*parts else { return Err(mismatch) };
        let (Sync::Send(_), Some(channel)) = (sync(sender), sender.channel) else {
            return Err(mismatch);
        };
        let hears =
            |part: &Ready| matches!(sync(part), Sync::Receive(_)) && part.channel == Some(channel);
        let enough = receivers.len() == 1 || self.network.channels[channel.index()].broadcast;
        if enough && receivers.iter().all(hears) { Ok(Some(channel)) } else { Err(mismatch) }
    }

    /// The parts in the vector's order, if they are exactly its participants.
    fn fit(&self, vector: &SyncVector, parts: &[Ready]) -> Option<Vec<Ready>> {
        let matching = |entry: &SyncEntry| {
            let fits = |part: &&Ready| {
                part.firing.process == entry.process && part.channel == Some(entry.event)
            };
            parts.iter().find(fits).copied()
        };
        let joining = vector.entries.iter().filter(|entry| self.joins(entry));
        let order: Vec<_> = joining.map(matching).collect::<Option<_>>()?;
        (order.len() == parts.len()).then_some(order)
    }

    /// Whether the entry must take part when its vector fires.
    pub fn joins(&self, entry: &SyncEntry) -> bool {
        let location = self.state.location(entry.process);
        let mut edges = self.network.processes[entry.process.index()].edges.iter();
        !entry.weak
            || edges.any(|edge| {
                edge.source == location && matches!(edge.sync, Sync::Event(e) if e == entry.event)
            })
    }
}

/// The delays of `windows` that are not in `hole`.
pub(super) fn without(windows: &[Delays], hole: Delays) -> Vec<Delays> {
    windows.iter().flat_map(|window| window.without(hole)).collect()
}
