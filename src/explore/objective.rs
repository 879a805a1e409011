//! Objectives: reachability, and the extremes of δ and of integers. One search serves any number.

use super::evidence::{Concretiser, Path, Trail};
use super::guide::Guide;
use super::passed::{NodeId, Subsumption};
use super::search::{Observer, Search, Visit};
use super::sweep::{Sweeper, Swept};
use super::walk::{Walk, Walks};
use crate::dbm::{Star, Width, Zone};
use crate::limits::{Control, Stop};
use crate::model::{End, Expr, Formula};
use crate::semantics::{
    Failure, Flow, Halt, Product, Refinement, Scratch, State, TransitionSystem,
};

/// The states that count. δ runs in all of them.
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

/// What is read in a state, as an entry. A larger entry is more extreme.
#[derive(Clone, Copy)]
pub enum Quantity<'a> {
    /// `≤ 0` in every state, so that the first one found is as good as any.
    Presence,
    /// `≤ value` for a supremum, and `≤ −value` for an infimum.
    Integer(&'a Expr, End),
    /// As [`reading`] gives it. The zones carry the row for a supremum, the column for an infimum.
    Elapsed(End),
}

/// To find the largest reading of a quantity among some states.
#[derive(Clone, Copy)]
pub struct Objective<'a> {
    pub among: Among<'a>,
    pub quantity: Quantity<'a>,
    /// A reading of at least this settles it.
    pub enough: Star,
    /// Whether the search may end once the others are settled, whatever it has found for this one.
    pub incidental: bool,
}

impl<'a> Objective<'a> {
    /// To find a state that satisfies the formula.
    pub fn reach(formula: &'a Formula) -> Self {
        Self { enough: Star::ZERO, ..Self::extreme(Quantity::Presence, Among::Satisfying(formula)) }
    }

    /// To find the exact extreme.
    pub fn extreme(quantity: Quantity<'a>, among: Among<'a>) -> Self {
        Self { among, quantity, enough: Star::INFINITE, incidental: false }
    }
}

/// What a search found for one [`Objective`].
#[derive(Clone, Debug, Default)]
pub struct Extremum {
    /// The largest reading, if any state counted.
    pub best: Option<Star>,
    /// The way to a state with that reading.
    pub trail: Trail,
    /// The random walk that found the state, if one did. There is no trail then.
    pub walk: Option<Walk>,
    /// The limit that ended the search before it was settled.
    pub stopped: Option<Stop>,
}

/// The limit on `δ − 0` for a supremum and on `0 − δ` for an infimum. Larger is more extreme.
#[inline]
pub fn reading<W: Width>(zone: &Zone<W>, end: End) -> Star {
    if end == End::Sup { zone.row()[0] } else { zone.column()[0] }
}

/// Pursues all objectives in one search. Returns what it found for each, and the zones that it
/// stored. A run-time error in the model spoils only those that were not settled before it.
pub fn optimise<W: Width>(
    system: &dyn TransitionSystem<W>,
    objectives: &[Objective],
    control: &Control,
) -> Result<(Vec<Result<Extremum, Failure>>, u64), Failure> {
    let mut search = Search::new(system, Subsumption::needed_by(system.product()), control);
    let pursue = |&objective| Pursuit { objective, best: None, walk: None, failure: None };
    let mut pursuits = Pursuits { system, all: objectives.iter().map(pursue).collect() };
    let (mut sweeper, mut swept) = (Sweeper::new(system.product(), control), None);
    let flow = pursuits.drive(&mut search, &mut sweeper, control).map(|it| swept = it);
    let outcome = search.conclude(flow);
    if let Ok(Some(_)) = outcome {
        sweeper.give_up();
    }
    let zones = search.stored() as u64 + swept.as_ref().map_or(0, |swept| swept.zones);
    let mut swept = swept.into_iter().flat_map(|swept| swept.extrema);
    if let Err(coarse @ Failure::Coarse(_)) = outcome {
        return Err(coarse);
    }
    let extrema = pursuits.all.into_iter().map(|pursuit| {
        if pursuit.is_open()
            && let Some(extremum) = swept.next()
        {
            return extremum;
        }
        let stopped = if pursuit.is_open() { outcome.clone()? } else { None };
        let trail = pursuit.best.and_then(|(_, node)| Some(Trail::to(&search.passed, node?)));
        let (best, trail) = (pursuit.best.map(|best| best.0), trail.unwrap_or_default());
        let extremum = Extremum { best, trail, walk: pursuit.walk, stopped };
        pursuit.failure.map_or(Ok(extremum), Err)
    });
    Ok((extrema.collect(), zones))
}

impl Subsumption {
    /// Simulation, unless it could hide a stuck state that the question is about.
    pub fn needed_by(product: Product) -> Self {
        let setup = &product.rules.setup;
        if setup.tests_deadlock && !setup.two_sided { Self::Inclusion } else { Self::Simulation }
    }
}

struct Pursuit<'a> {
    objective: Objective<'a>,
    /// With its node, unless `walk` found it.
    best: Option<(Star, Option<NodeId>)>,
    walk: Option<Walk>,
    /// A run-time error in the objective itself.
    failure: Option<Failure>,
}

impl Pursuit<'_> {
    #[inline]
    fn is_open(&self) -> bool {
        self.failure.is_none() && self.best.is_none_or(|(best, _)| best < self.objective.enough)
    }

    /// The state's reading, if it is the best so far.
    #[inline]
    fn improvement<W: Width>(
        &self,
        product: Product,
        state: &State<W>,
        scratch: &mut Scratch<W>,
    ) -> Result<Option<Star>, Failure> {
        let improves = |entry: &Star| self.best.is_none_or(|(best, _)| *entry > best);
        let Objective { among, quantity, .. } = self.objective;
        let entry = match (among, quantity) {
            (_, Quantity::Elapsed(end)) if !improves(&reading(&state.zone, end)) => None,
            (Among::Goals, _) if !state.discrete.arrived => None,
            (Among::Satisfying(formula), Quantity::Elapsed(end)) => {
                product.satisfy(state, formula, scratch)?.iter().map(|it| reading(it, end)).max()
            }
            (Among::Satisfying(it), _) if !product.holds_somewhere(state, it, scratch)? => None,
            (_, Quantity::Elapsed(end)) => Some(reading(&state.zone, end)),
            (_, Quantity::Presence) => Some(Star::ZERO),
            (_, Quantity::Integer(expr, end)) => {
                let machine = &mut scratch.target.evaluator.machine;
                let value = i64::from(machine.value(expr, &state.discrete.cells, &[])?);
                Some(Star::at_most(if end == End::Sup { value } else { -value }))
            }
        };
        Ok(entry.filter(improves))
    }
}

struct Pursuits<'a, W: Width> {
    system: &'a dyn TransitionSystem<W>,
    all: Vec<Pursuit<'a>>,
}

impl<W: Width> Pursuits<'_, W> {
    /// Runs the search. Once it proves to be large it gets a guide, and takes turns with walks
    /// and with the sweep. Gives what a sweep found for the open objectives, if it ended first.
    fn drive(
        &mut self,
        search: &mut Search<W>,
        sweeper: &mut Sweeper,
        control: &Control,
    ) -> Result<Option<Swept>, Halt> {
        let product = self.system.product();
        let mut guide_due =
            if product.rules.setup.parts.column { Guide::due() } else { usize::MAX };
        let mut walks = Walks::new(product, control);
        while search.advance(walks.due().min(guide_due).min(sweeper.next_look()), self)? {
            if search.stored() >= guide_due {
                search.expansion.guide =
                    Guide::new(product, self.all.iter().map(|it| &it.objective));
                guide_due = usize::MAX;
            }
            if search.stored() >= sweeper.next_look() {
                let open = self.all.iter().filter(|it| it.is_open()).map(|it| it.objective);
                if let Some(swept) = sweeper.look(search, &open.collect::<Vec<_>>())? {
                    return Ok(Some(swept));
                }
            }
            if search.stored() < walks.due() {
                continue;
            }
            let open = self.all.iter_mut().filter(|it| it.is_open());
            let (formulas, sought): (Vec<_>, Vec<_>) = open
                .filter(|it| matches!(it.objective.quantity, Quantity::Presence))
                .filter_map(|it| Some((it.objective.among.formula()?, it)))
                .unzip();
            for (pursuit, walk) in sought.into_iter().zip(walks.turn(search.stored(), &formulas)?) {
                (pursuit.best, pursuit.walk) = (walk.as_ref().map(|_| (Star::ZERO, None)), walk);
            }
            self.go_on()?;
        }
        Ok(None)
    }

    fn go_on(&self) -> Flow {
        let goes_on = self.all.iter().any(|it| it.is_open() && !it.objective.incidental);
        if goes_on { Ok(()) } else { Err(Halt::Enough) }
    }
}

impl<W: Width> Observer<W> for Pursuits<'_, W> {
    fn wants(&self, state: &State<W>, scratch: &mut Scratch<W>) -> Result<bool, Failure> {
        for pursuit in self.all.iter().filter(|it| state.discrete.running && it.is_open()) {
            if pursuit.improvement(self.system.product(), state, scratch)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn record(&mut self, visit: &Visit<W>, scratch: &mut Scratch<W>) -> Flow {
        let (system, product) = (self.system, self.system.product());
        for pursuit in self.all.iter_mut().filter(|it| it.is_open()) {
            match pursuit.improvement(product, visit.state, scratch) {
                Ok(None) => {}
                Ok(Some(entry)) => {
                    if let Some(formula) = pursuit.objective.among.formula() {
                        visit.confirm(system, formula, scratch)?;
                    }
                    pursuit.best = Some((entry, Some(visit.node)));
                }
                Err(failure @ (Failure::Stopped(_) | Failure::Coarse(_))) => {
                    return Err(failure.into());
                }
                Err(failure) => pursuit.failure = Some((visit.trail)().blame(failure, system)),
            }
        }
        self.go_on()
    }

    fn horizon(&self) -> Star {
        let horizon = |pursuit: &Pursuit| match (pursuit.objective.quantity, pursuit.best) {
            (Quantity::Elapsed(End::Inf), Some((best, _))) => best,
            _ => Star::LEAST,
        };
        self.all.iter().filter(|it| it.is_open()).map(horizon).min().unwrap_or(Star::LEAST)
    }
}

impl<W: Width> Visit<'_, W> {
    /// Makes sure that some run meets a formula that holds somewhere in the node. Only `deadlock`
    /// can fail that: one-sided extrapolation adds points that no run behaves like.
    pub fn confirm(
        &self,
        system: &dyn TransitionSystem<W>,
        formula: &Formula,
        scratch: &mut Scratch<W>,
    ) -> Result<(), Failure> {
        let (product, control) = (system.product(), scratch.listing.control());
        if product.rules.setup.two_sided || !formula.asks_for_deadlock() {
            return Ok(());
        }
        let Path { initial, steps, .. } = (self.trail)().retrace(system, control)?;
        let mut real = Concretiser::along(product, &initial, &steps, control)?;
        if real.satisfying(Some(formula))?.is_empty() {
            Err(self.spurious(product, scratch))
        } else {
            Ok(())
        }
    }

    /// How to refine the abstraction, given that no run is stuck where the node seems to be. The
    /// node may have subsumed a real deadlock, so the search cannot go on.
    pub(super) fn spurious(&self, product: Product, scratch: &mut Scratch<W>) -> Failure {
        product
            .blame(self.state, scratch)
            .map_or_else(|it| it, |it| Refinement::TwoSided(it).into())
    }
}
