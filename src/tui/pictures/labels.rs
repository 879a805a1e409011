//! Finds room for text in a drawing.

use rustc_hash::FxHashMap;
use unicode_width::UnicodeWidthStr;

use super::layout::Spot;

/// What a cell of a drawing holds.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Free,
    Line,
    Text,
}

/// The cells of a drawing that are taken.
pub struct Occupancy {
    size: Spot,
    taken: FxHashMap<Spot, Use>,
}

impl Occupancy {
    pub fn new(size: Spot) -> Self {
        Self { size, taken: FxHashMap::default() }
    }

    fn at(&self, spot @ (x, y): Spot) -> Option<Use> {
        let is_inside = (0..self.size.0).contains(&x) && (0..self.size.1).contains(&y);
        is_inside.then(|| self.taken.get(&spot).copied().unwrap_or(Use::Free))
    }

    pub fn draw_line(&mut self, spots: &[Spot]) {
        spots.iter().for_each(|&spot| _ = self.taken.entry(spot).or_insert(Use::Line));
    }

    pub fn write(&mut self, (x, y): Spot, width: i32) {
        self.taken.extend((x..x + width).map(|x| ((x, y), Use::Text)));
    }

    /// Takes a place for these lines that touches one of `own`, which are the cells of what they
    /// are about, and returns its corner. The earlier of those cells are preferred.
    pub fn place(&mut self, lines: &[String], own: &[Spot]) -> Option<Spot> {
        let width = lines.iter().map(|line| line.width()).max()? as i32;
        let height = lines.len() as i32;
        let corners = own.iter().enumerate().flat_map(|(rank, &(x, y))| {
            let centred = [(x - width / 2, y - height), (x - width / 2, y + 1)];
            let beside = [(x + 2, y - height / 2), (x - width - 1, y - height / 2)];
            let diagonal =
                [(x, y - height), (x, y + 1), (x + 1 - width, y - height), (x + 1 - width, y + 1)];
            let all = centred.into_iter().chain(beside).chain(diagonal).enumerate();
            all.map(move |(kind, corner)| (corner, rank + if kind < 4 { 0 } else { 6 }))
        });
        let cost = |((left, top), rank): (Spot, usize)| {
            let mut neighbours = 0;
            for spot @ (x, y) in (top - 1..=top + height)
                .flat_map(|y| (left - 2..left + width + 2).map(move |x| (x, y)))
            {
                let is_level = (top..top + height).contains(&y);
                match self.at(spot) {
                    Some(Use::Free) => {}
                    _ if is_level && (left..left + width).contains(&x) => return None,
                    // Two texts side by side would read as one.
                    Some(Use::Text) if is_level => return None,
                    Some(_) if !own.contains(&spot) => neighbours += 1,
                    _ => {}
                }
            }
            Some((rank + 3 * neighbours.min(8), (left, top)))
        };
        let (_, (left, top)) = corners.filter_map(cost).min()?;
        (top..top + height).for_each(|y| self.write((left, y), width));
        Some((left, top))
    }

    /// Takes the first of these cells on a line at which a short text has room.
    pub fn tag(&mut self, width: i32, own: &[Spot]) -> Option<Spot> {
        let has_room = |&&(x, y): &&Spot| {
            (x - 1..=x + width).all(|x| self.at((x, y)).is_some_and(|it| it != Use::Text))
        };
        let spot = *own.iter().find(has_room)?;
        self.write(spot, width);
        Some(spot)
    }
}
