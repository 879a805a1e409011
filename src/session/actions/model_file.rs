//! Opening a model, following the changes to its file, and giving its constants other values.

use std::path::{Path, PathBuf};

use crate::engine::Bound;
use crate::report::{bound_text, grouped, refusal_remark, time_remark};
use crate::session::scripts::Kind;
use crate::session::{
    Exploration, Flags, Message, Model, Outcome, Overlay, Request, Script, Session, View, Which,
    refuse,
};
use crate::solve::{Live, Question};
use crate::syntax::{Source, Span};

/// What is known of the model's file, and of the last change to the model.
#[derive(Default)]
pub struct ModelFile {
    /// The file as it was last read. It has no text if it could not be read.
    seen: Option<(PathBuf, Option<Source>)>,
    /// The line of the error that kept that text from loading.
    faulty_line: Option<usize>,
    pub(super) change: Option<ModelChange>,
}

/// A change to the model, whose effect on the bounds is reported once it is known.
pub struct ModelChange {
    /// What was done, as the start of a sentence.
    cause: String,
    before: [(Live, bool); 3],
    /// Whether the bounds are to be solved for.
    needs_solve: bool,
    /// The branches that could not be replayed, and why the first could not.
    pub lost: Option<(u64, String)>,
}

/// A bound in its shortest form.
fn brief((live, is_only_safe): (Live, bool), which: Which) -> String {
    match live.bound {
        bound @ Bound::Finite { .. } if is_only_safe && live.settled => {
            format!("{} (safe)", bound_text(bound, which.end()))
        }
        _ if is_only_safe => "not known".into(),
        Bound::Unbounded => "∞".into(),
        bound if live.settled => bound_text(bound, which.end()),
        Bound::Finite { value, .. } => format!("{value} so far"),
        _ => "not known".into(),
    }
}

impl ModelChange {
    fn new(cause: String, now: &Exploration, needs_solve: bool) -> Self {
        Self {
            cause,
            before: Which::ALL.map(|it| (now.reading(it), now.is_only_safe(it))),
            needs_solve,
            lost: None,
        }
    }

    /// `Reloaded: WCET ∞ → 12, one branch lost`.
    fn message(&self, now: &Exploration) -> Message {
        let texts = |index: usize| {
            let which = Which::ALL[index];
            [self.before[index], (now.reading(which), now.is_only_safe(which))]
                .map(|live| brief(live, which))
        };
        let mut parts = Vec::new();
        for (index, which) in Which::ALL.into_iter().enumerate() {
            let is_repeat = which == Which::Latest && texts(index) == texts(1);
            let is_solved = now.reading(which).settled && now.question.goal.is_some();
            let is_known = self.before[index].0.settled || which != Which::Latest && !is_solved;
            match texts(index) {
                [old, new] if old == new || is_repeat => {}
                [old, new] if is_known => parts.push(format!("{} {old} → {new}", which.title())),
                [_, new] => parts.extend(is_solved.then(|| format!("{} {new}", which.title()))),
            }
        }
        if parts.is_empty() {
            parts.push("the bounds are as before".into());
        }
        parts.extend(self.lost.as_ref().map(|(count, why)| match count {
            1 => format!("one branch lost, as {why}"),
            _ => format!("{} branches lost; the first as {why}", grouped(*count)),
        }));
        let text = format!("{}: {}.", self.cause, parts.join(", "));
        Message { text, is_error: self.lost.is_some() }
    }
}

impl Session {
    /// Opens another model, under the same method if that can take it, or else under `exact`.
    pub fn open(&mut self, source: Source, path: Option<PathBuf>) -> Outcome {
        let Question { method, extrapolation, .. } = self.now.question;
        let question = Question { method, extrapolation, ..Question::default() };
        let model = Model::load(source, path, Vec::new())?;
        let opened = Exploration::guessing(model.clone(), question);
        self.replace(opened.or_else(|_| Exploration::guessing(model, Question::default()))?);
        self.notices.overlay = None;
        self.welcome();
        Ok(())
    }

    /// Takes note of what the model's file holds now, or that it cannot be read.
    pub fn see_file(&mut self, path: &Path, text: Option<Source>) {
        let own = &self.now.network().source;
        // Sharing the model's own text makes the next comparisons free.
        let text = text.map(|it| if it.text() == own.text() { own.clone() } else { it });
        (self.file.seen, self.file.faulty_line) = (Some((path.into(), text)), None);
    }

    /// Whether the model on the screen differs from its file.
    pub fn is_stale(&self) -> bool {
        let (model, Some((path, seen))) = (&self.now.model, &self.file.seen) else { return false };
        let own = model.network.source.text();
        let is_own = |seen: &Source| std::ptr::eq(seen.text(), own) || seen.text() == own;
        model.path.as_ref() == Some(path) && !seen.as_ref().is_some_and(is_own)
    }

    /// Takes the model's new text, and replays the exploration as far as that is still possible.
    /// After an error the old model stays.
    pub fn reload(&mut self, source: Source) -> Outcome {
        let Model { path, overrides, .. } = self.now.model.clone();
        path.iter().for_each(|path| self.see_file(path, Some(source.clone())));
        let next = Model::load(source.clone(), path, overrides).and_then(|it| self.now.on(it));
        let next = next.map_err(|error| {
            self.file.faulty_line = error.place().filter(|it| it.0 == source.name()).map(|it| it.1);
            error.note("the explorer keeps the model as it was, and marks it as stale")
        })?;
        self.stop_work();
        // If an earlier reload is still replaying, the graph is incomplete, so use its script.
        let unfinished = self.player.as_ref().filter(|it| it.kind == Kind::Reload);
        let script =
            unfinished.map_or_else(|| Script::retracing(&self.now), |it| Ok(it.script.clone()))?;
        let was_solved = !self.now.solved.is_empty() || self.now.graph.is_finished();
        let earlier = self.file.change.take().map(|it| ModelChange { lost: None, ..it });
        let mut change =
            earlier.unwrap_or_else(|| ModelChange::new(String::new(), &self.now, was_solved));
        change.needs_solve |= self.activity.job.is_some() && change.cause == "Reloaded";
        change.cause = "Reloaded".into();
        self.replace(next);
        self.notices.overlay.take_if(|overlay| matches!(overlay, Overlay::Error { .. }));
        self.start_player(script, Kind::Reload, Flags::default());
        self.file.change = Some(change);
        Ok(())
    }

    /// Gives a constant another value, or all of them those of the file.
    pub(super) fn set(&mut self, constant: Option<(String, String)>) -> Outcome {
        let Model { network, path, mut overrides } = self.now.model.clone();
        let cause = match &constant {
            Some((name, value)) => format!("With {name} = {value}"),
            None => "With the file's own constants".into(),
        };
        overrides.retain(|(name, _)| constant.as_ref().is_some_and(|it| it.0 != *name));
        overrides.extend(constant);
        let next = self.now.on(Model::load(network.source.clone(), path, overrides)?)?;
        // A script says when it wants to solve.
        let change = ModelChange::new(cause, &self.now, !self.is_playing());
        self.keep_path_in(next);
        self.file.change = Some(change);
        Ok(())
    }

    /// Once the graph has been grown again, solves if that is needed, and then says what changed.
    pub(in crate::session) fn announce_change(&mut self) {
        let is_busy = self.activity.task.is_some() || self.activity.job.is_some();
        let Some(mut change) = self
            .file
            .change
            .take_if(|_| !is_busy && !self.player.as_ref().is_some_and(|it| it.is_playing()))
        else {
            return;
        };
        if std::mem::take(&mut change.needs_solve)
            && (self.now.graph.is_only_safe() || !self.now.graph.is_finished())
        {
            self.say(format!("{}, and solving again.", change.cause));
            let outcome = self.solve(true);
            self.conclude(outcome);
            self.file.change = Some(change);
        } else if !matches!(self.notices.overlay, Some(Overlay::Error { .. })) {
            self.notices.message = Some(change.message(&self.now));
        }
    }

    /// The line of the model that the screen is about.
    fn cited_line(&self) -> usize {
        let (now, detail) = (&self.now, &self.detail);
        let line = |span: Span| now.network().source.position(span).0;
        let edge = |firing: &crate::semantics::Firing| {
            now.network().processes[firing.process.index()].edges[firing.edge.index()].span
        };
        let cited = match (&self.notices.overlay, detail.view) {
            (Some(Overlay::Error { cited: Some(line), .. }), _) => Some(*line),
            _ if self.is_stale() && self.file.faulty_line.is_some() => self.file.faulty_line,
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
            (_, View::Simulate) => detail.simulation().and_then(|simulation| {
                Some(line(edge(simulation.offers.get(detail.item)?.firings.first()?)))
            }),
            _ => None,
        };
        cited.unwrap_or_else(|| line(detail.current_span(now)))
    }

    pub(super) fn edit_model(&mut self, line: Option<usize>) -> Outcome {
        let Some(path) = self.now.model.path.clone() else {
            return refuse("this model did not come from a file; A shows its text");
        };
        let line = line.unwrap_or_else(|| self.cited_line()).max(1);
        self.activity.request = Some(Request::Edit { path, line });
        Ok(())
    }
}
