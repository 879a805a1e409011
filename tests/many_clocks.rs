//! Networks with too many clocks for a region graph, so that a matrix row takes several lanes.
//!
//! The batch search, with its narrow entries, simulation test and reordering, must agree with the
//! explorer, which has none of them. Scaling every constant must scale every bound, also at the
//! largest scale that still fits a width.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};
use zonescope::{Bound, Model, Question};

const CLOCKS: usize = 11;
const LOCATIONS: usize = 4;
/// The most nodes that the explorer is given.
const MOST_NODES: usize = 3_000;

#[derive(Clone, Debug)]
struct Edge {
    source: usize,
    target: usize,
    guard: Vec<(usize, &'static str, i64)>,
    resets: Vec<(usize, i64)>,
}

#[derive(Clone, Debug)]
struct Process {
    /// For each location, how long its process may stay.
    stays: Vec<i64>,
    edges: Vec<Edge>,
}

fn process() -> impl Strategy<Value = Process> {
    let bound = prop_oneof![
        (2..CLOCKS, select(vec![">=", ">"]), 0..8i64),
        (2..CLOCKS, select(vec!["<=", "<"]), 10..30i64),
    ];
    let resets = vec((2..CLOCKS, select(vec![0, 0, 0, 3])), 0..4);
    let edge = (0..LOCATIONS - 1, 0..LOCATIONS, vec(bound, 1..5), resets)
        .prop_map(|(source, target, guard, resets)| Edge { source, target, guard, resets });
    (vec(3..12i64, LOCATIONS), vec(edge, LOCATIONS..LOCATIONS + 2)).prop_map(
        |(stays, mut edges)| {
            for (index, edge) in edges.iter_mut().take(LOCATIONS - 1).enumerate() {
                (edge.source, edge.target) = (index, index + 1);
            }
            Process { stays, edges }
        },
    )
}

/// Process `p` times its stays with clock `p`.
fn text(processes: &[Process], scale: i64) -> String {
    let mut text = format!("clock c[{CLOCKS}];");
    for (p, process) in processes.iter().enumerate() {
        let states = (0..)
            .zip(&process.stays)
            .map(|(l, stay)| format!("l{l} {{c[{p}] <= {}}}", stay * scale));
        let edges = process.edges.iter().map(|edge| {
            let guard = edge.guard.iter().map(|(c, sign, limit)| format!(" && c[{c}] {sign} {}", limit * scale));
            let resets = edge.resets.iter().map(|(c, value)| format!(", c[{c}] = {}", value * scale));
            let (guard, resets): (String, String) = (guard.collect(), resets.collect());
            let (source, target) = (edge.source, edge.target);
            format!("l{source} -> l{target} {{ guard c[{p}] >= {scale}{guard}; assign c[{p}] = 0{resets}; }}")
        });
        let (states, edges): (Vec<_>, Vec<_>) = (states.collect(), edges.collect());
        text += &format!(
            "process P{p}() {{ state {}; init l0; trans {}; }}",
            states.join(", "),
            edges.join(", ")
        );
    }
    text + "system P0, P1;"
}

/// The sum of each clock's largest constant, with room for one step: what the width must hold.
fn load(processes: &[Process]) -> i64 {
    let mut largest = [0; CLOCKS];
    for (p, process) in processes.iter().enumerate() {
        let guards = process.edges.iter().flat_map(|edge| &edge.guard).map(|it| (it.0, it.2));
        for (clock, limit) in guards.chain(process.stays.iter().map(|&stay| (p, stay))) {
            largest[clock] = limit.max(largest[clock]);
        }
    }
    largest.iter().sum::<i64>() + 4 * (largest.iter().max().unwrap() + 3)
}

fn scaled(bound: Bound, scale: i64) -> Bound {
    match bound {
        Bound::Finite { value, attained } => {
            Bound::Finite { value: (value.numerator() as i64 * scale).into(), attained }
        }
        other => other,
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..Config::with_cases(std::env::var("PROPTEST_CASES").map_or(24, |it| it.parse().unwrap())) })]

    #[test]
    fn the_tuned_search_agrees_with_the_explorer_up_to_the_edge_of_each_width(processes in vec(process(), 2)) {
        let question = Question::new().goal("P0.l3");
        let model = |scale| Model::from_bytes("random", text(&processes, scale)).unwrap();
        let mut explorer = model(1).explorer(&question).unwrap();
        for _ in 0..MOST_NODES {
            let Some(node) = explorer.open().next() else { break };
            explorer.expand(node).unwrap();
        }
        prop_assume!(explorer.open().next().is_none());
        let expected = [explorer.bcet(), explorer.wcet(), explorer.latest()].map(|it| it.bound);

        let edges = [i16::MAX.into(), i64::from(i32::MAX)].map(|most| (most / 2 - 1) / load(&processes));
        for scale in [1, edges[0], edges[1], 2 * edges[1]] {
            let found = model(scale).bounds(&question).unwrap();
            prop_assert_eq!([found.bcet, found.wcet, found.latest], expected.map(|it| scaled(it, scale)));
        }
    }
}
