//! Opens the explorer.

use std::path::PathBuf;
use std::sync::Arc;

use super::args::{ExplorerArgs, QuestionArgs};
use super::{Failure, input};
use crate::model;
use crate::report::counted;
use crate::session::{Flags, Model, Script, Session};
use crate::solve::{Question, Status};
use crate::syntax::{Diagnostic, Source};
use crate::tui::{self, Theme};

pub(super) fn run(args: &ExplorerArgs) -> Result<Status, Failure> {
    input::distinct(args.model.iter().chain(&args.script))?;
    let script =
        args.script.as_ref().map(|path| Script::parse(input::source(path)?)).transpose()?;
    let model = first_model(args, script.as_ref())?;
    let flags = Flags {
        model: model.is_some(),
        goal: args.question.goal.is_some(),
        from: args.question.from.is_some(),
        method: args.question.method.method.is_some(),
        extrapolation: args.question.method.extrapolation.is_some(),
    };
    let mut session = session(args, model)?;
    script.into_iter().for_each(|script| session.play(script, flags));
    tui::run(session, Theme::from_environment(args.ascii)).map_err(|error| {
        Diagnostic::error(format!("the explorer needs a terminal: {error}"))
            .help("`zonescope bounds`, `verify` and `graph` need none; see `zonescope --help`")
    })?;
    Ok(Status::Answered)
}

/// The model on the command line, or else the one that the script starts with, and its file.
fn first_model(
    args: &ExplorerArgs,
    script: Option<&Script>,
) -> Result<Option<(Source, Option<PathBuf>)>, Diagnostic> {
    if let Some(path) = &args.model {
        let file = Some(path.clone()).filter(|path| !input::is_standard_input(path));
        return Ok(Some((input::source(path)?, file)));
    }
    let Some(script) = script else { return Ok(None) };
    match script.named_model() {
        Some(name) => tui::find_model(name, script.folder().as_deref()).map(Some),
        None => Ok(script.carried_model().map(|source| (source.clone(), None))),
    }
}

fn session(
    args: &ExplorerArgs,
    model: Option<(Source, Option<PathBuf>)>,
) -> Result<Session, Failure> {
    let (QuestionArgs { goal, from, method }, overrides) = (&args.question, &args.constants.set);
    let Some((source, path)) = model else {
        if goal.is_some() || from.is_some() || !overrides.is_empty() {
            return Err(Diagnostic::error("--goal, --from and --set need a model").into());
        }
        let extrapolation = method.extrapolation.unwrap_or_default();
        let question = Question { method: method.method(), extrapolation, ..Question::default() };
        return Ok(Session::with_picker(question, args.limits.limits())?);
    };
    let loaded = model::load(source, overrides).map_err(Failure)?;
    let mut question = input::question(&loaded.network, &args.question)?;
    // The session guesses the goal itself, so that it can guess again when the file changes.
    question.goal.take_if(|_| goal.is_none());
    let model = Model { network: Arc::new(loaded.network), path, overrides: overrides.clone() };
    let mut session = Session::new(model, question, args.limits.limits())?;
    if let Some(first) = loaded.warnings.first() {
        let (count, first) = (counted(loaded.warnings.len() as u64, "warning"), first.message());
        let welcome = session.notices.message.take().map(|it| it.text).unwrap_or_default();
        session.say(format!("{count}, as `zonescope check` shows: {first}. {welcome}"));
    }
    Ok(session)
}
