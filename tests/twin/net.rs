//! The twin's own picture of a small network.

use std::ops::Range;

pub const PROCESSES: usize = 5;
pub const CLOCKS: usize = 5;
/// The most values that the type `id_t` has.
pub const IDS: usize = 4;

/// The variables of a state: `n0`, `n1`, `g`, the array `w`, and the `m` of each process.
pub const CELLS: usize = OWN + PROCESSES;
pub const GROWING: usize = 2;
pub const ELEMENTS: usize = 3;
pub const OWN: usize = ELEMENTS + IDS;

/// UPPAAL channels as `(name, broadcast, urgent)`. The last is an array over `id_t`.
pub const CHANNELS: [(&str, bool, bool); 5] = [
    ("a", false, false),
    ("b", true, false),
    ("u", false, true),
    ("v", true, true),
    ("d", false, false),
];
pub const ARRAY: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    Xta,
    Xml,
    TChecker,
}

#[derive(Clone)]
pub struct Net {
    pub dialect: Dialect,
    /// What every time constant is multiplied by in the printed model. The twin ignores it.
    pub scale: i64,
    /// No clock is compared with more than this.
    pub ceiling: i64,
    /// Every variable but `g` takes the values below this.
    pub values: i64,
    /// The type `id_t`, of indices, parameters, selections, loops and quantifiers.
    pub ids: Range<i64>,
    /// The constant array `K[id_t]`.
    pub table: [i64; IDS],
    /// The size of the array `x`. Its clocks come first.
    pub shared: usize,
    pub clocks: usize,
    /// The initial value of a clock whose index in `x`, or whose process's `p`, is even, and odd.
    pub initial: [i64; 2],
    /// Whether it, or a formula about it, may compare two clocks. It then copies none.
    pub diagonals: bool,
    pub templates: Vec<Template>,
    pub processes: Vec<Process>,
    /// The level of `a`, `b`, `u`, `v`, `d` and of edges that do not synchronise.
    pub priorities: [u8; 6],
    pub vectors: Vec<Vec<Entry>>,
}

#[derive(Clone, Debug)]
pub struct Template {
    /// Whether the system line lists the template itself, which gives one process for each id.
    /// Only the first can be open, and it takes no references.
    pub open: bool,
    pub locations: Vec<Location>,
    /// How many branch points it has. They are numbered after the locations.
    pub points: usize,
    pub edges: Vec<Edge>,
}

/// The edges out of branch points that one step takes. At most two follow each other.
pub type Branches = [Option<usize>; 2];

/// An instance of a template.
#[derive(Clone, Debug)]
pub struct Process {
    pub template: usize,
    pub priority: u8,
    /// The value of the parameter `p`.
    pub argument: i64,
    /// Its local clock `y`, if the template has one.
    pub own_clock: Option<usize>,
    /// What is passed for the references `z` and `r`.
    pub lent_clock: usize,
    pub lent_variable: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Location {
    pub initial: bool,
    pub urgent: bool,
    pub committed: bool,
    pub invariant: Vec<Guard>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    /// Whether it has `select k : id_t`.
    pub select: bool,
    pub guard: Vec<Guard>,
    pub sync: Sync,
    pub updates: Vec<Update>,
}

#[derive(Clone, Debug)]
pub enum Sync {
    Alone,
    /// Only the channel array reads `index`.
    Channel {
        channel: usize,
        index: Term,
        send: bool,
    },
    Event(usize),
}

/// One participant of a TChecker vector.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    pub process: usize,
    pub event: usize,
    pub weak: bool,
}

/// An integer expression. A condition is 0 or 1.
#[derive(Clone, Debug)]
pub enum Term {
    Constant(i64),
    Variable(Variable),
    /// `k`
    Select,
    /// `p`
    Parameter,
    /// `i`, of the innermost loop or quantifier.
    Index,
    /// `K[..]`
    Table(Box<Term>),
    Binary(Box<Term>, Operator, Box<Term>),
    Quantified(Quantifier, Box<Term>),
    /// A call of a function that returns the term.
    Call(Box<Term>),
}

#[derive(Clone, Debug)]
pub enum Variable {
    /// `n0` or `n1`
    Shared(usize),
    /// `g`, a plain `int`. Its range says nothing of how far it really grows.
    Growing,
    /// `w[..]`
    Element(Box<Term>),
    /// `m`
    Own,
    /// `r`
    Lent,
}

#[derive(Clone, Debug)]
pub enum Clock {
    /// `x[..]`
    Shared(Term),
    /// `y`
    Own,
    /// `z`
    Lent,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Equal,
    Differ,
    Less,
    And,
    Or,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantifier {
    Forall,
    Exists,
    Sum,
}

/// One conjunct of a guard or an invariant.
#[derive(Clone, Debug)]
pub enum Guard {
    Test(Term),
    Bound(Clock, Relation, Term),
    /// The first clock minus the second.
    Difference(Clock, Clock, Relation, Term),
    Imply(Term, Box<Guard>),
    Forall(Box<Guard>),
    /// The rest need not be convex, so they stand only in guards.
    Exists(Box<Guard>),
    Not(Box<Guard>),
    And(Box<Guard>, Box<Guard>),
    Or(Box<Guard>, Box<Guard>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
    Below,
    Above,
    Differs,
}

/// All but the first three stand only in functions, and `If` also in TChecker's `do`.
#[derive(Clone, Debug)]
pub enum Update {
    Variable(Variable, Term),
    /// `clock = value + source`
    Clock {
        clock: Clock,
        value: Term,
        source: Option<Clock>,
    },
    /// A call of a function with this body.
    Call(Vec<Update>),
    If(Term, Vec<Update>, Vec<Update>),
    /// Runs the body for each `i` of `id_t`, in rising order.
    Loop(LoopForm, Vec<Update>),
    Return,
    Assert(Term),
}

#[derive(Clone, Copy, Debug)]
pub enum LoopForm {
    Ranged,
    Counted,
    While,
}

/// A process that a formula names.
#[derive(Clone, Copy, Debug)]
pub enum Who {
    Process(usize),
    /// The open template's process with the id `i`.
    Member,
}

#[derive(Clone, Debug)]
pub enum Formula {
    At(Who, usize),
    /// `m` and `y` are those of the process.
    Holds(Who, Guard),
    Deadlock,
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Forall(Box<Formula>),
    Exists(Box<Formula>),
}

#[derive(Clone, Debug)]
pub enum Query {
    Possibly(Formula),
    Invariantly(Formula),
    PotentiallyAlways(Formula),
    Eventually(Formula),
    LeadsTo(Formula, Formula),
    Variable { sup: bool, among: Formula, cell: usize },
    Clock { sup: bool, among: Formula, clock: usize },
}

impl Term {
    pub fn with(self, operator: Operator, right: Self) -> Self {
        Self::Binary(self.into(), operator, right.into())
    }
}

impl Template {
    /// Each way on from an edge's target to a location, as the numbers of the branches taken.
    pub fn branches(&self, target: usize) -> Vec<Branches> {
        if target < self.locations.len() {
            return vec![Branches::default()];
        }
        let leaving = self.edges.iter().enumerate().filter(|(_, edge)| edge.source == target);
        let ways = leaving.flat_map(|(index, edge)| {
            self.branches(edge.target).into_iter().map(move |rest| [Some(index), rest[0]])
        });
        ways.collect()
    }
}

impl Update {
    fn copies_a_clock(&self) -> bool {
        match self {
            Self::Clock { source, .. } => source.is_some(),
            Self::Call(body) | Self::Loop(_, body) => body.iter().any(Self::copies_a_clock),
            Self::If(_, then, otherwise) => then.iter().chain(otherwise).any(Self::copies_a_clock),
            _ => false,
        }
    }
}

impl Net {
    /// The value of a clock at time 0.
    pub fn initial_value(&self, clock: usize) -> i64 {
        let owner = self.processes.iter().find(|it| it.own_clock == Some(clock));
        self.initial[owner.map_or(clock, |it| it.argument as usize) % 2]
    }

    pub fn template(&self, process: usize) -> &Template {
        &self.templates[self.processes[process].template]
    }

    /// The template of each process.
    pub fn automata(&self) -> impl Iterator<Item = &Template> {
        self.processes.iter().map(|process| &self.templates[process.template])
    }

    /// The cells that the printed model has.
    pub fn cells(&self) -> impl Iterator<Item = usize> + use<> {
        (0..ELEMENTS + self.ids.clone().count()).chain(OWN..OWN + self.processes.len())
    }

    pub fn copies_clocks(&self) -> bool {
        let edges = self.templates.iter().flat_map(|template| &template.edges);
        edges.flat_map(|edge| &edge.updates).any(Update::copies_a_clock)
    }
}
