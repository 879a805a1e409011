//! `verify`.

use proptest::prelude::*;
use serde_json::Value;

use crate::concrete::State;
use crate::generate::{self, Queries};
use crate::net::{Formula, Net, Query};
use crate::oracle::Oracle;
use crate::regions::is_deadlocked;
use crate::runs::{Trace, complete};
use crate::trial::{Outcome, Trial};
use crate::{bare, meets};

fn ends_in(trace: &Trace, formula: &Formula) -> bool {
    trace.rules.satisfies(&trace.last(), formula, is_deadlocked(trace.rules, trace.last()))
}

/// Whether the trace is a maximal path, as the result says that it is, on which a formula keeps a
/// truth value: from the start, or from some moment at which the premise holds.
fn stays(trace: &Trace, result: &Value, premise: Option<&Formula>, kept: (&Formula, bool)) -> bool {
    let is_maximal = match result["ending"].as_str() {
        Some("loops") => trace.repeats_within(result, Some(kept)),
        Some("idles") => trace.idles(),
        Some("stuck") => is_deadlocked(trace.rules, trace.last()),
        _ => false,
    };
    let moments = trace.moments(is_maximal && result["ending"] == "idles");
    let holds = |state: &State, formula| {
        trace.rules.satisfies(state, formula, is_deadlocked(trace.rules, *state))
    };
    let mut inside = moments.iter().rev().take_while(|state| holds(state, kept.0) == kept.1);
    is_maximal
        && match premise {
            Some(premise) => inside.any(|state| holds(state, premise)),
            None => inside.count() == moments.len(),
        }
}

/// Whether the result has the run that it needs.
pub fn is_shown(net: &Net, query: &Query, result: &Value) -> bool {
    let some =
        |holder: &Value, shows: &dyn Fn(&Trace) -> bool| complete(net, holder).iter().any(shows);
    let lasts = |premise, formula| some(result, &|trace| stays(trace, result, premise, formula));
    let value = &result["values"][0];
    match (query, result["satisfied"].as_bool()) {
        (Query::Possibly(p), Some(true)) => some(result, &|trace| ends_in(trace, p)),
        (Query::Invariantly(p), Some(false)) => some(result, &|trace| !ends_in(trace, p)),
        (Query::PotentiallyAlways(p), Some(true)) => lasts(None, (p, true)),
        (Query::Eventually(p), Some(false)) => lasts(None, (p, false)),
        (Query::LeadsTo(p, q), Some(false)) => lasts(Some(p), (q, false)),
        (Query::Clock { sup, among, clock }, _) if value["kind"] == "finite" => {
            some(value, &|trace| {
                ends_in(trace, among) && meets(trace.clock(&trace.last(), *clock), value, *sup)
            })
        }
        (Query::Clock { .. }, _) if value["kind"] == "unbounded" => {
            some(&value["cause"], &|trace| crate::bounds::is_cause(trace, &value["cause"]))
        }
        (Query::Variable { among, cell, .. }, _) if value["kind"] == "finite" => {
            some(value, &|trace| {
                ends_in(trace, among) && value["value"] == trace.last().variables[*cell]
            })
        }
        _ => true,
    }
}

impl Trial {
    /// Verdicts are those of the region graph, and their runs show them.
    pub fn queries(&self) {
        self.verdicts(generate::queries(self.nets));
    }

    /// The same for the suprema of clocks, which share a search.
    pub fn suprema(&self) {
        self.verdicts(generate::suprema(self.nets));
    }

    fn verdicts(&self, cases: impl Strategy<Value = Queries>) {
        let cases = (cases, prop::bool::weighted(0.7));
        self.run(cases, |(Queries { net, queries }, witness)| {
            let texts = queries.iter().map(|query| net.query(query));
            let mut args: Vec<_> = texts.flat_map(|text| ["-q".into(), text]).collect();
            args.extend(witness.then(|| "--witness".into()));
            let Outcome { status, report, errors } = self.search("verify", &net, &args);
            assert_ne!(status, 2, "{errors}{report}");

            let oracle = Oracle::new(&net);
            let whole = oracle.whole();
            for (index, query) in queries.iter().enumerate() {
                let result = &report["results"][index];
                // A limit in a query counts with all of its range, which for `g` can be too much.
                let reads_g =
                    net.query(query).split(|c: char| !c.is_alphanumeric()).any(|word| word == "g");
                if reads_g
                    && [result, &result["values"][0]].iter().any(|it| it["reason"] == "max-states")
                {
                    continue;
                }
                let found = result.get("satisfied").cloned();
                let found = found.unwrap_or_else(|| bare(&result["values"][0]));
                prop_assert_eq!(found, oracle.answer(&whole, query), "{} in {:?}", index, args);
                assert!(!witness || is_shown(&net, query, result), "{result}");
            }
            Ok(())
        });
    }
}

#[test]
fn verdicts_are_those_of_the_region_graph_and_their_runs_show_them() {
    Trial::plain(800).queries();
}

#[test]
fn suprema_from_one_search_are_those_of_the_region_graph() {
    Trial::plain(200).suprema();
}
