//! Networks whose clocks stop.

use super::*;

/// Both jobs need 5, and only the zones let the second be done early.
const EARLY: &str = "clock slot, a, b; process Cpu() {
    state one { slot <= 4 && b' == 0 }, two { slot <= 4 && a' == 0 }, both, end; urgent both, end;
    init one; trans one -> two {}, two -> both { guard a >= 3 && b >= 3; },
                    two -> end { guard slot == 4; }; } system Cpu;";

#[test]
fn bounds_read_safe_until_they_are_proved() {
    let mut user = User::on_file("models/zone-lies.xta");
    user.sees("4 in zones so far")
        .command("search all")
        .sees("BCET   ≥ 6 safe")
        .sees("WCET   ≤ 14 safe");
    user.misses("proved").press("W").sees("only a solved bound has a run");
    user.press("S").sees("BCET   10 proved").sees("WCET   10 proved").misses("safe");
    user.press("W").sees("Slowest run: 10").sees("░");
    user.press("Esc m").sees("stopwatches").sees("method exact");
}

#[test]
fn a_polyhedron_stands_beside_the_matrix_and_inside_the_plot() {
    let mut user = User::on_file("models/zone-lies.xta");
    user.sees("b‖").misses("a‖").press("Right").sees("a‖").sees("runs  a + b = ");
    insta::assert_snapshot!("polygon", user.press("Right").command("plot a b").screen());
    user.command("cell δ 0").sees("δ ≤ 9").press("Right").sees("δ ≤ 10").sees("stored as δ ≤ 14");
    user.command("stage delay").press("Esc Left").command("stage delay").sees("but not for b");
}

#[test]
fn a_path_that_no_run_takes_is_marked_and_gives_no_run() {
    let mut user = User::on_text(EARLY);
    user.command("goal Cpu.both").command("step Cpu: one -> two").command("step Cpu: two -> both");
    user.sees("no run").sees("No run gets here").press("r").sees("no run takes this path");
    user.press("S").sees("BCET   unreachable proved").press("Left r").sees("A run to #1");
}

#[test]
fn the_graph_follows_a_simulation_with_stopped_clocks() {
    let mut user = User::on_file("models/zone-lies.xta");
    user.command("take 1 Cpu: share_a -> share_b").sees("a‖=1").press("R").sees("up to the goal");
    user.sees("Time 10").sees("depth 4");
}

/// The zones that hold each concrete state are those of the path that the graph has followed.
#[test]
fn every_random_run_stays_inside_the_safe_zones_and_the_polyhedra() {
    for model in ["zone-lies.xta", "fixed-priority.xta"] {
        let mut user = User::on_file(Path::new("models").join(model));
        user.command("goal none").command("view simulate");
        for seed in 0..30 {
            let session = &user.command(&format!("random 1 {seed}")).app.session;
            let simulation = session.detail.simulation().unwrap();
            assert_eq!(simulation.node, Some(session.now.selected));
            let state = &simulation.moment.state;
            let values = [&[Default::default()], state.clocks(), &[state.now()]].concat();
            let (reached, stored) = session.zone.shown.both().unwrap();
            for (i, j) in reached.cells() {
                let limit = reached[(i, j)].limit().map(|it| i128::from(it).into());
                assert!(
                    limit.is_none_or(|limit| values[i] - values[j] <= limit),
                    "{model} {i} {j}"
                );
                assert!(reached[(i, j)] <= stored[(i, j)], "{model} {i} {j}");
            }
        }
    }
}

#[test]
fn a_difference_of_stopped_clocks_is_refused_by_name() {
    let source = Source::new("test.xta", &EARLY.replace("a >= 3 && b >= 3", "a - b > 1"));
    let model = Model::load(source, None, Vec::new()).unwrap();
    let error = Session::new(model, Question::default(), Limits::default()).err().unwrap();
    assert!(error.message().contains("stop"), "{}", error.message());
}
