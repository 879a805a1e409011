//! The network that every input format is lowered to.
//!
//! A *discrete state* is a slice of `i32` cells. Cell `p` holds the location of process `p`, and
//! the variables follow. Code that reads a state must accept extra cells at its end.

use std::cmp::Ordering;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use super::interval::Interval;
use super::{Expr, Update};
use crate::syntax::{Source, Span};

macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            /// The position in the list that this identifier points into.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

index_type!(/// A process, in system order. Also the cell that holds its location.
    ProcessId);
index_type!(/// A location of one process.
    LocationId);
index_type!(/// An edge of one process. Files and users count by [`Edge::index`] instead.
    EdgeId);
index_type!(/// One clock. Arrays are flattened, and the reference clock has no identifier.
    ClockId);
index_type!(/// One channel, or one TChecker event. Arrays are flattened.
    ChannelId);

/// A network of timed automata, ready to run.
#[derive(Clone, Debug)]
pub struct Network {
    pub processes: Vec<Process>,
    /// One entry for each cell of a discrete state, the locations first.
    pub cells: Vec<Cell>,
    pub clocks: Vec<Clock>,
    pub channels: Vec<Channel>,
    /// TChecker's synchronisation vectors.
    pub vectors: Vec<SyncVector>,
    /// The channel priority of edges that do not synchronise.
    pub default_priority: u32,
    /// The queries stored in the file, without blank and comment-only ones.
    pub queries: Vec<super::QueryText>,
    pub outset: super::Outset,
    /// The text that every span of the network points into.
    pub source: Source,
    /// What goals and queries are resolved against. Its relaxations share them.
    pub(super) tables: Arc<super::tables::Tables>,
    /// What statistical questions are asked of.
    pub(super) sampling: Arc<super::stochastic::Sampling>,
}

impl Network {
    /// The conjuncts of all its guards and invariants.
    pub fn conjuncts(&self) -> impl Iterator<Item = &Conjunct> {
        self.processes.iter().flat_map(Process::conjuncts)
    }

    /// The diagonal constraints among those.
    pub fn differences(&self) -> impl Iterator<Item = &Difference> {
        self.conjuncts().filter_map(|conjunct| match &conjunct.kind {
            ConjunctKind::Difference { difference, .. } => Some(difference),
            _ => None,
        })
    }

    /// The values that a variable cell can have.
    pub(super) fn variable_range(&self, variable: u32) -> Interval {
        let cell = self.cells[self.processes.len() + variable as usize];
        Interval::new(cell.min, cell.max)
    }

    /// The update of each edge.
    pub fn updates(&self) -> impl Iterator<Item = &Update> {
        self.processes.iter().flat_map(|it| &it.edges).map(|edge| &edge.update)
    }

    /// Whether some edge may assign the clock.
    pub fn assigns(&self, clock: ClockId) -> bool {
        self.updates().any(|update| update.may_set.contains(&clock))
    }

    /// Whether the clock always is its initial value plus the time since the outset.
    pub fn is_timer(&self, clock: ClockId) -> bool {
        !self.assigns(clock) && !self.motion(clock).is_rated
    }

    /// Whether the clock always equals the time since the outset.
    pub fn is_global_time(&self, clock: ClockId) -> bool {
        self.clocks[clock.index()].initial == 0 && self.is_timer(clock)
    }

    /// Each clock that an edge may copy another into, with that other.
    pub fn copies(&self) -> impl Iterator<Item = (ClockId, ClockId)> {
        self.updates().flat_map(|update| &update.copies).copied()
    }

    /// Whether some channels or processes differ in their priority.
    pub fn has_priorities(&self) -> bool {
        self.channels.iter().any(|channel| channel.priority != self.default_priority)
            || self.processes.windows(2).any(|pair| pair[0].priority != pair[1].priority)
    }

    /// Whether some edge may copy a clock into one that these constraints have.
    pub fn copies_into<'a>(&self, differences: impl Iterator<Item = &'a Difference>) -> bool {
        let mut is_target = vec![false; self.clocks.len()];
        self.copies().for_each(|(target, _)| is_target[target.index()] = true);
        differences.flat_map(Difference::clocks).any(|clock| is_target[clock.index()])
    }
}

/// One integer of the discrete state.
#[derive(Clone, Copy, Debug)]
pub struct Cell {
    /// No reachable state has a smaller value. May be tighter than the declared range.
    pub min: i32,
    /// No reachable state has a larger value. May be tighter than the declared range.
    pub max: i32,
    /// For a location cell, the first initial location.
    pub initial: i32,
}

/// One clock of the network.
#[derive(Clone, Debug)]
pub struct Clock {
    /// As a query would name it: `x`, `P(1).x`, `c[2]`.
    pub name: String,
    /// Its value at time 0. Never negative.
    pub initial: i32,
    pub motion: super::Motion,
}

/// A channel, or a TChecker event.
#[derive(Clone, Debug)]
pub struct Channel {
    pub name: String,
    pub broadcast: bool,
    pub urgent: bool,
    /// Larger is more important.
    pub priority: u32,
    pub span: Span,
}

/// One instance of a template.
#[derive(Clone, Debug)]
pub struct Process {
    /// As a query would name it: `Viking1`, `P(2)`.
    pub name: String,
    /// Larger is more important.
    pub priority: u32,
    pub locations: Vec<Location>,
    /// UPPAAL processes have one initial location, TChecker processes any number.
    pub initial: Vec<LocationId>,
    pub edges: Vec<Edge>,
}

impl Process {
    /// The conjuncts of its invariants and guards.
    pub fn conjuncts(&self) -> impl Iterator<Item = &Conjunct> {
        let invariants = self.locations.iter().flat_map(|location| &location.invariant);
        invariants.chain(self.edges.iter().flat_map(|edge| &edge.guard))
    }
}

/// A position in the drawing of a template.
pub type Point = (i32, i32);

/// A location of a process.
#[derive(Clone, Debug)]
pub struct Location {
    pub name: String,
    pub invariant: Vec<Conjunct>,
    /// The rates in its invariant. A clock that no current location gives a rate runs.
    pub rates: Vec<super::Rate>,
    pub urgent: bool,
    pub committed: bool,
    pub position: Option<Point>,
    pub span: Span,
}

/// An edge of a process. It stands for one edge per *choice*: a value for each name of its
/// `select`, and a case for each disjunction of clock bounds in its guard.
///
/// An edge into a branch point is joined with each way on from there, so several edges may have
/// one `index`.
#[derive(Clone, Debug)]
pub struct Edge {
    /// Its place among the template's edges, counted from 0 in file order.
    pub index: u32,
    /// The edges that it goes on with, out of branch points.
    pub branches: Vec<Branch>,
    pub source: LocationId,
    pub target: LocationId,
    pub select: Vec<Selection>,
    /// How many cases each disjunction has. The guard reads them as further `select` values.
    pub cases: Vec<u32>,
    pub guard: Vec<Conjunct>,
    pub sync: Sync,
    pub update: Update,
    /// The bend points of the drawing, from source to target.
    pub nails: Vec<Point>,
    pub span: Span,
    pub sync_span: Option<Span>,
    pub update_span: Option<Span>,
}

impl Edge {
    /// The number of choices: 1 if there is no `select` and no disjunction.
    pub fn choices(&self) -> u32 {
        self.selections() * self.cases.iter().product::<u32>()
    }

    /// The number of combinations of `select` values.
    #[inline]
    fn selections(&self) -> u32 {
        self.select.iter().map(Selection::count).product()
    }

    /// Writes the `select` values of `choice`, and then its cases. The last name varies fastest,
    /// and the cases slowest.
    #[inline]
    pub fn bind(&self, choice: u32, values: &mut Vec<i32>) {
        values.clear();
        match (&self.select[..], &self.cases[..]) {
            ([], []) => {}
            ([only], []) => values.push(only.values.start() + choice as i32),
            _ => self.push_choice(choice, values),
        }
    }

    fn push_choice(&self, mut choice: u32, values: &mut Vec<i32>) {
        for selection in self.select.iter().rev() {
            values.push(selection.values.start() + (choice % selection.count()) as i32);
            choice /= selection.count();
        }
        values.reverse();
        for &count in &self.cases {
            values.push((choice % count) as i32);
            choice /= count;
        }
    }

    /// The choices that have the `select` values of `choice`. They differ only in the part of the
    /// guard that they ask for, so a concrete run need not tell them apart.
    pub fn cases_of(&self, choice: u32) -> impl Iterator<Item = u32> + use<> {
        (choice % self.selections()..self.choices()).step_by(self.selections() as usize)
    }

    /// The first choice with these `select` values, if it has one.
    pub fn choice_of(&self, values: &[i32]) -> Option<u32> {
        let mut pairs = self.select.iter().zip(values);
        let choice = pairs.try_fold(0, |choice, (it, value)| {
            let offset = it.values.contains(value).then(|| value.abs_diff(*it.values.start()))?;
            Some(choice * it.count() + offset)
        });
        choice.filter(|_| values.len() == self.select.len())
    }

    /// The file's numbers of the edge, and then of its branches.
    pub fn indices(&self) -> impl Iterator<Item = u32> {
        [self.index].into_iter().chain(self.branch_indices())
    }

    /// The file's numbers of the branches that it takes.
    pub fn branch_indices(&self) -> impl Iterator<Item = u32> {
        self.branches.iter().map(|branch| branch.index)
    }
}

/// An edge out of a branch point.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    /// Its place among the template's edges, counted from 0 in file order.
    pub index: u32,
    /// Its place among the edges out of its branch point, counted from 1.
    pub ordinal: u32,
    /// Whether it has a `probability` label.
    pub has_weight: bool,
    pub update_span: Option<Span>,
}

/// One name that a `select` label binds. Its range is never empty.
#[derive(Clone, Debug)]
pub struct Selection {
    pub name: String,
    pub values: RangeInclusive<i32>,
}

impl Selection {
    /// The number of values.
    pub fn count(&self) -> u32 {
        self.values.end().abs_diff(*self.values.start()) + 1
    }
}

/// How an edge joins others.
#[derive(Clone, Debug)]
pub enum Sync {
    /// It fires alone. So does a TChecker edge whose event no vector pairs with its process.
    Alone,
    Send(Pick),
    Receive(Pick),
    /// It fires only through the [`SyncVector`]s that pair this event with its process.
    Event(ChannelId),
}

/// A clock or channel that may depend on the state, as `x[n]` does.
#[derive(Clone, Debug)]
pub struct Pick {
    /// Evaluates to the flattened identifier. A constant where the index is one.
    pub id: Expr,
    /// Holds every identifier that `id` can evaluate to.
    pub among: Range<u32>,
}

/// A TChecker `sync` line. Updates run in the order of its entries.
#[derive(Clone, Debug)]
pub struct SyncVector {
    pub entries: Vec<SyncEntry>,
}

/// One participant of a [`SyncVector`].
#[derive(Clone, Copy, Debug)]
pub struct SyncEntry {
    pub process: ProcessId,
    pub event: ChannelId,
    /// Joins if its location has an edge with the event, and is left out otherwise.
    pub weak: bool,
}

/// One conjunct of a guard or invariant. Conjuncts are evaluated in order, up to the first
/// integer test that fails.
#[derive(Clone, Debug)]
pub struct Conjunct {
    pub kind: ConjunctKind,
    pub span: Span,
}

/// What a [`Conjunct`] demands.
#[derive(Clone, Debug)]
pub enum ConjunctKind {
    /// The expression is not zero.
    Test(Expr),
    /// The bound holds. With `when`, it need hold only if that is not zero.
    Clock { when: Option<Expr>, bound: ClockBound },
    /// Likewise for a diagonal constraint.
    Difference { when: Option<Expr>, difference: Difference },
}

/// `plus − minus relation limit`: a diagonal constraint. Both may turn out to be one clock.
#[derive(Clone, Debug)]
pub struct Difference {
    pub plus: Pick,
    pub minus: Pick,
    pub relation: Relation,
    pub limit: Expr,
    /// Holds every value of `limit` in a reachable state.
    pub limits: RangeInclusive<i32>,
}

impl Difference {
    /// The clocks that either side can stand for.
    pub fn clocks(&self) -> impl Iterator<Item = ClockId> {
        self.plus.among.clone().chain(self.minus.among.clone()).map(ClockId)
    }
}

/// `clock relation limit`. An equality is lowered to two bounds with the same span.
#[derive(Clone, Debug)]
pub struct ClockBound {
    pub clock: Pick,
    pub relation: Relation,
    pub limit: Expr,
    /// `limit` is never larger than this in a reachable state. Extrapolation relies on it.
    pub ceiling: i32,
    /// What is added to the clock, so that only polyhedra can take the bound. One on a parameter
    /// always has some.
    pub more: Vec<Summand>,
}

/// `factor · clock`. Only the factor of a parameter can vary.
#[derive(Clone, Debug)]
pub struct Summand {
    pub clock: ClockId,
    pub factor: Expr,
    /// `factor` is never outside these two.
    pub factors: [i32; 2],
}

/// How a clock compares with its limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Below,
    AtMost,
    AtLeast,
    Above,
}

impl Relation {
    /// Whether it bounds the clock from above.
    #[inline]
    pub fn is_upper(self) -> bool {
        matches!(self, Self::Below | Self::AtMost)
    }

    /// Whether the limit itself is excluded.
    #[inline]
    pub fn is_strict(self) -> bool {
        matches!(self, Self::Below | Self::Above)
    }

    /// Whether it holds between two values that compare in this way.
    pub fn admits(self, order: Ordering) -> bool {
        if order.is_eq() { !self.is_strict() } else { order.is_lt() == self.is_upper() }
    }

    /// The relation with its sides exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Below => Self::Above,
            Self::AtMost => Self::AtLeast,
            Self::AtLeast => Self::AtMost,
            Self::Above => Self::Below,
        }
    }

    /// The relation that holds exactly where this one fails.
    pub fn negated(self) -> Self {
        match self {
            Self::Below => Self::AtLeast,
            Self::AtMost => Self::Above,
            Self::AtLeast => Self::Below,
            Self::Above => Self::AtMost,
        }
    }
}
