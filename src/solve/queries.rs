//! A list of queries.

use super::audit::{Audit, Promise};
use super::{Error, Options, Solver, Status};
use crate::explore::{self, Stop, Verdict};
use crate::model::{Query, QueryText};

/// The answer to one query.
#[derive(Clone, Debug)]
pub struct Answer {
    pub query: Query,
    pub verdict: Verdict,
    /// The limit that left no time to check some run, which is therefore left out.
    pub unchecked: Option<Stop>,
}

impl Answer {
    /// What cut off the search, if anything did.
    pub fn stopped(&self) -> Option<Stop> {
        match &self.verdict {
            Verdict::Holds { .. } => None,
            Verdict::Unknown(stop) => Some(*stop),
            Verdict::Values(values) => values.iter().find_map(|value| value.bound.stop()),
        }
    }

    /// A false query is refuted, with or without its run.
    pub fn status(&self) -> Status {
        match self.verdict {
            Verdict::Holds { satisfied: false, .. } => Status::Refuted,
            _ => Status::unless(self.stopped().or(self.unchecked)),
        }
    }

    /// Whether the query is false, and of a kind that a run refutes.
    pub fn has_counterexample(&self) -> bool {
        let universal =
            matches!(self.query, Query::Invariantly(_) | Query::Eventually(_) | Query::LeadsTo(..));
        universal && self.status() == Status::Refuted
    }
}

impl Solver<'_> {
    /// Answers the queries, and calls `each` with the index and the answer of one after another.
    /// A bad query does not stop the others, nor does a hard one use up their limits.
    pub fn verify(self, queries: &[QueryText], mut each: impl FnMut(usize, Result<Answer, Error>)) {
        for (index, text) in queries.iter().enumerate() {
            each(index, self.answer(text));
        }
    }

    fn answer(self, text: &QueryText) -> Result<Answer, Error> {
        let (network, query, budget) = (self.network, self.network.query(text)?, self.budget());
        let Options { method, extrapolation, .. } = *self.options;
        let evidence = self.options.wants_evidence();
        let mut verdict =
            explore::verify(network, &query, method, extrapolation, evidence, budget.control())?;

        let mut audit = Audit::new(network, &budget);
        match &mut verdict {
            Verdict::Holds { example, .. } => {
                *example = audit.keep(example.take(), |example| &example.run)?.pop();
            }
            Verdict::Values(values) => {
                values
                    .iter_mut()
                    .try_for_each(|value| audit.measured(value, Promise::default()))?;
            }
            Verdict::Unknown(_) => {}
        }
        Ok(Answer { query, verdict, unchecked: audit.stopped() })
    }
}
