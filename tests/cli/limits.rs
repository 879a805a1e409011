//! Limits hold inside one state's expansion too, and ordinary models have no cliffs.

use std::process::Stdio;

use serde_json::Value;

use super::{Outcome, command, feed};

fn ask(args: &str, queries: &[&str], model: &str) -> Outcome {
    let mut command = command(args);
    feed(command.args(queries.iter().flat_map(|query| ["-q", query])), model)
}

fn verdicts(outcome: &Outcome) -> Vec<Value> {
    let report = outcome.json();
    report["results"].as_array().unwrap().iter().map(|it| it["satisfied"].clone()).collect()
}

const BROADCAST: &str = "broadcast chan c;
    process S() { state a, b; init a; trans a -> b { sync c!; }; }
    process R(const int[1,23] i) { state a, b, d; init a; trans a -> b { sync c?; }, a -> d { sync c?; }; }
    system S, R;";

#[test]
fn a_state_with_millions_of_successors_is_cut_off_or_settled_among_them() {
    let stats =
        ask("stats - --json --no-symmetry --max-states 1000", &[], BROADCAST).exits(3).json();
    assert_eq!((&stats["zones"], &stats["reason"]), (&1001.into(), &"max-states".into()));
    ask("stats - --no-symmetry --max-memory 2", &[], BROADCAST).exits(3).prints("--max-memory");
    ask("verify - --no-symmetry --max-states 10", &["E<> R(23).d"], BROADCAST).exits(0);
}

#[test]
fn a_timeout_ends_an_expansion_that_would_take_hours() {
    let slow_guards = "int slow(int k) { int32_t i = 0; while (i < 3000000) i++; return k; }
        process P() { state a, b; init a; trans a -> b { select s : int[0,900000]; guard slow(s) < 0; }; }
        system P;";
    let priorities = "clock x, y, z;
        process P() { state a, b; init a;
            trans a -> b { select i : int[0,3000]; guard x == i; }, a -> b { select i : int[0,3000]; guard z == i; }; }
        process Q() { state a, b; init a; trans a -> b { select i : int[0,3000]; guard y >= i; }; }
        system Q < P;";
    for model in [slow_guards, priorities] {
        ask("stats - --timeout 0.2", &[], model).exits(3).prints("--timeout");
    }
}

#[test]
fn a_bound_is_kept_when_its_run_needs_too_much_memory() {
    let model = "clock x; int[0,20000] n; process P() { state a {x <= 1}, end; init a;
        trans a -> a { guard x == 1 && n % 20000 != 19999; assign x = 0, n++; }, a -> end { guard n == 19999; }; }
        system P;";
    let outcome = ask("bounds - --only bcet --witness --json --max-memory 6", &[], model).exits(3);
    let bcet = &outcome.json()["bcet"];
    assert_eq!((&bcet["value"], bcet.get("run")), (&19999.into(), None));
}

#[test]
fn a_search_that_is_cut_off_names_what_multiplies_its_states() {
    let counter = "int[0,3] mode; int[0,30000] sent; process P() { state a; init a;
        trans a -> a { assign sent = (sent * 7 + 1) % 30000; }, a -> a { assign mode = (mode + 1) % 4; }; } system P;";
    let drift = "clock tick, age; process P() { state a {tick <= 1}; init a;
        trans a -> a { guard tick == 1; assign tick = 0; }, a -> a { guard age == 30000; assign age = 0; }; } system P;";
    for (model, blame) in
        [(counter, "`sent` multiplies the states"), (drift, "`age` multiplies the zones")]
    {
        let outcome = ask("stats - --max-states 200", &[], model).exits(3);
        assert!(outcome.stderr.contains(blame), "{}", outcome.stderr);
    }
}

#[test]
fn a_plain_int_as_a_bound_costs_no_more_than_the_values_that_it_takes() {
    let model = "int d[2] = {3, 3};
        process P(const int[0,1] i) { clock x, y; int[0,2] tries; state a {x <= 1}, end; init a;
            trans a -> a { guard x == 1; assign x = 0; }, a -> end { guard y == d[i]; },
                a -> a { guard y >= d[i] && tries < 2; assign y = 0, tries++, d[i]++; }; }
        system P;";
    ask("stats - --max-states 2000", &[], model).exits(0);
    ask("graph - --format json --goal P(0).end --max-states 20000", &[], model).exits(0);
    let outcome = ask("verify - --json", &["E<> P(0).end && d[0] == 5 && P(0).y < 5"], model);
    assert_eq!(verdicts(&outcome), [false]);
}

#[test]
fn a_deadlock_that_extrapolation_makes_up_neither_counts_nor_hides_a_real_one() {
    let model = |second_way: &str| {
        format!(
            "clock x; process P() {{ state a {{x <= 3}}, m, u, end; urgent m, u; init a;
            trans a -> u {{ guard x == 3; }}, a -> m {{ guard x == {second_way}; }}, m -> u {{ }},
                u -> end {{ guard x >= 2; }}, a -> end {{ }}, end -> end {{ }}; }} system P;"
        )
    };
    for (second_way, live) in [("1", false), ("2", true)] {
        let outcome =
            ask("verify - --json", &["A[] not deadlock", "A<> P.end"], &model(second_way));
        assert_eq!(verdicts(&outcome), [live, live]);
    }
}

#[test]
fn a_query_that_fails_or_is_cut_off_leaves_those_that_share_its_search() {
    let queries = ["A[] a >= 0", "E<> 6 / (2 - b) == 0", "E<> c == 4"];
    let outcome =
        ask("verify - --json --witness --max-states 500", &queries, super::ENDLESS).exits(2);
    let results = &outcome.json()["results"];
    assert_eq!(results[0]["reason"], "max-states");
    assert!(results[1]["error"].as_str().unwrap().contains("zero"));
    assert_eq!(results[2]["run"].as_array().unwrap().len(), 4);
}

#[test]
fn coming_to_rest_in_the_goal_is_no_deadlock() {
    let model = "clock x; process P() { state a {x <= 5}, end; init a; trans a -> end { guard x >= 3; }; } system P;";
    let found = &ask("check - --explore --json", &[], model).exits(0).json()["explore"];
    assert_eq!(
        (found["deadlocks"].as_array().unwrap().len(), &found["ends_in"]),
        (0, &"P.end".into())
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_addresses_or_data_cuts_a_search_off_and_does_not_abort_it() {
    // A debug build has stacks of 256 MB.
    for cap in ["-v 320000", "-d 300000"] {
        let script =
            format!("ulimit {cap} && exec \"$0\" bounds - --json --goal P.end --only wcet,latest");
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &script, env!("CARGO_BIN_EXE_zonescope")]);
        shell.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        assert_eq!(
            feed(&mut shell, super::ENDLESS).exits(3).json()["latest"]["reason"],
            "max-memory"
        );
    }
}
