//! `stats`: the size of the state space.

use std::time::Instant;

use super::args::StatsArgs;
use super::output::Output;
use super::watch::{cut_off_lines, show_effort, watch};
use super::{Exit, Failure, input};
use crate::explore::{self, Stats, Stop};
use crate::report::{Object, grouped, search_diagnostic};
use crate::semantics::Method;

pub(super) fn run(args: &StatsArgs, out: &mut Output) -> Result<Exit, Failure> {
    let network = &*input::network(&args.model)?;
    let started = Instant::now();
    let stats = watch(args.limits.limits(), |control| explore::stats(network, control))
        .map_err(|error| search_diagnostic(network, &error))?;
    if args.json {
        out.json(&json(stats));
    } else {
        let more = if stats.stopped.is_some() { " so far" } else { "" };
        out.line(format!("Discrete states  {}{more}", grouped(stats.discrete_states)));
        out.line(format!("Zones            {}{more}", grouped(stats.zones)));
        if let Some(stop) = stats.stopped {
            out.line("");
            out.lines(cut_off_lines(stop, Method::Exact));
        }
        show_effort(out, stats.zones, started);
    }
    Ok(exit(stats))
}

pub(super) fn json<'a>(stats: Stats) -> Object<'a> {
    Object::default()
        .with("discrete_states", stats.discrete_states)
        .with("zones", stats.zones)
        .with("complete", stats.stopped.is_none())
        .with_some("reason", stats.stopped.map(Stop::name))
}

pub(super) fn exit(stats: Stats) -> Exit {
    if stats.stopped.is_some() { Exit::CutOff } else { Exit::Answered }
}
