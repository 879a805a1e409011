//! A matrix as a LaTeX array that needs no package.

use crate::dbm::{Matrix, Star};

/// The matrix in display mathematics, with a rule between the dots and the asterisks.
pub fn latex(matrix: &Matrix, names: &[String]) -> String {
    let name = |k: usize| match k {
        0 => "0".to_owned(),
        _ if k == matrix.delta() => "\\delta".to_owned(),
        _ => format!("\\texttt{{{}}}", escape(&names[k])),
    };
    let row = |head: String, cell: &dyn Fn(usize) -> String| {
        format!(
            "  {head} & {} \\\\\n",
            (0..matrix.size()).map(cell).collect::<Vec<_>>().join(" & ")
        )
    };
    let mut out = format!("\\[\n\\begin{{array}}{{c|{}|c}}\n", "c".repeat(matrix.delta()));
    out += &row(String::new(), &name);
    for i in 0..matrix.size() {
        if i == 0 || i == matrix.delta() {
            out += "  \\hline\n";
        }
        out += &row(name(i), &|j| entry(matrix[(i, j)]));
    }
    out + "\\end{array}\n\\]\n"
}

fn entry(entry: Star) -> String {
    match entry.limit() {
        None => "\\infty".into(),
        Some(limit) => format!("{{{}}}{limit}", if entry.is_strict() { "<" } else { "\\le" }),
    }
}

/// Typewriter fonts have every ASCII character at its own code, so none needs a command name.
fn escape(name: &str) -> String {
    let character = |character: char| match character {
        _ if character.is_ascii_alphanumeric() || "().,[]-".contains(character) => {
            character.to_string()
        }
        ' '..='~' => format!("\\symbol{{{}}}", u32::from(character)),
        _ => format!("<U+{:04X}>", u32::from(character)),
    };
    name.chars().map(character).collect()
}
