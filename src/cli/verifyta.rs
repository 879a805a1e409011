//! `verifyta`: the flags and the output of UPPAAL's verifier, over `verify`.

use std::ffi::OsString;
use std::io::{self, BufWriter, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::{Args, ValueHint};

use super::args::LimitArgs;
use super::files::{Files, Kind};
use super::output::Output;
use super::watch::{MONITOR, attend, interject};
use super::{Failure, input};
use crate::limits::footprint;
use crate::model::stochastic::Experiment;
use crate::model::{Loaded, Network, QueryText, load, load_old, read_queries};
use crate::report::uppaal::{self, Dialect, xtr};
use crate::report::{error_diagnostic, stop_text};
use crate::semantics::Run;
use crate::solve::{Answer, Error, Options, Preference, Solver, Status, Verdict};
use crate::statistics::Settings;
use crate::syntax::{Diagnostic, printable};

const AFTER_HELP: &str = "\
This is zonescope, not UPPAAL. It accepts and ignores the flags that only tune UPPAAL's search:
-b -d -o -n -A -C -H -S -T -Z, --state-representation and --discrete-representation.
-h [ --help ] prints this text.

ZONESCOPE_VERIFYTA=4 follows the output of UPPAAL 4.1, and the default is 5.
The exit status is 0 if every query is decided, even as false, and otherwise 1.";

#[derive(Debug, Args)]
#[command(override_usage = "verifyta [OPTION]... MODEL QUERY", after_help = AFTER_HELP)]
#[command(args_override_self = true)]
pub struct VerifytaArgs {
    /// An UPPAAL XML or XTA file
    #[arg(value_hint = ValueHint::FilePath, required_unless_present = "version")]
    model: Option<PathBuf>,
    /// A file with one query on each line [default: the queries stored in the model]
    #[arg(value_hint = ValueHint::FilePath)]
    query: Option<PathBuf>,
    /// Give a trace: 0 any, 1 with the fewest steps, 2 with the least time
    #[arg(short = 't', long, value_name = "N", value_parser = clap::value_parser!(u8).range(0..=2))]
    diagnostic: Option<u8>,
    /// Write the trace of query K to the .xtr file PREFIX-K
    #[arg(short = 'f', long)]
    prefix: Option<OsString>,
    /// Write the traces as PREFIX1.xml and onwards
    #[arg(short = 'X', long, value_name = "PREFIX")]
    save_trace: Option<OsString>,
    /// Print traces with zones in place of delays
    #[arg(short = 'y', short_alias = 'Y', long, alias = "pre-symbolic")]
    post_symbolic: bool,
    /// Answer only this query, counted from 0
    #[arg(long, value_name = "N")]
    query_index: Option<usize>,
    /// Leave out the options at the start
    #[arg(short = 'q', long)]
    nosummary: bool,
    /// Show no progress
    #[arg(short, long)]
    silence_progress: bool,
    /// Show no warnings
    #[arg(short = 'W')]
    no_warnings: bool,
    /// Add statistics to each verdict
    #[arg(short = 'u', long)]
    summary: bool,
    /// The seed of statistical queries
    #[arg(short = 'r', long, value_name = "N")]
    seed: Option<u64>,
    /// The chance that an interval misses the truth, or that a test errs
    #[arg(short, long, value_name = "A", value_parser = Experiment::level)]
    alpha: Option<f64>,
    /// The chance that a test errs, if that is to be less
    #[arg(short = 'B', long, value_name = "B", value_parser = Experiment::level)]
    beta: Option<f64>,
    /// How near the ends of a probability's interval must come
    #[arg(short = 'E', long, value_name = "E", value_parser = Experiment::level)]
    epsilon: Option<f64>,
    /// Print the version
    #[arg(short, long)]
    version: bool,
    #[arg(short = 'b', short_aliases = ['d', 'A', 'C', 'T', 'Z'], long = "reuse-statespace", hide = true)]
    _tuning: bool,
    #[arg(short = 'o', short_aliases = ['n', 'H', 'S'], long = "search-order", hide = true)]
    #[arg(aliases = ["extrapolation", "statespace-consumption", "hashtable-size"])]
    #[arg(aliases = ["state-representation", "discrete-representation"])]
    _tuning_value: Option<u64>,
    #[command(flatten)]
    limits: LimitArgs,
}

/// The arguments of this process, with the command put in if the binary has its name.
pub(super) fn arguments() -> Vec<OsString> {
    let mut all: Vec<_> = std::env::args_os().collect();
    if all.first().is_some_and(|it| Path::new(it).file_stem().is_some_and(|it| it == "verifyta")) {
        all.insert(1, "verifyta".into());
    }
    all
}

fn complain(lines: impl IntoIterator<Item = String>) {
    let mut stream = BufWriter::new(io::stderr());
    // There is nowhere left to report that standard error has failed.
    _ = lines.into_iter().try_for_each(|line| writeln!(stream, "{}", printable(&line)));
}

/// Runs the command. Whatever is not decided is [`Status::Refuted`], for its exit status of 1.
pub(super) fn run(args: &VerifytaArgs, out: &mut Output) -> Status {
    let outcome = answer(args, out);
    match out.finish().and(outcome) {
        Ok(true) => return Status::Answered,
        Ok(false) => {}
        Err(Failure(errors)) => complain(errors.iter().map(|it| uppaal::error_line(it, ""))),
    }
    Status::Refuted
}

/// Whether every query is decided, and has its trace.
fn answer(args: &VerifytaArgs, out: &mut Output) -> Result<bool, Failure> {
    let (dialect, is_set) = (input::dialect()?, |name| std::env::var_os(name).is_some());
    let Some(model) = args.model.as_ref().filter(|_| !args.version) else {
        let (ours, theirs) = (env!("CARGO_PKG_VERSION"), ["4.1.26", "5.0.0"][dialect as usize]);
        out.line(format!("zonescope {ours}, compatible with UPPAAL {theirs}"));
        return Ok(true);
    };
    input::distinct(args.query.iter().chain([model]))?;
    let source = input::source(model)?;
    let loaded = if is_set("UPPAAL_OLD_SYNTAX") { load_old(&source) } else { load(source, &[]) };
    let Loaded { network, warnings } = &loaded.map_err(Failure)?;
    // Clients take any other text on standard error for a failure.
    if io::stderr().is_terminal() && !args.no_warnings {
        complain(warnings.iter().map(|it| uppaal::error_line(it, "")));
    }
    if is_set("UPPAAL_COMPILE_ONLY") {
        out.lines(uppaal::compiled(network, dialect).lines().map(String::from));
        return Ok(true);
    }
    let (first, queries) = (args.query_index.unwrap_or(0) + 1, queries(network, args)?);
    let no_symmetry = args.limits.no_symmetry || is_set("UPPAAL_DISABLE_SYMMETRY");
    let (preference, kind) = match args.diagnostic {
        None => (Preference::Any, "no"),
        Some(0) => (Preference::Any, "some"),
        Some(1) => (Preference::Shortest, "shortest"),
        Some(_) => (Preference::Fastest, "fastest"),
    };
    let limited = LimitArgs { no_symmetry, ..args.limits }.options();
    let (&VerifytaArgs { alpha, beta, epsilon, .. }, seed) = (args, args.seed.unwrap_or_default());
    let sampling = Settings { alpha, beta, epsilon, seed, keeps_values: true, ..limited.sampling };
    let options = Options { evidence: args.diagnostic.is_some(), preference, sampling, ..limited };
    if !args.nosummary {
        out.lines(["Options for the verification:".into(), format!("  Generating {kind} trace")]);
    }
    let announce = |out: &mut Output, index: usize| {
        if let Some(place) = queries.get(index).map(uppaal::query_place) {
            out.lines([String::new(), format!("Verifying formula {} at {place}", first + index)]);
        }
        out.flush();
    };
    let solver = Solver::new(network, &options);
    let (mut front, mut is_whole) =
        (Front { args, solver, dialect, saved: 0, spent: [0; 2] }, true);
    announce(out, 0);
    attend(!args.silence_progress, Status::Refuted, || {
        solver.verify(&queries, |index, answer| {
            interject(|| {
                is_whole &= front.tell(first + index, answer, out);
                announce(out, index + 1);
            });
        });
    });
    Ok(is_whole)
}

/// The queries that are asked for. An error in one stops all, unless it is only not supported.
fn queries(network: &Network, args: &VerifytaArgs) -> Result<Vec<QueryText>, Failure> {
    let mut queries = match &args.query {
        Some(file) => read_queries(&input::source(file)?),
        None => network.queries.clone(),
    };
    if let Some(index) = args.query_index {
        queries = queries.get(index).cloned().into_iter().collect();
    }
    if queries.is_empty() {
        return Err(Diagnostic::error("there is no such query, so it was NOT decided").into());
    }
    let errors = queries.iter().filter_map(|it| network.query(it).err());
    let errors: Vec<_> = errors.filter(|it| !it.is_unsupported()).collect();
    if errors.is_empty() { Ok(queries) } else { Err(Failure(errors)) }
}

/// Prints the answers, and saves their traces.
struct Front<'a> {
    args: &'a VerifytaArgs,
    solver: Solver<'a>,
    dialect: Dialect,
    /// The XML traces so far.
    saved: usize,
    /// The zones and the processor's milliseconds that earlier queries took.
    spent: [u64; 2],
}

impl Front<'_> {
    /// Whether the query with this number is decided, and has the trace that is asked for.
    fn tell(&mut self, number: usize, answer: Result<Answer, Error>, out: &mut Output) -> bool {
        let answer = answer.map_err(|error| error_diagnostic(self.solver.network, &error));
        let lines = answer.as_ref().map_err(Clone::clone);
        let lines = lines.and_then(|it| uppaal::verdict_lines(self.dialect, it));
        out.lines(lines.clone().unwrap_or_else(|_| vec![" -- Aborted.".into()]));
        let traced = self.trace(number, answer.as_ref().ok(), out);
        if self.args.summary {
            self.summarise(out);
        }
        out.flush();
        let undecided =
            lines.err().map(|it| uppaal::error_line(&it, "The query was NOT decided: "));
        let untraced = traced.err().map(|it| uppaal::error_line(&it, "There is no trace: "));
        let errors: Vec<_> = undecided.into_iter().chain(untraced).collect();
        complain(errors.iter().cloned());
        errors.is_empty()
    }

    fn summarise(&mut self, out: &mut Output) {
        let [milliseconds, addresses, resident] = footprint();
        let now = [MONITOR.zones(), milliseconds];
        let [zones, time] = [0, 1].map(|it| now[it].saturating_sub(self.spent[it]));
        self.spent = now;
        out.lines([
            format!(" -- States stored : {zones} states"),
            format!(" -- States explored : {zones} states"),
            format!(" -- CPU user time used : {time} ms"),
            format!(" -- Virtual memory used : {} KiB", addresses >> 10),
            format!(" -- Resident memory used : {} KiB", resident >> 10),
        ]);
    }

    /// Clears the file of an earlier trace, and gives the answer's if it has one.
    fn trace(
        &mut self,
        number: usize,
        answer: Option<&Answer>,
        out: &mut Output,
    ) -> Result<(), Diagnostic> {
        let Self { args, solver: solver @ Solver { network, .. }, dialect, .. } = *self;
        if args.diagnostic.is_none() {
            return Ok(());
        }
        let name = |prefix: &Option<OsString>, rest: String| {
            prefix
                .clone()
                .map(|it| PathBuf::from([it, rest.into()].into_iter().collect::<OsString>()))
        };
        let ending = if dialect == Dialect::Four { ".xtr" } else { "" };
        let plain = name(&args.prefix, format!("-{number}{ending}"));
        let xml = name(&args.save_trace, format!("{}.xml", self.saved + 1));
        let (mut files, inputs) = (Files::default(), args.model.iter().chain(&args.query));
        let outputs = [(Kind::Trace, &plain), (Kind::XmlTrace, &xml)];
        files.claim(&inputs.map(|it| &**it).collect::<Vec<_>>(), super::flags::given(outputs))?;
        let (run, satisfied): (&Run, _) = match answer {
            Some(Answer { verdict: Verdict::Holds { example: Some(it), satisfied }, .. }) => {
                (&it.run, *satisfied)
            }
            Some(Answer { verdict: Verdict::Holds { .. }, unchecked: Some(stop), .. }) => {
                return Err(Diagnostic::error(stop_text(*stop)));
            }
            _ => return Ok(()),
        };
        let explain = |error| error_diagnostic(network, &error);
        let noun = if satisfied { "example trace" } else { "counter example" };
        if !files.is_any_wanted() {
            let lines = match args.post_symbolic {
                true => solver.trace(run).map(|it| uppaal::symbolic_trace(network, dialect, &it)),
                false => uppaal::concrete_trace(network, dialect, run),
            };
            let lines = lines.map_err(explain)?;
            out.line(match dialect {
                Dialect::Four => format!("Showing {noun}."),
                Dialect::Five => " -- Showing witness trace:".into(),
            });
            out.flush();
            complain(lines);
            return Ok(());
        }
        let trace = solver.trace(run).map_err(explain)?;
        if let Some(name) = plain.as_deref().map(Path::display) {
            files.write(Kind::Trace, xtr::write(network, dialect, &trace))?;
            match dialect {
                Dialect::Four => complain([format!("Writing {noun} to {name}")]),
                Dialect::Five => out.line(format!(" -- Writing witness trace to {name}")),
            }
        }
        if let Some(name) = xml.as_deref().map(Path::display) {
            files.write(Kind::XmlTrace, uppaal::xml_trace(network, dialect, &trace))?;
            out.line(format!("XMLTrace outputted to: {name}"));
            self.saved += 1;
        }
        Ok(())
    }
}
