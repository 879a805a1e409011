//! The bundled models show what they say that they show.

use crate::{spelt, zonescope};

fn bounds(args: &str) -> [String; 2] {
    let report = zonescope(&format!("bounds models/{args} --json")).json();
    ["bcet", "wcet"].map(|key| spelt(&report[key]))
}

/// Classical response-time analysis: the least `r` with `r = cost + Σ ⌈r / period⌉ · cost` over
/// the tasks of a higher priority.
fn response_time(tasks: &[(u64, u64)], task: usize) -> u64 {
    let demand = |r: u64| {
        tasks[task].0
            + tasks[..task].iter().map(|(cost, period)| r.div_ceil(*period) * cost).sum::<u64>()
    };
    (1..).find(|&r| demand(r) == r).unwrap()
}

#[test]
fn worst_response_times_are_those_of_response_time_analysis() {
    let sets = [
        [(1, 4), (2, 6), (3, 13)],
        [(3, 7), (3, 12), (5, 20)],
        [(1, 2), (1, 4), (2, 8)],
        [(2, 9), (1, 5), (4, 14)],
    ];
    for tasks in sets {
        let set = |(n, (cost, period)): (usize, &(u64, u64))| {
            format!("--set C{n}={cost} --set T{n}={period} ")
        };
        let flags: String = tasks.iter().enumerate().map(set).collect();
        let queries = zonescope(&format!("verify models/tasks.xml {flags} --json")).exits(0).json();
        for task in 0..3 {
            let expected = response_time(&tasks, task).to_string();
            let [_, wcet] = bounds(&format!(
                "tasks.xml {flags} --from Task({task}).ready --goal Task({task}).done"
            ));
            assert_eq!(wcet, expected, "task {task} of {tasks:?}");
            assert_eq!(spelt(&queries["results"][3 - task]["values"][0]), expected);
        }
    }
}

#[test]
fn an_overloaded_processor_misses_a_period() {
    let report = zonescope("verify models/tasks.xml --set C2=6 --only 1 --json").exits(1).json();
    assert_eq!(report["results"][0]["satisfied"], false);
    zonescope("verify models/tasks.xml --set C2=6 --only 2").exits(2).prints("error");
}

#[test]
fn only_the_tag_measures_the_latency_of_the_pipeline() {
    assert_eq!(bounds("pipeline.xml --from tag[0] --goal tag[STAGES]"), ["6", "11"]);
    assert_eq!(bounds("pipeline.xml --from Stage(0).working --goal Sink.got")[0], "0");
}

#[test]
fn the_handover_is_stuck_in_part_of_a_zone_until_its_window_is_wide_enough() {
    let report = zonescope("verify models/handover.xml --witness --json").exits(1).json();
    assert_eq!(report["results"][0]["stuck"]["whole"], false);
    zonescope("verify models/handover.xml --set WINDOW=6").exits(1);
    zonescope("verify models/handover.xml --set WINDOW=7").exits(0);
}

#[test]
fn the_gate_is_down_in_time_only_with_enough_warning() {
    let safe = |warning: u32| {
        let args =
            format!("verify models/crossing.xta models/crossing.q --set WARNING={warning} --json");
        zonescope(&args).json()["results"][0]["satisfied"] == true
    };
    assert!(safe(8) && !safe(7));
}

#[test]
fn the_best_schedule_of_the_workshop_takes_8() {
    assert_eq!(bounds("workshop.tck"), ["8", "unbounded"]);
}

#[test]
fn each_method_goes_wrong_where_the_models_of_the_paper_say() {
    // The WCET under exact, paper, naive, classic and none.
    let table = [
        ("finite-cycle", "9", ["12", "12", "12", "12", "12"]),
        ("infinite-cycle", "9", ["unbounded", "unbounded", "unknown", "12", "unknown"]),
        ("false-infinity", "0", ["9", "unbounded", "9", "8", "9"]),
        ("diverge-21", "21", ["unbounded", "unbounded", "unknown", "40", "unknown"]),
        ("diverge-11", "11", ["unbounded", "unbounded", "unknown", "30", "unknown"]),
        ("diverge-1", "1", ["unbounded", "unbounded", "unknown", "1", "unknown"]),
        ("three-cycles", "0", ["unbounded", "unbounded", "unknown", "10", "unknown"]),
    ];
    for (name, bcet, wcets) in table {
        for (method, wcet) in ["exact", "paper", "naive", "classic", "none"].into_iter().zip(wcets)
        {
            let found = bounds(&format!("paper/{name}.xml --method {method} --max-states 1000"));
            assert!(found[1] == wcet, "{name} under {method}: {found:?}");
            assert!(found[1] == "unknown" || found[0] == bcet, "{name} under {method}: {found:?}");
        }
        let stored = zonescope(&format!("verify models/paper/{name}.xml --json")).exits(0).json();
        assert_eq!(
            [0, 1].map(|query| spelt(&stored["results"][query]["values"][0])),
            [bcet, wcets[0]]
        );
    }
}

#[test]
fn each_box_adds_one_round_of_the_slowest_machine_to_the_plant() {
    // One box: the belt, then pick, turn and put by G, the station, and the same by D.
    let wcet = |flags: &str| bounds(&format!("paper/plant.xml {flags}"))[1].parse::<u32>().unwrap();
    assert_eq!(wcet("--set BOXES=1"), 134 + (5 + 10 + 5) + 10 + (3 + 7 + 3));
    assert_eq!(wcet("--set BOXES=1 --set SAME_SPEED=1"), 134 + (2 + 6 + 2) + 10 + (2 + 6 + 2));
    assert_eq!(wcet("--set BOXES=4"), wcet("--set BOXES=1") + 3 * (5 + 10 + 5 + 10));
}
