//! Adds up the outcomes of runs, and says when there are enough.

use std::sync::Arc;

use super::Campaign;
use super::failure::{Failure, Problem};
use super::histogram::{Counter, Histogram};
use super::inference::{Interval, Moments, ODDS, Wald, indifference, is_narrow, share};
use super::run::Outcome;
use crate::limits::{Control, Meter, Stop};
use crate::model::stochastic::{Design, Event};

/// After so many pairs of runs in a row that agree, two events count as equally likely.
const MOST_AGREEING: u64 = 10_000;

/// The quantiles of a sample.
const LEVELS: [f64; 3] = [0.5, 0.9, 0.99];

/// The points of a run, one after another. Each is its position and then the value of each item.
pub type Trace = Arc<[f64]>;

/// What the runs of a campaign show. Each figure is present where it applies and has a run.
#[derive(Clone, Debug)]
pub struct Estimate {
    pub campaign: Campaign,
    pub runs: u64,
    /// How many of them had the event, passed the filter, or arrived.
    pub hits: u64,
    /// The first run that reached its target.
    pub example: Option<u64>,
    /// The share of hits. A test has none, as it stops where the share is no fair estimate.
    pub probability: Option<Interval>,
    /// The verdict of a test or a comparison.
    pub satisfied: Option<bool>,
    /// Of the extremes, or of the times to the goal.
    pub mean: Option<Interval>,
    /// Of those, or of the positions at which runs reached their target.
    pub histogram: Option<Histogram>,
    /// Those values, in any order: always for the times to the goal, and otherwise on request.
    pub values: Vec<f64>,
    /// Each level with its quantile among them.
    pub quantiles: Vec<(f64, f64)>,
    /// The share of runs that arrive after the deadline, or never.
    pub late: Option<Interval>,
    pub traces: Vec<Trace>,
    /// What ended the runs before there were enough.
    pub stopped: Option<Stop>,
}

impl Estimate {
    /// The mean, or else the probability.
    pub fn figure(&self) -> Option<Interval> {
        self.mean.or(self.probability)
    }
}

/// The runs so far.
pub struct Tally<'a> {
    campaign: &'a Campaign,
    runs: u64,
    hits: u64,
    example: Option<u64>,
    in_time: u64,
    wald: Option<Wald>,
    satisfied: Option<bool>,
    /// For a comparison: whether the first of the pair was a hit, and how many pairs have agreed.
    pair: (bool, u64),
    moments: Moments,
    counter: Counter,
    values: Vec<f64>,
    traces: Vec<Trace>,
    meter: Meter,
    bytes: usize,
}

impl<'a> Tally<'a> {
    pub(super) fn new(campaign: &'a Campaign, control: &Control) -> Self {
        let (mut satisfied, alpha) = (None, campaign.alpha());
        let wald = match campaign.experiment.design {
            Design::Test { at_least, threshold, .. } => {
                // Every probability passes.
                satisfied = (threshold == if at_least { 0.0 } else { 1.0 }).then_some(true);
                let (low, high) =
                    (threshold - indifference(threshold), threshold + indifference(threshold));
                Some(Wald::new(low.max(0.0), high.min(1.0), alpha))
            }
            Design::Comparison(_) => {
                let [low, high] = ODDS.map(|odds| odds / (1.0 + odds));
                Some(Wald::new(low, high, alpha))
            }
            _ => None,
        };
        Self {
            campaign,
            runs: 0,
            hits: 0,
            example: None,
            in_time: 0,
            wald,
            satisfied,
            pair: (false, 0),
            moments: Moments::default(),
            counter: Counter::default(),
            values: Vec::new(),
            traces: Vec::new(),
            meter: control.meter(),
            bytes: 0,
        }
    }

    /// Adds the next run. Fails if there is no room to keep it.
    pub(super) fn add(&mut self, Outcome { value, trace }: Outcome) -> Result<(), Box<Failure>> {
        let (run, design) = (self.runs, &self.campaign.experiment.design);
        let time = value.filter(|_| matches!(design, Design::Arrival { .. }));
        let kept =
            time.or(value.filter(|_| self.campaign.settings.keeps_values && self.wald.is_none()));
        if kept.is_some() || !trace.is_empty() {
            // A report holds them once more, and as text.
            self.bytes += 4 * size_of::<f64>() * (1 + trace.len());
            self.meter.hold(self.bytes).map_err(|stop| Failure {
                problem: Problem::Stopped(stop),
                run,
                time: 0.0,
                locations: Vec::new(),
            })?;
        }
        let happens = |event: &Event| value.is_some() != event.is_avoided;
        let is_hit = match design {
            Design::Probability(event) | Design::Test { event, .. } => happens(event),
            Design::Comparison(events) => happens(&events[run as usize % 2]),
            _ => value.is_some(),
        };
        (self.runs, self.hits) = (run + 1, self.hits + u64::from(is_hit));
        match (design, &mut self.wald, value) {
            (Design::Test { at_least, .. }, Some(wald), _) => {
                self.satisfied = wald.add(is_hit).map(|is_high| is_high == *at_least);
            }
            (_, Some(_), _) if run % 2 == 0 => self.pair.0 = is_hit,
            (_, Some(_), _) if self.pair.0 == is_hit => {
                self.pair.1 += 1;
                self.satisfied = (self.pair.1 == MOST_AGREEING).then_some(true);
            }
            (_, Some(wald), _) => (self.satisfied, self.pair.1) = (wald.add(self.pair.0), 0),
            (_, None, Some(value)) => {
                self.moments.add(value);
                self.counter.add(value, run);
            }
            (_, None, None) => {}
        }
        self.example = self.example.or(value.map(|_| run));
        self.in_time += u64::from(time.is_some() && time <= self.campaign.frame.deadline);
        self.values.extend(kept);
        self.traces.extend((!trace.is_empty()).then(|| trace.into()));
        Ok(())
    }

    /// Whether the runs so far answer the question, however many were planned.
    pub(super) fn is_enough(&self) -> bool {
        let campaign = self.campaign;
        match campaign.experiment.design {
            Design::Probability(_) if campaign.runs().is_none() => {
                is_narrow(self.hits, self.runs, campaign.alpha(), campaign.epsilon())
            }
            Design::Traces { most: Some(most), .. } => self.hits >= most,
            _ => self.satisfied.is_some(),
        }
    }

    /// The figures so far, as far as they are quick to find.
    pub fn glimpse(&self) -> Estimate {
        const FEW: usize = 100;
        let values =
            if self.values.len() <= 1_000 * FEW { self.values.clone() } else { Vec::new() };
        self.estimate(values, self.traces.iter().take(FEW).cloned().collect())
    }

    pub(super) fn finish(mut self, stopped: Option<Stop>) -> Estimate {
        let (values, traces) = (std::mem::take(&mut self.values), std::mem::take(&mut self.traces));
        Estimate { stopped, ..self.estimate(values, traces) }
    }

    fn estimate(&self, mut values: Vec<f64>, traces: Vec<Trace>) -> Estimate {
        let Self { campaign, runs, hits, example, satisfied, .. } = *self;
        let (alpha, frame) = (campaign.alpha(), campaign.frame);
        let (has_share, has_mean) = match &campaign.experiment.design {
            Design::Test { .. } | Design::Comparison(_) => (false, false),
            Design::Probability(_) => (true, false),
            Design::Traces { filter, .. } => (filter.is_some(), false),
            Design::Mean { .. } => (false, true),
            Design::Arrival { .. } => (true, true),
        };
        let quantile = |level: f64| {
            let rank = ((level * values.len() as f64).ceil() as usize).checked_sub(1)?;
            Some((level, *values.select_nth_unstable_by(rank, f64::total_cmp).1))
        };
        let share = |hits| (runs > 0).then(|| share(hits, runs, alpha));
        Estimate {
            campaign: campaign.clone(),
            runs,
            hits,
            example,
            probability: has_share.then(|| share(hits)).flatten(),
            satisfied,
            mean: has_mean.then(|| self.moments.interval(alpha)).flatten(),
            histogram: self.counter.histogram([frame.bcet, frame.latest]),
            quantiles: LEVELS.into_iter().filter_map(quantile).collect(),
            values,
            late: frame.deadline.and_then(|_| share(runs - self.in_time)),
            traces,
            stopped: None,
        }
    }
}
