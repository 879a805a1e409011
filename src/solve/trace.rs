//! Between concrete runs and traces, which have steps and states but no delays.

use super::{Error, PathCache, PathSet, Question, Replay, Solver, Unsupported, ZoneGraph};
use crate::dbm::Matrix;
use crate::explore::NodeId;
use crate::model::{Network, Predicate};
use crate::semantics::{Failure, Firing, Objection, Part, Run};

/// The most steps that a trace lists.
pub const LONGEST_TRACE: u64 = 100_000;

/// A state of a trace, and the step into it.
#[derive(Clone, Debug)]
pub struct Station {
    /// Empty in the first.
    pub firings: Vec<Firing>,
    pub cells: Vec<i32>,
    pub zone: Matrix,
}

/// What a trace file says of a [`Station`].
#[derive(Clone, Debug)]
pub struct Stated {
    pub firings: Vec<Firing>,
    /// Each cell that has to agree, with its value.
    pub cells: Vec<(usize, i32)>,
}

/// Whether two steps have the same edges and `select` values, in whatever order.
fn is_same(network: &Network, ours: &[Firing], theirs: &[Firing]) -> bool {
    let is_alike = |a: &Firing, b: &Firing| {
        (a.process, a.edge) == (b.process, b.edge) && a.selected(network).eq(b.selected(network))
    };
    ours.len() == theirs.len() && ours.iter().all(|a| theirs.iter().any(|b| is_alike(a, b)))
}

impl Run {
    /// The same run with every lap listed, unless it is too long for a trace.
    pub fn listed(&self) -> Result<Self, Unsupported> {
        if self.length() > LONGEST_TRACE {
            return Err(Unsupported::LongTrace);
        }
        let steps = Part::unroll(self.parts()).map(|index| self.steps[index].clone()).collect();
        Ok(Self { initial: self.initial.clone(), steps, ..Self::default() })
    }
}

impl Solver<'_> {
    /// The states along a run, each with the zone that the steps so far reach after the delay. It is
    /// over 0, every clock, and the time since the outset.
    pub fn trace(self, run: &Run) -> Result<Vec<Station>, Error> {
        let (run, mut graph) = (run.listed()?, self.whole_graph()?);
        let (nodes, mut cache) = (graph.follow_run(&run)?, graph.path_cache());
        if nodes.len() != 1 + run.steps.iter().filter(|it| !it.firings.is_empty()).count() {
            return Err(Failure::Internal.into());
        }
        let station = |node| {
            Ok(Station {
                firings: graph.step(node).map(|it| it.firings.clone()).unwrap_or_default(),
                cells: graph.cells(node),
                zone: graph.reached(&mut cache, node)?.ok_or(Unsupported::LongPath)?.matrix,
            })
        };
        nodes.into_iter().map(station).collect()
    }

    /// Finds delays that fit as many steps of a trace together as the model allows, and replays those.
    pub fn fit(self, trace: &[Stated], goal: Option<&Predicate>) -> Result<Replay, Error> {
        let mut graph = self.whole_graph()?;
        // Priorities and receivers that stay out can split a step, so several nodes may stand for it.
        let mut nodes: Vec<_> = graph.roots().collect();
        let (mut cache, mut objection, mut refused) = (graph.path_cache(), None, None);
        for Stated { firings, cells } in trace {
            let mut next = if firings.is_empty() { nodes.clone() } else { Vec::new() };
            for &node in nodes.iter().filter(|_| !firings.is_empty()) {
                graph.expand(node)?;
                for child in graph.children(node) {
                    let is_due = |taken: &[_]| is_same(self.network, taken, firings);
                    if graph.step(child).is_some_and(|it| is_due(&it.firings))
                        && is_real(&graph, &mut cache, child)?
                        && !next.iter().any(|&it| is_twin(&graph, it, child))
                    {
                        next.push(child);
                    }
                }
            }
            let difference = |node: NodeId| {
                let found = graph.cells(node);
                let &(cell, stated) = cells.iter().find(|it| found[it.0] != it.1)?;
                Some(Objection::Differs { cell, stated, found: found[cell] })
            };
            let first = next.first().copied();
            next.retain(|&it| difference(it).is_none());
            if next.is_empty() {
                (objection, refused) = (first.and_then(difference), Some(firings));
                break;
            }
            nodes = next;
        }
        let run = graph.run_to(*nodes.first().ok_or(Error::NoInitialState(None))?)?;
        let initial: Vec<_> = run.initial.iter().map(|&it| vec![it]).collect();
        let mut replay = self.replay_from(&initial, run, goal)?;
        if let (Some(firings), None) = (refused, &replay.objection) {
            replay.objection = Some(objection.map_or_else(|| self.why_not(&replay, firings), Ok)?);
        }
        Ok(replay)
    }

    /// What speaks against a step that no delays allow.
    fn why_not(self, replay: &Replay, firings: &[Firing]) -> Result<Objection, Error> {
        let at_once = replay.state.clone().fire(self.network, firings).err();
        let objection = at_once.ok_or(Failure::Internal)?;
        Ok(match &objection {
            Objection::Guard { failed, .. } | Objection::Invariant { failed, .. }
                if failed.clock.is_some() =>
            {
                Objection::NoDelays(objection.into())
            }
            _ => objection,
        })
    }

    fn whole_graph(&self) -> Result<ZoneGraph<&Network>, Error> {
        self.network.demand_symbolic()?;
        ZoneGraph::safe(self.network, &Question::default())
    }
}

/// Whether some run takes the path to a node. With stopwatches, its zones do not tell.
fn is_real(
    graph: &ZoneGraph<&Network>,
    cache: &mut PathCache,
    node: NodeId,
) -> Result<bool, Error> {
    match graph.is_only_safe().then(|| graph.path_set(cache, node)).transpose()? {
        Some(PathSet::Unknown) => Err(Unsupported::LongPath.into()),
        found => Ok(!matches!(found, Some(PathSet::Spurious))),
    }
}

/// Whether two nodes allow the same further steps.
fn is_twin(graph: &ZoneGraph<&Network>, a: NodeId, b: NodeId) -> bool {
    !graph.is_only_safe() && graph.cells(a) == graph.cells(b) && graph.matrix(a) == graph.matrix(b)
}
