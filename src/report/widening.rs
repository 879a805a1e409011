//! Why a stored entry is wider than in the exact zone of its path.

use crate::dbm::{LuBounds, Matrix, Star};
use crate::explore::NodeId;
use crate::paper::{Extrapolation, Method};

/// A node's exact and stored zones, over the same clocks.
pub struct Widening<'a> {
    pub reached: &'a Matrix,
    pub stored: &'a Matrix,
    pub names: &'a [String],
    /// For each index but δ's.
    pub bounds: &'a [LuBounds],
    /// The nearest node on the path that was pumped.
    pub pumped: Option<NodeId>,
    pub has_stopwatches: bool,
}

/// Whether lower and upper bounds have constants of their own.
pub(super) fn has_lu(method: Method, extrapolation: Extrapolation) -> bool {
    method == Method::Exact || extrapolation.has_lu()
}

/// The rule of extrapolation that widens an entry of this matrix, if one does.
pub(super) fn rule_text(
    matrix: &Matrix,
    names: &[String],
    bounds: &[LuBounds],
    has_lu: bool,
    (i, j): (usize, usize),
) -> Option<String> {
    let of = |k: usize| bounds.get(k).copied().filter(|_| k > 0);
    let is_past = |k: usize, most: i32| matrix[(0, k)] <= Star::below(-i64::from(most));
    let by_row =
        of(i).filter(|it| matrix[(i, j)] > Star::at_most(it.lower.into()) || is_past(i, it.lower));
    let by_column = of(j)
        .filter(|it| is_past(j, it.upper) || matrix[(i, j)] < Star::below(-i64::from(it.upper)));
    let (k, letter, value) = match (by_row, by_column) {
        (Some(row), _) => (i, 'L', row.lower),
        (None, column) => (j, 'U', column?.upper),
    };
    let name = &names[k];
    Some(match value {
        ..0 if of(k) == Some(LuBounds::NONE) => format!("{name} is inactive"),
        ..0 if letter == 'L' => format!("no lower bound on {name} lies ahead"),
        ..0 => format!("no upper bound on {name} lies ahead"),
        _ if has_lu => format!("past {letter}({name}) = {value}"),
        _ => format!("past M = {value}"),
    })
}

impl Widening<'_> {
    /// Why the two forms differ in a cell.
    pub fn reason(
        &self,
        method: Method,
        extrapolation: Extrapolation,
        cell: (usize, usize),
    ) -> String {
        let is_pumped = cell.0 == self.stored.delta() && !self.stored[cell].is_finite();
        let rule =
            rule_text(self.reached, self.names, self.bounds, has_lu(method, extrapolation), cell);
        match (rule, self.pumped.filter(|_| is_pumped)) {
            (Some(rule), _) => rule,
            (None, Some(node)) => {
                format!("the pump in #{} found that it grows on every lap", node.0)
            }
            (None, None) if self.has_stopwatches => "zones lose track of stopped clocks".into(),
            (None, None) => "it follows from entries widened on the way".into(),
        }
    }
}
