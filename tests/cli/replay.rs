//! `replay`, and the run files that users keep.

mod repeats;

use serde_json::json;

use crate::{piped, zonescope};

const MODEL: &str = "tests/fixtures/run-1.xta";

#[test]
fn a_run_saved_in_version_1_is_still_read() {
    let report =
        zonescope(&format!("replay {MODEL} tests/fixtures/run-1.json --goal P.end --json"));
    let report = report.exits(0).json();
    let saved: serde_json::Value =
        serde_json::from_str(include_str!("../fixtures/run-1.json")).unwrap();
    assert_eq!((&report["time"], &report["state"]), (&json!("13/2"), &saved[2]["state"]));
}

#[test]
fn a_witness_replays_and_arrives() {
    let report = zonescope("bounds models/retry.xml --witness --json").json();
    piped("replay models/retry.xml - --goal Sender.done", report["wcet"]["run"].to_string())
        .exits(0)
        .prints("It reaches Sender.done at time 27.");
}

#[test]
fn arrival_is_demanded_only_with_a_goal() {
    piped("replay models/retry.xml -", "[]").exits(0);
    piped("replay models/retry.xml - --goal Sender.done", "[]").exits(1).prints("never reaches");
}

#[test]
fn the_first_step_that_is_not_allowed_is_named_with_its_reason() {
    let run = r#"[{"delay": 1}, {"delay": "1.5"}, {"delay": "9"}]"#;
    piped("replay models/retry.xml -", run)
        .exits(1)
        .prints("Step 2 of 3 is not allowed")
        .prints("`x <= 2` is false at x = 5/2");
}

#[test]
fn a_process_that_never_moves_may_start_in_any_initial_location() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, r#"[{"delay": "5"}]"#).unwrap();
    let model = "system:s\nclock:1:x\nprocess:P\nlocation:P:a{initial: : invariant:x<=2}\n\
        location:P:b{initial: : invariant:x<=8}\n";
    let report =
        crate::feed(crate::command("replay --json -").arg(file.path()), model).exits(0).json();
    assert_eq!(report["state"]["locations"]["P"], "b");
}

#[test]
fn a_malformed_run_is_bad_input() {
    let edge = |edge: &str| format!(r#"[{{"delay": "0", "edges": [{edge}]}}]"#);
    let runs = [
        (String::new(), "empty"),
        ("[{".into(), "line 1"),
        (r#"{"bcet": {}}"#.into(), "an array of steps"),
        (r#"[{"edges": []}]"#.into(), "missing field `delay`"),
        (r#"[{"delay": "0"}, {"delay": "1/0"}]"#.into(), "step 2"),
        (r#"[{"delay": "-1"}]"#.into(), "never negative"),
        (format!(r#"[{{"delay": "1/{}"}}]"#, i128::MAX), "limit"),
        ("[".repeat(100_000), "not a run"),
        (edge(r#"{"process": "R", "index": 0}"#), "no process `R`"),
        (edge(r#"{"process": "P", "index": 9}"#), "no edge with index 9"),
        (edge(r#"{"process": "P", "index": 0, "select": {"k": 7}}"#), "`k` from 1 to 3"),
    ];
    for (run, message) in runs {
        piped(&format!("replay {MODEL} -"), run).refuses(message);
    }
}

#[test]
fn a_misspelt_key_is_refused_and_any_other_is_ignored() {
    let edge = json!({"process": "Sender", "index": 0});
    let replay = |step| piped("replay models/retry.xml -", json!([step]).to_string());
    for (step, message) in [
        (json!({"delay": 0, "egde": [edge]}), "`egde`; did you mean `edges`"),
        (json!({"delay": 0, "EDGES ": [edge]}), "did you mean `edges`"),
        (json!({"delay": 0, "edge": 0}), "did you mean `edges`"),
        (json!({"delay": 0, "transitions": [edge]}), "`transitions` is not read"),
        (json!({"delay": 0, "process": "Sender", "index": 0}), "go in `edges`"),
        (json!({"dealy": "1/2"}), "did you mean `delay`"),
        (json!({"delay": 0, "Repeats": 3}), "did you mean `repeat`"),
        (json!({"repeat": 3, "step": [{"delay": 0}]}), "did you mean `steps`"),
        (json!({"delay": 0, "steps": [{"delay": 9}]}), "a repeat has"),
        (
            json!({"delay": 0, "edges": [{"process": "Sender", "index": 0, "Select": {}}]}),
            "`select`",
        ),
    ] {
        replay(step).refuses(message);
    }
    replay(json!({"delay": 1, "step": 1, "note": "wait", "report": "R4", "tags": [1]})).exits(0);
}

#[test]
fn the_run_of_a_model_with_a_large_array_lists_only_what_changes() {
    let model = crate::with_edges("a -> b { }, b -> end { assign memory[7] = 1; }");
    let report =
        piped("bounds - --only bcet --witness --json", format!("int memory[2000]; {model}"));
    let run = &report.exits(0).json()["bcet"]["run"];
    assert_eq!(run[0]["state"]["variables"].as_object().unwrap().len(), 2000);
    let later = &run[1]["state"];
    assert_eq!((&later["variables"], &later["partial"]), (&json!({"memory[7]": 1}), &json!(true)));
}

#[test]
fn a_report_replays_as_it_was_saved() {
    let time = |flags, report: &str| {
        piped(&format!("replay models/retry.xml - --json {flags}"), report).json()["time"].clone()
    };
    let bounds = zonescope("bounds models/retry.xml --witness --json").stdout;
    assert_eq!([time("", &bounds), time("--pick wcet", &bounds)], ["3", "27"]);
    let queries = zonescope("verify models/retry.xml --witness --json").stdout;
    assert_eq!([time("", &queries), time("--pick 2", &queries)], ["3", "27"]);

    piped("replay models/retry.xml - --pick 3", queries).refuses("it has runs for 1, 2");
    piped("replay models/retry.xml - --pick wcet", "[]").refuses("needs a report");
    piped("replay models/retry.xml -", &bounds[..200]).refuses("not a report");
}
