//! The labels of locations and edges, with the parameters of their template filled in.

use super::conjuncts_text;
use crate::model::{EdgeId, LocationId, Network, ProcessId};

/// What is written on an edge. A label that it does not have is empty.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct EdgeLabels {
    pub select: String,
    pub guard: String,
    pub sync: String,
    pub update: String,
}

/// The invariant of a location.
pub fn invariant_text(network: &Network, process: ProcessId, location: LocationId) -> String {
    let location = &network.processes[process.index()].locations[location.index()];
    network.filled_in(process, &conjuncts_text(network, &location.invariant), &[])
}

impl EdgeLabels {
    /// The labels of an edge of a process.
    pub fn of(network: &Network, process: ProcessId, edge: EdgeId) -> Self {
        let edge = &network.processes[process.index()].edges[edge.index()];
        let bound: Vec<_> = edge.select.iter().map(|it| it.name.as_str()).collect();
        let ranges = edge
            .select
            .iter()
            .map(|it| format!("{}: {}..{}", it.name, it.values.start(), it.values.end()));
        let sync = edge.sync_span.map(|span| network.text(span)).unwrap_or_default();
        let [guard, sync, update] =
            [conjuncts_text(network, &edge.guard), sync, network.update_text(edge)]
                .map(|text| network.filled_in(process, &text, &bound));
        Self { select: ranges.collect::<Vec<_>>().join(", "), guard, sync, update }
    }

    /// Those that it has, in the order in which UPPAAL draws them.
    pub fn lines(self) -> Vec<String> {
        let all = [self.select, self.guard, self.sync, self.update];
        all.into_iter().filter(|text| !text.is_empty()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::load;
    use crate::syntax::Source;

    #[test]
    fn parameters_are_filled_in_unless_another_name_hides_them() {
        let text = "chan go[3]; clock c[2]; int n[2][2]; struct { int id; } s;
            process P(const int id, const int low, chan &ch, clock &x, int &row[2]) {
                clock own; state a {x <= id + 1}; init a;
                trans a -> a { guard x > low && own < s.id; sync ch!; assign row[0] = id; },
                      a -> a { select id : int[0,1]; guard forall (low : int[0,1]) row[low] < id; };
            } Q = P(2, -1, go[1], c[1], n[1]); system Q;";
        let network = load(Source::new("test", text), &[]).unwrap().network;
        let lines = |edge| EdgeLabels::of(&network, ProcessId(0), EdgeId(edge)).lines();
        assert_eq!(lines(0), ["c[1] > (-1) && own < s.id", "go[1]!", "n[1][0] = 2"]);
        assert_eq!(lines(1), ["id: 0..1", "forall (low : int[0,1]) n[1][low] < id"]);
        assert_eq!(invariant_text(&network, ProcessId(0), LocationId(0)), "c[1] <= 2 + 1");
    }
}
