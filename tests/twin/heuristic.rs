//! The heuristic for the BCET, from the first node on.

use proptest::prelude::*;

use crate::bare;
use crate::generate::{self, Question, Random, Style, nets};
use crate::net::*;
use crate::oracle::Oracle;
use crate::trial::Trial;

const HEURISTIC: Trial = Trial { nets: slow, tunings: &["heuristic"], ..Trial::plain(50) };

/// A network in which most edges wait for a clock, and many count a variable up or down. The clocks
/// are shared, copied and set to other values than 0 as in any network.
fn slow(random: &mut Random) -> Net {
    let style = Style { branches: 0, ..Style::any(random) };
    let mut net = nets::styled(random, style);
    let (shared, ceiling, most) = (net.shared, net.ceiling, net.values - 1);
    for (id, template) in net.templates.iter_mut().enumerate() {
        let owns = net.processes.iter().any(|it| it.template == id && it.own_clock.is_some());
        for location in &mut template.locations {
            location.invariant.retain(|_| random.chance(40));
        }
        for edge in template.edges.iter_mut().filter(|edge| matches!(edge.sync, Sync::Alone)) {
            edge.guard.retain(|_| random.chance(50));
            let clock = match owns && (shared == 0 || random.chance(70)) {
                true => Clock::Own,
                false => Clock::Shared(Term::Constant(random.below(shared) as i64)),
            };
            if random.chance(75) {
                let relation =
                    random.pick(&[Relation::AtLeast, Relation::AtLeast, Relation::Above]);
                let limit = Term::Constant(random.within(1..=ceiling));
                edge.guard.push(Guard::Bound(clock.clone(), relation, limit));
            }
            if random.chance(60) {
                let value = Term::Constant(random.pick(&[0, 0, 0, 1, 2]));
                edge.updates.push(Update::Clock { clock, value, source: None });
            }
            if random.chance(40) {
                let counter =
                    random.pick(&[Variable::Shared(0), Variable::Shared(0), Variable::Own]);
                let (end, operator) = random.pick(&[
                    (most, Operator::Add),
                    (most, Operator::Add),
                    (0, Operator::Subtract),
                ]);
                let value = || Term::Variable(counter.clone());
                edge.guard.push(Guard::Test(value().with(Operator::Differ, Term::Constant(end))));
                let next = value().with(operator, Term::Constant(1));
                edge.updates.insert(0, Update::Variable(counter, next));
            }
        }
    }
    net
}

/// A goal made of locations and counters.
fn goal(random: &mut Random, net: &Net, depth: usize) -> Formula {
    let process = random.below(net.processes.len());
    let (who, locations) = (Who::Process(process), net.template(process).locations.len());
    let part = |random: &mut Random| Box::new(goal(random, net, depth - 1));
    let compared = |random: &mut Random, variable| {
        let (counter, value) =
            (Term::Variable(variable), Term::Constant(random.pick(&[0, 1, 2, 2])));
        let test = match random.below(4) {
            0 => value.with(Operator::Less, counter),
            1 => counter.with(random.pick(&[Operator::Less, Operator::Differ]), value),
            _ => counter.with(Operator::Equal, value),
        };
        Formula::Holds(who, Guard::Test(test))
    };
    match random.weigh(&[3, 4, 1, 3 * depth, depth, depth]) {
        0 => Formula::At(who, 1 + random.below(locations - 1)),
        1 => compared(random, Variable::Shared(0)),
        2 => compared(random, Variable::Own),
        3 => Formula::And(part(random), part(random)),
        4 => Formula::Or(part(random), part(random)),
        _ => Formula::Not(part(random)),
    }
}

#[test]
fn the_bcet_is_right_for_goals_of_locations_and_counters() {
    let trial = Trial { cases: 80, ..HEURISTIC };
    trial.run((generate::net(slow), any::<u64>()), |(net, seed)| {
        let (random, oracle) = (&mut Random(seed), Oracle::new(&net));
        for _ in 0..4 {
            let from = random.chance(30).then(|| goal(random, &net, 0));
            let question = Question { net: net.clone(), from, goal: goal(random, &net, 2) };
            let [bcet, ..] = oracle.measure(question.from.as_ref(), &question.goal).bounds();
            let args = question.with(&["--only", "bcet", "--witness"]);
            let (_, report) = trial.answer("bounds", &net, &args);
            prop_assert_eq!(bare(&report["bcet"]), bcet, "{:?}", args);
            question.check_evidence("bcet", &report["bcet"], true);
        }
        Ok(())
    });
}

#[test]
fn bounds_are_right() {
    Trial { cases: 30, ..HEURISTIC }.bounds();
}

#[test]
fn queries_are_right() {
    HEURISTIC.queries();
}
