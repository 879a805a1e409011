//! Branch points, and guards that are not convex.

use super::*;

fn branching(edges: &str) -> String {
    format!(
        "clock x; chan c; int n; process P() {{ state a, b, e; branchpoint p, q; init a; trans {edges}; }} system P;"
    )
}

#[test]
fn a_stem_is_joined_with_each_way_on() {
    let network = network(&branching(
        "p -> b { assign n = n * 10 + k; probability 0; }, \
         a -> p { select k : int[4,5]; guard x > 1; assign n = 1; }, b -> a { }, \
         p -> q { assign n += 1; }, q -> e { select j : int[7,8]; assign n = n * 10 + j; }, q -> a { }",
    ));
    let ways = network.processes[0].edges.iter().map(|edge| {
        let (mut state, mut select) = (initial(&network), Vec::new());
        edge.bind(edge.choices() - 1, &mut select);
        Machine::default().run(&edge.update, &mut state, &select, &mut Effects::default()).unwrap();
        let branches: Vec<_> = edge.branches.iter().map(|it| (it.index, it.ordinal)).collect();
        (edge.index, branches, edge.target.0, edge.guard.len(), state[cell(&network, "n")])
    });
    assert_eq!(
        ways.collect::<Vec<_>>(),
        [
            (1, vec![(0, 1)], 1, 1, 15),
            (1, vec![(3, 2), (4, 1)], 2, 1, 28),
            (1, vec![(3, 2), (5, 2)], 0, 1, 2),
            (2, vec![], 0, 0, 0),
        ]
    );
}

#[test]
fn a_branch_may_have_labels_whose_meaning_is_clear() {
    let network = network(&branching(
        "a -> p { guard n < 3; assign x = 0; }, p -> b { guard n > 0; sync c!; }",
    ));
    assert_eq!(conjunct_texts(&network, &edge(&network).guard), ["true", "false"]);
    assert!(matches!(edge(&network).sync, Sync::Send(_)));
    refused(&branching("a -> p { assign n++; }, p -> b { guard n > 0; }"), "may write");
    refused(&branching("a -> p { assign x = 0; }, p -> b { guard x > 0; }"), "may write");
    refused(&branching("a -> p { sync c?; }, p -> b { sync c!; }"), "only once");
}

#[test]
fn a_branch_point_is_no_location() {
    refused(&branching("a -> p { }, p -> q { }, q -> p { }"), "cycle of branch points");
    refused(&branching("a -> b { }").replace("init a", "init p"), "cannot start");
    warned(&branching("a -> p { }"), "no edge leaves");
    assert!(network(&branching("a -> b { }")).predicate("goal", "P.p").is_err());
}

#[test]
fn the_ways_through_branch_points_are_limited() {
    let points: Vec<_> = (0..=40).map(|k| format!("p{k}")).collect();
    let edges: String =
        (0..40).map(|k| format!("p{k} -> p{0} {{}}, -> p{0} {{}}, ", k + 1)).collect();
    let points = points.join(", ");
    refused(
        &format!(
            "process P() {{ state a; branchpoint {points}; init a; trans {edges} a -> p0 {{}}, p40 -> a {{}}; }} system P;"
        ),
        "limit",
    );
}

/// Whether some choice of the first edge has a true guard, where the clocks have these values.
fn allows(network: &Network, state: &[i32], clocks: [i32; 2]) -> bool {
    let edge = edge(network);
    edge.cases_of(0).any(|choice| {
        let mut select = Vec::new();
        edge.bind(choice, &mut select);
        let value = |expr| Machine::default().value(expr, state, &select).unwrap();
        edge.guard.iter().all(|conjunct| match &conjunct.kind {
            ConjunctKind::Test(test) => value(test) != 0,
            ConjunctKind::Difference { .. } => unreachable!(),
            ConjunctKind::Clock { when, bound } => {
                let (clock, limit) = (clocks[value(&bound.clock.id) as usize], value(&bound.limit));
                when.as_ref().is_some_and(|when| value(when) == 0)
                    || if clock == limit {
                        !bound.relation.is_strict()
                    } else {
                        (clock < limit) == bound.relation.is_upper()
                    }
            }
        })
    })
}

#[test]
fn the_cases_of_a_guard_hold_just_where_its_text_does() {
    for guard in [
        "x >= 3 || !(y < 2)",
        "x != 1 && y != 2",
        "!(x == 1 && y > n)",
        "x < 1 imply n == 1",
        "n == 1 || x < 1 || y > 2 && (x == 2 || n == 2 || y == 4)",
        "exists (i : int[0,2]) i != n && x == i",
        "n > 0 ? x < 1 || y < 1 : x > 2",
    ] {
        let timed = network(&with_edge("clock x, y; int n;", &format!("guard {guard};")));
        let plain = network(&with("int x, y, n;"));
        let test = plain.predicate("goal", guard).unwrap().expr;
        for [x, y, n] in (0..75).map(|k| [k % 5, k / 5 % 5, k / 25]) {
            let expected = Machine::default().value(&test, &[0, x, y, n], &[]).unwrap() != 0;
            assert_eq!(allows(&timed, &[0, n], [x, y]), expected, "{guard} at {x}, {y}, {n}");
        }
    }
}

#[test]
fn an_invariant_must_be_convex() {
    let with = |text| {
        format!("clock x; bool b; process P() {{ state a {{ {text} }}; init a; }} system P;")
    };
    refused(&with("x < 1 || x > 2"), "choice between clock bounds");
    refused(&with("x != 1"), "choice between clock bounds");
    let network = network(&with("x > 3 imply b"));
    assert_eq!(
        conjunct_texts(&network, &network.processes[0].locations[0].invariant),
        ["if true: x <= 3"]
    );
}

#[test]
fn cases_count_towards_the_limit_on_choices() {
    refused(&with_edge("clock x[20];", "guard forall (i : int[0,19]) x[i] != 1;"), "limit");
}
