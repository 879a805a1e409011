//! Collects all the values that an integer or a clock takes in some states.

use std::collections::BTreeSet;

use super::axes::{Role, has};
use super::search::Search;
use super::system::System;
use crate::engine::{ANYWHERE, Bound, Objective, Plan, Quantity, Runs, Values};
use crate::model::End;
use crate::polyhedra::{Extremum, Polyhedron, Row, TooComplex};
use crate::semantics::Failure;

/// The values of the plan's one objective. A clock's largest constant must be at least
/// `horizon` in every state, so that it keeps its axis up to there.
pub fn values(system: System, plan: &Plan, horizon: i32) -> Result<Values, Failure> {
    let Objective { among, quantity, .. } = plan.task.objectives[0];
    let among = among.formula().unwrap_or(&ANYWHERE);
    let (mut integers, mut stretches, mut idles) = (Runs::default(), BTreeSet::new(), None);
    let mut scratch = system.scratch();
    let mut search = Search::new(system, End::Sup);
    let searched = search.run::<Polyhedron>(&mut |_, state, set| {
        for part in system.satisfy(state, set, among, &mut scratch)? {
            let axis = match quantity {
                Quantity::Clock(clock) => Role::Value.of(clock),
                Quantity::Integer(expr) => {
                    let value = scratch.evaluator.machine.value(expr, &state.cells, &[])?;
                    integers.insert((value.into(), value.into()));
                    break;
                }
                _ => return Err(Failure::Internal.into()),
            };
            let end = |sign| part.set.supremum(&Row::new([(axis, sign)], 0));
            let least = Extremum { value: (-i64::from(horizon)).into(), attained: true };
            let low = has(part.set.axes(), axis).then(|| end(-1)).flatten();
            let low = low.filter(|low| *low >= least);
            let mut rates = |axes: &[_]| system.rates(state, axes, &mut scratch.evaluator);
            if state.can_idle()
                && rates(&[axis])?.is_some_and(|rate| !rate.terms().is_empty())
                && let Some(rates) = rates(part.set.axes())?
            {
                let mut later = Polyhedron::clone(&part.set);
                later.extend_along(&rates)?;
                idles = idles.max(part.set.includes(&later).then_some(low.is_some()));
            }
            let most = Extremum { value: i64::from(horizon).into(), attained: true };
            let high = || end(1).map_or(most.clone(), |high| high.min(most.clone()));
            stretches.extend(low.map(|low| (low, high())));
        }
        Ok(true)
    });
    plan.count(search.passed().len());
    searched?;
    let intervals = match quantity {
        Quantity::Clock(_) => merged(stretches)?,
        _ => integers.of_integers(),
    };
    Ok(Values { intervals, idles })
}

/// The separate intervals in the union of some, each given by the suprema of `−x` and of `x`.
fn merged(stretches: BTreeSet<(Extremum, Extremum)>) -> Result<Vec<[Bound; 2]>, TooComplex> {
    let mut intervals: Vec<[Extremum; 2]> = Vec::new();
    for (low, high) in stretches.into_iter().rev() {
        let low = Extremum { value: -&low.value, ..low };
        let touches = |end: &Extremum| {
            low.value < end.value || low.value == end.value && (low.attained || end.attained)
        };
        match intervals.last_mut() {
            Some([_, end]) if touches(end) => *end = high.max(end.clone()),
            _ => intervals.push([low, high]),
        }
    }
    let bound = |Extremum { value, attained }: &Extremum| {
        Ok(Bound::Finite { value: value.to_ratio().ok_or(TooComplex)?, attained: *attained })
    };
    intervals.iter().map(|[low, high]| Ok([bound(low)?, bound(high)?])).collect()
}
