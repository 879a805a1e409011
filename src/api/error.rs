//! The library's one error type.

use std::fmt;

use crate::syntax::Diagnostic;

/// A file that cannot be read, mistakes in a model or a condition, or a run-time error in a model.
///
/// It displays as the command line shows it, with the offending text underlined.
#[derive(Clone, Debug)]
pub struct Error(pub(super) Vec<Diagnostic>);

impl Error {
    /// The first mistake, in one line.
    pub fn message(&self) -> &str {
        self.0.first().map_or("", Diagnostic::message)
    }

    /// The line and the column of the first mistake, both counted from 1, if it has a place.
    pub fn position(&self) -> Option<(usize, usize)> {
        self.0.first()?.place().map(|(_, line, column)| (line, column))
    }

    pub(super) fn one(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let reports: Vec<_> = self.0.iter().map(|diagnostic| diagnostic.render(false)).collect();
        f.write_str(&reports.join("\n"))
    }
}

impl std::error::Error for Error {}
