//! Expressions, updates, formulas and queries as text.

use std::cell::RefCell;

use super::{flag, join};
use crate::net::*;

/// Whose text is being written.
#[derive(Clone, Copy)]
pub struct Pen<'a> {
    pub net: &'a Net,
    /// The process, where the text stands outside its template: in a formula or a TChecker file.
    pub owner: Option<Who>,
    /// Whether `k` and `i` are in scope.
    pub select: bool,
    pub index: bool,
    /// The functions that the text calls, callees first.
    pub functions: &'a RefCell<Vec<String>>,
}

impl Pen<'_> {
    fn inside_loop(self) -> Self {
        Self { index: true, ..self }
    }

    fn local(self, name: &str) -> String {
        self.owner.map_or(name.into(), |who| self.net.local(who, name))
    }

    /// What a parameter stands for, outside the template.
    fn process(&self) -> Option<&Process> {
        let Some(Who::Process(process)) = self.owner else { return None };
        Some(&self.net.processes[process])
    }

    /// Declares a function, and calls it.
    fn call(self, result: &str, body: String) -> String {
        let names = [flag(self.select, "k"), flag(self.index, "i")];
        let parameters = names.iter().map(|name| flag(!name.is_empty(), &format!("id_t {name}")));
        let mut functions = self.functions.borrow_mut();
        let name = format!("f{}", functions.len());
        functions.push(format!("  {result} {name}({}) {{ {body} }}\n", join(parameters, ", ")));
        format!("{name}({})", join(names, ", "))
    }

    fn variable(self, variable: &Variable) -> String {
        match variable {
            Variable::Shared(cell) => self.net.cell(*cell),
            Variable::Growing => "g".into(),
            Variable::Element(id) => format!("w[{}]", self.term(id)),
            Variable::Own => self.local("m"),
            Variable::Lent => {
                self.process().map_or("r".into(), |it| self.net.cell(it.lent_variable))
            }
        }
    }

    fn clock(self, clock: &Clock) -> String {
        match clock {
            Clock::Shared(index) => format!("x[{}]", self.term(index)),
            Clock::Own => self.local("y"),
            Clock::Lent => self.process().map_or("z".into(), |it| self.net.clock(it.lent_clock)),
        }
    }

    pub fn term(self, term: &Term) -> String {
        match term {
            Term::Constant(value) => value.to_string(),
            Term::Variable(variable) => self.variable(variable),
            Term::Select => "k".into(),
            Term::Parameter => self.process().map_or("p".into(), |it| it.argument.to_string()),
            Term::Index => "i".into(),
            Term::Table(id) => format!("K[{}]", self.term(id)),
            Term::Call(body) => self.call("int", format!("return {};", self.term(body))),
            Term::Binary(left, operator, right) => {
                let sign =
                    ["+", "-", "*", "/", "%", "==", "!=", "<", "&&", "||"][*operator as usize];
                format!("({} {sign} {})", self.term(left), self.term(right))
            }
            Term::Quantified(quantifier, body) => {
                let word = ["forall", "exists", "sum"][*quantifier as usize];
                format!("({word} (i : id_t) {})", self.inside_loop().term(body))
            }
        }
    }

    fn time(self, time: &Term) -> String {
        match (time, self.net.scale) {
            (Term::Constant(value), scale) => (value * scale).to_string(),
            (_, 1) => self.term(time),
            (_, scale) => format!("({} * {scale})", self.term(time)),
        }
    }

    fn guard(self, guard: &Guard) -> String {
        let sign = |relation: &Relation| ["<=", ">=", "==", "<", ">", "!="][*relation as usize];
        match guard {
            Guard::Test(test) => self.term(test),
            Guard::Bound(clock, relation, limit) => {
                format!("{} {} {}", self.clock(clock), sign(relation), self.time(limit))
            }
            Guard::Difference(plus, minus, relation, limit) => {
                let [plus, minus] = [plus, minus].map(|clock| self.clock(clock));
                format!("{plus} - {minus} {} {}", sign(relation), self.time(limit))
            }
            Guard::Imply(test, then) => format!("({} imply {})", self.term(test), self.guard(then)),
            Guard::Not(a) => format!("!({})", self.guard(a)),
            Guard::And(a, b) => format!("({} && {})", self.guard(a), self.guard(b)),
            Guard::Or(a, b) => format!("({} || {})", self.guard(a), self.guard(b)),
            Guard::Exists(body) => {
                format!("(exists (i : id_t) {})", self.inside_loop().guard(body))
            }
            Guard::Forall(body) => {
                format!("(forall (i : id_t) {})", self.inside_loop().guard(body))
            }
        }
    }

    pub fn conjunction(self, guard: &[Guard]) -> String {
        join(guard.iter().map(|conjunct| self.guard(conjunct)), " && ")
    }

    /// The updates of an edge.
    pub fn updates(self, updates: &[Update]) -> String {
        let separator = if self.net.dialect == Dialect::TChecker { "; " } else { ", " };
        join(updates.iter().map(|update| self.update(update)), separator)
    }

    fn statements(self, body: &[Update]) -> String {
        let statement = |update: &Update| {
            let is_block = matches!(update, Update::If(..) | Update::Loop(..));
            self.update(update) + if is_block { "" } else { ";" }
        };
        join(body.iter().map(statement), " ")
    }

    fn update(self, update: &Update) -> String {
        match update {
            Update::Variable(variable, value) => {
                format!("{} = {}", self.variable(variable), self.term(value))
            }
            Update::Clock { clock, value, source } => {
                let source = source.iter().map(|source| format!(" + {}", self.clock(source)));
                format!("{} = {}{}", self.clock(clock), self.time(value), join(source, ""))
            }
            Update::Call(body) => self.call("void", self.statements(body)),
            Update::If(test, then, otherwise) if self.net.dialect == Dialect::TChecker => {
                let arm = |body: &[Update]| self.updates(body) + &flag(body.is_empty(), "nop");
                format!("if {} then {} else {} end", self.term(test), arm(then), arm(otherwise))
            }
            Update::If(test, then, otherwise) => {
                let [then, otherwise] = [then, otherwise].map(|body| self.statements(body));
                format!("if ({}) {{ {then} }} else {{ {otherwise} }}", self.term(test))
            }
            Update::Loop(form, body) => {
                let body = self.inside_loop().statements(body);
                let (first, end) = (self.net.ids.start, self.net.ids.end);
                match form {
                    LoopForm::Ranged => format!("for (i : id_t) {{ {body} }}"),
                    LoopForm::Counted => {
                        format!("{{ int i; for (i = {first}; i < {end}; i++) {{ {body} }} }}")
                    }
                    LoopForm::While => {
                        format!("{{ int i = {first}; while (i != {end}) {{ {body} i += 1; }} }}")
                    }
                }
            }
            Update::Return => "return".into(),
            Update::Assert(test) => format!("assert({})", self.term(test)),
        }
    }
}

impl Net {
    /// A process's name in queries and reports.
    pub fn name(&self, process: usize) -> String {
        match self.template(process).open {
            true => format!("T0({})", self.processes[process].argument),
            false => format!("P{process}"),
        }
    }

    fn who(&self, who: Who) -> String {
        match who {
            Who::Process(process) => self.name(process),
            Who::Member => "T0(i)".into(),
        }
    }

    /// TChecker has only global names.
    pub(super) fn local(&self, who: Who, name: &str) -> String {
        let separator = if self.dialect == Dialect::TChecker { "_" } else { "." };
        format!("{}{separator}{name}", self.who(who))
    }

    pub fn cell(&self, cell: usize) -> String {
        match cell {
            ..GROWING => format!("n{cell}"),
            GROWING => "g".into(),
            ELEMENTS..OWN => format!("w[{}]", self.ids.start + (cell - ELEMENTS) as i64),
            _ => self.local(Who::Process(cell - OWN), "m"),
        }
    }

    pub fn clock(&self, clock: usize) -> String {
        match self.processes.iter().position(|process| process.own_clock == Some(clock)) {
            Some(process) => self.local(Who::Process(process), "y"),
            None => format!("x[{}]", self.ids.start + clock as i64),
        }
    }

    pub fn formula(&self, formula: &Formula) -> String {
        match formula {
            Formula::At(who, at) => format!("{}.l{at}", self.who(*who)),
            Formula::Holds(who, guard) => {
                let (owner, functions) = (Some(*who), &RefCell::default());
                Pen { net: self, owner, select: false, index: true, functions }.guard(guard)
            }
            Formula::Deadlock => "deadlock".into(),
            Formula::Not(a) => format!("!({})", self.formula(a)),
            Formula::And(a, b) => format!("({} && {})", self.formula(a), self.formula(b)),
            Formula::Or(a, b) => format!("({} || {})", self.formula(a), self.formula(b)),
            Formula::Forall(body) => format!("(forall (i : id_t) {})", self.formula(body)),
            Formula::Exists(body) => format!("(exists (i : id_t) {})", self.formula(body)),
        }
    }

    pub fn query(&self, query: &Query) -> String {
        let extreme = |sup: bool, among, item: String| {
            format!("{}{{{}}}: {item}", if sup { "sup" } else { "inf" }, self.formula(among))
        };
        match query {
            Query::Possibly(p) => format!("E<> {}", self.formula(p)),
            Query::Invariantly(p) => format!("A[] {}", self.formula(p)),
            Query::PotentiallyAlways(p) => format!("E[] {}", self.formula(p)),
            Query::Eventually(p) => format!("A<> {}", self.formula(p)),
            Query::LeadsTo(p, q) => format!("{} --> {}", self.formula(p), self.formula(q)),
            Query::Variable { sup, among, cell } => extreme(*sup, among, self.cell(*cell)),
            Query::Clock { sup, among, clock } => extreme(*sup, among, self.clock(*clock)),
        }
    }
}
