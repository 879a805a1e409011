//! The cursors of the panels, and what each view keeps at hand so that drawing only reads.

mod census;
mod compare;
mod detail;
mod moment;
mod probes;
mod queries;
mod simulation;

pub use compare::Comparison;
pub use detail::Detail;
pub use moment::Moment;
pub use probes::Probes;
pub use queries::{Answer, Queries};
pub use simulation::{Simulation, Walk};

use super::Panel;

/// Which panel has the keys and the room.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub focus: Panel,
    /// Whether the focused panel fills the screen.
    pub is_zoomed: bool,
    pub extent: Extent,
}

impl Default for Layout {
    fn default() -> Self {
        Self { focus: Panel::Tree, is_zoomed: false, extent: Extent::default() }
    }
}

/// What only the last drawing knows.
#[derive(Clone, Copy, Debug, Default)]
pub struct Extent {
    /// The rows that a page key moves by.
    pub page: usize,
    /// How far the text of the detail panel can scroll.
    pub detail: usize,
    /// How far the text of the overlay can scroll.
    pub overlay: usize,
    /// Whether the screen has room for one panel only.
    pub is_small: bool,
    /// Whether one panel fills the screen.
    pub is_filled: bool,
}

/// How the zone panel shows the selected zone. Positions are indices of its matrix.
#[derive(Clone, Copy, Debug, Default)]
pub struct ZoneCursor {
    pub cell: (usize, usize),
    pub hides_inactive: bool,
    pub is_plot: bool,
    /// The clocks across and up the plot.
    pub axes: (usize, usize),
}

impl ZoneCursor {
    /// If the cursor is on the difference of two clocks, they become the axes of the plot.
    pub(super) fn switch_picture(&mut self) {
        let (row, column) = self.cell;
        self.is_plot ^= true;
        if self.is_plot && row != column && row.min(column) > 0 {
            self.axes = (column, row);
        }
    }
}
