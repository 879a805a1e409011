//! The model's file changes, and so do its constants.

use std::fs;
use std::path::PathBuf;

use super::*;
use crate::tui::app::Flow;

/// A copy of a model that a user explores and edits.
struct Desk {
    user: User,
    path: PathBuf,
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

    fn retry() -> Self {
        Self::new(&fs::read_to_string("models/retry.xml").unwrap())
    }

    /// Writes the first text with one change. The explorer looks twice before it believes that.
    fn edit(&mut self, old: &str, new: &str) -> &mut User {
        fs::write(&self.path, self.text.replace(old, new)).unwrap();
        self.look()
    }

    fn look(&mut self) -> &mut User {
        (0..2).for_each(|_| _ = self.user.app.watch_model());
        self.user.settle()
    }
}

#[test]
fn a_broken_file_leaves_the_old_model_marked_as_stale() {
    let mut desk = Desk::retry();
    desk.user.press("Right Right Down").sees("δ ≤ 10").misses("stale");
    let user = desk.edit("TIMEOUT = 8", "TIMEOUT = 80");
    user.sees("Reloaded: WCET 10 so far → 82 so far.").sees("Zone #3").misses("stale");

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
