//! Whether every run arrives in time.

use super::{Error, Model, Question, Run};
use crate::limits::Stop;
use crate::solve::{self, Measurement, Miss};

/// The verdict on a deadline.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Deadline {
    /// Whether every run reaches the goal in time. `None` if a limit left that open.
    pub passed: Option<bool>,
    /// Why it failed, if it did.
    pub miss: Option<Miss>,
    /// A run that shows the failure. No run can show that none arrives.
    pub run: Option<Run>,
    /// What cut off a search, if anything did.
    pub stopped: Option<Stop>,
}

impl Model {
    /// Checks that every run reaches the goal within `limit`. A model that gets stuck, or takes
    /// steps for ever short of the goal, fails however soon that happens.
    pub fn deadline(&self, limit: i64, question: &Question) -> Result<Deadline, Error> {
        let (_, measurement) = question.measurement(&self.network)?;
        let deadline = Some(solve::Deadline { time: limit, allow_zeno: question.allow_zeno });
        let measurement = Measurement { deadline, ..measurement };
        let timing = self.ask(question, |solver| solver.bounds(&measurement))?;
        let verdict = timing.verdict.expect("a deadline was asked for");
        let (passed, miss) = (verdict.passed(), verdict.miss());
        let shows_miss = miss.is_some_and(|miss| miss != Miss::NeverArrives);
        let run = verdict.facts.run.filter(|_| shows_miss).map(|run| Run::new(self, run));
        Ok(Deadline { passed, miss, run, stopped: verdict.facts.stopped.or(timing.unchecked) })
    }
}
