//! Finds a run inside a report, so that a report replays as it was saved.

use indexmap::IndexMap;
use serde_json::value::RawValue;

use super::read_set;
use crate::syntax::Diagnostic;

/// No report holds a run deeper than this.
const DEEPEST: usize = 8;

/// The keys of an object in order, each with the text of its value. A run is never held as a tree.
type Members<'a> = IndexMap<String, &'a RawValue>;

/// The text of a run, and the constants under which its report found it.
pub struct Picked<'a> {
    pub run: &'a str,
    pub set: Vec<(String, String)>,
}

impl Picked<'_> {
    /// Adds the constants of an object around the run. Those nearer to the run go later, and win.
    fn inside(mut self, members: &Members) -> Self {
        let set = members.get("set").and_then(|set| serde_json::from_str(set.get()).ok());
        self.set.splice(..0, read_set(&set.unwrap_or_default()));
        self
    }
}

/// The run in the file called `name`: all of a bare run, or the first of a report. `pick` names
/// the part of the report to look in, by its key or by the place of a query's result.
pub fn pick_run<'a>(
    name: &str,
    text: &'a str,
    pick: Option<&str>,
) -> Result<Picked<'a>, Diagnostic> {
    if !text.trim_start().starts_with('{') {
        return match pick {
            None => Ok(Picked { run: text, set: Vec::new() }),
            Some(_) => {
                Err(Diagnostic::error(format!("--pick needs a report, which {name} is not")))
            }
        };
    }
    let report: Members = serde_json::from_str(text)
        .map_err(|error| Diagnostic::error(format!("{name} is not a report: {error}")))?;
    let no_run = || {
        Diagnostic::error(format!("{name} holds no run, which is an array of steps"))
            .help("a report has runs if it was made with --witness")
    };
    let Some(pick) = pick else { return first_run(text, DEEPEST).ok_or_else(no_run) };

    let mut parts = Vec::new();
    for (key, value) in &report {
        match key.as_str() {
            "results" | "rows" => {
                parts.extend((1..).map(|n| n.to_string()).zip(items(value.get())))
            }
            _ => parts.push((key.clone(), value.get())),
        }
    }
    let runs = parts.iter().filter_map(|(key, part)| Some((key, first_run(part, DEEPEST)?)));
    let mut runs: Vec<_> = runs.collect();
    match runs.iter().position(|(key, _)| *key == pick) {
        Some(place) => Ok(runs.remove(place).1.inside(&report)),
        None if runs.is_empty() => Err(no_run()),
        None => {
            let keys = super::listed(runs.iter().map(|(key, _)| key.to_string()), 12);
            Err(Diagnostic::error(format!("{name} has no run for `{pick}`"))
                .help(format!("it has runs for {keys}")))
        }
    }
}

/// The first run in a JSON value. A saved report may have a run with repeats as `long_run`, which
/// goes before the lasso beside it.
fn first_run(value: &str, depth: usize) -> Option<Picked<'_>> {
    let depth = depth.checked_sub(1)?;
    let Ok(members) = serde_json::from_str::<Members>(value) else {
        return items(value).into_iter().find_map(|item| first_run(item, depth));
    };
    let own = |key: &str| members.get(key).map(|run| run.get()).filter(|run| run.starts_with('['));
    let picked = match own("long_run").or(own("run")) {
        Some(run) => Picked { run, set: Vec::new() },
        None => members.values().find_map(|member| first_run(member.get(), depth))?,
    };
    Some(picked.inside(&members))
}

/// The text of each item, if the value is an array.
fn items(value: &str) -> Vec<&str> {
    let items: Vec<&RawValue> = serde_json::from_str(value).unwrap_or_default();
    items.into_iter().map(RawValue::get).collect()
}
