//! A summary of a set that rules out most inclusions, and an index of such summaries.

use super::axes::is_observer;
use super::valuations::Valuations;

const LANES: usize = 16;
/// How many entries of one level of an [`Index`] the next sums up in one.
const FAN_OUT: usize = 8;

/// How far the clocks reach downwards and upwards. Where there are more clocks than lanes, a lane
/// adds up several. Observers do not count. A larger set is at least as large in every lane.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Signature([f32; 2 * LANES]);

impl Signature {
    pub fn of(set: &impl Valuations) -> Self {
        let mut sums = [0; 2 * LANES];
        let ranges = set.axes().iter().zip(set.ranges(1 << 32));
        for (at, (_, (low, high))) in ranges.filter(|it| !is_observer(*it.0)).enumerate() {
            sums[2 * (at % LANES)] -= low;
            sums[2 * (at % LANES) + 1] += high;
        }
        Self(sums.map(|sum| sum as f32))
    }

    /// Whether its set may include that of `inner`.
    #[inline]
    pub fn holds(&self, inner: &Self) -> bool {
        self.0.iter().zip(&inner.0).fold(true, |all, (outer, inner)| all & (outer >= inner))
    }

    /// Equal for equal sets.
    pub fn bits(&self) -> [u32; 2 * LANES] {
        self.0.map(f32::to_bits)
    }
}

/// Signatures in the order of their arrival. Neighbours are alike, above all along a cycle, so
/// the least and the largest lanes of a run of them let a query skip it whole.
#[derive(Default)]
pub struct Index {
    signatures: Vec<Signature>,
    /// An entry at height h sums up `FAN_OUT` to the power of h + 1 signatures, once they exist.
    levels: Vec<Vec<[Signature; 2]>>,
}

impl Index {
    pub fn get(&self, at: usize) -> &Signature {
        &self.signatures[at]
    }

    pub fn push(&mut self, signature: Signature) {
        self.signatures.push(signature);
        let (mut count, mut height) = (self.signatures.len(), 0);
        while count % FAN_OUT == 0 {
            let mut range = [signature; 2];
            for [least, most] in (count - FAN_OUT..count).map(|at| self.range(height, at)) {
                range[0].0.iter_mut().zip(least.0).for_each(|(it, lane)| *it = it.min(lane));
                range[1].0.iter_mut().zip(most.0).for_each(|(it, lane)| *it = it.max(lane));
            }
            self.levels.resize_with(self.levels.len().max(height + 1), Vec::new);
            self.levels[height].push(range);
            (count, height) = (count / FAN_OUT, height + 1);
        }
    }

    /// The places of the signatures that hold this one, the newest first.
    pub fn around<'a>(&'a self, inner: &'a Signature) -> impl Iterator<Item = usize> + 'a {
        self.select(|[_, most]| most.holds(inner))
    }

    /// The places of the signatures that this one holds, the newest first.
    pub fn inside<'a>(&'a self, outer: &'a Signature) -> impl Iterator<Item = usize> + 'a {
        self.select(|[least, _]| outer.holds(least))
    }

    /// Height 0 is a single signature.
    fn range(&self, height: usize, at: usize) -> [&Signature; 2] {
        match height {
            0 => [&self.signatures[at]; 2],
            _ => self.levels[height - 1][at].each_ref(),
        }
    }

    fn select<'a>(
        &'a self,
        may_match: impl Fn([&Signature; 2]) -> bool + 'a,
    ) -> impl Iterator<Item = usize> + 'a {
        let bits = FAN_OUT.ilog2();
        let mut end = self.signatures.len();
        std::iter::from_fn(move || {
            while end > 0 {
                // Try the runs that end here, from the longest to a single signature.
                let heights = (0..=end.trailing_zeros() / bits).rev();
                let misses = |&height: &u32| {
                    !may_match(self.range(height as usize, (end >> (bits * height)) - 1))
                };
                let missed = heights.into_iter().find(misses);
                end -= 1 << (bits * missed.unwrap_or(0));
                if missed.is_none() {
                    return Some(end);
                }
            }
            None
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_index_finds_what_a_scan_finds() {
        let signature = |k: usize| {
            Signature(std::array::from_fn(|lane| [k / 9, k * 7 % 5, 0][lane.min(2)] as f32))
        };
        let mut index = Index::default();
        for count in 0..600 {
            let query = signature(count * 5 % 601);
            let scan = |test: &dyn Fn(Signature) -> bool| {
                (0..count).rev().filter(|&k| test(signature(k))).collect::<Vec<_>>()
            };
            assert_eq!(index.around(&query).collect::<Vec<_>>(), scan(&|it| it.holds(&query)));
            assert_eq!(index.inside(&query).collect::<Vec<_>>(), scan(&|it| query.holds(&it)));
            index.push(signature(count));
        }
    }
}
