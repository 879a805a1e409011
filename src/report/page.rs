//! A report as lines, some of which start with a heading.

use std::ops::Range;

use textwrap::{Options, WordSplitter};

use super::indented;
use crate::syntax::printable;

/// A line whose `head` stands out where the medium allows.
#[derive(Clone, Debug)]
pub struct Line {
    pub head: String,
    pub rest: String,
}

/// The lines of a report. They may hold a model's text, so whoever shows them escapes them.
#[derive(Clone, Debug, Default)]
pub struct Page(pub Vec<Line>);

impl Page {
    /// Adds a plain line.
    pub fn line(&mut self, text: impl Into<String>) {
        self.headed("", text);
    }

    /// Adds plain lines.
    pub fn lines(&mut self, lines: impl IntoIterator<Item = String>) {
        lines.into_iter().for_each(|line| self.line(line));
    }

    /// Adds a line whose start stands out.
    pub fn headed(&mut self, head: impl Into<String>, rest: impl Into<String>) {
        self.0.push(Line { head: head.into(), rest: rest.into() });
    }

    /// Adds a blank line and a paragraph that fits a narrow terminal.
    pub fn paragraph(&mut self, text: &str) {
        self.line("");
        self.lines(wrapped(text));
    }

    /// Adds a blank line, a heading, and lines under it.
    pub fn section(&mut self, heading: &str, lines: Vec<String>) {
        self.line("");
        self.headed(heading, "");
        self.lines(indented(lines));
    }
}

/// The rows as the lines of a table. The columns in `left` are flush left, the others flush right.
pub fn aligned(rows: &[impl AsRef<[String]>], left: Range<usize>) -> Vec<String> {
    let mut widths = vec![0; rows.iter().map(|row| row.as_ref().len()).max().unwrap_or(0)];
    for (at, cell) in rows.iter().flat_map(|row| row.as_ref().iter().enumerate()) {
        widths[at] = widths[at].max(printable(cell).chars().count());
    }
    let padded = |(at, cell): (usize, &String)| {
        // A format's own width is limited to 16 bits, and a name's is not.
        let cell = printable(cell);
        let gap = " ".repeat(widths[at] - cell.chars().count());
        if left.contains(&at) { format!("{cell}{gap}") } else { gap + &cell }
    };
    let line = |row: &[String]| row.iter().enumerate().map(padded).collect::<Vec<_>>().join("  ");
    rows.iter().map(|row| line(row.as_ref()).trim_end().into()).collect()
}

/// A paragraph as lines that fit a narrow terminal.
pub fn wrapped(text: &str) -> Vec<String> {
    let options = Options::new(76).break_words(false).word_splitter(WordSplitter::NoHyphenation);
    textwrap::wrap(text, options).into_iter().map(String::from).collect()
}
