//! `bounds`: the best and the worst time to a goal.

use std::time::Instant;

use super::args::BoundsArgs;
use super::output::{Output, aside, diagnose};
use super::watch::{show_effort, watch};
use super::{Exit, Failure, input};
use crate::explore::Bound;
use crate::paper::Method;
use crate::report::bounds::{Report, no_goal};
use crate::report::error_diagnostic;
use crate::solve::{Limit, Measurement, Solver, Which};
use crate::syntax::Diagnostic;

pub(super) fn run(args: &BoundsArgs, out: &mut Output) -> Result<Exit, Failure> {
    vet_flags(args)?;
    let network = input::network(&args.model)?;
    let question = input::question(network, &args.question)?;
    if question.goal.is_none() {
        return Err(no_goal(network).into());
    }
    let measurement = &Measurement {
        goal: question.goal,
        from: question.from,
        wanted: if args.only.is_empty() { Which::ALL.into() } else { args.only.clone() },
        deadline: args.deadline.map(|time| Limit { time, allow_zeno: args.allow_zeno }),
    };
    let options = &input::options(args.limits, args.question.method, args.witness);

    let started = Instant::now();
    let timing = &watch(network, || Solver::new(network, options).bounds(measurement))
        .map_err(|error| error_diagnostic(network, &error))?;
    let guessed = args.question.goal.is_none();
    let report = Report { network, options, measurement, guessed, timing };
    if args.json {
        out.json(&report.json());
    } else {
        out.page(report.page());
        show_effort(out, timing.zones, started);
        let unbounded = timing.bounds.iter().any(|(_, it)| it.bound == Bound::Unbounded);
        if unbounded && !args.witness && options.is_exact() {
            aside("Add --witness to see why a bound is unbounded.");
        }
    }
    Ok(timing.status().into())
}

/// Refuses flags that the method cannot serve.
fn vet_flags(args: &BoundsArgs) -> Result<(), Diagnostic> {
    let method = args.question.method.method;
    if method == Method::Exact {
        return Ok(());
    }
    if args.deadline.is_some() {
        return Err(Diagnostic::error("--deadline needs the method exact")
            .note(format!("the method {} can claim a bound that is wrong", method.name())));
    }
    if args.only.contains(&Which::Latest) {
        let message = format!("the method {} gives bcet and wcet, but not latest", method.name());
        if args.only.iter().all(|&which| which == Which::Latest) {
            return Err(Diagnostic::error(message));
        }
        diagnose(&Diagnostic::warning(message));
    }
    Ok(())
}
