//! Where a cycle is heading, and a node that stands for all the laps up to there.

use std::borrow::Borrow;

use super::ZoneGraph;
use crate::explore::{Heading, Link, NodeId, Status, heading};
use crate::model::Network;
use crate::paper::Method;
use crate::semantics::{Step, ZoneSystem};
use crate::solve::Error;

/// The longest cycle whose heading is looked for, which must be quick.
const LONGEST_CYCLE: usize = 200;

impl<N: Borrow<Network>> ZoneGraph<N> {
    /// Where the cycle between a node's last two visits leads, if it moves a clock or a counter
    /// along a line. Only `exact` tells.
    pub fn heading(&self, node: NodeId) -> Result<Option<Heading>, Error> {
        let rules = &self.rules;
        let is_plain = !(self.is_only_safe() || rules.has_copies() || rules.has_diagonals());
        let cycle =
            if is_plain && self.method == Method::Exact { self.cycle(node)? } else { Vec::new() };
        if cycle.is_empty() || cycle.len() > LONGEST_CYCLE || cycle.iter().any(|step| step.starts) {
            return Ok(None);
        }
        let heading = heading(ZoneSystem(self.product()), self.state(node)?, &cycle);
        Ok(heading.filter(|it| !it.state.discrete.arrived))
    }

    /// The steps since the visit before, or more than [`LONGEST_CYCLE`] of them.
    fn cycle(&self, node: NodeId) -> Result<Vec<Step>, Error> {
        let &[before, _] = &self.laps(node, 2)?.visits[..] else { return Ok(Vec::new()) };
        let between = self.graph.passed.lineage(node).take_while(|&it| it != before);
        let steps = between.take(LONGEST_CYCLE + 1).filter_map(|it| self.step(it).cloned());
        Ok(steps.collect::<Vec<_>>().into_iter().rev().collect())
    }

    /// Expands a node, and adds the end of its [`Self::heading`] as one more child, which it
    /// returns. A node that has no heading, or has been expanded without it, stays as it is.
    pub fn leap(&mut self, node: NodeId) -> Result<Option<NodeId>, Error> {
        if !matches!(self.status(node), Status::Open | Status::Covered) {
            return Ok(self.children(node).next_back().filter(|&it| self.leapt(it).is_some()));
        }
        let (Some(heading), mark) = (self.heading(node)?, self.mark()) else { return Ok(None) };
        self.expand(node)?;
        let child =
            self.graph.add_laps(node, &heading.state, (heading.laps, self.cycle(node)?.len()));
        Ok(Some(child.inspect_err(|_| self.rewind(mark))?))
    }

    /// The laps that lead to a node from its parent, if [`Self::leap`] has made it.
    pub fn leapt(&self, node: NodeId) -> Option<u64> {
        match self.graph.links[self.graph.node(node).arrival?] {
            Link::Laps { laps, .. } => Some(laps),
            _ => None,
        }
    }
}
