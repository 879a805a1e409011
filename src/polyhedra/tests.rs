//! Polyhedra against Fourier–Motzkin elimination over a plain list of inequalities.

use num_bigint::BigInt;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const AXES: usize = 4;
/// The columns of a plain row: the axes, one spare variable and the constant.
const SPARE: usize = AXES;
const CONSTANT: usize = AXES + 1;

type PlainRow = ([i128; AXES + 2], bool);

/// The points at which every row is at least zero, or above zero if its flag is set.
#[derive(Clone, Debug)]
struct Plain(Vec<PlainRow>);

impl Plain {
    fn with(&self, row: PlainRow) -> Self {
        Self([&self.0[..], &[row]].concat())
    }

    fn equate(&mut self, row: [i128; AXES + 2]) {
        self.0.extend([(row, false), (row.map(|it| -it), false)]);
    }

    fn eliminate(&mut self, column: usize) {
        let mut rows: Vec<_> = self.0.iter().filter(|it| it.0[column] == 0).copied().collect();
        for (low, a) in self.0.iter().filter(|it| it.0[column] > 0) {
            for (high, b) in self.0.iter().filter(|it| it.0[column] < 0) {
                let sum = std::array::from_fn(|k| low[k] * -high[column] + high[k] * low[column]);
                let common = sum.iter().fold(0, |a, b| num_integer::gcd(a, *b)).max(1);
                rows.push((sum.map(|it| it / common), *a || *b));
            }
        }
        // Of parallel rows, the tightest is enough.
        rows.sort_by_key(|(row, strict)| (*row, !strict));
        rows.dedup_by(|next, kept| next.0[..CONSTANT] == kept.0[..CONSTANT]);
        self.0 = rows;
    }

    fn is_empty(&self) -> bool {
        let mut rest = self.clone();
        (0..CONSTANT).for_each(|column| rest.eliminate(column));
        rest.0.iter().any(|(row, strict)| row[CONSTANT] < i128::from(*strict))
    }

    fn implies(&self, (row, strict): PlainRow) -> bool {
        self.with((row.map(|it| -it), !strict)).is_empty()
    }

    fn includes(&self, other: &Self) -> bool {
        self.0.iter().all(|&row| other.implies(row))
    }

    fn of(polyhedron: &Polyhedron) -> Self {
        Self(polyhedron.constraints().iter().map(|it| (plain(&it.form), it.strict)).collect())
    }
}

fn axis(index: usize) -> Axis {
    Axis::new(3 * index as u32)
}

fn plain(form: &Row) -> [i128; AXES + 2] {
    let value = |k| match k {
        SPARE => None,
        CONSTANT => Some(form.constant()),
        _ => form.get(axis(k)),
    };
    std::array::from_fn(|k| value(k).map_or(0, |it| it.small().unwrap().into()))
}

#[derive(Clone, Debug)]
enum Change {
    Cut(Inequality),
    Extend(Row),
    Assign(usize, Row),
}

fn row(
    values: std::ops::Range<i64>,
    constants: std::ops::Range<i64>,
) -> impl Strategy<Value = Row> {
    let terms = proptest::collection::vec(((0..AXES).prop_map(axis), values), 1..4);
    (terms, constants).prop_map(|(terms, constant)| Row::new(terms, constant))
}

fn inequality() -> impl Strategy<Value = Inequality> {
    (row(-2..2, -1..5), any::<bool>()).prop_map(|(form, strict)| Inequality { form, strict })
}

fn changes() -> impl Strategy<Value = Vec<Change>> {
    let change = prop_oneof![
        4 => inequality().prop_map(Change::Cut),
        3 => row(-1..3, 0..1).prop_map(Change::Extend),
        1 => (0..AXES, row(0..2, 0..3)).prop_map(|(target, form)| Change::Assign(target, form)),
    ];
    proptest::collection::vec(change, 0..12)
}

/// Makes the changes to both forms, and skips a cut that leaves nothing.
fn build(changes: &[Change]) -> (Polyhedron, Plain) {
    let mut fast = Polyhedron::origin((0..AXES).map(axis));
    let mut slow = Plain(Vec::new());
    (0..AXES).for_each(|k| slow.equate(plain(&Row::along(axis(k)))));
    for change in changes {
        match change {
            Change::Cut(cut) => {
                let part = slow.with((plain(&cut.form), cut.strict));
                let cuts = std::slice::from_ref(cut);
                let found = fast.clone().intersect(cuts).unwrap();
                assert_eq!([found.is_some(), fast.meets(cuts).unwrap()], [!part.is_empty(); 2]);
                if let Some(found) = found {
                    (fast, slow) = (found, part);
                }
            }
            Change::Extend(direction) => {
                fast.extend_along(direction).unwrap();
                for (row, _) in &mut slow.0 {
                    row[SPARE] = -(0..AXES).map(|k| row[k] * plain(direction)[k]).sum::<i128>();
                }
                slow = slow.with((std::array::from_fn(|k| (k == SPARE).into()), false));
                slow.eliminate(SPARE);
            }
            Change::Assign(target, form) => {
                fast.define(Axis::new(4), form);
                fast.forget(axis(*target)).unwrap();
                fast.define(axis(*target), &Row::along(Axis::new(4)));
                fast.forget(Axis::new(4)).unwrap();
                let mut definition = plain(form);
                definition[SPARE] = -1;
                slow.equate(definition);
                slow.eliminate(*target);
                slow.0.iter_mut().for_each(|(row, _)| row.swap(*target, SPARE));
            }
        }
        let described = Plain::of(&fast);
        assert!(described.includes(&slow) && slow.includes(&described), "{fast:?} {slow:?}");
        // The two are equal, and the short list keeps the elimination quick.
        slow = described;
    }
    (Polyhedron::unpack(&fast.pack()), slow)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(15),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_supremum_is_the_least_bound(changes in changes(), form in row(-2..3, 0..1)) {
        let (fast, slow) = build(&changes);
        let at_most = |numerator: i128, denominator: i128, strict| {
            let mut row = plain(&form).map(|it| -it * denominator);
            row[CONSTANT] = numerator;
            slow.implies((row, strict))
        };
        match fast.supremum(&form) {
            None => prop_assert!(!at_most(1_000_000, 1, false)),
            Some(Extremum { value, attained }) => {
                let (p, q) = value.to_ratio().unwrap().into_raw();
                prop_assert!(at_most(p, q, false) && !at_most(1000 * p - 1, 1000 * q, false));
                prop_assert_eq!(attained, !at_most(p, q, true));
            }
        }
    }

    #[test]
    fn inclusion_is_that_of_the_point_sets(shared in changes(), a in inequality(), b in changes()) {
        let one = build(&[&shared[..], &[Change::Cut(a)]].concat());
        let other = build(&[&shared[..], &b[..b.len().min(2)]].concat());
        for (outer, inner) in [(&one, &other), (&other, &one)] {
            prop_assert_eq!(outer.0.includes(&inner.0), outer.1.includes(&inner.1));
            let mut ranges = outer.0.ranges(99).into_iter().zip(inner.0.ranges(99));
            prop_assert!(!outer.0.includes(&inner.0) || ranges.all(|(a, b)| a.0 <= b.0 && b.1 <= a.1));
        }
    }

    #[test]
    fn no_facet_is_redundant(changes in changes(), cuts in proptest::collection::vec(inequality(), 3)) {
        let (fast, slow) = build(&changes);
        let facets = &fast.cone.constraints.rays;
        for (at, facet) in facets.iter().enumerate() {
            let others = facets.iter().enumerate().filter(|it| it.0 != at);
            let mut rest = Plain(others.map(|(_, form)| (plain(form), false)).collect());
            fast.cone.constraints.lines.iter().for_each(|form| rest.equate(plain(form)));
            let at_infinity = fast.supremum(&facet.negated()).is_some_and(|it| it.value < 0.into());
            prop_assert!(at_infinity || !rest.implies((plain(facet), false)));
        }
        let part = cuts.iter().fold(slow, |part, cut| part.with((plain(&cut.form), cut.strict)));
        prop_assert_eq!(fast.meets(&cuts), Ok(!part.is_empty()));
    }
}

#[test]
fn numbers_grow_past_a_machine_word() {
    let (x, y) = (axis(0), axis(1));
    let mut set = Polyhedron::origin([x]);
    set.extend_along(&Row::along(x)).unwrap();
    set = set
        .intersect(&[Inequality { form: Row::new([(x, -3)], 1), strict: true }])
        .unwrap()
        .unwrap();
    for _ in 0..100 {
        set.define(y, &Row::new([(x, 2)], 0));
        set.forget(x).unwrap();
        set.define(x, &Row::new([(y, 2)], 0));
        set.forget(y).unwrap();
        set = Polyhedron::unpack(&set.pack());
    }
    let value = Fraction::new((BigInt::from(1) << 200_u32).into(), 3.into());
    assert_eq!(value.to_ratio(), None);
    assert_eq!(set.supremum(&Row::along(x)), Some(Extremum { value, attained: false }));
}

#[test]
fn a_cube_of_many_dimensions_is_refused() {
    let mut cube = Polyhedron::origin((0..20).map(axis));
    (0..20).for_each(|k| cube.extend_along(&Row::along(axis(k))).unwrap());
    let side = |k| Inequality { form: Row::new([(axis(k), -1)], 1), strict: false };
    let sides: Vec<_> = (0..20).map(side).collect();
    assert_eq!(cube.intersect(&sides).err(), Some(TooComplex));
}
