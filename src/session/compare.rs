//! The selected path under a second method, and what all five methods answer.

use std::sync::Arc;
use std::time::Duration;

use super::jobs::Background;
use super::{Exploration, Outcome};
use crate::explore::{NodeId, Status};
use crate::limits::Limits;
use crate::paper::Method;
use crate::report::divergence_text;
use crate::solve::{Bounds, Error, Question, Wanted, ZoneGraph};

/// The longest path that is walked again between two keys.
const LONGEST_PATH: usize = 500;

/// The zones that the table allows a method that may never end.
const PATIENCE: u64 = 2_000;

/// What each search of the table may use.
const LIMITS: Limits = Limits {
    max_states: Some(1_000_000),
    timeout: Some(Duration::from_secs(5)),
    max_memory: Some(128 << 20),
    threads: None,
};

/// One row of the table of methods.
pub struct Claim {
    pub method: Method,
    pub result: Option<Result<Bounds, Error>>,
    search: Background<Result<Bounds, Error>>,
}

/// Two methods side by side.
pub struct Comparison {
    /// The graph of the second method, which holds the path alone.
    pub other: ZoneGraph,
    /// The path's nodes in both graphs, from the top, as far as it was walked.
    pub pairs: Vec<(NodeId, NodeId)>,
    /// The first pair whose zones or verdicts differ.
    pub difference: Option<usize>,
    pub claims: Vec<Claim>,
}

fn graph_under(now: &Exploration, method: Method) -> Outcome<ZoneGraph> {
    now.model.graph(&Question { method, ..now.question.clone() })
}

impl Comparison {
    /// Starts with the method that tells most about the exploration's own.
    pub(super) fn new(now: &Exploration) -> Outcome<Self> {
        let usual =
            if now.question.method == Method::Paper { Method::Naive } else { Method::Paper };
        let other = graph_under(now, usual)?;
        let claim = |method| {
            let network = Arc::clone(&now.model.network);
            let question = Question { method, ..now.question.clone() };
            let bcet = question.goal.is_some();
            let wanted = Wanted { bcet, wcet: true, ..Wanted::default() };
            let most = divergence_text(method).map_or(LIMITS.max_states, |_| Some(PATIENCE));
            let search =
                Background::start(Limits { max_states: most, ..LIMITS }, move |control| {
                    crate::solve::bounds(&network, &question, wanted, control)
                })?;
            Ok(Claim { method, result: None, search })
        };
        let claims = Method::ALL.into_iter().map(claim).collect::<Outcome<_>>()?;
        Ok(Self { other, pairs: Vec::new(), difference: None, claims })
    }

    pub(super) fn switch(&mut self, now: &Exploration, method: Method) -> Outcome {
        self.other = graph_under(now, method)?;
        self.walk(now)
    }

    /// Follows the path to the selected node in the second graph.
    pub(super) fn walk(&mut self, now: &Exploration) -> Outcome {
        (self.pairs, self.difference) = (Vec::new(), None);
        if now.graph.depth(now.selected) > LONGEST_PATH {
            return Ok(());
        }
        // Nodes left from another path could cover those of this one.
        self.other = graph_under(now, self.other.method())?;
        for node in now.graph.path(now.selected) {
            let twin = match (self.pairs.last(), now.graph.step(node)) {
                (Some(&(_, above)), Some(step)) => {
                    self.other.follow(above, step).map_err(|error| now.explain(error))?
                }
                _ => {
                    self.other.roots().find(|&it| self.other.initial(it) == now.graph.initial(node))
                }
            };
            let Some(twin) = twin else { break };
            self.pairs.push((node, twin));
        }
        self.difference = self.pairs.iter().position(|&(own, twin)| {
            now.graph.matrix(own) != self.other.matrix(twin)
                || Self::verdict(&now.graph, own) != Self::verdict(&self.other, twin)
        });
        Ok(())
    }

    /// What a method's search does at a node.
    pub fn verdict(graph: &ZoneGraph, node: NodeId) -> &'static str {
        match graph.status(node) {
            Status::Infinite => "the search claims ∞",
            _ if graph.coverers(node).is_empty() => "the search goes on",
            _ => "the search stops",
        }
    }

    pub(super) fn collect(&mut self) {
        for claim in &mut self.claims {
            claim.result = claim.result.take().or_else(|| claim.search.take());
        }
    }

    pub(super) fn is_waiting(&self) -> bool {
        self.claims.iter().any(|claim| claim.result.is_none())
    }
}
