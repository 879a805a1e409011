//! Computes the intervals of the cells as a fixed point, by widening with thresholds.

use std::collections::{BTreeSet, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::interpret::{Flow, Interpreter, Observed, Stop};
use crate::model::interval::Interval;
use crate::model::ir::{EdgeLabels, Footprint, Labels, Node, Ranges, Role, Term};
use crate::model::tables::Tables;

/// Work for the whole model, beyond what each edge brings in proportion to its size.
const SHARED_BUDGET: i64 = 1_500_000;
const MOST_FOR_ONE_VISIT: i64 = 200_000;
const MAX_VISITS: u32 = 64;

/// An edge with what is known about it.
pub struct Visited<'a> {
    pub labels: &'a EdgeLabels,
    process: u32,
    pub footprint: Footprint,
    /// The nodes of its own labels.
    size: i64,
    visits: u32,
    /// From the last visit. `None` if following it takes too long, so that only its footprint
    /// counts.
    pub observed: Option<Observed>,
    /// The clocks that its update always sets. `None` if that was not seen to end.
    pub set_clocks: Option<Vec<u32>>,
}

impl Visited<'_> {
    /// Whether other updates may run between its guard and its own update.
    fn may_follow(&self) -> bool {
        matches!(self.labels.role, Role::Receive(_) | Role::Event(_))
    }
}

pub struct Solver<'a> {
    tables: &'a Tables,
    pub cells: Vec<Interval>,
    pub edges: Vec<Visited<'a>>,
    /// For each process, the cells that its synchronising edges may write.
    synchronised_writes: Vec<(u32, Ranges)>,
    readers: FxHashMap<u32, FxHashSet<u32>>,
    thresholds: BTreeSet<(u32, i32)>,
    changes: FxHashMap<u32, u32>,
    /// Cells that were given their declared range because an edge could not be followed.
    given_up: Ranges,
    queue: VecDeque<u32>,
    is_queued: Vec<bool>,
    budget: i64,
}

impl<'a> Solver<'a> {
    pub fn new(tables: &'a Tables, initial: &[i32], labels: &'a [Labels]) -> Self {
        let mut edges = Vec::new();
        let mut synchronised_writes: Vec<(u32, Ranges)> = Vec::new();
        for (process, labels) in (0..).zip(labels) {
            let mut shared = Ranges::default();
            for labels in &labels.edges {
                let footprint = Footprint::of(&labels.update, &tables.functions);
                if !matches!(labels.role, Role::Alone) {
                    shared.include(&footprint.cells);
                }
                let nodes: usize = tests(labels).chain([&labels.update]).map(Node::size).sum();
                let size = (labels.select.len() + nodes) as i64;
                edges.push(Visited {
                    labels,
                    process,
                    footprint,
                    size,
                    visits: 0,
                    observed: None,
                    set_clocks: None,
                });
            }
            synchronised_writes.extend((!shared.is_empty()).then_some((process, shared)));
        }
        Self {
            tables,
            cells: initial.iter().copied().map(Interval::point).collect(),
            synchronised_writes,
            readers: FxHashMap::default(),
            thresholds: BTreeSet::new(),
            changes: FxHashMap::default(),
            given_up: Ranges::default(),
            queue: (0..edges.len() as u32).collect(),
            is_queued: vec![true; edges.len()],
            edges,
            budget: SHARED_BUDGET,
        }
    }

    /// Whether another process's update may write the cell before the edge's own update runs.
    pub fn is_written_by_partner(&self, edge: &Visited, cell: u32) -> bool {
        const MOST_ASKED: usize = 512;
        let writes =
            |(process, cells): &(u32, Ranges)| *process != edge.process && cells.contains(cell);
        edge.may_follow()
            && (self.synchronised_writes.len() > MOST_ASKED
                || self.synchronised_writes.iter().any(writes))
    }

    pub fn solve(&mut self, initial: &[i32]) {
        while let Some(edge) = self.queue.pop_front() {
            self.is_queued[edge as usize] = false;
            self.visit(edge);
        }
        // Widening overshoots. Each edge was last visited with the final values, so what those
        // visits wrote covers every state too, and is often much less.
        let wide = std::mem::replace(
            &mut self.cells,
            initial.iter().copied().map(Interval::point).collect(),
        );
        for (&cell, &values) in
            self.edges.iter().flat_map(|edge| &edge.observed).flat_map(|observed| &observed.writes)
        {
            let cell = cell as usize;
            self.cells[cell] = self.cells[cell].hull(values).meet(wide[cell]).unwrap_or(wide[cell]);
        }
        for cell in self.given_up.below(wide.len()) {
            self.cells[cell as usize] = wide[cell as usize];
        }
        // What the updates give to clocks may be less now too. An edge that was given up gets
        // another chance, if need be without unrolling, as a missed reset keeps a clock active for
        // nothing.
        self.budget = SHARED_BUDGET;
        for number in 0..self.edges.len() {
            let edge = &self.edges[number];
            if !edge.footprint.clocks.is_empty()
                && (edge.visits > 1 || edge.observed.is_none())
                && let Some((observed, set_clocks)) =
                    self.follow(number, true).or_else(|| self.follow(number, false))
            {
                (self.edges[number].observed, self.edges[number].set_clocks) =
                    (Some(observed), set_clocks);
            }
        }
    }

    fn visit(&mut self, number: u32) {
        let edge = &mut self.edges[number as usize];
        if edge.visits > 0 && edge.observed.is_none() {
            return;
        }
        edge.visits += 1;
        // Exact rounds show which clocks a loop sets. In big code without clocks they are not worth
        // it.
        let unrolls = !edge.footprint.clocks.is_empty() || edge.footprint.weight <= 200;
        let outcome =
            if edge.visits <= MAX_VISITS { self.follow(number as usize, unrolls) } else { None };
        let Some((observed, set_clocks)) = outcome else {
            return self.give_up(number as usize);
        };
        for &cell in &observed.reads {
            self.readers.entry(cell).or_default().insert(number);
        }
        self.thresholds.extend(&observed.thresholds);
        for (&cell, &values) in &observed.writes {
            self.grow(cell, values);
        }
        let edge = &mut self.edges[number as usize];
        (edge.observed, edge.set_clocks) = (Some(observed), set_clocks);
    }

    fn follow(&mut self, number: usize, unrolls: bool) -> Option<(Observed, Option<Vec<u32>>)> {
        let edge = &self.edges[number];
        let cells = |cell: u32| self.cells[cell as usize];
        let borrowed = self.budget.min(MOST_FOR_ONE_VISIT);
        let mut interpreter = Interpreter::new(self.tables, &cells, borrowed + 64 + 8 * edge.size);
        if !unrolls {
            interpreter.unrolling = 0;
        }
        let outcome = self.run(&mut interpreter, edge);
        let Interpreter { observed, env, budget, .. } = interpreter;
        self.budget -= (borrowed - budget).max(0);
        (outcome != Err(Stop::Exhausted)).then(|| (observed, outcome.ok().map(|()| env.set_clocks)))
    }

    fn run(&self, interpreter: &mut Interpreter, edge: &Visited) -> Flow<()> {
        interpreter.begin(&edge.labels.select, edge.labels.frame)?;
        tests(edge.labels).try_for_each(|test| interpreter.assume(test))?;
        interpreter.env.known.retain(|known| !self.is_written_by_partner(edge, known.cell));
        interpreter.value(&edge.labels.update).map(drop)
    }

    fn give_up(&mut self, number: usize) {
        let edge = &mut self.edges[number];
        (edge.observed, edge.set_clocks) = (None, None);
        let before = self.given_up.clone();
        self.given_up.include(&edge.footprint.cells);
        for cell in self.given_up.without(&before).into_iter().flatten() {
            self.set(cell, self.tables.declared(cell));
        }
    }

    fn grow(&mut self, cell: u32, written: Interval) {
        const MOST_CHANGES: u32 = 24;
        let old = self.cells[cell as usize];
        if old.covers(written) {
            return;
        }
        let (declared, mut new) = (self.tables.declared(cell), old.hull(written));
        let changes = self.changes.entry(cell).or_default();
        *changes += 1;
        // Widen only every third change, so that a counter can stop just past a threshold.
        if changes.is_multiple_of(3) {
            let uses_thresholds = *changes < MOST_CHANGES;
            let threshold =
                |found: Option<&(u32, i32)>| found.filter(|_| uses_thresholds).map(|found| found.1);
            if new.high > old.high {
                new.high =
                    threshold(self.thresholds.range((cell, new.high)..=(cell, i32::MAX)).next())
                        .unwrap_or(i32::MAX);
            }
            if new.low < old.low {
                new.low = threshold(
                    self.thresholds.range((cell, i32::MIN)..=(cell, new.low)).next_back(),
                )
                .unwrap_or(i32::MIN);
            }
        }
        self.set(cell, new.meet(declared).unwrap_or(declared));
    }

    fn set(&mut self, cell: u32, values: Interval) {
        if std::mem::replace(&mut self.cells[cell as usize], values) == values {
            return;
        }
        for &reader in self.readers.get(&cell).into_iter().flatten() {
            if !std::mem::replace(&mut self.is_queued[reader as usize], true) {
                self.queue.push_back(reader);
            }
        }
    }
}

/// The integer tests of the guard.
fn tests(edge: &EdgeLabels) -> impl Iterator<Item = &Node> {
    edge.guard.iter().filter_map(|(term, _)| match term {
        Term::Test(test) => Some(test),
        Term::Clock { .. } | Term::Rate { .. } => None,
    })
}
