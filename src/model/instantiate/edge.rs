//! The labels of one edge, joined with those of its branches.

use super::Builder;
use super::branch::Path;
use crate::model::interval::Interval;
use crate::model::ir::{EdgeLabels, Node, Role, Term};
use crate::model::lower::{Choices, Lowered, Lowerer};
use crate::model::tables::Symbol;
use crate::model::{Edge, LocationId, Selection, Sync, Update};
use crate::syntax::ast::{self, Template};
use crate::syntax::{Span, Unsupported};

const COMMIT: &str = "make the branch point a committed location";

impl Builder<'_> {
    /// The edge without the labels that are compiled later, and those labels. `describe` says in a
    /// diagnostic which written edge is meant.
    pub(super) fn edge(
        &mut self,
        template: &Template,
        path: &Path,
        describe: impl Fn(&ast::Edge) -> String,
    ) -> Lowered<(Edge, EdgeLabels)> {
        let mut lowerer = self.lowerer();
        let mut labels = labels(&mut lowerer, template, path, describe)?;
        self.check_role(&mut labels)?;
        Ok((bare_edge(template, path, &labels.select), labels))
    }

    fn check_role(&mut self, labels: &mut EdgeLabels) -> Lowered<()> {
        match &labels.role {
            Role::Send(channel) | Role::Receive(channel) => {
                let timed =
                    labels.guard.iter().find(|(term, _)| matches!(term, Term::Clock { .. }));
                if let (true, Some((_, span))) =
                    (self.channels[channel.range.low as usize].urgent, timed)
                {
                    return self
                        .fail(*span, "an edge on an urgent channel cannot have a clock guard");
                }
            }
            Role::Event(event) => match self.paired.get(&(self.processes.len() as u32, *event)) {
                None => labels.role = Role::Alone,
                Some(true) => {
                    let varies = |term: &Term| !matches!(term, Term::Test(test) if test.as_constant().is_some());
                    if let Some((_, span)) = labels.guard.iter().find(|(term, _)| varies(term)) {
                        return self.fail(
                            *span,
                            "an edge whose event synchronises weakly cannot have a guard",
                        );
                    }
                }
                Some(false) => {}
            },
            Role::Alone => {}
        }
        Ok(())
    }
}

/// The stem's update runs first, and a branch sees the `select` values before it.
fn labels(
    lowerer: &mut Lowerer,
    template: &Template,
    path: &Path,
    describe: impl Fn(&ast::Edge) -> String,
) -> Lowered<EdgeLabels> {
    let names = path.edges(template).map(|edge| edge.select.len()).sum();
    let mut choices = Choices::new(names);
    let (mut guard, mut role, mut updates) = (Vec::new(), Ok(Role::Alone), Vec::new());
    let (mut named, mut sync_span) = (0, None);
    for edge in path.edges(template) {
        lowerer.report.context = Some(describe(edge));
        for binder in &edge.select {
            let Some(values) = lowerer.values_of(binder)? else {
                return Ok(disabled(names, binder.name.span.to(binder.over.span)));
            };
            lowerer.choose_among(&mut choices, named, values, binder.name.span)?;
            lowerer.bind(&binder.name, Symbol::Select(named as u32, values));
            named += 1;
        }
        let own = lowerer.conjuncts(&edge.guard, Some(&mut choices));
        own.iter().try_for_each(|(term, span)| check_unchanged(lowerer, &updates, term, *span))?;
        guard.extend(own);
        if let Some((_, span)) = &edge.sync {
            if sync_span.replace(*span).is_some() {
                let error =
                    lowerer.error(*span, "a step through a branch point can synchronise only once");
                return lowerer.reject(error.help(COMMIT));
            }
            role = role_of(lowerer, edge);
            if let Ok(Role::Send(channel) | Role::Receive(channel)) = &role {
                check_unchanged(lowerer, &updates, &Term::Test(channel.clone()), *span)?;
            }
        }
        updates.push(lowerer.statements(&edge.update));
    }
    let update = Node::sequence(updates.into_iter().collect::<Lowered<_>>()?);
    let sync_span = sync_span.unwrap_or_default();
    Ok(EdgeLabels {
        select: choices.ranges,
        guard,
        role: role?,
        sync_span,
        update,
        frame: lowerer.frame,
    })
}

/// Demands that a branch's guard or channel means the same before and after the updates that lead
/// to it, since nothing says which UPPAAL takes.
fn check_unchanged(
    lowerer: &mut Lowerer,
    updates: &[Lowered<Node>],
    term: &Term,
    span: Span,
) -> Lowered<()> {
    if updates.iter().flatten().any(|update| lowerer.may_change(update, term)) {
        let error =
            lowerer.error(span, "this label of a branch reads what the edge before it may write");
        return lowerer.reject(error.help(COMMIT));
    }
    Ok(())
}

/// An edge whose `select` at `span` has no values. Its labels may name what does not exist either.
fn disabled(names: usize, span: Span) -> EdgeLabels {
    EdgeLabels {
        select: vec![Interval::point(0); names],
        guard: vec![(Term::Test(Node::constant(0)), span)],
        role: Role::Alone,
        sync_span: span,
        update: Node::constant(0),
        frame: 0,
    }
}

fn role_of(lowerer: &mut Lowerer, edge: &ast::Edge) -> Lowered<Role> {
    match &edge.sync {
        None => Ok(Role::Alone),
        Some((ast::Sync::Send(channel), _)) => lowerer.channel(channel).map(Role::Send),
        Some((ast::Sync::Receive(channel), _)) => lowerer.channel(channel).map(Role::Receive),
        Some((ast::Sync::Event(event), _)) => Ok(Role::Event(*event)),
        Some((ast::Sync::Bare, span)) => lowerer.refuse(Unsupported::CspSync, *span),
    }
}

fn bare_edge(template: &Template, path: &Path, ranges: &[Interval]) -> Edge {
    let selection = |(binder, range): (&ast::Binder, &Interval)| Selection {
        name: binder.name.text.to_string(),
        values: range.low..=range.high,
    };
    let binders = path.edges(template).flat_map(|edge| &edge.select);
    let select: Vec<_> = binders.zip(ranges).map(selection).collect();
    let bends = path.edges(template).flat_map(|edge| {
        let point = template.branch_point(edge.target).and_then(|point| point.position);
        edge.nails.iter().copied().chain(point)
    });
    let stem = &template.edges[path.stem as usize];
    Edge {
        index: path.stem,
        branches: path.branches.clone(),
        source: LocationId(stem.source),
        target: LocationId(path.edges(template).last().unwrap_or(stem).target),
        cases: ranges[select.len()..].iter().map(|cases| cases.count() as u32).collect(),
        select,
        guard: Vec::new(),
        sync: Sync::Alone,
        update: Update::default(),
        nails: bends.collect(),
        span: stem.span,
        sync_span: path.edges(template).find_map(|edge| Some(edge.sync.as_ref()?.1)),
        update_span: stem.update_span,
    }
}
