//! Whether a run can take a cycle for ever.
//!
//! That a polyhedron recurs does not show it: stopwatches can double a clock on every lap, so that
//! `0 < x < 1` recurs while each run leaves it. Two things do. Some clock values come back to
//! themselves, which holds whenever the recurring polyhedra are closed and bounded. Or there is a
//! set from each point of which a lap leads into the set again.

use super::axes::{before, is_observer};
use super::valuations::{Operation, Valuations};
use crate::limits::Control;
use crate::polyhedra::{Axis, Inequality, Polyhedron, Row};
use crate::semantics::Failure;

/// How many laps a recurrent set may take to emerge.
const MOST_LAPS: usize = 12;

/// Marks the start of a cycle, and leaves each axis's value there in its axis [`before`].
pub fn opening(axes: &[Axis]) -> Vec<Operation> {
    let remember = axes.iter().map(|&axis| Operation::Define(before(axis), Row::along(axis)));
    [Operation::Lap].into_iter().chain(remember).collect()
}

/// The lap from `start`, as a cycle that ends at the clock values that it begins with.
pub fn closed(start: &Polyhedron, lap: &[Operation]) -> Vec<Operation> {
    let at_least = |a, b| Inequality { form: Row::new([(a, 1), (b, -1)], 0), strict: false };
    let same = clocks(start).flat_map(|it| [at_least(it, before(it)), at_least(before(it), it)]);
    [&opening(start.axes()), lap, &[Operation::Cut(same.collect())]].concat()
}

/// The lap from `start`, as a cycle that begins and ends where any number of laps can follow.
/// `None` if no such set is found in `start`.
pub fn recurrent(
    start: &Polyhedron,
    lap: &[Operation],
    control: &Control,
) -> Result<Option<Vec<Operation>>, Failure> {
    let mut relation = start.clone().after(&opening(start.axes()), control)?;
    let (mut known, mut home) = (None::<Polyhedron>, start.clone());
    start.axes().iter().filter(|&&it| is_observer(it)).try_for_each(|&it| home.forget(it))?;
    let back_home = [lap, &[Operation::Cut(home.constraints())]].concat();
    for _ in 0..MOST_LAPS {
        relation = relation.map_or(Ok(None), |it| it.after(&back_home, control))?;
        // The values from which this many laps can be taken.
        let Some(mut sources) = relation.clone() else { break };
        for &axis in start.axes() {
            sources.forget(axis)?;
            sources.define(axis, &Row::along(before(axis)));
            sources.forget(before(axis))?;
        }
        start
            .axes()
            .iter()
            .filter(|&&it| is_observer(it))
            .try_for_each(|&it| sources.forget(it))?;
        if known.is_some_and(|known| sources.includes(&known)) {
            let inside = [Operation::Cut(sources.constraints())];
            return Ok(Some([&inside[..], &opening(start.axes()), lap, &inside].concat()));
        }
        known = Some(sources);
    }
    Ok(None)
}

fn clocks(set: &Polyhedron) -> impl Iterator<Item = Axis> {
    set.axes().iter().copied().filter(|&axis| !is_observer(axis))
}
