//! Why an answer is missing or incomplete.

use super::bounds::no_goal;
use super::{divergence_text, grouped, run_time_diagnostic, stop_text, wrapped};
use crate::limits::{Growth, Stop};
use crate::model::Network;
use crate::paper::Method;
use crate::semantics::{Failure, Limit};
use crate::solve::{Error, Flaw, LONGEST_TRACE, Unsupported};
use crate::syntax::Diagnostic;

/// Why a question has no answer.
pub fn error_diagnostic(network: &Network, error: &Error) -> Diagnostic {
    match error {
        Error::Text(diagnostic) => diagnostic.clone(),
        Error::Search(Failure::Fault(error)) => run_time_diagnostic(network, error),
        Error::Search(Failure::Stopped(stop)) => {
            Diagnostic::error(format!("the search was cut off: {}", stop_text(*stop)))
        }
        Error::Search(Failure::Beyond(limit)) => Diagnostic::error(limit_text(*limit)),
        Error::Search(Failure::Drifts(clock)) => Diagnostic::error(format!(
            "`{}` can be stopped or copied into, so zones cannot follow a diagonal constraint on it",
            network.clocks[clock.index()].name
        ))
        .help("`bounds` and `verify` answer with polyhedra under the method `exact`, but a graph or a trace for UPPAAL needs zones"),
        Error::Search(Failure::Falls(clock)) => Diagnostic::error(format!(
            "`{}` can fall or is bounded in a sum, and zones cannot follow it in this model",
            network.clocks[clock.index()].name
        ))
        .help("`bounds` and `verify` answer with polyhedra under the method `exact`, but a graph or a trace for UPPAAL needs zones"),
        Error::Search(Failure::Internal | Failure::Coarse(_)) => {
            internal_diagnostic("the search's path has no concrete run, so its answer is withheld")
        }
        Error::Run(failure) => super::statistics::diagnostic(network, failure),
        Error::Unsupported(unsupported) => {
            Diagnostic::error(unsupported_text(network, *unsupported))
        }
        Error::Unsound(flaw) => {
            internal_diagnostic("the search's run does not bear out its answer, which is withheld")
                .note(flaw_text(network, flaw))
        }
        Error::Disagreement(point) => {
            internal_diagnostic("the search without parameters contradicts the formula, which is withheld")
                .note(format!("it does so at {}", super::design::formulas::point_text(point)))
        }
        Error::NoGoal => no_goal(network),
        Error::Deadline(time) => {
            Diagnostic::error(format!("the deadline is {time}, outside 0 to the limit of 2^60"))
        }
        Error::NoConstant(name) => {
            let known: Vec<_> = network.constants().take(10_000).map(|it| it.name).collect();
            let error = Diagnostic::error(format!("the model has no global constant `{name}`"));
            match known
                .iter()
                .find(|it| it.strip_prefix(name).is_some_and(|it| it.starts_with(['[', '.'])))
            {
                Some(cell) => error.help(format!("name one cell, such as `{cell}`")),
                None => error.suggest(name, known.iter().map(String::as_str)),
            }
        }
        Error::VariedTwice(name) => Diagnostic::error(format!("`{name}` is varied twice")),
        Error::TooManyRows(most) => {
            Diagnostic::error(format!("the table is past the limit of {} rows", grouped(*most)))
                .help("give a step, as in N=0..100000:1000, or search with --maximize")
        }
        Error::TooManyConstants(most) => Diagnostic::error(format!(
            "the ranking is past the limit of {} constants",
            grouped(*most as u64)
        ))
        .help("name those that matter, as in --sensitivity=PERIOD,COST"),
        Error::NoInitialState(reason) => {
            let error = Diagnostic::error("the model has no initial state");
            reason.iter().fold(error, |error, why| error.note(why.explain(network)))
        }
        Error::TooManyStarts(most) => Diagnostic::error(format!(
            "the run fits no initial state within the limit of {most} initial states"
        )),
    }
}

fn limit_text(limit: Limit) -> String {
    let what = match limit {
        Limit::Transitions => "one state has more steps, or the model more initial states, than",
        Limit::FormulaParts => "the formula cuts a zone into more parts than",
        Limit::ElapsedTime => "the elapsed time is past",
        Limit::Diagonals => "the diagonal constraints compare more pairs of clocks than",
        Limit::DiagonalLimits => "the bound of a diagonal constraint may take more values than",
        Limit::ClockConstant => "a diagonal constraint needs a clock constant that is past",
    };
    format!("{what} the limit of {}", limit.value())
}

fn unsupported_text(network: &Network, unsupported: Unsupported) -> String {
    match unsupported {
        Unsupported::From(method) => format!(
            "the `{}` method times a run from its outset only; `from` needs `exact`",
            method.name()
        ),
        Unsupported::Query(method) => format!(
            "the `{}` method applies only to `sup` and `inf` of a clock that is never reset",
            method.name()
        ),
        Unsupported::Measure => "only the `exact` method can measure a cost".into(),
        Unsupported::Deadline => "only the `exact` method can check a deadline".into(),
        Unsupported::TooManyClocks(most) => {
            format!("methods other than exact have a limit of {most} clocks")
        }
        Unsupported::Stopwatches(method) => {
            format!(
                "the `{}` method does not support stopwatches; they need `exact`",
                method.name()
            )
        }
        Unsupported::StopwatchGraph => {
            "the zone graph does not support stopwatches; `bounds` and `verify` do".into()
        }
        Unsupported::EndlessIntervals(clock) => format!(
            "`{0}` may take values in more intervals than can be listed, or above 2^31; add a bound such as `{0} <= 1000` to the condition",
            network.clocks[clock.index()].name
        ),
        Unsupported::SpuriousPath => {
            "no run takes this path: only its zones make it seem possible".into()
        }
        Unsupported::LongPath => "this path is too long to follow with polyhedra".into(),
        Unsupported::LongTrace => {
            format!("the run is past the limit of {} steps for a trace", grouped(LONGEST_TRACE))
        }
        Unsupported::SafeGraph => {
            "zones cannot tell that where clocks stop; solving and queries can".into()
        }
        Unsupported::PastLeap => {
            "the path to this node leaps over laps; solving gives the runs behind the bounds".into()
        }
        Unsupported::NotStarted => "δ has not started in this node".into(),
    }
}

/// An error in zonescope itself.
pub fn internal_diagnostic(what: &str) -> Diagnostic {
    Diagnostic::error(format!("internal error: {what}"))
        .help("this is a fault in zonescope, not in the model; please report it with the model")
}

/// Whether the error is in zonescope itself.
pub fn is_internal(diagnostic: &Diagnostic) -> bool {
    diagnostic.message().starts_with("internal error: ")
}

fn flaw_text(network: &Network, flaw: &Flaw) -> String {
    match flaw {
        Flaw::Refused { step, objection } => {
            format!("the simulator refuses step {}: {}", step + 1, objection.explain(network))
        }
        Flaw::Duration(time) => format!("the run lasts {time}"),
        Flaw::Goal => "the run does not end where it first reaches the goal".into(),
    }
}

/// Says that a search was cut off and, for a method that need not end, why it may not.
pub fn cut_off_lines(stop: Stop, method: Method) -> Vec<String> {
    let mut lines = vec![format!("The search was cut off: {}.", stop_text(stop))];
    if let Some(reason) = divergence_text(method) {
        lines.extend(wrapped(&format!("{reason} The default method, exact, has no such fault.")));
    }
    lines
}

/// Names what multiplied the states of a search that was cut off.
pub fn growth_diagnostic(network: &Network, growth: Growth) -> Diagnostic {
    match growth {
        Growth::Cell { cell, values } => {
            let name = network.variables().find(|it| it.0 == cell).map(|it| it.1);
            let (name, values) = (name.unwrap_or_default(), grouped(values));
            Diagnostic::warning(format!(
                "`{name}` multiplies the states: it took {values} values or more"
            ))
            .help("reset it once its value no longer matters, or let it count to less")
        }
        Growth::Clock { clock, ranges } => {
            let (name, ranges) = (&network.clocks[clock].name, grouped(ranges));
            Diagnostic::warning(format!(
                "the clock `{name}` multiplies the zones: it had {ranges} ranges or more in one discrete state"
            ))
            .help("compare it with smaller constants, or reset it where its value no longer matters")
        }
    }
}

/// Says that a run is left out.
pub(super) fn unchecked_text(stop: Stop) -> String {
    format!("A run is left out, as the work on it was cut off: {}.", stop_text(stop))
}
