//! How far each edge carries a search, so that paths that meet again arrive together.
//!
//! Breadth-first order expands a state as soon as the shortest path reaches it, and again when a
//! longer one brings a larger zone. Over a chain of such forks the work doubles at each. Here an
//! edge that skips locations counts for the steps that it skips, so every way through a process
//! to a location, and every lap of a loop, has the same length.

use petgraph::graph::DiGraph;
use petgraph::visit::DfsPostOrder;

use crate::model::{Edge, Network, Process};
use crate::semantics::Firing;

/// The length of each edge, by process and edge.
pub struct EdgeLengths(Vec<Vec<u32>>);

impl EdgeLengths {
    /// Measures every edge of the network.
    pub fn new(network: &Network) -> Self {
        Self(network.processes.iter().map(measure).collect())
    }

    /// The length of a step.
    #[inline]
    pub fn of(&self, firings: &[Firing]) -> u64 {
        firings.iter().map(|it| u64::from(self.0[it.process.index()][it.edge.index()])).sum()
    }
}

fn measure(process: &Process) -> Vec<u32> {
    let order = depth_first_order(process);
    let closes_loop = |edge: &Edge| order[edge.target.index()] <= order[edge.source.index()];
    let mut edges: Vec<&Edge> = process.edges.iter().collect();
    edges.sort_by_key(|edge| order[edge.source.index()]);

    // A location's level is the longest path to it, and a loop ends one level past its deepest.
    let (mut level, mut lap_end) = (vec![0; order.len()], vec![0; order.len()]);
    for edge in edges {
        let next = level[edge.source.index()] + 1;
        let known = if closes_loop(edge) { &mut lap_end } else { &mut level };
        known[edge.target.index()] = next.max(known[edge.target.index()]);
    }
    let length = |edge: &Edge| match (edge.source.index(), edge.target.index()) {
        (source, target) if source == target => 1,
        (source, target) if closes_loop(edge) => lap_end[target] - level[source],
        (source, target) => level[target] - level[source],
    };
    process.edges.iter().map(length).collect()
}

/// Each location's position in reverse post-order, in which only edges that close a loop go back.
fn depth_first_order(process: &Process) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::new();
    for _ in &process.locations {
        graph.add_node(());
    }
    graph.extend_with_edges(process.edges.iter().map(|edge| (edge.source.0, edge.target.0)));
    let (mut order, mut next) = (vec![0; graph.node_count()], graph.node_count());
    let mut walk = DfsPostOrder::empty(&graph);
    for initial in &process.initial {
        walk.move_to(initial.0.into());
        while let Some(location) = walk.next(&graph) {
            order[location.index()] = next;
            next -= 1;
        }
    }
    order
}

#[cfg(test)]
mod tests {
    use crate::model::load;
    use crate::syntax::Source;

    #[test]
    fn a_short_cut_is_as_long_as_the_way_round() {
        let text = "process P() { state a, b, c, d, lost; init a; trans a -> b {}, b -> c {}, a -> c {}, \
            c -> d {}, d -> a {}, c -> a {}, d -> d {}, lost -> d {}; } system P;";
        let network = load(Source::new("test", text), &[]).expect("it loads").network;
        assert_eq!(super::measure(&network.processes[0])[..7], [1, 1, 2, 1, 1, 2, 1]);
    }
}
