//! What the five methods answer, and one path under two of them.

use ratatui::layout::Rect;

use super::matrix::Grid;
use super::{frame, scroll, words};
use crate::explore::{Bound, Measured, NodeId};
use crate::model::End;
use crate::paper::Method;
use crate::report::{bound_text, divergence_text, error_diagnostic, grouped, inequality};
use crate::session::{Comparison, Exploration, Session};
use crate::solve::ZoneGraph;
use crate::tui::canvas::{Canvas, row, split_columns, split_rows};
use crate::tui::text::{Line, Page};
use crate::tui::theme::Tone;

pub fn draw(canvas: &mut Canvas, session: &Session, area: Rect) {
    let (now, Some(comparison)) = (&session.now, &session.comparison) else { return };
    let (own, other) = (now.graph.method(), comparison.other.method());
    let inside =
        frame(canvas, session, area, &format!("Methods: {} beside {}", own.name(), other.name()));
    let mut page = canvas.page(inside);
    page.table(results(comparison));
    let mut errors = comparison.claims.iter().filter_map(|it| it.result.as_ref()?.as_ref().err());
    if let Some(error) = errors.next() {
        let error = error_diagnostic(now.network(), error);
        page.text(&format!(" No answer, as {}.", error.message()), Tone::Bad);
    }
    page.gap();
    difference(&mut page, now, comparison);
    page.table(path(now, comparison));
    for method in [own, other] {
        let claim = comparison.claims.iter().find(|claim| claim.method == method);
        let wcet = claim.and_then(|claim| claim.result.as_ref()?.as_ref().ok()?.wcet.as_ref());
        if let Some(why) = divergence_text(method).filter(|_| wcet.is_some_and(is_cut_off)) {
            page.gap();
            page.hanging(&format!(" {}: ", method.name()), Tone::Strong, why, Tone::Plain);
        }
    }

    let shown = session.shown_clocks();
    let rows = Grid::height(shown.len()) + 2;
    let spare = usize::from(inside.height).saturating_sub(page.lines.len());
    match comparison.pairs.get(comparison.difference.unwrap_or(usize::MAX)) {
        Some(&(node, twin)) if spare >= rows.min(10) => {
            let (above, below) = split_rows(inside, page.lines.len() + 1);
            canvas.show(above, &page.lines);
            let (left, right) = split_columns(below, usize::from(below.width) / 2);
            let (matrices, names) =
                ([now.graph.matrix(node), comparison.other.matrix(twin)], now.graph.names());
            for (side, area, method) in [(0, left, own), (1, right, other)] {
                canvas.put(
                    row(area, 0),
                    &format!(" #{} under {}", node.0, method.name()),
                    Tone::Strong,
                );
                let (matrix, other) = (&matrices[side], Some(&matrices[1 - side]));
                let grid = Grid {
                    matrix,
                    other,
                    names: &names,
                    shown: &shown,
                    cursor: None,
                    is_focused: false,
                };
                let hidden = grid.draw(canvas, split_rows(area, 1).1);
                canvas.put_right(row(area, 0), &format!("{hidden} "), Tone::Faint);
            }
        }
        _ => scroll(canvas, session, inside, &page),
    }
}

fn is_cut_off(measured: &Measured) -> bool {
    matches!(measured.bound, Bound::Unknown { .. })
}

fn results(comparison: &Comparison) -> Vec<Line> {
    let heading =
        [" method", "BCET", "WCET", "zones", ""].map(|text| (text.to_owned(), Tone::Faint));
    let truth = comparison.claims[0].result.as_ref().and_then(|result| result.as_ref().ok());
    let rows = comparison.claims.iter().map(|claim| {
        let mut row = vec![(format!(" {}", claim.method.name()), Tone::Strong)];
        let bounds = match &claim.result {
            Some(Ok(bounds)) => bounds,
            Some(Err(_)) => return [row, vec![("no answer".into(), Tone::Bad)]].concat(),
            None => return [row, vec![("…".into(), Tone::Faint)]].concat(),
        };
        let proved = [truth.and_then(|it| it.bcet.as_ref()), truth.and_then(|it| it.wcet.as_ref())];
        let mut is_wrong = false;
        for ((measured, end), proved) in
            [(&bounds.bcet, End::Inf), (&bounds.wcet, End::Sup)].into_iter().zip(proved)
        {
            row.push(match measured.as_ref().map(|it| it.bound) {
                None => ("no goal".into(), Tone::Faint),
                Some(Bound::Unknown { so_far: Some(value), .. }) => {
                    (format!("{value} so far"), Tone::Plain)
                }
                Some(bound @ Bound::Unknown { .. }) => (bound_text(bound, end), Tone::Plain),
                Some(bound) => {
                    let differs = proved.is_some_and(|it| !is_cut_off(it) && it.bound != bound);
                    is_wrong |= differs;
                    (bound_text(bound, end), if differs { Tone::Bad } else { Tone::Plain })
                }
            });
        }
        row.push((grouped(bounds.zones), Tone::Plain));
        row.push(match [&bounds.bcet, &bounds.wcet].into_iter().flatten().any(is_cut_off) {
            _ if is_wrong => ("claimed, and wrong".into(), Tone::Bad),
            true => ("cut off: it had not ended".into(), Tone::Changed),
            false if claim.method == Method::Exact => ("proved".into(), Tone::Good),
            false => ("claimed".into(), Tone::Plain),
        });
        row
    });
    std::iter::once(heading.to_vec()).chain(rows).collect()
}

fn difference(page: &mut Page, now: &Exploration, comparison: &Comparison) {
    let (own, other) = (&now.graph, &comparison.other);
    let Some(&(node, twin)) = comparison.difference.map(|index| &comparison.pairs[index]) else {
        let text = match comparison.pairs.len() {
            0 => "The path is too long to walk again.",
            walked if walked <= own.depth(now.selected) => {
                "The second method cannot take the whole path."
            }
            _ => "No difference on the path to the selected node. L takes another lap.",
        };
        return page.text(&format!(" {text}"), Tone::Plain);
    };
    let (first, second, names) = (own.matrix(node), other.matrix(twin), own.names());
    let differing = first.cells().filter(|&cell| first[cell] != second[cell]);
    let [this, that] =
        match differing.min_by_key(|&(i, j)| (first.is_asterisk(i, j), j != 0, i != 0)) {
            Some(cell) => [&first, &second].map(|matrix| inequality(&names, cell, matrix[cell])),
            None => [(own, node), (other, twin)]
                .map(|(graph, node)| Comparison::verdict(graph, node).into()),
        };
    let [own, other] = [own, other].map(|graph| graph.method().name());
    page.text(
        &format!(" First difference, at #{}: {this} under {own}, {that} under {other}.", node.0),
        Tone::Changed,
    );
    if (own == "exact") != (other == "exact") {
        page.text(" exact keeps zones after the delay, the others on entry.", Tone::Faint);
    }
}

fn path(now: &Exploration, comparison: &Comparison) -> Vec<Line> {
    let (own, other) = (&now.graph, &comparison.other);
    let heading = ["", "path", own.method().name(), other.method().name()];
    let side = |graph: &ZoneGraph, node: NodeId| {
        let stop = match words::status(graph, node).0 {
            // The second graph has its own numbers, which mean nothing to the reader.
            status if status.starts_with("in ") => "covered".into(),
            status => status,
        };
        (format!("δ{} {stop}", words::delta(graph, node)), Tone::Plain)
    };
    let rows = comparison.pairs.iter().enumerate().map(|(index, &(node, twin))| {
        let mark = if comparison.difference == Some(index) { " !" } else { "" };
        let place = format!("#{} {}", node.0, words::arrival(own, node));
        vec![(mark.into(), Tone::Changed), (place, Tone::Plain), side(own, node), side(other, twin)]
    });
    std::iter::once(heading.map(|text| (text.to_owned(), Tone::Faint)).to_vec())
        .chain(rows)
        .collect()
}
