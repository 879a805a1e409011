//! Collects all the values that an integer or a clock takes in some states.

use std::collections::BTreeMap;

use super::{Bound, Observer, Search, Subsumption, Visit};
use crate::dbm::{Star, Width, Zone};
use crate::limits::Control;
use crate::model::{End, Formula, Quantity};
use crate::semantics::{Failure, Flow, Product, Scratch, State, ZoneSystem};

/// A set of integers as its longest runs. A clock's value is doubled, and an odd number stands for
/// all the values between two integers.
#[derive(Clone, Debug, Default)]
pub struct Runs(BTreeMap<i64, i64>);

impl Runs {
    fn covers(&self, (low, high): (i64, i64)) -> bool {
        self.0.range(..=low).next_back().is_some_and(|(_, &end)| high <= end)
    }

    /// Adds the numbers from `low` to `high`.
    pub fn insert(&mut self, (mut low, mut high): (i64, i64)) {
        while let Some((&start, &end)) = self.0.range(..=high.saturating_add(1)).next_back()
            && end >= low - 1
        {
            self.0.remove(&start);
            (low, high) = (low.min(start), high.max(end));
        }
        self.0.insert(low, high);
    }

    /// The runs as intervals of integers.
    pub fn of_integers(&self) -> Vec<[Bound; 2]> {
        self.intervals(2)
    }

    /// Times `scale`, the numbers are doubled values.
    fn intervals(&self, scale: i64) -> Vec<[Bound; 2]> {
        let end = |number: i64, end| {
            let entry = Star::new((number * scale + 1).div_euclid(2), number * scale % 2 != 0);
            Bound::from_entry(Some(entry), end)
        };
        self.0.iter().map(|(&low, &high)| [end(-low, End::Inf), end(high, End::Sup)]).collect()
    }
}

/// The values that a quantity takes.
pub struct Values {
    /// In ascending order. For a clock, only up to the horizon.
    pub intervals: Vec<[Bound; 2]>,
    /// If the clock can grow for ever by waiting among the states that count: whether it can from a
    /// value up to the horizon.
    pub idles: Option<bool>,
}

/// The values of a quantity where the formula holds. A clock's L and U must be at least `horizon` in
/// every state, so that extrapolation keeps its values up to there exact.
pub fn values<W: Width>(
    product: Product,
    among: &Formula,
    quantity: &Quantity,
    horizon: i32,
    control: &Control,
) -> Result<Values, Failure> {
    let system = ZoneSystem(product);
    let mut collector =
        Collector { product, among, quantity, horizon, runs: Runs::default(), idles_from: None };
    let stopped =
        Search::<W>::new(&system, Subsumption::Simulation, control).run(&mut collector)?;
    stopped.map_or(Ok(()), Err)?;
    let intervals = match quantity {
        Quantity::Integer(_) => collector.runs.of_integers(),
        Quantity::Clock(_) => collector.runs.intervals(1),
    };
    Ok(Values { intervals, idles: collector.idles_from.map(|it| it <= 2 * i64::from(horizon)) })
}

struct Collector<'a> {
    product: Product<'a>,
    among: &'a Formula,
    quantity: &'a Quantity,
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
                let index = state.discrete.clocks.index(*clock).ok_or(Failure::Internal)?;
                parts
                    .iter()
                    .map(|part| self.stretch(part, index, state.discrete.can_idle()))
                    .collect()
            }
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
