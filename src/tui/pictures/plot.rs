//! A zone over two clocks, as a polygon.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::widgets::Widget;
use unicode_width::UnicodeWidthStr;

use super::Ink;
use super::raster::{ACROSS, DOWN, Raster, write};
use crate::dbm::Matrix;
use crate::syntax::printable;

/// The selected zone, filled, and the outline of one to compare it with.
pub struct ZonePlot<'a> {
    pub zone: &'a Matrix,
    /// Only its points with `a·x + b·y + c ≥ 0` for each `[a, b, c]` are filled.
    pub cuts: &'a [[f64; 3]],
    /// A zone that holds it, to be dotted.
    pub wider: Option<&'a Matrix>,
    pub other: Option<&'a Matrix>,
    /// The matrix indices that run rightwards and upwards.
    pub axes: (usize, usize),
    pub names: &'a [String],
    /// Concrete values of the two clocks, to be marked.
    pub point: Option<(f64, f64)>,
    /// Where the chosen delay takes that point.
    pub waited: Option<(f64, f64)>,
    pub ink: Ink,
}

/// The projection of a zone on two clocks: the ranges of `x`, `y` and `x − y`.
struct Polygon([(f64, f64); 3]);

impl Polygon {
    fn new(matrix: &Matrix, (x, y): (usize, usize)) -> Self {
        let most = |cell| matrix[cell].limit().map_or(f64::INFINITY, |limit: i64| limit as f64);
        Self([(x, 0), (y, 0), (x, y)].map(|(i, j)| (-most((j, i)), most((i, j)))))
    }

    /// Whether it meets the rectangle around a point, so that a line or a point shows too.
    fn meets(&self, (x, y): (f64, f64), (dx, dy): (f64, f64)) -> bool {
        let ranges = [(x, dx), (y, dy), (x - y, dx.max(dy))];
        self.0
            .iter()
            .zip(ranges)
            .all(|(&(low, high), (at, reach))| low <= at + reach && at - reach < high)
    }

    /// The largest finite number that the picture should show along an axis.
    fn extent(&self, axis: usize) -> f64 {
        let ((low, high), (least, most)) = (self.0[axis], self.0[2]);
        let corners =
            if high.is_finite() { [high, low, 0.0] } else { [low, least.abs(), most.abs()] };
        corners.into_iter().filter(|value| value.is_finite()).fold(0.0, f64::max)
    }
}

/// A round distance between ticks, so that at most `most` fit in `extent`.
fn tick_step(extent: f64, most: i32) -> f64 {
    let rounds = (0..19).flat_map(|power| [1.0, 2.0, 5.0].map(|it| it * 10f64.powi(power)));
    rounds.into_iter().find(|step| extent / step <= f64::from(most.max(1))).unwrap_or(extent)
}

fn ticks(extent: f64, most: i32) -> impl Iterator<Item = f64> {
    let step = tick_step(extent, most);
    (0..).map(move |k| f64::from(k) * step).take_while(move |&tick| tick <= extent)
}

impl Widget for ZonePlot<'_> {
    fn render(self, area: Rect, buffer: &mut Buffer) {
        let (ink, zone) = (self.ink, Polygon::new(self.zone, self.axes));
        let other = self.other.map(|other| Polygon::new(other, self.axes));
        let wider = self.wider.map(|wider| Polygon::new(wider, self.axes));
        let extent = |axis: usize| {
            let point = self.waited.or(self.point).map_or(0.0, |point| [point.0, point.1][axis]);
            let most = other
                .iter()
                .chain(&wider)
                .chain([&zone])
                .map(|it| it.extent(axis))
                .fold(point, f64::max);
            // The margin tells a zone that ends from one that runs off the picture.
            (most * 1.25).max(most + 1.0)
        };
        let (wide, high) = (extent(0), extent(1));
        let margin = format!("{high:.0}").len() as u16 + 1;
        if area.width < margin + 6 || area.height < 5 {
            return write(buffer, area, (0, 0), "too small to draw", ink.faint);
        }
        let field = Rect::new(area.x + margin, area.y + 1, area.width - margin, area.height - 3);
        let [mut filled, mut dotted, mut outline] = [(); 3].map(|()| Raster::new(field));
        let (width, height) = filled.size();
        let (dx, dy) = (wide / f64::from(width - 1), high / f64::from(height - 1));
        let inside = |polygon: &Polygon, x: i32, up: i32| {
            polygon.meets((f64::from(x) * dx, f64::from(up) * dy), (dx / 2.0, dy / 2.0))
        };
        for (x, up) in (0..width).flat_map(|x| (0..height).map(move |up| (x, up))) {
            let (across, along) = (f64::from(x) * dx, f64::from(up) * dy);
            // As for the zone, a dot stands for the rectangle around it.
            let passes = |&[a, b, c]: &[f64; 3]| {
                a * across + b * along + c >= -(a.abs() * dx).max(b.abs() * dy) / 2.0
            };
            if inside(&zone, x, up) && self.cuts.iter().all(passes) {
                filled.set((x, height - 1 - up), '#');
            }
            let is_dot = x % ACROSS == 0 && up % DOWN == x / ACROSS % 2 * 2;
            if is_dot && wider.as_ref().is_some_and(|wider| inside(wider, x, up)) {
                dotted.set((x, height - 1 - up), ':');
            }
            let around = [(x - 1, up), (x + 1, up), (x, up - 1), (x, up + 1)];
            let on_edge =
                |it: &Polygon| inside(it, x, up) && !around.iter().all(|n| inside(it, n.0, n.1));
            if other.as_ref().is_some_and(on_edge) && (x % 2 == 0 || up % 2 == 0) {
                outline.set((x, height - 1 - up), '.');
            }
        }
        dotted.paint(buffer, ink.faint, ink.ascii);
        outline.paint(buffer, ink.other, ink.ascii);
        filled.paint(buffer, ink.strong, ink.ascii);

        let column = |value: f64| i32::from(margin) + (value / dx).round() as i32 / ACROSS;
        let row = |value: f64| 1 + (height - 1 - (value / dy).round() as i32) / DOWN;
        self.draw_axes(area, buffer, i32::from(margin) - 1);
        let floor = i32::from(area.height) - 2;
        for tick in ticks(high, i32::from(field.height) / 2) {
            let label = format!("{tick:>0$.0}{1}", usize::from(margin) - 1, ink.pick('┤', '+'));
            write(buffer, area, (0, row(tick)), &label, ink.faint);
        }
        let digits = format!("{wide:.0}").len() as i32;
        for tick in ticks(wide, i32::from(field.width) / (digits + 4)) {
            let label = format!("{tick:.0}");
            if column(tick) + (label.len() as i32) < i32::from(area.width) {
                write(buffer, area, (column(tick), floor), ink.pick("┬", "+"), ink.faint);
                write(buffer, area, (column(tick), floor + 1), &label, ink.faint);
            }
        }
        let name = format!(" {} {}", printable(&self.names[self.axes.0]), ink.pick('→', '>'));
        write(
            buffer,
            area,
            ((i32::from(area.width) - name.width() as i32).max(0), floor),
            &name,
            ink.plain,
        );
        for (point, glyph) in [(self.waited, ink.pick("○", "o")), (self.point, ink.pick("●", "@"))]
        {
            point
                .into_iter()
                .for_each(|(x, y)| write(buffer, area, (column(x), row(y)), glyph, ink.plain));
        }
    }
}

impl ZonePlot<'_> {
    fn draw_axes(&self, area: Rect, buffer: &mut Buffer, left: i32) {
        let (ink, floor) = (self.ink, i32::from(area.height) - 2);
        let name = format!("{} {}", ink.pick('↑', '^'), printable(&self.names[self.axes.1]));
        write(buffer, area, (left, 0), &name, ink.plain);
        for row in 1..floor {
            write(buffer, area, (left, row), ink.pick("│", "|"), ink.faint);
        }
        let rule = ink.pick("─", "-").repeat(usize::from(area.width));
        write(buffer, area, (left, floor), &format!("{}{rule}", ink.pick('└', '+')), ink.faint);
    }
}
