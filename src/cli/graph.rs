//! `graph`: the zone graph as DOT or JSON.

use super::args::{GraphArgs, GraphFormat};
use super::output::{Output, diagnose};
use super::watch::watch;
use super::{Failure, input};
use crate::report::{cut_off_lines, error_diagnostic, export};
use crate::solve::{Solver, Status};
use crate::syntax::Diagnostic;

pub(super) fn run(args: &GraphArgs, out: &mut Output) -> Result<Status, Failure> {
    let network = &*input::open(&args.model)?.network;
    let question = input::question(network, &args.question)?;
    let options = input::options(args.limits, args.question.method, false);
    if let Some(goal) = question.goal.as_ref().filter(|_| args.question.goal.is_none()) {
        let guessed = Diagnostic::warning(format!("runs stop at the guessed goal `{}`", goal.text));
        diagnose(&guessed.help("set another with --goal, or none with --goal false"));
    }
    let solver = Solver::new(network, &options);
    let explored = watch(network, || solver.graph(question.goal.as_ref(), question.from.as_ref()));
    let (graph, stopped) = explored.map_err(|error| error_diagnostic(network, &error))?;
    out.write(|stream| match if args.json { GraphFormat::Json } else { args.format } {
        GraphFormat::Dot => export::write_dot(&graph, stream),
        GraphFormat::Json => export::write_json(&graph, &question, stream),
    });
    let Some(stop) = stopped else { return Ok(Status::Answered) };
    out.flush();
    let incomplete = Diagnostic::warning("the graph is incomplete: it has open nodes");
    diagnose(&cut_off_lines(stop, question.method).into_iter().fold(incomplete, Diagnostic::note));
    Ok(Status::CutOff)
}
