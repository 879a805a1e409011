//! Looks for a better layering when some loop of a sweep has gone on for long.

use super::layering::Layering;
use super::layers::{End, Sweep};
use super::tree::Id;
use super::trend::{Sample, Trend, sampled, trends};
use crate::model::{Obstacle, trace};

/// A trend with fewer steps left is not worth a level.
const FEWEST_STEPS: u64 = 128;

/// How many measures are tried in one place.
const MOST_CHOICES: usize = 3;

/// No layering has more levels.
const MOST_LEVELS: usize = 64;

impl Sweep<'_> {
    /// Whether a loop is due for a review: first after so many turns, and then whenever they double.
    fn is_due(&self, turns: usize, first: usize) -> bool {
        turns >= first && turns.is_power_of_two() && self.layerings.is_some() && !trace::is_on()
    }

    fn trends(&self, lineage: impl Iterator<Item = Id>, least: u64) -> Vec<Trend> {
        let sample =
            |(distance, id): (usize, Id)| Sample::new(distance, &self.tree[id].slice.state);
        trends(self.product(), &sampled(lineage).map(sample).collect::<Vec<_>>(), least)
    }

    /// Adds the layerings that are new, the first one last, and says whether there was one.
    fn propose(&mut self, proposed: impl IntoIterator<Item = Layering>) -> bool {
        let Some(layerings) = &mut self.layerings else { return false };
        let known = layerings.len();
        for layering in proposed.into_iter().filter(|layering| layering.levels.len() <= MOST_LEVELS)
        {
            if !layerings.iter().any(|other| other.is_like(&layering)) {
                layerings.insert(known, layering);
            }
        }
        layerings.len() > known
    }

    fn revise(&mut self, proposed: impl IntoIterator<Item = Layering>) -> Result<(), End> {
        if self.propose(proposed) { Err(End::Revised) } else { Ok(()) }
    }

    /// The layerings with one more level at this place, or failing that with more slow clocks.
    fn refined(&self, place: usize, trends: &[Trend]) -> Vec<Layering> {
        self.layering.refined(place, trends, MOST_CHOICES)
    }

    /// One layer has had so many nodes: something else may be counting inside it.
    pub fn review_nodes(&mut self, nodes: usize, latest: Id) -> Result<(), End> {
        if !self.is_due(nodes, 64) {
            return Ok(());
        }
        let levels = self.layering.levels.iter().filter(|level| level.fences);
        let layer = |id: Id| {
            levels.clone().map(|level| level.position(&self.tree[id].slice)).collect::<Vec<_>>()
        };
        let inside = self.tree.lineage(latest).take_while(|&id| layer(id) == layer(latest));
        self.revise(self.refined(self.layering.levels.len(), &self.trends(inside, FEWEST_STEPS)))
    }

    /// A level has had so many phases: something else may be counting them.
    pub fn review_phases(&mut self, level: usize, phases: usize, latest: Id) -> Result<(), End> {
        if !self.is_due(phases, 4) {
            return Ok(());
        }
        let position = |id: Id| self.layering.levels[level].position(&self.tree[id].slice);
        let restarts =
            |&id: &Id| self.tree[id].parent.is_some_and(|parent| position(id) < position(parent));
        let mut trends = self.trends(self.tree.lineage(latest).filter(restarts), 16);
        trends.retain(|trend| trend.measure != self.layering.levels[level].measure);
        self.revise(self.refined(level, &trends))
    }

    /// A phase has had so many layers and jumps: another measure may suit it better.
    pub fn review_layers(
        &mut self,
        level: usize,
        layers: usize,
        jumps: u64,
        latest: Id,
    ) -> Result<(), End> {
        if !self.is_due(layers, 32) {
            return Ok(());
        }
        let trends = self.trends(self.tree.lineage(latest), FEWEST_STEPS);
        self.revise([self.layering.slowing(&trends)])?;

        let mut others = Vec::new();
        for trend in
            trends.iter().filter(|trend| !self.layering.has(trend.measure)).take(MOST_CHOICES)
        {
            let (mut instead, mut inside) =
                (self.layering.with(level, trend), self.layering.with(level + 1, trend));
            instead.levels[level].fences = instead.levels.remove(level + 1).fences;
            inside.levels[level].fences = false;
            others.extend(if jumps > 2 { [inside, instead] } else { [instead, inside] });
        }
        let Some(Obstacle::Spreads(_, other)) = self.obstacle else {
            self.propose(others);
            return Ok(());
        };
        let outer = self.layering.levels[..level].iter().position(|it| it.measure == other);
        others.splice(..0, outer.map(|outer| self.layering.swapped(outer, level)));
        self.revise(others)
    }
}
