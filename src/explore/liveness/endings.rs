//! How a path inside a formula is maximal: by a deadlock, an endless wait or a cycle.

use super::depth_first::Lasso;
use super::monitor::{Monitor, Move};
use crate::dbm::{Width, Zone};
use crate::engine::{Ending, Example};
use crate::explore::evidence::Trail;
use crate::explore::search::{Observer, Visit};
use crate::limits::Control;
use crate::model::Formula;
use crate::semantics::{Failure, Flow, Halt, Scratch, State, Symmetric};

/// Looks for a node of the monitor in which a maximal path ends, and then ends the search.
pub struct Endings<'a> {
    monitor: Monitor<'a>,
    outside: Formula,
    /// The way to the node that was found.
    pub found: Option<Trail>,
}

impl<'a> Endings<'a> {
    /// It has found nothing yet.
    pub fn new(monitor: Monitor<'a>) -> Self {
        Self { monitor, outside: monitor.inside.negated(), found: None }
    }

    /// Points from which no delay leaves the formula, and some delay is endless or gets stuck.
    fn last_points<W: Width>(
        &self,
        state: &State<W>,
        scratch: &mut Scratch<W>,
    ) -> Result<Option<Zone<W>>, Failure> {
        let (product, discrete, mut zone) =
            (self.monitor.zones.0, &state.discrete, state.zone.clone());
        let ahead = discrete.confine_to_invariant(&mut zone).then(|| discrete.ahead(&zone));
        let Some(ahead) = ahead.flatten() else { return Ok(None) };
        let mut staying = vec![zone];
        if self.outside.mentions_clocks() || self.outside.mentions_deadlock() {
            let all = State { discrete: discrete.clone(), zone: ahead.clone() };
            let mut meter = scratch.listing.control().meter();
            for outside in product.satisfy(&all, &self.outside, scratch)? {
                // Without its lower bounds, a zone has the points that can wait for it.
                let past = outside.constraints().filter(|it| it.plus != 0 || discrete.frozen);
                let past: Vec<_> = past.collect();
                for zone in std::mem::take(&mut staying) {
                    zone.subtract(&past, &mut staying);
                    meter.hold(staying.len() * ahead.bytes())?;
                }
            }
        }
        for zone in staying {
            let mut later = zone.clone();
            discrete.wait(&mut later);
            if discrete.can_idle()
                || !product.stuck_among(discrete, &ahead, vec![later], scratch)?.is_empty()
            {
                return Ok(Some(zone));
            }
        }
        Ok(None)
    }

    /// A run along the trail that ends maximally, if there is one.
    pub fn example<W: Width>(
        &self,
        trail: &Trail,
        control: &Control,
    ) -> Result<Option<Example>, Failure> {
        let (mut run, moves) = self.monitor.moves::<W>(trail, control)?;
        Move::follow(&moves, &mut run)?;
        let Some(last) = self.last_points(&run.state, &mut Scratch::new(control))? else {
            return Ok(None);
        };
        run.confine(&last)?;
        let ending = if run.state.discrete.can_idle() {
            Ending::Idles
        } else {
            run.wait();
            Ending::Stuck(run.get_stuck(vec![run.state.zone.clone()])?.ok_or(Failure::Internal)?)
        };
        Ok(Some(Example { run: run.run()?, ending }))
    }
}

impl<W: Width> Observer<W> for Endings<'_> {
    fn wants(&self, state: &State<W>, scratch: &mut Scratch<W>) -> Result<bool, Failure> {
        Ok(self.monitor.may_end(&state.discrete) && self.last_points(state, scratch)?.is_some())
    }

    fn record(&mut self, visit: &Visit<W>, scratch: &mut Scratch<W>) -> Flow {
        let (product, trail) = (self.monitor.zones.0, (visit.trail)());
        self.wants(visit.state, scratch)
            .map_err(|it| trail.blame::<W>(it, &Symmetric(&self.monitor)))?;
        let certain = product.rules.setup.two_sided || visit.state.discrete.can_idle();
        if !certain && self.example::<W>(&trail, scratch.listing.control())?.is_none() {
            return Err(visit.spurious(product, scratch).into());
        }
        self.found = Some(trail);
        Err(Halt::Enough)
    }
}

impl Monitor<'_> {
    /// The concrete run of a lasso of the monitor.
    pub fn example<W: Width>(&self, lasso: &Lasso, control: &Control) -> Result<Example, Failure> {
        let (mut run, moves) = self.moves::<W>(&lasso.trail, control)?;
        let (prefix, cycle) = moves.split_at(moves.len() - lasso.length);
        Move::follow(prefix, &mut run)?;
        Ok(Example { run: run.lasso(|run| Move::follow(cycle, run))?, ending: Ending::Loops })
    }
}
