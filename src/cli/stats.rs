//! `stats`: the size of the state space.

use std::time::Instant;

use super::args::StatsArgs;
use super::output::Output;
use super::watch::{explained, show_effort, watch};
use super::{Failure, input};
use crate::report::{error_diagnostic, stats};
use crate::solve::{Solver, Status};

pub(super) fn run(args: &StatsArgs, out: &mut Output) -> Result<Status, Failure> {
    let opened = input::open(&args.model)?;
    let network = &*opened.network;
    let started = Instant::now();
    let stats = watch(network, || Solver::new(network, &args.limits.options()).stats())
        .map_err(|error| error_diagnostic(network, &error))?;
    let searches = explained(args.explain, network, &[]);
    if args.json {
        out.json(&opened.provenance.stamp(searches.add_to(stats::json(&stats))));
    } else {
        out.page(stats::page(&stats));
        out.page(searches.page());
        show_effort(out, stats.zones, started);
    }
    Ok(Status::unless(stats.stopped))
}
