//! Collects all the values that an integer or a clock takes in some states.

use super::{Observer, Search, Subsumption, Visit};
use crate::dbm::{Width, Zone};
use crate::engine::{ANYWHERE, Objective, Plan, Quantity, Runs, Values};
use crate::model::Formula;
use crate::semantics::{Failure, Flow, Product, Scratch, State, ZoneSystem};

/// The values of the plan's one objective. A clock's L and U must be at least `horizon` in every
/// state, so that extrapolation keeps its values up to there exact.
pub fn values<W: Width>(product: Product, plan: &Plan, horizon: i32) -> Result<Values, Failure> {
    let (system, Objective { among, quantity, .. }) =
        (ZoneSystem(product), plan.task.objectives[0]);
    let among = among.formula().unwrap_or(&ANYWHERE);
    let mut collector =
        Collector { product, among, quantity, horizon, runs: Runs::default(), idles_from: None };
    let stopped =
        Search::<W>::planned(&system, Subsumption::Simulation, plan).run(&mut collector)?;
    stopped.map_or(Ok(()), Err)?;
    let intervals = match quantity {
        Quantity::Clock(_) => collector.runs.of_clock(),
        _ => collector.runs.of_integers(),
    };
    Ok(Values { intervals, idles: collector.idles_from.map(|it| it <= 2 * i64::from(horizon)) })
}

struct Collector<'a> {
    product: Product<'a>,
    among: &'a Formula,
    quantity: Quantity<'a>,
    horizon: i32,
    runs: Runs,
    /// The least value of the clock in a state that can wait for ever among the states that count.
    idles_from: Option<i64>,
}

/// The values in one convex part of a state, and whether that can wait for ever.
type Stretch = ((i64, i64), bool);

impl Collector<'_> {
    /// Those of the state that tell something new.
    fn news<W: Width>(
        &self,
        state: &State<W>,
        scratch: &mut Scratch<W>,
    ) -> Result<Vec<Stretch>, Failure> {
        let parts = self.product.satisfy(state, self.among, scratch)?;
        let mut stretches = match self.quantity {
            _ if parts.is_empty() => Vec::new(),
            Quantity::Integer(expr) => {
                let value =
                    scratch.target.evaluator.machine.value(expr, &state.discrete.cells, &[])?;
                vec![((value.into(), value.into()), false)]
            }
            Quantity::Clock(clock) => {
                let index = state.discrete.clocks.index(clock).ok_or(Failure::Internal)?;
                parts
                    .iter()
                    .map(|part| self.stretch(part, index, state.discrete.can_idle()))
                    .collect()
            }
            _ => return Err(Failure::Internal),
        };
        stretches.retain(|&((low, high), idles)| {
            low <= high && !self.runs.covers((low, high))
                || idles && self.idles_from.is_none_or(|least| low < least)
        });
        Ok(stretches)
    }

    fn stretch<W: Width>(&self, zone: &Zone<W>, index: usize, can_idle: bool) -> Stretch {
        let doubled = |plus, minus| {
            let entry = zone.dot(plus, minus);
            entry.limit().map_or(i64::MAX, |limit| 2 * limit - i64::from(entry.is_strict()))
        };
        let ends =
            ((-doubled(0, index)).max(0), doubled(index, 0).min(2 * i64::from(self.horizon)));
        (ends, can_idle && (1..zone.dim()).all(|clock| !zone.dot(clock, 0).is_finite()))
    }
}

impl<W: Width> Observer<W> for Collector<'_> {
    fn wants(&self, state: &State<W>, scratch: &mut Scratch<W>) -> Result<bool, Failure> {
        Ok(!self.news(state, scratch)?.is_empty())
    }

    fn record(&mut self, visit: &Visit<W>, scratch: &mut Scratch<W>) -> Flow {
        for ((low, high), idles) in self.news(visit.state, scratch)? {
            if low <= high {
                self.runs.insert((low, high));
            }
            if idles {
                self.idles_from = Some(self.idles_from.map_or(low, |least| least.min(low)));
            }
        }
        Ok(())
    }
}
