//! `replay` on runs with repeats.

use serde_json::{Value, json};

use crate::{piped, zonescope};

const MODEL: &str = "tests/fixtures/run-2.xta";

/// Replays a run on a model, and gives the report.
fn replay(model: &str, run: &Value, flags: &str, status: i32) -> Value {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, run.to_string()).unwrap();
    let mut command = crate::command(&format!("replay --json {flags} -"));
    crate::feed(command.arg(file.path()), model).exits(status).json()
}

/// A billion laps of the first edge of `P`, a time unit each.
fn ticks() -> Value {
    json!([{"repeat": 1_000_000_000, "steps": [{"delay": 1, "edges": [{"process": "P", "index": 0}]}]}])
}

fn ticker(declarations: &str, labels: &str) -> String {
    format!(
        "clock x, y; int[0,2000000000] n; {declarations}
        process P() {{ state a {{ x <= 1 }}; init a; trans a -> a {{ {labels} }}; }}"
    )
}

#[test]
fn a_run_saved_in_version_2_is_still_read() {
    let command = format!("replay {MODEL} tests/fixtures/run-2.json --goal P.end");
    let report = zonescope(&format!("{command} --json")).exits(0).json();
    assert_eq!(
        (&report["time"], &report["steps"]),
        (&json!("30000600001/2"), &json!(10_000_200_001_u64))
    );
    assert_eq!(report["state"]["variables"], json!({"row": 100_000, "column": 100_000}));
    zonescope(&command).exits(0).prints("│ └ and 99,999 more laps");
}

#[test]
fn a_saved_report_gives_its_long_run_and_not_the_lasso_beside_it() {
    let command = format!("replay {MODEL} tests/fixtures/run-2-report.json --json");
    let report = zonescope(&command).exits(0).json();
    assert_eq!((&report["time"], &report["steps"]), (&json!("1000015"), &json!(500_009)));
}

#[test]
fn one_lap_in_a_billion_that_is_not_allowed_is_found() {
    let cases = [
        ("", "guard n != 123456789; assign x = 0, n++;", 123_456_789),
        ("", "guard y < 700000000; assign x = 0;", 699_999_999),
        (
            "bool ok() { return 3 * n != 1500000000; }",
            "guard ok(); assign x = 0, n++;",
            500_000_000,
        ),
        ("bool hit;", "guard !hit; assign x = 0, n++, hit = n == 4000000;", 4_000_000),
        ("int[0,2] v;", "guard n < 999999999; assign x = 0, n++, v = (v + 1) % 3;", 999_999_999),
    ];
    for (declarations, labels, step) in cases {
        let report = replay(&(ticker(declarations, labels) + "system P;"), &ticks(), "", 1);
        assert_eq!(
            (&report["refused"]["step"], &report["time"]),
            (&json!(step), &json!(step.to_string())),
            "{labels}"
        );
    }
}

#[test]
fn a_receiver_that_is_ready_in_one_lap_only_may_not_stay_out() {
    let listener =
        "process Q() { state a; init a; trans a -> a { guard y == 31415926; sync c?; }; }";
    let model = ticker("broadcast chan c;", "sync c!; assign x = 0;") + listener + "system P, Q;";
    assert_eq!(replay(&model, &ticks(), "", 1)["refused"]["step"], 31_415_925);
}

#[test]
fn a_goal_that_holds_in_one_lap_only_is_reached() {
    let model = ticker("", "assign x = 0, n++;") + "system P;";
    assert_eq!(replay(&model, &ticks(), "--goal n==271828182", 0)["arrival"], "271828182");
}

#[test]
fn laps_that_all_differ_are_taken_one_by_one() {
    let model = ticker("int[0,1008] v = 2;", "assign x = 0, v = (v * v + 1) % 1009;") + "system P;";
    let mut run = ticks();
    run[0]["repeat"] = json!(3000);
    let expected = (0..3000).fold(2, |v, _| (v * v + 1) % 1009);
    assert_eq!(replay(&model, &run, "", 0)["state"]["variables"]["v"], expected);
}

#[test]
fn a_malformed_repeat_is_bad_input() {
    let wait = r#"[{"delay": 0}]"#;
    let runs = [
        (r#"[{"repeat": 3}]"#.into(), "`repeat` and `steps`"),
        (format!(r#"[{{"repeat": 3, "delay": 1, "steps": {wait}}}]"#), "neither `delay`"),
        (format!(r#"[{{"repeat": -3, "steps": {wait}}}]"#), "not a number of laps"),
        (r#"[{"delay": 0}, {"repeat": 3, "steps": [{"delay": "x"}]}]"#.into(), "step 2.1"),
        (
            format!(
                r#"[{{"repeat": {0}, "steps": [{{"repeat": {0}, "steps": {wait}}}]}}]"#,
                u32::MAX
            ),
            "limit",
        ),
    ];
    for (run, message) in runs {
        piped(&format!("replay {MODEL} -"), run).refuses(message);
    }
}
