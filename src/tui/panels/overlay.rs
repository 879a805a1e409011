//! The pages that lie over the panels: help, the picker, errors and questions.

use ratatui::layout::Rect;

use super::{item, visible_rows};
use crate::session::{MODELS, Overlay, Session, TOURS, USAGE};
use crate::tui::canvas::{Canvas, row, split_rows};
use crate::tui::keys;
use crate::tui::text::{Page, split_at_width};
use crate::tui::theme::Tone;

pub fn draw(canvas: &mut Canvas, session: &Session, area: Rect) {
    let Some(overlay) = &session.notices.overlay else { return };
    let title = match overlay {
        Overlay::Help => "Keys and commands",
        Overlay::Picker => "zonescope",
        Overlay::Error { .. } => "Error",
        Overlay::Replace(..) => "Replace the file?",
        Overlay::Discard(_) => "Discard the talk?",
    };
    let inside = canvas.frame(area, title, true);
    canvas.viewport.extent.page = usize::from(inside.height).saturating_sub(1).max(1);
    let mut page = canvas.page(inside);
    match overlay {
        Overlay::Picker => return picker(canvas, session, inside),
        Overlay::Help => help(&mut page),
        Overlay::Error { text, .. } => notice(&mut page, text, inside.width.into()),
        Overlay::Replace(path, loss) => {
            page.text(
                &format!(" {} exists. y replaces it, and n keeps it.", path.display()),
                Tone::Plain,
            );
            loss.iter().for_each(|loss| page.text(&format!(" {loss}"), Tone::Strong));
        }
        Overlay::Discard(_) => page.text(
            " Your captions are not saved. s saves them, y discards them, and n goes back.",
            Tone::Plain,
        ),
    }
    canvas.viewport.extent.overlay = canvas.scroll(inside, &page, session.notices.line);
}

/// An error as the command line prints it. Wrapping a quoted line would part it from its carets,
/// so the two lose the same columns on the left instead.
fn notice(page: &mut Page, text: &str, width: usize) {
    fn quoted(line: &str) -> Option<(&str, &str)> {
        let is_gutter = |it: &str| it.chars().all(|it| it == ' ' || it.is_ascii_digit());
        line.split_once(" | ").filter(|(gutter, _)| is_gutter(gutter))
    }
    let lines: Vec<_> = text.lines().collect();
    for (index, line) in lines.iter().enumerate() {
        let Some((gutter, code)) = quoted(line) else {
            page.text(&format!(" {line}"), Tone::Plain);
            continue;
        };
        let pair = lines[index..].iter().take(2).filter_map(|line| quoted(line));
        let carets = pair.map(|it| it.1).find(|it| it.trim_start().starts_with('^')).unwrap_or("");
        let room = width.saturating_sub(gutter.len() + 4);
        let start = carets.len() - carets.trim_start().len();
        let hidden = (carets.len() + room / 4).saturating_sub(room).min(start);
        let code = split_at_width(code, hidden).1;
        page.lines.push(vec![(format!(" {gutter} | {code}"), Tone::Plain)]);
    }
}

/// What the marks in the tree and the matrix mean.
const LEGEND: &[(&str, &str)] = &[
    ("δ", "the time since the start; a clock that zonescope adds"),
    ("· and *", "entries of the matrix without and with δ: dots and asterisks"),
    ("!", "differs from the parent, the pinned node or the stage before"),
    ("^", "is stored wider than the path gives it; the line under the matrix says why"),
    ("a dim clock", "is left out of the stored zone, as its value no longer matters"),
    ("○ ▾ ▸", "a node that is open, expanded, folded"),
    ("↩ in #7", "covered by #7, so it need not be expanded"),
    ("x‖ ░", "a stopped clock; in a run, a process that waits with one"),
    ("no run", "with stopwatches: only the zones make this path seem possible"),
    ("x=2 @5", "in a run: step 5 was the last to set the clock x"),
    ("stale", "the model on the screen differs from its file; :reload reads that"),
    ("◆ ✗", "a goal, a deadlock"),
    ("part ✗", "some of the node's clock values are stuck"),
];

fn help(page: &mut Page) {
    let mut scope = None;
    for binding in keys::for_reading() {
        if scope.replace(binding.scope) != Some(binding.scope) {
            page.heading(&format!(" {}", binding.scope.title()));
        }
        page.hanging(&format!("  {:<19}", binding.keys()), Tone::Accent, binding.help, Tone::Plain);
    }
    page.heading(" Marks");
    for (mark, meaning) in LEGEND {
        page.hanging(&format!("  {mark:<19}"), Tone::Accent, meaning, Tone::Plain);
    }
    page.heading(" Commands, after :");
    for usage in USAGE {
        page.hanging(&format!("  {:<28}", usage.synopsis()), Tone::Accent, usage.help, Tone::Plain);
    }
}

fn picker(canvas: &mut Canvas, session: &Session, area: Rect) {
    let heading = |text: &str| (None, vec![(format!(" {text}"), Tone::Strong)]);
    let tours = TOURS.iter().enumerate().map(|(index, tour)| {
        (
            Some(index),
            vec![(format!("{}  ", index + 1), Tone::Accent), (tour.summary.into(), Tone::Plain)],
        )
    });
    let models = MODELS.iter().enumerate().map(|(index, model)| {
        let line = vec![
            (format!("{:<20}", model.name), Tone::Accent),
            (model.summary.into(), Tone::Plain),
        ];
        (Some(TOURS.len() + index), line)
    });
    let rows: Vec<_> = [heading("Guided tours. A digit starts one, and Enter turns its pages.")]
        .into_iter()
        .chain(tours)
        .chain([heading("Bundled models. :open FILE opens your own.")])
        .chain(models)
        .collect();
    let area = split_rows(area, (usize::from(area.height) > rows.len()).into()).1;
    let cursor = rows.iter().position(|row| row.0 == Some(session.notices.line)).unwrap_or(0);
    for (y, (index, line)) in
        rows[visible_rows(canvas, area, cursor, rows.len())].iter().enumerate()
    {
        match index {
            Some(index) => item(canvas, row(area, y), line, *index, session.notices.line, true),
            None => _ = canvas.line(row(area, y), line),
        }
    }
}
