//! Opens the explorer.

use std::sync::Arc;

use super::args::{ExplorerArgs, QuestionArgs};
use super::{Exit, Failure, input};
use crate::model;
use crate::report::counted;
use crate::session::{Model, Script, Session};
use crate::solve::Question;
use crate::syntax::Diagnostic;
use crate::tui::{self, Theme};

pub(super) fn run(args: &ExplorerArgs) -> Result<Exit, Failure> {
    let files = args.model.iter().chain(&args.script);
    if files.filter(|path| input::is_standard_input(path)).count() > 1 {
        return Err(Diagnostic::error("only one file can come from standard input").into());
    }
    let mut session = session(args)?;
    if let Some(path) = &args.script {
        session.play(Script::parse(input::source(path)?)?);
    }
    tui::run(session, Theme::from_environment(args.ascii)).map_err(|error| {
        Diagnostic::error(format!("the explorer needs a terminal: {error}"))
            .help("`zonescope bounds`, `verify` and `graph` need none; see `zonescope --help`")
    })?;
    Ok(Exit::Answered)
}

fn session(args: &ExplorerArgs) -> Result<Session, Failure> {
    let (QuestionArgs { goal, from, method }, overrides) = (&args.question, &args.constants.set);
    let Some(path) = &args.model else {
        if goal.is_some() || from.is_some() || !overrides.is_empty() {
            return Err(Diagnostic::error("--goal, --from and --set need a model").into());
        }
        let extrapolation = method.extrapolation.unwrap_or_default();
        let question = Question { method: method.method, extrapolation, ..Question::default() };
        return Ok(Session::with_picker(question, args.limits.limits())?);
    };
    let loaded = model::load(input::source(path)?, overrides).map_err(Failure)?;
    let mut question = input::question(&loaded.network, &args.question)?;
    // The session guesses the goal itself, so that it can guess again when the file changes.
    question.goal.take_if(|_| goal.is_none());
    let path = Some(path.clone()).filter(|path| !input::is_standard_input(path));
    let model = Model { network: Arc::new(loaded.network), path, overrides: overrides.clone() };
    let mut session = Session::new(model, question, args.limits.limits())?;
    if let Some(first) = loaded.warnings.first() {
        let (count, first) = (counted(loaded.warnings.len() as u64, "warning"), first.message());
        let welcome = session.message.take().map(|it| it.text).unwrap_or_default();
        session.say(format!("{count}, as `zonescope check` shows: {first}. {welcome}"));
    }
    Ok(session)
}
