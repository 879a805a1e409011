//! Random networks and questions about them.

use proptest::bool::weighted;
use proptest::collection::vec;
use proptest::option;
use proptest::prelude::*;
use proptest::sample::select;

use crate::net::*;
use crate::oracle::Oracle;

fn constant(offset: i64) -> Term {
    Term { base: Base::Zero, offset }
}

/// Mostly a constant of `values`, and otherwise a variable or `k` plus at most `offset`.
fn term(values: impl Strategy<Value = i64>, offset: i64) -> impl Strategy<Value = Term> {
    let base = select(vec![Base::Variable(0), Base::Variable(1), Base::Select]);
    let varying = (base, 0..=offset).prop_map(|(base, offset)| Term { base, offset });
    prop_oneof![8 => values.prop_map(constant), 1 => varying]
}

fn clock() -> impl Strategy<Value = Term> {
    term(0..6_i64, 1)
}

fn test() -> impl Strategy<Value = Test> {
    (0..VARIABLES, any::<bool>(), 0..VALUES).prop_map(|(variable, equal, value)| Test {
        variable,
        equal,
        value,
    })
}

fn relation() -> impl Strategy<Value = Relation> {
    use Relation::*;
    select(vec![AtMost, AtLeast, AtLeast, Equal, Below, Above])
}

fn bound(
    relation: impl Strategy<Value = Relation>,
    limits: impl Strategy<Value = i64>,
) -> impl Strategy<Value = Bound> {
    (option::weighted(0.05, test()), clock(), relation, term(limits, CEILING + 1 - VALUES))
        .prop_map(|(when, clock, relation, limit)| Bound { when, clock, relation, limit })
}

fn location() -> impl Strategy<Value = Location> {
    let upper =
        || bound(select(vec![Relation::AtMost, Relation::AtMost, Relation::Below]), 1..=CEILING);
    let invariant = prop_oneof![
        4 => Just(Vec::new()),
        20 => vec(upper(), 1),
        3 => vec(upper(), 2),
        1 => (upper(), bound(Just(Relation::AtLeast), 1..=2_i64)).prop_map(|(a, b)| vec![a, b]),
    ];
    (weighted(0.15), weighted(0.07), weighted(0.07), invariant).prop_map(
        |(initial, urgent, committed, invariant)| Location {
            initial,
            urgent,
            committed,
            invariant,
        },
    )
}

fn edge() -> impl Strategy<Value = Edge> {
    let channel = (select(vec![0, 0, 1, 1, 1, 2, 3, ARRAY]), clock(), any::<bool>())
        .prop_map(|(channel, index, send)| Sync::Channel { channel, index, send });
    let value = term(select(vec![0, 0, 0, 0, 0, 1, 2]), 0);
    let update = prop_oneof![
        3 => (clock(), value, option::weighted(0.15, 0..CLOCKS))
            .prop_map(|(clock, value, source)| Update::Clock { clock, value, source }),
        1 => (0..VARIABLES, term(0..VALUES, 1), any::<bool>()).prop_map(|(variable, value, count)| {
            let next = Term { base: Base::Variable(variable), offset: 1 };
            Update::Variable { variable, value: if count { next } else { value } }
        }),
    ];
    let guard = prop_oneof![
        3 => Just(Vec::new()),
        5 => vec(bound(relation(), 0..=CEILING), 1),
        1 => vec(bound(relation(), 0..=CEILING), 2),
    ];
    let sync = prop_oneof![3 => Just(Sync::Alone), 2 => channel];
    (
        0..12_usize,
        0..12_usize,
        weighted(0.2),
        option::weighted(0.15, test()),
        guard,
        sync,
        vec(update, 0..=2),
    )
        .prop_map(|(source, target, select, test, bounds, sync, updates)| Edge {
            source,
            target,
            select,
            test,
            bounds,
            sync,
            updates,
        })
}

/// A path through all the locations, so that the last is often reached, and a few more edges.
fn process() -> impl Strategy<Value = Process> {
    (0..2_u8, vec((location(), edge()), 1..=3), location(), vec(edge(), 0..=4)).prop_map(
        |(priority, path, last, more)| {
            let (mut locations, mut edges): (Vec<_>, Vec<_>) = path.into_iter().unzip();
            for (index, edge) in edges.iter_mut().enumerate() {
                (edge.source, edge.target) = (index, index + 1);
            }
            locations.push(last);
            edges.extend(more);
            Process { priority, locations, edges }
        },
    )
}

/// The engine picks entries of 16, 32 or 64 bits from the constants, and each scale needs one.
fn any_net() -> impl Strategy<Value = Net> {
    let dialect = select(vec![Dialect::Xta, Dialect::Xml, Dialect::TChecker]);
    let scale = select(vec![1, 10_000, 200_000_000]);
    let priorities = option::weighted(0.3, proptest::array::uniform6(0..2_u8));
    let entry = (0..PROCESSES, 0..2_usize, weighted(0.25))
        .prop_map(|(process, event, weak)| Entry { process, event, weak });
    let vectors = vec(vec(entry, 2..=3), 0..=3);
    (dialect, scale, 1..=CLOCKS, vec(process(), 1..=PROCESSES), priorities, vectors).prop_map(
        |(dialect, scale, clocks, mut processes, priorities, vectors)| {
            // The system line lists processes by rising priority.
            let mut level = 0;
            for process in &mut processes {
                level += process.priority * u8::from(priorities.is_some());
                process.priority = level;
            }
            let priorities = priorities.unwrap_or_default();
            legal(Net { dialect, scale, clocks, processes, priorities, vectors })
        },
    )
}

/// Most random networks get stuck at once, so mostly those that do not.
pub fn net() -> impl Strategy<Value = Net> {
    weighted(0.9).prop_flat_map(|lively| {
        any_net().prop_filter("too few regions", move |net| {
            !lively || Oracle::new(net).whole().regions.len() > 60
        })
    })
}

/// A network, where to measure from and a goal. Mostly the goal is reached, and not only in ways
/// that one constant explains.
pub fn question() -> impl Strategy<Value = (Net, Option<Formula>, Formula)> {
    (0..10).prop_flat_map(|demand| {
        (any_net(), from(), goal()).prop_filter("too plain", move |(net, from, goal)| {
            let bounds = Oracle::new(net).measure(from.as_ref(), goal).bounds();
            let [bcet, _, latest] = bounds.each_ref().map(|bound| bound["value"].as_i64());
            match demand {
                0 => true,
                1..=3 => bcet > Some(0),
                4..=5 => bounds[2]["kind"] == "unbounded",
                _ => latest > Some(CEILING * net.scale),
            }
        })
    })
}

/// Drops whatever the dialect does not allow, and brings indices into range.
fn legal(mut net: Net) -> Net {
    let (tchecker, count) = (net.dialect == Dialect::TChecker, net.processes.len());
    let mut seen = Vec::new();
    net.vectors.retain_mut(|vector| {
        let mut taken = [false; PROCESSES];
        vector.retain(|e| e.process < count && !std::mem::replace(&mut taken[e.process], true));
        let mut key: Vec<_> = vector.iter().map(|entry| (entry.process, entry.event)).collect();
        key.sort_unstable();
        let keep = tchecker && vector.len() > 1 && !seen.contains(&key);
        seen.push(key);
        keep
    });
    if tchecker {
        net.priorities = [0; 6];
    }
    pair_up(&mut net.processes);
    for (id, process) in net.processes.iter_mut().enumerate() {
        process.priority *= u8::from(!tchecker);
        for (index, location) in process.locations.iter_mut().enumerate() {
            location.initial = index == 0 || (tchecker && location.initial);
            location.urgent &= !location.committed;
            location.invariant.iter_mut().for_each(|bound| confine(bound, false, tchecker));
            if index == 0 {
                location.invariant.retain(|bound| {
                    bound.relation == Relation::AtMost
                        || (bound.relation == Relation::Below && bound.limit.offset > 0)
                });
            }
        }
        for edge in &mut process.edges {
            edge.source %= process.locations.len();
            edge.target %= process.locations.len();
            edge.select &= !tchecker;
            legal_sync(edge, id, count, tchecker.then_some(&net.vectors));
            edge.bounds.iter_mut().for_each(|bound| confine(bound, edge.select, tchecker));
            for update in &mut edge.updates {
                match update {
                    Update::Variable { value, .. } => unbind(value, edge.select),
                    Update::Clock { clock, value, source } => {
                        unbind(clock, edge.select);
                        unbind(value, edge.select);
                        *source = source.filter(|_| tchecker).map(|source| source % net.clocks);
                    }
                }
            }
        }
    }
    net
}

/// Random edges seldom meet, so makes some edges of the later processes answer those of the first.
fn pair_up(processes: &mut [Process]) {
    let Some((first, others)) = processes.split_first_mut() else { return };
    for other in others {
        for (edge, partner) in first.edges.iter().zip(&mut other.edges).step_by(2) {
            if let Sync::Channel { channel, index, send } = edge.sync {
                partner.sync = Sync::Channel { channel, index, send: !send };
            }
        }
    }
}

fn legal_sync(edge: &mut Edge, process: usize, count: usize, vectors: Option<&Vec<Vec<Entry>>>) {
    let Sync::Channel { channel, index, send } = &mut edge.sync else { return };
    unbind(index, edge.select);
    if let Some(vectors) = vectors {
        let event = usize::from(*send);
        let mut entries = vectors.iter().flatten();
        if entries.any(|entry| (entry.process, entry.event, entry.weak) == (process, event, true)) {
            (edge.test, edge.bounds) = (None, Vec::new());
        }
        edge.sync = Sync::Event(event);
    } else if count == 1 && !(CHANNELS[*channel].1 && *send) {
        edge.sync = Sync::Alone;
    } else if CHANNELS[*channel].2 {
        edge.bounds.clear();
    }
}

fn confine(bound: &mut Bound, select: bool, tchecker: bool) {
    unbind(&mut bound.clock, select);
    unbind(&mut bound.limit, select);
    bound.when = bound.when.filter(|_| !tchecker);
}

fn unbind(term: &mut Term, select: bool) {
    if term.base == Base::Select && !select {
        term.base = Base::Zero;
    }
}

/// Which leaves a formula may have, beside locations and variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Leaves {
    Discrete,
    Clocks,
    Deadlock,
}

/// Its indices are taken modulo the sizes of the network that it is asked of.
fn formula(leaves: Leaves) -> BoxedStrategy<Formula> {
    let at =
        || (0..6_usize, 0..12_usize).prop_map(|(process, at)| Formula::At(process, at)).boxed();
    let mut kinds = vec![(4, at()), (1, test().prop_map(Formula::Test).boxed())];
    if leaves >= Leaves::Clocks {
        let bound = (0..6_usize, relation(), 0..=CEILING);
        kinds
            .push((3, bound.prop_map(|(x, relation, to)| Formula::Clock(x, relation, to)).boxed()));
    }
    if leaves >= Leaves::Deadlock {
        kinds.push((2, Just(Formula::Deadlock).boxed()));
    }
    proptest::strategy::Union::new_weighted(kinds)
        .prop_recursive(2, 4, 2, |part| {
            prop_oneof![
                part.clone().prop_map(|a| Formula::Not(a.into())),
                (part.clone(), part.clone()).prop_map(|(a, b)| Formula::And(a.into(), b.into())),
                (part.clone(), part).prop_map(|(a, b)| Formula::Or(a.into(), b.into())),
            ]
        })
        .boxed()
}

/// Mostly the last location of the first process, which is 11 modulo 2, 3 and 4.
fn goal() -> impl Strategy<Value = Formula> {
    prop_oneof![4 => Just(Formula::At(0, 11)), 1 => formula(Leaves::Discrete)]
}

fn from() -> impl Strategy<Value = Option<Formula>> {
    option::weighted(0.35, formula(Leaves::Discrete))
}

/// A formula whose clock values have gaps, so that a path must keep to one side or go round.
fn perforated() -> impl Strategy<Value = Formula> {
    let bound = |relation| {
        (0..6_usize, 0..=CEILING).prop_map(move |(x, to)| Formula::Clock(x, relation, to))
    };
    let either = |(a, b): (Formula, Formula)| Formula::Or(a.into(), b.into());
    let gap = prop_oneof![
        2 => bound(Relation::Equal).prop_map(|point| Formula::Not(point.into())),
        1 => (bound(Relation::Below), bound(Relation::AtLeast)).prop_map(either),
        1 => (bound(Relation::Above), bound(Relation::AtMost)).prop_map(either),
    ];
    let both = |a: Formula, b: Formula| Formula::And(a.into(), b.into());
    vec((formula(Leaves::Discrete), gap).prop_map(either), 1..=3)
        .prop_map(move |parts| parts.into_iter().reduce(both).unwrap())
}

pub fn query() -> impl Strategy<Value = Query> {
    let (safety, timed) = (|| formula(Leaves::Deadlock), || formula(Leaves::Clocks));
    prop_oneof![
        2 => safety().prop_map(Query::Possibly),
        2 => safety().prop_map(Query::Invariantly),
        2 => timed().prop_map(Query::PotentiallyAlways),
        2 => timed().prop_map(Query::Eventually),
        2 => (timed(), timed()).prop_map(|(p, q)| Query::LeadsTo(p, q)),
        4 => perforated().prop_map(Query::PotentiallyAlways),
        2 => (timed(), perforated()).prop_map(|(p, q)| Query::LeadsTo(p, Formula::Not(q.into()))),
        1 => (any::<bool>(), perforated(), 0..6_usize).prop_map(|(sup, among, clock)| Query::Clock { sup, among, clock }),
        1 => (any::<bool>(), timed(), 0..VARIABLES)
            .prop_map(|(sup, among, variable)| Query::Variable { sup, among, variable }),
        3 => (any::<bool>(), timed(), 0..6_usize)
            .prop_map(|(sup, among, clock)| Query::Clock { sup, among, clock }),
    ]
}
