//! The zone graph of a network with stopwatches. Its zones over-approximate the reachable clock
//! values, so its bounds are safe and not exact. The polyhedron of a path gives the exact values.

use std::borrow::Borrow;

use super::{PathCache, ZoneGraph};
use crate::dbm::{Matrix, Parts, Star, View};
use crate::explore::{Candidate, Coverers, Exact, Graph, NodeId, Passed, Status, Strategy};
use crate::hybrid::{ExactSet, System};
use crate::limits::Control;
use crate::model::{Machine, Network, Stopped};
use crate::paper::Method;
use crate::semantics::{
    Atom, Emit, Failure, Flow, Product, Rules, Run, Scratch, Stage, State, Step, Target,
    Transition, TransitionSystem, Watcher, ZoneSystem,
};
use crate::solve::{Error, Question, Unsupported};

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

/// Zones whose delay drops each running clock's upper bound against 0 and against each stopped one.
struct SafeZones<'a>(ZoneSystem<'a>);

impl SafeZones<'_> {
    /// [`Target::settle`], with a delay that leaves stopped clocks as they are.
    fn settle(
        &self,
        target: &mut Target<i64>,
        watcher: &mut impl Watcher,
    ) -> Result<bool, Failure> {
        let discrete = &target.state.discrete;
        let stopped = match discrete.frozen {
            true => Vec::new(),
            false => self.0.0.network.stopped(&mut target.evaluator.machine, &discrete.cells)?,
        };
        let mut still: Vec<_> =
            stopped.iter().filter_map(|it| discrete.clocks.index(it.clock)).collect();
        if still.is_empty() {
            return Ok(target.settle(watcher));
        } else if !target.admit(false) {
            return Ok(false);
        }
        let mut matrix = Matrix::of(&target.state.zone);
        watcher.see(Stage::TargetInvariant, || matrix.clone());
        still.push(0);
        for running in (1..matrix.size()).filter(|index| !still.contains(index)) {
            still.iter().for_each(|&index| matrix[(running, index)] = Star::INFINITE);
        }
        watcher.see(Stage::Delay, || matrix.clone());
        matrix.write_to(&mut target.state.zone);
        let remains = target.admit(false);
        target.extrapolate_watched(watcher);
        Ok(remains)
    }
}

impl TransitionSystem<i64> for SafeZones<'_> {
    fn product(&self) -> Product<'_> {
        self.0.0
    }

    fn initial(&self, scratch: &mut Scratch<i64>, emit: Emit<i64>) -> Flow {
        for initial in self.product().initials()? {
            let target = &mut scratch.target;
            if self.0.begin(&initial, target)? && self.settle(target, &mut ())? {
                emit(&mut target.successor(&Transition::default()))?;
            }
        }
        Ok(())
    }

    fn successors(&self, from: &State<i64>, scratch: &mut Scratch<i64>, emit: Emit<i64>) -> Flow {
        let Scratch { listing, target } = scratch;
        self.0.transitions(from, listing, &mut |transition| {
            if self.0.enter(from, transition, target, &mut ())? && self.settle(target, &mut ())? {
                emit(&mut target.successor(transition))?;
            }
            Ok(())
        })
    }
}

/// [`Exact`] over [`SafeZones`]. Its extrapolation and its pump only add values, which is safe.
struct Safe;

impl Strategy for Safe {
    fn system<'a>(&self, product: Product<'a>) -> Box<dyn TransitionSystem<i64> + 'a> {
        Box::new(SafeZones(ZoneSystem(product)))
    }

    fn watch(
        &self,
        product: Product,
        (from, step): (&State<i64>, &Step),
        scratch: &mut Scratch<i64>,
        seen: &mut Vec<(Stage, Matrix)>,
    ) -> Result<Vec<Atom>, Failure> {
        let guard = ZoneSystem(product).take(from, step, scratch, seen)?;
        let remains = SafeZones(ZoneSystem(product)).settle(&mut scratch.target, seen)?;
        remains.then_some(guard).ok_or(Failure::Internal)
    }

    fn rank(&self, zone: &View<i64>, depth: u32) -> i64 {
        Exact.rank(zone, depth)
    }

    fn judge(&self, passed: &Passed<i64>, new: &Candidate<i64>) -> (Status, Coverers) {
        Exact.judge(passed, new)
    }

    fn duration(&self, state: &State<i64>, status: Status) -> Option<Star> {
        Exact.duration(state, status)
    }

    fn newer_subsumers(&self, passed: &Passed<i64>, node: NodeId) -> Coverers {
        Exact.newer_subsumers(passed, node)
    }

    fn pumps(&self) -> bool {
        true
    }

    fn is_only_safe(&self) -> bool {
        true
    }
}

impl<N: Borrow<Network>> ZoneGraph<N> {
    /// Like [`Self::new`], but it also takes a network with stopwatches. A settled bound is then
    /// one that no run passes, and ∞ says nothing.
    pub fn safe(network: N, question: &Question) -> Result<Self, Error> {
        let Question { method, extrapolation, .. } = *question;
        if !network.borrow().has_stopwatches() || method != Method::Exact {
            return Self::new(network, question);
        }
        let rules = Rules::new(network.borrow(), question.setup(Parts::BOTH));
        let product = Product { network: network.borrow(), rules: &rules };
        let control = Control::default();
        let graph = Graph::new(Box::new(Safe), product, &control)?;
        Ok(Self { network, rules, method, extrapolation, graph, control })
    }

    /// Whether its zones may hold values that no run has.
    pub fn is_only_safe(&self) -> bool {
        self.graph.strategy.is_only_safe()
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
