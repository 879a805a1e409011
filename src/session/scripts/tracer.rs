//! The commands that grow a graph again.

use crate::explore::NodeId;
use crate::semantics::Step;
use crate::session::exploration::{Change, Exploration, root_name, step_name};

/// How much of an exploration the lines so far have made.
#[derive(Clone, Copy, Default)]
pub struct Traced {
    pub edits: usize,
    /// Where they leave the selection, if that is known.
    pub at: Option<NodeId>,
    pub pinned: Option<NodeId>,
}

/// The lines that make the rest of an exploration.
pub fn trace(now: &Exploration, done: Traced) -> Vec<String> {
    let mut tracer =
        Tracer { now, lines: Vec::new(), at: done.at, repeated: None, owes_expansion: false };
    for edit in &now.edits[done.edits..] {
        match &edit.change {
            Change::Expand(nodes) => nodes.iter().for_each(|&node| {
                tracer.go(node);
                tracer.owes_expansion = true;
            }),
            Change::Leap(node) => {
                tracer.go(*node);
                tracer.write("leap".into());
                tracer.at = now.graph.children(*node).next_back();
            }
            Change::Search(steps) => {
                tracer.write(format!("search {steps}"));
                // One step of the search selects the node that it takes.
                tracer.at.take_if(|_| *steps == 1);
            }
        }
    }
    // `pin` on the pinned node lets go of it.
    if let Some(node) = now.pinned.or(done.pinned).filter(|_| now.pinned != done.pinned) {
        tracer.go(node);
        tracer.write("pin".into());
    }
    tracer.go(now.selected);
    tracer.flush();
    tracer.lines
}

/// Writes the moves of a selection that visits nodes one after another.
struct Tracer<'a> {
    now: &'a Exploration,
    lines: Vec<String>,
    at: Option<NodeId>,
    /// The step on the last line, and how often that line takes it.
    repeated: Option<(&'a Step, usize)>,
    /// Whether the node that the selection is on is yet to be expanded. A step does that too.
    owes_expansion: bool,
}

impl Tracer<'_> {
    fn flush_steps(&mut self) {
        if let Some((step, times)) = self.repeated.take() {
            let times = if times > 1 { format!("{times} * ") } else { String::new() };
            self.lines.push(format!("step {times}{}", step_name(self.now.network(), step)));
        }
    }

    fn flush(&mut self) {
        self.flush_steps();
        self.lines.extend(std::mem::take(&mut self.owes_expansion).then(|| "expand".to_owned()));
    }

    fn write(&mut self, line: String) {
        self.flush();
        self.lines.push(line);
    }

    fn go(&mut self, target: NodeId) {
        let graph = &self.now.graph;
        let (mut below, mut meeting, mut ups) = (Vec::new(), target, 0);
        while self.at != Some(meeting) {
            match (self.at, graph.parent(meeting)) {
                (Some(at), _) if graph.depth(at) >= graph.depth(meeting) => {
                    (self.at, ups) = (graph.parent(at), ups + 1);
                }
                (_, Some(parent)) => below.push(std::mem::replace(&mut meeting, parent)),
                (_, None) => {
                    let is_alone = graph.roots().len() == 1;
                    let name = if is_alone { String::new() } else { root_name(self.now, meeting) };
                    self.write(format!("root {name}").trim_end().into());
                    (self.at, ups) = (Some(meeting), 0);
                }
            }
        }
        if ups > 0 {
            self.write(if ups == 1 { "up".into() } else { format!("up {ups}") });
        }
        for node in below.into_iter().rev() {
            self.owes_expansion = false;
            let Some(step) = graph.step(node) else {
                self.write("leap".into());
                continue;
            };
            match &mut self.repeated {
                Some((last, times)) if *last == step => *times += 1,
                _ => {
                    self.flush_steps();
                    self.repeated = Some((step, 1));
                }
            }
        }
        self.at = Some(target);
    }
}
