//! What the searches answer.

use super::Stop;
use crate::dbm::Star;
use crate::model::{ChannelId, EdgeId, End, Fault, LocationId, ProcessId};
use crate::semantics::{Failure, Firing, Run, Step, Time};
use crate::syntax::Span;

/// The infimum or supremum of a time or an integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    /// The exact extreme.
    Finite {
        /// The infimum or supremum.
        value: i64,
        /// Whether some run has this value. Otherwise runs only approach it.
        attained: bool,
    },
    /// Runs exceed every value.
    Unbounded,
    /// No run counts for this bound.
    Unreachable,
    /// The search was cut off.
    Unknown {
        /// The most extreme value that it had seen.
        so_far: Option<i64>,
        /// What ended it.
        reason: Stop,
    },
}

/// A bound, with its evidence if that was asked for.
#[derive(Clone, Debug)]
pub struct Measured {
    pub bound: Bound,
    pub evidence: Option<Evidence>,
}

/// Why a bound is what it is.
#[derive(Clone, Debug)]
pub enum Evidence {
    /// A run that meets a finite bound, and the constraints along it that add up to the bound.
    Run { run: Run, terms: Vec<Term> },
    /// The bound is finite, but a run that meets it would have too many steps. Each lasso shows
    /// a cycle that such a run repeats.
    Cycles(Vec<Run>),
    /// The bound is infinite because time can pass for ever in the last state of this run.
    Idle(Run),
    /// The bound is infinite because the cycle of this lasso can repeat for ever, and a lap can
    /// take `lap` on average.
    Cycle { run: Run, lap: Time },
}

/// One guard or invariant conjunct in the sum that explains a bound.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Term {
    /// The index of the step at whose end of waiting the conjunct applies.
    pub step: usize,
    /// The process that it belongs to. `None` for a part of the question.
    pub process: Option<ProcessId>,
    /// Whether it is in an invariant rather than a guard.
    pub invariant: bool,
    /// Its place in the model, if it has one.
    pub span: Option<Span>,
    /// With its limit evaluated: `Viking1.y ≥ 5`.
    pub text: String,
    /// What it adds to the bound. It can be negative.
    pub amount: i64,
}

/// The answers of [`super::bounds`]. A bound that was not asked for is `None`.
#[derive(Clone, Debug)]
pub struct Bounds {
    pub bcet: Option<Measured>,
    pub wcet: Option<Measured>,
    pub latest: Option<Measured>,
    /// The zones that the searches stored.
    pub zones: u64,
}

/// The answer of [`super::deadline`]. A fact is `None` if the searches ended without it.
#[derive(Clone, Debug)]
pub struct Deadline {
    pub met: Option<bool>,
    pub arrives: Option<bool>,
    pub halts: Option<bool>,
    pub spins: Option<bool>,
    /// Shows the first fault among: too long, halts, spins (a lasso). A run that is too long
    /// only after very many laps is a lasso too.
    pub run: Option<Run>,
    /// Set if `run` ends in a deadlock.
    pub stuck: Option<Stuck>,
    pub stopped: Option<Stop>,
}

/// The answer of [`super::stats`].
#[derive(Clone, Copy, Debug)]
pub struct Stats {
    pub discrete_states: u64,
    pub zones: u64,
    pub stopped: Option<Stop>,
}

/// The answer of [`super::verify`].
#[derive(Clone, Debug)]
pub enum Verdict {
    /// For a query that is true or false. With evidence on, a true `E<>` or `E[]` and a false
    /// `A[]`, `A<>` or `-->` have an example.
    Holds { satisfied: bool, example: Option<Example> },
    /// For `sup` and `inf`: one bound for each item.
    Values(Vec<Measured>),
    /// The search for a query that is true or false was cut off.
    Unknown(Stop),
}

/// A run that decides a query.
#[derive(Clone, Debug)]
pub struct Example {
    pub run: Run,
    pub ending: Ending,
}

/// How an [`Example`] ends.
#[derive(Clone, Debug)]
pub enum Ending {
    /// In the state that was looked for.
    Reached,
    /// In a cycle, from `run.loop_from`.
    Loops,
    /// In a state where time can pass for ever.
    Idles,
    /// In a deadlock.
    Stuck(Stuck),
}

/// Why a state is deadlocked.
#[derive(Clone, Debug)]
pub struct Stuck {
    /// The stuck clock values, as alternatives that are each a conjunction: `3 < x ≤ 5`.
    pub values: Vec<String>,
    /// Whether every clock value of the zone is stuck.
    pub whole: bool,
    /// What stops time. Empty if it can pass for ever.
    pub time: Vec<Remark>,
    /// Each edge that leaves a current location, and why it is disabled.
    pub edges: Vec<Disabled>,
    /// The processes whose location has no outgoing edge.
    pub finished: Vec<ProcessId>,
}

/// A sentence about a place in the model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub text: String,
    pub span: Span,
}

/// An edge that cannot fire, and why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disabled {
    pub firing: Firing,
    pub reason: Remark,
}

/// The answer of [`super::survey`]. If it was cut off, "never" means "not so far".
#[derive(Clone, Debug)]
pub struct Survey {
    pub stats: Stats,
    pub unreached: Vec<(ProcessId, LocationId)>,
    pub unfired: Vec<(ProcessId, EdgeId)>,
    /// Channels that some edge uses but on which no two processes ever meet.
    pub unpaired: Vec<ChannelId>,
    /// A few examples that end in [`Ending::Stuck`], each in other locations.
    pub deadlocks: Vec<Example>,
    /// A few lassos whose cycle takes no time, each over other edges.
    pub zeno: Vec<Run>,
}

/// Why a search has no answer at all.
#[derive(Clone, Debug)]
pub enum SearchError {
    /// A run-time error in the model.
    Fault {
        fault: Fault,
        /// The edge whose label failed, if it was an edge's.
        firing: Option<Firing>,
        /// The steps from an initial state to the state in which it happened.
        trail: Vec<Step>,
    },
    /// The question is one that zonescope does not answer. The text says why.
    Refused(String),
}

impl SearchError {
    /// The same error, with the steps that led to it.
    pub(super) fn after(mut self, steps: Vec<Step>) -> Self {
        if let Self::Fault { trail, .. } = &mut self {
            *trail = steps;
        }
        self
    }
}

impl From<Failure> for SearchError {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Fault(fault, firing) => Self::Fault { fault, firing, trail: Vec::new() },
            Failure::TooManyParts => Self::Refused(format!(
                "the formula cuts a zone into more parts than the limit of {}",
                Failure::MOST_PARTS
            )),
            Failure::TooManySteps => Self::Refused(format!(
                "one state has more steps, or the model more initial states, than the limit of {}",
                Failure::MOST_STEPS
            )),
        }
    }
}

impl From<Fault> for SearchError {
    fn from(fault: Fault) -> Self {
        Failure::from(fault).into()
    }
}

impl Bound {
    /// What cut off the search for it, if anything did.
    pub(crate) fn stop(self) -> Option<Stop> {
        if let Self::Unknown { reason, .. } = self { Some(reason) } else { None }
    }

    /// The bound that the largest limit on `δ − 0` (for a supremum) or on `0 − δ` gives.
    pub(super) fn from_entry(entry: Option<Star>, end: End) -> Self {
        match entry.map(|entry| (entry.limit(), !entry.is_strict())) {
            None => Self::Unreachable,
            Some((None, _)) => Self::Unbounded,
            Some((Some(limit), attained)) => {
                Self::Finite { value: if end == End::Sup { limit } else { -limit }, attained }
            }
        }
    }

    /// What remains of the bound if the search that found it was cut off.
    pub(super) fn unless(self, stopped: Option<Stop>) -> Self {
        match (self, stopped) {
            (Self::Finite { value, .. }, Some(reason)) => {
                Self::Unknown { so_far: Some(value), reason }
            }
            (Self::Unreachable, Some(reason)) => Self::Unknown { so_far: None, reason },
            _ => self,
        }
    }
}
