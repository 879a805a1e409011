//! Runs the commands that the manual shows, and compares what they print.
//!
//! In a `console` block, a line that starts with `$ zonescope` is a command, and the lines up to
//! the next `$` are its standard error and standard output. A line `...` stands for any number of
//! lines. A command runs in `sh`, in a folder that holds the models and lasts for its page, so it
//! may redirect to a file for a later one. `$ echo $?` shows the status of the command before.
#![cfg(unix)]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The commands of a page, each with the lines that follow it.
fn examples(page: &str) -> Vec<(&str, Vec<&str>)> {
    let (mut examples, mut inside) = (Vec::<(&str, Vec<&str>)>::new(), false);
    for line in page.lines() {
        if line.starts_with("```") {
            inside = line == "```console";
        } else if let Some(command) = line.strip_prefix("$ ").filter(|_| inside) {
            examples.push((command, Vec::new()));
        } else if inside {
            examples.last_mut().expect("a console block starts with a command").1.push(line);
        }
    }
    examples
}

fn matches(shown: &[&str], printed: &[&str]) -> bool {
    match (shown, printed) {
        ([first, rest @ ..], _) if first.trim() == "..." => {
            (0..=printed.len()).any(|skipped| matches(rest, &printed[skipped..]))
        }
        ([first, rest @ ..], [line, more @ ..]) => first == line && matches(rest, more),
        _ => shown.is_empty() && printed.is_empty(),
    }
}

/// The number of commands on a page, and a report for each that prints something else.
fn check(page: &Path) -> (usize, Vec<String>) {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(Path::new(ROOT).join("models"), folder.path().join("models"))
        .unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_zonescope")).parent().unwrap();
    let search_path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());

    let text = fs::read_to_string(page).unwrap();
    let (mut count, mut faults, mut status) = (0, Vec::new(), 0);
    for (command, shown) in examples(&text) {
        if !["zonescope", "echo ", "cat "].iter().any(|start| command.starts_with(start)) {
            continue;
        }
        let output = Command::new("sh")
            .args(["-c", &format!("exec 2>&1; (exit {status}); {command}")])
            .current_dir(&folder)
            .env("PATH", &search_path)
            .stdin(Stdio::null())
            .output()
            .unwrap();
        (count, status) = (count + 1, output.status.code().unwrap());
        let printed = String::from_utf8(output.stdout).unwrap();
        if !matches(&trimmed(shown), &trimmed(printed.lines())) {
            faults.push(format!("{}: `{command}` prints\n{printed}", page.display()));
        }
    }
    (count, faults)
}

/// Without the spaces that end a line, and the blank lines that end the text.
fn trimmed<'a>(lines: impl IntoIterator<Item = &'a str>) -> Vec<&'a str> {
    let mut lines: Vec<_> = lines.into_iter().map(str::trim_end).collect();
    while lines.pop_if(|line| line.is_empty()).is_some() {}
    lines
}

#[test]
fn commands_print_what_the_manual_shows() {
    let docs =
        fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages: Vec<PathBuf> = docs.chain([Path::new(ROOT).join("README.md")]).collect();
    let pages =
        pages.iter().filter(|page| page.is_file() && page.extension().is_some_and(|e| e == "md"));
    let (counts, faults): (Vec<_>, Vec<_>) = pages.map(|page| check(page)).unzip();
    assert!(faults.iter().all(Vec::is_empty), "{}", faults.concat().join("\n"));
    assert!(counts.iter().sum::<usize>() > 20, "the manual's commands were not found");
}

#[test]
fn an_ellipsis_stands_for_any_lines_and_nothing_else_does() {
    assert!(matches(&["a", "...", "d"], &["a", "b", "c", "d"]) && matches(&["a", "..."], &["a"]));
    assert!(!matches(&["a", "...", "c"], &["a", "b", "c", "d"]) && !matches(&["a"], &["a", "b"]));
}
