//! An arbitrary layering, with which tests force the sweep on.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::layering::{Layering, Level};
use crate::model::{ClockId, ConjunctKind, Measure, Network};

/// A layering that depends on the network alone, and that follows no trend.
pub fn layering(network: &Network) -> Layering {
    let locations = network.processes.iter().flat_map(|process| &process.locations);
    let edges = network.processes.iter().flat_map(|process| &process.edges);
    let conjuncts = locations.flat_map(|it| &it.invariant).chain(edges.flat_map(|it| &it.guard));
    let (mut largest, mut unit) = (vec![0; network.clocks.len()], 0);
    let mut seed = 0;
    for conjunct in conjuncts {
        seed = FxBuildHasher.hash_one((seed, conjunct.span));
        if let ConjunctKind::Clock { bound, .. } = &conjunct.kind {
            bound.clock.among.clone().for_each(|clock| {
                largest[clock as usize] = bound.ceiling.max(largest[clock as usize])
            });
            unit = num_integer::gcd(unit, bound.limit.as_constant().unwrap_or(0).max(0));
        }
    }
    let mut roll = |sides: u64| {
        seed = FxBuildHasher.hash_one(seed ^ 0x9e37_79b9);
        (seed >> 16) % sides
    };

    let (mut layering, top) = (Layering::default(), largest.iter().copied().max().unwrap_or(0));
    let width = unit.max(top / 4096).max(1).saturating_mul(1 + i32::from(roll(4) == 0));
    for (clock, &last) in (0..).map(ClockId).zip(&largest) {
        if last > 0 && (last > top / 2 && roll(4) > 0 || roll(8) == 0) && layering.widths.len() < 2
        {
            layering.widths.push((clock, width));
            layering.levels.push(Level {
                measure: Measure::Clock(clock),
                step: width.into(),
                fences: true,
            });
        }
    }
    for (cell, range) in network.cells.iter().enumerate().skip(network.processes.len()) {
        if range.max.abs_diff(range.min) > 3 && roll(8) > 0 && layering.levels.len() < 4 {
            let step = if range.initial > range.min.midpoint(range.max) { -1 } else { 1 };
            let place = roll(layering.levels.len() as u64 + 1) as usize;
            layering
                .levels
                .insert(place, Level { measure: Measure::Cell(cell), step, fences: true });
        }
    }
    layering.levels.iter_mut().rev().skip(1).for_each(|level| level.fences = roll(2) == 0);
    layering
}
