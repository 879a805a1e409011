//! The visits to the same locations along the path, side by side.

use ratatui::layout::Rect;

use super::{frame, scroll, words};
use crate::report::{LapEntry, LapRow, growth_text, heading_text, lap_rows, lap_verdict};
use crate::session::Session;
use crate::solve::LapVerdict;
use crate::tui::canvas::Canvas;
use crate::tui::text::{Line, Page};
use crate::tui::theme::Tone;

const MOST_VISITS: usize = 8;

/// The panel's text, laid out for a width.
struct Sheet {
    verdict: Page,
    table: Page,
    /// The lines of the table that the verdict needs: the heading, and the rows that it cites.
    cited: usize,
}

impl Sheet {
    fn new(canvas: &Canvas, session: &Session, width: u16) -> Self {
        let (now, graph) = (&session.now, &session.now.graph);
        let [mut verdict, mut table] = [(); 2].map(|()| Page::new(width, canvas.theme));
        let laps = match graph.laps(now.selected, MOST_VISITS) {
            Ok(laps) => laps,
            Err(error) => {
                verdict.text(now.explain(error).message(), Tone::Bad);
                return Self { verdict, table, cited: 0 };
            }
        };
        let tone = match laps.verdict {
            LapVerdict::GrowsForEver | LapVerdict::Capped { .. } => Tone::Changed,
            LapVerdict::StandsStill => Tone::Good,
            _ => Tone::Plain,
        };
        verdict.text(&format!(" {}", lap_verdict(graph, &laps)), tone);
        if graph.is_only_safe() {
            verdict.text(" That is of the zones, and runs may differ.", Tone::Faint);
        }
        if let Some(heading) = session.detail.heading() {
            let text = format!(" {}. F leaps there.", heading_text(now.network(), heading));
            verdict.text(&text, Tone::Accent);
        }

        let rows = lap_rows(graph, &laps);
        let visits = laps.visits.iter().map(|visit| (format!("#{}", visit.0), Tone::Faint));
        let heading = [Default::default()].into_iter().chain(visits).chain([Default::default()]);
        let mut lines: Vec<Line> =
            [heading.collect()].into_iter().chain(rows.iter().map(line)).collect();
        while !table.fits(&lines) && lines[0].len() > 4 {
            lines.iter_mut().for_each(|line| _ = line.remove(1));
        }
        table.table(lines);
        Self { verdict, table, cited: 1 + rows.iter().filter(|row| row.is_cited).count() }
    }
}

fn line(row: &LapRow) -> Line {
    let (glyph, tone) = match row.entry {
        LapEntry::Dot => ('·', Tone::Plain),
        LapEntry::Asterisk => ('*', Tone::Asterisk),
        LapEntry::Variable => (' ', Tone::Plain),
    };
    let name = (format!(" {glyph} {}", row.name), Tone::Strong);
    let trend = (row.trend.clone(), if row.has_moved { Tone::Changed } else { Tone::Faint });
    let values = row.values.iter().map(|value| (value.clone(), tone));
    [name].into_iter().chain(values).chain([trend]).collect()
}

/// The rows that the panel needs at this width for its verdict and the rows that it cites.
pub fn least_height(canvas: &Canvas, session: &Session, width: u16) -> usize {
    let sheet = Sheet::new(canvas, session, width.saturating_sub(2));
    sheet.verdict.lines.len() + sheet.cited + 2
}

pub fn draw(canvas: &mut Canvas, session: &Session, area: Rect) {
    let graph = &session.now.graph;
    let title = format!("Laps at {}", words::locations(graph, session.now.selected, 8));
    let inside = frame(canvas, session, area, &title);
    let Sheet { verdict: mut page, table, .. } = Sheet::new(canvas, session, inside.width);
    page.lines.extend(table.lines);
    if let Some(why) = growth_text(graph) {
        page.gap();
        page.text(&format!(" {why}"), Tone::Plain);
    }
    scroll(canvas, session, inside, &page);
}
