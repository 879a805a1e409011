//! The objectives of a sweep, and the best reading of each so far.

use super::tree::Id;
use super::windows::{Slice, note_star};
use crate::dbm::Star;
use crate::engine::{Among, Objective, Quantity};
use crate::explore::objective::{enough, horizon, reading};
use crate::model::{ClockId, End, Formula, trace};
use crate::semantics::{Atom, Failure, Product, Scratch, finish};

/// One objective.
#[derive(Clone)]
pub struct Progress<'a> {
    objective: Objective<'a>,
    pub best: Option<(Star, Id)>,
    /// A run-time error in the objective itself, at a node.
    pub failure: Option<(Failure, Id)>,
    pub is_settled: bool,
}

/// All objectives.
#[derive(Clone)]
pub struct Readings<'a>(pub Vec<Progress<'a>>);

impl<'a> Readings<'a> {
    /// Before the first node.
    pub fn new(objectives: &[Objective<'a>]) -> Self {
        let start =
            |&objective| Progress { objective, best: None, failure: None, is_settled: false };
        Self(objectives.iter().map(start).collect())
    }

    /// Reads a node. One that `is_real` is known to be reachable, and only such a one settles anything.
    pub fn read(
        &mut self,
        product: Product,
        (id, slice): (Id, &Slice),
        is_real: bool,
        scratch: &mut Scratch<i64>,
    ) -> Result<(), Failure> {
        for progress in
            self.0.iter_mut().filter(|it| slice.state.discrete.running && !it.is_settled)
        {
            match value(progress.objective, product, slice, scratch) {
                Ok(entry) if entry > progress.best.map(|best| best.0) => {
                    progress.best = entry.map(|it| (it, id))
                }
                Ok(_) => {}
                Err(fault @ Failure::Fault(_)) if is_real => progress.failure = Some((fault, id)),
                Err(failure) => return Err(failure),
            }
            let has_enough =
                progress.best.is_some_and(|best| best.0 >= enough(&progress.objective));
            progress.is_settled = is_real && (has_enough || progress.failure.is_some());
        }
        Ok(())
    }

    /// Whether nothing is left to find.
    pub fn are_settled(&self) -> bool {
        self.0.iter().all(|progress| progress.is_settled || progress.objective.is_incidental)
    }

    /// Whether only earliest times are left to find, and nothing after this slice is earlier.
    pub fn is_too_late(&self, slice: &Slice) -> bool {
        let best = |progress: &Progress| horizon(&progress.objective, progress.best.map(|it| it.0));
        let horizon =
            self.0.iter().filter(|it| !it.is_settled).map(best).min().unwrap_or(Star::LEAST);
        let Some(earliest) = slice.state.zone.column().first().filter(|&&it| it <= horizon) else {
            return false;
        };
        trace::choice(horizon.rank());
        trace::at_least(horizon.rank(), earliest.rank());
        true
    }
}

/// The reading in a slice, with a trace of all that it depends on.
fn value(
    Objective { among, quantity, end, .. }: Objective,
    product: Product,
    slice: &Slice,
    scratch: &mut Scratch<i64>,
) -> Result<Option<Star>, Failure> {
    let (state, satisfying) = (&slice.state, &mut Vec::new());
    let parts = match among {
        _ if !among.admits(state.discrete.arrived) => &[],
        Among::All | Among::Goals => std::slice::from_ref(&state.zone),
        Among::Satisfying(formula) => {
            *satisfying = product.satisfy(state, formula, scratch)?;
            if trace::is_on() && !slice.windows.is_empty() {
                note_formula(product, slice, formula, scratch)?;
            }
            trace::choice(satisfying.len() as i64);
            &satisfying[..]
        }
    };
    Ok(match quantity {
        _ if parts.is_empty() => None,
        Quantity::Presence => Some(Star::ZERO),
        Quantity::Exceeds(_) | Quantity::Elapsed | Quantity::Clock(_) => {
            for part in parts.iter().filter(|_| trace::is_on()) {
                slice.dots_from_base(part).for_each(|dot| trace::choice(dot.rank()));
                note_star(reading(part, end));
            }
            parts.iter().map(|part| reading(part, end)).max()
        }
        Quantity::Integer(expr) => {
            let machine = &mut scratch.target.evaluator.machine;
            let value = i64::from(machine.quantity(expr, &state.discrete.cells, &[])?);
            trace::linear(value);
            Some(Star::at_most(if end == End::Sup { value } else { -value }))
        }
    })
}

/// Notes where the formula's clock bounds lie, and for `deadlock` those of every step.
fn note_formula(
    product: Product,
    slice: &Slice,
    formula: &Formula,
    scratch: &mut Scratch<i64>,
) -> Result<(), Failure> {
    let discrete = &slice.state.discrete;
    match formula {
        // No sweep is made where two clocks are compared.
        Formula::Test { .. } | Formula::Difference(_) => {}
        Formula::Clock(bound) => {
            // A bound that fails here is one that a test shields.
            let machine = &mut scratch.target.evaluator.machine;
            let [clock, limit] =
                [&bound.clock.id, &bound.limit].map(|it| machine.value(it, &discrete.cells, &[]));
            if let (Ok(clock), Ok(value)) = (clock, limit) {
                let (clock, relation) = (ClockId(clock as u32), bound.relation);
                slice.note(&[Atom { clock, relation, value, origin: Atom::ASKED }]);
            }
        }
        Formula::Deadlock { .. } => {
            let Some(ahead) = discrete.ahead(&slice.state.zone) else { return Ok(()) };
            let (Scratch { listing, target }, mut atoms) = (scratch, Vec::new());
            let meets = |atoms: &[Atom]| {
                slice.note_ahead(atoms);
                discrete.meets(&ahead, atoms)
            };
            finish(product.transitions(discrete, &meets, listing, &mut |transition| {
                let (evaluator, target) = (&mut target.evaluator, &mut target.state.discrete);
                if product.enabling(&discrete.cells, transition, evaluator, target, &mut atoms)? {
                    slice.note_ahead(&atoms);
                }
                Ok(())
            }))?;
        }
        Formula::All(parts) | Formula::Any(parts) => {
            parts.iter().try_for_each(|part| note_formula(product, slice, part, scratch))?;
        }
    }
    Ok(())
}
