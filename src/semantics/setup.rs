//! What a question asks of the transition system, and how fine its abstraction must be.

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::diagonal::Comparison;
use super::lu_bounds;
use crate::dbm::{LuBounds, Parts};
use crate::model::{ClockBound, ClockId, Difference, Edge, Expr, Forgetting, Formula, Group};
use crate::syntax::Span;

/// A varying limit that the analysis of the model keeps below this is not worth learning.
const SMALL_LIMIT: i32 = 64;

/// Stands for the query's conjuncts, whose varying limits are learnt together.
pub(super) const QUERY: Span = Span { start: u32::MAX, end: u32::MAX };

/// After this many refinements of one kind, the next applies to the whole model.
const MOST_ROUNDS: u32 = 32;

/// What a search asks of the transition system.
#[derive(Clone, Debug, Default)]
pub struct Setup {
    /// The asterisks that zones carry.
    pub parts: Parts,
    /// Once δ runs, a state that satisfies it has no delay and no successors.
    pub goal: Option<Expr>,
    pub start: Start,
    /// The clock constants of the query. They count in every location.
    pub asked: Vec<(ClockId, LuBounds)>,
    /// The clock bounds of the query whose limits vary. They count in every location too.
    pub varying: Vec<ClockBound>,
    /// Whether those limits are taken at their largest, as the search will not evaluate them.
    pub unlearnt_query: bool,
    /// The clocks whose upper bounds the query reads off the zones.
    pub watches: Vec<Watch>,
    /// The diagonal constraints of the query. They matter in every state.
    pub differences: Vec<Difference>,
    /// Whether formulas are only judged along paths, without extrapolation. Their diagonal
    /// constraints can then be read off the zones, so that steps keep their pieces.
    pub on_exact_zones: bool,
    /// The clocks that the query bounds.
    pub bounded: Vec<ClockId>,
    /// Its bounds on sums.
    pub sums: Vec<ClockBound>,
    /// Each parameter, with two numbers that it stays between.
    pub parameters: Vec<(ClockId, [i64; 2])>,
    /// Whether sets gain the points that theirs simulate, along clocks that are bounded from one side.
    pub one_sided: bool,
    /// Whether steps are for polyhedra. Zones leave out the costs, and the bounds on sums.
    pub on_polyhedra: bool,
    /// Whether a diagonal constraint is a bound on a sum too.
    pub plain_differences: bool,
    /// Whether a clock has been seen to fall of which the analysis could not tell.
    pub has_fallen: bool,
    /// L = U, so that every point of an extrapolated zone behaves as a reachable one does.
    pub two_sided: bool,
    /// Whether zones are cut into stuck and live parts, which needs wider entries.
    pub tests_deadlock: bool,
    pub granularity: Granularity,
    /// The largest value of each further cell of the state. These start at 0, and belong to a
    /// transition system that wraps the network's.
    pub hidden: Vec<i32>,
    /// The permutations under which [`super::Symmetric`] takes states to be the same.
    pub symmetry: Option<Group>,
    /// The variables that are reset in the target of a step, since their values cannot matter.
    pub forgetting: Option<Arc<Forgetting>>,
    /// What earlier attempts have found out, for a caller that tries again after
    /// [`super::Failure::Coarse`]. With `None`, varying limits are taken at their largest.
    pub learnt: Option<Learnt>,
}

/// A clock whose upper bound is read where a formula holds. On the way there from its last
/// assignment, its L is a *horizon* far above the model's constants.
#[derive(Clone, Debug)]
pub struct Watch {
    pub clock: ClockId,
    pub among: Formula,
}

/// When δ starts. Before it does, the search is in a first copy of the model.
#[derive(Clone, Debug, Default)]
pub enum Start {
    /// At time 0.
    #[default]
    Outset,
    /// At time 0 if this holds, and at any step that makes it true.
    When(Expr),
    /// At time 0 and at any assignment to this clock, which may then not be assigned again.
    Assigned(ClockId),
}

/// What a clock's LU bounds depend on, from the coarsest abstraction to the finest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Granularity {
    /// On the locations, and a clock without bounds is left out of the matrix.
    #[default]
    ActiveClocks,
    /// On the locations.
    PerLocation,
    /// On the clock alone.
    PerClock,
    /// On nothing: the largest constant of the model serves for all.
    Global,
}

/// How an abstraction must become finer. A conjunct is named by its place in the model, so that
/// all processes of one template learn together.
#[derive(Clone, Debug)]
pub enum Refinement {
    /// The limit in this conjunct, or what this edge sets a clock to, has taken a value that is
    /// more than was assumed.
    Limit(Span, i32),
    /// The limit of this diagonal constraint has taken a value that its hidden cell does not know.
    Difference(Comparison, i32),
    /// Extrapolation made up a deadlock, as it saw these conjuncts from one side only.
    TwoSided(Vec<Span>),
    /// A clock falls that was assumed not to.
    Falls,
}

/// The refinements so far.
#[derive(Clone, Debug, Default)]
pub struct Learnt {
    limits: FxHashMap<Span, i32>,
    /// What is assumed of every varying limit.
    least_limit: i32,
    /// Whether limits are learnt that the analysis keeps small.
    of_small_limits: bool,
    limit_rounds: u32,
    differences: FxHashMap<Comparison, BTreeSet<i32>>,
    two_sided: FxHashSet<Span>,
    two_sided_rounds: u32,
}

impl Learnt {
    /// Nothing yet, but that every varying limit may be this large.
    pub fn assuming(least_limit: i32) -> Self {
        Self { least_limit, ..Self::default() }
    }

    /// Nothing yet, for a test that learns every varying limit, however small its range.
    pub fn of_small_limits_too() -> Self {
        Self { of_small_limits: true, ..Self::default() }
    }
}

impl Setup {
    /// Makes the abstraction fine enough to decide the formula's clock bounds, and their
    /// negations, in any state. A zone may still seem stuck where no run is.
    pub fn observe(&mut self, formula: &Formula) {
        if matches!(formula, Formula::Clock(_) | Formula::Difference(_)) {
            self.bounded.extend(formula.clocks());
        }
        match formula {
            Formula::Test { .. } => {}
            Formula::Clock(it) if !it.more.is_empty() => self.sums.push(it.clone()),
            Formula::Clock(it) if it.limit.as_constant().is_none() => self.varying.push(it.clone()),
            Formula::Clock(it) => self.asked.extend(lu_bounds::of_bound(it, it.ceiling, true)),
            Formula::Difference(it) if self.on_exact_zones => {
                self.asked.extend(it.clocks().map(|clock| (clock, LuBounds::ZERO)));
            }
            Formula::Difference(it) => self.differences.push(it.clone()),
            Formula::Deadlock { .. } => self.tests_deadlock = true,
            Formula::All(parts) | Formula::Any(parts) => {
                parts.iter().for_each(|part| self.observe(part));
            }
        }
    }

    /// Makes the abstraction finer, so that the same refinement is not asked for again.
    pub fn refine(&mut self, refinement: Refinement) {
        let learnt = self.learnt.get_or_insert_default();
        match refinement {
            Refinement::Limit(span, value) => {
                learnt.limit_rounds += 1;
                let known = match learnt.limit_rounds {
                    ..=MOST_ROUNDS => learnt.limits.entry(span).or_default(),
                    _ => &mut learnt.least_limit,
                };
                // Growing by a factor keeps the attempts few where the limit creeps up.
                *known = value.max(known.saturating_add(*known / 2));
            }
            Refinement::Difference(comparison, limit) => {
                learnt.differences.entry(comparison).or_default().insert(limit);
            }
            Refinement::Falls => self.has_fallen = true,
            Refinement::TwoSided(spans) => {
                let before = learnt.two_sided.len();
                learnt.two_sided.extend(spans);
                learnt.two_sided_rounds += 1;
                self.two_sided |=
                    learnt.two_sided.len() == before || learnt.two_sided_rounds > MOST_ROUNDS;
            }
        }
    }

    /// Whether the constant of this conjunct counts for both L and U.
    pub(super) fn is_two_sided(&self, conjunct: Span) -> bool {
        self.two_sided || self.learnt.as_ref().is_some_and(|it| it.two_sided.contains(&conjunct))
    }

    /// The limits that earlier attempts have compared a difference with, if the caller tries again.
    pub(super) fn limits_seen(&self, comparison: Comparison) -> Option<&BTreeSet<i32>> {
        static NONE: BTreeSet<i32> = BTreeSet::new();
        Some(self.learnt.as_ref()?.differences.get(&comparison).unwrap_or(&NONE))
    }

    /// The largest value that the bound's limit is assumed to take.
    pub(super) fn largest_limit(&self, bound: &ClockBound, conjunct: Span) -> i32 {
        bound.limit.as_constant().unwrap_or_else(|| self.assumed(bound.ceiling, conjunct))
    }

    /// The largest value that an edge is assumed to give to a clock of a diagonal constraint.
    pub(super) fn largest_assigned(&self, edge: &Edge) -> i32 {
        self.assumed(edge.update.ceiling, edge.span).max(0)
    }

    fn assumed(&self, ceiling: i32, span: Span) -> i32 {
        match &self.learnt {
            _ if span == QUERY && (self.unlearnt_query || self.on_exact_zones) => ceiling,
            Some(learnt) if ceiling > SMALL_LIMIT || learnt.of_small_limits => {
                let seen = learnt.limits.get(&span).copied().unwrap_or(0);
                seen.max(learnt.least_limit).min(ceiling)
            }
            _ => ceiling,
        }
    }
}
