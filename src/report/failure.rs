//! Why an answer is missing or incomplete.

use super::{divergence_text, search_diagnostic, stop_text, wrapped};
use crate::explore::Stop;
use crate::model::Network;
use crate::semantics::Method;
use crate::solve::{Error, Flaw};
use crate::syntax::Diagnostic;

/// Why a question has no answer.
pub fn error_diagnostic(network: &Network, error: &Error) -> Diagnostic {
    match error {
        Error::Text(diagnostic) => diagnostic.clone(),
        Error::Search(error) => search_diagnostic(network, error),
        Error::Unsound(flaw) => {
            internal_diagnostic("the search's run does not bear out its answer, which is withheld")
                .note(flaw_text(network, flaw))
        }
        Error::NoInitialState(reason) => {
            let error = Diagnostic::error("the model has no initial state");
            reason.iter().fold(error, |error, why| error.note(why.explain(network)))
        }
        Error::TooManyStarts(most) => Diagnostic::error(format!(
            "the run fits no initial state within the limit of {most} initial states"
        )),
    }
}

/// An error that is ours.
pub fn internal_diagnostic(what: &str) -> Diagnostic {
    Diagnostic::error(format!("internal error: {what}"))
        .help("this is a fault in zonescope, not in the model; please report it with the model")
}

/// Whether the error is ours.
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

/// Says that a run is left out.
pub(super) fn unchecked_text(stop: Stop) -> String {
    format!("A run is left out, as its check was cut off: {}.", stop_text(stop))
}
