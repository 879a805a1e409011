//! Paths with repeats, and what each of their steps asks of the clocks.

use std::sync::Arc;

use super::Path;
use super::builder::MOST_ADDED_STEPS;
use crate::explore::passed::{NodeId, Pumping};
use crate::limits::Control;
use crate::model::{ClockId, ClockSet};
use crate::semantics::{Atom, Failure, Initial, Product, Scratch, State, Step, Target, ZoneSystem};

/// A path with more written steps than this is not built.
pub const LARGEST_PATH: usize = 1 << 20;

/// A path with repeats, from an initial state.
#[derive(Clone, Debug)]
pub struct CompressedPath {
    pub initial: Initial,
    /// The step into the initial state.
    pub start: Arc<PathStep>,
    pub segments: Vec<Segment>,
    /// For a lasso, the number of segments before its cycle.
    pub cycle_from: usize,
    /// The node in which it ends.
    pub last: State<i64>,
}

impl CompressedPath {
    /// A path that a plain search has found.
    pub(super) fn of(path: &Path, product: Product, control: &Control) -> Result<Self, Failure> {
        let (system, mut scratch) = (ZoneSystem(product), Scratch::new(control));
        system.begin(&path.initial, &mut scratch.target)?;
        let start = PathStep::new(product, Step::default(), &[], &scratch.target);
        scratch.target.settle(&mut ());
        let (mut last, mut pumps) = (scratch.target.state.clone(), path.pumps.iter().peekable());
        let (mut segments, mut ends, mut size) = (Vec::new(), vec![0], 0);
        for step in &path.steps {
            let guard = system.take(&last, step, &mut scratch, &mut ())?;
            segments.push(Segment::Step(PathStep::new(
                product,
                step.clone(),
                &guard,
                &scratch.target,
            )));
            scratch.target.settle(&mut ());
            std::mem::swap(&mut last, &mut scratch.target.state);
            while let Some((depth, pumping)) = pumps.next_if(|pump| pump.0 == ends.len()) {
                let cycle = &segments[ends[depth - pumping.length]..];
                size += Segment::size(cycle);
                if size <= LARGEST_PATH {
                    segments.push(Segment::Pumped(pumping.entries.clone(), cycle.to_vec()));
                }
            }
            ends.push(segments.len());
        }
        Ok(Self { initial: path.initial.clone(), start, segments, cycle_from: 0, last })
    }

    /// The path with every lap written out, or without any steps if those are too many.
    pub fn path(self: &Arc<Self>) -> Path {
        fn write(segments: &[Segment], path: &mut Path) {
            for segment in segments {
                match segment {
                    Segment::Step(path_step) => path.steps.push(path_step.step.clone()),
                    Segment::Laps(laps, lap) if Segment::length(lap) > 0 => {
                        (0..*laps).for_each(|_| write(lap, path))
                    }
                    Segment::Laps(..) => {}
                    Segment::Pumped(entries, lap) => {
                        let (length, entries) = (Segment::length(lap) as usize, entries.clone());
                        path.pumps.push((
                            path.steps.len(),
                            Pumping { ancestor: NodeId(0), length, entries },
                        ));
                    }
                }
            }
        }
        let (initial, swept) = (self.initial.clone(), Some(Arc::clone(self)));
        let mut path = Path { initial, steps: Vec::new(), pumps: Vec::new(), swept };
        if Segment::length(&self.segments) <= MOST_ADDED_STEPS as u64 {
            write(&self.segments, &mut path);
        }
        path
    }
}

/// One step of a path, or its start, with every limit evaluated.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PathStep {
    pub step: Step,
    pub guard: Vec<Atom>,
    pub sets: Vec<ClockSet>,
    /// The value that δ takes, if it starts here.
    pub starts: Option<i64>,
    /// The target's invariant.
    pub invariant: Vec<Atom>,
    /// Whether time stands still in the target.
    pub frozen: bool,
}

impl PathStep {
    /// The step that has just made this target.
    pub fn new(product: Product, step: Step, guard: &[Atom], target: &Target<i64>) -> Arc<Self> {
        let (evaluator, discrete) = (&target.evaluator, &target.state.discrete);
        let starts = step.starts || step.firings.is_empty() && discrete.running;
        Arc::new(Self {
            starts: starts.then(|| product.start_value(evaluator)),
            step,
            guard: guard.to_vec(),
            sets: evaluator.effects.clocks.clone(),
            invariant: discrete.invariant.clone(),
            frozen: discrete.frozen,
        })
    }
}

/// A part of a path.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Segment {
    Step(Arc<PathStep>),
    /// So many laps.
    Laps(u64, Vec<Segment>),
    /// A cycle that has just been taken, and pumped these row entries: as many more laps as are
    /// needed, perhaps none.
    Pumped(Vec<usize>, Vec<Segment>),
}

impl Segment {
    /// Visits each step that is written, once.
    pub fn each_path_step<'a>(segments: &'a [Self], visit: &mut impl FnMut(&'a PathStep)) {
        for segment in segments {
            match segment {
                Self::Step(path_step) => visit(path_step),
                Self::Laps(_, lap) | Self::Pumped(_, lap) => Self::each_path_step(lap, visit),
            }
        }
    }

    /// The number of steps that are written.
    pub fn size(segments: &[Self]) -> usize {
        let mut size = 0;
        Self::each_path_step(segments, &mut |_| size += 1);
        size
    }

    /// The clocks that some step assigns, each once.
    pub fn assigned(segments: &[Self]) -> Vec<ClockId> {
        let mut clocks = Vec::new();
        Self::each_path_step(segments, &mut |path_step| {
            clocks.extend(path_step.sets.iter().map(|set| set.clock))
        });
        clocks.sort_unstable();
        clocks.dedup();
        clocks
    }

    /// The number of steps, with every lap counted and pumped cycles left out. Saturates.
    pub fn length(segments: &[Self]) -> u64 {
        let length = |segment: &Self| match segment {
            Self::Step(_) => 1,
            Self::Laps(laps, lap) => laps.saturating_mul(Self::length(lap)),
            Self::Pumped(..) => 0,
        };
        segments.iter().map(length).fold(0, u64::saturating_add)
    }

    /// Whether there is a pumped cycle, at any depth.
    pub fn has_pumps(segments: &[Self]) -> bool {
        segments.iter().any(|segment| match segment {
            Self::Step(_) => false,
            Self::Laps(_, lap) => Self::has_pumps(lap),
            Self::Pumped(..) => true,
        })
    }

    /// The last `most` steps of those that [`Self::length`] counts.
    pub fn last_steps(segments: &[Self], most: usize) -> Vec<Step> {
        fn gather(segments: &[Segment], most: usize, steps: &mut Vec<Step>) {
            for segment in segments.iter().rev() {
                match segment {
                    _ if steps.len() == most => return,
                    Segment::Step(path_step) => steps.push(path_step.step.clone()),
                    Segment::Laps(laps, lap) => {
                        (0..*laps.min(&(most as u64))).for_each(|_| gather(lap, most, steps));
                    }
                    Segment::Pumped(..) => {}
                }
            }
        }
        let mut steps = Vec::new();
        gather(segments, most, &mut steps);
        steps.reverse();
        steps
    }

    /// The same path with `pumps` laps of each pumped cycle, and with the laps that are written
    /// out beside a repeat counted into it.
    pub fn settled(segments: &[Self], pumps: u64) -> Vec<Self> {
        let mut settled: Vec<Self> = Vec::new();
        // The repeat that what follows may be one more lap of.
        let mut open: Option<usize> = None;
        for segment in segments {
            let (mut laps, lap) = match segment {
                Self::Step(_) => (1, vec![segment.clone()]),
                Self::Laps(laps, lap) => (*laps, Self::settled(lap, pumps)),
                Self::Pumped(_, lap) => (pumps, Self::settled(lap, pumps)),
            };
            if laps == 1 {
                settled.extend(lap);
            } else if laps > 1 && !lap.is_empty() {
                while settled.ends_with(&lap) {
                    settled.truncate(settled.len() - lap.len());
                    laps += 1;
                }
                // A longer repeat stays open, as this one may be a part of its next lap.
                open = open.filter(|&at| Self::goes_on(&settled, at)).or(Some(settled.len()));
                settled.push(Self::Laps(laps, lap));
            }
            if let Some((before, after)) = open.and_then(|at| settled.split_at_mut_checked(at + 1))
                && let Some(Self::Laps(laps, lap)) = before.last_mut()
                && after == &lap[..]
            {
                *laps += 1;
                let length = before.len();
                settled.truncate(length);
            }
        }
        settled
    }

    /// Whether what follows the repeat at `at` is the beginning of a lap that has repeats itself.
    fn goes_on(segments: &[Self], at: usize) -> bool {
        let Some([Self::Laps(_, lap), after @ ..]) = segments.get(at..) else { return false };
        lap.starts_with(after) && matches!(lap.get(after.len()), Some(Self::Laps(..)))
    }

    /// The steps up to the end of the first lap of the repeat that ends first, and how many of
    /// them come before that lap.
    pub fn first_cycle(segments: &[Self]) -> Option<(Vec<Step>, usize)> {
        let at = segments.iter().position(|segment| matches!(segment, Self::Laps(..)))?;
        let Self::Laps(_, lap) = &segments[at] else { return None };
        let (inner, before) =
            Self::first_cycle(lap).unwrap_or_else(|| (Self::last_steps(lap, usize::MAX), 0));
        let prefix = Self::last_steps(&segments[..at], usize::MAX);
        let before = prefix.len() + before;
        Some(([prefix, inner].concat(), before))
    }

    /// The same path with so many laps written out before and after each repeat. `None` if that
    /// makes it too large.
    pub fn peeled(segments: &[Self], before: u64, after: u64) -> Option<Vec<Self>> {
        let (mut peeled, mut size) = (Vec::new(), 0);
        for segment in segments {
            let Self::Laps(laps, lap) = segment else {
                peeled.push(segment.clone());
                continue;
            };
            let lap = Self::peeled(lap, before, after)?;
            size += Self::size(&lap) * (before + after + 2) as usize;
            if size > LARGEST_PATH {
                return None;
            }
            let inside = laps.checked_sub(before + after).filter(|&inside| inside > 2);
            (0..inside.map_or(*laps, |_| before)).for_each(|_| peeled.extend_from_slice(&lap));
            if let Some(inside) = inside {
                peeled.push(Self::Laps(inside, lap.clone()));
                (0..after).for_each(|_| peeled.extend_from_slice(&lap));
            }
        }
        Some(peeled)
    }
}
