//! The top level of a model: declarations, instantiations and the system line.

use super::{Parsed, Parser};
use crate::syntax::ast::{Document, Instance, Item};
use crate::syntax::lexer::Kind;
use crate::syntax::{Format, Text};

impl Parser<'_> {
    /// Adds the items of the text to `document`, up to the system line. Says whether that follows.
    pub fn items(&mut self, document: &mut Document) -> bool {
        while !self.is_done() {
            if self.at("system") {
                return true;
            }
            if !self.eat(";") {
                let item = self.recovering(Self::item);
                document.items.extend(item);
                self.report.context = None;
            }
        }
        false
    }

    fn item(&mut self) -> Parsed<Item> {
        let [first, second, ..] = self.ahead;
        if first.text == "process" && second.kind == Kind::Word {
            self.process().map(Item::Template)
        } else if first.kind == Kind::Word && matches!(second.text, "=" | ":=" | "(") {
            self.instance().map(Item::Instance)
        } else {
            self.declaration().map(Item::Declaration)
        }
    }

    fn instance(&mut self) -> Parsed<Instance> {
        let name = self.name()?;
        let parameters = if self.at("(") { self.bracketed_parameters()? } else { Vec::new() };
        let old_style = self.eat(":=");
        if !old_style {
            self.expect("=")?;
        }
        let template = self.name()?;
        let arguments = self.arguments()?;
        self.expect(";")?;
        Ok(Instance { name, parameters, old_style, template, arguments })
    }

    /// Reads items, the system line and what may follow it.
    pub fn system(&mut self, document: &mut Document) {
        if self.items(document) {
            self.recovering(|parser| parser.system_line(document));
        } else if !self.report.has_errors() {
            let error = self.error(self.token().span, "the model has no `system` line");
            self.report.add(error.help("list its processes at the end, as in `system P, Q;`"));
        }
    }

    fn system_line(&mut self, document: &mut Document) -> Parsed<()> {
        self.expect("system")?;
        let levels = self.separated("<", |parser| parser.separated(",", Self::name))?;
        for (priority, names) in (0..).zip(levels) {
            document.system.extend(names.into_iter().map(|name| (name, priority)));
        }
        self.expect(";")?;
        while !self.at_end() {
            if self.eat("progress") || self.eat("gantt") {
                self.skip_braces()?;
            } else if self.source.format() == Format::Xta && self.eat("query") {
                let start = self.token().span.end as usize;
                self.skip_braces()?;
                let body = Text::slice(self.source, start..self.previous.start as usize);
                document.queries.push(crate::syntax::StoredQuery::new(body, ""));
            } else if !self.eat(";") {
                return Err(self.expected("nothing after the `system` line"));
            }
        }
        Ok(())
    }
}
