//! `certify`: checks a certificate.

use super::args::CertifyArgs;
use super::output::Output;
use super::watch::{MONITOR, watch};
use super::{Failure, input};
use crate::certify::Refusal;
use crate::limits::Limits;
use crate::report::certificate::{Report, split};
use crate::report::read_set;
use crate::solve::{Options, Solver, Status};

pub(super) fn run(args: &CertifyArgs, out: &mut Output) -> Result<Status, Failure> {
    input::distinct([&args.model.path, &args.certificate])?;
    let name = &input::name(&args.certificate);
    let bytes = input::evidence(&args.certificate)?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let text = if text.contains('\n') { text } else { text.replace('\r', "\n").into() };
    let blank_lines = text.lines().take_while(|line| line.trim().is_empty()).count();
    let parts = split(name, text.trim_start())?;
    let header = parts.as_ref().ok().map(|(header, _)| header);
    let stored = header.into_iter().flat_map(|header| read_set(&header.set)).collect();
    let (opened, stored) = input::open_with(&args.model, name, stored)?;
    let (network, set) = (&*opened.network, &[&stored[..], &args.model.constants.set].concat());

    let limits = Limits { timeout: args.timeout, threads: args.threads, ..Limits::default() };
    let options = &Options { limits, monitor: MONITOR.clone(), ..Options::default() };
    let verdict = match &parts {
        Ok((header, body)) => {
            watch(network, || Solver::new(network, options).certify(header, body))
        }
        Err(refusal) => Ok(Err(refusal.clone())),
    };
    let in_file = |it: Refusal| Refusal { line: blank_lines + it.line, ..it };
    let verdict = &verdict.map(|checked| checked.map_err(in_file));
    let report = Report { network, name, header, set, verdict };
    if args.json {
        out.json(&opened.provenance.stamp(report.json()));
    } else {
        out.page(report.page());
    }
    Ok(match verdict {
        Ok(Ok(_)) => Status::Answered,
        Ok(Err(_)) => Status::Refuted,
        Err(_) => Status::CutOff,
    })
}
