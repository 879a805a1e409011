//! Commands as they are typed after `:` and written in scripts.

use std::path::PathBuf;
use std::str::FromStr;

use super::{Command, Named, Outcome};
use crate::paper::{Extrapolation, Method};
use crate::semantics::Time;
use crate::syntax::{Diagnostic, printable};

/// One command, for help, completion and error messages.
pub struct Usage {
    pub name: &'static str,
    /// Capitals stand for a value, `|` parts choices, and brackets mark what may be left out.
    pub arguments: &'static str,
    pub help: &'static str,
}

impl Usage {
    /// The name with its arguments.
    pub fn synopsis(&self) -> String {
        format!("{} {}", self.name, self.arguments).trim_end().into()
    }
}

const fn usage(name: &'static str, arguments: &'static str, help: &'static str) -> Usage {
    Usage { name, arguments, help }
}

/// Every command.
pub const USAGE: &[Usage] = &[
    usage("goal", "EXPR|none", "set the condition that ends a run"),
    usage("from", "EXPR|none", "start δ whenever this condition becomes true"),
    usage("method", "[METHOD]", "switch to this method or the next, keeping the path"),
    usage("extrapolation", "KIND", "choose how the methods paper, naive and classic widen zones"),
    usage("solve", "", "find the bounds in the background"),
    usage("expand", "", "expand the selected node, even a covered one"),
    usage("search", "[N|all]", "take one step of the search, N steps, or all that are left"),
    usage("until", "EXPR", "search up to the first node in which a formula can hold"),
    usage("lap", "", "take the cycle through the selected node's locations again"),
    usage("undo", "", "take back the last change to the graph or the question"),
    usage("redo", "", "make that change again"),
    usage("reset", "", "start again from the initial nodes"),
    usage("node", "N", "select a node by its number"),
    usage("root", "[LOCATIONS]", "select the initial node, or the one in these locations"),
    usage("up", "[N]", "select the parent, or the ancestor N steps up"),
    usage("step", "[N *] STEP", "take the step with this name, N times"),
    usage("sibling", "next|previous", "select a neighbour under the same parent"),
    usage("fold", "", "hide or show what lies under the selected node"),
    usage("coverer", "", "select the node that covers this one"),
    usage("jump", "bcet|wcet|latest", "select the node that sets a bound"),
    usage(
        "find",
        "TEXT",
        "find a node by a condition, or by part of a location's or channel's name",
    ),
    usage("match", "next|previous", "repeat the last find"),
    usage("view", "VIEW", "choose what the detail panel shows"),
    usage("run", "[bcet|wcet|latest]", "show the run behind a bound, or one to the selected node"),
    usage("query", "N|QUERY", "check a stored query or a new one, and open its run"),
    usage("stage", "N|NAME", "show a stage of the step into the selected node"),
    usage("compare", "METHOD", "set the path beside the same path under another method"),
    usage("process", "PROCESS", "draw this process"),
    usage("cell", "CLOCK CLOCK", "put the cursor on the matrix's entry in this row and column"),
    usage("pin", "", "compare zones with this node instead of their parents, or stop doing so"),
    usage("inactive", "", "hide or show the clocks whose values no longer matter"),
    usage("plot", "[CLOCK CLOCK]", "switch between matrix and plot, or plot these two clocks"),
    usage("wait", "TIME", "let time pass in the simulation: 3, 2.5 or 7/3"),
    usage("fire", "N", "take the simulation's Nth step, after the delay that is shown"),
    usage("random", "[N [SEED]]", "simulate one random step, or N"),
    usage("open", "[FILE]", "open a file, or else the bundled model of that name; or list them"),
    usage("reload", "", "read the model's file again and replay the exploration"),
    usage("save", "FILE", "save the exploration as a script"),
    usage("script", "FILE", "play a script"),
    usage("export", "dot|json|latex FILE", "write the graph, or for latex the matrix on screen"),
    usage("replace", "", "agree to replace the file that save or export asked about"),
    usage("tour", "N", "start a guided tour"),
    usage("say", "TEXT", "in a script, show a caption and wait for Enter"),
    usage("page", "next|previous", "go on or back in a tour"),
    usage("move", "MOTION", "move the cursor of the focused panel"),
    usage("item", "N", "put the detail panel's cursor on its Nth item"),
    usage("enter", "", "act on what the cursor is on"),
    usage("back", "", "close, cancel or leave whatever came last"),
    usage("focus", "tree|zone|detail", "give a panel the keys"),
    usage("tab", "next|previous", "give the neighbouring panel the keys"),
    usage("zoom", "", "let the focused panel fill the screen, or put it back"),
    usage("help", "", "list the keys and commands"),
    usage("quit", "", "leave the explorer"),
];

/// The words that a placeholder of [`Usage::arguments`] stands for, if they are fixed.
pub(super) fn choices(placeholder: &str) -> Vec<&'static str> {
    fn names<T: Named>() -> Vec<&'static str> {
        T::ALL.iter().map(|(_, name)| *name).collect()
    }
    match placeholder.trim_matches(['[', ']']) {
        "METHOD" => Method::ALL.map(Method::name).into(),
        "KIND" => Extrapolation::ALL.map(Extrapolation::name).into(),
        "VIEW" => names::<super::View>(),
        "MOTION" => names::<super::Motion>(),
        _ => Vec::new(),
    }
}

/// The first word, and what follows it.
pub(super) fn split(text: &str) -> (&str, &str) {
    let text = text.trim();
    text.split_once(char::is_whitespace).map_or((text, ""), |(word, rest)| (word, rest.trim()))
}

impl FromStr for Command {
    type Err = Diagnostic;

    fn from_str(line: &str) -> Outcome<Self> {
        let (name, rest) = split(line);
        let name = if name == "q" { "quit" } else { name };
        if let Ok(node) = line.trim().trim_start_matches('#').parse() {
            return Ok(Self::Node(node));
        }
        let Some(usage) = USAGE.iter().find(|usage| usage.name == name) else {
            let error = Diagnostic::error(format!("there is no command `{}`", printable(name)));
            return Err(error.suggest(name, USAGE.iter().map(|usage| usage.name)));
        };
        let fits = rest.is_empty() || !usage.arguments.is_empty();
        parse(name, rest).filter(|_| fits).ok_or_else(|| {
            let (line, synopsis) = (printable(line.trim()), usage.synopsis());
            let error = Diagnostic::error(format!("expected `{synopsis}`, but found `{line}`"));
            match choices(usage.arguments).join(", ") {
                none if none.is_empty() => error,
                words => error.help(format!("choose from {words}")),
            }
        })
    }
}

fn parse(name: &str, rest: &str) -> Option<Command> {
    let text = (!rest.is_empty()).then(|| rest.to_owned());
    let condition = || text.clone().map(|text| Some(text).filter(|text| text != "none"));
    Some(match name {
        "goal" => Command::Goal(condition()?),
        "from" => Command::From(condition()?),
        "method" => Command::Method(optional(rest, Method::from_name)?),
        "extrapolation" => Command::Extrapolation(Extrapolation::from_name(rest)?),
        "solve" => Command::Solve,
        "expand" => Command::Expand,
        "search" if rest == "all" => Command::Search(None),
        "search" => Command::Search(Some(optional(rest, number)?.unwrap_or(1))),
        "until" => Command::Until(text?),
        "lap" => Command::Lap,
        "undo" => Command::Undo,
        "redo" => Command::Redo,
        "reset" => Command::Reset,
        "node" => Command::Node(number(rest.trim_start_matches('#'))?),
        "root" => Command::Root(text),
        "up" => Command::Up(optional(rest, number)?.unwrap_or(1)),
        "step" => {
            match rest.split_once('*').and_then(|(n, name)| Some((number(n.trim())?, name))) {
                Some((times, name)) => Command::Step { times, name: name.trim().into() },
                None => Command::Step { times: 1, name: text? },
            }
        }
        "sibling" => Command::Sibling(word(rest)?),
        "fold" => Command::Fold,
        "coverer" => Command::Coverer,
        "jump" => Command::Jump(word(rest)?),
        "find" => Command::Find(text?),
        "match" => Command::Match(word(rest)?),
        "view" => Command::View(word(rest)?),
        "run" => Command::Run(optional(rest, word)?),
        "query" => Command::Query(text?),
        "stage" => Command::Stage(text?),
        "compare" => Command::Compare(Method::from_name(rest)?),
        "process" => Command::Process(text?),
        "cell" => pair(rest).map(|(row, column)| Command::Cell(row, column))?,
        "pin" => Command::Pin,
        "inactive" => Command::Inactive,
        "plot" => Command::Plot(optional(rest, pair)?),
        "wait" => Command::Wait(time(rest)?),
        "fire" => Command::Fire(number(rest)?),
        "random" => {
            let (steps, seed) = split(rest);
            let steps = optional(steps, number)?.unwrap_or(1);
            Command::Random { steps, seed: optional(seed, number)? }
        }
        "open" => Command::Open(text),
        "reload" => Command::Reload,
        "save" => Command::Save(text?.into()),
        "script" => Command::Script(text?.into()),
        "export" => match split(rest) {
            (_, "") => return None,
            (format, path) => Command::Export(word(format)?, PathBuf::from(path)),
        },
        "replace" => Command::Replace,
        "tour" => Command::Tour(number(rest)?),
        "say" => Command::Say(text?),
        "page" => Command::Page(word(rest)?),
        "move" => Command::Move(word(rest)?),
        "item" => Command::Item(number(rest)?),
        "enter" => Command::Enter,
        "back" => Command::Back,
        "focus" => Command::Focus(word(rest)?),
        "tab" => Command::Tab(word(rest)?),
        "zoom" => Command::Zoom,
        "help" => Command::Help,
        "quit" => Command::Quit,
        _ => return None,
    })
}

/// `Some(None)` for an argument that is left out, and `None` for one that is wrong.
fn optional<T>(text: &str, read: impl Fn(&str) -> Option<T>) -> Option<Option<T>> {
    if text.is_empty() { Some(None) } else { read(text).map(Some) }
}

fn word<T: Named>(text: &str) -> Option<T> {
    T::ALL.iter().find(|(_, name)| *name == text).map(|(value, _)| *value)
}

fn number<T: FromStr>(text: &str) -> Option<T> {
    text.replace([',', '_'], "").parse().ok()
}

fn pair(text: &str) -> Option<(String, String)> {
    let (first, second) = split(text);
    (!second.is_empty()).then(|| (first.into(), second.into()))
}

fn time(text: &str) -> Option<Time> {
    let whole = |digits: &str| digits.trim().parse::<u32>().ok().map(i128::from);
    if let Some((above, below)) = text.split_once('/') {
        return Some(Time::new(whole(above)?, whole(below).filter(|&below| below > 0)?));
    }
    let (units, decimals) = text.split_once('.').unwrap_or((text, "0"));
    let scale = 10_u32.checked_pow(decimals.len().try_into().ok()?)?;
    Some(Time::new(whole(decimals)?, scale.into()) + whole(units)?)
}
