//! The command line, with completion and history.

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::backend::crossterm::EventHandler;
use tui_input::{Input, InputRequest};

use super::files;
use crate::session::{Session, Way, completions};

/// The line that is being typed.
pub struct Prompt {
    pub input: Input,
    /// The completions that Tab cycles through.
    pub menu: Option<Menu>,
    /// While Up and Down go through the history: the entry, and what had been typed.
    recalled: Option<(usize, String)>,
}

pub struct Menu {
    /// The line before the word that is being completed.
    stem: String,
    pub words: Vec<String>,
    pub chosen: usize,
}

/// The state of the prompt after a key.
pub enum Typed {
    More,
    Cancelled,
    Line(String),
}

impl Prompt {
    pub fn new(text: &str) -> Self {
        Self { input: Input::new(text.into()), menu: None, recalled: None }
    }

    pub fn press(&mut self, key: KeyEvent, session: &Session, history: &[String]) -> Typed {
        let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
        match key.code {
            KeyCode::Enter => return Typed::Line(self.input.value().trim().into()),
            KeyCode::Esc => return Typed::Cancelled,
            KeyCode::Char('c') if is_control => return Typed::Cancelled,
            KeyCode::Backspace if self.input.value().is_empty() => return Typed::Cancelled,
            KeyCode::Tab => self.complete(session, Way::Next),
            KeyCode::BackTab => self.complete(session, Way::Previous),
            KeyCode::Up => self.recall(history, Way::Previous),
            KeyCode::Down => self.recall(history, Way::Next),
            _ => {
                (self.menu, self.recalled) = (None, None);
                self.input.handle_event(&Event::Key(key));
            }
        }
        Typed::More
    }

    /// Pasted text stays on the one line, so it runs nothing by itself.
    pub fn paste(&mut self, text: &str) {
        const MOST: usize = 10_000;
        (self.menu, self.recalled) = (None, None);
        for letter in text.chars().take(MOST) {
            self.input.handle(InputRequest::InsertChar(if letter.is_control() {
                ' '
            } else {
                letter
            }));
        }
    }

    fn complete(&mut self, session: &Session, way: Way) {
        let menu = match self.menu.take() {
            Some(menu) => Menu { chosen: way.around(menu.chosen, menu.words.len()), ..menu },
            None => {
                let line = self.input.value();
                let (start, words) = completions(session, line, files::starting_with);
                Menu { stem: line[..start].into(), words, chosen: 0 }
            }
        };
        let Some(word) = menu.words.get(menu.chosen) else { return };
        let is_only = menu.words.len() == 1;
        let is_whole = menu.stem.trim().is_empty() || menu.stem.trim() == "export";
        let gap = if is_only && is_whole { " " } else { "" };
        self.input = Input::new(format!("{}{word}{gap}", menu.stem));
        self.menu = Some(menu).filter(|_| !is_only);
    }

    /// Goes through the earlier lines that start with what had been typed.
    fn recall(&mut self, history: &[String], way: Way) {
        let (at, typed) =
            self.recalled.take().unwrap_or((history.len(), self.input.value().into()));
        let fits = |&index: &usize| history[index].starts_with(&typed);
        let index = match way {
            Way::Previous => (0..at).rfind(fits).unwrap_or(at),
            Way::Next => (at + 1..history.len()).find(fits).unwrap_or(history.len()),
        };
        self.input = Input::new(history.get(index).unwrap_or(&typed).clone());
        (self.menu, self.recalled) = (None, Some((index, typed)));
    }
}
