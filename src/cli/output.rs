//! Standard output for results, and standard error for everything else.

use std::io::{self, BufWriter, IsTerminal, Write};

use serde::Serialize;

use super::Failure;
use super::files::Files;
use crate::report::{Escaping, Line, Page};
use crate::syntax::{Diagnostic, printable};

/// Standard output. After a write has failed the rest is dropped, so that the command still ends
/// with the exit status of its answer when a reader such as `head` has gone away.
pub(super) struct Output {
    stream: BufWriter<io::Stdout>,
    error: Option<io::Error>,
    terminal: bool,
    /// What is written beside it.
    pub files: Files,
}

impl Output {
    pub fn new() -> Self {
        let terminal = io::stdout().is_terminal();
        let stream = BufWriter::with_capacity(1 << 16, io::stdout());
        Self { stream, error: None, terminal, files: Files::default() }
    }

    /// Writes bytes as they are.
    pub fn write(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if self.error.is_none() {
            self.error = write(&mut self.stream).err();
        }
    }

    /// Writes a line, with control characters made visible.
    pub fn line(&mut self, text: impl AsRef<str>) {
        self.write(|stream| writeln!(stream, "{}", printable(text.as_ref())));
    }

    pub fn lines(&mut self, lines: impl IntoIterator<Item = String>) {
        lines.into_iter().for_each(|line| self.line(line));
    }

    /// Writes a line that starts in bold.
    pub fn headed(&mut self, head: &str, rest: &str) {
        let (on, off) = if colourful(self.terminal) { ("\x1b[1m", "\x1b[0m") } else { ("", "") };
        self.write(|stream| writeln!(stream, "{on}{}{off}{}", printable(head), printable(rest)));
    }

    /// Writes a report.
    pub fn page(&mut self, page: Page) {
        for Line { head, rest } in page.0 {
            if head.is_empty() { self.line(rest) } else { self.headed(&head, &rest) }
        }
    }

    /// Writes a document: indented for a terminal, and otherwise on one line, so that the reports
    /// of several commands can share a file.
    pub fn json(&mut self, document: &impl Serialize) {
        let pretty = self.terminal;
        self.write(|stream| {
            if pretty {
                serde_json::to_writer_pretty(Escaping(stream), document)?;
            } else {
                serde_json::to_writer(Escaping(stream), document)?;
            }
            writeln!(stream)
        });
    }

    /// Shows what has been written, before a search or a message on standard error.
    pub fn flush(&mut self) {
        self.write(|stream| stream.flush());
    }

    /// Fails if the report is incomplete for any reason but a closed pipe.
    pub fn finish(&mut self) -> Result<(), Failure> {
        self.flush();
        match self.error.take().filter(|error| error.kind() != io::ErrorKind::BrokenPipe) {
            Some(error) => {
                Err(Diagnostic::error(format!("cannot write the report: {error}")).into())
            }
            None => Ok(()),
        }
    }
}

fn colourful(terminal: bool) -> bool {
    terminal
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

/// Shows an error or a warning.
pub(super) fn diagnose(diagnostic: &Diagnostic) {
    let text = diagnostic.render(colourful(io::stderr().is_terminal()));
    // There is nowhere left to report that standard error has failed.
    let _ = writeln!(io::stderr(), "{}", text.trim_end());
}

/// Prints a dim hint on standard error, if that is a terminal.
pub(super) fn aside(text: &str) {
    if io::stderr().is_terminal() {
        let (on, off) = if colourful(true) { ("\x1b[2m", "\x1b[0m") } else { ("", "") };
        let _ = writeln!(io::stderr(), "{on}{}{off}", printable(text));
    }
}
