//! `replay`: a saved run, step by step.

use serde_json::json;

use super::args::ReplayArgs;
use super::output::Output;
use super::{Exit, Failure, input};
use crate::model::{Network, Predicate};
use crate::report::{
    self, Object, PAGE, Replay, counted, indented, place_text, state_json, state_lines, timeline,
};
use crate::semantics::Objection;
use crate::syntax::Diagnostic;

/// A run lists the state after each step, so it can be far larger than a model.
const MOST_BYTES: u64 = 2 << 30;

pub(super) fn run(args: &ReplayArgs, out: &mut Output) -> Result<Exit, Failure> {
    input::distinct(&args.model, &args.run)?;
    let network = &*input::network(&args.model)?;
    let goal = args.goal.as_deref().map(|text| network.predicate("--goal", text)).transpose()?;
    let (name, bytes) = (input::name(&args.run), input::bytes(&args.run, MOST_BYTES)?);
    if bytes.len() as u64 > MOST_BYTES {
        return Err(
            Diagnostic::error(format!("{name} is past the limit of 2 GiB for a run")).into()
        );
    }
    let steps = report::read_run(network, &name, &bytes)?;
    let total = steps.len();
    let replay = report::replay(network, steps, goal.as_ref())?;

    if let Some(objection) = replay.objection.as_ref().filter(|objection| objection.is_error()) {
        let diagnostic = match objection {
            Objection::Fault { fault, firing } => report::fault_diagnostic(network, fault, *firing),
            _ => Diagnostic::error(objection.explain(network)),
        };
        let taken = counted(replay.run.steps.len() as u64, "step");
        return Err(diagnostic.note(format!("after {taken} of {name}")).into());
    }
    if args.json {
        out.json(&document(network, &replay, goal.as_ref()));
    } else {
        print(network, &replay, total, goal.as_ref(), out);
    }
    let fails = replay.objection.is_some() || (goal.is_some() && replay.arrival.is_none());
    Ok(if fails { Exit::Refuted } else { Exit::Answered })
}

fn document<'a>(network: &Network, replay: &Replay, goal: Option<&Predicate>) -> Object<'a> {
    let refusal = replay.objection.as_ref().map(|objection| {
        json!({
            "step": replay.run.steps.len(),
            "reason": objection.explain(network),
            "place": objection.span(network).map(|span| place_text(network, span)),
        })
    });
    Object::default()
        .with("allowed", refusal.is_none())
        .with("steps", replay.run.steps.len())
        .with("time", replay.state.now().to_string())
        .with("state", state_json(network, &replay.state))
        .with_some("refused", refusal)
        .with_some("goal", goal.map(|goal| goal.text.as_str()))
        .with_some("arrives", goal.map(|_| replay.arrival.is_some()))
        .with_some("arrival", replay.arrival.map(|time| time.to_string()))
}

fn print(
    network: &Network,
    replay: &Replay,
    total: usize,
    goal: Option<&Predicate>,
    out: &mut Output,
) {
    out.lines(timeline(network, &replay.run, PAGE));
    out.line("");
    let now = replay.state.now();
    if let Some(objection) = &replay.objection {
        let step = replay.run.steps.len() + 1;
        out.headed(&format!("Step {step} of {total} is not allowed"), "");
        let place = objection.span(network).map(|span| format!(" ({})", place_text(network, span)));
        out.line(format!("  {}{}", objection.explain(network), place.unwrap_or_default()));
        out.section(
            &format!("The state before it, at time {now}"),
            state_lines(network, &replay.state),
        );
        return;
    }
    let steps = counted(total as u64, "step");
    out.headed("The run is allowed", &format!(": after {steps} it ends at time {now}, in"));
    out.lines(indented(state_lines(network, &replay.state)));
    match (goal, replay.arrival) {
        (Some(goal), Some(time)) => out.line(format!("It reaches {} at time {time}.", goal.text)),
        (Some(goal), None) => out.headed(&format!("It never reaches {}.", goal.text), ""),
        (None, _) => {}
    }
}
