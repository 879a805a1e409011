//! A second copy of an exploration, for another thread to read while the user goes on.

use std::io;

use super::{Change, Edit, Exploration, Model};
use crate::explore::NodeId;
use crate::session::Outcome;
use crate::solve::Question;

/// What it takes to grow the same graph again. The same edits give the same node numbers.
pub struct Replica {
    model: Model,
    question: Question,
    edits: Vec<Edit>,
    selected: NodeId,
    pinned: Option<NodeId>,
}

impl Replica {
    /// No edit may be open.
    pub fn of(now: &Exploration) -> Self {
        let Exploration { model, question, edits, selected, pinned, .. } = now;
        let (model, question, edits) = (model.clone(), question.clone(), edits.clone());
        Self { model, question, edits, selected: *selected, pinned: *pinned }
    }

    /// Grows the copy. That takes as long as the original took.
    pub fn grow(self) -> io::Result<Exploration> {
        self.replay().map_err(|error| io::Error::other(error.message().to_owned()))
    }

    fn replay(self) -> Outcome<Exploration> {
        let mut copy = Exploration::new(self.model, self.question, false)?;
        for edit in &self.edits {
            let outcome = match &edit.change {
                Change::Expand(nodes) => nodes.iter().try_for_each(|&it| copy.graph.expand(it)),
                Change::Leap(node) => copy.graph.leap(*node).map(drop),
                Change::Search(steps) => {
                    let mut left = 0..*steps;
                    copy.graph.search(|_| left.next().is_some())
                }
            };
            outcome.map_err(|error| copy.explain(error))?;
        }
        Ok(Exploration { edits: self.edits, selected: self.selected, pinned: self.pinned, ..copy })
    }
}
