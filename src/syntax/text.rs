//! Label text that remembers where in the file each piece came from.

use std::ops::Range;

use super::{Source, Span, printable};

/// The decoded text of a label, a declaration block or a query.
#[derive(Clone, Debug, Default)]
pub struct Text {
    text: String,
    /// Where each piece starts in `text`, and what it was in the file.
    pieces: Vec<(u32, Span)>,
}

impl Text {
    /// All of `source`.
    pub fn whole(source: &Source) -> Self {
        Self::slice(source, 0..source.text().len())
    }

    /// These bytes of `source`, as they are.
    pub fn slice(source: &Source, bytes: Range<usize>) -> Self {
        let mut text = Self::default();
        text.push(&source.text()[bytes.clone()], Span::of(bytes));
        text
    }

    /// Appends a piece that is written at `origin`, perhaps as an entity.
    pub(super) fn push(&mut self, piece: &str, origin: Span) {
        self.pieces.push((self.text.len() as u32, origin));
        self.text.push_str(piece);
    }

    /// The decoded text.
    pub fn as_str(&self) -> &str {
        &self.text
    }

    /// The text without comments, on one line and safe to print.
    pub fn one_line(&self) -> String {
        one_line(&self.text)
    }

    /// Where these bytes of the decoded text are in the file.
    pub(super) fn span(&self, bytes: Range<usize>) -> Span {
        let (start, end) = (bytes.start as u32, bytes.end as u32);
        let Some(first) = self.pieces.partition_point(|p| p.0 <= start).checked_sub(1) else {
            return Span::default();
        };
        let (offset, origin) = self.pieces[first];
        let from = (origin.start + (start - offset)).min(origin.end);
        if start == end {
            return Span { start: from, end: from };
        }
        let last = self.pieces.partition_point(|p| p.0 < end) - 1;
        let (offset, origin) = self.pieces[last];
        let piece_end = self.pieces.get(last + 1).map_or(self.text.len() as u32, |p| p.0);
        let to = if end == piece_end { origin.end } else { origin.start + (end - offset) };
        Span { start: from, end: to }
    }

    /// Where the text is in the file, without the blanks around it.
    pub fn trimmed_span(&self) -> Span {
        let end = self.text.trim_end().len();
        self.span(end - self.text.trim().len()..end)
    }
}

/// The length of the comment or line continuation that `text` starts with.
pub(super) fn filler(text: &str) -> Option<usize> {
    if text.starts_with("//") {
        Some(text.find('\n').unwrap_or(text.len()))
    } else if let Some(rest) = text.strip_prefix("/*") {
        Some(rest.find("*/").map_or(text.len(), |end| end + 4))
    } else {
        let rest = text.strip_prefix('\\')?.trim_start_matches([' ', '\t']);
        rest.starts_with('\n').then(|| text.len() - rest.len() + 1)
    }
}

/// Drops comments and joins lines.
pub(super) fn one_line(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(c) = rest.chars().next() {
        let skipped = filler(rest);
        code.push(if skipped.is_some() { ' ' } else { c });
        rest = &rest[skipped.unwrap_or(c.len_utf8())..];
    }
    printable(&code.split_whitespace().collect::<Vec<_>>().join(" ")).into_owned()
}
