//! Checks goals, state formulas and queries against a network.

use std::sync::Arc;

use super::analysis::Narrower;
use super::code::{Compiler, Folder};
use super::influence;
use super::ir::{Kind, Node};
use super::lower::{Constraint, Lowered, Lowerer, Value, View};
use super::{
    ClockId, End, Expr, Formula, Item, Network, Outline, Predicate, Quantity, Query, QueryText,
};
use crate::syntax::{self, Diagnostic, Report, Source, Span, Text, ast};

/// Lowers and compiles the parts of one goal or query.
struct Checker<'a> {
    network: &'a Network,
    source: &'a Source,
    lowerer: Lowerer<'a>,
    compiler: Compiler<'a>,
}

impl Network {
    fn check<T>(
        &self,
        source: &Source,
        work: impl FnOnce(&mut Checker) -> Lowered<T>,
    ) -> Result<T, Diagnostic> {
        self.lower(source, |mut checker| {
            let result = work(&mut checker)?;
            if !checker.lowerer.report.has_errors() {
                checker.compiler.finish(&self.source, source);
            }
            Ok(result)
        })
    }

    fn lower<T>(
        &self,
        source: &Source,
        work: impl FnOnce(Checker) -> Lowered<T>,
    ) -> Result<T, Diagnostic> {
        syntax::with_deep_stack(|| {
            let (mut report, mut folder) = (Report::default(), Folder::default());
            let lowerer = Lowerer::new(
                &self.tables,
                &self.source,
                source,
                View::Query,
                &mut report,
                &mut folder,
            );
            let checker =
                Checker { network: self, source, lowerer, compiler: Compiler::new(&self.tables) };
            let result = work(checker);
            match report.finish() {
                Ok(_) => Ok(result.expect("every failure is reported")),
                Err(mut errors) => Err(errors.remove(0)),
            }
        })
    }

    /// A clock-free state formula. Its errors name `origin`, such as `--goal`, as their place.
    pub fn predicate(&self, origin: &str, text: &str) -> Result<Predicate, Diagnostic> {
        let source = Source::new(origin, text);
        let body = Text::whole(&source);
        self.check(&source, |checker| {
            let expr = checker.parsed(syntax::parse_formula(&source, &body))?;
            Ok(Predicate { text: body.one_line(), expr: checker.predicate(&expr)? })
        })
    }

    /// The value of an expression over constants that stands for a time, so must not overflow, and
    /// the factor of each parameter that is added to it.
    pub fn time(&self, origin: &str, text: &str) -> Result<(i32, Vec<(ClockId, i32)>), Diagnostic> {
        let source = Source::new(origin, text);
        // Reports write times as fractions, which `/` would round down.
        let parts = text.split_once('/').map(|it| [it.0, it.1].map(|it| it.trim().parse::<i64>()));
        let is_fraction = matches!(parts, Some([Ok(above), Ok(below @ 1..)]) if above % below != 0);
        self.check(&source, |checker| {
            let expr = checker.parsed(syntax::parse_formula(&source, &Text::whole(&source)))?;
            let (lowerer, span) = (&mut checker.lowerer, expr.span);
            if is_fraction {
                return lowerer.blame(span, "is a fraction, and a deadline must be a whole number");
            }
            let value = match lowerer.value(&expr)? {
                value if lowerer.is_parametric(&value) => value,
                value => Value::Int(lowerer.as_integer(value, span)?),
            };
            let sum = lowerer.linear(value, span).map(|it| lowerer.in_time(it, span))?;
            let mut number = |node: Node| {
                let mut node = checker.lowerer.fold(&node, 0, span)?;
                checker.admit(&mut node, true, span);
                Ok(node.range.low)
            };
            let base = number(Node::limit(sum.offsets, span))?;
            let factors = sum.more.into_iter().map(|(clock, it)| Ok((ClockId(clock), number(it)?)));
            Ok((base, factors.collect::<Lowered<_>>()?))
        })
    }

    /// A state formula that zones can judge: it may bound clocks, but no cost.
    pub fn formula(&self, origin: &str, text: &str) -> Result<Formula, Diagnostic> {
        self.demand_symbolic()?;
        let source = Source::new(origin, text);
        self.check(&source, |checker| {
            let expr = checker.parsed(syntax::parse_formula(&source, &Text::whole(&source)))?;
            let formula = checker.formula(&expr)?;
            if self.bounds_cost(&formula) || formula.has_sums() {
                let message = "zones do not hold the values of a cost, or of a sum of clocks";
                let error = checker.lowerer.error(expr.span, message);
                return checker.lowerer.reject(error.help("ask a query, as in `E<> cost > 10`"));
            }
            Ok(formula)
        })
    }

    /// Whether the item of a query is a cost.
    pub fn is_cost(&self, item: &Item) -> bool {
        matches!(item.quantity, Quantity::Clock(it) if self.motion(it).is_cost)
    }

    /// Whether the formula may bound a cost.
    pub fn bounds_cost(&self, formula: &Formula) -> bool {
        formula.clocks().into_iter().any(|it| self.motion(it).is_cost)
    }

    /// The cost or clock with this name, whose growth can be measured in place of time.
    pub fn measure(&self, origin: &str, text: &str) -> Result<ClockId, Diagnostic> {
        let source = Source::new(origin, text);
        self.check(&source, |checker| {
            let expr = checker.parsed(syntax::parse_formula(&source, &Text::whole(&source)))?;
            let Item { quantity: Quantity::Clock(clock), offset: 0, .. } = checker.item(&expr)?
            else {
                let error = checker.lowerer.error(expr.span, "this is not a cost or a clock");
                return checker
                    .lowerer
                    .reject(error.help("ask about an integer with `sup` or `inf` in a query"));
            };
            let mut edges = self.processes.iter().flat_map(|it| &it.edges);
            let Some(edge) = edges.find(|it| it.update.resets.contains(&clock)) else {
                return Ok(clock);
            };
            let name = &self.clocks[clock.index()].name;
            let error =
                Diagnostic::error(format!("`{name}` cannot be measured, as this edge may set it"));
            let error = error.at(&self.source, edge.update_span.unwrap_or(edge.span));
            checker.lowerer.reject(
                error.help(format!("ask for its values with a query such as `sup: {name}`")),
            )
        })
    }

    /// Parses and checks a query. The kinds that are not supported are refused by name.
    pub fn query(&self, query: &QueryText) -> Result<Query, Diagnostic> {
        self.check(&query.source, |checker| {
            let parsed = checker.parsed(syntax::parse_query(&query.source, &query.body))?;
            checker.query(query, &parsed)
        })
    }

    /// Why [`Self::query`] would fail, if it would. It spares the compiling of functions.
    pub(super) fn objection(&self, query: &QueryText) -> Option<Diagnostic> {
        let checked = self.lower(&query.source, |mut checker| {
            let parsed = checker.parsed(syntax::parse_query(&query.source, &query.body))?;
            checker.query(query, &parsed).map(drop)
        });
        checked.err()
    }
}

impl Checker<'_> {
    fn parsed<T>(&mut self, result: Result<T, Diagnostic>) -> Lowered<T> {
        result.or_else(|error| self.lowerer.reject(error))
    }

    /// Reports it if the node depends on a double, or if it `is_time` and has overflowed.
    fn admit(&mut self, node: &mut Node, is_time: bool, span: Span) {
        influence::check(
            &self.network.tables,
            node,
            is_time,
            (self.source, span),
            self.lowerer.report,
        );
    }

    fn expression(&mut self, mut node: Node, span: Span) -> Expr {
        self.admit(&mut node, false, span);
        self.compiler.frame = self.lowerer.frame;
        let outline = Some(Outline::of(&node, &self.network.tables));
        Expr(self.compiler.expression(&node).0, outline, None).with_tree(node, self.lowerer.frame)
    }

    fn predicate(&mut self, expr: &ast::Expr) -> Lowered<Expr> {
        let mut constraint = self.lowerer.formula(expr, "a goal")?;
        loop {
            constraint = match constraint {
                Constraint::Test(node, span) => return Ok(self.expression(node, span)),
                Constraint::Clock(_, span) => {
                    let error = self.lowerer.error(span, "a goal cannot test a clock");
                    return self.lowerer.reject(
                        error.help("name locations and variables only; a query can bound clocks"),
                    );
                }
                Constraint::Deadlock(_, span) => {
                    return self
                        .lowerer
                        .fail(span, "a goal cannot use `deadlock`, which depends on the clocks");
                }
                Constraint::List(_, parts, _) => {
                    let timed =
                        parts.into_iter().find(|part| !matches!(part, Constraint::Test(..)));
                    timed.expect("tests alone are joined into one")
                }
            };
        }
    }

    fn formula(&mut self, expr: &ast::Expr) -> Lowered<Formula> {
        let constraint = self.lowerer.formula(expr, "a query")?;
        let formula = self.compile(constraint);
        formula.clocks().into_iter().try_for_each(|it| self.demand_start(it, expr.span))?;
        Ok(formula)
    }

    /// Refuses to read a clock that starts anywhere, but was started at 0 as the model cannot tell.
    fn demand_start(&mut self, clock: ClockId, span: Span) -> Lowered<()> {
        if !self.network.outset.unread.contains(&clock) {
            return Ok(());
        }
        let name = &self.network.clocks[clock.index()].name;
        let error = self.lowerer.error(span, format!("the model gives `{name}` no first value"));
        self.lowerer.reject(error.help(format!("give one, as in --set {name}=0")))
    }

    fn compile(&mut self, constraint: Constraint) -> Formula {
        match constraint {
            Constraint::Test(Node { kind: Kind::Not(inner), .. }, span) => {
                Formula::Test { expr: self.expression(*inner, span), holds: false }
            }
            Constraint::Test(node, span) => {
                Formula::Test { expr: self.expression(node, span), holds: true }
            }
            Constraint::Clock(mut bound, span) => {
                for clock in std::iter::once(&mut bound.clock).chain(&mut bound.minus) {
                    self.admit(clock, false, span);
                }
                self.admit(&mut bound.limit, true, span);
                bound.more.iter_mut().for_each(|it| self.admit(&mut it.1, true, span));
                let cell = |cell| self.network.variable_range(cell);
                Narrower::new(&self.network.tables, &cell).bound(
                    &mut bound,
                    &[],
                    self.lowerer.frame,
                );
                self.compiler.frame = self.lowerer.frame;
                match self.compiler.difference(&bound) {
                    Some(mut it) => {
                        let slots = self.lowerer.frame;
                        it.plus.id = it.plus.id.with_tree(bound.clock, slots);
                        if let Some(minus) = bound.minus {
                            it.minus.id = it.minus.id.with_tree(minus, slots);
                        }
                        it.limit = it.limit.with_tree(bound.limit, slots);
                        Formula::Difference(it)
                    }
                    None => {
                        let (mut compiled, slots) =
                            (self.compiler.bound(&bound), self.lowerer.frame);
                        compiled.clock.id = compiled.clock.id.with_tree(bound.clock, slots);
                        compiled.limit = compiled.limit.with_tree(bound.limit, slots);
                        for (it, (_, node)) in compiled.more.iter_mut().zip(bound.more) {
                            it.factor = it.factor.clone().with_tree(node, slots);
                        }
                        Formula::Clock(compiled)
                    }
                }
            }
            Constraint::Deadlock(holds, _) => Formula::Deadlock { holds },
            Constraint::List(all, parts, _) => {
                let parts = parts.into_iter().map(|part| self.compile(part)).collect();
                if all { Formula::All(parts) } else { Formula::Any(parts) }
            }
        }
    }

    fn query(&mut self, text: &QueryText, query: &ast::Query) -> Lowered<Query> {
        self.parsed(match query {
            ast::Query::Statistical(_) => self.network.demand_values(),
            _ => self.network.demand_symbolic(),
        })?;
        Ok(match query {
            ast::Query::Statistical(it) => {
                Query::Statistical(self.parsed(self.network.experiment(text, it))?.into())
            }
            ast::Query::Possibly(p) => Query::Possibly(self.formula(p)?),
            ast::Query::Invariantly(p) => Query::Invariantly(self.formula(p)?),
            ast::Query::PotentiallyAlways(p) => Query::PotentiallyAlways(self.formula(p)?),
            ast::Query::Eventually(p) => Query::Eventually(self.formula(p)?),
            ast::Query::LeadsTo(p, q) => Query::LeadsTo(self.formula(p)?, self.formula(q)?),
            ast::Query::Extreme { highest, among, items } => Query::Extreme {
                end: if *highest { End::Sup } else { End::Inf },
                among: among.as_ref().map_or(Ok(Formula::All(Vec::new())), |p| self.formula(p))?,
                items: items.iter().map(|item| self.item(item)).collect::<Lowered<_>>()?,
            },
            ast::Query::Bounds { among, items } => Query::Bounds {
                among: among.as_ref().map_or(Ok(Formula::All(Vec::new())), |p| self.formula(p))?,
                items: items.iter().map(|item| self.item(item)).collect::<Lowered<_>>()?,
            },
        })
    }

    fn item(&mut self, expr: &ast::Expr) -> Lowered<Item> {
        let mut offset = 0;
        let quantity = match self.lowerer.value(expr)? {
            value if value.is_clocks() => {
                let sum = self.lowerer.linear(value, expr.span)?;
                let sum = self.lowerer.in_time(sum, expr.span);
                let clock = match &sum.clocks[..] {
                    [(false, clock)] if sum.more.is_empty() => clock.identifier(),
                    _ => None,
                };
                let added = Node::limit(sum.offsets, expr.span).as_constant();
                let Some((clock, added)) = clock.zip(added) else {
                    let error = self
                        .lowerer
                        .error(expr.span, "this is not one fixed clock, or one plus a constant");
                    return self.lowerer.reject(error.help(
                        "ask about the clock alone, with the variable's value in the condition",
                    ));
                };
                offset = added;
                self.demand_start(ClockId(clock), expr.span)?;
                Quantity::Clock(ClockId(clock))
            }
            value => {
                let is_named = |name: &Arc<str>| {
                    expr.any(&|it| match &it.kind {
                        ast::ExprKind::Name(it) => it == name,
                        ast::ExprKind::Member(_, it) => it.text == *name,
                        _ => false,
                    })
                };
                let mut uncomputed = self.network.tables.uncomputed.iter();
                if let Some((name, why)) = uncomputed.find(|it| is_named(&it.0))
                    && matches!(&value, Value::Object(it) if it.ty.is_real())
                {
                    let note = format!(
                        "so `{name}` is not computed: its rates and updates must be integers"
                    );
                    return self.lowerer.reject(why.clone().note(note));
                }
                let node = self.lowerer.as_integer(value, expr.span)?;
                self.lowerer.pure(&node, expr.span, "a query")?;
                Quantity::Integer(self.expression(node, expr.span))
            }
        };
        Ok(Item { text: self.source.excerpt(expr.span), quantity, offset })
    }
}
