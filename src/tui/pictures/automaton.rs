//! A process as a drawn automaton.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::Ink;
use super::layout::{Layout, Spot, arrange};
use super::raster::{ACROSS, DOWN, Dot, Raster, line, write};
use crate::model::{Edge, EdgeId, LocationId, Network, Process, ProcessId};
use crate::report::conjuncts_text;
use crate::syntax::printable;

/// The longest name that a label shows whole.
const LONGEST_NAME: usize = 14;

/// One process, with its current location and the edge that it last took marked.
pub struct AutomatonDrawing<'a> {
    pub network: &'a Network,
    pub process: ProcessId,
    pub current: LocationId,
    pub last_edge: Option<EdgeId>,
    pub ink: Ink,
}

fn centre((x, y): Spot) -> Dot {
    (x * ACROSS + 1, y * DOWN + 1)
}

fn cell_of((x, y): Dot) -> Spot {
    (x.div_euclid(ACROSS), y.div_euclid(DOWN))
}

/// Where a text can start, under or else over a location, without touching what is `taken`: each a
/// start and a width. An invariant that has lost a sign to an arrowhead would read as another.
fn free_place((x, y): Spot, width: i32, size: Spot, taken: &[(Spot, i32)]) -> Option<Spot> {
    let shifts = || (0..=width / 2 + 2).flat_map(|shift| [-shift, shift]);
    let rows = [y + 1, y - 1].into_iter().filter(|row| (0..size.1).contains(row));
    let mut starts = rows.flat_map(|row| shifts().map(move |shift| (x - width / 2 + shift, row)));
    starts.find(|&(left, row)| {
        let is_clear =
            |&((x, y), other): &(Spot, i32)| y != row || x + other <= left || left + width <= x;
        left >= 0 && left + width <= size.0 && taken.iter().all(is_clear)
    })
}

impl AutomatonDrawing<'_> {
    fn process(&self) -> &Process {
        &self.network.processes[self.process.index()]
    }

    /// `(name)`, or `[*name]` where the process is. `C` and `U` mark the kind, `↺` a loop.
    fn label(&self, id: LocationId) -> String {
        let (process, ink) = (self.process(), self.ink);
        let location = &process.locations[id.index()];
        let mut name: String = printable(&location.name).chars().take(LONGEST_NAME + 1).collect();
        if name.chars().count() > LONGEST_NAME {
            name = name.chars().take(LONGEST_NAME - 1).chain([ink.pick('…', '~')]).collect();
        }
        let kind = if location.committed {
            " C"
        } else if location.urgent {
            " U"
        } else {
            ""
        };
        let loops = process.edges.iter().any(|edge| (edge.source, edge.target) == (id, id));
        let loops = if loops { ink.pick("↺", "@") } else { "" };
        if id == self.current {
            format!("[{}{name}{kind}]{loops}", ink.pick('●', '*'))
        } else {
            format!("({name}{kind}){loops}")
        }
    }

    /// A label's width if it were the current one, so that the layout stays put as the process moves.
    fn room(&self, id: LocationId) -> i32 {
        self.label(id).width() as i32 + i32::from(id != self.current)
    }

    /// The corners of an edge's line in a raster of this size, or `None` if it is not drawn.
    fn course(&self, layout: &Layout, edge: &Edge, size: Dot) -> Option<Vec<Dot>> {
        let (from, to) = (*layout.spots.get(&edge.source)?, *layout.spots.get(&edge.target)?);
        let nails =
            layout.scale.iter().flat_map(|scale| edge.nails.iter().map(|&it| scale.spot(it)));
        let mut bends: Vec<Dot> = nails.map(centre).collect();
        let (start, end) = (centre(from), centre(to));
        if bends.is_empty() {
            let back = self
                .process()
                .edges
                .iter()
                .filter(|it| layout.scale.is_none() || it.nails.is_empty())
                .any(|it| (it.source, it.target) == (edge.target, edge.source));
            let in_the_way =
                |&spot: &Spot| spot != from && spot != to && line(from, to).any(|it| it == spot);
            if from == to {
                return None;
            } else if back || layout.spots.values().any(in_the_way) {
                // Bow to the left, so that it covers neither the edge back nor another location.
                let (dx, dy) = (f64::from(end.0 - start.0), f64::from(end.1 - start.1));
                let bow = (dx.hypot(dy) / 6.0).clamp(4.0, 10.0) / dx.hypot(dy);
                let bend = |share: f64| {
                    (
                        start.0 + (dx * share + dy * bow) as i32,
                        start.1 + (dy * share - dx * bow) as i32,
                    )
                };
                bends = [bend(0.3), bend(0.7)]
                    .map(|(x, y)| (x.clamp(0, size.0 - 1), y.clamp(0, size.1 - 1)))
                    .into();
            }
        }
        Some([start].into_iter().chain(bends).chain([end]).collect())
    }

    /// Draws an edge, doubled if `thick`, and returns the cell and the glyph of its arrowhead.
    fn trace(
        &self,
        raster: &mut Raster,
        corners: &[Dot],
        thick: bool,
        target: (Spot, i32),
    ) -> Option<(Spot, &'static str)> {
        let ((x, y), width) = target;
        let on_target =
            |spot: Spot| spot.1 == y && (x - width / 2..x - width / 2 + width).contains(&spot.0);
        let mut head = None;
        for pair in corners.windows(2) {
            let (dx, dy) = (pair[1].0 - pair[0].0, pair[1].1 - pair[0].1);
            let stroke = match (dx.abs(), dy.abs()) {
                _ if thick => '#',
                (across, down) if across > 2 * down => '-',
                (across, down) if down > 3 * across => '|',
                _ if (dx > 0) == (dy > 0) => '\\',
                _ => '/',
            };
            for dot in line(pair[0], pair[1]) {
                raster.set(dot, stroke);
                if thick {
                    raster.set(
                        if dx.abs() > dy.abs() { (dot.0, dot.1 + 1) } else { (dot.0 - 1, dot.1) },
                        stroke,
                    );
                }
                head = Some(cell_of(dot)).filter(|&spot| !on_target(spot)).or(head);
            }
        }
        let (spot, ink) = (head?, self.ink);
        let glyph = match (spot.1.cmp(&y), spot.0 < x) {
            (std::cmp::Ordering::Less, _) => ink.pick("▼", "v"),
            (std::cmp::Ordering::Greater, _) => ink.pick("▲", "^"),
            (_, true) => ink.pick("▶", ">"),
            (_, false) => ink.pick("◀", "<"),
        };
        Some((spot, glyph))
    }

    /// The labels of the last edge, and how much of the process is shown.
    fn caption(&self, shown: usize) -> String {
        let (process, mut parts) = (self.process(), Vec::new());
        if shown < process.locations.len() {
            parts.push(format!("{shown} of {} locations", process.locations.len()));
        }
        if let Some(edge) = self.last_edge.map(|edge| &process.edges[edge.index()]) {
            let name = |id: LocationId| printable(&process.locations[id.index()].name);
            parts.push(format!(
                "{} {} {}",
                name(edge.source),
                self.ink.pick("→", "->"),
                name(edge.target)
            ));
            parts.extend(
                Some(conjuncts_text(self.network, &edge.guard)).filter(|guard| !guard.is_empty()),
            );
            parts.extend(edge.sync_span.map(|it| self.network.text(it)));
            parts.extend(Some(self.network.update_text(edge)).filter(|it| !it.is_empty()));
        }
        parts.join("   ")
    }
}

impl Widget for AutomatonDrawing<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let (process, ink) = (self.process(), self.ink);
        if area.width < 12 || area.height < 4 {
            return write(buffer, area, (0, 0), &self.label(self.current), ink.strong);
        }
        let field = Rect { height: area.height - 1, ..area };
        let size = (i32::from(field.width), i32::from(field.height));
        let layout = arrange(process, self.current, size, &|id| self.room(id));
        let labels: Vec<_> =
            layout.spots.iter().map(|(&id, &spot)| (id, spot, self.label(id))).collect();

        let (mut lines, mut last, mut heads) = (Raster::new(field), Raster::new(field), Vec::new());
        let mut drawn = std::collections::BTreeSet::new();
        for (id, edge) in (0..).map(EdgeId).zip(&process.edges) {
            let marked = Some(id) == self.last_edge;
            let target = labels.iter().find(|label| label.0 == edge.target);
            if let Some((_, spot, label)) = target
                && (drawn.insert((edge.source, edge.target, &edge.nails)) || marked)
                && let Some(corners) = self.course(&layout, edge, lines.size())
            {
                let raster = if marked { &mut last } else { &mut lines };
                let head = self.trace(raster, &corners, marked, (*spot, label.width() as i32));
                heads.extend(head.map(|head| (marked, head)));
            }
        }
        lines.paint(buffer, ink.faint, ink.ascii);
        last.paint(buffer, ink.strong, ink.ascii);
        let mut taken: Vec<_> = heads.iter().map(|&(_, (spot, _))| (spot, 1)).collect();
        for (_, (x, y), label) in &labels {
            let width = label.width() as i32;
            taken.push((((x - width / 2).max(0), *y), width));
        }
        for (id, spot, _) in &labels {
            let invariant = conjuncts_text(self.network, &process.locations[id.index()].invariant);
            let width = invariant.width() as i32;
            if (1..=LONGEST_NAME + 4).contains(&invariant.width())
                && let Some(start) = free_place(*spot, width, size, &taken)
            {
                write(buffer, field, start, &invariant, ink.other);
                // With a margin, so that two invariants do not run into one.
                taken.push(((start.0 - 1, start.1), width + 2));
            }
        }
        heads.sort_unstable();
        for (marked, (spot, glyph)) in heads {
            write(buffer, field, spot, glyph, if marked { ink.strong } else { ink.plain });
        }
        for (id, (x, y), label) in &labels {
            let style = if *id == self.current { ink.strong } else { ink.plain };
            write(buffer, field, ((x - label.width() as i32 / 2).max(0), *y), label, style);
        }
        write(buffer, area, (0, size.1), &self.caption(labels.len()), ink.faint);
    }
}
