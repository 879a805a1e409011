//! Finds room for text in a drawing.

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
pub struct Sheet {
    size: Spot,
    cells: Vec<Use>,
}

impl Sheet {
    pub fn new(size: Spot) -> Self {
        Self { size, cells: vec![Use::Free; (size.0 * size.1) as usize] }
    }

    fn index(&self, (x, y): Spot) -> Option<usize> {
        let is_inside = (0..self.size.0).contains(&x) && (0..self.size.1).contains(&y);
        is_inside.then(|| (y * self.size.0 + x) as usize)
    }

    fn at(&self, spot: Spot) -> Option<Use> {
        self.index(spot).map(|index| self.cells[index])
    }

    pub fn draw_line(&mut self, spots: &[Spot]) {
        for index in spots.iter().filter_map(|&spot| self.index(spot)).collect::<Vec<_>>() {
            if self.cells[index] == Use::Free {
                self.cells[index] = Use::Line;
            }
        }
    }

    pub fn write(&mut self, (x, y): Spot, width: i32) {
        for index in (x..x + width).filter_map(|x| self.index((x, y))).collect::<Vec<_>>() {
            self.cells[index] = Use::Text;
        }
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
            let mut strangers = 0;
            for spot @ (x, y) in (top - 1..=top + height)
                .flat_map(|y| (left - 2..left + width + 2).map(move |x| (x, y)))
            {
                let is_level = (top..top + height).contains(&y);
                match self.at(spot) {
                    Some(Use::Free) => {}
                    _ if is_level && (left..left + width).contains(&x) => return None,
                    // Two texts side by side would read as one.
                    Some(Use::Text) if is_level => return None,
                    Some(_) if !own.contains(&spot) => strangers += 1,
                    _ => {}
                }
            }
            Some((rank + 3 * strangers.min(8), (left, top)))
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
