//! What is open and selected in the explorer, and the commands that change it.
//!
//! Every action is a [`Command`], and [`Session::apply`] is the one function that carries it out.
//! Long work goes on in [`Session::tick`]. This room touches neither files nor the terminal: it
//! leaves a [`Request`] for its caller.

mod apply;
mod census;
mod command;
mod compare;
mod complete;
mod cursor;
mod exploration;
mod grammar;
mod history;
mod jobs;
mod laps;
mod library;
mod player;
mod script;
mod search;
mod simulation;
mod story;
#[cfg(test)]
mod tests;
mod tree;
mod work;

use std::path::PathBuf;
use std::time::{Duration, Instant};

pub use census::Census;
pub use command::*;
pub use compare::Comparison;
pub use complete::completions;
pub use exploration::{Exploration, Model};
pub use grammar::USAGE;
pub use jobs::Query;
pub use laps::{growing_entry, lap_verdict};
pub use library::{MODELS, TOURS, bundled};
pub use script::Script;
pub use simulation::Simulation;
pub use story::Story;

use crate::explore::NodeId;
use crate::limits::Limits;
use crate::model::ProcessId;
use crate::report::StageView;
use crate::solve::Question;
use crate::syntax::Diagnostic;

/// How long work may hold up the next key.
const SLICE: Duration = Duration::from_millis(15);

/// Whether a command could be carried out.
pub type Outcome<T = ()> = Result<T, Diagnostic>;

fn refuse<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::error(reason))
}

/// Something that only the session's caller can do.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Quit,
    /// Read this file, and pass it to [`Session::open`].
    Open(PathBuf),
    /// Read this file again, and pass it to [`Session::reload`].
    Reload(PathBuf),
    /// Read this file, and pass it to [`Session::play`].
    Play(PathBuf),
    /// Write a file. If it exists and may not be replaced, call [`Session::ask_to_replace`].
    Write {
        path: PathBuf,
        text: String,
        replace: bool,
    },
}

/// A page that lies over the panels and takes the keys.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Overlay {
    Help,
    Picker,
    /// An error that needs more than a line.
    Notice(String),
    /// The question whether to replace a file with this text.
    Replace {
        path: PathBuf,
        text: String,
    },
}

/// What the last command has to say.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Message {
    pub text: String,
    pub is_error: bool,
}

/// How the zone panel shows the selected zone. Positions are indices of its matrix.
#[derive(Clone, Copy, Debug, Default)]
pub struct ZoneCursor {
    pub cell: (usize, usize),
    pub hides_inactive: bool,
    pub is_plot: bool,
    /// The clocks across and up the plot.
    pub axes: (usize, usize),
}

impl ZoneCursor {
    /// If the cursor is on the difference of two clocks, they become the axes of the plot.
    fn switch_picture(&mut self) {
        let (row, column) = self.cell;
        self.is_plot ^= true;
        if self.is_plot && row != column && row.min(column) > 0 {
            self.axes = (column, row);
        }
    }
}

/// What only the last drawing knows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    /// The rows that a page key moves by.
    pub page: usize,
    /// How far the text of the detail panel can scroll.
    pub detail: usize,
    /// How far the text of the overlay can scroll.
    pub overlay: usize,
    /// Whether the screen has room for one panel only.
    pub is_small: bool,
    /// Whether one panel fills the screen.
    pub is_filled: bool,
}

/// The whole state of the explorer.
pub struct Session {
    pub now: Exploration,
    pub focus: Panel,
    pub view: View,
    /// Whether the focused panel fills the screen.
    pub is_zoomed: bool,
    pub zone: ZoneCursor,
    /// The cursor of the detail panel: a stage, a location, a query or a step.
    pub item: usize,
    /// The first line of the detail panel's text that is shown.
    pub scroll: usize,
    pub overlay: Option<Overlay>,
    /// The picker's cursor, or how far another overlay has scrolled.
    pub overlay_line: usize,
    pub message: Option<Message>,
    pub extent: Extent,
    pub queries: Vec<Query>,
    /// The stages of the step into the selected node, while [`View::Inside`] is open.
    pub stages: Vec<StageView>,
    /// Present while [`View::Compare`] is open.
    pub comparison: Option<Comparison>,
    /// Present while [`View::Processes`] is open.
    pub census: Option<Census>,
    /// Present while [`View::Simulate`] is open.
    pub simulation: Option<Simulation>,
    /// The process to draw, unless it is the one that moved last.
    process: Option<ProcessId>,
    /// The node that the open view was last prepared for.
    prepared: Option<NodeId>,
    limits: Limits,
    /// The explorations that undo and redo lead to, the nearest last.
    earlier: Vec<Exploration>,
    later: Vec<Exploration>,
    needle: Option<String>,
    work: Option<work::Work>,
    job: Option<jobs::Job>,
    player: Option<player::Player>,
    request: Option<Request>,
}

impl Session {
    /// A session on a model. Without a goal in the question, it guesses one.
    pub fn new(model: Model, question: Question, limits: Limits) -> Outcome<Self> {
        let now = Exploration::guessing(model, question)?;
        let mut session = Self {
            focus: Panel::Tree,
            view: View::Node,
            is_zoomed: false,
            zone: ZoneCursor::default(),
            item: 0,
            scroll: 0,
            overlay: None,
            overlay_line: 0,
            message: None,
            extent: Extent::default(),
            queries: Query::stored(now.network()),
            stages: Vec::new(),
            comparison: None,
            census: None,
            simulation: None,
            process: None,
            prepared: None,
            limits,
            earlier: Vec::new(),
            later: Vec::new(),
            needle: None,
            work: None,
            job: None,
            player: None,
            request: None,
            now,
        };
        session.welcome();
        Ok(session)
    }

    /// A session that starts with the list of tours and bundled models.
    pub fn with_picker(question: Question, limits: Limits) -> Outcome<Self> {
        let mut session = Self::new(MODELS[0].load()?, question, limits)?;
        (session.overlay, session.message) = (Some(Overlay::Picker), None);
        Ok(session)
    }

    /// Carries out a command of the user. What goes wrong is shown, not returned.
    pub fn apply(&mut self, command: Command) {
        self.message = None;
        if self.is_playing() && !self.may_interrupt(&command) {
            return self.say("A script is playing. Esc cancels it.");
        }
        self.note_straying(&command);
        // The key may already have waited for one slice of work that was under way.
        let slice = if self.is_working() { Duration::ZERO } else { SLICE };
        let outcome = self.execute(command);
        self.conclude(outcome);
        self.work_for(slice);
    }

    /// Goes on with long work for a moment. Returns whether there is anything new to draw.
    pub fn tick(&mut self) -> bool {
        let was_busy = self.is_busy();
        self.work_for(SLICE);
        was_busy
    }

    fn work_for(&mut self, slice: Duration) {
        let until = Instant::now() + slice;
        loop {
            let outcome = self.collect_job().and_then(|()| self.work_until(until));
            self.conclude(outcome);
            if Instant::now() >= until || !self.play_line() {
                break;
            }
        }
        let outcome = self.prepare_view(until);
        self.conclude(outcome);
    }

    /// Whether [`Self::tick`] has work of its own to do at once.
    pub fn is_working(&self) -> bool {
        let counting = self.census.as_ref().is_some_and(|it| !it.is_complete(&self.now.graph));
        self.work.is_some() || counting || self.can_play()
    }

    /// Whether anything is under way, here or on another thread.
    pub fn is_busy(&self) -> bool {
        let comparing = self.comparison.as_ref().is_some_and(Comparison::is_waiting);
        self.is_working() || self.job.is_some() || comparing
    }

    /// What is under way and can be cancelled, with its count.
    pub fn progress(&self) -> Option<String> {
        let work = self.work.as_ref().map(|work| work.progress(&self.now.graph));
        work.or_else(|| self.job.as_ref().map(jobs::Job::progress))
    }

    /// Hands over what the caller must do next.
    pub fn take_request(&mut self) -> Option<Request> {
        self.request.take()
    }

    /// Asks the user before a [`Request::Write`] replaces a file.
    pub fn ask_to_replace(&mut self, path: PathBuf, text: String) {
        self.overlay = Some(Overlay::Replace { path, text });
    }

    /// Shows a line of news.
    pub fn say(&mut self, text: impl Into<String>) {
        self.message = Some(Message { text: text.into(), is_error: false });
    }

    /// Shows the error, if there is one. It ends a script that is playing.
    pub fn conclude(&mut self, outcome: Outcome) {
        let Err(error) = outcome else { return };
        let error = self.blame_script(error);
        // A mistake in a line that was just typed needs no page to show where it is.
        if error.place().is_some_and(|(name, ..)| !name.starts_with(':')) {
            self.show_overlay(Overlay::Notice(error.render(false)));
        } else {
            let parts: Vec<_> = std::iter::once(error.message()).chain(error.remarks()).collect();
            self.message = Some(Message { text: parts.join("; "), is_error: true });
        }
    }

    fn show_overlay(&mut self, overlay: Overlay) {
        (self.overlay, self.overlay_line) = (Some(overlay), 0);
    }

    /// Sets the cursors up for a model that has just been opened, and says how to begin.
    fn welcome(&mut self) {
        let delta = self.now.graph.clocks().len() + 1;
        self.zone = ZoneCursor { cell: (delta, 0), axes: (1, delta.min(2)), ..Default::default() };
        (self.focus, self.is_zoomed, self.process) = (Panel::Tree, false, None);
        self.show(View::Node);
        self.say(match self.queries.as_slice() {
            [] => "Enter expands the selected node. S solves for the bounds.".into(),
            [only] => format!("Enter expands a node. v checks the model's query: {}", only.text()),
            many => format!("Enter expands a node. v checks the model's {} queries.", many.len()),
        });
    }
}
