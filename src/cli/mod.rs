//! Arguments, batch reports and exit codes.

mod args;
mod bounds;
mod certify;
mod check;
mod design;
mod explorer;
mod files;
mod flags;
mod graph;
mod input;
mod manual;
mod new;
mod output;
mod replay;
mod sampling;
mod stats;
mod tasks;
mod verify;
mod verifyta;
mod watch;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command};
use self::output::Output;
use crate::limits::Ceiling;
use crate::report::internal_diagnostic;
use crate::solve::Status;
use crate::syntax::{Diagnostic, with_deep_stack};

fn exit_code(status: Status) -> u8 {
    match status {
        Status::Answered => 0,
        Status::Refuted => 1,
        Status::Failed => 2,
        Status::CutOff => 3,
    }
}

/// Why a command has no report.
#[derive(Debug)]
struct Failure(Vec<Diagnostic>);

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self(vec![diagnostic])
    }
}

/// Runs the `zonescope` command with the arguments of this process.
///
/// It takes over Ctrl-C and leaves its memory for the operating system to reclaim, so call it
/// only as the whole of `main`.
pub fn run_cli() -> ExitCode {
    let arguments = verifyta::arguments();
    let cli = match Cli::try_parse_from(&arguments) {
        Ok(cli) => cli,
        Err(help) if !help.use_stderr() => help.exit(),
        Err(error) if arguments.get(1).is_some_and(|it| it == "verifyta") => {
            _ = error.print();
            return ExitCode::FAILURE;
        }
        Err(error) => {
            let usage = Diagnostic::error(format!("bad usage: {}", error.kind()));
            files::record_usage_error(&arguments, &usage);
            let Some(typo) = mistyped_command() else { error.exit() };
            output::diagnose(&typo);
            return exit_code(Status::Failed).into();
        }
    };
    if !Ceiling::has_room_for_a_stack() {
        output::diagnose(&Diagnostic::error(
            "the cap on this process's memory leaves no room for its stack",
        ));
        return exit_code(Status::Failed).into();
    }
    // On this thread the allocator needs no arena, for which a cap on addresses may leave no room.
    let status = catch_unwind(AssertUnwindSafe(|| with_deep_stack(|| run(&cli))));
    let status = status.unwrap_or_else(|panic| {
        output::diagnose(&internal_diagnostic("the command ended in the panic above"));
        resume_unwind(panic)
    });
    exit_code(status).into()
}

/// The first argument may be a model, so clap takes a mistyped command for one and reports the next.
fn mistyped_command() -> Option<Diagnostic> {
    let word = std::env::args_os().nth(1)?.into_string().ok()?;
    let grammar = Cli::command();
    if grammar.find_subcommand(&word).is_some()
        || word.starts_with('-')
        || Path::new(&word).exists()
    {
        return None;
    }
    let error = Diagnostic::error(format!("`{word}` is neither a command nor a file"));
    Some(error.suggest(&word, grammar.get_subcommands().map(clap::Command::get_name)))
}

fn run(cli: &Cli) -> Status {
    let mut out = Output::new();
    let outcome = match &cli.command {
        None => explorer::run(&cli.explorer),
        Some(Command::Bounds(args)) => bounds::run(args, &mut out),
        Some(Command::Verify(args)) => verify::run(args, &mut out),
        Some(Command::Verifyta(args)) => return verifyta::run(args, &mut out),
        Some(Command::Tasks(args)) => tasks::run(args, &mut out),
        Some(Command::Check(args)) => check::run(args, &mut out),
        Some(Command::Stats(args)) => stats::run(args, &mut out),
        Some(Command::Replay(args)) => replay::run(args, &mut out),
        Some(Command::Certify(args)) => certify::run(args, &mut out),
        Some(Command::Graph(args)) => graph::run(args, &mut out),
        Some(Command::New { file }) => new::run(file, &mut out),
        Some(Command::Completions { shell }) => Ok(manual::completions(*shell, &mut out)),
        Some(Command::Man { command }) => manual::page(command.as_deref(), &mut out),
    };
    let (status, errors) = match out.finish().and(outcome) {
        Ok(status) => (status, Vec::new()),
        Err(Failure(errors)) => (Status::Failed, errors),
    };
    errors.iter().for_each(output::diagnose);
    out.files
        .finish(status, &errors)
        .inspect_err(output::diagnose)
        .map_or(Status::Failed, |()| status)
}
