//! Networks on which shortcuts can get in each other's way: their clock limits are variables, and
//! rival paths lead to one location with the clocks in different states.

use super::{Random, alike, laps, nets};
use crate::net::Operator::{Add, Equal};
use crate::net::Term::Constant;
use crate::net::*;

/// Mostly of interchangeable processes, and sometimes with a long cycle.
pub fn any(random: &mut Random) -> Net {
    let mut net = match random.weigh(&[6, 2, 1, 3]) {
        0 => alike::symmetric(random),
        1 => nets::any(random),
        2 => laps::short(random),
        _ => return race(random),
    };
    for template in &mut net.templates {
        let rivals: Vec<_> = template.edges.iter().filter_map(|it| rival(random, it)).collect();
        template.edges.extend(rivals.into_iter().filter(|it| it.source < template.locations.len()));
        let guards = template.edges.iter_mut().flat_map(|edge| &mut edge.guard);
        for guard in guards {
            if let Guard::Bound(_, _, limit) = guard
                && let Constant(value @ 1..) = *limit
                && random.chance(75)
            {
                *limit = varying(random, value);
            }
        }
    }
    net
}

/// A limit that is `most` or 1 less, as the variable `n1` has it.
fn varying(random: &mut Random, most: i64) -> Term {
    let test = Term::Variable(Variable::Shared(1)).with(Equal, Constant(random.within(0..=1)));
    Constant(most - 1).with(Add, test)
}

/// Sometimes, an edge like one that sets a clock, but that leaves the clock as it is.
fn rival(random: &mut Random, edge: &Edge) -> Option<Edge> {
    let place = edge.updates.iter().position(|it| matches!(it, Update::Clock { .. }))?;
    let mut rival = random.chance(40).then(|| edge.clone())?;
    rival.updates.remove(place);
    Some(rival)
}

/// One process with two ways into a wait for a variable limit, of which the earlier resets the
/// clock, and with a third way to its last location that takes about as long.
fn race(random: &mut Random) -> Net {
    let mut thrown = std::iter::repeat_with(|| nets::any(random));
    let fits =
        |net: &Net| net.processes.len() == 1 && net.shared == 2 && net.dialect != Dialect::TChecker;
    let mut net = thrown.find(fits).unwrap();
    let [timer, total] = [0, 1].map(|index| Clock::Shared(Constant(index)));
    let wait = random.within(3..=net.ceiling);
    let limits = [
        Constant(1),
        Constant(random.within(1..=2)),
        varying(random, wait),
        Constant(random.within(wait - 1..=wait)),
    ];
    let ways = [(0, 1, &total), (0, 1, &total), (2, 3, &timer), (0, 3, &total)];
    let edge = |source, target, guard| Edge {
        source,
        target,
        select: false,
        guard,
        sync: Sync::Alone,
        updates: Vec::new(),
    };
    let mut edges = vec![edge(1, 2, Vec::new())];
    for ((source, target, clock), limit) in ways.into_iter().zip(limits) {
        let relation = random.pick(&[Relation::AtLeast, Relation::AtLeast, Relation::Above]);
        edges.push(edge(source, target, vec![Guard::Bound(clock.clone(), relation, limit)]));
    }
    edges[1].updates.push(Update::Clock { clock: timer, value: Constant(0), source: None });
    let locations = (0..4).map(|at| Location { initial: at == 0, ..Location::default() }).collect();
    net.templates = vec![Template { open: false, locations, points: 0, edges }];
    net
}
