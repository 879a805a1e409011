//! The size of the state space.

use serde_json::Value;

use super::{Object, Page, cut_off_lines, grouped};
use crate::limits::Stop;
use crate::paper::Method;
use crate::solve::Stats;

/// The counts as JSON.
pub fn json<'a>(stats: &Stats) -> Object<'a> {
    let count = &stats.discrete_states;
    Object::default()
        .with(
            "discrete_states",
            u64::try_from(count).map_or_else(|_| count.to_string().into(), Value::from),
        )
        .with("zones", stats.zones)
        .with("complete", stats.stopped.is_none())
        .with_some("reason", stats.stopped.map(Stop::name))
}

/// The counts as text.
pub fn page(stats: &Stats) -> Page {
    let mut page = Page::default();
    let more = if stats.stopped.is_some() { " so far" } else { "" };
    page.line(format!("Discrete states  {}{more}", grouped(&stats.discrete_states)));
    page.line(format!("Zones            {}{more}", grouped(stats.zones)));
    if let Some(stop) = stats.stopped {
        page.line("");
        page.lines(cut_off_lines(stop, Method::Exact));
    }
    page
}
