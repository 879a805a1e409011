//! The answers to statistical queries as `verifyta` prints them.

use std::fmt::Write;

use super::Dialect;
use crate::model::End;
use crate::model::stochastic::{Design, Observable};
use crate::report::statistics::basis;
use crate::statistics::{Estimate, Trace};
use crate::syntax::Diagnostic;

/// The verdict, and the lines under it.
pub(super) fn estimated(
    dialect: Dialect,
    estimate: &Estimate,
) -> Result<(bool, Vec<String>), Diagnostic> {
    let (Estimate { runs, hits, .. }, level) = (estimate, 1.0 - estimate.campaign.alpha());
    let [level, percent] = [level, 100.0 * level].map(|it| it as f32);
    let design = &estimate.campaign.experiment.design;
    let mut lines = match (design, estimate.figure(), estimate.satisfied) {
        (.., Some(satisfied)) => return Ok((satisfied, vec![basis(estimate)])),
        (Design::Traces { items, filter, .. }, ..) => {
            return Ok((filter.is_none() || *hits > 0, traces(items, &estimate.traces)));
        }
        (Design::Probability(event), Some(it), _) => {
            let mode = if event.is_avoided { "[]" } else { "<>" };
            let interval = format!("Pr({mode} ...) in [{},{}]", it.low as f32, it.high as f32);
            match dialect {
                Dialect::Four => {
                    vec![format!("({runs} runs) {interval}"), format!("with confidence {level}.")]
                }
                Dialect::Five => vec![format!("({hits}/{runs} runs) {interval} ({percent}% CI)")],
            }
        }
        (Design::Mean { end, .. }, Some(it), _) => {
            let word = if *end == End::Sup { "max" } else { "min" };
            let margin = format!(" ± {} ({percent}% CI)", (it.high - it.estimate) as f32);
            let margin = if dialect == Dialect::Five { &margin } else { "" };
            vec![format!("({runs} runs) E({word}) = {}{margin}", figure(it.estimate))]
        }
        _ => return Err(Diagnostic::error(basis(estimate))),
    };
    lines.extend(histogram(&estimate.values));
    Ok((true, lines))
}

/// Each item, and under it a line of points for each run.
fn traces(items: &[Observable], traces: &[Trace]) -> Vec<String> {
    let mut lines = Vec::new();
    for (column, item) in (1..).zip(items) {
        lines.push(format!("{}:", item.text));
        for (run, trace) in traces.iter().enumerate() {
            let mut line = format!("[{run}]:");
            let points = trace.chunks(1 + items.len());
            points.for_each(|point| _ = write!(line, " ({},{})", point[0], point[column]));
            lines.push(line);
        }
    }
    lines
}

/// The counts in 100 bins from the least value to the greatest, or one for each whole number.
fn histogram(values: &[f64]) -> Option<String> {
    let [min, max] = [f64::min, f64::max].map(|pick| values.iter().copied().reduce(pick));
    let (min, max) = min.zip(max)?;
    let are_whole = max - min <= 1_000.0 && values.iter().all(|it| it.fract() == 0.0);
    let (bins, width) = match are_whole || min == max {
        true => ((max - min) as usize + 1, 1.0),
        false => (100, (max - min) / 100.0),
    };
    let mut counts = vec![0_u64; bins];
    values.iter().for_each(|it| counts[(((it - min) / width) as usize).min(bins - 1)] += 1);
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let counts: String = counts.iter().map(|it| format!(" {it}")).collect();
    let [min, max, mean, width] = [min, max, mean, width].map(figure);
    Some(format!("Values in [{min},{max}] mean={mean} steps={width}:{counts}"))
}

/// A whole number in full, and any other to about seven digits.
fn figure(value: f64) -> String {
    if value.fract() == 0.0 { value.to_string() } else { (value as f32).to_string() }
}
