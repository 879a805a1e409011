//! The time axis of a chart: to scale, but for the stretches that are folded.

use super::trace::{Content, Trace};
use crate::report::float;
use crate::semantics::Time;

/// The width of a folded stretch, in pixels.
const FOLD: f64 = 64.0;

/// About how far apart the ticks are.
const TICK: f64 = 80.0;

/// Where each segment is drawn.
pub(super) struct Axis {
    /// The time and the position at the start of each segment, at the end of the last, and at the end
    /// of the axis.
    stops: Vec<(Time, f64)>,
    /// Whether the stretch after each stop is to scale.
    to_scale: Vec<bool>,
    /// Pixels for one unit of time.
    scale: f64,
}

impl Axis {
    /// An axis that starts at `left`, and takes in the deadline unless that would dwarf the run.
    pub fn new(trace: &Trace, left: f64, deadline: Option<Time>) -> Self {
        let is_step = |content: &Content| matches!(content, Content::Step(_));
        let mut stretches: Vec<_> =
            trace.segments.iter().map(|it| (it.to - it.from, is_step(&it.content))).collect();
        let shown =
            |all: &[(Time, bool)]| all.iter().filter(|it| it.1).map(|it| it.0).sum::<Time>();
        let slack = deadline.map(|deadline| deadline - trace.end());
        let slack = slack.filter(|&slack| slack > 0.into() && slack <= shown(&stretches));
        stretches.push((slack.unwrap_or_default(), true));

        let waits = stretches.iter().filter(|it| it.1 && it.0 > 0.into()).count();
        let width = (waits as f64 * 24.0).clamp(720.0, 4000.0);
        let scale = Some(float(shown(&stretches)))
            .filter(|&time| time > 0.0)
            .map_or(0.0, |time| width / time);
        let mut stops = vec![(0.into(), left)];
        for &(time, to_scale) in &stretches {
            let (from, x) = stops[stops.len() - 1];
            stops.push((from + time, x + if to_scale { float(time) * scale } else { FOLD }));
        }
        Self { stops, to_scale: stretches.iter().map(|it| it.1).collect(), scale }
    }

    /// Where the segment with this index starts. After the last segment, where the run ends.
    pub fn start_of(&self, segment: usize) -> f64 {
        self.stops[segment].1
    }

    pub fn right(&self) -> f64 {
        self.stops[self.stops.len() - 1].1
    }

    /// Where a time is first reached, if the axis goes that far.
    pub fn at(&self, time: Time) -> Option<f64> {
        let after = self.stops.partition_point(|stop| stop.0 < time);
        let &(to, right) = self.stops.get(after)?;
        let Some((from, left)) = after.checked_sub(1).map(|it| self.stops[it]) else {
            return Some(right);
        };
        Some(left + (right - left) * float(time - from) / float(to - from))
    }

    /// The times to write under the axis, the more important first: the ends of the run and of
    /// each fold, then round numbers.
    pub fn ticks(&self) -> Vec<(Time, f64)> {
        let last = self.stops.len() - 1;
        let folds = (0..last).filter(|&it| !self.to_scale[it]).flat_map(|it| [it + 1, it]);
        let mut ticks: Vec<_> =
            [last - 1, 0].into_iter().chain(folds).map(|it| self.stops[it]).collect();
        let round = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10_i128.pow(power)));
        let Some(step) = round.into_iter().find(|&step| step as f64 * self.scale >= TICK * 0.6)
        else {
            return ticks;
        };
        for (ends, _) in self.stops.windows(2).zip(&self.to_scale).filter(|it| *it.1) {
            let ((from, left), to) = (ends[0], ends[1].0);
            let times = ((from / step).to_integer() + 1..=(to / step).to_integer())
                .map(|n| Time::from(n * step));
            ticks.extend(times.map(|time| (time, left + float(time - from) * self.scale)));
        }
        ticks
    }
}
