//! Goals, state formulas and queries over a network.

use std::sync::Arc;

use super::stochastic::Experiment;
use super::{ClockBound, ClockId, Difference, Expr};
use crate::syntax::experiment::StoredOption;
use crate::syntax::{Expectation, Source, StoredQuery, Text, printable, query_lines};

/// A clock-free state formula, such as a goal.
#[derive(Clone, Debug)]
pub struct Predicate {
    /// As the user wrote it, or would write it.
    pub text: String,
    pub expr: Expr,
}

/// A global constant, or one cell of a constant array or struct.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Constant {
    /// As an override names it: `N`, `T[2].low`.
    pub name: String,
    pub value: i32,
}

/// A state formula with negations pushed to the leaves. Its operands are evaluated in order, and
/// an integer test that settles a list shields the operands after it.
#[derive(Clone, Debug)]
pub enum Formula {
    /// The expression is not zero if `holds`, and zero otherwise.
    Test {
        expr: Expr,
        holds: bool,
    },
    Clock(ClockBound),
    Difference(Difference),
    Deadlock {
        holds: bool,
    },
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    /// The formula that holds exactly where this one fails.
    pub fn negated(&self) -> Self {
        match self {
            Self::Test { expr, holds } => Self::Test { expr: expr.clone(), holds: !holds },
            Self::Clock(bound) => {
                Self::Clock(ClockBound { relation: bound.relation.negated(), ..bound.clone() })
            }
            Self::Difference(it) => {
                Self::Difference(Difference { relation: it.relation.negated(), ..it.clone() })
            }
            Self::Deadlock { holds } => Self::Deadlock { holds: !holds },
            Self::All(parts) => Self::Any(parts.iter().map(Self::negated).collect()),
            Self::Any(parts) => Self::All(parts.iter().map(Self::negated).collect()),
        }
    }

    /// Whether it bounds a clock.
    pub fn mentions_clocks(&self) -> bool {
        self.any_leaf(|leaf| !matches!(leaf, Self::Test { .. } | Self::Deadlock { .. }))
    }

    /// The clocks that it may bound.
    pub fn clocks(&self) -> Vec<ClockId> {
        match self {
            Self::Test { .. } | Self::Deadlock { .. } => Vec::new(),
            Self::Clock(bound) => {
                let more = bound.more.iter().map(|it| it.clock);
                bound.clock.among.clone().map(ClockId).chain(more).collect()
            }
            Self::Difference(it) => it.clocks().collect(),
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::clocks).collect(),
        }
    }

    /// Whether it bounds a sum of clocks or parameters.
    pub fn has_sums(&self) -> bool {
        self.any_leaf(|leaf| matches!(leaf, Self::Clock(it) if !it.more.is_empty()))
    }

    /// Whether it has `deadlock`, or its negation.
    pub fn mentions_deadlock(&self) -> bool {
        self.any_leaf(|leaf| matches!(leaf, Self::Deadlock { .. }))
    }

    /// Whether being stuck can make it true.
    pub fn asks_for_deadlock(&self) -> bool {
        self.any_leaf(|leaf| matches!(leaf, Self::Deadlock { holds: true }))
    }

    /// Whether some operand that is not a list passes the test.
    pub fn any_leaf(&self, test: fn(&Self) -> bool) -> bool {
        match self {
            Self::All(parts) | Self::Any(parts) => parts.iter().any(|part| part.any_leaf(test)),
            leaf => test(leaf),
        }
    }
}

/// A query before it is parsed, so that a bad one fails alone.
#[derive(Clone, Debug)]
pub struct QueryText {
    /// On one line, without comments.
    pub text: String,
    pub comment: String,
    pub expected: Option<Expectation>,
    pub source: Source,
    pub(super) body: Text,
    pub(super) options: Vec<StoredOption>,
}

impl QueryText {
    /// A query from outside any file. Its errors name `origin` as their place.
    pub fn new(origin: &str, text: &str) -> Self {
        let source = Source::new(origin, text);
        Self::within(&source, StoredQuery::new(Text::whole(&source), ""))
    }

    /// Where it stands in its source.
    pub fn span(&self) -> crate::syntax::Span {
        self.body.trimmed_span()
    }

    pub(super) fn within(source: &Source, stored: StoredQuery) -> Self {
        let (comment, body) = (printable(&stored.comment).into_owned(), stored.body);
        Self {
            text: body.one_line(),
            comment,
            expected: stored.expected,
            source: source.clone(),
            body,
            options: stored.options,
        }
    }
}

/// The queries of a `.q` file. Their errors point into that file.
pub fn read_queries(source: &Source) -> Vec<QueryText> {
    query_lines(source).into_iter().map(|stored| QueryText::within(source, stored)).collect()
}

/// A checked query.
#[derive(Clone, Debug)]
pub enum Query {
    /// `E<> p`
    Possibly(Formula),
    /// `A[] p`
    Invariantly(Formula),
    /// `E[] p`
    PotentiallyAlways(Formula),
    /// `A<> p`
    Eventually(Formula),
    /// `p --> q`
    LeadsTo(Formula, Formula),
    /// `sup{p}: a, b` or `inf{p}: a, b`. Without `{p}`, `among` is an empty conjunction.
    Extreme { end: End, among: Formula, items: Vec<Item> },
    /// `bounds{p}: a, b`
    Bounds { among: Formula, items: Vec<Item> },
    /// `Pr`, `E[…]` or `simulate`
    Statistical(Arc<Experiment>),
}

/// Which extreme a query asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    Inf,
    Sup,
}

/// One thing that `sup`, `inf` or `bounds` measures.
#[derive(Clone, Debug)]
pub struct Item {
    pub text: String,
    pub quantity: Quantity,
    /// A constant that is added to a clock.
    pub offset: i32,
}

/// The value of an [`Item`].
#[derive(Clone, Debug)]
pub enum Quantity {
    Integer(Expr),
    Clock(ClockId),
}
