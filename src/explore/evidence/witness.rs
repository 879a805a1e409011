//! The run that meets a finite bound, and the cause of an infinite one.

use super::{Replay, Route, lost};
use crate::dbm::Star;
use crate::explore::extremes::reading;
use crate::explore::{Ending, Evidence, Example, SearchError};
use crate::model::{End, Formula, Network};
use crate::semantics::{Rules, Run, Step, Stepper, Time};

/// The most steps that unrolling adds to a run. Past it, the cycles are reported instead.
const MOST_ADDED_STEPS: usize = 200_000;

/// What δ is to read at the end of a route.
pub struct Aim<'a> {
    pub end: End,
    /// What the last state satisfies.
    pub among: Option<&'a Formula>,
    /// The limit on `δ − 0` or on `0 − δ` that the search found.
    pub entry: Star,
}

/// A route under the rules that it was found with.
struct Trip<'a> {
    route: &'a Route,
    network: &'a Network,
    rules: &'a Rules,
}

impl Route {
    /// Why δ reads what the aim says.
    pub fn explain(
        &self,
        network: &Network,
        rules: &Rules,
        aim: &Aim,
    ) -> Result<Evidence, SearchError> {
        let trip = Trip { route: self, network, rules };
        if !aim.entry.is_finite() {
            return trip.cause(aim);
        }
        let Some(mut replay) = trip.reach(aim)? else {
            let lassos = (0..self.pumps.len().min(8)).map(|pump| Ok(trip.lasso(pump)?.0));
            return Ok(Evidence::Cycles(lassos.collect::<Result<_, SearchError>>()?));
        };
        let terms = replay.terms(aim.end);
        replay.approach(aim.end, aim.entry);
        Ok(Evidence::Run { run: replay.run()?, terms })
    }

    /// A run that lasts longer than `limit`, or a lasso if that takes too many laps.
    pub fn outlast(
        &self,
        network: &Network,
        rules: &Rules,
        limit: i64,
    ) -> Result<Run, SearchError> {
        let trip = Trip { route: self, network, rules };
        let aim = Aim { end: End::Sup, among: None, entry: Star::below(limit + 1) };
        match trip.reach(&aim)? {
            Some(mut replay) => {
                replay.limit_delta(End::Inf, Star::below(-limit));
                replay.run()
            }
            None => Ok(trip.lasso(self.pumps.len() - 1)?.0),
        }
    }

    /// A run to a state that satisfies the formula. If that is a deadlock, it says why.
    pub fn example(
        &self,
        network: &Network,
        rules: &Rules,
        formula: Option<&Formula>,
    ) -> Result<Example, SearchError> {
        let mut replay = Replay::along(network, rules, &self.initial, &self.steps)?;
        let parts = replay.satisfying(formula)?;
        if formula.is_some_and(asks_for_deadlock)
            && let Some(stuck) = replay.get_stuck(parts.clone())?
        {
            return Ok(Example { run: replay.run()?, ending: Ending::Stuck(stuck) });
        }
        replay.confine(parts.first().ok_or_else(lost)?);
        Ok(Example { run: replay.run()?, ending: Ending::Reached })
    }
}

fn asks_for_deadlock(formula: &Formula) -> bool {
    match formula {
        Formula::Deadlock { holds } => *holds,
        Formula::All(parts) | Formula::Any(parts) => parts.iter().any(asks_for_deadlock),
        Formula::Test { .. } | Formula::Clock(_) => false,
    }
}

impl<'a> Trip<'a> {
    /// Replays the route with about as few extra laps as meet the aim. `None` if it needs too many.
    fn reach(&self, aim: &Aim) -> Result<Option<Replay<'a>>, SearchError> {
        let unroll = |laps| self.route.unroll(laps, MOST_ADDED_STEPS);
        let (mut too_few, mut laps) = (0, 0);
        let mut found = loop {
            let Some(steps) = unroll(laps) else { return Ok(None) };
            if let Some(found) = self.attempt(aim, steps)? {
                break found;
            } else if self.route.pumps.is_empty() {
                return Err(lost());
            }
            (too_few, laps) = (laps, (2 * laps).max(1));
        };
        // A reader should not meet laps that add nothing, where it is cheap to drop them.
        while laps - too_few > 1 && found.steps() < 5_000 {
            let middle = too_few.midpoint(laps);
            match self.attempt(aim, unroll(middle).ok_or_else(lost)?)? {
                Some(shorter) => (found, laps) = (shorter, middle),
                None => too_few = middle,
            }
        }
        Ok(Some(found))
    }

    fn attempt<'s>(
        &self,
        aim: &Aim,
        steps: impl IntoIterator<Item = &'s Step>,
    ) -> Result<Option<Replay<'a>>, SearchError> {
        let mut replay = Replay::along(self.network, self.rules, &self.route.initial, steps)?;
        let parts = replay.satisfying(aim.among)?;
        let Some(best) = parts.iter().find(|part| reading(part, aim.end) >= aim.entry) else {
            return Ok(None);
        };
        replay.confine(best);
        Ok(Some(replay))
    }

    /// Why δ has no upper bound at the end of the route.
    fn cause(&self, aim: &Aim) -> Result<Evidence, SearchError> {
        if let Some(mut replay) = self.attempt(aim, &self.route.steps)? {
            // In a run this long, some wait outlasts every constant: its state has no upper bound.
            let waits = replay.steps() as i64 + 2;
            replay.limit_delta(End::Inf, Star::below(-waits * (i64::from(i32::MAX) + 1)));
            let long = replay.run()?;
            let measured = long.measured_from..long.steps.len();
            let idle = measured.max_by_key(|&index| long.steps[index].delay).ok_or_else(lost)?;
            let steps = &self.route.steps[..idle];
            let short = Replay::along(self.network, self.rules, &self.route.initial, steps)?;
            return Ok(Evidence::Idle(short.run()?));
        }
        // Pumps only add, so the first one with which the bound is lost can be found by halving.
        let (mut low, mut high) = (0, self.route.pumps.len().checked_sub(1).ok_or_else(lost)?);
        while low < high {
            let middle = low.midpoint(high);
            if self.is_unbounded_with(middle + 1, aim)? { high = middle } else { low = middle + 1 }
        }
        let (run, lap) = self.lasso(low)?;
        Ok(Evidence::Cycle { run, lap })
    }

    /// Whether the search would have read ∞ had it used only the first `count` pumps.
    fn is_unbounded_with(&self, count: usize, aim: &Aim) -> Result<bool, SearchError> {
        let mut stepper = Stepper::<i64>::new(self.network, self.rules);
        stepper.take_initial(&self.route.initial)?;
        let mut pumps = self.route.pumps[..count].iter().peekable();
        for (index, step) in self.route.steps.iter().enumerate() {
            stepper.advance()?;
            stepper.take(stepper.find(step).ok_or_else(lost)?, &mut ())?;
            while let Some((_, pumping)) = pumps.next_if(|pump| pump.0 == index + 1) {
                stepper.zone_mut().release(&pumping.entries);
            }
        }
        let (cells, zone) = (stepper.cells().to_vec(), stepper.zone().clone());
        let parts = match aim.among {
            Some(formula) => stepper.satisfy(&cells, &zone, formula)?,
            None => vec![zone],
        };
        Ok(parts.iter().any(|part| !part.row()[0].is_finite()))
    }

    /// The prefix and one slow lap of a pumped cycle, and the time that a lap can take on average.
    fn lasso(&self, pump: usize) -> Result<(Run, Time), SearchError> {
        let (end, pumping) = &self.route.pumps[pump];
        let (prefix, cycle) = self.route.steps[..*end].split_at(end - pumping.length);
        // Twelve laps hold a whole number of periods of most timings that alternate.
        let laps = (MOST_ADDED_STEPS / cycle.len()).clamp(1, 12);
        let mut replay = Replay::along(self.network, self.rules, &self.route.initial, prefix)?;
        replay.zone.start_delta(0);
        let mut slowest = [0; 2];
        for time in &mut slowest {
            (0..laps).try_for_each(|_| replay.follow(cycle))?;
            *time = replay.zone.row()[0].limit().unwrap_or(0);
        }
        let lap = Time::new((slowest[1] - slowest[0]).into(), laps as i128);

        // Show the first lap of a slow run of three, or the second if the way in distorts it.
        let mut replay = Replay::along(self.network, self.rules, &self.route.initial, prefix)?;
        (0..3).try_for_each(|_| replay.follow(cycle))?;
        replay.approach(End::Sup, replay.zone.row()[0]);
        let mut run = replay.run()?;
        let time = |lap: usize| -> Time {
            let steps = run.steps[prefix.len() + lap * cycle.len()..].iter().take(cycle.len());
            steps.map(|step| step.delay).sum()
        };
        let shown = usize::from(time(0) != lap && time(1) > Time::default());
        let start = prefix.len() + shown * cycle.len();
        run.steps.truncate(start + cycle.len());
        run.loop_from = Some(start);
        Ok((run, lap))
    }
}
