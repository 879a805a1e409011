//! Keeps the keys alive while one piece of work takes long, such as a node with millions of
//! successors. The session cannot cut that into slices.

use std::collections::VecDeque;
use std::io;
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use crossterm::event::{self, Event};

use super::terminal::Terminal;
use super::{POLL_INTERVAL, keys};
use crate::limits::Control;

/// How long work may take before the user is told of it.
const PATIENCE: Duration = Duration::from_millis(250);

/// Does the work, and returns whether it was slow too. If it is, a second thread says so and reads
/// the keys: Esc, Ctrl-C and `q` cancel it through `control`, and the others wait in `typed_ahead`.
/// With `may_exit`, `q` ends the process at once, since not all work can be cancelled.
pub fn watch<T>(
    terminal: &mut Terminal,
    (control, may_exit): (&Control, bool),
    typed_ahead: &mut VecDeque<Event>,
    work: impl FnOnce() -> T,
) -> io::Result<(T, bool)> {
    let (working, done) = channel::<()>();
    let listen = move || {
        let lasts = |time| done.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
        if !lasts(PATIENCE) {
            return Ok(false);
        }
        terminal.announce(" Working. Esc cancels.")?;
        while lasts(Duration::ZERO) {
            if !event::poll(POLL_INTERVAL / 10)? {
                continue;
            }
            let Event::Key(mut key) = event::read()? else { continue };
            let (is_escaped, name) = (keys::strip_escape(&mut key), keys::name(key));
            let cancels = matches!(&*name, "Esc" | "Ctrl-C");
            let quits = name == "q" && !typed_ahead.iter().any(opens_prompt);
            if quits && may_exit {
                super::terminal::restore();
                std::process::exit(0);
            } else if is_escaped || cancels || quits {
                control.cancel();
            }
            typed_ahead.extend((!cancels).then_some(Event::Key(key)));
        }
        Ok(true)
    };
    thread::scope(|scope| {
        let listener = thread::Builder::new().spawn_scoped(scope, listen)?;
        let result = work();
        drop(working);
        let was_slow: io::Result<bool> = listener.join().expect("a panic ends the process");
        Ok((result, was_slow?))
    })
}

/// After such a key, `q` is a letter of a command.
fn opens_prompt(event: &Event) -> bool {
    event.as_key_event().is_some_and(|key| matches!(&*keys::name(key), ":" | "/" | "="))
}
