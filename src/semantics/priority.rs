//! Priorities: a transition is blocked at just the clock values where a more important one is
//! possible.

use std::cmp::Reverse;
use std::ops::Range;

use super::atom::subtract;
use super::transitions::{Enumerator, Scene};
use super::{
    Atom, Discrete, Evaluator, Failure, Firing, Flow, Limit, Product, Transition, is_satisfiable,
};
use crate::limits::{Control, Meter};

/// The channel's priority, and then the highest among the processes that take part.
type Level = (u32, u32);

/// The most pieces of a transition that are numbered by counting. Each priority can double them, so
/// past this only those that the zone meets are built, and each is numbered by its bounds.
const MOST_COUNTED: usize = 64;

/// The transitions of one state. All must be known before any can be said to be free.
pub(super) struct Priorities {
    listed: Vec<Listed>,
    firings: Vec<Firing>,
    atoms: Vec<Atom>,
    evaluator: Evaluator,
    target: Discrete,
    meter: Meter,
}

/// A transition whose firings and guard are kept apart.
struct Listed {
    level: Level,
    firings: Range<usize>,
    guard: Range<usize>,
    rest: Transition<'static>,
}

impl Listed {
    fn within<'a>(&self, firings: &'a [Firing], atoms: &'a [Atom]) -> Transition<'a> {
        let (firings, guard) = (&firings[self.firings.clone()], &atoms[self.guard.clone()]);
        Transition { firings, guard, ..self.rest }
    }
}

impl Product<'_> {
    pub(super) fn level(&self, transition: &Transition) -> Level {
        let network = self.network;
        let channel = transition.channel.map(|it| network.channels[it.index()].priority);
        let processes = transition.firings.iter().map(|it| &network.processes[it.process.index()]);
        let process = processes.map(|process| process.priority).max();
        (channel.unwrap_or(network.default_priority), process.unwrap_or(0))
    }
}

impl Priorities {
    pub fn new(control: &Control) -> Self {
        Self {
            listed: Vec::new(),
            firings: Vec::new(),
            atoms: Vec::new(),
            evaluator: Evaluator::new(control),
            target: Discrete::default(),
            meter: control.meter(),
        }
    }

    /// Shows the pieces of each transition that none of a higher priority blocks.
    pub fn apply(
        &mut self,
        scene: Scene,
        enumerator: &mut Enumerator,
        emit: &mut dyn FnMut(&Transition) -> Flow,
    ) -> Flow {
        self.list(scene, enumerator)?;
        let blockers = self.blockers(&scene)?;
        'transitions: for listed in &self.listed {
            let whole = listed.within(&self.firings, &self.atoms);
            let (mut pieces, mut is_pruned) = (vec![whole.guard.to_vec()], false);
            for (_, hole) in blockers.iter().take_while(|blocker| blocker.0 > listed.level) {
                pieces = subtract(pieces, hole, self.meter.control())?;
                is_pruned |= pieces.len() > MOST_COUNTED;
                pieces.retain(|it| !is_pruned || (scene.meets)(it));
                if pieces.is_empty() {
                    continue 'transitions;
                }
            }
            for (count, guard) in (0u64..).zip(&pieces).filter(|(_, it)| (scene.meets)(it)) {
                let count = if is_pruned { fingerprint(guard) } else { count };
                let piece = whole.piece.wrapping_add(count.wrapping_mul(whole.pieces));
                emit(&Transition { guard, piece, ..whole })?;
            }
        }
        Ok(())
    }

    /// Like [`Self::apply`], but only the pieces that the clock values meet are ever built. They
    /// are not numbered, since they depend on those values. With dozens of priorities that saves
    /// exponentially many.
    pub fn apply_pruned(
        &mut self,
        scene: Scene,
        enumerator: &mut Enumerator,
        emit: &mut dyn FnMut(&Transition) -> Flow,
    ) -> Flow {
        self.list(scene, enumerator)?;
        let Self { listed, firings, atoms, evaluator, target, meter } = self;
        let mut holes = vec![None; listed.len()];
        for own in listed.iter().filter(|it| (scene.meets)(&atoms[it.guard.clone()])) {
            let whole = own.within(firings, atoms);
            let mut pieces = vec![whole.guard.to_vec()];
            for (rival, hole) in listed.iter().zip(&mut holes).filter(|it| it.0.level > own.level) {
                let rival = rival.within(firings, atoms);
                for mut piece in std::mem::take(&mut pieces) {
                    meter.control().check()?;
                    if separate(&mut piece, rival.guard, scene.meets) {
                        pieces.push(piece);
                        continue;
                    }
                    if hole.is_none() {
                        *hole = Some(blocked_by(&scene, &rival, evaluator, target)?);
                    }
                    match hole.as_ref().and_then(Option::as_ref) {
                        Some(hole) => cut_out(piece, hole, scene.meets, &mut pieces),
                        None => pieces.push(piece),
                    }
                    Limit::Transitions.check(pieces.len())?;
                }
            }
            pieces.iter().try_for_each(|guard| emit(&Transition { guard, ..whole }))?;
        }
        Ok(())
    }

    fn list(&mut self, scene: Scene, enumerator: &mut Enumerator) -> Flow {
        let Self { listed, firings, atoms, meter, .. } = self;
        listed.clear();
        firings.clear();
        atoms.clear();
        // The pieces must not depend on the zone, so nothing is pruned before they are cut.
        enumerator.enumerate(&Scene { prune: false, ..scene }, &mut |it| {
            let Transition { channel, piece, pieces, .. } = *it;
            listed.push(Listed {
                level: scene.product.level(it),
                firings: firings.len()..firings.len() + it.firings.len(),
                guard: atoms.len()..atoms.len() + it.guard.len(),
                rest: Transition { channel, piece, pieces, ..Transition::default() },
            });
            firings.extend_from_slice(it.firings);
            atoms.extend_from_slice(it.guard);
            Limit::Transitions.check(listed.len())?;
            let lists = size_of_val(&firings[..]) + size_of_val(&atoms[..]);
            Ok(meter.hold(2 * (lists + size_of_val(&listed[..])))?)
        })
    }

    /// Where each transition above the lowest level is possible. The most important come first,
    /// as they are the likeliest to leave nothing.
    fn blockers(&mut self, scene: &Scene) -> Result<Vec<(Level, Vec<Atom>)>, Failure> {
        let lowest = self.listed.iter().map(|it| it.level).min();
        let mut blockers = Vec::new();
        for listed in self.listed.iter().filter(|it| Some(it.level) > lowest) {
            let transition = listed.within(&self.firings, &self.atoms);
            let hole = blocked_by(scene, &transition, &mut self.evaluator, &mut self.target)?;
            blockers.extend(hole.map(|hole| (listed.level, hole)));
        }
        blockers.sort_by_key(|blocker| Reverse(blocker.0));
        blockers.dedup();
        Ok(blockers)
    }
}

/// A number for a box (FNV-1a). Saved scripts hold it, so it must not change between releases.
fn fingerprint(atoms: &[Atom]) -> u64 {
    let words = atoms.iter().flat_map(|it| [it.clock.0, it.relation as u32, it.value as u32]);
    words.fold(0xcbf2_9ce4_8422_2325, |hash, it| {
        (hash ^ u64::from(it)).wrapping_mul(0x100_0000_01b3)
    })
}

/// The box in which a transition is possible, and so blocks less important ones.
fn blocked_by(
    scene: &Scene,
    transition: &Transition,
    evaluator: &mut Evaluator,
    target: &mut Discrete,
) -> Result<Option<Vec<Atom>>, Failure> {
    let mut atoms = Vec::new();
    match scene.product.enabling(scene.cells, transition, evaluator, target, &mut atoms) {
        Ok(false) => return Ok(None),
        Ok(true) => {}
        // A transition whose update fails does block. The error is raised if it is taken.
        Err(Failure::Fault(_)) => transition.guard.clone_into(&mut atoms),
        Err(failure) => return Err(failure),
    }
    Ok(is_satisfiable(&atoms).then_some(atoms))
}

type Meets<'a> = &'a dyn Fn(&[Atom]) -> bool;

/// If the clock values in a piece all fail one atom of the hole, adds its negation to the piece.
fn separate(piece: &mut Vec<Atom>, hole: &[Atom], meets: Meets) -> bool {
    hole.iter().any(|&atom| {
        piece.push(atom);
        let fails = !meets(piece);
        piece.pop();
        piece.extend(fails.then(|| atom.negated()));
        fails
    })
}

/// Adds the parts of a piece that are outside the hole, and that the clock values meet.
fn cut_out(mut piece: Vec<Atom>, hole: &[Atom], meets: Meets, rest: &mut Vec<Vec<Atom>>) {
    if separate(&mut piece, hole, meets) {
        return rest.push(piece);
    }
    for &atom in hole {
        let outside = [&piece[..], &[atom.negated()]].concat();
        if meets(&outside) {
            rest.push(outside);
            piece.push(atom);
        }
    }
}
