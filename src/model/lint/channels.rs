//! Edges whose channel has no matching sender or receiver.

use std::collections::BTreeMap;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::few;
use crate::model::{Network, Sync};
use crate::syntax::Diagnostic;

/// Who may send on each channel, or who may receive. Each entry has the first and the last process.
#[derive(Default)]
struct Users {
    of_one: BTreeMap<u32, (usize, usize)>,
    of_several: FxHashMap<Range<u32>, (usize, usize)>,
}

impl Users {
    fn add(&mut self, channels: &Range<u32>, process: usize) {
        let users = match channels.len() {
            1 => self.of_one.entry(channels.start).or_insert((process, process)),
            _ => self.of_several.entry(channels.clone()).or_insert((process, process)),
        };
        users.1 = process;
    }

    /// Whether a process other than this one may use one of the channels.
    fn has_partner(&self, channels: &Range<u32>, process: usize) -> bool {
        let overlaps =
            |other: &Range<u32>| other.start < channels.end && channels.start < other.end;
        let several = self.of_several.iter().filter(|(other, _)| overlaps(other)).map(|it| it.1);
        let mut users = self.of_one.range(channels.clone()).map(|it| it.1).chain(several);
        users.any(|&users| users != (process, process))
    }
}

/// Warns of each written edge that no process can ever take, as nobody answers on its channel. A
/// broadcast needs no receiver.
pub fn unmatched(network: &Network) -> Vec<Diagnostic> {
    let edges = || {
        let processes = network.processes.iter().enumerate();
        processes.flat_map(|(number, process)| process.edges.iter().map(move |edge| (number, edge)))
    };
    let (mut senders, mut receivers) = (Users::default(), Users::default());
    for (process, edge) in edges() {
        match &edge.sync {
            Sync::Send(channel) => senders.add(&channel.among, process),
            Sync::Receive(channel) => receivers.add(&channel.among, process),
            Sync::Alone | Sync::Event(_) => {}
        }
    }
    // By label: the channels, and what is lacking in every process that has it.
    let mut lacking = BTreeMap::new();
    for (process, edge) in edges() {
        let (among, partners, partner) = match &edge.sync {
            Sync::Send(it) if !network.channels[it.among.start as usize].broadcast => {
                (&it.among, &receivers, "receiver")
            }
            Sync::Receive(it) => (&it.among, &senders, "sender"),
            _ => continue,
        };
        let span = edge.sync_span.unwrap_or(edge.span);
        let label = lacking.entry(span.start).or_insert(Some((span, (among, partner))));
        label.take_if(|_| partners.has_partner(among, process));
    }
    few(lacking.into_values().flatten(), |span, (among, partner)| {
        let channel = match among.len() {
            1 => format!("`{}`", network.channels[among.start as usize].name),
            _ => "this channel".into(),
        };
        let message =
            format!("{channel} has no {partner} in another process, so this edge is never taken");
        Diagnostic::warning(message).at(&network.source, span)
    })
}
