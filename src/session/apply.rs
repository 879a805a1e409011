//! The one place where a command becomes a change.

use super::script::{root_name, same_name};
use super::{
    Command, Export, Named, Outcome, Overlay, Panel, Request, Session, View, Way, bundled, refuse,
};
use crate::explore::NodeId;
use crate::model::ProcessId;
use crate::paper::{Extrapolation, Method};
use crate::report::export;
use crate::solve::Question;
use crate::syntax::{Diagnostic, printable};

impl Session {
    pub(super) fn execute(&mut self, command: Command) -> Outcome {
        let selected = self.now.selected;
        match command {
            Command::Move(motion) => self.move_cursor(motion)?,
            Command::Enter => self.enter()?,
            Command::Back => self.back(),
            Command::Focus(panel) => self.focus = panel,
            Command::Tab(way) => {
                let position = Panel::ALL.iter().position(|it| it.0 == self.focus).unwrap_or(0);
                self.focus = Panel::ALL[way.around(position, Panel::ALL.len())].0;
            }
            Command::Zoom => self.zoom(),
            Command::View(view) => self.open_view(view)?,
            Command::Item(number) => self.choose(number.saturating_sub(1)),

            Command::Node(number) if (number as usize) < self.now.graph.len() => {
                self.now.select(NodeId(number));
            }
            Command::Node(number) => return refuse(format!("there is no node #{number}")),
            Command::Root(name) => self.go_to_root(name.as_deref())?,
            Command::Up(levels) => {
                let ancestor = self.now.lineage(selected).take(levels.saturating_add(1)).last();
                self.now.select(ancestor.unwrap_or(selected));
            }
            Command::Step { times, name } => self.walk(name, times),
            Command::Sibling(way) => match self.now.sibling(selected, way) {
                Some(sibling) => self.now.select(sibling),
                None => self.say(format!("#{} has no sibling on that side.", selected.0)),
            },
            Command::Fold => self.fold(),
            Command::Coverer => self.go_to_coverer()?,
            Command::Jump(which) => self.jump(which)?,
            Command::Find(text) => match text.trim_start_matches('#').parse() {
                Ok(number) => self.execute(Command::Node(number))?,
                Err(_) => {
                    self.needle = Some(text);
                    self.find(Way::Next)?;
                }
            },
            Command::Match(way) => self.find(way)?,

            Command::Expand => self.expand()?,
            Command::Search(steps) => self.search(steps),
            Command::Until(text) => self.until(text)?,
            Command::Lap => self.lap()?,
            Command::Solve => self.solve()?,
            Command::Undo if self.simulation.is_some() => self.step_back()?,
            Command::Undo => self.undo()?,
            Command::Redo if self.simulation.is_some() => self.step_again()?,
            Command::Redo => self.redo()?,
            Command::Reset => self.reset()?,
            Command::Goal(text) => {
                let goal = text.map(|it| self.now.network().predicate(":goal", &it)).transpose()?;
                self.ask(Question { goal, ..self.now.question.clone() }, false)?;
            }
            Command::From(text) => {
                let from = text.map(|it| self.now.network().predicate(":from", &it)).transpose()?;
                self.ask(Question { from, ..self.now.question.clone() }, self.now.is_guessed)?;
            }
            Command::Method(method) => self.switch_method(method)?,
            Command::Extrapolation(extrapolation) => self.switch_extrapolation(extrapolation)?,

            Command::Cell(row, column) => {
                self.zone.cell = (self.clock(&row)?, self.clock(&column)?);
                self.zone.is_plot = false;
            }
            Command::Pin => self.pin(),
            Command::Inactive => self.switch_inactive(),
            Command::Plot(None) if !self.zone.is_plot && self.now.graph.clocks().is_empty() => {
                self.say("There is no clock to plot against δ.");
            }
            Command::Plot(None) => self.zone.switch_picture(),
            Command::Plot(Some((across, up))) => match (self.clock(&across)?, self.clock(&up)?) {
                (0, _) | (_, 0) => return refuse("0 is always 0: plot two clocks"),
                axes => (self.zone.axes, self.zone.is_plot) = (axes, true),
            },
            Command::Stage(name) => self.go_to_stage(&name)?,
            Command::Compare(method) => self.compare(method)?,
            Command::Process(name) => self.draw_process(&name)?,
            Command::Run(which) => self.show_run(which)?,
            Command::Query(text) => self.query(&text)?,
            Command::Wait(delay) => self.wait(delay)?,
            Command::Fire(number) => self.fire(number.saturating_sub(1))?,
            Command::Random { steps, seed } => self.random(steps, seed)?,

            Command::Open(None) => self.show_overlay(Overlay::Picker),
            Command::Open(Some(name)) => match bundled(&name).filter(|_| self.is_touring()) {
                Some(source) => self.open(source, None)?,
                None => self.request = Some(Request::Open(name.into())),
            },
            Command::Reload => match self.now.model.path.clone() {
                Some(path) => self.request = Some(Request::Reload(path)),
                None => return refuse("this model did not come from a file"),
            },
            Command::Save(path) => {
                self.stop_work();
                self.request = Some(Request::Write { path, text: self.script(), replace: false });
            }
            Command::Script(path) => self.request = Some(Request::Play(path)),
            Command::Export(format, path) => {
                let text = match format {
                    Export::Dot => export::dot(&self.now.graph),
                    Export::Json => export::json(&self.now.graph, &self.now.question),
                    Export::Latex => export::latex(&self.matrix(), &self.now.graph.names()),
                };
                self.request = Some(Request::Write { path, text, replace: false });
            }
            Command::Replace => match self.overlay.take() {
                Some(Overlay::Replace { path, text }) => {
                    self.request = Some(Request::Write { path, text, replace: true });
                }
                _ => return refuse("no file is waiting to be replaced"),
            },
            Command::Tour(number) => self.tour(number.wrapping_sub(1))?,
            Command::Say(text) => self.say(text),
            Command::Page(way) => self.turn_page(way)?,
            Command::Help if self.overlay == Some(Overlay::Help) => self.overlay = None,
            Command::Help => self.show_overlay(Overlay::Help),
            Command::Quit => self.request = Some(Request::Quit),
        }
        Ok(())
    }

    pub(super) fn back(&mut self) {
        if let Some(overlay) = self.overlay.take() {
            if let Overlay::Replace { path, .. } = overlay {
                self.say(format!("{} stays as it was.", path.display()));
            }
        } else if self.job.take().is_some() | self.stop_work() || self.is_playing() {
            if self.is_playing() {
                self.player = None;
            }
            self.say(format!("Cancelled. {}", self.divergence().unwrap_or_default()));
        } else if self.is_zoomed {
            self.is_zoomed = false;
        } else if self.player.is_some() && (self.view == View::Node || !self.has_strayed()) {
            self.player = None;
            self.say("You have left the tour, and Enter expands nodes again. o lists the tours.");
        } else {
            self.show(View::Node);
        }
    }

    pub(super) fn expand(&mut self) -> Outcome {
        self.edit(|now| now.expand(now.selected))?;
        self.now.folded.remove(&self.now.selected);
        self.say(self.visit_text(self.now.selected));
        Ok(())
    }

    pub(super) fn go_to_coverer(&mut self) -> Outcome {
        let covered = self.now.selected;
        let Some(&(coverer, _)) = self.now.graph.coverers(covered).last() else {
            return refuse(format!("no node covers #{}", covered.0));
        };
        self.now.select(coverer);
        self.say(format!("#{} stands in for #{1}. :{1} goes back.", coverer.0, covered.0));
        Ok(())
    }

    fn go_to_root(&mut self, name: Option<&str>) -> Outcome {
        let is_named =
            |&root: &NodeId| name.is_none_or(|it| same_name(it, &root_name(&self.now, root)));
        match self.now.graph.roots().find(is_named) {
            Some(root) => self.now.select(root),
            None => self.lose_way(Diagnostic::error("no initial node is in these locations"), 1)?,
        }
        Ok(())
    }

    fn go_to_stage(&mut self, name: &str) -> Outcome {
        self.open_view(View::Inside)?;
        let count = self.stages.len();
        let by_number = name.parse::<usize>().ok().filter(|number| (1..=count).contains(number));
        // Some names occur twice, so look from the current stage on.
        let mut ahead = (1..=count).map(|distance| (self.item + distance) % count);
        let by_name = ahead.find(|&index| self.stages[index].stage.name() == name);
        match by_number.map(|number| number - 1).or(by_name) {
            Some(index) => self.choose(index),
            None => return refuse(format!("this step has no stage `{}`", printable(name))),
        }
        Ok(())
    }

    fn draw_process(&mut self, name: &str) -> Outcome {
        let names = self.now.network().processes.iter().map(|process| process.name.as_str());
        let Some(index) = names.clone().position(|it| same_name(it, name)) else {
            let error = Diagnostic::error(format!("there is no process `{}`", printable(name)));
            return Err(error.suggest(name, names));
        };
        self.process = Some(ProcessId(index as u32));
        self.open_view(View::Automaton)
    }

    fn fold(&mut self) {
        let node = self.now.selected;
        if self.now.graph.children(node).len() == 0 {
            self.say(format!("There is nothing under #{} to fold.", node.0));
        } else if !self.now.folded.remove(&node) {
            self.now.folded.insert(node);
        }
    }

    fn switch_inactive(&mut self) {
        self.zone.hides_inactive ^= true;
        let has_inactive = self.now.graph.active(self.now.selected).contains(&false);
        self.say(match (self.zone.hides_inactive, has_inactive) {
            (true, true) => "Clocks whose values no longer matter are hidden.",
            (true, false) => "Inactive clocks are hidden, but this node has none.",
            (false, _) => "All clocks are shown.",
        });
    }

    fn pin(&mut self) {
        let node = self.now.selected;
        self.now.pinned = Some(node).filter(|&node| self.now.pinned != Some(node));
        self.say(match self.now.pinned {
            Some(_) => format!("Zones are now compared with #{}. P on it lets go.", node.0),
            None => "Zones are compared with their parents again.".into(),
        });
    }

    fn switch_method(&mut self, method: Option<Method>) -> Outcome {
        let position = Method::ALL.iter().position(|&it| it == self.now.question.method);
        let next = Method::ALL[Way::Next.around(position.unwrap_or(0), Method::ALL.len())];
        let method = method.unwrap_or(next);
        self.ask(Question { method, ..self.now.question.clone() }, self.now.is_guessed)?;
        self.say(format!("Method {}: {}.", method.name(), method.summary()));
        Ok(())
    }

    fn switch_extrapolation(&mut self, extrapolation: Extrapolation) -> Outcome {
        self.ask(Question { extrapolation, ..self.now.question.clone() }, self.now.is_guessed)?;
        self.say(if self.now.question.method.takes_extrapolation() {
            format!("{}.", extrapolation.summary())
        } else {
            "Only the methods paper, naive and classic use it.".into()
        });
        Ok(())
    }
}
