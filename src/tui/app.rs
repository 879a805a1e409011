//! Turns events into commands, and does for the session what needs files.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Instant;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::Frame;
use ratatui::layout::Position;

use super::canvas::{Canvas, Target, Viewport};
use super::files::{self, Watch};
use super::prompt::{Prompt, Typed};
use super::{PULSE, Theme, keys, screen};
use crate::session::{Command, Motion, Outcome, Request, Script, Session, bundled};
use crate::syntax::Diagnostic;

/// What the main loop is to do next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Flow {
    #[default]
    Go,
    Suspend,
    Quit,
}

/// The explorer without its terminal.
pub struct App {
    pub session: Session,
    theme: Theme,
    prompt: Option<Prompt>,
    history: Vec<String>,
    viewport: Viewport,
    watch: Watch,
    watched: Instant,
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
            watch: Watch::default(),
            watched: Instant::now(),
            flow: Flow::Go,
        };
        app.watch_model();
        app.tick();
        app
    }

    pub fn take_flow(&mut self) -> Flow {
        std::mem::take(&mut self.flow)
    }

    pub fn draw(&mut self, frame: &mut Frame) {
        let mut canvas = Canvas::new(frame.buffer_mut(), &self.theme, &mut self.viewport);
        let cursor = screen::draw(&mut canvas, &self.session, self.prompt.as_ref());
        canvas.finish();
        cursor.into_iter().for_each(|position| frame.set_cursor_position(position));
        self.session.extent = self.viewport.extent;
    }

    /// Goes on with long work. Returns whether there is anything new to draw.
    pub fn tick(&mut self) -> bool {
        let has_reloaded = self.watched.elapsed() >= PULSE && self.watch_model();
        self.session.tick() | self.serve() | has_reloaded
    }

    /// Reloads the model if its file has changed, and returns whether it had.
    pub fn watch_model(&mut self) -> bool {
        self.watched = Instant::now();
        let has_changed = self.watch.has_changed(self.session.now.model.path.as_deref());
        if has_changed {
            self.apply(Command::Reload);
        }
        has_changed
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
        // A terminal sends Esc and a key that follows at once just as it sends Alt and that key.
        if key.modifiers.contains(KeyModifiers::ALT)
            && !key.modifiers.contains(KeyModifiers::CONTROL)
        {
            key.modifiers.remove(KeyModifiers::ALT);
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
            None if self.session.overlay.is_some() => {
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
        let targets: Vec<_> = under.map(|(_, target)| target.clone()).collect();
        for target in targets {
            match target {
                Target::Panel(panel) => self.apply(Command::Focus(panel)),
                Target::Command(command) if motion.is_none() => self.apply(command),
                Target::Key(key) if motion.is_none() => self.act(key),
                Target::Command(_) | Target::Key(_) => {}
            }
        }
        motion.into_iter().for_each(|motion| self.apply(Command::Move(motion)));
        true
    }

    /// Does what the session asks for, and returns whether it asked.
    fn serve(&mut self) -> bool {
        let Some(request) = self.session.take_request() else { return false };
        let outcome = self.fulfil(request);
        self.session.conclude(outcome);
        true
    }

    fn fulfil(&mut self, request: Request) -> Outcome {
        let session = &mut self.session;
        match request {
            Request::Quit => self.flow = Flow::Quit,
            Request::Open(path) => {
                let path = files::resolved(&path);
                match path.to_str().and_then(bundled).filter(|_| !path.exists()) {
                    Some(source) => session.open(source, None)?,
                    None => session.open(files::read(&path)?, Some(path))?,
                }
            }
            Request::Reload(path) => session.reload(files::read(&path)?)?,
            Request::Play(path) => {
                session.play(Script::parse(files::read(&files::resolved(&path))?)?)
            }
            Request::Write { path, text, replace } => self.write(path, text, replace)?,
        }
        Ok(())
    }

    fn write(&mut self, path: PathBuf, text: String, replace: bool) -> Outcome {
        let real = |path: &Path| std::fs::canonicalize(path).ok();
        let (target, model) = (files::resolved(&path), self.session.now.model.path.as_deref());
        if real(&target).is_some_and(|target| Some(target) == model.and_then(real)) {
            return Err(Diagnostic::error(format!("{} is the model itself", path.display())));
        }
        match files::write(&target, &text, replace) {
            Ok(()) => self.session.say(format!("Wrote {}.", path.display())),
            Err(error) if error.kind() == ErrorKind::AlreadyExists && !replace => {
                self.session.ask_to_replace(path, text);
            }
            Err(error) => {
                return Err(Diagnostic::error(format!("cannot write {}: {error}", path.display())));
            }
        }
        Ok(())
    }
}
