//! The zone graph of a network with stopwatches. Its zones over-approximate the reachable clock
//! values, so its bounds are safe and not exact. The polyhedron of a path gives the exact values.

use std::borrow::Borrow;

use super::{PathCache, ZoneGraph};
use crate::explore::NodeId;
use crate::hybrid::{ExactSet, System};
use crate::model::{Machine, Network, Stopped};
use crate::semantics::{Failure, Product, Rules, Run};
use crate::solve::{Error, Unsupported};

/// The most steps that one question follows, and the largest polyhedron that it goes on from. Both
/// keep the answer to a key quick.
const MOST_STEPS: usize = 200;
const MOST_COMPLEX: usize = 400;

/// The most polyhedra that a [`PathCache`] remembers.
const MOST_KEPT: usize = 5_000;

/// What is known of the runs along a path.
#[derive(Clone)]
pub enum PathSet {
    /// They reach exactly this.
    Reached(Box<ExactSet>),
    /// There is none: only the zones make the path seem possible.
    Spurious,
    /// The path is too long to follow, or its polyhedra are too large.
    Unknown,
}

impl<N: Borrow<Network>> ZoneGraph<N> {
    /// Whether its zones may hold values that no run has.
    pub fn is_only_safe(&self) -> bool {
        self.network().has_stopwatches()
    }

    /// The clocks that stand still while time passes in a node.
    pub fn stopped(&self, node: NodeId) -> Vec<Stopped> {
        let stopped = || {
            let state = self.state(node).ok().filter(|state| !state.discrete.frozen)?;
            self.network().stopped(&mut Machine::default(), &state.discrete.cells).ok()
        };
        self.is_only_safe().then(stopped).flatten().unwrap_or_default()
    }

    fn exact_system<'a>(&'a self, rules: &'a Rules) -> System<'a> {
        System {
            product: Product { network: self.network(), rules },
            observed: &[],
            timed: true,
            control: &self.control,
        }
    }

    /// What runs along the path to a node really reach.
    pub fn path_set(&self, path_cache: &mut PathCache, node: NodeId) -> Result<PathSet, Error> {
        let known = &mut path_cache.polyhedra;
        let system = self.exact_system(&path_cache.rules);
        let lineage = self.graph.passed.lineage(node).take_while(|it| !known.contains_key(it));
        let mut below: Vec<_> = lineage.take(MOST_STEPS + 1).collect();
        if below.len() > MOST_STEPS {
            return Ok(PathSet::Unknown);
        }
        let top = below.last().map_or(Some(node), |&highest| self.parent(highest));
        let mut path_set = top.map(|top| known[&top].clone());
        if known.len() > MOST_KEPT {
            known.clear();
        }
        while let Some(next) = below.pop() {
            let reached = match (path_set.take(), self.step(next)) {
                (None, _) => ExactSet::begin(system, self.initial(next), &mut Vec::new()),
                (Some(PathSet::Reached(set)), Some(step)) if set.complexity() <= MOST_COMPLEX => {
                    set.after(system, step, &mut Vec::new())
                }
                (Some(PathSet::Spurious), _) => Ok(None),
                (Some(_), _) => Err(Failure::Stopped(crate::limits::Stop::TooComplex)),
            };
            let found = match reached {
                Ok(set) => set.map_or(PathSet::Spurious, |set| PathSet::Reached(Box::new(set))),
                Err(Failure::Stopped(_)) => PathSet::Unknown,
                Err(failure) => return Err(failure.into()),
            };
            known.insert(next, path_set.insert(found).clone());
        }
        Ok(path_set.unwrap_or(PathSet::Unknown))
    }

    /// A run to a node, if its path has one.
    pub(super) fn real_run_to(&self, node: NodeId) -> Result<Run, Error> {
        let (mut path_cache, path) = (self.path_cache(), self.path(node));
        if matches!(self.path_set(&mut path_cache, node)?, PathSet::Unknown) {
            return Err(Unsupported::LongPath.into());
        }
        let steps = path.iter().filter_map(|&it| self.step(it));
        let run = ExactSet::run(self.exact_system(&self.rules), self.initial(path[0]), steps)?;
        Ok(run.ok_or(Unsupported::SpuriousPath)?)
    }
}
