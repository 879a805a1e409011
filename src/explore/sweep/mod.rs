//! The sweep: a search whose time does not depend on how often a cycle runs.
//!
//! A *measure* is a counter or a slow clock that moves one way. The sweep searches *layer* by
//! layer, one value of the measure at a time (`layers`, over the zones of `windows`). Once the
//! frontier repeats with a *period* (`line`), it proves that this goes on until the next *mark*,
//! and jumps there (`jump`). A [`Plan`] names the measures, which `trend` and `review` guess.
//!
//! The plain search runs first, and now and then shows a [`Sweeper`] the way to its newest node.
//! Whichever of the two ends first has the answer.

mod cycles;
mod forced;
mod heading;
mod jump;
mod layers;
mod line;
mod plan;
mod readings;
mod review;
mod tree;
mod trend;
mod windows;

use std::sync::Arc;

pub use self::heading::{Heading, heading};
use self::layers::{End, Sweep};
use self::plan::Plan;
use self::readings::{Progress, Readings};
use self::tree::{Id, Tree};
use self::trend::{Sample, Trend, sampled, trends};
use self::windows::Slicer;
use super::evidence::{Piece, Trail};
use super::liveness::Lasso;
use super::{Extremum, Loaded, Objective, Search};
use crate::dbm::Width;
use crate::limits::{Control, is_forced};
use crate::model::Obstacle;
use crate::semantics::{Evaluator, Failure, Product, Rules, Setup, ZoneSystem};

/// The nodes of the plain search at which its path is first looked at.
const FIRST_LOOK: usize = 128;

/// A trend with fewer steps left is searched plainly.
const FEWEST_STEPS: u64 = 2048;

/// The nodes that a sweep may make at its first try, if the plain search has far to go.
const HEAD_START: u64 = 4096;

/// The nodes that a sweep may make when tests force it on.
const FORCED_FUEL: u64 = 30_000;

/// How many measures are tried first.
const MOST_CHOICES: usize = 3;

/// How many steps a run-time error lists.
const LAST_STEPS: usize = 20;

/// What a sweep has found.
pub struct Swept {
    /// For each objective.
    pub extrema: Vec<Result<Extremum, Failure>>,
    /// A path that ends in a cycle, if that was looked for and there is one.
    pub lasso: Option<Lasso>,
    /// The run-time error that ended it, if one did.
    pub failure: Option<Failure>,
    /// The nodes that it made.
    pub zones: u64,
}

/// Decides when to sweep, with which plan, and for how long.
pub struct Sweeper<'a> {
    product: Product<'a>,
    control: &'a Control,
    seeks_cycle: bool,
    /// The latest is the most promising.
    plans: Vec<Plan>,
    next_look: usize,
    obstacle: Option<Obstacle>,
}

impl<'a> Sweeper<'a> {
    /// For a plain search of this product.
    pub fn new(product: Product<'a>, control: &'a Control) -> Self {
        let next_look = match () {
            () if is_forced("sweep") => 0,
            () if is_forced("plain") => usize::MAX,
            () => FIRST_LOOK,
        };
        Self { product, control, seeks_cycle: false, plans: Vec::new(), next_look, obstacle: None }
    }

    /// Makes it look for a path of steps without end too, on which δ runs.
    pub fn seeking_cycle(self) -> Self {
        Self { seeks_cycle: true, ..self }
    }

    /// How many nodes the plain search should have at the next [`Self::look`].
    pub fn next_look(&self) -> usize {
        self.next_look
    }

    /// Sweeps for a while if the search is in a long cycle. `None` if that search must go on.
    pub fn look<W: Width>(
        &mut self,
        search: &Search<W>,
        objectives: &[Objective],
    ) -> Result<Option<Swept>, Failure> {
        let (nodes, is_first) = (search.stored() as u64, self.next_look == 0);
        self.next_look = 2 * search.stored().max(FIRST_LOOK);
        if is_first && self.is_supported() {
            self.plans = vec![forced::plan(self.product.network)];
            return self.try_plans(objectives, FORCED_FUEL, true);
        }
        let (trends, depth) = self.trends(search)?;
        let Some(longest) = trends.last() else { return Ok(None) };
        if !self.is_supported() {
            self.obstacle = Some(Obstacle::Unsupported(longest.measure));
            return Ok(None);
        }
        for plan in Plan::default().refined(0, &trends, MOST_CHOICES) {
            if !self.plans.iter().any(|known| known.is_like(&plan)) {
                self.plans.insert(0, plan);
            }
        }
        // A sweep's node costs several plain ones, and may be of no use.
        let plain = longest.remaining.saturating_mul(nodes) / depth.max(1);
        let fuel =
            if is_forced("trends") { FORCED_FUEL } else { (plain / 64).min(HEAD_START + nodes) };
        self.try_plans(objectives, fuel, false)
    }

    /// Whether the search is in a cycle that is surely worth a sweep. Many trends are short-lived.
    pub fn is_in_long_cycle<W: Width>(&self, search: &Search<W>) -> Result<bool, Failure> {
        let lasts = |it: &Trend| it.since >= FIRST_LOOK && it.remaining >= 4 * FEWEST_STEPS;
        Ok(self.is_supported() && self.trends(search)?.0.iter().any(lasts))
    }

    /// Tells the control what kept it from jumping, now that the plain search is cut off.
    pub fn give_up(&self) {
        self.obstacle.into_iter().for_each(|obstacle| self.control.set_obstacle(obstacle));
    }

    fn is_supported(&self) -> bool {
        let rules = self.product.rules;
        !rules.has_copies()
            && !rules.has_diagonals()
            && !rules.setup.on_exact_zones
            && !self.product.network.has_stopwatches()
            && rules.setup.hidden.is_empty()
    }

    /// The trends on the way to the newest node, and the length of that way.
    fn trends<W: Width>(&self, search: &Search<W>) -> Result<(Vec<Trend>, u64), Failure> {
        let (mut evaluator, mut loaded) = (Evaluator::new(self.control), Loaded::default());
        let (mut samples, mut depth) = (Vec::new(), 0);
        let lineage = search.newest().into_iter().flat_map(|node| search.passed.lineage(node));
        for (distance, node) in sampled(lineage.inspect(|_| depth += 1)) {
            let state = search.passed.load(node, self.product, &mut evaluator, &mut loaded)?;
            samples.push(Sample::new(distance, state));
        }
        let least = if is_forced("trends") { 8 } else { FEWEST_STEPS };
        Ok((trends(self.product, &samples, least), depth))
    }

    /// Gives `fuel` to each plan, also to those that come up meanwhile, until thrice that is spent.
    fn try_plans(
        &mut self,
        objectives: &[Objective],
        fuel: u64,
        forced: bool,
    ) -> Result<Option<Swept>, Failure> {
        let Product { network, rules } = self.product;
        // The plain search confirms a deadlock on its path, which a jump does not list.
        let two_sided = (rules.setup.tests_deadlock && !rules.setup.two_sided)
            .then(|| Rules::new(network, Setup { two_sided: true, ..rules.setup.clone() }));
        let system = ZoneSystem(Product { network, rules: two_sided.as_ref().unwrap_or(rules) });
        let (mut tried, mut left) = (Vec::new(), 3 * fuel);
        while let Some(index) =
            (0..self.plans.len()).rfind(|it| left >= fuel && !tried.contains(it))
        {
            tried.push(index);
            let plan = self.plans[index].clone();
            let mut sweep = Sweep {
                slicer: Slicer::new(system, plan.widths.clone(), self.control),
                plan,
                tree: Tree::default(),
                readings: Readings::new(objectives),
                seeks_cycle: self.seeks_cycle,
                cycle: None,
                layers: Vec::new(),
                trials: 0,
                shortest_jump: if forced { 2 } else { 8 },
                jumps: 0,
                fuel,
                meter: self.control.meter(),
                plans: (!forced).then_some(&mut self.plans),
                obstacle: None,
            };
            match sweep.run() {
                Err(End::Failed(Failure::Stopped(_), _)) => left = 0,
                Err(End::Failed(coarse @ Failure::Coarse(_), _)) => return Err(coarse),
                Err(End::Revised) => left -= fuel - sweep.fuel,
                Err(End::Spent) => left -= fuel,
                outcome => return Ok(sweep.conclude(outcome.err())),
            }
            let stalled = sweep.plan.levels.last().map(|level| Obstacle::NoPeriod(level.measure));
            self.obstacle =
                sweep.obstacle.or(self.obstacle.filter(|_| tried.len() > 1)).or(stalled);
        }
        Ok(None)
    }
}

impl Sweep<'_> {
    /// The answer of a sweep that has ended by itself. `None` if a path is too large to write.
    fn conclude(&self, end: Option<End>) -> Option<Swept> {
        let trail =
            |id, cycle| Some(Trail::swept(Arc::new(self.tree.route(self.product(), id, cycle)?)));
        let failure =
            if let Some(End::Failed(error, at)) = end { Some(self.blame(error, at)) } else { None };
        let lasso = |(id, ancestor)| {
            let length = Piece::length(&self.tree.pieces(ancestor, id)?) as usize;
            Some(Lasso { trail: trail(id, ancestor)?, length })
        };
        let lasso = self.cycle.map_or(Some(None), |cycle| lasso(cycle).map(Some))?;
        let extremum = |progress: &Progress| match (&progress.failure, &failure) {
            (Some((own, id)), _) => Some(Err(self.blame(own.clone(), Some(*id)))),
            (None, Some(failure)) if !progress.is_settled => Some(Err(failure.clone())),
            _ => {
                let trail =
                    progress.best.map_or(Some(Trail::default()), |(_, id)| trail(id, id))?;
                Some(Ok(Extremum {
                    best: progress.best.map(|best| best.0),
                    trail,
                    ..Extremum::default()
                }))
            }
        };
        let extrema = self.readings.0.iter().map(extremum).collect::<Option<_>>()?;
        Some(Swept { extrema, lasso, failure, zones: self.tree.next_id() as u64 })
    }

    /// Gives a run-time error at a node the last steps that led there.
    fn blame(&self, failure: Failure, at: Option<Id>) -> Failure {
        let Some(route) = at.and_then(|id| self.tree.route(self.product(), id, id)) else {
            return failure;
        };
        let steps = Piece::last_steps(&route.pieces, LAST_STEPS);
        let unlisted = Piece::length(&route.pieces) - steps.len() as u64;
        failure.after(|| steps).after_unlisted(unlisted)
    }
}
