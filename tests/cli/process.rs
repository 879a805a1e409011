//! How the binary behaves as a process: arguments, pipes, signals and its own manual.

use crate::{Outcome, command, zonescope};

#[test]
fn bad_arguments_are_named() {
    for (args, message) in [
        ("bounds models/absent.xml", "cannot read models/absent.xml"),
        ("bounds models/retry.xml --set LOSSES", "a name and a value"),
        ("bounds models/retry.xml --set LOSES=1", "LOSES"),
        ("bounds models/retry.xml --timeout NaN", "a number of seconds"),
        ("bounds models/retry.xml --deadline -1", "a whole number"),
        ("bounds models/retry.xml --allow-zeno", "--deadline"),
        ("bounds models/retry.xml --method fast", "classic"),
        ("bound models/retry.xml", "`bounds`"),
        ("replay - -", "only one file"),
        ("man nothing", "no command `nothing`"),
    ] {
        assert_eq!(zonescope(args).refuses(message).stdout, "");
    }
}

#[test]
fn pipes_get_results_only_and_no_colour() {
    let outcome = zonescope("bounds models/workshop.tck --witness").exits(0);
    assert!(!outcome.stdout.contains('\x1b'));
    assert_eq!(outcome.stderr, "");
}

#[test]
fn a_reader_that_leaves_changes_no_verdict() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = command("bounds models/retry.xml --deadline 26").stdout(writer).output().unwrap();
    assert_eq!(Outcome::from(output).exits(1).stderr, "");
}

#[test]
fn completions_and_the_man_page_know_the_flags() {
    for shell in ["bash", "zsh", "fish"] {
        zonescope(&format!("completions {shell}")).exits(0).prints("allow-zeno");
    }
    zonescope("man").exits(0).prints(".TH zonescope");
    zonescope("man bounds").exits(0).prints(r"\-\-deadline");
}

#[test]
#[cfg(target_os = "linux")]
fn a_report_that_cannot_be_written_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let output = command("bounds models/retry.xml").stdout(full).output().unwrap();
    Outcome::from(output).refuses("cannot write the report");
}

#[test]
#[cfg(unix)]
fn ctrl_c_at_the_progress_line_prints_what_is_known() {
    use std::io::{Read, Write};

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, crate::ENDLESS).unwrap();
    let mut command = CommandBuilder::new(env!("CARGO_BIN_EXE_zonescope"));
    command.args(["bounds", "--timeout", "60"]);
    command.arg(file.path());
    command.env("TERM", "xterm");
    let terminal = native_pty_system().openpty(PtySize::default()).unwrap();
    let mut child = terminal.slave.spawn_command(command).unwrap();
    drop(terminal.slave);
    let mut reader = terminal.master.try_clone_reader().unwrap();
    let mut keyboard = terminal.master.take_writer().unwrap();

    let mut screen = vt100::Parser::default();
    let mut wait_for = |text: &str| {
        while !screen.screen().contents().contains(text) {
            let mut bytes = [0; 4096];
            let count = reader.read(&mut bytes).unwrap_or(0);
            assert!(count > 0, "{text:?} never came:\n{}", screen.screen().contents());
            screen.process(&bytes[..count]);
        }
    };
    wait_for("Ctrl-C shows");
    keyboard.write_all(b"\x03").unwrap();
    wait_for("it was interrupted");
    assert_eq!(child.wait().unwrap().exit_code(), 3);
}
