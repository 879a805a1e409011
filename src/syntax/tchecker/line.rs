//! Splits a TChecker file into declarations, fields and attributes.

use crate::syntax::ast::Name;
use crate::syntax::{Diagnostic, Source, Span, Text};

/// The text between two colons, trimmed.
#[derive(Clone, Copy, Debug)]
pub struct Field<'a> {
    pub text: &'a str,
    pub span: Span,
}

impl<'a> Field<'a> {
    fn new(text: &'a str, start: usize) -> Self {
        let start = start + text.len() - text.trim_start().len();
        let text = text.trim();
        Self { text, span: Span::of(start..start + text.len()) }
    }

    /// The parts between each `separator`.
    pub fn split(self, separator: char) -> Vec<Self> {
        let mut start = self.span.start as usize;
        let part = |text: &'a str| {
            let field = Self::new(text, start);
            start += text.len() + 1;
            field
        };
        self.text.split(separator).map(part).collect()
    }

    /// The field as a declared name.
    pub fn name(self) -> Name {
        Name { text: self.text.into(), span: self.span }
    }

    /// The field as text to parse.
    pub fn label(self) -> Text {
        let mut text = Text::default();
        text.push(self.text, self.span);
        text
    }
}

/// One declaration.
pub struct Line<'a> {
    /// The keyword comes first.
    pub fields: Vec<Field<'a>>,
    pub attributes: Vec<(Field<'a>, Field<'a>)>,
    /// Without the attributes.
    pub span: Span,
}

/// The text with each comment replaced by as many blanks, so that offsets stay the same.
pub fn without_comments(text: &str) -> String {
    let mut code = String::with_capacity(text.len());
    for line in text.split_inclusive('\n') {
        let body = line.trim_end_matches('\n');
        let kept = body.find('#').unwrap_or(body.len());
        code.push_str(&body[..kept]);
        code.extend(std::iter::repeat_n(' ', body.len() - kept));
        code.push_str(&line[body.len()..]);
    }
    code
}

/// The declarations of `code`, which has no comments.
pub fn lines<'a>(
    source: &'a Source,
    code: &'a str,
) -> impl Iterator<Item = Result<Line<'a>, Diagnostic>> {
    let mut at = 0;
    std::iter::from_fn(move || {
        let rest = code[at..].trim_start();
        let start = code.len() - rest.len();
        if rest.is_empty() {
            return None;
        }
        let head = Field::new(&rest[..rest.find(['{', '\n']).unwrap_or(rest.len())], start);
        let mut line = Line { fields: head.split(':'), attributes: Vec::new(), span: head.span };
        at = head.span.end as usize;
        let Some(inside) = code[at..].trim_start().strip_prefix('{') else {
            return Some(Ok(line));
        };
        let open = code.len() - inside.len();
        let length = inside.find(['{', '}']).unwrap_or(inside.len());
        if !inside[length..].starts_with('}') {
            at = open + inside.find('\n').unwrap_or(inside.len());
            let error = Diagnostic::error("this `{` is never closed");
            return Some(Err(error.at(source, Span::of(open - 1..open))));
        }
        at = open + length + 1;
        let list = Field::new(&inside[..length], open);
        let parts = if list.text.is_empty() { Vec::new() } else { list.split(':') };
        let (pairs, odd) = parts.as_chunks();
        if let [key] = odd {
            let error =
                Diagnostic::error("attributes come in pairs, as in `{key:value : key:value}`");
            return Some(Err(error
                .at(source, key.span)
                .help("a flag needs its colon too: `{initial: : urgent:}`")));
        }
        line.attributes = pairs.iter().map(|&[key, value]| (key, value)).collect();
        Some(Ok(line))
    })
}
