//! `bcet`, `wcet` and `latest`: one search with the column, and one with the row.

use super::deadline::{self, Deadline};
use super::pursue::{Findings, Found, pursue};
use super::{Error, Question, claims, stopwatch};
use crate::dbm::Parts;
use crate::explore::{Among, Bound, Measured, Objective, Quantity};
use crate::limits::Control;
use crate::model::{End, Network};
use crate::paper::Method;
use crate::semantics::Failure;
use crate::syntax::STACK_BYTES;

/// What to compute.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub bcet: bool,
    pub wcet: bool,
    pub latest: bool,
    /// Whether each bound comes with a run or a cause.
    pub evidence: bool,
    /// A deadline to check.
    pub deadline: Option<i64>,
}

/// The answers of [`bounds`]. What was not asked for is `None`, but a finite `wcet` comes with
/// `latest`, which its search passes anyway.
#[derive(Clone, Debug, Default)]
pub struct Bounds {
    pub bcet: Option<Measured>,
    pub wcet: Option<Measured>,
    pub latest: Option<Measured>,
    pub deadline: Option<Deadline>,
    /// The zones that the searches for the bounds stored.
    pub zones: u64,
}

/// Computes what is wanted. Methods other than `exact` give only `bcet` and `wcet`.
pub fn bounds(
    network: &Network,
    question: &Question,
    wanted: Wanted,
    control: &Control,
) -> Result<Bounds, Error> {
    question.vet()?;
    if question.method != Method::Exact {
        return claims::claim(network, question, None, wanted, control);
    }
    // The column and the row are independent, so their searches can run side by side.
    let team = &control.team();
    let early = || earliest(network, question, wanted, team).inspect_err(|_| team.abandon());
    let (early, late) = std::thread::scope(|scope| {
        let both = wanted.bcet && (wanted.wcet || wanted.latest || wanted.deadline.is_some());
        let helper = std::thread::Builder::new().stack_size(STACK_BYTES);
        let helper =
            (both && control.threads() > 1).then(|| helper.spawn_scoped(scope, early).ok());
        let late = longest(network, question, wanted, team).inspect_err(|_| team.abandon());
        match helper.flatten() {
            Some(thread) => {
                (thread.join().unwrap_or_else(|it| std::panic::resume_unwind(it)), late)
            }
            None => (early(), late),
        }
    });
    let (mut found, early) = (late?, early?);
    (found.bcet, found.zones) = (early.bcet, found.zones + early.zones);
    if let Some(deadline) = found.deadline.as_mut().filter(|it| it.met == Some(true)) {
        let check = if stopwatch::is_needed(network) {
            stopwatch::check_progress
        } else {
            deadline::check_progress
        };
        check(network, question, control, deadline)?;
    }
    Ok(found)
}

fn earliest(
    network: &Network,
    question: &Question,
    wanted: Wanted,
    control: &Control,
) -> Result<Bounds, Failure> {
    if !wanted.bcet {
        return Ok(Bounds::default());
    }
    if stopwatch::is_needed(network) {
        return stopwatch::earliest(network, question, wanted, control);
    }
    let objective = Objective::extreme(Quantity::Elapsed(End::Inf), Among::Goals);
    pursue(network, question.setup(Parts::COLUMN), &[objective], control, |(mut found, zones)| {
        let bcet = Some(found.remove(0)?.measured(wanted.evidence)?);
        Ok(Bounds { bcet, zones, ..Bounds::default() })
    })
}

fn longest(
    network: &Network,
    question: &Question,
    wanted: Wanted,
    control: &Control,
) -> Result<Bounds, Failure> {
    if stopwatch::is_needed(network) {
        return stopwatch::longest(network, question, wanted, control);
    }
    let extreme = |among| Objective::extreme(Quantity::Elapsed(End::Sup), among);
    let objectives = [
        wanted.wcet.then(|| extreme(Among::All)),
        (wanted.latest || wanted.wcet && question.goal.is_some())
            .then(|| Objective { incidental: !wanted.latest, ..extreme(Among::Goals) }),
        wanted.deadline.map(deadline::objective),
    ];
    let conclude = |(found, zones): Findings| {
        let mut found = found.into_iter();
        let [wcet, latest, late] = objectives.map(|it| it.and_then(|_| found.next()).transpose());
        let (wcet, latest, late) = (wcet?, latest?, late?);
        let best = |found: &Option<Found>| found.as_ref().and_then(|it| it.proved());
        // A longest run that also arrives tells more than one that only waits.
        let agree = best(&wcet) == best(&latest) && best(&wcet).is_some_and(|it| it.is_finite());
        let evidence = wanted.evidence && (wanted.latest || agree);
        let latest = latest.map(|it| it.measured(evidence)).transpose()?;
        let wcet = match agree {
            true => latest.clone(),
            false => wcet.map(|it| it.measured(wanted.evidence)).transpose()?,
        };
        let endless = wcet.as_ref().is_some_and(|it| it.bound == Bound::Unbounded);
        let latest = latest.filter(|_| wanted.latest || !endless);
        let deadline =
            late.zip(wanted.deadline).map(|(it, limit)| deadline::check_time(&it, limit));
        Ok(Bounds { bcet: None, wcet, latest, deadline: deadline.transpose()?, zones })
    };
    match &objectives.into_iter().flatten().collect::<Vec<_>>()[..] {
        [] => Ok(Bounds::default()),
        objectives => pursue(network, question.setup(Parts::ROW), objectives, control, conclude),
    }
}
