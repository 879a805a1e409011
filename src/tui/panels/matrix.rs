//! A matrix as a grid. The headers and the rows and columns of 0 and δ stay put while the others
//! scroll.

use ratatui::layout::Rect;
use rustc_hash::FxHashSet;

use super::words::abbreviated;
use crate::dbm::Matrix;
use crate::explore::NodeId;
use crate::session::{Command, Role, ZoneView};
use crate::tui::canvas::{Canvas, row, scrolled, strip};
use crate::tui::text::split_at_width;
use crate::tui::theme::Tone;

/// The widest that a clock's name may be in a header.
const LONGEST_NAME: usize = 16;

/// With fewer columns of dots than this in sight, their headers are cut.
const FEWEST_COLUMNS: usize = 3;

pub struct Grid<'a> {
    pub matrix: &'a Matrix,
    /// Entries that differ from this one's are marked.
    pub other: Option<&'a Matrix>,
    pub names: &'a [String],
    /// The indices to show. The last is δ's.
    pub shown: &'a [usize],
    /// Set in the zone panel, which has a cursor, and marks what is stored otherwise.
    pub zone: Option<(&'a ZoneView, NodeId)>,
    pub is_focused: bool,
}

impl Grid<'_> {
    /// The rows that it takes if nothing scrolls.
    pub fn height(shown: usize) -> usize {
        shown + 2
    }

    fn cursor(&self) -> Option<(usize, usize)> {
        self.zone.map(|(zone, _)| zone.cell)
    }

    fn is_dim(&self, index: usize) -> bool {
        self.zone.is_some_and(|(zone, _)| zone.shown.roles[index] != Role::Active)
    }

    /// The first of the clocks to show in `room` places. A new node brings the clocks that its step
    /// touched into view, and otherwise the view follows the cursor.
    fn first(&self, old: usize, room: usize, cursor: Option<usize>, is_new: bool) -> usize {
        let clocks = &self.shown[1..self.shown.len() - 1];
        let place = |index: &usize| clocks.binary_search(index).ok();
        let touched = self.zone.iter().filter(|_| is_new).flat_map(|it| &it.0.shown.touched);
        let touched: Vec<_> = touched.filter_map(place).take(50).collect();
        let in_view =
            |first: &usize| touched.iter().filter(|it| (*first..first + room).contains(it)).count();
        let first = touched.iter().rev().copied().chain([old]).max_by_key(in_view).unwrap_or(old);
        scrolled(first, cursor.as_ref().and_then(place).unwrap_or(first), clocks.len(), room)
    }

    /// Returns a note on what is scrolled out of sight.
    pub fn draw(&self, canvas: &mut Canvas, area: Rect) -> String {
        let &[_, ref clocks @ .., delta] = self.shown else { return String::new() };
        let (mut first, mut is_new, mut cursor) = ((0, 0), false, None);
        if let Some((zone, node)) = self.zone {
            let before = canvas.viewport.matrix_for;
            is_new = before.is_none_or(|it| it.0 != node);
            let follows =
                self.is_focused || before.is_none_or(|it| it.1 != zone.cell || (it.2 && !is_new));
            canvas.viewport.matrix_for = Some((node, zone.cell, follows));
            (first, cursor) = (canvas.viewport.matrix, Some(zone.cell).filter(|_| follows));
        }
        let with_ends = |first: usize, count| {
            [0].into_iter()
                .chain(clocks[first..].iter().copied().take(count))
                .chain([delta])
                .collect::<Vec<_>>()
        };
        let down = usize::from(area.height).saturating_sub(3).max(2).min(clocks.len() + 1);
        first.0 = self.first(first.0, down - 1, cursor.map(|cell| cell.0), is_new);
        let rows = with_ends(first.0, down - 1);

        let entry_width = |i: usize, j: usize| canvas.width(&self.matrix[(i, j)].to_string());
        let entries = rows.iter().flat_map(|&i| self.shown.iter().map(move |&j| (i, j)));
        let entry = entries.map(|(i, j)| entry_width(i, j)).max().unwrap_or(0) + 4;
        let (names, header, cell, across) = self.columns(canvas, area, entry);
        first.1 = self.first(first.1, across - 1, cursor.map(|cell| cell.1), is_new);
        let columns = with_ends(first.1, across - 1);
        if self.zone.is_some() {
            canvas.viewport.matrix = first;
        }

        let rule = header + across * cell;
        let x = |column: usize| header + column * cell + usize::from(column == across);
        let name_tone = |index, is_cursor| match is_cursor {
            true => Tone::Accent,
            false if self.is_dim(index) => Tone::Faint,
            false => Tone::Strong,
        };
        for (column, &j) in columns.iter().enumerate() {
            let tone = name_tone(j, self.cursor().is_some_and(|cursor| cursor.1 == j));
            let indent = if canvas.width(&names[j]) + 2 <= cell { 2 } else { 1 };
            canvas.put(strip(area, x(column) + indent, 0, cell - indent), &names[j], tone);
        }
        canvas.fill(strip(area, 1, down + 1, rule + cell), "─", Tone::Faint);
        for y in 0..down + 3 {
            canvas.put(strip(area, rule, y, 1), if y == down + 1 { "┼" } else { "│" }, Tone::Faint);
        }
        for (y, &i) in rows.iter().enumerate() {
            let line = row(area, y + 1 + usize::from(i == delta));
            let tone = name_tone(i, self.cursor().is_some_and(|cursor| cursor.0 == i));
            canvas.put(strip(line, 1, 0, header - 1), &names[i], tone);
            // The cursor's closing bracket may stand in the margin of the next entry.
            for (column, &j) in columns.iter().enumerate().rev() {
                self.entry(canvas, strip(line, x(column), 0, cell + 1), (i, j));
            }
        }
        let out_of_sight = [
            ("↑", first.0),
            ("↓", clocks.len() + 1 - first.0 - down),
            ("←", first.1),
            ("→", clocks.len() + 1 - first.1 - across),
        ];
        let notes = out_of_sight
            .iter()
            .filter(|it| it.1 > 0)
            .map(|(arrow, count)| format!("{arrow}{count}"));
        notes.collect::<Vec<_>>().join(" ")
    }

    /// The names to use, the width of the row headers and of a cell, and how many dots fit across.
    fn columns(
        &self,
        canvas: &Canvas,
        area: Rect,
        entry: usize,
    ) -> (Vec<String>, usize, usize, usize) {
        let dots = self.shown.len() - 1;
        let lay_out = |names: Vec<String>, heading: usize| {
            let longest = self.shown.iter().map(|&it| canvas.width(&names[it])).max().unwrap_or(0);
            let (header, cell) =
                (longest.min(LONGEST_NAME) + 1, entry.max(longest.min(heading) + 1));
            let across =
                (usize::from(area.width).saturating_sub(header + 1) / cell).saturating_sub(1);
            (names, header, cell, across.max(2).min(dots))
        };
        let whole = lay_out(self.names.to_vec(), LONGEST_NAME);
        let short: Vec<_> = self.names.iter().map(|name| abbreviated(name)).collect();
        let is_clear = short.iter().collect::<FxHashSet<_>>().len() == short.len();
        let best = if whole.3 < dots && is_clear { lay_out(short, LONGEST_NAME) } else { whole };
        if best.3 >= dots.min(FEWEST_COLUMNS) {
            return best;
        }
        // The rows spell the names out, so the columns need only enough to tell them apart.
        let tells_apart = |&heading: &usize| {
            let starts = self.shown.iter().map(|&it| split_at_width(&best.0[it], heading - 1).0);
            starts.collect::<FxHashSet<_>>().len() == self.shown.len()
        };
        let heading = (entry - 1..LONGEST_NAME).find(tells_apart).unwrap_or(LONGEST_NAME);
        lay_out(best.0, heading)
    }

    fn entry(&self, canvas: &mut Canvas, area: Rect, cell: (usize, usize)) {
        let (value, is_asterisk) = (self.matrix[cell], self.matrix.is_asterisk(cell.0, cell.1));
        let is_changed = self.other.is_some_and(|other| other[cell] != value);
        let is_widened = self.zone.is_some_and(|(zone, _)| zone.shown.is_widened(cell));
        let tone = match (is_changed, is_asterisk) {
            _ if self.is_dim(cell.0) || self.is_dim(cell.1) => Tone::Faint,
            (true, _) => Tone::Changed,
            _ if cell.0 == cell.1 => Tone::Faint,
            (_, true) => Tone::Asterisk,
            (_, false) => Tone::Plain,
        };
        let is_cursor = self.cursor() == Some(cell);
        let rest = canvas.put(area, if is_cursor { "[" } else { " " }, Tone::Accent);
        let rest = canvas.put(
            rest,
            if is_asterisk { "*" } else { "·" },
            if is_asterisk { Tone::Asterisk } else { Tone::Faint },
        );
        let rest = canvas.put(rest, &format!("{value}{}", if is_changed { "!" } else { "" }), tone);
        let rest = canvas.put(rest, if is_widened { "^" } else { "" }, Tone::Good);
        if is_cursor {
            let rest = canvas.put(rest, "]", Tone::Accent);
            canvas.highlight(Rect { width: area.width - rest.width, ..area }, self.is_focused);
        }
        if let Some((ZoneView { shown, .. }, _)) = self.zone {
            canvas.on_click(
                Rect { width: area.width.saturating_sub(1), ..area },
                Command::Cell(shown.names[cell.0].clone(), shown.names[cell.1].clone()),
            );
        }
    }
}
