//! The selected path under a second method, and what all five methods answer.

use std::sync::Arc;

use crate::explore::{NodeId, Status};
use crate::paper::Method;
use crate::report::error_diagnostic;
use crate::semantics::Step;
use crate::session::Outcome;
use crate::session::exploration::Exploration;
use crate::session::work::Background;
use crate::solve::{Error, Options, Question, Solver, Timing, ZoneGraph};

/// The longest path that is walked again.
const LONGEST_PATH: usize = 500;

type Claim = Result<Timing, Error>;

/// A graph that holds one path alone, and the nodes of that path.
type Walked = Outcome<(ZoneGraph, Vec<NodeId>)>;

/// Two methods side by side.
pub struct Comparison {
    /// The graph of the second method, which holds the path alone.
    pub other: ZoneGraph,
    /// The path's nodes in both graphs, from the top, as far as it was walked.
    pub pairs: Vec<(NodeId, NodeId)>,
    /// The first pair whose zones or verdicts differ.
    pub difference: Option<usize>,
    /// What the methods answer, in the order of [`Method::ALL`], as far as that is known.
    pub claims: Vec<Claim>,
    /// The search for the next of them. One at a time leaves a processor for the keys.
    next_claim: Option<Background<Claim>>,
    /// The path that is being walked in a new second graph.
    walk: Option<(Vec<NodeId>, Background<Walked>)>,
}

fn graph_under(now: &Exploration, method: Method) -> Outcome<ZoneGraph> {
    now.model.graph(&Question { method, ..now.question.clone() })
}

fn claim(now: &Exploration, method: Method) -> Outcome<Background<Claim>> {
    let network = Arc::clone(&now.model.network);
    let question = Question { method, ..now.question.clone() };
    Background::start(Options::default(), move |options| {
        Solver::new(&network, options).claim(&question)
    })
}

impl Comparison {
    /// The second method is `paper` at first, or `naive` if the first is `paper`.
    pub(super) fn new(now: &Exploration) -> Outcome<Self> {
        let usual =
            if now.question.method == Method::Paper { Method::Naive } else { Method::Paper };
        Ok(Self {
            other: graph_under(now, usual)?,
            pairs: Vec::new(),
            difference: None,
            claims: Vec::new(),
            next_claim: Some(claim(now, Method::ALL[0])?),
            walk: None,
        })
    }

    pub(in crate::session) fn switch(&mut self, now: &Exploration, method: Method) -> Outcome {
        self.other = graph_under(now, method)?;
        self.follow(now, false)
    }

    /// Starts to follow the path to the selected node under the second method. With `keeps_old`,
    /// the last path stays on the screen meanwhile.
    pub(super) fn follow(&mut self, now: &Exploration, keeps_old: bool) -> Outcome {
        let is_too_long = now.graph.depth(now.selected) > LONGEST_PATH;
        if is_too_long || !keeps_old {
            (self.pairs, self.difference, self.walk) = (Vec::new(), None, None);
        }
        if is_too_long {
            return Ok(());
        }
        let path = now.graph.path(now.selected);
        let steps: Vec<Step> =
            path[1..].iter().map_while(|&it| now.graph.step(it).cloned()).collect();
        let (model, start) = (now.model.clone(), now.graph.initial(path[0]));
        let question = Question { method: self.other.method(), ..now.question.clone() };
        let walk = Background::start(Options::default(), move |options| {
            // Nodes left from another path could cover those of this one.
            let mut graph = model.graph(&question)?;
            let mut nodes = Vec::from_iter(graph.roots().find(|&it| graph.initial(it) == start));
            for step in steps.iter().take_while(|_| !options.monitor.is_cancelled()) {
                let Some(&above) = nodes.last() else { break };
                match graph.follow(above, step) {
                    Ok(Some(next)) => nodes.push(next),
                    Ok(None) => break,
                    Err(error) => return Err(error_diagnostic(&model.network, &error)),
                }
            }
            Ok((graph, nodes))
        })?;
        self.walk = Some((path, walk));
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

    /// Takes in what the other threads have finished.
    pub(super) fn collect(&mut self, now: &Exploration) -> Outcome {
        if let Some(result) = self.next_claim.as_mut().and_then(Background::take) {
            self.claims.push(result);
            let next = Method::ALL.get(self.claims.len());
            self.next_claim = next.map(|&method| claim(now, method)).transpose()?;
        }
        let Some(walked) = self.walk.as_mut().and_then(|(_, walk)| walk.take()) else {
            return Ok(());
        };
        let (path, (other, twins)) = (self.walk.take().into_iter().flat_map(|it| it.0), walked?);
        (self.other, self.pairs) = (other, path.zip(twins).collect());
        self.difference = self.pairs.iter().position(|&(own, twin)| {
            now.graph.matrix(own) != self.other.matrix(twin)
                || Self::verdict(&now.graph, own) != Self::verdict(&self.other, twin)
        });
        Ok(())
    }

    /// Whether the path is still being walked.
    pub fn is_walking(&self) -> bool {
        self.walk.is_some()
    }

    pub(in crate::session) fn is_waiting(&self) -> bool {
        self.is_walking() || self.next_claim.is_some()
    }
}
