//! Zone operations against explicit point sets, and the fast form against the plain one.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::paper::Widening;

/// Points lie on a grid of quarters, which meets every region of three clocks.
const GRID: i64 = 4;
/// Two clocks and δ, after the reference clock.
type Point = [i64; 4];

#[derive(Clone, Debug)]
enum Operation {
    Delay,
    Constrain { plus: usize, minus: usize, limit: i64, strict: bool },
    Cap { limits: Vec<(usize, i64, bool)>, delay: bool },
    Assign { clock: usize, from: usize, offset: i64 },
}

fn operations(dim: usize, most: usize) -> impl Strategy<Value = Vec<Operation>> {
    let constrain =
        (0..dim, 1..dim, -3..4i64, any::<bool>()).prop_map(move |(plus, step, limit, strict)| {
            Operation::Constrain { plus, minus: (plus + step) % dim, limit, strict }
        });
    let cap = (prop::collection::vec((1..dim, 0..4i64, any::<bool>()), 0..3), any::<bool>())
        .prop_map(|(limits, delay)| Operation::Cap { limits, delay });
    let assign = (1..dim, prop_oneof![Just(0), 0..dim], 0..2i64)
        .prop_map(|(clock, from, offset)| Operation::Assign { clock, from, offset });
    prop::collection::vec(prop_oneof![Just(Operation::Delay), constrain, cap, assign], 0..most)
}

fn origins(dim: usize, clock: usize, from: usize, offset: i64) -> Vec<Origin> {
    let mut origins: Vec<_> = (0..dim).map(|index| Origin { index, offset: 0 }).collect();
    origins[clock] = Origin { index: from, offset };
    origins
}

fn apply<W: Width>(zone: &mut Zone<W>, operation: &Operation) -> bool {
    match *operation {
        Operation::Delay => return zone.cap(&[], true),
        Operation::Constrain { plus, minus, limit, strict } => {
            return zone.constrain(Constraint { plus, minus, limit: Entry::new(limit, strict) });
        }
        Operation::Cap { ref limits, delay } => {
            let limits: Vec<_> = limits.iter().map(|&(k, c, s)| (k, Entry::new(c, s))).collect();
            return zone.cap(&limits, delay);
        }
        Operation::Assign { clock, from, offset } => {
            zone.gather(&zone.clone(), &origins(zone.dim(), clock, from, offset));
        }
    }
    true
}

fn apply_plainly(matrix: &Matrix, operation: &Operation) -> Matrix {
    let mut matrix = matrix.clone();
    match *operation {
        Operation::Delay => matrix.delay(),
        Operation::Constrain { plus, minus, limit, strict } => {
            matrix.intersect(Constraint { plus, minus, limit: Entry::new(limit, strict) });
        }
        Operation::Cap { ref limits, delay } => {
            if delay {
                matrix.delay();
            }
            for &(plus, limit, strict) in limits {
                matrix.intersect(Constraint { plus, minus: 0, limit: Entry::new(limit, strict) });
            }
        }
        Operation::Assign { clock, from, offset } => {
            matrix = matrix.gather(&origins(matrix.delta(), clock, from, offset));
        }
    }
    matrix.mcanon();
    matrix
}

fn build<W: Width>(dim: usize, operations: &[Operation]) -> Zone<W> {
    let mut zone = Zone::zero(dim, Parts::BOTH);
    for operation in operations {
        apply(&mut zone, operation);
    }
    zone
}

fn view<'a, W: Width>(dots: &'a [Entry<W>], zone: &'a Zone<W>) -> View<'a, W> {
    View { dots, row: zone.row(), column: zone.column() }
}

fn within(difference: i64, entry: Star) -> bool {
    entry.limit().is_none_or(|c| difference < c * GRID + i64::from(!entry.is_strict()))
}

fn holds(matrix: &Matrix, point: &Point) -> bool {
    matrix.cells().all(|(i, j)| within(point[i] - point[j], matrix[(i, j)]))
}

/// The grid points of a zone with no clock above 4.
fn points<W: Width>(zone: &Zone<W>) -> BTreeSet<Point> {
    let (matrix, axis) = (Matrix::of(zone), || 0..=4 * GRID);
    let all = axis().flat_map(|x| axis().flat_map(move |y| axis().map(move |d| [0, x, y, d])));
    all.filter(|point| holds(&matrix, point)).collect()
}

fn fast_agrees_with_plain<W: Width>(
    dim: usize,
    steps: &[Operation],
    bounds: &[LuBounds],
    parts: Parts,
) {
    let mut zone = Zone::<W>::zero(dim, parts);
    for (k, operation) in steps.iter().enumerate() {
        let before = Matrix::of(&zone);
        let plain = apply_plainly(&before, operation);
        let remains = apply(&mut zone, operation);
        assert_eq!(remains, !plain.is_empty());
        assert_eq!(Matrix::of(&zone), if remains { plain } else { before });
        if k % 7 == 6 {
            let mut plain = Matrix::of(&zone);
            plain.widen_with_asterisks(bounds);
            plain.mcanon();
            zone.extrapolate(bounds, &mut ExtrapolationBuffers::default());
            assert_eq!(Matrix::of(&zone), plain);
        }
    }
}

fn bounds(dim: usize) -> impl Strategy<Value = Vec<LuBounds>> {
    prop::collection::vec((-1..4, -1..4).prop_map(|(lower, upper)| LuBounds { lower, upper }), dim)
        .prop_map(|mut bounds| {
            bounds[0] = LuBounds::ZERO;
            bounds
        })
}

proptest! {
    #![proptest_config(Config { cases: 128, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn the_fast_form_agrees_with_the_plain_one_at_every_width(
        (dim, steps, bounds) in prop_oneof![2..6usize, 8..11usize]
            .prop_flat_map(|dim| (Just(dim), operations(dim, 40), bounds(dim)))
    ) {
        // Beyond the bounds the row and the column may contradict each other, so take them apart.
        for parts in [Parts::ROW, Parts::COLUMN] {
            fast_agrees_with_plain::<i16>(dim, &steps, &bounds, parts);
            fast_agrees_with_plain::<i32>(dim, &steps, &bounds, parts);
            fast_agrees_with_plain::<i64>(dim, &steps, &bounds, parts);
        }
    }

    #[test]
    fn a_constraint_and_its_subtraction_split_the_points(
        steps in operations(3, 6), plus in 0..3usize, step in 1..3usize, limit in -3..4i64, strict: bool
    ) {
        let zone = build::<i16>(3, &steps);
        let minus = (plus + step) % 3;
        let constraint = Constraint { plus, minus, limit: Entry::new(limit, strict) };
        let (inside, outside): (BTreeSet<_>, BTreeSet<_>) =
            points(&zone).iter().partition(|p| within(p[plus] - p[minus], constraint.limit.cast()));
        let (mut cut, mut rest) = (zone.clone(), Vec::new());
        prop_assert_eq!(if cut.constrain(constraint) { points(&cut) } else { BTreeSet::new() }, inside);
        zone.subtract(&[constraint], &mut rest);
        prop_assert_eq!(rest.iter().flat_map(points).collect::<BTreeSet<_>>(), outside);
    }

    #[test]
    fn a_delay_adds_the_points_that_lie_ahead(steps in operations(3, 6)) {
        let mut zone = build::<i16>(3, &steps);
        let before = Matrix::of(&zone);
        apply(&mut zone, &Operation::Delay);
        let after = Matrix::of(&zone);
        // Half-grid points, so that a delay of a quarter can land inside any open interval.
        let axis = || (0..=4 * GRID).step_by(2);
        for point in axis().flat_map(|x| axis().flat_map(move |y| axis().map(move |d| [0, x, y, d]))) {
            let [_, x, y, delta] = point;
            let reached = (0..=4 * GRID).any(|d| holds(&before, &[0, x - d, y - d, delta - d]));
            prop_assert_eq!(holds(&after, &point), reached);
        }
    }

    #[test]
    fn an_assignment_moves_every_point(steps in operations(3, 6), from in 0..3usize, offset in 0..3i64) {
        let mut zone = build::<i16>(3, &steps);
        let before = points(&zone);
        apply(&mut zone, &Operation::Assign { clock: 1, from, offset });
        let after = Matrix::of(&zone);
        for point in before {
            let moved = [0, point[from] + offset * GRID, point[2], point[3]];
            prop_assert!(holds(&after, &moved));
            let missed = [0, moved[1] + 1, moved[2], moved[3]];
            prop_assert!(from == 1 || !holds(&after, &missed));
        }
    }

    #[test]
    fn inclusion_of_entries_is_inclusion_of_points(a in operations(3, 5), b in operations(3, 5)) {
        let (a, b) = (build::<i16>(3, &a), build::<i16>(3, &b));
        let (mut outer, mut inner) = (Vec::new(), Vec::new());
        a.pack(&mut outer);
        b.pack(&mut inner);
        if view(&outer, &a).includes(&view(&inner, &b), Parts::BOTH) {
            prop_assert!(points(&a).is_superset(&points(&b)));
        }
        prop_assert_eq!(view(&outer, &a).includes(&view(&inner, &b), Parts::NONE), outer.iter().zip(&inner).all(|(a, b)| a >= b));
        let mut copy = Zone::zero(1, Parts::NONE);
        copy.unpack(3, &outer, a.row(), a.column());
        prop_assert_eq!(copy, a);
    }

    #[test]
    fn including_the_key_is_simulating_every_point(
        a in operations(3, 5), b in operations(3, 5), bounds in bounds(3)
    ) {
        // Clocks stay small, so that the grid holds every point that matters.
        let small = |steps| {
            let mut zone = build::<i16>(3, steps);
            zone.cap(&[(1, Entry::at_most(4)), (2, Entry::at_most(4))], false).then_some(zone)
        };
        let (Some(outer), Some(inner)) = (small(&a), small(&b)) else { return Ok(()) };
        let clocks = |zone: &Zone<i16>, step: usize| -> Vec<[i64; 3]> {
            let axis = || (0..=4 * 12).step_by(step);
            let all = axis().flat_map(|x| axis().map(move |y| [0, x, y]));
            let holds = |p: &[i64; 3], i: usize, j: usize| {
                let entry = zone.dot(i, j);
                entry.limit().is_none_or(|c| p[i] - p[j] < c * 12 + i64::from(!entry.is_strict()))
            };
            all.filter(|p| (0..9).all(|k| holds(p, k / 3, k % 3))).collect()
        };
        let simulates = |by: &[i64; 3], point: &[i64; 3]| (1..3).all(|k| {
            let LuBounds { lower, upper } = bounds[k];
            (by[k] >= point[k] || by[k] > 12 * i64::from(lower))
                && (by[k] <= point[k] || point[k] > 12 * i64::from(upper))
        });
        let candidates = clocks(&outer, 1);
        let expected = clocks(&inner, 4).iter().all(|p| candidates.iter().any(|by| simulates(by, p)));
        let (mut by, mut of, mut key) = (Vec::new(), Vec::new(), SimulationKey::default());
        outer.pack(&mut by);
        inner.pack(&mut of);
        let (by, of) = (view(&by, &outer), view(&of, &inner));
        key.compute(&of, &bounds);
        let key = key.view();
        prop_assert_eq!(by.simulates(&of, &bounds), by.includes(&key, Parts::BOTH));
        // A clock without an L is extrapolated before the test, so it may miss a simulation there.
        let complete = bounds.iter().all(|lu| lu.lower >= 0);
        let found = by.includes(&key, Parts::NONE);
        prop_assert!(found == expected || (expected && !complete));
    }

    #[test]
    fn closing_only_the_changed_dots_is_a_full_closure(
        steps in operations(4, 20), bounds in bounds(4), plus: bool
    ) {
        let before = Matrix::of(&build::<i64>(4, &steps));
        let mut matrix = before.clone();
        let changed = matrix.mextra(&bounds, if plus { Widening::Plus } else { Widening::Plain });
        let mut full = matrix.clone();
        full.mcanon();
        matrix.mcanon_changed(&changed);
        prop_assert_eq!(&matrix, &full);
        for cell in before.cells() {
            let kept = matrix[cell] == before[cell];
            let widened = matrix[cell] > before[cell] && !before.is_asterisk(cell.0, cell.1);
            prop_assert!(kept || widened);
        }
    }
}

#[test]
fn a_strict_entry_is_tighter_than_a_weak_one_and_strictness_survives_a_sum() {
    assert!(Entry::<i16>::below(5) < Entry::at_most(5));
    assert_eq!(Entry::<i16>::below(5) + Entry::at_most(-7), Entry::below(-2));
    assert_eq!(Entry::<i16>::at_most(5) + Entry::at_most(-7), Entry::at_most(-2));
    assert_eq!(Entry::<i16>::INFINITE + Entry::at_most(-7), Entry::INFINITE);
    assert_eq!(Entry::<i16>::at_most(3).complement(), Entry::below(-3));
}

#[test]
fn closing_through_delta_brings_back_the_dot_that_extrapolation_removed() {
    let mut zone = Zone::<i64>::zero(2, Parts::BOTH);
    assert!(zone.cap(&[(1, Entry::at_most(30))], true));
    let mut apart = Matrix::of(&zone);
    let changed =
        apart.mextra(&[LuBounds::ZERO, LuBounds { lower: 20, upper: 20 }], Widening::Plain);
    let mut through = apart.clone();
    apart.mcanon_changed(&changed);
    through.canon();
    assert_eq!((apart[(1, 0)], through[(1, 0)]), (Star::INFINITE, Star::at_most(30)));
}
