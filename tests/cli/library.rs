//! The library's public names.

use zonescope::{
    Answer, Bound, ErrorKind, Miss, Model, Monitor, Preference, Question, Stop, Time, Which,
};

fn exactly(value: i64) -> Bound {
    Bound::Finite { value: value.into(), attained: true }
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

fn retry() -> Model {
    Model::load("models/retry.xml").unwrap()
}

#[test]
fn one_bound_comes_with_a_run_that_replays() {
    let question = Question::new().goal("Sender.done").witness(true);
    let wcet = retry().bound(Which::Wcet, &question).unwrap();
    assert_eq!((wcet.value(), wcet.to_string()), (Some(27.into()), "27".into()));
    let run = wcet.run().unwrap();
    assert_eq!(run.steps().map(|step| step.delay.numerator()).sum::<i128>(), 27);
    let first = &run.steps().next().unwrap().edges[0];
    assert_eq!([&first.process, &first.source, &first.target], ["Sender", "ready", "waiting"]);

    let replay = retry().replay(&run.to_json(), &question).unwrap();
    assert_eq!((replay.refusal, replay.arrival), (None, Some(Time::from(27))));
    let quicker = Model::load_with("models/retry.xml", &[("TIMEOUT", "6")]).unwrap();
    let replay = quicker.replay(&run.to_json(), &question).unwrap();
    assert!(replay.refusal.unwrap().contains("invariant") && replay.run.steps().count() == 2);
}

#[test]
fn a_run_can_be_the_shortest_or_the_fastest_and_a_trace_replays() {
    let text = "clock x; process P() { state a, b, end; init a; trans
        a -> end { guard x >= 9; }, a -> b {}, b -> end { guard x >= 2; }; } system P;";
    let model = Model::from_bytes("ways", text).unwrap();
    for (preference, steps, time) in [(Preference::Shortest, 1, 9), (Preference::Fastest, 2, 2)] {
        let question = Question::new().witness(true).prefer(preference);
        let Ok(Answer::Holds { run: Some(run), .. }) = model.query("E<> P.end", &question) else {
            panic!("there is no run");
        };
        assert_eq!((run.steps().count(), run.duration()), (steps, time.into()));
    }
    let replay = model.replay("0 . . . 2 . . . 0 0; . .", &Question::new().goal("P.end"));
    assert_eq!(replay.unwrap().arrival, Some(9.into()));
}

#[test]
fn a_deadline_says_why_it_fails() {
    let verdict = |limit| retry().deadline(limit, &Question::new()).unwrap();
    assert_eq!((verdict(27).passed, verdict(26).miss), (Some(true), Some(Miss::Late)));
    assert!(verdict(26).run.unwrap().duration() > Time::from(26));

    let spins = Model::from_bytes("spins", crate::with_edges("a -> a { }, a -> end { }")).unwrap();
    let question = Question::new().goal("P.end");
    assert_eq!(spins.deadline(5, &question).unwrap().miss, Some(Miss::Spins));
    assert_eq!(spins.deadline(5, &question.allow_zeno(true)).unwrap().passed, Some(true));
}

#[test]
fn queries_are_answered_one_by_one_and_a_bad_one_fails_alone() {
    let (model, question) = (retry(), Question::new().witness(true));
    let answers = model.verify(&["A[] lost < 2", "E<> nobody", "sup: lost"], &question);
    let [Ok(Answer::Holds { satisfied: false, run, .. }), Err(error), Ok(Answer::Values(values))] =
        &answers[..]
    else {
        panic!("{answers:?}")
    };
    assert!(run.as_ref().unwrap().to_string().contains("{lost = 2}"));
    assert_eq!((error.kind(), values[0].bound()), (ErrorKind::Question, exactly(2)));
    let stored = &model.stored_queries()[2];
    assert_eq!(model.query(&stored.text, &question).unwrap().satisfied(), Some(true));
    assert_eq!(model.stats(&question).unwrap().discrete_states, 11);
}

#[test]
fn a_monitor_sees_a_search_and_ends_it() {
    let (model, monitor) = (Model::from_bytes("endless", crate::ENDLESS).unwrap(), Monitor::new());
    let question = Question::new().monitor(&monitor);
    let search = std::thread::spawn(move || model.stats(&question));
    while monitor.zones() < 100 && !search.is_finished() {
        std::thread::yield_now();
    }
    monitor.cancel();
    assert_eq!(search.join().unwrap().unwrap().stopped, Some(Stop::Interrupted));
    assert_eq!(monitor.bytes(), 0);
}

#[test]
fn errors_have_a_kind() {
    let overflows = crate::with_edges("a -> a { assign n++; }");
    let model = Model::from_bytes("overflows", format!("int[0,2] n; {overflows}")).unwrap();
    let errors = [
        Model::load("models/absent.xml").unwrap_err(),
        Model::from_bytes("typo", "int n = m; system P;").unwrap_err(),
        model.bounds(&Question::new().goal("x > 1")).unwrap_err(),
        model.stats(&Question::new()).unwrap_err(),
    ];
    let kinds = [ErrorKind::Io, ErrorKind::Model, ErrorKind::Question, ErrorKind::RunTime];
    assert_eq!(errors.map(|error| error.kind()), kinds);
}

#[test]
fn a_node_has_a_zone_and_variables() {
    let explorer = retry().explorer(&Question::new()).unwrap();
    let start = explorer.open().next().unwrap();
    assert_eq!(explorer.variables(start).collect::<Vec<_>>(), [("lost".into(), 0)]);
    let zone = explorer.zone(start);
    let top = zone.constraints().iter().find(|it| it.plus.as_deref() == Some("δ"));
    assert_eq!(top.map(|it| (&it.minus, it.limit, it.strict)), Some((&None, 2, false)));
    assert!(zone.to_string().contains('δ'), "{zone}");
}
