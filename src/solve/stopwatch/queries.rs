//! Queries. All that ask for a supremum share one search, and so do those for an infimum, and
//! those for a reachable state.

use super::{Compiled, attempts, conclude};
use crate::limits::{Control, Stop};
use crate::model::{End, Formula, Network, Quantity, Query};
use crate::polyhedra::Polyhedron;
use crate::semantics::{Failure, Halt, Setup, finish};
use crate::solve::Verdict;
use crate::solve::verify::Finding;
use crate::stopwatch::{
    Entry, Lassos, Measure, Objective, Operation, Paths, Phase, Score, Search, System, race,
};

/// A verdict, and the limit for which its example is missing.
type Answer = (Verdict, Option<Stop>);

/// What queries must have in common to share a search.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Reachability,
    Extreme(End),
    /// These share none.
    Paths,
}

impl Kind {
    fn of(query: &Query) -> Self {
        match query {
            Query::Possibly(_) | Query::Invariantly(_) => Self::Reachability,
            Query::Extreme { end, .. } => Self::Extreme(*end),
            _ => Self::Paths,
        }
    }
}

/// A list of queries. The search for one also answers the later ones that can share it.
pub struct Agenda<'a> {
    network: &'a Network,
    queries: &'a [Option<&'a Query>],
    evidence: bool,
    answers: Vec<Option<Answer>>,
    /// False once a shared search has failed. One query's error must not be another's.
    shares: bool,
}

impl<'a> Agenda<'a> {
    /// For these queries. `None` stands for one that could not be read.
    pub fn new(network: &'a Network, queries: &'a [Option<&'a Query>], evidence: bool) -> Self {
        Self { network, queries, evidence, answers: vec![None; queries.len()], shares: true }
    }

    /// The verdict on the query with this index, and the limit for which its example is missing.
    pub fn answer(&mut self, index: usize, control: &Control) -> Result<Answer, Failure> {
        let query = self.queries[index].ok_or(Failure::Internal)?;
        match query {
            Query::PotentiallyAlways(p) => return Ok(self.persist(None, p, control)?.makes(true)),
            Query::Eventually(p) => {
                return Ok(self.persist(None, &p.negated(), control)?.makes(false));
            }
            Query::LeadsTo(p, q) => {
                return Ok(self.persist(Some(p), &q.negated(), control)?.makes(false));
            }
            _ => {}
        }
        let kind = Kind::of(query);
        if self.answers[index].is_none() {
            let is_alike = |it: &usize| self.queries[*it].is_some_and(|it| Kind::of(it) == kind);
            let alike: Vec<usize> = (index..self.queries.len()).filter(is_alike).collect();
            self.shares =
                self.shares && (alike.len() == 1 || self.search(&alike, kind, control).is_ok());
            if self.answers[index].is_none() {
                self.search(&[index], kind, control)?;
            }
        }
        self.answers[index].take().ok_or(Failure::Internal)
    }

    /// Answers these queries, which are of one kind, with one search.
    fn search(&mut self, indices: &[usize], kind: Kind, control: &Control) -> Result<(), Failure> {
        let queries = indices.iter().filter_map(|&index| self.queries[index]);
        let among = |query: &Query| match query {
            Query::Possibly(among) | Query::Extreme { among, .. } => Ok(among.clone()),
            Query::Invariantly(p) => Ok(p.negated()),
            _ => Err(Failure::Internal),
        };
        let formulas = queries.clone().map(among).collect::<Result<Vec<_>, _>>()?;
        let (mut setup, mut objectives, mut observed) = (Setup::default(), Vec::new(), Vec::new());
        for (query, formula) in queries.clone().zip(&formulas) {
            setup.observe(formula);
            let mut add =
                |measure| objectives.push(Objective::new(Phase::Running, Some(formula), measure));
            let Query::Extreme { items, .. } = query else {
                add(Measure::Existence);
                continue;
            };
            for item in items {
                match &item.quantity {
                    Quantity::Integer(expr) => add(Measure::Integer(expr)),
                    Quantity::Clock(clock) => {
                        add(Measure::Clock(*clock));
                        observed.push(*clock);
                    }
                }
            }
        }
        observed.sort_unstable();
        observed.dedup();
        let end = if let Kind::Extreme(end) = kind { end } else { End::Sup };
        attempts(self.network, setup, |compiled| {
            let compiled = Compiled { observed: &observed, ..compiled };
            let found = race(compiled.system(control), end, &objectives, self.evidence)?;
            let mut each = objectives.iter().zip(found.each);
            for ((&index, query), formula) in indices.iter().zip(queries.clone()).zip(&formulas) {
                self.answers[index] = Some(if let Query::Extreme { items, .. } = query {
                    let values = each.by_ref().take(items.len());
                    let values =
                        values.map(|(it, finding)| compiled.measured((it, end), &finding, control));
                    (Verdict::Values(values.collect::<Result<_, _>>()?), None)
                } else {
                    let (_, found) = each.next().ok_or(Failure::Internal)?;
                    let example = found.path.map(|path| {
                        compiled.build(control, |it| it.example(formula, &path.labels))
                    });
                    let finding = match found.score {
                        Score::Unreachable => Finding::unless(found.stopped),
                        _ => Finding::Exists(example.transpose()?),
                    };
                    finding.makes(matches!(query, Query::Possibly(_)))
                });
            }
            Ok(())
        })
    }

    /// A maximal path inside a formula: from the outset, or from any state with the premise.
    fn persist(
        &self,
        premise: Option<&Formula>,
        inside: &Formula,
        control: &Control,
    ) -> Result<Finding, Failure> {
        let mut setup = Setup::default();
        premise.into_iter().chain([inside]).for_each(|formula| setup.observe(formula));
        attempts(self.network, setup, |it| self.search_paths(it, (premise, inside), control))
    }

    fn search_paths(
        &self,
        compiled: Compiled,
        (premise, inside): (Option<&Formula>, &Formula),
        control: &Control,
    ) -> Result<Finding, Failure> {
        let system = compiled.system(control);
        let (mut lassos, mut scratch) =
            (Lassos::new(system, inside, Paths::Maximal), system.scratch());
        let (mut search, mut found) = (Search::new(system, End::Sup), None);
        let searched = match premise {
            None => finish(system.entries(
                None,
                &mut scratch,
                &mut |state, entry: Entry<Polyhedron>| {
                    let locations = entry.label.locations.clone();
                    found = lassos.find(state, entry)?.map(|path| (Err(locations), path));
                    if found.is_some() { Err(Halt::Enough) } else { Ok(()) }
                },
            ))
            .map(drop),
            Some(premise) => search.run::<Polyhedron>(&mut |node, state, set| {
                for part in system.satisfy(state, set, premise, &mut scratch)? {
                    let operations = vec![Operation::Cut(part.cuts)];
                    if let Some(path) = lassos
                        .find(state, Entry { operations, ..Entry::at(part.set.into_owned()) })?
                    {
                        found = Some((Ok(node), path));
                        return Err(Halt::Enough);
                    }
                }
                Ok(true)
            }),
        };
        let stopped = conclude(searched)?;
        let Some((start, path)) = found else {
            return Ok(Finding::unless(stopped.or(lassos.doubt())));
        };
        let example = |system: System| match start {
            Ok(node) => system.path_example(&search.path(node).labels, path),
            Err(locations) => system.initial_example(locations, path),
        };
        Ok(Finding::Exists(self.evidence.then(|| compiled.build(control, example)).transpose()?))
    }
}
