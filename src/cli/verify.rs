//! `verify`: UPPAAL queries.

use super::args::VerifyArgs;
use super::output::{Output, aside, diagnose};
use super::watch::{cut_off_lines, watch};
use super::{Exit, Failure, input};
use crate::explore::{self, Bound, Limits, Measured, Stop, Verdict};
use crate::model::{self, End, Item, Network, Query, QueryText};
use crate::report::{
    Json, Object, PAGE, bound_text, evidence_lines, example_lines, indented, search_diagnostic,
    so_far_text,
};
use crate::semantics::Method;
use crate::syntax::Diagnostic;

type Answer = Result<(Query, Verdict), Diagnostic>;

pub(super) fn run(args: &VerifyArgs, out: &mut Output) -> Result<Exit, Failure> {
    args.file.iter().try_for_each(|file| input::distinct(&args.model, file))?;
    let network = &*input::network(&args.model)?;
    let queries = queries(network, args)?;
    input::vet_method(args.method, args.witness);
    let (method, limits) = (args.method.method, args.limits.limits());

    let mut answers = Vec::new();
    for query in &queries {
        let answer = ask(network, query, args, limits);
        if !args.json {
            print(network, &query.text, &answer, method, out);
            out.flush();
        }
        if let Err(diagnostic) = &answer {
            diagnose(diagnostic);
        }
        answers.push(answer);
    }
    if args.json {
        let json = Json { claimed: method != Method::Exact, ..Json::new(network) };
        let results = queries.iter().zip(&answers).map(|(query, answer)| item(json, query, answer));
        out.json(&Object::default().with_list("results", results));
    } else if !args.witness && answers.iter().any(has_counterexample) {
        aside("Add --witness to see the run that makes a query false.");
    }
    Ok(answers.iter().map(exit).max().unwrap_or(Exit::Answered))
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
    Ok(queries)
}

/// Each query has the limits to itself, so a hard one does not use up those of the next.
fn ask(network: &Network, text: &QueryText, args: &VerifyArgs, limits: Limits) -> Answer {
    let query = network.query(text)?;
    let (method, extrapolation) =
        (args.method.method, args.method.extrapolation.unwrap_or_default());
    let evidence = args.witness && method == Method::Exact;
    let verdict = watch(limits, |control| {
        explore::verify(network, &query, method, extrapolation, evidence, control)
    });
    Ok((query, verdict.map_err(|error| search_diagnostic(network, &error))?))
}

fn stop(verdict: &Verdict) -> Option<Stop> {
    match verdict {
        Verdict::Holds { .. } => None,
        Verdict::Unknown(stop) => Some(*stop),
        Verdict::Values(values) => values.iter().find_map(|value| value.bound.stop()),
    }
}

fn exit(answer: &Answer) -> Exit {
    match answer {
        Err(_) => Exit::BadInput,
        Ok((_, Verdict::Holds { satisfied: false, .. })) => Exit::Refuted,
        Ok((_, verdict)) => stop(verdict).map_or(Exit::Answered, |_| Exit::CutOff),
    }
}

fn has_counterexample(answer: &Answer) -> bool {
    matches!(
        answer,
        Ok((
            Query::Invariantly(_) | Query::Eventually(_) | Query::LeadsTo(..),
            Verdict::Holds { satisfied: false, .. }
        ))
    )
}

fn item<'a>(json: Json<'a>, query: &QueryText, answer: &'a Answer) -> Object<'a> {
    let object = Object::default().with("query", query.text.as_str());
    match answer.as_ref().map(|(_, verdict)| verdict) {
        Err(diagnostic) => object.with("error", diagnostic.message()),
        Ok(Verdict::Unknown(stop)) => {
            object.with("satisfied", None::<bool>).with("reason", stop.name())
        }
        Ok(Verdict::Values(values)) => {
            object.with_list("values", values.iter().map(|value| json.bound(value)))
        }
        Ok(Verdict::Holds { satisfied, example }) => {
            example.iter().fold(object.with("satisfied", *satisfied), |object, example| {
                json.example(object, example)
            })
        }
    }
}

fn print(network: &Network, text: &str, answer: &Answer, method: Method, out: &mut Output) {
    let mut details = Vec::new();
    let result = match answer {
        Err(_) => "error".into(),
        Ok((_, Verdict::Holds { satisfied, example })) => {
            details
                .extend(example.iter().flat_map(|example| example_lines(network, example, PAGE)));
            satisfied.to_string()
        }
        Ok((Query::Extreme { end, items, .. }, Verdict::Values(values))) => {
            details.extend(value_details(network, *end, items, values));
            let texts: Vec<_> = values.iter().map(|value| bound_text(value.bound, *end)).collect();
            texts.join(", ")
        }
        Ok(_) => "unknown".into(),
    };
    let stop = answer.as_ref().ok().and_then(|(_, verdict)| stop(verdict));
    details.extend(stop.into_iter().flat_map(|stop| cut_off_lines(stop, method)));
    let claimed = method != Method::Exact && answer.is_ok() && stop.is_none();
    let remark = if claimed { "  (claimed, not proved)" } else { "" };
    out.headed(&format!("{result:<9}"), &format!("  {text}{remark}"));
    if !details.is_empty() {
        out.line("");
        out.lines(indented(details));
        out.line("");
    }
}

fn value_details(network: &Network, end: End, items: &[Item], values: &[Measured]) -> Vec<String> {
    let mut lines = Vec::new();
    for (Item { text, .. }, value) in items.iter().zip(values) {
        if let Bound::Unknown { so_far, .. } = value.bound {
            lines.push(format!("{text}: {}", so_far_text(so_far, end)));
        }
        if let Some(evidence) = &value.evidence {
            if items.len() > 1 {
                lines.extend((!lines.is_empty()).then(String::new));
                lines.push(format!("For {text}:"));
            }
            lines.extend(evidence_lines(network, evidence, PAGE));
        }
    }
    lines
}
