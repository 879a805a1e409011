//! The model's file changes, and so do its constants.

use std::fs;
use std::path::PathBuf;

use super::*;
use crate::session::Awaited;
use crate::tui::app::Flow;

/// A copy of a model that a user explores and edits.
pub(super) struct Desk {
    pub user: User,
    pub path: PathBuf,
    text: String,
    _folder: tempfile::TempDir,
}

impl Desk {
    fn new(text: &str) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("model.xml");
        fs::write(&path, text).unwrap();
        Self { user: User::on_file(&path), path, text: text.into(), _folder: folder }
    }

    /// The explorer as it starts on a file that is missing, or has this text with errors.
    pub fn awaiting(name: &str, text: Option<&str>) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join(name);
        text.into_iter().for_each(|text| fs::write(&path, text).unwrap());
        let awaited = Awaited { path: Some(path.clone()), ..Awaited::default() };
        let session = Session::awaiting(awaited, Question::default(), Limits::default()).unwrap();
        let text = text.unwrap_or_default().into();
        Self { user: User::new(session, FULL), path, text, _folder: folder }
    }

    fn retry() -> Self {
        Self::new(&fs::read_to_string("models/retry.xml").unwrap())
    }

    /// Writes the first text with one change. The explorer looks twice before it believes that.
    pub fn edit(&mut self, old: &str, new: &str) -> &mut User {
        fs::write(&self.path, self.text.replace(old, new)).unwrap();
        self.look()
    }

    pub fn look(&mut self) -> &mut User {
        (0..2).for_each(|_| _ = self.user.app.watch_model());
        self.user.settle()
    }
}

#[test]
fn a_broken_file_leaves_the_old_model_marked_as_stale() {
    let mut desk = Desk::retry();
    desk.user.press("Right Right Down").sees("δ ≤ 10").misses("stale");
    let user = desk.edit("TIMEOUT = 8", "TIMEOUT = 80");
    user.sees("Reloaded: BCET 3, WCET 171.").sees("Zone #3").misses("stale");

    let line = 1 + desk.text.lines().position(|it| it.contains("TIMEOUT = 8")).unwrap();
    let at_the_error = Flow::Edit(desk.path.clone(), line);
    let user = desk.edit("TIMEOUT = 8", "TIMEOUT = oops");
    assert_eq!(user.sees("keeps the model as it was").press("E").app.take_flow(), at_the_error);
    user.press("Esc Up Down").sees("δ ≤ 82").sees("✗ stale");
    assert_eq!(user.press("E").app.take_flow(), at_the_error);
    desk.edit("TIMEOUT = 8", "TIMEOUT = 80").misses("stale");
    desk.user.command(&format!("save {}", desk.path.display())).sees("itself");
}

#[test]
fn an_undo_across_a_reload_is_stale_until_it_is_redone() {
    let mut desk = Desk::retry();
    desk.edit("TIMEOUT = 8", "TIMEOUT = 80").press("u").sees("✗ stale").press("U").misses("stale");
    desk.user.press("u Enter").sees("✗ stale").command("reload").misses("stale");
}

#[test]
fn a_file_that_goes_or_changes_unwatched_is_stale() {
    let mut desk = Desk::retry();
    desk.user.command("open tasks.xml");
    desk.edit("TIMEOUT = 8", "TIMEOUT = 80").misses("stale").press("u");
    desk.look().sees("✗ stale").command("reload").misses("stale");
    fs::remove_file(&desk.path).unwrap();
    desk.look().sees("✗ stale");
}

#[test]
fn a_reload_says_what_has_changed() {
    let mut desk = Desk::new(
        "clock x; process P() { state a {x <= 12}, b, end; init a;
         trans a -> b { guard x > 1; }, b -> end {}, a -> end { guard x >= 1; }; } system P;",
    );
    desk.user.press("Right Right S").sees("WCET   unbounded proved");
    let user = desk.edit("x > 1", "x > 99").resize(160, 40);
    user.sees("Reloaded: WCET ∞ → 12, one branch lost, as #0 has no step `P: a -> b`.");
    user.sees("WCET   12 proved");
}

#[test]
fn a_constant_is_set_and_the_bounds_are_solved_again() {
    let mut user = User::on_file("models/retry.xml");
    user.press("S Right").command("set TIMEOUT=10").sees("With TIMEOUT = 10: WCET 27 → 31.");
    user.sees("set TIMEOUT=10").sees("depth 1").misses("stale");
    user.command("set LOSSES=1").sees("WCET 31 → 19").command("set none").sees("WCET 19 → 27");
    user.command("set TIMEOUTS=1").sees("TIMEOUTS").sees("WCET   27 proved");
}

#[test]
fn why_this_number_offers_the_ranking_of_the_constants() {
    let mut user = User::on_file("models/retry.xml");
    user.resize(100, 40).press("S W").sees("= 27").sees("I ranks what each constant does");
    let screen = user.press("I").misses("I ranks").screen();
    let row = |name| {
        let line = screen.lines().find(|line| line.starts_with(&format!("┃ {name}"))).unwrap();
        line.trim_matches('┃').split_whitespace().skip(1).collect::<Vec<_>>().join(" ")
    };
    assert_eq!(
        (row("LOSSES"), row("TIMEOUT")),
        ("2 · · -10 +10 -10 +10".into(), "8 · · -2 +2 -2 +2".into())
    );
    user.write(":set TI").press("Tab").sees(":set TIMEOUT=8");
}

const TIMER: &str = "const int N = 3; clock x;
    process P() { state a {x <= N}, b {x <= 9}, end; init a;
        trans a -> b { guard x >= 1; }, b -> end { guard x >= 2; }; } system P;";

#[test]
fn a_file_that_does_not_exist_is_offered_in_the_format_of_its_name() {
    for (name, start) in [("new.xta", "//"), ("new.XML", "<?xml"), ("new.tck", "#")] {
        let mut desk = Desk::awaiting(name, None);
        desk.user.sees("does not exist").press("Esc").sees("does not exist");
        assert!(!desk.path.exists());
        desk.user.press("y");
        desk.look().sees(name).misses("warning").press("S").sees("BCET   2 ").sees("WCET   6 ");
        desk.user.press("u u u").misses("retry.xml");
        assert!(fs::read_to_string(&desk.path).unwrap().starts_with(start));
    }
}

#[test]
fn a_file_with_errors_opens_on_a_page_that_follows_it() {
    let broken = TIMER.replace("x >= 1", "y >= 1").replace("x >= 2", "z >= 2");
    let mut desk = Desk::awaiting("m.xta", Some(&broken));
    desk.user.resize(100, 40).sees("2 errors").sees("`y`").sees("`z`");
    assert_eq!(desk.user.press("E").app.take_flow(), Flow::Edit(desk.path.clone(), 3));
    desk.user.command("expand").sees("no model is open").press("? Esc").sees("2 errors");
    desk.edit("y >=", "x  >=").sees("1 error").misses("`y`").sees("`z`");
    fs::remove_file(&desk.path).unwrap();
    desk.look().sees("does not exist").misses("`z`");
    desk.text = TIMER.into();
    desk.edit("", "").sees("Zone #0 at a").misses("error");
}

#[test]
fn the_page_of_errors_is_never_about_an_earlier_text() {
    let mut desk = Desk::new(TIMER);
    desk.edit("N = 3", "N = oops").sees("`oops`");
    desk.edit("N = 3", "N = -1").sees("no initial state").misses("oops");
    desk.edit("", "").misses("error").misses("stale").sees("Zone #0");
    desk.edit("N = 3", "N = oops").sees("`oops`");
    fs::remove_file(&desk.path).unwrap();
    desk.look().misses("oops").sees("cannot read");
}

#[test]
fn a_broken_file_that_is_opened_later_leaves_a_way_back() {
    let mut desk = Desk::retry();
    let other = desk.path.with_file_name("other.xta");
    fs::write(&other, "system Nobody;").unwrap();
    let open = format!("open {}", other.display());
    desk.user.command(&open).sees("`Nobody`").press("Esc").sees("model.xml");
    fs::write(&other, TIMER).unwrap();
    desk.look().sees("model.xml").misses("stale");
    fs::write(&other, "system Nobody;").unwrap();
    desk.user.command(&open).sees("`Nobody`");
    fs::write(&other, TIMER).unwrap();
    desk.look().sees("other.xta  method exact");
}

#[test]
fn a_save_answers_again_and_marks_what_has_changed() {
    let mut desk = Desk::new(TIMER);
    let queries = desk.path.with_extension("q");
    fs::write(&queries, "E<> P.a && x > 4\nE<> P.end\nE<> P.b\n").unwrap();
    desk.look().resize(120, 30).press("S").command("check 1").command("check 2");
    desk.user.sees("queries 1 ✓ 1 ✗");
    desk.text = TIMER.replace("x <= 9", "x <= 12");
    let user = desk.edit("N = 3", "N = 5");
    user.sees("Reloaded: query 1 false → true, WCET 9 → 12.").sees("queries 2 ✓ !");
    user.sees("1 true ! ").sees("2 true  ").sees("3 ?").sees("WCET   12 proved ! was 9");
    desk.edit("N = 3", "N = 06").sees("the answers are as before").misses("!  ").misses("was 9");

    // Once all have been checked, so is one that the file of queries gains.
    desk.user.press("C");
    fs::write(&queries, "A[] x < 1\nE<> P.end\n").unwrap();
    desk.look().sees("1 false  A[] x < 1").misses("E<> P.b");
}

#[test]
fn a_simulation_goes_on_after_a_save_as_far_as_it_can() {
    let mut desk = Desk::new(TIMER);
    desk.user.resize(120, 30).press("x Right Enter").command("wait 3").sees("time 5, step 2");
    desk.edit("N = 3", "N = 40").sees("time 5, step 2").sees("Sequence");
    desk.edit("x <= 9", "x <= 4").sees("time 2, step 1").sees("one branch lost");
}

#[test]
fn a_setting_goes_with_its_constant_and_the_others_stay() {
    let mut desk = Desk::retry();
    desk.user.command("set LOSSES=1").command("set TIMEOUT=10");
    desk.text = desk.text.replace("TIMEOUT", "PATIENCE");
    let user = desk.edit("PATIENCE = 8", "PATIENCE = 9");
    user.sees("Reloaded, without TIMEOUT = 10: WCET 19 → 18.").sees("LOSSES=1").misses("stale");
}

#[test]
fn a_bundled_model_opens_with_the_zone_of_its_path_and_with_its_queries() {
    let mut user = User::at_picker();
    user.command("open retry.xml").sees("Zone #0 at");
    user.command("open crossing.xta").sees("4 queries").press("v").sees("A<> Train.crossing");
    user.command("open retry.xml").press("v").misses("Train");
}
