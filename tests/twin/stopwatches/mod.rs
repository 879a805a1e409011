//! Networks with stopwatches, which have no region graph.

mod forced;
mod net;
mod oracle;

use std::io::Write;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use serde_json::Value;

use self::net::{Net, State, nets};
use self::oracle::{SIGNS, Supremum, by_paths, by_whole_runs};
use crate::runs::Time;
use crate::trial::Trial;

fn report(command: &str, net: &Net, args: &[&str]) -> Value {
    let mut child = Command::new(env!("CARGO_BIN_EXE_zonescope"))
        .args([command, "-", "--json", "--witness"])
        .args(args)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(format!("{net:?}").as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(matches!(output.status.code(), Some(0 | 1 | 3)), "{command} {args:?}: {output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

fn number(value: &Value) -> Option<Time> {
    value.as_i64().map(Time::from).or_else(|| value.as_str()?.parse().ok())
}

/// The reported bounds, in the order of [`oracle::Extremes`], and the result for `deadlock`.
fn answers(net: &Net, most_states: &str) -> ([Value; 5], Value) {
    let goal = net.goal();
    let times = report("bounds", net, &["--goal", &goal, "--max-states", most_states]);
    let [inf, sup] = ["inf", "sup"].map(|end| format!("{end}{{{goal}}}: x[0]"));
    let args = ["-q", &inf, "-q", &sup, "-q", "E<> deadlock", "--max-states", most_states];
    let results = &report("verify", net, &args)["results"];
    let [inf, sup] = [0, 1].map(|query| &results[query]["values"][0]);
    (
        [&times["bcet"], &times["wcet"], &times["latest"], inf, sup].map(Value::clone),
        results[2].clone(),
    )
}

/// What a bound says no run passes. Times `sign`, it is a supremum.
fn upper(bound: &Value, sign: i64) -> Supremum {
    match (bound["kind"].as_str().unwrap(), number(&bound["value"]).or(number(&bound["safe"]))) {
        ("unreachable", _) => Supremum::Unreachable,
        (_, Some(value)) => Supremum::Finite(value * sign, bound["attained"] != false),
        _ => Supremum::Unbounded,
    }
}

/// The end of a run, which must be allowed, and how long it takes.
fn follow(net: &Net, run: &Value) -> (State, Time) {
    let steps = run.as_array().unwrap();
    let delays: Vec<Time> = steps.iter().map(|step| number(&step["delay"]).unwrap()).collect();
    let mut state =
        net.start(delays.iter().fold(1, |unit, it| num_integer::lcm(unit, *it.denom())));
    for (step, delay) in steps.iter().zip(&delays) {
        state = net.wait(&state, (delay * state.unit).to_integer()).expect("the delay is allowed");
        for edge in step["edges"].as_array().unwrap() {
            let is_it =
                |(p, k): (usize, usize)| edge["process"] == format!("P{p}") && edge["index"] == k;
            state = net.steps(&state).into_iter().find(|it| is_it(it.0)).expect("it is enabled").1;
        }
    }
    (state, delays.iter().sum())
}

/// Checks that each finite bound has a run that meets it, and a deadlock one that is stuck.
fn check_runs(net: &Net, (bounds, deadlock): &([Value; 5], Value)) {
    for (which, bound) in bounds.iter().enumerate().filter(|it| it.1["kind"] == "finite") {
        let (end, duration) = follow(net, &bound["run"]);
        let shown = if which < 3 { duration } else { Time::new(end.clocks[0], end.unit) };
        let gap = (number(&bound["value"]).unwrap() - shown) * SIGNS[which];
        let meets = if bound["attained"] == true {
            gap == 0.into()
        } else {
            gap > 0.into() && gap < 1.into()
        };
        assert!(meets && (which == 1 || net.is_goal(&end.at)), "bound {which}: {bound}");
    }
    if deadlock["satisfied"] == true {
        assert!(net.is_stuck(&follow(net, &deadlock["run"]).0), "{deadlock}");
    }
}

#[test]
fn bounds_of_acyclic_networks_are_the_optima_of_their_paths() {
    Trial::plain(80).run(nets(false), |net| {
        let found = answers(&net, "100000");
        for (which, expected) in by_paths(&net).into_iter().enumerate() {
            prop_assert_ne!(&found.0[which]["kind"], "unknown");
            prop_assert_eq!(upper(&found.0[which], SIGNS[which]), expected, "bound {}", which);
        }
        prop_assert!(found.1["satisfied"] == true || !by_whole_runs(&net).1);
        check_runs(&net, &found);
        Ok(())
    });
}

/// The limit cuts some searches off, so that their safe bounds are tried too.
#[test]
fn no_run_of_a_cyclic_network_passes_a_bound() {
    Trial::plain(50).run(
        (nets(true), prop::sample::select(&["20", "300"])),
        |(net, most_states)| {
            let found = answers(&net, most_states);
            let (whole, gets_stuck) = by_whole_runs(&net);
            for (which, by_path) in by_paths(&net).into_iter().enumerate() {
                let bound = &found.0[which];
                prop_assert!(
                    upper(bound, SIGNS[which]) >= by_path.max(whole[which]),
                    "{}: {}",
                    which,
                    bound
                );
                let so_far =
                    number(&bound["so_far"]).map(|it| Supremum::Finite(it * SIGNS[which], false));
                prop_assert!(so_far <= Some(upper(bound, SIGNS[which])), "{}: {}", which, bound);
            }
            prop_assert!(found.1["satisfied"] != false || !gets_stuck);
            check_runs(&net, &found);
            Ok(())
        },
    );
}
