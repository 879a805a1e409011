//! The stages of one step. The zone panel shows the matrix of the one that is chosen.

use ratatui::layout::Rect;

use super::{frame, scroll};
use crate::report::describe;
use crate::session::{Command, Session};
use crate::tui::canvas::{Canvas, row, split_rows};
use crate::tui::theme::Tone;

const MOST_CHANGES: usize = 200;

pub fn draw(canvas: &mut Canvas, session: &Session, area: Rect) {
    let now = &session.now;
    let step = now.graph.step(now.selected).map(|step| describe(now.network(), &step.firings));
    let inside = frame(canvas, session, area, &format!("Inside {}", step.unwrap_or_default()));
    let (strip, below) = split_rows(inside, 1);
    let mut page = canvas.page(below);
    let Some(stage) = session.detail.stage() else {
        page.text(" No step leads to an initial node.", Tone::Faint);
        return canvas.show(inside, &page.lines);
    };
    stages(canvas, session, row(strip, 0));
    page.text(&format!(" {}", stage.summary), Tone::Plain);
    let places = now.graph.places();
    for &(i, j) in stage.changes.iter().take(MOST_CHANGES) {
        let tone =
            if (places[i], places[j]) == session.zone.cell { Tone::Changed } else { Tone::Plain };
        page.hanging(
            " ! ",
            Tone::Changed,
            &session.detail.reason((i, j)).unwrap_or_default(),
            tone,
        );
    }
    if let Some(more @ 1..) = stage.changes.len().checked_sub(MOST_CHANGES) {
        page.text(
            &format!(" and {more} more, which the cursor in the matrix explains"),
            Tone::Faint,
        );
    }
    if stage.changes.is_empty() && session.detail.item > 0 {
        page.text(" No entry changes.", Tone::Faint);
    }
    scroll(canvas, session, below, &page);
}

/// The stages in a row: all by name if they fit, and otherwise the others by number.
fn stages(canvas: &mut Canvas, session: &Session, mut area: Rect) {
    let names: usize = session.detail.stages().iter().map(|it| it.stage.name().len() + 2).sum();
    let fits = names <= usize::from(area.width);
    for (index, stage) in session.detail.stages().iter().enumerate() {
        let (name, start) = (stage.stage.name(), area);
        let tone = if stage.changes.is_empty() { Tone::Faint } else { Tone::Plain };
        area = match (index == session.detail.item, fits) {
            (true, _) => canvas.put(area, &format!("[{name}]"), Tone::Accent),
            (false, true) => canvas.put(area, &format!(" {name} "), tone),
            (false, false) => canvas.put(area, &format!(" {} ", index + 1), tone),
        };
        canvas
            .on_click(Rect { width: start.width - area.width, ..start }, Command::Item(index + 1));
    }
}
