//! `verify`, `check` and `stats`.

use serde_json::json;

use crate::{ENDLESS, command, feed, piped, spelt, with_edges, zonescope};

#[test]
fn queries_come_from_the_model_unless_others_are_given() {
    let count = |args| zonescope(args).json()["results"].as_array().unwrap().len();
    assert_eq!(count("verify models/retry.xml --json"), 4);
    assert_eq!(count("verify models/retry.xml -q sup:lost --json"), 1);
    assert_eq!(count("verify models/crossing.xta models/crossing.q -q E<>Gate.down --json"), 5);
    zonescope("verify models/crossing.xta").refuses("holds no queries");
}

#[test]
fn nothing_is_proved_of_a_model_that_cannot_start() {
    let model = "const int L = 0; clock x; process P() { state a { x < L }; init a; } system P;";
    for query in ["A[]false", "A<>false", "true-->false"] {
        piped(&format!("verify - -q {query}"), model).exits(2).prints("error");
        piped(&format!("verify - -q {query} --set L=1"), model).exits(1);
    }
    piped("verify - -q E<>true", model).exits(1);
    piped("verify - -q A[]true", "system:s\nprocess:P\nlocation:P:a").exits(2);
}

#[test]
fn a_query_file_may_be_utf_16_with_windows_line_ends() {
    let text = "\u{feff}// café\r\nsup: lost\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    let report =
        piped("verify models/retry.xml - --json", text.collect::<Vec<_>>()).exits(0).json();
    assert_eq!(spelt(&report["results"][0]["values"][0]), "2");
}

#[test]
fn an_error_outranks_a_cut_off_search_which_outranks_a_false_query() {
    let ask = |queries: &[&str]| {
        let flags = queries.iter().flat_map(|query| ["-q", query]);
        feed(command("verify - --max-states 500 --json").args(flags), ENDLESS)
    };
    ask(&["A[] a == 0"]).exits(1);
    ask(&["E<> P.end", "A[] a == 0"]).exits(3);
    let report = ask(&["E<> P.nowhere", "E<> P.end", "A[] a == 0"]).refuses("nowhere").json();
    let results = &report["results"];
    assert!(results[0]["error"].is_string() && results[1]["satisfied"].is_null(), "{results}");
    assert_eq!(results[2]["satisfied"], false);
}

#[test]
fn a_failed_liveness_query_has_a_lasso() {
    let model = with_edges("a -> a { guard x == 5; assign x = 0; }, a -> end { }");
    let result =
        &piped("verify - -q A<>P.end --witness --json", model).exits(1).json()["results"][0];
    let steps = result["run"].as_array().unwrap().len() as u64;
    assert!(
        result["ending"] == "loops" && result["loop_from"].as_u64().unwrap() < steps,
        "{result}"
    );
}

#[test]
fn exploring_finds_each_kind_of_flaw_with_its_place() {
    let model = "clock x; chan lonely;\nprocess P() { state a {x <= 5},\nb, c; init a; trans\n\
        a -> a { guard x <= 2; },\na -> b { sync lonely!; }; } system P;";
    let found = &piped("check - --explore --json", model).exits(0).json()["explore"];
    assert_eq!(found["unreached"][0], json!({"name": "P.b", "place": "<stdin>:3:1"}));
    assert_eq!(found["unfired"], json!([{"name": "P: a → b", "place": "<stdin>:5:1"}]));
    assert_eq!(found["unpaired"][0]["name"], "lonely");
    assert_eq!(found["deadlocks"][0]["stuck"]["whole"], false);
    assert_eq!(found["zeno"][0]["places"], json!(["<stdin>:4:1"]));
}

#[test]
fn a_search_of_everything_says_when_it_was_cut_off() {
    piped("check - --explore --max-states 100", ENDLESS)
        .exits(3)
        .prints("cut off")
        .prints("so far");
    assert_eq!(
        piped("stats - --max-states 100 --json", ENDLESS).exits(3).json()["complete"],
        false
    );
}

#[test]
fn check_gives_its_errors_as_json_too() {
    let report =
        piped("check - --json", with_edges("a -> end { guard y > 1; }")).refuses("y").json();
    assert!(report["errors"][0]["place"].as_str().unwrap().starts_with("<stdin>:1:"), "{report}");
}

#[test]
fn queries_can_be_picked_by_their_place() {
    let results = &zonescope("verify models/retry.xml --only 3,1 --json").json()["results"];
    let texts: Vec<_> = results.as_array().unwrap().iter().map(|it| &it["query"]).collect();
    assert_eq!(texts, ["inf{Sender.done}: time", "A<> Sender.done"]);
    zonescope("verify models/retry.xml --only 5").refuses("no query 5");
    zonescope("verify models/retry.xml --only 0").refuses("no query 0");
}

#[test]
fn the_json_of_verify_has_the_models_warnings() {
    let model = "const int BIG = 65536 * 65536; int n = BIG;
        process P() { state a; init a; trans a -> a { assign n == 1; }; } system P;";
    let outcome = piped("verify - -q E<>P.a --json", model).exits(0);
    let message = outcome.json()["warnings"][0]["message"].as_str().unwrap().to_string();
    assert!(outcome.stderr.contains(&message), "{}", outcome.stderr);
}

/// Three jobs take turns on one processor. Each `age` is read only by the queries.
const TURNS: &str = "typedef int[0,2] id_t; id_t turn; urgent broadcast chan go;
    process Job(const id_t id) { clock x, age; state waits, runs {x <= 2 + id}, done; urgent done;
        init waits; trans waits -> runs { guard turn == id; sync go!; assign x = 0; },
            runs -> done { guard x > id; },
            done -> waits { assign age = id, turn = (turn + 1) % 3; }; }
    system Job;";

#[test]
fn the_suprema_of_several_clocks_are_those_of_each_alone_and_have_runs() {
    let ask = |queries: &[String]| {
        let flags = queries.iter().flat_map(|query| ["-q", query]);
        let report = feed(command("verify - --witness --json").args(flags), TURNS).exits(0).json();
        let results = report["results"].as_array().unwrap().clone();
        results.into_iter().map(|result| result["values"][0].clone()).collect::<Vec<_>>()
    };
    let queries = [0, 1, 2].map(|id| format!("sup{{Job({id}).done}}: Job({id}).age"));
    let shared = ask(&queries);
    assert_eq!(shared.iter().map(spelt).collect::<Vec<_>>(), ["9", "10", "11"]);
    for (value, query) in shared.iter().zip(queries) {
        let alone = &ask(&[query])[0];
        assert_eq!(spelt(value), spelt(alone));
        assert!(value["run"].is_array() && value["terms"].is_array() == alone["terms"].is_array());
    }
}

#[test]
fn a_clock_that_grows_on_every_lap_does_not_hold_up_the_others() {
    let model = "clock x, y, z; process P() { state a {x <= 1}, b {y <= 100000000}; init a; trans
        a -> a { guard x == 1; assign x = 0; }, a -> b { guard z > 3; assign y = 0, z = 0; }; } system P;";
    let report = piped("verify - -q sup{P.a}:x,y -q sup{P.b}:y,z --max-states 5000 --json", model);
    let results = &report.exits(0).json()["results"];
    let values = [0, 1].map(|query| [0, 1].map(|item| spelt(&results[query]["values"][item])));
    assert_eq!(values, [["1", "unbounded"], ["100000000", "100000000"]]);
}

#[test]
fn the_age_of_data_is_followed_through_copies() {
    // A sample is at most 5 old when it is picked up, and is shown from 1 to 3 later.
    let model = |refresh: &str| {
        format!(
            "clock sample, held, age, y;
            process Sensor() {{ clock x; state on {{x <= 5}}; init on;
                trans on -> on {{ guard x == 5; assign x = 0{refresh}; }}; }}
            process Screen() {{ state idle {{y <= 7}}, busy {{y <= 3}}, shows; urgent shows; init idle; trans
                idle -> busy {{ assign y = 0, held = sample; }},
                busy -> shows {{ guard y >= 1; assign age = held; }}, shows -> idle {{ }}; }}
            system Sensor, Screen;"
        )
    };
    let ask = "verify - --json --witness -q sup{Screen.shows}:age -q inf{Screen.shows}:age";
    for (refresh, expected) in [(", sample = 0", ["8", "1"]), ("", ["unbounded", "1"])] {
        let report = piped(ask, model(refresh)).exits(0).json();
        assert_eq!([0, 1].map(|it| crate::spelt(&report["results"][it]["values"][0])), expected);
    }
}
