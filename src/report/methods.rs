//! What the five methods answer, as a table.

use super::{bound_text, grouped};
use crate::engine::Bound;
use crate::paper::Method;
use crate::solve::{Error, Timing, Which};

/// The headings of the table.
pub const METHOD_COLUMNS: [&str; 5] = ["method", "BCET", "WCET", "zones", ""];

/// How far a method's answer can be trusted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    Proved,
    Claimed,
    /// It differs from what `exact` has proved.
    Wrong,
    CutOff,
    Failed,
    /// Its search is yet to end.
    Pending,
}

/// One method's row.
#[derive(Clone, Debug)]
pub struct MethodRow {
    /// One for each of [`METHOD_COLUMNS`].
    pub cells: [String; 5],
    pub standing: Standing,
    /// Whether the BCET and the WCET are wrong.
    pub wrong: [bool; 2],
}

/// A row for each of [`Method::ALL`], given the answers of the first of them.
pub fn method_rows(claims: &[Result<Timing, Error>]) -> Vec<MethodRow> {
    let bound = |index: usize, which| Some(claims.get(index)?.as_ref().ok()?.get(which)?.bound);
    let row = |(index, method): (usize, Method)| {
        let mut cells: [String; 5] = Default::default();
        cells[0] = method.name().into();
        let Some(Ok(timing)) = claims.get(index) else {
            let is_pending = index >= claims.len();
            cells[1] = if is_pending { "…" } else { "no answer" }.into();
            let standing = if is_pending { Standing::Pending } else { Standing::Failed };
            return MethodRow { cells, standing, wrong: [false; 2] };
        };
        let both = [Which::Bcet, Which::Wcet];
        [cells[1], cells[2]] = both.map(|which| match bound(index, which) {
            None => "no goal".into(),
            Some(Bound::Unknown { so_far: Some(value), .. }) => format!("{value} so far"),
            Some(bound) => bound_text(bound, which.end()),
        });
        let wrong = both.map(|which| {
            let pair = bound(0, which).zip(bound(index, which));
            pair.is_some_and(|(proved, own)| {
                proved.stop().or(own.stop()).is_none() && proved != own
            })
        });
        let (standing, remark) = match timing.stopped() {
            _ if wrong.contains(&true) => (Standing::Wrong, "claimed, and wrong"),
            Some(_) => (Standing::CutOff, "cut off: it had not ended"),
            None if method == Method::Exact => (Standing::Proved, "proved"),
            None => (Standing::Claimed, "claimed"),
        };
        (cells[3], cells[4]) = (grouped(timing.zones), remark.into());
        MethodRow { cells, standing, wrong }
    };
    Method::ALL.into_iter().enumerate().map(row).collect()
}
