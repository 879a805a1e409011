//! Both sides of a bound, and answers that rest on only some clock bounds.

use serde_json::{Value, json};

use super::{command, feed, piped, spelt, zonescope};

const PACKED: &str = "bounds models/bakery.xta --only bcet --json";
const RESPONSE: &str = "bounds models/link.xta --set N=5 --only wcet --json \
    --from Sensor(4).asks --goal Sensor(4).sleeps";

/// The text of each conjunct that a proof has kept.
fn kept(holder: &Value) -> Vec<&str> {
    let kept = holder["relaxation"]["kept"].as_array().unwrap_or_else(|| panic!("{holder}"));
    kept.iter().map(|it| it["text"].as_str().unwrap()).collect()
}

#[test]
fn a_response_time_is_proved_without_the_bounds_that_make_senders_periodic() {
    // All five ask at once, and the last has begun to talk before the first asks again.
    let args = format!("{RESPONSE} --witness");
    let [one, two] = [1, 2].map(|it| zonescope(&format!("{args} --threads {it}")).exits(0));
    let wcet = &one.json()["wcet"];
    assert_eq!((spelt(wcet), kept(wcet)), ("110".into(), vec!["y <= LENGTH", "x >= GAP"]));
    assert_eq!(one.stdout, two.stdout);
}

/// On the way to `talks`, the invariant of `sleeps` also limits how long another sensor has talked.
#[test]
fn of_two_bounds_that_would_do_the_one_with_the_smaller_limit_is_put_back() {
    let args = "verify models/link.xta --set N=4 --tune relaxation --json -q";
    let report = zonescope(&format!("{args} sup{{Sensor(3).talks}}:Sensor(3).x")).exits(0).json();
    let value = &report["results"][0]["values"][0];
    assert_eq!((spelt(value), kept(value)), ("86".into(), vec!["y <= LENGTH", "x >= GAP"]));
}

#[test]
fn a_deadline_is_met_by_the_safe_side_but_does_not_pass_by_it() {
    let args = format!("{RESPONSE} --tune relaxation --max-states 20000 --deadline");
    let deadline = &zonescope(&format!("{args} 110")).exits(3).json()["deadline"];
    let facts = ["met", "halts", "passed"].map(|key| deadline[key].as_bool());
    assert_eq!(facts, [Some(true), None, None]);
    assert!(kept(deadline).contains(&"x >= GAP"));
    assert_eq!(zonescope(&format!("{args} 109")).exits(1).json()["deadline"]["met"], false);
}

#[test]
fn the_report_names_the_bounds_that_prove_a_query() {
    let model = include_str!("../../models/link.xta").replace(
        "system Sensor;",
        "process Dog() { clock z; state fed {z <= 4}, barks; init fed;
            trans fed -> fed { guard z >= 1; assign z = 0; }, fed -> barks { guard z > 4; }; }
        system Sensor, Dog;",
    );
    let verify =
        |query| piped(&format!("verify - --set N=3 --tune relaxation -q {query}"), &model).exits(0);
    verify("A[]!(Sensor(0).talks&&Sensor(1).talks)")
        .prints("Proved without any of the model's 18 clock bounds.");
    verify("A[]!Dog.barks").prints("with only 2 of the model's 18").prints("lower  z > 4   Dog");
    let result = &verify("A[]!Dog.barks --json").json()["results"][0];
    assert_eq!(
        (kept(result), &result["relaxation"]["dropped"]),
        (vec!["z <= 4", "z > 4"], &json!(16))
    );
}

#[test]
fn a_search_that_is_cut_off_has_both_sides_and_a_run() {
    let bcet = &zonescope(&format!("{PACKED} --witness --max-states 30000")).exits(3).json();
    let [safe, so_far] = ["safe", "so_far"].map(|key| bcet["bcet"][key].as_i64().unwrap());
    let delay = |step: &Value| step["delay"].as_str().unwrap().parse::<i64>().unwrap();
    assert_eq!(bcet["bcet"]["run"].as_array().unwrap().iter().map(delay).sum::<i64>(), so_far);
    // No schedule is shorter than its longest order, nor need be longer than all in a row.
    let length = |id: i64| (0..5).map(|k| 2 + (5 * id + 3 * k) % 11).sum::<i64>();
    assert!((0..8).map(length).max() <= Some(safe) && safe < so_far, "{safe} to {so_far}");
    assert!(so_far < (0..8).map(length).sum());
}

#[test]
fn a_schedule_without_invariants_is_reordered_into_a_real_one() {
    let solve = |tuning| zonescope(&format!("{PACKED} --set N=4 --tune {tuning}")).exits(0).json();
    let (relaxed, exact) = (solve("relaxation"), solve("no-relaxation,no-walks"));
    assert_eq!(spelt(&relaxed["bcet"]), spelt(&exact["bcet"]));
    assert_eq!(kept(&relaxed["bcet"]), ["x >= 2 + (5 * id + 3 * k) % 11"]);
}

#[test]
fn a_counter_that_only_time_keeps_in_range_gets_its_bounds_back() {
    let model = "int[0,1000000] ticks; clock x, y;
        process P() { state a {y <= 5}, b; init a; trans a -> a { guard x >= 1; assign x = 0, ticks++; }; }
        process Q() { clock z; state a {z <= 2}; init a; trans a -> a { guard z >= 1; assign z = 0; }; }
        system P, Q;";
    let report = piped("verify - --tune relaxation -q A[]!P.b --json", model).exits(0).json();
    assert_eq!(kept(&report["results"][0]), ["y <= 5", "x >= 1"]);
}

/// In each model the goal is reached only because some bound fails, so it must not be dropped.
#[test]
fn a_bound_that_blocks_a_rival_is_kept() {
    let spare = "process Q() { clock q; state a {q <= 9}; init a; }";
    let models = [
        // The guard of an edge that outranks another.
        "clock x; process P() { state a, end; init a; trans a -> end {}; }
         process H() { state a; init a; trans a -> a { guard x >= 1; }; } SPARE system Q, P < H;",
        // An invariant that an outranking step of another process would break.
        "clock x; int[0,5] n = 5; process P() { state a {x <= n}, end; init a; trans a -> end {}; }
         process H() { state a; init a; trans a -> a { assign n = 0; }; } SPARE system Q, P < H;",
        // A receiver that stays out.
        "clock x; broadcast chan c; bool heard; process R() { state a; init a;
             trans a -> a { guard x >= 1; sync c?; assign heard = true; }; }
         process P() { state a, b, end; init a; trans a -> b { sync c!; }, b -> end { guard !heard; }; }
         SPARE system Q, P, R;",
    ];
    for model in models {
        piped("verify - --tune relaxation,no-walks -q E<>P.end", model.replace("SPARE", spare))
            .exits(0);
    }
}

#[test]
fn a_run_time_error_counts_just_if_a_real_run_has_it() {
    let model = |limit| {
        format!(
            "clock x; const int T[2] = {{5, 5}}; int[0,2] n;
            process P() {{ state a {{x <= T[n]}}, b; init a; trans a -> a {{ guard x >= {limit}; assign n = 2; }}; }}
            system P;"
        )
    };
    // The error is in a bound that the relaxation drops.
    piped("verify - --tune relaxation -q A[]!P.b", model(5)).exits(2);
    piped("verify - --tune relaxation -q A[]!P.b", model(6)).exits(0);
}

#[test]
fn a_relaxation_sets_aside_a_process_that_keeps_a_bound_which_its_likes_drop() {
    let model = "typedef int[1,4] id_t; chan c; process T(const id_t p) { clock y;
        state a {y <= 1}, b {y < 3}; init a; trans a -> b { assign y = 0; }, a -> b { sync c!; }; }
        system T;";
    let query = "sup{(forall (i : id_t) T(i).b) && exists (i : id_t) T(i).y <= 1}: T(2).y";
    let done = feed(command("verify - --json --witness --tune relaxation -q").arg(query), model);
    assert_eq!(spelt(&done.exits(0).json()["results"][0]["values"][0]), "2");
}
