//! The heuristic for the BCET, from the first node on.

use proptest::prelude::*;

use crate::bare;
use crate::generate::{self, Dice, Question, Style, nets};
use crate::net::*;
use crate::oracle::Oracle;
use crate::trial::Trial;

const HEURISTIC: Trial = Trial { nets: slow, tunings: &["heuristic"], ..Trial::plain(100) };

/// A network in which most edges wait for a clock, and many count a variable up or down. The clocks
/// are shared, copied and set to other values than 0 as in any network.
fn slow(dice: &mut Dice) -> Net {
    let style = Style { branches: 0, ..Style::any(dice) };
    let mut net = nets::styled(dice, style);
    let (shared, ceiling, most) = (net.shared, net.ceiling, net.values - 1);
    for (id, template) in net.templates.iter_mut().enumerate() {
        let owns = net.processes.iter().any(|it| it.template == id && it.own_clock.is_some());
        for location in &mut template.locations {
            location.invariant.retain(|_| dice.chance(40));
        }
        for edge in template.edges.iter_mut().filter(|edge| matches!(edge.sync, Sync::Alone)) {
            edge.guard.retain(|_| dice.chance(50));
            let clock = match owns && (shared == 0 || dice.chance(70)) {
                true => Clock::Own,
                false => Clock::Shared(Term::Constant(dice.below(shared) as i64)),
            };
            if dice.chance(75) {
                let relation = dice.pick(&[Relation::AtLeast, Relation::AtLeast, Relation::Above]);
                let limit = Term::Constant(dice.within(1..=ceiling));
                edge.guard.push(Guard::Bound(clock.clone(), relation, limit));
            }
            if dice.chance(60) {
                let value = Term::Constant(dice.pick(&[0, 0, 0, 1, 2]));
                edge.updates.push(Update::Clock { clock, value, source: None });
            }
            if dice.chance(40) {
                let counter = dice.pick(&[Variable::Shared(0), Variable::Shared(0), Variable::Own]);
                let (end, operator) = dice.pick(&[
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
fn goal(dice: &mut Dice, net: &Net, depth: usize) -> Formula {
    let process = dice.below(net.processes.len());
    let (who, locations) = (Who::Process(process), net.template(process).locations.len());
    let part = |dice: &mut Dice| Box::new(goal(dice, net, depth - 1));
    let compared = |dice: &mut Dice, variable| {
        let (counter, value) = (Term::Variable(variable), Term::Constant(dice.pick(&[0, 1, 2, 2])));
        let test = match dice.below(4) {
            0 => value.with(Operator::Less, counter),
            1 => counter.with(dice.pick(&[Operator::Less, Operator::Differ]), value),
            _ => counter.with(Operator::Equal, value),
        };
        Formula::Holds(who, Guard::Test(test))
    };
    match dice.weigh(&[3, 4, 1, 3 * depth, depth, depth]) {
        0 => Formula::At(who, 1 + dice.below(locations - 1)),
        1 => compared(dice, Variable::Shared(0)),
        2 => compared(dice, Variable::Own),
        3 => Formula::And(part(dice), part(dice)),
        4 => Formula::Or(part(dice), part(dice)),
        _ => Formula::Not(part(dice)),
    }
}

#[test]
fn the_bcet_is_right_for_goals_of_locations_and_counters() {
    let trial = Trial { cases: 150, ..HEURISTIC };
    trial.run((generate::net(slow), any::<u64>()), |(net, seed)| {
        let (dice, oracle) = (&mut Dice(seed), Oracle::new(&net));
        for _ in 0..4 {
            let from = dice.chance(30).then(|| goal(dice, &net, 0));
            let question = Question { net: net.clone(), from, goal: goal(dice, &net, 2) };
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
