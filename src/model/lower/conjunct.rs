//! Guards and invariants as lists of conjuncts.
//!
//! A disjunction with clocks on one side only is a bound under an integer condition. One with
//! clocks on several sides is not convex, so its edge gets a *case* for each side: a `select` value
//! without a name, under which that side's bounds apply. Cases may overlap, as edges may.

use super::{Constraint, Lowered, Lowerer};
use crate::model::interval::Interval;
use crate::model::ir::{Footprint, Kind, Node, Root, Term};
use crate::syntax::Span;
use crate::syntax::ast::{Expr, ExprKind, Operator};

const MAX_CHOICES: u64 = 1_000_000;

/// The ranges of an edge's `select` names, and then of its cases.
pub struct Choices {
    pub ranges: Vec<Interval>,
    combinations: u64,
}

impl Choices {
    /// For an edge that binds this many names.
    pub fn new(names: usize) -> Self {
        Self { ranges: vec![Interval::point(0); names], combinations: 1 }
    }
}

/// A guard, which has the choices of its edge, or an invariant.
struct Label<'a> {
    choices: Option<&'a mut Choices>,
    terms: Vec<(Term, Span)>,
    /// The conjunct at hand.
    span: Span,
}

impl Lowerer<'_> {
    /// Sets the range at `position`.
    pub fn choose_among(
        &mut self,
        choices: &mut Choices,
        position: usize,
        values: Interval,
        span: Span,
    ) -> Lowered<()> {
        choices.ranges[position] = values;
        choices.combinations = choices.combinations.saturating_mul(values.count());
        if choices.combinations > MAX_CHOICES {
            let error = self.error(span, "this edge is past the limit of 1,000,000 combinations");
            return self.reject(error.note(
                "each `select` value counts, and each side of a disjunction of clock bounds",
            ));
        }
        Ok(())
    }

    /// The conjuncts of a guard, given the `choices` of its edge, or else of an invariant. Those
    /// with errors are reported and left out.
    pub fn conjuncts(
        &mut self,
        exprs: &[Expr],
        choices: Option<&mut Choices>,
    ) -> Vec<(Term, Span)> {
        let mut label = Label { choices, terms: Vec::new(), span: Span::default() };
        exprs.iter().for_each(|expr| self.split(expr, &mut label));
        label.terms.shrink_to_fit();
        label.terms
    }

    /// Whether running the update may change the truth of the term.
    pub fn may_change(&self, update: &Node, term: &Term) -> bool {
        let functions = &self.tables.functions;
        let written = Footprint::of(update, functions);
        let mut changes = false;
        let mut visit = |node: &Node| {
            if let Kind::Call(call) = &node.kind {
                changes |= functions[call.function as usize].footprint.reads_state
                    && !written.cells.is_empty();
            }
            node.each_place(|place| {
                // A struct or an array may be read as a whole.
                if matches!(place.root, Root::State) {
                    changes |= written.cells.meets(self.tables.owner(place.offset).cells());
                }
            });
        };
        term.nodes().into_iter().for_each(|node| node.walk(&mut visit));
        changes || term.clocks().any(|clocks| written.clocks.meets(clocks))
    }

    fn split(&mut self, expr: &Expr, label: &mut Label) {
        match &expr.ungrouped().kind {
            ExprKind::Chain(first, links) if links[0].operator == Operator::And => {
                self.split(first, label);
                links.iter().for_each(|link| self.split(&link.operand, label));
            }
            _ => {
                let what = if label.choices.is_some() { "a guard" } else { "an invariant" };
                let before = label.terms.len();
                label.span = expr.span;
                if self.formula(expr, what).and_then(|it| self.flatten(it, None, label)).is_err() {
                    label.terms.truncate(before);
                }
            }
        }
    }

    /// Adds the terms of a constraint that need hold only `when` that is not zero.
    fn flatten(
        &mut self,
        constraint: Constraint,
        when: Option<&Node>,
        label: &mut Label,
    ) -> Lowered<()> {
        if let Some(when) = when {
            self.expand(when.size(), constraint.span())?;
        }
        match constraint {
            Constraint::Test(test, _) => {
                let test = match when {
                    Some(when) => when.clone().negation().join(false, test),
                    None => test,
                };
                if test.as_constant().is_none_or(|value| value == 0) {
                    label.terms.push((Term::Test(test), label.span));
                }
            }
            Constraint::Clock(bound, _) => {
                label.terms.push((Term::Clock { when: when.cloned(), bound: *bound }, label.span));
            }
            Constraint::Deadlock(..) => unreachable!("only a query can name `deadlock`"),
            Constraint::List(true, parts, _) => {
                parts.into_iter().try_for_each(|part| self.flatten(part, when, label))?;
            }
            Constraint::List(false, parts, span) => self.disjunction(parts, span, when, label)?,
        }
        Ok(())
    }

    fn disjunction(
        &mut self,
        mut parts: Vec<Constraint>,
        span: Span,
        when: Option<&Node>,
        label: &mut Label,
    ) -> Lowered<()> {
        let mut needed = when.cloned().unwrap_or(Node::constant(1));
        let mut sides = Vec::new();
        parts.reverse();
        while let Some(part) = parts.pop() {
            match part {
                Constraint::Test(test, _) => needed = needed.join(true, test.negation()),
                Constraint::List(false, inner, _) => parts.extend(inner.into_iter().rev()),
                side => sides.push(side),
            }
        }
        if needed.as_constant() == Some(0) {
            return Ok(());
        }
        if sides.len() == 1 {
            let when = needed.as_constant().is_none().then_some(&needed);
            return self.flatten(sides.remove(0), when, label);
        }
        let Some(choices) = &mut label.choices else {
            let error = self.error(span, "an invariant cannot offer a choice between clock bounds");
            return self.reject(
                error.help("only one side of `||` may hold clocks: use a location for each side"),
            );
        };
        let (position, cases) = (choices.ranges.len(), Interval::new(0, sides.len() as i32 - 1));
        choices.ranges.push(cases);
        self.choose_among(choices, position, cases, span)?;
        let is_case = |case| {
            Node::new(Kind::Select(position as u32), cases).binary(
                Operator::Equal,
                Node::constant(case),
                span,
            )
        };
        // Where the integer sides already hold, only the first case is enabled.
        self.flatten(Constraint::Test(needed.clone().join(false, is_case(0)), span), None, label)?;
        (0..).zip(sides).try_for_each(|(case, side)| {
            self.flatten(side, Some(&is_case(case).join(true, needed.clone())), label)
        })
    }
}
