//! Tokens of the label languages. Keywords are words here: the parser knows where they count.

use logos::{FilterResult, Logos};

use super::{Span, Text};

/// The class of a token.
#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[ \t\n\r\f\v\u{a0}\u{feff}]+")]
#[logos(skip r"\\[ \t]*\n")]
pub enum Kind {
    #[regex(r"[A-Za-z_$][A-Za-z0-9_$#]*")]
    Word,
    #[regex(r"[0-9]+")]
    Number,
    #[regex(r"[0-9]+(\.[0-9]+([eE][+-]?[0-9]+)?|[eE][+-]?[0-9]+)")]
    Decimal,
    #[regex(r#""[^"\n]*""#)]
    Quoted,
    #[regex(r"[-+*/%&|^!<>=:]=?|[()\[\]{},;.?'~]")]
    #[regex(r"\+\+|--|\*\*|&&|\|\||<<=?|>>=?|<\?|>\?|->|=<|=>")]
    Symbol,
    #[token("//", line_comment)]
    #[token("/*", block_comment)]
    OpenComment,
    Stray,
    End,
}

fn line_comment(lexer: &mut logos::Lexer<Kind>) -> FilterResult<(), ()> {
    let rest = lexer.remainder();
    lexer.bump(rest.find('\n').unwrap_or(rest.len()));
    FilterResult::Skip
}

fn block_comment(lexer: &mut logos::Lexer<Kind>) -> FilterResult<(), ()> {
    let rest = lexer.remainder();
    let end = rest.find("*/");
    lexer.bump(end.map_or(rest.len(), |end| end + 2));
    if end.is_some() { FilterResult::Skip } else { FilterResult::Emit(()) }
}

/// A token with its place in the file.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub kind: Kind,
    pub text: &'a str,
    pub span: Span,
}

/// Yields the tokens of a text, and then [`Kind::End`] for ever.
pub struct Lexer<'a> {
    text: &'a Text,
    tokens: logos::Lexer<'a, Kind>,
    last_end: usize,
}

impl<'a> Lexer<'a> {
    /// Starts at the beginning of `text`.
    pub fn new(text: &'a Text) -> Self {
        Self { text, tokens: Kind::lexer(text.as_str()), last_end: 0 }
    }

    /// The next token.
    pub fn token(&mut self) -> Token<'a> {
        let Some(kind) = self.tokens.next() else {
            let last = self.text.span(self.last_end.saturating_sub(1)..self.last_end);
            return Token { kind: Kind::End, text: "", span: Span { start: last.end, ..last } };
        };
        let bytes = self.tokens.span();
        self.last_end = bytes.end;
        let text = self.text.as_str().get(bytes.clone()).unwrap_or("?");
        Token { kind: kind.unwrap_or(Kind::Stray), text, span: self.text.span(bytes) }
    }
}

/// Whether `name` is a single word, which a formula can use without quotes.
pub fn is_identifier(name: &str) -> bool {
    let mut tokens = Kind::lexer(name);
    tokens.next() == Some(Ok(Kind::Word)) && tokens.span() == (0..name.len())
}
