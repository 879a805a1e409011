//! Networks of interchangeable processes, and ones in which a slip spoils that.

use super::Random;
use crate::net::Operator::*;
use crate::net::Term::{Constant, Index, Parameter, Select};
use crate::net::*;

/// What the text at one place may use. `n0` holds an id, and `n1` does not.
#[derive(Clone, Copy)]
struct Site<'a> {
    net: &'a Net,
    /// Whether `w` and `m` hold ids.
    pointers: bool,
    /// Whether this is the template of the interchangeable processes.
    member: bool,
    select: bool,
    index: bool,
    /// How often an id is a literal or is computed with, in percent.
    slips: usize,
}

/// Some processes of one template, and perhaps one more that serves them.
pub fn symmetric(random: &mut Random) -> Net {
    network(random, 0)
}

/// The same, but as a rule something tells some of the processes apart.
pub fn almost_symmetric(random: &mut Random) -> Net {
    network(random, 8)
}

fn network(random: &mut Random, slips: usize) -> Net {
    let (count, first) = (random.pick(&[2, 3, 3, 3, 4]), random.pick(&[0, 1, 1]));
    let (own, shared) = random.pick(&[(true, 0), (true, 0), (true, 1), (false, count), (false, 1)]);
    let server = shared > 0 && random.chance(60);
    let member = |id: usize| Process {
        template: 0,
        priority: 0,
        argument: first + id as i64,
        own_clock: own.then_some(shared + id),
        lent_clock: 0,
        lent_variable: 1,
    };
    let mut processes: Vec<_> = (0..count).map(member).collect();
    let priority = random.chance(15).into();
    processes.extend(server.then(|| Process {
        template: 1,
        priority,
        own_clock: None,
        ..member(0)
    }));
    let (ceiling, ranked, entry) =
        (random.pick(&[1, 2, 2, 3]), random.chance(15), random.within(0..=1));
    let mut net = Net {
        dialect: random.pick(&[Dialect::Xta, Dialect::Xml]),
        scale: random.pick(&[1, 10_000, 200_000_000]),
        ceiling,
        values: first + count as i64,
        ids: first..first + count as i64,
        table: std::array::from_fn(|_| if random.chance(4 * slips) { 1 - entry } else { entry }),
        shared,
        clocks: shared + if own { count } else { 0 },
        initial: random.pick(&[[0, 0], [0, 0], [0, 0], [1, 1], [1, 1], [0, (slips > 0).into()]]),
        diagonals: false,
        templates: Vec::new(),
        processes,
        priorities: std::array::from_fn(|_| u8::from(ranked && random.chance(50))),
        vectors: Vec::new(),
    };
    let site = Site {
        net: &net,
        pointers: random.chance(30),
        member: true,
        select: false,
        index: false,
        slips,
    };
    let sites = [site, Site { member: false, ..site }];
    net.templates =
        sites[..1 + usize::from(server)].iter().map(|site| site.template(random)).collect();
    net
}

fn read(variable: Variable) -> Term {
    Term::Variable(variable)
}

impl Site<'_> {
    fn template(self, random: &mut Random) -> Template {
        let count = 2 + random.below(if self.member { 2 } else { 1 });
        let mut location = |at| {
            let kind = random.weigh(&[88, 7, 5]);
            let relation = random.pick(&[Relation::AtMost, Relation::AtMost, Relation::Below]);
            let invariant =
                random.chance(65).then(|| self.bound(random, relation, 1)).into_iter().collect();
            Location { initial: at == 0, urgent: kind == 1, committed: kind == 2, invariant }
        };
        let locations = (0..count).map(&mut location).collect();
        let edges = (0..count - 1 + random.below(4)).map(|index| {
            let is_path = index + 1 < count;
            let ends = if is_path {
                (index, index + 1)
            } else {
                (random.below(count), random.below(count))
            };
            Self { select: random.chance(if self.member { 15 } else { 60 }), ..self }
                .edge(random, ends)
        });
        Template { open: self.member, locations, points: 0, edges: edges.collect() }
    }

    fn edge(self, random: &mut Random, (source, target): (usize, usize)) -> Edge {
        let channel = random.pick(&[0, 1, 1, 1, 2, 3, ARRAY, ARRAY]);
        let sync = match self.id(random) {
            _ if random.chance(60) => Sync::Alone,
            None if channel == ARRAY => Sync::Alone,
            index => Sync::Channel {
                channel,
                index: index.unwrap_or(Constant(0)),
                send: random.chance(50),
            },
        };
        let mut guard: Vec<_> =
            random.chance(40).then(|| Guard::Test(self.test(random))).into_iter().collect();
        if random.chance(65) && (matches!(sync, Sync::Alone) || !CHANNELS[channel].2) {
            use Relation::*;
            let relation = random.pick(&[AtMost, AtLeast, AtLeast, Equal, Below, Above, Differs]);
            guard.push(self.bound(random, relation, 0));
        }
        let updates = (0..random.weigh(&[1, 4, 3])).map(|_| self.update(random)).collect();
        Edge { source, target, select: self.select, guard, sync, updates }
    }

    /// An id that is in range, if there is a way to name one here.
    fn id(self, random: &mut Random) -> Option<Term> {
        let ids = &self.net.ids;
        let scoped = [
            (self.member, Parameter),
            (self.select, Select),
            (self.index, Index),
            (self.index, Index),
        ];
        let known: Vec<_> =
            scoped.into_iter().filter_map(|(on, term)| on.then_some(term)).collect();
        let id = (!known.is_empty()).then(|| random.pick(&known));
        match random.chance(self.slips) {
            false => id,
            true if id.is_some() && random.chance(30) => {
                let next = id?.with(Add, Constant(1 - ids.start));
                Some(
                    next.with(Remainder, Constant(ids.end - ids.start))
                        .with(Add, Constant(ids.start)),
                )
            }
            true => Some(Constant(random.within(ids.start..=ids.end - 1))),
        }
    }

    /// A variable that holds ids, or one that does not.
    fn variable(self, random: &mut Random, of_ids: bool) -> Variable {
        match (self.pointers == of_ids && random.chance(60), self.id(random)) {
            (true, Some(id)) if random.chance(60) => Variable::Element(id.into()),
            (true, _) => Variable::Own,
            _ => Variable::Shared(usize::from(!of_ids)),
        }
    }

    /// An id or 0, which is nobody unless it is the first id.
    fn somebody(self, random: &mut Random) -> Term {
        match (random.weigh(&[6, 2, 2 * self.net.ids.start as usize]), self.id(random)) {
            (0, Some(id)) => id,
            (2, _) => Constant(0),
            _ => read(self.variable(random, true)),
        }
    }

    fn test(self, random: &mut Random) -> Term {
        let comparison =
            if random.chance(2 * self.slips) { Less } else { random.pick(&[Equal, Differ]) };
        let inner = |random: &mut Random| Box::new(Self { index: true, ..self }.test(random));
        let quantifies = 2 * usize::from(!self.index);
        match random.weigh(&[5, 5, 1, 1, quantifies, quantifies / 2]) {
            0 => self.somebody(random).with(comparison, self.somebody(random)),
            1 => {
                read(self.variable(random, false)).with(comparison, Constant(random.within(0..=1)))
            }
            2 => self.test(random).with(random.pick(&[And, Or]), self.test(random)),
            3 => Term::Call(self.test(random).into()),
            4 => Term::Quantified(
                random.pick(&[Quantifier::Forall, Quantifier::Exists]),
                inner(random),
            ),
            _ => Term::Quantified(Quantifier::Sum, inner(random)).with(Less, Constant(2)),
        }
    }

    fn clock(self, random: &mut Random) -> Option<Clock> {
        let Net { shared, clocks, ref ids, .. } = *self.net;
        match shared {
            _ if self.member && clocks > shared && (shared == 0 || random.chance(70)) => {
                Some(Clock::Own)
            }
            1 => Some(Clock::Shared(Constant(ids.start))),
            _ => self.id(random).map(Clock::Shared),
        }
    }

    fn bound(self, random: &mut Random, relation: Relation, least: i64) -> Guard {
        let limit =
            match self.id(random).filter(|_| least == 0 && random.chance(10 + 2 * self.slips)) {
                Some(id) => Term::Table(id.into()),
                None => Constant(random.within(least..=self.net.ceiling)),
            };
        match self.clock(random) {
            Some(_) if random.chance(10) => {
                Guard::Imply(self.test(random), self.bound(random, relation, least).into())
            }
            Some(clock) if self.index || random.chance(90) => Guard::Bound(clock, relation, limit),
            _ => Guard::Forall(Self { index: true, ..self }.bound(random, relation, least).into()),
        }
    }

    fn update(self, random: &mut Random) -> Update {
        match (random.weigh(&[10, 4, 4, 2 * usize::from(!self.index)]), self.clock(random)) {
            (0, Some(clock)) => {
                Update::Clock { clock, value: Constant(random.chance(10).into()), source: None }
            }
            (0 | 1, _) => Update::Variable(self.variable(random, true), self.somebody(random)),
            (2, _) => {
                let flipped = Constant(1).with(Subtract, read(self.variable(random, false)));
                let value = random.pick(&[Constant(0), Constant(1), flipped]);
                Update::Variable(self.variable(random, false), value)
            }
            // Whether the order of such a loop matters is left to chance.
            _ => {
                let inner = Self { index: true, ..self };
                let mut body = vec![inner.update(random)];
                body.extend(random.chance(25).then_some(Update::Return));
                let form = random.pick(&[LoopForm::Ranged, LoopForm::Counted, LoopForm::While]);
                Update::Call(vec![Update::Loop(
                    form,
                    vec![Update::If(inner.test(random), body, Vec::new())],
                )])
            }
        }
    }
}
