//! The last value of a constant that passes the check, by bisection.

use super::{Ask, Axis, Findings, Study, Trial};
use crate::solve::{Error, Status};

/// Which end of the range is sought.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Maximize,
    Minimize,
}

/// Where the check stops passing. Values that were not tried are assumed to lie on their side.
pub struct Boundary {
    pub axis: Axis,
    pub direction: Direction,
    /// The furthest value that passes.
    pub passes: Option<(i32, Trial)>,
    /// The nearest value beyond it that fails.
    pub fails: Option<(i32, Trial)>,
    /// The values between those two whose searches were cut off, in order.
    pub undecided: Vec<i32>,
    /// A value that has an error, which ended the search.
    pub broken: Option<Trial>,
    /// How many values were tried.
    pub tried: u32,
}

impl Boundary {
    /// It is answered if some value passes, and nothing is open.
    pub fn status(&self) -> Status {
        match self {
            Self { broken: Some(_), .. } => Status::Failed,
            _ if !self.undecided.is_empty() => Status::CutOff,
            Self { passes: None, .. } => Status::Refuted,
            _ => Status::Answered,
        }
    }
}

/// What is known of the positions `0..count`, of which the first few are taken to pass.
struct Bisection {
    count: i64,
    /// The last that passes, or -1.
    passes: i64,
    /// The first that fails, or `count`.
    fails: i64,
    undecided: Vec<i64>,
}

impl Bisection {
    fn new(count: i64) -> Self {
        Self { count, passes: -1, fails: count, undecided: Vec::new() }
    }

    /// The position to try next. It closes in on the undecided ones from both sides.
    fn next(&self) -> Option<i64> {
        let is_open =
            |at: &i64| self.passes < *at && *at < self.fails && !self.undecided.contains(at);
        let between = |low: i64, high: i64| (high - low > 1).then(|| low.midpoint(high));
        let (first, last) = (self.undecided.iter().min(), self.undecided.iter().max());
        // The ends come first: one trial then settles a range that has no boundary.
        ([self.count - 1, 0].into_iter().find(is_open))
            .or_else(|| between(self.passes, *first.unwrap_or(&self.fails)))
            .or_else(|| between(*last?, self.fails))
    }

    fn record(&mut self, at: i64, passes: Option<bool>) {
        match passes {
            Some(true) => self.passes = at,
            Some(false) => self.fails = at,
            None => self.undecided.push(at),
        }
        self.undecided.retain(|&at| self.passes < at && at < self.fails);
    }
}

impl Study {
    /// Bisects for the largest or the smallest value of the axis that passes the check.
    pub fn boundary(&self, axis: &Axis, direction: Direction) -> Result<Boundary, Error> {
        self.demand_constant(&axis.name)?;
        let mut check = self.clone();
        match &mut check.ask {
            Ask::Bounds(request) => request.wanted.clear(),
            Ask::Queries { .. } => check.options.evidence = true,
        }
        let mut bisection = Bisection::new(Axis::rows(std::slice::from_ref(axis)) as i64);
        let last = bisection.count - 1;
        let value = |at: i64| {
            let steps = if direction == Direction::Maximize { at } else { last - at };
            (i64::from(axis.low) + steps * i64::from(axis.step)) as i32
        };
        let (mut passes, mut fails, mut broken, mut tried) = (None, None, None, 0);
        while let Some(at) = bisection.next() {
            let trial = check.trial(vec![(axis.name.clone(), value(at))], &check.options);
            let verdict = check.verdict(&trial);
            tried += 1;
            match verdict {
                _ if trial.status == Status::Failed => {
                    broken = Some(trial);
                    break;
                }
                Some(true) => passes = Some((value(at), trial)),
                Some(false) => fails = Some((value(at), trial)),
                None => {}
            }
            bisection.record(at, verdict);
            if verdict.is_none() && self.options.monitor.is_cancelled() {
                break;
            }
        }
        let mut undecided: Vec<_> = bisection.undecided.into_iter().map(value).collect();
        undecided.sort_unstable();
        Ok(Boundary { axis: axis.clone(), direction, passes, fails, undecided, broken, tried })
    }

    /// Whether the trial passes. One query that fails settles that, whatever else was cut off.
    fn verdict(&self, trial: &Trial) -> Option<bool> {
        let refuted = match trial.findings() {
            Some((_, Findings::Queries(answers))) => {
                answers.iter().enumerate().any(|(at, it)| self.judge(at, it) == Status::Refuted)
            }
            _ => trial.status == Status::Refuted,
        };
        (refuted || trial.status == Status::Answered).then_some(!refuted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bisect(count: i64, verdict: impl Fn(i64) -> Option<bool>) -> (Bisection, u32) {
        let (mut bisection, mut tried) = (Bisection::new(count), 0);
        while let Some(at) = bisection.next() {
            bisection.record(at, verdict(at));
            tried += 1;
        }
        (bisection, tried)
    }

    #[test]
    fn every_boundary_is_found_around_every_stretch_that_is_cut_off() {
        for (count, first_failure) in (1..20).flat_map(|n| (0..=n).map(move |k| (n, k))) {
            for dark in (0..=count).flat_map(|from| (from..=count).map(move |to| from..to)) {
                let verdict = |at| (!dark.contains(&at)).then_some(at < first_failure);
                let (found, _) = bisect(count, verdict);
                let passes = (0..count).rfind(|&at| verdict(at) == Some(true)).unwrap_or(-1);
                let fails = (0..count).find(|&at| verdict(at) == Some(false)).unwrap_or(count);
                assert_eq!((found.passes, found.fails), (passes, fails), "{count} {dark:?}");
                assert_eq!(found.undecided.is_empty(), fails == passes + 1);
            }
        }
    }

    #[test]
    fn the_widest_range_takes_a_trial_for_each_bit_and_each_end() {
        let (found, tried) = bisect(1 << 32, |at| Some(at <= 3600));
        assert_eq!((found.passes, found.fails), (3600, 3601));
        assert!(tried <= 34, "{tried}");
    }
}
