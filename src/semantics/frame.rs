//! What a discrete state says about its clocks: which are in the matrix, and what limits them.

use super::{Atom, Rules};
use crate::dbm::{Ceiling, Constraint, Entry, Width, Zone};
use crate::model::{ClockId, Fault, Machine};

/// The clock side of one discrete state.
#[derive(Debug, Default)]
pub struct Frame {
    /// The clock at each matrix index from 1, in ascending order.
    clocks: Vec<ClockId>,
    /// By matrix index.
    ceilings: Vec<Ceiling>,
    /// By clock: its matrix index, or 0.
    index: Vec<u16>,
    pub(super) invariant: Vec<Atom>,
    pub(super) frozen: bool,
    /// Scratch: the bounds so far by clock, and a bit for each clock that has some.
    merged: Vec<Ceiling>,
    seen: Vec<u64>,
}

impl Clone for Frame {
    fn clone(&self) -> Self {
        let mut frame = Self::default();
        frame.clone_from(self);
        frame
    }

    /// Reuses the buffers, which a derived one would not.
    fn clone_from(&mut self, other: &Self) {
        let Self { clocks, ceilings, index, invariant, frozen, merged, seen } = other;
        self.clocks.clone_from(clocks);
        self.ceilings.clone_from(ceilings);
        self.index.clone_from(index);
        self.invariant.clone_from(invariant);
        self.frozen = *frozen;
        self.merged.clone_from(merged);
        self.seen.clone_from(seen);
    }
}

impl Frame {
    pub(super) fn new(clocks: usize) -> Self {
        Self {
            index: vec![0; clocks],
            merged: vec![Ceiling::NONE; clocks],
            seen: vec![0; clocks.div_ceil(64)],
            ..Self::default()
        }
    }

    /// The clock at each matrix index from 1.
    #[inline]
    pub fn clocks(&self) -> &[ClockId] {
        &self.clocks
    }

    /// L and U at each matrix index.
    #[inline]
    pub fn ceilings(&self) -> &[Ceiling] {
        &self.ceilings
    }

    /// The size of the matrix without δ.
    #[inline]
    pub fn dim(&self) -> usize {
        self.ceilings.len()
    }

    /// The matrix index of a clock, unless it is inactive here.
    #[inline]
    pub fn index(&self, clock: ClockId) -> Option<usize> {
        Some(usize::from(self.index[clock.index()])).filter(|&index| index != 0)
    }

    /// The clock bounds of all current invariants.
    #[inline]
    pub fn invariant(&self) -> &[Atom] {
        &self.invariant
    }

    /// Whether no time can pass: by urgency, or because the run has reached the goal.
    #[inline]
    pub fn is_frozen(&self) -> bool {
        self.frozen
    }

    /// Whether time can pass for ever.
    pub fn can_idle(&self) -> bool {
        !self.frozen && !self.invariant.iter().any(|atom| atom.relation.is_upper())
    }

    /// Reads the invariants and the location kinds. Returns `false` if the invariants fail
    /// whatever the clocks are.
    #[inline]
    pub(super) fn read_invariants(
        &mut self,
        rules: &Rules,
        machine: &mut Machine,
        state: &[i32],
    ) -> Result<bool, Fault> {
        self.invariant.clear();
        self.frozen = false;
        for place in rules.current(state) {
            self.frozen |= place.frozen;
            for check in &place.invariant {
                if !check.apply(machine, state, &[], &mut self.invariant)? {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// Finds the active clocks and their bounds.
    #[inline]
    pub(super) fn lay_out(&mut self, rules: &Rules, state: &[i32]) {
        for clock in self.clocks.drain(..) {
            self.index[clock.index()] = 0;
        }
        let mut merge = |local: &[(ClockId, Ceiling)]| {
            for &(clock, ceiling) in local {
                self.merged[clock.index()] = self.merged[clock.index()].join(ceiling);
                self.seen[clock.index() / 64] |= 1 << (clock.index() % 64);
            }
        };
        rules.current(state).for_each(|place| merge(&place.ceilings));
        merge(&rules.standing);

        self.ceilings.clear();
        self.ceilings.push(Ceiling::ZERO);
        for (word, bits) in self.seen.iter_mut().enumerate() {
            while *bits != 0 {
                let clock = word * 64 + bits.trailing_zeros() as usize;
                *bits &= *bits - 1;
                self.index[clock] = self.ceilings.len() as u16;
                self.clocks.push(ClockId(clock as u32));
                self.ceilings.push(std::mem::replace(&mut self.merged[clock], Ceiling::NONE));
            }
        }
    }

    /// The atom as a constraint on this state's matrix. A clock that is read here is active.
    #[inline]
    pub fn constraint<W: Width>(&self, atom: Atom) -> Constraint<W> {
        let index = usize::from(self.index[atom.clock.index()]);
        assert!(index != 0, "a clock that is read is active");
        let (plus, minus) = if atom.relation.is_upper() { (index, 0) } else { (0, index) };
        Constraint { plus, minus, limit: atom.entry() }
    }

    /// Whether the zone meets the box. A negative cycle passes the reference clock once, so it
    /// has at most one upper and one lower bound of the box, and no copy of the zone is needed.
    #[inline]
    pub fn meets<W: Width>(&self, zone: &Zone<W>, atoms: &[Atom]) -> bool {
        atoms.iter().enumerate().all(|(k, &atom)| {
            let new = self.constraint::<W>(atom);
            let opposite = |other: &&Atom| other.relation.is_upper() != atom.relation.is_upper();
            zone.admits(new)
                && atoms[..k].iter().filter(opposite).all(|&other| {
                    let old = self.constraint::<W>(other);
                    let (upper, lower) = if new.minus == 0 { (new, old) } else { (old, new) };
                    zone.dot(lower.minus, upper.plus) + upper.limit + lower.limit >= Entry::ZERO
                })
        })
    }

    /// Keeps the points of the zone that are in the box. After `false` the zone is of no use.
    #[must_use]
    #[inline]
    pub fn restrict<W: Width>(&self, zone: &mut Zone<W>, atoms: &[Atom]) -> bool {
        atoms.iter().all(|&atom| zone.constrain(self.constraint(atom)))
    }

    /// The points of the zone that are in the box.
    pub fn within<W: Width>(&self, zone: &Zone<W>, atoms: &[Atom]) -> Option<Zone<W>> {
        let mut zone = self.meets(zone, atoms).then(|| zone.clone())?;
        self.restrict(&mut zone, atoms).then_some(zone)
    }

    /// Lets time pass as far as this state allows, from a zone inside its invariants.
    pub fn wait<W: Width>(&self, zone: &mut Zone<W>) {
        if !self.frozen {
            let mut caps = Vec::new();
            self.caps(&mut caps);
            let remains = zone.cap(&caps, true);
            debug_assert!(remains);
        }
    }

    /// The upper bounds of the invariants, as [`Zone::cap`] takes them.
    #[inline]
    pub(super) fn caps<W: Width>(&self, caps: &mut Vec<(usize, Entry<W>)>) {
        caps.clear();
        for atom in self.invariant.iter().filter(|atom| atom.relation.is_upper()) {
            caps.push((usize::from(self.index[atom.clock.index()]), atom.entry()));
        }
    }

    /// The points from which this state can wait until it is in the box, as constraints.
    /// `None` if there are none.
    pub fn reaching<W: Width>(&self, atoms: &[Atom]) -> Option<Vec<Constraint<W>>> {
        let atoms = [atoms, &self.invariant].concat();
        let constraints = atoms.iter().map(|&atom| self.constraint::<W>(atom));
        if !super::is_satisfiable(&atoms) {
            return None;
        } else if self.frozen {
            return Some(constraints.collect());
        }
        let (mut uppers, lowers): (Vec<_>, Vec<_>) = constraints.partition(|it| it.minus == 0);
        let pairs = uppers.iter().flat_map(|upper| lowers.iter().map(move |lower| (upper, lower)));
        let gaps: Vec<_> = (pairs.filter(|(upper, lower)| upper.plus != lower.minus))
            .map(|(upper, lower)| Constraint {
                plus: upper.plus,
                minus: lower.minus,
                limit: upper.limit + lower.limit,
            })
            .collect();
        uppers.extend(gaps);
        Some(uppers)
    }
}
