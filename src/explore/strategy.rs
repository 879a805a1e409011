//! How a [`super::Graph`] is built: its zones, its order, and when a node is old.

use super::passed::{Candidate, NodeId, Passed};
use crate::dbm::{Matrix, Parts, Star, View};
use crate::semantics::{
    Atom, Failure, Product, SafeZoneSystem, Scratch, Stage, State, Step, TransitionSystem,
    ZoneSystem,
};

/// Where a node stands in the search.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It waits for expansion.
    Open,
    /// It has been expanded, and has successors.
    Expanded,
    /// Other nodes subsume it, so it need not be expanded.
    Covered,
    /// It has been expanded, and has no successor.
    Deadlock,
    /// It satisfies the goal, so the run stops here.
    Goal,
    /// The strategy stops here and claims ∞: because of the ancestor that stands as its coverer,
    /// or if there is none because δ has no upper bound.
    Infinite,
}

/// The nodes that together subsume another, each with the parts that it answers for.
pub type Coverers = Vec<(NodeId, Parts)>;

/// An abstraction with its search order and its subsumption. [`Exact`] is ours, and the paper's
/// methods are the others.
pub trait Strategy: Send + Sync {
    /// The transition system whose states are the nodes.
    fn system<'a>(&self, product: Product<'a>) -> Box<dyn TransitionSystem<i64> + 'a>;

    /// Takes one step into `scratch.target`, adds the matrix after each stage to `seen`, and
    /// returns the step's guard.
    fn watch(
        &self,
        product: Product,
        step: (&State<i64>, &Step),
        scratch: &mut Scratch<i64>,
        seen: &mut Vec<(Stage, Matrix)>,
    ) -> Result<Vec<Atom>, Failure>;

    /// Open nodes with a smaller rank go first.
    fn rank(&self, zone: &View<i64>, depth: u32) -> i64;

    /// Whether a new node is `Open`, `Covered` or `Infinite`, and which nodes make it so.
    fn judge(&self, passed: &Passed<i64>, new: &Candidate<i64>) -> (Status, Coverers);

    /// The limit on δ that a node with this status shows for the WCET, if it shows one.
    fn duration(&self, state: &State<i64>, status: Status) -> Option<Star>;

    /// The newer nodes that subsume an open one, so that it need not be expanded.
    fn newer_subsumers(&self, _passed: &Passed<i64>, _node: NodeId) -> Coverers {
        Coverers::new()
    }

    /// Whether open nodes are pumped.
    fn pumps(&self) -> bool {
        false
    }

    /// Whether a WCET of ∞ ends the search.
    fn stops_at_infinity(&self) -> bool {
        false
    }
}

/// Extra⁺LU, inclusion for the row and the column apart, and the pump. It goes earliest first.
/// With stopwatches its zones are only safe, as extrapolation and the pump only add values.
pub struct Exact;

/// The nodes that include a zone's row and its column, if `find` knows one for each.
fn apart(
    passed: &Passed<i64>,
    zone: &View<i64>,
    find: impl Fn(Parts) -> Option<NodeId>,
) -> Coverers {
    let Some((row, column)) = find(Parts::ROW).and_then(|row| Some((row, find(Parts::COLUMN)?)))
    else {
        return Coverers::new();
    };
    match [row, column].into_iter().find(|&it| passed.view(it).includes(zone, Parts::BOTH)) {
        Some(both) => vec![(both, Parts::BOTH)],
        None => vec![(column, Parts::COLUMN), (row, Parts::ROW)],
    }
}

impl Strategy for Exact {
    fn system<'a>(&self, product: Product<'a>) -> Box<dyn TransitionSystem<i64> + 'a> {
        match product.network.has_stopwatches() {
            true => Box::new(SafeZoneSystem(ZoneSystem(product))),
            false => Box::new(ZoneSystem(product)),
        }
    }

    fn watch(
        &self,
        product: Product,
        (from, step): (&State<i64>, &Step),
        scratch: &mut Scratch<i64>,
        seen: &mut Vec<(Stage, Matrix)>,
    ) -> Result<Vec<Atom>, Failure> {
        let guard = ZoneSystem(product).take(from, step, scratch, seen)?;
        let remains = SafeZoneSystem(ZoneSystem(product)).settle(&mut scratch.target, seen)?;
        remains.then_some(guard).ok_or(Failure::Internal)
    }

    fn rank(&self, zone: &View<i64>, _: u32) -> i64 {
        -zone.column[0].rank()
    }

    fn judge(&self, passed: &Passed<i64>, new: &Candidate<i64>) -> (Status, Coverers) {
        let coverers = apart(passed, &new.view(), |parts| passed.subsumer(new, parts));
        (if coverers.is_empty() { Status::Open } else { Status::Covered }, coverers)
    }

    fn duration(&self, state: &State<i64>, _: Status) -> Option<Star> {
        Some(state.zone.row()[0])
    }

    /// If older nodes counted too, several could subsume each other and none would be expanded.
    fn newer_subsumers(&self, passed: &Passed<i64>, node: NodeId) -> Coverers {
        apart(passed, &passed.view(node), |parts| passed.includer(node, parts, true))
    }

    fn pumps(&self) -> bool {
        true
    }
}
