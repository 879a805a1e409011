//! Clocks at any rate, and costs in place of time.

use serde_json::{Value, json};
use zonescope::{Model, Question, Which};

use crate::{command, feed, piped, spelt, zonescope};

/// A model of one process, which starts in `a` and whose goal is `end`.
fn model(declarations: &str, states: &str, edges: &str) -> String {
    format!(
        "clock x; {declarations} process P() {{ state {states}, end; init a; trans {edges}; }} system P;"
    )
}

fn bounds(flags: &str, model: &str) -> [String; 3] {
    let report =
        piped(&format!("bounds - --goal P.end --witness --json {flags}"), model).exits(0).json();
    ["bcet", "wcet", "latest"].map(|key| spelt(&report[key]))
}

fn answer(query: &str, model: &str) -> Value {
    feed(command("verify - --witness --json -q").arg(query), model).json()["results"][0].take()
}

#[test]
fn a_level_comes_back_from_past_its_largest_constant_and_goes_below_zero() {
    let tank = |rate: &str| {
        let states = format!("a {{x <= 10 && level' == 3}}, b {{level' == {rate} && level >= -6}}");
        let edges = "a -> b { guard x == 10; assign drain -= 2; }, b -> end { guard level < 0; }";
        model("clock level; int drain;", &states, edges)
    };
    for rate in ["-2", "drain"] {
        assert_eq!(bounds("", &tank(rate)), ["~25", "28", "28"]);
        assert_eq!(spelt(&answer("inf: level", &tank(rate))["values"][0]), "-6");
        assert_eq!(answer("E<> level < -5", &tank(rate))["satisfied"], true);
        piped("verify - -q bounds{P.b}:level", tank(rate)).prints("[-6, 30]");
    }
}

#[test]
fn a_clock_is_followed_below_zero_though_the_analysis_cannot_tell_that_it_falls() {
    let edges = "a -> a { guard x == 1; assign x = 0, rate--; }, a -> end { guard level < -4; }";
    let slowing =
        model("clock level; int rate = 1;", "a {x <= 1 && level' == rate && level >= -5}", edges);
    piped("bounds - --goal P.end --witness", &slowing).prints("14/3");
    assert_eq!(bounds("", &slowing)[1..], ["5", "5"]);
}

#[test]
fn a_deadlock_is_explained_where_clocks_drift() {
    let drifting = model("clock y;", "a {y <= 5 && y' == 2}", "a -> end { guard x >= 3; }");
    let stuck = &answer("A[] not deadlock", &drifting)["stuck"];
    assert_eq!(stuck["time"][0]["text"], "the invariant y ≤ 5 of P.a stops time");
    assert!(stuck["edges"][0]["reason"]["text"].as_str().unwrap().contains("x ≥ 3"), "{stuck}");
}

#[test]
fn the_rates_of_cost_add_up_over_the_processes_and_hints_need_no_declaration() {
    let priced = "clock x; void pay(int n) { cost += n; remaining -= n; heur = 1; }
        process P() { state a {x <= 4 && cost' == 3}, end; init a; trans a -> end { guard x >= 2; assign pay(7); }; }
        process Q() { state idle {cost' == 2}; init idle; } system P, Q;";
    assert_eq!(bounds("--measure cost", priced), ["17", "27", "27"]);
    assert_eq!(bounds("", priced), ["2", "4", "4"]);
    piped("bounds - --goal P.end --explain", priced).prints("zones in");
    assert_eq!(answer("E<> P.a && cost > 20", priced)["satisfied"], false);
    piped("check -", priced.replace("cost' == 3", "costs' == 3"))
        .refuses("`costs` is not declared");
}

#[test]
fn a_declared_cost_is_a_clock_like_any_other() {
    let edges = "a -> b { guard x == 2; assign cost = cost + 5; }, b -> end { guard x == 3; }";
    let declared = model("clock cost;", "a {x <= 2 && cost' == 4}, b {x <= 3}", edges);
    assert_eq!(bounds("--measure cost", &declared), ["14", "14", "14"]);
}

#[test]
fn the_witness_of_a_priced_model_is_a_cheapest_one() {
    let edges = "a -> end { assign cost += 9; }, a -> b { }, b -> end { guard x >= 3; }";
    let priced = model("", "a {cost' == 5}, b {cost' == 2}", edges);
    let result = answer("E<> P.end", &priced);
    assert_eq!(
        (spelt(&result["cheapest"]), &result["run"][1]["state"]["clocks"]["cost"]),
        ("6".into(), &json!("6"))
    );
    let stuck = answer("E<> deadlock", &priced);
    assert_eq!((spelt(&stuck["cheapest"]), &stuck["ending"]), ("6".into(), &json!("stuck")));
}

#[test]
fn a_cost_can_fall_without_end_and_the_cycle_says_by_how_much() {
    let edges = "a -> a { guard x == 2; assign x = 0, cost -= 5; }, a -> end { }";
    let earning = model("", "a {x <= 2 && cost' == 1}", edges);
    assert_eq!(bounds("--measure cost", &earning), ["unbounded", "2", "2"]);
    piped("bounds - --measure cost --witness", &earning)
        .prints("a lap can add -3")
        .prints("below any cost");
}

#[test]
fn a_run_that_breaks_a_budget_makes_up_for_an_early_refund() {
    let edges = "a -> b { assign cost -= 50, x = 0; }, b -> b { guard x == 1; assign x = 0; }, b -> end { }";
    let refunded = model("", "a {x <= 0}, b {x <= 1 && cost' == 2}", edges);
    piped("bounds - --measure cost --deadline 10", &refunded)
        .exits(1)
        .prints("A run that is over budget");
}

#[test]
fn a_budget_is_not_passed_by_waiting_for_ever_at_no_cost() {
    let idle = model("", "a", "a -> end { assign cost += 3; }");
    for flags in ["", "--allow-zeno"] {
        piped(&format!("bounds - --measure cost --deadline 5 {flags}"), &idle)
            .exits(1)
            .prints("can then wait for ever");
    }
    piped("bounds - --measure cost --deadline 3", idle.replace("state a", "state a {x <= 9}"))
        .exits(0)
        .prints("Budget 3: passed");
}

#[test]
fn what_cannot_be_measured_is_refused_by_name() {
    let states = "a {x <= 2 && heat' == 0.5 && wear' == 2}";
    let mixed = model("hybrid clock heat, wear; int n;", states, "a -> end { assign x = 0; }");
    assert_eq!(bounds("--measure wear", &mixed), ["0", "4", "4"]);
    piped("bounds - --measure heat", &mixed).refuses("`heat` is not computed");
    piped("bounds - --measure x", &mixed).refuses("this edge may set it");
    piped("bounds - --measure n", &mixed).refuses("is not a cost or a clock");
    piped("bounds - --measure wear --method naive", &mixed).refuses("only the `exact` method");
}

#[test]
fn a_certificate_proves_times_in_a_priced_model_and_no_cost() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("proof").display().to_string();
    let priced = model("", "a {x <= 4 && cost' == 3}", "a -> end { assign cost -= 9; }");
    piped(&format!("bounds - --certificate {file}"), &priced).exits(0);
    piped(&format!("certify - {file}"), &priced).exits(0);
    for question in ["bounds - --measure cost", "verify - -q A[]cost<=12"] {
        piped(&format!("{question} --certificate {file}"), &priced).exits(2);
    }
}

#[test]
fn a_search_for_the_least_cost_that_is_cut_off_has_both_sides() {
    let shop = "typedef int[0,8] id_t; clock gap; int[0,9] served;
        process Job(const id_t i) { state waits {cost' == 1 + i * 5 % 7}, done; init waits;
            trans waits -> done { guard gap >= 2 + i * 3 % 5; assign gap = 0, served++; }; } system Job;";
    let least = |flags| {
        let command = format!(
            "bounds - --goal served==9 --measure cost --only bcet --witness --json {flags}"
        );
        piped(&command, shop).json()["bcet"].take()
    };
    let (exact, cut) = (least("")["value"].as_i64(), least("--max-states 400"));
    assert!(Some(0) < cut["safe"].as_i64() && cut["safe"].as_i64() <= exact, "{cut}");
    assert!(exact <= cut["so_far"].as_i64() && cut["run"].is_array(), "{cut}");
}

#[test]
fn the_sensor_node_takes_what_its_constants_add_up_to() {
    let (first, again) = (8 * 5, 20 * 2);
    let attempt = 40 + 4 * 17 + 12 * 11;
    let report = zonescope("bounds models/sensor-node.xta --measure charge --json").exits(0).json();
    assert_eq!(report["wcet"]["value"], first + 3 * attempt + 2 * again);
    let model = Model::load("models/sensor-node.xta").unwrap();
    let least = model.bound(Which::Bcet, &Question::new().measure("charge")).unwrap();
    assert_eq!(least.to_string(), (5 * 5 + 40 + 3 * 17 + 2 * 11).to_string());
}

/// Waiting in `b` is dearer, so the cheapest way to x ≤ 2 there has no delay in `b`. It is not stuck.
#[test]
fn the_cheapest_deadlock_is_not_a_state_that_only_has_to_wait() {
    let model = "clock x; process P() {
        state a {x <= 2 && cost' == 2}, b {x <= 3 && cost' == 3}, c; init a;
        trans a -> b {}, b -> c { guard x == 3; }; } system P;";
    let report = piped("verify - -q inf{deadlock}:cost -q E<>deadlock --witness --json", model);
    let results = &report.exits(0).json()["results"];
    assert_eq!(results[0]["values"][0]["value"], 7);
    assert_eq!(results[1]["cheapest"]["value"], 7);
}

#[test]
fn a_search_that_is_cut_off_shows_a_run_with_its_cost_so_far_though_the_path_has_cheaper_ones() {
    let model = "clock x, y, z; process P() { state
            a {x <= 2 && cost' == -2}, b {y <= 2 && x' == 0 && cost' == -2},
            c {x' == 0 && z' == 0 && cost' == 1}, d {x' == -2 && z' == 0 && cost' == -2};
            init a; trans a -> b {}, b -> c {}, c -> d {}; }
        process Q() { state a {x >= -1 && y' == 0}, b {y <= 2}, c {z <= 2 && y' == -2};
            init a; trans a -> b { assign x = 0; }, b -> c { guard x == 0; }; }
        system P, Q;";
    let mut shown = 0;
    for most in 1..40 {
        let done =
            piped(&format!("verify - -q E<>deadlock --witness --json --max-states {most}"), model);
        let result = &done.json()["results"][0];
        assert!(result["error"].is_null(), "{most}: {result}");
        if let so_far @ (Value::Number(_) | Value::String(_)) = &result["cheapest"]["so_far"] {
            let cost =
                &result["run"].as_array().unwrap().last().unwrap()["state"]["clocks"]["cost"];
            assert_eq!(cost.as_str(), Some(so_far.to_string().trim_matches('"')));
            shown += 1;
        }
    }
    assert!(shown > 0);
}

#[test]
fn a_search_for_a_cost_ends_though_a_free_cycle_raises_a_difference_for_ever() {
    let edges =
        "a -> a { guard x == 1; assign x = 0; }, a -> b { guard y - x >= 2; assign cost += 1; },
        b -> end { guard y - x <= 3; }";
    let polling = model("clock y;", "a {x <= 1 && cost' == 0}, b {x <= 1}", edges);
    assert_eq!(bounds("--measure cost --max-states 500", &polling), ["1", "1", "1"]);
    let stuck = piped("verify - -q E<>deadlock&&P.b --witness --max-states 500", &polling).exits(0);
    stuck.prints("`y - x <= 3` is false");
    piped("verify - -q inf{P.b&&y-x>5}:cost --max-states 500", &polling).exits(0).prints("1  ");
}

#[test]
fn the_run_of_a_bound_that_is_cut_off_has_the_value_so_far() {
    let edges = "a -> b { assign cost += 10; }, b -> end { guard y >= 1; }";
    let priced = model("clock y;", "a {x <= 5 && cost' == 1}, b", edges);
    let done = piped("bounds - --measure cost --only wcet --witness --max-states 2", priced);
    done.exits(3).prints("at least 11 so far");
}

#[test]
fn a_run_that_costs_more_than_the_simulator_can_count_is_left_out() {
    let states = "a {cost' == 2000000000}, b {cost' == 2000000000}";
    let edges =
        "a -> b { guard x >= 2000000000; assign x = 0; }, b -> end { guard x >= 2000000000; }";
    let result = answer("E<> P.end", &model("", states, edges));
    assert_eq!((&result["satisfied"], &result["unchecked"]), (&json!(true), &json!("too-complex")));
}
