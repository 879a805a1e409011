//! Two ways to the extremes that know no polyhedra: a linear program for each path, in the delays
//! of its steps, and the runs whose delays are whole numbers.

use std::collections::HashSet;

use super::net::{Bound, CLOCKS, Discrete, LARGEST, Net, State};
use crate::runs::Time;

/// The most delays of a path, and so of variables.
const DELAYS: usize = 7;
/// The place of the objective in a form, and then of the constant.
const OBJECTIVE: usize = DELAYS;
const CONSTANT: usize = DELAYS + 1;
/// Each elimination can square the number of rows.
const MOST_ROWS: usize = 2_000;
/// Whole-number runs are followed for this long, or a third of it where clocks fall.
const HORIZON: i64 = 16;

/// A supremum. For an infimum it is that of the negated value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Supremum {
    #[default]
    Unreachable,
    /// The value, and whether it is attained.
    Finite(Time, bool),
    Unbounded,
}

/// `bcet`, `wcet` and `latest`; the infimum and supremum of `x[0]` at the goal; and the three bounds
/// of the cost.
pub type Extremes = [Supremum; 8];

/// Which of the extremes are suprema.
pub const SIGNS: [i64; 8] = [-1, 1, 1, -1, 1, -1, 1, 1];

type Form = [i64; DELAYS + 2];

/// Each form is at least zero, or above zero if its flag is set.
#[derive(Clone, Default)]
struct Program(Vec<(Form, bool)>);

fn unit(place: usize, value: i64) -> Form {
    std::array::from_fn(|k| if k == place { value } else { 0 })
}

fn mix(a: &Form, p: i64, b: &Form, q: i64) -> Form {
    std::array::from_fn(|k| p * a[k] + q * b[k])
}

impl Program {
    fn demand(&mut self, clocks: &[Form; CLOCKS], bound: &Bound) {
        for (side, sign) in [(">", 1), ("<", -1)] {
            if bound.sign == "==" || bound.sign.starts_with(side) {
                let form = mix(&clocks[bound.clock], sign, &unit(CONSTANT, bound.limit), -sign);
                self.0.push((form, bound.sign == side));
            }
        }
    }

    /// By Fourier–Motzkin elimination of every delay. `None` if that takes too many rows.
    fn supremum(&self, objective: &Form) -> Option<Supremum> {
        let mut rows = self.0.clone();
        rows.push((mix(objective, 1, &unit(OBJECTIVE, 1), -1), false));
        for column in (0..DELAYS).rev() {
            if rows.len() > MOST_ROWS {
                return None;
            }
            let mut next: Vec<_> = rows.iter().filter(|it| it.0[column] == 0).copied().collect();
            for (low, a) in rows.iter().filter(|it| it.0[column] > 0) {
                for (high, b) in rows.iter().filter(|it| it.0[column] < 0) {
                    let sum = mix(low, -high[column], high, low[column]);
                    let common = sum.iter().fold(0, |a, b| num_integer::gcd(a, *b)).max(1);
                    next.push((sum.map(|it| it / common), *a || *b));
                }
            }
            next.sort_by_key(|(form, strict)| (*form, !strict));
            next.dedup_by(|next, kept| next.0[..CONSTANT] == kept.0[..CONSTANT]);
            rows = next;
        }
        let limit = |(form, strict): &(Form, bool)| match form[OBJECTIVE] {
            0 if form[CONSTANT] < i64::from(*strict) => Supremum::Unreachable,
            0 => Supremum::Unbounded,
            slope => Supremum::Finite(Time::new(form[CONSTANT], -slope), !strict),
        };
        Some(rows.iter().map(limit).min().unwrap_or(Supremum::Unbounded))
    }
}

/// Where a path is in the measurement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Phase {
    Pending,
    Over,
}

/// The extremes over all paths of up to `most` steps. An acyclic network has none of more than six.
/// `None` if the program of a path is too hard.
pub fn by_paths(net: &Net, most: usize) -> Option<Extremes> {
    let (mut extremes, zero) = (Extremes::default(), Form::default());
    let mut paths =
        vec![(net.start(1).at, [zero; CLOCKS], [zero; 2], Program::default(), 0, Phase::Pending)];
    while let Some((at, mut clocks, [entered, paid], mut program, steps, phase)) = paths.pop() {
        let delay = unit(steps, i64::from(!net.is_urgent(&at)));
        program.0.push((delay, false));
        net.invariant(&at).for_each(|bound| program.demand(&clocks, bound));
        clocks = std::array::from_fn(|k| mix(&clocks[k], 1, &delay, net.rate(&at, k)));
        net.invariant(&at).for_each(|bound| program.demand(&clocks, bound));
        if program.supremum(&zero)? == Supremum::Unreachable {
            continue;
        }
        let (now, cost) = (mix(&entered, 1, &delay, 1), mix(&paid, 1, &delay, net.price(&at)));
        for (which, form) in readings(net, &at, phase, [[entered, now], [paid, cost]], clocks[0]) {
            extremes[which] =
                extremes[which].max(program.supremum(&form.map(|it| it * SIGNS[which]))?);
        }
        let phase = if net.is_goal(&at) { Phase::Over } else { phase };
        for (_, _, edge, target) in net.exits(&at).into_iter().filter(|_| steps < most) {
            let (mut program, mut after) = (program.clone(), clocks);
            edge.guard.iter().for_each(|bound| program.demand(&clocks, bound));
            edge.resets.iter().for_each(|&(clock, value)| after[clock] = unit(CONSTANT, value));
            let paid = mix(&cost, 1, &unit(CONSTANT, edge.pays), 1);
            paths.push((target, after, [now, paid], program, steps + 1, phase));
        }
    }
    Some(extremes)
}

/// What counts for each extreme in a state, given the time and the cost on entry and now, and `x[0]`.
fn readings<T: Copy>(
    net: &Net,
    at: &Discrete,
    phase: Phase,
    measures: [[T; 2]; 2],
    x: T,
) -> Vec<(usize, T)> {
    let mut all = if net.is_goal(at) { vec![(3, x), (4, x)] } else { Vec::new() };
    for (first, [entered, now]) in
        [0, 5].into_iter().zip(measures).filter(|_| phase == Phase::Pending)
    {
        match net.is_goal(at) {
            true => all.extend((first..first + 3).map(|which| (which, entered))),
            false => all.push((first + 1, now)),
        }
    }
    all
}

/// The extremes over short runs with whole delays, and whether one of them gets stuck.
pub fn by_whole_runs(net: &Net) -> (Extremes, bool) {
    let (mut extremes, mut gets_stuck) = (Extremes::default(), false);
    let (most, horizon) =
        if net.has_falling_clocks() { (i64::MAX, HORIZON / 3) } else { (LARGEST + 1, HORIZON) };
    let (mut waiting, mut seen) = (vec![(net.start(1), 0, Phase::Pending)], HashSet::new());
    while let Some((mut state, now, phase)) = waiting.pop() {
        state.clocks[1..].iter_mut().for_each(|value| *value = (*value).min(most));
        // A cycle can pay in no time, so only one cost is tried for each state.
        if now > horizon || !seen.insert((State { cost: 0, ..state.clone() }, now, phase)) {
            continue;
        }
        for (which, value) in
            readings(net, &state.at, phase, [[now; 2], [state.cost; 2]], state.clocks[0])
        {
            extremes[which] =
                extremes[which].max(Supremum::Finite((value * SIGNS[which]).into(), true));
        }
        gets_stuck = gets_stuck || net.is_stuck(&state);
        let phase = if net.is_goal(&state.at) { Phase::Over } else { phase };
        waiting.extend(net.wait(&state, 1).map(|later: State| (later, now + 1, phase)));
        waiting.extend(net.steps(&state).into_iter().map(|(_, next)| (next, now, phase)));
    }
    (extremes, gets_stuck)
}
