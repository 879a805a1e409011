//! Runs a search under its limits, with progress and Ctrl-C.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::output::{Output, aside};
use crate::explore::{Control, Limits, Stop};
use crate::report::{counted, divergence_text, stop_text};
use crate::semantics::Method;

/// What Ctrl-C acts on.
struct Interrupt {
    running: Option<Control>,
    /// When it was first pressed. That also ends the searches that have yet to start.
    pressed: Option<Instant>,
}

fn interrupt() -> MutexGuard<'static, Interrupt> {
    static INTERRUPT: Mutex<Interrupt> = Mutex::new(Interrupt { running: None, pressed: None });
    INTERRUPT.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the search, so that what is known is printed. With no search to end, or when pressed
/// again, it ends the process.
fn on_interrupt() {
    // `timeout` and some shells deliver one interrupt twice, which must not cost the report.
    const ECHO: Duration = Duration::from_secs(1);
    let mut interrupt = interrupt();
    match (interrupt.pressed, &interrupt.running) {
        (None, Some(control)) => control.cancel(),
        (Some(first), _) if first.elapsed() < ECHO => {}
        _ => std::process::exit(3),
    }
    interrupt.pressed.get_or_insert_with(Instant::now);
}

/// The result of `search`, which gets a control with these limits.
pub(super) fn watch<T>(limits: Limits, search: impl FnOnce(&Control) -> T) -> T {
    static HANDLER: Once = Once::new();
    let control = Control::new(limits);
    {
        let mut interrupt = interrupt();
        if interrupt.pressed.is_some() {
            control.cancel();
        }
        interrupt.running = Some(control.clone());
    }
    // Without the handler Ctrl-C still ends the process, only without a report.
    HANDLER.call_once(|| drop(ctrlc::set_handler(on_interrupt)));

    let result = thread::scope(|scope| {
        // Dropping the sender wakes the display at once, so a quick search never waits for it.
        let (_searching, ended) = mpsc::channel();
        if io::stderr().is_terminal() {
            scope.spawn(|| show_progress(&control, ended));
        }
        search(&control)
    });
    interrupt().running = None;
    result
}

fn show_progress(control: &Control, ended: Receiver<()>) {
    let started = Instant::now();
    let goes_on = |millis| {
        ended.recv_timeout(Duration::from_millis(millis)) == Err(RecvTimeoutError::Timeout)
    };
    if !goes_on(300) {
        return;
    }
    let style = ProgressStyle::with_template("{spinner} {wide_msg}");
    let spinner =
        ProgressBar::new_spinner().with_style(style.unwrap_or(ProgressStyle::default_spinner()));
    while goes_on(100) {
        spinner.set_message(format!(
            "{}, {} MB, {} s. Ctrl-C shows what is known so far.",
            counted(control.zones(), "zone"),
            control.bytes() >> 20,
            started.elapsed().as_secs()
        ));
        spinner.tick();
    }
    spinner.finish_and_clear();
}

/// Tells a person at a terminal what the searches cost.
pub(super) fn show_effort(out: &mut Output, zones: u64, started: Instant) {
    out.flush();
    aside(&format!("{} in {:.3} s", counted(zones, "zone"), started.elapsed().as_secs_f64()));
}

/// Says that a search was cut off and, for a method that need not end, why it may not.
pub(super) fn cut_off_lines(stop: Stop, method: Method) -> Vec<String> {
    let mut lines = vec![format!("The search was cut off: {}.", stop_text(stop))];
    if let Some(reason) = divergence_text(method) {
        lines.extend(wrapped(&format!("{reason} The default method, exact, has no such fault.")));
    }
    lines
}

/// A paragraph as lines that fit a narrow terminal.
fn wrapped(text: &str) -> Vec<String> {
    const COLUMNS: usize = 76;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut().filter(|line| line.len() + word.len() < COLUMNS) {
            Some(line) => line.extend([" ", word]),
            None => lines.push(word.into()),
        }
    }
    lines
}
