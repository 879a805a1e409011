//! The run that meets a finite bound, and the cause of an infinite one.

use super::{Concretiser, Path};
use crate::dbm::Star;
use crate::engine::{Ending, Evidence, Example};
use crate::explore::objective::reading;
use crate::limits::Control;
use crate::model::{End, Formula};
use crate::semantics::{Failure, Product, Run, Scratch, Step, Time, ZoneSystem, period};

/// The most steps that unrolling adds to a run. Past it, the cycles are reported instead.
pub(super) const MOST_ADDED_STEPS: usize = 200_000;

/// What δ is to read at the end of a path.
pub struct Reading<'a> {
    pub end: End,
    /// What the last state satisfies.
    pub among: Option<&'a Formula>,
    /// The limit on `δ − 0` or on `0 − δ` that the search found.
    pub entry: Star,
}

/// A path under the rules that it was found with, from which runs can be made.
pub struct RunBuilder<'a> {
    pub path: Path,
    pub product: Product<'a>,
    pub control: &'a Control,
}

impl<'a> RunBuilder<'a> {
    /// Why δ has this reading.
    pub fn explain(&self, wanted: &Reading) -> Result<Evidence, Failure> {
        if let Some(compressed) = self.too_long() {
            return self.explain_swept(compressed, wanted);
        } else if !wanted.entry.is_finite() {
            return self.cause(wanted);
        }
        let mut run = match self.reach_or_repeat(wanted)? {
            Ok(run) => run,
            Err(Some(long)) => return Ok(Example::of(long).into()),
            Err(None) => {
                let lassos = (0..self.path.pumps.len().min(8)).map(|pump| Ok(self.lasso(pump)?.0));
                return lassos.collect::<Result<_, _>>().map(Evidence::Cycles);
            }
        };
        let terms = run.terms(wanted.end)?;
        run.approach(wanted.end, wanted.entry);
        Ok(Evidence::Run { run: run.run()?, terms })
    }

    /// A run that lasts longer than `limit`, or a lasso if its many laps cannot all be alike.
    pub fn outlast(&self, limit: i64) -> Result<Run, Failure> {
        let wanted = &Reading { end: End::Sup, among: None, entry: Star::below(limit + 1) };
        if let Some(compressed) = self.too_long() {
            return self.repeated(wanted)?.map_or_else(|| self.first_lasso(compressed), Ok);
        }
        match self.reach_or_repeat(wanted)? {
            Ok(mut run) => {
                run.limit_delta(End::Inf, Star::below(-limit));
                run.run()
            }
            Err(Some(long)) => Ok(long),
            Err(None) => Ok(self.lasso_that_takes_time(self.path.pumps.len() - 1)?.0),
        }
    }

    /// Follows the path to the reading. If that takes too many laps to list, gives a run with
    /// repeats instead, where there is one.
    fn reach_or_repeat(
        &self,
        wanted: &Reading,
    ) -> Result<Result<Concretiser<'a>, Option<Run>>, Failure> {
        let is_far = wanted
            .entry
            .limit()
            .is_some_and(|limit| limit.unsigned_abs() > MOST_ADDED_STEPS as u64 / 16);
        let long =
            if is_far && !self.path.pumps.is_empty() { self.repeated(wanted)? } else { None };
        let long = long.filter(|run| !run.repeats.is_empty());
        if long
            .as_ref()
            .is_some_and(|run| run.length() > (self.path.steps.len() + MOST_ADDED_STEPS) as u64)
        {
            return Ok(Err(long));
        }
        Ok(self.reach(wanted)?.ok_or(long))
    }

    /// A run to a state that satisfies the formula. If that is a deadlock, it says why.
    pub fn example(&self, formula: Option<&Formula>) -> Result<Example, Failure> {
        if let Some(compressed) = self.too_long() {
            return self.swept_example(compressed, formula);
        }
        let mut run = self.along(&self.path.steps)?;
        let parts = run.satisfying(formula)?;
        if formula.is_some_and(Formula::asks_for_deadlock)
            && let Some(stuck) = run.get_stuck(parts.clone())?
        {
            return Ok(Example { run: run.run()?, ending: Ending::Stuck(stuck) });
        }
        run.confine(parts.first().ok_or(Failure::Internal)?)?;
        Ok(Example { run: run.run()?, ending: Ending::Reached })
    }

    /// The path as a lasso whose cycle is its last `length` steps.
    pub fn looping(&self, length: usize) -> Result<Run, Failure> {
        if let Some(compressed) = self.too_long() {
            return self.swept_lasso(compressed);
        }
        let (prefix, cycle) = self.path.steps.split_at(self.path.steps.len() - length);
        self.along(prefix)?.lasso(|run| run.follow(cycle))
    }

    /// A concretiser that has taken these steps from the path's initial state.
    pub fn along<'s>(
        &self,
        steps: impl IntoIterator<Item = &'s Step>,
    ) -> Result<Concretiser<'a>, Failure> {
        Concretiser::along(self.product, &self.path.initial, steps, self.control)
    }

    /// Follows the path with about as few extra laps as give the reading. `None` if it needs too many.
    fn reach(&self, wanted: &Reading) -> Result<Option<Concretiser<'a>>, Failure> {
        let unroll = |laps| self.path.unroll(laps, MOST_ADDED_STEPS);
        let (mut too_few, mut laps) = (0, 0);
        let mut found = loop {
            let Some(steps) = unroll(laps) else { return Ok(None) };
            if let Some(found) = self.attempt(wanted, &steps)? {
                break found;
            } else if self.path.pumps.is_empty() {
                return Err(Failure::Internal);
            }
            (too_few, laps) = (laps, (2 * laps).max(1));
        };
        // A reader should not meet laps that add nothing, where it is cheap to drop them.
        while laps - too_few > 1 && found.steps() < 5_000 {
            let middle = too_few.midpoint(laps);
            match self.attempt(wanted, &unroll(middle).ok_or(Failure::Internal)?)? {
                Some(shorter) => (found, laps) = (shorter, middle),
                None => too_few = middle,
            }
        }
        Ok(Some(found))
    }

    fn attempt(
        &self,
        wanted: &Reading,
        steps: &[&Step],
    ) -> Result<Option<Concretiser<'a>>, Failure> {
        let mut run = self.along(steps.iter().copied())?;
        let parts = run.satisfying(wanted.among)?;
        let Some(best) = parts.iter().find(|part| reading(part, wanted.end) >= wanted.entry) else {
            return Ok(None);
        };
        run.confine(best)?;
        Ok(Some(run))
    }

    /// Why δ has no upper bound at the end of the path.
    fn cause(&self, wanted: &Reading) -> Result<Evidence, Failure> {
        if let Some(idle) = self.idle(wanted, 0)? {
            return Ok(idle);
        }
        // Pumps only add, so the first one with which the bound is lost can be found by halving.
        let (mut low, mut high) =
            (0, self.path.pumps.len().checked_sub(1).ok_or(Failure::Internal)?);
        while low < high {
            let middle = low.midpoint(high);
            if self.is_unbounded_with(middle + 1, wanted)? {
                high = middle
            } else {
                low = middle + 1
            }
        }
        let (run, lap) = self.lasso(low)?;
        if let Some(lap) = lap {
            return Ok(Evidence::Cycle { run, lap });
        }
        // That cycle only lets the run forget a wait of any length, or the time of another cycle.
        if let Some(idle) = self.idle(wanted, self.product.network.clocks.len() + 1)? {
            return Ok(idle);
        }
        let (run, lap) = self.lasso_that_takes_time(low)?;
        Ok(Evidence::Cycle { run, lap: lap.ok_or(Failure::Internal)? })
    }

    /// A state in which time can pass for ever, if that alone gives the reading after so many laps.
    fn idle(&self, wanted: &Reading, laps: usize) -> Result<Option<Evidence>, Failure> {
        let Some(steps) = self.path.unroll(laps, MOST_ADDED_STEPS) else { return Ok(None) };
        let Some(mut run) = self.attempt(wanted, &steps)? else { return Ok(None) };
        // In a run this long, some wait outlasts every constant: its state has no upper bound.
        let waits = run.steps() as i64 + 2;
        run.limit_delta(End::Inf, Star::below(-waits * (i64::from(i32::MAX) + 1)));
        let long = run.run()?;
        let measured = long.measured_from..long.steps.len();
        let idle =
            measured.max_by_key(|&index| long.steps[index].delay).ok_or(Failure::Internal)?;
        Ok(Some(Evidence::Idle(self.along(steps[..idle].iter().copied())?.run()?)))
    }

    /// Whether the search would have read ∞ had it used only the first `count` pumps.
    fn is_unbounded_with(&self, count: usize, wanted: &Reading) -> Result<bool, Failure> {
        let (zones, mut scratch) = (ZoneSystem(self.product), Scratch::<i64>::new(self.control));
        zones.begin(&self.path.initial, &mut scratch.target)?;
        scratch.target.settle(&mut ());
        let (mut state, mut pumps) =
            (scratch.target.state.clone(), self.path.pumps[..count].iter().peekable());
        for (index, step) in self.path.steps.iter().enumerate() {
            zones.take(&state, step, &mut scratch, &mut ())?;
            scratch.target.settle(&mut ());
            std::mem::swap(&mut state, &mut scratch.target.state);
            if let Some((group, renaming)) =
                self.product.rules.setup.symmetry.as_ref().zip(step.renaming.as_ref())
            {
                scratch.target.sorter.get_or_insert_default().rename(group, renaming, &mut state);
            }
            while let Some((_, pumping)) = pumps.next_if(|pump| pump.0 == index + 1) {
                state.zone.release(&pumping.entries);
            }
        }
        let parts = match wanted.among {
            Some(formula) => self.product.satisfy(&state, formula, &mut scratch)?,
            None => vec![state.zone],
        };
        Ok(parts.iter().any(|part| !part.row()[0].is_finite()))
    }

    /// The lasso of the last pump up to this one whose laps take time, or else this one's.
    fn lasso_that_takes_time(&self, last: usize) -> Result<(Run, Option<Time>), Failure> {
        let mut lassos = (0..=last).rev().map(|pump| self.lasso(pump));
        lassos.find(|lasso| !matches!(lasso, Ok((_, None)))).unwrap_or_else(|| self.lasso(last))
    }

    /// The prefix and one slow lap of a pumped cycle, and the time that a lap can take on average,
    /// unless that is 0 or has no bound.
    fn lasso(&self, pump: usize) -> Result<(Run, Option<Time>), Failure> {
        let (end, pumping) = &self.path.pumps[pump];
        let (prefix, cycle) = self.path.steps[..*end].split_at(end - pumping.length);
        let period = period(cycle.iter().filter_map(|step| step.renaming.as_ref()));
        let mut meter = self.control.meter();
        meter.hold(period.saturating_mul(2 * size_of_val(cycle)))?;
        let cycle: &[_] =
            &std::iter::repeat_n(cycle, period).flatten().cloned().collect::<Vec<_>>();
        // Twelve laps hold a whole number of periods of most timings that alternate.
        let laps = (MOST_ADDED_STEPS / cycle.len()).clamp(1, 12);
        // δ is read as a lap ends, since the wait after it may be one that no further lap follows.
        let repeat = |run: &mut Concretiser, laps: usize| {
            std::iter::repeat_n(cycle, laps).flatten().try_for_each(|step| {
                run.wait();
                run.fire(step)
            })
        };
        let mut run = self.along(prefix)?;
        run.state.zone.start_delta(0);
        let mut rows = [Vec::new(), Vec::new()];
        for row in &mut rows {
            repeat(&mut run, laps)?;
            *row = run.state.zone.row().to_vec();
        }
        // Such a wait may lie inside the lap too. The time at which a clock was set then tells.
        let gain = |entry: usize| Some(rows[1][entry].limit()? - rows[0][entry].limit()?);
        let entry = (0..rows[0].len()).find(|&it| gain(it) > Some(0) || gain(0).is_some());
        let gain = entry.and_then(gain);
        let lap = gain.filter(|&gain| gain > 0).map(|gain| Time::new(gain.into(), laps as i128));

        // Of a slow run of a few laps, show the first that takes that long, or else any time.
        let mut run = self.along(prefix)?;
        let shown = laps.max(3);
        repeat(&mut run, shown + 1)?;
        run.approach_row(entry.unwrap_or(0));
        let mut run = run.run()?;
        let start = |lap: usize| prefix.len() + lap * cycle.len();
        let time = |lap: usize| {
            run.steps[start(lap)..start(lap + 1)].iter().map(|it| it.delay).sum::<Time>()
        };
        let typical = (0..2).find(|&index| Some(time(index)) == lap);
        let start = start(
            typical.or_else(|| (1..shown).find(|&it| time(it) > Time::default())).unwrap_or(0),
        );
        run.steps.truncate(start + cycle.len());
        Ok((Run { loop_from: Some(start), ..run }, lap))
    }
}
