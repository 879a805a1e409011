//! What is open and selected in the explorer, and the commands that change it.
//!
//! Every action is a [`Command`], and [`Session::apply`] is the one function that carries it out.
//! Long work goes on in [`Session::tick`]. This layer touches neither files nor the terminal: it
//! leaves a [`Request`] for its caller.
//!
//! Each module uses only those before it here, and only `actions` knows the [`Session`].
//!
//! | Module | Holds |
//! |---|---|
//! | `commands` | what a user can ask for, and how it is typed |
//! | `exploration` | one zone graph with its edits, and the graphs that undo leads back to |
//! | `work` | what takes longer than a key: in slices on the graph, or on another thread |
//! | `views` | the cursors of the panels, and what each view caches |
//! | `scripts` | reading, recording and playing scripts |
//! | `actions` | what each command does to all of these |

mod actions;
mod commands;
mod exploration;
mod notices;
mod request;
mod scripts;
#[cfg(test)]
mod tests;
mod views;
mod work;

use std::time::{Duration, Instant};

pub use actions::{Awaited, completions};
pub use commands::*;
pub use exploration::{ExplainedRun, Exploration, Model, RunOrigin, Sampled};
pub use notices::{Message, Notices, Overlay};
pub use request::{Content, Draft, FileKind, Request, Talk};
pub use scripts::{Flags, MODELS, Script, TOURS, bundled, template};
pub use views::{
    Chart, Comparison, Detail, Extent, Form, Glance, Layout, MOST_STEPS, Moment, Probes, Queries,
    Role, ShownZone, Simulation, TaskTable, Workbench, ZoneView,
};

use self::actions::{Job, ModelFile};
use self::exploration::History;
use self::scripts::{Player, Recorder};
use self::work::Task;
use crate::limits::{Control, Limits};
use crate::solve::Question;
use crate::syntax::Diagnostic;

/// How long work may hold up the next key.
const SLICE: Duration = Duration::from_millis(15);

/// Whether a command could be carried out.
pub type Outcome<T = ()> = Result<T, Diagnostic>;

fn refuse<T>(reason: impl Into<String>) -> Outcome<T> {
    Err(Diagnostic::error(reason))
}

/// The whole state of the explorer.
pub struct Session {
    pub now: Exploration,
    history: History,
    file: ModelFile,
    pub queries: Queries,
    pub probes: Probes,

    pub layout: Layout,
    pub zone: ZoneView,
    pub detail: Detail,
    pub workbench: Workbench,
    pub chart: Chart,
    pub notices: Notices,

    activity: Activity,
    player: Option<Player>,
    recorder: Recorder,
    /// How many captions and titles the user has typed, and how many of them are saved or given up.
    typed: u64,
    saved: u64,
    /// What `find` last looked for.
    last_find: Option<String>,
}

/// The work that is under way, and its limits.
#[derive(Default)]
struct Activity {
    limits: Limits,
    task: Option<Box<dyn Task>>,
    job: Option<Job>,
    request: Option<Request>,
    /// Whether the caller is still writing a file.
    is_writing: bool,
}

impl Session {
    /// A session on a model. Without a goal in the question, it guesses one.
    pub fn new(model: Model, question: Question, limits: Limits) -> Outcome<Self> {
        let now = Exploration::guessing(model, question)?;
        let mut session = Self {
            history: History::default(),
            file: ModelFile::default(),
            queries: Queries::stored(now.network()),
            probes: Probes::default(),
            layout: Layout::default(),
            zone: ZoneView::new(&now),
            detail: Detail::default(),
            workbench: Workbench::default(),
            chart: Chart::default(),
            notices: Notices::default(),
            activity: Activity { limits, ..Activity::default() },
            player: None,
            recorder: Recorder::default(),
            typed: 0,
            saved: 0,
            last_find: None,
            now,
        };
        session.welcome();
        session.work_for(Duration::ZERO);
        Ok(session)
    }

    /// A session that starts with the list of tours and bundled models.
    pub fn with_picker(question: Question, limits: Limits) -> Outcome<Self> {
        let mut session = Self::new(MODELS[0].load()?, question, limits)?;
        session.notices = Notices { overlay: Some(Overlay::Picker), ..Notices::default() };
        Ok(session)
    }

    /// Carries out a command of the user. What goes wrong is shown, not returned.
    pub fn apply(&mut self, command: Command) {
        self.notices.message = None;
        if self.is_playing() && !self.may_interrupt(&command) {
            return self.say("A script is playing. Esc cancels it.");
        }
        self.player.iter_mut().for_each(|player| player.note(&command));
        // The key may already have waited for one slice of work that was under way.
        let slice = if self.is_working() { Duration::ZERO } else { SLICE };
        let until = Instant::now() + slice;
        let outcome = self.execute(command);
        self.conclude(outcome);
        self.work_for(until.saturating_duration_since(Instant::now()));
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
            let outcome = (self.collect_job())
                .and_then(|()| self.file.table.as_mut().map_or(Ok(()), TaskTable::collect))
                .and_then(|()| self.run_task(until))
                .and_then(|()| self.walk_on(until));
            self.conclude(outcome);
            if Instant::now() >= until || !self.play_line() {
                break;
            }
        }
        self.announce_change();
        self.keep_waiting();
        let outcome = self.prepare_view(until);
        self.conclude(outcome);
        if self.is_on_workbench() || self.layout.focus == Panel::Sequence {
            self.prepare_chart();
        } else {
            self.chart.sequence = None;
        }
        self.now.examine_rows(self.layout.extent.rows.max(40), until);
    }

    /// Whether [`Self::tick`] has work of its own to do at once.
    pub fn is_working(&self) -> bool {
        let is_preparing = self.detail.is_working(&self.now) || self.now.has_unexamined_rows();
        self.activity.task.is_some() || is_preparing || self.can_play()
    }

    /// Whether anything is under way, here or on another thread.
    pub fn is_busy(&self) -> bool {
        let Activity { job, is_writing, .. } = &self.activity;
        let is_comparing = self.detail.comparison().is_some_and(Comparison::is_waiting);
        let is_answering = self.file.table.as_ref().is_some_and(|it| it.pending().is_some());
        self.is_working() || job.is_some() || *is_writing || is_comparing || is_answering
    }

    /// What is under way and can be cancelled, with its count.
    pub fn progress(&self) -> Option<String> {
        let Activity { task, job, .. } = &self.activity;
        (task.as_ref().map(|task| task.progress(&self.now.graph)))
            .or_else(|| self.detail.simulation()?.progress())
            .or_else(|| job.as_ref().map(Job::progress))
    }

    /// What another thread can cancel the next call of [`Self::apply`] or [`Self::tick`] with.
    pub fn control(&mut self) -> Control {
        if self.now.graph.control.check().is_err() {
            self.now.graph.control = Control::default();
        }
        self.now.graph.control.clone()
    }

    /// Hands over what the caller must do next.
    pub fn take_request(&mut self) -> Option<Request> {
        self.activity.request.take()
    }

    /// Takes the outcome of a request, and makes the panels ready for what it has changed.
    pub fn resume(&mut self, outcome: Outcome) {
        self.conclude(outcome);
        self.work_for(Duration::ZERO);
    }

    /// Tells whether the caller is still writing a file, which a script waits for.
    pub fn set_writing(&mut self, is_writing: bool) {
        self.activity.is_writing = is_writing;
    }

    /// Shows a message.
    pub fn say(&mut self, text: impl Into<String>) {
        self.notices.message = Some(Message { text: text.into(), is_error: false });
    }

    /// Shows the error, if there is one. It ends a script that is playing.
    pub fn conclude(&mut self, outcome: Outcome) {
        let Err(error) = outcome else { return };
        let error = match self.player.take_if(|player| player.is_playing()) {
            Some(player) => player.blame(error),
            None => error,
        };
        self.notices.complain(&error, self.now.network().source.name());
    }
}
