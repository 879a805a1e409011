//! The clock values at which a state formula holds, `deadlock` included.

use super::atom::subtract;
use super::{Atom, Failure, Stepper, is_satisfiable};
use crate::dbm::{Width, Zone};
use crate::model::{Fault, Formula, Machine};

impl<W: Width> Stepper<'_, W> {
    /// The parts of a zone in which the formula holds. They may overlap. The zone is closed under
    /// the delays that the state allows.
    pub fn satisfy(
        &mut self,
        cells: &[i32],
        zone: &Zone<W>,
        formula: &Formula,
    ) -> Result<Vec<Zone<W>>, Failure> {
        self.undo();
        self.cells.copy_from_slice(cells);
        self.source_frame.lay_out(self.rules, cells);
        self.narrow(formula, zone, vec![zone.clone()])
    }

    /// Whether [`Self::satisfy`] would find a part.
    pub fn holds_somewhere(
        &mut self,
        cells: &[i32],
        zone: &Zone<W>,
        formula: &Formula,
    ) -> Result<bool, Failure> {
        match formula {
            Formula::Test { expr, holds } => {
                Ok((self.machine.value(expr, cells, &[])? != 0) == *holds)
            }
            Formula::All(parts) if parts.is_empty() => Ok(true),
            _ => Ok(!self.satisfy(cells, zone, formula)?.is_empty()),
        }
    }

    fn narrow(
        &mut self,
        formula: &Formula,
        whole: &Zone<W>,
        mut zones: Vec<Zone<W>>,
    ) -> Result<Vec<Zone<W>>, Failure> {
        match formula {
            Formula::Test { expr, holds } => {
                if (self.value(expr)? != 0) != *holds {
                    zones.clear();
                }
            }
            Formula::Clock(bound) => {
                let atom = Atom::evaluate(bound, Atom::ASKED, &mut self.machine, &self.cells, &[])?;
                let frame = &self.source_frame;
                zones
                    .retain_mut(|it| atom.settled().unwrap_or_else(|| frame.restrict(it, &[atom])));
            }
            Formula::Deadlock { holds } => {
                self.enter_with(|_| (), |own, _| own.clone_from(whole))?;
                zones = if *holds { self.stuck_among(zones)? } else { self.live_among(&zones)? };
            }
            Formula::All(parts) => {
                for part in parts {
                    if zones.is_empty() {
                        break;
                    }
                    zones = self.narrow(part, whole, zones)?;
                }
            }
            Formula::Any(parts) => {
                let mut union = Vec::new();
                for part in parts {
                    let found = self.narrow(part, whole, zones.clone())?;
                    if found == zones {
                        return Ok(found);
                    }
                    union.extend(
                        found.into_iter().filter(|it| !union.contains(it)).collect::<Vec<_>>(),
                    );
                    few_enough(union.len())?;
                }
                zones = union;
            }
        }
        Ok(zones)
    }

    /// The parts of these zones, which lie in the source, from which no step is ever possible.
    pub fn stuck_among(&mut self, mut zones: Vec<Zone<W>>) -> Result<Vec<Zone<W>>, Failure> {
        for index in 0..self.moves.list.len() {
            if zones.is_empty() {
                break;
            }
            if let Some(live) = self.possible(index)?.and_then(|it| self.source_frame.reaching(&it))
            {
                for zone in std::mem::take(&mut zones) {
                    zone.subtract(&live, &mut zones);
                }
            }
        }
        Ok(zones)
    }

    fn live_among(&mut self, zones: &[Zone<W>]) -> Result<Vec<Zone<W>>, Failure> {
        let mut union = Vec::new();
        for index in 0..self.moves.list.len() {
            if let Some(live) = self.possible(index)?.and_then(|it| self.source_frame.reaching(&it))
            {
                for mut zone in zones.iter().cloned() {
                    if live.iter().all(|&constraint| zone.constrain(constraint)) {
                        union.push(zone);
                    }
                }
            }
        }
        Ok(union)
    }
}

/// Each further conjunct can double the parts, and no limit on a search would notice.
fn few_enough(parts: usize) -> Result<(), Failure> {
    if parts > Failure::MOST_PARTS { Err(Failure::TooManyParts) } else { Ok(()) }
}

/// Whether the formula's integer tests leave it a chance to hold in this state.
pub fn can_hold(formula: &Formula, machine: &mut Machine, cells: &[i32]) -> Result<bool, Fault> {
    let (parts, deciding) = match formula {
        Formula::Test { expr, holds } => {
            return Ok((machine.value(expr, cells, &[])? != 0) == *holds);
        }
        Formula::Clock(_) | Formula::Deadlock { .. } => return Ok(true),
        Formula::All(parts) => (parts, false),
        Formula::Any(parts) => (parts, true),
    };
    for part in parts {
        if can_hold(part, machine, cells)? == deciding {
            return Ok(deciding);
        }
    }
    Ok(!deciding)
}

/// The clock values at which a formula without `deadlock` holds in a state, as disjoint boxes.
pub fn boxes(
    formula: &Formula,
    machine: &mut Machine,
    cells: &[i32],
) -> Result<Vec<Vec<Atom>>, Failure> {
    let all_if = |holds: bool| if holds { vec![Vec::new()] } else { Vec::new() };
    Ok(match formula {
        Formula::Test { expr, holds } => all_if((machine.value(expr, cells, &[])? != 0) == *holds),
        Formula::Clock(bound) => {
            let atom = Atom::evaluate(bound, Atom::ASKED, machine, cells, &[])?;
            atom.settled().map_or_else(|| vec![vec![atom]], all_if)
        }
        Formula::Deadlock { .. } => unreachable!("liveness queries refuse `deadlock`"),
        Formula::All(parts) => {
            let mut common = all_if(true);
            for part in parts {
                if common.is_empty() {
                    break;
                }
                let own = boxes(part, machine, cells)?;
                let pairs =
                    common.iter().flat_map(|a| own.iter().map(move |b| [&a[..], b].concat()));
                common = pairs
                    .filter(|atoms| is_satisfiable(atoms))
                    .take(Failure::MOST_PARTS + 1)
                    .collect();
                few_enough(common.len())?;
            }
            common
        }
        Formula::Any(parts) => {
            let mut union: Vec<Vec<Atom>> = Vec::new();
            for part in parts {
                let own = boxes(part, machine, cells)?;
                if own.iter().any(Vec::is_empty) {
                    return Ok(own);
                }
                let mut holes = union.iter();
                let new = holes.try_fold(own, |own, hole| {
                    few_enough(union.len() + own.len()).map(|()| subtract(own, hole))
                })?;
                union.extend(new);
            }
            union
        }
    })
}
