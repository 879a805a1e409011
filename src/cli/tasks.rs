//! `tasks`: response times from a spreadsheet.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::args::{LimitArgs, one_of};
use super::files::Kind;
use super::output::{Output, aside, diagnose};
use super::watch::attend;
use super::{Failure, input};
use crate::report::tasks::{Chart, Report};
use crate::report::{Provenance, internal_diagnostic, messages};
use crate::solve::{Options, Status};
use crate::syntax::{Diagnostic, MAX_BYTES, Source};
use crate::tasks::{self, Highest, Quantity, Settings, Table};

#[derive(Debug, Args)]
pub struct TasksArgs {
    /// A CSV file with the columns name, period and wcet at least, or - for standard input
    #[arg(value_name = "TABLE.csv", value_hint = ValueHint::FilePath)]
    path: PathBuf,
    /// Show the worst run of one task or chain
    #[arg(long, conflicts_with = "csv")]
    witness: bool,
    /// The run to show or draw: a task's name, reaction or age; age:2 is that of the second chain
    /// [default: the task that comes closest to its deadline]
    #[arg(long, value_name = "RUN")]
    pick: Option<String>,
    /// Print the report as JSON
    #[arg(long)]
    json: bool,
    /// Print the report as CSV
    #[arg(long, conflicts_with = "json")]
    csv: bool,
    #[command(flatten)]
    table: TableArgs,
    /// Write the table as an UPPAAL XML model, with a query for each task and chain
    #[arg(long, value_name = "MODEL", value_hint = ValueHint::FilePath, help_heading = "Evidence")]
    emit: Option<PathBuf>,
    /// Write each task's deadline as a JUnit test case
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Evidence")]
    junit: Option<PathBuf>,
    /// Draw the worst run as an SVG chart, with a lane for each task
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, help_heading = "Evidence")]
    gantt: Option<PathBuf>,
    #[command(flatten)]
    limits: LimitArgs,
}

#[derive(Debug, Args)]
#[command(next_help_heading = "Task tables")]
pub struct TableArgs {
    /// Run the job with the earliest deadline first, instead of by fixed priorities
    #[arg(long)]
    edf: bool,
    /// Which number in the column `priority` is the most urgent
    #[arg(long, value_name = "END", conflicts_with = "edf")]
    #[arg(value_parser = one_of(&Highest::ALL, Highest::name, custom))]
    highest: Option<Highest>,
    /// Also find the reaction time and data age along these tasks; may be repeated
    #[arg(long, value_name = "A,B,C")]
    chain: Vec<String>,
    /// Leave out the column with this heading; may be repeated
    #[arg(long, value_name = "COLUMN")]
    ignore: Vec<String>,
}

fn custom(highest: Highest) -> &'static str {
    match highest {
        Highest::Smallest => "As with CAN identifiers",
        Highest::Largest => "As in OSEK, AUTOSAR and POSIX",
    }
}

impl TableArgs {
    /// How to read a table.
    pub fn settings(&self) -> Settings {
        let Self { edf, highest, chain, ignore } = self;
        Settings { edf: *edf, highest: *highest, chains: chain.clone(), ignored: ignore.clone() }
    }
}

pub(super) fn run(args: &TasksArgs, out: &mut Output) -> Result<Status, Failure> {
    let outputs =
        [(Kind::Junit, &args.junit), (Kind::Chart, &args.gantt), (Kind::Model, &args.emit)];
    let outputs = outputs.into_iter().filter_map(|(kind, path)| Some((kind, path.as_ref()?)));
    out.files.claim(&[&args.path], outputs)?;
    let bytes = input::bytes(&args.path, MAX_BYTES as u64)?;
    let source = Source::decode(&input::name(&args.path), &bytes)?;
    let table = &tasks::read(&source, &args.table.settings()).map_err(Failure)?;
    table.warnings.iter().for_each(diagnose);
    let picked = args.pick.as_deref().map(|name| pick(table, name)).transpose()?;

    let witness = args.witness || (picked.is_some() && args.gantt.is_none());
    let evidence = witness || args.junit.is_some() || args.gantt.is_some();
    let options = Options { evidence, ..args.limits.options() };
    let results = &attend(true, Status::CutOff, || tasks::answer(table, &options, |_, _| {}))
        .map_err(|tasks::Failure(what)| internal_diagnostic(&what))?;
    let (report, status) = (Report { table, results }, results.status(table));
    let shown = picked.unwrap_or(Quantity::Worst(results.tightest(table)));
    if args.json {
        let object = report.json(witness).with("warnings", messages(&table.warnings));
        out.json(&Provenance::new(&bytes, &[]).stamp(object));
    } else if args.csv {
        out.write(|stream| stream.write_all(report.csv().as_bytes()));
    } else {
        out.page(report.page(witness.then_some(shown)));
        if status == Status::Refuted && !evidence {
            out.flush();
            aside("Add --witness to see the run that misses a deadline.");
        }
    }
    out.flush();

    if args.junit.is_some() {
        out.files.cases.extend(report.cases());
    }
    out.files.draw_one(Kind::Chart, Chart::new(report, shown).map(Chart::svg))?;
    if args.emit.is_some() {
        out.files.write(Kind::Model, tasks::emit(table, results)?)?;
    }
    Ok(status)
}

/// The bound whose run `--pick` names. A task's name comes first.
fn pick(table: &Table, name: &str) -> Result<Quantity, Diagnostic> {
    let (word, place) = name.split_once(':').unwrap_or((name, "1"));
    let chain = place.parse().ok().filter(|it| (1..=table.chains.len()).contains(it));
    match (table.find(name), word, chain) {
        (Ok(task), ..) => Ok(Quantity::Worst(task)),
        (_, "reaction", Some(place)) => Ok(Quantity::Reaction(place - 1)),
        (_, "age", Some(place)) => Ok(Quantity::Age(place - 1)),
        (_, "reaction" | "age", None) => {
            Err(Diagnostic::error(format!("there is no chain {place}"))
                .note("--pick counts each --chain, from 1"))
        }
        (Err(error), ..) => Err(error.note("--pick takes a task's name, reaction or age")),
    }
}
