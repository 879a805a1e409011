//! Builds terms in their normal form. Every rule here keeps a term's value.

use std::collections::BTreeMap;

use super::term::{FALSE, Head, Id, TRUE, Term, Terms};
use crate::model::interval::{Interval, apply};
use crate::syntax::ast::Operator;

/// A constant, and the factor of each term that is added to it.
type Linear = (i32, BTreeMap<Id, i32>);

impl Terms {
    /// Whether it is a truth value. A choice between the ids 0 and 1 is not one.
    fn is_test(&self, id: Id) -> bool {
        Interval::BOOL.covers(self.range(id))
            && !matches!(self[id], Term::Switch(_) | Term::Sum(..))
    }

    /// 1 for any value but 0.
    pub fn truth(&mut self, id: Id) -> Id {
        if self.is_test(id) {
            return id;
        }
        let is_zero = self.equal(id, FALSE);
        self.not(is_zero)
    }

    pub fn not(&mut self, test: Id) -> Id {
        match &self[test] {
            Term::Constant(value) => self.constant((*value == 0).into()),
            Term::Ordered(Head::Not, inner) => inner[0],
            _ => self.store(Term::Ordered(Head::Not, vec![test]), Interval::BOOL),
        }
    }

    pub fn all(&mut self, tests: impl IntoIterator<Item = Id>) -> Id {
        let mut parts = Vec::new();
        for test in tests.into_iter().filter(|&test| test != TRUE) {
            match &self[test] {
                Term::Unordered(Head::All, inner) => parts.extend(inner),
                _ => parts.push(test),
            }
        }
        self.spend(parts.len());
        parts.sort_unstable();
        parts.dedup();
        let denied = |part: Id| match &self[part] {
            Term::Ordered(Head::Not, inner) => Some(inner[0]),
            _ => None,
        };
        let mut values = BTreeMap::new();
        for &part in &parts {
            let clashes = match self[part] {
                Term::Is(cell, value) => values.insert(cell, value).is_some(),
                _ => denied(part).is_some_and(|it| parts.binary_search(&it).is_ok()),
            };
            if clashes || part == FALSE {
                return FALSE;
            }
        }
        // A cell that has one value has no other.
        let is_implied =
            |it: Id| matches!(self[it], Term::Is(cell, _) if values.contains_key(&cell));
        parts.retain(|&part| !denied(part).is_some_and(is_implied));
        match parts[..] {
            [] => TRUE,
            [only] => only,
            _ => self.store(Term::Unordered(Head::All, parts), Interval::BOOL),
        }
    }

    pub fn any(&mut self, tests: impl IntoIterator<Item = Id>) -> Id {
        let denials: Vec<_> = tests.into_iter().map(|test| self.not(test)).collect();
        let none = self.all(denials);
        self.not(none)
    }

    fn linear(&self, id: Id) -> Linear {
        match &self[id] {
            Term::Constant(value) => (*value, BTreeMap::new()),
            Term::Sum(constant, parts) => (*constant, parts.iter().copied().collect()),
            _ => (0, [(id, 1)].into()),
        }
    }

    /// The sum of the terms, each times its factor.
    pub fn sum(&mut self, terms: impl IntoIterator<Item = (Id, i32)>) -> Id {
        let (mut constant, mut parts) = Linear::default();
        for (term, factor) in terms {
            let (own, inner) = self.linear(term);
            constant = constant.wrapping_add(own.wrapping_mul(factor));
            for (part, times) in inner {
                let total = parts.entry(part).or_default();
                *total = total.wrapping_add(times.wrapping_mul(factor));
            }
        }
        self.of_linear((constant, parts))
    }

    fn of_linear(&mut self, (constant, parts): Linear) -> Id {
        let parts: Vec<_> = parts.into_iter().filter(|part| part.1 != 0).collect();
        match (constant, &parts[..]) {
            (_, []) => self.constant(constant),
            (0, &[(only, 1)]) => only,
            _ => {
                let range = parts.iter().fold(Interval::point(constant), |sum, &(part, factor)| {
                    let scaled =
                        self.range(part).apply(Operator::Multiply, Interval::point(factor));
                    sum.apply(Operator::Add, scaled)
                });
                self.store(Term::Sum(constant, parts), range)
            }
        }
    }

    /// The values that a term has, each with its condition, if its form shows them.
    pub fn cases(&mut self, id: Id) -> Option<Vec<(Id, i32)>> {
        match self[id].clone() {
            Term::Constant(value) => Some(vec![(TRUE, value)]),
            Term::Switch(arms) => {
                self.spend(arms.len());
                arms.iter().map(|&(test, value)| Some((test, self.as_constant(value)?))).collect()
            }
            Term::Sum(constant, parts) if parts.len() == 1 => {
                let scale = |value: i32| value.wrapping_mul(parts[0].1).wrapping_add(constant);
                Some(self.cases(parts[0].0)?.iter().map(|it| (it.0, scale(it.1))).collect())
            }
            _ if self.is_test(id) => Some(vec![(id, 1), (self.not(id), 0)]),
            _ => None,
        }
    }

    /// The value whose condition holds. Exactly one must.
    pub fn switch(&mut self, arms: impl IntoIterator<Item = (Id, Id)>) -> Id {
        let mut tests = BTreeMap::<Id, Vec<Id>>::new();
        for (outer, value) in arms {
            let inner = match (self[value].clone(), self.cases(value)) {
                (Term::Switch(inner), _) => inner,
                (Term::Sum(..), Some(cases)) => {
                    cases.into_iter().map(|(test, value)| (test, self.constant(value))).collect()
                }
                _ => vec![(TRUE, value)],
            };
            for (test, value) in inner {
                let test = self.all([outer, test]);
                if test != FALSE {
                    tests.entry(value).or_default().push(test);
                }
            }
            if self.work_left < 0 {
                break;
            }
        }
        let range = tests.keys().map(|&value| self.range(value)).reduce(Interval::hull);
        let arms: Vec<_> =
            tests.into_iter().map(|(value, tests)| (self.any(tests), value)).collect();
        match (&arms[..], range) {
            (&[(_, only)], _) => only,
            (_, Some(range)) => self.store(Term::Switch(arms), range),
            (_, None) => FALSE,
        }
    }

    /// `test ? a : b`. What the two have in common is taken out, so that a loop which counts or
    /// adds under a condition gives a sum.
    pub fn choose(&mut self, test: Id, a: Id, b: Id) -> Id {
        if a == b || test == TRUE {
            return a;
        } else if test == FALSE {
            return b;
        }
        let otherwise = self.not(test);
        if self.is_test(a) && self.is_test(b) {
            return match (a, b) {
                (TRUE, _) => self.any([test, b]),
                (_, TRUE) => self.any([otherwise, a]),
                _ => {
                    let ways = [self.all([test, a]), self.all([otherwise, b])];
                    self.any(ways)
                }
            };
        } else if let Some(operator) = self.extreme(test, a, b).or(self.extreme(otherwise, b, a)) {
            return self.operate(operator, a, b);
        }
        let ((first, left), (second, mut shared)) = (self.linear(a), self.linear(b));
        shared.retain(|part, factor| left.get(part) == Some(factor));
        let rest = self.of_linear((0, shared.clone()));
        let [a, b] = [a, b].map(|it| self.sum([(it, 1), (rest, -1)]));
        if let Some((a, b)) = self.as_constant(a).zip(self.as_constant(b)) {
            return self.sum([(rest, 1), (TRUE, b), (test, a.wrapping_sub(b))]);
        }
        let constant = if first == second { first } else { 0 };
        let [a, b] = [a, b].map(|it| self.sum([(it, 1), (TRUE, constant.wrapping_neg())]));
        let differing = self.switch([(test, a), (otherwise, b)]);
        self.sum([(rest, 1), (TRUE, constant), (differing, 1)])
    }

    /// The operator that `test ? a : b` is, if it picks the smaller or the larger.
    fn extreme(&self, test: Id, a: Id, b: Id) -> Option<Operator> {
        match &self[test] {
            Term::Ordered(Head::Less, sides) if *sides == [a, b] => Some(Operator::Minimum),
            Term::Ordered(Head::Less, sides) if *sides == [b, a] => Some(Operator::Maximum),
            _ => None,
        }
    }

    pub fn equal(&mut self, a: Id, b: Id) -> Id {
        if a == b {
            return TRUE;
        } else if self.range(a).meet(self.range(b)).is_none() {
            return FALSE;
        }
        let (a, b) = if self.as_constant(a).is_some() { (b, a) } else { (a, b) };
        match (&self[a], self.as_constant(b)) {
            (&Term::Cell(cell), Some(value)) => self.store(Term::Is(cell, value), Interval::BOOL),
            (Term::Switch(arms), Some(_)) => {
                let arms = arms.clone();
                self.spend(arms.len());
                let mut ways = Vec::new();
                for (test, value) in arms {
                    let equal = self.equal(value, b);
                    ways.extend((equal != FALSE).then(|| self.all([test, equal])));
                }
                self.any(ways)
            }
            _ => {
                let Some((left, right)) = self.cases(a).zip(self.cases(b)) else {
                    return self.store(Term::Unordered(Head::Equal, vec![a, b]), Interval::BOOL);
                };
                let mut tests = BTreeMap::<i32, Vec<Id>>::new();
                right
                    .into_iter()
                    .for_each(|(test, value)| tests.entry(value).or_default().push(test));
                let mut ways = Vec::new();
                for (test, value) in left {
                    let others = tests.get(&value).into_iter().flatten();
                    ways.extend(others.map(|&other| self.all([test, other])));
                }
                self.any(ways)
            }
        }
    }

    pub fn less(&mut self, a: Id, b: Id) -> Id {
        let (left, right) = (self.range(a), self.range(b));
        if left.high < right.low || left.low >= right.high {
            return self.constant((left.high < right.low).into());
        }
        match self.tabulate(Operator::Less, a, b) {
            Some(cases) => self.any(cases.into_iter().filter(|it| it.1 == 1).map(|it| it.0)),
            None => self.store(Term::Ordered(Head::Less, vec![a, b]), Interval::BOOL),
        }
    }

    /// Whether a value is not in a range.
    pub fn outside(&mut self, id: Id, range: Interval) -> Id {
        let [low, high] = [range.low, range.high].map(|end| self.constant(end));
        let ways = [self.less(id, low), self.less(high, id)];
        self.any(ways)
    }

    /// The result in each case, if one side is a constant and the other has cases.
    fn tabulate(&mut self, operator: Operator, a: Id, b: Id) -> Option<Vec<(Id, i32)>> {
        self.as_constant(a).or(self.as_constant(b))?;
        let (left, right) = self.cases(a).zip(self.cases(b))?;
        let pairs = left.iter().flat_map(|a| right.iter().map(move |b| (a, b)));
        let defined =
            pairs.filter_map(|(a, b)| Some(([a.0, b.0], apply(operator, a.1, b.1).ok()?)));
        Some(defined.map(|(tests, value)| (self.all(tests), value)).collect())
    }

    /// Applies an operator that does not short-circuit. Where it has no value, any will do.
    pub fn operate(&mut self, operator: Operator, a: Id, b: Id) -> Id {
        use Operator::*;
        match (operator, self.as_constant(a), self.as_constant(b)) {
            (_, Some(a), Some(b)) => self.constant(apply(operator, a, b).unwrap_or(0)),
            (Add, ..) => self.sum([(a, 1), (b, 1)]),
            (Subtract, ..) => self.sum([(a, 1), (b, -1)]),
            (Multiply, Some(factor), _) => self.sum([(b, factor)]),
            (Multiply, _, Some(factor)) => self.sum([(a, factor)]),
            (Equal, ..) => self.equal(a, b),
            (Less, ..) => self.less(a, b),
            (Greater, ..) => self.less(b, a),
            (Unequal | AtLeast | AtMost, ..) => {
                let test = if operator == Unequal { Equal } else { Less };
                let (a, b) = if operator == AtMost { (b, a) } else { (a, b) };
                let opposite = self.operate(test, a, b);
                self.not(opposite)
            }
            (BitAnd, ..) if self.is_test(a) && self.is_test(b) => self.all([a, b]),
            (BitOr, ..) if self.is_test(a) && self.is_test(b) => self.any([a, b]),
            (Multiply | Minimum | Maximum | BitAnd | BitOr | BitXor, ..) => {
                let head = Head::Operator(operator as u8);
                let parts = [a, b].into_iter().flat_map(|it| match &self[it] {
                    Term::Unordered(own, parts) if *own == head => parts.clone(),
                    _ => vec![it],
                });
                let range = self.range(a).apply(operator, self.range(b));
                self.store(Term::Unordered(head, parts.collect()), range)
            }
            _ => match self.tabulate(operator, a, b) {
                Some(cases) => {
                    let arms: Vec<_> = cases.iter().map(|it| (it.0, self.constant(it.1))).collect();
                    self.switch(arms)
                }
                None => {
                    let range = self.range(a).apply(operator, self.range(b));
                    self.store(Term::Ordered(Head::Operator(operator as u8), vec![a, b]), range)
                }
            },
        }
    }
}
