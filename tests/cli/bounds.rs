//! `bounds` and its deadline.

use serde_json::json;

use crate::{ENDLESS, piped, spelt, with_edges, zonescope};

#[test]
fn the_report_names_its_goal_and_says_when_it_was_guessed() {
    zonescope("bounds models/retry.xml").exits(0).prints("Sender.done  (guessed");
    let report = zonescope("bounds models/retry.xml --goal Link.busy --json").json();
    assert_eq!((&report["goal"], &report["goal_guessed"]), (&json!("Link.busy"), &json!(false)));
}

#[test]
fn without_a_goal_to_guess_some_are_suggested() {
    zonescope("bounds models/crossing.xta").refuses("--goal 'Train.");
}

#[test]
fn only_the_bounds_that_were_asked_for_are_reported() {
    let report = zonescope("bounds models/retry.xml --only latest,bcet --json").json();
    assert_eq!(["bcet", "wcet", "latest"].map(|key| spelt(&report[key])), ["3", "absent", "27"]);
}

#[test]
fn another_method_only_claims_and_cannot_pass_a_deadline() {
    let report = zonescope("bounds models/retry.xml --method classic --json").json();
    assert_eq!((&report["wcet"]["claimed"], report.get("latest")), (&json!(true), None));
    zonescope("bounds models/retry.xml --method paper --deadline 99")
        .refuses("needs the method exact");
    zonescope("bounds models/retry.xml --method paper --only latest").refuses("not latest");
}

#[test]
fn each_limit_cuts_a_search_off_under_its_own_name() {
    for (flag, value) in [("max-states", "500"), ("timeout", "0.05"), ("max-memory", "1")] {
        let report = piped(&format!("bounds - --json --{flag} {value}"), ENDLESS).exits(3).json();
        assert_eq!(
            (spelt(&report["wcet"]), &report["wcet"]["reason"]),
            ("unknown".into(), &json!(flag))
        );
    }
}

#[test]
fn a_diverging_method_says_why_it_may_never_end() {
    zonescope("bounds models/paper/diverge-21.xml --method naive --max-states 200")
        .exits(3)
        .prints("It may never end");
}

#[test]
fn a_deadline_fails_for_each_of_its_four_reasons() {
    let gates = [
        ("a -> end { guard x >= 3; }", "5", 0, "passed"),
        ("a -> end { guard x >= 3; }", "4", 1, "NO   every run ends within 4"),
        ("a -> end { guard x <= 3; }", "5", 1, "NO   no run gets stuck"),
        ("a -> a { }, a -> end { }", "5", 1, "NO   no run takes steps for ever"),
        ("a -> a { }, a -> end { }", "5 --allow-zeno", 0, "waived"),
        ("a -> a { }, a -> end { }", "4 --allow-zeno", 1, "FAILED"),
        ("a -> a { }", "5 --allow-zeno", 1, "NO   some run reaches the goal"),
        ("a -> end { }", "5 --from P.b", 1, "NO   some run reaches the goal"),
    ];
    for (edges, flags, status, text) in gates {
        let args = format!("bounds - --goal P.end --deadline {flags}");
        piped(&args, with_edges(edges)).exits(status).prints(text);
    }
}

#[test]
fn a_deadline_that_was_cut_off_is_undecided() {
    let args = "bounds - --deadline 10 --allow-zeno --max-states 500 --json";
    let verdict = &piped(args, ENDLESS).exits(3).json()["deadline"];
    assert!(verdict["passed"].is_null() && verdict["met"].is_null(), "{verdict}");
}

#[test]
fn a_long_run_is_folded_into_a_few_lines() {
    let laps = "clock x, y; process P() { state lap {x <= 2}, end; init lap; trans
        lap -> lap { guard x == 2 && y < 4000; assign x = 0; }, lap -> end { guard y >= 4000; }; }
        system P;";
    let outcome =
        piped("bounds - --only wcet --witness", laps).exits(0).prints("and 1,998 more laps");
    assert!(outcome.stdout.lines().count() < 25, "{}", outcome.stdout);
}

#[test]
fn a_run_time_error_names_the_edge_and_the_steps_before_it() {
    let model =
        "int[0,2] n; process P() { state a, end; init a; trans a -> a { assign n++; }; } system P;";
    let outcome = piped("stats -", model).refuses("on the edge a").refuses("after 2 steps");
    assert_eq!(outcome.stdout, "");
    piped("stats -", model.replace("assign n++", "select k : int[2,3]; assign n = k"))
        .refuses("[k=3]");
}

#[test]
fn a_wcet_that_no_arrival_has_comes_with_a_warning() {
    let stuck = with_edges("a -> end { guard x <= 4; }");
    piped("bounds - --goal P.end --only wcet", &stuck)
        .exits(0)
        .prints("The longest run does not arrive")
        .prints("The latest arrival is 4.");
    let report = piped("bounds - --goal P.end --only wcet --json", stuck).json();
    assert_eq!((&report["wcet_arrives"], report.get("latest")), (&json!(false), None));
}

#[test]
fn the_longest_run_that_is_shown_arrives_if_one_does() {
    piped("bounds - --goal P.end --only wcet --witness", with_edges("a -> end { }"))
        .prints("+5  P: a → end");
}

#[test]
fn a_lasso_that_misses_a_deadline_is_not_said_to_last_one_lap() {
    let laps = with_edges("a -> a { guard x == 5; assign x = 0; }, a -> end { }");
    let outcome = piped("bounds - --goal P.end --deadline 1000000000", laps).exits(1);
    assert!(!outcome.stdout.contains("A run that lasts 5\n"), "{}", outcome.stdout);
}

#[test]
fn a_cycle_is_the_cause_though_a_wait_in_its_last_lap_has_no_bound() {
    let model = "clock x[4]; process P() { state a {x[3] <= 1}, b, end {x[3] <= 1}; init a; trans
        a -> b { select k : int[0,1]; guard x[k] <= 0; assign x[3] = 0; },
        b -> end {}, b -> b { assign x[0] = 0, x[1] = 1; }, b -> a {}; } system P;";
    let report =
        piped("bounds - --goal P.end --only latest --witness --json", model).exits(0).json();
    let cause = &report["latest"]["cause"];
    assert_eq!((&cause["kind"], cause["lap"].as_str()), (&"cycle".into(), Some("1")));
    let lap = &cause["run"].as_array().unwrap()[cause["loop_from"].as_u64().unwrap() as usize..];
    assert!(lap.iter().any(|step| step["delay"] == "1"), "{cause}");
}
