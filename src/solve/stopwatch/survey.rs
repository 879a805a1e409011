//! Searches of the whole state space.

use std::collections::BTreeSet;

use super::{Compiled, attempts, conclude};
use crate::limits::{Control, Stop};
use crate::model::{End, Formula, Network};
use crate::polyhedra::Polyhedron;
use crate::semantics::{Failure, Setup};
use crate::solve::survey::{DEADLOCK, MOST_EXAMPLES};
use crate::solve::usage::Usage;
use crate::solve::{Stats, Survey};
use crate::stopwatch::{Entry, Lassos, Paths, Search};

/// Counts the reachable states. Its zones are polyhedra.
pub fn stats(network: &Network, control: &Control) -> Result<Stats, Failure> {
    attempts(network, Setup::default(), |compiled| {
        let mut search = Search::new(compiled.system(control), End::Sup);
        let stopped = conclude(search.run::<Polyhedron>(&mut |_, _, _| Ok(true)))?;
        Ok(stats_of(&search, stopped))
    })
}

fn stats_of(search: &Search, stopped: Option<Stop>) -> Stats {
    let (states, sets) = (search.passed().states().count(), search.passed().len());
    Stats { discrete_states: states.into(), zones: sets as u64, stopped }
}

/// Finds what is never reached or used, the deadlocks, and the cycles that take no time.
pub fn survey(network: &Network, control: &Control) -> Result<Survey, Failure> {
    attempts(network, Setup::default(), |compiled| inspect(compiled, control))
}

fn inspect(compiled: Compiled, control: &Control) -> Result<Survey, Failure> {
    let (network, anywhere) = (compiled.product.network, Formula::All(Vec::new()));
    let (system, goal) = (compiled.system(control), network.default_goal());
    let (mut search, mut scratch) = (Search::new(system, End::Sup), system.scratch());
    let mut lassos = Lassos::new(system, &anywhere, Paths::Instant);
    let (mut stuck, mut places, mut rests, mut cycles) =
        (Vec::new(), BTreeSet::new(), false, Vec::new());
    let mut stopped = conclude(search.run::<Polyhedron>(&mut |node, state, set| {
        // A goal that was only guessed must not fail the survey, so an error counts as false.
        let at_goal = goal
            .as_ref()
            .is_some_and(|it| scratch.evaluator.holds(&it.expr, &state.cells).unwrap_or(false));
        let locations = &state.cells[..network.processes.len()];
        let is_new = if at_goal {
            !rests
        } else {
            stuck.len() < MOST_EXAMPLES && !places.contains(locations)
        };
        if is_new && !system.satisfy(state, set, &DEADLOCK, &mut scratch)?.is_empty() {
            rests |= at_goal;
            stuck.extend((!at_goal && places.insert(locations.to_vec())).then_some(node));
        }
        // The same cycle is found again from each state around it, so the looking is bounded.
        if cycles.len() < 8 * MOST_EXAMPLES {
            cycles.extend(lassos.find(state, Entry::at(set.clone()))?.map(|found| (node, found)));
        }
        Ok(true)
    }))?;
    stopped = stopped.or(lassos.doubt().filter(|_| cycles.is_empty()));

    let (mut deadlocks, mut zeno, mut spinning) = (Vec::new(), Vec::new(), BTreeSet::new());
    let shown = compiled.build(control, |system| {
        for node in stuck {
            deadlocks.push(system.example(&DEADLOCK, &search.path(node).labels)?);
        }
        for (node, found) in cycles {
            let run = system.path_example(&search.path(node).labels, found)?.run;
            let lap = run.steps[run.loop_from.unwrap_or(0)..].iter().flat_map(|step| &step.firings);
            if spinning.insert(lap.map(|it| (it.process, it.edge)).collect::<BTreeSet<_>>()) {
                zeno.push(run);
            }
        }
        Ok(())
    })?;
    zeno.truncate(MOST_EXAMPLES);

    let usage = Usage::new(network);
    search.passed().states().for_each(|cells| usage.note_state(&cells));
    search.labels().iter().for_each(|label| usage.note_step(&label.step.firings, label.channel));
    let stats = stats_of(&search, stopped.or(shown.err()));
    Ok(Survey { deadlocks, ends_in: goal.filter(|_| rests), zeno, ..usage.survey(stats) })
}
