//! Places the locations of a process on a grid of cells.

use std::collections::{BTreeMap, BTreeSet};

use crate::model::{LocationId, Point, Process};

/// A cell, counted from the top left.
pub type Spot = (i32, i32);

/// The most locations that are worth trying to show all at once.
const MOST_SHOWN: usize = 200;

/// Where the middle of each shown location's label goes.
pub struct Layout {
    pub spots: BTreeMap<LocationId, Spot>,
    /// Set if the spots come from the file's coordinates, so that its bend points apply too.
    pub scale: Option<Scale>,
}

/// Maps the file's coordinates to cells.
#[derive(Clone, Copy)]
pub struct Scale {
    low: Point,
    high: Point,
    /// The cells that the lowest and the highest coordinates go to.
    first: Spot,
    last: Spot,
}

impl Scale {
    pub fn spot(&self, point: Point) -> Spot {
        let along = |value: i32, low: i32, high: i32, first: i32, last: i32| {
            let span = f64::from(high) - f64::from(low);
            let share = if span == 0.0 { 0.5 } else { (f64::from(value) - f64::from(low)) / span };
            first + (share * f64::from(last - first)).round() as i32
        };
        let x = along(point.0, self.low.0, self.high.0, self.first.0, self.last.0);
        (x, along(point.1, self.low.1, self.high.1, self.first.1, self.last.1))
    }
}

/// The first layout in which no labels collide: the file's own, layers from the initial location,
/// or just the neighbours of the current one. `width` gives a label's width.
pub fn arrange(
    process: &Process,
    current: LocationId,
    size: Spot,
    width: &dyn Fn(LocationId) -> i32,
) -> Layout {
    let fits = |layout: &Layout| {
        let spots: Vec<_> = layout.spots.iter().map(|(&id, &spot)| (spot, width(id))).collect();
        spots.iter().enumerate().all(|(k, &((x, y), own))| {
            let apart = |&((a, b), other): &(Spot, i32)| {
                (y - b).abs() > 1 || 2 * (x - a).abs() >= own + other + 6
            };
            x >= own / 2 && x - own / 2 + own <= size.0 && spots[..k].iter().all(apart)
        })
    };
    let whole = (process.locations.len() <= MOST_SHOWN).then(|| {
        let layers = layers(process);
        let tries = [
            as_drawn(process, size, width, true),
            as_drawn(process, size, width, false),
            Some(spread(&layers, size, true)),
            Some(spread(&layers, size, false)),
        ];
        tries.into_iter().flatten().find(fits)
    });
    whole.flatten().unwrap_or_else(|| spread(&neighbours(process, current, size.1), size, true))
}

/// With `keeps_shape`, a flat drawing is not stretched to the whole height.
fn as_drawn(
    process: &Process,
    size: Spot,
    width: &dyn Fn(LocationId) -> i32,
    keeps_shape: bool,
) -> Option<Layout> {
    let positions: Vec<Point> =
        process.locations.iter().map(|it| it.position).collect::<Option<_>>()?;
    let points = || positions.iter().chain(process.edges.iter().flat_map(|edge| &edge.nails));
    let low = (points().map(|it| it.0).min()?, points().map(|it| it.1).min()?);
    let high = (points().map(|it| it.0).max()?, points().map(|it| it.1).max()?);
    let margin = (0..positions.len() as u32).map(|id| width(LocationId(id))).max()? / 2 + 1;
    let (columns, rows) = (size.0 - 1 - 2 * margin, (size.1 - 3).max(-1));
    let [across, down] =
        [(low.0, high.0), (low.1, high.1)].map(|(low, high)| f64::from(high) - f64::from(low));
    // A cell is twice as high as it is wide, and labels need some more height than the file gives.
    let shapely = (down / across.max(1.0) * f64::from(columns) * 0.8).max(6.0) as i32;
    let spare = if keeps_shape { (rows - shapely).max(0) } else { 0 };
    let (first, last) = ((margin, 1 + spare / 2), (margin + columns, 1 + rows - spare + spare / 2));
    let scale = Scale { low, high, first, last };
    let spots = (0..).map(LocationId).zip(positions.iter().map(|&it| scale.spot(it))).collect();
    Some(Layout { spots, scale: Some(scale) })
}

/// The locations by their distance from an initial one, and last those that none reaches.
fn layers(process: &Process) -> Vec<Vec<LocationId>> {
    let mut unseen: BTreeSet<_> = (0..process.locations.len() as u32).map(LocationId).collect();
    let mut layers = Vec::new();
    let mut layer: Vec<_> =
        process.initial.iter().copied().filter(|it| unseen.remove(it)).collect();
    while !layer.is_empty() {
        let onward = process.edges.iter().filter(|edge| layer.contains(&edge.source));
        let next = onward.map(|edge| edge.target).filter(|it| unseen.remove(it)).collect();
        layers.push(std::mem::replace(&mut layer, next));
    }
    layers.extend((!unseen.is_empty()).then(|| unseen.into_iter().collect()));
    layers
}

fn neighbours(process: &Process, current: LocationId, height: i32) -> Vec<Vec<LocationId>> {
    let (mut seen, most) = (BTreeSet::from([current]), (height as usize / 2).max(1));
    let after = process.edges.iter().filter(|edge| edge.source == current).map(|edge| edge.target);
    let after = after.filter(|&it| seen.insert(it)).take(most).collect();
    let before = process.edges.iter().filter(|edge| edge.target == current).map(|edge| edge.source);
    vec![before.filter(|&it| seen.insert(it)).take(most).collect(), vec![current], after]
}

/// Spaces layers evenly, as columns if `sideways` and otherwise as rows.
fn spread(layers: &[Vec<LocationId>], size: Spot, sideways: bool) -> Layout {
    let middle = |k: usize, of: usize, length: i32| (2 * k as i32 + 1) * length / (2 * of as i32);
    let spots = layers.iter().enumerate().flat_map(|(depth, layer)| {
        layer.iter().enumerate().map(move |(k, &id)| {
            let (x, y) = if sideways {
                ((depth, layers.len()), (k, layer.len()))
            } else {
                ((k, layer.len()), (depth, layers.len()))
            };
            (id, (middle(x.0, x.1, size.0), middle(y.0, y.1, size.1 - 1)))
        })
    });
    Layout { spots: spots.collect(), scale: None }
}
