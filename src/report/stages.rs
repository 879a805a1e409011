//! The stages of a step in words, with the rule that changed each cell.

use std::borrow::Borrow;

use super::{atom_text, inequality};
use crate::dbm::{LuBounds, Matrix, Star};
use crate::explore::NodeId;
use crate::model::Network;
use crate::paper::{Extrapolation, Method};
use crate::semantics::{Atom, Stage};
use crate::solve::{Error, Stages, ZoneGraph};

/// One stage of the step into a node.
#[derive(Clone, Debug)]
pub struct StageView {
    pub stage: Stage,
    /// Indexed as [`ZoneGraph::matrix`] is. It need not be closed.
    pub matrix: Matrix,
    /// What the stage does here, in a sentence.
    pub summary: String,
    /// Each cell that the stage changed, with the reason. The most telling one comes first.
    pub changes: Vec<((usize, usize), String)>,
}

/// What is needed to put the stages of one step into words.
struct Narrator<'a> {
    network: &'a Network,
    method: Method,
    extrapolation: Extrapolation,
    step: &'a Stages,
    names: Vec<String>,
}

/// The stages of the step into a node, the parent's zone first. An initial node has none.
pub fn stage_views<N: Borrow<Network>>(
    graph: &ZoneGraph<N>,
    node: NodeId,
) -> Result<Vec<StageView>, Error> {
    let Some(step) = &graph.stages(node)? else { return Ok(Vec::new()) };
    let (network, method, extrapolation) = (graph.network(), graph.method(), graph.extrapolation());
    let narrator = Narrator { network, method, extrapolation, step, names: graph.names() };
    let views = step.matrices.iter().enumerate().map(|(position, (stage, matrix))| {
        let before = &step.matrices[position.saturating_sub(1)].1;
        let mut cells: Vec<_> = matrix.cells().filter(|&it| matrix[it] != before[it]).collect();
        cells.sort_by_key(|&(i, j)| (matrix.is_asterisk(i, j), j != 0, i != 0));
        let reason = |cell| (cell, narrator.reason(*stage, before, matrix, cell));
        let (summary, changes) =
            (narrator.summary(*stage, before, matrix), cells.into_iter().map(reason).collect());
        StageView { stage: *stage, matrix: matrix.clone(), summary, changes }
    });
    Ok(views.collect())
}

impl Narrator<'_> {
    fn pump_summary(&self) -> String {
        let ancestors = self.step.pumped_by.iter().map(|it| format!("#{}", it.0));
        match ancestors.collect::<Vec<_>>().join(" and ") {
            none if none.is_empty() => {
                "No ancestor shows that δ grows for ever, so nothing changes.".into()
            }
            some => format!(
                "The dots are those of {some}, and nothing caps the row entries that grew since: \
                 they grow on every lap, so they become ∞."
            ),
        }
    }

    fn list(&self, atoms: &[Atom]) -> String {
        atoms.iter().map(|&atom| atom_text(self.network, atom)).collect::<Vec<_>>().join(", ")
    }

    fn summary(&self, stage: Stage, before: &Matrix, after: &Matrix) -> String {
        let (step, exact) = (self.step, self.method == Method::Exact);
        let waiting = if exact { &step.target } else { &step.source };
        let apply = |what: &str, atoms: &[Atom]| match atoms {
            [] => format!("The {what} does not bound any clock."),
            _ => format!("Keep the values that meet the {what}: {}.", self.list(atoms)),
        };
        match stage {
            Stage::Source => format!("The zone of #{}, which the step starts from.", step.parent.0),
            Stage::Pump => self.pump_summary(),
            Stage::Delay if waiting.frozen => "No time can pass in this state.".into(),
            Stage::Delay => "Time passes: upper bounds go, and differences stay.".into(),
            Stage::Invariant => apply("invariant", &waiting.invariant),
            Stage::TargetInvariant => apply("target's invariant", &step.target.invariant),
            Stage::Guard => apply("guard", &step.guard),
            Stage::Reset => self.assignments(),
            Stage::Extrapolate if self.method == Method::None => {
                "This method does not extrapolate.".into()
            }
            Stage::Extrapolate if exact => {
                "Extra⁺LU drops what no guard or invariant ahead can tell apart.".into()
            }
            Stage::Extrapolate => {
                format!("{} widens the dots, and no asterisk (C1).", self.extrapolation.summary())
            }
            Stage::Reclose if self.method == Method::Naive => {
                let mut apart = before.clone();
                apart.mcanon();
                let undone = if apart == *after { "" } else { " That undoes the extrapolation." };
                format!("Every entry is tightened through every clock, δ included.{undone}")
            }
            _ if matches!(self.method, Method::Naive | Method::None) => {
                "Every entry is tightened through every clock.".into()
            }
            _ => "Dots are tightened through dots alone (C2), asterisks through everything (C3)."
                .into(),
        }
    }

    fn assignments(&self) -> String {
        let name = |clock: crate::model::ClockId| &self.network.clocks[clock.index()].name;
        let sets = self.step.assignments.iter().map(|set| match set.source {
            None => format!("{} := {}", name(set.clock), set.value),
            Some(source) => format!("{} := {} + {}", name(set.clock), name(source), set.value),
        });
        match sets.collect::<Vec<_>>().join(", ") {
            none if none.is_empty() => "The step assigns no clock.".into(),
            some => format!("Assign {some}."),
        }
    }

    fn reason(
        &self,
        stage: Stage,
        before: &Matrix,
        after: &Matrix,
        cell: (usize, usize),
    ) -> String {
        let why = match stage {
            Stage::Source => String::new(),
            Stage::Delay => "time passes".into(),
            Stage::Guard => "by the guard".into(),
            Stage::Invariant | Stage::TargetInvariant => "by the invariant".into(),
            Stage::Reset => "by the assignment".into(),
            Stage::Extrapolate => self.widened(before, cell),
            Stage::Close | Stage::Reclose => self.tightened(before, after, cell),
            Stage::Pump => "it grows on every lap".into(),
        };
        format!("{}: was {}, {why}", inequality(&self.names, cell, after[cell]), before[cell])
    }

    fn widened(&self, before: &Matrix, (i, j): (usize, usize)) -> String {
        let bounds = |k: usize| self.step.target.clocks.bounds().get(k).copied().filter(|_| k > 0);
        let lu = self.method == Method::Exact || self.extrapolation.has_lu();
        let constant = |k: usize, letter: char, value: i32| match value {
            ..0 if bounds(k) == Some(LuBounds::NONE) => format!("{} is inactive", self.names[k]),
            ..0 if letter == 'L' => format!("no lower bound on {} lies ahead", self.names[k]),
            ..0 => format!("no upper bound on {} lies ahead", self.names[k]),
            _ if lu => format!("past {letter}({}) = {value}", self.names[k]),
            _ => format!("past M = {value}"),
        };
        let past = |most: i32| before[(0, i)] <= Star::below(-i64::from(most));
        match (bounds(i), bounds(j)) {
            (Some(LuBounds { lower, .. }), column)
                if before[(i, j)] > Star::at_most(lower.into())
                    || past(lower)
                    || column.is_none() =>
            {
                constant(i, 'L', lower)
            }
            (_, column) => constant(j, 'U', column.map_or(0, |bounds| bounds.upper)),
        }
    }

    /// Names a path that gives the new value, by preference one over entries that did not change.
    fn tightened(&self, before: &Matrix, after: &Matrix, (i, j): (usize, usize)) -> String {
        let sums = |&k: &usize| k != i && k != j && after[(i, k)] + after[(k, j)] == after[(i, j)];
        let through_delta =
            matches!(self.method, Method::Naive | Method::None) || after.is_asterisk(i, j);
        let allowed = 0..after.size() - usize::from(!through_delta);
        let fresh =
            |&k: &usize| [(i, k), (k, j)].iter().filter(|&&it| before[it] != after[it]).count();
        match allowed.filter(sums).min_by_key(fresh) {
            Some(k) => {
                let [first, second] =
                    [(i, k), (k, j)].map(|it| inequality(&self.names, it, after[it]));
                format!("now through {} ({first} and {second})", self.names[k])
            }
            None => "now through other entries".into(),
        }
    }
}
