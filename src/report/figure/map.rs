//! A bound over one parameter, or the pieces of an answer over two.

use super::drawing::{
    Anchor, BLUE, Colour, Figure, GREY, INK, LIGHT_BLUE, LIGHT_ORANGE, LINE, PALE, Stroke, clipped,
};
use super::statistics::{WIDTH, share, ticks};
use crate::report::design::map::{Map, Patch};

const FILLS: [Colour; 4] = [LIGHT_BLUE, LIGHT_ORANGE, 0xdf_f0_d8, 0xea_dd_f3];

/// The most lines of the legend.
const MOST_PIECES: usize = 26;

impl Figure {
    /// The plot, with its legend under it.
    pub fn map(map: &Map) -> Self {
        let (mut figure, patches, names) =
            (Self::new(&map.title), map.patches(), &map.answer.space.names);
        let (across, up) = (map.ends[0].map(|it| it as f64).into(), map.heights().into());
        let has_height = map.has_height();
        let (top, height) = (2.0 * LINE, if has_height { 360.0 } else { 2.0 * LINE });
        let heading = names
            .get(1)
            .iter()
            .fold(map.title.clone(), |title, name| format!("{title}, with {name} upwards"));
        figure.text([0.0, 0.0], Anchor::Left, INK, &clipped(&heading, 80));
        let place =
            |[x, y]: [f64; 2]| [WIDTH * share(x, across), top + height * (1.0 - share(y, up))];
        for (Patch { mark, corners, .. }, fill) in patches.iter().zip(FILLS.into_iter().cycle()) {
            let fill = [('+', FILLS[0]), ('-', FILLS[1]), ('?', PALE)]
                .iter()
                .find(|it| it.0 == *mark)
                .map_or(fill, |it| it.1);
            let mut outline: Vec<_> = corners.iter().copied().map(place).collect();
            // Over one parameter, what has no value is a band.
            if let [[left, y], .., [right, _]] | [[left @ right, y]] = outline[..]
                && (y.is_nan() || !has_height)
            {
                outline =
                    vec![[left, top], [right, top], [right, top + height], [left, top + height]];
            }
            let middle = [0, 1]
                .map(|axis| outline.iter().map(|it| it[axis]).sum::<f64>() / outline.len() as f64);
            match outline[..] {
                [] => continue,
                [only] => figure.dot(only, 3.0, Stroke::solid(BLUE, 1.0), BLUE),
                [_, _] => figure.line(&outline, Stroke::solid(BLUE, 2.5)),
                _ => {
                    figure.polygon(&outline, fill);
                    figure.line(&[&outline[..], &outline[..1]].concat(), Stroke::solid(GREY, 1.0));
                }
            }
            let lift = if outline.len() < 3 { LINE * 0.8 } else { 0.0 };
            figure.text([middle[0], middle[1] - lift], Anchor::Middle, INK, &mark.to_string());
        }
        if has_height {
            figure.grid(up, top, height, false);
        }
        let labels = ticks(across, 10.0).into_iter().map(|it| (WIDTH * share(it, across), it));
        let below = figure.axis(top + height, labels, &names[0]);
        for (row, patch) in patches.iter().take(MOST_PIECES).enumerate() {
            let text = format!("{}: {}", patch.mark, map.legend(patch.piece));
            figure.text([0.0, below + row as f64 * LINE], Anchor::Left, INK, &clipped(&text, 80));
        }
        figure
    }
}
