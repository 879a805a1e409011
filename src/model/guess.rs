//! Guesses a goal for a model that is given without one, and suggests others.

use super::names::spelt_alone;
use super::{Machine, Network, Predicate, Process};
use crate::syntax::{self, ast};

/// The words that mark a location as one that no run is meant to reach.
const FAILURES: &str = "abort aborted alarm bad broken collision crash crashed deadlock err error \
    fail failed failure fault faulty illegal invalid late miss missed overflow overrun panic stuck \
    timeout unsafe violated violation wrong";

impl Network {
    /// The condition of the first stored `inf` or `sup` query that can be a goal. Failing that:
    /// every process that has final locations is in one.
    ///
    /// A condition that holds at the start is no guess, as it would meet every deadline. Nor is one
    /// that needs some process to fail.
    pub fn default_goal(&self) -> Option<Predicate> {
        let is_sensible =
            !self.processes.iter().any(|it| can_only_fail(it, &final_locations(it, true)));
        self.stored_conditions(true)
            .chain(self.all_finished().filter(|_| is_sensible))
            .find_map(|text| self.goal_ahead(&text))
    }

    /// A few goals that make sense for this model, the likeliest first.
    pub fn suggest_goals(&self) -> Vec<String> {
        const MOST: usize = 5;
        let labels = self.tables.labels.keys().map(|label| spelt_alone(label).into_owned());
        let farthest = self.processes.iter().enumerate().filter_map(|(number, process)| {
            farthest_location(process).map(|location| self.location_test(number, location))
        });
        let mut goals = Vec::new();
        let stored = self.stored_conditions(true).chain(self.stored_conditions(false).take(3));
        for text in stored.chain(self.all_finished()).chain(labels.take(3)).chain(farthest).take(50)
        {
            let is_goal = |goal: Predicate| goal.expr.as_constant().is_none();
            if goals.len() < MOST
                && !goals.contains(&text)
                && self.goal_ahead(&text).is_some_and(is_goal)
            {
                goals.push(text);
            }
        }
        goals
    }

    /// The text as a goal, unless it is none or holds at the start.
    fn goal_ahead(&self, text: &str) -> Option<Predicate> {
        let cells: Vec<_> = self.cells.iter().map(|cell| cell.initial).collect();
        let goal = self.predicate("the goal", text).ok()?;
        let holds = Machine::default().value(&goal.expr, &cells, &[]).is_ok_and(|it| it != 0);
        (!holds).then_some(goal)
    }

    /// The conditions of the stored `inf` and `sup` queries, or of the `E<>` and `A<>` ones.
    fn stored_conditions(&self, of_extremes: bool) -> impl Iterator<Item = String> {
        self.queries.iter().filter_map(move |query| {
            syntax::with_deep_stack(|| {
                match (syntax::parse_query(&query.source, &query.body).ok()?, of_extremes) {
                    (ast::Query::Extreme { among: Some(condition), .. }, true)
                    | (
                        ast::Query::Possibly(condition) | ast::Query::Eventually(condition),
                        false,
                    ) => Some(query.source.excerpt(condition.span)),
                    _ => None,
                }
            })
        })
    }

    /// The condition that every process which can finish without failing is in a final location.
    /// Final locations that no edge leads to count only in a model that has no others.
    fn all_finished(&self) -> Option<String> {
        let has_connected = self.processes.iter().any(|it| !final_locations(it, true).is_empty());
        let tests = |(number, process)| {
            let finals = final_locations(process, has_connected);
            let tests = finals.iter().map(|&location| self.location_test(number, location));
            (!finals.is_empty() && !can_only_fail(process, &finals)).then(|| tests.collect())
        };
        let parts: Vec<Vec<_>> = self.processes.iter().enumerate().filter_map(tests).collect();
        let either = |tests: &Vec<String>| match tests.join(" || ") {
            text if tests.len() > 1 && parts.len() > 1 => format!("({text})"),
            text => text,
        };
        (!parts.is_empty()).then(|| parts.iter().map(either).collect::<Vec<_>>().join(" && "))
    }
}

/// The locations that the edges lead to from the initial ones, in breadth-first order.
fn connected_locations(process: &Process) -> Vec<usize> {
    let mut targets = vec![Vec::new(); process.locations.len()];
    process.edges.iter().for_each(|edge| targets[edge.source.index()].push(edge.target.index()));
    let mut order: Vec<usize> = process.initial.iter().map(|location| location.index()).collect();
    let mut seen = vec![false; targets.len()];
    order.iter().for_each(|&location| seen[location] = true);
    let mut next = 0;
    while let Some(&location) = order.get(next) {
        order.extend(
            targets[location].iter().filter(|&&target| !std::mem::replace(&mut seen[target], true)),
        );
        next += 1;
    }
    order
}

/// The locations without outgoing edges, in the order of the file.
fn final_locations(process: &Process, only_connected: bool) -> Vec<usize> {
    let mut is_final = vec![!only_connected; process.locations.len()];
    connected_locations(process).into_iter().for_each(|location| is_final[location] = true);
    process.edges.iter().for_each(|edge| is_final[edge.source.index()] = false);
    (0..is_final.len()).filter(|&location| is_final[location]).collect()
}

/// Whether a process has final locations, and the name of each says that it is a failure.
fn can_only_fail(process: &Process, finals: &[usize]) -> bool {
    !finals.is_empty() && finals.iter().all(|&it| names_failure(&process.locations[it].name))
}

/// Whether one of the words in a name such as `deadlineMiss` or `ERROR_2` is a failure.
fn names_failure(name: &str) -> bool {
    let continues = |a: &u8, b: &u8| {
        a.is_ascii_alphabetic() && b.is_ascii_lowercase()
            || a.is_ascii_uppercase() && b.is_ascii_uppercase()
    };
    let is_failure =
        |word: &[u8]| FAILURES.split(' ').any(|it| word.eq_ignore_ascii_case(it.as_bytes()));
    name.as_bytes().chunk_by(continues).any(is_failure)
}

/// The named location that takes the most edges to reach.
fn farthest_location(process: &Process) -> Option<usize> {
    let later = &connected_locations(process)[process.initial.len()..];
    later
        .iter()
        .rfind(|&&location| !process.locations[location].name.starts_with('_'))
        .or(later.last())
        .copied()
}
