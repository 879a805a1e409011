//! Progress and Ctrl-C while the solver works.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::{SigId, consts::SIGINT};

use super::exit_code;
use super::output::{Output, aside, diagnose};
use crate::model::{Network, QueryText};
use crate::report::bounds::closing_text;
use crate::report::{counted, growth_diagnostic, obstacle_diagnostic, plan};
use crate::solve::{Monitor, Status};

/// Watches every search of this process. Ctrl-C also ends those that have yet to start.
pub(super) static MONITOR: LazyLock<Monitor> = LazyLock::new(Monitor::new);

struct Display {
    searching: bool,
    /// When Ctrl-C was first pressed.
    pressed: Option<Instant>,
    spinner: Option<ProgressBar>,
}

impl Display {
    fn clear(&mut self) {
        self.spinner.take().inspect(ProgressBar::finish_and_clear);
    }
}

fn display() -> MutexGuard<'static, Display> {
    static DISPLAY: Mutex<Display> =
        Mutex::new(Display { searching: false, pressed: None, spinner: None });
    DISPLAY.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the search, so that what is known is printed. With no search to end, or when pressed
/// again, it ends the process.
fn on_interrupt(abandoned: Status) {
    // `timeout` and some shells deliver one interrupt twice, which must not cost the report.
    const ECHO: Duration = Duration::from_secs(1);
    let mut display = display();
    match display.pressed {
        None if display.searching => MONITOR.cancel(),
        Some(first) if first.elapsed() < ECHO => {}
        _ => std::process::exit(exit_code(abandoned).into()),
    }
    display.pressed.get_or_insert_with(Instant::now);
}

/// A thread polls a flag, as that is the one interface of `signal_hook` that Windows has too.
fn handle_interrupts(abandoned: Status) -> io::Result<SigId> {
    let pressed = Arc::new(AtomicBool::new(false));
    let flag = Arc::clone(&pressed);
    thread::Builder::new().spawn(move || {
        loop {
            thread::sleep(Duration::from_millis(20));
            pressed.swap(false, Relaxed).then(|| on_interrupt(abandoned));
        }
    })?;
    signal_hook::flag::register(SIGINT, flag)
}

/// The result of `search`, whose options must have [`MONITOR`]. If it is cut off, this says what
/// multiplied its states.
pub(super) fn watch<T>(network: &Network, search: impl FnOnce() -> T) -> T {
    let result = attend(true, Status::CutOff, search);
    MONITOR.growth().iter().for_each(|&growth| diagnose(&growth_diagnostic(network, growth)));
    MONITOR.obstacle().iter().for_each(|&it| diagnose(&obstacle_diagnostic(network, it)));
    result
}

/// The result of `search`, whose options must have [`MONITOR`], with Ctrl-C and perhaps progress.
/// If Ctrl-C ends the process, its status is `abandoned`.
pub(super) fn attend<T>(shows_progress: bool, abandoned: Status, search: impl FnOnce() -> T) -> T {
    static HANDLER: Once = Once::new();
    display().searching = true;
    // Without the handler Ctrl-C still ends the process, only without a report.
    HANDLER.call_once(|| drop(handle_interrupts(abandoned)));

    let result = thread::scope(|scope| {
        // Dropping the sender wakes the display at once, so a quick search never waits for it.
        let (_searching, ended) = mpsc::channel();
        if shows_progress && io::stderr().is_terminal() {
            scope.spawn(|| show_progress(ended));
        }
        search()
    });
    display().searching = false;
    result
}

/// The searches so far for `--explain`, or none if that is not wanted.
pub(super) fn explained<'a>(
    wanted: bool,
    network: &'a Network,
    queries: &'a [QueryText],
) -> plan::Report<'a> {
    let searches = if wanted { MONITOR.explanations() } else { Vec::new() };
    plan::Report { network, queries, searches }
}

/// Prints a result while the search goes on, with the progress line out of the way.
pub(super) fn interject(print: impl FnOnce()) {
    let _quiet = QUIET.lock().unwrap_or_else(PoisonError::into_inner);
    display().clear();
    print();
}

/// Hides the progress line while a result is printed, which blocks if its reader is slow.
static QUIET: Mutex<()> = Mutex::new(());

fn show_progress(ended: Receiver<()>) {
    let started = Instant::now();
    let goes_on = |millis| {
        ended.recv_timeout(Duration::from_millis(millis)) == Err(RecvTimeoutError::Timeout)
    };
    if !goes_on(300) {
        return;
    }
    while goes_on(100) {
        let Ok(_quiet) = QUIET.try_lock() else { continue };
        let mut display = display();
        let spinner = display.spinner.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{spinner} {wide_msg}");
            ProgressBar::new_spinner().with_style(style.unwrap_or(ProgressStyle::default_spinner()))
        });
        let bounds: String = MONITOR.closing().iter().map(|it| closing_text(it) + ". ").collect();
        let runs = MONITOR.estimate().map(|estimate| counted(estimate.runs, "random run"));
        spinner.set_message(format!(
            "{bounds}{}, {} MB, {} s. Ctrl-C shows what is known so far.",
            runs.unwrap_or_else(|| counted(MONITOR.zones(), "zone")),
            MONITOR.bytes() >> 20,
            started.elapsed().as_secs()
        ));
        spinner.tick();
    }
    display().clear();
}

/// Tells a person at a terminal what the searches cost.
pub(super) fn show_effort(out: &mut Output, zones: u64, started: Instant) {
    out.flush();
    aside(&format!("{} in {:.3} s", counted(zones, "zone"), started.elapsed().as_secs_f64()));
}
