//! Proves that a permutation maps the network to itself.

use rustc_hash::{FxHashMap, FxHashSet};

use super::action::{Action, Permutation};
use super::behaviour::{Behaviour, Move};
use super::execute::{Executor, Flow};
use super::items::Items;
use super::term::{FALSE, Id, Images, Terms};
use super::{Obstacle, Reason};
use crate::model::types::Space;
use crate::model::{EdgeId, Network};
use crate::syntax::Span;

/// The meaning of a network, with the cells that hold ids under one action split into cases.
#[derive(Debug)]
pub struct Proof {
    pub action: Action,
    pub terms: Terms,
    behaviours: Vec<Behaviour>,
    /// By process: the number of the move that each term is.
    moves: Vec<FxHashMap<Id, usize>>,
    /// Pairs of processes whose updates are known to commute when both receive a broadcast.
    commuting: FxHashSet<(usize, usize)>,
}

type Verdict = Result<(), Obstacle>;

fn demand(holds: bool, reason: Reason, span: Span) -> Verdict {
    if holds { Ok(()) } else { Err(Obstacle { reason, span: Some(span) }) }
}

pub const GIVEN_UP: Obstacle = Obstacle { reason: Reason::TooHard, span: None };

/// What each process of a network does.
pub fn behaviours(network: &Network, terms: &mut Terms, action: &Action) -> Flow<Vec<Behaviour>> {
    let mut executor = Executor::new(network, terms, action);
    (0..network.processes.len()).map(|process| executor.behaviour(process)).collect()
}

impl Proof {
    pub fn new(network: &Network, action: Action, mut terms: Terms) -> Flow<Self> {
        let behaviours = behaviours(network, &mut terms, &action)?;
        let numbered = |it: &Behaviour| it.moves.iter().map(|it| it.whole).zip(0..).collect();
        let moves = behaviours.iter().map(numbered).collect();
        Ok(Self { action, terms, behaviours, moves, commuting: FxHashSet::default() })
    }

    fn spend(&mut self, work: usize) -> Verdict {
        self.terms.spend(work);
        if self.terms.work_left < 0 { Err(GIVEN_UP) } else { Ok(()) }
    }

    fn process(&self, permutation: &Permutation, process: usize) -> usize {
        self.action.image(permutation, Space::Cells, process as u32) as usize
    }

    /// That initial values, ranges, kinds and priorities stay as they are.
    pub fn keeps_declarations(
        &mut self,
        network: &Network,
        items: &Items,
        permutation: &Permutation,
    ) -> Verdict {
        self.spend(self.action.entries.iter().map(Vec::len).sum::<usize>() / 4)?;
        let (action, cells) = (&self.action, &network.cells);
        for entry in &action.entries[Space::Cells as usize] {
            let (from, to) = (
                entry.address as usize,
                action.image(permutation, Space::Cells, entry.address) as usize,
            );
            let span = items.declaration(Space::Cells, entry.address);
            let renamed = |value| entry.value_under(permutation, value);
            demand(renamed(cells[from].initial) == cells[to].initial, Reason::InitialValue, span)?;
            if let Some((a, b)) = network.processes.get(from).zip(network.processes.get(to)) {
                let kinds = |it: &'_ crate::model::Process| -> Vec<_> {
                    it.locations.iter().map(|it| (it.urgent, it.committed)).collect()
                };
                demand(a.priority == b.priority, Reason::ProcessPriority, span)?;
                demand(a.initial == b.initial && kinds(a) == kinds(b), Reason::Invariant, span)?;
            }
        }
        for entry in &action.entries[Space::Clocks as usize] {
            let image = action.image(permutation, Space::Clocks, entry.address);
            let [a, b] = [entry.address, image].map(|it| network.clocks[it as usize].initial);
            demand(a == b, Reason::InitialValue, items.declaration(Space::Clocks, entry.address))?;
        }
        for entry in &action.entries[Space::Channels as usize] {
            let image = action.image(permutation, Space::Channels, entry.address);
            let [a, b] = [entry.address, image].map(|it| &network.channels[it as usize]);
            let is_alike =
                (a.broadcast, a.urgent, a.priority) == (b.broadcast, b.urgent, b.priority);
            demand(is_alike, Reason::Channel, a.span)?;
        }
        Ok(())
    }

    /// That the states in which the terms were built, those within the ranges, are
    /// permuted among themselves.
    pub fn keeps_ranges(
        &mut self,
        network: &Network,
        items: &Items,
        permutation: &Permutation,
    ) -> Verdict {
        self.spend(
            self.action.entries[0]
                .iter()
                .map(|it| it.ids.as_ref().map_or(1, |it| it.0.len()))
                .sum::<usize>()
                / 8,
        )?;
        for entry in &self.action.entries[Space::Cells as usize] {
            let image = self.action.image(permutation, Space::Cells, entry.address);
            let [a, b] = [entry.address, image].map(|it| self.action.range(network, it));
            let fits = match entry.ids {
                Some(_) => {
                    (a.low..=a.high).all(|it| b.contains(entry.value_under(permutation, it)))
                }
                None => a == b,
            };
            demand(fits, Reason::Values, items.declaration(Space::Cells, entry.address))?;
        }
        Ok(())
    }

    /// That each process, renamed, does what its image does.
    pub fn keeps_behaviour(&mut self, network: &Network, permutation: &Permutation) -> Verdict {
        let count = self.behaviours.len();
        self.spend(count / 8)?;
        // A process that moves is the likeliest to differ.
        let (moved, fixed): (Vec<_>, Vec<_>) =
            (0..count).partition(|&it| self.process(permutation, it) != it);
        let mut images = Images::new(&self.terms, |leaf| self.action.leaf(permutation, leaf));
        let verdict = moved.iter().chain(&fixed).try_for_each(|&process| {
            let other = self.process(permutation, process);
            let (ours, theirs) = (&self.behaviours[process], &self.behaviours[other]);
            let locations = network.processes[process].locations.iter();
            for (location, (&ours, &theirs)) in
                locations.zip(ours.invariants.iter().zip(&theirs.invariants))
            {
                let span = location.invariant.first().map_or(location.span, |it| it.span);
                demand(images.of(ours) == Some(theirs), Reason::Invariant, span)?;
            }
            // Every process is checked, so around a cycle of the permutation these inclusions are
            // equalities.
            let is_lost = |it: &&Move| {
                images.of(it.whole).is_none_or(|it| !self.moves[other].contains_key(&it))
            };
            let Some(lost) = ours.moves.iter().find(is_lost) else { return Ok(()) };
            let edge = &network.processes[process].edges[lost.edge.index()];
            let has = |label: usize, image| {
                theirs
                    .moves
                    .iter()
                    .any(|it| it.edge == lost.edge && Some(it.labels[label]) == image)
            };
            let (reason, span) =
                match (0..3).find(|&label| !has(label, images.of(lost.labels[label]))) {
                    Some(0) => (Reason::Guard, edge.guard.first().map(|it| it.span)),
                    Some(1) => (Reason::Synchronisation, edge.sync_span),
                    Some(_) => (Reason::Update, edge.update_span),
                    None => (Reason::Edge, None),
                };
            demand(false, reason, span.unwrap_or(edge.span))
        });
        let work = images.work;
        self.spend(work).and(verdict)?;

        // Receivers of a broadcast run in system order, which the permutation changes.
        let hears = |it: &usize| self.behaviours[*it].moves.iter().any(|it| !it.hears.1.is_empty());
        let receivers: Vec<_> =
            (0..count).filter(hears).map(|it| (it, self.process(permutation, it))).collect();
        self.spend(receivers.len().pow(2) / 32)?;
        for (rank, &(first, image)) in receivers.iter().enumerate() {
            for &(second, _) in receivers[rank..].iter().filter(|other| other.1 < image) {
                self.commute(network, first, second)?;
            }
        }
        Ok(())
    }

    fn commute(&mut self, network: &Network, first: usize, second: usize) -> Verdict {
        if self.commuting.contains(&(first, second)) {
            return Ok(());
        }
        let receiving =
            |it: usize| self.behaviours[it].moves.iter().filter(|it| !it.hears.1.is_empty());

        let mut executor = Executor::new(network, &mut self.terms, &self.action);
        for (a, b) in receiving(first).flat_map(|a| receiving(second).map(move |b| (a, b))) {
            executor.terms.spend(1 + a.hears.1.len() * b.hears.1.len() / 16);
            if executor.terms.work_left < 0 {
                return Err(GIVEN_UP);
            } else if a.hears.1.iter().any(|it| b.hears.1.contains(it))
                && executor.terms.all([a.hears.0, b.hears.0]) != FALSE
            {
                let (x, y) = ((first, a.edge, a.choice), (second, b.edge, b.choice));
                let forth = executor.updates(&[x, y]).or(Err(GIVEN_UP))?;
                let back = executor.updates(&[y, x]).or(Err(GIVEN_UP))?;
                let edge = &network.processes[first].edges[a.edge.index()];
                demand(forth == back, Reason::Receivers, edge.update_span.unwrap_or(edge.span))?;
            }
        }
        self.commuting.insert((first, second));
        Ok(())
    }

    /// The edge and the choice with which the image of a process does what it does with these.
    pub fn rename(
        &self,
        permutation: &Permutation,
        process: usize,
        firing: (EdgeId, u32),
    ) -> Option<(usize, EdgeId, u32)> {
        let find = |process: usize| {
            let moves = &self.behaviours[process].moves;
            moves.binary_search_by_key(&firing, |it| (it.edge, it.choice)).ok().map(|it| &moves[it])
        };
        let other = self.process(permutation, process);
        let image = Images::new(&self.terms, |leaf| self.action.leaf(permutation, leaf))
            .of(find(process)?.whole)?;
        // Several may do the same. Then the one with the same numbers is what a reader expects.
        let same = find(other).filter(|it| it.whole == image);
        let found =
            same.or_else(|| Some(&self.behaviours[other].moves[*self.moves[other].get(&image)?]))?;
        Some((other, found.edge, found.choice))
    }
}
