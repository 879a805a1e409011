//! Cycles of up to a billion laps. No search may store more than a few thousand zones.

use serde_json::{Value, json};

use crate::{piped, spelt};

const FEW: &str = "--max-states 20000 --json";

/// The three bounds. Each finite one has a run with repeats, or a short one, and that replays.
fn bounds(model: &str, flags: &str) -> [String; 3] {
    let report = piped(&format!("bounds - {flags} --witness {FEW}"), model).exits(0).json();
    ["bcet", "wcet", "latest"].map(|key| {
        let bound = &report[key];
        if bound["kind"] == "finite" {
            assert!(bound["run"].is_array() && bound["cycles"].is_null(), "{bound}");
            let file = tempfile::NamedTempFile::new().unwrap();
            std::fs::write(&file, bound["run"].to_string()).unwrap();
            crate::feed(crate::command("replay -").arg(file.path()), model).exits(0);
        }
        spelt(bound)
    })
}

fn verify(model: &str, queries: &[&str], status: i32) -> Vec<Value> {
    let mut command = crate::command(&format!("verify - --witness {FEW}"));
    command.args(queries.iter().flat_map(|query| ["-q", query]));
    crate::feed(&mut command, model).exits(status).json()["results"].as_array().unwrap().clone()
}

/// One process with a clock `x`, whose location `a` has this invariant, and a location `end`.
fn model(declarations: &str, invariant: &str, edges: &str) -> String {
    format!(
        "const int N = 1000000000; clock x; {declarations}
        process P() {{ state a {{ {invariant} }}, b {{ x <= 7 }}, end; init a; trans {edges}; }} system P;"
    )
}

#[test]
fn a_counter_in_an_array_goes_down_in_a_function() {
    let declarations = "int[0,N] left[2] = {5, N}; void take(int[0,N] &n) { n -= 4; }";
    let edges = "a -> a { guard x > 2 && left[1] > 0; assign x = 0, take(left[1]); },
        a -> end { guard left[1] == 0; }";
    let found = bounds(&model(declarations, "x <= 5", edges), "");
    assert_eq!(found, ["~500000000", "1250000005", "1250000005"]);
}

#[test]
fn a_timer_is_restarted_a_few_times_or_for_ever() {
    let kicked = |guard: &str, update: &str| {
        let edges = format!(
            "a -> a {{ guard x == 5; assign x = 0; }}, a -> end {{ guard w == N; }},
            a -> a {{ guard x == 5 && {guard}; assign x = 0, w = 0{update}; }}"
        );
        bounds(&model("clock w; int[0,2] k;", "x <= 5 && w <= N", &edges), "")
    };
    assert_eq!(kicked("k < 2", ", k++"), ["1000000000", "3000000000", "3000000000"]);
    assert_eq!(kicked("w > N - 20", ""), ["1000000000", "unbounded", "unbounded"]);
}

#[test]
fn one_long_phase_follows_another_and_is_measured_alone() {
    let edges =
        "a -> a { guard x == 3 && y < N; assign x = 0; }, a -> b { guard y >= N; assign x = 0; },
        b -> b { guard x >= 6 && n < N; assign x = 0, n++; }, b -> end { guard n == N; }";
    let model = model("clock y; int[0,N] n;", "x <= 3", edges);
    assert_eq!(bounds(&model, ""), ["7000000000", "8000000009", "8000000009"]);
    assert_eq!(bounds(&model, "--from P.b"), ["6000000000", "7000000007", "7000000007"]);
}

#[test]
fn loops_nest_three_deep() {
    let edges = "a -> a { guard x >= 1 && i < 1000; assign x = 0, i++; },
        a -> a { guard x == 0 && i == 1000 && j < 999; assign i = 0, j++; },
        a -> a { guard x == 0 && i == 1000 && j == 999 && k < 999; assign i = 0, j = 0, k++; },
        a -> end { guard x == 0 && i == 1000 && j == 999 && k == 999; }";
    let found = bounds(&model("int[0,1000] i, j, k;", "x <= 2", edges), "");
    assert_eq!(found, ["1000000000", "2000000002", "2000000000"]);
}

#[test]
fn a_periodic_task_runs_beside_a_mission_timer() {
    let edges = "a -> a { guard x == 4 && y < 100000; assign x = 0; },
        a -> a { guard y == 100000 && z < N; assign x = 0, y = 0; }, a -> end { guard z >= N; }";
    let found = bounds(&model("clock y, z;", "x <= 4 && y <= 100000", edges), "");
    assert_eq!(found, ["1000000000"; 3]);
}

#[test]
fn a_mark_is_where_the_step_starts_whose_comparison_changes() {
    let edges = "a -> a { guard x == 1 && n < N; assign x = 0, n++; },
        a -> b { guard x == 0; assign n += 7, hit = 2 * n == 1234567890; }";
    let model = model("int[0,N + 7] n; bool hit;", "x <= 1", edges);
    assert_eq!(bounds(&model, "--goal hit")[0], "617283938");
}

#[test]
fn queries_see_every_lap() {
    let edges = "a -> a { guard x == 2 && n < N; assign x = 0, n += 2; }";
    let queries = [
        "E<> n == 600000000",
        "E<> n == 600000001",
        "sup{y < 77777777}: n",
        "inf{n > 5555555}: y",
        "E<> deadlock",
    ];
    let results = verify(&model("clock y; int[0,N] n;", "x <= 2", edges), &queries, 1);
    assert_eq!([0, 1, 4].map(|it| &results[it]["satisfied"]), [true, false, true]);
    assert_eq!([2, 3].map(|it| spelt(&results[it]["values"][0])), ["77777776", "5555556"]);
    assert_eq!(results[4]["ending"], "stuck");
    assert_eq!(results[0]["run"].as_array().unwrap().last().unwrap()["time"], "600000000");
}

#[test]
fn a_deadlock_between_two_ways_out_is_found_short_of_their_constant() {
    // After b is entered at y = t, one edge needs t <= N - 12, and the other t >= N - 10.
    let text = "const int N = 1000000000; clock x, y;
        process P() { state a { x <= 1 }, b, end; init a; trans
            a -> a { guard x == 1 && y < N; assign x = 0; }, a -> b { assign x = 0; },
            b -> end { guard x >= 12 && y <= N; }, b -> end { guard x <= 10 && y >= N; }; } system P;";
    assert_eq!(verify(text, &["E<> P.b && x == 0 && deadlock"], 0)[0]["satisfied"], true);
}

#[test]
fn a_deadline_is_missed_by_a_run_with_repeats() {
    let edges = "a -> a { guard x >= 1 && n < N; assign x = 0, n++; }, a -> end { guard n == N; }";
    let text = model("int[0,N] n;", "x <= 2", edges);
    piped(&format!("bounds - --deadline 2000000002 {FEW}"), &*text).exits(0);
    let report = piped(&format!("bounds - --deadline 2000000001 {FEW}"), &*text).exits(1).json();
    let deadline = &report["deadline"];
    assert!(deadline["loop_from"].is_null() && deadline["run"].to_string().contains("repeat"));

    let spinning =
        model("int[0,N] n;", "x <= 2", &format!("{edges}, a -> a {{ guard n == N - 5; }}"));
    let report = piped(&format!("bounds - --deadline 2000000002 {FEW}"), spinning).exits(1).json();
    assert_eq!(
        (&report["deadline"]["met"], &report["deadline"]["spins"]),
        (&json!(true), &json!(true))
    );
}

#[test]
fn a_counter_that_leaves_its_range_in_a_far_lap_is_that_error() {
    let text = model("int[0,N] n;", "x <= 1", "a -> a { guard x == 1; assign x = 0, n++; }");
    piped(&format!("bounds - {FEW}"), text).refuses("after 1,000,000,000 steps");
}

#[test]
fn a_search_that_is_cut_off_says_what_kept_it_from_jumping() {
    let edges = "a -> a { guard x == 1 && n < N && (n ^ 5) != -1; assign x = 0, n++; }, a -> end { guard n == N; }";
    let mut command = crate::command("bounds - --max-states 2000");
    let output = crate::feed(&mut command, model("int[0,N] n;", "x <= 1", edges)).exits(3);
    assert!(output.stderr.contains("long cycle of `n`: it, or a value"), "{}", output.stderr);
}

#[test]
fn a_slow_clock_is_found_where_no_fast_one_limits_the_waiting() {
    let text = "const int N = 1000000000; clock x, y; process P() { state a { y <= N + 6 }, end; init a;
        trans a -> a { guard x >= 2 && x <= 3; assign x = 0; }, a -> end { guard y == N && x == 0; }; } system P;";
    assert_eq!(bounds(text, ""), ["1000000000", "1000000006", "1000000000"]);
}

#[test]
fn a_slow_clock_is_found_where_every_invariant_bounds_it() {
    let text = "const int N = 900000000; clock x, t;
        process P() { state a { x <= 3 && t <= N }, b { t <= N }, end; init a; trans
            a -> b { assign x = 0; }, b -> b { }, b -> a { guard x <= 1; },
            a -> end { guard t >= N - 2; }; } system P;";
    assert_eq!(bounds(text, ""), ["899999998", "900000000", "900000000"]);
}

#[test]
fn sweeps_that_cannot_jump_do_less_work_than_the_plain_search() {
    // The range of `n` promises a billion laps, and the goal comes after 12,000.
    let text = model(
        "int[0,N] n, sum;",
        "x <= 1",
        "a -> a { guard x == 1; assign x = 0, n++, sum += n; }",
    );
    let report =
        piped("bounds - --goal n==12000 --only bcet --explain --json", text).exits(0).json();
    let (search, sweep) = (&report["explain"][0], &report["explain"][0]["shortcuts"]["sweep"]);
    assert_eq!(spelt(&report["bcet"]), "12000");
    assert!(
        (1..search["zones"].as_u64().unwrap() / 2).contains(&sweep["zones"].as_u64().unwrap()),
        "{search}"
    );
}
