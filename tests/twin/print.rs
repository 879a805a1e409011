//! A network as the text of a model.

use std::fmt;

use crate::net::*;

/// A failing case is shown as the file that reproduces it.
impl fmt::Debug for Net {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}", self.text())
    }
}

fn join(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// `text` between `before` and `after`, or nothing if it is empty.
fn wrap(before: &str, text: String, after: &str) -> String {
    if text.is_empty() { text } else { format!("{before}{text}{after}") }
}

fn flag(on: bool, text: &str) -> String {
    if on { text.into() } else { String::new() }
}

fn term(term: Term) -> String {
    match term.base {
        Base::Zero => term.offset.to_string(),
        Base::Variable(variable) => format!("(n{variable} + {})", term.offset),
        Base::Select => format!("(k + {})", term.offset),
    }
}

fn modulo(value: Term, count: i64) -> String {
    match value.base {
        Base::Zero => (value.offset % count).to_string(),
        _ => format!("{} % {count}", term(value)),
    }
}

fn test(test: Test) -> String {
    format!("n{} {} {}", test.variable, if test.equal { "==" } else { "!=" }, test.value)
}

fn relation(relation: Relation) -> &'static str {
    match relation {
        Relation::Below => "<",
        Relation::AtMost => "<=",
        Relation::Equal => "==",
        Relation::AtLeast => ">=",
        Relation::Above => ">",
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

impl Net {
    pub fn text(&self) -> String {
        let processes = self.processes.iter().enumerate();
        match self.dialect {
            Dialect::Xta => {
                let processes = join(processes.map(|(id, process)| self.xta(id, process)), "");
                format!("{}{processes}{}\n", self.declarations(), self.system())
            }
            Dialect::Xml => format!(
                "<nta><declaration>{}</declaration>\n{}<system>{}</system></nta>\n",
                escape(&self.declarations()),
                join(processes.map(|(id, process)| self.xml(id, process)), ""),
                escape(&self.system())
            ),
            Dialect::TChecker => {
                let entry = |e: &Entry| format!("P{}@e{}{}", e.process, e.event, flag(e.weak, "?"));
                let line = |all: &Vec<_>| format!("sync:{}\n", join(all.iter().map(entry), ":"));
                format!(
                    "system:s\nevent:tau\nevent:e0\nevent:e1\nclock:{}:x\n\
                     int:1:0:2:0:n0\nint:1:0:2:0:n1\n{}{}",
                    self.clocks,
                    join(processes.map(|(id, process)| self.tchecker(id, process)), ""),
                    join(self.vectors.iter().map(line), "")
                )
            }
        }
    }

    pub fn formula(&self, formula: &Formula) -> String {
        match formula {
            Formula::At(process, at) => {
                let process = process % self.processes.len();
                format!("P{process}.l{}", at % self.processes[process].locations.len())
            }
            Formula::Test(condition) => test(*condition),
            Formula::Clock(clock, how, limit) => {
                format!("x[{}] {} {}", clock % self.clocks, relation(*how), limit * self.scale)
            }
            Formula::Deadlock => "deadlock".into(),
            Formula::Not(a) => format!("!({})", self.formula(a)),
            Formula::And(a, b) => format!("({} && {})", self.formula(a), self.formula(b)),
            Formula::Or(a, b) => format!("({} || {})", self.formula(a), self.formula(b)),
        }
    }

    pub fn query(&self, query: &Query) -> String {
        let extreme = |sup: bool, among| {
            format!("{}{{{}}}", if sup { "sup" } else { "inf" }, self.formula(among))
        };
        match query {
            Query::Possibly(p) => format!("E<> {}", self.formula(p)),
            Query::Invariantly(p) => format!("A[] {}", self.formula(p)),
            Query::PotentiallyAlways(p) => format!("E[] {}", self.formula(p)),
            Query::Eventually(p) => format!("A<> {}", self.formula(p)),
            Query::LeadsTo(p, q) => format!("{} --> {}", self.formula(p), self.formula(q)),
            Query::Variable { sup, among, variable } => {
                format!("{}: n{variable}", extreme(*sup, among))
            }
            Query::Clock { sup, among, clock } => {
                format!("{}: x[{}]", extreme(*sup, among), clock % self.clocks)
            }
        }
    }

    fn time(&self, time: Term) -> String {
        match time.base {
            Base::Zero => (time.offset * self.scale).to_string(),
            _ => format!("({} * {})", term(time), self.scale),
        }
    }

    fn clock(&self, index: Term) -> String {
        format!("x[{}]", modulo(index, self.clocks as i64))
    }

    fn condition(&self, first: Option<Test>, bounds: &[Bound]) -> String {
        let bound = |bound: &Bound| {
            let (clock, limit) = (self.clock(bound.clock), self.time(bound.limit));
            let text = format!("{clock} {} {limit}", relation(bound.relation));
            bound.when.map_or(text.clone(), |when| format!("({} imply {text})", test(when)))
        };
        join(first.map(test).into_iter().chain(bounds.iter().map(bound)), " && ")
    }

    fn updates(&self, edge: &Edge, separator: &str) -> String {
        let update = |update: &Update| match *update {
            Update::Variable { variable, value } => {
                format!("n{variable} = {}", modulo(value, VALUES))
            }
            Update::Clock { clock, value, source } => {
                let source = source.map(|source| format!(" + x[{source}]")).unwrap_or_default();
                format!("{} = {}{source}", self.clock(clock), self.time(value))
            }
        };
        join(edge.updates.iter().map(update), separator)
    }

    /// The select, guard, synchronisation and assignment of an UPPAAL edge.
    fn labels(&self, edge: &Edge) -> [String; 4] {
        let sync = match edge.sync {
            Sync::Channel { channel, index, send } => {
                let element = format!("d[{}]", modulo(index, 2));
                let name = if channel == ARRAY { &element } else { CHANNELS[channel].0 };
                format!("{name}{}", if send { "!" } else { "?" })
            }
            _ => String::new(),
        };
        let guard = self.condition(edge.test, &edge.bounds);
        [flag(edge.select, "k : int[0,1]"), guard, sync, self.updates(edge, ", ")]
    }

    fn declarations(&self) -> String {
        let level = |level: u8| {
            let names = ["a", "b", "u", "v", "d", "default"].into_iter().zip(self.priorities);
            join(names.map(|(name, own)| flag(own == level, name)), ", ")
        };
        let order = format!("chan priority {};\n", join([level(0), level(1)], " < "));
        format!(
            "clock x[{}]; int[0,2] n0, n1;\n\
             chan a, d[2]; broadcast chan b; urgent chan u; urgent broadcast chan v;\n{}",
            self.clocks,
            flag(self.priorities != [0; 6], &order)
        )
    }

    fn system(&self) -> String {
        let next = |id: usize| {
            let rises = self.processes[id].priority > self.processes[id - 1].priority;
            format!("{} P{id}", if rises { " <" } else { "," })
        };
        format!("system P0{};", join((1..self.processes.len()).map(next), ""))
    }

    fn xta(&self, id: usize, process: &Process) -> String {
        let locations = || process.locations.iter().enumerate();
        let state = |(at, location): (usize, &Location)| {
            format!("l{at}{}", wrap(" {", self.condition(None, &location.invariant), "}"))
        };
        let marked = |word: &str, is: fn(&Location) -> bool| {
            wrap(word, join(locations().map(|(at, l)| flag(is(l), &format!("l{at}"))), ", "), ";")
        };
        let edge = |edge: &Edge| {
            let labels =
                ["select ", "guard ", "sync ", "assign "].into_iter().zip(self.labels(edge));
            let labels = join(labels.map(|(word, text)| wrap(word, text, ";")), " ");
            format!("    l{} -> l{} {{ {labels} }}", edge.source, edge.target)
        };
        format!(
            "process P{id}() {{\n  state {};{}{} init l0; trans\n{};\n}}\n",
            join(locations().map(state), ", "),
            marked(" commit ", |location| location.committed),
            marked(" urgent ", |location| location.urgent),
            join(process.edges.iter().map(edge), ",\n")
        )
    }

    fn xml(&self, id: usize, process: &Process) -> String {
        let label = |kind: &str, text: String| {
            wrap(&format!("<label kind=\"{kind}\">"), escape(&text), "</label>")
        };
        let location = |(at, location): (usize, &Location)| {
            format!(
                "<location id=\"p{id}l{at}\"><name>l{at}</name>{}{}{}</location>\n",
                label("invariant", self.condition(None, &location.invariant)),
                flag(location.urgent, "<urgent/>"),
                flag(location.committed, "<committed/>")
            )
        };
        let edge = |edge: &Edge| {
            let kinds = ["select", "guard", "synchronisation", "assignment"].into_iter();
            format!(
                "<transition><source ref=\"p{id}l{}\"/><target ref=\"p{id}l{}\"/>{}</transition>\n",
                edge.source,
                edge.target,
                join(kinds.zip(self.labels(edge)).map(|(kind, text)| label(kind, text)), "")
            )
        };
        format!(
            "<template><name>P{id}</name>\n{}<init ref=\"p{id}l0\"/>\n{}</template>\n",
            join(process.locations.iter().enumerate().map(location), ""),
            join(process.edges.iter().map(edge), "")
        )
    }

    fn tchecker(&self, id: usize, process: &Process) -> String {
        let location = |(at, location): (usize, &Location)| {
            let attributes = [
                flag(location.initial, "initial:"),
                flag(location.urgent, "urgent:"),
                flag(location.committed, "committed:"),
                wrap("invariant:", self.condition(None, &location.invariant), ""),
            ];
            format!("location:P{id}:l{at}{{{}}}\n", join(attributes, " : "))
        };
        let edge = |edge: &Edge| {
            let event = match edge.sync {
                Sync::Event(event) => format!("e{event}"),
                _ => "tau".into(),
            };
            let guard = wrap("provided:", self.condition(edge.test, &edge.bounds), "");
            let attributes = join([guard, wrap("do:", self.updates(edge, "; "), "")], " : ");
            format!("edge:P{id}:l{}:l{}:{event}{{{attributes}}}\n", edge.source, edge.target)
        };
        format!(
            "process:P{id}\n{}{}",
            join(process.locations.iter().enumerate().map(location), ""),
            join(process.edges.iter().map(edge), "")
        )
    }
}
