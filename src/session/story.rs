//! Concrete runs that explain a bound or a query, and their place in the graph.

use std::sync::Arc;

use super::{Exploration, Outcome, Session, View, Which, refuse};
use crate::explore::{Bound, Ending, Evidence, Example, NodeId, Status};
use crate::model::Network;
use crate::paper::Method;
use crate::report::{PAGE, bound_text, evidence_lines, example_lines, grouped, timeline};
use crate::semantics::Run;
use crate::solve::{Obstacles, Question};

/// The longest run that is worked out or laid into the graph between two keys.
pub(super) const LONGEST: usize = 5_000;

/// A run, and what it shows.
#[derive(Clone)]
pub struct Story {
    pub title: String,
    pub run: Arc<Run>,
    /// What follows from the run, and then its steps.
    pub lines: Vec<String>,
    /// The initial node and one for each step with edges, as far as the graph has them.
    pub nodes: Vec<NodeId>,
    ends_stuck: bool,
}

impl Story {
    fn new(title: String, run: Run, lines: Vec<String>) -> Self {
        Self { title, run: Arc::new(run), lines, nodes: Vec::new(), ends_stuck: false }
    }

    /// A report puts the conclusion after the timeline, where a small panel would hide it.
    fn concluding(title: String, run: Run, mut lines: Vec<String>) -> Self {
        if let Some(gap) = lines.iter().position(String::is_empty) {
            let conclusion = lines.split_off(gap + 1);
            lines.rotate_right(1);
            lines.splice(..0, conclusion);
        }
        Self::new(title, run, lines)
    }

    pub(super) fn title(which: Which, bound: Bound) -> String {
        let value = bound_text(bound, which.end());
        match (which, bound) {
            (Which::Wcet, Bound::Unbounded) => "Why the WCET is unbounded".into(),
            (_, Bound::Unbounded) => "Why arrival can be as late as any time".into(),
            (Which::Bcet, _) => format!("Fastest run: {value}"),
            (Which::Wcet, _) => format!("Slowest run: {value}"),
            (Which::Latest, _) => format!("Latest arrival: {value}"),
        }
    }

    pub(super) fn of_evidence(network: &Network, title: String, evidence: Evidence) -> Self {
        let lines = evidence_lines(network, &evidence, PAGE);
        match evidence {
            Evidence::Run { run, .. } | Evidence::Idle(run) | Evidence::Cycle { run, .. } => {
                Self::concluding(title, run, lines)
            }
            Evidence::CutOff(_) => Self::new(title, Run::default(), lines),
            Evidence::Cycles(lassos) => {
                Self::new(title, lassos.into_iter().next().unwrap_or_default(), lines)
            }
        }
    }

    pub(super) fn of_example(network: &Network, title: String, example: Example) -> Self {
        let lines = example_lines(network, &example, PAGE);
        let ends_stuck = matches!(example.ending, Ending::Stuck(_));
        Self { ends_stuck, ..Self::concluding(title, example.run, lines) }
    }

    /// The node that the run is in after this many of its steps.
    pub fn node_after(&self, steps: usize) -> Option<NodeId> {
        let taken = self.run.steps.iter().take(steps).filter(|step| !step.firings.is_empty());
        self.nodes.get(taken.count()).copied()
    }
}

impl Exploration {
    fn within_reach(&self, node: NodeId) -> Outcome {
        match self.graph.depth(node) {
            0..=LONGEST => Ok(()),
            depth => refuse(format!(
                "the path has {} steps, and the limit here is {}; after :solve, B and W show the \
                 runs behind the bounds",
                grouped(depth as u64),
                grouped(LONGEST as u64),
            )),
        }
    }

    /// The earliest run to the selected node.
    pub(super) fn run_to_selected(&self) -> Outcome<Run> {
        self.within_reach(self.selected)?;
        self.graph.run_to(self.selected).map_err(|error| self.explain(error))
    }

    /// What cannot happen in the selected node. A goal node is judged as if there were no goal.
    pub fn obstacles(&self) -> Outcome<Obstacles> {
        if self.graph.status(self.selected) != Status::Goal {
            return self.graph.obstacles(self.selected).map_err(|error| self.explain(error));
        }
        let run = self.run_to_selected()?;
        let question = Question { goal: None, ..self.question.clone() };
        let mut beyond = Self::new(self.model.clone(), question, false)?;
        beyond.selected = beyond.follow_run(&run)?.pop().unwrap_or(beyond.selected);
        beyond.obstacles()
    }

    fn solved_story(&self, which: Which) -> Option<&Story> {
        self.solved.iter().find(|solved| solved.which == which)?.story.as_ref()
    }

    fn node_of(&self, which: Which) -> Outcome<NodeId> {
        let reading = self.reading(which);
        match (reading.node, reading.bound) {
            (Some(node), _) => Ok(node),
            _ if which != Which::Wcet && self.question.goal.is_none() => {
                refuse("there is no goal: set one with :goal")
            }
            (None, Bound::Unreachable) if reading.settled => refuse("no run counts for this bound"),
            _ if reading.settled => {
                refuse("no node sets this bound yet: :search all grows the graph")
            }
            _ => refuse("no node sets this bound yet: expand more, or press S to solve"),
        }
    }
}

impl Session {
    pub(super) fn jump(&mut self, which: Which) -> Outcome {
        match (self.now.node_of(which), self.now.solved_story(which).cloned()) {
            (Ok(node), _) => self.now.select(node),
            (Err(_), Some(story)) => drop(self.graft(&story.run)?),
            (Err(error), None) => return Err(error),
        }
        if self.now.node_of(which).is_ok_and(|node| node == self.now.selected) {
            let name = if which == Which::Latest { "latest arrival" } else { which.title() };
            self.say(format!("#{} sets the {name}.", self.now.selected.0));
        }
        Ok(())
    }

    pub(super) fn show_run(&mut self, which: Option<Which>) -> Outcome {
        let now = &self.now;
        let story = match which.map(|which| (which, now.solved_story(which))) {
            None => {
                let run = now.run_to_selected()?;
                let lines = timeline(now.network(), &run, PAGE);
                Story::new(format!("Earliest run to #{}", now.selected.0), run, lines)
            }
            Some((_, Some(story))) => story.clone(),
            Some((which, None)) => {
                let (node, reading) = (now.node_of(which)?, now.reading(which));
                now.within_reach(node)?;
                let evidence =
                    now.graph.evidence(node, which.end()).map_err(|it| now.explain(it))?;
                let title = match (now.question.method, reading.settled) {
                    (Method::Exact, true) => Story::title(which, reading.bound),
                    (Method::Exact, false) => Story::title(which, reading.bound) + " so far",
                    _ => format!("The path to #{}, where the {} is claimed", node.0, which.title()),
                };
                Story::of_evidence(now.network(), title, evidence)
            }
        };
        self.tell(story)
    }

    /// Lays a run into the graph, and selects its last node.
    pub(super) fn graft(&mut self, run: &Run) -> Outcome<Vec<NodeId>> {
        let steps = run.steps[..run.steps.len().min(LONGEST)].to_vec();
        if steps.len() < run.steps.len() {
            let shown = grouped(LONGEST as u64);
            self.say(format!("The graph follows the first {shown} steps of the run."));
        }
        let start = Run { steps, initial: run.initial.clone(), ..*run };
        self.edit(|now| {
            let nodes = now.follow_run(&start)?;
            nodes.last().into_iter().for_each(|&node| now.select(node));
            Ok(nodes)
        })
    }

    fn tell(&mut self, mut story: Story) -> Outcome {
        story.nodes = self.graft(&story.run)?;
        self.show(View::Run);
        self.item = story.run.steps.len();
        self.now.story = Some(story);
        Ok(())
    }

    /// Shows a run that knows nothing of the goal. The goal is dropped if it hides the run's end.
    pub(super) fn tell_past_goal(&mut self, story: Story) -> Outcome {
        let nodes = self.graft(&story.run)?;
        let steps = story.run.steps.iter().filter(|step| !step.firings.is_empty()).count();
        let at_goal = nodes.last().is_some_and(|&it| self.now.graph.status(it) == Status::Goal);
        if at_goal && (story.ends_stuck || nodes.len() <= steps) {
            let question = Question { goal: None, ..self.now.question.clone() };
            self.replace(Exploration::new(self.now.model.clone(), question, false)?);
            self.say(format!(
                "{}. The goal hid the end of its run, so it is now off.",
                story.title
            ));
        }
        self.tell(story)
    }
}
