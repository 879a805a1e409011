//! The earliest or latest value of δ over some of the reachable states.

use super::evidence::{Aim, Route};
use super::search::Search;
use super::{Bound, Control, Measured, NodeId, SearchError, Stop};
use crate::dbm::{Star, Width, Zone};
use crate::model::{End, Formula, Network};
use crate::semantics::{Rules, Stepper};

/// The states in which δ is read. It runs in all of them.
#[derive(Clone, Copy)]
pub enum Among<'a> {
    All,
    Goals,
    Satisfying(&'a Formula),
}

impl<'a> Among<'a> {
    /// The formula that a state must satisfy, if there is one.
    pub fn formula(self) -> Option<&'a Formula> {
        if let Self::Satisfying(formula) = self { Some(formula) } else { None }
    }
}

/// One search for extremes. The rules carry the row for a supremum, the column for an infimum.
pub struct Hunt<'a> {
    pub network: &'a Network,
    pub rules: &'a Rules,
    pub end: End,
    pub among: &'a [Among<'a>],
    /// The search ends once every reading is at least this.
    pub enough: Star,
    pub routes: bool,
}

/// What a [`Hunt`] found.
pub struct Catch {
    /// For each of `among`: the largest entry, and the way to it if that was asked for.
    pub readings: Vec<(Option<Star>, Option<Route>)>,
    pub stopped: Option<Stop>,
    pub zones: u64,
}

/// The limit on `δ − 0` for a supremum and on `0 − δ` for an infimum. Larger is more extreme.
#[inline]
pub fn reading<W: Width>(zone: &Zone<W>, end: End) -> Star {
    if end == End::Sup { zone.row()[0] } else { zone.column()[0] }
}

impl Hunt<'_> {
    /// Runs the search.
    pub fn run(&self, control: &Control) -> Result<Catch, SearchError> {
        at_width!(self.rules, hunt(self, control))
    }

    /// Runs the search, and gives each reading as a bound. With `routes`, each has its evidence.
    pub fn measure(&self, control: &Control) -> Result<(Vec<Measured>, u64), SearchError> {
        let Catch { readings, stopped, zones } = self.run(control)?;
        let measured = readings.into_iter().zip(self.among).map(|((best, route), among)| {
            let bound = Bound::from_entry(best, self.end).unless(stopped);
            let proof = best.zip(route).filter(|_| !matches!(bound, Bound::Unknown { .. }));
            let evidence = proof.map(|(entry, route)| {
                let aim = Aim { end: self.end, among: among.formula(), entry };
                route.explain(self.network, self.rules, &aim)
            });
            Ok(Measured { bound, evidence: evidence.transpose()? })
        });
        Ok((measured.collect::<Result<_, SearchError>>()?, zones))
    }
}

fn hunt<W: Width>(hunt: &Hunt, control: &Control) -> Result<Catch, SearchError> {
    let mut search = Search::<W>::new(hunt.network, hunt.rules, control)?;
    let mut judge = Stepper::<W>::new(hunt.network, hunt.rules);
    let mut bests: Vec<Option<(Star, NodeId)>> = vec![None; hunt.among.len()];
    while let Some(node) = search.next()? {
        let found = search.stepper();
        if !found.is_running() {
            continue;
        }
        let whole = reading(found.zone(), hunt.end);
        for (best, among) in bests.iter_mut().zip(hunt.among) {
            let improves = |entry: Star| best.is_none_or(|(known, _)| entry > known);
            let entry = match among {
                _ if !improves(whole) => None,
                Among::All => Some(whole),
                Among::Goals => found.has_arrived().then_some(whole),
                Among::Satisfying(formula) => {
                    let parts = judge.satisfy(found.cells(), found.zone(), formula);
                    let parts = parts.map_err(|failure| search.blame(Some(node), failure))?;
                    parts.iter().map(|part| reading(part, hunt.end)).max()
                }
            };
            if let Some(entry) = entry.filter(|&entry| improves(entry)) {
                *best = Some((entry, node));
            }
        }
        match bests.iter().map(|best| best.map(|(entry, _)| entry)).min().flatten() {
            Some(least) if least >= hunt.enough => break,
            Some(least) if hunt.end == End::Inf => search.set_horizon(least),
            _ => {}
        }
    }
    let readings = bests.into_iter().map(|best| {
        let route = best.filter(|_| hunt.routes).map(|(_, node)| search.route(node));
        Ok((best.map(|(entry, _)| entry), route.transpose()?))
    });
    let readings = readings.collect::<Result<_, SearchError>>()?;
    Ok(Catch { readings, stopped: search.stopped(), zones: search.store().len() as u64 })
}
