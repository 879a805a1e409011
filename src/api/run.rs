//! Concrete runs, and their replay.

use std::fmt;
use std::sync::Arc;

use super::{Error, ErrorKind, Model, Question};
use crate::model::Network;
use crate::report::{self, PAGE};
use crate::semantics::{self, Firing, Part, TimedStep};

/// An exact time or delay. It displays as `3` or `7/2`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub(super) semantics::Time);

impl Time {
    /// The numerator, in lowest terms.
    pub fn numerator(self) -> i128 {
        *self.0.numer()
    }

    /// The denominator, in lowest terms and positive.
    pub fn denominator(self) -> i128 {
        *self.0.denom()
    }

    /// A floating-point number close to it.
    pub fn to_f64(self) -> f64 {
        self.numerator() as f64 / self.denominator() as f64
    }
}

impl From<i64> for Time {
    fn from(whole: i64) -> Self {
        Self(i128::from(whole).into())
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.0.to_string())
    }
}

/// A run from an initial state, which the simulator has taken. It displays as a table of times and
/// steps.
#[derive(Clone)]
pub struct Run {
    network: Arc<Network>,
    run: semantics::Run,
}

/// A wait, and then edges that fire together.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step {
    /// How long it waits.
    pub delay: Time,
    /// Empty if the step only waits.
    pub edges: Vec<Edge>,
}

/// One process's part in a [`Step`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edge {
    /// As a query names it: `Task(2)`.
    pub process: String,
    /// Counts the edges of its template from 0, in file order.
    pub index: u32,
    /// The location that it leaves.
    pub source: String,
    /// The location that it enters.
    pub target: String,
    /// The value of each name that it selects.
    pub select: Vec<(String, i32)>,
}

impl Run {
    pub(super) fn new(model: &Model, run: semantics::Run) -> Self {
        Self { network: Arc::clone(&model.network), run }
    }

    /// The time that counts for the question: all of it, or that since the measurement started.
    pub fn duration(&self) -> Time {
        Time(self.run.duration())
    }

    /// The steps in order. They are made as they are asked for, since there can be very many.
    pub fn steps(&self) -> impl Iterator<Item = Step> {
        let edge = |firing: &Firing| {
            let process = &self.network.processes[firing.process.index()];
            let edge = &process.edges[firing.edge.index()];
            let [source, target] =
                [edge.source, edge.target].map(|at| process.locations[at.index()].name.clone());
            let select = firing.selected(&self.network).map(|(name, value)| (name.into(), value));
            let (process, index) = (process.name.clone(), firing.edge.0);
            Edge { process, index, source, target, select: select.collect() }
        };
        let steps = Part::unroll(self.run.parts()).map(|index| &self.run.steps[index]);
        steps.map(move |TimedStep { delay, firings }| Step {
            delay: Time(*delay),
            edges: firings.iter().map(edge).collect(),
        })
    }

    /// For a run that ends in a cycle, the number of steps before that.
    pub fn loop_from(&self) -> Option<u64> {
        self.run.loop_from.map(|step| Part::count(&self.run.parts_among(0..step)))
    }

    /// The run as a file that [`Model::replay`] and `zonescope replay` read.
    pub fn to_json(&self) -> String {
        report::run_file_text(&self.network, &self.run)
            .expect("the simulator has taken this run before")
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&report::timeline(&self.network, &self.run, PAGE).join("\n"))
    }
}

impl fmt::Debug for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Run").field("duration", &self.duration()).finish_non_exhaustive()
    }
}

/// How far a saved run gets in a model.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Replay {
    /// The steps that are allowed.
    pub run: Run,
    /// Why the next step is not allowed, if one is left.
    pub refusal: Option<String>,
    /// When the question's goal first held, if it has one that did.
    pub arrival: Option<Time>,
}

impl Model {
    /// Takes a run in JSON, the first run of a report, or UPPAAL's `.xtr` trace through the
    /// simulator. Of the question only the goal plays a part, and it is not guessed.
    pub fn replay(&self, text: &str, question: &Question) -> Result<Replay, Error> {
        const NAME: &str = "the text";
        let network = &*self.network;
        let goal = question.given_goal(network)?;
        let saved = report::pick_run(NAME, text, None)
            .and_then(|picked| report::replay::Saved::read(network, NAME, picked.run))
            .map_err(|diagnostic| Error::one(ErrorKind::Question, diagnostic))?;
        let replay = self.ask(question, |solver| saved.replay(solver, goal.as_ref()))?;
        if let Some(diagnostic) = report::replay::error(network, &replay, NAME) {
            return Err(Error::one(ErrorKind::RunTime, diagnostic));
        }
        Ok(Replay {
            refusal: replay.objection.map(|objection| objection.explain(network)),
            arrival: replay.arrival.map(Time),
            run: Run::new(self, replay.run),
        })
    }
}
