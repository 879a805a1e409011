//! The verdict on a deadline, which a build pipeline acts on.

use super::{Deadline, Status};

/// The time within which every run must arrive.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub time: i64,
    /// Whether runs that take steps for ever in bounded time are accepted.
    pub allow_zeno: bool,
}

/// A deadline and what the searches found out about it.
#[derive(Clone, Debug)]
pub struct Gate {
    pub limit: Limit,
    pub facts: Deadline,
}

/// Why a deadline fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Miss {
    /// Some run lasts too long.
    Late,
    /// Some run deadlocks short of the goal.
    Stuck,
    /// Some run takes steps for ever short of the goal.
    Spins,
    /// No run reaches the goal.
    NeverArrives,
}

impl Gate {
    /// Whether each demand holds, under the name of its failure. The deadline's run shows the
    /// first that does not.
    fn demands(&self) -> [(Miss, Option<bool>); 4] {
        let Deadline { met, arrives, halts, spins, .. } = self.facts;
        let settles = match (self.limit.allow_zeno, met) {
            (true, Some(true)) => Some(true),
            // Whether a spin is accepted is not known before the time is.
            (true, None) => None,
            _ => spins.map(|spins| !spins),
        };
        [
            (Miss::Late, met),
            (Miss::Stuck, halts.map(|halts| !halts)),
            (Miss::Spins, settles),
            (Miss::NeverArrives, arrives),
        ]
    }

    /// The first demand that is known to fail.
    pub fn miss(&self) -> Option<Miss> {
        self.demands().into_iter().find_map(|(miss, holds)| (holds == Some(false)).then_some(miss))
    }

    /// It passes only if every demand is known to hold.
    pub fn passed(&self) -> Option<bool> {
        match self.miss() {
            Some(_) => Some(false),
            None => self.demands().iter().all(|(_, holds)| holds.is_some()).then_some(true),
        }
    }

    /// Whether some run spins, and that is accepted.
    pub fn waives_spin(&self) -> bool {
        self.limit.allow_zeno && self.facts.spins == Some(true) && self.facts.met == Some(true)
    }

    /// The verdict as a status.
    pub fn status(&self) -> Status {
        match self.passed() {
            Some(true) => Status::Answered,
            Some(false) => Status::Refuted,
            None => Status::CutOff,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gate_passes_only_when_everything_that_it_demands_is_known_to_hold() {
        let values = [None, Some(false), Some(true)];
        let mut passing = Vec::new();
        for n in 0..81 * 2 {
            let [met, arrives, halts, spins] = [1, 3, 9, 27].map(|unit| values[n / unit % 3]);
            let facts =
                Deadline { met, arrives, halts, spins, run: None, stuck: None, stopped: None };
            let gate = Gate { limit: Limit { time: 1, allow_zeno: n >= 81 }, facts };
            if gate.status() == Status::Answered {
                assert_eq!((met, arrives, halts), (Some(true), Some(true), Some(false)));
                passing.push((gate.limit.allow_zeno, spins));
            }
        }
        assert_eq!(
            passing,
            [(false, Some(false)), (true, None), (true, Some(false)), (true, Some(true))]
        );
    }
}
