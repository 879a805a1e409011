//! A table of tasks in the explorer.

use insta::assert_snapshot;

use super::model_file::Desk;
use super::*;
use crate::tui::app::Flow;

const TABLE: &str = "Two tasks\nname;period;wcet;deadline\nfast;70;26;70\nslow;100;62;120\n";

#[test]
fn enter_on_a_task_shows_its_worst_run() {
    let mut user = User::on_file("models/retry.xml");
    user.command("open brake-by-wire.csv").press("Down Down Down");
    assert_snapshot!("results", user.screen());
    assert_snapshot!("gantt", user.press("Enter").screen());
    user.press("Esc").sees("Every deadline").press("Esc").sees("retry.xml");
}

#[test]
fn the_window_of_a_run_is_zoomed_and_moved_within_it() {
    let mut desk = Desk::awaiting("tasks.csv", Some(TABLE));
    let whole = desk.user.press("Down Enter").sees("slow: 118").screen();
    let middle = desk.user.press("+").screen();
    let start = desk.user.press("Left Left").screen();
    assert!(whole != middle && middle != start);
    assert_eq!(desk.user.press("Left").screen(), start);
    assert_eq!(desk.user.press("- -").screen(), whole);
}

#[test]
fn a_save_answers_again_and_an_error_points_at_its_cell() {
    let mut desk = Desk::awaiting("tasks.csv", Some(TABLE));
    desk.user.sees("Every deadline is met.").press("Down E");
    assert_eq!(desk.user.app.take_flow(), Flow::Edit(desk.path.clone(), 4));
    desk.edit("62", "tbd").sees("1 error").sees("tasks.csv:4:10");
    desk.edit("26", "28").sees("unbounded").sees("! was 118").sees("Missed: 1 deadline.");
    desk.user.sees("The last save has changed 2 worst cases.").press("Esc").sees("Missed");
}

#[test]
fn the_model_of_a_table_opens_with_its_queries() {
    let mut desk = Desk::awaiting("tasks.csv", None);
    desk.user.press("y");
    desk.look()
        .sees("3 tasks on 1 resource")
        .press("m")
        .sees("tasks.csv.xml")
        .press("v")
        .sees("sup");
}

#[test]
fn a_command_does_not_reach_the_model_that_a_table_hides() {
    let mut user = User::on_file("models/retry.xml");
    user.command("open brake-by-wire.csv").command("say A table").sees("that needs a model");
    assert!(!user.app.session.script().contains("A table"));
}
