//! The zone graph with each slow clock confined to a window of its values.
//!
//! A *tick* moves a window on when the clock reaches its top. It is part of a delay, and in no
//! run. Zones keep the clocks' true values, so guards and formulas are judged as everywhere else.
//! Only extrapolation counts a slow clock from its window's base, which makes the zones of two
//! windows translations of each other, unless some constant lies in one of them.

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHasher;

use crate::dbm::{Constraint, Entry, ExtrapolationBuffers, LuBounds, Matrix, Star, Zone};
use crate::explore::evidence::PathStep;
use crate::limits::Control;
use crate::model::{ClockId, trace};
use crate::semantics::{
    Atom, Discrete, Failure, Scratch, Stage, State, Step, Watcher, ZoneSystem, finish,
};

/// The values `base..=base + width` of a slow clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Window {
    pub clock: ClockId,
    pub base: i64,
    pub width: i32,
}

impl Window {
    fn top(self) -> i64 {
        self.base + i64::from(self.width)
    }
}

/// A state whose slow clocks are within windows. One that is past its last constant has none.
#[derive(Clone)]
pub struct Slice {
    pub state: State<i64>,
    pub windows: Vec<Window>,
}

fn note_atoms(windows: &[Window], atoms: &[Atom]) {
    for atom in atoms {
        if let Some(window) = windows.iter().find(|window| window.clock == atom.clock) {
            trace::within(atom.value, window.base, window.top());
            if (window.base..=window.top()).contains(&atom.value.into()) {
                trace::choice(i64::from(atom.value) - window.base);
            }
        }
    }
}

/// Notes an asterisk, which may move along a line.
pub fn note_star(star: Star) {
    trace::choice(star.limit().map_or(2, |_| u8::from(star.is_strict())));
    trace::linear(star.limit().unwrap_or(0));
}

impl Slice {
    /// The window of a clock, if it has one.
    pub fn window(&self, clock: ClockId) -> Option<Window> {
        self.windows.iter().find(|window| window.clock == clock).copied()
    }

    /// Whether the two differ in their zones at most.
    pub fn is_beside(&self, other: &Self) -> bool {
        self.windows == other.windows && self.state.discrete.cells == other.state.discrete.cells
    }

    /// The row, then the column.
    pub fn stars(&self) -> impl Iterator<Item = Star> {
        self.state.zone.row().iter().chain(self.state.zone.column()).copied()
    }

    /// The base of the clock at a matrix index, or 0.
    fn base(&self, index: usize) -> i64 {
        let clock = index.checked_sub(1).map(|index| self.state.discrete.clocks.ids()[index]);
        clock.and_then(|clock| self.window(clock)).map_or(0, |window| window.base)
    }

    /// The dots of a part of the zone, with slow clocks counted from their bases.
    pub fn dots_from_base<'a>(&'a self, zone: &'a Zone<i64>) -> impl Iterator<Item = Star> + 'a {
        let bases: Vec<i64> = (0..zone.dim()).map(|index| self.base(index)).collect();
        let cells = (0..zone.dim()).flat_map(|i| (0..zone.dim()).map(move |j| (i, j)));
        cells.map(move |(i, j)| zone.dot(i, j) + Entry::at_most(bases[j] - bases[i]))
    }

    /// A hash of what cannot move from period to period. The first `processes` cells are locations.
    pub fn shape(&self, processes: usize) -> u64 {
        let mut hasher = FxHasher::default();
        (&self.state.discrete.cells[..processes], self.state.discrete.running).hash(&mut hasher);
        self.windows.iter().for_each(|window| (window.clock, window.width).hash(&mut hasher));
        self.dots_from_base(&self.state.zone).for_each(|dot| dot.hash(&mut hasher));
        self.stars().for_each(|star| (star.is_finite(), star.is_strict()).hash(&mut hasher));
        hasher.finish()
    }

    /// Notes where the limits of these atoms lie: below, in or above the windows.
    pub fn note(&self, atoms: &[Atom]) {
        note_atoms(&self.windows, atoms);
    }

    /// Notes all that decides which points can wait until they are in a box. That looks past the
    /// windows: one clock must reach its lower bound before another passes its upper one.
    pub fn note_ahead(&self, atoms: &[Atom]) {
        let State { discrete, zone } = &self.state;
        let atoms = [atoms, &discrete.invariant].concat();
        self.note(&atoms);
        let constraints = atoms.iter().map(|&atom| discrete.constraint::<i64>(atom));
        let (uppers, lowers): (Vec<_>, Vec<_>) = constraints.partition(|it| it.minus == 0);
        for lower in lowers.iter().filter(|&&lower| !zone.implies(lower)) {
            for upper in uppers.iter().filter(|upper| upper.plus != lower.minus) {
                let gap =
                    Constraint { minus: lower.minus, limit: upper.limit + lower.limit, ..*upper };
                let (implied, admitted) = (zone.implies(gap), zone.admits(gap));
                let limit = gap.limit.limit().unwrap_or(0);
                let [most, least] = [(gap.plus, gap.minus), (gap.minus, gap.plus)]
                    .map(|(plus, minus)| zone.dot(plus, minus).limit());
                most.into_iter()
                    .chain(least.map(|it| -it))
                    .for_each(|end| trace::within(limit, end, end));
                if admitted && !implied {
                    trace::choice(limit - self.base(gap.plus) + self.base(gap.minus));
                }
            }
        }
    }
}

/// Tells whether a step got as far as its target's invariants.
struct Entered(bool);

impl Watcher for Entered {
    fn see(&mut self, stage: Stage, _: impl FnOnce() -> Matrix) {
        self.0 |= stage == Stage::Reset;
    }
}

/// Computes slices.
pub struct Slicer<'a> {
    pub system: ZoneSystem<'a>,
    /// The slow clocks, each with the width of its windows.
    widths: Vec<(ClockId, i32)>,
    pub scratch: Scratch<i64>,
    buffers: ExtrapolationBuffers<i64>,
}

/// A slice, and the step into it unless that is a tick.
pub type Next = (Option<Arc<PathStep>>, Slice);

impl<'a> Slicer<'a> {
    /// For a network that copies no clocks.
    pub fn new(system: ZoneSystem<'a>, widths: Vec<(ClockId, i32)>, control: &Control) -> Self {
        Self { system, widths, scratch: Scratch::new(control), buffers: Default::default() }
    }

    /// The initial slices.
    pub fn initial(&mut self) -> Result<Vec<Next>, Failure> {
        let mut found = Vec::new();
        for initial in self.system.0.initials()? {
            if self.system.begin(&initial, &mut self.scratch.target)? {
                let state = self.scratch.target.state.clone();
                let path_step =
                    PathStep::new(self.system.0, Step::default(), &[], &self.scratch.target);
                let windows = self.widths.iter().map(|&(clock, width)| {
                    let value = self.system.0.network.clocks[clock.index()].initial;
                    Window { clock, base: (value - value % width).into(), width }
                });
                let slice = settle(state, windows.collect(), &mut self.buffers);
                found.extend(slice.map(|slice| (Some(path_step), slice)));
            }
        }
        Ok(found)
    }

    /// The slices after one step or one tick.
    pub fn successors(&mut self, from: &Slice) -> Result<Vec<Next>, Failure> {
        let Self { system, widths, scratch: Scratch { listing, target }, buffers } = self;
        let (State { discrete, zone }, mut found) = (&from.state, Vec::new());
        let meets = |atoms: &[Atom]| {
            from.note(atoms);
            discrete.meets(zone, atoms)
        };
        finish(system.0.transitions(discrete, &meets, listing, &mut |transition| {
            from.note(transition.guard);
            let mut entered = Entered(false);
            let exists = system.enter(&from.state, transition, target, &mut entered)?;
            if !entered.0 {
                return Ok(());
            }
            let window = |&(clock, width): &(ClockId, i32)| match target.evaluator.value_of(clock) {
                (None, value) => {
                    Some(Window { clock, base: value - value % i64::from(width), width })
                }
                (Some(_), _) => from.window(clock),
            };
            let windows: Vec<_> = widths.iter().filter_map(window).collect();
            note_atoms(&windows, &target.state.discrete.invariant);
            if exists && let Some(slice) = settle(target.state.clone(), windows, buffers) {
                found.push((
                    Some(PathStep::new(system.0, transition.step(), transition.guard, target)),
                    slice,
                ));
            }
            Ok(())
        }))?;

        for &old in from.windows.iter().filter(|_| !discrete.frozen) {
            let minus = discrete.clocks.index(old.clock).ok_or(Failure::Internal)?;
            let at_top = Constraint { plus: 0, minus, limit: Entry::at_most(-old.top()) };
            let mut ticked = zone.admits(at_top).then(|| from.state.clone());
            if let Some(state) = ticked.take_if(|state| state.zone.constrain(at_top)) {
                let new = Window { base: old.top(), ..old };
                let moved = from.windows.iter().map(|&it| if it == old { new } else { it });
                let windows: Vec<_> = moved.collect();
                note_atoms(&windows, &discrete.invariant);
                found.extend(settle(state, windows, buffers).map(|slice| (None, slice)));
            }
        }
        Ok(found)
    }
}

/// Waits inside the invariants and the windows, and extrapolates. `None` if nothing is left.
fn settle(
    mut state: State<i64>,
    mut windows: Vec<Window>,
    buffers: &mut ExtrapolationBuffers<i64>,
) -> Option<Slice> {
    let State { discrete, zone } = &mut state;
    let mut bounds = discrete.clocks.bounds().to_vec();
    let (mut caps, mut bases) = (caps(discrete), Vec::new());
    windows.retain(|window| {
        let Some(index) = discrete.clocks.index(window.clock) else { return false };
        let last = bounds[index].symmetric().upper;
        trace::at_least(last, window.base);
        let matters = window.base <= last.into();
        if matters {
            bounds[index] = LuBounds { lower: window.width, upper: window.width };
            caps.push((index, Entry::at_most(window.top())));
            bases.push((index, window.base));
        }
        matters
    });
    if !zone.cap(&caps, !discrete.frozen) {
        return None;
    }
    bases.iter().for_each(|&(index, base)| zone.shift(index, -base));
    // The one rule of extrapolation that reads an asterisk.
    for (star, bounds) in zone.column().iter().zip(&bounds).skip(1) {
        star.limit().into_iter().for_each(|limit| trace::at_least(bounds.lower, limit));
    }
    zone.extrapolate(&bounds, buffers);
    bases.iter().for_each(|&(index, base)| zone.shift(index, base));
    Some(Slice { state, windows })
}

fn caps(discrete: &Discrete) -> Vec<(usize, Star)> {
    let uppers = discrete.invariant.iter().filter(|atom| atom.relation.is_upper());
    uppers.map(|&atom| discrete.constraint(atom)).map(|it| (it.plus, it.limit)).collect()
}
