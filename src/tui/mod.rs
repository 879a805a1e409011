//! The explorer's face: keys become commands, and panels read the session.
//!
//! `keys` has the one table of bindings, `app` turns events into commands, and `screen` lays out
//! the `panels`. Only `terminal`, `files` and `editor` touch the world, so the rest runs in tests.

mod app;
mod canvas;
mod editor;
mod files;
mod keys;
mod panels;
mod pictures;
mod prompt;
mod screen;
mod terminal;
#[cfg(test)]
mod tests;
mod text;
mod theme;
mod writer;

use std::io;
use std::time::{Duration, Instant};

use crossterm::event;

use self::app::{App, Flow};
pub use self::files::{find_model, write as write_file};
use self::terminal::Terminal;
pub use self::theme::Theme;
use crate::session::Session;

/// The time between two frames while work is under way, and between two looks at the model's file.
const PULSE: Duration = Duration::from_millis(100);

/// Runs the explorer until the user quits. The terminal is restored on every way out.
pub fn run(session: Session, theme: Theme) -> io::Result<()> {
    let mut terminal = Terminal::take()?;
    let mut app = App::new(session, theme);
    let (mut drawn, mut is_stale, mut is_answer) = (Instant::now(), true, true);
    loop {
        if is_answer || (is_stale && (!app.session.is_busy() || drawn.elapsed() >= PULSE)) {
            terminal.draw(|frame| app.draw(frame))?;
            (drawn, is_stale, is_answer) = (Instant::now(), false, false);
        }
        let patience = match (app.session.is_working(), app.session.is_busy()) {
            (true, _) => Duration::ZERO,
            (false, true) => PULSE / 10,
            (false, false) => PULSE,
        };
        if event::poll(patience)? {
            is_answer = app.handle(event::read()?);
        } else {
            is_stale |= app.tick();
        }
        match app.take_flow() {
            Flow::Quit => break,
            Flow::Go if !terminal.is_asked_to_stop() => continue,
            Flow::Go => terminal.suspend(false)?,
            Flow::Suspend => terminal.suspend(true)?,
            Flow::Edit(path, line) => {
                let editor = editor::preferred();
                let status = terminal.lend(|| editor::command(&editor, &path, line).status())?;
                app.edited(&editor, status);
            }
        }
        is_answer = true;
    }
    drop(terminal);
    app.finish_writing();
    // The process is about to end, which frees a large graph far sooner than dropping it would.
    std::mem::forget(app);
    Ok(())
}
