//! Searches relaxations of the network, each with the bounds put back that the last one lacked
//! (counterexample-guided abstraction refinement).
//!
//! A relaxation has every real run, with the same times and the same run-time errors. So its extreme
//! is safe, and what it cannot reach no run does. Its best path is then followed in the real
//! network, and leads some walks. If none of these has its reading, the bounds to blame are put back.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::Host;
use super::blame::Counterexample;
use crate::dbm::{Star, Width};
use crate::engine::{Evidence, Objective, Plan, Relaxation, Task};
use crate::explore::at_width;
use crate::explore::extremum::{Extremum, Found};
use crate::explore::objective::enough;
use crate::explore::optimiser::{Optimiser, setup};
use crate::explore::price;
use crate::explore::route::{Follower, Route};
use crate::limits::Shortcut;
use crate::model::Site;
use crate::semantics::{Failure, Product, Symmetric, TransitionSystem, Unmirrored};

/// Works on the open objectives of a plan, until each is settled or has nothing left to drop.
pub fn relax(plan: &Plan, host: &mut dyn Host) -> Result<(), Failure> {
    host.pay(price::of_compiling(plan.network))?;
    let (objectives, (droppable, pinned)) = (&plan.task.objectives, plan.network.sites());
    let mut waiting: Vec<_> = (0..objectives.len()).collect();
    while let Some(first) = waiting.first().map(|&place| objectives[place]) {
        // δ can stand in for only one clock.
        let places = waiting.extract_if(.., |it| objectives[*it].clock() == first.clock());
        // Only lower bounds make a run take time. Without them the earliest search has no order.
        let dropped = droppable.iter().filter(|site| site.is_upper || !first.is_earliest());
        let mut refiner = Refiner {
            plan,
            host,
            places: places.collect(),
            sites: [&droppable, &pinned],
            dropped: dropped.copied().collect(),
            restored: Vec::new(),
            refuted: Some(Vec::new()),
        };
        while refiner.has_work() {
            refiner.round()?;
        }
    }
    Ok(())
}

/// The relaxations for objectives that share them.
struct Refiner<'a> {
    plan: &'a Plan<'a>,
    host: &'a mut dyn Host,
    /// The places of those objectives that a finer relaxation may settle.
    places: Vec<usize>,
    /// Those that may be dropped, and the others.
    sites: [&'a [Site]; 2],
    dropped: FxHashSet<Site>,
    /// One site of each conjunct that has been put back.
    restored: Vec<Site>,
    /// The counterexamples so far, unless one of them could not be followed.
    refuted: Option<Vec<Counterexample<'a>>>,
}

impl<'a> Refiner<'a> {
    fn has_work(&mut self) -> bool {
        self.places.retain(|&place| self.host.is_open(place));
        let is_wanted = |&place: &usize| !self.plan.task.objectives[place].is_incidental;
        self.places.iter().any(is_wanted) && !self.dropped.is_empty()
    }

    /// Searches the present relaxation, and refines it.
    fn round(&mut self) -> Result<(), Failure> {
        let Plan { network, task, control, .. } = *self.plan;
        self.host.pay(4 * price::of_compiling(network))?;
        let alone = |&place: &usize| Objective { is_retry: true, ..task.objectives[place] };
        let objectives = self.places.iter().map(alone).collect();
        let task = Task { goal: task.goal, from: task.from, ..Task::of(objectives) };
        let relaxed = network.without(&self.dropped);
        let plan = Plan::new(&relaxed, &task, control).keeping_sites(&self.dropped);
        let counterexamples = plan.attempts(setup(&relaxed, &task), |product| {
            at_width!(product.rules.precision(), search(self, product, &plan))
        });
        self.plan.tally(Shortcut::Relaxation, |it| it.acts += 1);
        self.plan.absorb(&plan.account());

        let (mut blamed, mut places) = (Vec::new(), Vec::new());
        for (place, counterexample) in counterexamples? {
            let sites = counterexample.map(|it| self.blame(it)).transpose()?;
            places.extend(sites.as_ref().is_none_or(|it| !it.is_empty()).then_some(place));
            blamed.extend(sites.into_iter().flatten());
        }
        self.places = if blamed.is_empty() { Vec::new() } else { places };
        blamed.iter().for_each(|&site| self.restore(site));
        self.spare(&blamed)
    }

    /// The bounds to put back against a counterexample. If its route cannot tell, all that it meets.
    fn blame(&mut self, counterexample: Counterexample<'a>) -> Result<Vec<Site>, Failure> {
        let suspects = self.sites[0].iter().copied().filter(|it| self.dropped.contains(it));
        let (suspects, pay) = (suspects.collect::<Vec<_>>(), &mut |work| self.host.pay(work));
        let Some(blamed) = counterexample.blame(self.plan, suspects.clone(), pay)? else {
            let met = counterexample.met(self.plan.network);
            self.refuted = None;
            return Ok(suspects.into_iter().filter(|site| met.contains_key(site)).collect());
        };
        if let Some(refuted) = &mut self.refuted {
            refuted.push(counterexample);
        }
        Ok(blamed)
    }

    /// Puts a bound back. If it is back for another process already, all that have it get it back.
    fn restore(&mut self, site: Site) {
        match (self.dropped.remove(&site), self.restored.iter().any(|it| it.is_like(site))) {
            (true, true) => self.dropped.retain(|it| !it.is_like(site)),
            (true, false) => self.restored.push(site),
            (false, _) => {}
        }
    }

    /// Drops again each conjunct of an earlier round that those just `blamed` have made needless.
    /// No counterexample comes back, so no relaxation does.
    fn spare(&mut self, blamed: &[Site]) -> Result<(), Failure> {
        let Some(refuted) = self.refuted.as_ref().filter(|_| !blamed.is_empty()) else {
            return Ok(());
        };
        'sites: for site in self.restored.clone() {
            if blamed.iter().any(|it| it.is_like(site)) {
                continue;
            }
            let mut dropped = self.dropped.clone();
            dropped.extend(self.sites[0].iter().filter(|it| it.is_like(site)));
            for counterexample in refuted {
                if !counterexample.is_refuted(self.plan, &dropped, &mut |it| self.host.pay(it))? {
                    continue 'sites;
                }
            }
            self.dropped = dropped;
            self.restored.retain(|&it| it != site);
        }
        Ok(())
    }

    fn relaxation(&self) -> Arc<Relaxation> {
        let kept = self.sites.into_iter().flatten().filter(|it| !self.dropped.contains(it));
        Arc::new(Relaxation { kept: kept.copied().collect(), dropped: self.dropped.len() })
    }

    /// Follows a route in the real network, and offers what is found on it.
    fn confirm(&mut self, place: usize, route: &Route) -> Result<(), Failure> {
        let Plan { network, task, control, .. } = *self.plan;
        self.host.pay(price::of_compiling(network))?;
        let mut follower = Follower::new(network, self.plan, task.objectives[place]);
        match follower.follow(route, control, &mut |work| self.host.pay(work)) {
            found @ (Ok(_) | Err(Failure::Fault(_))) => self.host.offer(place, found),
            Err(failure) => Err(failure),
        }
    }

    /// Looks for a real run with the reading that the relaxation has found, and gives the route.
    fn examine<W: Width>(&mut self, place: usize, found: &Found<W>) -> Result<Route, Failure> {
        /// Making a run of a path takes about as long as walking it so many times.
        const WALKS: u64 = 16;
        let (network, builder) = (self.plan.network, found.builder()?);
        let route = Route::of_path(network, &builder.path)?;
        self.confirm(place, &route)?;
        let is_finite =
            found.objective.is_existential() || found.extremum.best < Some(Star::INFINITE);
        let can_lead = is_finite && !route.is_tail && self.plan.applies(Shortcut::Walks);
        if can_lead && self.host.is_open(place) {
            self.host.pay(WALKS * route.steps.len() as u64 * price::of_step(network))?;
            if let Evidence::Run { run, .. } = found.evidence(&builder)? {
                self.host.imitate(place, &run)?;
            }
        }
        Ok(route)
    }
}

/// Searches one relaxation. Gives the objectives that a finer one may settle, each with what that
/// must rule out, if the search got as far.
fn search<'a, W: Width>(
    refiner: &mut Refiner<'a>,
    product: Product,
    plan: &Plan,
) -> Result<Vec<(usize, Option<Counterexample<'a>>)>, Failure> {
    let system: &dyn TransitionSystem<W> = &Symmetric(&Unmirrored(product));
    let (places, relaxation) = (refiner.places.clone(), Some(refiner.relaxation()));
    let side = |safe| Ok(Extremum { safe, relaxation: relaxation.clone(), ..Extremum::default() });
    let mut stored = 0;
    let extrema = Optimiser::new(system, plan).finish(&mut |work, it| {
        stored = it.search.stored();
        // An earliest search has a safe side long before it ends.
        if plan.task.objectives[0].is_earliest() {
            for (&place, known) in places.iter().zip(it.pursuits.so_far(&it.search)) {
                refiner.host.offer(place, side(known.ok().and_then(|it| it.safe)))?;
            }
        }
        refiner.host.pay(work)
    });
    refiner.plan.tally(Shortcut::Relaxation, |it| it.nodes += stored as u64);
    refiner.plan.count(stored);

    let mut open = Vec::new();
    // An incidental objective comes after the one that ends the search when it is settled.
    for (place, found) in places.into_iter().zip(extrema?).rev() {
        let objective = refiner.plan.task.objectives[place];
        if let Ok(Extremum { best, stopped: None, .. }) = found
            && best < Some(enough(&objective))
        {
            refiner.host.offer(place, side(best.or(Some(Star::LEAST))))?;
        }
        let (route, reading) = match found {
            _ if !refiner.host.is_open(place) => continue,
            Ok(Extremum { stopped: Some(_), .. }) => {
                open.push((place, None));
                continue;
            }
            Ok(extremum) => {
                let reading = extremum.best.map(|best| best.min(enough(&objective)));
                let found = Found { objective, extremum, system, control: plan.control };
                (refiner.examine(place, &found)?, reading)
            }
            Err(Failure::Fault(error)) => {
                let route = Route::to_error(&error);
                refiner.confirm(place, &route)?;
                (route, None)
            }
            Err(failure) => return Err(failure),
        };
        let counterexample = Counterexample { objective, route, reading };
        open.extend(refiner.host.is_open(place).then_some((place, Some(counterexample))));
    }
    open.reverse();
    Ok(open)
}
