//! What to measure, and at what cost.

use std::time::Duration;

use super::Error;
use crate::explore::{self, Limits};
use crate::model::Network;

/// What to measure. By default that is the time from the start to the model's guessed goal, and
/// the search has no limits.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Question {
    goal: Option<String>,
    from: Option<String>,
    pub(super) limits: Limits,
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

    /// Cuts off a search that has stored this many zones.
    pub fn max_states(mut self, zones: u64) -> Self {
        self.limits.max_states = Some(zones);
        self
    }

    /// Cuts off the searches after this long.
    pub fn timeout(mut self, timeout: Duration) -> Self {
        self.limits.timeout = Some(timeout);
        self
    }

    /// Cuts off the searches when they hold this many bytes.
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.limits.max_memory = Some(bytes);
        self
    }

    pub(super) fn resolve(&self, network: &Network) -> Result<explore::Question, Error> {
        let parse = |origin, text: &Option<String>| {
            let parsed = text.as_deref().map(|text| network.predicate(origin, text));
            parsed.transpose().map_err(Error::one)
        };
        Ok(explore::Question {
            goal: parse("goal", &self.goal)?.or_else(|| network.default_goal()),
            from: parse("from", &self.from)?,
            ..explore::Question::default()
        })
    }
}
