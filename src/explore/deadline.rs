//! Whether every run arrives in time.

use super::extremes::{Among, Hunt};
use super::lasso::{Lassos, Paths};
use super::search::Search;
use super::{Control, Deadline, Ending, Question, SearchError};
use crate::dbm::{Parts, Star, Width};
use crate::model::{End, Formula, Network};
use crate::semantics::{Method, Rules, Setup, Stepper};

/// δ never gets this far, so a later deadline is as good as this one.
const LONGEST: i64 = 1 << 60;

/// Checks a deadline. A run that is too long ends the check before the other facts are known.
pub fn deadline(
    network: &Network,
    question: &Question,
    limit: i64,
    control: &Control,
) -> Result<Deadline, SearchError> {
    if question.method != Method::Exact {
        return Err(SearchError::Refused("only the `exact` method can check a deadline".into()));
    }
    let limit = limit.clamp(-1, LONGEST);
    let rules = &Rules::new(network, question.setup(Parts::ROW)?);
    let (among, enough) = (&[Among::All], Star::below(limit + 1).max(Star::ZERO));
    let mut catch =
        Hunt { network, rules, end: End::Sup, among, enough, routes: true }.run(control)?;
    let mut answer = Deadline {
        met: None,
        arrives: None,
        halts: None,
        spins: None,
        run: None,
        stuck: None,
        stopped: catch.stopped,
    };
    match catch.readings.pop() {
        Some((Some(longest), Some(route))) if longest >= enough => {
            (answer.met, answer.run) = (Some(false), Some(route.outlast(network, rules, limit)?));
        }
        _ if catch.stopped.is_some() => {}
        _ => {
            answer.met = Some(true);
            let rules =
                Rules::new(network, Setup { symmetric: true, ..question.setup(Parts::NONE)? });
            at_width!(rules, progress(network, &rules, control, &mut answer))?;
        }
    }
    Ok(answer)
}

/// Finds out whether some run arrives, deadlocks short of the goal, or takes steps for ever.
fn progress<W: Width>(
    network: &Network,
    rules: &Rules,
    control: &Control,
    answer: &mut Deadline,
) -> Result<(), SearchError> {
    let (anywhere, deadlock) = (Formula::All(Vec::new()), Formula::Deadlock { holds: true });
    let mut search = Search::<W>::new(network, rules, control)?;
    let mut lassos = Lassos::<W>::new(network, rules, &anywhere, Paths::Endless, control);
    let mut judge = Stepper::new(network, rules);
    while lassos.stopped().is_none()
        && let Some(node) = search.next()?
    {
        let found = search.stepper();
        if found.has_arrived() {
            answer.arrives = Some(true);
        }
        if found.has_arrived() || !found.is_running() {
            continue;
        }
        if answer.halts.is_none() && search.holds(&mut judge, node, &deadlock)? {
            let example = search.route(node)?.example(network, rules, Some(&deadlock))?;
            (answer.halts, answer.run) = (Some(true), Some(example.run));
            answer.stuck =
                if let Ending::Stuck(stuck) = example.ending { Some(stuck) } else { None };
        }
        if answer.spins.is_none()
            && let Some(cycle) = lassos.find_after(&search, node, &[])?
        {
            answer.spins = Some(true);
            if answer.run.is_none() {
                answer.run = Some(lassos.example(&search.route(node)?, true, &cycle)?.run);
            }
        }
    }
    answer.stopped = search.stopped().or(lassos.stopped());
    if answer.stopped.is_none() {
        for fact in [&mut answer.arrives, &mut answer.halts, &mut answer.spins] {
            fact.get_or_insert(false);
        }
    }
    Ok(())
}
