//! Queries as files keep them: with a comment, and perhaps the answer that their author expects.

use super::text::filler;
use super::{Source, Text};

/// A query in a model or a query file.
#[derive(Clone, Debug)]
pub struct StoredQuery {
    pub body: Text,
    /// On one line.
    pub comment: String,
    pub expected: Option<Expected>,
}

/// The answer that a query's author expects. It is a claim, never a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Expected {
    /// The query is true, or false.
    Truth(bool),
    /// For `sup` and `inf`.
    Value(i64),
}

impl Expected {
    /// What the `outcome` or the `value` of an `<expect>` says, or the word after `EXPECT:`.
    pub(super) fn named(word: &str) -> Option<Self> {
        match word {
            "success" | "maybe_true" | "true" | "T" | "MT" => Some(Self::Truth(true)),
            "failure" | "maybe_false" | "false" | "F" | "MF" => Some(Self::Truth(false)),
            _ => word.parse().ok().map(Self::Value),
        }
    }

    fn in_comment(comment: &str) -> Option<Self> {
        let rest = comment.split_once("EXPECT:")?.1.trim_start();
        Self::named(rest.split(|c: char| c.is_whitespace() || "*,;".contains(c)).next()?)
    }
}

impl StoredQuery {
    /// A query that expects what its comment says, if that says anything.
    pub fn new(body: Text, comment: &str) -> Self {
        let words: Vec<_> = comment.split_whitespace().collect();
        Self { body, comment: words.join(" "), expected: Expected::in_comment(comment) }
    }
}

/// Splits a query file into its queries, each with the comment that last came before it. A comment
/// with `EXPECT:` belongs to the query before it instead.
pub fn query_lines(source: &Source) -> Vec<StoredQuery> {
    let text = source.text();
    let mut queries: Vec<StoredQuery> = Vec::new();
    let (mut at, mut start, mut comment, mut expected) = (0, None, "", None);
    while at <= text.len() {
        let rest = &text[at..];
        // A comment that is never closed would hide the queries after it, so it fails as one.
        let unclosed = rest.strip_prefix("/*").is_some_and(|inside| !inside.contains("*/"));
        if let Some(length) = filler(rest) {
            match (Expected::in_comment(&rest[..length]), start, queries.last_mut()) {
                _ if unclosed => start = start.or(Some(at)),
                (Some(claim), Some(_), _) => expected = Some(claim),
                (Some(claim), None, Some(last)) => last.expected = Some(claim),
                (_, None, _) => comment = rest[..length].trim_matches(['/', '*', '\\']),
                (None, Some(_), _) => {}
            }
            at += length;
            continue;
        }
        let c = rest.chars().next().unwrap_or('\n');
        if c == '\n' {
            if let Some(start) = start.take() {
                let (body, comment) =
                    (Text::slice(source, start..at), std::mem::take(&mut comment));
                queries.push(StoredQuery {
                    expected: expected.take(),
                    ..StoredQuery::new(body, comment)
                });
            }
        } else if !c.is_whitespace() {
            start.get_or_insert(at);
        }
        at += c.len_utf8();
    }
    queries
}
