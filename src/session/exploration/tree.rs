//! The graph as the rows of a tree. Each row is found from its neighbour, so no list of all is built.

use std::ops::Range;

use super::Exploration;
use crate::explore::NodeId;
use crate::session::Way;

/// How many levels the walk to a neighbouring row may cross, so that it stays quick on a chain of
/// any length. Beyond that a branch looks folded, and the rows after it seem to end.
const REACH: usize = 4096;

impl Exploration {
    /// Whether what lies under the node is hidden.
    pub fn is_folded(&self, node: NodeId) -> bool {
        self.folded.contains(&node)
    }

    /// The numbers of the nodes with the same parent, this one's included.
    pub fn siblings(&self, node: NodeId) -> Range<u32> {
        let Some(parent) = self.graph.parent(node) else {
            return 0..self.graph.roots().len() as u32;
        };
        let first = self.graph.children(parent).next().unwrap_or(node).0;
        first..first + self.graph.children(parent).len() as u32
    }

    /// The neighbour under the same parent.
    pub fn sibling(&self, node: NodeId, way: Way) -> Option<NodeId> {
        let number = if way == Way::Next { node.0.checked_add(1) } else { node.0.checked_sub(1) };
        number.filter(|number| self.siblings(node).contains(number)).map(NodeId)
    }

    /// The node and its ancestors, the nearest first.
    pub fn lineage(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), |&node| self.graph.parent(node))
    }

    /// The row below or above.
    pub fn neighbour(&self, node: NodeId, way: Way) -> Option<NodeId> {
        match way {
            Way::Next => self.shown_children(node).next().or_else(|| {
                self.lineage(node).take(REACH).find_map(|it| self.sibling(it, Way::Next))
            }),
            Way::Previous => match self.sibling(node, Way::Previous) {
                Some(sibling) => Some(self.last_row_under(sibling)),
                None => self.graph.parent(node),
            },
        }
    }

    /// The node's row and those below or above it.
    pub fn rows(&self, node: NodeId, way: Way) -> impl Iterator<Item = NodeId> {
        std::iter::successors(Some(node), move |&node| self.neighbour(node, way))
    }

    pub(in crate::session) fn last_row_under(&self, node: NodeId) -> NodeId {
        let descent = std::iter::successors(Some(node), |&it| self.shown_children(it).next_back());
        descent.take(REACH).last().unwrap_or(node)
    }

    fn shown_children(&self, node: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + use<> {
        let children = self.graph.children(node);
        let shown = if self.is_folded(node) { 0 } else { children.len() };
        children.take(shown)
    }

    /// Selects a node, and unfolds what hides it.
    pub(in crate::session) fn select(&mut self, node: NodeId) {
        self.selected = node;
        if !self.folded.is_empty() {
            let ancestors: Vec<_> = self.lineage(node).skip(1).take(REACH).collect();
            ancestors.iter().for_each(|ancestor| _ = self.folded.remove(ancestor));
        }
    }
}
