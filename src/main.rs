//! The `zonescope` command.

fn main() -> std::process::ExitCode {
    zonescope::run_cli()
}
