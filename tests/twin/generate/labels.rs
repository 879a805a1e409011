//! Random expressions, guards and updates.

use super::{Random, Style};
use crate::net::Operator::*;
use crate::net::Term::Constant;
use crate::net::*;

/// What the text at one place may use.
#[derive(Clone, Copy)]
pub struct Site<'a> {
    /// The network so far, for its sizes.
    pub net: &'a Net,
    pub style: Style,
    pub own_clock: bool,
    /// Whether `p`, `r` and `z`, `k` and `i` are in scope.
    pub parameter: bool,
    pub references: bool,
    pub select: bool,
    pub index: bool,
    /// Whether the text may have a run-time error.
    pub risky: bool,
}

impl Site<'_> {
    fn is_uppaal(self) -> bool {
        self.net.dialect != Dialect::TChecker
    }

    pub fn inside_loop(self) -> Self {
        Self { index: true, ..self }
    }

    fn variable(self, random: &mut Random) -> Variable {
        match random.weigh(&[5, 2, 2, 2, 2 * usize::from(self.references)]) {
            cell @ (0 | 1) => Variable::Shared(cell),
            2 => Variable::Element(self.id(random).into()),
            3 => Variable::Own,
            _ => Variable::Lent,
        }
    }

    /// A term that is no literal, and the most that it can be. It is not negative.
    fn varying(self, random: &mut Random) -> (Term, i64) {
        let (last, top) = (self.net.ids.end - 1, self.net.values - 1);
        let rich = usize::from(self.is_uppaal());
        let scoped = [(self.parameter, 4), (self.select, 10), (self.index, 20)];
        let [parameter, select, index] = scoped.map(|(on, weight)| usize::from(on) * weight);
        let calls = rich * usize::from(self.parameter) * self.style.functions / 10;
        match random.weigh(&[8, parameter, select, index, 3, rich, rich, calls]) {
            0 => (Term::Variable(self.variable(random)), top),
            1 => (Term::Parameter, last),
            2 => (Term::Select, last),
            3 => (Term::Index, last),
            4 => {
                let (term, most) = self.varying(random);
                (term.with(Add, Constant(1)), most + 1)
            }
            5 => (Term::Table(self.id(random).into()), self.net.ceiling),
            6 => {
                let (term, most) = self.inside_loop().varying(random);
                (Term::Quantified(Quantifier::Sum, term.into()), most * self.net.ids.end)
            }
            _ => {
                let (term, most) = self.varying(random);
                (Term::Call(term.into()), most)
            }
        }
    }

    /// A varying term up to `top`. Where that is `checked` at run time, it may be a slip.
    fn up_to(self, random: &mut Random, top: i64, checked: bool) -> Term {
        let (term, most) = self.varying(random);
        // An index that is wrong whatever the state is an error when the model is loaded.
        let variable = |random: &mut Random| Term::Variable(self.variable(random));
        match (self.risky && random.chance(25)).then(|| random.below(3)) {
            Some(0) if checked => variable(random).with(Add, Constant(random.within(0..=1))),
            Some(1) if checked => Constant(top).with(Subtract, variable(random)),
            Some(_) => Constant(top)
                .with(Divide, Constant(self.net.values - 1).with(Subtract, variable(random))),
            None if most <= top => term,
            None => term.with(Remainder, Constant(top + 1)),
        }
    }

    /// Mostly the literal, and otherwise a term up to `top`.
    fn mostly(self, random: &mut Random, literal: i64, top: i64, checked: bool) -> Term {
        let percent = self.style.varying + if self.index || self.select { 35 } else { 0 };
        if random.chance(percent) { self.up_to(random, top, checked) } else { Constant(literal) }
    }

    /// One of the first `count` ids.
    fn index_below(self, random: &mut Random, count: i64) -> Term {
        let (literal, first) = (random.within(0..=count - 1), self.net.ids.start);
        match self.mostly(random, literal, count - 1, true) {
            _ if self.index && first + count == self.net.ids.end && random.chance(50) => {
                Term::Index
            }
            index if first == 0 => index,
            index => index.with(Add, Constant(first)),
        }
    }

    pub fn id(self, random: &mut Random) -> Term {
        self.index_below(random, self.net.ids.end - self.net.ids.start)
    }

    pub fn condition(self, random: &mut Random) -> Term {
        let rich = usize::from(self.is_uppaal());
        let operator = random.pick(&[Equal, Equal, Differ, Differ, Less]);
        match random.weigh(&[10, 3, self.style.growing / 10, 2 * rich, 2 * rich]) {
            0 => {
                let (top, variable) = (self.net.values - 1, Term::Variable(self.variable(random)));
                let literal = random.within(0..=top);
                variable.with(operator, self.mostly(random, literal, top, false))
            }
            1 => self.varying(random).0.with(operator, Constant(random.within(0..=1))),
            2 => {
                let literal = Constant(random.within(0..=self.net.ceiling));
                Term::Variable(Variable::Growing).with(operator, literal)
            }
            3 => self.condition(random).with(random.pick(&[And, Or]), self.condition(random)),
            _ => {
                // Whether a quantifier stops early is not laid down, so its body must not fail.
                let body = Self { risky: false, ..self.inside_loop() }.condition(random);
                Term::Quantified(
                    random.pick(&[Quantifier::Forall, Quantifier::Exists]),
                    body.into(),
                )
            }
        }
    }

    pub fn clock(self, random: &mut Random) -> Clock {
        let shared = self.net.shared;
        let lent = usize::from(self.references && shared > 0);
        match random.weigh(&[2 * shared, 4 * usize::from(self.own_clock), lent]) {
            0 => Clock::Shared(self.index_below(random, shared as i64)),
            1 => Clock::Own,
            _ => Clock::Lent,
        }
    }

    /// What a clock is compared with: as a rule `least` or more.
    pub fn limit(self, random: &mut Random, least: i64) -> Term {
        let ceiling = self.net.ceiling;
        if random.chance(self.style.growing) {
            // `g` stays below the ceiling.
            return Term::Variable(Variable::Growing).with(Add, Constant(random.within(least..=1)));
        }
        let literal = random.within(least..=ceiling);
        let plain = Self { select: self.select && random.chance(30), ..self };
        plain.mostly(random, literal, ceiling, false)
    }

    pub fn relation(random: &mut Random) -> Relation {
        use Relation::{Above, AtLeast, AtMost, Below};
        random.pick(&[AtMost, AtLeast, AtLeast, Relation::Equal, Below, Above])
    }

    /// Compares a clock, or the difference of two, with a limit.
    pub fn comparison(self, random: &mut Random, relation: Relation, least: i64) -> Guard {
        let (clock, limit) = (self.clock(random), self.limit(random, least));
        if !(self.net.diagonals && random.chance(if least == 0 { 50 } else { 15 })) {
            return Guard::Bound(clock, relation, limit);
        }
        let limit =
            if least == 0 && random.chance(25) { Constant(0).with(Subtract, limit) } else { limit };
        let mut others = std::iter::repeat_with(|| self.clock(random)).take(4);
        let other = others.find(|other| format!("{other:?}") != format!("{clock:?}"));
        Guard::Difference(clock.clone(), other.unwrap_or(clock), relation, limit)
    }

    /// A clock bound, at times under a condition or a quantifier.
    pub fn bound(self, random: &mut Random, relation: Relation, least: i64) -> Guard {
        let rich = usize::from(self.is_uppaal());
        let safe = Self { risky: false, ..self };
        match random.weigh(&[25, 2 * rich, rich * usize::from(!self.index)]) {
            0 => self.comparison(random, relation, least),
            1 => Guard::Imply(self.condition(random), self.bound(random, relation, least).into()),
            _ => Guard::Forall(safe.inside_loop().bound(random, relation, least).into()),
        }
    }

    /// Bounds and tests under any connectives, up to `depth` deep.
    fn mixture(self, random: &mut Random, depth: usize) -> Guard {
        let part = |site: Self, random: &mut Random| Box::new(site.mixture(random, depth - 1));
        let weights =
            [[10, 2, 2, 0, 0, 0, 0, 0], [10, 2, 2, 2, 3, 3, 1, 1], [0, 2, 0, 3, 1, 8, 1, 1]];
        match random.weigh(&weights[depth]) {
            0 => {
                let relation = Self::relation(random);
                self.comparison(random, relation, 0)
            }
            1 => self.comparison(random, Relation::Differs, 0),
            2 => Guard::Test(self.condition(random)),
            3 => Guard::Not(part(self, random)),
            4 => Guard::And(part(self, random), part(self, random)),
            5 => Guard::Or(part(self, random), part(self, random)),
            6 => Guard::Exists(part(self.inside_loop(), random)),
            _ => Guard::Forall(part(self.inside_loop(), random)),
        }
    }

    /// The conjuncts of a guard, which bounds clocks only if it is `timed`.
    pub fn guard(self, random: &mut Random, timed: bool) -> Vec<Guard> {
        let mut guard = Vec::new();
        for _ in 0..if timed { random.weigh(&[3, 5, 1]) } else { 0 } {
            let is_convex = !(self.is_uppaal() && random.chance(self.style.disjunctions));
            let relation = Self::relation(random);
            let safe = Self { risky: false, ..self };
            guard.push(if is_convex {
                self.bound(random, relation, 0)
            } else {
                safe.mixture(random, 2)
            });
        }
        if random.chance(18) {
            guard.insert(random.below(guard.len() + 1), Guard::Test(self.condition(random)));
        }
        guard
    }

    /// An update of an edge, or a statement `depth` blocks deep in a function.
    pub fn update(self, random: &mut Random, depth: usize) -> Update {
        let (rich, style) = (self.is_uppaal(), self.style);
        let block = |site: Self, random: &mut Random, least: usize| -> Vec<Update> {
            (0..least + random.below(2)).map(|_| site.update(random, depth + 1)).collect()
        };
        let nests = if depth < 3 { style.functions } else { 0 };
        let weights = [
            60,
            20,
            style.growing,
            if rich { nests / (1 + 3 * depth) } else { 0 },
            if !rich || depth > 0 { nests } else { 0 },
            if rich && depth > 0 { nests } else { 0 },
            if rich && depth > 1 { 10 } else { 0 },
            if rich && depth > 0 && self.risky { 15 } else { 0 },
        ];
        match random.weigh(&weights) {
            0 => {
                let literal = random.pick(&[0, 0, 0, 0, 0, 1, 2]);
                let value = match random.chance(style.growing / 6) {
                    true => Term::Variable(Variable::Growing),
                    false => Self { select: false, index: false, ..self }
                        .mostly(random, literal, 2, true),
                };
                let source =
                    (!rich && !self.net.diagonals && random.chance(12)).then(|| self.clock(random));
                Update::Clock { clock: self.clock(random), value, source }
            }
            1 => {
                let (variable, values) = (self.variable(random), self.net.values);
                let next = Term::Variable(variable.clone()).with(Add, Constant(1));
                let literal = random.within(0..=values - 1);
                let value = match random.chance(50) {
                    true if self.risky && random.chance(50) => next,
                    true => next.with(Remainder, Constant(values)),
                    false => self.mostly(random, literal, values - 1, true),
                };
                Update::Variable(variable, value)
            }
            2 => self.grow(random),
            3 => Update::Call(block(self, random, 1)),
            4 => Update::If(self.condition(random), block(self, random, 1), block(self, random, 0)),
            5 => {
                let form = random.pick(&[LoopForm::Ranged, LoopForm::Counted, LoopForm::While]);
                Update::Loop(form, block(self.inside_loop(), random, 1))
            }
            6 => Update::Return,
            _ => Update::Assert(self.condition(random)),
        }
    }

    /// Raises `g`, which stays below the ceiling for a reason that intervals do not show.
    fn grow(self, random: &mut Random) -> Update {
        let g = || Term::Variable(Variable::Growing);
        let top = self.net.ceiling - 1;
        let step = if random.chance(25) { top } else { 1 };
        let next = || g().with(Add, Constant(step));
        let fits = next().with(Multiply, next()).with(Less, Constant(top * top + 1));
        let set = |value| Update::Variable(Variable::Growing, value);
        match random.weigh(&[1, 6]) {
            0 => set(Constant(0)),
            _ if self.is_uppaal() => set(g().with(Add, fits.with(Multiply, Constant(step)))),
            _ => Update::If(fits, vec![set(next())], Vec::new()),
        }
    }
}
