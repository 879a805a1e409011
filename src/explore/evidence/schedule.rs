//! Solves difference constraints over the time stamps of a run.

use petgraph::algo::astar;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::dbm::Star;
use crate::limits::{Control, Stop};
use crate::semantics::{Atom, Time};

const NO_PATH: i128 = i128::MAX;

/// `stamp plus − stamp minus` is within `limit`.
#[derive(Clone, Copy, Debug)]
pub struct Gap {
    pub plus: usize,
    pub minus: usize,
    pub limit: Star,
    /// The clock bound that asks for it, if one does.
    pub atom: Option<Atom>,
    /// The number of renamings before it.
    pub renamings: usize,
}

impl Gap {
    /// The limit in units of `1 / scale`. A strict one gives up one unit.
    fn weight(&self, scale: i128) -> i128 {
        let scaled = |limit: i64| i128::from(limit) * scale - i128::from(self.limit.is_strict());
        self.limit.limit().map_or(NO_PATH, scaled)
    }
}

/// Constraints over the stamps `0..stamps`. Stamp 0 is time 0, and no stamp is before it.
#[derive(Default)]
pub struct Schedule {
    pub stamps: usize,
    pub gaps: Vec<Gap>,
}

impl Schedule {
    /// A cycle of constraints has at most one strict one for each stamp, so with this many units
    /// in 1 their margins cannot add up to a whole.
    fn finest(&self) -> i128 {
        self.stamps as i128 + 2
    }

    /// The earliest stamps that meet every constraint, with the least of a few denominators that will do.
    pub fn solve(&self, control: &Control) -> Result<Option<Vec<Time>>, Stop> {
        for scale in [1, 2, 10].into_iter().filter(|&it| it < self.finest()).chain([self.finest()])
        {
            if let Some(stamps) = self.solve_at(scale, control)? {
                return Ok(Some(stamps.into_iter().map(|stamp| Time::new(stamp, scale)).collect()));
            }
        }
        Ok(None)
    }

    /// Eliminates each stamp after its last use, so that the time is linear in the run's length.
    fn solve_at(&self, scale: i128, control: &Control) -> Result<Option<Vec<i128>>, Stop> {
        let newest = |gap: &Gap| gap.plus.max(gap.minus);
        let mut gaps: Vec<&Gap> = self.gaps.iter().filter(|gap| gap.limit.is_finite()).collect();
        gaps.sort_by_key(|gap| newest(gap));
        let mut last_use: Vec<usize> = (0..self.stamps).collect();
        for gap in &gaps {
            last_use[gap.plus.min(gap.minus)] = newest(gap);
        }

        let (mut open, mut pending) = (LiveStamps::default(), gaps.into_iter().peekable());
        // `(x, y, d)` says that `y − x ≤ d`, where `y` outlives `x`.
        let mut floors: Vec<(usize, usize, i128)> = Vec::new();
        for stamp in 0..self.stamps {
            control.check()?;
            open.add(stamp);
            while let Some(gap) = pending.next_if(|gap| newest(gap) == stamp) {
                if open.tighten(gap.plus, gap.minus, gap.weight(scale)).is_none() {
                    return Ok(None);
                }
            }
            for slot in (1..open.live.len()).rev() {
                if last_use[open.live[slot]] <= stamp {
                    open.eliminate(slot, &mut floors);
                }
            }
        }
        let mut stamps = vec![0; self.stamps];
        for &(stamp, other, distance) in floors.iter().rev() {
            stamps[stamp] = stamps[stamp].max(stamps[other] - distance);
        }
        Ok(Some(stamps))
    }

    /// The constraints whose sum is the tightest limit on `plus − minus`.
    pub fn tightest(
        &self,
        plus: usize,
        minus: usize,
        control: &Control,
    ) -> Result<Option<Vec<&Gap>>, Stop> {
        // A solution shifts every weight to a non-negative one without changing the best path.
        let scale = self.finest();
        let Some(stamps) = self.solve_at(scale, control)? else { return Ok(None) };
        let slack = |gap: &Gap| gap.weight(scale) + stamps[gap.minus] - stamps[gap.plus];
        let gaps = self.gaps.iter().filter(|gap| gap.limit.is_finite());
        let mut graph = DiGraph::<(), Option<&Gap>>::new();
        graph.extend_with_edges(gaps.map(|gap| (gap.minus as u32, gap.plus as u32, Some(gap))));
        let (from, to) = (NodeIndex::new(minus), NodeIndex::new(plus));
        if plus.max(minus) >= graph.node_count() {
            return Ok(None);
        }
        let ends = |node| node == to || control.check().is_err();
        let found = astar(&graph, from, ends, |it| it.weight().map_or(0, slack), |_| 0);
        control.check()?;
        let best = |pair: &[NodeIndex]| {
            let parallel = graph.edges_connecting(pair[0], pair[1]).filter_map(|it| *it.weight());
            parallel.min_by_key(|gap| (slack(gap), gap.atom.is_some()))
        };
        Ok(found.and_then(|(_, path)| path.windows(2).map(best).collect()))
    }
}

/// The shortest paths between the stamps that constraints still refer to.
#[derive(Default)]
struct LiveStamps {
    live: Vec<usize>,
    /// `limits[a][b]` bounds `live[a] − live[b]`.
    limits: Vec<Vec<i128>>,
}

impl LiveStamps {
    fn add(&mut self, stamp: usize) {
        self.limits.iter_mut().for_each(|row| row.push(NO_PATH));
        let mut row = vec![NO_PATH; self.live.len()];
        row.push(0);
        self.limits.push(row);
        self.live.push(stamp);
    }

    /// `None` if the constraints contradict each other.
    fn tighten(&mut self, plus: usize, minus: usize, weight: i128) -> Option<()> {
        let slot = |stamp: usize| self.live.iter().position(|&live| live == stamp);
        let (a, b) = (slot(plus)?, slot(minus)?);
        let sum = |x: i128, y: i128| if x == NO_PATH || y == NO_PATH { NO_PATH } else { x + y };
        if sum(self.limits[b][a], weight) < 0 {
            return None;
        }
        for i in 0..self.live.len() {
            let via = sum(self.limits[i][a], weight);
            if via < self.limits[i][b] {
                for j in 0..self.live.len() {
                    self.limits[i][j] = self.limits[i][j].min(sum(via, self.limits[b][j]));
                }
            }
        }
        Some(())
    }

    fn eliminate(&mut self, slot: usize, floors: &mut Vec<(usize, usize, i128)>) {
        let stamp = self.live.swap_remove(slot);
        self.limits.swap_remove(slot);
        for (row, &other) in self.limits.iter_mut().zip(&self.live) {
            let distance = row.swap_remove(slot);
            if distance != NO_PATH {
                floors.push((stamp, other, distance));
            }
        }
    }
}
