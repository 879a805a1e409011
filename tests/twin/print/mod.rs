//! A network as the text of a model.

mod text;

use std::cell::RefCell;
use std::fmt;

use self::text::Pen;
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

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn points(template: &Template) -> std::ops::Range<usize> {
    template.locations.len()..template.locations.len() + template.points
}

/// The pieces of text in an UPPAAL template.
struct Labels {
    parameters: String,
    declarations: String,
    invariants: Vec<String>,
    /// The select, guard, synchronisation and assignment of each edge.
    edges: Vec<[String; 4]>,
}

impl Net {
    pub fn text(&self) -> String {
        let templates = 0..self.templates.len();
        match self.dialect {
            Dialect::Xta => {
                let templates = join(templates.map(|id| self.xta(id)), "");
                format!("{}{templates}{}\n", self.declarations(), self.system())
            }
            Dialect::Xml => format!(
                "<nta><declaration>{}</declaration>\n{}<system>{}</system></nta>\n",
                escape(&self.declarations()),
                join(templates.map(|id| self.xml(id)), ""),
                escape(&self.system())
            ),
            Dialect::TChecker => {
                let entry = |e: &Entry| format!("P{}@e{}{}", e.process, e.event, flag(e.weak, "?"));
                let line = |all: &Vec<_>| format!("sync:{}\n", join(all.iter().map(entry), ":"));
                let (top, ids) = (self.values - 1, self.ids.end);
                format!(
                    "system:s\nevent:tau\nevent:e0\nevent:e1\n{}int:1:0:{top}:0:n0\n\
                     int:1:0:{top}:0:n1\nint:1:-32768:32767:0:g\nint:{ids}:0:{top}:0:w\n{}{}",
                    flag(self.shared > 0, &format!("clock:{}:x\n", self.shared)),
                    join((0..self.processes.len()).map(|id| self.tchecker(id)), ""),
                    join(self.vectors.iter().map(line), "")
                )
            }
        }
    }

    fn declarations(&self) -> String {
        let level = |level: u8| {
            let names = ["a", "b", "u", "v", "d", "default"].into_iter().zip(self.priorities);
            join(names.map(|(name, own)| flag(own == level, name)), ", ")
        };
        let order = format!("chan priority {};\n", join([level(0), level(1)], " < "));
        let (first, count) = (self.ids.start, self.ids.clone().count());
        let initial = (0..self.shared).map(|it| (self.initial_value(it) * self.scale).to_string());
        let initial = join(initial, ", ");
        format!(
            "typedef int[{first},{}] id_t; typedef int[0,{}] value_t;\n\
             const int K[id_t] = {{{}}}; value_t n0, n1; int g; value_t w[id_t];{}\n\
             chan a, d[id_t]; broadcast chan b; urgent chan u; urgent broadcast chan v;\n{}",
            self.ids.end - 1,
            self.values - 1,
            join(self.table[..count].iter().map(i64::to_string), ", "),
            flag(
                self.shared > 0,
                &format!(
                    " clock x[int[{first},{}]] = {{{initial}}};",
                    first + self.shared as i64 - 1
                )
            ),
            flag(self.priorities != [0; 6], &order)
        )
    }

    fn system(&self) -> String {
        let (mut instances, mut line) = (String::new(), String::new());
        for (id, process) in self.processes.iter().enumerate() {
            let open = self.template(id).open;
            if id > 0 && !open {
                line += if process.priority > self.processes[id - 1].priority { " <" } else { "," };
            }
            if open {
                line = " T0".into();
                continue;
            }
            let clock = flag(self.shared > 0, &self.clock(process.lent_clock));
            let arguments = [process.argument.to_string(), self.cell(process.lent_variable), clock];
            instances += &format!("P{id} = T{}({});\n", process.template, join(arguments, ", "));
            line += &format!(" P{id}");
        }
        format!("{instances}system{line};")
    }

    fn labels(&self, id: usize) -> Labels {
        let (template, functions) = (&self.templates[id], &RefCell::default());
        let pen = Pen { net: self, owner: None, select: false, index: false, functions };
        let edge = |edge: &Edge| {
            // A branch sees the `k` of its stems.
            let mut stems =
                template.edges.iter().filter(|stem| stem.target == edge.source).peekable();
            let inherits = edge.source >= template.locations.len()
                && stems.peek().is_some()
                && stems.all(|stem| stem.select);
            let pen = Pen { select: edge.select || inherits, ..pen };
            let sync = match &edge.sync {
                Sync::Channel { channel, index, send } => {
                    let index = (*channel == ARRAY).then(|| format!("[{}]", pen.term(index)));
                    let sign = if *send { "!" } else { "?" };
                    format!("{}{}{sign}", CHANNELS[*channel].0, index.unwrap_or_default())
                }
                _ => String::new(),
            };
            let select = flag(edge.select, "k : id_t");
            [select, pen.conjunction(&edge.guard), sync, pen.updates(&edge.updates)]
        };
        let invariants = template.locations.iter().map(|it| pen.conjunction(&it.invariant));
        let (invariants, edges) = (invariants.collect(), template.edges.iter().map(edge).collect());
        let timed = self.processes.iter().any(|it| it.template == id && it.own_clock.is_some());
        let [even, odd] = self.initial.map(|value| value * self.scale);
        let references = format!(", value_t &r{}", flag(self.shared > 0, ", clock &z"));
        Labels {
            parameters: format!("const id_t p{}", flag(!template.open, &references)),
            declarations: format!(
                "  value_t m;{}\n{}",
                flag(timed, &format!(" clock y = p % 2 == 0 ? {even} : {odd};")),
                functions.borrow().concat()
            ),
            invariants,
            edges,
        }
    }

    fn xta(&self, id: usize) -> String {
        let (template, labels) = (&self.templates[id], self.labels(id));
        let state = |(at, invariant)| format!("l{at}{}", wrap(" {", invariant, "}"));
        let marked = |word: &str, is: fn(&Location) -> bool| {
            let locations = template.locations.iter().enumerate();
            wrap(word, join(locations.map(|(at, l)| flag(is(l), &format!("l{at}"))), ", "), ";")
        };
        let edge = |(edge, labels): (&Edge, [String; 4])| {
            let labels = ["select ", "guard ", "sync ", "assign "].into_iter().zip(labels);
            let labels = join(labels.map(|(word, text)| wrap(word, text, ";")), " ");
            format!("    l{} -> l{} {{ {labels} }}", edge.source, edge.target)
        };
        format!(
            "process T{id}({}) {{\n{}  state {};{}{}{} init l0;{}\n}}\n",
            labels.parameters,
            labels.declarations,
            join(labels.invariants.into_iter().enumerate().map(state), ", "),
            wrap(" branchpoint ", join(points(template).map(|at| format!("l{at}")), ", "), ";"),
            marked(" commit ", |location| location.committed),
            marked(" urgent ", |location| location.urgent),
            wrap(" trans\n", join(template.edges.iter().zip(labels.edges).map(edge), ",\n"), ";")
        )
    }

    fn xml(&self, id: usize) -> String {
        let (template, labels) = (&self.templates[id], self.labels(id));
        let label = |kind: &str, text: String| {
            wrap(&format!("<label kind=\"{kind}\">"), escape(&text), "</label>")
        };
        let location = |(at, (location, invariant)): (usize, (&Location, String))| {
            format!(
                "<location id=\"t{id}l{at}\"><name>l{at}</name>{}{}{}</location>\n",
                label("invariant", invariant),
                flag(location.urgent, "<urgent/>"),
                flag(location.committed, "<committed/>")
            )
        };
        let edge = |(edge, labels): (&Edge, [String; 4])| {
            let kinds = ["select", "guard", "synchronisation", "assignment"].into_iter();
            format!(
                "<transition><source ref=\"t{id}l{}\"/><target ref=\"t{id}l{}\"/>{}</transition>\n",
                edge.source,
                edge.target,
                join(kinds.zip(labels).map(|(kind, text)| label(kind, text)), "")
            )
        };
        format!(
            "<template><name>T{id}</name><parameter>{}</parameter>\n\
             <declaration>{}</declaration>\n{}{}<init ref=\"t{id}l0\"/>\n{}</template>\n",
            escape(&labels.parameters),
            escape(&labels.declarations),
            join(template.locations.iter().zip(labels.invariants).enumerate().map(location), ""),
            join(points(template).map(|at| format!("<branchpoint id=\"t{id}l{at}\"/>\n")), ""),
            join(template.edges.iter().zip(labels.edges).map(edge), "")
        )
    }

    fn tchecker(&self, id: usize) -> String {
        let (owner, functions) = (Some(Who::Process(id)), &RefCell::default());
        let pen = Pen { net: self, owner, select: false, index: false, functions };
        let location = |(at, location): (usize, &Location)| {
            let attributes = [
                flag(location.initial, "initial:"),
                flag(location.urgent, "urgent:"),
                flag(location.committed, "committed:"),
                wrap("invariant:", pen.conjunction(&location.invariant), ""),
            ];
            format!("location:P{id}:l{at}{{{}}}\n", join(attributes, " : "))
        };
        let edge = |edge: &Edge| {
            let event = match edge.sync {
                Sync::Event(event) => format!("e{event}"),
                _ => "tau".into(),
            };
            let guard = wrap("provided:", pen.conjunction(&edge.guard), "");
            let attributes = join([guard, wrap("do:", pen.updates(&edge.updates), "")], " : ");
            format!("edge:P{id}:l{}:l{}:{event}{{{attributes}}}\n", edge.source, edge.target)
        };
        format!(
            "process:P{id}\nint:1:0:{}:0:P{id}_m\n{}{}{}",
            self.values - 1,
            flag(self.processes[id].own_clock.is_some(), &format!("clock:1:P{id}_y\n")),
            join(self.template(id).locations.iter().enumerate().map(location), ""),
            join(self.template(id).edges.iter().map(edge), "")
        )
    }
}
