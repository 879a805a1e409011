//! The visits to the same locations along the path, side by side.

use ratatui::layout::Rect;

use super::{frame, scroll, words};
use crate::dbm::{Matrix, Star};
use crate::explore::NodeId;
use crate::session::{Session, lap_verdict};
use crate::solve::{LapVerdict, Laps, ZoneGraph};
use crate::tui::canvas::Canvas;
use crate::tui::text::Line;
use crate::tui::theme::Tone;

const MOST_VISITS: usize = 8;
const MOST_ENTRIES: usize = 60;

pub fn draw(canvas: &mut Canvas, session: &Session, area: Rect) {
    let (now, graph) = (&session.now, &session.now.graph);
    let inside = frame(
        canvas,
        session,
        area,
        &format!("Laps at {}", words::locations(graph, now.selected, 8)),
    );
    let mut page = canvas.page(inside);
    match graph.laps(now.selected, MOST_VISITS) {
        Err(error) => page.text(now.explain(error).message(), Tone::Bad),
        Ok(laps) => {
            let tone = match laps.verdict {
                LapVerdict::GrowsForEver | LapVerdict::Capped { .. } => Tone::Changed,
                LapVerdict::StandsStill => Tone::Good,
                _ => Tone::Plain,
            };
            page.text(&format!(" {}", lap_verdict(graph, &laps)), tone);
            let mut rows = table(graph, &laps);
            while !page.fits(&rows) && rows[0].len() > 4 {
                rows.iter_mut().for_each(|row| _ = row.remove(1));
            }
            page.table(rows);
            if let Some(why) = session.divergence() {
                page.gap();
                page.text(&format!(" {why}"), Tone::Plain);
            }
        }
    }
    scroll(canvas, session, inside, &page);
}

/// A row for δ's upper bound, and one for each entry or variable that is not the same on all visits.
fn table(graph: &ZoneGraph, Laps { visits, verdict }: &Laps) -> Vec<Line> {
    let (names, network) = (graph.names(), graph.network());
    let matrices: Vec<Matrix> = visits.iter().map(|&visit| graph.matrix(visit)).collect();
    let last = &matrices[matrices.len() - 1];
    let cap = match verdict {
        LapVerdict::Capped { by } => by.map(|clock| (last.delta(), clock)),
        _ => None,
    };
    let is_wanted = |&cell: &(usize, usize)| {
        cell == (last.delta(), 0)
            || Some(cell) == cap
            || matrices.iter().any(|it| it[cell] != last[cell])
    };
    let mut cells: Vec<_> = last.cells().filter(is_wanted).collect();
    cells.sort_by_key(|&(i, j)| {
        (j != 0 && Some((i, j)) != cap, j != 0, i != 0, last.is_asterisk(i, j))
    });

    let heading = |visit: &NodeId| (format!("#{}", visit.0), Tone::Faint);
    let blank = || (String::new(), Tone::Plain);
    let mut rows: Vec<Line> =
        vec![[blank()].into_iter().chain(visits.iter().map(heading)).chain([blank()]).collect()];
    for &(i, j) in cells.iter().take(MOST_ENTRIES) {
        let term = match (i, j) {
            (_, 0) => names[i].clone(),
            (0, _) => names[j].clone(),
            _ => format!("{} − {}", names[i], names[j]),
        };
        let (glyph, tone) =
            if last.is_asterisk(i, j) { ('*', Tone::Asterisk) } else { ('·', Tone::Plain) };
        let entries: Vec<Star> = matrices.iter().map(|matrix| matrix[(i, j)]).collect();
        let value = |entry: &Star| match entry.limit() {
            Some(limit) if i == 0 => {
                (format!("{}{}", if entry.is_strict() { '>' } else { '≥' }, -limit), tone)
            }
            _ => (entry.to_string(), tone),
        };
        let label = (format!(" {glyph} {term}"), Tone::Strong);
        rows.push(
            [label]
                .into_iter()
                .chain(entries.iter().map(value))
                .chain([trend(&entries, i == 0)])
                .collect(),
        );
    }
    let states: Vec<_> = visits.iter().map(|&visit| graph.cells(visit)).collect();
    if states.iter().any(|state| *state != states[0]) {
        let varies =
            |(cell, _): &(usize, String)| states.iter().any(|it| it[*cell] != states[0][*cell]);
        for (cell, name) in network.variables().take(10_000).filter(varies).take(MOST_ENTRIES) {
            let values =
                states.iter().map(|state| (network.cell_text(cell, state[cell]), Tone::Plain));
            rows.push(
                [(format!("   {name}"), Tone::Strong)]
                    .into_iter()
                    .chain(values)
                    .chain([blank()])
                    .collect(),
            );
        }
    }
    rows
}

/// What the last lap did to an entry.
fn trend(entries: &[Star], is_negated: bool) -> (String, Tone) {
    let [.., old, new] = entries else { return (String::new(), Tone::Plain) };
    match old
        .limit()
        .zip(new.limit())
        .map(|(old, new)| if is_negated { old - new } else { new - old })
    {
        _ if old == new => ("still".into(), Tone::Faint),
        _ if !new.is_finite() => ("now ∞".into(), Tone::Changed),
        Some(0) | None => ("moved".into(), Tone::Changed),
        Some(growth) => (format!("{growth:+} a lap"), Tone::Changed),
    }
}
