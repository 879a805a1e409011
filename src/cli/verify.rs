//! `verify`: UPPAAL queries.

use std::sync::Arc;

use super::args::VerifyArgs;
use super::design::Command;
use super::flags::DesignArgs;
use super::output::Output;
use super::{Failure, input};
use crate::model::{self, Network, Query, QueryText};
use crate::report::counted;
use crate::solve::{Ask, Preference, Status, Study};
use crate::syntax::Diagnostic;

pub(super) fn run(args: &VerifyArgs, out: &mut Output) -> Result<Status, Failure> {
    let inputs: Vec<_> = [&*args.model.path].into_iter().chain(args.file.as_deref()).collect();
    out.files.claim(&inputs, args.evidence.outputs().chain(args.sampling.common.outputs()))?;
    input::distinct(args.file.iter().chain([&args.model.path]))?;
    let opened = input::open_for(&args.model, &args.design)?;
    let queries = queries(&opened.network, args)?;
    vet_search(&opened.network, &queries, args)?;
    let ask = Ask::Queries { queries, expect: args.expect };
    let witness = args.witness || args.shortest || args.fastest;
    let mut options = input::options(args.limits, args.method, witness);
    options.preference = match (args.shortest, args.fastest) {
        (true, _) => Preference::Shortest,
        (_, true) => Preference::Fastest,
        _ => Preference::Any,
    };
    options.evidence |= args.evidence.needs_runs();
    options.sampling = args.sampling.settings();
    let (network, set) = (Arc::clone(&opened.network), args.model.constants.set.clone());
    let study = &Study { network, set, ask, options };
    let (design, json) = (&args.design, args.json);
    let (explain, histogram) = (args.explain, args.sampling.histogram);
    Command { opened, study, design, witness, json, explain, histogram }.run(out)
}

/// Refuses to search among constants by answers that chance has a part in.
fn vet_search(
    network: &Network,
    queries: &[QueryText],
    args: &VerifyArgs,
) -> Result<(), Diagnostic> {
    let flag = match &args.design {
        DesignArgs { maximize: Some(_), .. } => "--maximize",
        DesignArgs { minimize: Some(_), .. } => "--minimize",
        DesignArgs { sensitivity: Some(_), .. } => "--sensitivity",
        _ => return Ok(()),
    };
    match queries.iter().find(|query| matches!(network.query(query), Ok(Query::Statistical(_)))) {
        None => Ok(()),
        Some(query) => Err(Diagnostic::error(format!("{flag} does not take statistical queries"))
            .note(format!("one is `{}`", query.text))
            .help("--vary gives its estimate for each value, and --only picks other queries")),
    }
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
        let help = match args.model.path.with_extension("q") {
            beside if args.file.is_none() && beside.is_file() => {
                format!("name {} after the model, or give one with -q", beside.display())
            }
            _ => "give one with -q, for example -q 'A[] not deadlock'".into(),
        };
        return Err(Diagnostic::error(format!("{name} holds no queries")).help(help));
    }
    if let Some(place) = args.only.iter().find(|place| !(1..=queries.len()).contains(place)) {
        let count = counted(queries.len() as u64, "query");
        return Err(Diagnostic::error(format!("there is no query {place}"))
            .note(format!("--only counts the {count} from 1")));
    }
    let picked = |(place, _): &(usize, _)| args.only.is_empty() || args.only.contains(place);
    Ok((1..).zip(queries).filter(picked).map(|(_, query)| query).collect())
}
