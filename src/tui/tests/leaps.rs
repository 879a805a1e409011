//! Many laps in one step.

use super::*;
use crate::session::Flags;

fn timer(limit: u64) -> String {
    format!(
        "clock x, y; process P() {{ state a {{x <= 2}}, end; init a; trans
         a -> a {{ guard x == 2 && y < {limit}; assign x = 0; }}, a -> end {{ guard y >= {limit}; }};
         }} system P;"
    )
}

fn counter(limit: u64) -> String {
    format!(
        "clock x; int[0,{limit}] n; process P() {{ state a {{x <= 3}}, b {{x <= 1}}; init a; trans
         a -> b {{ guard x > 1; assign x = 0, n += 2; }}, b -> a {{}}; }} system P;"
    )
}

/// The stored zone and the discrete state of the selected node.
fn state(user: &User) -> (crate::dbm::Matrix, Vec<i32>) {
    let now = &user.app.session.now;
    (now.graph.matrix(now.selected), now.graph.cells(now.selected))
}

#[test]
fn the_laps_say_where_they_are_heading_and_one_key_goes_there() {
    let mut user = User::on_text(&timer(1_000_000_000));
    let before =
        user.press("L L").sees("until y = 1,000,000,000").sees("499,999,997 more").screen();
    user.press("F").sees("+499,999,99").sees("WCET   ≥ 1000000000").sees("depth 3");
    user.press("r").sees("leaps over laps").press("u L u 5").misses("+499");
    assert_eq!(
        user.screen().lines().take(22).collect::<Vec<_>>(),
        before.lines().take(22).collect::<Vec<_>>()
    );
    user.press("F u U").sees("+499,999,997 laps");
    user.press("Esc Right").sees("goal").sees("so far").misses("WCET   1000000000 proved");
    user.command("solve bounds").sees("WCET   1000000000 proved");
}

#[test]
fn a_leap_lands_where_its_laps_do_one_by_one() {
    let watchdog =
        std::fs::read_to_string("models/watchdog.xta").unwrap().replace("60000000", "705");
    for text in [timer(201), counter(150), watchdog] {
        let mut user = User::on_text(&text);
        let laps = user.press("L L").app.session.detail.heading().unwrap().laps;
        let leapt = state(user.press("F"));
        assert!(laps > 50);
        assert_eq!(state(user.press("u").command(&format!("lap {laps}"))), leapt, "{text}");
    }
}

#[test]
fn a_search_that_ends_after_a_leap_proves_the_same_bounds() {
    let bounds = |keys| {
        let mut user = User::on_text(&timer(201));
        let now = &user.press(keys).command("search all").app.session.now;
        crate::session::Which::ALL.map(|which| now.reading(which)).map(|it| (it.bound, it.settled))
    };
    assert_eq!(bounds("L L F L"), bounds(""));
}

#[test]
fn an_error_after_a_leap_counts_the_steps_that_were_leapt_over() {
    let mut user = User::on_text(&counter(2_000_000));
    user.press("L L F Esc Right").sees("`n` would become 2000002").sees("after 2,000,000 steps");
}

#[test]
fn a_leap_is_saved_and_exported() {
    let mut user = User::on_text(&timer(1_000_000));
    let script = user.press("L L F L Up Up Down Down").app.session.script();
    let mut again = User::at_picker();
    assert_eq!(
        state(again.play(&script, Flags::default()).sees("Played")),
        state(&user),
        "{script}"
    );
    assert!(user.exported("dot").contains(" laps\", style=bold"));
}
