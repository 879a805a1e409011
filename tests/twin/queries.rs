//! `verify`.

use proptest::prelude::*;
use serde_json::Value;

use crate::bounds::returns;
use crate::net::{Formula, Net, Query};
use crate::oracle::Oracle;
use crate::regions::is_deadlocked;
use crate::runs::{Trace, complete};
use crate::{bare, config, generate, meets, zonescope};

fn ends_in(trace: &Trace, formula: &Formula) -> bool {
    trace.rules.satisfies(&trace.last(), formula, is_deadlocked(trace.rules, trace.last()))
}

/// Whether the trace is a maximal path, as the result says that it is.
fn goes_all_the_way(trace: &Trace, result: &Value) -> bool {
    match result["ending"].as_str() {
        Some("loops") => returns(trace, result["loop_from"].as_u64().unwrap()),
        Some("idles") => trace.rules.wait(&trace.last(), 100 * trace.rules.unit).is_some(),
        Some("stuck") => is_deadlocked(trace.rules, trace.last()),
        _ => false,
    }
}

/// Whether the result has the run that it needs.
fn is_shown(net: &Net, query: &Query, result: &Value) -> bool {
    let some =
        |holder: &Value, shows: &dyn Fn(&Trace) -> bool| complete(net, holder).iter().any(shows);
    let stays = |trace: &Trace, formula, holds: bool, from: usize| {
        trace.states[from..]
            .iter()
            .all(|state| trace.rules.satisfies(state, formula, false) == holds)
            && goes_all_the_way(trace, result)
    };
    let value = &result["values"][0];
    match (query, result["satisfied"].as_bool()) {
        (Query::Possibly(p), Some(true)) => some(result, &|trace| ends_in(trace, p)),
        (Query::Invariantly(p), Some(false)) => some(result, &|trace| !ends_in(trace, p)),
        (Query::PotentiallyAlways(p), Some(true)) => {
            some(result, &|trace| stays(trace, p, true, 0))
        }
        (Query::Eventually(p), Some(false)) => some(result, &|trace| stays(trace, p, false, 0)),
        (Query::LeadsTo(_, q), Some(false)) => {
            some(result, &|trace| stays(trace, q, false, trace.states.len() - 1))
        }
        (Query::Clock { sup, among, clock }, _) if value["kind"] == "finite" => {
            some(value, &|trace| {
                ends_in(trace, among)
                    && meets(trace.clock(&trace.last(), clock % net.clocks), value, *sup)
            })
        }
        (Query::Variable { among, variable, .. }, _) if value["kind"] == "finite" => {
            some(value, &|trace| {
                ends_in(trace, among) && value["value"] == trace.last().variables[*variable]
            })
        }
        _ => true,
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn verdicts_are_those_of_the_region_graph_and_their_runs_show_them(
        net in generate::net(), mut queries in prop::collection::vec(generate::query(), 1..10),
        witness: bool,
    ) {
        // A clock that is the target of a copy cannot be measured.
        queries.retain(|query| !(net.copies_clocks() && matches!(query, Query::Clock { .. })));
        queries.push(Query::Possibly(Formula::Deadlock));
        let mut args: Vec<_> = queries.iter().flat_map(|query| ["-q".into(), net.query(query)]).collect();
        args.extend(witness.then(|| "--witness".into()));
        let (_, report) = zonescope("verify", &net, &args);

        let oracle = Oracle::new(&net);
        let whole = oracle.whole();
        for (index, query) in queries.iter().enumerate() {
            let result = &report["results"][index];
            let found = result.get("satisfied").cloned().unwrap_or_else(|| bare(&result["values"][0]));
            prop_assert_eq!(found, oracle.answer(&whole, query), "{}", net.query(query));
            prop_assert!(!witness || is_shown(&net, query, result), "{}", result);
        }
    }
}
