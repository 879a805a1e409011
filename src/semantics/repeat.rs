//! Runs with repeats, as trees of steps.

use std::ops::Range;

use super::{Run, Time};

/// Steps of a run that are listed once and taken many times in a row.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Repeat {
    /// The indices of the steps of one lap. Never empty.
    pub steps: Range<usize>,
    pub laps: u64,
}

/// A step or a repeat.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Part {
    /// The index of a step.
    Step(usize),
    /// So many laps of these parts.
    Laps(u64, Vec<Part>),
}

impl Part {
    /// The number of steps that the parts take, with every lap counted. Saturates.
    pub fn count(parts: &[Self]) -> u64 {
        let count = |part: &Self| match part {
            Self::Step(_) => 1,
            Self::Laps(laps, lap) => laps.saturating_mul(Self::count(lap)),
        };
        parts.iter().map(count).fold(0, u64::saturating_add)
    }

    /// The index of each step that the parts take, lap after lap.
    pub fn unroll(parts: Vec<Self>) -> Box<dyn Iterator<Item = usize> + Send + Sync> {
        Box::new(parts.into_iter().flat_map(|part| match part {
            Self::Step(index) => {
                Box::new(std::iter::once(index)) as Box<dyn Iterator<Item = _> + Send + Sync>
            }
            Self::Laps(laps, lap) => {
                Box::new((0..laps).flat_map(move |_| Self::unroll(lap.clone())))
            }
        }))
    }

    /// The parts that take just these steps, numbered with every lap counted.
    pub fn slice(parts: &[Self], wanted: Range<u64>) -> Vec<Self> {
        let (mut slice, mut at) = (Vec::new(), 0);
        for part in parts {
            if at >= wanted.end {
                break;
            }
            let count = Self::count(std::slice::from_ref(part));
            let (from, to) = (wanted.start.saturating_sub(at), count.min(wanted.end - at));
            at += count;
            match part {
                _ if from >= to => {}
                Self::Step(_) => slice.push(part.clone()),
                Self::Laps(laps, lap) => {
                    let length = count / laps;
                    let (first, last) = (from.div_ceil(length), to / length);
                    let begun = from / length * length;
                    if first > last {
                        slice.extend(Self::slice(lap, from - begun..to - begun));
                        continue;
                    }
                    slice.extend(Self::slice(lap, from - begun..first * length - begun));
                    slice.extend((first < last).then(|| Self::Laps(last - first, lap.clone())));
                    slice.extend(Self::slice(lap, 0..to - last * length));
                }
            }
        }
        slice
    }
}

impl Run {
    /// The run as a tree.
    pub fn parts(&self) -> Vec<Part> {
        self.parts_among(0..self.steps.len())
    }

    /// The tree of some of the listed steps. No repeat may lie partly outside them.
    pub fn parts_among(&self, steps: Range<usize>) -> Vec<Part> {
        fn nest(steps: Range<usize>, repeats: &mut &[Repeat]) -> Vec<Part> {
            let (mut parts, mut at) = (Vec::new(), steps.start);
            while at < steps.end {
                if let Some((repeat, rest)) = repeats.split_first()
                    && repeat.steps.start == at
                {
                    *repeats = rest;
                    parts.push(Part::Laps(repeat.laps, nest(repeat.steps.clone(), repeats)));
                    at = repeat.steps.end;
                } else {
                    parts.push(Part::Step(at));
                    at += 1;
                }
            }
            parts
        }
        let before = self.repeats.partition_point(|repeat| repeat.steps.start < steps.start);
        nest(steps, &mut &self.repeats[before..])
    }

    /// The number of steps, with every lap counted.
    pub fn length(&self) -> u64 {
        Part::count(&self.parts())
    }

    /// The sum of the delays of some of its parts.
    pub fn time_of(&self, parts: &[Part]) -> Time {
        let time = |part: &Part| match part {
            Part::Step(index) => self.steps[*index].delay,
            Part::Laps(laps, lap) => self.time_of(lap) * i128::from(*laps),
        };
        parts.iter().map(time).sum()
    }

    /// The run of the first `count` steps, with every lap counted.
    pub fn prefix(&self, count: u64) -> Self {
        let mut prefix = Self { initial: self.initial.clone(), ..Self::default() };
        prefix.append(self, &Part::slice(&self.parts(), 0..count));
        prefix.measured_from = self.measured_from.min(prefix.steps.len());
        prefix
    }

    /// The way to the repeat with this index and one lap of it, as a lasso.
    pub fn lasso(&self, repeat: usize) -> Self {
        let cycle = self.repeats[repeat].steps.clone();
        let others = self.repeats.iter().enumerate().filter(|&(index, other)| {
            other.steps.end <= cycle.start || (index > repeat && other.steps.end <= cycle.end)
        });
        Self {
            initial: self.initial.clone(),
            steps: self.steps[..cycle.end].to_vec(),
            repeats: others.map(|(_, other)| other.clone()).collect(),
            measured_from: self.measured_from.min(cycle.end),
            loop_from: Some(cycle.start),
        }
    }

    /// The lasso of the repeat that ends first, which has no repeats itself.
    pub fn first_lasso(&self) -> Option<Self> {
        let first = (0..self.repeats.len()).rev().min_by_key(|&it| self.repeats[it].steps.end)?;
        Some(self.lasso(first))
    }

    fn append(&mut self, source: &Self, parts: &[Part]) {
        for part in parts {
            match part {
                Part::Step(index) => self.steps.push(source.steps[*index].clone()),
                Part::Laps(laps, lap) => {
                    let (at, start) = (self.repeats.len(), self.steps.len());
                    self.repeats.push(Repeat { steps: start..start, laps: *laps });
                    self.append(source, lap);
                    self.repeats[at].steps.end = self.steps.len();
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn unrolled(parts: &[Part]) -> Vec<usize> {
        Part::unroll(parts.to_vec()).collect()
    }

    #[test]
    fn every_slice_of_nested_repeats_has_the_steps_of_the_unrolled_run() {
        let inner = Part::Laps(4, vec![Part::Step(1), Part::Step(2)]);
        let parts = [Part::Step(0), Part::Laps(3, vec![inner, Part::Step(3)]), Part::Step(4)];
        let all = unrolled(&parts);
        assert_eq!(Part::count(&parts), 29);
        for (from, to) in (0..=29).flat_map(|to| (0..=to).map(move |from| (from, to))) {
            assert_eq!(unrolled(&Part::slice(&parts, from as u64..to as u64)), all[from..to]);
        }
    }
}
