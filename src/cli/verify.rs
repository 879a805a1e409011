//! `verify`: UPPAAL queries.

use super::args::VerifyArgs;
use super::output::{Output, aside, diagnose};
use super::watch::{interject, watch};
use super::{Exit, Failure, input};
use crate::model::{self, Network, QueryText};
use crate::report::verify::Report;
use crate::report::{Object, counted, error_diagnostic, messages};
use crate::solve::{Answer, Solver, Status};
use crate::syntax::Diagnostic;

pub(super) fn run(args: &VerifyArgs, out: &mut Output) -> Result<Exit, Failure> {
    args.file.iter().try_for_each(|file| input::distinct(&args.model, file))?;
    let loaded = input::shown(&args.model)?;
    let network = &loaded.network;
    let queries = queries(network, args)?;
    let options = &input::options(args.limits, args.method, args.witness);

    let mut answers = Vec::new();
    watch(network, || {
        Solver::new(network, options).verify(&queries, |index, answer| {
            interject(|| {
                if !args.json {
                    let query = &queries[index];
                    out.page(Report { network, options, query, answer: &answer }.page());
                    out.flush();
                }
                if let Err(error) = &answer {
                    diagnose(&error_diagnostic(network, error));
                }
            });
            answers.push(answer);
        });
    });
    if args.json {
        let item = |(query, answer)| Report { network, options, query, answer }.json();
        let results =
            Object::default().with_list("results", queries.iter().zip(&answers).map(item));
        out.json(&results.with("warnings", messages(&loaded.warnings)));
    } else if !args.witness && answers.iter().flatten().any(Answer::has_counterexample) {
        aside("Add --witness to see the run that makes a query false.");
    }
    let statuses = answers.iter().map(|it| it.as_ref().map_or(Status::Failed, Answer::status));
    Ok(statuses.max().unwrap_or(Status::Answered).into())
}

fn queries(network: &Network, args: &VerifyArgs) -> Result<Vec<QueryText>, Diagnostic> {
    let mut queries = match &args.file {
        Some(file) => model::read_queries(&input::source(file)?),
        None if args.query.is_empty() => network.queries.clone(),
        None => Vec::new(),
    };
    queries.extend(args.query.iter().map(|text| QueryText::new("-q", text)));
    if queries.is_empty() {
        let name = input::name(args.file.as_ref().unwrap_or(&args.model.path));
        return Err(Diagnostic::error(format!("{name} holds no queries"))
            .help("give one with -q, for example -q 'A[] not deadlock'"));
    }
    if let Some(place) = args.only.iter().find(|place| !(1..=queries.len()).contains(place)) {
        let count = counted(queries.len() as u64, "query");
        return Err(Diagnostic::error(format!("there is no query {place}"))
            .note(format!("--only counts the {count} from 1")));
    }
    let picked = |(place, _): &(usize, _)| args.only.is_empty() || args.only.contains(place);
    Ok((1..).zip(queries).filter(picked).map(|(_, query)| query).collect())
}
