//! Sets each kind of search up, and drives it.

use super::lasso::{Lassos, PathEnd};
use super::objective::Score;
use super::parametric;
use super::priced_zone::PricedZones;
use super::race::{Known, race};
use super::search::{Path, Search};
use super::system::{Entry, System};
use super::valuations::Operation;
use super::values::values;
use crate::engine::{
    ANYWHERE, Conclude, DEADLOCK, Engine, Evidence, Example, Examples, Finding, Need, Objective,
    Paths, Plan, Quantity, Stats, Usage, Values, Witness, unless_stopped,
};
use crate::limits::{Control, Shortcut, Stop};
use crate::model::{ClockId, ConjunctKind, End, Network};
use crate::polyhedra::{Extremum, Polyhedron};
use crate::semantics::{Failure, Halt, Learnt, Setup, finish};

/// Searches with convex polyhedra. It is exact for every task, but need not end.
pub struct Polyhedra;

impl Engine for Polyhedra {
    /// All suprema share a search, and so do all infima, and all searches for a state.
    fn sharing(&self, _: &Network, objectives: &[Objective], _: &Control) -> Vec<usize> {
        let kind = |it: &Objective| (it.end, it.is_existential());
        let shares = |it: &Objective| !it.is_retry && kind(it) == kind(&objectives[0]);
        let others = (1..objectives.len()).filter(|&place| shares(&objectives[place]));
        std::iter::once(0).chain(others.filter(|_| !objectives[0].is_retry)).collect()
    }

    fn optimise(&self, plan: &Plan, conclude: Conclude) -> Result<(), Failure> {
        attempts(plan, |system| {
            let known = match plan.applies(Shortcut::PricedZones) {
                true => race::<PricedZones>(system, plan)?,
                false => race::<Polyhedron>(system, plan)?,
            };
            let system = System { control: &plan.control.with_grace(), ..system };
            let finding = |(known, &objective): (Known, _)| {
                let bound = known.bound(&objective);
                let so_far = match (known.score, known.stopped) {
                    (Score::Finite(score), Some(_)) => Some(score),
                    _ => None,
                };
                let found =
                    known.path.map(|path| Box::new(Found { system, objective, path, so_far }) as _);
                Ok(Finding { bound, witness: found, relaxation: None })
            };
            conclude(known.into_iter().zip(&plan.task.objectives).map(finding).collect())
        })
    }

    fn find_path(&self, plan: &Plan, conclude: Conclude) -> Result<(), Failure> {
        attempts(plan, |system| match plan.task.paths.ok_or(Failure::Internal)? {
            paths @ Paths::Maximal { premise: None, .. } => {
                from_outset(system, plan, paths, conclude)
            }
            paths => from_any_state(system, plan, paths, conclude),
        })
    }

    fn stats(&self, plan: &Plan) -> Result<Stats, Failure> {
        attempts(plan, |system| {
            let mut search = Search::new(system, End::Sup);
            let stopped = unless_stopped(search.run::<Polyhedron>(&mut |_, _, _| Ok(true)))?.err();
            Ok(stats_of(&search, plan, stopped))
        })
    }

    fn survey(&self, plan: &Plan, usage: &Usage, found: &mut Examples) -> Result<Stats, Failure> {
        attempts(plan, |system| {
            let mut search = Search::new(system, End::Sup);
            let mut lassos = Lassos::new(system, Paths::Instant);
            let stopped = unless_stopped(collect(system, &mut search, &mut lassos, found))?.err();
            search.passed().states().for_each(|cells| usage.note_state(&cells));
            search.labels().iter().for_each(|it| usage.note_step(&it.step.firings, it.channel));
            Ok(stats_of(
                &search,
                plan,
                stopped.or(lassos.undecided().filter(|_| !found.has_cycle())),
            ))
        })
    }

    fn values(&self, plan: &Plan) -> Result<Values, Failure> {
        let horizon = plan.task.horizon.unwrap_or(0);
        attempts(plan, |system| values(System { observed: &[], ..system }, plan, horizon))
    }
}

/// Whether diagonal constraints can be hidden cells, as they are for zones. Their clocks are then
/// dropped past their largest constants like any others, so that a search for a cost ends.
fn records_differences(plan: &Plan) -> bool {
    let (network, asked) = (plan.network, plan.task.setup().differences);
    let all = || network.differences().chain(&asked);
    plan.account().need == Some(Need::Cost)
        && plan.task.paths.is_none()
        && !network.copies_into(all())
        && !all().flat_map(|it| it.clocks()).any(|it| network.motion(it).is_cost)
}

/// Makes attempts until no limit that varies turns out larger than was assumed. Polyhedra are slow,
/// so the first already allows for the model's largest constant.
pub(super) fn attempts<T>(
    plan: &Plan,
    mut attempt: impl FnMut(System) -> Result<T, Failure>,
) -> Result<T, Failure> {
    let constants = plan.network.conjuncts().filter_map(|conjunct| match &conjunct.kind {
        ConjunctKind::Clock { bound, .. } => bound.limit.as_constant(),
        _ => None,
    });
    let learnt = Some(Learnt::assuming(constants.max().unwrap_or(0)));
    let (objectives, observed) = (&plan.task.objectives, &observed(plan));
    let timed = objectives.iter().any(|it| it.is_timed() && it.clock().is_none());
    let setup = Setup {
        on_polyhedra: true,
        plain_differences: !records_differences(plan),
        one_sided: plan.applies(Shortcut::Simulation),
        parameters: parametric::ranges(plan.network)?,
        learnt,
        ..plan.task.setup()
    };
    plan.attempts(setup, |product| {
        attempt(System {
            product,
            observed,
            timed,
            measure: plan.task.measure,
            control: plan.control,
        })
    })
}

/// The clocks that the objectives read, and all whose values can be copied into those.
fn observed(plan: &Plan) -> Vec<ClockId> {
    let mut pending: Vec<_> = plan.task.objectives.iter().filter_map(Objective::clock).collect();
    let mut observed = Vec::new();
    while let Some(clock) = pending.pop() {
        if let Err(place) = observed.binary_search(&clock) {
            observed.insert(place, clock);
            pending.extend(plan.network.copies().filter(|it| it.0 == clock).map(|it| it.1));
        }
    }
    observed
}

fn stats_of(search: &Search, plan: &Plan, stopped: Option<Stop>) -> Stats {
    let (states, sets) = (search.passed().states().count(), search.passed().len());
    plan.count(sets);
    Stats { discrete_states: states.into(), zones: sets as u64, stopped }
}

/// The path to the best node that a search found for an objective.
struct Found<'a> {
    system: System<'a>,
    objective: Objective<'a>,
    path: Path,
    /// The score of a search that was cut off.
    so_far: Option<Extremum>,
}

impl Witness for Found<'_> {
    fn example(&self) -> Result<Example, Failure> {
        let Self { system, objective: objective @ Objective { among, quantity, .. }, path, so_far } =
            self;
        match *quantity {
            Quantity::Elapsed => system.best_example(objective, &path.labels, so_far.as_ref()),
            Quantity::Exceeds(limit) => system.outlast(path, limit).map(Example::of),
            _ => system.example(among.formula().unwrap_or(&ANYWHERE), &path.labels, &[]),
        }
    }

    fn explain(&self) -> Result<Evidence, Failure> {
        self.system.explain(&self.objective, &self.path, self.so_far.as_ref())
    }
}

/// Looks for a path from an initial state.
fn from_outset(
    system: System,
    plan: &Plan,
    paths: Paths,
    conclude: Conclude,
) -> Result<(), Failure> {
    let (mut lassos, mut found) = (Lassos::new(system, paths), None);
    let searched =
        system.entries(None, &mut system.scratch(), &mut |state, entry: Entry<Polyhedron>| {
            let locations = entry.label.locations.clone();
            found = lassos.find(state, entry)?.map(|path| (locations, path));
            if found.is_some() { Err(Halt::Enough) } else { Ok(()) }
        });
    let stopped = unless_stopped(finish(searched))?.err().or(lassos.undecided());
    plan.count(lassos.stored());
    let system = System { control: &system.control.with_grace(), ..system };
    let example = found.map(|(at, path)| move || system.initial_example(at.clone(), path.clone()));
    conclude(vec![Ok(Finding::of(example, stopped))])
}

/// Looks for a path from each reachable state in which one can start, and for the plan's
/// objectives, which only ask for a state.
fn from_any_state(
    system: System,
    plan: &Plan,
    paths: Paths,
    conclude: Conclude,
) -> Result<(), Failure> {
    let premise = if let Paths::Maximal { premise, .. } = paths { premise } else { None };
    let (mut search, mut lassos) = (Search::new(system, End::Sup), Lassos::new(system, paths));
    let (objectives, mut scratch) = (&plan.task.objectives, system.scratch());
    let (mut nodes, mut lasso) = (vec![None; objectives.len()], None::<(_, (_, PathEnd))>);
    let searched = search.run::<Polyhedron>(&mut |node, state, set| {
        for (objective, found) in objectives.iter().zip(&mut nodes).filter(|it| it.1.is_none()) {
            let (score, _) = system.score(objective, (state, set), &mut scratch)?;
            *found = (score != Score::Unreachable).then_some(node);
        }
        if lasso.is_none() && state.running && !state.arrived {
            for part in system.satisfy(state, set, premise.unwrap_or(&ANYWHERE), &mut scratch)? {
                let operations = vec![Operation::Cut(part.cuts)];
                let entry = Entry { operations, ..Entry::at(part.set.into_owned()) };
                if let Some(path) = lassos.find(state, entry)? {
                    lasso = Some((node, path));
                    break;
                }
            }
        }
        if lasso.is_some() && !nodes.contains(&None) { Err(Halt::Enough) } else { Ok(true) }
    });
    let stopped = unless_stopped(searched)?.err();
    plan.count(search.passed().len() + lassos.stored());
    let (system, search) = (System { control: &plan.control.with_grace(), ..system }, &search);
    let reached = nodes.into_iter().zip(objectives).map(|(node, &objective)| {
        Finding::of(
            node.map(|node| Found { system, objective, path: search.path(node), so_far: None }),
            stopped,
        )
    });
    let example = lasso
        .map(|(node, path)| move || system.path_example(&search.path(node).labels, path.clone()));
    conclude(
        reached.chain([Finding::of(example, stopped.or(lassos.undecided()))]).map(Ok).collect(),
    )
}

/// Goes through all reachable states, and offers their deadlocks and cycles as examples.
fn collect(
    system: System,
    search: &mut Search,
    lassos: &mut Lassos,
    found: &mut Examples,
) -> Result<(), Failure> {
    let (mut scratch, mut goes_on) = (system.scratch(), true);
    while goes_on {
        let (mut stuck, mut cycles) = (Vec::new(), Vec::new());
        goes_on = search.advance::<Polyhedron>(&mut |node, state, set| {
            if found.wants_deadlock(&state.cells, &mut scratch.evaluator)
                && !system.satisfy(state, set, &DEADLOCK, &mut scratch)?.is_empty()
            {
                stuck.push((node, state.cells.clone()));
            }
            if found.wants_cycle() {
                cycles.extend(lassos.find(state, Entry::at(set.clone()))?.map(|it| (node, it)));
            }
            Ok(true)
        })?;
        for (node, cells) in stuck {
            let example = || system.example(&DEADLOCK, &search.path(node).labels, &[]);
            found.add_deadlock(&cells, &mut scratch.evaluator, example)?;
        }
        for (node, path) in cycles {
            found.add_cycle(|| system.path_example(&search.path(node).labels, path.clone()))?;
        }
    }
    Ok(())
}
