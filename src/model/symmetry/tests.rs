//! What is proved of small models, and what is blamed.

use super::*;
use crate::model::load;
use crate::syntax::Source;

/// Four processes with one edge, beside any declarations. Their ids are 1 to 4.
fn network(declarations: &str, edge: &str) -> Network {
    let text = format!(
        "typedef int[1,4] id_t; int owner, n; bool up[id_t]; broadcast chan all; chan own[id_t];
         {declarations}
         process P(const id_t me) {{ clock x; int m; state a, b; init a;
           trans a -> b {{ {edge} }}, b -> a {{ assign up[me] = !up[me]; }}; }}
         system P;"
    );
    match load(Source::new("model", &text), &[]) {
        Ok(loaded) => loaded.network,
        Err(errors) => panic!("{}", errors[0].render(false)),
    }
}

fn classes(network: &Network) -> Vec<Vec<u32>> {
    let classes = network.symmetry().families.iter().flat_map(|family| &family.classes);
    classes.map(|class| class.iter().map(|it| it.0 + 1).collect()).collect()
}

#[test]
fn ids_may_be_copied_compared_and_ranged_over_in_any_order() {
    for (declarations, edge) in [
        ("", "guard owner == 0 && x > 2; assign owner = me, x = 0;"),
        ("", "guard owner != me; assign m = owner, owner = me;"),
        ("", "guard forall (i : id_t) i != me imply !up[i];"),
        ("", "select k : id_t; guard k != me; sync own[k]!; assign owner = k;"),
        ("", "guard owner != 0 && up[owner]; assign owner = me;"),
        ("bool flag[4];", "assign flag[me - 1] = true, owner = me + 10;"),
        ("bool knows[id_t][id_t];", "select k : id_t; guard !knows[k][me]; assign knows[me][k] = true;"),
        ("clock t[id_t];", "guard forall (i : id_t) t[i] < 3; assign t[me] = 0;"),
        ("const int D[id_t] = {3, 3, 3, 3};", "guard x > D[me];"),
        ("int ups() { int i, s; for (i = 1; i <= 4; i++) if (up[i]) s += 2; return s; }", "guard ups() < 5;"),
        ("bool any() { for (i : id_t) if (up[i]) return true; return false; }", "guard any();"),
        (
            "int[0,9] load[id_t]; int most() { int s; for (i : id_t) if (load[i] > s) s = load[i]; return s; }",
            "guard most() < 9; assign load[me] = most() + 1;",
        ),
        ("void raise(bool &it) { it = true; }", "assign raise(up[me]);"),
        (
            "int[0,4] queue[5], size;
             void pop() { int i; size--; while (i < size) { queue[i] = queue[i + 1]; i++; } queue[i] = 0; }",
            "guard size < 4; assign queue[size++] = me; }, a -> a { guard queue[0] == me; assign pop();",
        ),
        ("", "sync all?; assign up[me] = true, x = 0;"),
        ("int[0,4] heard;", "sync all?; assign heard++;"),
    ] {
        let network = network(declarations, edge);
        assert_eq!(classes(&network), [[1, 2, 3, 4]], "{edge}: {:?}", network.symmetry().families);
    }
}

#[test]
fn what_tells_processes_apart_is_named() {
    let (rest, none) = (&[&[1, 2, 4][..]][..], &[][..]);
    for (declarations, edge, kept, reason, text) in [
        ("", "guard x > (me == 3 ? 2 : 3);", rest, Reason::Guard, "x > (me == 3 ? 2 : 3)"),
        ("const int D[id_t] = {2, 2, 7, 2};", "guard x > D[me];", rest, Reason::Guard, "x > D[me]"),
        ("", "guard owner != 3; assign owner = me;", rest, Reason::Guard, "owner != 3"),
        (
            "id_t turn = 3;",
            "guard turn != me; assign turn = me;",
            rest,
            Reason::InitialValue,
            "turn",
        ),
        ("", "assign up[3] = true;", rest, Reason::Update, "up[3] = true"),
        ("chan priority default < own[3];", "sync own[me]!;", rest, Reason::Channel, "own"),
        ("", "guard owner < me; assign owner = me;", none, Reason::Guard, "owner < me"),
        ("", "sync own[me % 4 + 1]!;", none, Reason::Synchronisation, "own[me % 4 + 1]"),
        ("", "sync all?; assign owner = me;", none, Reason::Receivers, "owner = me"),
        (
            "int first() { for (i : id_t) if (up[i]) return i; return 0; }",
            "guard first() == me;",
            none,
            Reason::Guard,
            "first() == me",
        ),
        // Whether the division fails depends on the order.
        (
            "int[0,2] d[id_t];",
            "assign d[me] = (d[me] + 1) % 3; }, a -> a { guard forall (i : id_t) 2 / d[i] == 1;",
            none,
            Reason::Guard,
            "forall",
        ),
    ] {
        let network = network(declarations, edge);
        assert_eq!(classes(&network), kept, "{edge}");
        let (_, obstacle) = network.symmetry().families[0].obstacle.unwrap();
        let blamed = network.source.excerpt(obstacle.span.unwrap());
        assert!(
            obstacle.reason == reason && blamed.starts_with(text),
            "{edge}: {obstacle:?} at {blamed}"
        );
    }
}

#[test]
fn templates_are_permuted_apart_or_together() {
    for (edge, expected) in [("guard !taken; assign taken = true;", 36.), ("sync call[me]?;", 6.)] {
        let text = format!(
            "typedef int[0,2] id_t; chan call[id_t]; bool taken;
             process A(const id_t me) {{ state a, b; init a; trans a -> b {{ sync call[me]!; }}; }}
             process B(const id_t me) {{ state a, b; init a; trans a -> b {{ {edge} }}; }}
             system A, B;"
        );
        let network = load(Source::new("model", &text), &[]).unwrap().network;
        assert_eq!(network.symmetry().group.as_ref().unwrap().log_order().exp().round(), expected);
    }
}

#[test]
fn globals_that_are_passed_to_one_instance_move_with_it() {
    let text = "chan c1, c2;
        process P(chan &c) { state a, b; init a; trans a -> b { sync c!; }; }
        process Q() { state a; init a; trans a -> a { sync c1?; }, a -> a { sync c2?; }; }
        P1 = P(c1); P2 = P(c2); system P1, P2, Q;";
    assert_eq!(classes(&load(Source::new("model", text), &[]).unwrap().network), [[1, 2]]);
}

#[test]
fn a_question_keeps_the_processes_that_it_does_not_tell_apart() {
    let network = network("", "guard owner == 0; assign owner = me, x = 0;");
    for (formula, order) in [
        ("(sum (i : id_t) P(i).b) <= 1", 24.),
        ("exists (i : id_t) P(i).b && P(i).x > 3 && !deadlock", 24.),
        ("forall (i : id_t) forall (j : id_t) P(i).b && P(j).b imply i == j", 24.),
        ("P(2).b", 6.),
        ("owner == 4", 6.),
        ("P(1).b && P(2).b", 4.),
        ("P(1).b && P(2).a", 2.),
        ("forall (i : id_t) P(i).x > i", 1.),
    ] {
        let observed = [Observation::Formula(network.formula("test", formula).unwrap())];
        let group = network.symmetry().keeping(&network, &observed);
        assert_eq!(group.map_or(0., |it| it.log_order()).exp().round(), order, "{formula}");
    }
}

#[test]
fn orbits_of_pointers_are_counted_once_each() {
    let network = network("int[0,4] next[id_t];", "select k : id_t; assign next[me] = k;");
    let start: Vec<_> = network.cells.iter().map(|cell| cell.initial).collect();
    let first = (0..start.len()).find(|&it| network.cells[it].max == 4).unwrap();
    // Of the 5^4 ways to point, every orbit has one in which the first two are in order.
    let states = |show: &mut dyn FnMut(&[i32]) -> Result<(), ()>| {
        let pointers = (0..625).map(|code| [1, 5, 25, 125].map(|place| code / place % 5));
        pointers.filter(|it| (it[0] == 0) <= (it[1] == 0)).try_for_each(|pointers| {
            let mut cells = start.clone();
            cells[first..first + 4].copy_from_slice(&pointers);
            show(&cells)
        })
    };
    let (count, outcome) = network.symmetry().group.as_ref().unwrap().census(&states, || Ok(()));
    assert_eq!((count, outcome), (625u32.into(), Ok(())));
}
