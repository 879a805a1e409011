//! Checks statistical queries against a stochastic network.

use std::sync::Arc;

use super::condition::Translator;
use super::{Condition, Stochastic};
use crate::model::code::{Compiler, Folder, Number};
use crate::model::ir::{Node, Operation, Purpose};
use crate::model::lower::{Constraint, Lowered, Lowerer, View};
use crate::model::{End, Network, QueryText};
use crate::syntax::ast::{Expr, Operator};
use crate::syntax::{self, Diagnostic, Report, Source, Text, experiment as ast};

/// The largest bound on time. Its ticks leave room for any delay that may be added.
const LONGEST: f64 = 1e18;

/// A statistical question about a network.
#[derive(Debug)]
pub struct Experiment {
    pub model: Arc<Stochastic>,
    pub design: Design,
    /// The number of runs, if the question gives one.
    pub runs: Option<u64>,
    /// The options that the file stores.
    pub alpha: Option<f64>,
    pub beta: Option<f64>,
    pub epsilon: Option<f64>,
}

/// What is done with each run, and with all of them.
#[derive(Debug)]
pub enum Design {
    Probability(Event),
    /// Whether the probability is at least the threshold, or else at most.
    Test {
        event: Event,
        at_least: bool,
        threshold: f64,
    },
    /// Whether the first is at least as likely as the second.
    Comparison([Event; 2]),
    /// The mean of each run's extreme.
    Mean {
        horizon: Horizon,
        end: End,
        value: Observable,
    },
    /// With a filter, only the runs that reach it are kept, and at most so many.
    Traces {
        horizon: Horizon,
        items: Vec<Observable>,
        filter: Option<Condition>,
        most: Option<u64>,
    },
    /// The time from where one condition first holds to the goal.
    Arrival {
        from: Option<Condition>,
        goal: Condition,
    },
}

/// Where a run ends.
#[derive(Debug)]
pub struct Horizon {
    pub scale: Scale,
    pub limit: f64,
}

/// What a [`Horizon`] limits.
#[derive(Debug)]
pub enum Scale {
    Time,
    Steps,
    /// A clock, and the condition that it is within the limit.
    Clock(Observable, Condition),
}

/// That a run reaches its target within the horizon, or with `is_avoided`, that it does not.
#[derive(Debug)]
pub struct Event {
    pub horizon: Horizon,
    pub target: Condition,
    pub is_avoided: bool,
}

/// An expression whose value a query reads.
#[derive(Debug)]
pub struct Observable {
    pub text: String,
    pub value: Number,
    /// Whether it reads a clock.
    pub is_timed: bool,
}

/// Lowers and compiles the parts of one text.
struct Checker<'a> {
    lowerer: Lowerer<'a>,
    translator: Translator<'a>,
}

impl Stochastic {
    fn check<T>(
        &self,
        source: &Source,
        work: impl FnOnce(&mut Checker) -> Lowered<T>,
    ) -> Result<T, Diagnostic> {
        syntax::with_deep_stack(|| {
            let Network { tables, source: model, .. } = &self.network;
            let (mut report, mut folder) = (Report::default(), Folder::default());
            let lowerer =
                Lowerer::new(tables, model, source, View::Query, &mut report, &mut folder);
            let (compiler, functions) = (Compiler::new(tables), &tables.functions[..]);
            let mut checker =
                Checker { lowerer, translator: Translator { compiler, functions, source } };
            let result = work(&mut checker);
            checker.translator.compiler.finish(model, source);
            match report.finish() {
                Ok(_) => Ok(result.expect("every failure is reported")),
                Err(mut errors) => Err(errors.remove(0)),
            }
        })
    }

    /// A state formula. Its errors name `origin` as their place.
    fn condition(&self, origin: &str, text: &str) -> Result<Condition, Diagnostic> {
        let source = Source::new(origin, text);
        self.check(&source, |checker| {
            let parsed = syntax::parse_formula(&source, &Text::whole(&source));
            let expr = checker.accept(parsed)?;
            checker.condition(&expr, true)
        })
    }
}

impl Network {
    /// Checks a statistical query.
    pub(in crate::model) fn experiment(
        &self,
        query: &QueryText,
        parsed: &ast::Experiment,
    ) -> Result<Experiment, Diagnostic> {
        let model = self.stochastic()?;
        let (design, runs) = model.check(&query.source, |checker| checker.design(parsed))?;
        let [alpha, beta, epsilon] =
            ["--alpha", "--beta", "--epsilon"].map(|key| self.option(query, key));
        Ok(Experiment { model, design, runs, alpha: alpha?, beta: beta?, epsilon: epsilon? })
    }

    /// The experiment that times so many runs to a goal.
    pub fn arrival(
        &self,
        from: Option<&str>,
        goal: &str,
        runs: u64,
    ) -> Result<Experiment, Diagnostic> {
        let model = self.stochastic()?;
        let from = from.map(|text| model.condition("--from", text)).transpose()?;
        let design = Design::Arrival { from, goal: model.condition("--goal", goal)? };
        Ok(Experiment { model, design, runs: Some(runs), alpha: None, beta: None, epsilon: None })
    }

    /// The value that is stored with the query, or else for all the queries of the model.
    fn option(&self, query: &QueryText, key: &str) -> Result<Option<f64>, Diagnostic> {
        let mut stored = self.sampling.options.iter().chain(&query.options);
        let Some(option) = stored.rfind(|option| option.key == key) else { return Ok(None) };
        Experiment::level(&option.value).map(Some).map_err(|expected| {
            let message = format!("the option {key} is `{}`: {expected}", option.value);
            Diagnostic::error(message).at(&self.source, option.span)
        })
    }
}

impl Experiment {
    /// Reads a value for α, β or ε.
    pub fn level(text: &str) -> Result<f64, &'static str> {
        let level = text.trim().parse().ok().filter(|level| (1e-12..0.5).contains(level));
        level.ok_or("expected a number below 0.5 and of at least 1e-12, such as 0.05")
    }

    /// Reads an exponential rate.
    pub fn rate(text: &str) -> Result<f64, &'static str> {
        let rate = text.trim().parse().ok().filter(|&it| Purpose::ExponentialRate.admits(it));
        rate.ok_or("expected a number from 0 to the limit of 1e10, such as 0.5")
    }
}

impl Checker<'_> {
    fn accept<T>(&mut self, result: Result<T, Diagnostic>) -> Lowered<T> {
        result.or_else(|error| self.lowerer.reject(error))
    }

    /// Demands that a node gives one value for a state, and makes the compiler ready for it.
    fn admit(&mut self, node: &Node, expr: &Expr) -> Lowered<()> {
        self.lowerer.pure(node, expr.span, "a query")?;
        self.translator.compiler.frame = self.lowerer.frame;
        self.accept(self.translator.repeatable(node, expr.span, "a query"))
    }

    fn condition(&mut self, expr: &Expr, holds: bool) -> Lowered<Condition> {
        let Constraint::Test(node, _) = self.lowerer.formula(expr, "a query")? else {
            return self.lowerer.fail(expr.span, "a statistical query cannot use `deadlock`");
        };
        self.compiled(&node, holds, expr)
    }

    fn compiled(&mut self, node: &Node, holds: bool, expr: &Expr) -> Lowered<Condition> {
        self.admit(node, expr)?;
        let condition = self.translator.condition(node, holds, expr.span);
        self.accept(condition)
    }

    fn observable(&mut self, expr: &Expr) -> Lowered<Observable> {
        let node = self.lowerer.double(expr)?;
        self.admit(&node, expr)?;
        let is_timed = self.translator.footprint(&node).reads_clocks;
        let node = Node::real(Operation::Demand(Purpose::Finite), vec![node], expr.span);
        let value = self.translator.compiler.number(&node, false);
        Ok(Observable { text: self.translator.source.excerpt(expr.span), value, is_timed })
    }

    /// A constant that passes the test, which `demand` puts into words.
    fn constant(&mut self, expr: &Expr, test: fn(f64) -> bool, demand: &str) -> Lowered<f64> {
        let value = self.lowerer.value(expr)?;
        match self.lowerer.constant_double(value, expr.span)? {
            value if test(value) => Ok(value),
            value => self.lowerer.fail(expr.span, format!("{demand}, and this is {value}")),
        }
    }

    fn count(&mut self, expr: Option<&Expr>) -> Lowered<Option<u64>> {
        let test = |it: f64| (1.0..=LONGEST).contains(&it) && it.fract() == 0.0;
        let demand = "a number of runs must be whole, and at least 1";
        expr.map(|expr| Ok(self.constant(expr, test, demand)? as u64)).transpose()
    }

    fn horizon(&mut self, horizon: &ast::Horizon) -> Lowered<Horizon> {
        let (test, demand): (fn(f64) -> bool, _) = match horizon.scale {
            ast::Scale::Time => {
                (|it| (0.0..=LONGEST).contains(&it), "a bound on time must be from 0 to 1e18")
            }
            ast::Scale::Steps => (
                |it| (0.0..=LONGEST).contains(&it) && it.fract() == 0.0,
                "a bound on steps must be whole, and from 0 to 1e18",
            ),
            ast::Scale::Clock(_) => (f64::is_finite, "a bound on a clock must be finite"),
        };
        let limit = self.constant(&horizon.limit, test, demand)?;
        let scale = match &horizon.scale {
            ast::Scale::Time => Scale::Time,
            ast::Scale::Steps => Scale::Steps,
            ast::Scale::Clock(expr) => {
                let clock = self.lowerer.double(expr)?;
                if !matches!(clock.as_real(), Some((Operation::Clock, _))) {
                    return self
                        .lowerer
                        .blame(expr.span, "is not a clock, so it cannot bound a run");
                }
                let operands = vec![clock, Node::literal(limit)];
                let within = Node::real(Operation::Binary(Operator::AtMost), operands, expr.span);
                Scale::Clock(self.observable(expr)?, self.compiled(&within, true, expr)?)
            }
        };
        Ok(Horizon { scale, limit })
    }

    fn event(&mut self, event: &ast::Event) -> Lowered<Event> {
        let horizon = self.horizon(&event.horizon)?;
        let target = self.condition(&event.formula, !event.always)?;
        Ok(Event { horizon, target, is_avoided: event.always })
    }

    /// The design and the number of runs. A test takes as many as it needs.
    fn design(&mut self, experiment: &ast::Experiment) -> Lowered<(Design, Option<u64>)> {
        let (design, runs) = match experiment {
            ast::Experiment::Probability(event) => {
                (Design::Probability(self.event(event)?), &event.horizon.runs)
            }
            ast::Experiment::Test { event, at_least, threshold } => {
                let (test, demand) =
                    (|it| (0.0..=1.0).contains(&it), "a probability is from 0 to 1");
                let (event, threshold) =
                    (self.event(event)?, self.constant(threshold, test, demand)?);
                (Design::Test { event, at_least: *at_least, threshold }, &None)
            }
            ast::Experiment::Comparison([first, second]) => {
                (Design::Comparison([self.event(first)?, self.event(second)?]), &None)
            }
            ast::Experiment::Mean { horizon: written, highest, value } => {
                let (horizon, value) = (self.horizon(written)?, self.observable(value)?);
                let end = if *highest { End::Sup } else { End::Inf };
                (Design::Mean { horizon, end, value }, &written.runs)
            }
            ast::Experiment::Traces { horizon: written, items, filter, most } => {
                let horizon = self.horizon(written)?;
                let items = items.iter().map(|it| self.observable(it)).collect::<Lowered<_>>()?;
                let filter = filter.as_ref().map(|it| self.condition(it, true)).transpose()?;
                let most = self.count(most.as_ref())?;
                (Design::Traces { horizon, items, filter, most }, &written.runs)
            }
        };
        Ok((design, self.count(runs.as_ref())?))
    }
}
