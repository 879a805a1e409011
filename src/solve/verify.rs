//! Answers queries. Those that need the same abstraction share one search.

use super::pursue::{Found, pursue, unless_stopped};
use super::{
    Error, Interval, Options, Unsupported, Wanted, claims, liveness, stopwatch, suprema, symmetry,
};
use crate::dbm::{LuBounds, Parts};
use crate::explore::{Among, Example, Measured, Objective, Quantity};
use crate::limits::{Control, Stop};
use crate::model::{self, ClockId, End, Formula, Group, Item, Network, Query};
use crate::semantics::{Failure, Setup, Start, Watch};

/// The answer to a query.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// For a query that is true or false. With evidence on, a true `E<>` or `E[]` and a false
    /// `A[]`, `A<>` or `-->` have an example.
    Holds { satisfied: bool, example: Option<Example> },
    /// For `sup` and `inf`: one bound for each item.
    Values(Vec<Measured>),
    /// For `bounds`: the intervals of each item, in ascending order.
    Intervals(Vec<Vec<Interval>>),
    /// The search for a query that is true or false, or for intervals, was cut off.
    Unknown(Stop),
}

/// Whether a state or path with the wanted property exists.
#[derive(Clone)]
pub(super) enum Finding {
    /// With its example if that was asked for, or the limit that left no room for one.
    Exists(Option<Result<Example, Stop>>),
    Absent,
    Unknown(Stop),
}

impl Finding {
    pub fn unless(stopped: Option<Stop>) -> Self {
        stopped.map_or(Self::Absent, Self::Unknown)
    }

    /// The verdict on a query that such a finding makes `true` or `false`, and the limit for which
    /// its example is missing.
    pub fn makes(self, satisfied: bool) -> (Verdict, Option<Stop>) {
        match self {
            Self::Exists(Some(Err(stop))) => {
                (Verdict::Holds { satisfied, example: None }, Some(stop))
            }
            Self::Exists(example) => {
                (Verdict::Holds { satisfied, example: example.and_then(Result::ok) }, None)
            }
            Self::Absent => (Verdict::Holds { satisfied: !satisfied, example: None }, None),
            Self::Unknown(stop) => (Verdict::Unknown(stop), None),
        }
    }
}

/// One objective of a query.
struct Task<'a> {
    number: usize,
    query: usize,
    /// The states that count. It is the query's formula, or its negation.
    among: Formula,
    quantity: Quantity<'a>,
    needs: Needs,
    /// Whether it is the `sup` of an assigned clock, and may yet be read off zones with others.
    is_watchable: bool,
    outcome: Option<Result<Outcome, Failure>>,
}

impl Task<'_> {
    fn setup(&self) -> Setup {
        self.needs.setup(&self.among)
    }

    fn watch(&self) -> Option<Watch> {
        let clock = self.needs.restarts.filter(|_| self.is_watchable)?;
        Some(Watch { clock, among: self.among.clone() })
    }

    fn objective(&self) -> Objective<'_> {
        match self.quantity {
            Quantity::Presence => Objective::reach(&self.among),
            quantity => Objective::extreme(
                quantity,
                restriction(&self.among).map_or(Among::All, Among::Satisfying),
            ),
        }
    }
}

#[derive(Clone)]
enum Outcome {
    Finding(Finding),
    Value(Measured),
}

/// What a task needs of a search. Tasks with equal needs lose nothing by sharing one.
#[derive(Clone, PartialEq)]
struct Needs {
    parts: Parts,
    /// The clock that δ stands in for, if that is ever assigned.
    restarts: Option<ClockId>,
    asked: Vec<(ClockId, LuBounds)>,
    /// The query, if it has diagonal constraints. Their hidden cells would slow the others down.
    alone: Option<usize>,
    tests_deadlock: bool,
    two_sided: bool,
}

impl Needs {
    fn of(query: usize, among: &Formula, quantity: Quantity, restarts: Option<ClockId>) -> Self {
        let mut setup = Setup::default();
        setup.observe(among);
        setup.asked.sort_by_key(|(clock, lu)| (*clock, -lu.symmetric().lower));
        setup.asked.dedup_by_key(|(clock, _)| *clock);
        let parts = match quantity {
            Quantity::Elapsed(End::Sup) => Parts::ROW,
            Quantity::Elapsed(End::Inf) => Parts::COLUMN,
            _ => Parts::NONE,
        };
        // A run can confirm that a node is stuck, but not how late.
        let two_sided = setup.tests_deadlock && parts != Parts::NONE;
        Self {
            parts,
            restarts,
            asked: setup.asked,
            alone: (setup.differences.len() + setup.varying.len() > 0).then_some(query),
            tests_deadlock: setup.tests_deadlock,
            two_sided,
        }
    }

    /// For tasks with these needs, one of which is among the states of this formula.
    fn setup(&self, among: &Formula) -> Setup {
        let Self { parts, restarts, two_sided, .. } = *self;
        let start = restarts.map_or(Start::Outset, Start::Assigned);
        let mut setup = Setup { parts, start, two_sided, ..Setup::default() };
        setup.observe(among);
        setup
    }
}

/// A list of queries. The search for one also answers the later ones that can share it.
pub(super) struct Agenda<'a> {
    network: &'a Network,
    options: &'a Options,
    queries: &'a [Option<&'a Query>],
    tasks: Vec<Task<'a>>,
    /// Takes the queries instead, if the network stops clocks.
    stopwatches: Option<stopwatch::Agenda<'a>>,
}

impl<'a> Agenda<'a> {
    /// For these queries. `None` stands for one that could not be read.
    pub fn new(
        network: &'a Network,
        options: &'a Options,
        queries: &'a [Option<&'a Query>],
    ) -> Self {
        let stopwatches = stopwatch::is_needed_for(network, queries)
            .then(|| stopwatch::Agenda::new(network, queries, options.evidence));
        let mut agenda = Self { network, options, queries, tasks: Vec::new(), stopwatches };
        for (index, query) in queries.iter().enumerate() {
            match query {
                Some(Query::Possibly(p)) => agenda.add(index, p.clone(), Quantity::Presence, None),
                Some(Query::Invariantly(p)) => {
                    agenda.add(index, p.negated(), Quantity::Presence, None)
                }
                Some(Query::Extreme { end, among, items })
                    if agenda.copied_into(items).is_none() =>
                {
                    for item in items {
                        // δ stands in for a clock: it starts at the outset or at any assignment,
                        // and is read until the next one.
                        let (quantity, restarts) = match &item.quantity {
                            model::Quantity::Integer(expr) => (Quantity::Integer(expr, *end), None),
                            model::Quantity::Clock(clock) => (
                                Quantity::Elapsed(*end),
                                Some(*clock).filter(|&it| {
                                    agenda.is_assigned(it)
                                        || network.clocks[it.index()].initial != 0
                                }),
                            ),
                        };
                        agenda.add(index, among.clone(), quantity, restarts);
                    }
                }
                _ => {}
            }
        }
        agenda
    }

    fn add(
        &mut self,
        query: usize,
        among: Formula,
        quantity: Quantity<'a>,
        restarts: Option<ClockId>,
    ) {
        let needs = Needs::of(query, &among, quantity, restarts);
        let is_watchable = restarts.is_some() && needs.parts.row && !needs.tests_deadlock;
        self.tasks.push(Task {
            number: self.tasks.len(),
            query,
            among,
            quantity,
            needs,
            is_watchable,
            outcome: None,
        });
    }

    fn updates(&self) -> impl Iterator<Item = &'a model::Update> {
        self.network.processes.iter().flat_map(|process| &process.edges).map(|edge| &edge.update)
    }

    fn is_assigned(&self, clock: ClockId) -> bool {
        self.updates().any(|update| update.may_set.contains(&clock))
    }

    /// The first item that is a clock into which another is copied.
    fn copied_into(&self, items: &[Item]) -> Option<ClockId> {
        let mut targets = self.updates().flat_map(|update| &update.copies).map(|copy| copy.0);
        targets.find(|&target| {
            items
                .iter()
                .any(|it| matches!(it.quantity, model::Quantity::Clock(clock) if clock == target))
        })
    }

    /// The verdict on the query with this index, and the limit for which its example is missing.
    pub fn answer(
        &mut self,
        index: usize,
        control: &Control,
    ) -> Result<(Verdict, Option<Stop>), Error> {
        let query = self.queries[index].ok_or(Failure::Internal)?;
        if !self.options.is_exact() {
            return Ok((self.claimed(query, control)?, None));
        }
        if let Query::Extreme { items, .. } = query {
            self.copied_into(items).map_or(Ok(()), |it| Err(Unsupported::CopiedClock(it)))?;
        }
        if let Some(agenda) = &mut self.stopwatches {
            return Ok(agenda.answer(index, control)?);
        }
        let persist =
            |formulas| liveness::persist(self.network, formulas, self.options.evidence, control);
        match query {
            Query::PotentiallyAlways(p) => return Ok(persist((None, p))?.makes(true)),
            Query::Eventually(p) => return Ok(persist((None, &p.negated()))?.makes(false)),
            Query::LeadsTo(p, q) => return Ok(persist((Some(p), &q.negated()))?.makes(false)),
            _ => {}
        }
        while let Some(open) =
            self.tasks.iter().position(|it| it.query == index && it.outcome.is_none())
        {
            match self.tasks[open].is_watchable {
                true => self.watch(open, control)?,
                false => self.search(open, control)?,
            }
        }
        let mut values = Vec::new();
        for task in self.tasks.extract_if(.., |task| task.query == index) {
            match task.outcome.ok_or(Failure::Internal)?? {
                Outcome::Finding(found) => {
                    return Ok(found.makes(matches!(query, Query::Possibly(_))));
                }
                Outcome::Value(value) => values.push(value),
            }
        }
        Ok((Verdict::Values(values), None))
    }

    /// The numbers of this task and of those that do well to share its search: they are `alike`, and
    /// do not cost it too much of its symmetry. `group` gives that of one search for some tasks.
    fn sharing(
        &self,
        first: &Task,
        alike: impl Fn(&Task) -> bool,
        group: impl Fn(&[&Task]) -> Option<Group>,
    ) -> Vec<usize> {
        let (mut sharing, mut joint) = (vec![first], group(&[first]));
        let others =
            self.tasks.iter().filter(|it| it.outcome.is_none() && it.number != first.number);
        for task in others.filter(|it| alike(it)) {
            sharing.push(task);
            if joint.is_some() {
                let both = group(&sharing);
                match symmetry::pays_to_share([&joint, &group(&[task]), &both].map(Option::as_ref))
                {
                    true => joint = both,
                    false => drop(sharing.pop()),
                }
            }
        }
        sharing.iter().map(|task| task.number).collect()
    }

    /// Tries one search for the clock of the task at this place in the list, and for those of
    /// others. No task is watched twice.
    fn watch(&mut self, first: usize, control: &Control) -> Result<(), Failure> {
        let first = &self.tasks[first];
        let setup = |tasks: &[&Task]| Setup {
            parts: Parts::NONE,
            start: Start::Outset,
            watches: tasks.iter().filter_map(|task| task.watch()).collect(),
            ..first.setup()
        };
        let sharing = self.sharing(
            first,
            |it| {
                it.is_watchable
                    && Needs { restarts: first.needs.restarts, ..it.needs.clone() } == first.needs
            },
            |tasks| symmetry::group(self.network, &setup(tasks), Vec::new(), control),
        );
        let shares = |task: &Task| sharing.contains(&task.number);
        let tasks: Vec<_> = self.tasks.iter().filter(|it| shares(it)).collect();
        // One δ serves all conditions on one clock, and can be pumped.
        let values = match tasks.iter().all(|it| it.needs == first.needs) {
            true => vec![None; tasks.len()],
            false => suprema::watch(self.network, setup(&tasks), self.options.evidence, control)?,
        };
        for (task, value) in self.tasks.iter_mut().filter(|it| shares(it)).zip(values) {
            (task.is_watchable, task.outcome) = (false, value.map(|it| Ok(Outcome::Value(it))));
        }
        Ok(())
    }

    /// Gives an outcome to the task at this place in the list, and to those that share its search.
    fn search(&mut self, first: usize, control: &Control) -> Result<(), Failure> {
        let (first, setup) = (&self.tasks[first], self.tasks[first].setup());
        let group = |tasks: &[&Task]| {
            let objectives: Vec<_> = tasks.iter().map(|task| task.objective()).collect();
            symmetry::group(self.network, &setup, symmetry::of_objectives(&objectives), control)
        };
        let sharing = self.sharing(first, |it| it.needs == first.needs, group);
        let shares = |task: &Task| sharing.contains(&task.number);
        let objectives = self.tasks.iter().filter(|it| shares(it)).map(Task::objective);
        let (objectives, evidence): (Vec<_>, _) = (objectives.collect(), self.options.evidence);
        let outcome =
            |found: Found, objective: &Objective| match (objective.quantity, found.extremum.best) {
                (Quantity::Presence, None) => {
                    Ok(Outcome::Finding(Finding::unless(found.extremum.stopped)))
                }
                (Quantity::Presence, Some(_)) => {
                    let example = evidence.then(|| unless_stopped(found.example()));
                    Ok(Outcome::Finding(Finding::Exists(example.transpose()?)))
                }
                _ => found.measured(evidence).map(Outcome::Value),
            };
        let outcomes = pursue(self.network, setup, &objectives, control, |(found, _)| {
            let each =
                found.into_iter().zip(&objectives).map(|(it, objective)| outcome(it?, objective));
            // Only a refinement concerns the other tasks too.
            each.map(
                |it| if let Err(coarse @ Failure::Coarse(_)) = it { Err(coarse) } else { Ok(it) },
            )
            .collect::<Result<Vec<_>, _>>()
        })?;
        let tasks = self.tasks.iter_mut().filter(|it| shares(it));
        tasks.zip(outcomes).for_each(|(task, outcome)| task.outcome = Some(outcome));
        Ok(())
    }

    /// A method other than `exact` applies only to `sup` and `inf` of a clock that is never assigned.
    fn claimed(&self, query: &Query, control: &Control) -> Result<Verdict, Error> {
        let timer = |item: &Item| matches!(item.quantity, model::Quantity::Clock(it) if !self.is_assigned(it));
        let (end, among, items) = match query {
            Query::Extreme { end, among, items } if items.iter().all(timer) => (*end, among, items),
            _ => return Err(Unsupported::Query(self.options.method).into()),
        };
        let wanted = Wanted { bcet: end == End::Inf, wcet: end == End::Sup, ..Wanted::default() };
        let among = if end == End::Inf { Some(among) } else { restriction(among) };
        let claims = claims::claim(
            self.network,
            &self.options.question(None, None),
            among,
            wanted,
            control,
        )?;
        // A clock that is never assigned is δ plus its initial value.
        let claim = claims.bcet.or(claims.wcet);
        let value = |item: &Item| {
            let model::Quantity::Clock(clock) = item.quantity else { return None };
            let bound = claim.as_ref()?.bound.shifted(self.network.clocks[clock.index()].initial);
            Some(Measured { bound, evidence: None })
        };
        Ok(Verdict::Values(items.iter().filter_map(value).collect()))
    }
}

/// The condition of a `sup` or `inf`, unless it has none.
fn restriction(among: &Formula) -> Option<&Formula> {
    Some(among).filter(|among| !matches!(among, Formula::All(parts) if parts.is_empty()))
}
