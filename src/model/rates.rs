//! Stopwatches: clocks that an invariant stops.

use super::fault::{Details, Origin};
use super::machine::Form;
use super::{ClockId, Expr, Fault, LocationId, Machine, Network, Pick, ProcessId};
use crate::syntax::Span;

/// `clock' == value` in an invariant. With `when`, it counts only if that is not zero.
#[derive(Clone, Debug)]
pub struct Rate {
    pub when: Option<Expr>,
    pub clock: Pick,
    pub value: Expr,
    pub span: Span,
}

impl Rate {
    /// Equal for two rates that are plainly the same. `forall (i : T) a && forall (i : T) b`, which
    /// people do write, repeats every rate of `b` once for each value.
    pub(super) fn identity(&self) -> Option<(i32, bool, i64)> {
        let clock = self.clock.id.as_constant().filter(|_| self.when.is_none())?;
        match self.value.0 {
            Form::Constant(value) => Some((clock, false, value.into())),
            Form::Cell(cell) => Some((clock, true, cell.into())),
            _ => None,
        }
    }
}

/// A clock whose rate is 0 in some state.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stopped {
    pub clock: ClockId,
    /// The first process whose invariant says so.
    pub process: ProcessId,
}

impl Network {
    /// Whether some invariant may stop a clock.
    pub fn has_stopwatches(&self) -> bool {
        let locations = self.processes.iter().flat_map(|process| &process.locations);
        locations.flat_map(|location| &location.rates).any(|it| it.value.as_constant() != Some(1))
    }

    /// The clocks that stand still in a discrete state, in order. A rate other than 0 or 1 is a
    /// fault, and so are two rates for one clock, so ask only where time can pass.
    pub fn stopped(&self, machine: &mut Machine, cells: &[i32]) -> Result<Vec<Stopped>, Fault> {
        let mut given = Vec::new();
        for ((id, process), &at) in (0..).map(ProcessId).zip(&self.processes).zip(cells) {
            for rate in &process.locations[at as usize].rates {
                let mut value = |expr| machine.value(expr, cells, &[]);
                if rate.when.as_ref().map_or(Ok(1), &mut value)? != 0 {
                    let clock = ClockId(value(&rate.clock.id)? as u32);
                    given.push((Stopped { clock, process: id }, value(&rate.value)?, rate.span));
                }
            }
        }
        given.sort_by_key(|rate| rate.0.clock);
        let mut stopped = Vec::new();
        for rates in given.chunk_by(|a, b| a.0.clock == b.0.clock) {
            let (first, agreed, _) = rates[0];
            let name = &self.clocks[first.clock.index()].name;
            for &(Stopped { process, .. }, value, span) in rates {
                let message = match value {
                    0 | 1 if value == agreed => continue,
                    0 | 1 => format!(
                        "the rate of `{name}` is {value} here, and {agreed} in an invariant of `{}`",
                        self.processes[first.process.index()].name
                    ),
                    _ => format!("the rate of `{name}` is {value}, but must be 0 or 1"),
                };
                let origin = Origin::Invariant(process, LocationId(cells[process.index()] as u32));
                let place = (self.source.clone(), span);
                return Err(Fault(Box::new(Details { message, place, call: None, origin })));
            }
            stopped.extend((agreed == 0).then_some(first));
        }
        Ok(stopped)
    }
}
