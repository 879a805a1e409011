//! The model's queries, and those that the user has added.

use ratatui::layout::Rect;

use super::{frame, list};
use crate::session::Session;
use crate::tui::canvas::{Canvas, split_rows};
use crate::tui::theme::Tone;

pub fn draw(canvas: &mut Canvas, session: &Session, area: Rect) {
    let inside = frame(canvas, session, area, "Queries");
    let mut page = canvas.page(inside);
    let Some(chosen) = session.queries.get(session.item) else {
        page.text(" The model stores no query. Ask your own:", Tone::Plain);
        page.text(" :query A[] not deadlock", Tone::Accent);
        return canvas.show(inside, &page.lines);
    };
    page.lines.push(Vec::new());
    page.text(&format!(" {}", chosen.text()), Tone::Strong);
    match &chosen.answer {
        None => page.text(" Enter checks it.", Tone::Accent),
        Some(answer) => {
            let more = if answer.story.is_some() { " Enter opens its run." } else { "" };
            page.text(&format!(" It is {}.{more}", answer.text), Tone::Accent);
        }
    }
    page.text(&format!(" {}", chosen.comment().replace("\\n", " ")), Tone::Faint);

    let rows = session.queries.len().min(usize::from(inside.height).saturating_sub(6).max(1));
    let (above, below) = split_rows(inside, rows);
    let digits = session.queries.len().to_string().len();
    list(canvas, session, above, session.queries.len(), |index| {
        let query = &session.queries[index];
        let (result, tone) = match &query.answer {
            None => ("?", Tone::Faint),
            Some(answer) => match answer.holds {
                Some(holds) => (answer.text.as_str(), if holds { Tone::Good } else { Tone::Bad }),
                None => (answer.text.split(',').next().unwrap_or_default(), Tone::Strong),
            },
        };
        vec![
            (format!("{:>digits$} ", index + 1), Tone::Faint),
            (format!("{result:<5} "), tone),
            (query.text().into(), Tone::Plain),
        ]
    });
    canvas.show(below, &page.lines);
}
