//! Says why a state is deadlocked, and why edges are disabled.

use super::Replay;
use crate::dbm::{Matrix, Zone};
use crate::explore::{Disabled, Remark, SearchError, Stuck};
use crate::model::{Formula, ProcessId};
use crate::semantics::{Failure, Stepper, conjunction};

/// The edges that cannot fire in `zone`, a part of the stepper's source, each with its reason.
pub fn disabled(stepper: &mut Stepper<i64>, zone: &Zone<i64>) -> Result<Vec<Disabled>, Failure> {
    let refusals = stepper.refusals(zone)?.into_iter().map(|(firing, refusal)| {
        let (text, span) = refusal.explain(stepper.network(), stepper.cells(), firing);
        Disabled { firing, reason: Remark { text, span } }
    });
    Ok(refusals.collect())
}

impl Replay<'_> {
    /// The deadlocked values among these parts of the zone.
    pub fn stuck_among(&mut self, parts: Vec<Zone<i64>>) -> Result<Vec<Zone<i64>>, SearchError> {
        let mut ahead = self.zone.clone();
        self.frame.wait(&mut ahead);
        self.stepper.enter(&self.cells, &ahead)?;
        Ok(self.stepper.stuck_among(parts)?)
    }

    /// If some value in these parts of the zone is deadlocked: asks that the run ends at one, and
    /// says why it is stuck.
    pub fn get_stuck(&mut self, parts: Vec<Zone<i64>>) -> Result<Option<Stuck>, SearchError> {
        let mut stuck = self.stuck_among(parts)?;
        let Some(first) = stuck.first().cloned() else { return Ok(None) };
        let network = self.stepper.network();
        let mut ahead = first.clone();
        self.frame.wait(&mut ahead);
        let edges = disabled(&mut self.stepper, &ahead)?;
        let time = self.stepper.time_limits(&first)?;

        let whole = self.satisfying(Some(&Formula::Deadlock { holds: false }))?.is_empty();
        if whole {
            stuck = vec![self.zone.clone()];
        }
        let clocks =
            self.frame.clocks().iter().map(|clock| network.clocks[clock.index()].name.clone());
        let names: Vec<String> = std::iter::once("0".into()).chain(clocks).collect();
        let values =
            stuck.iter().map(|zone| match conjunction(&Matrix::of(zone), &names).join(", ") {
                facts if facts.is_empty() => "any clock values".into(),
                facts => facts,
            });
        let finished = (0..).map(ProcessId).zip(&network.processes).filter(|(id, process)| {
            process.edges.iter().all(|edge| edge.source.0 as i32 != self.cells[id.index()])
        });
        let explanation = Stuck {
            values: values.collect(),
            whole,
            time: time.into_iter().map(|(text, span)| Remark { text, span }).collect(),
            edges,
            finished: finished.map(|(id, _)| id).collect(),
        };
        self.confine(&first);
        Ok(Some(explanation))
    }
}
