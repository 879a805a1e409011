//! `verifyta`, and UPPAAL's traces in both directions.

use std::fs;

use tempfile::TempDir;

use crate::{ENDLESS, Outcome, command, feed};

/// The way through `slow` has the fewest steps, and that through `one` takes the least time.
const WAYS: &str = "clock x; int[0,5] n = 1;
    process P() { state start, slow, one, two, end; init start; trans
        start -> slow { guard x >= 9; }, slow -> end { assign n = 2, x = 0; },
        start -> one { select k : int[3,4]; guard k == 4; assign n = k; },
        one -> two { guard x > 1; }, two -> end { guard x <= 6; }; }
    system P;";

/// A folder with a model `m` and its queries `q`.
struct Folder(TempDir);

impl Folder {
    fn with(model: &str, queries: &str) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        folder.write("m", model);
        folder.write("q", queries);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }

    fn run_in(&self, dialect: &str, args: &str) -> Outcome {
        feed(command(args).current_dir(self.0.path()).env("ZONESCOPE_VERIFYTA", dialect), "")
    }

    fn run(&self, args: &str) -> Outcome {
        self.run_in("5", args)
    }
}

#[test]
fn verdicts_are_spelt_as_clients_expect_and_a_false_one_exits_with_0() {
    let folder = Folder::with(WAYS, "E<> P.end\n\nA[] n < 4\nsup{P.end}: n, x\ninf{n == 0}: n\n");
    let done = folder.run("verifyta m q").exits(0);
    let expected = "Options for the verification:\n  Generating no trace\n
Verifying formula 1 at q:1\n -- Formula is satisfied.\n
Verifying formula 2 at q:3\n -- Formula is NOT satisfied.\n
Verifying formula 3 at q:4\n -- Formula is satisfied.\nsup: 4, ∞:\nn <= 4\nx < ∞\n
Verifying formula 4 at q:5\n -- Formula is satisfied.\ninf: 100000000:\nn >= 100000000\n";
    assert_eq!((&*done.stdout, &*done.stderr), (expected, ""));
    let one = folder.run("verifyta m q -q --query-index 1").stdout;
    assert_eq!(one, "\nVerifying formula 2 at q:3\n -- Formula is NOT satisfied.\n");
}

#[cfg(unix)]
#[test]
fn a_link_with_that_name_is_the_command() {
    let folder = Folder::with(WAYS, "");
    let link = folder.0.path().join("verifyta");
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_zonescope"), &link).unwrap();
    let run =
        |flag| std::process::Command::new(&link).arg(flag).env("ZONESCOPE_VERIFYTA", "4").output();
    let version = Outcome::from(run("-v").unwrap()).exits(0);
    version.prints("zonescope ").prints("compatible with UPPAAL 4.1.26");
    assert!(Outcome::from(run("--unheard-of").unwrap()).exits(1).stderr.contains("--unheard-of"));
}

#[test]
fn what_is_undecided_never_reads_as_true() {
    let folder = Folder::with(ENDLESS, "A[] a + b + c != 80000\ncontrol: A<> P.end\n");
    let done = folder.run("verifyta m q --max-states 50").exits(1);
    assert_eq!(done.stdout.matches(" -- Aborted.").count(), 2);
    assert_eq!(done.stderr.matches("[error] The query was NOT decided").count(), 2);
    assert!(!(done.stdout + &done.stderr).contains("satisfied"));
}

#[test]
fn an_error_stops_all_and_has_its_path_and_its_line_in_the_element() {
    let model = "<nta>\n<template><name>P</name><location id='a'/><init ref='a'/>\n<transition>\
        <source ref='a'/><target ref='a'/><label kind='guard'>true &amp;&amp;\nabsent</label>\
        </transition></template><system>system P;</system></nta>";
    let done = Folder::with(model, "E<> true").run("verifyta m q").exits(1);
    let line = "m:/nta/template[1]/transition[1]/label[1]:2: [error] `absent` is not declared\n";
    assert_eq!((&*done.stdout, &*done.stderr), ("", line));
    let done = Folder::with(WAYS, "E<> true\nE<> P.absent").run("verifyta m q").exits(1);
    assert!(done.stdout.is_empty() && done.stderr.starts_with("q::2: [error] "), "{}", done.stderr);
}

#[test]
fn a_statistical_query_has_its_interval_in_each_dialect() {
    let model = "clock x; process P() { state a {x <= 1}, b; init a; trans a -> b {}; } system P;";
    let folder = Folder::with(model, "Pr[<=5; 20](<> P.b)");
    folder.run("verifyta m q").prints("\n(20/20 runs) Pr(<> ...) in [0.8").prints(",1] (95% CI)\n");
    folder.run_in("4", "verifyta m q").prints("\n(20 runs) Pr").prints("\nwith confidence 0.95.\n");
}

#[test]
fn estimates_have_their_mode_their_histogram_and_the_risks_that_the_flags_give() {
    let model = "clock x; int n; process P() { state a {x <= 2}, b {x <= 4}, c; init a; trans
        a -> b { guard x == 2; assign n = 3; }, b -> c {}; } system P;";
    let folder = Folder::with(model, "Pr[<=1]([] P.a)\nE[<=5; 7](max: n)\nPr[<=5; 500](<> P.c)");
    let done = folder.run("verifyta m q -a 0.01 -E 0.1").exits(0);
    // 0.005^(1/51) is the first such root above 0.9.
    let done = done.prints("(51/51 runs) Pr([] ...) in [0.901").prints(",1] (99% CI)\n\nVerifying");
    let done = done.prints("E(max) = 3 ± 0 (99% CI)\nValues in [3,3] mean=3 steps=1: 7\n");
    let (head, counts) = done.stdout.lines().last().unwrap().split_once(": ").unwrap();
    let counts: Vec<u64> = counts.split(' ').map(|it| it.parse().unwrap()).collect();
    assert_eq!((counts.len(), counts.iter().sum()), (100, 500));
    assert!(head.starts_with("Values in [2.0") && head.contains(" steps=0.019"), "{head}");

    folder.write("q", "Pr[<=5](<> P.c) >= 0.5");
    folder.run("verifyta m q --beta 0.001").exits(0).prints("with a risk of 0.1%");
}

#[test]
fn simulate_lists_the_points_of_each_run_under_each_item() {
    let model = "clock x; int n; process P() { state a {x <= 2}, b; init a; trans
        a -> b { guard x == 2; assign n = 3; }; } system P;";
    let folder = Folder::with(model, "simulate [<=5; 2] {n, 2 * x}\nsimulate [<=5] {n} : n == 4");
    let (n, x) = ("(0,0) (2,0) (2,3) (5,3)", "(0,0) (2,4) (2,4) (5,10)");
    let done = folder.run("verifyta m q").exits(0);
    let done = done.prints(&format!(" is satisfied.\nn:\n[0]: {n}\n[1]: {n}\n2 * x:\n[0]: {x}\n"));
    done.prints(" is NOT satisfied.\nn:\n");
}

#[test]
fn the_old_syntax_can_be_forced() {
    let model = "int g; process P(int u) { state a, b; init a; trans a -> b { assign u := 1; }; }
        A = P(g); system A;";
    let folder = Folder::with(model, "E<> g == 1");
    folder.run("verifyta m q").exits(1);
    let mut old = command("verifyta m q");
    let done = feed(old.current_dir(folder.0.path()).env("UPPAAL_OLD_SYNTAX", "1"), "");
    done.exits(0).prints("Formula is satisfied");
}

#[test]
fn a_trace_file_has_exact_zones_and_each_target_before_its_step() {
    let folder = Folder::with(WAYS, "E<> P.end");
    let done = folder.run_in("4", "verifyta -t1 -f t m q").exits(0);
    assert_eq!(done.stderr, "Writing example trace to t-1.xtr\n");
    let expected =
        "0 |.|0 1 0|.|.|1 |.|1 |.|0 1 -18|.|.|1 |.|0 0 ; .|4 |.|0 1 0|.|.|2 |.|0 1 ; .|.|";
    assert_eq!(folder.read("t-1.xtr").unwrap().replace('\n', "|"), expected);

    folder.run("verifyta -t2 -f t -X t m q").exits(0).prints("XMLTrace outputted to: t1.xml");
    assert!(folder.read("t-1").unwrap().contains("\n0 1 -1\n"), "#time > 1");
    assert!(folder.read("t1.xml").unwrap().contains(r#"to="State4" edges="P.Edge5 ""#));
    let report = folder.run("replay m t-1 --json --goal n==4").exits(0).json();
    assert_eq!(report["steps"], 3);
}

#[test]
fn a_text_trace_has_delays_or_else_zones() {
    let folder = Folder::with(WAYS, "E<> P.end");
    let text = folder.run("verifyta -t1 m q").prints(" -- Showing witness trace:\n").stderr;
    assert!(text.contains("\nDelay: 9\n\nState:\n( P.start )\nn=1 #time=9 x=9\n"), "{text}");
    assert!(text.contains("\n  P.slow->P.end { 1, tau, n := 2, x := 0 }\n"), "{text}");
    let text = folder.run_in("4", "verifyta -t1 -y m q").stderr;
    assert!(text.contains("( P.slow )\nn=1 x>=9\n") && !text.contains("Delay"), "{text}");
}

#[test]
fn an_old_trace_goes_and_a_file_of_another_kind_stays() {
    let folder = Folder::with(WAYS, "E<> P.end");
    folder.run("verifyta -t0 -f t m q").exits(0);
    assert!(folder.read("t-1").is_some());
    folder.write("q", "E<> n == 0");
    folder.run("verifyta -t0 -f t m q").exits(0);
    assert_eq!(folder.read("t-1"), None);
    folder.write("notes", "1. Buy milk\n.\n");
    folder.run("verify m q --xtr notes").refuses("is not a trace");
}

#[test]
fn replay_names_the_step_that_an_edited_model_does_not_allow() {
    let folder = Folder::with(WAYS, "E<> P.end");
    folder.run("verify m q --fastest --xtr t").exits(0);
    folder.write("m", &WAYS.replace("x > 1", "x > 7"));
    let done = folder.run("replay m t").exits(1).prints("Step 3 of 3 is not allowed");
    done.prints("no delays fit it").prints("`x <= 6` is false");
    folder.write("m", &WAYS.replace("n = k", "n = k - 1"));
    let done = folder.run("replay m t").exits(1).prints("Step 1 of 3 is not allowed");
    done.prints("the trace has 4 for n, but the model gives 3");
}

#[test]
fn a_trace_starts_in_the_initial_state_that_it_names() {
    let model = "system:s\nprocess:P\nlocation:P:a{initial:}\nlocation:P:b{initial:}\n";
    let folder = Folder::with(model, "E<> P.b");
    folder.run("verify m q --xtr t").exits(0);
    folder.run("replay m t").exits(0).prints("start in P.b");
    folder.run("replay m t --goal P.a").exits(1);
}

#[test]
fn a_malformed_trace_is_refused_at_its_line() {
    let folder = Folder::with(WAYS, "");
    let first = "0\n.\n.\n1\n.\n";
    for (rest, message) in [
        ("1\n.\n.\n1\n.\n0 1\n.\n", "ends before its last"),
        ("7\n.\n.\n1\n.\n0 0;\n.\n.", "`P` has no location number 7"),
        ("1\n.\n.\n1 1\n.\n0 0;\n.\n.", "2 numbers here, but the model has 1 variable cell"),
        ("1\n.\n.\n1\n.\n0 9;\n.\n.", "t:11:1"),
        ("2\n.\n.\n4\n.\n0 2 5;\n.\n.", "cannot select [5]"),
    ] {
        folder.write("t", &format!("{first}{rest}"));
        folder.run("replay m t").refuses(message);
    }
    // In an old file, edges count from 1.
    folder.write("t", &format!("{first}1\n.\n.\n1\n.\n0 1\n.\n."));
    folder.run("replay m t --goal P.slow").exits(0).prints("at time 9");
}

#[test]
fn the_compiled_model_numbers_branch_points_and_edges_as_traces_do() {
    let model = "chan c; process P() { state a, b, d; branchpoint p; init a; trans
        p -> b { probability 1; }, a -> p { sync c!; }, p -> d { probability 2; }; } system P;";
    let folder = Folder::with(model, "");
    let mut compile = command("verifyta m");
    let done = feed(compile.current_dir(folder.0.path()).env("UPPAAL_COMPILE_ONLY", "1"), "");
    let done = done
        .exits(0)
        .prints("\n5:location:committed:_branch0\n\ninstructions\n\nprocesses\n0:2:P\n");
    done.prints("\nedges\n0:5:3:4:5:6\n0:2:5:7:8:9\n0:5:4:10:11:12\n").prints("\n8:::c!\n");
}
