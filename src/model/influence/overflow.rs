//! Follows a constant that overflowed as long as it is used as a number. A comparison or a bit mask
//! ends its way, since wrapping is often meant there.

use super::tracer::{Tracer, Use};
use crate::model::interval::opposite;
use crate::model::ir::{Kind, Node, Root};
use crate::model::trail::{Holder, Trail};
use crate::syntax::ast::Operator;

fn keeps_magnitude(operator: Operator) -> bool {
    use Operator::{BitAnd, BitOr, BitXor};
    opposite(operator).is_none() && !matches!(operator, BitAnd | BitOr | BitXor)
}

impl Tracer<'_> {
    /// Gives the trail of the node's value if an overflow went into it.
    pub fn carry(&mut self, node: &mut Node) -> Option<Trail> {
        if let Kind::Call(call) = &mut node.kind {
            let trails = self.arguments(call, |it, node| it.carry(node));
            return match trails.iter().flatten().next().filter(|_| self.is_pure(call)) {
                Some(trail) => {
                    self.written_through(call, trail);
                    Some(trail.clone())
                }
                None => self.enter(call, &trails),
            };
        }
        let mut operands: Vec<_> =
            node.children_mut().into_iter().map(|it| self.carry(it)).collect();
        let last = operands.last().cloned().flatten();
        match &node.kind {
            Kind::Wrapped(_, trail) => Some(trail.clone()),
            Kind::Sequence(_) | Kind::Checked(..) | Kind::Over(_) => last,
            Kind::Limit(..) => operands.into_iter().flatten().next(),
            Kind::Load(place) | Kind::Address(place) => {
                operands.truncate(matches!(place.root, Root::Pointer(_)).into());
                operands.pop().flatten().or_else(|| self.reads(node))
            }
            Kind::Choose(..) => operands.into_iter().skip(1).step_by(2).flatten().next().or(last),
            Kind::Chain(_, links) => {
                let first = operands.remove(0);
                links.iter().zip(operands).fold(first, |left, (link, right)| {
                    left.or(right).filter(|_| keeps_magnitude(link.operator))
                })
            }
            Kind::Assign(assign) => {
                let trail = last.filter(|_| assign.operator.is_none_or(keeps_magnitude));
                trail
                    .inspect(|trail| self.assigned(node, trail))
                    .or_else(|| self.read(&assign.target, 1))
            }
            Kind::Transfer(_) => {
                last.or_else(|| self.reads(node)).inspect(|it| self.assigned(node, it))
            }
            Kind::SetClock(set) => {
                self.forbid(last, Use { what: "this assignment", span: set.span, is_time: true });
                None
            }
            Kind::Return(_) => {
                self.mark(Holder::Result(self.unit), &last?);
                None
            }
            _ => None,
        }
    }
}
