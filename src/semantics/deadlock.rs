//! Which clock values are stuck: no transition is possible from them, now or after a delay.

use super::{Atom, Discrete, Failure, Flow, Halt, Product, Scratch, State, finish, is_satisfiable};
use crate::dbm::{Constraint, Width, Zone};
use crate::syntax::Span;

/// A constraint on the points that can wait for a box, and the one or two atoms that it is from.
type Condition<W> = (Constraint<W>, [u32; 2]);

/// What a point must satisfy to wait until it is in the box, inside the invariants.
fn conditions<W: Width>(
    state: &Discrete,
    atoms: &[Atom],
    zone: &Zone<W>,
    into: &mut Vec<Condition<W>>,
) {
    into.clear();
    let mut demand = |constraint, origins| {
        into.extend((!zone.implies(constraint)).then_some((constraint, origins)))
    };
    let uppers = || atoms.iter().chain(&state.invariant).filter(|atom| atom.relation.is_upper());
    uppers().for_each(|&upper| demand(state.constraint(upper), [upper.origin; 2]));
    for &lower in atoms.iter().filter(|atom| !atom.relation.is_upper()) {
        let floor = state.constraint::<W>(lower);
        if state.frozen {
            demand(floor, [lower.origin; 2]);
            continue;
        }
        // The clock must reach its lower bound before any other passes its upper one.
        for &upper in uppers().filter(|upper| upper.clock != lower.clock) {
            let top = state.constraint::<W>(upper);
            let gap = Constraint { minus: floor.minus, limit: top.limit + floor.limit, ..top };
            demand(gap, [lower.origin, upper.origin]);
        }
    }
}

impl Product<'_> {
    /// For each transition that some point of `ahead` may be able to wait for, shows what else
    /// such a point must satisfy. `ahead` comes from [`Discrete::ahead`].
    fn escapes<W: Width>(
        &self,
        state: &Discrete,
        ahead: &Zone<W>,
        scratch: &mut Scratch<W>,
        emit: &mut dyn FnMut(&[Condition<W>]) -> Flow,
    ) -> Result<bool, Failure> {
        let Scratch { listing, target } = scratch;
        let (mut atoms, mut needed) = (Vec::new(), Vec::new());
        let meets = |atoms: &[Atom]| state.meets(ahead, atoms);
        finish(self.transitions(state, &meets, listing, &mut |transition| {
            let (evaluator, target) = (&mut target.evaluator, &mut target.state.discrete);
            if transition.starts
                || !self.enabling(&state.cells, transition, evaluator, target, &mut atoms)?
            {
                return Ok(());
            }
            let own = atoms.len();
            atoms.extend_from_slice(&state.invariant);
            if !is_satisfiable(&atoms) {
                return Ok(());
            }
            conditions(state, &atoms[..own], ahead, &mut needed);
            emit(&needed)
        }))
    }

    /// The stuck points among `parts`, which lie in `ahead`, from [`Discrete::ahead`].
    pub fn stuck_among<W: Width>(
        &self,
        state: &Discrete,
        ahead: &Zone<W>,
        mut parts: Vec<Zone<W>>,
        scratch: &mut Scratch<W>,
    ) -> Result<Vec<Zone<W>>, Failure> {
        // Subtraction can double the parts at each hole. Mostly one transition frees every point,
        // so look for that first, and otherwise take the largest holes first.
        let (mut holes, mut bytes) = (Vec::<Vec<Constraint<W>>>::new(), 0);
        let mut meter = scratch.listing.control().meter();
        let all_free = self.escapes(state, ahead, scratch, &mut |needed| {
            if needed.is_empty() {
                return Err(Halt::Enough);
            }
            holes.push(needed.iter().map(|condition| condition.0).collect());
            bytes += 2 * size_of_val(needed);
            Ok(meter.hold(bytes)?)
        })?;
        if all_free {
            return Ok(Vec::new());
        }
        holes.sort_by_key(Vec::len);
        for hole in &holes {
            for zone in std::mem::take(&mut parts) {
                zone.subtract(hole, &mut parts);
                meter.hold(bytes + 2 * parts.len() * ahead.bytes())?;
            }
        }
        Ok(parts)
    }

    /// The points among `parts` that are not stuck. They may overlap.
    pub(super) fn live_among<W: Width>(
        &self,
        state: &Discrete,
        ahead: &Zone<W>,
        parts: Vec<Zone<W>>,
        scratch: &mut Scratch<W>,
    ) -> Result<Vec<Zone<W>>, Failure> {
        let (mut union, mut meter) = (Vec::new(), scratch.listing.control().meter());
        let all_free = self.escapes(state, ahead, scratch, &mut |needed| {
            if needed.is_empty() {
                return Err(Halt::Enough);
            }
            for mut zone in parts.iter().cloned() {
                if needed.iter().all(|condition| zone.constrain(condition.0)) {
                    union.push(zone);
                }
            }
            Ok(meter.hold(union.len() * ahead.bytes())?)
        })?;
        Ok(if all_free { parts } else { union })
    }

    /// The conjuncts that keep some point of the zone from a transition. Once they count for both
    /// L and U, extrapolation makes up no stuck point in this state.
    pub fn blame<W: Width>(
        &self,
        state: &State<W>,
        scratch: &mut Scratch<W>,
    ) -> Result<Vec<Span>, Failure> {
        let mut spans = Vec::new();
        if let Some(ahead) = state.discrete.ahead(&state.zone) {
            self.escapes(&state.discrete, &ahead, scratch, &mut |needed| {
                let origins = needed.iter().flat_map(|condition| condition.1);
                spans.extend(origins.filter_map(|it| Some(self.rules.provenance(it)?.span)));
                Ok(())
            })?;
        }
        Ok(spans)
    }
}
