//! `certify`: checks a certificate.

use super::args::CertifyArgs;
use super::output::Output;
use super::watch::{MONITOR, watch};
use super::{Exit, Failure, input};
use crate::limits::Limits;
use crate::report::certificate::{Report, split};
use crate::report::read_set;
use crate::solve::{Options, Solver};

pub(super) fn run(args: &CertifyArgs, out: &mut Output) -> Result<Exit, Failure> {
    input::distinct(&args.model, &args.certificate)?;
    let name = &input::name(&args.certificate);
    let bytes = input::evidence(&args.certificate)?;
    let (text, ..) = encoding_rs::UTF_8.decode(&bytes);
    let parts = split(name, &text)?;
    let header = parts.as_ref().ok().map(|(header, _)| header);
    let stored = header.into_iter().flat_map(|header| read_set(&header.set)).collect();
    let (opened, stored) = input::open_with(&args.model, name, stored)?;
    let (network, set) = (&*opened.network, &[&stored[..], &args.model.constants.set].concat());

    let limits = Limits { timeout: args.timeout, threads: args.threads, ..Limits::default() };
    let options = &Options { limits, monitor: MONITOR.clone(), ..Options::default() };
    let verdict = &match &parts {
        Ok((header, body)) => {
            watch(network, || Solver::new(network, options).certify(header, body))
        }
        Err(refusal) => Ok(Err(refusal.clone())),
    };
    let report = Report { network, name, header, set, verdict };
    if args.json {
        out.json(&opened.provenance.stamp(report.json()));
    } else {
        out.page(report.page());
    }
    Ok(match verdict {
        Ok(Ok(_)) => Exit::Answered,
        Ok(Err(_)) => Exit::Refuted,
        Err(_) => Exit::CutOff,
    })
}
