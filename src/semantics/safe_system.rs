//! Zones that over-approximate a network with stopwatches, for the explorer.

use super::{
    Emit, Failure, Flow, Product, Scratch, Stage, State, Target, Transition, TransitionSystem,
    Watcher, ZoneSystem,
};
use crate::dbm::{Matrix, Star};

/// Zones whose delay drops each running clock's upper bound against 0 and against each stopped one.
pub struct SafeZoneSystem<'a>(pub ZoneSystem<'a>);

impl SafeZoneSystem<'_> {
    /// [`Target::settle`], with a delay that leaves stopped clocks as they are.
    pub fn settle(
        &self,
        target: &mut Target<i64>,
        watcher: &mut impl Watcher,
    ) -> Result<bool, Failure> {
        let discrete = &target.state.discrete;
        let stopped = match discrete.frozen {
            true => Vec::new(),
            false => self.0.0.network.stopped(&mut target.evaluator.machine, &discrete.cells)?,
        };
        let mut still: Vec<_> =
            stopped.iter().filter_map(|it| discrete.clocks.index(it.clock)).collect();
        if still.is_empty() {
            return Ok(target.settle(watcher));
        } else if !target.admit(false) {
            return Ok(false);
        }
        let mut matrix = Matrix::of(&target.state.zone);
        watcher.see(Stage::TargetInvariant, || matrix.clone());
        still.push(0);
        for running in (1..matrix.size()).filter(|index| !still.contains(index)) {
            still.iter().for_each(|&index| matrix[(running, index)] = Star::INFINITE);
        }
        watcher.see(Stage::Delay, || matrix.clone());
        matrix.write_to(&mut target.state.zone);
        let remains = target.admit(false);
        target.extrapolate_watched(watcher);
        Ok(remains)
    }
}

impl TransitionSystem<i64> for SafeZoneSystem<'_> {
    fn product(&self) -> Product<'_> {
        self.0.0
    }

    fn initial(&self, scratch: &mut Scratch<i64>, emit: Emit<i64>) -> Flow {
        for initial in self.product().initials()? {
            let target = &mut scratch.target;
            if self.0.begin(&initial, target)? && self.settle(target, &mut ())? {
                emit(&mut target.successor(&Transition::default()))?;
            }
        }
        Ok(())
    }

    fn successors(&self, from: &State<i64>, scratch: &mut Scratch<i64>, emit: Emit<i64>) -> Flow {
        let Scratch { listing, target } = scratch;
        self.0.transitions(from, listing, &mut |transition| {
            if self.0.enter(from, transition, target, &mut ())? && self.settle(target, &mut ())? {
                emit(&mut target.successor(transition))?;
            }
            Ok(())
        })
    }
}
