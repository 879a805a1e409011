//! What to measure, and at what cost.

use std::num::NonZeroU64;
use std::time::Duration;

use super::{Error, ErrorKind};
use crate::model::{Network, Predicate};
use crate::solve::{Measurement, Monitor, Options, Preference};
use crate::syntax::Diagnostic;

/// What to measure. By default that is the time from the start to the model's guessed goal, and
/// the search has no limits.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Question {
    goal: Option<String>,
    from: Option<String>,
    measure: Option<String>,
    pub(super) allow_zeno: bool,
    pub(super) options: Options,
}

impl Question {
    /// The default question.
    pub fn new() -> Self {
        Self::default()
    }

    /// Ends each run when this clock-free UPPAAL formula first holds: `P.end`, `done == 3`.
    pub fn goal(self, formula: impl Into<String>) -> Self {
        Self { goal: Some(formula.into()), ..self }
    }

    /// Measures from each moment at which this clock-free formula becomes true.
    pub fn from(self, formula: impl Into<String>) -> Self {
        Self { from: Some(formula.into()), ..self }
    }

    /// Makes the bounds and the deadline those of this cost, hybrid clock or clock, and not of the
    /// time. An explorer still shows the time.
    pub fn measure(self, name: impl Into<String>) -> Self {
        Self { measure: Some(name.into()), ..self }
    }

    /// Whether answers come with the runs that show them. By default they do not.
    pub fn witness(mut self, wanted: bool) -> Self {
        self.options.evidence = wanted;
        self
    }

    /// Which run a true `E<>` or a false `A[]` comes with, under [`Self::witness`].
    pub fn prefer(mut self, preference: Preference) -> Self {
        self.options.preference = preference;
        self
    }

    /// Whether a deadline accepts runs that take steps for ever in bounded time. By default it
    /// does not.
    pub fn allow_zeno(self, allow_zeno: bool) -> Self {
        Self { allow_zeno, ..self }
    }

    /// The seed of a statistical query's runs. By default it is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.sampling.seed = seed;
        self
    }

    /// Makes so many runs for each statistical query but the tests, whatever number it gives.
    pub fn runs(mut self, runs: NonZeroU64) -> Self {
        self.options.sampling.runs = Some(runs.get());
        self
    }

    /// Lets another thread see the progress of the searches, and cancel them.
    pub fn monitor(mut self, monitor: &Monitor) -> Self {
        self.options.monitor = monitor.clone();
        self
    }

    /// Cuts off a search that has stored this many zones.
    pub fn max_states(mut self, zones: u64) -> Self {
        self.options.limits.max_states = Some(zones);
        self
    }

    /// Cuts off the searches after this long.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.options.limits.timeout = Some(timeout);
        self
    }

    /// Cuts off the searches when they hold this many bytes.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.options.limits.max_memory = Some(bytes);
        self
    }

    pub(super) fn given_goal(&self, network: &Network) -> Result<Option<Predicate>, Error> {
        parse(network, "goal", self.goal.as_deref())
    }

    /// The conditions, with no bound wanted yet. The goal is guessed if none was given.
    pub(super) fn conditions(&self, network: &Network) -> Result<Measurement, Error> {
        let goal = self.given_goal(network)?.or_else(|| network.default_goal());
        let from = parse(network, "from", self.from.as_deref())?;
        let measure = self.measure.as_deref().map(|name| network.measure("measure", name));
        let measure = measure.transpose().map_err(|it| Error::one(ErrorKind::Question, it))?;
        Ok(Measurement { goal, from, measure, ..Measurement::default() })
    }

    /// The text of the goal and [`Self::conditions`], for a question that needs a goal.
    pub(super) fn measurement(&self, network: &Network) -> Result<(String, Measurement), Error> {
        let measurement = self.conditions(network)?;
        let Some(goal) = &measurement.goal else {
            let error = Diagnostic::error("no goal was given, and none can be guessed");
            return Err(Error::one(ErrorKind::Question, error));
        };
        Ok((goal.text.clone(), measurement))
    }
}

fn parse(network: &Network, origin: &str, text: Option<&str>) -> Result<Option<Predicate>, Error> {
    let parsed = text.map(|text| network.predicate(origin, text)).transpose();
    parsed.map_err(|diagnostic| Error::one(ErrorKind::Question, diagnostic))
}
