//! Where one cycle leads if it is taken again and again.
//!
//! This is the sweep's proof on a single path, where the dots may move along lines as well.

use super::line::{cells_along, zone_along};
use super::windows::note_star;
use crate::dbm::Zone;
use crate::limits::Control;
use crate::model::Measure;
use crate::model::trace::{self, Trace};
use crate::semantics::{Atom, Scratch, State, Step, ZoneSystem};

/// How many laps may pass before the states lie on a line.
const MOST_EARLY_LAPS: u64 = 4;

/// No counter has more values, and no clock larger constants.
const MOST_LAPS: u64 = 1 << 32;

/// The laps of a cycle up to the next mark, where some guard, invariant or bound starts to matter.
#[derive(Clone, Debug)]
pub struct Heading {
    /// Of all that moves, what is nearest to its end.
    pub measure: Measure,
    /// How far a lap moves it. For a clock, that is the largest value which the zone names.
    pub per_lap: i64,
    /// Its value after these laps.
    pub reaches: i64,
    pub laps: u64,
    /// The state that these laps lead to, without any pump.
    pub state: State<i64>,
}

struct Lapper<'a> {
    system: ZoneSystem<'a>,
    cycle: &'a [Step],
    scratch: Scratch<i64>,
}

impl Lapper<'_> {
    fn lap(&mut self, mut state: State<i64>) -> Option<(State<i64>, Trace)> {
        let (end, trace) = trace::record(|| {
            let evaluator = &mut self.scratch.target.evaluator;
            self.system.0.complete(&mut state.discrete, evaluator).ok().filter(|&exists| exists)?;
            self.cycle.iter().try_fold(state, |state, step| self.step(&state, step))
        });
        Some((end?, trace))
    }

    fn step(&mut self, from: &State<i64>, step: &Step) -> Option<State<i64>> {
        // It is a mark, too, where another step becomes possible or stops being so.
        let meets = |atoms: &[Atom]| {
            note_meeting(from, atoms);
            from.discrete.meets(&from.zone, atoms)
        };
        let listing = &mut self.scratch.listing;
        self.system.0.transitions(&from.discrete, &meets, listing, &mut |_| Ok(())).ok()?;
        self.system.take(from, step, &mut self.scratch, &mut ()).ok()?;
        let target = &mut self.scratch.target;
        target.admit(true).then(|| note_extrapolation(&target.state))?;
        target.extrapolate();
        Some(target.state.clone())
    }

    /// The line through a state and the next one: the last lap on it, and where that ends.
    fn follow(&mut self, start: &State<i64>) -> Option<Heading> {
        let (next, first) = self.lap(start.clone())?;
        let (_, second) = self.lap(next.clone())?;
        let product = self.system.0;
        let predicted = |k: u64| {
            let mut state = start.clone();
            state.discrete.cells =
                cells_along(product, &start.discrete.cells, &next.discrete.cells, k)?;
            state.zone = zone_along(&start.zone, &next.zone, k)?;
            Some(state)
        };
        let is_predicted = |state: &State<i64>, k: u64| {
            predicted(k).is_some_and(|it| {
                it.discrete.cells == state.discrete.cells && it.zone == state.zone
            })
        };
        self.lap(next.clone()).filter(|(third, _)| is_predicted(third, 2))?;

        let (mut good, mut bad) = (1, first.horizon(&second).ok()?.min(MOST_LAPS) + 1);
        let (mut reached, mut k) = (None, bad - 1);
        while k > good {
            let holds = |(end, last): &(State<i64>, Trace)| {
                first.leads_to(&second, last, k) && is_predicted(end, k + 1)
            };
            match predicted(k).and_then(|state| self.lap(state)).filter(holds) {
                Some((end, _)) => (good, reached) = (k, Some(end)),
                None => bad = k,
            }
            k = good.midpoint(bad);
        }
        let state = reached?;
        let values = |state| values(self.system, state);
        let moving = values(start).zip(values(&next)).zip(values(&state));
        let headings = moving.filter_map(
            |(((measure, before, _), (_, after, _)), (_, reaches, [least, most]))| {
                let (per_lap, room) =
                    (after - before, if after > before { most - reaches } else { reaches - least });
                // A fast clock's bound can creep up once it is past every constant, and mean nothing.
                let laps =
                    room.checked_div(per_lap.abs()).filter(|_| per_lap < 0 || before < most)?;
                Some((laps, measure, per_lap, reaches))
            },
        );
        let (_, measure, per_lap, reaches) = headings.min_by_key(|heading| heading.0)?;
        Some(Heading { measure, per_lap, reaches, laps: good + 1, state })
    }
}

/// Each cell and active clock with its value, and how far down and up that can matter.
fn values<'a>(
    system: ZoneSystem<'a>,
    state: &'a State<i64>,
) -> impl Iterator<Item = (Measure, i64, [i64; 2])> {
    let State { discrete, zone } = state;
    let cells = system.0.network.cells.iter().zip(&discrete.cells).enumerate();
    let cells = cells.map(|(cell, (range, &value))| {
        (Measure::Cell(cell), value.into(), [range.min, range.max].map(i64::from))
    });
    let clocks = (1..).zip(discrete.clocks.ids()).map(move |(index, &clock)| {
        let last = discrete.clocks.bounds()[index].symmetric().upper;
        (Measure::Clock(clock), super::trend::named_value(zone, index), [0, last.into()])
    });
    cells.chain(clocks)
}

fn note_meeting(State { discrete, zone }: &State<i64>, atoms: &[Atom]) {
    for constraint in atoms.iter().map(|&atom| discrete.constraint::<i64>(atom)) {
        let slack = constraint.limit + zone.dot(constraint.minus, constraint.plus);
        slack.limit().into_iter().for_each(|limit| trace::at_least(limit, slack.is_strict()));
    }
}

/// Notes a zone before extrapolation, and each test that extrapolation makes.
fn note_extrapolation(State { discrete, zone }: &State<i64>) {
    let entries = |zone: &Zone<i64>, i: usize| {
        (0..zone.dim())
            .map(|j| zone.dot(i, j))
            .chain(zone.column().get(i).copied())
            .collect::<Vec<_>>()
    };
    zone.row().iter().copied().for_each(note_star);
    for (i, bounds) in discrete.clocks.bounds().iter().enumerate() {
        for entry in entries(zone, i) {
            note_star(entry);
            entry
                .limit()
                .filter(|_| i > 0)
                .into_iter()
                .for_each(|limit| trace::at_least(bounds.lower, limit));
        }
        let floor = zone.dot(0, i);
        for (least, last) in
            floor.limit().into_iter().flat_map(|it| [(-it, bounds.lower), (-it, bounds.upper)])
        {
            trace::at_least(last, least + i64::from(floor.is_strict()));
        }
    }
}

/// Where the cycle leads from a state in which it starts. `None` unless some counter or clock
/// moves along a line for at least three laps.
pub fn heading(system: ZoneSystem, mut state: State<i64>, cycle: &[Step]) -> Option<Heading> {
    let mut lapper = Lapper { system, cycle, scratch: Scratch::new(&Control::default()) };
    for early in 0..MOST_EARLY_LAPS {
        if let Some(heading) = lapper.follow(&state) {
            return Some(Heading { laps: early + heading.laps, ..heading });
        }
        state = lapper.lap(state)?.0;
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dbm::Parts;
    use crate::model::{self, EdgeId, ProcessId};
    use crate::semantics::{Firing, Product, Rules, Setup};
    use crate::syntax::Source;

    /// Where the first edge leads from the initial state, which is checked lap by lap.
    fn of_loop(declarations: &str, labels: &str) -> Option<(i64, i64, u64)> {
        let text = format!(
            "clock x, y; {declarations} process P() {{ state a {{ x <= 3 }}, b; init a;
            trans a -> a {{ {labels} }}, a -> b {{ guard y == 900; }}; }} system P;"
        );
        let network = &model::load(Source::new("loop", &text), &[]).unwrap().network;
        let rules = &Rules::new(network, Setup { parts: Parts::BOTH, ..Setup::default() });
        let (system, control) = (ZoneSystem(Product { network, rules }), Control::default());
        let mut scratch = Scratch::<i64>::new(&control);
        system.begin(&system.0.initials().unwrap().next().unwrap(), &mut scratch.target).unwrap();
        scratch.target.settle(&mut ());
        let firings = vec![Firing { process: ProcessId(0), edge: EdgeId(0), choice: 0 }];
        let (mut state, cycle) =
            (scratch.target.state.clone(), [Step { firings, ..Step::default() }]);

        let found = heading(system, state.clone(), &cycle)?;
        for _ in 0..found.laps {
            system.take(&state, &cycle[0], &mut scratch, &mut ()).unwrap();
            assert!(scratch.target.settle(&mut ()));
            state = scratch.target.state.clone();
        }
        assert_eq!(
            (state.discrete.cells, state.zone),
            (found.state.discrete.cells, found.state.zone)
        );
        Some((found.per_lap, found.reaches, found.laps))
    }

    #[test]
    fn a_cycle_heads_for_the_nearest_mark() {
        assert_eq!(of_loop("", "guard x >= 2; assign x = 0;"), Some((3, 900, 299)));
        let countdown = "guard x >= 2 && n != 10; assign x = 0, n -= 2;";
        assert_eq!(of_loop("int[0,100] n = 100;", countdown), Some((-2, 10, 45)));
    }

    #[test]
    fn a_square_has_no_heading() {
        assert_eq!(of_loop("int n;", "guard x >= 2 && n * n < 900; assign x = 0, n++;"), None);
    }
}
