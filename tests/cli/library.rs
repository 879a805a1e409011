//! The library's public names.

use zonescope::{Bound, Model, Question, Stop};

fn exactly(value: i64) -> Bound {
    Bound::Finite { value, attained: true }
}

#[test]
fn a_model_loads_with_other_constants_and_guesses_its_goal() {
    let model = Model::load_with("models/retry.xml", &[("LOSSES", "0")]).unwrap();
    let bounds = model.bounds(&Question::new()).unwrap();
    assert_eq!(
        (bounds.goal.as_str(), bounds.bcet, bounds.wcet),
        ("Sender.done", exactly(3), exactly(7))
    );
}

#[test]
fn a_response_time_is_measured_from_a_condition() {
    let question = Question::new().from("Train.near").goal("Gate.down");
    let bounds = Model::load("models/crossing.xta").unwrap().bounds(&question).unwrap();
    assert_eq!((bounds.bcet, bounds.latest), (exactly(4), exactly(7)));
}

#[test]
fn a_limit_gives_an_unknown_bound_and_not_an_error() {
    let model = Model::from_bytes("endless", crate::ENDLESS).unwrap();
    let bounds = model.bounds(&Question::new().max_states(100)).unwrap();
    assert!(matches!(bounds.wcet, Bound::Unknown { reason: Stop::MaxStates, .. }));
}

#[test]
fn an_error_points_at_its_cause() {
    let error = Model::from_bytes("typo.xta", "clock x;\nint n = m;\nsystem P;").unwrap_err();
    assert_eq!(error.position(), Some((2, 9)));
    assert!(
        error.message().contains("`m`") && error.to_string().contains("typo.xta:2:9"),
        "{error}"
    );
    assert!(Model::load("models/absent.xml").unwrap_err().message().contains("cannot read"));
}

#[test]
fn deep_nesting_does_not_depend_on_the_callers_stack() {
    let guard = format!("{}x >= 3{}", "(".repeat(490), ")".repeat(490));
    let text = crate::with_edges(&format!("a -> end {{ guard {guard}; }}"));
    let solve = || Model::from_bytes("deep", text)?.bounds(&Question::new());
    let small = std::thread::Builder::new().stack_size(128 << 10).spawn(solve).unwrap();
    assert_eq!(small.join().unwrap().unwrap().bcet, exactly(3));
}

#[test]
fn a_node_knows_the_step_that_led_to_it() {
    let mut explorer = Model::load("models/retry.xml").unwrap().explorer(&Question::new()).unwrap();
    let start = explorer.open().next().unwrap();
    let [sent] = explorer.expand(start).unwrap()[..] else { panic!("one step is possible") };
    let step = "Sender: ready → waiting, Link: idle → busy (send)";
    assert_eq!((explorer.origin(start), explorer.origin(sent)), (None, Some((start, step.into()))));
    assert_eq!((explorer.wcet().bound, explorer.wcet().proved), (exactly(7), false));
}
