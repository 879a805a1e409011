//! Statistical model checking: random runs of a stochastic network, and what they estimate.
//!
//! Run `n` draws from a generator of its own, made from the seed and `n`. Outcomes are counted in
//! the order of their numbers, so no result depends on the threads.
//!
//! | Module | Holds |
//! |---|---|
//! | `time`, `clock`, `valuation` | a concrete state, and when a condition holds in it |
//! | `simulation` | the race between the processes, and the step of its winner |
//! | `run` | one run up to its horizon, and what is read from it |
//! | `inference`, `histogram`, `tally` | intervals, sequential tests, and the sum of all runs |
//! | `parallel` | runs on several threads |
//! | `replay` | one run again, as steps that can be shown |

mod clock;
mod failure;
mod histogram;
mod inference;
mod parallel;
mod replay;
mod run;
mod simulation;
mod tally;
#[cfg(test)]
mod tests;
mod time;
mod valuation;

use std::sync::Arc;

pub use self::failure::{Failure, Problem};
pub use self::histogram::{Bin, Histogram};
pub use self::inference::{Interval, ODDS, indifference};
pub use self::replay::{Log, odds};
use self::run::Runner;
pub use self::tally::{Estimate, Tally, Trace};
use crate::limits::Control;
use crate::model::stochastic::{Design, Experiment};

/// What the user has chosen. The rest comes from the query, the file or the defaults.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// The chance that an interval misses the truth, or that a test errs.
    pub alpha: Option<f64>,
    /// UPPAAL's second risk of a test. Both errors get the lesser of the two.
    pub beta: Option<f64>,
    /// How far the ends of a probability's interval may lie from its estimate.
    pub epsilon: Option<f64>,
    pub runs: Option<u64>,
    pub seed: u64,
    /// The exponential rate of the locations that need one and have none.
    pub rate: Option<f64>,
    /// Whether [`Estimate::values`] is wanted for every design.
    pub keeps_values: bool,
}

/// What the exact analysis knows of the time to a goal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Frame {
    /// No run arrives earlier.
    pub bcet: Option<f64>,
    /// No run arrives later.
    pub latest: Option<f64>,
    /// Whether those are the bounds themselves, and not the safe sides of searches that were cut off.
    pub are_exact: bool,
    /// Whether no run arrives at all.
    pub is_unreachable: bool,
    pub deadline: Option<f64>,
}

/// An experiment, with all that decides its runs.
#[derive(Clone, Debug)]
pub struct Campaign {
    pub experiment: Arc<Experiment>,
    pub settings: Settings,
    pub frame: Frame,
}

impl Campaign {
    const LEVEL: f64 = 0.05;

    /// [`Settings::alpha`]
    pub fn alpha(&self) -> f64 {
        let Experiment { design, alpha, beta, .. } = &*self.experiment;
        let is_test = matches!(design, Design::Test { .. } | Design::Comparison(_));
        let beta = self.settings.beta.or(*beta).filter(|_| is_test);
        self.settings.alpha.or(*alpha).unwrap_or(Self::LEVEL).min(beta.unwrap_or(1.0))
    }

    /// [`Settings::epsilon`]
    pub fn epsilon(&self) -> f64 {
        self.settings.epsilon.or(self.experiment.epsilon).unwrap_or(Self::LEVEL)
    }

    /// The number of runs, unless their outcomes decide it.
    pub fn runs(&self) -> Option<u64> {
        let given = self.settings.runs.or(self.experiment.runs);
        match self.experiment.design {
            Design::Test { .. } | Design::Comparison(_) => None,
            Design::Probability(_) => given,
            Design::Mean { .. } => given.or(Some(1_000)),
            Design::Traces { .. } => given.or(Some(1)),
            Design::Arrival { .. } => self.experiment.runs,
        }
    }

    /// Makes the runs. `show` sees the tally after each. If the control stops them, the estimate
    /// says so and has the figures so far.
    pub fn conduct(
        &self,
        control: &Control,
        mut show: impl FnMut(&Tally) + Send,
    ) -> Result<Estimate, Box<Failure>> {
        let (mut tally, mut failure) = (Tally::new(self, control), None);
        let count = if tally.is_enough() { 0 } else { self.runs().unwrap_or(u64::MAX) };
        let worker = |control: &Control| {
            let mut runner = Runner::new(self, control);
            move |number| runner.outcome(number)
        };
        parallel::in_order(count, control, worker, |outcome| {
            let added = outcome.and_then(|outcome| tally.add(outcome));
            show(&tally);
            failure = added.err();
            failure.is_none() && !tally.is_enough()
        });
        match failure {
            None => Ok(tally.finish(None)),
            Some(failure) => match failure.problem {
                Problem::Stopped(stop) => Ok(tally.finish(Some(stop))),
                _ => Err(failure),
            },
        }
    }
}
