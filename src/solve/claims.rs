//! What the methods other than `exact` claim, run to their end or to a limit.

use super::{Bounds, Error, Question, Unsupported, Wanted, ZoneGraph};
use crate::dbm::Parts;
use crate::explore::{Among, Bound, Measured, Objective, Quantity, optimise};
use crate::limits::Control;
use crate::model::{End, Formula, Network};
use crate::paper::{EightSteps, Method};
use crate::semantics::{Product, Rules};

/// The claimed `bcet` and `wcet`. With `among`, δ is read where that holds, for both.
pub(super) fn claim(
    network: &Network,
    question: &Question,
    among: Option<&Formula>,
    mut wanted: Wanted,
    control: &Control,
) -> Result<Bounds, Error> {
    if wanted.deadline.is_some() {
        return Err(Unsupported::Deadline.into());
    }
    let setup = |parts| {
        let mut setup = question.setup(parts);
        among.into_iter().for_each(|formula| setup.observe(formula));
        setup.two_sided |= setup.tests_deadlock;
        setup
    };
    let mut graph = ZoneGraph::with_setup(network, question, setup(Parts::BOTH))?;
    let mut answer = Bounds::default();
    if let Some(abstraction) = question.method.abstraction(question.extrapolation)
        && question.method == Method::Paper
        && std::mem::take(&mut wanted.bcet)
    {
        // The paper gives no algorithm for the BCET: search its zones earliest first.
        let mut setup = setup(Parts::COLUMN);
        question.extrapolation.prepare(&mut setup);
        let product = Product { network, rules: &Rules::new(network, setup) };
        let among = among.map_or(Among::Goals, Among::Satisfying);
        let objective = Objective::extreme(Quantity::Elapsed(End::Inf), among);
        let (mut found, zones) =
            optimise(&EightSteps { product, abstraction }, &[objective], control)?;
        let found = found.remove(0)?;
        let bound = Bound::from_entry(found.best, End::Inf).unless(found.stopped);
        (answer.bcet, answer.zones) = (Some(Measured { bound, evidence: None }), zones);
    }
    if !wanted.bcet && !wanted.wcet {
        return Ok(answer);
    }

    let stopped = graph.complete(control, !wanted.bcet && among.is_none())?;
    let read = |end: End| {
        let bound = match among {
            Some(formula) => Bound::from_entry(graph.extreme_among(formula, end)?, end),
            None if end == End::Inf => graph.bcet().bound,
            None => graph.wcet().bound,
        };
        Ok::<_, Error>(Measured { bound: bound.unless(stopped), evidence: None })
    };
    answer.bcet = wanted.bcet.then(|| read(End::Inf)).transpose()?.or(answer.bcet);
    answer.wcet = wanted.wcet.then(|| read(End::Sup)).transpose()?;
    answer.zones += graph.len() as u64;
    Ok(answer)
}
