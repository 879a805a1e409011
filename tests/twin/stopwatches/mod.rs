//! Networks with clock rates and costs, which have no region graph.

mod forced;
mod net;
mod oracle;

use std::io::Write;
use std::process::{Command, Stdio};

use proptest::prelude::*;
use serde_json::Value;

use self::net::{DRIFTING, Family, Net, PRICED, REFUNDING, STOPWATCHES, State, nets};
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
fn answers(net: &Net, most_states: &str) -> ([Value; 8], Value) {
    let goal = net.goal();
    let times = report("bounds", net, &["--goal", &goal, "--max-states", most_states]);
    let [inf, sup] = ["inf", "sup"].map(|end| format!("{end}{{{goal}}}: x[0]"));
    let args = ["-q", &inf, "-q", &sup, "-q", "E<> deadlock", "--max-states", most_states];
    let results = &report("verify", net, &args)["results"];
    let [inf, sup] = [0, 1].map(|query| &results[query]["values"][0]);
    let costs =
        report("bounds", net, &["--goal", &goal, "--measure", "cost", "--max-states", most_states]);
    let [times, costs] = [&times, &costs].map(|it| ["bcet", "wcet", "latest"].map(|key| &it[key]));
    let all = [&times[..], &[inf, sup], &costs].concat();
    (std::array::from_fn(|which| all[which].clone()), results[2].clone())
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
fn check_runs(net: &Net, (bounds, deadlock): &([Value; 8], Value)) {
    for (which, bound) in bounds.iter().enumerate().filter(|it| it.1["kind"] == "finite") {
        let (end, duration) = follow(net, &bound["run"]);
        let shown = match which {
            0..3 => duration,
            3..5 => Time::new(end.clocks[0], end.unit),
            _ => Time::new(end.cost, end.unit),
        };
        let terms = bound["terms"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| number(&it["amount"]).unwrap() * it["times"].as_i64().unwrap());
        assert!(which < 5 || terms.sum::<Time>() == shown, "the terms of bound {which}: {bound}");
        let gap = (number(&bound["value"]).unwrap() - shown) * SIGNS[which];
        let meets = if bound["attained"] == true {
            gap == 0.into()
        } else {
            gap > 0.into() && gap < 1.into()
        };
        assert!(
            meets && (matches!(which, 1 | 6) || net.is_goal(&end.at)),
            "bound {which}: {bound}"
        );
    }
    if deadlock["satisfied"] == true {
        assert!(net.is_stuck(&follow(net, &deadlock["run"]).0), "{deadlock}");
    }
}

fn check_acyclic(family: Family, cases: u32) {
    Trial::plain(cases).run(nets(false, family), |net| {
        let found = answers(&net, "100000");
        let extremes = by_paths(&net, 6).ok_or(TestCaseError::reject("too hard for the oracle"))?;
        for (which, expected) in extremes.into_iter().enumerate() {
            prop_assert_ne!(&found.0[which]["kind"], "unknown");
            prop_assert_eq!(upper(&found.0[which], SIGNS[which]), expected, "bound {}", which);
        }
        prop_assert!(found.1["satisfied"] == true || !by_whole_runs(&net).1);
        check_runs(&net, &found);
        Ok(())
    });
}

/// The limit cuts some searches off, so that their safe bounds are tried too.
fn check_cyclic(family: Family, cases: u32) {
    Trial::plain(cases).run(
        (nets(true, family), prop::sample::select(&["20", "300"])),
        |(net, most_states)| {
            let found = answers(&net, most_states);
            let (whole, gets_stuck) = by_whole_runs(&net);
            for (which, by_path) in by_paths(&net, 4).unwrap_or_default().into_iter().enumerate() {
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

#[test]
fn bounds_of_acyclic_networks_are_the_optima_of_their_paths() {
    [STOPWATCHES, DRIFTING, PRICED, REFUNDING].into_iter().for_each(|it| check_acyclic(it, 50));
}

#[test]
fn no_run_of_a_cyclic_network_passes_a_bound() {
    [STOPWATCHES, DRIFTING, PRICED, REFUNDING].into_iter().for_each(|it| check_cyclic(it, 30));
}

#[test]
fn priced_zones_find_the_least_cost_that_polyhedra_find() {
    let conditions = prop::sample::select(&["true", "x[1] > 2", "x[0] - x[2] < 1", "deadlock"]);
    Trial::plain(150).run((nets(true, PRICED), conditions, 0..3), |(net, condition, from)| {
        let (goal, from) = (net.goal(), format!("P0.l{from}"));
        let query = format!("inf{{!P0.l0 && !P0.l1 && {condition}}}: cost");
        let bounds = ["--goal", &goal, "--from", &from, "--measure", "cost", "--only", "bcet"];
        for (command, args, key) in
            [("bounds", &bounds[..], "/bcet"), ("verify", &["-q", &query], "/results/0/values/0")]
        {
            let [priced, plain] = ["priced-zones", "no-priced-zones"].map(|tuning| {
                report(
                    command,
                    &net,
                    &[args, &["--tune", tuning, "--explain", "--max-states", "3000"]].concat(),
                )
            });
            let is_served = (command, condition) != ("verify", "deadlock");
            prop_assert_eq!(priced["explain"][0]["engine"] == "priced zones", is_served);
            let [priced, plain] = [priced, plain].map(|it| it.pointer(key).unwrap().clone());
            prop_assert_eq!(
                (&priced["kind"], upper(&priced, -1)),
                (&plain["kind"], upper(&plain, -1))
            );
        }
        Ok(())
    });
}
