//! Shelves against a plain scan, far past the size at which they become trees.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::dbm::{Constraint, Origin};
use crate::model::load;
use crate::syntax::Source;

/// `x − y` in one range and `δ − x` in another.
fn zone([low, width, early, spread]: [i64; 4]) -> Zone<i32> {
    let mut zone = Zone::zero(3, Parts::BOTH);
    for (clock, low, width) in [(1, early, spread), (2, low, width)] {
        assert!(zone.cap(&[(1, Entry::at_most(low + width))], true));
        assert!(zone.constrain(Constraint { plus: 0, minus: 1, limit: Entry::at_most(-low) }));
        let origins = [0, 1, 2]
            .map(|index| Origin { index: if index == clock { 0 } else { index }, offset: 0 });
        zone.gather(&zone.clone(), &origins);
    }
    zone
}

proptest! {
    #![proptest_config(Config { cases: 4, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_shelf_finds_a_coverer_just_when_a_scan_does(
        shapes in prop::collection::vec((0..60i64, 0..6i64, 0..60i64, 0..6i64, 0..8u32), 1100)
    ) {
        let text = "process P() { state a; init a; } system P;";
        let network = load(Source::new("test", text), &[]).expect("it loads").network;
        let (mut store, mut shelves) = (Store::<i32>::new(&network, Parts::BOTH), Shelves::new());
        let (mut kept, mut packed, mut found) = (Vec::new(), Vec::new(), 0);
        for (low, width, early, spread, dice) in shapes {
            let zone = zone([low, width, early, spread]);
            zone.pack(&mut packed);
            let key = Key::new(View { dots: &packed, row: zone.row(), column: zone.column() });
            let parts = [Parts::NONE, Parts::ROW, Parts::COLUMN, Parts::BOTH][dice as usize % 4];
            let after = kept.get(kept.len() / 2).copied().filter(|_| dice >= 4);
            let covers = |&node: &NodeId| Some(node) > after && store.view(node).includes(&key.zone, parts);
            let coverer = shelves.coverer(&store, 0, &key, parts, after);
            prop_assert_eq!(coverer.is_some(), kept.iter().any(covers));
            prop_assert!(coverer.is_none_or(|node| covers(&node) && kept.contains(&node)));
            found += usize::from(coverer.is_some());

            let dots = store.intern_dots(&packed);
            let node = store.push(Record::new(0, dots, kept.last().copied().filter(|_| dice < 2), 0), &zone);
            shelves.insert(&store, node, key.signature);
            kept.push(node);
            if dice == 7 {
                shelves.remove(&store, kept.swap_remove(low as usize % kept.len()));
            }
        }
        prop_assert!(shelves.is_crowded(0) && found > 50 && found < 1050);
    }
}
