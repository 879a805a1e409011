//! Finds the steps that a concrete state can take, now or after a delay.

use super::Delays;
use super::interpreter::{Interpreter, Ready, allowed};
use super::objection::{Objection, edge_of};
use super::rules::without;
use crate::model::{ChannelId, Sync};
use crate::semantics::{Firing, Time};

/// A step, and the delays after which it can be taken.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Offer {
    /// In the order in which their updates run.
    pub firings: Vec<Firing>,
    /// In order, and never empty. Priorities and receivers that stay out can leave several.
    pub windows: Vec<Delays>,
}

/// Edges that may fire together, and the channel of their sender.
type Candidate = (Vec<Firing>, Option<ChannelId>);

impl Offer {
    /// Whether the step can be taken after this delay.
    pub fn allows(&self, delay: Time) -> bool {
        self.windows.iter().any(|window| window.contains(delay))
    }

    /// Each way to add one of `edges`.
    fn joined<'a>(&'a self, edges: &'a [Ready]) -> impl Iterator<Item = Self> + 'a {
        edges.iter().filter_map(|edge| {
            let windows: Vec<_> = self.windows.iter().filter_map(|w| w.meet(edge.window)).collect();
            let firings = self.firings.iter().copied().chain([edge.firing]);
            (!windows.is_empty()).then(|| Self { firings: firings.collect(), windows })
        })
    }

    /// The same edges, where none of `edges` is enabled.
    fn avoiding(&self, edges: &[Ready]) -> Option<Self> {
        let windows = edges.iter().fold(self.windows.clone(), |rest, e| without(&rest, e.window));
        (!windows.is_empty()).then(|| Self { firings: self.firings.clone(), windows })
    }
}

impl Interpreter<'_> {
    /// The steps that are allowed after some delay of `window`.
    pub(super) fn offers(&mut self, window: Delays) -> Result<Vec<Offer>, Objection> {
        let mut possible = Vec::new();
        let leaders = self.leaders(window)?;
        for (firings, _) in self.candidates(leaders, window)? {
            if let Some(step) = allowed(self.examine(&firings, window))? {
                possible.push((step.rank, Offer { firings: step.firings, windows: step.windows }));
            }
        }
        if !self.state.has_priorities {
            return Ok(possible.into_iter().map(|(_, offer)| offer).collect());
        }
        let unblocked = possible.iter().filter_map(|(rank, offer)| {
            let rivals = possible.iter().filter(|(other, _)| other > rank);
            let holes = rivals.flat_map(|(_, rival)| &rival.windows);
            let windows = holes.fold(offer.windows.clone(), |rest, &hole| without(&rest, hole));
            (!windows.is_empty()).then(|| Offer { firings: offer.firings.clone(), windows })
        });
        Ok(unblocked.collect())
    }

    /// The edges that fire alone or send, and whose guards hold after some delay of `window`.
    pub(super) fn leaders(&mut self, window: Delays) -> Result<Vec<Ready>, Objection> {
        let (mut leaders, leads) =
            (Vec::new(), |it: &Sync| matches!(it, Sync::Alone | Sync::Send(_)));
        for process in self.processes() {
            leaders.extend(self.ready(process, window, leads)?);
        }
        Ok(leaders)
    }

    /// The steps of these leaders and of the vectors, whose guards hold together after some delay
    /// of `window`.
    pub(super) fn candidates(
        &mut self,
        leaders: Vec<Ready>,
        window: Delays,
    ) -> Result<Vec<Candidate>, Objection> {
        let mut found = Vec::new();
        for leader in leaders {
            let groups = self.led_by(leader)?.into_iter();
            found.extend(groups.map(|group| (group.firings, leader.channel)));
        }
        for vector in &self.network.vectors {
            let mut groups = vec![Offer { firings: Vec::new(), windows: vec![window] }];
            for entry in &vector.entries {
                if !groups.is_empty() && self.joins(entry) {
                    let has_event =
                        |sync: &Sync| matches!(sync, Sync::Event(e) if *e == entry.event);
                    let edges = self.ready(entry.process, window, has_event)?;
                    groups = groups.iter().flat_map(|group| group.joined(&edges)).collect();
                }
            }
            groups.retain(|group| !group.firings.is_empty());
            found.extend(groups.into_iter().map(|group| (group.firings, None)));
        }
        Ok(found)
    }

    /// The edge with each set of receivers that it can have.
    fn led_by(&mut self, leader: Ready) -> Result<Vec<Offer>, Objection> {
        let alone = Offer { firings: vec![leader.firing], windows: vec![leader.window] };
        let (Sync::Send(_), Some(channel)) =
            (&edge_of(self.network, leader.firing).sync, leader.channel)
        else {
            return Ok(vec![alone]);
        };
        let broadcast = self.network.channels[channel.index()].broadcast;
        let mut groups = if broadcast { vec![alone.clone()] } else { Vec::new() };
        for process in self.processes().filter(|&other| other != leader.firing.process) {
            let edges = self.receivers(process, channel, leader.window)?;
            if !broadcast {
                groups.extend(alone.joined(&edges));
            } else if !edges.is_empty() {
                groups = groups
                    .iter()
                    .flat_map(|group| group.joined(&edges).chain(group.avoiding(&edges)))
                    .collect();
            }
        }
        Ok(groups)
    }
}
