//! Runs a label on intervals: conditions, loops and calls.

use std::mem::take;

use super::env::{Env, Known, merge};
use super::interpret::{Flow, Frame, Interpreter, Stop, Target};
use crate::model::interval::{Interval, mirrored, opposite};
use crate::model::ir::{Argument, Call, Kind, Loop, Node, Over, Root};
use crate::syntax::ast::{Operator, Quantifier};

/// Calls are followed by recursion, so only this deep.
const MAX_CALL_DEPTH: u32 = 24;

/// What is known if a condition is false, and if it is true. `None` where it cannot be.
type Outcomes = [Option<Env>; 2];

/// Turns a dead branch into `None`, so that the other branches are still followed.
fn alive<T>(flow: Flow<T>) -> Flow<Option<T>> {
    match flow {
        Err(Stop::Dead) => Ok(None),
        other => other.map(Some),
    }
}

/// The values `v` of `own` with `v operator w` for some `w` of `other`.
fn satisfying(own: Interval, operator: Operator, other: Interval) -> Option<Interval> {
    let [low, high, least, most] = [own.low, own.high, other.low, other.high].map(i64::from);
    match operator {
        Operator::Less => Interval::clipped(low, high.min(most - 1)),
        Operator::AtMost => Interval::clipped(low, high.min(most)),
        Operator::AtLeast => Interval::clipped(low.max(least), high),
        Operator::Greater => Interval::clipped(low.max(least + 1), high),
        Operator::Equal => own.meet(other),
        _ if least == most => {
            Interval::clipped(low + i64::from(low == least), high - i64::from(high == least))
        }
        _ => Some(own),
    }
}

/// One side of a comparison, with where it is stored if the comparison tells more about that.
#[derive(Clone, Copy)]
struct Side {
    values: Interval,
    home: Option<Target>,
}

impl Side {
    fn narrow(self, values: Interval, env: &mut Env) {
        match self.home {
            Some(Target::Stack(slot)) => env.stack[slot as usize] = values,
            Some(Target::Cell(cell)) => {
                let written = env.get(cell).is_some_and(|known| known.written);
                env.learn(Known { cell, values, written });
            }
            _ => {}
        }
    }
}

impl Interpreter<'_> {
    fn resume(&mut self, env: Option<Env>) -> Flow<()> {
        self.env = env.ok_or(Stop::Dead)?;
        Ok(())
    }

    fn snapshot(&mut self) -> Flow<Env> {
        self.spend(self.env.size())?;
        Ok(self.env.clone())
    }

    /// Goes on where the condition holds.
    pub fn assume(&mut self, condition: &Node) -> Flow<()> {
        let [_, holds] = self.test(condition)?;
        self.resume(holds)
    }

    pub fn truth(&mut self, condition: &Node) -> Flow<Interval> {
        let [mut fails, holds] = self.test(condition)?;
        let values = Interval::new(fails.is_none().into(), holds.is_some().into());
        merge(&mut fails, holds);
        self.resume(fails).map(|()| values)
    }

    /// Splits the environment by a condition, and leaves `self.env` empty.
    fn test(&mut self, condition: &Node) -> Flow<Outcomes> {
        match &condition.kind {
            Kind::Not(inner) => self.test(inner).map(|[fails, holds]| [holds, fails]),
            Kind::All(parts) | Kind::Any(parts) => {
                let settling = usize::from(matches!(condition.kind, Kind::Any(_)));
                let mut outcomes = [None, None];
                for part in parts {
                    let mut next = self.test(part)?;
                    merge(&mut outcomes[settling], next[settling].take());
                    if self.resume(next[1 - settling].take()).is_err() {
                        return Ok(outcomes);
                    }
                }
                outcomes[1 - settling] = Some(take(&mut self.env));
                Ok(outcomes)
            }
            _ => Ok(alive(self.comparison(condition))?.unwrap_or_default()),
        }
    }

    fn comparison(&mut self, condition: &Node) -> Flow<Outcomes> {
        let is_stable = !condition.assigns;
        let (left, operator, right) = match &condition.kind {
            Kind::Chain(first, links) if opposite(links[links.len() - 1].operator).is_some() => {
                let (before, last) = (&links[..links.len() - 1], &links[links.len() - 1]);
                let left = Side {
                    values: self.chain(first, before)?,
                    home: self.home(first, is_stable && before.is_empty()),
                };
                let right = Side {
                    values: self.value(&last.operand)?,
                    home: self.home(&last.operand, is_stable),
                };
                (left, last.operator, right)
            }
            _ => {
                let left =
                    Side { values: self.value(condition)?, home: self.home(condition, is_stable) };
                (left, Operator::Unequal, Side { values: Interval::point(0), home: None })
            }
        };
        for (side, other) in [(left, right), (right, left)] {
            if let Some(Target::Cell(cell)) = side.home {
                self.observed
                    .thresholds
                    .extend([(cell, other.values.low), (cell, other.values.high)]);
            }
        }
        let narrowed = [opposite(operator).unwrap_or(operator), operator].map(|operator| {
            satisfying(left.values, operator, right.values).zip(satisfying(
                right.values,
                mirrored(operator),
                left.values,
            ))
        });
        let mut envs = match narrowed {
            [Some(_), Some(_)] => [Some(self.snapshot()?), Some(take(&mut self.env))],
            _ => narrowed.map(|values| values.map(|_| take(&mut self.env))),
        };
        for (env, values) in envs.iter_mut().zip(narrowed) {
            if let (Some(env), Some((a, b))) = (env, values) {
                left.narrow(a, env);
                right.narrow(b, env);
            }
        }
        Ok(envs)
    }

    /// The one cell or slot that a node reads, if a comparison of it is to be remembered.
    fn home(&mut self, node: &Node, wanted: bool) -> Option<Target> {
        match &node.kind {
            Kind::Select(index) if wanted => Some(Target::Stack(*index)),
            Kind::Load(place)
                if wanted
                    && place.indices.is_empty()
                    && !matches!(place.root, Root::Pointer(_)) =>
            {
                self.targets(place)
                    .ok()
                    .filter(|targets| targets.len() == 1)
                    .map(|targets| targets[0])
            }
            _ => None,
        }
    }

    /// Follows each arm that can be taken, and combines what they give.
    pub fn choose<T>(
        &mut self,
        arms: &[(Node, Node)],
        otherwise: &Node,
        follow: fn(&mut Self, &Node) -> Flow<T>,
        combine: fn(T, T) -> T,
    ) -> Flow<T> {
        let (mut after, mut result) = (None, None);
        let mut arm = |this: &mut Self, env: Option<Env>, node: &Node| -> Flow<()> {
            if let Some(value) = alive(this.resume(env).and_then(|()| follow(this, node)))? {
                merge(&mut after, Some(take(&mut this.env)));
                result = Some(match result.take() {
                    Some(earlier) => combine(earlier, value),
                    None => value,
                });
            }
            Ok(())
        };
        let mut rest = Some(take(&mut self.env));
        for (test, node) in arms {
            if self.resume(rest.take()).is_err() {
                break;
            }
            let [fails, holds] = self.test(test)?;
            rest = fails;
            arm(self, holds, node)?;
        }
        arm(self, rest, otherwise)?;
        self.resume(after)?;
        result.ok_or(Stop::Dead)
    }

    /// Repeats `round` until the environment covers what holds after any number of rounds.
    fn settle(&mut self, mut round: impl FnMut(&mut Self) -> Flow<()>) -> Flow<()> {
        let mut widen = false;
        loop {
            let mut start = self.snapshot()?;
            let grew = alive(round(self))?.is_some() && start.absorb(&self.env, widen);
            self.env = start;
            if !grew {
                return Ok(());
            }
            widen = true;
        }
    }

    pub fn repeat(&mut self, repeat: &Loop) -> Flow<()> {
        const UNCERTAIN_ROUNDS: u64 = 8;
        if !repeat.tests_first {
            self.value(&repeat.body)?;
        }
        let mut exits = None;
        let round = |this: &mut Self, exits: &mut Option<Env>| {
            let [fails, holds] = this.test(&repeat.test)?;
            merge(exits, fails);
            this.resume(holds)?;
            this.value(&repeat.body).map(drop)
        };
        let mut rounds = 0;
        while rounds
            < if exits.is_some() { self.unrolling.min(UNCERTAIN_ROUNDS) } else { self.unrolling }
        {
            if alive(round(self, &mut exits))?.is_none() {
                return self.resume(exits);
            }
            rounds += 1;
        }
        self.settle(|this| round(this, &mut exits))?;
        self.resume(exits)
    }

    pub fn over(&mut self, over: &Over) -> Flow<Interval> {
        let slot = (self.frame.base + over.slot) as usize;
        let round = |this: &mut Self, values: Interval| {
            this.env.stack[slot] = values;
            this.value(&over.body)
        };
        let stops_early = matches!(over.quantifier, Some(Quantifier::Forall | Quantifier::Exists));
        if !stops_early && over.values.count() <= self.unrolling {
            return (over.values.low..=over.values.high)
                .try_fold(Interval::point(0), |sum, value| {
                    Ok(sum.apply(Operator::Add, round(self, Interval::point(value))?))
                });
        }
        let mut terms = Interval::point(0);
        self.settle(|this| round(this, over.values).map(|term| terms = terms.hull(term)))?;
        Ok(if stops_early { Interval::BOOL } else { terms.summed(over.values.count()) })
    }

    pub fn leave(&mut self, value: &Node) -> Flow<Interval> {
        let result = self.value(value)?;
        self.frame.result = Some(self.frame.result.map_or(result, |earlier| earlier.hull(result)));
        merge(&mut self.frame.returned, Some(take(&mut self.env)));
        Err(Stop::Dead)
    }

    pub fn call(&mut self, call: &Call) -> Flow<Interval> {
        let function = &self.tables.functions[call.function as usize];
        let mut frame = Frame { depth: self.frame.depth + 1, ..Frame::default() };
        if frame.depth > MAX_CALL_DEPTH {
            return Err(Stop::Exhausted);
        }
        self.spend(1 + function.frame as usize / 8)?;
        let mut slots = vec![Interval::ANY; function.frame as usize];
        for (position, (slot, argument)) in call.arguments.iter().enumerate() {
            let is_reference =
                function.parameters.get(position).is_none_or(|parameter| parameter.reference);
            match argument {
                Argument::Value(address) if is_reference => {
                    drop(frame.references.insert(*slot, self.pointed_at(address)?.into()))
                }
                Argument::Value(value) => slots[*slot as usize] = self.value(value)?,
                Argument::Block(block) => slots[*slot as usize..][..block.ty.cells() as usize]
                    .copy_from_slice(&self.block(block)?),
            }
        }
        frame.base = self.env.stack.len() as u32;
        self.env.stack.extend(slots);
        let outer = std::mem::replace(&mut self.frame, frame);
        alive(self.leave(&function.body))?;
        let frame = std::mem::replace(&mut self.frame, outer);
        self.resume(frame.returned)?;
        self.env.stack.truncate(frame.base as usize);
        frame.result.ok_or(Stop::Dead)
    }
}
