//! Answers queries.

use super::evidence::Route;
use super::extremes::{Among, Hunt};
use super::lasso::{Lassos, Paths};
use super::search::Search;
use super::{
    Bound, Control, Evidence, Example, Measured, NodeId, SearchError, Stop, Verdict, Wanted, claims,
};
use crate::dbm::{Parts, Star, Width};
use crate::model::{ClockId, End, Expr, Formula, Item, Machine, Network, Quantity, Query};
use crate::semantics::{Extrapolation, Method, Rules, Setup, Start, Stepper, boxes};

/// What every search of one query shares.
struct Task<'a> {
    network: &'a Network,
    evidence: bool,
    control: &'a Control,
}

/// Whether a state or path with the wanted property exists.
enum Finding {
    Exists(Option<Example>),
    Absent,
    Unknown(Stop),
}

impl Finding {
    fn unless(stopped: Option<Stop>) -> Self {
        stopped.map_or(Self::Absent, Self::Unknown)
    }

    /// The verdict on a query that such a finding makes `true` or `false`.
    fn makes(self, satisfied: bool) -> Verdict {
        match self {
            Self::Exists(example) => Verdict::Holds { satisfied, example },
            Self::Absent => Verdict::Holds { satisfied: !satisfied, example: None },
            Self::Unknown(stop) => Verdict::Unknown(stop),
        }
    }
}

/// Answers one query. A method other than `exact` applies only to `sup` and `inf` of a clock that
/// is never assigned.
pub fn verify(
    network: &Network,
    query: &Query,
    method: Method,
    extrapolation: Extrapolation,
    evidence: bool,
    control: &Control,
) -> Result<Verdict, SearchError> {
    let task = Task { network, evidence, control };
    if method != Method::Exact {
        return task.claimed(query, Setup { method, extrapolation, ..Setup::default() });
    }
    Ok(match query {
        Query::Possibly(p) => task.reach(p)?.makes(true),
        Query::Invariantly(p) => task.reach(&p.negated())?.makes(false),
        Query::PotentiallyAlways(p) => task.persist(None, p)?.makes(true),
        Query::Eventually(p) => task.persist(None, &p.negated())?.makes(false),
        Query::LeadsTo(p, q) => task.persist(Some(p), &q.negated())?.makes(false),
        Query::Extreme { end, among, items } => Verdict::Values(task.extremes(*end, among, items)?),
    })
}

fn mentions_deadlock(formula: &Formula) -> bool {
    let mut setup = Setup::default();
    setup.observe(formula);
    setup.symmetric
}

impl Task<'_> {
    fn rules(&self, mut setup: Setup, formulas: &[&Formula]) -> Rules {
        formulas.iter().for_each(|formula| setup.observe(formula));
        Rules::new(self.network, setup)
    }

    fn reach(&self, formula: &Formula) -> Result<Finding, SearchError> {
        let rules = self.rules(Setup::default(), &[formula]);
        at_width!(rules, reach(self, &rules, formula))
    }

    /// A maximal path inside a formula: from the outset, or from any state that satisfies `from`.
    fn persist(&self, from: Option<&Formula>, inside: &Formula) -> Result<Finding, SearchError> {
        let formulas: Vec<_> = from.into_iter().chain([inside]).collect();
        if formulas.iter().any(|formula| mentions_deadlock(formula)) {
            let text = "`deadlock` is not supported under `A<>`, `E[]` or `-->`";
            return Err(SearchError::Refused(text.into()));
        }
        let rules = self.rules(Setup { symmetric: true, ..Setup::default() }, &formulas);
        match from {
            Some(from) => at_width!(rules, persist_after(self, &rules, from, inside)),
            None => at_width!(rules, persist(self, &rules, inside)),
        }
    }

    fn extremes(
        &self,
        end: End,
        among: &Formula,
        items: &[Item],
    ) -> Result<Vec<Measured>, SearchError> {
        let integers: Vec<&Expr> = (items.iter())
            .filter_map(|item| match &item.quantity {
                Quantity::Integer(expr) => Some(expr),
                Quantity::Clock(_) => None,
            })
            .collect();
        let mut values = Vec::new().into_iter();
        if !integers.is_empty() {
            let rules = self.rules(Setup::default(), &[among]);
            values = at_width!(rules, integer_extremes(self, &rules, end, among, &integers))?
                .into_iter();
        }
        let measured = items.iter().filter_map(|item| match item.quantity {
            Quantity::Integer(_) => values.next().map(Ok),
            Quantity::Clock(clock) => self.clock_extreme(end, among, clock).transpose(),
        });
        measured.collect()
    }

    /// δ stands in for the clock: it starts at the outset or at any assignment, and is read until
    /// the next one.
    fn clock_extreme(
        &self,
        end: End,
        among: &Formula,
        clock: ClockId,
    ) -> Result<Option<Measured>, SearchError> {
        let network = self.network;
        let mut edges = network.processes.iter().flat_map(|process| &process.edges);
        if edges.any(|edge| edge.update.copies.iter().any(|copy| copy.0 == clock)) {
            let name = &network.clocks[clock.index()].name;
            return Err(SearchError::Refused(format!(
                "`sup` and `inf` are not supported on `{name}`, since a clock is copied into it"
            )));
        }
        let start = if self.is_assigned(clock) { Start::Assigned(clock) } else { Start::Outset };
        let parts = if end == End::Sup { Parts::ROW } else { Parts::COLUMN };
        let rules = &self.rules(Setup { parts, start, ..Setup::default() }, &[among]);
        let among = &[restriction(among).map_or(Among::All, Among::Satisfying)];
        let hunt =
            Hunt { network, rules, end, among, enough: Star::INFINITE, routes: self.evidence };
        Ok(hunt.measure(self.control)?.0.pop())
    }

    fn is_assigned(&self, clock: ClockId) -> bool {
        let mut edges = self.network.processes.iter().flat_map(|process| &process.edges);
        edges.any(|edge| edge.update.may_set.contains(&clock))
    }

    fn claimed(&self, query: &Query, mut setup: Setup) -> Result<Verdict, SearchError> {
        let timer =
            |item: &Item| matches!(item.quantity, Quantity::Clock(it) if !self.is_assigned(it));
        let (end, among, items) = match query {
            Query::Extreme { end, among, items } if items.iter().all(timer) => (*end, among, items),
            _ => {
                return Err(SearchError::Refused(format!(
                    "the `{}` method applies only to `sup` and `inf` of a clock that is never reset",
                    setup.method.name()
                )));
            }
        };
        setup.parts = Parts::BOTH;
        setup.observe(among);
        let wanted =
            Wanted { bcet: end == End::Inf, wcet: end == End::Sup, latest: false, evidence: false };
        let among = if end == End::Inf { Some(among) } else { restriction(among) };
        let claims = claims::claim(self.network, setup, among, wanted, self.control)?;
        // Clocks that are never assigned are all equal.
        let claim = claims.bcet.or(claims.wcet);
        Ok(Verdict::Values(items.iter().filter_map(|_| claim.clone()).collect()))
    }

    fn example<W: Width>(
        &self,
        search: &Search<W>,
        node: NodeId,
        formula: &Formula,
    ) -> Result<Option<Example>, SearchError> {
        let rules = search.stepper().rules();
        let example = || search.route(node)?.example(self.network, rules, Some(formula));
        self.evidence.then(example).transpose()
    }
}

/// The condition of a `sup` or `inf`, unless it has none.
fn restriction(among: &Formula) -> Option<&Formula> {
    Some(among).filter(|among| !matches!(among, Formula::All(parts) if parts.is_empty()))
}

fn reach<W: Width>(task: &Task, rules: &Rules, formula: &Formula) -> Result<Finding, SearchError> {
    let mut search = Search::<W>::new(task.network, rules, task.control)?;
    let mut judge = Stepper::new(task.network, rules);
    while let Some(node) = search.next()? {
        if search.holds(&mut judge, node, formula)? {
            return Ok(Finding::Exists(task.example(&search, node, formula)?));
        }
    }
    Ok(Finding::unless(search.stopped()))
}

fn integer_extremes<W: Width>(
    task: &Task,
    rules: &Rules,
    end: End,
    among: &Formula,
    items: &[&Expr],
) -> Result<Vec<Measured>, SearchError> {
    let mut search = Search::<W>::new(task.network, rules, task.control)?;
    let (mut judge, mut machine) = (Stepper::new(task.network, rules), Machine::default());
    let mut bests: Vec<Option<(i32, NodeId)>> = vec![None; items.len()];
    while let Some(node) = search.next()? {
        if !search.holds(&mut judge, node, among)? {
            continue;
        }
        for (best, item) in bests.iter_mut().zip(items) {
            let value = machine.value(item, search.stepper().cells(), &[]);
            let value = value.map_err(|fault| search.blame(Some(node), fault.into()))?;
            if best.is_none_or(
                |(known, _)| if end == End::Sup { value > known } else { value < known },
            ) {
                *best = Some((value, node));
            }
        }
    }
    let measured = bests.into_iter().map(|best| {
        let finite = |(value, _): (i32, _)| Bound::Finite { value: value.into(), attained: true };
        let example = best
            .filter(|_| search.stopped().is_none())
            .map(|it| task.example(&search, it.1, among));
        let evidence =
            example.transpose()?.flatten().map(|it| Evidence::Run { run: it.run, terms: vec![] });
        Ok(Measured {
            bound: best.map_or(Bound::Unreachable, finite).unless(search.stopped()),
            evidence,
        })
    });
    measured.collect()
}

fn persist<W: Width>(task: &Task, rules: &Rules, inside: &Formula) -> Result<Finding, SearchError> {
    let mut lassos = Lassos::<W>::new(task.network, rules, inside, Paths::Maximal, task.control);
    let mut stepper = Stepper::<W>::new(task.network, rules);
    for ordinal in 0..stepper.initial_count()? {
        let initial = stepper.initial(ordinal);
        if stepper.begin(&initial)?
            && let Some(found) = lassos.find(stepper.cells(), stepper.zone(), &[])?
        {
            let route = Route { initial, steps: Vec::new(), pumps: Vec::new() };
            let example = task.evidence.then(|| lassos.example(&route, false, &found));
            return Ok(Finding::Exists(example.transpose()?));
        }
    }
    Ok(Finding::unless(lassos.stopped()))
}

fn persist_after<W: Width>(
    task: &Task,
    rules: &Rules,
    from: &Formula,
    inside: &Formula,
) -> Result<Finding, SearchError> {
    let mut search = Search::<W>::new(task.network, rules, task.control)?;
    let mut lassos = Lassos::<W>::new(task.network, rules, inside, Paths::Maximal, task.control);
    let mut machine = Machine::default();
    while lassos.stopped().is_none()
        && let Some(node) = search.next()?
    {
        let cells = search.stepper().cells();
        let gates = boxes(from, &mut machine, cells).map_err(|it| search.blame(Some(node), it))?;
        for gate in gates {
            if let Some(found) = lassos.find_after(&search, node, &gate)? {
                let example =
                    task.evidence.then(|| lassos.example(&search.route(node)?, true, &found));
                return Ok(Finding::Exists(example.transpose()?));
            }
        }
    }
    Ok(Finding::unless(search.stopped().or(lassos.stopped())))
}
