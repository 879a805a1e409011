//! `bounds`: the best and the worst time to a goal.

use std::time::Instant;

use super::args::{BoundName, BoundsArgs};
use super::deadline::Gate;
use super::output::{Output, aside, diagnose};
use super::watch::{cut_off_lines, show_effort, watch};
use super::{Exit, Failure, input};
use crate::explore::{self, Bound, Bounds, Measured, Question, SearchError, Stop, Wanted};
use crate::model::{End, Network};
use crate::report::{
    Json, Object, PAGE, bound_text, evidence_lines, search_diagnostic, so_far_text,
};
use crate::semantics::{Extrapolation, Method};
use crate::syntax::Diagnostic;

pub(super) fn run(args: &BoundsArgs, out: &mut Output) -> Result<Exit, Failure> {
    let wanted = wanted(args)?;
    let network = &*input::network(&args.model)?;
    let question = input::question(network, &args.question)?;
    let Some(goal) = &question.goal else { return Err(no_goal(network).into()) };
    let extrapolation = input::vet_method(args.question.method, args.witness);

    let started = Instant::now();
    let (gate, mut bounds) = watch(args.limits.limits(), |control| -> Result<_, SearchError> {
        // The deadline decides the exit status, so it has the first claim on the time limit.
        let check = |limit| {
            let facts = explore::deadline(network, &question, limit, control);
            facts.map(|facts| Gate { limit, allow_zeno: args.allow_zeno, facts })
        };
        let gate = args.deadline.map(check).transpose()?;
        Ok((gate, explore::bounds(network, &question, wanted, control)?))
    })
    .map_err(|error| search_diagnostic(network, &error))?;

    if agree(&bounds) {
        // A longest run that also arrives tells more than one that only waits.
        bounds.wcet.clone_from(&bounds.latest);
    }
    let guessed = args.question.goal.is_none();
    let report = Report {
        network,
        question: &question,
        goal: &goal.text,
        guessed,
        extrapolation,
        bounds,
        gate,
    };
    if args.json {
        out.json(&report.json());
    } else {
        report.print(out);
        show_effort(out, report.bounds.zones, started);
        let unbounded = report.rows().any(|(_, measured)| measured.bound == Bound::Unbounded);
        if unbounded && !args.witness && question.method == Method::Exact {
            aside("Add --witness to see why a bound is unbounded.");
        }
    }
    Ok(match (report.gate.as_ref().map(Gate::exit), report.stop()) {
        (Some(Exit::Refuted), _) => Exit::Refuted,
        (_, Some(_)) => Exit::CutOff,
        (exit, None) => exit.unwrap_or(Exit::Answered),
    })
}

fn wanted(args: &BoundsArgs) -> Result<Wanted, Diagnostic> {
    let method = args.question.method.method;
    let exact = method == Method::Exact;
    if !exact && args.deadline.is_some() {
        return Err(Diagnostic::error("--deadline needs the method exact")
            .note(format!("the method {} can claim a bound that is wrong", method.name())));
    }
    if !exact && args.only.contains(&BoundName::Latest) {
        let message = format!("the method {} gives bcet and wcet, but not latest", method.name());
        if args.only.iter().all(|&name| name == BoundName::Latest) {
            return Err(Diagnostic::error(message));
        }
        diagnose(&Diagnostic::warning(message));
    }
    let asked = |name| args.only.is_empty() || args.only.contains(&name);
    Ok(Wanted {
        bcet: asked(BoundName::Bcet),
        wcet: asked(BoundName::Wcet),
        latest: exact && asked(BoundName::Latest),
        evidence: exact && args.witness,
    })
}

/// Whether the WCET and the latest arrival are one finite bound, so that one run shows both.
fn agree(bounds: &Bounds) -> bool {
    match (&bounds.wcet, &bounds.latest) {
        (Some(wcet), Some(latest)) => {
            matches!(wcet.bound, Bound::Finite { .. }) && wcet.bound == latest.bound
        }
        _ => false,
    }
}

fn no_goal(network: &Network) -> Diagnostic {
    let error = Diagnostic::error("no goal was given, and none can be guessed")
        .note("the model has no final location, and no `inf{…}` or `sup{…}` query");
    let goals: Vec<_> =
        network.suggest_goals().iter().map(|goal| format!("--goal '{goal}'")).collect();
    match goals.as_slice() {
        [] => error.help("name the condition that ends a run with --goal"),
        _ => error.help(format!("name the condition that ends a run: {}", goals.join(" or "))),
    }
}

struct Report<'a> {
    network: &'a Network,
    question: &'a Question,
    goal: &'a str,
    guessed: bool,
    extrapolation: Option<Extrapolation>,
    bounds: Bounds,
    gate: Option<Gate>,
}

impl Report<'_> {
    fn rows(&self) -> impl Iterator<Item = (BoundName, &Measured)> {
        let Bounds { bcet, wcet, latest, .. } = &self.bounds;
        [(BoundName::Bcet, bcet), (BoundName::Wcet, wcet), (BoundName::Latest, latest)]
            .into_iter()
            .filter_map(|(name, measured)| Some((name, measured.as_ref()?)))
    }

    fn stop(&self) -> Option<Stop> {
        self.rows().find_map(|(_, measured)| measured.bound.stop())
    }

    fn claimed(&self) -> bool {
        self.question.method != Method::Exact
    }

    fn json(&self) -> Object<'_> {
        let from = self.question.from.as_ref().map(|from| from.text.as_str());
        let json = Json { network: self.network, claimed: self.claimed(), from: from.is_some() };
        let mut object = Object::default()
            .with("goal", self.goal)
            .with("goal_guessed", self.guessed)
            .with_some("from", from)
            .with("method", self.question.method.name())
            .with_some("extrapolation", self.extrapolation.map(Extrapolation::name))
            .with("zones", self.bounds.zones);
        for (name, measured) in self.rows() {
            object = object.with_object(name.key(), json.bound(measured));
        }
        match &self.gate {
            Some(gate) => object.with_object("deadline", gate.json(json)),
            None => object,
        }
    }

    fn print(&self, out: &mut Output) {
        if let Some(from) = &self.question.from {
            out.line(format!("From    {}", from.text));
        }
        let guessed = if self.guessed { "  (guessed; --goal sets another)" } else { "" };
        out.line(format!("Goal    {}{guessed}", self.goal));
        if self.claimed() {
            let with = self.extrapolation.map(|kind| format!(", extrapolation {}", kind.name()));
            out.line(format!(
                "Method  {}{}",
                self.question.method.name(),
                with.unwrap_or_default()
            ));
        }
        out.line("");

        let value = |name: BoundName, measured: &Measured| bound_text(measured.bound, name.end());
        let width = self.rows().map(|(name, measured)| value(name, measured).len()).max();
        for (name, measured) in self.rows() {
            let (value, width) = (value(name, measured), width.unwrap_or(0));
            let meaning = self.meaning(name, measured.bound);
            out.headed(&format!("{:<8}{value:<width$}", name.label()), &format!("  {meaning}"));
        }
        if let Some(stop) = self.stop() {
            out.line("");
            out.lines(cut_off_lines(stop, self.question.method));
        } else if self.gate.is_none() && self.some_runs_never_arrive() {
            out.line("");
            out.line("Some runs never reach the goal. --deadline shows one.");
        }

        for (name, measured) in self.rows() {
            if let Some(evidence) = &measured.evidence {
                let heading = match (name, measured.bound) {
                    (_, Bound::Unbounded) => format!("Why {} is unbounded", name.label()),
                    (BoundName::Bcet, _) => "The fastest run".into(),
                    (BoundName::Wcet, _) => "The longest run".into(),
                    (BoundName::Latest, _) if agree(&self.bounds) => continue,
                    (BoundName::Latest, _) => "The slowest run that arrives".into(),
                };
                out.section(&heading, evidence_lines(self.network, evidence, PAGE));
            }
        }
        if let Some(gate) = &self.gate {
            gate.print(self.network, out);
        }
    }

    /// A run that outlasts every arrival cannot arrive itself.
    fn some_runs_never_arrive(&self) -> bool {
        match (&self.bounds.wcet, &self.bounds.latest) {
            (Some(wcet), Some(latest)) => {
                matches!(latest.bound, Bound::Finite { .. }) && wcet.bound != latest.bound
            }
            _ => false,
        }
    }

    fn meaning(&self, name: BoundName, bound: Bound) -> String {
        let text = match (name, bound) {
            (_, Bound::Unknown { so_far, .. }) => return so_far_text(so_far, name.end()),
            _ if self.claimed() => "claimed, not proved",
            (BoundName::Wcet, Bound::Unreachable) => "no run starts the measurement",
            (_, Bound::Unreachable) => "no run reaches the goal",
            (BoundName::Latest, Bound::Unbounded) => "a run can arrive after any length of time",
            (_, Bound::Unbounded) => "a run can last for any length of time",
            (BoundName::Bcet, _) => "the earliest arrival",
            (BoundName::Wcet, _) => "the longest that any run lasts",
            (BoundName::Latest, _) => "the latest arrival",
        };
        match bound {
            Bound::Finite { attained: false, .. } => format!("{text} (approached, never attained)"),
            _ => text.into(),
        }
    }
}

impl BoundName {
    fn key(self) -> &'static str {
        match self {
            Self::Bcet => "bcet",
            Self::Wcet => "wcet",
            Self::Latest => "latest",
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Bcet => "BCET",
            Self::Wcet => "WCET",
            Self::Latest => "Latest",
        }
    }

    fn end(self) -> End {
        if self == Self::Bcet { End::Inf } else { End::Sup }
    }
}
