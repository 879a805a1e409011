//! Turns events into commands, and does for the session what needs files.

use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitStatus;
use std::time::Instant;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::Frame;
use ratatui::layout::Position;

use super::canvas::{Canvas, Target, Viewport};
use super::files::{self, News, Watch};
use super::panels::system;
use super::prompt::{Prompt, Typed};
use super::writer::Writer;
use super::{POLL_INTERVAL, Theme, keys, screen};
use crate::model::read_queries;
use crate::report::counted;
use crate::session::{
    Awaited, Command, Draft, FileKind, Flags, Motion, Outcome, Overlay, Panel, Request, Script,
    Session, Talk, View,
};
use crate::syntax::Diagnostic;

/// What the main loop is to do next.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Flow {
    #[default]
    Go,
    Suspend,
    /// Open the editor on this file, at this line.
    Edit(PathBuf, usize),
    Quit,
}

/// The explorer without its terminal.
pub struct App {
    pub session: Session,
    theme: Theme,
    prompt: Option<Prompt>,
    history: Vec<String>,
    viewport: Viewport,
    /// The model's file, and the file of queries beside it.
    watches: [Watch; 2],
    watched: Instant,
    writer: Writer,
    /// The file that waits for the user to agree to replace it.
    draft: Option<Draft>,
    flow: Flow,
}

impl App {
    pub fn new(session: Session, theme: Theme) -> Self {
        let mut app = Self {
            session,
            theme,
            prompt: None,
            history: Vec::new(),
            viewport: Viewport::default(),
            watches: Default::default(),
            watched: Instant::now(),
            writer: Writer::default(),
            draft: None,
            flow: Flow::Go,
        };
        app.add_queries_beside();
        app.watch_model();
        app.tick();
        app
    }

    pub fn take_flow(&mut self) -> Flow {
        std::mem::take(&mut self.flow)
    }

    /// Whether the process could end now, with no line half typed, no talk unsaved and no file open.
    pub fn has_nothing_to_lose(&self) -> bool {
        self.prompt.is_none() && !self.session.has_unsaved_talk() && !self.writer.is_busy()
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let mut canvas = Canvas::new(frame.buffer_mut(), &self.theme, &mut self.viewport);
        let cursor = screen::draw(&mut canvas, &self.session, self.prompt.as_ref());
        canvas.finish();
        cursor.into_iter().for_each(|position| frame.set_cursor_position(position));
        self.session.layout.extent = self.viewport.extent;
    }

    /// Goes on with long work. Returns whether there is anything new to draw.
    pub fn tick(&mut self) -> bool {
        let has_reloaded = self.watched.elapsed() >= POLL_INTERVAL && self.watch_model();
        self.collect_writes() | self.session.tick() | self.serve() | has_reloaded
    }

    /// Reloads the model if its file has changed. Returns whether there is anything new to draw.
    pub fn watch_model(&mut self) -> bool {
        self.watched = Instant::now();
        let path = self.session.watched_file().map(Path::to_owned);
        let news = self.watches[0].look(path.as_deref());
        let queries =
            self.watches[1].look(path.as_ref().map(|it| it.with_extension("q")).as_deref());
        let Some(path) = path.filter(|_| news != News::Nothing || queries == News::Changed) else {
            return false;
        };
        if self.session.awaited_file().is_some() {
            if self.session.see_awaited(path.exists().then(|| files::read(&path))) {
                self.add_queries_beside();
            }
            return true;
        }
        // Undo can lead back to a model whose file has changed since it was last watched.
        self.session.see_file(&path, files::read(&path));
        let has_changed = news == News::Changed && self.session.is_stale();
        if path.exists() && (has_changed || queries == News::Changed) {
            self.apply(Command::Reload);
        }
        true
    }

    /// Tells how the editor has ended.
    pub fn edited(&mut self, editor: &str, status: io::Result<ExitStatus>) {
        let failure = match status {
            Ok(status) if status.success() => return,
            Ok(status) => status.to_string(),
            Err(error) => error.to_string(),
        };
        let error = Diagnostic::error(format!("`{editor}` failed ({failure})"));
        self.session.conclude(Err(error.help("set $EDITOR to your editor")));
    }

    /// Waits for the files that are still being written. The terminal must have been restored.
    pub fn finish_writing(&mut self) {
        if self.writer.is_busy() {
            eprintln!("Waiting for a file to be written.");
        }
        while let Some((path, result)) = self.writer.finished(true) {
            if let Err(error) = result {
                eprintln!("{}", unwritten(&path, &error).render(false));
            }
        }
    }

    /// Returns whether the screen may have changed.
    pub fn handle(&mut self, event: Event) -> bool {
        match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Mouse(mouse) => return self.point(mouse),
            Event::Paste(text) => self.prompt.iter_mut().for_each(|prompt| prompt.paste(&text)),
            Event::Resize(..) => {}
            _ => return false,
        }
        true
    }

    fn press(&mut self, mut key: KeyEvent) {
        if keys::strip_escape(&mut key) {
            self.press(KeyCode::Esc.into());
        }
        let Some(prompt) = &mut self.prompt else { return self.act(&keys::name(key)) };
        match prompt.press(key, &self.session, &self.history) {
            Typed::More => {}
            Typed::Cancelled => self.prompt = None,
            Typed::Line(line) => {
                self.prompt = None;
                if !line.is_empty() {
                    self.history.retain(|earlier| *earlier != line);
                    self.run(&line);
                    self.history.push(line);
                }
            }
        }
    }

    fn act(&mut self, key: &str) {
        match keys::lookup(&self.session, key).map(|(_, action)| action) {
            None if self.session.notices.overlay.is_some() && self.session.has_model() => {
                self.session.say(format!("{key} does nothing on this page. Esc closes it."));
            }
            None => self.session.say(format!("{key} does nothing here. ? lists the keys.")),
            Some(keys::SUSPEND) => self.flow = Flow::Suspend,
            Some(action) => match action.strip_prefix(':') {
                Some(start) => self.prompt = Some(Prompt::new(start)),
                None => self.run(action),
            },
        }
    }

    fn run(&mut self, line: &str) {
        match line.parse() {
            Ok(command) => self.apply(command),
            Err(error) => self.session.conclude(Err(error)),
        }
    }

    fn apply(&mut self, command: Command) {
        self.session.apply(command);
        self.serve();
    }

    fn point(&mut self, mouse: MouseEvent) -> bool {
        let position = Position::new(mouse.column, mouse.row);
        let motion = match mouse.kind {
            MouseEventKind::Down(MouseButton::Left) => None,
            MouseEventKind::ScrollUp => Some(Motion::Up),
            MouseEventKind::ScrollDown => Some(Motion::Down),
            _ => return false,
        };
        self.prompt = None;
        let under = self.viewport.targets.iter().filter(|(area, _)| area.contains(position));
        let mut targets: Vec<_> = under.cloned().collect();
        // A click on an edge, or on a process that is not drawn, leaves the keys where they are.
        if let (None, Some((area, Target::Drawing(process)))) = (motion, targets.last()) {
            let steps =
                system::steps_at(&self.session, self.theme.ink(), (*process, *area), position);
            if !steps.is_empty() {
                self.take_one_of(&steps);
                return true;
            }
        } else if matches!(targets.last(), Some((_, Target::Command(Command::Process(_))))) {
            targets.retain(|(_, target)| motion.is_some() || !matches!(target, Target::Panel(_)));
        }
        for (_, target) in targets {
            match target {
                Target::Panel(panel) => self.apply(Command::Focus(panel)),
                Target::Command(command) if motion.is_none() => self.apply(command),
                Target::Key(key) if motion.is_none() => self.act(key),
                Target::Command(_) | Target::Key(_) | Target::Drawing(_) => {}
            }
        }
        motion.into_iter().for_each(|motion| self.apply(Command::Move(motion)));
        true
    }

    /// Takes the only one of these steps, or else puts the cursor on the next of them.
    fn take_one_of(&mut self, steps: &[usize]) {
        if let [only] = steps {
            return self.apply(Command::Fire(only + 1));
        }
        let is_concrete = matches!(self.session.detail.view, View::Run | View::Simulate);
        self.apply(Command::View(if is_concrete { View::Simulate } else { View::System }));
        self.apply(Command::Focus(Panel::Detail));
        let next = steps.iter().find(|&&it| it > self.session.detail.item).unwrap_or(&steps[0]);
        self.apply(Command::Item(next + 1));
        let count = steps.len();
        self.session.say(format!(
            "{count} steps have this edge. A click goes to the next, and Enter takes it."
        ));
    }

    /// Opens a model. For the user, a file that is missing or has errors is waited for.
    fn open(&mut self, name: &Path, folder: Option<&Path>) -> Outcome {
        let found = files::find_model(name, folder);
        let Err(error) = found.and_then(|(source, path)| self.session.open(source, path)) else {
            self.add_queries_beside();
            return Ok(());
        };
        let path = files::located(name, folder);
        if self.session.is_playing() || !(path.is_file() || files::may_be_new(&path)) {
            return Err(error);
        }
        self.session.await_file(Awaited { path: Some(path), ..Awaited::default() });
        self.watches = Default::default();
        self.watch_model();
        Ok(())
    }

    /// Does what the session asks for, and returns whether it asked.
    fn serve(&mut self) -> bool {
        let Some(request) = self.session.take_request() else { return false };
        let outcome = self.fulfil(request);
        self.session.resume(outcome);
        true
    }

    fn fulfil(&mut self, request: Request) -> Outcome {
        let session = &mut self.session;
        match request {
            Request::Quit => self.flow = Flow::Quit,
            Request::Edit { path, line } => self.flow = Flow::Edit(path, line),
            Request::Read { kind, path, folder } => {
                let read = || files::read(&files::located(&path, folder.as_deref()));
                match kind {
                    FileKind::Model => self.open(&path, folder.as_deref())?,
                    FileKind::Script => session.play(Script::parse(read()?)?, Flags::default()),
                    FileKind::Queries => session.load_queries(&read()?)?,
                    FileKind::Run => session.open_run(&read()?)?,
                }
            }
            Request::Reload(path) => {
                session.reload(files::read(&path))?;
                self.add_queries_beside();
            }
            Request::Write(draft) => self.offer(draft)?,
            Request::Replace => {
                self.draft.take().map_or(Ok(()), |draft| self.write(draft, true))?
            }
        }
        Ok(())
    }

    /// UPPAAL keeps the queries of `m.xta` in `m.q`.
    fn add_queries_beside(&mut self) {
        let Some(path) = &self.session.now.model.path else { return };
        let source = files::read(&path.with_extension("q")).ok();
        if !self.session.is_stale() {
            self.session.queries.set_beside(source.iter().flat_map(read_queries).collect());
        }
    }

    /// Writes a file, or first asks whether to replace it.
    fn offer(&mut self, draft: Draft) -> Outcome {
        let real = |path: &Path| std::fs::canonicalize(path).ok();
        let (target, model) =
            (files::resolved(&draft.path), self.session.now.model.path.as_deref());
        if real(&target).is_some_and(|target| Some(target) == model.and_then(real)) {
            return Err(Diagnostic::error(format!("{} is the model itself", draft.path.display())));
        } else if !files::exists(&target).map_err(|error| unwritten(&draft.path, &error))? {
            return self.write(draft, false);
        }
        let loss = draft.talk.and_then(|Talk { pages, .. }| {
            let old = files::read(&target).and_then(Script::parse).ok()?.pages();
            let had = counted(old as u64, "page");
            (old > pages).then(|| format!("It has {had}, and the new script has {pages}."))
        });
        self.session.notices.open(Overlay::Replace(draft.path.clone(), loss));
        self.draft = Some(draft);
        Ok(())
    }

    fn write(&mut self, draft: Draft, replace: bool) -> Outcome {
        let path = draft.path.clone();
        self.writer.start(draft, replace).map_err(|error| unwritten(&path, &error))?;
        self.session.set_writing(true);
        self.session.say(format!("Writing {} …", path.display()));
        Ok(())
    }

    /// Tells of a file that has been written, and returns whether there was one.
    fn collect_writes(&mut self) -> bool {
        let Some((path, result)) = self.writer.finished(false) else { return false };
        self.session.set_writing(self.writer.is_busy());
        self.session.say(format!("Wrote {}.", path.display()));
        match result {
            Ok(talk) => talk.into_iter().for_each(|talk| self.session.note_saved(talk)),
            Err(error) => self.session.conclude(Err(unwritten(&path, &error))),
        }
        true
    }
}

fn unwritten(path: &Path, error: &io::Error) -> Diagnostic {
    Diagnostic::error(format!("cannot write {}: {error}", path.display()))
}
