//! Whether every run arrives in time.

use super::{Measurement, Purpose, Solver};
use crate::engine::{Among, DEADLOCK, Ending, Example, Finding, Objective, Paths, Stuck, Task};
use crate::limits::{Control, Stop};
use crate::semantics::{Failure, Run};

/// What is known about a deadline. A fact is `None` if the searches ended without it, as they do
/// once some run is too long.
#[derive(Clone, Debug, Default)]
pub struct Deadline {
    pub met: Option<bool>,
    pub arrives: Option<bool>,
    pub halts: Option<bool>,
    pub spins: Option<bool>,
    /// Shows the first fault among: too long, halts, spins (a lasso). A run that is too long
    /// only after very many laps is a lasso too.
    pub run: Option<Run>,
    /// Set if `run` ends in a deadlock.
    pub stuck: Option<Stuck>,
    pub stopped: Option<Stop>,
}

impl Deadline {
    /// Whether the deadline is met, given what a search found of a run that lasts longer.
    pub(super) fn of_lateness(late: &Finding) -> Result<Self, Failure> {
        let met = late.exists().ok().map(|is_late| !is_late);
        Self { met, stopped: late.exists().err(), ..Self::default() }.showing(late)
    }

    /// The same facts with the run of a fault, if that was found.
    fn showing(self, fault: &Finding) -> Result<Self, Failure> {
        Ok(match fault.example()? {
            None => self,
            Some(Err(stop)) => Self { stopped: self.stopped.or(Some(stop)), ..self },
            Some(Ok(Example { run, ending })) => {
                let stuck = if let Ending::Stuck(stuck) = ending { Some(stuck) } else { None };
                Self { run: Some(run), stuck, ..self }
            }
        })
    }
}

impl Solver<'_> {
    /// For a deadline that is met: whether some run arrives, deadlocks short of the goal, or takes
    /// steps for ever.
    pub(super) fn progress(
        self,
        asked: &Measurement,
        control: &Control,
    ) -> Result<Deadline, Failure> {
        let objectives = [Among::Goals, Among::Satisfying(&DEADLOCK)].map(Objective::reach);
        let task = Task { paths: Some(Paths::Endless), ..asked.task(objectives.into(), true) };
        let (facts, _) = self.find((Purpose::Progress, &task), control, |found| {
            let found = found.into_iter().collect::<Result<Vec<_>, _>>()?;
            let [arrival, deadlock, spin] = &found[..] else { return Err(Failure::Internal) };
            let [arrives, halts, spins] = [arrival, deadlock, spin].map(|it| it.exists().ok());
            let stopped = found.iter().find_map(|it| it.exists().err());
            Deadline { met: Some(true), arrives, halts, spins, stopped, ..Deadline::default() }
                .showing(if halts == Some(true) { deadlock } else { spin })
        })?;
        Ok(facts)
    }
}
