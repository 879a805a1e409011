//! Why a question has no answer.

use super::Flaw;
use crate::explore::SearchError;
use crate::semantics::Objection;
use crate::syntax::Diagnostic;

/// Why a question has no answer at all. A search that is cut off still has one.
#[derive(Clone, Debug)]
pub enum Error {
    /// The text of the question has a mistake.
    Text(Diagnostic),
    /// The model failed at run time, or the search refuses the question.
    Search(SearchError),
    /// A search gave a run that does not bear out its answer. This is a fault of ours.
    Unsound(Flaw),
    /// A saved run cannot start, since no initial state holds. It has the last reason.
    NoInitialState(Option<Objection>),
    /// A saved run fits none of the initial states that were tried, and this many were.
    TooManyStarts(usize),
}

impl From<SearchError> for Error {
    fn from(error: SearchError) -> Self {
        Self::Search(error)
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Text(diagnostic)
    }
}
