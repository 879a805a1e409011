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
