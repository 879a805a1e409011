//! A concrete state as a debugger shows it: its clocks, its variables and the watches.

use super::words::{abbreviated, can_abbreviate};
use crate::model::{Clock, Machine};
use crate::session::{Moment, Session};
use crate::tui::text::{Line, Page};
use crate::tui::theme::Tone;

const MOST_LISTED: usize = 200;

/// What the marks mean.
pub const LEGEND: &str = "@ set by step  ! changed";

/// Adds at most `rows` lines, or one for each kind of value. Returns whether all values are there.
pub fn add(page: &mut Page, session: &Session, moment: &Moment, rows: usize) -> bool {
    let (network, state) = (session.now.network(), &moment.state);
    let is_tight = page.width() < 60 && can_abbreviate(network);
    let name = |name: &str| if is_tight { abbreviated(name) } else { name.to_owned() };
    // What the last step changed comes first where not everything fits.
    let by_news = |mut all: Line| {
        if all.len() > 4 {
            all.sort_by_key(|(_, tone)| *tone != Tone::Changed);
        }
        all.truncate(MOST_LISTED);
        all
    };

    // A rate is only asked for where time can pass, so one that fails elsewhere stops nothing.
    let stopped = network.stopped(&mut Machine::default(), state.cells()).unwrap_or_default();
    let is_stopped = |clock: &Clock| {
        stopped.iter().any(|it| network.clocks[it.clock.index()].name == clock.name)
    };
    let label = |clock: &Clock| name(&clock.name) + if is_stopped(clock) { "‖" } else { "" };
    let clocks = network.clocks.iter().zip(state.clocks()).zip(&moment.set_by);
    let clocks = clocks.map(|((clock, value), &step)| match format!("{}={value}", label(clock)) {
        text if step == 0 => (text, Tone::Plain),
        text if step == moment.position => (format!("{text} @{step}"), Tone::Changed),
        text => (format!("{text} @{step}"), Tone::Plain),
    });
    let variables = network.variables().take(50 * MOST_LISTED).map(|(cell, own)| {
        let text = format!("{}={}", name(&own), network.cell_text(cell, state.cells()[cell]));
        if moment.has_changed(cell) { (text + "!", Tone::Changed) } else { (text, Tone::Plain) }
    });
    let watches = session.probes.watches.iter().map(|watch| {
        let [old, new] = [&moment.before, state].map(|state| watch.value(network, state));
        let (mark, tone) = if old == new { ("", Tone::Plain) } else { ("!", Tone::Changed) };
        (format!("{}: {new}{mark}", watch.text), tone)
    });
    let breakpoints = session.probes.breakpoints.iter().map(|it| (it.text.clone(), Tone::Plain));
    let kinds = [
        ("now", by_news(clocks.collect())),
        ("vars", by_news(variables.collect())),
        ("watch", watches.collect()),
        ("break", breakpoints.filter(|_| session.detail.simulation().is_some()).collect()),
    ];
    let mut blocks: Vec<_> = kinds.iter().map(|(label, all)| page.listing(label, all)).collect();
    let is_whole = blocks.iter().map(Vec::len).sum::<usize>() <= rows;
    while blocks.iter().map(Vec::len).sum::<usize>() > rows
        && let Some(longest) = blocks.iter_mut().filter(|it| it.len() > 1).max_by_key(|it| it.len())
    {
        longest.pop();
    }
    page.lines.extend(blocks.into_iter().flatten());
    is_whole
}
