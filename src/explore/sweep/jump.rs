//! Proves that a period repeats, and jumps over its repetitions.
//!
//! A period maps a frontier to the next one. It is run with a [`trace`] twice in a row, and then
//! from the frontier that the line through those predicts for period `k`, just before the next
//! mark. If the three traces lie on a line, every period between takes the same steps, with the
//! same dots and the same subsumptions. Its counters are linear because no branch changes. Its
//! asterisks are minima of linear functions, and such a minimum that meets a line at both ends and
//! at one point between is that line.
//!
//! So the predicted frontier is the true one. Whatever a skipped period would have shown lies on
//! a line too, and the first or the last period shows at least as much.

use std::ops::Range;
use std::rc::Rc;

use super::layers::{End, Sweep};
use super::line::{is_line, slice_along};
use super::tree::{Antichain, Id, Skipped, Via};
use super::windows::Slice;
use crate::model::trace::{self, Divergence, Trace};
use crate::model::{Measure, Obstacle};
use crate::semantics::Failure;

/// No measure has more values.
const MOST_PERIODS: u64 = 1 << 32;

/// One run of a period.
struct Period {
    entries: Range<Id>,
    trace: Trace,
    frontier: Vec<Id>,
    /// The nodes that leave the phase.
    left: Vec<Id>,
}

impl Sweep<'_> {
    /// Searches at least two periods of so many layers from a sorted frontier, and says whether
    /// it could jump over more.
    pub fn jump(
        &mut self,
        level: usize,
        frontier: &mut Vec<Id>,
        layers: usize,
        left: &mut Antichain,
    ) -> Result<bool, End> {
        let first = self.again(level, frontier, layers)?;
        let second = self.again(level, &first.frontier, layers)?;
        let mut last = None;
        let mut k = self.horizon(level, &first, &second).unwrap_or(0).min(MOST_PERIODS);
        while last.is_none() && k >= self.shortest_jump.max(2) {
            last = self.trial(level, layers, [&first, &second], k)?;
            k = if last.is_some() { k } else { k / 2 };
        }
        trace::choice(last.as_ref().map_or(0, |_| k as i64));
        let jumped = last.is_some();
        self.jumps += u64::from(jumped);
        for period in [first, second].into_iter().chain(last) {
            trace::include(&period.trace);
            period.left.into_iter().for_each(|id| left.offer(&self.tree, id));
            *frontier = period.frontier;
        }
        Ok(jumped)
    }

    /// Runs a period from copies of a frontier.
    fn again(&mut self, level: usize, frontier: &[Id], layers: usize) -> Result<Period, End> {
        let copy = |&id: &Id| (self.tree[id].slice.clone(), id, Via::Stay);
        self.period(level, frontier.iter().map(copy).collect(), layers)
    }

    fn period(
        &mut self,
        level: usize,
        entries: Vec<(Slice, Id, Via)>,
        layers: usize,
    ) -> Result<Period, End> {
        let ids = self.tree.next_id()..self.tree.next_id() + entries.len();
        let (outcome, trace) = trace::record(|| {
            self.spend(entries.len())?;
            for (mut slice, parent, via) in entries {
                // The trace must see how the invariants and urgency follow from the cells.
                let evaluator = &mut self.slicer.scratch.target.evaluator;
                match self.slicer.system.0.complete(&mut slice.state.discrete, evaluator) {
                    Ok(true) if slice.state.discrete.clocks.dim() == slice.state.zone.dim() => {}
                    Ok(_) => return Err(End::Failed(Failure::Internal, Some(parent))),
                    Err(failure) => return Err(End::Failed(failure, Some(parent))),
                }
                // Depth decides how far a cycle is looked for, which all periods must do alike.
                let id = self.tree.push(slice, Some(parent), via);
                self.tree.0[id].depth = 0;
            }
            let (mut frontier, mut left) = (ids.clone().collect(), Antichain::default());
            for _ in 0..layers {
                frontier = self.layer(level, frontier, &mut left)?;
                self.sort(level, &mut frontier);
            }
            let left = left.into_list();
            trace::choice(frontier.len() as i64);
            frontier.iter().chain(&left).for_each(|id| trace::choice((id - ids.start) as i64));
            Ok((frontier, left))
        });
        outcome.map(|(frontier, left)| Period { entries: ids, trace, frontier, left })
    }

    /// The last period before a mark, if these two start a line that may be jumped along.
    fn horizon(&mut self, level: usize, first: &Period, second: &Period) -> Option<u64> {
        let measure = self.layering.levels[level].measure;
        let horizon = first.trace.horizon(&second.trace);
        if horizon == Err(Divergence::Value) {
            self.obstacle = Some(Obstacle::NotLinear(measure));
        }
        let (horizon, entries) = (horizon.ok()?, first.entries.clone().collect::<Vec<_>>());
        // What leaves a skipped period must be subsumed by what leaves the first or the last.
        for (&a, &b) in first.left.iter().zip(&second.left) {
            let (a, b) = (&self.tree[a].slice, &self.tree[b].slice);
            if let Some(other) = difference(a, b) {
                self.obstacle = Some(Obstacle::Spreads(measure, other));
                return None;
            }
            let pairs = || a.stars().zip(b.stars());
            if pairs().any(|(a, b)| a < b) && pairs().any(|(a, b)| a > b) {
                return None;
            }
            // An enclosing period must not turn these slopes round on its way.
            for (a, b) in pairs().filter_map(|(a, b)| a.limit().zip(b.limit())) {
                trace::within(b, a, a);
            }
        }
        is_line(self.product(), &self.tree, [&entries, &first.frontier, &second.frontier], 2)
            .then_some(horizon)
    }

    /// Period `k`, if it agrees with the line through the first two. Otherwise all its nodes are dropped.
    fn trial(
        &mut self,
        level: usize,
        layers: usize,
        [first, second]: [&Period; 2],
        k: u64,
    ) -> Result<Option<Period>, End> {
        let (product, tree) = (self.product(), &self.tree);
        let skipped = Rc::new(Skipped::new(tree, second.entries.clone(), &second.frontier, k - 2));
        let entry = |(place, (a, b)): (usize, (Id, Id))| {
            let slice = slice_along(product, &tree[a].slice, &tree[b].slice, k)?;
            Some((slice, skipped.source(place), Via::Jump(Rc::clone(&skipped), place)))
        };
        let entries = first.entries.clone().zip(second.entries.clone()).enumerate().map(entry);
        let Some(entries) = entries.collect() else { return Ok(None) };

        let (nodes, readings, jumps) = (tree.next_id(), self.readings.clone(), self.jumps);
        self.trials += 1;
        let last = self.period(level, entries, layers);
        self.trials -= 1;
        let starts = [first, second].map(|period| period.entries.clone().collect::<Vec<_>>());
        match last {
            Ok(last)
                if first.trace.leads_to(&second.trace, &last.trace, k)
                    && is_line(
                        product,
                        &self.tree,
                        [&starts[0], &starts[1], &last.frontier],
                        k + 1,
                    ) =>
            {
                return Ok(Some(last));
            }
            Err(end @ (End::Spent | End::Failed(Failure::Stopped(_), _))) => return Err(end),
            Ok(_) | Err(_) => {}
        }
        self.tree.0.truncate(nodes);
        (self.readings, self.jumps) = (readings, jumps);
        Ok(None)
    }
}

/// A cell or a slow clock in which two slices differ.
fn difference(a: &Slice, b: &Slice) -> Option<Measure> {
    let mut cells = a.state.discrete.cells.iter().zip(&b.state.discrete.cells);
    let mut windows = a.windows.iter().chain(&b.windows).map(|window| window.clock);
    let clock = || windows.find(|&clock| a.window(clock) != b.window(clock)).map(Measure::Clock);
    cells.position(|(a, b)| a != b).map(Measure::Cell).or_else(clock)
}
