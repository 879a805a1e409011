//! A screen as an SVG picture, and several as an animated one.

use ratatui::buffer::{Buffer, Cell};
use ratatui::style::{Color, Modifier};

const CELL: (usize, usize) = (9, 19);
const MARGIN: usize = 10;
const PAPER: &str = "#15181d";
const INK: &str = "#d8dce2";

/// The usual shades of the 256 colours, past the first 16.
fn shade(colour: Color) -> String {
    let level = |step: u8| if step == 0 { 0 } else { 55 + 40 * step };
    let [red, green, blue] = match colour {
        Color::Indexed(index @ 232..) => [8 + 10 * (index - 232); 3],
        Color::Indexed(index @ 16..) => [36, 6, 1].map(|base| level((index - 16) / base % 6)),
        _ => return INK.into(),
    };
    format!("#{red:02x}{green:02x}{blue:02x}")
}

/// Whether a glyph is a line from the middle of its cell to the left, right, top and bottom, and
/// how thick. Fonts leave gaps between such glyphs, so they are drawn as lines.
fn arms(cell: &Cell) -> Option<([bool; 4], usize)> {
    let glyph = cell.symbol();
    let arms = ["─━┼╮╯┓┛", "─━┼├└╭╰┏┗", "│┃┼├└╰╯┗┛", "│┃┼├╭╮┏┓"].map(|set| set.contains(glyph));
    arms.contains(&true).then(|| (arms, if "━┃┏┓┗┛".contains(glyph) { 2 } else { 1 }))
}

/// One screen.
pub fn picture(buffer: &Buffer) -> String {
    heading(buffer, "The zonescope explorer") + &cells(buffer) + "</svg>\n"
}

/// Screens that take turns, each for this many seconds. A viewer that does not animate, or whose
/// user wants no motion, shows the one with the index `still`.
pub fn animation(title: &str, screens: &[Buffer], seconds: usize, still: usize) -> String {
    let (whole, share) = (screens.len() * seconds, 100.0 / screens.len() as f64);
    let mut svg = heading(&screens[0], title);
    svg += &format!(
        "<style>@media (prefers-reduced-motion:no-preference){{g{{animation:turn {whole}s step-end infinite}}}}\n\
         @keyframes turn{{0%{{opacity:1}}{share:.3}%,100%{{opacity:0}}}}</style>\n"
    );
    for (index, screen) in screens.iter().enumerate() {
        // A negative delay starts each screen part of the way through, so all are in step at once.
        let (opacity, ahead) = (u8::from(index == still), (whole - index * seconds) % whole);
        let group = format!("<g opacity=\"{opacity}\" style=\"animation-delay:-{ahead}s\">");
        svg += &format!("{group}\n{}</g>\n", cells(screen));
    }
    svg + "</svg>\n"
}

fn heading(buffer: &Buffer, title: &str) -> String {
    let (columns, rows) = (usize::from(buffer.area.width), usize::from(buffer.area.height));
    let (width, height) = (columns * CELL.0 + 2 * MARGIN, rows * CELL.1 + 2 * MARGIN);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\" font-size=\"14.9\" \
         font-family=\"'DejaVu Sans Mono',Menlo,Consolas,monospace\">\n\
         <title>{title}</title>\n\
         <rect width=\"{width}\" height=\"{height}\" rx=\"8\" fill=\"{PAPER}\"/>\n"
    )
}

/// Each word is placed by itself, so that the columns line up in any font.
fn cells(buffer: &Buffer) -> String {
    let mut svg = String::new();
    for (y, row) in buffer.content.chunks(buffer.area.width.into()).enumerate() {
        let (top, mut left) = (MARGIN + y * CELL.1, MARGIN);
        for run in row.chunk_by(|a, b| a.style() == b.style() && arms(a) == arms(b)) {
            svg += &stretch(run, left, top);
            left += run.len() * CELL.0;
        }
    }
    svg
}

/// Cells that look alike.
fn stretch(run: &[Cell], left: usize, top: usize) -> String {
    let (mut svg, mut ink, width) = (String::new(), shade(run[0].fg), run.len() * CELL.0);
    if run[0].modifier.contains(Modifier::REVERSED) {
        let height = CELL.1;
        svg += &format!(
            "<path d=\"M{left} {top}h{width}v{height}H{left}\" fill=\"{ink}\" shape-rendering=\"crispEdges\"/>\n"
        );
        ink = PAPER.into();
    }
    if let Some(([west, east, north, south], thickness)) = arms(&run[0]) {
        let (x, y) = (left + CELL.0 / 2, top + CELL.1 / 2);
        let (from, to) = (if west { left } else { x }, if east { left + width } else { x });
        let (high, low) = (if north { top } else { y }, if south { top + CELL.1 } else { y });
        let uprights = (0..run.len())
            .filter(|_| high < low)
            .map(|it| format!("M{} {high}V{low}", x + it * CELL.0));
        let path = format!("M{from} {y}H{to}{}", uprights.collect::<String>());
        return svg
            + &format!("<path d=\"{path}\" stroke=\"{ink}\" stroke-width=\"{thickness}\"/>\n");
    }
    let (mut words, mut x) = (String::new(), left);
    for word in run.chunk_by(|a, b| a.symbol() != " " && b.symbol() != " ") {
        let text: String = word.iter().map(Cell::symbol).collect();
        if text != " " {
            words += &format!(
                "<tspan x=\"{x}\">{}</tspan>",
                text.replace('&', "&amp;").replace('<', "&lt;")
            );
        }
        x += word.len() * CELL.0;
    }
    if !words.is_empty() {
        let weight =
            if run[0].modifier.contains(Modifier::BOLD) { " font-weight=\"bold\"" } else { "" };
        svg += &format!("<text y=\"{}\" fill=\"{ink}\"{weight}>{words}</text>\n", top + CELL.1 - 5);
    }
    svg
}
