//! Networks in which invariants stop clocks, and the bundled schedulers.

use serde_json::{Value, json};
use zonescope::{Model, Question, Which};

use crate::{piped, spelt, zonescope};

/// y and z share a slot of 1, and must then reach 1 together.
const HALVES: &str = "clock x, y, z; process P() {
    state a {x <= 1 && z' == 0}, b {x <= 1 && y' == 0}, c {y <= 1 && z <= 1}, end; init a;
    trans a -> b { }, b -> c { guard x == 1; }, c -> end { guard y == 1 && z == 1; }; } system P;";

fn values(report: &Value) -> Vec<String> {
    let results = report["results"].as_array().unwrap().iter();
    results.filter_map(|it| it["values"].as_array()).flatten().map(spelt).collect()
}

#[test]
fn a_bound_can_be_a_fraction_and_its_run_is_replayed() {
    let report = piped("bounds - --witness --json", HALVES).exits(0).json();
    assert_eq!(
        (&report["wcet"]["value"], &report["bcet"]["value"]),
        (&json!("3/2"), &json!("3/2"))
    );
    piped("bounds - --deadline 1", HALVES).exits(1).prints("3/2");
    piped("bounds - --deadline 3/2", HALVES).refuses("`3/2` is a fraction");
    piped("bounds - --deadline 4/2", HALVES).prints("yes  every run ends within 2");

    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("run.json");
    std::fs::write(&file, report.to_string()).unwrap();
    piped(&format!("replay - {} --goal P.end", file.display()), HALVES).exits(0);
}

#[test]
fn the_library_gives_a_fraction_whole() {
    let model = Model::from_bytes("halves.xta", HALVES).unwrap();
    let wcet = model.bound(Which::Wcet, &Question::new()).unwrap();
    assert_eq!(wcet.to_string(), "3/2");
    assert!(wcet.is_attained() && wcet.safe() == wcet.value() && wcet.stopped().is_none());
    assert_eq!(model.bounds(&Question::new()).unwrap().wcet, wcet.bound());
}

#[test]
fn zones_alone_would_be_wrong_about_two_jobs_that_share_a_slot() {
    let report = zonescope("bounds models/zone-lies.xta --json").exits(0).json();
    assert_eq!(["bcet", "wcet", "latest"].map(|key| spelt(&report[key])), ["10", "10", "10"]);
    zonescope("bounds models/zone-lies.xta --deadline 10").exits(0);
    zonescope("bounds models/zone-lies.xta --method paper").refuses("stopwatches");
}

#[test]
fn a_task_that_can_be_preempted_for_ever_has_a_cycle_and_outlasts_any_deadline() {
    let model = "clock used, x; process P() {
        state run {used <= 5}, held {x <= 3 && used' == 0}, end; init run; trans
        run -> held { guard used < 5; assign x = 0; }, held -> run { guard x >= 2; },
        run -> end { guard used == 5; }; } system P;";
    let report = piped("bounds - --witness --json", model).exits(0).json();
    assert_eq!(
        (&report["latest"]["kind"], &report["wcet"]["cause"]["lap"]),
        (&json!("unbounded"), &json!("3"))
    );
    let late = piped("bounds - --deadline 1000 --json", model).exits(1).json();
    assert!(
        late["deadline"]["met"] == false && late["deadline"]["run"].as_array().unwrap().len() > 600
    );
    let ever = piped("verify - -q A<>P.end --witness --json", model).exits(1).json();
    assert_eq!(ever["results"][0]["ending"], "loops");
}

#[test]
fn two_rates_for_one_clock_are_an_error_at_their_place() {
    let model =
        "clock x; int r = 1; process P() { state a {x <= 1}, b {x' == r && x' == 1}; init a;
        trans a -> b { assign r = 2; }; } system P;";
    piped("stats -", model).refuses("the rate of `x` is 1 here, and 2").refuses("`P.b`");
}

#[test]
fn an_error_in_one_query_leaves_those_that_share_its_search() {
    let model = HALVES.replace("clock", "int n; clock");
    let report = piped("verify - -q sup:1/n -q sup{P.c}:y --json", model).exits(2).json();
    assert!(report["results"][0]["error"].is_string());
    assert_eq!(values(&report), ["1"]);
}

/// Each lap takes x from v to (1 + v) / 2, so no polyhedron is ever seen again.
const CONVERGING: &str = "clock x, y, z; process P() {
    state top, a {x <= 1 && z' == 0}, b {x <= 1 && y' == 0}, c {y <= 1 && z <= 1};
    urgent top; init top; trans top -> a { assign y = 0, z = 0; }, a -> b { },
    b -> c { guard x == 1; assign x = 0; }, c -> top { guard y == 1 && z == 1; }; } system P;";

#[test]
fn a_search_that_cannot_end_gives_the_interval_from_a_run_to_a_safe_bound() {
    let ask = |most: u32| format!("verify - -q sup{{P.top}}:x --max-states {most}");
    piped(&ask(30), CONVERGING).exits(3).prints("at least 127/128 so far, and safely at most 1");
    // By then the value has more digits than a report can hold.
    let far = piped(&(ask(600) + " --json"), CONVERGING).exits(3).json();
    let expected = json!({"kind": "unknown", "so_far": "999999999999/1000000000000", "safe": 1, "reason": "max-states"});
    assert_eq!(far["results"][0]["values"][0], expected);
}

#[test]
fn zones_settle_what_the_polyhedra_never_would() {
    piped("verify - -q A[]x<=1", CONVERGING).exits(0);
    let top = piped("verify - -q sup{P.c}:y --json", CONVERGING).exits(0).json();
    assert_eq!(values(&top), ["1"]);
    let gate = "bounds - --from P.a --goal P.top --deadline 2 --max-states 100 --json";
    let report = piped(gate, CONVERGING).json();
    assert!(report["wcet"]["kind"] == "unknown" && report["deadline"]["met"] == true);
}

#[test]
fn a_cycle_of_polyhedra_that_every_run_leaves_refutes_nothing() {
    // Each lap doubles x, so 0 < x < 1 recurs.
    let model = "clock x, y, t; process P() {
        state start {x < 1}, top, a {x <= 1}, b {t <= 1 && y' == 0}, c {x <= 1}, d {y <= 2}, end;
        urgent top; init start; trans start -> top { guard x > 0; }, start -> end { },
        top -> a { guard x < 1; assign y = 0, t = 0; }, top -> end { guard x >= 1; },
        a -> b { guard x == 1; assign x = 0; }, b -> c { guard t == 1; },
        c -> d { guard x == 1; assign x = 0; }, d -> top { guard y == 2; }; } system P;";
    let report = piped("verify - -q A<>P.end --json", model).exits(3).json();
    assert_eq!(report["results"][0]["reason"], "undecided");
}

#[test]
fn a_run_lists_a_stopped_clock_only_where_it_is_set() {
    let run = zonescope("bounds models/zone-lies.xta --witness").exits(0);
    assert!(!run.prints("finish_a → finish_b").stdout.contains('{'));
}

/// The period, jitter, execution time and longest lock of each task in the bundled table.
const TABLE: [[u64; 4]; 4] = [[50, 2, 10, 0], [100, 0, 20, 5], [200, 10, 40, 0], [400, 0, 80, 12]];

/// Classical response-time analysis, with release jitter and the priority ceiling protocol.
fn classical(table: &[[u64; 4]], task: usize) -> u64 {
    let is_exposed = table[..=task].iter().any(|row| row[3] > 0);
    let blocking = table[task + 1..].iter().map(|row| row[3]).max().filter(|_| is_exposed);
    let interference =
        |w: u64| table[..task].iter().map(move |row| (w + row[1]).div_ceil(row[0]) * row[2]);
    let demand = |w| table[task][2] + blocking.unwrap_or(0) + interference(w).sum::<u64>();
    table[task][1] + (1..).find(|&w| demand(w) == w).unwrap()
}

/// A bundled scheduler with rows of its table replaced.
fn edited(name: &str, rows: &[(&str, &str)]) -> String {
    let text = std::fs::read_to_string(format!("{}/models/{name}.xta", env!("CARGO_MANIFEST_DIR")));
    let line =
        |line: &str| match rows.iter().find(|it| line.starts_with(&format!("const int {}[", it.0)))
        {
            Some((row, cells)) => format!("const int {row}[id_t] = {{ {cells} }};\n"),
            None => format!("{line}\n"),
        };
    text.unwrap().lines().map(line).collect()
}

fn schedule(name: &str, rows: &[(&str, &str)], status: i32) -> Vec<String> {
    values(
        &piped(&format!("verify - models/{name}.q --json"), edited(name, rows))
            .exits(status)
            .json(),
    )
}

#[test]
fn offsets_make_a_task_set_schedulable_that_classical_analysis_rejects() {
    assert_eq!([0, 1, 2, 3].map(|task| classical(&TABLE, task)), [12, 42, 102, 280]);
    assert_eq!(schedule("fixed-priority", &[], 0), ["12", "42", "82", "222"]);
    assert_eq!(schedule("edf", &[], 0), ["12", "32", "82", "222"]);
}

#[test]
fn without_offsets_jitter_and_locks_classical_analysis_is_exact() {
    let rows = ["OFFSET", "JITTER", "HOLD"].map(|row| (row, "0, 0, 0, 0"));
    let table = TABLE.map(|[period, _, cost, _]| [period, 0, cost, 0]);
    let expected = [0, 1, 2, 3].map(|task| classical(&table, task).to_string());
    assert_eq!(schedule("fixed-priority", &rows, 0), expected);
}

/// The worst response times of a table with these rows, from `PERIOD` to `DEADLINE`.
fn responses(name: &str, table: [&str; 7]) -> Vec<String> {
    let rows = ["PERIOD", "OFFSET", "JITTER", "BEST", "WORST", "HOLD", "DEADLINE"];
    let (rows, count) = (Vec::from_iter(rows.into_iter().zip(table)), table[0].split(',').count());
    let model = edited(name, &rows).replace("int N = 4", &format!("int N = {count}"));
    let query = |i| match name {
        "edf" => format!(" -q sup{{Task({i}).done}}:age[{i}]"),
        _ => format!(" -q sup{{Task({i}).done}}:Task({i}).age"),
    };
    let queries: String = (0..count).map(query).collect();
    values(&piped(&format!("verify - --json{queries}"), model).exits(0).json())
}

/// The values are those of a simulation in whole steps that tries every release time.
#[test]
fn late_jobs_queue() {
    let full = ["10, 14", "0, 0", "0, 0", "5, 7", "5, 7", "0, 0", "10, 14"];
    assert_eq!(responses("fixed-priority", full), ["5", "18"]);
    assert_eq!(responses("edf", full), ["10", "13"]);
    // A jitter and two deadlines are longer than their periods.
    let loose = ["4, 6", "1, 0", "1, 7", "2, 2", "2, 2", "0, 0", "5, 14"];
    assert_eq!(responses("fixed-priority", loose), ["3", "12"]);
    assert_eq!(responses("edf", loose), ["3", "11"]);
}

#[test]
fn an_overload_or_a_full_queue_gives_no_pass_and_no_number() {
    for name in ["fixed-priority", "edf"] {
        let verify = format!("verify models/{name}.xta models/{name}.q --set WORST[0]=45");
        zonescope(&format!("{verify} --only 1")).exits(1).prints("false");
        zonescope(&format!("{verify} --only 5")).refuses("overloaded");
        let late = "--set JITTER[0]=60 --set DEADLINE[0]=200 --set QUEUE=1";
        zonescope(&format!("verify models/{name}.xta models/{name}.q {late} --only 1"))
            .refuses("QUEUE");
        zonescope(&format!("check models/{name}.xta --set BEST[1]=21"))
            .refuses("BEST_IS_AT_MOST_WORST");
    }
}

#[test]
fn intervals_have_gaps_and_fractions() {
    let model = "clock x, y, z, t; int n; process P() {
        state a {x <= 1 && z' == 0}, b {x <= 1 && y' == 0}, c {y <= 1 && z <= 1}, d {x <= 2},
            end {t' == 0}, idle; init a;
        trans a -> b { }, b -> c { guard x == 1; }, c -> end { guard y == 1 && z == 1; assign n = 2; },
            c -> d { guard z == 0; assign x = 0; }, d -> end { guard x > 1; assign n = 3; },
            end -> idle { guard n == 2; }; } system P;";
    let ask = |query: &str| piped(&format!("verify - -q {query}"), model);
    ask("bounds{P.end}:t").exits(0).prints("[3/2, 3/2] (2, 3]  ");
    ask("bounds:n").exits(0).prints("[0, 0] [2, 3]  ");
    ask("bounds{P.idle}:t").exits(0).prints("[3/2, ∞)  ");
}

#[test]
fn a_limit_of_type_int_counts_with_the_values_that_it_takes() {
    let model = "clock x, y, used; int d = 3; process P() {
        state a {x <= 1 && used' == 0}, b {used <= 2}, end; init a;
        trans a -> a { guard x == 1; assign x = 0; }, a -> b { guard y >= d; assign used = 0; },
            b -> a { guard d * d < 10; assign d = d + 6, x = 0; },
            b -> end { guard d > 3 && used == 2; }; } system P;";
    let report = piped("bounds - --goal P.end --max-states 500 --json", model).exits(0).json();
    assert_eq!(["bcet", "wcet"].map(|key| spelt(&report[key])), ["11", "unbounded"]);
    piped("stats - --max-states 500", model).exits(0);
}
