//! Answers and errors as `verifyta` prints them.

use super::Dialect;
use super::estimate::estimated;
use crate::engine::Bound;
use crate::model::{End, Item, Query, QueryText};
use crate::report::stop_text;
use crate::report::verify::intervals_text;
use crate::solve::{Answer, Verdict};
use crate::syntax::Diagnostic;

/// What UPPAAL gives as the infimum of nothing.
const NOTHING: i32 = 100_000_000;

/// Where a query stands: its path in an XML file, or else the file and the line.
pub fn query_place(query: &QueryText) -> String {
    match query.source.xpath(query.span()) {
        (path, line) if path.is_empty() => format!("{}:{line}", query.source.name()),
        (path, _) => path,
    }
}

/// `FILE:XPATH:LINE: [error] text`, with `lead` before the text.
pub fn error_line(diagnostic: &Diagnostic, lead: &str) -> String {
    let place = diagnostic.source().map(|(source, span)| {
        let (path, line) = source.xpath(span);
        format!("{}:{path}:{line}: ", source.name())
    });
    let kind = if diagnostic.is_error() { "error" } else { "warning" };
    let line = format!("{}[{kind}] {lead}{}", place.unwrap_or_default(), diagnostic.message());
    // Clients take this word for a verdict, wherever it stands.
    line.replace("satisfied", "satisf'd")
}

/// The verdict and the lines under it, or why there is none.
pub fn verdict_lines(dialect: Dialect, answer: &Answer) -> Result<Vec<String>, Diagnostic> {
    let (satisfied, rest) = match (&answer.verdict, &answer.query, answer.stopped()) {
        (Verdict::Holds { satisfied, .. }, ..) => (*satisfied, Vec::new()),
        (.., Some(stop)) => return Err(Diagnostic::error(stop_text(stop))),
        (Verdict::Values(values), Query::Extreme { end, items, .. }, _) => {
            (true, extremes(*end, items, values.iter().map(|it| it.bound)))
        }
        (Verdict::Intervals(lists), Query::Bounds { items, .. }, _) => {
            let line = |(it, list): (&Item, _)| format!("{}: {}", it.text, intervals_text(list));
            (true, items.iter().zip(lists.chunks(1)).map(line).collect())
        }
        (Verdict::Estimated { estimate, .. }, ..) => estimated(dialect, estimate)?,
        _ => return Err(Diagnostic::error("the search has no result")),
    };
    let verdict = format!(" -- Formula is {}satisfied.", if satisfied { "" } else { "NOT " });
    Ok([verdict].into_iter().chain(rest).collect())
}

fn extremes(end: End, items: &[Item], bounds: impl Iterator<Item = Bound>) -> Vec<String> {
    let (word, sign, infinity, nothing) =
        if end == End::Sup { ("sup", '<', "∞", -NOTHING) } else { ("inf", '>', "-∞", NOTHING) };
    let spelt = |(item, bound): (&Item, Bound)| {
        let (value, attained) = match bound {
            Bound::Finite { value, attained } => (value.to_string(), attained),
            Bound::Unbounded => (infinity.into(), false),
            _ => (nothing.to_string(), true),
        };
        let line = format!("{} {sign}{} {value}", item.text, if attained { "=" } else { "" });
        (value, line)
    };
    let (values, lines): (Vec<_>, Vec<_>) = items.iter().zip(bounds).map(spelt).unzip();
    [format!("{word}: {}:", values.join(", "))].into_iter().chain(lines).collect()
}
