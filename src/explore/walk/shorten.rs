//! Cuts the detours out of a walk.
//!
//! Each attempt leaves out some moves and replays the others, passing over those that are no
//! longer possible. If it meets the formula, what it took is a real walk again, and a shorter one.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::walker::{Move, Walker};
use super::{Walk, unless_faulty};
use crate::limits::Control;
use crate::model::{Edge, Formula, Network, Outline};
use crate::semantics::{Failure, Firing, Product};

/// The work for attempts that gain little, in transitions that are listed.
const BUDGET: usize = 3_000_000;

struct Shortener<'a> {
    walker: Walker<'a>,
    formula: &'a Formula,
    best: Walk,
    work: usize,
}

impl Walk {
    /// A walk to the same formula from which no move can be left out, if there is time to try.
    pub(super) fn shortened(
        &self,
        product: Product,
        formula: &Formula,
        control: &Control,
    ) -> Result<Self, Failure> {
        let walker = Walker::new(product, control);
        let mut this = Shortener { walker, formula, best: self.clone(), work: 0 };
        let mut before = usize::MAX;
        while this.len() < std::mem::replace(&mut before, this.len()) && this.work < BUDGET {
            this.erase_own_loops()?;
            this.erase_loops()?;
            this.drop_kinds(|lead| lead.process)?;
            this.drop_kinds(|lead| (lead.process, lead.edge))?;
            this.drop_stretches()?;
        }
        Ok(this.best)
    }
}

fn edge_of<'a>(network: &'a Network, firing: &Firing) -> &'a Edge {
    &network.processes[firing.process.index()].edges[firing.edge.index()]
}

/// Marks the moves that remain of a sequence of places when its loops are erased. Each place comes
/// with the move that leaves it.
fn mark_last_exits<Place: Eq + std::hash::Hash>(
    exits: &[(Place, usize)],
    end: &Place,
    marks: &mut [bool],
) {
    let last: FxHashMap<_, _> = exits.iter().enumerate().map(|(at, it)| (&it.0, at)).collect();
    let mut next = 0;
    while let Some((place, _)) = exits.get(next).filter(|exit| exit.0 != *end) {
        marks[exits[last[place]].1] = true;
        next = last[place] + 1;
    }
}

/// Notes the processes whose location the outline asks about.
fn named(outline: &Outline, processes: &mut [bool]) {
    match outline {
        Outline::Within(it) => processes.get_mut(it.cell).into_iter().for_each(|it| *it = true),
        Outline::All(parts) | Outline::Any(parts) => {
            parts.iter().for_each(|it| named(it, processes))
        }
        Outline::Unknown => {}
    }
}

impl Shortener<'_> {
    fn len(&self) -> usize {
        self.best.moves.len()
    }

    /// Tries the moves that take some process of the formula straight to where it ends up.
    fn erase_own_loops(&mut self) -> Result<(), Failure> {
        let network = self.walker.product.network;
        let mut matters = vec![false; network.processes.len()];
        named(&self.formula.outline(), &mut matters);
        let mut ends = self.best.initial.locations.clone();
        let (mut exits, mut marks) = (vec![Vec::new(); ends.len()], vec![false; self.len()]);
        for (index, next_move) in self.best.moves.iter().enumerate() {
            for firing in next_move.step.firings.iter().filter(|it| matters[it.process.index()]) {
                let edge = edge_of(network, firing);
                exits[firing.process.index()].push((edge.source, index));
                ends[firing.process.index()] = edge.target;
            }
        }
        exits.iter().zip(&ends).for_each(|(exits, end)| mark_last_exits(exits, end, &mut marks));
        self.attempt(|index, _| marks[index]).map(drop)
    }

    /// Tries the walk without the stretches that come back to the same discrete state.
    fn erase_loops(&mut self) -> Result<(), Failure> {
        let (Self { walker, best, .. }, mut exits) = (&mut *self, Vec::new());
        walker.begin(&best.initial)?;
        for (index, next_move) in best.moves.iter().enumerate() {
            exits.push((FxBuildHasher.hash_one(&walker.state.cells), index));
            imitate(walker, next_move, false)?;
        }
        let mut marks = vec![false; exits.len()];
        mark_last_exits(&exits, &FxBuildHasher.hash_one(&walker.state.cells), &mut marks);
        self.attempt(|index, _| marks[index]).map(drop)
    }

    /// Tries the walk without all the moves of one kind, for each kind.
    fn drop_kinds<Kind: Ord>(&mut self, kind: impl Fn(Firing) -> Kind) -> Result<(), Failure> {
        let kind = |next_move: &Move| kind(next_move.step.firings[0]);
        for dropped in self.best.moves.iter().map(kind).collect::<BTreeSet<_>>() {
            self.attempt(|_, next_move| kind(next_move) != dropped)?;
        }
        Ok(())
    }

    /// Tries the walk without each half, each quarter, and so on down to each move.
    fn drop_stretches(&mut self) -> Result<(), Failure> {
        let mut length = self.len().next_power_of_two() / 2;
        while length > 0 {
            let mut start = 0;
            while start < self.len() && self.work < BUDGET {
                if !self.attempt(|index, _| !(start..start + length).contains(&index))? {
                    start += length;
                }
            }
            length /= 2;
        }
        Ok(())
    }

    /// Replays the moves that are kept, without delays and then with theirs. Says whether that
    /// gave a shorter walk.
    fn attempt(&mut self, keeps: impl Fn(usize, &Move) -> bool) -> Result<bool, Failure> {
        let Self { walker, formula, best, work } = self;
        let kept = || best.moves.iter().enumerate().filter(|(index, it)| keeps(*index, it));
        if *work >= BUDGET || kept().count() == best.moves.len() {
            return Ok(false);
        }
        let spent = *work;
        let mut replay = |eager: bool| {
            let (mut moves, mut kept) = (Vec::new(), kept());
            walker.begin(&best.initial)?;
            while !walker.satisfies(formula)? {
                loop {
                    let Some((_, next_move)) = kept.next() else { return Ok(None) };
                    *work += 4 + walker.choices.len() + walker.state.cells.len() / 8;
                    if let Some(taken) = imitate(walker, next_move, eager)? {
                        break moves.push(taken);
                    }
                }
            }
            Ok(Some(moves))
        };
        let moves = match unless_faulty(replay(true))? {
            None => unless_faulty(replay(false))?,
            found => found,
        };
        let Some(moves) = moves else { return Ok(false) };
        // An attempt that shortens the walk by a good share is not charged, as there can be few.
        if moves.len() < best.moves.len() / 8 * 7 {
            *work = spent;
        }
        best.moves = moves;
        Ok(true)
    }
}

/// Takes the move's edges, or else a step that takes their leader to the same location. The delay
/// is as short as can be if `eager`, and otherwise as near to the move's.
fn imitate(walker: &mut Walker, next_move: &Move, eager: bool) -> Result<Option<Move>, Failure> {
    let (network, Move { delay, step }) = (walker.product.network, next_move);
    let aim = |firings: &[Firing]| (firings[0].process, edge_of(network, &firings[0]).target);
    let wanted = aim(&step.firings);
    for exactly in [true, false] {
        for choice in 0..walker.choices.len() {
            let transition = walker.choices.transition(choice);
            let fits = match exactly {
                true => transition.is(step),
                false => {
                    transition.firings[0].process == wanted.0 && aim(transition.firings) == wanted
                }
            };
            if fits && let Some(delays) = walker.attempt(choice)?.even() {
                let delay = if eager { delays.low } else { *delay };
                return walker.take(choice, delay.clamp(delays.low, delays.high)).map(Some);
            }
        }
    }
    Ok(None)
}
