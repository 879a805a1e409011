//! Diagonal constraints as they stand, for polyhedra. These need no hidden cells, and so allow
//! clocks that are stopped or copied into.
//!
//! The difference of two clocks gets an identifier beyond those of the clocks. A bound on it is an
//! [`Atom`] like any other, so priorities and broadcasts cut boxes with it as one more dimension.

use crate::dbm::LuBounds;
use crate::model::{ClockId, ClockSet, Difference, Fault, Machine, Relation};
use crate::semantics::Atom;

/// The identifier of a clock fits in this many bits.
const BITS: u32 = 16;

/// The bounds of a clock whose every value matters.
pub const EXACT: LuBounds = LuBounds { lower: i32::MAX, upper: i32::MAX };

/// What a diagonal constraint contributes to the LU bounds.
pub fn reads(difference: &Difference) -> impl Iterator<Item = (ClockId, LuBounds)> {
    let clocks = difference.plus.among.clone().chain(difference.minus.among.clone());
    clocks.map(|clock| (ClockId(clock), EXACT))
}

/// Adds a diagonal constraint to a box unless it always holds. Returns `false` if it never does.
pub fn add(
    difference: &Difference,
    origin: u32,
    machine: &mut Machine,
    (cells, select): (&[i32], &[i32]),
    atoms: &mut Vec<Atom>,
) -> Result<bool, Fault> {
    let mut value = |expr| machine.value(expr, cells, select);
    let sides = [value(&difference.plus.id)?, value(&difference.minus.id)?];
    let sides = sides.map(|clock| Some(ClockId(clock as u32)));
    Ok(add_between(sides, difference.relation, value(&difference.limit)?, origin, atoms))
}

/// The same for `plus − minus relation value`, where a side without a clock is 0.
fn add_between(
    sides: [Option<ClockId>; 2],
    relation: Relation,
    value: i32,
    origin: u32,
    atoms: &mut Vec<Atom>,
) -> bool {
    match sides {
        [Some(plus), Some(minus)] if plus != minus => {
            atoms.push(Atom {
                clock: ClockId(plus.0 | (minus.0 + 1) << BITS),
                relation,
                value,
                origin,
            });
            true
        }
        [Some(clock), None] => Atom { clock, relation, value, origin }.add_to(atoms),
        [None, Some(clock)] => {
            Atom { clock, relation: relation.mirrored(), value: value.saturating_neg(), origin }
                .add_to(atoms)
        }
        _ => relation.admits(0.cmp(&value)),
    }
}

impl Atom {
    /// The two clocks, if it bounds a difference.
    #[inline]
    pub fn sides(self) -> Option<[ClockId; 2]> {
        let minus = (self.clock.0 >> BITS).checked_sub(1)?;
        Some([ClockId(self.clock.0 % (1 << BITS)), ClockId(minus)])
    }

    /// [`Atom::add_before`] for a bound on the difference of these clocks.
    #[cold]
    pub(in crate::semantics) fn add_difference_before(
        self,
        sides: [ClockId; 2],
        sets: &[ClockSet],
        atoms: &mut Vec<Self>,
    ) -> bool {
        let (mut sides, mut value) = (sides.map(Some), self.value);
        for set in sets.iter().rev() {
            for (side, added) in sides.iter_mut().zip([-set.value, set.value]) {
                if *side == Some(set.clock) {
                    (*side, value) = (set.source, value.saturating_add(added));
                }
            }
        }
        add_between(sides, self.relation, value, self.origin, atoms)
    }
}
