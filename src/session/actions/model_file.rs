//! Opening a model, following the changes to its file, and giving its constants other values.

use std::path::{Path, PathBuf};

use super::change::ModelChange;
use crate::limits::Limits;
use crate::report::{refusal_remark, time_remark};
use crate::session::exploration::RunOrigin;
use crate::session::scripts::{Kind, bundled_queries};
use crate::session::{
    Command, Draft, Exploration, Flags, Model, Outcome, Overlay, Request, Script, Session,
    TaskTable, View, refuse, template,
};
use crate::solve::{Question, may_diverge};
use crate::syntax::{Diagnostic, Source, Span};
use crate::tasks::{self, Settings, is_table};

/// What is known of the model's file, and of the last change to the model.
#[derive(Default)]
pub struct ModelFile {
    /// The file as it was last read. It has no text if it could not be read.
    seen: Option<(PathBuf, Option<Source>)>,
    /// Why the file that is watched does not load as it is now.
    errors: Vec<Diagnostic>,
    /// A file that has a page of its own: a model that is opened as soon as it loads, or a table.
    awaited: Option<Awaited>,
    /// That file, as it last was a table of tasks without errors.
    pub(in crate::session) table: Option<TaskTable>,
    /// Whether the user has no model open yet, so that the panels have nothing to show.
    is_blank: bool,
    pub(super) change: Option<ModelChange>,
}

/// A file to open, and what the command line asks of it.
#[derive(Clone, Default)]
pub struct Awaited {
    /// `None` for a table that is bundled, or comes from standard input.
    pub path: Option<PathBuf>,
    pub settings: Settings,
    pub overrides: Vec<(String, String)>,
    pub goal: Option<String>,
    pub from: Option<String>,
}

impl Session {
    /// A session without a model, for a table or for a file which is missing or has errors.
    pub fn awaiting(awaited: Awaited, question: Question, limits: Limits) -> Outcome<Self> {
        let mut session = Self::with_picker(question, limits)?;
        session.file.is_blank = true;
        session.await_file(awaited);
        Ok(session)
    }

    /// Opens a table, or another model: under the same method if that can take it, or else `exact`.
    pub fn open(&mut self, source: Source, path: Option<PathBuf>) -> Outcome {
        if !is_table(&source) {
            return self.open_model(Model::load(source, path, Vec::new())?, &Awaited::default());
        }
        self.await_file(Awaited { path, ..Awaited::default() });
        self.see_awaited(Some(Ok(source)));
        Ok(())
    }

    /// Answers a table, unless it is the one that is shown.
    fn open_table(&mut self, source: Source, settings: &Settings) -> Result<(), Vec<Diagnostic>> {
        let old = self.file.table.as_ref();
        if old.is_none_or(|old| old.source.text() != source.text()) {
            let (table, limits) = (tasks::read(&source, settings)?, self.activity.limits);
            self.notices.message = None;
            table
                .warnings
                .iter()
                .take(1)
                .for_each(|it| self.say(format!("Warning: {}.", it.message())));
            let new = TaskTable::new(source, table, limits, self.file.table.as_ref());
            self.file.table = Some(new.map_err(|it| vec![it])?);
        }
        Ok(())
    }

    fn open_model(&mut self, model: Model, asked: &Awaited) -> Outcome {
        let Question { method, extrapolation, .. } = self.now.question;
        let read = |flag, text: &Option<String>| {
            text.as_ref().map(|text| model.network.predicate(flag, text)).transpose()
        };
        let (goal, from) = (read("--goal", &asked.goal)?, read("--from", &asked.from)?);
        let exact = Question { goal, from, ..Question::default() };
        let opened = Exploration::guessing(
            model.clone(),
            Question { method, extrapolation, ..exact.clone() },
        );
        self.replace(opened.or_else(|_| Exploration::guessing(model, exact))?);
        if self.file.is_blank {
            self.history = Default::default();
        }
        (self.notices.overlay, self.file) = (None, ModelFile::default());
        self.queries.set_beside(bundled_queries(&self.now.network().source));
        self.welcome();
        Ok(())
    }

    /// Watches a file, in order to open it once it exists and has no errors.
    pub fn await_file(&mut self, awaited: Awaited) {
        (self.file.awaited, self.file.table) = (Some(awaited), None);
        self.file.errors.clear();
        self.notices.open(Overlay::File);
    }

    /// The file that is waited for, if there is one.
    pub fn awaited_file(&self) -> Option<&Path> {
        self.file.awaited.as_ref()?.path.as_deref()
    }

    /// The file whose changes matter.
    pub fn watched_file(&self) -> Option<&Path> {
        self.file.awaited.as_ref().map_or(&self.now.model.path, |it| &it.path).as_deref()
    }

    /// Why that file does not load. One that is waited for and has no errors does not exist.
    pub fn file_errors(&self) -> &[Diagnostic] {
        &self.file.errors
    }

    /// Takes what the awaited file holds now, if it exists. Returns whether that has opened it.
    pub fn see_awaited(&mut self, text: Option<Outcome<Source>>) -> bool {
        let Some(awaited) = self.file.awaited.clone() else { return false };
        self.file.table.take_if(|_| text.is_none());
        let mut open = |text: Outcome<Source>| {
            let source = text.map_err(|it| vec![it])?;
            // A table that has lost its header is still meant as one.
            let is_csv = awaited
                .path
                .as_ref()
                .and_then(|it| it.extension())
                .is_some_and(|it| it.eq_ignore_ascii_case("csv"));
            if is_table(&source) || is_csv {
                return self.open_table(source, &awaited.settings);
            }
            let model = Model::read(source, awaited.path.clone(), awaited.overrides.clone())?;
            self.open_model(model, &awaited).map_err(|it| vec![it])
        };
        self.file.errors = text.and_then(|text| open(text).err()).unwrap_or_default();
        match &mut self.notices.message {
            Some(welcome) if self.file.awaited.is_none() => {
                welcome.text.insert_str(0, "E edits the file, and each save shows here. ");
            }
            _ if self.file.table.is_some() && self.file.errors.is_empty() => {}
            message => *message = None,
        }
        self.file.awaited.is_none()
    }

    /// Whether there is a model behind the page that is open.
    pub fn has_model(&self) -> bool {
        !self.file.is_blank
    }

    /// Refuses what needs a model while there is none, or a table hides it.
    pub(super) fn needs_model(&self, command: &Command) -> Outcome {
        use Command::{Back, Create, Edit, Enter, Help, Item, Move, Open, Quit, Script, Tour};
        let (is_picking, is_table) =
            (self.notices.overlay != Some(Overlay::File), self.table().is_some());
        match command {
            _ if self.has_model() && !is_table || self.is_playing() => Ok(()),
            Create | Edit(_) | Help(_) | Move(_) | Open(_) | Quit | Tour(_) => Ok(()),
            Back | Enter | Item(_) if is_picking => Ok(()),
            Back | Script(_) if self.has_model() => Ok(()),
            Back if is_table => {
                refuse("nothing lies behind the table: o lists models, and q quits")
            }
            _ if is_table => refuse("that needs a model: m opens the automata of this table"),
            _ => refuse("no model is open: o lists some, and q quits"),
        }
    }

    /// Brings the page of the awaited file back when another that lay over it has gone.
    pub(in crate::session) fn keep_waiting(&mut self) {
        if self.notices.overlay.is_none() && self.file.awaited.is_some() && !self.is_playing() {
            self.notices.open(Overlay::File);
        }
    }

    /// Goes back from the awaited file to the model that was open before.
    pub(super) fn stop_waiting(&mut self) {
        if self.file.awaited.take().is_some() {
            (self.file.errors, self.file.table) = (Vec::new(), None);
        }
    }

    /// Writes a model to start from into the awaited file.
    pub(super) fn create(&mut self) -> Outcome {
        let is_absent = self.file.errors.is_empty() && self.file.table.is_none();
        let Some(path) = self.awaited_file().filter(|_| is_absent).map(Path::to_owned) else {
            return refuse("no file is waiting to be written: :open FILE offers a new one");
        };
        let content = super::files::text(template(&path).into());
        self.activity.request = Some(Request::Write(Draft { path, content, talk: None }));
        Ok(())
    }

    /// Takes note of what the model's file holds now, or why it cannot be read. A page about
    /// its earlier text goes.
    pub fn see_file(&mut self, path: &Path, text: Outcome<Source>) {
        let own = &self.now.network().source;
        self.file.errors = text.as_ref().err().cloned().into_iter().collect();
        // Sharing the model's own text makes the next comparisons free.
        let text = text.ok().map(|it| if it.text() == own.text() { own.clone() } else { it });
        self.file.seen = Some((path.into(), text));
        self.notices.overlay.take_if(|it| *it == Overlay::File && self.file.errors.is_empty());
    }

    /// Whether the model on the screen differs from its file.
    pub fn is_stale(&self) -> bool {
        let (model, Some((path, seen))) = (&self.now.model, &self.file.seen) else { return false };
        let own = model.network.source.text();
        let is_own = |seen: &Source| std::ptr::eq(seen.text(), own) || seen.text() == own;
        model.path.as_ref() == Some(path) && !seen.as_ref().is_some_and(is_own)
    }

    /// Takes the model's new text, replays the exploration as far as that is still possible, and
    /// answers again. After an error the old model stays.
    pub fn reload(&mut self, text: Outcome<Source>) -> Outcome {
        let Model { path, overrides, .. } = self.now.model.clone();
        (self.file.awaited, self.file.table) = (None, None);
        path.iter().for_each(|path| self.see_file(path, text.clone()));
        let mut dropped = Vec::new();
        let model = text.map_err(|it| vec![it]).and_then(|source| {
            let read = |set: &[_]| Model::read(source.clone(), path.clone(), set.into());
            // The new text may have lost a constant that is set.
            read(&overrides).or_else(|errors| {
                let kept: Vec<_>;
                (kept, dropped) = overrides
                    .iter()
                    .cloned()
                    .partition(|it| read(std::slice::from_ref(it)).is_ok());
                (!dropped.is_empty()).then(|| read(&kept).ok()).flatten().ok_or(errors)
            })
        });
        let next = match model.and_then(|it| self.now.on(it).map_err(|it| vec![it])) {
            Ok(next) => next,
            Err(errors) => {
                self.file.errors = errors;
                self.notices.open(Overlay::File);
                return Ok(());
            }
        };
        self.stop_work();
        // If an earlier reload is still replaying, the graph is incomplete, so use its script.
        let unfinished = self.player.as_ref().filter(|it| it.kind == Kind::Reload);
        let retracing = || Script::retracing(&self.now, self.way_back());
        let script = unfinished.map_or_else(retracing, |it| Ok(it.script.clone()))?;

        let earlier = self.file.change.take();
        let was_solving =
            earlier.as_ref().is_some_and(|it| it.is_solving || it.needs_solve.is_some());
        let mut change = earlier.unwrap_or_else(|| ModelChange::new(String::new(), &self.now));
        let was_finished = self.now.graph.is_finished() || change.needs_solve == Some(true);
        let is_asked = was_solving || self.now.is_solved() || next.question.goal.is_some();
        let solves = was_finished || (is_asked && !may_diverge(next.question.method));
        let is_new = |new: &&Diagnostic| {
            self.now.model.warnings.iter().all(|old| old.message() != new.message())
        };
        change.warning = next.model.warnings.iter().find(is_new).map(|it| it.message().into());
        let without = dropped.iter().map(|(name, value)| format!(", without {name} = {value}"));
        (change.cause, change.lost) = (format!("Reloaded{}", without.collect::<String>()), None);
        (change.needs_check, change.needs_solve) = (true, solves.then_some(was_finished));
        self.replace(next);
        self.notices.overlay.take_if(|overlay| matches!(overlay, Overlay::Error { .. }));
        self.start_player(script, Kind::Reload, Flags::default());
        self.file.change = Some(change);
        Ok(())
    }

    /// The commands that open the view again which a reload closes, as it shows a run of the old model.
    fn way_back(&self) -> Vec<String> {
        let origin = self.now.run.as_ref().map(|shown| &shown.origin);
        let mut lines = match (self.detail.view, origin, self.detail.simulation()) {
            (_, _, Some(simulation)) => {
                self.simulating(&simulation.taken(), self.now.lineage(self.now.selected).last())
            }
            (View::Run, Some(RunOrigin::Query(text)), _) => {
                let place = self.queries.list.iter().position(|it| it.text() == text);
                return vec!["view queries".into(), format!("item {}", place.unwrap_or(0) + 1)];
            }
            (View::Run, ..) => Vec::new(),
            _ => return Vec::new(),
        };
        lines.extend(self.is_on_workbench().then(|| "system on".into()));
        lines
    }

    /// Gives some constants other values, or without any all of them those of the file.
    pub(super) fn set(&mut self, constants: Vec<(String, String)>) -> Outcome {
        let Model { network, path, mut overrides, .. } = self.now.model.clone();
        let named = constants.iter().map(|(name, value)| format!("{name} = {value}"));
        let cause = match named.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => "With the file's own constants".into(),
            all => format!("With {all}"),
        };
        overrides
            .retain(|(name, _)| !constants.is_empty() && constants.iter().all(|it| it.0 != *name));
        overrides.extend(constants);
        let next = self.now.on(Model::load(network.source.clone(), path, overrides)?)?;
        // A script says when it wants answers.
        let mut change = ModelChange::new(cause, &self.now);
        (change.needs_check, change.needs_solve) =
            (!self.is_playing(), (!self.is_playing()).then_some(true));
        self.keep_path_in(next);
        self.file.change = Some(change);
        Ok(())
    }

    /// The line of the model that the screen is about.
    fn cited_line(&self) -> usize {
        let (now, detail) = (&self.now, &self.detail);
        let line = |span: Span| now.network().source.position(span).0;
        let places = self.file.errors.iter().filter_map(Diagnostic::place);
        let name = self.watched_file().map(|path| path.display().to_string());
        let faulty = places.filter(|it| Some(it.0) == name.as_deref()).map(|it| it.1).next();
        let cited = match (&self.notices.overlay, detail.view) {
            (Some(Overlay::Error { cited: Some(line), .. }), _) => Some(*line),
            _ if self.file.awaited.is_some() => faulty.or(Some(1)),
            _ if self.is_stale() && faulty.is_some() => faulty,
            (_, View::Automaton) if detail.shows_source => Some(detail.item + 1),
            (_, View::Why) => detail.obstacles().and_then(|obstacles| {
                let obstacles = obstacles.as_ref().ok()?;
                let (network, stuck) = (now.network(), obstacles.stuck.iter());
                let time = stuck.clone().flat_map(|it| &it.time).map(|it| time_remark(network, it));
                let edges = stuck.flat_map(|it| &it.edges).chain(&obstacles.disabled);
                time.chain(edges.map(|it| refusal_remark(network, it)))
                    .map(|it| line(it.span))
                    .next()
            }),
            (_, View::Simulate | View::System) => {
                let steps = self.workbench.glance(now, detail).steps;
                let leader = steps.get(detail.item).and_then(|firings| firings.first());
                leader.map(|firing| line(firing.edge_in(now.network()).span))
            }
            _ => None,
        };
        cited.unwrap_or_else(|| line(detail.current_span(now)))
    }

    pub(super) fn edit_model(&mut self, line: Option<usize>) -> Outcome {
        let Some(path) = self.watched_file().map(Path::to_owned) else {
            return refuse("this model did not come from a file; A shows its text");
        };
        let line = line.unwrap_or_else(|| self.cited_line()).max(1);
        self.activity.request = Some(Request::Edit { path, line });
        Ok(())
    }
}
