//! Text in, trees with spans out. Imports no other room.

pub mod ast;
mod decode;
mod diagnostic;
mod lexer;
mod parser;
mod source;
mod tchecker;
mod text;
mod unsupported;
mod uppaal;
mod xml;

pub use diagnostic::{Diagnostic, Report};
pub use lexer::is_identifier;
pub use parser::{parse_formula, parse_query};
pub use source::{Format, MAX_BYTES, Source, Span, printable};
pub use text::{Text, query_lines};
pub use unsupported::Unsupported;

use parser::Dialect;

/// How deep brackets, blocks, types and XML elements may nest.
pub const MAX_NESTING: u32 = 500;

/// Runs `work` on a stack that holds any recursion over a tree within [`MAX_NESTING`], whatever
/// the stack of the calling thread. Only the pages that are touched cost memory.
pub fn with_deep_stack<T>(work: impl FnOnce() -> T) -> T {
    const SIZE: usize = if cfg!(debug_assertions) { 192 << 20 } else { 48 << 20 };
    stacker::maybe_grow(SIZE / 2, SIZE, work)
}

/// Parses a model in any of the three formats. The document is whole only if `report` has no errors.
pub fn parse(source: &Source, report: &mut Report) -> ast::Document {
    match source.format() {
        Format::TChecker => tchecker::read(source, report),
        Format::Xta => in_either_dialect(report, |dialect, report| {
            parser::Parser::new(source, &Text::whole(source), dialect, report).xta()
        }),
        Format::Xml => match xml::read(source) {
            Ok(root) => in_either_dialect(report, |dialect, report| {
                uppaal::read(source, &root, dialect, report)
            }),
            Err(error) => {
                report.add(error);
                ast::Document::default()
            }
        },
    }
}

/// Nothing in a file says which UPPAAL syntax it uses, so try today's and then that of 3.x.
fn in_either_dialect(
    report: &mut Report,
    read: impl Fn(Dialect, &mut Report) -> ast::Document,
) -> ast::Document {
    let document = read(Dialect::Current, report);
    if !report.has_errors() {
        return document;
    }
    drop(document);
    let mut old_report = Report::default();
    let document = read(Dialect::Old, &mut old_report);
    // If both fail, the reading that got further is the one that the author meant.
    if old_report.first_error().is_none_or(|old| Some(old) > report.first_error()) {
        *report = old_report;
    }
    document
}
