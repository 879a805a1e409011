//! Times a path with repeats so that all laps of a repeat are alike.
//!
//! Each repeat has an unknown lap time, and only its first lap has time stamps of its own: the
//! last lap is that one moved by a multiple of the lap time. Guards are convex, so if these two laps
//! meet them, all do. With the lap times fixed, what remains are difference constraints. A cycle among
//! them that cannot hold is a linear *cut* on the lap times, which are moved to meet it.

use super::compressed::{LARGEST_PATH, PathStep, Segment};
use crate::dbm::Star;
use crate::model::ClockId;
use crate::semantics::{Atom, Repeat, Run, Time, TimedStep};

/// How often the lap times may be moved before a path is given up.
const MOST_MOVES: usize = 100;

/// A clock, δ, or the reference clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClockRef {
    Zero,
    Clock(ClockId),
    Delta,
}

/// `plus − minus` is within `limit` at the end of the run.
#[derive(Clone, Copy, Debug)]
pub struct Demand {
    pub plus: ClockRef,
    pub minus: ClockRef,
    pub limit: Star,
}

impl From<Atom> for Demand {
    fn from(atom: Atom) -> Self {
        let (clock, zero) = (ClockRef::Clock(atom.clock), ClockRef::Zero);
        let (plus, minus) = if atom.relation.is_upper() { (clock, zero) } else { (zero, clock) };
        Self { plus, minus, limit: atom.entry() }
    }
}

/// Multiples of lap times, by repeat. A repeat may occur more than once.
type Laps = Vec<(usize, i128)>;

/// A time stamp, moved by whole laps and by a constant.
#[derive(Clone, Default)]
struct Moment {
    stamp: usize,
    laps: Laps,
    offset: i64,
}

/// `stamp plus − stamp minus` is within `limit` plus `laps`.
struct Gap {
    plus: usize,
    minus: usize,
    limit: i128,
    strict: bool,
    laps: Laps,
}

/// The constraints of one path.
pub struct Periodic {
    gaps: Vec<Gap>,
    stamps: usize,
    repeats: usize,
    /// The run without its delays, and between which moments each of them lies.
    run: Run,
    waits: Vec<[Moment; 2]>,
}

/// Goes along a path, and gathers its constraints.
struct Builder<'a> {
    built: Periodic,
    /// The step into the present state.
    last: &'a PathStep,
    now: Moment,
    /// When each clock was 0, and δ.
    origins: Vec<Moment>,
    delta: Moment,
    /// Not empty within a last lap: how far that is from the first.
    moved: Laps,
}

impl<'a> Builder<'a> {
    /// Asks that `later − earlier` is within the limit.
    fn gap(&mut self, later: &Moment, earlier: &Moment, limit: Star) {
        let Some(value) = limit.limit() else { return };
        let back = later.laps.iter().map(|&(repeat, laps)| (repeat, -laps));
        self.built.gaps.push(Gap {
            plus: later.stamp,
            minus: earlier.stamp,
            limit: i128::from(value) + i128::from(earlier.offset - later.offset),
            strict: limit.is_strict(),
            laps: back.chain(earlier.laps.iter().copied()).collect(),
        });
    }

    fn demand(&mut self, Demand { plus, minus, limit }: Demand) {
        let origin = |clock_ref| match clock_ref {
            ClockRef::Zero => self.now.clone(),
            ClockRef::Clock(clock) => self.origins[clock.index()].clone(),
            ClockRef::Delta => self.delta.clone(),
        };
        self.gap(&origin(minus), &origin(plus), limit);
    }

    fn hold(&mut self, atoms: &[Atom]) {
        atoms.iter().for_each(|&atom| self.demand(atom.into()));
    }

    /// Waits, before the edges of `step` if there is one.
    fn wait(&mut self, path_step: Option<&PathStep>) {
        let now = Moment { stamp: self.built.stamps, laps: self.moved.clone(), offset: 0 };
        let before = std::mem::replace(&mut self.now, now.clone());
        self.built.stamps += 1;
        self.gap(&before, &now, Star::ZERO);
        if self.last.frozen {
            self.gap(&now, &before, Star::ZERO);
        }
        self.hold(&self.last.invariant);
        if self.moved.is_empty() {
            let firings =
                path_step.map_or_else(Vec::new, |path_step| path_step.step.firings.clone());
            self.built.run.steps.push(TimedStep { delay: Time::default(), firings });
            self.built.waits.push([before, now]);
        }
    }

    fn enter(&mut self, path_step: &'a PathStep) {
        self.hold(&path_step.guard);
        for set in &path_step.sets {
            let offset = -i64::from(set.value);
            self.origins[set.clock.index()] = Moment { offset, ..self.now.clone() };
        }
        if let Some(value) = path_step.starts {
            self.delta = Moment { offset: -value, ..self.now.clone() };
            self.built.run.measured_from = self.built.run.steps.len();
        }
        self.hold(&path_step.invariant);
        self.last = path_step;
    }

    fn follow(&mut self, segments: &'a [Segment]) {
        for segment in segments {
            match segment {
                Segment::Step(path_step) => {
                    self.wait(Some(path_step));
                    self.enter(path_step);
                }
                Segment::Laps(laps, lap) => self.repeat(*laps, lap),
                Segment::Pumped(..) => {}
            }
        }
    }

    fn repeat(&mut self, laps: u64, lap: &'a [Segment]) {
        let (stamps, repeat) = (self.built.stamps, self.built.repeats);
        let (mut end, first) = (self.now.clone(), self.built.run.steps.len());
        if self.moved.is_empty() {
            self.built.run.repeats.push(Repeat { steps: first..first, laps });
        }
        self.built.repeats += 1;
        self.follow(lap);
        if self.moved.is_empty() {
            self.built.run.repeats[repeat].steps.end = self.built.run.steps.len();
        }
        end.laps.push((repeat, 1));
        let now = self.now.clone();
        self.gap(&now, &end, Star::ZERO);
        self.gap(&end, &now, Star::ZERO);

        let between = (repeat, i128::from(laps) - 2);
        self.now.laps.push(between);
        Segment::assigned(lap)
            .iter()
            .for_each(|clock| self.origins[clock.index()].laps.push(between));
        (self.built.stamps, self.built.repeats) = (stamps, repeat + 1);
        self.moved.push((repeat, i128::from(laps) - 1));
        self.follow(lap);
        self.moved.pop();
    }
}

/// `constant + Σ factor · lap time ≥ 0`, with a factor for each repeat.
struct Cut {
    constant: i128,
    factors: Vec<i128>,
}

impl Cut {
    fn slack(&self, times: &[i128]) -> Option<i128> {
        let mut terms = self.factors.iter().zip(times);
        terms.try_fold(self.constant, |sum, (factor, time)| {
            sum.checked_add(factor.checked_mul(*time)?)
        })
    }

    /// The change of one lap time that meets it, which it does not now.
    fn remedy(&self, times: &[i128], repeat: usize) -> Option<i128> {
        let (slack, factor) = (self.slack(times)?, self.factors[repeat]);
        Some(if slack >= 0 {
            0
        } else {
            -slack.checked_div_euclid(factor.abs())? * factor.signum()
        })
    }
}

/// Moves lap times to meet the last cut, if possible without breaking another one.
fn meet(cuts: &[Cut], times: &mut [i128], turn: usize) -> Option<()> {
    let (cut, others) = cuts.split_last()?;
    let involved: Vec<usize> = (0..times.len()).filter(|&it| cut.factors[it] != 0).collect();
    for &repeat in &involved {
        let mut change = cut.remedy(times, repeat)?;
        for other in others
            .iter()
            .filter(|other| {
                other.factors[repeat].signum() == -change.signum() && other.factors[repeat] != 0
            })
            .collect::<Vec<_>>()
        {
            let room = other.slack(times)?.max(0) / other.factors[repeat].abs();
            change = change.clamp(-room, room);
        }
        times[repeat] += change;
    }
    let forced = *involved.get(turn.checked_rem(involved.len())?)?;
    times[forced] += cut.remedy(times, forced)?;
    Some(())
}

impl Periodic {
    /// The path that begins with `start`, over so many clocks, and waits at its end. Each repeat
    /// has at least two laps. `None` if a step copies a clock, or repeats nest too deeply.
    pub fn new(
        clocks: usize,
        start: &PathStep,
        segments: &[Segment],
        demands: &[Demand],
    ) -> Option<Self> {
        let mut copies = false;
        Segment::each_path_step(segments, &mut |path_step| {
            copies |= path_step.sets.iter().any(|set| set.source.is_some())
        });
        if copies || walked(segments) > 2 * LARGEST_PATH {
            return None;
        }
        let (gaps, waits, run) = (Vec::new(), Vec::new(), Run::default());
        let mut builder = Builder {
            built: Self { gaps, stamps: 1, repeats: 0, run, waits },
            last: start,
            now: Moment::default(),
            origins: vec![Moment::default(); clocks],
            delta: Moment::default(),
            moved: Laps::new(),
        };
        builder.enter(start);
        builder.follow(segments);
        builder.wait(None);
        demands.iter().for_each(|&demand| builder.demand(demand));
        Some(builder.built)
    }

    /// The earliest run whose times are multiples of `1 / scale`, without its initial locations.
    /// Lap times move from `preferred` only as far as they must. Each constraint that is looked
    /// at takes one from `fuel`.
    pub fn solve(&self, scale: i128, preferred: i64, fuel: &mut u64) -> Option<Run> {
        let mut times = vec![i128::from(preferred).checked_mul(scale)?; self.repeats];
        let mut cuts = Vec::new();
        for turn in 0..MOST_MOVES {
            match self.stamps(scale, &times, fuel)? {
                Ok(stamps) => return self.timed(&stamps, &times, scale),
                Err(cut) => cuts.push(cut),
            }
            meet(&cuts, &mut times, turn)?;
        }
        None
    }

    /// The earliest stamps for these lap times, by Bellman and Ford, or a cut that they break.
    fn stamps(
        &self,
        scale: i128,
        times: &[i128],
        fuel: &mut u64,
    ) -> Option<Result<Vec<i128>, Cut>> {
        let scaled = |gap: &Gap| Some(gap.limit.checked_mul(scale)? - i128::from(gap.strict));
        let weight = |gap: &Gap| {
            let weight = scaled(gap)?.checked_add(total(&gap.laps, times)?)?;
            Some(weight).filter(|weight| weight.unsigned_abs() < 1 << 100)
        };
        let weights: Vec<i128> = self.gaps.iter().map(weight).collect::<Option<_>>()?;
        let mut stamps = vec![0_i128; self.stamps];
        let mut raised_by: Vec<Option<&Gap>> = vec![None; self.stamps];
        loop {
            *fuel = fuel.checked_sub(2 * self.gaps.len() as u64)?;
            let (mut changed, gaps) = (false, self.gaps.iter().zip(&weights));
            for (gap, weight) in gaps.clone().chain(gaps.rev()) {
                let floor = stamps[gap.plus].checked_sub(*weight)?;
                if stamps[gap.minus] < floor {
                    (stamps[gap.minus], raised_by[gap.minus], changed) = (floor, Some(gap), true);
                }
            }
            if !changed {
                return Some(Ok(stamps));
            } else if let Some(cycle) = cycle(&raised_by) {
                let mut cut = Cut { constant: 0, factors: vec![0; self.repeats] };
                for gap in cycle {
                    cut.constant += scaled(gap)?;
                    gap.laps.iter().for_each(|&(repeat, laps)| cut.factors[repeat] += laps);
                }
                return Some(Err(cut));
            }
        }
    }

    fn timed(&self, stamps: &[i128], times: &[i128], scale: i128) -> Option<Run> {
        let time = |moment: &Moment| stamps[moment.stamp].checked_add(total(&moment.laps, times)?);
        let mut run = self.run.clone();
        for (step, [from, to]) in run.steps.iter_mut().zip(&self.waits) {
            step.delay = Time::new(time(to)? - time(from)?, scale);
        }
        run.steps.pop_if(|wait| wait.delay == Time::default());
        Some(run)
    }
}

/// The number of steps in the first and the last laps.
fn walked(segments: &[Segment]) -> usize {
    let path_steps = |segment: &Segment| {
        if let Segment::Laps(_, lap) = segment { walked(lap).saturating_mul(2) } else { 1 }
    };
    segments.iter().map(path_steps).fold(0, usize::saturating_add)
}

fn total(laps: &Laps, times: &[i128]) -> Option<i128> {
    laps.iter()
        .try_fold(0_i128, |sum, &(repeat, laps)| sum.checked_add(laps.checked_mul(times[repeat])?))
}

/// Gaps that have raised each other's stamps in a circle. Their limits add up to less than 0.
fn cycle<'a>(raised_by: &[Option<&'a Gap>]) -> Option<Vec<&'a Gap>> {
    let mut seen_from = vec![usize::MAX; raised_by.len()];
    for start in 0..raised_by.len() {
        let mut at = start;
        while let (usize::MAX, Some(gap)) = (seen_from[at], raised_by[at]) {
            seen_from[at] = start;
            at = gap.plus;
        }
        if seen_from[at] == start {
            let next = |gap: &&Gap| raised_by[gap.plus].filter(|_| gap.plus != at);
            return Some(std::iter::successors(raised_by[at], next).collect());
        }
    }
    None
}
