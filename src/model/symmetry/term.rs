//! Terms over the cells of a state, each stored once and in a normal form.
//!
//! Sums, conjunctions and case splits are unordered. So two computations that differ only in the
//! order in which they go through some ids give the very same term.

use rustc_hash::FxHashMap;

use crate::model::Relation;
use crate::model::interval::Interval;

/// Images are found by recursion, so a deeper term uses up the work.
const DEEPEST: u32 = 1_000;

/// A term's number. Equal numbers mean equal terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

pub const FALSE: Id = Id(0);
pub const TRUE: Id = Id(1);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Term {
    Constant(i32),
    /// The value of a cell that holds no ids.
    Cell(u32),
    /// Whether a cell has this value.
    Is(u32, i32),
    Clock(u32),
    Channel(u32),
    /// A constant, and terms with their factors. It wraps.
    Sum(i32, Vec<(Id, i32)>),
    /// Conditions with their values. Exactly one holds, unless evaluation has failed.
    Switch(Vec<(Id, Id)>),
    Ordered(Head, Vec<Id>),
    Unordered(Head, Vec<Id>),
}

/// What is made of a list of terms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Head {
    Not,
    All,
    Equal,
    Less,
    /// Any other operator, by its number.
    Operator(u8),
    /// A clock and its limit.
    Bound(Relation),
    Deadlock,
    /// A sum that does not wrap.
    Limit,
    /// Whether some arithmetic on these terms overflows.
    Overflows,
    /// A cell or a clock with its new value; or a cell's new value with the condition for it.
    Write,
    /// Terms that merely belong together.
    Tuple,
}

/// The store of terms. All work is counted here, so that a proof can be given up.
#[derive(Debug)]
pub struct Terms {
    list: Vec<(Term, Interval, u32)>,
    ids: FxHashMap<Term, Id>,
    pub work_left: i64,
}

impl Term {
    /// The terms directly inside it.
    pub fn children(&self) -> Vec<Id> {
        match self {
            Self::Sum(_, parts) => parts.iter().map(|part| part.0).collect(),
            Self::Switch(arms) => arms.iter().flat_map(|&(test, value)| [test, value]).collect(),
            Self::Ordered(_, parts) | Self::Unordered(_, parts) => parts.clone(),
            _ => Vec::new(),
        }
    }

    fn sorted(mut self) -> Self {
        match &mut self {
            Self::Sum(_, parts) => parts.sort_unstable(),
            Self::Switch(arms) => arms.sort_unstable(),
            Self::Unordered(_, parts) => parts.sort_unstable(),
            _ => {}
        }
        self
    }
}

impl std::ops::Index<Id> for Terms {
    type Output = Term;

    fn index(&self, id: Id) -> &Term {
        &self.list[id.0 as usize].0
    }
}

impl Terms {
    pub fn new(work: i64) -> Self {
        let mut terms = Self { list: Vec::new(), ids: FxHashMap::default(), work_left: work };
        assert_eq!([terms.constant(0), terms.constant(1)], [FALSE, TRUE]);
        terms
    }

    pub fn spend(&mut self, work: usize) {
        self.work_left -= work as i64;
    }

    /// Stores a term as it is. Its values lie in `range`.
    pub fn store(&mut self, term: Term, range: Interval) -> Id {
        let (term, id) = (term.sorted(), Id(self.list.len() as u32));
        let children = term.children();
        self.spend(1 + children.len());
        if let Some(&known) = self.ids.get(&term) {
            return known;
        }
        let depth = children.iter().map(|it| self.list[it.0 as usize].2 + 1).max().unwrap_or(0);
        if depth > DEEPEST {
            self.work_left = -1;
        }
        self.ids.insert(term.clone(), id);
        self.list.push((term, range, depth));
        id
    }

    pub fn constant(&mut self, value: i32) -> Id {
        self.store(Term::Constant(value), Interval::point(value))
    }

    pub fn ordered(&mut self, head: Head, parts: Vec<Id>) -> Id {
        let is_test = matches!(head, Head::Bound(_) | Head::Deadlock | Head::Overflows);
        self.store(Term::Ordered(head, parts), if is_test { Interval::BOOL } else { Interval::ANY })
    }

    pub fn set(&mut self, parts: Vec<Id>) -> Id {
        self.store(Term::Unordered(Head::Tuple, parts), Interval::ANY)
    }

    pub fn range(&self, id: Id) -> Interval {
        self.list[id.0 as usize].1
    }

    pub fn as_constant(&self, id: Id) -> Option<i32> {
        if let Term::Constant(value) = self[id] { Some(value) } else { None }
    }
}

/// Finds the terms that result from renaming the leaves of others.
pub struct Images<'a, F> {
    terms: &'a Terms,
    leaf: F,
    known: FxHashMap<Id, Option<Id>>,
    /// How much it has done.
    pub work: usize,
}

impl<'a, F: Fn(&Term) -> Term> Images<'a, F> {
    pub fn new(terms: &'a Terms, leaf: F) -> Self {
        Self { terms, leaf, known: FxHashMap::default(), work: 0 }
    }

    /// `None` if the image was never stored, and so equals no term of the model.
    pub fn of(&mut self, id: Id) -> Option<Id> {
        self.work += 1;
        if let Some(&known) = self.known.get(&id) {
            return known;
        }
        let image = self.rebuild(id).and_then(|term| self.terms.ids.get(&term.sorted()).copied());
        self.known.insert(id, image);
        image
    }

    fn rebuild(&mut self, id: Id) -> Option<Term> {
        let terms = self.terms;
        Some(match &terms[id] {
            Term::Sum(constant, parts) => {
                let parts = parts.iter().map(|&(part, factor)| Some((self.of(part)?, factor)));
                Term::Sum(*constant, parts.collect::<Option<_>>()?)
            }
            Term::Switch(arms) => {
                let arms = arms.iter().map(|&(test, value)| self.of(test).zip(self.of(value)));
                Term::Switch(arms.collect::<Option<_>>()?)
            }
            Term::Ordered(head, parts) => Term::Ordered(*head, self.of_all(parts)?),
            Term::Unordered(head, parts) => Term::Unordered(*head, self.of_all(parts)?),
            leaf => (self.leaf)(leaf),
        })
    }

    fn of_all(&mut self, parts: &[Id]) -> Option<Vec<Id>> {
        parts.iter().map(|&part| self.of(part)).collect()
    }
}
