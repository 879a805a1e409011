//! An answer over one parameter or two, with a cursor on its whole values.

use ratatui::layout::Rect;

use super::frame;
use crate::report::design::map::Map;
use crate::report::statistics::number;
use crate::session::Session;
use crate::tui::canvas::{Canvas, row, split_columns, split_rows};
use crate::tui::pictures::Raster;
use crate::tui::theme::Tone;

pub fn draw(canvas: &mut Canvas, session: &Session, area: Rect) {
    let Some((_, map)) = &session.now.map else {
        let inside = frame(canvas, session, area, "Parameters");
        let mut page = canvas.page(inside);
        page.text(" Plot the WCET over a constant, or any answer over two:", Tone::Plain);
        page.text(" :param WAIT=1..20", Tone::Accent);
        page.text(" :param A B for A[] not deadlock", Tone::Accent);
        return canvas.show(inside, &page.lines);
    };
    let names = &map.answer.space.names;
    let inside =
        frame(canvas, session, area, &format!("{} over {}", map.title, names.join(" and ")));
    let ((piece, reading), patches) = (map.reading(session.detail.item), map.patches());
    let (top, rest) = split_rows(inside, 1);
    canvas.put(top, &format!(" At {reading}"), Tone::Accent);

    // The legend keeps the piece under the cursor in sight.
    let rows = patches.len().min(usize::from(rest.height) / 3);
    let (plot, legend) = split_rows(rest, usize::from(rest.height) - rows);
    let own =
        patches.iter().position(|it| piece.is_some_and(|piece| std::ptr::eq(piece, it.piece)));
    let first = own.unwrap_or(0).saturating_sub(rows / 2).min(patches.len() - rows);
    for (at, patch) in patches.iter().enumerate().skip(first).take(rows) {
        let tone = if own == Some(at) { Tone::Strong } else { Tone::Plain };
        canvas.put(
            row(legend, at - first),
            &format!(" {}  {}", patch.mark, map.legend(patch.piece)),
            tone,
        );
    }

    let labels = map.heights().map(number);
    let has_height = map.has_height();
    let (margin, plot) = split_columns(plot, 2 + labels.iter().map(String::len).max().unwrap_or(0));
    let height = usize::from(plot.height).saturating_sub(1);
    let (plot, _) = split_columns(plot, usize::from(plot.width).saturating_sub(1));
    let (plot, axis) = split_rows(plot, if has_height { height } else { height.min(1) });
    if plot.width < 2 || plot.height == 0 {
        return;
    }
    for (label, at) in labels.iter().zip([usize::from(plot.height) - 1, 0]).filter(|_| has_height) {
        canvas.put_right(row(margin, at), &format!("{label} "), Tone::Faint);
    }
    let rest = canvas.put_right(
        row(axis, 0),
        &format!(" {} →  {}", names[0], map.ends[0][1]),
        Tone::Faint,
    );
    let rest = canvas.put(rest, &map.ends[0][0].to_string(), Tone::Faint);
    names.get(1).inspect(|name| _ = canvas.put(rest, &format!("   {name} ↑"), Tone::Faint));
    paint(canvas, map, plot, session.detail.item);
}

/// Draws the pieces and the cursor. A bound over one parameter has its marks in the lowest row.
fn paint(canvas: &mut Canvas, map: &Map, plot: Rect, cursor: usize) {
    let (patches, [low, high]) = (map.patches(), map.heights());
    let last = [plot.width, plot.height].map(|it| f64::from(it - 1).max(1.0));
    let [left, right] = map.ends[0].map(|it| it as f64);
    let mut put = |(x, y): (u16, u16), mark: &str, tone| {
        canvas.put(Rect::new(plot.x + x, plot.y + y, 1, 1).intersection(plot), mark, tone)
    };
    for y in if map.is_curve() { plot.height - 1 } else { 0 }..plot.height {
        for x in 0..plot.width {
            let across = left + (right - left) * f64::from(x) / last[0];
            let point = [across, high - (high - low) * f64::from(y) / last[1]];
            let Some(at) = patches.iter().position(|it| it.covers(point)) else { continue };
            let tone = match patches[at].mark {
                '+' => Tone::Good,
                '-' => Tone::Bad,
                _ => [Tone::Faint, Tone::Asterisk, Tone::Plain][at % 3],
            };
            put((x, y), &patches[at].mark.to_string(), tone);
        }
    }
    let values = map.values(cursor);
    let share = |axis: usize, value: f64| {
        (value - map.ends[axis][0] as f64) / (map.ends[axis][1] - map.ends[axis][0]).max(1) as f64
    };
    let x = (share(0, values[0] as f64) * last[0]).round() as u16;
    let y = values
        .get(1)
        .map_or(plot.height - 1, |&it| ((1.0 - share(1, it as f64)) * last[1]).round() as u16);
    put((x, y), "●", Tone::Cursor);
    if map.is_curve() {
        let (mut raster, ink) =
            (Raster::new(split_rows(plot, usize::from(plot.height) - 1).0), canvas.theme.ink());
        for corners in patches
            .iter()
            .map(|it| &it.corners)
            .filter(|it| it.first().is_some_and(|it| !it[1].is_nan()))
        {
            let [from, to] = [corners[0], corners[corners.len() - 1]]
                .map(|[x, y]| (share(0, x), (y - low) / (high - low)));
            raster.segment(from, to);
        }
        raster.paint(canvas.buffer, ink.plain, ink.ascii);
    }
}
