//! The twin's own picture of a small network.

pub const PROCESSES: usize = 3;
pub const CLOCKS: usize = 3;
pub const VARIABLES: usize = 2;
/// Variables take the values below this.
pub const VALUES: i64 = 3;
/// No clock is compared with more than this.
pub const CEILING: i64 = 4;

/// UPPAAL channels as `(name, broadcast, urgent)`. The last two are one array.
pub const CHANNELS: [(&str, bool, bool); 6] = [
    ("a", false, false),
    ("b", true, false),
    ("u", false, true),
    ("v", true, true),
    ("d[0]", false, false),
    ("d[1]", false, false),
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
    pub clocks: usize,
    pub processes: Vec<Process>,
    /// The level of `a`, `b`, `u`, `v`, `d` and of edges that do not synchronise.
    pub priorities: [u8; 6],
    pub vectors: Vec<Vec<Entry>>,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub priority: u8,
    pub locations: Vec<Location>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
pub struct Location {
    pub initial: bool,
    pub urgent: bool,
    pub committed: bool,
    pub invariant: Vec<Bound>,
}

#[derive(Clone, Debug)]
pub struct Edge {
    pub source: usize,
    pub target: usize,
    /// Whether it has `select k : int[0,1]`.
    pub select: bool,
    pub test: Option<Test>,
    pub bounds: Vec<Bound>,
    pub sync: Sync,
    pub updates: Vec<Update>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sync {
    Alone,
    /// For the channel array, `index` modulo 2 picks the element.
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

/// `base + offset`
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Term {
    pub base: Base,
    pub offset: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Zero,
    Variable(usize),
    Select,
}

#[derive(Clone, Copy, Debug)]
pub struct Test {
    pub variable: usize,
    pub equal: bool,
    pub value: i64,
}

/// `when imply x[clock % clocks] relation limit`
#[derive(Clone, Copy, Debug)]
pub struct Bound {
    pub when: Option<Test>,
    pub clock: Term,
    pub relation: Relation,
    pub limit: Term,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    AtMost,
    AtLeast,
    Equal,
    Below,
    Above,
}

#[derive(Clone, Copy, Debug)]
pub enum Update {
    /// `variable = value % VALUES`
    Variable { variable: usize, value: Term },
    /// `x[clock % clocks] = value + x[source]`
    Clock { clock: Term, value: Term, source: Option<usize> },
}

#[derive(Clone, Debug)]
pub enum Formula {
    At(usize, usize),
    Test(Test),
    Clock(usize, Relation, i64),
    Deadlock,
    Not(Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
}

#[derive(Clone, Debug)]
pub enum Query {
    Possibly(Formula),
    Invariantly(Formula),
    PotentiallyAlways(Formula),
    Eventually(Formula),
    LeadsTo(Formula, Formula),
    Variable { sup: bool, among: Formula, variable: usize },
    Clock { sup: bool, among: Formula, clock: usize },
}

impl Net {
    pub fn edges(&self) -> impl Iterator<Item = &Edge> {
        self.processes.iter().flat_map(|process| &process.edges)
    }

    pub fn copies_clocks(&self) -> bool {
        let mut updates = self.edges().flat_map(|edge| &edge.updates);
        updates.any(|update| matches!(update, Update::Clock { source: Some(_), .. }))
    }
}
