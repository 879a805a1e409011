//! Expressions that the user watches, and formulas that stop a simulation.

use super::moment::objecting;
use crate::model::{
    ClockId, Difference, Expr, Formula, Machine, Network, Quantity, Query, QueryText,
};
use crate::semantics::{Simulator, Time, TimedStep};
use crate::session::Outcome;
use crate::syntax::Diagnostic;

/// An expression whose value is shown.
pub struct Watch {
    pub text: String,
    watched: Watched,
}

enum Watched {
    Integer(Expr),
    Clock(ClockId),
    /// It bounds a clock or speaks of `deadlock`.
    Formula(Formula),
}

/// A formula that stops a simulation where it becomes true.
pub struct Breakpoint {
    pub text: String,
    formula: Formula,
}

/// The watches and the breakpoints.
#[derive(Default)]
pub struct Probes {
    pub watches: Vec<Watch>,
    pub breakpoints: Vec<Breakpoint>,
}

/// Where in a step a breakpoint becomes true.
pub struct Hit<'a> {
    pub text: &'a str,
    /// The part of the delay after which it does, unless it is the edges that make it true.
    pub during: Option<Time>,
}

fn integer(expr: &Expr, cells: &[i32]) -> Outcome<i32> {
    let value = Machine::default().value(expr, cells, &[]);
    value.map_err(|fault| Diagnostic::error(fault.message().to_string()))
}

/// By how much a difference of clocks is above its limit.
fn excess(difference: &Difference, state: &Simulator) -> Outcome<Time> {
    let value = |expr| integer(expr, state.cells());
    let (plus, minus) =
        (value(&difference.plus.id)? as usize, value(&difference.minus.id)? as usize);
    Ok(state.clocks()[plus] - state.clocks()[minus] - i128::from(value(&difference.limit)?))
}

fn holds(formula: &Formula, network: &Network, state: &Simulator) -> Outcome<bool> {
    let settled_by = |parts: &[Formula], value: bool| {
        let mut results = parts.iter().map(|part| holds(part, network, state));
        results.find(|it| it.as_ref().ok() != Some(&!value)).unwrap_or(Ok(!value))
    };
    match formula {
        Formula::Test { expr, holds } => Ok((integer(expr, state.cells())? != 0) == *holds),
        Formula::Clock(bound) => {
            let value = state.clocks()[integer(&bound.clock.id, state.cells())? as usize];
            let limit = Time::from(i128::from(integer(&bound.limit, state.cells())?));
            Ok(bound.relation.admits(value.cmp(&limit)))
        }
        Formula::Difference(it) => Ok(it.relation.admits(excess(it, state)?.cmp(&Time::default()))),
        Formula::Deadlock { holds } => {
            Ok(state.offers(network).map_err(objecting(network))?.is_empty() == *holds)
        }
        Formula::All(parts) => settled_by(parts, false),
        Formula::Any(parts) => settled_by(parts, true),
    }
}

/// Adds the delays after which some clock bound of the formula can change its truth.
fn turning_points(formula: &Formula, state: &Simulator, delays: &mut Vec<Time>) {
    match formula {
        Formula::Clock(bound) => {
            let [clock, limit] =
                [&bound.clock.id, &bound.limit].map(|it| integer(it, state.cells()));
            if let (Ok(clock), Ok(limit)) = (clock, limit) {
                delays.push(Time::from(i128::from(limit)) - state.clocks()[clock as usize]);
            }
        }
        // It moves only while one of its clocks is stopped.
        Formula::Difference(it) => {
            delays.extend(excess(it, state).into_iter().flat_map(|it| [it, -it]))
        }
        Formula::All(parts) | Formula::Any(parts) => {
            parts.iter().for_each(|part| turning_points(part, state, delays));
        }
        Formula::Test { .. } | Formula::Deadlock { .. } => {}
    }
}

impl Watch {
    fn new(network: &Network, text: &str) -> Outcome<Self> {
        let as_item = network.query(&QueryText::new(":watch", &format!("sup: ({text})")));
        let quantity = match as_item {
            Ok(Query::Extreme { mut items, .. }) if items.len() == 1 => {
                items.pop().filter(|it| it.offset == 0)
            }
            _ => None,
        };
        let watched = match quantity.map(|item| item.quantity) {
            Some(Quantity::Integer(expr)) => Watched::Integer(expr),
            Some(Quantity::Clock(clock)) => Watched::Clock(clock),
            None => Watched::Formula(network.formula(":watch", text)?),
        };
        Ok(Self { text: text.into(), watched })
    }

    /// Its value in a discrete state, unless it needs the clocks.
    pub fn value_in(&self, cells: &[i32]) -> Option<String> {
        let Watched::Integer(expr) = &self.watched else { return None };
        Some(integer(expr, cells).map_or_else(|_| "an error".into(), |value| value.to_string()))
    }

    /// Its value in a concrete state.
    pub fn value(&self, network: &Network, state: &Simulator) -> String {
        match &self.watched {
            Watched::Integer(_) => self.value_in(state.cells()).unwrap_or_default(),
            Watched::Clock(clock) => state.clocks()[clock.index()].to_string(),
            Watched::Formula(formula) => holds(formula, network, state)
                .map_or_else(|_| "an error".into(), |holds| holds.to_string()),
        }
    }
}

impl Breakpoint {
    fn new(network: &Network, text: &str) -> Outcome<Self> {
        Ok(Self { text: text.into(), formula: network.formula(":break", text)? })
    }

    /// The first point of a step that is allowed at which the formula turns from false to true.
    fn hit(
        &self,
        network: &Network,
        from: &Simulator,
        step: &TimedStep,
    ) -> Outcome<Option<Hit<'_>>> {
        let mut ends = vec![Time::default(), step.delay];
        turning_points(&self.formula, from, &mut ends);
        ends.retain(|delay| (Time::default()..=step.delay).contains(delay));
        ends.sort();
        ends.dedup();
        // Between two ends the truth is constant, so one delay stands for all of them.
        let samples = ends.windows(2).flat_map(|pair| [(pair[0] + pair[1]) / 2, pair[1]]);
        let mut held = holds(&self.formula, network, from)?;
        for delay in samples.map(Some).chain([None]) {
            let mut state = from.clone();
            let moved = delay.map_or_else(|| state.take(network, step), |_| Ok(()));
            moved
                .and_then(|()| state.wait(network, delay.unwrap_or_default()))
                .map_err(objecting(network))?;
            let holds = holds(&self.formula, network, &state)?;
            if holds && !held {
                return Ok(Some(Hit { text: &self.text, during: delay }));
            }
            held = holds;
        }
        Ok(None)
    }
}

impl Probes {
    /// Adds a watch, or removes it if it is there. Returns whether it is there now.
    pub(in crate::session) fn watch(&mut self, network: &Network, text: &str) -> Outcome<bool> {
        let known = self.watches.iter().position(|it| it.text == text);
        match known {
            Some(index) => _ = self.watches.remove(index),
            None => self.watches.push(Watch::new(network, text)?),
        }
        Ok(known.is_none())
    }

    /// The same for a breakpoint.
    pub(in crate::session) fn break_at(&mut self, network: &Network, text: &str) -> Outcome<bool> {
        let known = self.breakpoints.iter().position(|it| it.text == text);
        match known {
            Some(index) => _ = self.breakpoints.remove(index),
            None => self.breakpoints.push(Breakpoint::new(network, text)?),
        }
        Ok(known.is_none())
    }

    /// Those that another version of the model still understands.
    pub(in crate::session) fn for_model(&self, network: &Network) -> Self {
        let watches = self.watches.iter().filter_map(|it| Watch::new(network, &it.text).ok());
        let breakpoints =
            self.breakpoints.iter().filter_map(|it| Breakpoint::new(network, &it.text).ok());
        Self { watches: watches.collect(), breakpoints: breakpoints.collect() }
    }

    /// The breakpoint that a step meets first.
    pub(super) fn first_hit(
        &self,
        network: &Network,
        from: &Simulator,
        step: &TimedStep,
    ) -> Outcome<Option<Hit<'_>>> {
        let hits = self.breakpoints.iter().map(|it| it.hit(network, from, step));
        let hits = hits.collect::<Outcome<Vec<_>>>()?.into_iter().flatten();
        Ok(hits.min_by_key(|hit| (hit.during.is_none(), hit.during)))
    }
}
