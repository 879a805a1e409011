//! How far a saved run gets.

use serde_json::json;

use super::uppaal::xtr;
use super::{
    Object, PAGE, Page, counted, error_diagnostic, fault_diagnostic, indented, place_text,
    read_run, state_json, state_lines, timeline,
};
use crate::model::{Network, Predicate};
use crate::semantics::{Objection, Run};
use crate::solve::{Error, Options, Replay, Solver, Stated};
use crate::syntax::{Diagnostic, Source};

/// A run in JSON, or UPPAAL's trace.
pub enum Saved {
    Run(Run),
    Trace(Vec<Stated>),
}

impl Saved {
    /// Reads the text of the file called `name`.
    pub fn read(network: &Network, name: &str, text: &str) -> Result<Self, Diagnostic> {
        match xtr::starts_file(text) {
            true => xtr::read(network, &Source::decode(name, text.as_bytes())?).map(Self::Trace),
            false => read_run(network, name, text.as_bytes()).map(Self::Run),
        }
    }

    /// How far it gets.
    pub fn replay(self, solver: Solver, goal: Option<&Predicate>) -> Result<Replay, Error> {
        match self {
            Self::Run(run) => solver.replay(run, goal),
            Self::Trace(trace) => solver.fit(&trace, goal),
        }
    }
}

/// How far what is [`Saved`] in a named text gets, and how many steps it has.
pub fn of_text(
    network: &Network,
    (name, text): (&str, &str),
    goal: Option<&Predicate>,
) -> Result<(Replay, u64), Diagnostic> {
    let saved = Saved::read(network, name, text)?;
    let total = match &saved {
        Saved::Run(run) => run.length(),
        Saved::Trace(trace) => trace.iter().filter(|it| !it.firings.is_empty()).count() as u64,
    };
    let replay = saved.replay(Solver::new(network, &Options::default()), goal);
    Ok((replay.map_err(|error| error_diagnostic(network, &error))?, total))
}

/// The run-time error that ended the replay of the file called `name`, if one did.
pub fn error(network: &Network, replay: &Replay, name: &str) -> Option<Diagnostic> {
    let diagnostic = match replay.objection.as_ref().filter(|objection| objection.is_error())? {
        Objection::Fault { fault, firing } => fault_diagnostic(network, fault, *firing),
        objection => Diagnostic::error(objection.explain(network)),
    };
    let taken = counted(replay.run.length(), "step");
    Some(diagnostic.note(format!("after {taken} of {name}")))
}

/// The outcome as JSON.
pub fn json<'a>(network: &Network, replay: &Replay, goal: Option<&Predicate>) -> Object<'a> {
    let refusal = replay.objection.as_ref().map(|objection| {
        json!({
            "step": replay.run.length(),
            "reason": objection.explain(network),
            "place": objection.span(network).map(|span| place_text(network, span)),
        })
    });
    Object::default()
        .with("allowed", refusal.is_none())
        .with("steps", replay.run.length())
        .with("time", replay.state.now().to_string())
        .with("state", state_json(network, &replay.state))
        .with_some("refused", refusal)
        .with_some("goal", goal.map(|goal| goal.text.as_str()))
        .with_some("arrives", goal.map(|_| replay.arrival.is_some()))
        .with_some("arrival", replay.arrival.map(|time| time.to_string()))
}

/// The steps that are allowed out of `total`, and the outcome.
pub fn page(network: &Network, replay: &Replay, total: u64, goal: Option<&Predicate>) -> Page {
    let mut page = Page::default();
    page.lines(timeline(network, &replay.run, PAGE));
    page.line("");
    let now = replay.state.now();
    if let Some(objection) = &replay.objection {
        let step = replay.run.length() + 1;
        page.headed(format!("Step {step} of {total} is not allowed"), "");
        let place = objection.span(network).map(|span| format!(" ({})", place_text(network, span)));
        page.line(format!("  {}{}", objection.explain(network), place.unwrap_or_default()));
        page.section(
            &format!("The state before it, at time {now}"),
            state_lines(network, &replay.state),
        );
        return page;
    }
    let steps = counted(total, "step");
    page.headed("The run is allowed", format!(": after {steps} it ends at time {now}, in"));
    page.lines(indented(state_lines(network, &replay.state)));
    match (goal, replay.arrival) {
        (Some(goal), Some(time)) => page.line(format!("It reaches {} at time {time}.", goal.text)),
        (Some(goal), None) => page.headed(format!("It never reaches {}.", goal.text), ""),
        (None, _) => {}
    }
    page
}

/// What a picture of the replay of the file called `name` shows.
pub fn title(replay: &Replay, name: &str) -> String {
    match replay.objection {
        Some(_) => format!("The run in {name}, up to the step that is not allowed"),
        None => format!("The run in {name}"),
    }
}
