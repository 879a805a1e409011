//! Branches and disjunctions, from the model to the run and back.

use serde_json::json;

use super::*;

const DIE: &str =
    "clock x; int n; process P() { state a {x <= 4}, end; branchpoint p; init a; trans
    p -> end { assign n = 1; }, a -> p { guard x >= 2; }, p -> end { assign n = 2; }; } system P;";

fn replayed(name: &str, model: &str, run: &Value) -> Outcome {
    let path = format!("{}/{name}.xta", env!("CARGO_TARGET_TMPDIR"));
    std::fs::write(&path, model).unwrap();
    feed(command("replay --json").args([&path, "-"]), run.to_string())
}

#[test]
fn a_run_names_the_branch_that_it_takes() {
    let report = piped("bounds - --goal n==2 --only bcet --witness --json", DIE).exits(0).json();
    let run = &report["bcet"]["run"];
    assert_eq!(
        (&run[0]["edges"][0]["index"], &run[0]["edges"][0]["branches"]),
        (&json!(1), &json!([2]))
    );
    replayed("die", DIE, run).exits(0);
    let step = |index| json!([{"delay": 2, "edges": [{"process": "P", "index": index}]}]);
    replayed("die", DIE, &step(1)).refuses("one of [0]");
    replayed("die", DIE, &step(2)).refuses("is a branch");
}

#[test]
fn a_run_need_not_say_which_side_of_a_disjunction_holds() {
    let model = with_edges("a -> end { guard x < 1 || x == 3; }");
    let report = piped("bounds - --goal P.end --json", &model).exits(0).json();
    assert_eq!([spelt(&report["bcet"]), spelt(&report["latest"])], ["0", "3"]);
    for (delay, status) in [(0, 0), (2, 1), (3, 0)] {
        let run = json!([{"delay": delay, "edges": [{"process": "P", "index": 0}]}]);
        replayed("either", &model, &run).exits(status);
    }
}
