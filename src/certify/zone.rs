//! Plain difference bound matrices. Every operation is exact, and leaves the matrix closed.

/// [`ZERO`], [`DELTA`], or a [`clock`] of the model.
pub type Clock = u32;
/// The clock that is always 0.
pub const ZERO: Clock = 0;
/// The measured time.
pub const DELTA: Clock = 1;

/// The model's clock with this index.
pub fn clock(index: u32) -> Clock {
    index + 2
}

/// `< c` is 2c and `≤ c` is 2c + 1, so that the smaller number is the tighter bound.
pub type Bound = i64;
/// The bound ∞.
pub const NO_BOUND: Bound = i64::MAX;
const AT_MOST_ZERO: Bound = 1;

/// `< value` or `≤ value`.
pub fn bound(value: i64, strict: bool) -> Bound {
    2 * value + i64::from(!strict)
}

fn add(a: Bound, b: Bound) -> Bound {
    if a == NO_BOUND || b == NO_BOUND { NO_BOUND } else { a + b - ((a | b) & 1) }
}

/// `plus − minus` is within the bound.
#[derive(Clone, Copy, Debug)]
pub struct Constraint {
    pub plus: Clock,
    pub minus: Clock,
    pub bound: Bound,
}

impl Constraint {
    pub fn negated(self) -> Self {
        Self { plus: self.minus, minus: self.plus, bound: 1 - self.bound }
    }

    /// What must hold before the resets for this to hold after them.
    pub fn before(self, resets: &[Reset]) -> Self {
        let [(plus, up), (minus, down)] = [self.plus, self.minus].map(|it| origin(resets, it));
        Self { plus, minus, bound: self.bound + 2 * (down - up) }
    }
}

/// `clock = source + offset`, with the value that the source had before the step.
#[derive(Clone, Copy, Debug)]
pub struct Reset {
    pub clock: Clock,
    pub source: Clock,
    pub offset: i64,
}

/// The source and the offset of a clock's value after the resets, of which the last counts.
pub fn origin(resets: &[Reset], clock: Clock) -> (Clock, i64) {
    resets.iter().rfind(|it| it.clock == clock).map_or((clock, 0), |it| (it.source, it.offset))
}

/// A set of clock values. A clock that it does not list has any value that is not negative.
#[derive(Clone, Debug)]
pub struct Zone {
    /// [`ZERO`] first.
    pub clocks: Vec<Clock>,
    /// Row by row: the bound on clock i minus clock j.
    pub bounds: Vec<Bound>,
}

impl Zone {
    /// The one point at which these clocks have these values.
    pub fn point(values: impl Iterator<Item = (Clock, i64)>) -> Self {
        let (clocks, values): (Vec<_>, Vec<_>) = [(ZERO, 0)].into_iter().chain(values).unzip();
        let row = |plus| values.iter().map(move |minus| bound(plus - minus, false));
        Self { bounds: values.iter().flat_map(row).collect(), clocks }
    }

    /// The same set with every bound as tight as the others imply, unless it is empty.
    pub fn closed(mut self) -> Option<Self> {
        let n = self.clocks.len();
        for k in 0..n {
            (0..n).for_each(|i| self.relax(i, self.bounds[i * n + k], k));
            if (0..n).any(|i| self.bounds[i * n + i] < AT_MOST_ZERO) {
                return None;
            }
        }
        Some(self)
    }

    /// Tightens row `i`, given that clock `i` minus clock `k` is within `first`.
    fn relax(&mut self, i: usize, first: Bound, k: usize) {
        let n = self.clocks.len();
        if first != NO_BOUND && i != k {
            let rows = self.bounds.get_disjoint_mut([i * n..i * n + n, k * n..k * n + n]);
            let [row, onward] = rows.expect("two rows of the matrix");
            row.iter_mut().zip(onward).for_each(|(it, then)| *it = add(first, *then).min(*it));
        }
    }

    fn place(&self, clock: Clock) -> Option<usize> {
        self.clocks.iter().position(|&it| it == clock)
    }

    /// The bound between the clocks at two places. One that has none is only known not to be
    /// negative.
    fn at(&self, plus: Option<usize>, minus: Option<usize>) -> Bound {
        plus.map_or(NO_BOUND, |i| self.bounds[i * self.clocks.len() + minus.unwrap_or(0)])
    }

    /// The zone over `clocks`, each of which takes its value as the resets say.
    fn gather(&self, clocks: Vec<Clock>, resets: &[Reset]) -> Self {
        let origins = clocks.iter().map(|&clock| origin(resets, clock));
        let origins: Vec<_> =
            origins.map(|(from, offset)| (from, self.place(from), offset)).collect();
        let mut bounds = Vec::with_capacity(clocks.len().pow(2));
        for &(plus, i, up) in &origins {
            bounds.extend(origins.iter().map(|&(minus, j, down)| {
                let old = if plus == minus { AT_MOST_ZERO } else { self.at(i, j) };
                add(old, bound(up - down, false))
            }));
        }
        Self { clocks, bounds }
    }

    /// The values after the resets.
    pub fn reset(&self, resets: &[Reset]) -> Self {
        let mut clocks = Vec::with_capacity(self.clocks.len() + resets.len());
        clocks.extend_from_slice(&self.clocks);
        for clock in resets.iter().flat_map(|reset| [reset.clock, reset.source]) {
            clocks.extend(Some(clock).filter(|clock| !clocks.contains(clock)));
        }
        self.gather(clocks, resets)
    }

    /// The place of a clock, which is added if it has none.
    fn list(&mut self, clock: Clock) -> usize {
        self.place(clock).unwrap_or_else(|| {
            *self = self.gather([&self.clocks[..], &[clock]].concat(), &[]);
            self.clocks.len() - 1
        })
    }

    /// The part that meets the constraints, unless that is empty.
    pub fn within(mut self, constraints: impl IntoIterator<Item = Constraint>) -> Option<Self> {
        for Constraint { plus, minus, bound } in constraints {
            let (i, j) = (self.list(plus), self.list(minus));
            let n = self.clocks.len();
            if add(bound, self.bounds[j * n + i]) < AT_MOST_ZERO {
                return None;
            }
            if bound < self.bounds[i * n + j] {
                (0..n).for_each(|row| self.relax(row, add(self.bounds[row * n + i], bound), j));
            }
        }
        Some(self)
    }

    /// The parts that fail one of the constraints.
    pub fn outside(&self, constraints: impl IntoIterator<Item = Constraint> + Clone) -> Vec<Self> {
        if self.clone().within(constraints.clone()).is_none() {
            return vec![self.clone()];
        }
        let (mut parts, mut rest) = (Vec::new(), Some(self.clone()));
        for constraint in constraints {
            parts.extend(rest.clone().and_then(|rest| rest.within([constraint.negated()])));
            rest = rest.and_then(|rest| rest.within([constraint]));
        }
        parts
    }

    /// Its bounds, as constraints.
    pub fn constraints(&self) -> impl Iterator<Item = Constraint> + Clone {
        let pairs =
            self.clocks.iter().flat_map(|&plus| self.clocks.iter().map(move |&it| (plus, it)));
        let all = pairs.zip(&self.bounds).map(|((plus, minus), &bound)| Constraint {
            plus,
            minus,
            bound,
        });
        all.filter(|it| it.bound != NO_BOUND && it.plus != it.minus)
    }

    /// Adds the values that any delay leads to.
    pub fn delay(&mut self) {
        let n = self.clocks.len();
        (1..n).for_each(|i| self.bounds[i * n] = NO_BOUND);
    }

    /// Adds the values from which a delay leads into it.
    pub fn past(&mut self) {
        self.bounds[1..self.clocks.len()].fill(NO_BOUND);
    }

    /// Whether it meets every bound of `other`, which need not be closed.
    pub fn is_within(&self, other: &Self) -> bool {
        let places: Vec<_> = other.clocks.iter().map(|&clock| self.place(clock)).collect();
        other.bounds.chunks(places.len()).zip(&places).enumerate().all(|(i, (row, &plus))| {
            let mut bounded = row.iter().enumerate().filter(|&(j, &it)| it != NO_BOUND && i != j);
            bounded.all(|(j, &bound)| self.at(plus, places[j]) <= bound)
        })
    }
}
