//! Plays scripts. One with captions is a tour, which waits for the user at each.

use std::time::Instant;

use super::{
    Command, Exploration, Message, Model, Outcome, Overlay, Script, Session, TOURS, Way, refuse,
};
use crate::report::counted;
use crate::solve::Question;
use crate::syntax::{Diagnostic, Source};

/// What a tour says while it waits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Caption {
    pub title: String,
    pub text: String,
    /// Counted from 1.
    pub page: usize,
    pub pages: usize,
}

pub(super) struct Player {
    script: Script,
    kind: Kind,
    /// The index of the next line.
    next: usize,
    /// The captions that have been passed, the one on screen included.
    page: usize,
    /// The page to stop at.
    wanted: usize,
    caption: Option<Caption>,
    /// Whether the user has done something that the script does not expect.
    has_strayed: bool,
    /// What was open when it began.
    origin: (Model, Question, bool),
    /// How many steps below the selection the script believes it is, after one that failed.
    lost: usize,
    /// The first step that failed, and how many were left out.
    missed: Option<(Diagnostic, u64)>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    File,
    Tour(usize),
    Reload,
}

impl Player {
    fn blame(&self, error: Diagnostic) -> Diagnostic {
        let (source, line) = (&self.script.source, self.next.checked_sub(1));
        let Some(&(span, _)) = line.and_then(|line| self.script.lines.get(line)) else {
            return error;
        };
        match error.place() {
            _ if self.kind == Kind::Reload => error,
            Some((name, ..)) if !name.starts_with(':') => {
                error.note(format!("at line {} of {}", source.position(span).0, source.name()))
            }
            _ => error.at(source, span),
        }
    }

    /// Whether the command is about a node that could not be reached, or would repeat an effect.
    fn skips(&mut self, command: &mut Command) -> bool {
        match command {
            Command::Save(_) | Command::Export(..) => return self.page + 1 < self.wanted,
            _ if self.lost == 0 => return false,
            Command::Root(_) => self.lost = 0,
            Command::Up(levels) => {
                let unwalked = self.lost.min(*levels);
                (self.lost, *levels) = (self.lost - unwalked, *levels - unwalked);
            }
            Command::Step { times, .. } => {
                self.lost = self.lost.saturating_add(*times);
                self.missed.iter_mut().for_each(|it| it.1 = it.1.saturating_add(*times as u64));
                return true;
            }
            Command::Expand | Command::Pin | Command::Lap => return true,
            _ => {}
        }
        false
    }
}

impl Session {
    /// Starts to play a script.
    pub fn play(&mut self, script: Script) {
        self.overlay.take_if(|overlay| *overlay == Overlay::Picker);
        self.start_player(script, Kind::File);
    }

    pub(super) fn replay(&mut self, script: Script) {
        self.start_player(script, Kind::Reload);
    }

    /// The script of a reload that is still under way. It holds more than the graph does yet.
    pub(super) fn unfinished_replay(&self) -> Option<Script> {
        self.player.as_ref().filter(|it| it.kind == Kind::Reload).map(|it| it.script.clone())
    }

    /// Starts the tour with this index.
    pub(super) fn tour(&mut self, index: usize) -> Outcome {
        let Some(tour) = TOURS.get(index) else {
            return refuse(format!("the tours are numbered from 1 to {}", TOURS.len()));
        };
        self.overlay = None;
        self.start_player(Script::parse(Source::new(tour.name, tour.text))?, Kind::Tour(index));
        Ok(())
    }

    fn start_player(&mut self, script: Script, kind: Kind) {
        self.player = Some(Player {
            script,
            kind,
            next: 0,
            page: 0,
            wanted: 1,
            caption: None,
            has_strayed: false,
            origin: (self.now.model.clone(), self.now.question.clone(), self.now.is_guessed),
            lost: 0,
            missed: None,
        });
    }

    /// The caption of the tour that is under way.
    pub fn caption(&self) -> Option<&Caption> {
        self.player.as_ref()?.caption.as_ref()
    }

    pub(super) fn is_playing(&self) -> bool {
        self.player.as_ref().is_some_and(|player| player.page < player.wanted)
    }

    /// Whether a bundled tour is playing, whose models no file of the user may stand in for.
    pub(super) fn is_touring(&self) -> bool {
        self.is_playing() && self.player.as_ref().is_some_and(|it| matches!(it.kind, Kind::Tour(_)))
    }

    pub(super) fn has_strayed(&self) -> bool {
        self.player.as_ref().is_some_and(|player| player.has_strayed)
    }

    pub(super) fn can_play(&self) -> bool {
        let is_asking = matches!(self.overlay, Some(Overlay::Replace { .. }));
        self.is_playing() && self.job.is_none() && self.request.is_none() && !is_asking
    }

    /// A script moves from the selection, so a user who moved that would derail it.
    pub(super) fn may_interrupt(&self, command: &Command) -> bool {
        use Command::{Back, Enter, Help, Move, Page, Quit, Reload, Replace};
        matches!(command, Back | Help | Page(_) | Quit | Reload | Replace)
            || (self.overlay.is_some() && matches!(command, Move(_) | Enter))
    }

    pub(super) fn note_straying(&mut self, command: &Command) {
        if let Some(player) = &mut self.player {
            player.has_strayed |=
                !matches!(command, Command::Page(_) | Command::Back | Command::Help);
        }
    }

    /// Plays the next line, and returns whether there was one to play.
    pub(super) fn play_line(&mut self) -> bool {
        let is_ready = self.can_play() && self.work.is_none();
        let Some(player) = self.player.as_mut().filter(|_| is_ready) else { return false };
        let Some((_, mut command)) = player.script.lines.get(player.next).cloned() else {
            let outcome = self.finish_script();
            self.conclude(outcome);
            return true;
        };
        player.next += 1;
        if let Command::Say(text) = command {
            let title = match player.kind {
                Kind::Tour(index) => format!("Tour {}: {}", index + 1, TOURS[index].summary),
                _ => player.script.source.name().into(),
            };
            let pages = player.script.lines.iter().filter(|it| matches!(it.1, Command::Say(_)));
            player.page += 1;
            player.caption = Some(Caption { title, text, page: player.page, pages: pages.count() });
            self.message = None;
        } else if !player.skips(&mut command) {
            let outcome = match command {
                Command::Page(_) | Command::Back | Command::Script(_) | Command::Reload => {
                    refuse("a script cannot use `page`, `back`, `script` or `reload`")
                }
                command => self.execute(command).and_then(|()| self.prepare_view(Instant::now())),
            };
            self.conclude(outcome);
        }
        true
    }

    fn finish_script(&mut self) -> Outcome {
        let Some(Player { kind, missed, script, .. }) = self.player.take() else { return Ok(()) };
        let left_out = |count| format!("{} could not be taken", counted(count, "step"));
        match (kind, missed) {
            (Kind::Tour(index), _) if index + 1 < TOURS.len() => return self.tour(index + 1),
            (Kind::Tour(_), _) => {
                self.say("That was the last tour. o lists the models, ? the keys.")
            }
            (Kind::File, None) => self.say(format!("Played {}.", script.source.name())),
            (Kind::File, Some((error, count))) => {
                return Err(error.note(format!("{}; the rest was played", left_out(count))));
            }
            (Kind::Reload, missed) => {
                self.now.floor = self.now.edits.len();
                self.say("Reloaded the model, and replayed the exploration.");
                if let Some((error, count)) = missed {
                    let text = format!("Reloaded, but {}: {}", left_out(count), error.message());
                    self.message = Some(Message { text, is_error: true });
                }
            }
        }
        Ok(())
    }

    pub(super) fn turn_page(&mut self, way: Way) -> Outcome {
        let Some(player) = self.player.as_mut().filter(|player| player.caption.is_some()) else {
            return refuse("no tour is under way: o lists them");
        };
        player.wanted = if way == Way::Next { player.wanted + 1 } else { player.wanted.max(2) - 1 };
        // The lines ahead rely on those behind, so go through them again.
        if std::mem::take(&mut player.has_strayed) || way == Way::Previous {
            (player.next, player.page, player.lost, player.missed) = (0, 0, 0, None);
            let (model, question, is_guessed) = player.origin.clone();
            self.replace(Exploration::new(model, question, is_guessed)?);
            self.welcome();
        }
        Ok(())
    }

    /// A script goes on past steps that are not possible. For the user they are an error.
    pub(super) fn lose_way(&mut self, error: Diagnostic, steps: usize) -> Outcome {
        let is_playing = self.is_playing();
        let Some(player) = self.player.as_mut().filter(|_| is_playing) else { return Err(error) };
        let (error, count) = player.missed.take().unwrap_or_else(|| (player.blame(error), 0));
        (player.lost, player.missed) = (steps, Some((error, count.saturating_add(steps as u64))));
        Ok(())
    }

    /// Ends the script that an error happened in, and points at its line.
    pub(super) fn blame_script(&mut self, error: Diagnostic) -> Diagnostic {
        let is_playing = self.is_playing();
        match self.player.take_if(|_| is_playing) {
            Some(player) => player.blame(error),
            None => error,
        }
    }
}
