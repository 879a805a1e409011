//! One process: its declarations, locations and edges.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Builder;
use crate::model::interval::Interval;
use crate::model::ir::{EdgeLabels, Invariant, Labels, Node, Role, Term};
use crate::model::lower::{Lowered, Lowerer, Reported};
use crate::model::tables::{Members, Symbol};
use crate::model::{Edge, Location, LocationId, Process, Selection, Sync, Update};
use crate::syntax::ast::{self, Template};
use crate::syntax::{Format, Span, Unsupported, printable};

const MAX_CHOICES: u64 = 1_000_000;

impl Builder<'_> {
    /// Builds the current process, whose parameters are bound.
    pub(super) fn process(
        &mut self,
        template: &Template,
        numbers: Arc<FxHashMap<Arc<str>, u32>>,
        priority: u32,
    ) -> Lowered<()> {
        let name = self.owner.clone().unwrap_or_default();
        let instance = if *name == *template.name.text {
            String::new()
        } else {
            format!(", for the process `{name}`")
        };
        self.report.context = Some(format!("in `{}`{instance}", template.name.text));
        if let Some(&(feature, span)) = template.unsupported.first() {
            self.report.add(feature.at(self.source, span));
            return Err(Reported);
        }
        template.declarations.iter().for_each(|declaration| self.declare(declaration));
        if template.initial.is_empty() {
            let message = format!("`{name}` has no initial location, so the system has no states");
            self.report.add(self.warning(template.name.span, message));
        }
        let mut labels = Labels::default();
        let mut locations = Vec::with_capacity(template.locations.len());
        for (number, location) in (0..).zip(&template.locations) {
            let last = numbers[&location.name.text];
            if last != number {
                self.twice(&template.locations[last as usize].name, location.name.span);
            }
            locations.push(self.location(location, number));
            let mut lowerer = self.lowerer();
            let terms = lowerer.conjuncts(&location.invariant, "an invariant");
            labels.invariants.push(Invariant { terms, frame: lowerer.frame });
        }
        let mut edges = Vec::with_capacity(template.edges.len());
        for edge in &template.edges {
            if self.report.is_full() {
                return Err(Reported);
            }
            self.report.context = Some(template.describe_edge(edge) + &instance);
            if let Ok(lowered) = self.edge(edge) {
                edges.push(bare_edge(edge, &lowered.select));
                labels.edges.push(lowered);
            }
        }
        let initial = template.initial.iter().copied().map(LocationId).collect();
        self.processes.push(Process { name, priority, locations, initial, edges });
        self.labels.push(labels);
        self.tables
            .processes
            .push(Members { scope: std::mem::take(&mut self.scope), locations: numbers });
        Ok(())
    }

    fn location(&mut self, location: &ast::Location, number: u32) -> Location {
        let &ast::Location { ref name, urgent, committed, position, .. } = location;
        if let Some(entry) = self.scope.get(&name.text) {
            self.twice(name, entry.span);
        }
        if urgent && committed && self.source.format() != Format::TChecker {
            self.report.add(
                self.error(name.span, format!("`{}` is both urgent and committed", name.text)),
            );
        }
        for label in &location.labels {
            self.tables
                .labels
                .entry(label.clone())
                .or_default()
                .push((self.processes.len() as u32, number));
        }
        Location {
            name: printable(&name.text).into(),
            invariant: Vec::new(),
            urgent,
            committed,
            position,
            span: name.span,
        }
    }

    fn edge(&mut self, edge: &ast::Edge) -> Lowered<EdgeLabels> {
        let mut lowerer = self.lowerer();
        let (select, empty) = selections(&mut lowerer, &edge.select)?;
        let mut guard = lowerer.conjuncts(&edge.guard, "a guard");
        if let Some(span) = empty {
            guard = vec![(Term::Test(Node::constant(0)), span)];
        }
        let role = match &edge.sync {
            None => Ok(Role::Alone),
            Some((ast::Sync::Send(channel), _)) => lowerer.channel(channel).map(Role::Send),
            Some((ast::Sync::Receive(channel), _)) => lowerer.channel(channel).map(Role::Receive),
            Some((ast::Sync::Event(event), _)) => Ok(Role::Event(*event)),
            Some((ast::Sync::Bare, span)) => lowerer.refuse(Unsupported::CspSync, *span),
        };
        let update = lowerer.statements(&edge.update);
        let mut labels =
            EdgeLabels { select, guard, role: role?, update: update?, frame: lowerer.frame };
        self.check_role(&mut labels)?;
        Ok(labels)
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

/// Binds the names of a `select` label, and gives their ranges. An empty one is given as a single
/// value, with its place: the edge must then be disabled.
fn selections(
    lowerer: &mut Lowerer,
    binders: &[ast::Binder],
) -> Lowered<(Vec<Interval>, Option<Span>)> {
    let mut empty = None;
    let mut choices: u64 = 1;
    let mut ranges = Vec::new();
    for (index, binder) in (0..).zip(binders) {
        let values = lowerer.values_of(binder)?.unwrap_or_else(|| {
            empty = Some(binder.name.span.to(binder.over.span));
            Interval::point(0)
        });
        choices *= values.count();
        if choices > MAX_CHOICES {
            return lowerer.fail(
                binder.name.span,
                "this `select` is past the limit of 1,000,000 combinations",
            );
        }
        lowerer.bind(&binder.name, Symbol::Select(index, values));
        ranges.push(values);
    }
    Ok((ranges, empty))
}

/// The edge without the labels that are compiled later.
fn bare_edge(edge: &ast::Edge, ranges: &[Interval]) -> Edge {
    let selection = |(binder, range): (&ast::Binder, &Interval)| Selection {
        name: binder.name.text.to_string(),
        values: range.low..=range.high,
    };
    Edge {
        source: LocationId(edge.source),
        target: LocationId(edge.target),
        select: edge.select.iter().zip(ranges).map(selection).collect(),
        guard: Vec::new(),
        sync: Sync::Alone,
        update: Update::default(),
        nails: edge.nails.clone(),
        span: edge.span,
        sync_span: edge.sync.as_ref().map(|(_, span)| *span),
        update_span: edge.update_span,
    }
}
