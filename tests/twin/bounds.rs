//! `bounds`, `--from`, `--deadline` and `replay`.

use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};

use crate::concrete::Rules;
use crate::net::{Formula, Net};
use crate::oracle::Oracle;
use crate::regions::is_deadlocked;
use crate::runs::{Time, Trace, complete, delay, duration, follow, from_step};
use crate::{bare, config, generate, launch, meets, zonescope};

struct Question<'a> {
    net: &'a Net,
    from: Option<&'a Formula>,
    goal: &'a Formula,
}

impl Question<'_> {
    fn ask(&self, flags: &[&str]) -> (i32, Value) {
        let mut args: Vec<_> = flags.iter().map(|flag| flag.to_string()).collect();
        args.extend(["--goal".into(), self.net.formula(self.goal)]);
        args.extend(
            self.from.into_iter().flat_map(|from| ["--from".into(), self.net.formula(from)]),
        );
        zonescope("bounds", self.net, &args)
    }

    /// The traces of a run that starts its measurement rightly and does not pass the goal.
    fn counted(&self, holder: &Value) -> Vec<Trace<'_>> {
        let (mut traces, start) = (complete(self.net, holder), from_step(holder));
        traces.retain(|Trace { rules, states }| {
            let holds = |at: usize, formula| rules.satisfies(&states[at], formula, false);
            let rises = |from| holds(start, from) && (start == 0 || !holds(start - 1, from));
            self.from.map_or(start == 0, rises)
                && !(start..states.len() - 1).any(|at| holds(at, self.goal))
        });
        traces
    }

    fn arrives(&self, trace: &Trace) -> bool {
        trace.rules.satisfies(&trace.last(), self.goal, false)
    }

    fn check_evidence(&self, name: &str, bound: &Value) {
        if bound["kind"] == "finite" {
            let traces = self.counted(bound);
            assert!(
                traces.iter().any(|trace| name == "wcet" || self.arrives(trace)),
                "{name}: {bound}"
            );
            assert!(meets(duration(bound), bound, name != "bcet"), "{name}: {bound}");
            let amount =
                |term: &Value| term["amount"].as_i64().unwrap() * term["times"].as_i64().unwrap();
            let sum: i64 = bound["terms"].as_array().unwrap().iter().map(amount).sum();
            assert_eq!(bound["value"], sum, "the terms of {name}: {bound}");
        } else if bound["kind"] == "unbounded" {
            let cause = &bound["cause"];
            let shows = |trace: &Trace| match cause["loop_from"].as_u64() {
                Some(start) => returns(trace, start),
                None => trace.rules.wait(&trace.last(), 100 * trace.rules.unit).is_some(),
            };
            assert!(
                self.counted(cause).iter().any(|t| !self.arrives(t) && shows(t)),
                "{name}: {bound}"
            );
        }
    }
}

/// Whether a lasso ends in the discrete state in which its cycle starts.
pub fn returns(trace: &Trace, loop_from: u64) -> bool {
    let (first, last) = (trace.states[loop_from as usize], trace.last());
    loop_from as usize + 1 < trace.states.len()
        && (first.locations, first.variables) == (last.locations, last.variables)
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn bounds_are_those_of_the_region_graph_and_their_runs_meet_them(
        (net, from, goal) in generate::question(),
    ) {
        let question = Question { net: &net, from: from.as_ref(), goal: &goal };
        let expected = Oracle::new(&net).measure(from.as_ref(), &goal).bounds();
        let names = ["bcet", "wcet", "latest"];
        // Evidence and the choice of bounds both change which searches run.
        let (_, report) = question.ask(&["--witness"]);
        for (name, expected) in names.into_iter().zip(&expected) {
            prop_assert_eq!(&bare(&report[name]), expected, "{} of {}", name, net.formula(&goal));
            question.check_evidence(name, &report[name]);
            let (_, alone) = question.ask(&["--only", name]);
            prop_assert_eq!(&alone[name], expected, "only {} of {}", name, net.formula(&goal));
        }
    }

    #[test]
    fn a_deadline_passes_only_if_every_run_arrives_in_time(
        (net, from, goal) in generate::question(), tight: bool,
    ) {
        let question = Question { net: &net, from: from.as_ref(), goal: &goal };
        let oracle = Oracle::new(&net);
        let measured = oracle.measure(from.as_ref(), &goal);
        let [bcet, wcet, _] = measured.bounds();
        let value = wcet["value"].as_i64();
        let limit = value.map_or(9 * net.scale, |value| (value - i64::from(tight)).max(0));
        let met = wcet["kind"] != "unbounded" && value.is_none_or(|value| value <= limit);
        let (arrives, halts, spins) = (bcet["kind"] == "finite", measured.halts(), measured.spins());

        let (status, report) = question.ask(&["--only", "bcet", "--deadline", &limit.to_string()]);
        let found = &report["deadline"];
        for (key, expected) in [("met", met), ("arrives", arrives), ("halts", halts), ("spins", spins)] {
            let excused = !met && key != "met" && found[key].is_null();
            prop_assert!(excused || found[key] == expected, "{} under {}: {}", key, limit, found);
        }
        prop_assert_eq!(status == 0, met && arrives && !halts && !spins);
        let shows = |trace: &Trace| match () {
            () if !met => duration(found) > limit.into(),
            () if halts => !question.arrives(trace) && is_deadlocked(trace.rules, trace.last()),
            () => returns(trace, found["loop_from"].as_u64().unwrap()),
        };
        prop_assert!((met && !halts && !spins) || question.counted(found).iter().any(shows), "{}", found);
    }

    #[test]
    fn replay_stops_at_the_first_step_that_is_not_allowed(
        net in generate::net(), walk in prop::collection::vec((0..5_i64, any::<Index>()), 1..12),
        slip in any::<Index>(), halves in 0..3_i64,
    ) {
        let mut run = wander(&net, &walk);
        let step = slip.get_mut(&mut run);
        step["delay"] = (delay(step) + Time::new(halves * net.scale, 2)).to_string().into();
        // A process that moves starts where it did in the walk, and the others may start anywhere.
        let moves = |process: usize| json!(run).to_string().contains(&format!("P{process}"));
        let start = walk[0].1.get(&Rules { net: &net, unit: 2 }.initial()).locations;
        let mut traces = follow(&net, &run);
        traces.retain(|trace| (0..start.len()).all(|p| !moves(p) || trace.states[0].locations[p] == start[p]));
        let allowed = traces.iter().map(|trace| trace.states.len() - 1).max().unwrap();

        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, json!(run).to_string()).unwrap();
        let (status, report) = launch("replay", &net, &[file.path().display().to_string()]);
        prop_assert_eq!(&report["steps"], allowed, "{} gave {}", json!(run), report);
        prop_assert_eq!(status == 0, allowed == run.len());
    }
}

/// An allowed run: each entry waits for some half units if it may, and then picks a step.
fn wander(net: &Net, walk: &[(i64, Index)]) -> Vec<Value> {
    let rules = Rules { net, unit: 2 };
    let mut state = *walk[0].1.get(&rules.initial());
    let mut take = |&(ticks, pick): &(i64, Index)| {
        let (ticks, waited) = rules.wait(&state, ticks).map_or((0, state), |later| (ticks, later));
        let steps = rules.steps(&waited);
        let step = (!steps.is_empty()).then(|| pick.get(&steps));
        state = step.map_or(waited, |step| step.target);
        let edges = step.iter().flat_map(|step| &step.parts).map(|part| {
            json!({"process": format!("P{}", part.process), "index": part.edge, "select": {"k": part.k}})
        });
        json!({"delay": Time::new(ticks * net.scale, 2).to_string(), "edges": edges.collect::<Value>()})
    };
    walk.iter().map(&mut take).collect()
}
