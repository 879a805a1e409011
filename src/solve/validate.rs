//! Takes each run through the simulator before it counts as evidence.

use super::bill::bill;
use super::{DeadlineVerdict, Error};
use crate::engine::{Bound, Evidence, Measured};
use crate::limits::{Control, Stop};
use crate::model::{ClockId, End, Network, Predicate};
use crate::semantics::{Failure, Objection, Run, RunTimeError, Simulator, Time, Walk};

/// How a run fails to show what it was built to show.
#[derive(Clone, Debug)]
pub enum Flaw {
    /// The simulator refuses the step with this index.
    Refused { step: u64, objection: Objection },
    /// The run lasts this long, which does not bear out the answer.
    Duration(Time),
    /// The measurement goes on past the goal, or ends short of it.
    Goal,
}

/// What a run must do, besides being allowed.
#[derive(Clone, Copy, Default)]
pub(super) struct Promise<'a> {
    /// It does not hold before the end of the measurement.
    pub goal: Option<&'a Predicate>,
    /// Whether the goal holds at the end.
    pub arrives: bool,
    pub lasts: Option<Length>,
}

/// How long a run must last.
#[derive(Clone, Copy)]
pub(super) enum Length {
    /// As long as the bound, or less than 1 away from one that is only approached.
    Meets(Bound, End),
    Exceeds(i64),
}

impl Length {
    fn admits(self, duration: Time) -> bool {
        let time = |value: i64| Time::from(i128::from(value));
        match self {
            Self::Exceeds(limit) => duration > time(limit),
            Self::Meets(Bound::Finite { value, attained: true }, _) => duration == value,
            Self::Meets(Bound::Finite { value, .. }, end) => {
                let gap = if end == End::Sup { value - duration } else { duration - value };
                time(0) < gap && gap < time(1)
            }
            Self::Meets(Bound::Unknown { so_far: Some(value), .. }, _) => {
                duration.floor() <= value.ceil() && value.floor() <= duration.ceil()
            }
            Self::Meets(..) => true,
        }
    }
}

/// Checks the runs of one answer. A run that the limits leave no time for is dropped.
pub(super) struct Validator<'a> {
    network: &'a Network,
    /// The cost that a run's length is, instead of its time.
    pub measure: Option<ClockId>,
    control: Control,
    stopped: Option<Stop>,
}

impl<'a> Validator<'a> {
    pub fn new(network: &'a Network, control: &Control) -> Self {
        Self { network, measure: None, control: control.with_grace(), stopped: None }
    }

    /// The limit for which a run was dropped, if one was.
    pub fn stopped(&self) -> Option<Stop> {
        self.stopped
    }

    /// Whether the run was checked to its end. One that breaks its promise is an error.
    pub fn passes(&mut self, run: &Run, promise: Promise) -> Result<bool, Error> {
        match self.follow(run, promise) {
            Err(Error::Unsound(Flaw::Refused { objection: Objection::BeyondLimit, .. })) => {
                self.stopped = Some(Stop::TooComplex);
                Ok(false)
            }
            outcome => outcome,
        }
    }

    fn follow(&mut self, run: &Run, promise: Promise) -> Result<bool, Error> {
        let refused = |step| {
            move |objection| match objection {
                Objection::Fault { fault, firing } => Failure::Fault(Box::new(RunTimeError {
                    fault,
                    firing,
                    trail: Vec::new(),
                    unlisted: 0,
                }))
                .into(),
                objection => Error::Unsound(Flaw::Refused { step, objection }),
            }
        };
        let mut walk = Walk::new(self.network, run).map_err(refused(0))?;
        let stretches =
            [(0..run.measured_from, None), (run.measured_from..run.steps.len(), promise.goal)];
        let reading =
            |it: &Simulator| self.measure.map_or(it.now(), |cost| it.clocks()[cost.index()]);
        let mut start = Time::default();
        for (steps, goal) in stretches {
            start = reading(walk.state());
            goal.map_or(Ok(()), |goal| walk.look_for(goal)).map_err(refused(walk.taken()))?;
            for part in run.parts_among(steps) {
                if let Err(stop) = self.control.check() {
                    self.stopped = Some(stop);
                    return Ok(false);
                }
                walk.take(&[part]).map_err(refused(walk.taken()))?;
            }
        }
        if walk.arrival().map_or(promise.arrives, |(steps, _)| steps < walk.taken()) {
            return Err(Error::Unsound(Flaw::Goal));
        }
        let grown = reading(walk.state()) - start;
        match promise.lasts {
            Some(length) if !length.admits(grown) => Err(Error::Unsound(Flaw::Duration(grown))),
            _ => Ok(true),
        }
    }

    /// The items whose runs were checked.
    pub fn keep<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        run: impl Fn(&T) -> &Run,
    ) -> Result<Vec<T>, Error> {
        let mut kept = Vec::new();
        for item in items {
            if self.passes(run(&item), Promise::default())? {
                kept.push(item);
            }
        }
        Ok(kept)
    }

    /// Checks the run of a deadline. One that is late and has no cycle must outlast the limit.
    pub fn deadline(
        &mut self,
        DeadlineVerdict { deadline: limit, facts }: &mut DeadlineVerdict,
        goal: Option<&Predicate>,
    ) -> Result<(), Error> {
        let Some(run) = &facts.run else { return Ok(()) };
        let promise = match (facts.met, run.loop_from) {
            (Some(false), None) => {
                Promise { goal, arrives: false, lasts: Some(Length::Exceeds(limit.time)) }
            }
            _ => Promise::default(),
        };
        if !self.passes(run, promise)? {
            (facts.run, facts.stuck) = (None, None);
        }
        Ok(())
    }

    /// Checks the evidence of a bound. The promise is that of a run which meets the bound. A run for
    /// a cost gets its terms.
    pub fn measured(&mut self, measured: &mut Measured, promise: Promise) -> Result<(), Error> {
        let passes = match &measured.evidence {
            None => true,
            Some(Evidence::CutOff(stop)) => {
                self.stopped = Some(*stop);
                false
            }
            Some(Evidence::Run { run, .. }) => self.passes(run, promise)?,
            Some(Evidence::Idle(run) | Evidence::Cycle { run, .. }) => {
                // The cause may lie before the measurement, where the goal ends nothing.
                self.passes(run, Promise::default())?
            }
            Some(Evidence::Cycles(lassos)) => self.keep(lassos, |run| run)?.len() == lassos.len(),
        };
        measured.evidence.take_if(|_| !passes);
        if let (Some(Evidence::Run { run, terms }), Some(cost)) =
            (&mut measured.evidence, self.measure)
        {
            *terms = bill(self.network, run, cost).unwrap_or_default();
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{self, EdgeId, LocationId, ProcessId};
    use crate::semantics::{Firing, TimedStep};
    use crate::syntax::Source;

    fn network() -> Network {
        let text = "clock x; process P() { state a {x <= 5}, b; init a;
            trans a -> b { guard x >= 3; }; } system P;";
        model::load(Source::new("job", text), &[]).unwrap().network
    }

    /// A run of steps that wait, and take the model's one edge or not.
    fn run(steps: &[(i128, bool)]) -> Run {
        let edge = Firing { process: ProcessId(0), edge: EdgeId(0), choice: 0 };
        let step = |&(delay, fires): &(i128, bool)| TimedStep {
            delay: delay.into(),
            firings: fires.then_some(edge).into_iter().collect(),
        };
        let steps = steps.iter().map(step).collect();
        Run { initial: vec![LocationId(0)], steps, ..Run::default() }
    }

    #[test]
    fn a_run_that_does_not_show_its_bound_is_an_error_of_ours() {
        let (network, control) = (network(), Control::default());
        let goal = network.predicate("goal", "P.b");
        let five = Length::Meets(Bound::Finite { value: 5.into(), attained: true }, End::Sup);
        let promise = Promise { goal: goal.as_ref().ok(), arrives: true, lasts: Some(five) };
        let validator = |steps| Validator::new(&network, &control).passes(&run(steps), promise);
        assert!(matches!(validator(&[(5, true)]), Ok(true)));
        assert!(matches!(
            validator(&[(2, true)]),
            Err(Error::Unsound(Flaw::Refused { step: 0, .. }))
        ));
        assert!(matches!(validator(&[(4, true)]), Err(Error::Unsound(Flaw::Duration(_)))));
        assert!(matches!(validator(&[(5, false)]), Err(Error::Unsound(Flaw::Goal))));
        assert!(matches!(validator(&[(4, true), (1, false)]), Err(Error::Unsound(Flaw::Goal))));
    }

    #[test]
    fn a_run_that_there_is_no_time_to_check_is_not_evidence() {
        let (network, control) = (network(), Control::default());
        let mut validator = Validator::new(&network, &control);
        control.cancel();
        assert!(validator.keep([run(&[(5, true)])], |run| run).unwrap().is_empty());
        assert_eq!(validator.stopped(), Some(Stop::Interrupted));
    }
}
