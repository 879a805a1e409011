//! Random networks with long cycles: slow clocks and counters are added to ordinary ones.

use super::{Queries, Question, Random, Style, ask, formulas, nets};
use crate::net::Operator::{Add, Differ, Equal, Less, Subtract};
use crate::net::Term::Constant;
use crate::net::*;

/// What ends a cycle after many laps.
#[derive(Clone)]
enum Measure {
    Clock(usize),
    /// It counts up, or for `true` down from 0.
    Counter(Variable, bool),
}

impl Measure {
    fn clock(index: usize) -> Clock {
        Clock::Shared(Constant(index as i64))
    }

    /// That it has come less far than `mark`, at least that far, or exactly that far.
    fn compared(&self, relation: Relation, mark: i64) -> Guard {
        let (variable, down) = match self {
            Self::Clock(index) => {
                return Guard::Bound(Self::clock(*index), relation, Constant(mark));
            }
            Self::Counter(variable, down) => (Term::Variable(variable.clone()), *down),
        };
        let count = if down { Constant(0).with(Subtract, variable) } else { variable };
        Guard::Test(match relation {
            Relation::Below | Relation::AtMost => count.with(Less, Constant(mark)),
            Relation::AtLeast | Relation::Above => {
                Constant(mark).with(Less, count.with(Add, Constant(1)))
            }
            Relation::Equal => count.with(Equal, Constant(mark)),
            Relation::Differs => count.with(Differ, Constant(mark)),
        })
    }

    fn restart(&self, random: &mut Random) -> Update {
        let value = Constant(random.pick(&[0, 0, 0, 1]));
        match self {
            Self::Clock(index) => Update::Clock { clock: Self::clock(*index), value, source: None },
            Self::Counter(variable, _) => Update::Variable(variable.clone(), value),
        }
    }

    /// Makes the edge one of the laps, which end at `last`.
    fn bound(&self, random: &mut Random, edge: &mut Edge, last: i64, in_function: bool) {
        let relation = random.pick(&[Relation::Below, Relation::AtMost]);
        edge.guard.push(self.compared(relation, last));
        if let Self::Counter(variable, down) = self {
            let step = Constant(random.pick(&[1, 1, 1, 1, 2, 3]));
            let next =
                Term::Variable(variable.clone()).with(if *down { Subtract } else { Add }, step);
            let update = Update::Variable(variable.clone(), next);
            edge.updates.push(if in_function { Update::Call(vec![update]) } else { update });
        }
    }
}

/// A network whose measures end at about `size`.
fn sized(random: &mut Random, size: i64, most_clocks: usize) -> Net {
    // The twin's branches have no guards, and these laps add guards to any edge.
    let style = Style {
        growing: 0,
        risk: 0,
        branches: 0,
        varying: random.pick(&[0, 3, 10]),
        ..Style::any(random)
    };
    let mut thrown = std::iter::repeat_with(|| nets::styled(random, style));
    let fits = |net: &Net| {
        (1..=most_clocks).contains(&net.shared) && net.clocks <= most_clocks && !net.copies_clocks()
    };
    let mut net = thrown.find(fits).unwrap();
    let fast = net.shared;
    (net.ceiling, net.values, net.scale) = (size + 6, size + 6, random.pick(&[1, 1, 1000]));

    // A variable that the network reads may bound a clock, and must stay small.
    net.processes.iter_mut().for_each(|process| process.lent_variable = 0);
    let is_read = format!("{:?}", net.templates).contains("Variable(Shared(1))");
    let mut measures = Vec::new();
    for counter in
        [Variable::Growing, Variable::Shared(1)].into_iter().take(1 + random.weigh(&[3, 2]))
    {
        if random.chance(50) && (measures.is_empty() || !is_read) {
            let down = matches!(counter, Variable::Growing) && random.chance(30);
            measures.push(Measure::Counter(counter, down));
        } else {
            measures.push(Measure::Clock(net.shared));
            (net.shared, net.clocks) = (net.shared + 1, net.clocks + 1);
            net.processes.iter_mut().flat_map(|it| &mut it.own_clock).for_each(|own| *own += 1);
        }
    }
    let uppaal = net.dialect != Dialect::TChecker;
    for template in &mut net.templates {
        add_loops(random, template, fast);
        add_measures(random, template, &measures, size, uppaal);
    }
    net
}

/// Most random networks get stuck at once, so locations get loops that renew their invariants.
fn add_loops(random: &mut Random, template: &mut Template, fast: usize) {
    for at in 0..template.locations.len() {
        let clock = Measure::clock(random.below(fast));
        let top = random.within(1..=3);
        let location = &mut template.locations[at];
        if random.chance(60) {
            let (relation, least) = (
                random.pick(&[Relation::AtLeast, Relation::AtLeast, Relation::Above]),
                random.within(0..=top - 1),
            );
            location.invariant = vec![Guard::Bound(clock.clone(), Relation::AtMost, Constant(top))];
            let (relation, least) =
                if random.chance(40) { (Relation::AtLeast, top) } else { (relation, least) };
            template.edges.push(Edge {
                source: at,
                target: if random.chance(75) { at } else { 0 },
                select: false,
                guard: vec![Guard::Bound(clock.clone(), relation, Constant(least))],
                sync: Sync::Alone,
                updates: vec![Update::Clock { clock, value: Constant(0), source: None }],
            });
        }
    }
}

fn add_measures(
    random: &mut Random,
    template: &mut Template,
    measures: &[Measure],
    size: i64,
    uppaal: bool,
) {
    let mark = |random: &mut Random| {
        random.pick(&[size, size, size, size * 2 / 3]) + random.within(-2..=2)
    };
    let last = template.locations.len() - 1;
    let plain =
        |edge: &&mut Edge| matches!(edge.sync, Sync::Alone | Sync::Channel { channel: 0 | 1, .. });
    for edge in template.edges.iter_mut().filter(plain) {
        let (measure, at) = (random.pick(measures), mark(random));
        if edge.target <= edge.source && random.chance(85) {
            let in_function = uppaal && random.chance(30);
            measure.bound(random, edge, at, in_function);
        } else if random.chance(if edge.target == last { 60 } else { 20 }) {
            let relation = random.pick(&[Relation::AtLeast, Relation::Above, Relation::Equal]);
            edge.guard.push(measure.compared(relation, at));
        } else if let Measure::Counter(variable, false) = measure
            && random.chance(20)
        {
            let hole = Constant(random.within(0..=size));
            edge.guard.push(Guard::Test(Term::Variable(variable).with(Differ, hole)));
        }
        if random.chance(6) {
            edge.updates.push(random.pick(measures).restart(random));
        }
    }
    if let Measure::Clock(_) = measures[0]
        && random.chance(50)
    {
        let limit =
            measures[0].compared(random.pick(&[Relation::AtMost, Relation::Below]), size + 2);
        template.locations.iter_mut().for_each(|location| location.invariant.push(limit.clone()));
    }
    // The first measure starts again near its end, and the second may count how often.
    if random.chance(35) {
        let (source, relation) =
            (random.below(last + 1), random.pick(&[Relation::AtLeast, Relation::Equal]));
        let guard = vec![measures[0].compared(relation, size - random.within(0..=2))];
        let updates = vec![measures[0].restart(random)];
        let mut edge =
            Edge { source, target: source, select: false, guard, sync: Sync::Alone, updates };
        if let Some(outer) = measures.get(1) {
            let rounds = random.pick(&[3, size]);
            outer.bound(random, &mut edge, rounds, false);
        }
        template.edges.push(edge);
    }
}

/// Few enough laps for a region graph, and enough for a jump.
pub fn short(random: &mut Random) -> Net {
    let size = random.within(10..=22);
    sized(random, size, 2)
}

/// A question and queries about a network with up to a few thousand laps.
pub fn long(random: &mut Random) -> (Question, Queries) {
    let size = random.pick(&[60, 60, 300, 3000]);
    let net = sized(random, size, 3);
    let has_no_liveness = |query: &Query| {
        !matches!(query, Query::PotentiallyAlways(_) | Query::Eventually(_) | Query::LeadsTo(..))
    };
    let thrown = std::iter::repeat_with(|| formulas::query(random, &net)).filter(has_no_liveness);
    let queries = thrown.take(4).chain([Query::Possibly(Formula::Deadlock)]).collect();
    (ask(random, net.clone()), Queries { net, queries })
}
