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
mod memory;
mod output;
mod replay;
mod stats;
mod verify;
mod watch;

use std::path::Path;
use std::process::ExitCode;
use std::thread;

use clap::{CommandFactory, Parser};

use self::args::{Cli, Command};
use self::output::Output;
use crate::report::internal_diagnostic;
use crate::solve::Status;
use crate::syntax::{Diagnostic, STACK_BYTES};

/// How a command ended. Where several apply, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Exit {
    Answered,
    /// A query is false, a deadline is missed or a run or a certificate is refused.
    Refuted,
    CutOff,
    BadInput,
}

impl From<Status> for Exit {
    fn from(status: Status) -> Self {
        match status {
            Status::Answered => Self::Answered,
            Status::Refuted => Self::Refuted,
            Status::CutOff => Self::CutOff,
            Status::Failed => Self::BadInput,
        }
    }
}

impl From<Exit> for ExitCode {
    fn from(exit: Exit) -> Self {
        Self::from(match exit {
            Exit::Answered => 0,
            Exit::Refuted => 1,
            Exit::BadInput => 2,
            Exit::CutOff => 3,
        })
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
    let cli = match Cli::try_parse() {
        Ok(cli) => cli,
        Err(error) => {
            let Some(slip) = mistyped_command().filter(|_| error.use_stderr()) else {
                error.exit()
            };
            output::diagnose(&slip);
            return Exit::BadInput.into();
        }
    };
    let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn(move || run(&cli));
    match worker.map(thread::JoinHandle::join) {
        Ok(Ok(exit)) => exit.into(),
        Ok(Err(panic)) => {
            output::diagnose(&internal_diagnostic("the command ended in the panic above"));
            std::panic::resume_unwind(panic)
        }
        Err(error) => {
            output::diagnose(&Diagnostic::error(format!("cannot start a thread: {error}")));
            Exit::BadInput.into()
        }
    }
}

/// The first argument may be a model, so clap takes a mistyped command for one and blames the next.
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

fn run(cli: &Cli) -> Exit {
    let mut out = Output::new();
    let outcome = match &cli.command {
        None => explorer::run(&cli.explorer),
        Some(Command::Bounds(args)) => bounds::run(args, &mut out),
        Some(Command::Verify(args)) => verify::run(args, &mut out),
        Some(Command::Check(args)) => check::run(args, &mut out),
        Some(Command::Stats(args)) => stats::run(args, &mut out),
        Some(Command::Replay(args)) => replay::run(args, &mut out),
        Some(Command::Certify(args)) => certify::run(args, &mut out),
        Some(Command::Graph(args)) => graph::run(args, &mut out),
        Some(Command::Completions { shell }) => Ok(manual::completions(*shell, &mut out)),
        Some(Command::Man { command }) => manual::page(command.as_deref(), &mut out),
    };
    out.finish().and(outcome).unwrap_or_else(|Failure(diagnostics)| {
        diagnostics.iter().for_each(output::diagnose);
        Exit::BadInput
    })
}
