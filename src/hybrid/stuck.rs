//! Finds out why a run with stopwatches ends in a deadlock.
//!
//! A guard cannot tell two clock values apart if they lie between the same whole numbers, and the
//! running clocks will pass whole numbers in the same order. So the run's last clock values stand
//! for such a zone, and the reasons that zones get hold for it.

use super::system::System;
use crate::dbm::{Constraint, Entry, Matrix, Parts, Zone};
use crate::engine::Stuck;
use crate::model::{ClockId, Formula};
use crate::polyhedra::Polyhedron;
use crate::semantics::{
    Discrete, Evaluator, Failure, Run, Scratch, Simulator, State, Time, TimeLimit,
};

impl System<'_> {
    /// The run ends at stuck values that lie in `set`.
    pub(super) fn why_stuck(self, run: &Run, set: &Polyhedron) -> Result<Stuck, Failure> {
        let (product, network) = (self.product, self.product.network);
        let mut end = Simulator::start(network, &run.initial).map_err(|_| Failure::Internal)?;
        for step in &run.steps {
            self.control.check()?;
            end.take(network, step).map_err(|_| Failure::Internal)?;
        }
        let mut discrete = Discrete { cells: [end.cells(), &[1]].concat(), ..Discrete::default() };
        let evaluator = &mut Evaluator::new(self.control);
        product.complete(&mut discrete, evaluator)?;
        let stopped = match discrete.frozen {
            true => Vec::new(),
            false => network.stopped(&mut evaluator.machine, &discrete.cells)?,
        };
        let frozen = discrete.frozen;
        let runs = |clock: ClockId| !frozen && stopped.iter().all(|it| it.clock != clock);
        let value = |clock: ClockId| end.clocks()[clock.index()];

        let clocks = discrete.clocks.ids().iter().map(|&clock| (value(clock), runs(clock)));
        let clocks: Vec<(Time, bool)> =
            [(Time::default(), false)].into_iter().chain(clocks).collect();
        let (now, ahead) = (region(&clocks, false)?, region(&clocks, true)?);
        let zone = discrete.within(&ahead, &discrete.invariant).ok_or(Failure::Internal)?;
        discrete.invariant.retain(|atom| atom.sides().is_none());
        let (later, scratch) =
            (State { discrete: discrete.clone(), zone }, &mut Scratch::new(self.control));

        // Time is stopped by the invariants whose limits a running clock reaches first.
        let slack = |clock, limit: i32| Time::from(i128::from(limit)) - value(clock);
        let uppers =
            || discrete.invariant.iter().filter(|it| it.relation.is_upper() && runs(it.clock));
        let least = uppers().map(|it| slack(it.clock, it.value)).min();
        let first =
            uppers().filter(|it| Some(slack(it.clock, it.value)) == least).filter_map(|&bound| {
                let at = product.rules.provenance(bound.origin)?;
                let location = end.location(at.process);
                Some(TimeLimit::Invariant {
                    process: at.process,
                    location,
                    conjunct: at.span,
                    bound,
                })
            });
        let urgency = product.time_limits(&later, scratch)?.into_iter();
        let urgency = urgency.filter(|limit| !matches!(limit, TimeLimit::Invariant { .. }));

        let live =
            self.satisfy(&discrete, set, &Formula::Deadlock { holds: false }, &mut self.scratch())?;
        Ok(Stuck {
            values: vec![Matrix::of(&now)],
            clocks: discrete.clocks.ids().to_vec(),
            whole: live.is_empty(),
            time: urgency.chain(first).collect(),
            edges: product.disabled(&later, scratch)?,
            finished: product.finished(&discrete.cells),
        })
    }
}

/// The values that no guard tells from these, each given with whether its clock runs. The first is
/// the reference clock. With `delay`, also all that they can wait for.
fn region(clocks: &[(Time, bool)], delay: bool) -> Result<Zone<i64>, Failure> {
    let mut zone = Zone::zero(clocks.len(), Parts::NONE);
    (1..clocks.len()).for_each(|index| zone.free(index));
    for (plus, &(high, rises)) in clocks.iter().enumerate() {
        for (minus, &(low, follows)) in clocks.iter().enumerate() {
            let matters = rises && follows || plus == 0 || minus == 0 && !(rises && delay);
            let gap = high - low;
            let constant = i64::try_from(gap.ceil().to_integer()).map_err(|_| Failure::Internal)?;
            let limit = Entry::new(constant, !gap.is_integer());
            if matters && plus != minus && !zone.constrain(Constraint { plus, minus, limit }) {
                return Err(Failure::Internal);
            }
        }
    }
    Ok(zone)
}
