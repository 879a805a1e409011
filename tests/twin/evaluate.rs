//! Expressions, guards and updates in a state with known clock values. `None` is a run-time error.

use std::ops::ControlFlow;

use crate::concrete::{Rules, State};
use crate::net::*;

/// Whose text is evaluated, and the values of `k` and `i`.
#[derive(Clone, Copy, Default)]
pub struct Scope {
    pub process: usize,
    pub k: i64,
    pub i: i64,
}

impl Relation {
    fn holds(self, value: i64, limit: i64) -> bool {
        match self {
            Self::Below => value < limit,
            Self::AtMost => value <= limit,
            Self::Equal => value == limit,
            Self::AtLeast => value >= limit,
            Self::Above => value > limit,
            Self::Differs => value != limit,
        }
    }
}

impl Rules<'_> {
    fn each(&self, scope: Scope) -> impl Iterator<Item = Scope> + use<> {
        self.net.ids.clone().map(move |i| Scope { i, ..scope })
    }

    /// The place of an id among all, from 0.
    pub fn rank(&self, state: &State, id: &Term, scope: Scope) -> Option<usize> {
        let id = self.value(state, id, scope)?;
        self.net.ids.contains(&id).then(|| (id - self.net.ids.start) as usize)
    }

    fn cell(&self, state: &State, variable: &Variable, scope: Scope) -> Option<usize> {
        Some(match variable {
            Variable::Shared(cell) => *cell,
            Variable::Growing => GROWING,
            Variable::Element(id) => ELEMENTS + self.rank(state, id, scope)?,
            Variable::Own => OWN + scope.process,
            Variable::Lent => self.net.processes[scope.process].lent_variable,
        })
    }

    fn clock(&self, state: &State, clock: &Clock, scope: Scope) -> Option<usize> {
        let process = &self.net.processes[scope.process];
        match clock {
            Clock::Shared(index) => {
                let index = self.value(state, index, scope)? - self.net.ids.start;
                usize::try_from(index).ok().filter(|&index| index < self.net.shared)
            }
            Clock::Own => Some(process.own_clock.expect("the template has a clock")),
            Clock::Lent => Some(process.lent_clock),
        }
    }

    fn value(&self, state: &State, term: &Term, scope: Scope) -> Option<i64> {
        Some(match term {
            Term::Constant(value) => *value,
            Term::Variable(variable) => state.variables[self.cell(state, variable, scope)?].into(),
            Term::Select => scope.k,
            Term::Parameter => self.net.processes[scope.process].argument,
            Term::Index => scope.i,
            Term::Table(id) => self.net.table[self.rank(state, id, scope)?],
            Term::Call(body) => self.value(state, body, scope)?,
            Term::Binary(left, operator, right) => {
                let left = self.value(state, left, scope)?;
                let right = || self.value(state, right, scope);
                match operator {
                    Operator::Add => left + right()?,
                    Operator::Subtract => left - right()?,
                    Operator::Multiply => left * right()?,
                    Operator::Divide => left.checked_div(right()?)?,
                    Operator::Remainder => left.checked_rem(right()?)?,
                    Operator::Equal => (left == right()?).into(),
                    Operator::Differ => (left != right()?).into(),
                    Operator::Less => (left < right()?).into(),
                    Operator::And => (left != 0 && right()? != 0).into(),
                    Operator::Or => (left != 0 || right()? != 0).into(),
                }
            }
            Term::Quantified(quantifier, body) => {
                let mut values = self.each(scope).map(|scope| self.value(state, body, scope));
                match quantifier {
                    Quantifier::Sum => values.sum::<Option<i64>>()?,
                    Quantifier::Forall => values.find(|&it| it != Some(1)).unwrap_or(Some(1))?,
                    Quantifier::Exists => values.find(|&it| it != Some(0)).unwrap_or(Some(0))?,
                }
            }
        })
    }

    fn holds(&self, state: &State, guard: &Guard, scope: Scope) -> Option<bool> {
        match guard {
            Guard::Test(test) => Some(self.value(state, test, scope)? != 0),
            Guard::Bound(clock, relation, limit) => {
                let limit = self.value(state, limit, scope)?;
                assert!(limit <= self.net.ceiling, "regions do not tell {guard:?} apart");
                let value = state.clocks[self.clock(state, clock, scope)?];
                Some(relation.holds(value, limit * self.unit))
            }
            Guard::Difference(plus, minus, relation, limit) => {
                let limit = self.value(state, limit, scope)?;
                assert!(self.net.diagonals && limit.abs() <= self.net.ceiling, "{guard:?}");
                let value = |clock| Some(state.clocks[self.clock(state, clock, scope)?]);
                Some(relation.holds(value(plus)? - value(minus)?, limit * self.unit))
            }
            Guard::Imply(test, then) => {
                Some(self.value(state, test, scope)? == 0 || self.holds(state, then, scope)?)
            }
            Guard::Forall(body) => all(self.each(scope).map(|it| self.holds(state, body, it))),
            Guard::Exists(body) => {
                all(self.each(scope).map(|it| Some(!self.holds(state, body, it)?))).map(|it| !it)
            }
            Guard::Not(a) => Some(!self.holds(state, a, scope)?),
            Guard::And(a, b) => Some(self.holds(state, a, scope)? && self.holds(state, b, scope)?),
            Guard::Or(a, b) => Some(self.holds(state, a, scope)? || self.holds(state, b, scope)?),
        }
    }

    /// Whether all the conjuncts hold. One that is false shields those after it.
    pub fn passes(&self, state: &State, guard: &[Guard], scope: Scope) -> Option<bool> {
        all(guard.iter().map(|conjunct| self.holds(state, conjunct, scope)))
    }

    /// Runs updates, and notes which clocks they assign. `Break` is a `return`.
    pub fn run(
        &self,
        state: &mut State,
        assigns: &mut [bool; CLOCKS],
        updates: &[Update],
        scope: Scope,
    ) -> Option<ControlFlow<()>> {
        for update in updates {
            match update {
                Update::Variable(variable, value) => {
                    let cell = self.cell(state, variable, scope)?;
                    let value = self.value(state, value, scope)?;
                    (cell == GROWING || (0..self.net.values).contains(&value)).then_some(())?;
                    state.variables[cell] = value.try_into().ok()?;
                }
                Update::Clock { clock, value, source } => {
                    let clock = self.clock(state, clock, scope)?;
                    let value = self.value(state, value, scope).filter(|&value| value >= 0)?;
                    let base = match source {
                        Some(source) => state.clocks[self.clock(state, source, scope)?],
                        None => 0,
                    };
                    (state.clocks[clock], assigns[clock]) = (base + value * self.unit, true);
                }
                Update::Call(body) => drop(self.run(state, assigns, body, scope)?),
                Update::If(test, then, otherwise) => {
                    let body = if self.value(state, test, scope)? != 0 { then } else { otherwise };
                    if self.run(state, assigns, body, scope)?.is_break() {
                        return Some(ControlFlow::Break(()));
                    }
                }
                Update::Loop(_, body) => {
                    for scope in self.each(scope) {
                        if self.run(state, assigns, body, scope)?.is_break() {
                            return Some(ControlFlow::Break(()));
                        }
                    }
                }
                Update::Return => return Some(ControlFlow::Break(())),
                Update::Assert(test) => (self.value(state, test, scope)? != 0).then_some(())?,
            }
        }
        Some(ControlFlow::Continue(()))
    }

    /// Whether a formula holds, given whether the state is deadlocked.
    pub fn satisfies(&self, state: &State, formula: &Formula, deadlocked: bool) -> bool {
        self.satisfies_for(state, formula, deadlocked, 0)
    }

    fn satisfies_for(&self, state: &State, formula: &Formula, deadlocked: bool, i: i64) -> bool {
        let holds = |formula, i| self.satisfies_for(state, formula, deadlocked, i);
        let process = |who: &Who| match who {
            Who::Process(process) => *process,
            Who::Member => (i - self.net.ids.start) as usize,
        };
        match formula {
            Formula::At(who, at) => usize::from(state.locations[process(who)]) == *at,
            Formula::Holds(who, guard) => {
                let scope = Scope { process: process(who), k: 0, i };
                self.holds(state, guard, scope).expect("formulas have no run-time errors")
            }
            Formula::Deadlock => deadlocked,
            Formula::Not(a) => !holds(a, i),
            Formula::And(a, b) => holds(a, i) && holds(b, i),
            Formula::Or(a, b) => holds(a, i) || holds(b, i),
            Formula::Forall(body) => self.net.ids.clone().all(|i| holds(body, i)),
            Formula::Exists(body) => self.net.ids.clone().any(|i| holds(body, i)),
        }
    }
}

/// A conjunction that stops at the first part that is false or fails.
fn all(mut parts: impl Iterator<Item = Option<bool>>) -> Option<bool> {
    parts.find(|&part| part != Some(true)).unwrap_or(Some(true))
}
