//! What the methods other than `exact` claim, run to their end or to a limit.

use super::extremes::{Among, Hunt};
use super::{Bound, Bounds, Control, Measured, SearchError, Wanted, ZoneGraph};
use crate::dbm::{Parts, Star};
use crate::model::{End, Formula, Network};
use crate::semantics::{Method, Rules, Setup};

/// These methods close whole matrices, in cubic time, and no limit is checked within a step.
const MOST_CLOCKS: usize = 128;

/// Refuses a method whose single steps would take too long on this network.
pub fn afford(network: &Network, method: Method) -> Result<(), SearchError> {
    if method == Method::Exact || network.clocks.len() <= MOST_CLOCKS {
        return Ok(());
    }
    Err(SearchError::Refused(format!(
        "methods other than exact have a limit of {MOST_CLOCKS} clocks"
    )))
}

/// The claimed `bcet` and `wcet`. With `among`, δ is read where that holds, for both.
pub fn claim(
    network: &Network,
    setup: Setup,
    among: Option<&Formula>,
    wanted: Wanted,
    control: &Control,
) -> Result<Bounds, SearchError> {
    afford(network, setup.method)?;
    let mut answer = Bounds { bcet: None, wcet: None, latest: None, zones: 0 };
    let mut from_graph = wanted;
    if setup.method == Method::Paper && wanted.bcet {
        // The paper gives no algorithm for the BCET: search its zones earliest first.
        let rules = &Rules::new(network, Setup { parts: Parts::COLUMN, ..setup.clone() });
        let among = &[among.map_or(Among::Goals, Among::Satisfying)];
        let (end, enough) = (End::Inf, Star::INFINITE);
        let hunt = Hunt { network, rules, end, among, enough, routes: false };
        let (mut measured, zones) = hunt.measure(control)?;
        (answer.bcet, answer.zones, from_graph.bcet) = (measured.pop(), zones, false);
    }
    if !from_graph.bcet && !from_graph.wcet {
        return Ok(answer);
    }

    let mut graph = ZoneGraph::with_setup(network, setup)?;
    let stopped = graph.complete(control, !from_graph.bcet && among.is_none())?;
    let read = |end: End| {
        let bound = match among {
            Some(formula) => Bound::from_entry(graph.extreme_among(formula, end)?, end),
            None if end == End::Inf => graph.bcet().bound,
            None => graph.wcet().bound,
        };
        Ok::<_, SearchError>(Measured { bound: bound.unless(stopped), evidence: None })
    };
    answer.bcet = from_graph.bcet.then(|| read(End::Inf)).transpose()?.or(answer.bcet);
    answer.wcet = from_graph.wcet.then(|| read(End::Sup)).transpose()?;
    answer.zones += graph.len() as u64;
    Ok(answer)
}
