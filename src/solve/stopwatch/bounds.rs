//! `bcet`, `wcet`, `latest` and deadlines.

use super::{Compiled, attempts, conclude};
use crate::dbm::Parts;
use crate::explore::{Bound, Ending};
use crate::limits::Control;
use crate::model::{End, Formula, Network};
use crate::polyhedra::{Extremum, Polyhedron};
use crate::semantics::Failure;
use crate::solve::survey::DEADLOCK;
use crate::solve::{Bounds, Deadline, Question, Wanted};
use crate::stopwatch::{
    Entry, Finding, Lassos, Measure, Objective, Paths, Phase, Score, Search, race,
};

pub fn earliest(
    network: &Network,
    question: &Question,
    wanted: Wanted,
    control: &Control,
) -> Result<Bounds, Failure> {
    let objective = [Objective::new(Phase::Arrived, None, Measure::Elapsed)];
    attempts(network, question.setup(Parts::NONE), |compiled| {
        let compiled = Compiled { timed: true, ..compiled };
        let found = race(compiled.system(control), End::Inf, &objective, wanted.evidence)?;
        let bcet = compiled.measured((&objective[0], End::Inf), &found.each[0], control)?;
        Ok(Bounds { bcet: Some(bcet), zones: found.stored, ..Bounds::default() })
    })
}

pub fn longest(
    network: &Network,
    question: &Question,
    wanted: Wanted,
    control: &Control,
) -> Result<Bounds, Failure> {
    attempts(network, question.setup(Parts::NONE), |compiled| {
        search_longest(Compiled { timed: true, ..compiled }, question, wanted, control)
    })
}

fn search_longest(
    compiled: Compiled,
    question: &Question,
    wanted: Wanted,
    control: &Control,
) -> Result<Bounds, Failure> {
    let elapsed = |phase| Objective::new(phase, None, Measure::Elapsed);
    let late = |limit: i64| {
        let limit = Extremum { value: limit.into(), attained: true };
        Objective { limit: Some(Score::Finite(limit)), ..elapsed(Phase::Running) }
    };
    let objectives = [
        wanted.wcet.then(|| elapsed(Phase::Running)),
        (wanted.latest || wanted.wcet && question.goal.is_some())
            .then(|| Objective { incidental: !wanted.latest, ..elapsed(Phase::Arrived) }),
        wanted.deadline.map(late),
    ];
    let present: Vec<_> = objectives.iter().flatten().cloned().collect();
    let found = race(
        compiled.system(control),
        End::Sup,
        &present,
        wanted.evidence || wanted.deadline.is_some(),
    )?;
    let mut each = found.each.into_iter();
    let [wcet, latest, late] = objectives.map(|it| it.map(|objective| (objective, each.next())));

    let measured = |found: Option<(Objective, Option<Finding>)>, evidence: bool| {
        let Some((objective, Some(mut finding))) = found else { return Ok(None) };
        finding.path.take_if(|_| !evidence);
        compiled.measured((&objective, End::Sup), &finding, control).map(Some)
    };
    let bound =
        |found: &Option<(_, Option<Finding>)>| Some(found.as_ref()?.1.as_ref()?.bound(End::Sup));
    // A longest run that also arrives tells more than one that only waits.
    let agree =
        matches!(bound(&wcet), Some(Bound::Finite { .. })) && bound(&wcet) == bound(&latest);
    let latest =
        latest.filter(|it| wanted.latest || it.1.as_ref().is_some_and(|it| it.stopped.is_none()));
    let latest = measured(latest, wanted.evidence && (wanted.latest || agree))?;
    let wcet = if agree { latest.clone() } else { measured(wcet, wanted.evidence)? };
    let endless = wcet.as_ref().is_some_and(|it| it.bound == Bound::Unbounded);

    let mut deadline = None;
    if let (Some((objective, Some(finding))), Some(limit)) = (late, wanted.deadline) {
        let (stopped, is_late) = (finding.stopped, objective.is_met_by(&finding.score));
        let path = finding.path.filter(|_| is_late);
        let run =
            path.map(|path| compiled.build(control, |it| it.outlast(&path, limit))).transpose()?;
        let stopped = stopped.or(run.as_ref().and_then(|run| run.as_ref().err().copied()));
        let met = finding.stopped.is_none().then_some(!is_late);
        deadline =
            Some(Deadline { met, run: run.and_then(Result::ok), stopped, ..Deadline::default() });
    }
    let latest = latest.filter(|_| wanted.latest || !endless);
    Ok(Bounds { bcet: None, wcet, latest, deadline, zones: found.stored })
}

/// Finds out whether some run arrives, deadlocks short of the goal, or takes steps for ever.
pub fn check_progress(
    network: &Network,
    question: &Question,
    control: &Control,
    facts: &mut Deadline,
) -> Result<(), Failure> {
    attempts(network, question.setup(Parts::NONE), |it| search_progress(it, control, facts))
}

fn search_progress(
    compiled: Compiled,
    control: &Control,
    facts: &mut Deadline,
) -> Result<(), Failure> {
    let (system, anywhere) = (compiled.system(control), Formula::All(Vec::new()));
    let (mut search, mut scratch) = (Search::new(system, End::Sup), system.scratch());
    let mut lassos = Lassos::new(system, &anywhere, Paths::Endless);
    let (mut arrives, mut halts, mut spins) = (false, None, None);
    let stopped = conclude(search.run::<Polyhedron>(&mut |node, state, set| {
        arrives |= state.arrived;
        if state.running && !state.arrived {
            if halts.is_none() && !system.satisfy(state, set, &DEADLOCK, &mut scratch)?.is_empty() {
                halts = Some(node);
            }
            if spins.is_none() {
                spins = lassos.find(state, Entry::at(set.clone()))?.map(|found| (node, found));
            }
        }
        Ok(true)
    }))?;
    let known = |found: bool, stopped: Option<_>| (found || stopped.is_none()).then_some(found);
    (facts.arrives, facts.halts) = (known(arrives, stopped), known(halts.is_some(), stopped));
    let stopped = stopped.or(lassos.doubt().filter(|_| spins.is_none()));
    (facts.spins, facts.stopped) = (known(spins.is_some(), stopped), stopped);

    let example = match (halts, spins) {
        (Some(node), _) => {
            compiled.build(control, |it| it.example(&DEADLOCK, &search.path(node).labels))?
        }
        (_, Some((node, found))) => {
            compiled.build(control, |it| it.path_example(&search.path(node).labels, found))?
        }
        (None, None) => return Ok(()),
    };
    match example {
        Ok(example) => {
            facts.run = Some(example.run);
            facts.stuck =
                if let Ending::Stuck(stuck) = example.ending { Some(stuck) } else { None };
        }
        Err(stop) => facts.stopped = Some(stop),
    }
    Ok(())
}
