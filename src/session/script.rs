//! Scripts: a version line, and then one command on each line.
//!
//! A saved script names nodes by the steps that lead to them. Node numbers would change with the
//! method, with the order of expansion and with any edit to the model.

use super::exploration::Change;
use super::{Command, Exploration, Named, Outcome, Session, View};
use crate::explore::NodeId;
use crate::model::{Network, Predicate};
use crate::semantics::{Firing, Step};
use crate::syntax::{Diagnostic, Source, Span, printable};

const HEADER: &str = "zonescope script";
const VERSION: u32 = 1;

/// A script whose every line has been read.
#[derive(Clone)]
pub struct Script {
    pub(super) source: Source,
    pub(super) lines: Vec<(Span, Command)>,
}

impl Script {
    /// Reads a script, or points at its first bad line.
    pub fn parse(source: Source) -> Outcome<Self> {
        let mut start = 0;
        let spans = source.text().split_inclusive('\n').map(|line| {
            let first = start + (line.len() - line.trim_start().len());
            start += line.len();
            (Span::of(first..first + line.trim().len()), line.trim())
        });
        let mut written = spans.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        let (span, first) = written.next().unwrap_or_default();
        let error = match first.strip_prefix(HEADER).map(|version| version.trim().parse::<u64>()) {
            Some(Ok(version)) if version == u64::from(VERSION) => None,
            Some(Ok(version @ 2..)) => Some(
                Diagnostic::error(format!("this script has version {version}"))
                    .help(format!("this zonescope reads version {VERSION}: install a newer one")),
            ),
            _ => Some(Diagnostic::error(format!("a script must start with `{HEADER} {VERSION}`"))),
        };
        if let Some(error) = error {
            return Err(error.at(&source, span));
        }
        let command = |(span, line): (Span, &str)| match line.trim_start_matches(':').parse() {
            Ok(command) => Ok((span, command)),
            Err(error) => Err(Diagnostic::at(error, &source, span)),
        };
        let lines = written.map(command).collect::<Outcome<_>>()?;
        Ok(Self { source, lines })
    }

    /// What grows a fresh graph into this one.
    pub(super) fn retracing(now: &Exploration) -> Outcome<Self> {
        let text = format!("{HEADER} {VERSION}\n{}\n", Tracer::trace(now).join("\n"));
        Self::parse(Source::new("the exploration", &text))
    }
}

/// `P: a -> b`, with `#2` for the second edge between the same locations, and the `select` values.
fn firing_name(network: &Network, firing: &Firing) -> String {
    let edges = &network.processes[firing.process.index()].edges;
    let ends = |index: usize| (edges[index].source, edges[index].target);
    let label = firing.label(network).replace('→', "->");
    match (0..firing.edge.index()).filter(|&it| ends(it) == ends(firing.edge.index())).count() {
        0 => label,
        before => format!("{label} #{}", before + 1),
    }
}

/// The name of a step in scripts. It stays the same when other edges come and go.
pub(super) fn step_name(network: &Network, step: &Step) -> String {
    let mut parts: Vec<_> = step.firings.iter().map(|it| firing_name(network, it)).collect();
    parts.extend((step.piece > 0).then(|| format!("piece {}", step.piece)));
    parts.extend(step.starts.then(|| "starts".to_owned()));
    printable(&parts.join(", ")).into_owned()
}

/// The name of an initial node in scripts.
pub(super) fn root_name(now: &Exploration, root: NodeId) -> String {
    let initial = now.graph.initial(root);
    let places = now.network().processes.iter().zip(&initial.locations);
    let mut parts: Vec<_> =
        places.map(|(it, at)| format!("{}.{}", it.name, it.locations[at.index()].name)).collect();
    parts.extend((initial.starts && now.question.from.is_some()).then(|| "starts".to_owned()));
    printable(&parts.join(", ")).into_owned()
}

/// Whether two names differ in their spaces alone.
pub(super) fn same_name(first: &str, second: &str) -> bool {
    let letters = |name| str::chars(name).filter(|letter| !letter.is_whitespace());
    letters(first).eq(letters(second))
}

/// Writes the moves of a selection that visits nodes one after another.
struct Tracer<'a> {
    now: &'a Exploration,
    lines: Vec<String>,
    at: Option<NodeId>,
    /// The step on the last line, and how often that line takes it.
    repeated: Option<(&'a Step, usize)>,
    /// Whether the node that the selection is on is yet to be expanded. A step does that too.
    owes_expansion: bool,
}

impl<'a> Tracer<'a> {
    fn trace(now: &'a Exploration) -> Vec<String> {
        let mut tracer =
            Self { now, lines: Vec::new(), at: None, repeated: None, owes_expansion: false };
        for edit in &now.edits {
            match &edit.change {
                Change::Expand(nodes) => nodes.iter().for_each(|&node| {
                    tracer.go(node);
                    tracer.owes_expansion = true;
                }),
                Change::Search(steps) => {
                    tracer.write(format!("search {steps}"));
                    // One step of the search selects the node that it takes.
                    tracer.at.take_if(|_| *steps == 1);
                }
            }
        }
        if let Some(pinned) = now.pinned {
            tracer.go(pinned);
            tracer.write("pin".into());
        }
        tracer.go(now.selected);
        tracer.flush();
        tracer.lines
    }

    fn flush_steps(&mut self) {
        if let Some((step, times)) = self.repeated.take() {
            let times = if times > 1 { format!("{times} * ") } else { String::new() };
            self.lines.push(format!("step {times}{}", step_name(self.now.network(), step)));
        }
    }

    fn flush(&mut self) {
        self.flush_steps();
        self.lines.extend(std::mem::take(&mut self.owes_expansion).then(|| "expand".to_owned()));
    }

    fn write(&mut self, line: String) {
        self.flush();
        self.lines.push(line);
    }

    fn go(&mut self, target: NodeId) {
        let graph = &self.now.graph;
        let (mut below, mut meeting, mut ups) = (Vec::new(), target, 0);
        while self.at != Some(meeting) {
            match (self.at, graph.parent(meeting)) {
                (Some(at), _) if graph.depth(at) >= graph.depth(meeting) => {
                    (self.at, ups) = (graph.parent(at), ups + 1);
                }
                (_, Some(parent)) => below.push(std::mem::replace(&mut meeting, parent)),
                (_, None) => {
                    let is_alone = graph.roots().len() == 1;
                    let name = if is_alone { String::new() } else { root_name(self.now, meeting) };
                    self.write(format!("root {name}").trim_end().into());
                    (self.at, ups) = (Some(meeting), 0);
                }
            }
        }
        if ups > 0 {
            self.write(if ups == 1 { "up".into() } else { format!("up {ups}") });
        }
        for step in below.into_iter().rev().filter_map(|node| graph.step(node)) {
            self.owes_expansion = false;
            match &mut self.repeated {
                Some((last, times)) if *last == step => *times += 1,
                _ => {
                    self.flush_steps();
                    self.repeated = Some((step, 1));
                }
            }
        }
        self.at = Some(target);
    }
}

impl Session {
    /// The exploration as a script that leads back to it.
    pub fn script(&self) -> String {
        let (now, question) = (&self.now, &self.now.question);
        let condition = |name: &str, condition: &Option<Predicate>| match condition {
            None => format!("{name} none"),
            Some(it) if it.text == "none" => format!("{name} (none)"),
            Some(it) => format!("{name} {}", it.text),
        };
        let model = printable(now.network().source.name());
        let mut lines = vec![format!("{HEADER} {VERSION}"), format!("# Explores {model}")];
        let constants = now.model.overrides.iter();
        lines.extend(
            constants.map(|(name, value)| printable(&format!("# --set {name}={value}")).into()),
        );
        lines.extend(["reset".into(), format!("method {}", question.method.name())]);
        // Only `exact` can be chosen while `from` is set, and the other way round.
        let place = lines.len() - usize::from(question.from.is_none());
        lines.insert(place, condition("from", &question.from));
        lines.push(format!("extrapolation {}", question.extrapolation.name()));
        lines.push(condition("goal", &question.goal));
        lines.extend(Tracer::trace(now));
        if !matches!(self.view, View::Node | View::Run) {
            lines.push(format!("view {}", self.view.name()));
        }
        lines.join("\n") + "\n"
    }
}
