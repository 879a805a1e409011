//! Questions for the solver, which works on another thread: the bounds, and queries.

use std::num::NonZeroU64;
use std::sync::Arc;
use std::time::Duration;

use super::parameters::map;
use crate::engine::{Bound, Measured};
use crate::limits::Limits;
use crate::model::stochastic::Experiment;
use crate::model::{Network, Query, QueryText, read_queries};
use crate::paper::Method;
use crate::report::bounds::closing_text;
use crate::report::design::map::Map;
use crate::report::design::sensitivity;
use crate::report::statistics::sample_title;
use crate::report::{counted, divergence_text, error_diagnostic, stop_text};
use crate::semantics::Time;
use crate::session::exploration::{ExplainedRun, RunOrigin, Solved};
use crate::session::views::Answer;
use crate::session::work::{Background, GraphSearch};
use crate::session::{Exploration, Outcome, Session, View, Which, refuse};
use crate::solve::{
    Ask, Bounded, Goal, Measurement, Monitor, Options, Preference, Request, Solver, Study,
    may_diverge,
};
use crate::statistics::Estimate;
use crate::syntax::Source;

/// After a batch search of at most this many zones, the graph is grown to its end as well.
const MODEST: u64 = 50_000;

/// The runs of a sample, unless the user gives a number.
const SAMPLE: u64 = 10_000;

/// A search for a plot ends after this long, unless the user has set a limit. It then shows what is
/// final.
const PLOT_PATIENCE: Duration = Duration::from_secs(20);

/// A question that the solver is working on.
pub struct Job {
    verb: String,
    method: Method,
    /// Whether the view `statistics` follows it.
    is_sampling: bool,
    thread: Background<Finding>,
}

enum Finding {
    Bounds { solved: Outcome<(Vec<Solved>, u64)>, grows: bool },
    Answer { query: usize, answer: Outcome<Answer>, opens: bool },
    Ranking(Outcome<Vec<String>>),
    Map(String, Outcome<Map>),
    Sample(Outcome<(Vec<Solved>, Arc<Estimate>)>),
}

impl Job {
    pub fn progress(&self) -> String {
        let monitor = self.thread.monitor();
        if let Some(estimate) = monitor.estimate() {
            return format!("{}: {}", self.verb, counted(estimate.runs, "random run"));
        }
        // The bounds panel has those of a solve.
        let items = monitor
            .closing()
            .into_iter()
            .filter(|it| !monitor.shows_runs() || matches!(it.0, Bounded::Item { .. }));
        let items: String = items.map(|it| format!(", {}", closing_text(&it))).collect();
        format!("{}: {}{items}", self.verb, counted(monitor.zones(), "zone"))
    }

    /// Why it may never end, if that is so.
    pub(super) fn divergence(&self) -> Option<&'static str> {
        divergence_text(self.method)
    }
}

/// A hint at the keys that explain these bounds.
fn advice(solved: &[Solved], is_cost: bool) -> &'static str {
    let bound = |which| solved.iter().find(|it| it.which == which).map(|it| it.bound);
    match (bound(Which::Bcet), bound(Which::Wcet)) {
        _ if is_cost => "B shows the cheapest run, W the dearest.",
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

fn bounds(solver: Solver, measurement: &Measurement) -> Outcome<(Vec<Solved>, u64)> {
    let (network, is_cost) = (solver.network, measurement.measure.is_some());
    let timing = solver.bounds(measurement).map_err(|error| error_diagnostic(network, &error))?;
    let solved =
        timing.bounds.into_iter().map(|(which, it)| Solved::new(network, which, is_cost, it));
    Ok((solved.collect(), timing.zones))
}

fn sample(
    solver: Solver,
    measurement: &Measurement,
    runs: u64,
) -> Outcome<(Vec<Solved>, Arc<Estimate>)> {
    let explain = |error| error_diagnostic(solver.network, &error);
    let timing = solver.bounds(measurement).map_err(explain)?;
    let estimate = solver.sample(measurement, &timing, runs).map_err(explain)?;
    let solved =
        timing.bounds.into_iter().map(|(which, it)| Solved::new(solver.network, which, false, it));
    Ok((solved.collect(), estimate.into()))
}

impl Solved {
    fn new(
        network: &Network,
        which: Which,
        is_cost: bool,
        Measured { bound, evidence, .. }: Measured,
    ) -> Self {
        let title = match bound {
            Bound::Unknown { so_far: Some(value), .. } => {
                ExplainedRun::title(which, is_cost, Bound::Finite { value, attained: true })
                    + " so far"
            }
            _ => ExplainedRun::title(which, is_cost, bound),
        };
        let run = evidence.map(|it| ExplainedRun::of_evidence(network, title, it, is_cost));
        Self { which, bound, run }
    }
}

impl Exploration {
    /// Whether a search for the bounds has come to its end.
    pub(super) fn is_solved(&self) -> bool {
        self.solved.iter().any(|it| it.bound.stop().is_none())
    }

    /// The value that the solver has shown no run to pass, if it has not found the bound itself.
    pub fn safe_side(&self, which: Which) -> Option<Time> {
        match self.solved.iter().find(|it| it.which == which)?.bound {
            Bound::Unknown { safe, .. } => safe,
            _ => None,
        }
    }
}

fn answer(solver: Solver, source: QueryText) -> Outcome<Answer> {
    let mut found = None;
    solver.verify(std::slice::from_ref(&source), |_, answer| found = Some(answer));
    let found = found.expect("each query gets an answer");
    let found = found.map_err(|error| error_diagnostic(solver.network, &error))?;
    Ok(Answer::new(solver, &source.text, found))
}

fn ranking(study: &Study) -> Outcome<Vec<String>> {
    let constants = study.constants(&[]).map_err(|it| error_diagnostic(&study.network, &it))?;
    let ranked = study.sensitivity(&study.solve(|_, _| {}), &constants);
    let heading = format!("{}:", sensitivity::HEADING);
    Ok([heading].into_iter().chain(sensitivity::lines(study, &ranked)).collect())
}

impl Session {
    /// The options for a search beside the graph, whose memory counts too.
    fn options(&mut self) -> Options {
        self.stop_work();
        self.history.make_room();
        let (limits, used) = (self.activity.limits, self.now.graph.bytes() as u64);
        let max_memory = limits.max_memory.map(|most| most.saturating_sub(used));
        Options {
            limits: Limits { max_memory, ..limits },
            evidence: true,
            method: self.now.question.method,
            extrapolation: self.now.question.extrapolation,
            ..Options::default()
        }
    }

    pub(super) fn solve(&mut self, grows: bool) -> Outcome {
        let options = Options { monitor: Monitor::showing_runs(), ..self.options() };
        self.queries.waiting.clear();
        if may_diverge(options.method) {
            // The graph's search is all there is to these methods, and only it shows their growth.
            self.start_task(GraphSearch::solving());
            return Ok(());
        }
        let (network, method) = (Arc::clone(&self.now.model.network), options.method);
        let measurement = Measurement::of(&self.now.question);
        let thread = Background::start(options, move |options| Finding::Bounds {
            solved: bounds(Solver::new(&network, options), &measurement),
            grows,
        })?;
        self.activity.job =
            Some(Job { verb: "Solving".into(), method, is_sampling: false, thread });
        Ok(())
    }

    /// Solves for the bounds, and times random runs between them.
    pub(super) fn sample(&mut self, runs: Option<NonZeroU64>, rate: Option<String>) -> Outcome {
        let (network, runs) = (Arc::clone(&self.now.model.network), runs.map_or(SAMPLE, u64::from));
        let measurement = Measurement::of(&self.now.question);
        network.demand_symbolic()?;
        if measurement.goal.is_none() {
            return refuse("there is no goal: set one with :goal");
        } else if self.now.question.method != Method::Exact {
            return refuse("a sample needs the method exact");
        } else if let Some(cost) = self.now.measured() {
            return refuse(format!("a sample is of time: ask `E[<=T](max: {cost})` for the cost"));
        }
        let mut options = self.options();
        let command = format!("sample {runs} {}", rate.as_deref().unwrap_or("")).trim_end().into();
        let rate = rate.as_deref().map(Experiment::rate).transpose();
        options.sampling.rate = rate.or_else(refuse)?;
        self.begin_sampling(sample_title(&measurement), command)?;
        let thread = Background::start(options, move |options| {
            Finding::Sample(sample(Solver::new(&network, options), &measurement, runs))
        })?;
        let verb = "Sampling".into();
        self.activity.job = Some(Job { verb, method: Method::Exact, is_sampling: true, thread });
        self.queries.waiting.clear();
        Ok(())
    }

    /// Solves again with each constant 1 less and 1 more, for the run behind a bound to show.
    pub(super) fn rank_constants(&mut self) -> Outcome {
        let origin = self.now.run.as_ref().map(|shown| &shown.origin);
        if self.now.question.method != Method::Exact {
            return refuse("the ranking needs the method exact");
        } else if self.detail.view != View::Run || !matches!(origin, Some(RunOrigin::Bound(_))) {
            self.show_run(self.now.run_for(Some(Which::Wcet))?)?;
        }
        let study = self.study(Ask::Bounds(self.request()));
        self.start_study("Trying each constant", study, |it| Finding::Ranking(ranking(it)))
    }

    /// The bounds that the session asks for, as text.
    pub(super) fn request(&self) -> Request {
        let Measurement { goal, from, wanted, .. } = Measurement::of(&self.now.question);
        let goal = Goal::Given(goal.map_or("false".into(), |goal| goal.text));
        let (from, measure) = (from.map(|from| from.text), self.now.measured().map(String::from));
        Request { goal, from, measure, wanted, deadline: None, allow_zeno: false }
    }

    /// A question about the model under other constants, without runs.
    pub(super) fn study(&mut self, ask: Ask) -> Study {
        let options = Options { evidence: false, method: Method::Exact, ..self.options() };
        let model = &self.now.model;
        Study { network: Arc::clone(&model.network), set: model.overrides.clone(), ask, options }
    }

    /// Works out the plot that this command asks for.
    pub(super) fn start_map(&mut self, command: String, mut study: Study) -> Outcome {
        study.options.limits.timeout.get_or_insert(PLOT_PATIENCE);
        self.start_study("Solving for all values", study, |it| Finding::Map(command, map(it)))
    }

    /// Does some work on a study in the background.
    fn start_study(
        &mut self,
        verb: &str,
        study: Study,
        work: impl FnOnce(&Study) -> Finding + Send + 'static,
    ) -> Outcome {
        let thread = Background::start(study.options.clone(), move |options| {
            work(&Study { options: options.clone(), ..study })
        })?;
        let verb = verb.into();
        self.activity.job = Some(Job { verb, method: Method::Exact, is_sampling: false, thread });
        self.queries.waiting.clear();
        Ok(())
    }

    /// Adds the queries of a `.q` file, and shows the list.
    pub fn load_queries(&mut self, source: &Source) -> Outcome {
        let added = read_queries(source).into_iter().map(|query| self.queries.add(query));
        let count = counted(added.count() as u64, "query");
        self.say(format!("Read {count} from {}. C checks them all.", source.name()));
        self.open_view(View::Queries)
    }

    /// Checks the query with this number, this new one, or `all`. With `opens`, a single query's
    /// run is shown.
    pub(super) fn query(&mut self, text: &str, opens: bool) -> Outcome {
        let count = self.queries.list.len();
        let index = match text.parse::<usize>() {
            Ok(number) if (1..=count).contains(&number) => number - 1,
            Ok(number) => return refuse(format!("there is no query {number}")),
            Err(_) if text == "all" && count == 0 => {
                return refuse("there is no query: try :queries FILE, or :query A[] not deadlock");
            }
            Err(_) if text == "all" => {
                self.open_view(View::Queries)?;
                self.queries.waiting = (0..count).collect();
                return self.check_next();
            }
            Err(_) => {
                let source = QueryText::new(":query", text);
                self.now.network().query(&source)?;
                self.queries.add(source)
            }
        };
        self.open_view(View::Queries)?;
        self.queries.waiting.clear();
        self.detail.item = index;
        match self.queries.list[index].answer(&self.now.question) {
            Some(answer) if answer.is_complete => self.tell_answer(index, opens),
            _ => self.check(index, opens),
        }
    }

    /// Chooses the kind of run that queries open, and forgets the answers that have another.
    pub(super) fn prefer(&mut self, preference: Preference) {
        self.stop_work();
        self.queries.preference = preference;
        self.queries.waiting.clear();
        self.queries.list.iter_mut().for_each(|it| it.answers.retain(|it| it.run.is_none()));
        self.say(format!(
            "A true E<> or a false A[] now opens {}.",
            match preference {
                Preference::Any => "the first run that is found",
                Preference::Shortest => "a run with the fewest steps",
                Preference::Fastest => "a run that takes the least time",
            }
        ));
    }

    fn check(&mut self, index: usize, opens: bool) -> Outcome {
        let (network, source) =
            (Arc::clone(&self.now.model.network), self.queries.list[index].source.clone());
        let query = network.query(&source)?;
        let options = self.options().suited_to(&network, &query);
        let (method, is_statistical) = (options.method, matches!(query, Query::Statistical(_)));
        let is_sampling = is_statistical && opens;
        if is_sampling {
            self.begin_sampling(source.text.clone(), format!("query {}", source.text))?;
        }
        let preference = self.queries.preference;
        let options = Options { evidence: !is_statistical, preference, ..options };
        let thread = Background::start(options, move |options| Finding::Answer {
            query: index,
            answer: answer(Solver::new(&network, options), source),
            opens,
        })?;
        let verb = match is_statistical {
            true => format!("Sampling query {}", index + 1),
            false => format!("Checking query {} under {}", index + 1, method.name()),
        };
        self.activity.job = Some(Job { verb, method, is_sampling, thread });
        Ok(())
    }

    /// Goes on with `query all`. A query that fails does not stop the others.
    pub(super) fn check_next(&mut self) -> Outcome {
        while let Some(&index) = self.queries.waiting.front() {
            let known = self.queries.list[index].answer(&self.now.question);
            if !known.is_some_and(|answer| answer.is_complete) {
                match self.check(index, false) {
                    Ok(()) => return Ok(()),
                    Err(error) => self.queries.list[index].record(Answer::failed(error.message())),
                }
            }
            self.queries.waiting.pop_front();
        }
        let answers = self.queries.list.iter().filter_map(|it| it.answer(&self.now.question));
        let names = ["true", "false", "with a value", "estimated", "without an answer"];
        let mut counts = names.map(|_| 0);
        answers.for_each(|answer| match answer.holds {
            Some(holds) => counts[usize::from(!holds)] += 1,
            None if answer.is_complete => counts[2 + usize::from(answer.estimate.is_some())] += 1,
            None => counts[4] += 1,
        });
        let parts = counts.iter().zip(names).filter(|it| *it.0 > 0);
        let parts: Vec<_> = parts.map(|(count, name)| format!("{count} {name}")).collect();
        let all = counted(self.queries.list.len() as u64, "query");
        self.say(format!("Checked {all}: {}.", parts.join(", ")));
        Ok(())
    }

    fn tell_answer(&mut self, index: usize, opens: bool) -> Outcome {
        let query = &self.queries.list[index];
        let Some(answer) = query.answer(&self.now.question) else { return Ok(()) };
        let news = format!("{} is {}.", query.text(), answer.labelled());
        // A user who has moved on is told the answer, but not taken back to it.
        let run = answer.run.clone().filter(|_| opens && self.detail.view == View::Queries);
        if let Some(estimate) = answer.estimate.clone().filter(|_| opens) {
            if self.detail.view == View::Queries {
                self.begin_sampling(query.text().into(), format!("query {}", query.text()))?;
            }
            self.update_sampling(Some(estimate), true);
        }
        self.say(news);
        run.map_or(Ok(()), |run| self.show_run_past_goal(run))
    }

    /// Takes the bounds and the best runs that a running solve has so far.
    fn follow_solve(&mut self) {
        let monitor = self.activity.job.iter().map(|job| job.thread.monitor());
        for (subject, measured) in monitor.filter(|it| it.shows_runs()).flat_map(Monitor::closing) {
            let (Bounded::Time(which) | Bounded::Cost(which)) = subject else { continue };
            let is_known = |it: &Solved| {
                it.which == which && (it.bound == measured.bound || it.bound.stop().is_none())
            };
            if !self.now.solved.iter().any(is_known) {
                let solved = Solved::new(
                    self.now.network(),
                    which,
                    self.now.question.measure.is_some(),
                    measured,
                );
                self.now.solved.retain(|it| it.which != which);
                self.now.solved.push(solved);
            }
        }
    }

    pub(in crate::session) fn collect_job(&mut self) -> Outcome {
        let Some(finding) = self.activity.job.as_mut().and_then(|job| job.thread.take()) else {
            self.follow_solve();
            let sampling = self.activity.job.as_ref().filter(|job| job.is_sampling);
            match sampling.map(|job| job.thread.monitor().estimate()) {
                Some(estimate) => self.update_sampling(estimate, false),
                None => self.abandon_sampling(),
            }
            return Ok(());
        };
        self.activity.job = None;
        match finding {
            Finding::Answer { query, answer, .. } if self.queries.waiting.pop_front().is_some() => {
                let answer = answer.unwrap_or_else(|error| Answer::failed(error.message()));
                self.queries.list[query].record(answer);
                self.check_next()
            }
            Finding::Answer { query, answer, opens } => {
                let answer =
                    answer.inspect_err(|_| _ = self.now.sampled.take_if(|it| !it.is_done))?;
                self.queries.list[query].record(answer);
                self.tell_answer(query, opens)
            }
            Finding::Sample(found) => {
                let (solved, estimate) = found.inspect_err(|_| self.now.sampled = None)?;
                self.say(format!(
                    "Timed {}. Enter opens a run of the chosen bar.",
                    counted(estimate.runs, "random run")
                ));
                self.now.solved = solved;
                self.update_sampling(Some(estimate), true);
                Ok(())
            }
            Finding::Map(command, map) => self.show_map(command, map?),
            Finding::Ranking(lines) => {
                self.now.ranking = Some(lines?);
                self.say("The ranking stands above the run of each bound. :set NAME=VALUE tries a value.");
                Ok(())
            }
            Finding::Bounds { solved, grows } => {
                let (solved, zones) = solved?;
                let stopped = solved.iter().find_map(|solved| solved.bound.stop().map(stop_text));
                let count = counted(zones, "zone");
                self.say(match stopped {
                    Some(reason) if solved.iter().any(|it| it.run.is_some()) => {
                        format!(
                            "Stopped after {count}: {reason}. B and W show the best runs so far."
                        )
                    }
                    Some(reason) => format!("The search stopped after {count}: {reason}."),
                    None => format!(
                        "Solved with {count}. {}",
                        advice(&solved, self.now.question.measure.is_some())
                    ),
                });
                self.now.solved = solved;
                if grows && stopped.is_none() && zones <= MODEST && self.activity.task.is_none() {
                    // A batch search stops at its answer, so the whole graph can be far larger.
                    self.start_task(GraphSearch::filling(2 * MODEST as usize));
                }
                Ok(())
            }
        }
    }
}
