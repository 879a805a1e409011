//! A TChecker file to a document: each process becomes a template without parameters.

mod line;

use rustc_hash::{FxHashMap, FxHashSet};

use super::ast::{
    Declaration, Declarator, Dimension, Document, Edge, Expr, ExprKind, Initialiser, Item,
    Location, Name, Sync, Template, Type, TypeKind, Variables, Vector,
};
use super::parser::{Dialect, Parser};
use super::{Diagnostic, Report, Source, Span};
use line::{Field, Line};

/// Each kind of declaration with its fields.
const FORMS: [&str; 8] = [
    "system:name",
    "event:name",
    "clock:size:name",
    "int:size:min:max:init:name",
    "process:name",
    "location:process:name",
    "edge:process:source:target:event",
    "sync:process@event:process@event",
];

/// Parses the whole file.
pub fn read(source: &Source, report: &mut Report) -> Document {
    let code = line::without_comments(source.text());
    let mut reader = Reader {
        source,
        report,
        document: Document::default(),
        templates: Vec::new(),
        events: Names::default(),
        processes: Names::default(),
        locations: Vec::new(),
        vectors: FxHashSet::default(),
    };
    for (index, line) in line::lines(source, &code).enumerate() {
        if let Err(error) = line.and_then(|line| reader.declare(&line, index == 0)) {
            reader.report.add(error);
        }
        reader.report.context = None;
        if reader.report.is_full() {
            break;
        }
    }
    let Reader { mut document, templates, report, .. } = reader;
    if templates.is_empty() && !report.has_errors() {
        report.add(Diagnostic::error("the model has no process").at(source, Span::default()));
    }
    // The templates come last, as a variable may be declared after the edge that uses it.
    document.system = templates.iter().map(|template| (template.name.clone(), 0)).collect();
    document.items.extend(templates.into_iter().map(Item::Template));
    document
}

type Names<'a> = FxHashMap<&'a str, u32>;
type Read<T = ()> = Result<T, Diagnostic>;

struct Reader<'a> {
    source: &'a Source,
    report: &'a mut Report,
    document: Document,
    templates: Vec<Template>,
    events: Names<'a>,
    processes: Names<'a>,
    locations: Vec<Names<'a>>,
    /// The participants of each `sync` line so far, sorted.
    vectors: FxHashSet<Vec<(u32, u32, bool)>>,
}

fn check_name(source: &Source, name: Field) -> Read {
    let allowed = |c: char| c.is_alphanumeric() || matches!(c, '_' | '.' | '$');
    if name.text.is_empty() || !name.text.chars().all(allowed) {
        return Err(
            Diagnostic::error(format!("`{}` is not a name", name.text)).at(source, name.span)
        );
    }
    Name::new(name.text, source, name.span).map(drop)
}

fn enter<'a>(source: &Source, names: &mut Names<'a>, what: &str, name: Field<'a>) -> Read {
    check_name(source, name)?;
    if names.contains_key(name.text) {
        let message = format!("the {what} `{}` is declared twice", name.text);
        return Err(Diagnostic::error(message).at(source, name.span));
    }
    names.insert(name.text, names.len() as u32);
    Ok(())
}

impl<'a> Reader<'a> {
    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span)
    }

    fn find(&self, names: &Names, what: &str, name: Field) -> Read<u32> {
        names.get(name.text).copied().ok_or_else(|| {
            self.error(name.span, format!("the {what} `{}` is not declared", name.text))
                .suggest(name.text, names.keys().copied())
        })
    }

    fn declare(&mut self, line: &Line<'a>, is_first: bool) -> Read {
        let keyword = line.fields[0];
        if is_first != (keyword.text == "system") {
            self.report
                .add(self.error(line.span, "a TChecker file has one `system:name`, at its start"));
        }
        match (keyword.text, &line.fields[1..]) {
            ("system", [_]) => {}
            ("event", &[name]) => {
                enter(self.source, &mut self.events, "event", name)?;
                self.document.events.push(name.name());
            }
            ("clock", &[size, name]) => self.variable(TypeKind::Clock, size, None, name)?,
            ("int", &[size, min, max, initial, name]) => {
                let kind = TypeKind::Int(Some(Box::new((self.number(min)?, self.number(max)?))));
                self.variable(kind, size, Some(Initialiser::Each(self.number(initial)?)), name)?;
            }
            ("process", &[name]) => {
                enter(self.source, &mut self.processes, "process", name)?;
                self.templates.push(Template::named(name.name()));
                self.locations.push(Names::default());
            }
            ("location", &[process, name]) => return self.location(process, name, line),
            ("edge", &[process, source, target, event]) => {
                return self.edge(process, [source, target], event, line);
            }
            ("sync", entries @ [_, ..]) => self.vector(entries, line.span)?,
            _ => return Err(self.malformed(keyword, line.span)),
        }
        for &(key, _) in &line.attributes {
            self.ignore(key);
        }
        Ok(())
    }

    fn malformed(&self, keyword: Field, span: Span) -> Diagnostic {
        let key = |form: &'static str| form.split(':').next().unwrap_or(form);
        match FORMS.into_iter().find(|form| key(form) == keyword.text) {
            Some(form) => self.error(span, format!("expected `{form}`")),
            None => self
                .error(keyword.span, format!("`{}` is not a kind of declaration", keyword.text))
                .suggest(keyword.text, FORMS.map(key)),
        }
    }

    fn number(&self, field: Field) -> Read<Expr> {
        match field.text.parse() {
            Ok(value) => Ok(Expr { kind: ExprKind::Number(value), span: field.span }),
            Err(_) => Err(self
                .error(field.span, format!("expected a 32-bit integer, found `{}`", field.text))),
        }
    }

    fn variable(
        &mut self,
        kind: TypeKind,
        size: Field,
        value: Option<Initialiser>,
        name: Field,
    ) -> Read {
        check_name(self.source, name)?;
        let dimensions = match self.number(size)? {
            Expr { kind: ExprKind::Number(1), .. } => Vec::new(),
            size => vec![Dimension::Size(size)],
        };
        let base = Type { kind, constant: false, meta: false, span: size.span.to(name.span) };
        let names = vec![Declarator { name: name.name(), dimensions, value }];
        self.document
            .items
            .push(Item::Declaration(Declaration::Variables(Variables { base, names })));
        Ok(())
    }

    fn condition(&mut self, key: Field, value: Field) -> Read<Option<Expr>> {
        if value.text.is_empty() {
            return Err(self.error(key.span, format!("`{}` needs a condition", key.text)));
        }
        Ok(Parser::new(self.source, &value.label(), Dialect::TChecker, self.report)
            .whole(Parser::expression))
    }

    fn location(&mut self, process: Field, name: Field<'a>, line: &Line) -> Read {
        let process = self.find(&self.processes, "process", process)? as usize;
        enter(self.source, &mut self.locations[process], "location", name)?;
        let mut location = Location::named(name.name());
        let mut initial = false;
        for &(key, value) in &line.attributes {
            match key.text {
                "initial" => initial = true,
                "urgent" => location.urgent = true,
                "committed" => location.committed = true,
                "invariant" => match self.condition(key, value) {
                    Ok(condition) => location.invariant.extend(condition),
                    Err(error) => self.report.add(error),
                },
                "labels" => {
                    let labels =
                        value.split(',').into_iter().filter(|label| !label.text.is_empty());
                    location.labels.extend(labels.map(|label| label.text.into()));
                }
                _ => self.ignore(key),
            }
        }
        let template = &mut self.templates[process];
        template.initial.extend(initial.then_some(template.locations.len() as u32));
        template.locations.push(location);
        Ok(())
    }

    fn edge(&mut self, process: Field, ends: [Field; 2], event: Field, line: &Line) -> Read {
        let process = self.find(&self.processes, "process", process)? as usize;
        let [source, target] = ends.map(|end| self.find(&self.locations[process], "location", end));
        let mut edge =
            Edge { source: source?, target: target?, span: line.span, ..Edge::default() };
        edge.sync = Some((Sync::Event(self.find(&self.events, "event", event)?), event.span));
        self.report.context = Some(self.templates[process].describe_edge(&edge));
        for &(key, value) in &line.attributes {
            match key.text {
                "provided" => edge.guard.extend(self.condition(key, value)?),
                "do" => {
                    let text = value.label();
                    let parser = Parser::new(self.source, &text, Dialect::TChecker, self.report);
                    edge.update.extend(parser.whole(Parser::sequence).into_iter().flatten());
                    edge.update_span = Some(edge.update_span.unwrap_or(value.span).to(value.span));
                }
                _ => self.ignore(key),
            }
        }
        self.templates[process].edges.push(edge);
        Ok(())
    }

    fn vector(&mut self, fields: &[Field], span: Span) -> Read {
        let mut entries = Vec::new();
        let mut seen = FxHashSet::default();
        for field in fields {
            let &[process, mut event] = field.split('@').as_slice() else {
                return Err(self.error(field.span, "expected `process@event`"));
            };
            let weak = event.text.ends_with('?');
            event.text = event.text.strip_suffix('?').unwrap_or(event.text).trim_end();
            let id = self.find(&self.processes, "process", process)?;
            if !seen.insert(id) {
                return Err(
                    self.error(process.span, format!("`{}` takes part twice", process.text))
                );
            }
            entries.push((id, self.find(&self.events, "event", event)?, weak));
        }
        let mut sorted = entries.clone();
        sorted.sort_unstable();
        if !self.vectors.insert(sorted) {
            return Err(self.error(span, "this synchronisation is declared twice"));
        }
        self.document.vectors.push(Vector { entries });
        Ok(())
    }

    fn ignore(&mut self, key: Field) {
        let known = ["initial", "urgent", "committed", "invariant", "labels", "provided", "do"];
        self.report
            .add(Diagnostic::ignored("the attribute", key.text, &known).at(self.source, key.span));
    }
}
