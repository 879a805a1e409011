//! Clock arithmetic, and conditions that bound clocks.

use super::{Lowered, Lowerer, Reported, Value};
use crate::model::Relation;
use crate::model::interval::mirrored;
use crate::model::ir::{Bound, Node, Place, Term};
use crate::model::types::{Shape, Space};
use crate::syntax::ast::{Expr, ExprKind, Operator};
use crate::syntax::{Span, Unsupported};

/// A sum of clocks and integers. A term is subtracted if its flag is set.
pub struct Linear {
    pub clocks: Vec<(bool, Place)>,
    pub offsets: Vec<(bool, Node)>,
}

impl Linear {
    /// Whether it subtracts one clock from another.
    pub fn is_difference(&self) -> bool {
        matches!(self.clocks.as_slice(), [a, b] if a.0 != b.0)
    }
}

/// A condition with negations pushed to the leaves. A part without clocks is one `Test`.
#[derive(Debug)]
pub enum Constraint {
    Test(Node, Span),
    Clock(Box<Bound>, Span),
    Deadlock(bool, Span),
    /// All of the parts if the flag is set, and otherwise any.
    List(bool, Vec<Constraint>, Span),
}

impl Value {
    /// Whether it is a clock or a sum with one.
    pub fn is_clocks(&self) -> bool {
        match self {
            Self::Object(object) => matches!(object.ty.shape(), Shape::Clock),
            other => matches!(other, Self::Clocks(_)),
        }
    }
}

impl Constraint {
    fn span(&self) -> Span {
        let (Self::Test(_, span)
        | Self::Clock(_, span)
        | Self::Deadlock(_, span)
        | Self::List(_, _, span)) = self;
        *span
    }

    pub fn into_value(self) -> Value {
        match self {
            Self::Test(node, _) => Value::Int(node),
            other => Value::Constraint(other),
        }
    }

    /// `self && other` if `all`, and otherwise `self || other`.
    pub fn join(self, all: bool, other: Self, span: Span) -> Self {
        let (mut parts, other) = match (self, other) {
            (Self::Test(a, _), Self::Test(b, _)) => return Self::Test(a.join(all, b), span),
            (Self::Test(a, _), other) if a.as_constant().is_some() => {
                let settles = (a.as_constant() != Some(0)) != all;
                return if settles { Self::Test(a.truth(), span) } else { other };
            }
            (Self::List(kind, parts, _), other) if kind == all => (parts, other),
            (first, other) => (vec![first], other),
        };
        match (parts.pop(), other) {
            (Some(Self::Test(a, first)), Self::Test(b, last)) => {
                parts.push(Self::Test(a.join(all, b), first.to(last)))
            }
            (last, other) => parts.extend(last.into_iter().chain([other])),
        }
        Self::List(all, parts, span)
    }

    /// Runs `steps` before a test.
    pub(super) fn after(self, mut steps: Vec<Node>) -> Self {
        match self {
            Self::Test(node, span) if !steps.is_empty() => {
                steps.push(node);
                Self::Test(Node::sequence(steps), span)
            }
            other => other,
        }
    }

    fn negated(self) -> Self {
        match self {
            Self::Test(node, span) => Self::Test(node.negation(), span),
            Self::Clock(mut bound, span) => {
                bound.relation = bound.relation.negated();
                Self::Clock(bound, span)
            }
            Self::Deadlock(holds, span) => Self::Deadlock(!holds, span),
            Self::List(all, parts, span) => {
                Self::List(!all, parts.into_iter().map(Self::negated).collect(), span)
            }
        }
    }
}

impl Lowerer<'_> {
    /// An expression that is tested for truth, and may bound clocks.
    pub(super) fn condition(&mut self, expr: &Expr) -> Lowered<Constraint> {
        if let Some(test) = self.bare_label(expr) {
            return Ok(Constraint::Test(test, expr.span));
        }
        match self.value(expr)? {
            Value::Constraint(constraint) => Ok(constraint),
            value => Ok(Constraint::Test(self.as_integer(value, expr.span)?, expr.span)),
        }
    }

    pub(super) fn negate(&mut self, constraint: Constraint, span: Span) -> Lowered<Constraint> {
        if self.in_query() || matches!(constraint, Constraint::Test(..)) {
            return Ok(constraint.negated());
        }
        let error = self.error(span, "a clock bound can be negated only in a query");
        self.reject(
            error.help("write the opposite bound, and keep clock bounds on the right of `imply`"),
        )
    }

    pub(super) fn linear(&mut self, value: Value, span: Span) -> Lowered<Linear> {
        Ok(match value {
            Value::Clocks(linear) => linear,
            Value::Object(clock) if matches!(clock.ty.shape(), Shape::Clock) => {
                Linear { clocks: vec![(false, clock.place(Space::Clocks))], offsets: Vec::new() }
            }
            value => {
                Linear { clocks: Vec::new(), offsets: vec![(false, self.as_integer(value, span)?)] }
            }
        })
    }

    pub(super) fn operate_on_clocks(
        &mut self,
        left: (Value, Span),
        operator: Operator,
        right: (Value, Span),
    ) -> Lowered<Value> {
        use Operator::*;
        let span = left.1.to(right.1);
        if !matches!(operator, Add | Subtract | Less | AtMost | AtLeast | Greater | Equal | Unequal)
        {
            return self.refuse(Unsupported::ClockAsNumber, span);
        }
        // A comparison subtracts its right side from its left, and compares that with 0.
        let (mut sum, other) = (self.linear(left.0, left.1)?, self.linear(right.0, right.1)?);
        let subtracts = operator != Add;
        sum.clocks
            .extend(other.clocks.into_iter().map(|(minus, clock)| (minus != subtracts, clock)));
        sum.offsets
            .extend(other.offsets.into_iter().map(|(minus, offset)| (minus != subtracts, offset)));
        if matches!(operator, Add | Subtract) {
            return Ok(Value::Clocks(sum));
        }
        if sum.clocks.len() > 1 {
            let is_diagonal = sum.clocks.iter().any(|clock| clock.0 != sum.clocks[0].0);
            return self.refuse(
                if is_diagonal { Unsupported::Diagonal } else { Unsupported::ClockAsNumber },
                span,
            );
        }
        let (negative, clock) = sum.clocks.pop().ok_or(Reported)?;
        let clock = Node::address(clock);
        let terms = sum.offsets.into_iter().map(|(minus, offset)| (minus == negative, offset));
        let limit = Node::limit(terms.collect(), span);
        let bound = |relation| {
            Constraint::Clock(
                Box::new(Bound { clock: clock.clone(), relation, limit: limit.clone() }),
                span,
            )
        };
        Ok(Value::Constraint(match if negative { mirrored(operator) } else { operator } {
            Less => bound(Relation::Below),
            AtMost => bound(Relation::AtMost),
            AtLeast => bound(Relation::AtLeast),
            Greater => bound(Relation::Above),
            Equal => Constraint::List(
                true,
                vec![bound(Relation::AtLeast), bound(Relation::AtMost)],
                span,
            ),
            _ if self.in_query() => {
                Constraint::List(false, vec![bound(Relation::Below), bound(Relation::Above)], span)
            }
            _ => {
                let error = self.error(span, "`!=` on a clock is allowed only in a query");
                return self.reject(error.help("use one edge with `<` and another with `>`"));
            }
        }))
    }

    /// A state formula without side effects. `what` names its role.
    pub fn formula(&mut self, expr: &Expr, what: &str) -> Lowered<Constraint> {
        let constraint = self.condition(expr)?;
        self.pure_constraint(&constraint, what)?;
        Ok(constraint)
    }

    fn pure_constraint(&mut self, constraint: &Constraint, what: &str) -> Lowered<()> {
        match constraint {
            Constraint::Test(node, span) => self.pure(node, *span, what),
            Constraint::Clock(bound, span) => {
                self.pure(&bound.clock, *span, what).and(self.pure(&bound.limit, *span, what))
            }
            Constraint::Deadlock(..) => Ok(()),
            Constraint::List(_, parts, _) => {
                parts.iter().try_for_each(|part| self.pure_constraint(part, what))
            }
        }
    }

    /// The conjuncts of a guard or an invariant. Those with errors are reported and left out.
    pub fn conjuncts(&mut self, exprs: &[Expr], what: &str) -> Vec<(Term, Span)> {
        let mut terms = Vec::new();
        exprs.iter().for_each(|expr| self.split(expr, what, &mut terms));
        terms.shrink_to_fit();
        terms
    }

    fn split(&mut self, expr: &Expr, what: &str, terms: &mut Vec<(Term, Span)>) {
        match &expr.ungrouped().kind {
            ExprKind::Chain(first, links) if links[0].operator == Operator::And => {
                self.split(first, what, terms);
                links.iter().for_each(|link| self.split(&link.operand, what, terms));
            }
            _ => {
                let convex =
                    self.formula(expr, what).and_then(|whole| self.flatten(whole, None, what));
                terms.extend(convex.into_iter().flatten().map(|term| (term, expr.span)));
            }
        }
    }

    /// The terms of a constraint that need hold only `when` that is not zero.
    fn flatten(
        &mut self,
        constraint: Constraint,
        when: Option<&Node>,
        what: &str,
    ) -> Lowered<Vec<Term>> {
        if let Some(when) = when {
            self.expand(when.size(), constraint.span())?;
        }
        match constraint {
            Constraint::Test(test, _) => {
                let test = match when {
                    Some(when) => when.clone().negation().join(false, test),
                    None => test,
                };
                let is_true = test.as_constant().is_some_and(|value| value != 0);
                Ok(if is_true { Vec::new() } else { vec![Term::Test(test)] })
            }
            Constraint::Clock(bound, _) => {
                Ok(vec![Term::Clock { when: when.cloned(), bound: *bound }])
            }
            Constraint::Deadlock(..) => unreachable!("only a query can name `deadlock`"),
            Constraint::List(true, parts, _) => {
                let lists: Lowered<Vec<_>> =
                    parts.into_iter().map(|part| self.flatten(part, when, what)).collect();
                Ok(lists?.into_iter().flatten().collect())
            }
            Constraint::List(false, parts, span) => {
                let mut needed = when.cloned().unwrap_or(Node::constant(1));
                let mut timed = None;
                for part in parts {
                    if let Constraint::Test(test, _) = part {
                        needed = needed.join(true, test.negation());
                    } else if timed.replace(part).is_some() {
                        let error = self.error(
                            span,
                            format!("{what} cannot offer a choice between clock bounds"),
                        );
                        return self.reject(error.help(
                            "only one side of `||` may hold clocks: use an edge for each side",
                        ));
                    }
                }
                match needed.as_constant() {
                    Some(0) => Ok(Vec::new()),
                    known => self.flatten(
                        timed.ok_or(Reported)?,
                        known.is_none().then_some(&needed),
                        what,
                    ),
                }
            }
        }
    }
}
