//! Follows values that must not be relied on through assignments and calls.
//!
//! A value that is not computed, such as a double, must steer nothing: `erase` removes all that
//! depends on it. A constant that overflows must not reach a clock: `overflow` follows it. Both mark
//! the holders that are reached, whatever the order of the code, until no more are.

mod erase;
mod overflow;
mod tracer;

use std::mem::{replace, take};

use self::tracer::{Flow, Tracer, Use, Visit};
use super::ir::{Bound, EdgeLabels, Footprint, Kind, Labels, Node, Role, Term};
use super::tables::Tables;
use super::trail::{Holder, Marks, Trail};
use crate::syntax::{Report, Source, Span};

/// Runs both analyses on a model, and reports what they forbid. Gives a value that is not computed,
/// if there is one.
pub fn trace(
    tables: &mut Tables,
    labels: &mut [Labels],
    source: &Source,
    report: &mut Report,
) -> Option<Trail> {
    let mut units = Vec::new();
    for Labels { invariants, edges } in labels {
        units.extend(invariants.iter_mut().map(|it| Label::Invariant(&mut it.terms)));
        units.extend(edges.iter_mut().map(Label::Edge));
    }
    let (mut unknown, mut wraps) = (None, !tables.overflowed.is_empty());
    let mut notice = |node: &Node| match &node.kind {
        Kind::Unknown(trail) => drop(unknown.get_or_insert_with(|| trail.clone())),
        Kind::Wrapped(..) => wraps = true,
        _ => {}
    };
    tables.functions.iter().for_each(|function| function.body.walk(&mut notice));
    units.iter_mut().for_each(|label| label.each_root(&mut |root, _| root.walk(&mut notice)));
    if unknown.is_some() || !tables.unknown.is_empty() {
        let marks = take(&mut tables.unknown);
        tables.unknown =
            spread(tables, &mut units, marks, |it, node| it.erase(node), source, report);
        for number in 0..tables.functions.len() {
            tables.functions[number].footprint =
                Footprint::of(&tables.functions[number].body, &tables.functions);
        }
    }
    if wraps {
        let marks = take(&mut tables.overflowed);
        tables.overflowed =
            spread(tables, &mut units, marks, |it, node| it.carry(node), source, report);
    }
    unknown
}

/// Reports what the analyses forbid in a node of a goal or a query, which is written at `span`.
pub fn check(
    tables: &Tables,
    node: &mut Node,
    is_time: bool,
    (source, span): (&Source, Span),
    report: &mut Report,
) {
    let visits: [(_, Visit); 2] = [
        (&tables.unknown, |it, node| it.erase(node)),
        (&tables.overflowed, |it, node| it.carry(node)),
    ];
    for (marks, visit) in visits {
        let mut flow = Flow { marks: marks.clone(), ..Flow::default() };
        let mut tracer =
            Tracer { tables, source, report, flow: &mut flow, unit: u32::MAX, escaped: None };
        let trail = visit(&mut tracer, node);
        tracer.forbid(trail, Use { what: "this formula", span, is_time });
    }
}

/// A unit of the model that is not a function.
enum Label<'a> {
    Invariant(&'a mut [(Term, Span)]),
    Edge(&'a mut EdgeLabels),
}

impl Label<'_> {
    /// Visits each tree, with the use of its value if it has one.
    fn each_root(&mut self, visit: &mut impl FnMut(&mut Node, Option<Use>)) {
        let (terms, what) = match self {
            Self::Invariant(terms) => (&mut **terms, "this invariant"),
            Self::Edge(edge) => {
                visit(&mut edge.update, None);
                if let Role::Send(channel) | Role::Receive(channel) = &mut edge.role {
                    visit(
                        channel,
                        Some(Use {
                            what: "this synchronisation",
                            span: edge.sync_span,
                            is_time: false,
                        }),
                    );
                }
                (&mut edge.guard[..], "this guard")
            }
        };
        for (term, span) in terms {
            let mut steers =
                |node: &mut Node, is_time| visit(node, Some(Use { what, span: *span, is_time }));
            match term {
                Term::Test(test) => steers(test, false),
                Term::Clock { when, bound: Bound { clock, minus, limit, .. } } => {
                    when.iter_mut()
                        .chain([clock])
                        .chain(minus)
                        .for_each(|node| steers(node, false));
                    steers(limit, true);
                }
                Term::Rate { when, clock, value } => {
                    when.iter_mut().chain([clock, value]).for_each(|node| steers(node, false));
                }
            }
        }
    }
}

/// Visits the functions and then the labels, which are numbered in that order, until nothing changes.
fn spread(
    tables: &mut Tables,
    labels: &mut [Label],
    marks: Marks,
    visit: Visit,
    source: &Source,
    report: &mut Report,
) -> Marks {
    let functions = tables.functions.len();
    let waiting = (0..(functions + labels.len()) as u32).collect();
    let mut flow = Flow { marks, waiting, ..Flow::default() };
    while let Some(unit) = flow.waiting.pop_first() {
        let function = tables.functions.get_mut(unit as usize);
        let body = function.map(|function| replace(&mut function.body, Node::constant(0)));
        let mut tracer = Tracer { tables, source, report, flow: &mut flow, unit, escaped: None };
        let Some(mut body) = body else {
            labels[unit as usize - functions].each_root(&mut |node, usage| {
                let trail = visit(&mut tracer, node);
                usage.into_iter().for_each(|usage| tracer.forbid(trail.clone(), usage));
            });
            continue;
        };
        if let Some(trail) = visit(&mut tracer, &mut body).or(tracer.escaped.take()) {
            tracer.mark(Holder::Result(unit), &trail);
        }
        tables.functions[unit as usize].body = body;
    }
    flow.marks
}
