//! `bounds` queries: the separate intervals of the values that each item takes.

use super::pursue::at_width;
use super::verify::Agenda;
use super::{Error, Options, Unsupported, Verdict};
use crate::dbm::{LuBounds, Star};
use crate::explore::{Bound, Measured, Runs, refining, values};
use crate::limits::Control;
use crate::model::{ClockId, End, Formula, Item, Network, Quantity, Query};
use crate::semantics::{Failure, Setup};

/// The infimum and the supremum of values without a gap between them.
pub type Interval = [Measured; 2];

/// Answers `bounds{among}: items`, with a search for each item.
pub(super) fn intervals(
    network: &Network,
    options: &Options,
    among: &Formula,
    items: &[Item],
    control: &Control,
) -> Result<Verdict, Error> {
    if !options.is_exact() {
        return Err(Unsupported::Query(options.method).into());
    } else if network.has_stopwatches() {
        return Err(Unsupported::IntervalsWithStopwatches.into());
    }
    let asker = Asker { network, among, control };
    match items.iter().map(|item| asker.intervals(item)).collect() {
        Err(Error::Search(Failure::Stopped(stop))) => Ok(Verdict::Unknown(stop)),
        lists => lists.map(Verdict::Intervals),
    }
}

struct Asker<'a> {
    network: &'a Network,
    among: &'a Formula,
    control: &'a Control,
}

impl Asker<'_> {
    fn intervals(&self, item: &Item) -> Result<Vec<Interval>, Error> {
        let (runs, scale) = match item.quantity {
            Quantity::Integer(_) => (self.search(item, 0)?.0, 2),
            Quantity::Clock(clock) => (self.of_clock(item, clock)?, 1),
        };
        let end = |doubled: i64, end| {
            let entry = match doubled {
                i64::MAX => Star::INFINITE,
                _ => Star::new((doubled * scale + 1).div_euclid(2), doubled * scale % 2 != 0),
            };
            let bound = Bound::from_entry(Some(entry), end).shifted(item.offset);
            Measured { bound, evidence: None }
        };
        Ok(runs.iter().map(|(low, high)| [end(-low, End::Inf), end(high, End::Sup)]).collect())
    }

    /// The runs up to the horizon, and the least value from which the clock can grow by waiting.
    fn search(&self, item: &Item, horizon: i32) -> Result<(Runs, Option<i64>), Failure> {
        let mut setup = Setup::default();
        setup.observe(self.among);
        setup.two_sided = setup.tests_deadlock;
        if let Quantity::Clock(clock) = item.quantity {
            setup.asked.push((clock, LuBounds { lower: horizon, upper: horizon }));
        }
        let found = refining(self.network, setup, |it| {
            at_width!(
                it.rules.precision(),
                values(it, self.among, &item.quantity, horizon, self.control)
            )
        })?;
        Ok((found.runs, found.idles_from))
    }

    /// Zones are exact up to a horizon, which is the supremum if there is one. Otherwise the last
    /// interval must be shown to have no end, since there may be gaps for ever.
    fn of_clock(&self, item: &Item, clock: ClockId) -> Result<Runs, Error> {
        let endless = Unsupported::EndlessIntervals(clock);
        match self.supremum(item)? {
            Bound::Finite { value, .. } => {
                let horizon = i32::try_from(value.to_integer()).map_err(|_| endless)?;
                return Ok(self.search(item, horizon)?.0);
            }
            Bound::Unreachable => return Ok(Runs::default()),
            Bound::Unknown { reason, .. } => return Err(Failure::Stopped(reason).into()),
            Bound::Unbounded => {}
        }
        let updates =
            self.network.processes.iter().flat_map(|it| &it.edges).map(|edge| &edge.update);
        let mut horizon =
            updates.filter(|it| it.may_set.contains(&clock)).map(|it| it.ceiling).fold(1, i32::max);
        loop {
            let (mut runs, idles_from) = self.search(item, horizon)?;
            let edge = 2 * i64::from(horizon);
            // Above all that it is set to, a clock grows through every value.
            let counts_all = matches!(self.among, Formula::All(parts) if parts.is_empty());
            if counts_all || idles_from.ok_or(endless)? <= edge {
                runs.insert((edge, i64::MAX));
                return Ok(runs);
            }
            horizon = horizon.checked_mul(2).ok_or(endless)?;
        }
    }

    fn supremum(&self, item: &Item) -> Result<Bound, Error> {
        let query =
            Query::Extreme { end: End::Sup, among: self.among.clone(), items: vec![item.clone()] };
        match Agenda::new(self.network, &Options::default(), &[Some(&query)])
            .answer(0, self.control)?
            .0
        {
            Verdict::Values(values) => Ok(values[0].bound),
            _ => Err(Failure::Internal.into()),
        }
    }
}
