//! Certificates, and pictures of runs.

use std::path::Path;

use serde_json::json;

use crate::design::read_xml;
use crate::{Outcome, command, feed, piped, with_edges, zonescope};

const MODEL: &str = include_str!("../fixtures/certificate-1.xta");
const CERTIFICATE: &str = include_str!("../fixtures/certificate-1.txt");

/// What the command writes to the file that its last flag takes.
fn written(args: &str, model: &str) -> (Outcome, Option<String>) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("file");
    let outcome = feed(command(args).arg(&path), model);
    (outcome, std::fs::read_to_string(path).ok())
}

fn certify(model: &str, certificate: impl AsRef<[u8]>) -> Outcome {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, certificate).unwrap();
    feed(command("certify --json -").arg(Path::new(file.path())), model)
}

fn refusal(model: &str, certificate: &str) -> String {
    certify(model, certificate).exits(1).json()["refused"]["kind"].as_str().unwrap().into()
}

#[test]
fn a_certificate_of_version_1_is_still_confirmed() {
    zonescope("certify tests/fixtures/certificate-1.xta tests/fixtures/certificate-1.txt")
        .exits(0)
        .prints("Set       WAIT=4")
        .prints("no run arrives at or before 1")
        .prints("no run lasts longer than 11");
}

#[test]
fn a_certificate_outlives_a_harmless_edit_and_no_other() {
    let rearranged = MODEL
        .replace("clock x, y;", "int spare = 3; clock unused, y, x;")
        .replace("system Client, Server;", "system Server, Client;");
    certify(&rearranged, CERTIFICATE).exits(0);
    certify(&MODEL.replace("y > 1", "y > 2"), CERTIFICATE).exits(0);

    assert_eq!(refusal(&MODEL.replace("y <= 3", "y <= 4"), CERTIFICATE), "successor");
    assert_eq!(refusal(&MODEL.replace("init idle", "init busy"), CERTIFICATE), "initial");
    assert_eq!(refusal(&MODEL.replace("done", "over"), CERTIFICATE), "claim");
    assert_eq!(refusal(MODEL, &CERTIFICATE.replace("\"value\":11", "\"value\":10")), "claim");
    assert_eq!(refusal(MODEL, &CERTIFICATE.replace("\"limit\":20", "\"limit\":10")), "claim");
}

#[test]
fn blanks_and_empty_lines_change_nothing_but_line_numbers() {
    let padded = format!("\u{feff}\r\n{}", CERTIFICATE.replace('\n', " \t\r\n\r\n  "));
    certify(MODEL, &padded).exits(0);
    certify(MODEL, CERTIFICATE.replace('\n', "\r")).exits(0);
    let line = |certificate: &str| -> usize {
        let report = certify(&MODEL.replace("y <= 3", "y <= 4"), certificate).exits(1).json();
        report["refused"]["place"].as_str().unwrap().rsplit(':').next().unwrap().parse().unwrap()
    };
    assert_eq!(line(&padded), 2 * line(CERTIFICATE));
}

#[test]
fn names_in_a_waveform_differ_within_each_scope() {
    let model = "struct { int b; } a; int a_b;
        process P() { int location; state s$1, s_1; init s$1; trans s$1 -> s_1 { }; } system P;";
    let vcd = written("verify - -q E<>P.s_1 --vcd", model).1.unwrap();
    let declared = vcd.lines().filter(|line| line.starts_with("$var"));
    let names: Vec<_> = declared.filter_map(|line| line.split(' ').nth(4)).take(4).collect();
    assert_eq!(names, ["a_b", "a_b~2", "location", "location~2"]);
    assert!(vcd.contains("\nss_1 ") && vcd.contains("\nss_1~2 "), "{vcd}");
}

#[test]
fn no_damage_to_a_certificate_proves_a_false_claim_or_ends_in_a_panic() {
    let forged = CERTIFICATE.replace("\"value\":11", "\"value\":10");
    let body = forged.find("\nset late").unwrap();
    let pieces =
        ["", "*", "-1125899906842624", "9223372036854775807", "<0", "-7", "d", "\n", "é", "99"];
    let places = forged.match_indices(' ').map(|(at, _)| at).filter(|&at| at > body);
    for (at, piece) in places.step_by(2).zip(pieces.iter().cycle()) {
        let end = forged[at + 1..].find([' ', '\n']).map_or(forged.len(), |it| at + 1 + it);
        certify(MODEL, format!("{} {piece}{}", &forged[..at], &forged[end..])).exits(1);
    }
    for length in (0..CERTIFICATE.len() - 1).step_by(97) {
        let report = certify(MODEL, &CERTIFICATE.as_bytes()[..length]).exits(1).json();
        assert_eq!(report["refused"]["damaged"], true, "{report}");
    }
    certify(MODEL, [0xff, 0xfe, 0x00, 0xd8]).exits(1);
    certify(MODEL, "{\"certificate\": 1}\n").exits(1).prints("claims nothing");
    certify(MODEL, "{\"certificate\": 2}\n").refuses("version 2");
}

#[test]
fn only_true_invariants_are_claimed_and_freedom_from_deadlock_is_one() {
    let model = with_edges("a -> a { guard x >= 2; assign x = 0; }");
    let args = "verify - -q A[]!deadlock -q E<>x>4 -q A[]x<5 -q A[]x<=5 --certificate";
    let (outcome, certificate) = written(args, &model);
    outcome.exits(1);
    let certificate = certificate.unwrap();
    assert_eq!(
        certify(&model, &certificate).exits(0).json()["claims"]["results"],
        json!([{"query": "A[]!deadlock", "satisfied": true}, {"query": "A[]x<=5", "satisfied": true}])
    );
    assert_eq!(refusal(&model.replace("x >= 2", "x < 2"), &certificate), "claim");
}

#[test]
fn the_last_value_that_passes_gets_the_certificate() {
    let (_, certificate) =
        written("bounds - --deadline 23 --maximize WAIT=4..99 --certificate", MODEL);
    let report = certify(MODEL, certificate.unwrap()).exits(0).json();
    assert_eq!(
        (&report["set"], &report["claims"]["deadline"]["limit"]),
        (&json!({"WAIT": 10}), &json!(23))
    );
}

#[test]
fn an_answer_without_a_certificate_says_so_and_writes_none() {
    let model = with_edges("a -> b { }, b -> end { }");
    for (flags, reason) in [("--only wcet", "nothing that a set"), ("--method paper", "exact")] {
        let (outcome, file) = written(&format!("bounds - {flags} --certificate"), &model);
        outcome.refuses("there is no certificate").refuses(reason).prints("WCET");
        assert_eq!(file, None);
    }
    for (invariant, reason) in [("y' == 0", "stopwatches"), ("x - y <= 5", "diagonal")] {
        let model =
            format!("clock y; {}", model.replace("x <= 5", &format!("x <= 5 && {invariant}")));
        written("bounds - --only bcet --certificate", &model).0.refuses(reason);
    }
    let args = "bounds - --goal a==1 --only bcet --max-states 300 --from c==1 --certificate";
    let (outcome, file) = written(args, crate::ENDLESS);
    assert!(
        outcome.stderr.contains("there is no certificate") && file.is_none(),
        "{}",
        outcome.stderr
    );
    outcome.exits(3);
    let (outcome, _) =
        written("verify - -q A[]a>=0 --max-states 300 --certificate", crate::ENDLESS);
    assert!(outcome.exits(3).stderr.contains("no certificate: the search was cut off"));
}

#[test]
fn a_chart_has_the_stays_of_the_late_run_and_the_deadline() {
    let (outcome, svg) = written("bounds - --deadline 9 --gantt", MODEL);
    outcome.exits(1);
    let (_, text) = read_xml(&svg.unwrap());
    for words in ["deadline 9", "Client.waiting from 0 to", "Server"] {
        assert!(text.contains(words), "{words} is not in {text}");
    }
}

#[test]
fn a_models_text_stays_text_in_pictures() {
    let model = r#"<nta><template><name>P</name><location id="&lt;script&gt; $end &amp;"/>
        <init ref="&lt;script&gt; $end &amp;"/></template><system>system P;</system></nta>"#;
    let run = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&run, r#"[{"delay": "1/3"}]"#).unwrap();
    let picture =
        |flag| written(&format!("replay - {} {flag}", run.path().display()), model).1.unwrap();
    let (elements, text) = read_xml(&picture("--gantt"));
    assert!(!elements.contains(&"script".into()) && text.contains("script"), "{text}");
    let vcd = picture("--vcd");
    assert!(!vcd.split_once("$enddefinitions $end").unwrap().1.contains('$'), "{vcd}");
    assert!(vcd.contains("1 ns") && vcd.contains("\n#333333333\n"), "{vcd}");
}

#[test]
fn pictures_fold_a_billion_laps() {
    let model = with_edges("a -> a { guard x == 5; assign x = 0; }, a -> end { }");
    let run = tempfile::NamedTempFile::new().unwrap();
    let lap = json!({"delay": "5", "edges": [{"process": "P", "index": 0}]});
    std::fs::write(&run, json!([{"repeat": 1_000_000_000, "steps": [lap]}]).to_string()).unwrap();
    let picture =
        |flag| written(&format!("replay - {} {flag}", run.path().display()), &model).1.unwrap();
    let (svg, vcd) = (picture("--gantt"), picture("--vcd"));
    assert!(
        svg.len() < 5000 && svg.contains("999,999,999 more laps, from 5 to 5000000000"),
        "{svg}"
    );
    assert!(
        vcd.len() < 2000 && vcd.contains("(folded)") && vcd.contains("\n#5000000000\n"),
        "{vcd}"
    );
}

#[test]
fn a_stopped_clock_marks_a_preemption_unless_its_task_is_idle() {
    let model =
        "bool held; process Task() { clock c; state work {c' == !held && c <= 4}, idle {c' == 0};
            init work; trans work -> idle { guard c == 4; }, idle -> work { assign c = 0; }; }
        process Irq() { clock t; state quiet {t <= 1}, serve {t <= 3}, over; init quiet; trans
            quiet -> serve { guard t == 1; assign held = true; },
            serve -> over { guard t == 3; assign held = false; }; }
        system Task, Irq;";
    let args = "verify - -q E<>Task.idle&&Irq.t>=9";
    let svg = written(&format!("{args} --gantt"), model).1.unwrap();
    assert!(
        svg.contains("Task is preempted from 1 to 3") && svg.matches("is preempted").count() == 1
    );
    assert!(written(&format!("{args} --vcd"), model).1.unwrap().contains("preempted $end"));
}

#[test]
fn a_picture_of_no_run_is_not_written() {
    let (outcome, file) = written("verify - -q A[]x<=5 --gantt", &with_edges("a -> a { }"));
    assert!(outcome.stderr.contains("no run") && file.is_none(), "{}", outcome.stderr);
    piped("bounds - --vary N=1..2 --gantt run.svg", "").refuses("cannot be used with");
}
