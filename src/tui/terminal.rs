//! Takes the terminal over, and gives it back on every way out.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

use crossterm::cursor::Show;
use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::execute;
use crossterm::terminal::{
    Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode,
};
use ratatui::Frame;
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;

/// Whether the terminal has to be restored. A panic or a signal can do that from any thread.
static IS_TAKEN: AtomicBool = AtomicBool::new(false);

/// Whether another program has the terminal, so that its keys are not meant for this one.
static IS_LENT: AtomicBool = AtomicBool::new(false);

/// What Rust exits with after a panic.
const PANIC_STATUS: i32 = 101;

type Screen = ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>;

/// The terminal in raw mode, on its alternate screen.
pub struct Terminal {
    screen: Screen,
    /// The frame that was drawn last.
    shown: Buffer,
    stop_signal: Arc<AtomicBool>,
}

/// Where standard input is not a terminal, crossterm takes the keys from `/dev/tty`.
fn enter() -> io::Result<Screen> {
    enable_raw_mode()?;
    IS_TAKEN.store(true, SeqCst);
    let clear = Clear(ClearType::All);
    execute!(io::stdout(), EnterAlternateScreen, clear, EnableMouseCapture, EnableBracketedPaste)
        .and_then(|()| Screen::new(CrosstermBackend::new(BufWriter::new(io::stdout()))))
        .inspect_err(|_| restore())
}

pub fn restore() {
    // After a hang-up there is no terminal left to restore, nor one to complain on.
    if IS_TAKEN.swap(false, SeqCst) {
        _ = execute!(io::stdout(), DisableBracketedPaste, DisableMouseCapture);
        _ = execute!(io::stdout(), LeaveAlternateScreen, Show);
        _ = disable_raw_mode();
    }
}

impl Terminal {
    pub fn take() -> io::Result<Self> {
        if !io::stdout().is_terminal() {
            return Err(io::Error::other("standard output is not a terminal"));
        }
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
            // If it was another thread's, the main loop would go on without a screen.
            std::process::exit(PANIC_STATUS);
        }));
        let stop_signal = watch_signals()?;
        Ok(Self { screen: enter()?, shown: Buffer::default(), stop_signal })
    }

    pub fn draw(&mut self, paint: impl FnOnce(&mut Frame)) -> io::Result<()> {
        // A frame must not land on the user's own screen after another thread has restored it.
        let _whole_frame = io::stdout().lock();
        if IS_TAKEN.load(SeqCst) {
            self.shown.clone_from(self.screen.draw(paint)?.buffer);
        }
        Ok(())
    }

    /// Draws the last frame again, with this text as its bottom line.
    pub fn announce(&mut self, text: &str) -> io::Result<()> {
        let shown = std::mem::take(&mut self.shown);
        self.draw(|frame| {
            if frame.area() == shown.area {
                *frame.buffer_mut() = shown;
            }
            let line = frame.area().rows().next_back().unwrap_or_default();
            frame.render_widget(ratatui::widgets::Clear, line);
            frame.render_widget(text, line);
        })
    }

    /// Whether SIGTSTP has arrived since the last call.
    pub fn is_asked_to_stop(&self) -> bool {
        self.stop_signal.swap(false, SeqCst)
    }

    /// Goes back to the shell, and returns when the job is resumed. Raw mode keeps Ctrl-Z from
    /// reaching the rest of the job, such as a wrapper script, so with `whole_job` it is sent on.
    pub fn suspend(&mut self, whole_job: bool) -> io::Result<()> {
        self.lend(|| stop(whole_job))??;
        self.stop_signal.store(false, SeqCst);
        Ok(())
    }

    /// Gives the terminal back for as long as some work takes.
    pub fn lend<T>(&mut self, work: impl FnOnce() -> T) -> io::Result<T> {
        restore();
        IS_LENT.store(true, SeqCst);
        let result = work();
        IS_LENT.store(false, SeqCst);
        self.screen = enter()?;
        Ok(result)
    }
}

#[cfg(unix)]
fn stop(whole_job: bool) -> io::Result<()> {
    use nix::sys::signal::{Signal, killpg};
    if whole_job {
        killpg(nix::unistd::getpgrp(), Signal::SIGTSTP)?;
    }
    signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGTSTP)
}

#[cfg(not(unix))]
fn stop(_: bool) -> io::Result<()> {
    Ok(())
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// A thread of its own answers the fatal signals, since the main one may be deep in a search.
#[cfg(unix)]
fn watch_signals() -> io::Result<Arc<AtomicBool>> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals = signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM])?;
    std::thread::Builder::new().spawn(move || {
        for signal in signals.forever() {
            if IS_LENT.load(SeqCst) && matches!(signal, SIGINT | SIGQUIT) {
                continue;
            }
            let _no_more_frames = io::stdout().lock();
            restore();
            _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    })?;
    let stop_signal = Arc::default();
    signal_hook::flag::register(SIGTSTP, Arc::clone(&stop_signal))?;
    Ok(stop_signal)
}

#[cfg(not(unix))]
fn watch_signals() -> io::Result<Arc<AtomicBool>> {
    Ok(Arc::default())
}
