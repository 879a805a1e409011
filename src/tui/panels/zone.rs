//! The selected zone: its matrix with the cursor's entry in words, or a plot of two clocks.

use ratatui::layout::Rect;
use ratatui::widgets::Widget;

use super::matrix::Grid;
use super::words;
use crate::dbm::Matrix;
use crate::paper::Method;
use crate::report::{conjunction, inequality};
use crate::session::{Panel, Session};
use crate::tui::canvas::{Canvas, split_rows};
use crate::tui::pictures::ZonePlot;
use crate::tui::theme::Tone;

/// Finding a short conjunction takes cubic time, and one for more clocks is not short.
const MOST_CLOCKS_IN_WORDS: usize = 64;

/// The rows that the panel would like.
pub fn height(session: &Session) -> usize {
    let shown = session.shown_clocks().len();
    if session.zone.is_plot { usize::MAX } else { Grid::height(shown) + 5 + shown / 6 }
}

pub fn draw(canvas: &mut Canvas, session: &Session, area: Rect) {
    let (now, graph, matrix) = (&session.now, &session.now.graph, session.matrix());
    let (title, other) = match session.detail.stage() {
        Some(stage) => {
            let before = session.detail.item.checked_sub(1).map(|it| &session.detail.stages()[it]);
            let title = format!(
                "Into #{}, stage {}: {}",
                now.selected.0,
                session.detail.item + 1,
                stage.stage.name()
            );
            (title, before.map(|it| (it.matrix.clone(), "the stage before".to_owned())))
        }
        None => {
            let title =
                format!("Zone #{} at {}", now.selected.0, words::locations(graph, now.selected, 8));
            (title, now.reference().map(|it| (graph.matrix(it), format!("#{}", it.0))))
        }
    };
    let inside = canvas.frame(area, &title, session.layout.focus == Panel::Zone);
    let other = other.as_ref().map(|(matrix, name)| (matrix, name.as_str()));
    if session.zone.is_plot {
        plot(canvas, session, inside, &matrix, other);
    } else {
        entries(canvas, session, inside, &matrix, other);
    }
}

fn entries(
    canvas: &mut Canvas,
    session: &Session,
    area: Rect,
    matrix: &Matrix,
    other: Option<(&Matrix, &str)>,
) {
    let (names, shown, cell) =
        (session.now.graph.names(), session.shown_clocks(), session.zone.cell);
    let mut page = canvas.page(area);
    let reason =
        session.detail.stage().and_then(|stage| stage.changes.iter().find(|it| it.0 == cell));
    let spelt = inequality(&names, cell, matrix[cell]);
    match (reason, other.filter(|(other, _)| other[cell] != matrix[cell])) {
        (Some((_, reason)), _) => page.text(&format!(" {reason}"), Tone::Changed),
        (None, Some((other, name))) => {
            let was = format!("  ({name}: {})", inequality(&names, cell, other[cell]));
            page.lines.push(vec![(format!(" {spelt}"), Tone::Changed), (was, Tone::Faint)]);
        }
        (None, None) => page.text(&format!(" {spelt}"), Tone::Strong),
    }
    let least = page.lines.len() + usize::from(session.detail.stage().is_none());
    // The matrix of a stage need not be closed, and a conjunction is read off a closed one.
    if session.detail.stage().is_none() && matrix.size() <= MOST_CLOCKS_IN_WORDS {
        let is_tight =
            area.width < 60 && names.len() > 6 && words::can_abbreviate(session.now.network());
        let name = |name: &String| if is_tight { words::abbreviated(name) } else { name.clone() };
        match conjunction(matrix, &names.iter().map(name).collect::<Vec<_>>()) {
            facts if facts.is_empty() => page.text(" any clock values", Tone::Plain),
            facts => page.facts(&facts),
        }
    }

    let rows = Grid::height(shown.len()).min(usize::from(area.height).saturating_sub(least).max(4));
    let (above, below) = split_rows(area, rows);
    let (cursor, is_focused) = (Some(cell), session.layout.focus == Panel::Zone);
    let grid = Grid {
        matrix,
        other: other.map(|it| it.0),
        names: &names,
        shown: &shown,
        cursor,
        is_focused,
    };
    let mut notes = vec![grid.draw(canvas, above)];
    canvas.show(below, &page.lines);
    if page.lines.len() > usize::from(below.height) && !session.layout.is_zoomed {
        notes.push("…".into());
    }
    notes.extend(
        (shown.len() < names.len()).then(|| format!("{} inactive", names.len() - shown.len())),
    );
    notes.extend(other.map(|(_, name)| format!("! differs from {name}")));
    canvas.footnote(area, notes.join("  ").trim());
}

fn plot(
    canvas: &mut Canvas,
    session: &Session,
    area: Rect,
    zone: &Matrix,
    other: Option<(&Matrix, &str)>,
) {
    let names: Vec<_> =
        session.now.graph.names().iter().map(|it| canvas.theme.spell(it).into_owned()).collect();
    let (axes, ink) = (session.zone.axes, canvas.theme.ink());
    let [point, waited] =
        [false, true].map(|it| value(session, axes.0, it).zip(value(session, axes.1, it)));
    let plot =
        ZonePlot { zone, other: other.map(|it| it.0), axes, names: &names, point, waited, ink };
    plot.render(area, canvas.buffer);
    let note = match other {
        _ if point.is_some() && session.now.question.method != Method::Exact => {
            "the zone is on entry".into()
        }
        _ if point != waited => "● now  ○ after the wait".into(),
        Some((_, name)) => format!("outline: {name}"),
        None => String::new(),
    };
    canvas.footnote(area, &note);
}

/// The simulation's value of the clock at an index of the matrix, now or after the chosen delay.
fn value(session: &Session, index: usize, waits: bool) -> Option<f64> {
    let simulation = session.detail.simulation().filter(|it| it.node.is_some())?;
    let (now, mut state) = (&session.now, simulation.moment.state.clone());
    let delay = if waits { simulation.delay } else { Default::default() };
    state.wait(now.network(), delay).ok()?;
    let value = match now.graph.clocks().get(index.checked_sub(1)?) {
        Some(clock) => state.clocks()[clock.index()],
        None if now.question.from.is_none() => state.now(),
        None if now.graph.cells(now.selected).last() == Some(&1) => {
            simulation.taken().duration() + delay
        }
        None => return None,
    };
    Some(words::roughly(value))
}
