//! What the files beside a report may replace, and what is left in them when a command fails.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use tempfile::TempDir;

use crate::{Outcome, command, feed, with_edges};

const ALL: &str = "--junit junit --certificate proof --gantt chart --vcd waves";

/// A folder in which commands run.
struct Folder(TempDir);

impl Folder {
    /// With the files of a check that has passed.
    fn after_a_pass() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        fs::write(folder.path("model"), with_edges("a -> end { guard x > 1; }")).unwrap();
        folder.pass();
        folder
    }

    fn pass(&self) {
        self.run(&format!("bounds model --goal P.end --deadline 5 {ALL}")).exits(0);
        assert!(self.passes());
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, args: &str) -> Command {
        let mut command = command(args);
        command.current_dir(&self.0);
        command
    }

    fn run(&self, args: &str) -> Outcome {
        feed(&mut self.command(args), "")
    }

    fn passes(&self) -> bool {
        self.read("junit").contains(r#"failures="0" errors="0""#)
    }
}

#[test]
fn a_command_that_fails_leaves_no_pass_in_the_junit_file() {
    let folder = Folder::after_a_pass();
    for (args, recorded) in [
        ("bounds absent --deadline 5", "cannot read absent"),
        ("bounds model", "needs a check"),
        ("bounds model --deadlin 5", "bad usage"),
        ("bound model", "bad usage"),
        ("verify model", "holds no queries"),
        ("verify model -q E<>P.end --vary N=1..2", "no global constant"),
        ("verify model -q E<>P.end --certificate proof", "there is no certificate"),
        ("verify model -q E<>P.end --gantt absent/chart", "cannot write"),
        ("verify model -q E<>P.end --vcd junit", "reads or writes it already"),
    ] {
        folder.run(&format!("{args} --junit junit")).exits(2);
        assert!(!folder.passes() && folder.read("junit").contains(recorded), "{args}");
        folder.pass();
    }
    folder.run("verify --junit=junit").exits(2);
    assert!(!folder.passes());
}

#[test]
#[cfg(target_os = "linux")]
fn a_write_that_fails_after_the_answer_leaves_no_pass() {
    let folder = Folder::after_a_pass();
    folder.run("verify model -q E<>P.end --junit junit --vcd /dev/full").refuses("cannot write");
    assert!(!folder.passes());
    folder.pass();
    let full = fs::File::options().write(true).open("/dev/full").unwrap();
    feed(folder.command("verify model -q E<>P.end --junit junit").stdout(full), "").exits(2);
    assert!(!folder.passes());
}

#[test]
fn a_command_that_is_killed_leaves_nothing_of_the_run_before() {
    let folder = Folder::after_a_pass();
    // It waits for its model until it is killed.
    let mut child = folder.command(&format!("bounds - --deadline 5 {ALL}")).spawn().unwrap();
    while folder.path("waves").exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!folder.passes() && !folder.path("proof").exists() && !folder.path("chart").exists());
}

#[test]
fn an_output_replaces_only_an_empty_file_or_one_of_its_own_kind() {
    let folder = Folder::after_a_pass();
    let report = folder.run("bounds model --goal P.end --certificate proof --json").stdout;
    let own = ["junit", "proof", "chart", "waves"].map(|name| folder.read(name));
    let foreign = [
        "E<> P.end\n",
        "<?xml version=\"1.0\"?>\n<!-- <testsuites> -->\n<nta/>",
        "<svg xmlns=\"http://www.w3.org/2000/svg\"><circle r=\"4\"/></svg>",
        "$version analyser $end",
        &report,
    ];
    for (kind, flag) in ["--junit", "--certificate", "--gantt", "--vcd"].into_iter().enumerate() {
        let texts = own.iter().map(String::as_str).chain(foreign).chain([""]);
        for (place, text) in texts.enumerate() {
            fs::write(folder.path("old"), text).unwrap();
            let outcome = folder.run(&format!("bounds model --goal P.end --deadline 5 {flag} old"));
            if place == kind || text.is_empty() {
                outcome.exits(0);
            } else {
                outcome.refuses("it exists and is not a");
                assert_eq!(folder.read("old"), text);
            }
        }
    }
    folder.run("verify model -q E<>P.end --gantt new --vcd ./new").refuses("writes it already");
}

#[test]
#[cfg(target_os = "linux")]
fn links_pipes_and_devices_are_written_through() {
    let folder = Folder::after_a_pass();
    std::os::unix::fs::symlink("chart", folder.path("link")).unwrap();
    folder.run("verify model -q A[]x>=0 --gantt link").exits(0);
    assert!(!folder.path("chart").exists());
    folder.run("verify model -q E<>P.end --gantt link").exits(0);
    assert!(folder.path("link").is_symlink() && folder.read("chart").contains("P.end"));

    let args = "verify model -q E<>P.end --junit /dev/stdout --gantt /dev/null --vcd /dev/null";
    let piped = folder.run(args).exits(0).stdout;
    assert!(piped.starts_with("true") && piped.matches("<testsuites").count() == 1, "{piped}");
    let log = fs::File::create(folder.path("log")).unwrap();
    feed(folder.command(args).stdout(log), "").exits(0);
    assert_eq!(folder.read("log"), piped);
}
