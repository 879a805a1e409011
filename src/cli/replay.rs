//! `replay`: a saved run, step by step.

use super::args::ReplayArgs;
use super::output::Output;
use super::{Exit, Failure, input};
use crate::report::{error_diagnostic, pick_run, read_run, replay};
use crate::solve::{Options, Solver};
use crate::syntax::Diagnostic;

/// A run lists the state after each step, so it can be far larger than a model.
const MOST_BYTES: u64 = 2 << 30;

pub(super) fn run(args: &ReplayArgs, out: &mut Output) -> Result<Exit, Failure> {
    input::distinct(&args.model, &args.run)?;
    let network = input::network(&args.model)?;
    let goal = args.goal.as_deref().map(|text| network.predicate("--goal", text)).transpose()?;
    let (name, bytes) = (input::name(&args.run), input::bytes(&args.run, MOST_BYTES)?);
    if bytes.len() as u64 > MOST_BYTES {
        return Err(
            Diagnostic::error(format!("{name} is past the limit of 2 GiB for a run")).into()
        );
    }
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let run = pick_run(&name, &text, args.pick.as_deref())?;
    let steps = read_run(network, &name, run.as_bytes())?;
    let total = steps.length();
    let replayed = Solver::new(network, &Options::default())
        .replay(steps, goal.as_ref())
        .map_err(|error| error_diagnostic(network, &error))?;

    if let Some(error) = replay::error(network, &replayed, &name) {
        return Err(error.into());
    }
    if args.json {
        out.json(&replay::json(network, &replayed, goal.as_ref()));
    } else {
        out.page(replay::page(network, &replayed, total, goal.as_ref()));
    }
    let fails = replayed.objection.is_some() || (goal.is_some() && replayed.arrival.is_none());
    Ok(if fails { Exit::Refuted } else { Exit::Answered })
}
