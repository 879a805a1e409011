//! Undo and redo, and the commands that replace the whole graph.

use std::path::PathBuf;
use std::sync::Arc;

use super::exploration::Change;
use super::search::Search;
use super::work::Work;
use super::{Exploration, Model, Outcome, Query, Script, Session, View, refuse};
use crate::model::Predicate;
use crate::solve::Question;
use crate::syntax::Source;

/// What the graphs that undo can return to may hold, besides the nearest.
const KEPT_BYTES: usize = 256 << 20;
const KEPT_GRAPHS: usize = 100;

/// Frees graphs out of the way of the next key: a large one takes a noticeable time.
fn discard(explorations: Vec<Exploration>) {
    if !explorations.is_empty() {
        // Without a thread they are freed here, along with the closure.
        _ = std::thread::Builder::new().spawn(move || drop(explorations));
    }
}

impl Session {
    /// Changes the graph in a way that one undo takes back.
    pub(super) fn edit<T>(
        &mut self,
        change: impl FnOnce(&mut Exploration) -> Outcome<T>,
    ) -> Outcome<T> {
        self.stop_work();
        self.now.open_edit(Change::Expand(Vec::new()));
        let outcome = change(&mut self.now);
        self.close_edit();
        outcome
    }

    pub(super) fn close_edit(&mut self) {
        if self.now.close_edit() {
            self.forget_undone();
        }
    }

    pub(super) fn forget_undone(&mut self) {
        self.now.undone.clear();
        discard(std::mem::take(&mut self.later));
    }

    pub(super) fn undo(&mut self) -> Outcome {
        self.stop_work();
        if self.now.edits.len() > self.now.floor
            && let Some(edit) = self.now.edits.pop()
        {
            self.now.select(edit.before);
            self.work = Some(Work::Rewind { mark: edit.mark, selected: edit.before });
            self.now.undone.push(edit);
            self.forget_nodes();
            self.say("Undone. U redoes it.");
        } else if let Some(earlier) = self.earlier.pop() {
            let left = self.switch_to(earlier);
            self.later.push(left);
            self.say("Back to the graph before. U redoes it.");
        } else {
            return refuse("there is nothing to undo");
        }
        Ok(())
    }

    pub(super) fn redo(&mut self) -> Outcome {
        self.stop_work();
        if let Some(edit) = self.now.undone.pop() {
            self.now.select(edit.before);
            match edit.change {
                Change::Search(steps) => self.start_search(Search::again(steps, edit.after)),
                Change::Expand(nodes) => {
                    self.now.open_edit(Change::Expand(Vec::new()));
                    let outcome = nodes.into_iter().try_for_each(|node| self.now.expand(node));
                    outcome.iter().for_each(|()| self.now.select(edit.after));
                    self.now.close_edit();
                    outcome?;
                }
            }
        } else if let Some(later) = self.later.pop() {
            let left = self.switch_to(later);
            self.earlier.push(left);
        } else {
            return refuse("there is nothing to redo");
        }
        self.say("Redone.");
        Ok(())
    }

    /// Drops what the views know of nodes, whose numbers are about to mean something else.
    fn forget_nodes(&mut self) {
        (self.prepared, self.census) = (None, None);
        if matches!(self.view, View::Run | View::Simulate) {
            self.show(View::Node);
        }
    }

    /// Returns the exploration that it replaces.
    fn switch_to(&mut self, next: Exploration) -> Exploration {
        self.job = None;
        if !Arc::ptr_eq(&next.model.network, &self.now.model.network) {
            // What the user asked of a file is still worth asking of its next version.
            let is_same_file = next.model.path.is_some() && next.model.path == self.now.model.path;
            let typed = self.queries.iter().skip(self.now.network().queries.len());
            let typed = typed.filter(|_| is_same_file).map(Query::unanswered);
            let queries = Query::stored(next.network()).into_iter().chain(typed).collect();
            (self.queries, self.process) = (queries, None);
        }
        self.comparison = None;
        self.forget_nodes();
        std::mem::replace(&mut self.now, next)
    }

    /// Goes on in another exploration, from which undo leads back.
    pub(super) fn replace(&mut self, next: Exploration) {
        self.stop_work();
        self.forget_undone();
        let left = self.switch_to(next);
        let mut bytes = 0;
        let fits = |old: &&Exploration| {
            bytes += old.graph.bytes();
            bytes <= KEPT_BYTES
        };
        let kept = self.earlier.iter().rev().take(KEPT_GRAPHS).take_while(fits).count();
        discard(self.earlier.drain(..self.earlier.len() - kept).collect());
        self.earlier.push(left);
    }

    /// Lets go of large graphs that only undo could return to, as a search needs the memory.
    pub(super) fn make_room(&mut self) {
        for kept in [&mut self.earlier, &mut self.later] {
            if kept.iter().map(|old| old.graph.bytes()).sum::<usize>() > 2 * KEPT_BYTES {
                discard(std::mem::take(kept));
            }
        }
    }

    pub(super) fn reset(&mut self) -> Outcome {
        let Exploration { model, question, is_guessed, .. } = &self.now;
        self.replace(Exploration::new(model.clone(), question.clone(), *is_guessed)?);
        Ok(())
    }

    /// Asks another question of the same model, and walks the selected path again.
    pub(super) fn ask(&mut self, question: Question, is_guessed: bool) -> Outcome {
        self.stop_work();
        let mut next = Exploration::new(self.now.model.clone(), question, is_guessed)?;
        let path = self.now.graph.path(self.now.selected);
        let start = self.now.graph.initial(path[0]);
        let likeness = |root: &_| {
            let own = next.graph.initial(*root);
            (own.locations == start.locations, own.starts == start.starts)
        };
        next.selected = next.graph.roots().max_by_key(likeness).unwrap_or(next.selected);
        next.open_edit(Change::Expand(Vec::new()));
        let at = next.selected;
        self.replace(next);
        self.work = Some(Work::Keep { path, done: 1, at });
        Ok(())
    }

    /// Opens another model, under the same method.
    pub fn open(&mut self, source: Source, path: Option<PathBuf>) -> Outcome {
        let Question { method, extrapolation, .. } = self.now.question;
        let question = Question { method, extrapolation, ..Question::default() };
        self.replace(Exploration::guessing(Model::load(source, path, Vec::new())?, question)?);
        self.overlay = None;
        self.welcome();
        Ok(())
    }

    /// Takes the model's new text, and replays the exploration as far as that is still possible.
    /// After an error the old model stays.
    pub fn reload(&mut self, source: Source) -> Outcome {
        let next = self.reloaded(source);
        let next = next.map_err(|error| error.note("the explorer keeps the model as it was"))?;
        self.stop_work();
        let script = self.unfinished_replay().map_or_else(|| Script::retracing(&self.now), Ok)?;
        self.replace(next);
        self.overlay.take_if(|overlay| matches!(overlay, super::Overlay::Notice(_)));
        self.replay(script);
        Ok(())
    }

    fn reloaded(&self, source: Source) -> Outcome<Exploration> {
        let Exploration { model, question, is_guessed, .. } = &self.now;
        let model = Model::load(source, model.path.clone(), model.overrides.clone())?;
        let again = |origin: &str, old: &Option<Predicate>| {
            old.as_ref().map(|old| model.network.predicate(origin, &old.text)).transpose()
        };
        let goal = match is_guessed {
            true => model.network.default_goal(),
            false => again("the goal", &question.goal)?,
        };
        let from = again("the condition `from`", &question.from)?;
        Exploration::new(model, Question { goal, from, ..question.clone() }, *is_guessed)
    }
}
