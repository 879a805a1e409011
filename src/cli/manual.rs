//! `completions` and `man`.

use clap::CommandFactory;

use super::Failure;
use super::args::Cli;
use super::output::Output;
use crate::solve::Status;
use crate::syntax::Diagnostic;

pub(super) fn completions(shell: clap_complete::Shell, out: &mut Output) -> Status {
    // The generator panics if a write fails, so it gets a buffer rather than a pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "zonescope", &mut script);
    out.write(|stream| stream.write_all(&script));
    Status::Answered
}

pub(super) fn page(name: Option<&str>, out: &mut Output) -> Result<Status, Failure> {
    let mut root = Cli::command().disable_help_subcommand(true);
    root.build();
    let command = match name {
        None => &root,
        Some(name) => root.find_subcommand(name).ok_or_else(|| {
            let names: Vec<_> = root.get_subcommands().map(clap::Command::get_name).collect();
            Diagnostic::error(format!("there is no command `{name}`"))
                .help(format!("the commands are {}", names.join(", ")))
        })?,
    };
    out.write(|stream| clap_mangen::Man::new(command.clone()).render(stream));
    Ok(Status::Answered)
}
