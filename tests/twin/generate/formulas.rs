//! Random goals and queries about a network.

use super::labels::Site;
use super::{Dice, Style};
use crate::net::*;

/// Which leaves a formula may have, beside locations and variables.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Leaves {
    Discrete,
    Clocks,
    Deadlock,
}

/// A process, and what a formula may say of it. `index` is whether `i` is in scope.
fn subject<'a>(dice: &mut Dice, net: &'a Net, index: bool) -> (Who, &'a Template, Site<'a>) {
    let member = index && net.templates[0].open;
    let process = if member { 0 } else { dice.below(net.processes.len()) };
    let site = Site {
        net,
        style: Style {
            varying: 5,
            growing: 4,
            functions: 0,
            risk: 0,
            disjunctions: 0,
            branches: 0,
        },
        own_clock: net.processes[process].own_clock.is_some(),
        parameter: false,
        references: false,
        select: false,
        index,
        risky: false,
    };
    (if member { Who::Member } else { Who::Process(process) }, net.template(process), site)
}

fn formula(dice: &mut Dice, net: &Net, leaves: Leaves, depth: usize, index: bool) -> Formula {
    let (who, template, site) = subject(dice, net, index);
    let part = |dice: &mut Dice, index| Box::new(formula(dice, net, leaves, depth - 1, index));
    let quantifiers = match (net.dialect, net.templates[0].open) {
        (Dialect::TChecker, _) => 0,
        (_, open) => 1 + 5 * usize::from(open && !index),
    };
    let on = |wanted: bool, weight: usize| if wanted { weight } else { 0 };
    let weights = [
        8,
        2,
        on(leaves >= Leaves::Clocks, 6),
        on(leaves >= Leaves::Deadlock, 4),
        on(depth > 0, 5),
        on(depth > 0, 5),
        on(depth > 0, 5),
        on(depth > 0, quantifiers),
        on(depth > 0, quantifiers),
    ];
    match dice.weigh(&weights) {
        0 => Formula::At(who, dice.below(template.locations.len())),
        1 => Formula::Holds(who, Guard::Test(site.condition(dice))),
        2 => {
            let relation = Site::relation(dice);
            Formula::Holds(who, site.comparison(dice, relation, 0))
        }
        3 => Formula::Deadlock,
        4 => Formula::Not(part(dice, index)),
        5 => Formula::And(part(dice, index), part(dice, index)),
        6 => Formula::Or(part(dice, index), part(dice, index)),
        7 => Formula::Forall(part(dice, true)),
        _ => Formula::Exists(part(dice, true)),
    }
}

fn any(dice: &mut Dice, net: &Net, leaves: Leaves) -> Formula {
    formula(dice, net, leaves, 2, false)
}

/// Mostly the last location of the first template.
pub fn goal(dice: &mut Dice, net: &Net) -> Formula {
    let last = |who| Formula::At(who, net.templates[0].locations.len() - 1);
    let quantified = 3 * usize::from(net.templates[0].open);
    match dice.weigh(&[4, 1, quantified, quantified]) {
        0 => last(Who::Process(0)),
        1 => any(dice, net, Leaves::Discrete),
        2 => Formula::Exists(last(Who::Member).into()),
        _ => Formula::Forall(last(Who::Member).into()),
    }
}

pub fn from(dice: &mut Dice, net: &Net) -> Option<Formula> {
    dice.chance(35).then(|| any(dice, net, Leaves::Discrete))
}

/// A formula whose clock values have gaps, so that a path must keep to one side or go round.
fn perforated(dice: &mut Dice, net: &Net) -> Formula {
    let either = |a: Formula, b: Formula| Formula::Or(a.into(), b.into());
    let mut bound = |relation| {
        let (who, _, site) = subject(dice, net, false);
        let limit = Term::Constant(dice.within(0..=net.ceiling));
        Formula::Holds(who, Guard::Bound(site.clock(dice), relation, limit))
    };
    let point = Formula::Not(bound(Relation::Equal).into());
    let gaps = [
        point.clone(),
        point,
        either(bound(Relation::Below), bound(Relation::AtLeast)),
        either(bound(Relation::Above), bound(Relation::AtMost)),
    ];
    let part = either(any(dice, net, Leaves::Discrete), dice.pick(&gaps));
    if dice.chance(50) { Formula::And(part.into(), perforated(dice, net).into()) } else { part }
}

/// The supremum of a clock, under a condition with which it can share a search.
pub fn supremum(dice: &mut Dice, net: &Net, shared: &Formula) -> Query {
    let own = any(dice, net, Leaves::Discrete);
    let among = match dice.below(4) {
        0 => shared.clone(),
        1 => Formula::And(own.into(), shared.clone().into()),
        _ => own,
    };
    Query::Clock { sup: true, among, clock: dice.below(net.clocks) }
}

/// A condition that may bound clocks.
pub fn condition(dice: &mut Dice, net: &Net) -> Formula {
    any(dice, net, Leaves::Clocks)
}

pub fn query(dice: &mut Dice, net: &Net) -> Query {
    let safety = |dice: &mut Dice| any(dice, net, Leaves::Deadlock);
    let timed = |dice: &mut Dice| {
        let leaves = if dice.chance(25) { Leaves::Deadlock } else { Leaves::Clocks };
        any(dice, net, leaves)
    };
    let (sup, clock) = (dice.chance(50), dice.below(net.clocks));
    // A clock that is the target of a copy cannot be measured.
    let clocks = usize::from(!net.copies_clocks());
    match dice.weigh(&[2, 2, 2, 2, 3, 4, 2, 1, clocks, 3 * clocks]) {
        0 => Query::Possibly(safety(dice)),
        1 => Query::Invariantly(safety(dice)),
        2 => Query::PotentiallyAlways(timed(dice)),
        3 => Query::Eventually(timed(dice)),
        4 => Query::LeadsTo(timed(dice), timed(dice)),
        5 => Query::PotentiallyAlways(perforated(dice, net)),
        6 => Query::LeadsTo(timed(dice), Formula::Not(perforated(dice, net).into())),
        7 => {
            let cell = dice.pick(&[0, 0, 1, GROWING, GROWING, ELEMENTS, OWN]);
            Query::Variable { sup, among: timed(dice), cell }
        }
        8 => Query::Clock { sup, among: perforated(dice, net), clock },
        _ => Query::Clock { sup, among: timed(dice), clock },
    }
}
