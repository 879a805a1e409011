//! The best and the worst time to a goal.

use super::failure::unchecked_text;
use super::{
    Json, Object, PAGE, Page, bound_text, cut_off_lines, deadline, evidence_lines, interval_text,
    relaxation_lines, so_far_text,
};
use crate::engine::{Bound, Measured};
use crate::model::{End, Network};
use crate::solve::{Bounded, Measurement, Miss, Options, Timing, Which};
use crate::syntax::Diagnostic;

/// A measurement and its answer.
#[derive(Clone, Copy)]
pub struct Report<'a> {
    pub network: &'a Network,
    pub options: &'a Options,
    pub measurement: &'a Measurement,
    /// Whether the goal was guessed.
    pub guessed: bool,
    /// Whether the runs and causes of bounds are shown.
    pub witness: bool,
    pub timing: &'a Timing,
}

/// The error for a model that has no goal to guess.
pub(super) fn no_goal(network: &Network) -> Diagnostic {
    let error = Diagnostic::error("no goal was given, and none can be guessed")
        .note(
            "a guess needs an `inf{…}` or `sup{…}` query, or final locations that are not failures",
        )
        .note("a condition that holds at the start is never guessed");
    let goals: Vec<_> =
        network.suggest_goals().iter().map(|goal| format!("--goal '{goal}'")).collect();
    match goals.as_slice() {
        [] => error.help("name the condition that ends a run with --goal"),
        _ => error.help(format!("name the condition that ends a run: {}", goals.join(" or "))),
    }
}

/// The short name of a bound on the time, or on a cost.
pub fn label(which: Which, is_cost: bool) -> &'static str {
    let labels = if is_cost { ["Least", "Most", "Dearest"] } else { ["BCET", "WCET", "Latest"] };
    labels[which as usize]
}

/// What the evidence for a bound is called.
fn evidence_title(which: Which, is_cost: bool, bound: Bound) -> String {
    let title = match (which, is_cost) {
        (_, true) if bound == Bound::Unbounded => {
            return format!(
                "Why the {} cost is unbounded",
                ["least", "greatest", "dearest arrival's"][which as usize]
            );
        }
        _ if bound == Bound::Unbounded => {
            return format!("Why {} is unbounded", label(which, false));
        }
        (Which::Bcet, false) => "The fastest run",
        (Which::Wcet, false) => "The longest run",
        (Which::Latest, false) => "The slowest run that arrives",
        (Which::Bcet, true) => "The cheapest run",
        (Which::Wcet, true) => "The dearest run",
        (Which::Latest, true) => "The dearest run that arrives",
    };
    format!("{title}{}", bound.stop().map_or("", |_| " so far"))
}

/// A bound that a search is closing in on: `BCET 717 to 1012`.
pub fn closing_text((subject, measured): &(Bounded, Measured)) -> String {
    let (name, end) = match subject {
        Bounded::Time(which) => (label(*which, false).into(), which.end()),
        Bounded::Cost(which) => (label(*which, true).into(), which.end()),
        Bounded::Item { text, is_sup: true, .. } => (format!("sup {text}"), End::Sup),
        Bounded::Item { text, .. } => (format!("inf {text}"), End::Inf),
    };
    format!("{name} {}", interval_text(measured.bound, end))
}

fn extrapolation(options: &Options) -> Option<&'static str> {
    options.method.takes_extrapolation().then(|| options.extrapolation.name())
}

/// What is measured, and a blank line.
pub(super) fn heading(
    network: &Network,
    measurement: &Measurement,
    guessed: bool,
    options: &Options,
) -> Page {
    let mut page = Page::default();
    page.lines(measurement.from.iter().map(|from| format!("From    {}", from.text)));
    let guessed = if guessed { "  (guessed; --goal sets another)" } else { "" };
    let goal = measurement.goal.iter();
    page.lines(goal.map(|goal| format!("Goal    {}{guessed}", goal.text)));
    let costs = measurement.measure.iter().map(|it| &network.clocks[it.index()].name);
    page.lines(costs.map(|name| format!("Cost    {name}")));
    if !options.is_exact() {
        let with = extrapolation(options).map(|name| format!(", extrapolation {name}"));
        page.line(format!("Method  {}{}", options.method.name(), with.unwrap_or_default()));
    }
    page.line("");
    page
}

impl<'a> Report<'a> {
    /// The report as JSON.
    pub fn json(self) -> Object<'a> {
        let Measurement { goal, from, measure, .. } = self.measurement;
        let (network, claimed) = (self.network, !self.options.is_exact());
        let json = Json { network, claimed, from: from.is_some(), witness: self.witness };
        let mut object = Object::default()
            .with("goal", goal.as_ref().map(|goal| goal.text.as_str()))
            .with("goal_guessed", self.guessed)
            .with_some("from", from.as_ref().map(|from| from.text.as_str()))
            .with_some("measure", measure.map(|it| network.clocks[it.index()].name.as_str()))
            .with("method", self.options.method.name())
            .with_some("extrapolation", extrapolation(self.options))
            .with("zones", self.timing.zones);
        for (which, measured) in &self.timing.bounds {
            object = object.with_object(which.name(), json.bound(measured));
        }
        object = object.with_some("wcet_arrives", self.longest_run_strays().then_some(false));
        if let Some(verdict) = &self.timing.verdict {
            object = object.with_object("deadline", deadline::json(json, verdict));
        }
        if let Some(sample) = &self.timing.sample {
            object = object.with_object("sample", super::statistics::sample_json(sample));
        }
        object.with_some("unchecked", self.timing.unchecked.map(|stop| stop.name()))
    }

    /// The report as text.
    pub fn page(self) -> Page {
        let mut page = heading(self.network, self.measurement, self.guessed, self.options);
        let (rows, is_cost) = (&self.timing.bounds, self.measurement.measure.is_some());
        let label = |which| label(which, is_cost);
        let values = rows.iter().map(|(which, measured)| bound_text(measured.bound, which.end()));
        let width = values.clone().map(|value| value.len()).max().unwrap_or(0);
        for ((which, measured), value) in rows.iter().zip(values) {
            let meaning = self.meaning(*which, measured.bound);
            page.headed(format!("{:<8}{value:<width$}", label(*which)), format!("  {meaning}"));
        }
        if let Some(stop) = self.timing.stopped() {
            page.line("");
            page.lines(cut_off_lines(stop, self.options.method));
        } else if let Some(warning) = self.warning() {
            page.paragraph(&warning);
        }
        for (which, measured) in rows {
            let Some(relaxation) = &measured.relaxation else { continue };
            let subject = match (which, measured.bound.stop()) {
                (Which::Latest, _) if self.timing.agree() => continue,
                (_, None) => format!("{} is proved", label(*which)),
                (_, Some(_)) => format!("The safe side of {} is proved", label(*which)),
            };
            page.line("");
            page.lines(relaxation_lines(self.network, &subject, relaxation));
        }

        for (which, measured) in rows {
            let Some(evidence) = measured.evidence.as_ref().filter(|_| self.witness) else {
                continue;
            };
            if *which != Which::Latest || !self.timing.agree() {
                let lines = evidence_lines(self.network, evidence, is_cost, PAGE);
                page.section(&evidence_title(*which, is_cost, measured.bound), lines);
            }
        }
        if let Some(verdict) = &self.timing.verdict {
            deadline::write(self.network, verdict, is_cost, &mut page);
        }
        if let Some(sample) = &self.timing.sample {
            super::statistics::write_sample(sample, &mut page);
        }
        if let Some(stop) = self.timing.unchecked {
            page.paragraph(&unchecked_text(stop));
        }
        page
    }

    /// Whether the WCET is a number that only runs which never arrive have.
    fn longest_run_strays(self) -> bool {
        let wcet = self.timing.get(Which::Wcet).map(|measured| measured.bound);
        let is_number = !matches!(wcet, None | Some(Bound::Unbounded));
        is_number && self.timing.outlasted.is_some()
    }

    /// Warns that the WCET is not the time of an arrival, unless the deadline shows why.
    fn warning(self) -> Option<String> {
        let (latest, verdict) = (self.timing.outlasted?, self.timing.verdict.as_ref());
        if verdict.is_some_and(|verdict| verdict.miss() != Some(Miss::Late)) {
            return None;
        }
        let advice = if verdict.is_some() { "" } else { " --deadline shows such a run." };
        let is_cost = self.measurement.measure.is_some();
        let (longest, last) = if is_cost { ("dearest", "dearest") } else { ("longest", "latest") };
        let arrival = match latest {
            _ if self.timing.get(Which::Latest).is_some() => String::new(),
            Bound::Unreachable => " No run reaches the goal.".into(),
            latest => format!(" The {last} arrival is {}.", bound_text(latest, End::Sup)),
        };
        if self.longest_run_strays() {
            Some(format!(
                "The {longest} run does not arrive: it gets stuck, or takes steps for ever, short \
                 of the goal.{arrival}{advice}"
            ))
        } else {
            let arrives = latest != Bound::Unreachable && self.timing.get(Which::Latest).is_some();
            (arrives && verdict.is_none())
                .then(|| "Some runs never reach the goal. --deadline shows one.".into())
        }
    }

    fn meaning(self, which: Which, bound: Bound) -> String {
        let text = match (which, bound) {
            (_, Bound::Unknown { so_far, safe, .. }) => {
                return so_far_text(so_far, safe, which.end());
            }
            _ if !self.options.is_exact() => "claimed, not proved",
            (Which::Wcet, Bound::Unreachable) => "no run starts the measurement",
            (_, Bound::Unreachable) if self.measurement.from.is_some() => {
                "no measured run reaches the goal"
            }
            (_, Bound::Unreachable) => "no run reaches the goal",
            _ if self.measurement.measure.is_some() => match (which, bound) {
                (Which::Bcet, Bound::Unbounded) => "a run can arrive below any cost",
                (Which::Wcet, Bound::Unbounded) => "a run can cost any amount",
                (Which::Latest, Bound::Unbounded) => "a run can arrive above any cost",
                (Which::Bcet, _) => "the cost of the cheapest arrival",
                (Which::Wcet, _) => "the most that any run costs",
                (Which::Latest, _) => "the cost of the dearest arrival",
            },
            (Which::Latest, Bound::Unbounded) => "a run can arrive after any length of time",
            (_, Bound::Unbounded) => "a run can last for any length of time",
            (Which::Bcet, _) => "the earliest arrival",
            (Which::Wcet, _) => "the longest that any run lasts",
            (Which::Latest, _) => "the latest arrival",
        };
        match bound {
            Bound::Finite { attained: false, .. } => format!("{text} (approached, never attained)"),
            _ => text.into(),
        }
    }
}
