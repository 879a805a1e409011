//! Commands as they are typed after `:` and written in scripts.

use std::path::PathBuf;
use std::str::FromStr;

use super::{Command, Named};
use crate::paper::{Extrapolation, Method};
use crate::report::parse_time;
use crate::session::Outcome;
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
    usage(
        "set",
        "NAME=VALUE|none",
        "give a constant another value, solve again and say what changed",
    ),
    usage(
        "solve",
        "[bounds]",
        "find the bounds in the background; with `bounds`, leave the graph as it is",
    ),
    usage("expand", "", "expand the selected node, even a covered one"),
    usage("search", "[N|all]", "take one step of the search, N steps, or all that are left"),
    usage("until", "EXPR", "search up to the first node in which a formula can hold"),
    usage("lap", "[N]", "take the cycle through the selected node, or the nearest ahead, N times"),
    usage("leap", "", "take at once all the laps up to where the cycle is heading"),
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
    usage("sensitivity", "", "rank the constants by what 1 less or 1 more does to the bounds"),
    usage("replay", "FILE", "open a run that `--witness --json` wrote"),
    usage(
        "query",
        "N|QUERY|all",
        "check a stored query or a new one, and open its run; or check all",
    ),
    usage("check", "N|QUERY", "check a query without opening its run"),
    usage("queries", "FILE", "add the queries of a .q file"),
    usage("stage", "N|NAME", "show a stage of the step into the selected node"),
    usage("compare", "METHOD", "set the path beside the same path under another method"),
    usage("process", "PROCESS", "draw this process"),
    usage("source", "[on|off]", "show the model's text in place of the drawing"),
    usage("edit", "[LINE]", "open the model in $EDITOR, at this line or the one that is cited"),
    usage("cell", "CLOCK CLOCK", "put the cursor on the matrix's entry in this row and column"),
    usage("pin", "", "compare zones with this node instead of their parents, or stop doing so"),
    usage(
        "stored",
        "[on|off]",
        "show zones as the search stores them, or as their paths give them",
    ),
    usage("inactive", "[on|off]", "show or hide the clocks whose values no longer matter"),
    usage("plot", "[CLOCK CLOCK]", "switch between matrix and plot, or plot these two clocks"),
    usage("wait", "TIME", "let time pass in the simulation: 3, 2.5 or 7/3"),
    usage("fire", "N", "take the simulation's Nth step, after the delay that is shown"),
    usage("take", "TIME STEP", "wait, and take the simulation's step with this name"),
    usage("random", "[N [SEED]]", "simulate one random step, or N, up to a breakpoint"),
    usage("continue", "", "simulate the steps that lie ahead, up to a breakpoint"),
    usage("watch", "EXPR|none", "show an expression's value in each state, or stop doing so"),
    usage("break", "EXPR|none", "stop a simulation where a formula becomes true, or no longer"),
    usage("open", "[FILE]", "open a file, or else the bundled model of that name; or list them"),
    usage("model", "NAME", "in a script, open the model whose text follows"),
    usage("reload", "", "read the model's file again and replay the exploration"),
    usage("save", "FILE", "save the model, the exploration and its captions as a script"),
    usage("script", "FILE", "play a script"),
    usage("export", "FORMAT FILE", "write the graph, the matrix, the stages of a step or a table"),
    usage("replace", "", "agree to replace the file that save or export asked about"),
    usage("discard", "", "agree to lose the captions that are not saved"),
    usage("tour", "N", "start a guided tour"),
    usage("title", "TEXT", "set the heading of the captions that follow"),
    usage("say", "TEXT", "make this screen a page of the script, with a caption"),
    usage("page", "next|previous", "go on or back in a tour"),
    usage("move", "MOTION", "move the cursor of the focused panel"),
    usage("item", "N", "put the detail panel's cursor on its Nth item"),
    usage("enter", "", "act on what the cursor is on"),
    usage("back", "", "close, cancel or leave whatever came last"),
    usage("focus", "tree|zone|detail", "give a panel the keys"),
    usage("tab", "next|previous", "give the neighbouring panel the keys"),
    usage("zoom", "[on|off]", "let the focused panel fill the screen, or put it back"),
    usage("help", "", "list the keys and commands"),
    usage("quit", "", "leave the explorer"),
];

/// The words that a placeholder of [`Usage::arguments`] stands for, if they are fixed.
pub fn choices(placeholder: &str) -> Vec<&'static str> {
    fn names<T: Named>() -> Vec<&'static str> {
        T::ALL.iter().map(|(_, name)| *name).collect()
    }
    match split(placeholder).0.trim_matches(['[', ']']) {
        "METHOD" => Method::ALL.map(Method::name).into(),
        "KIND" => Extrapolation::ALL.map(Extrapolation::name).into(),
        "VIEW" => names::<super::View>(),
        "FORMAT" => names::<super::Export>(),
        "MOTION" => names::<super::Motion>(),
        _ => Vec::new(),
    }
}

/// The first word, and what follows it.
pub fn split(text: &str) -> (&str, &str) {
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
        "set" if rest == "none" => Command::Set(None),
        "set" => match rest.split_once('=').map(|(name, value)| (name.trim(), value.trim()))? {
            ("", _) | (_, "") => return None,
            (name, value) => Command::Set(Some((name.into(), value.into()))),
        },
        "solve" if matches!(rest, "" | "bounds") => Command::Solve { grows: rest.is_empty() },
        "expand" => Command::Expand,
        "search" if rest == "all" => Command::Search(None),
        "search" => Command::Search(Some(optional(rest, number)?.unwrap_or(1))),
        "until" => Command::Until(text?),
        "lap" => Command::Lap(optional(rest, number)?.unwrap_or(1)),
        "leap" => Command::Leap,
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
        "sensitivity" => Command::Sensitivity,
        "check" => Command::Check(text?),
        "queries" => Command::Queries(text?.into()),
        "replay" => Command::Replay(text?.into()),
        "source" => Command::Source(word(rest)?),
        "edit" => Command::Edit(optional(rest, number)?),
        "stage" => Command::Stage(text?),
        "compare" => Command::Compare(Method::from_name(rest)?),
        "process" => Command::Process(text?),
        "cell" => pair(rest).map(|(row, column)| Command::Cell(row, column))?,
        "pin" => Command::Pin,
        "stored" => Command::Stored(word(rest)?),
        "inactive" => Command::Inactive(word(rest)?),
        "plot" => Command::Plot(optional(rest, pair)?),
        "wait" => Command::Wait(parse_time(rest).ok()?),
        "take" => {
            let (delay, name) = pair(rest)?;
            Command::Take { delay: parse_time(&delay).ok()?, name }
        }
        "continue" => Command::Continue,
        "watch" => Command::Watch(condition()?),
        "break" => Command::Break(condition()?),
        "fire" => Command::Fire(number(rest)?),
        "random" => {
            let (steps, seed) = split(rest);
            let steps = optional(steps, number)?.unwrap_or(1);
            Command::Random { steps, seed: optional(seed, number)? }
        }
        "open" => Command::Open(text),
        "model" => Command::Model(text?),
        "reload" => Command::Reload,
        "save" => Command::Save(text?.into()),
        "script" => Command::Script(text?.into()),
        "export" => match split(rest) {
            (_, "") => return None,
            (format, path) => Command::Export(word(format)?, PathBuf::from(path)),
        },
        "replace" => Command::Replace,
        "discard" => Command::Discard,
        "tour" => Command::Tour(number(rest)?),
        "title" => Command::Title(text?),
        "say" => Command::Say(text?),
        "page" => Command::Page(word(rest)?),
        "move" => Command::Move(word(rest)?),
        "item" => Command::Item(number(rest)?),
        "enter" => Command::Enter,
        "back" => Command::Back,
        "focus" => Command::Focus(word(rest)?),
        "tab" => Command::Tab(word(rest)?),
        "zoom" => Command::Zoom(word(rest)?),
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
