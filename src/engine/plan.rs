//! The one place that decides which engine a task needs, and which shortcuts apply to it.
//!
//! A shortcut that applies still chooses its moment, and keeps to a budget of work. It tells the
//! plan what it did and cost.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rustc_hash::FxHashSet;

use super::{Objective, Paths, Quantity, Task};
use crate::limits::{Control, Setting, Shortcut, Tuning};
use crate::model::{
    Conjunct, ConjunctKind, End, Fall, Forgetting, Formula, Group, Network, Observation, Obstacle,
    Site,
};
use crate::semantics::{Failure, Learnt, Product, Refinement, Rules, Setup};

/// Why a task needs polyhedra, and not zones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// The model has parameters, or a clock that starts anywhere.
    Parameters,
    Stopwatches,
    /// A cost is measured, or read by the question.
    Cost,
    /// Another clock is copied into one of a diagonal constraint.
    CopiedDifference,
    /// Another clock is copied into the one that is measured, so δ cannot stand in for it.
    CopiedClock,
    /// The tuning asks for them.
    Forced,
}

/// Why a shortcut does not apply.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    TurnedOff,
    /// It does not serve this kind of question.
    OtherQuestion,
    /// It works on zones, and the task needs polyhedra.
    Polyhedra,
    /// It serves polyhedra, and zones are exact for the task.
    Zones,
    /// No two processes are proved to be interchangeable.
    NoSymmetry,
    /// The question tells the interchangeable processes apart.
    AsymmetricQuestion,
    /// The value of every variable may matter in every state.
    NothingToForget,
    OneThread,
    /// The model copies clocks, or it or the question compares two of them.
    CopiesOrDiagonals,
    /// The search reads several clocks, and is given up in a long cycle.
    SharedSuprema,
    /// There is only one clock to read.
    OneClock,
    /// A shared search has been given up.
    GivenUp,
    /// Every clock limit is a constant.
    FixedLimits,
    /// No guard or invariant bounds a clock.
    Untimed,
    /// Other clocks than the measured cost have rates, or are read by the question.
    OtherRates,
    /// The measured cost may fall.
    Refunds,
    /// It serves searches with parameters, or else those without.
    Parameters,
}

/// What a shortcut did and cost.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tally {
    /// How often it acted: states renamed, variables reset, nodes shared among threads, nodes given
    /// a later bound, steps walked, relaxations searched, jumps, searches started again, nodes ruled
    /// out, zones stored, or polyhedra merged or widened.
    pub acts: u64,
    /// The objectives that it settled.
    pub answers: u64,
    /// The nodes that it stored beside those of the plain search.
    pub nodes: u64,
    /// The time of its own turns. What it adds to each successor is not measured.
    pub time: Duration,
    /// What kept a sweep from jumping.
    pub obstacle: Option<Obstacle>,
}

/// The decisions for a search, and how it went.
#[derive(Clone, Debug)]
pub struct Account {
    /// `None` if it ran on zones.
    pub need: Option<Need>,
    /// For each of [`Shortcut::ALL`].
    pub shortcuts: [Result<Tally, Reason>; Shortcut::ALL.len()],
    /// The nodes that its last attempt stored.
    pub nodes: u64,
    pub time: Duration,
}

/// A task, with the engine and the shortcuts that serve it.
pub struct Plan<'a> {
    pub network: &'a Network,
    pub task: &'a Task<'a>,
    pub control: &'a Control,
    group: Option<Group>,
    forgetting: Option<Arc<Forgetting>>,
    started: Instant,
    account: Mutex<Account>,
}

impl<'a> Plan<'a> {
    /// A plan for zones without any shortcut.
    pub fn plain(network: &'a Network, task: &'a Task<'a>, control: &'a Control) -> Self {
        let shortcuts = [Err(Reason::TurnedOff); Shortcut::ALL.len()];
        let account = Account { need: None, shortcuts, nodes: 0, time: Duration::ZERO };
        Self {
            network,
            task,
            control,
            group: None,
            forgetting: None,
            started: Instant::now(),
            account: account.into(),
        }
    }

    /// Decides how to search for a task.
    pub fn new(network: &'a Network, task: &'a Task<'a>, control: &'a Control) -> Self {
        let (mut plan, need) =
            (Self::plain(network, task, control), Self::need(network, task, control.tuning()));
        let shortcuts = Shortcut::ALL.map(|it| plan.judge(it, need).map(|()| Tally::default()));
        plan.account = Account { need, shortcuts, ..plan.account() }.into();
        if plan.applies(Shortcut::Symmetry) {
            let symmetry = network.symmetry();
            plan.group = symmetry.keeping(network, &observations(network, task));
            plan.lock().shortcuts[Shortcut::Symmetry as usize] =
                match (&symmetry.group, &plan.group) {
                    (None, _) => Err(Reason::NoSymmetry),
                    (_, None) => Err(Reason::AsymmetricQuestion),
                    _ => Ok(Tally { time: plan.started.elapsed(), ..Tally::default() }),
                };
        }
        if plan.applies(Shortcut::Forgetting) {
            let started = Instant::now();
            plan.forgetting = network.forgetting(&observations(network, task)).map(Arc::new);
            let tally = Tally { time: started.elapsed(), ..Tally::default() };
            plan.lock().shortcuts[Shortcut::Forgetting as usize] =
                plan.forgetting.as_ref().map(|_| tally).ok_or(Reason::NothingToForget);
        }
        plan
    }

    /// Why a task needs polyhedra, if it does.
    pub fn need(network: &Network, task: &Task, tuning: Tuning) -> Option<Need> {
        let Setup { differences: asked, bounded, sums, .. } = task.setup();
        let mut clocks = task.objectives.iter().filter_map(Objective::clock);
        let is_cost = |clock| network.motion(clock).is_cost;
        if network.is_parametric() {
            Some(Need::Parameters)
        } else if network.has_stopwatches() || !sums.is_empty() {
            Some(Need::Stopwatches)
        } else if task.measure.is_some() || clocks.clone().chain(bounded).any(is_cost) {
            Some(Need::Cost)
        } else if network.copies_into(network.differences().chain(&asked)) {
            Some(Need::CopiedDifference)
        } else if clocks.any(|clock| network.copies().any(|(target, _)| target == clock)) {
            Some(Need::CopiedClock)
        } else {
            tuning.polyhedra.then_some(Need::Forced)
        }
    }

    /// The table of shortcuts: each row gives the reasons against one, in order. The symmetry
    /// group and the variables to forget, which are costly to find, are looked at afterwards.
    fn judge(&self, shortcut: Shortcut, need: Option<Need>) -> Result<(), Reason> {
        use Reason::*;
        let Self { network, task, control, .. } = *self;
        let (objectives, setting) = (&task.objectives[..], control.tuning().get(shortcut));
        let optimises = !objectives.is_empty()
            && task.paths.is_none()
            && task.horizon.is_none()
            && !task.fewest_steps;
        demand(setting != Setting::Off, TurnedOff)?;
        match shortcut {
            Shortcut::LearntLimits => demand(has_varying_limits(network, task), FixedLimits),
            Shortcut::Merging => demand(need == Some(Need::Parameters), Parameters),
            Shortcut::Simulation => {
                demand(need == Some(Need::Parameters), Parameters)?;
                demand(optimises && !task.setup().tests_deadlock, OtherQuestion)
            }
            Shortcut::SafeZones | Shortcut::PricedZones if need == Some(Need::Parameters) => {
                Err(Parameters)
            }
            Shortcut::SafeZones => {
                demand(need.is_some() && self.judge(Shortcut::PricedZones, need).is_err(), Zones)?;
                demand(optimises, OtherQuestion)
            }
            Shortcut::PricedZones => {
                let is_cheapest = |it: &Objective| it.is_earliest() && it.clock().is_none();
                let cost = task.measure.filter(|_| optimises && objectives.iter().all(is_cheapest));
                // A delay leaves several pieces, and one alone does not show which steps lie ahead.
                let cost = cost.filter(|_| !task.setup().tests_deadlock).ok_or(OtherQuestion)?;
                let reads_cost = task.formulas().into_iter().any(|it| network.bounds_cost(it));
                demand(need == Some(Need::Cost) && !reads_cost, OtherRates)?;
                demand(network.motion(cost).fall == Fall::Never, Refunds)
            }
            // `stats` and a survey count the states as they are.
            Shortcut::Forgetting => demand(
                task.paths.map_or(!objectives.is_empty(), |it| !matches!(it, Paths::Instant)),
                OtherQuestion,
            ),
            _ if need.is_some() => Err(Polyhedra),
            // A survey reports on each process by name.
            Shortcut::Symmetry => demand(
                !matches!(task.paths, Some(Paths::Instant)) && task.horizon.is_none(),
                OtherQuestion,
            ),
            Shortcut::Threads => demand(control.threads() > 1, OneThread),
            Shortcut::Heuristic => {
                demand(optimises && objectives.iter().all(Objective::is_earliest), OtherQuestion)
            }
            Shortcut::Walks => demand(optimises, OtherQuestion),
            // The runs that a relaxation adds can end a deadlock.
            Shortcut::Relaxation => {
                demand(optimises && !task.setup().tests_deadlock, OtherQuestion)?;
                let is_bound = |it: &Conjunct| !matches!(it.kind, ConjunctKind::Test(_));
                demand(network.conjuncts().any(is_bound), Untimed)
            }
            Shortcut::Sweep => {
                demand(optimises || matches!(task.paths, Some(Paths::Endless)), OtherQuestion)?;
                let compares =
                    network.differences().next().is_some() || !task.setup().differences.is_empty();
                demand(network.copies().next().is_none() && !compares, CopiesOrDiagonals)?;
                demand(self.judge(Shortcut::SharedSuprema, need).is_err(), SharedSuprema)
            }
            Shortcut::SharedSuprema => {
                demand(optimises, OtherQuestion)?;
                objectives.iter().try_for_each(|it| Self::watch(network, it, control.tuning()))?;
                // One δ serves all conditions on one clock, and can be pumped.
                let are_several = objectives.iter().any(|it| it.clock() != objectives[0].clock());
                demand(are_several || setting == Setting::Forced, OneClock)
            }
            Shortcut::CyclePruning => demand(task.paths.is_some(), OtherQuestion),
        }
    }

    /// Why shared suprema cannot serve an objective, if so. They serve the `sup` of a clock that is
    /// reset.
    pub fn watch(network: &Network, objective: &Objective, tuning: Tuning) -> Result<(), Reason> {
        let is_served = objective.end == End::Sup
            && objective.clock().is_some_and(|clock| network.assigns(clock))
            && !objective.among.formula().is_some_and(Formula::mentions_deadlock);
        demand(tuning.get(Shortcut::SharedSuprema) != Setting::Off, Reason::TurnedOff)?;
        demand(is_served, Reason::OtherQuestion)?;
        demand(!objective.is_retry, Reason::GivenUp)
    }

    fn lock(&self) -> MutexGuard<'_, Account> {
        self.account.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why a shortcut does not apply, if it does not.
    pub fn reason(&self, shortcut: Shortcut) -> Option<Reason> {
        self.lock().shortcuts[shortcut as usize].err()
    }

    /// Whether a shortcut applies.
    pub fn applies(&self, shortcut: Shortcut) -> bool {
        self.reason(shortcut).is_none()
    }

    /// When a shortcut is to be taken. It is off unless it applies.
    pub fn setting(&self, shortcut: Shortcut) -> Setting {
        if self.applies(shortcut) { self.control.tuning().get(shortcut) } else { Setting::Off }
    }

    /// The permutations that keep both the network and the task, if symmetry applies.
    pub fn group(&self) -> Option<&Group> {
        self.group.as_ref()
    }

    /// Narrows those to the ones that keep a set of sites, for a network that has dropped them. Its
    /// symmetry was proved with all of them.
    pub fn keeping_sites(mut self, sites: &FxHashSet<Site>) -> Self {
        self.group = self.group.and_then(|group| {
            group.keeping(|group, permutation| {
                let image =
                    |it: &Site| Site { process: group.process(permutation, it.process), ..*it };
                sites.iter().all(|it| sites.contains(&image(it)))
            })
        });
        self
    }

    /// The cells that the task lets a search forget, if there are any.
    pub fn forgetting(&self) -> Option<Arc<Forgetting>> {
        self.forgetting.clone()
    }

    /// Adds to the tally of a shortcut that applies.
    pub fn tally(&self, shortcut: Shortcut, add: impl FnOnce(&mut Tally)) {
        self.lock().shortcuts[shortcut as usize].as_mut().map(add).ok();
    }

    /// Adds what the shortcuts did in the search of a relaxation. Its time is all the relaxation's.
    pub fn absorb(&self, other: &Account) {
        for (shortcut, more) in Shortcut::ALL.into_iter().zip(other.shortcuts) {
            let Tally { acts, nodes, .. } = more.unwrap_or_default();
            self.tally(shortcut, |it| (it.acts, it.nodes) = (it.acts + acts, it.nodes + nodes));
        }
    }

    /// Counts nodes that the answer rests on.
    pub fn count(&self, nodes: usize) {
        self.lock().nodes += nodes as u64;
    }

    /// The decisions and the tallies so far.
    pub fn account(&self) -> Account {
        let reset = self.forgetting.as_ref().map_or(0, |it| it.cells_reset());
        self.tally(Shortcut::Forgetting, |it| it.acts = reset);
        Account { time: self.started.elapsed(), ..self.lock().clone() }
    }

    /// Like [`refining`], with the plan's symmetry, its forgetting and its way to learn limits.
    pub fn attempts<T>(
        &self,
        mut setup: Setup,
        mut attempt: impl FnMut(Product) -> Result<T, Failure>,
    ) -> Result<T, Failure> {
        (setup.symmetry, setup.forgetting) = (self.group.clone(), self.forgetting.clone());
        match self.control.tuning().get(Shortcut::LearntLimits) {
            Setting::Off => setup.learnt = Some(Learnt::assuming(i32::MAX)),
            Setting::Forced => setup.learnt = Some(Learnt::of_small_limits_too()),
            Setting::Auto => {}
        }
        refining(self.network, setup, |product| {
            let (started, zones) = (Instant::now(), self.control.zones());
            self.lock().nodes = 0;
            attempt(product).inspect_err(|failure| {
                if matches!(failure, Failure::Coarse(it) if !matches!(**it, Refinement::TwoSided(_))) {
                    self.tally(Shortcut::LearntLimits, |it| {
                        it.acts += 1;
                        it.nodes += self.control.zones() - zones;
                        it.time += started.elapsed();
                    });
                }
            })
        })
    }
}

/// Makes attempts under ever finer rules, until one does not fail as [`Failure::Coarse`]. The
/// first assumes that limits which vary stay at 0, and that one-sided LU bounds will do.
pub fn refining<T>(
    network: &Network,
    mut setup: Setup,
    mut attempt: impl FnMut(Product) -> Result<T, Failure>,
) -> Result<T, Failure> {
    setup.learnt.get_or_insert_default();
    loop {
        let mut rules = Rules::new(network, setup.clone());
        rules.narrow_symmetry();
        match attempt(Product { network, rules: &rules }) {
            Err(Failure::Coarse(refinement)) => setup.refine(*refinement),
            outcome => return outcome,
        }
    }
}

fn demand(holds: bool, reason: Reason) -> Result<(), Reason> {
    if holds { Ok(()) } else { Err(reason) }
}

/// A diagonal constraint counts, since the values that its clocks are set to are learnt too.
fn has_varying_limits(network: &Network, task: &Task) -> bool {
    let Setup { varying, differences, .. } = task.setup();
    varying.len() + differences.len() > 0
        || network.conjuncts().any(|conjunct| match &conjunct.kind {
            ConjunctKind::Clock { bound, .. } => bound.limit.as_constant().is_none(),
            ConjunctKind::Difference { .. } => true,
            ConjunctKind::Test(_) => false,
        })
}

/// All that a task reads in a state, and that symmetry and forgetting must therefore keep.
fn observations(network: &Network, task: &Task) -> Vec<Observation> {
    /// A path's state holds the number of a box of the formula's clock values, so a permutation
    /// must not even change the order of the clock bounds.
    fn of_path(inside: &Formula) -> Vec<Observation> {
        match inside {
            Formula::All(parts) | Formula::Any(parts) if inside.mentions_clocks() => {
                parts.iter().flat_map(of_path).collect()
            }
            _ => vec![Observation::Formula(inside.clone())],
        }
    }
    let values = task.goal.into_iter().chain(task.from).cloned().map(Observation::Value);
    let formulas = task.formulas().into_iter().cloned().map(Observation::Formula);
    let quantities = task.objectives.iter().filter_map(|it| match it.quantity {
        Quantity::Integer(expr) => Some(Observation::Value(expr.clone())),
        Quantity::Clock(clock) if !network.is_global_time(clock) => Some(Observation::Clock(clock)),
        _ => task.measure.map(Observation::Clock),
    });
    let path = match task.paths {
        Some(Paths::Maximal { inside, .. }) => of_path(inside),
        _ => Vec::new(),
    };
    values.chain(formulas).chain(quantities).chain(path).collect()
}

impl Account {
    /// Adds the work of another search with the same decisions.
    pub fn add(&mut self, other: &Self) {
        (self.nodes, self.time) = (self.nodes + other.nodes, self.time + other.time);
        for (own, more) in self.shortcuts.iter_mut().flatten().zip(other.shortcuts.iter().flatten())
        {
            (own.acts, own.answers) = (own.acts + more.acts, own.answers + more.answers);
            (own.nodes, own.time) = (own.nodes + more.nodes, own.time + more.time);
            own.obstacle = own.obstacle.or(more.obstacle);
        }
    }

    /// Whether another search had the same engine and shortcuts.
    pub fn is_like(&self, other: &Self) -> bool {
        let reasons = |account: &Self| account.shortcuts.map(Result::err);
        self.need == other.need && reasons(self) == reasons(other)
    }
}
