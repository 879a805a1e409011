//! How tight the analysis is. `twin` tests that it is sound.

use super::*;

fn with_loops(declarations: &str, edges: &[&str]) -> Network {
    let edges: Vec<_> = edges.iter().map(|labels| format!("a -> a {{ {labels} }}")).collect();
    network(&format!(
        "{declarations} process P() {{ state a; init a; trans {}; }} system P;",
        edges.join(", ")
    ))
}

#[track_caller]
fn range(declarations: &str, edges: &[&str]) -> (i32, i32) {
    let network = with_loops(declarations, edges);
    let cell = network.cells[cell(&network, "n")];
    (cell.min, cell.max)
}

fn ids(clocks: &[ClockId]) -> Vec<u32> {
    clocks.iter().map(|clock| clock.0).collect()
}

#[test]
fn a_cell_ranges_over_what_is_assigned_to_it() {
    assert_eq!(range("int n;", &["assign n = 700;"]), (0, 700));
    assert_eq!(range("int n = 4;", &[""]), (4, 4));
    assert_eq!(
        range("int n;", &["select k : int[-3,9]; guard k < 6; assign n = 2 * k;"]),
        (-6, 10)
    );
    assert_eq!(range("int n;", &["assign n = (n + 1) % 50;"]), (0, 49));
    assert_eq!(
        range("int n; void put(int &to, int v) { to = v; }", &["assign put(n, 12);"]),
        (0, 12)
    );
    assert_eq!(
        range("int n, i; const int COST[4] = {5, 30, 9, 800};", &["assign n = COST[i], i = 2;"]),
        (0, 30)
    );
}

#[test]
fn a_counter_stops_where_its_guards_stop_it() {
    assert_eq!(
        range("int n;", &["guard n < 40; assign n++;", "guard n > -7; assign n--;"]),
        (-7, 40)
    );
    assert_eq!(range("int n;", &["guard n != 40; assign n++;"]), (0, 40));
    assert_eq!(
        range("int n; void up() { if (n >= 40) n = 0; else n += 3; }", &["assign up();"]),
        (0, 42)
    );
    assert_eq!(range("int[0,900] n;", &["assign n++;"]), (0, 900));
}

#[test]
fn a_receivers_guard_says_nothing_about_what_the_sender_writes() {
    let network = network(
        "chan c; int n, m; process S() { state a; init a; trans a -> a { sync c!; assign m = 50; }; } \
         process R() { state a; init a; trans a -> a { guard m == 0; sync c?; assign n = m; }; } system S, R;",
    );
    assert_eq!(network.cells[cell(&network, "n")].max, 50);
}

#[test]
fn limits_and_picks_use_the_values_that_occur() {
    let network = with_loops(
        "clock x[9]; chan c[9]; int n = 2;",
        &["guard x[n] < n * 10; sync c[n + 1]!; assign n = 4;"],
    );
    let ConjunctKind::Clock { bound, .. } = &edge(&network).guard[0].kind else { panic!() };
    assert_eq!((bound.ceiling, bound.clock.among.clone()), (40, 2..5));
    assert!(matches!(&edge(&network).sync, Sync::Send(pick) if pick.among == (3..6)));
}

#[test]
fn clocks_are_followed_through_calls_loops_and_branches() {
    let declarations = "clock x[3], y, z; bool b; void zero(clock &c) { c = 0; } \
        void f() { int i; for (i = 0; i < 3; i++) zero(x[i]); if (b) { y = 7; z = 1; return; } zero(y); }";
    let network = with_loops(declarations, &["assign f(), b = true;"]);
    let update = &edge(&network).update;
    assert_eq!(
        (ids(&update.always_sets), ids(&update.may_set), update.ceiling),
        (vec![0, 1, 2, 3], vec![0, 1, 2, 3, 4], 7)
    );
}

#[test]
fn code_that_is_too_deep_to_follow_is_judged_by_its_text() {
    let chain: String = (1..40)
        .map(|k| format!("void f{k}(int[0,50] &v, clock &c) {{ f{}(v, c); }}", k - 1))
        .collect();
    let declarations = format!(
        "clock x, y, z; int[0,50] n, m; void f0(int[0,50] &v, clock &c) {{ v = 3; c = 6; }} {chain}"
    );
    let network = with_loops(&declarations, &["assign z = 0, f39(n, y);"]);
    let update = &edge(&network).update;
    assert_eq!(
        (ids(&update.always_sets), ids(&update.may_set), update.ceiling),
        (vec![2], vec![1, 2], 6)
    );
    assert_eq!(["n", "m"].map(|name| network.cells[cell(&network, name)].max), [50, 0]);
}

#[test]
fn a_meta_variable_draws_a_warning_only_if_it_outlives_a_transition() {
    let model = |update| with_edge("meta int m; int n;", &format!("assign {update};"));
    assert!(loaded(&model("m = n + 1, n = m % 3")).warnings.is_empty());
    warned(&model("n = m, m = 1"), "`meta` variable `m`");
}

#[test]
fn a_reset_in_a_function_with_a_loop_is_seen() {
    for work in [
        "for (j : int[0,3]) if (a[j] > 0) a[j] += a[(j + 1) % 4]; a[0]++;",
        "for (j : int[0,900]) for (k : int[0,900]) a[k % 4] += j;",
    ] {
        let declarations = format!("clock x; int32_t a[4]; void f(clock &c) {{ {work} c = 0; }}");
        let network = network(&with_edge(&declarations, "assign f(x);"));
        assert_eq!(edge(&network).update.always_sets, [ClockId(0)], "{work}");
    }
    let chain: String =
        (1..40).map(|k| format!("void f{k}() {{ while (n > 9) n--; f{}(); }}", k - 1)).collect();
    let declarations =
        format!("clock x, y; int n; void f0() {{ x = 0; if (n > 0) return; y = 0; }} {chain}");
    assert_eq!(
        edge(&network(&with_edge(&declarations, "assign f39();"))).update.always_sets,
        [ClockId(0)]
    );
}
