//! `bcet`, `wcet` and `latest`.

use super::extremes::{Among, Hunt};
use super::{Bounds, Control, Measured, SearchError, claims};
use crate::dbm::{Parts, Star};
use crate::model::{End, Network, Predicate};
use crate::semantics::{Extrapolation, Method, Rules, Setup, Start};
use crate::syntax::STACK_BYTES;

/// What is timed, and how.
#[derive(Clone, Debug, Default)]
pub struct Question {
    /// A run stops the moment it first satisfies this.
    pub goal: Option<Predicate>,
    /// δ starts whenever this becomes true, instead of at time 0.
    pub from: Option<Predicate>,
    pub method: Method,
    pub extrapolation: Extrapolation,
}

impl Question {
    pub(super) fn setup(&self, parts: Parts) -> Result<Setup, SearchError> {
        if self.from.is_some() && self.method != Method::Exact {
            let method = self.method.name();
            return Err(SearchError::Refused(format!(
                "the `{method}` method times a run from its outset only; `from` needs `exact`"
            )));
        }
        Ok(Setup {
            method: self.method,
            extrapolation: self.extrapolation,
            parts,
            goal: self.goal.as_ref().map(|goal| goal.expr.clone()),
            start: self.from.as_ref().map_or(Start::Outset, |from| Start::When(from.expr.clone())),
            ..Setup::default()
        })
    }
}

/// Which bounds to compute.
#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    pub bcet: bool,
    pub wcet: bool,
    pub latest: bool,
    /// Whether each comes with a run or a cause.
    pub evidence: bool,
}

/// Computes the wanted bounds. Methods other than `exact` give no `latest` and no evidence.
pub fn bounds(
    network: &Network,
    question: &Question,
    wanted: Wanted,
    control: &Control,
) -> Result<Bounds, SearchError> {
    if question.method != Method::Exact {
        return claims::claim(network, question.setup(Parts::BOTH)?, None, wanted, control);
    }
    let team = control.team();
    let measure = |end: End, among: &[Among]| {
        if among.is_empty() {
            return Ok((Vec::new(), 0));
        }
        let parts = if end == End::Sup { Parts::ROW } else { Parts::COLUMN };
        let rules = &Rules::new(network, question.setup(parts)?);
        let hunt =
            Hunt { network, rules, end, among, enough: Star::INFINITE, routes: wanted.evidence };
        hunt.measure(&team).inspect_err(|_| team.abandon())
    };
    let early: Vec<_> = wanted.bcet.then_some(Among::Goals).into_iter().collect();
    let late = [wanted.wcet.then_some(Among::All), wanted.latest.then_some(Among::Goals)];
    let late: Vec<_> = late.into_iter().flatten().collect();

    // The column and the row are independent, so their searches can run side by side.
    let (early, late) = std::thread::scope(|scope| {
        let helper = std::thread::Builder::new().stack_size(STACK_BYTES);
        let both = !early.is_empty() && !late.is_empty();
        let spawned = both.then(|| helper.spawn_scoped(scope, || measure(End::Inf, &early)).ok());
        let late = measure(End::Sup, &late);
        match spawned.flatten() {
            Some(thread) => {
                (thread.join().unwrap_or_else(|it| std::panic::resume_unwind(it)), late)
            }
            None => (measure(End::Inf, &early), late),
        }
    });
    let ((late, late_zones), (early, early_zones)): ((Vec<Measured>, _), _) = (late?, early?);
    let mut measured = early.into_iter().chain(late);
    let mut next = |wanted: bool| if wanted { measured.next() } else { None };
    let (bcet, wcet, latest) = (next(wanted.bcet), next(wanted.wcet), next(wanted.latest));
    Ok(Bounds { bcet, wcet, latest, zones: early_zones + late_zones })
}
