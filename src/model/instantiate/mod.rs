//! Loads a model: declares its names, instantiates its processes and assembles the network.

mod assemble;
mod branch;
mod costs;
mod declare;
mod edge;
mod outset;
mod overrides;
mod priority;
mod process;
mod stochastic;
mod system;

use rustc_hash::{FxHashMap, FxHashSet};

use self::costs::Costs;
pub(super) use self::stochastic::load_stochastic;
use super::code::Folder;
use super::flow_path::Holder;
use super::ir::Labels;
use super::lint::no_initial_state;
use super::lower::{Lowered, Lowerer, Reported, View};
use super::stochastic::Extras;
use super::tables::{Scope, Tables, Variable};
use super::{Channel, Clock, Network, Outset, Parameters, Process, influence};
use crate::syntax::ast::{Document, Instance, Item, Name, Template};
use crate::syntax::{self, Diagnostic, Report, Source, Span};

/// A model that has no errors.
#[derive(Debug)]
pub struct Loaded {
    pub network: Network,
    pub warnings: Vec<Diagnostic>,
}

/// Reads a model in any format. Each override gives a global constant another value.
pub fn load(source: Source, overrides: &[(String, String)]) -> Result<Loaded, Vec<Diagnostic>> {
    let loaded = load_parametric(source, overrides, &Parameters::default())?;
    loaded.network.demand_values().map_err(|error| vec![error]).and(Ok(loaded))
}

/// The same, where constants may be parameters.
pub fn load_parametric(
    source: Source,
    overrides: &[(String, String)],
    parameters: &Parameters,
) -> Result<Loaded, Vec<Diagnostic>> {
    syntax::with_deep_stack(|| {
        let mut report = Report::default();
        let document = syntax::parse(&source, &mut report);
        let is_ambiguous = !report.has_errors() && may_be_old(&document);
        finish(&source, &document, (overrides, parameters), report).or_else(|mut errors| {
            if document.old_syntax {
                errors[0] = errors[0].clone().note("the file is read in the syntax of UPPAAL 3.x");
            }
            is_ambiguous
                .then(|| retry_old(&source, (overrides, parameters)))
                .flatten()
                .ok_or(errors)
        })
    })
}

/// Whether a file that parses in today's syntax instantiates its templates as UPPAAL 3.x does.
fn may_be_old(document: &Document) -> bool {
    !document.old_syntax
        && document
            .items
            .iter()
            .any(|item| matches!(item, Item::Instance(instance) if instance.old_style))
}

/// Reads a model in the syntax of UPPAAL 3.x, whatever it looks like.
pub fn load_old(source: &Source) -> Result<Loaded, Vec<Diagnostic>> {
    syntax::with_deep_stack(|| {
        let mut report = Report::default();
        let document = syntax::parse_old(source, &mut report);
        finish(source, &document, (&[], &Parameters::default()), report)
    })
}

fn retry_old(source: &Source, constants: Constants) -> Option<Loaded> {
    let mut report = Report::default();
    let document = syntax::parse_old(source, &mut report);
    report.add(
        Diagnostic::warning(format!(
            "{} makes sense only in the syntax of UPPAAL 3.x",
            source.name()
        ))
        .note("there, every parameter that is not `const` is a reference"),
    );
    finish(source, &document, constants, report).ok()
}

/// The constants that are set, and those that are parameters.
type Constants<'a> = (&'a [(String, String)], &'a Parameters);

fn finish(
    source: &Source,
    document: &Document,
    (overrides, parameters): Constants,
    report: Report,
) -> Result<Loaded, Vec<Diagnostic>> {
    let symbolic = costs::with_costs(|costs| {
        let (mut report, mut network, mut found) = (report.clone(), None, Costs::default());
        if !report.has_errors() {
            let mut builder = Builder::new(source, document, overrides, costs, &mut report);
            builder.outset.ranges = parameters.ranges.clone();
            builder.tables.point = parameters.point.clone();
            builder.lower();
            found = builder.found_costs();
            network = (!builder.report.has_errors()).then(|| builder.assemble());
        }
        if let Some(warning) = network.as_ref().and_then(no_initial_state) {
            report.add(warning);
        }
        let network = || network.expect("a model without errors has a network");
        (report.finish().map(|warnings| Loaded { network: network(), warnings }), found)
    });
    match symbolic {
        Err(errors)
            if parameters.ranges.is_empty() && errors.iter().any(Diagnostic::is_symbolic) =>
        {
            stochastic::load_outline(source, document, overrides, errors)
        }
        outcome => outcome,
    }
}

struct Builder<'a> {
    source: &'a Source,
    document: &'a Document,
    overrides: &'a [(String, String)],
    overridden: FxHashSet<&'a str>,
    outset: Outset,
    costs: &'a Costs,
    /// The declarations of the hybrid clocks that are not computed.
    hybrid: Vec<Name>,
    report: &'a mut Report,
    tables: Tables,
    folder: Folder,
    /// The process whose names are being declared, if they are not global.
    owner: Option<String>,
    scope: Scope,
    /// How many global names the text at hand can see.
    visible: usize,
    /// The first value of each variable cell.
    initial: Vec<i32>,
    clocks: Vec<Clock>,
    /// The first value of each clock, which in a stochastic network may be any double.
    starts: Vec<f64>,
    channels: Vec<Channel>,
    /// The first declaration of a double or a hybrid clock.
    first_real: Option<Span>,
    priorities: priority::Priorities,
    definitions: system::Definitions<'a>,
    /// The processes and events that `sync` lines pair, and whether any does so weakly.
    paired: FxHashMap<(u32, u32), bool>,
    /// Without their labels, which are in `labels`.
    processes: Vec<Process>,
    labels: Vec<Labels>,
    /// Only for a stochastic network.
    extras: Vec<Extras>,
}

impl<'a> Builder<'a> {
    fn new(
        source: &'a Source,
        document: &'a Document,
        overrides: &'a [(String, String)],
        costs: &'a Costs,
        report: &'a mut Report,
    ) -> Self {
        Self {
            source,
            document,
            overrides,
            overridden: FxHashSet::default(),
            outset: Outset::default(),
            costs,
            hybrid: Vec::new(),
            report,
            tables: Tables::default(),
            folder: Folder::default(),
            owner: None,
            scope: Scope::default(),
            visible: usize::MAX,
            initial: Vec::new(),
            clocks: Vec::new(),
            starts: Vec::new(),
            channels: Vec::new(),
            first_real: None,
            priorities: priority::Priorities::default(),
            definitions: system::Definitions::default(),
            paired: FxHashMap::default(),
            processes: Vec::new(),
            labels: Vec::new(),
            extras: Vec::new(),
        }
    }

    fn lower(&mut self) {
        let document = self.document;
        self.declare_events();
        self.declare_costs();
        self.tables.templates.extend(document.items.iter().filter_map(|item| match item {
            Item::Template(Template { name, .. }) | Item::Instance(Instance { name, .. }) => {
                Some(name.text.clone())
            }
            _ => None,
        }));
        for item in &document.items {
            match item {
                _ if self.report.is_full() => return,
                Item::Declaration(declaration) => self.declare(declaration),
                Item::Template(template) => self.define_template(template),
                Item::Instance(instance) => self.define_instance(instance),
                Item::Chart(name) => self.define_chart(name),
            }
        }
        self.read_outset();
        self.check_overrides();
        self.instantiate_system();
        if !self.tables.is_stochastic {
            self.drop_unknowns();
        }
    }

    /// Removes what depends on doubles, with one warning for all of it.
    fn drop_unknowns(&mut self) {
        let unknown =
            influence::trace(&mut self.tables, &mut self.labels, self.source, self.report);
        let warning = match (self.first_real, unknown) {
            (Some(span), _) => {
                self.warning(span, "doubles and hybrid clocks are ignored, as they steer nothing")
            }
            (None, Some(path)) => path.warning(),
            (None, None) => return,
        };
        let is_unknown =
            |it: &&Variable| self.tables.unknown.contains_key(&Holder::Variable(it.first));
        let dropped = self.tables.variables.iter().filter(is_unknown);
        let mut names: Vec<_> = dropped.take(9).map(|it| format!("`{}`", it.name)).collect();
        names.iter_mut().skip(8).for_each(|name| *name = "...".into());
        let warning = match names.is_empty() {
            true => warning,
            false => warning.note(format!(
                "so are the variables that depend on them, and their ranges: {}",
                names.join(", ")
            )),
        };
        let note = self.first_real.map(|_| "statistical queries do compute them");
        self.report.add(note.into_iter().fold(warning, Diagnostic::note));
    }

    fn lowerer(&mut self) -> Lowerer<'_> {
        let view = View::Model { process: &self.scope, globals: self.visible };
        Lowerer::new(&self.tables, self.source, self.source, view, self.report, &mut self.folder)
    }

    fn error(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(message).at(self.source, span)
    }

    fn warning(&self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::warning(message).at(self.source, span)
    }

    fn fail<T>(&mut self, span: Span, message: impl Into<String>) -> Lowered<T> {
        self.report.add(self.error(span, message));
        Err(Reported)
    }
}
