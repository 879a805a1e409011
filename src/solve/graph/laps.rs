//! Repeated visits to the same locations along a path, and whether they have settled.

use std::borrow::Borrow;

use super::ZoneGraph;
use crate::explore::{NodeId, Pump, grown};
use crate::model::Network;
use crate::solve::Error;

/// How far up a path visits are looked for, which must be quick.
const MOST_ANCESTORS: usize = 20_000;

/// What the last two visits say about further laps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LapVerdict {
    /// There is only one visit.
    FirstVisit,
    /// The locations repeat, but some variable differs.
    VariablesDiffer,
    /// The dots have not reached a fixed point.
    DotsMoving,
    /// The dots are fixed, and δ's upper bound stands still.
    StandsStill,
    /// The dots are fixed, and δ's upper bound grows on every lap, or is already ∞.
    GrowsForEver,
    /// The dots are fixed and δ's upper bound grew, but a row entry that stands still caps it.
    /// This is that entry's index in [`ZoneGraph::matrix`].
    Capped { by: Option<usize> },
}

/// The visits to a node's locations on its path.
#[derive(Clone, Debug)]
pub struct Laps {
    /// The latest visits, oldest first. The last is the node itself.
    pub visits: Vec<NodeId>,
    pub verdict: LapVerdict,
}

impl<N: Borrow<Network>> ZoneGraph<N> {
    /// At most `most` visits to the node's locations, the node included.
    pub fn laps(&self, node: NodeId, most: usize) -> Result<Laps, Error> {
        let (passed, processes) = (&self.graph.passed, self.network().processes.len());
        // What lies before a leap is many laps away.
        let above = |&it: &NodeId| self.parent(it).filter(|_| self.leapt(it).is_none());
        let ancestors = std::iter::successors(Some(node), above).take(MOST_ANCESTORS);
        let same = ancestors.filter(|&it| passed.share_cells(it, node, processes));
        let mut visits: Vec<NodeId> = same.take(most.max(2)).collect();
        let verdict =
            visits.get(1).map_or(Ok(LapVerdict::FirstVisit), |&it| self.verdict(it, node))?;
        visits.reverse();
        Ok(Laps { visits, verdict })
    }

    fn verdict(&self, before: NodeId, node: NodeId) -> Result<LapVerdict, Error> {
        let passed = &self.graph.passed;
        let (old, new) = (passed.view(before), passed.view(node));
        if self.state_key(before) != self.state_key(node) {
            return Ok(LapVerdict::VariablesDiffer);
        } else if old.dots != new.dots {
            return Ok(LapVerdict::DotsMoving);
        } else if !new.row[0].is_finite() {
            return Ok(LapVerdict::GrowsForEver);
        } else if new.row[0].limit() <= old.row[0].limit() && old.row[0].is_finite() {
            return Ok(LapVerdict::StandsStill);
        }
        let system = self.graph.strategy.system(self.product());
        let pump = Pump { system: &*system, passed, control: &self.control };
        if let Some((growing, parent)) = grown(old.row, &passed.zone(node)).zip(self.parent(node))
            && pump.survivors(before, (parent, passed.ordinal(node)), growing)?[0]
        {
            return Ok(LapVerdict::GrowsForEver);
        }
        let (old, new, active) = (self.full_zone(before), self.full_zone(node), self.active(node));
        let still =
            |&j: &usize| active[j] && new.row()[j].is_finite() && new.row()[j] <= old.row()[j];
        Ok(LapVerdict::Capped { by: (1..new.dim()).find(still) })
    }
}
