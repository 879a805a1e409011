//! Batch searches on other threads: `solve` and queries.

use std::sync::Arc;
use std::thread::{self, JoinHandle};

use super::exploration::Solved;
use super::search::Search;
use super::{Outcome, Session, Story, View, Which, refuse};
use crate::explore::{Bound, Measured};
use crate::limits::{Control, Limits};
use crate::model::{self, End, Network, QueryText};
use crate::report::{
    bound_text, counted, divergence_text, error_diagnostic, so_far_text, stop_text,
};
use crate::solve::{Verdict, Wanted};
use crate::syntax::{Diagnostic, STACK_BYTES};

/// After a batch search of at most this many zones, the graph is grown to its end as well.
const MODEST: u64 = 50_000;

/// A search on another thread. Dropping it cancels the search.
pub(super) struct Background<T> {
    control: Control,
    thread: Option<JoinHandle<T>>,
}

impl<T: Send + 'static> Background<T> {
    pub fn start(
        limits: Limits,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> Outcome<Self> {
        let control = Control::new(limits);
        let shared = control.clone();
        match thread::Builder::new().stack_size(STACK_BYTES).spawn(move || work(&shared)) {
            Ok(thread) => Ok(Self { control, thread: Some(thread) }),
            Err(error) => refuse(format!("cannot start a thread: {error}")),
        }
    }

    /// The result, once and as soon as there is one.
    pub fn take(&mut self) -> Option<T> {
        let thread = self.thread.take_if(|thread| thread.is_finished())?;
        Some(thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    }
}

impl<T> Drop for Background<T> {
    fn drop(&mut self) {
        self.control.cancel();
    }
}

pub(super) struct Job {
    verb: &'static str,
    search: Background<Outcome<Finding>>,
}

enum Finding {
    Bounds { solved: Vec<Solved>, zones: u64 },
    Answer { query: usize, answer: Answer },
}

impl Job {
    pub fn progress(&self) -> String {
        format!("{}: {}", self.verb, counted(self.search.control.zones(), "zone"))
    }
}

/// A query of the model or of the user.
pub struct Query {
    source: QueryText,
    pub answer: Option<Answer>,
}

/// What checking a query gave.
#[derive(Clone)]
pub struct Answer {
    /// `true`, `false`, the values, or why there is none.
    pub text: String,
    /// `None` unless the query is true or false.
    pub holds: Option<bool>,
    pub story: Option<Story>,
}

impl Query {
    pub(super) fn stored(network: &Network) -> Vec<Self> {
        network.queries.iter().map(|query| Self { source: query.clone(), answer: None }).collect()
    }

    /// The same query, yet to be checked.
    pub(super) fn unanswered(&self) -> Self {
        Self { source: self.source.clone(), answer: None }
    }

    /// The formula.
    pub fn text(&self) -> &str {
        &self.source.text
    }

    /// What its author wrote about it.
    pub fn comment(&self) -> &str {
        &self.source.comment
    }
}

fn measured_text(measured: &Measured, end: End) -> String {
    match measured.bound {
        Bound::Unknown { so_far, reason } => {
            format!("{}, when {}", so_far_text(so_far, end), stop_text(reason))
        }
        bound => bound_text(bound, end),
    }
}

/// The keys that lead on from these bounds.
fn advice(solved: &[Solved]) -> &'static str {
    let bound = |which| solved.iter().find(|it| it.which == which).map(|it| it.bound);
    match (bound(Which::Bcet), bound(Which::Wcet)) {
        (Some(Bound::Finite { .. }), Some(Bound::Unbounded)) => {
            "B shows the fastest run, W why the WCET is unbounded."
        }
        (Some(Bound::Finite { .. }), _) => "B shows the fastest run, W the slowest.",
        (Some(_), Some(Bound::Unreachable)) => "No run is measured: check `from` and the goal.",
        (Some(_), _) => "No run reaches the goal. W shows the longest run.",
        (None, Some(Bound::Unbounded)) => "W shows why the WCET is unbounded. = sets a goal.",
        (None, _) => "W shows the slowest run. = sets a goal.",
    }
}

fn answer(network: &Network, text: &str, query: &model::Query, verdict: Verdict) -> Answer {
    let title = |result: &str| format!("{text} is {result}");
    match verdict {
        Verdict::Holds { satisfied, example } => {
            let text = satisfied.to_string();
            let story = example.map(|it| Story::of_example(network, title(&text), it));
            Answer { text, holds: Some(satisfied), story }
        }
        Verdict::Values(values) => {
            let is_inf = matches!(query, model::Query::Extreme { end: End::Inf, .. });
            let end = if is_inf { End::Inf } else { End::Sup };
            let texts: Vec<_> = values.iter().map(|value| measured_text(value, end)).collect();
            let evidence = values.into_iter().zip(&texts).find_map(|(value, text)| {
                Some(Story::of_evidence(network, title(text), value.evidence?))
            });
            Answer { text: texts.join(", "), holds: None, story: evidence }
        }
        Verdict::Unknown(stop) => {
            Answer { text: format!("unknown, as {}", stop_text(stop)), holds: None, story: None }
        }
    }
}

impl Session {
    /// The limits for a search beside the graph, whose memory counts too.
    fn batch_limits(&mut self) -> Limits {
        self.stop_work();
        self.make_room();
        let used = self.now.graph.bytes() as u64;
        Limits {
            max_memory: self.limits.max_memory.map(|most| most.saturating_sub(used)),
            ..self.limits
        }
    }

    pub(super) fn solve(&mut self) -> Outcome {
        self.stop_work();
        if divergence_text(self.now.question.method).is_some() {
            // The graph's search is all there is to these methods, and only it shows their growth.
            self.start_search(Search::solving());
            return Ok(());
        }
        let (network, question) = (Arc::clone(&self.now.model.network), self.now.question.clone());
        let arrives = question.goal.is_some();
        let wanted =
            Wanted { bcet: arrives, wcet: true, latest: arrives, evidence: true, deadline: None };
        let search = Background::start(self.batch_limits(), move |control| {
            let bounds = crate::solve::bounds(&network, &question, wanted, control)
                .map_err(|error| error_diagnostic(&network, &error))?;
            let solved = |(which, measured): (Which, Option<Measured>)| {
                let Measured { bound, evidence } = measured?;
                let title = Story::title(which, bound);
                let story = evidence.map(|it| Story::of_evidence(&network, title, it));
                Some(Solved { which, bound, story })
            };
            let all = [
                (Which::Bcet, bounds.bcet),
                (Which::Wcet, bounds.wcet),
                (Which::Latest, bounds.latest),
            ];
            let solved = all.into_iter().filter_map(solved).collect();
            Ok(Finding::Bounds { solved, zones: bounds.zones })
        })?;
        self.job = Some(Job { verb: "Solving", search });
        Ok(())
    }

    /// Checks the query with this number, or this new one.
    pub(super) fn query(&mut self, text: &str) -> Outcome {
        let index = match text.parse::<usize>() {
            Ok(number) if (1..=self.queries.len()).contains(&number) => number - 1,
            Ok(number) => return refuse(format!("there is no query {number}")),
            Err(_) => {
                let source = QueryText::new(":query", text);
                self.now.network().query(&source)?;
                self.queries.iter().position(|it| it.text() == source.text).unwrap_or_else(|| {
                    self.queries.push(Query { source, answer: None });
                    self.queries.len() - 1
                })
            }
        };
        self.open_view(View::Queries)?;
        self.item = index;
        if self.queries[index].answer.as_ref().is_some_and(|answer| answer.story.is_some()) {
            return self.open_answer(index);
        }
        let network = Arc::clone(&self.now.model.network);
        let source = &self.queries[index].source;
        let (query, text) = (network.query(source)?, source.text.clone());
        let search = Background::start(self.batch_limits(), move |control| {
            let verdict = crate::solve::verify(&network, &query, control)
                .map_err(|error| error_diagnostic(&network, &error))?;
            Ok(Finding::Answer { query: index, answer: answer(&network, &text, &query, verdict) })
        })?;
        self.job = Some(Job { verb: "Checking", search });
        Ok(())
    }

    fn open_answer(&mut self, index: usize) -> Outcome {
        let Query { source, answer: Some(answer) } = &self.queries[index] else { return Ok(()) };
        let (news, story) = (format!("{} is {}.", source.text, answer.text), answer.story.clone());
        self.say(news);
        // A user who has moved on is told the answer, but not taken back to it.
        match story.filter(|_| self.view == View::Queries) {
            Some(story) => self.tell_past_goal(story),
            None => Ok(()),
        }
    }

    pub(super) fn collect_job(&mut self) -> Result<(), Diagnostic> {
        let Some(finding) = self.job.as_mut().and_then(|job| job.search.take()) else {
            return Ok(());
        };
        self.job = None;
        match finding? {
            Finding::Answer { query, answer } => {
                self.queries[query].answer = Some(answer);
                self.open_answer(query)?;
            }
            Finding::Bounds { solved, zones } => {
                let stopped = solved.iter().find_map(|solved| solved.bound.stop().map(stop_text));
                let count = counted(zones, "zone");
                self.say(match stopped {
                    Some(reason) => format!("The search stopped after {count}: {reason}."),
                    None => format!("Solved with {count}. {}", advice(&solved)),
                });
                self.now.solved = solved;
                if stopped.is_none() && zones <= MODEST && self.work.is_none() {
                    // A batch search stops at its answer, so the whole graph can be far larger.
                    self.start_search(Search::filling(2 * MODEST as usize));
                }
            }
        }
        Ok(())
    }
}
