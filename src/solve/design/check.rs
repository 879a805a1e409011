//! Tries a point of each piece of a formula with the search that knows no parameters.

use std::sync::Arc;
use std::time::Instant;

use num_traits::{CheckedAdd, CheckedMul};

use super::formulas::GRACE;
use super::{Ask, Claim, Column, Piecewise, Reading, Study, Trial};
use crate::engine::Bound;
use crate::hybrid::axis_of_clock;
use crate::limits::{Control, Stop};
use crate::model::{self, Loaded, Parameters, Quantity, Query, Scaled};
use crate::polyhedra::{Axis, Fraction, Integer, Level, Polyhedron, Region};
use crate::semantics::Time;
use crate::solve::{Error, Monitor};

/// A point is chosen outside so many earlier pieces at most.
const FEW: usize = 6;

/// A point at which the search without parameters bears a piece out.
pub struct Check {
    /// Of each parameter, and of each clock that starts anywhere.
    pub point: Vec<(String, Time)>,
    /// What every time in the trial is multiplied by, so that the point is whole.
    pub scale: i32,
    /// The one question of the piece and its answer, if runs are wanted.
    pub trial: Option<Box<(Study, Trial)>>,
}

impl Level {
    /// The bound at these coordinates, unless it is unknown or has too many digits.
    pub fn at(&self, point: impl Fn(Axis) -> Option<Time>) -> Option<Bound> {
        let ratio =
            |it: &Integer, scale: &Integer| Fraction::new(it.clone(), scale.clone()).to_ratio();
        Some(match self {
            Self::Unreachable => Bound::Unreachable,
            Self::Unbounded => Bound::Unbounded,
            Self::Unknown => return None,
            Self::Finite { form, scale, attained } => {
                let add = |sum: Time, (axis, it): &(Axis, _)| {
                    sum.checked_add(&ratio(it, scale)?.checked_mul(&point(*axis)?)?)
                };
                let value = form.terms().iter().try_fold(ratio(form.constant(), scale)?, add)?;
                Bound::Finite { value, attained: *attained }
            }
        })
    }
}

impl Study {
    /// Checks each piece, at one of these `starts`. A search that does not end, or numbers that are
    /// too large, leave a piece unchecked.
    pub(super) fn check(&self, answer: &mut Piecewise, starts: &Polyhedron) -> Result<(), Error> {
        let (network, mut study, mut column) =
            (&*self.network, self.clone(), answer.column.clone());
        let mut is_time = true;
        match (&mut study.ask, &mut column) {
            (Ask::Bounds(request), Column::Bound(which)) => {
                (request.wanted, request.deadline) = (vec![*which], None)
            }
            (Ask::Bounds(request), _) => request.wanted.clear(),
            (Ask::Queries { queries, .. }, Column::Query(index, item)) => {
                *queries = vec![queries[std::mem::take(index)].clone()];
                if let Query::Extreme { items, .. } = network.query(&queries[0])? {
                    is_time = matches!(
                        items[item.as_ref().map_or(0, |it| it.0)].quantity,
                        Quantity::Clock(_)
                    );
                }
            }
            _ => {}
        }
        // Its searches are not the user's, so they are not explained, and go on after a cancellation.
        let left = answer.stopped.map(|_| GRACE).or(self.options.limits.timeout);
        let end = left.and_then(|it| Instant::now().checked_add(it));
        study.options.monitor =
            end.into_iter().fold(Monitor::new(), |monitor, end| monitor.until(end));
        let open = network.outset.unknowns().into_iter();
        let names: Vec<_> =
            open.map(|it| (axis_of_clock(it), &network.clocks[it.index()].name)).collect();
        let (mut before, control) = (Region::default(), &Control::default());
        for piece in answer.pieces.iter_mut().filter(|it| it.claim != Claim::Bound(Level::Unknown))
        {
            if end.is_some_and(|it| Instant::now() > it)
                || answer.stopped.is_none() && self.options.monitor.is_cancelled()
            {
                break;
            }
            // Pieces of one truth overlap, and each is to have a point of its own.
            let own = before
                .outside(piece.set.clone(), control)
                .ok()
                .and_then(|it| it.into_iter().next());
            if answer.end.is_none() && before.parts().len() < FEW {
                before.add(piece.set.clone(), control)?;
            }
            let inside = starts
                .clone()
                .intersect(&own.as_ref().unwrap_or(&piece.set).constraints())
                .map_err(Stop::from)?;
            let values = inside
                .map(|it| it.simple_point())
                .transpose()
                .map_err(Stop::from)?
                .unwrap_or_default();
            let value = |axis| values.get(starts.axes().binary_search(&axis).ok()?)?.to_ratio();
            let point = names
                .iter()
                .map(|&(axis, name)| Some((name.clone(), value(axis)?)))
                .collect::<Option<Vec<_>>>();
            let Some((point, (scale, loaded))) =
                point.and_then(|it| self.load_at(&it).map(|found| (it, found)))
            else {
                continue;
            };
            // Zones are far cheaper than polyhedra.
            let most = if loaded.network.has_stopwatches() {
                20_000 + 10 * answer.sets
            } else {
                2_000_000 + 100 * answer.sets
            };
            study.options.limits.max_states = Some(most);
            study.network = Arc::new(loaded.network);
            let trial = study.solve(|_, _| {});
            let agrees =
                match (&piece.claim, trial.readings(std::slice::from_ref(&column)).remove(0)) {
                    (Claim::Truth(claimed), Reading::Truth(found)) => *claimed == found,
                    (Claim::Bound(level), Reading::Bound(mut found, _)) => {
                        if let (Bound::Finite { value, .. }, true) = (&mut found, is_time) {
                            *value /= i128::from(scale);
                        }
                        let Some(claimed) = level.at(value) else { continue };
                        claimed == found
                    }
                    _ => continue,
                };
            // One start of a clock need not have the run that another has.
            if agrees {
                let trial = self.options.evidence.then(|| Box::new((study.clone(), trial)));
                piece.check = Some(Check { point, scale, trial });
            } else if network.outset.open.is_empty() {
                return Err(Error::Disagreement(point));
            }
        }
        Ok(())
    }

    /// The model at a point, and its scale. At a whole point it is the one that `--set` gives.
    fn load_at(&self, point: &[(String, Time)]) -> Option<(i32, Loaded)> {
        let widen = |scale: i32, it: &(_, Time)| {
            scale.checked_mul((*Time::new(scale.into(), *it.1.denom()).denom()).try_into().ok()?)
        };
        let (scale, source) = (point.iter().try_fold(1, widen)?, self.network.source.clone());
        let whole = |(name, it): &(String, Time)| {
            Some((
                name.clone(),
                it.checked_mul(&i128::from(scale).into())?.to_integer().try_into().ok()?,
            ))
        };
        let values = point.iter().map(whole).collect::<Option<Vec<(_, i32)>>>()?;
        let loaded = match scale {
            1 => {
                let set = self
                    .set
                    .iter()
                    .cloned()
                    .chain(values.into_iter().map(|(name, it)| (name, it.to_string())));
                model::load(source, &set.collect::<Vec<_>>())
            }
            _ => model::load_parametric(
                source,
                &self.set,
                &Parameters {
                    ranges: self.network.outset.ranges.clone(),
                    point: Some(Scaled { values, scale }),
                },
            ),
        };
        Some((scale, loaded.ok().filter(|it| !it.network.is_parametric())?))
    }
}
