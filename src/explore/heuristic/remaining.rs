//! The least time that one process needs for a task, from each node of its projection.
//!
//! Let `R` be the time that remains. A table bounds `R`, and `x + R` for each clock `x` that the
//! process waits for. Where the task is done both are at least 0. Elsewhere the process must take
//! some move, and the bounds are the weakest that its moves give. With primes for after the move:
//!
//! - `R ≥ R'`, and if the move always sets `y`, to at most `k`, then `R ≥ (y' + R') − k`.
//! - If its guard has `x ≥ c` or `x > c`, then `x + R` is at least `c + R'`, or more than that.
//! - `x + R ≥ x' + R'`, less `k` if the move may set `x` to at most `k`.
//!
//! The last two need that `x` grows no faster than time while the process waits. Another process may
//! reset it to 0, which only makes the wait longer. A clock that another process may set to more, or
//! that is ever copied into, is left out. By induction on the length of a path, any table that is no
//! stronger than these rules make it holds for every path, so the iteration must run to its end.
//!
//! No `c` counts for more than the clock's L in the move's source. Subsumption tells clock values
//! apart only up to L, which for a varying limit is what the search has seen so far. With a larger
//! `c`, a node could get a later bound than a node that it has subsumed.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::dbm::{Star, Width};
use crate::model::{ClockId, Demand, EdgeId, ProcessId, Projection};
use crate::semantics::{Product, State};

/// The limit on `0 − R` where the task cannot be done.
pub const NEVER: Star = Star::LEAST;
const MOST_CLOCKS: usize = 8;

/// For each node the limit on `0 − R`, and then on `0 − (x + R)` for each clock of the scope.
pub struct Table(Vec<Star>);

/// A process, and the clocks whose guards are sure to hold it up.
pub struct Scope {
    projection: Projection,
    clocks: Vec<ClockId>,
    /// For each move and then each clock.
    uses: Vec<Use>,
}

/// What one move has to do with one clock.
#[derive(Clone, Copy)]
struct Use {
    /// The limit on `0 − x` in its guard.
    lower_bound: Star,
    /// The most that it may set the clock to, as a limit. 0 if it does not set it.
    ceiling: Star,
    always_sets: bool,
}

impl Scope {
    pub fn new(Product { network, rules }: Product, id: ProcessId, projection: Projection) -> Self {
        let mut unreliable = FxHashSet::default();
        for (index, process) in network.processes.iter().enumerate() {
            for update in process.edges.iter().map(|edge| &edge.update) {
                unreliable.extend(update.copies.iter().map(|copy| copy.0));
                if index != id.index() && update.ceiling > 0 {
                    unreliable.extend(&update.may_set);
                }
            }
        }
        let lower_bounds = projection.moves.iter().flat_map(|it| &it.lower_bounds);
        let mut clocks: Vec<_> =
            lower_bounds.map(|it| it.0).filter(|it| !unreliable.contains(it)).collect();
        clocks.sort_unstable();
        clocks.dedup();
        clocks.truncate(MOST_CLOCKS);
        let uses = projection.moves.iter().flat_map(|step| {
            let edge = &network.processes[id.index()].edges[step.edge.index()];
            let update = &edge.update;
            clocks.iter().map(move |clock| {
                let known = rules.local_bounds(id, edge.source, *clock).lower;
                let lower_bounds =
                    step.lower_bounds.iter().filter(|lower_bound| lower_bound.0 == *clock);
                let lower_bounds =
                    lower_bounds.map(|it| Star::new(-i64::from(it.2.min(known)), it.1.is_strict()));
                let ceiling =
                    if update.may_set.contains(clock) { update.ceiling.max(0) } else { 0 };
                Use {
                    lower_bound: lower_bounds.fold(Star::ZERO, Star::min),
                    ceiling: Star::at_most(ceiling.into()),
                    always_sets: update.always_sets.contains(clock),
                }
            })
        });
        Self { uses: uses.collect(), projection, clocks }
    }

    fn width(&self) -> usize {
        1 + self.clocks.len()
    }

    /// The node that the process is at in a discrete state.
    #[inline]
    pub fn node(&self, cells: &[i32]) -> Option<usize> {
        self.projection.node(cells)
    }

    /// The limit on `0 − δ` when the table's task is done, for runs from this state and node.
    #[inline]
    pub fn limit<W: Width>(&self, table: &Table, node: usize, state: &State<W>) -> Star {
        let (row, column) = (&table.0[node * self.width()..], state.zone.column());
        if row[0] == NEVER {
            return NEVER;
        }
        let by_clock = self.clocks.iter().zip(&row[1..]).filter_map(|(&clock, &limit)| {
            Some(column[state.discrete.clocks.index(clock)?] + limit)
        });
        by_clock.fold(column[0] + row[0], Star::min)
    }

    /// For the task of meeting a demand. `None` unless its cell is one of the projection's.
    pub fn until(&self, demand: Demand, work: &mut usize) -> Option<Table> {
        let place = self.projection.cells.iter().position(|&cell| cell == demand.cell)?;
        let is_done = |node: usize| demand.gap(self.projection.nodes[node][place]) == 0;
        self.solve(is_done, |_| None, work)
    }

    /// For the tasks of gaining 1, 2 and so on up to `units`, as far as they can be done.
    pub fn gaining(
        &self,
        gains: &FxHashMap<EdgeId, u32>,
        units: u32,
        work: &mut usize,
    ) -> Option<Vec<Table>> {
        let mut tables = vec![self.solve(|_| true, |_| None, work)?];
        for wanted in 1..=units {
            let rest = |edge| {
                let gain = gains.get(&edge).filter(|&&gain| gain > 0)?;
                Some(&tables[wanted.saturating_sub(*gain) as usize])
            };
            let table = self.solve(|_| false, rest, work)?;
            if table.0.iter().all(|&limit| limit == NEVER) {
                break;
            }
            tables.push(table);
        }
        Some(tables.split_off(1))
    }

    /// The table of a task. `rest` gives that of the smaller task which remains after an edge, if
    /// the edge does a part of this one. `None` if the work runs out.
    fn solve<'t>(
        &self,
        is_done: impl Fn(usize) -> bool,
        rest: impl Fn(EdgeId) -> Option<&'t Table>,
        work: &mut usize,
    ) -> Option<Table> {
        let (Projection { nodes, moves, .. }, width) = (&self.projection, self.width());
        let mut spend = |entries| {
            *work = work.saturating_sub(entries);
            (*work > 0).then_some(())
        };
        spend(nodes.len() * width)?;
        let start = |entry: usize| if is_done(entry / width) { Star::ZERO } else { NEVER };
        let mut table: Vec<_> = (0..nodes.len() * width).map(start).collect();
        let (mut changed, mut before) = (true, Vec::new());
        while std::mem::take(&mut changed) {
            spend(moves.len() * width)?;
            for (index, step) in moves.iter().enumerate().rev() {
                let after = rest(step.edge).map_or(&table, |rest| &rest.0);
                let after = &after[step.target * width..][..width];
                if after[0] == NEVER {
                    continue;
                }
                let uses = self.uses[index * (width - 1)..].iter().zip(&after[1..]);
                let sets = uses.clone().filter(|(it, _)| it.always_sets);
                let time = sets.map(|(it, &later)| later + it.ceiling).fold(after[0], Star::min);
                before.clear();
                before.push(time);
                before.extend(
                    uses.map(|(it, &later)| (it.lower_bound + time).min(later + it.ceiling)),
                );
                for (entry, &limit) in table[step.source * width..].iter_mut().zip(&before) {
                    changed |= limit > *entry;
                    *entry = limit.max(*entry);
                }
            }
        }
        Some(Table(table))
    }
}
