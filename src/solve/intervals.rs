//! `bounds` queries: the separate intervals of the values that each item takes.

use super::pursue::at_width;
use super::verify::Agenda;
use super::{Error, Options, Unsupported, Verdict, stopwatch};
use crate::dbm::LuBounds;
use crate::explore::{Bound, Measured, Values, refining, values};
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
    }
    let query = Query::Bounds { among: among.clone(), items: items.to_vec() };
    let needs_polyhedra = stopwatch::is_needed_for(network, &[Some(&query)]);
    let asker = Asker { network, among, needs_polyhedra, control };
    match items.iter().map(|item| asker.intervals(item)).collect() {
        Err(Error::Search(Failure::Stopped(stop))) => Ok(Verdict::Unknown(stop)),
        lists => lists.map(Verdict::Intervals),
    }
}

struct Asker<'a> {
    network: &'a Network,
    among: &'a Formula,
    needs_polyhedra: bool,
    control: &'a Control,
}

impl Asker<'_> {
    fn intervals(&self, item: &Item) -> Result<Vec<Interval>, Error> {
        let intervals = match item.quantity {
            Quantity::Integer(_) => self.search(item, 0)?.intervals,
            Quantity::Clock(clock) => self.of_clock(item, clock)?,
        };
        let end = |bound: Bound| Measured { bound: bound.shifted(item.offset), evidence: None };
        Ok(intervals.into_iter().map(|interval| interval.map(end)).collect())
    }

    fn search(&self, item: &Item, horizon: i32) -> Result<Values, Failure> {
        let mut setup = Setup::default();
        setup.observe(self.among);
        setup.two_sided = setup.tests_deadlock;
        if let Quantity::Clock(clock) = item.quantity {
            setup.asked.push((clock, LuBounds { lower: horizon, upper: horizon }));
        }
        if self.needs_polyhedra {
            let asked = (self.among, &item.quantity, horizon);
            return stopwatch::values(self.network, setup, asked, self.control);
        }
        refining(self.network, setup, |it| {
            at_width!(
                it.rules.precision(),
                values(it, self.among, &item.quantity, horizon, self.control)
            )
        })
    }

    /// Values are exact up to a horizon, which is the supremum if there is one. Otherwise the last
    /// interval must be shown to have no end, since there may be gaps for ever.
    fn of_clock(&self, item: &Item, clock: ClockId) -> Result<Vec<[Bound; 2]>, Error> {
        let endless = Unsupported::EndlessIntervals(clock);
        match self.supremum(item)? {
            Bound::Finite { value, .. } => {
                let horizon = i32::try_from(value.ceil().to_integer()).map_err(|_| endless)?;
                return Ok(self.search(item, horizon)?.intervals);
            }
            Bound::Unreachable => return Ok(Vec::new()),
            Bound::Unknown { reason, .. } => return Err(Failure::Stopped(reason).into()),
            Bound::Unbounded => {}
        }
        let updates =
            self.network.processes.iter().flat_map(|it| &it.edges).map(|edge| &edge.update);
        let set_to = updates.filter(|it| it.may_set.contains(&clock)).map(|it| it.ceiling);
        let mut horizon = set_to.fold(self.network.clocks[clock.index()].initial.max(1), i32::max);
        loop {
            let Values { mut intervals, idles } = self.search(item, horizon)?;
            // Above all that it is set to, a clock grows through every value.
            let counts_all = matches!(self.among, Formula::All(parts) if parts.is_empty());
            if counts_all || idles.ok_or(endless)? {
                intervals.last_mut().ok_or(Failure::Internal)?[1] = Bound::Unbounded;
                return Ok(intervals);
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
