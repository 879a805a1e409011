//! The zone graph that is expanded by hand.

use proptest::prelude::*;
use proptest::sample::Index;
use serde_json::{Value, json};
use zonescope::{Bound, Explorer, Model, Question};

use crate::generate;
use crate::oracle::{Oracle, finite};
use crate::trial::Trial;

/// An unlucky order can take exponentially long, so after this many the explorer picks its own.
const RANDOM_PICKS: usize = 400;

/// Each bound that the explorer calls proved.
fn proved(explorer: &Explorer) -> [Option<Value>; 3] {
    [explorer.bcet(), explorer.wcet(), explorer.latest()].map(|estimate| {
        estimate.proved.then(|| match estimate.bound {
            Bound::Finite { value, attained } => finite(value.numerator() as i64, attained),
            Bound::Unbounded => json!({"kind": "unbounded"}),
            Bound::Unreachable => json!({"kind": "unreachable"}),
            Bound::Unknown { .. } => json!({"kind": "unknown"}),
        })
    })
}

impl Trial<'_> {
    /// Every order of expansion proves the bounds of the region graph, and no others.
    pub fn explorer(&self) {
        let orders = prop::collection::vec(prop::collection::vec(any::<Index>(), 1..20), 3);
        self.run((generate::question(self.nets), orders), |(asked, orders)| {
            let generate::Question { net, from, goal } = asked;
            let expected = Oracle::new(&net).measure(from.as_ref(), &goal).bounds();
            let question = Question::new().goal(net.formula(&goal));
            let question = from.iter().fold(question, |it, from| it.from(net.formula(from)));
            let model = Model::from_bytes("net", net.text()).unwrap();
            for order in orders {
                let mut explorer = model.explorer(&question).unwrap();
                let mut picks = order.iter().cycle().take(RANDOM_PICKS);
                for expansions in 0.. {
                    prop_assert!(expansions < 100_000, "the search does not end");
                    for (found, expected) in proved(&explorer).iter().zip(&expected) {
                        let is_right = found.iter().all(|found| found == expected);
                        assert!(is_right, "{found:?}, not {expected}");
                    }
                    let open = || explorer.open().count().max(1);
                    let place = picks.next().map_or(0, |pick| pick.index(open()));
                    let Some(node) = explorer.open().nth(place) else { break };
                    explorer.expand(node).unwrap();
                }
                prop_assert_eq!(proved(&explorer), expected.clone().map(Some));
            }
            Ok(())
        });
    }
}

#[test]
fn every_order_of_expansion_proves_the_bounds_of_the_region_graph_and_no_others() {
    Trial::plain(60).explorer();
}
