//! What a goal or a state formula asks of single cells, for searches that steer towards it.

use std::sync::Arc;

use super::interval::{Interval, apply};
use super::ir::{Kind, Node, Place, Root};
use super::tables::Tables;
use super::{Expr, Formula};
use crate::syntax::ast::{Operator, Quantifier};

/// The shape of a condition. Wherever the condition has a value, it is that of its outline for some
/// truth of the unknown parts. So with those taken as true, the condition implies its outline.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Outline {
    Unknown,
    Within(Demand),
    All(Vec<Outline>),
    Any(Vec<Outline>),
}

/// That a cell of the discrete state is at least `low` and at most `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Demand {
    pub cell: usize,
    pub low: i32,
    pub high: i32,
}

impl Demand {
    /// How far a value of the cell is from meeting it.
    #[inline]
    pub fn gap(self, value: i32) -> u32 {
        value.abs_diff(value.clamp(self.low, self.high))
    }
}

impl Outline {
    /// The outline of a node of a goal or a query.
    pub(super) fn of(node: &Node, tables: &Tables) -> Arc<Self> {
        Arc::new(Reader { tables, slots: Vec::new(), work: 4_000_000 }.outline(node, 0))
    }

    /// Whether the condition may hold while a cell has this value.
    pub fn allows(&self, cell: usize, value: i32) -> bool {
        match self {
            Self::Unknown => true,
            Self::Within(demand) => demand.cell != cell || demand.gap(value) == 0,
            Self::All(parts) => parts.iter().all(|part| part.allows(cell, value)),
            Self::Any(parts) => parts.iter().any(|part| part.allows(cell, value)),
        }
    }

    fn constant(holds: bool) -> Self {
        Self::list(holds, [])
    }

    fn within(cell: usize, low: i64, high: i64) -> Self {
        let demand = |Interval { low, high }| Self::Within(Demand { cell, low, high });
        Interval::clipped(low, high).map_or(Self::constant(false), demand)
    }

    /// A conjunction if `all`, and otherwise a disjunction. No part of it is a constant.
    fn list(all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for part in parts {
            match (part, all) {
                (Self::All(more), true) | (Self::Any(more), false) => flat.extend(more),
                (Self::All(none) | Self::Any(none), _) if none.is_empty() => {
                    return Self::constant(!all);
                }
                (part, _) => flat.push(part),
            }
        }
        match flat.len() {
            1 => flat.remove(0),
            _ if all => Self::All(flat),
            _ => Self::Any(flat),
        }
    }

    fn negated(&self) -> Self {
        match self {
            Self::Unknown => Self::Unknown,
            &Self::Within(Demand { cell, low, high }) => {
                let below = Self::within(cell, i64::MIN, i64::from(low) - 1);
                Self::list(false, [below, Self::within(cell, i64::from(high) + 1, i64::MAX)])
            }
            Self::All(parts) => Self::list(false, parts.iter().map(Self::negated)),
            Self::Any(parts) => Self::list(true, parts.iter().map(Self::negated)),
        }
    }
}

impl Expr {
    /// Its outline as a condition. That is unknown unless it is a part of a goal or a query.
    pub fn outline(&self) -> &Outline {
        self.1.as_deref().unwrap_or(&Outline::Unknown)
    }
}

impl Formula {
    /// Its outline, in which whatever depends on the clocks is unknown.
    pub fn outline(&self) -> Outline {
        match self {
            Self::Test { expr, holds: true } => expr.outline().clone(),
            Self::Test { expr, holds: false } => expr.outline().negated(),
            Self::All(parts) => Outline::list(true, parts.iter().map(Self::outline)),
            Self::Any(parts) => Outline::list(false, parts.iter().map(Self::outline)),
            _ => Outline::Unknown,
        }
    }
}

/// Reads an outline off a tree, and unrolls its quantifiers on the way.
struct Reader<'a> {
    tables: &'a Tables,
    /// The slot and the value of each enclosing quantifier's name.
    slots: Vec<(u32, i32)>,
    /// The nodes that may still be visited. Those after them are unknown.
    work: u32,
}

impl Reader<'_> {
    const DEEPEST: u32 = 32;
    const MOST_COPIES: u64 = 4096;
    /// What a part of the outline costs, which keeps their number within bounds.
    const PART: u32 = 16;

    fn spend(&mut self, work: u32, depth: u32) -> Option<()> {
        self.work = self.work.saturating_sub(work);
        (self.work > 0 && depth < Self::DEEPEST).then_some(())
    }

    fn outline(&mut self, node: &Node, depth: u32) -> Outline {
        self.known(node, depth + 1).unwrap_or(Outline::Unknown)
    }

    fn known(&mut self, node: &Node, depth: u32) -> Option<Outline> {
        self.spend(Self::PART, depth)?;
        let node = self.chosen(node, depth)?;
        if let Some(value) = self.constant(node, depth) {
            return Some(Outline::constant(value != 0));
        }
        Some(match &node.kind {
            &Kind::At { process, location } => {
                Outline::within(process as usize, location.into(), location.into())
            }
            Kind::Not(inner) => self.outline(inner, depth).negated(),
            Kind::All(parts) | Kind::Any(parts) => {
                let all = matches!(node.kind, Kind::All(_));
                Outline::list(all, parts.iter().map(|part| self.outline(part, depth)))
            }
            Kind::Over(over) if over.values.count() <= Self::MOST_COPIES => {
                let all =
                    over.quantifier.filter(|&it| it != Quantifier::Sum)? == Quantifier::Forall;
                let copies = (over.values.low..=over.values.high).map(|value| {
                    self.slots.push((over.slot, value));
                    let copy = self.outline(&over.body, depth);
                    self.slots.pop();
                    copy
                });
                Outline::list(all, copies)
            }
            Kind::Chain(first, links) => {
                let [link] = &links[..] else { return None };
                let (cell, value) =
                    (self.cell(first, depth)?, self.constant(&link.operand, depth)?);
                let value = i64::from(value);
                match link.operator {
                    Operator::Less => Outline::within(cell, i64::MIN, value - 1),
                    Operator::AtMost => Outline::within(cell, i64::MIN, value),
                    Operator::Equal => Outline::within(cell, value, value),
                    Operator::Unequal => Outline::within(cell, value, value).negated(),
                    Operator::AtLeast => Outline::within(cell, value, i64::MAX),
                    Operator::Greater => Outline::within(cell, value + 1, i64::MAX),
                    _ => return None,
                }
            }
            _ => Outline::within(self.cell(node, depth)?, 0, 0).negated(),
        })
    }

    /// The node, or of a choice the arm that is always taken.
    fn chosen<'n>(&mut self, node: &'n Node, depth: u32) -> Option<&'n Node> {
        let Kind::Choose(arms, otherwise) = &node.kind else { return Some(node) };
        for (test, arm) in arms {
            if self.constant(test, depth)? != 0 {
                return Some(arm);
            }
        }
        Some(otherwise)
    }

    /// The cell of the discrete state that the node always reads.
    fn cell(&mut self, node: &Node, depth: u32) -> Option<usize> {
        match &self.chosen(node, depth)?.kind {
            Kind::Load(place) if matches!(place.root, Root::State) => {
                Some(self.tables.processes.len() + self.offset(place, depth)? as usize)
            }
            _ => None,
        }
    }

    fn offset(&mut self, place: &Place, depth: u32) -> Option<u32> {
        place.indices.iter().try_fold(place.offset, |offset, index| {
            let range = index.check.range;
            let value = self.constant(&index.value, depth).filter(|&it| range.contains(it))?;
            Some(offset + value.abs_diff(range.low) * index.stride)
        })
    }

    /// The value that the node has in every state.
    fn constant(&mut self, node: &Node, depth: u32) -> Option<i32> {
        self.spend(1, depth)?;
        let depth = depth + 1;
        match &node.kind {
            Kind::Constant(value) => Some(*value),
            Kind::Load(place) if matches!(place.root, Root::Table) => {
                self.tables.constants.get(self.offset(place, depth)? as usize).copied()
            }
            Kind::Load(place) if matches!(place.root, Root::Local) && place.indices.is_empty() => {
                self.slots.iter().rfind(|slot| slot.0 == place.offset).map(|slot| slot.1)
            }
            Kind::Chain(first, links) => {
                links.iter().try_fold(self.constant(first, depth)?, |left, link| {
                    apply(link.operator, left, self.constant(&link.operand, depth)?).ok()
                })
            }
            Kind::All(parts) => {
                let mut values = parts.iter().map(|part| self.constant(part, depth));
                values.find(|value| value.is_none_or(|it| it == 0)).unwrap_or(Some(1))
            }
            _ => None,
        }
    }
}
