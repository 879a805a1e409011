//! Damaged files give a model or errors, never a panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::files::{TCK, XML, XTA};
use super::*;

const RICH: &str = "typedef struct { int[0,3] p; bool q[2]; } S; const S Z = {1, {true, false}}; S s; clock x[2]; \
    urgent broadcast chan c[2]; chan priority c[0] < default; S f(S &t, const int k) { for (i : int[0,1]) t.q[i] = k > i; \
    do { t.p = (t.p + 1) % 4; } while (t.p); return t == Z ? t : Z; } process T(const int[0,1] id, clock &y) { state a \
    { forall (i : int[0,1]) x[i] <= 4 }, b; commit b; init a; trans a -> b { select k : int[0,1]; guard s.p imply \
    s.q[k]; sync c[k]!; assign s = f(s, k), y = 2; }; } U(const int[0,1] j) = T(j, x[j]); system U; query { sup{U(0).b}: x[1] }";

const PIECES: &[&str] = &[
    "(",
    ")",
    "{",
    "}",
    "[",
    "]",
    "<",
    ">",
    "&",
    ";",
    ":",
    ",",
    ".",
    "?",
    "!",
    "=",
    "'",
    "\"",
    "/*",
    "//",
    "#",
    "@",
    "\n",
    "\\",
    "-",
    "++",
    "é",
    "\u{1b}",
    "0",
    "-1",
    "2147483647",
    "x",
    "t",
    "s",
    "c",
    "Z",
    "f",
    "int",
    "const",
    "clock",
    "void",
    "&lt;",
    "&#0;",
    "<![CDATA[",
    "]]>",
    "<!--",
    "</label>",
    " imply ",
    " end ",
    "deadlock",
];

/// Each edit replaces a few characters by a piece of syntax.
fn edits() -> impl Strategy<Value = Vec<(Index, usize, &'static str)>> {
    prop::collection::vec((any::<Index>(), 0..4_usize, prop_oneof![Just(""), select(PIECES)]), 1..4)
}

fn damage(text: &str, edits: &[(Index, usize, &str)]) -> String {
    let mut text = text.to_owned();
    for (at, length, piece) in edits {
        let start = text.floor_char_boundary(at.index(text.len()));
        text.replace_range(start..text.floor_char_boundary(start + length), piece);
    }
    text
}

#[track_caller]
fn assert_usable(error: &Diagnostic, text: &str) {
    let (_, line, _) = error.place().expect("every error has a place");
    assert!(line <= text.lines().count() + 1);
    assert!(!error.render(false).contains(|c: char| c.is_control() && c != '\n'));
}

proptest! {
    #![proptest_config(seeded(1500))]

    #[test]
    fn a_damaged_model_loads_or_gets_a_located_error(model in select(&[XML, XTA, TCK, RICH, RICH]), edits in edits()) {
        let text = damage(model, &edits);
        match try_load(&text) {
            Ok(Loaded { network, .. }) => {
                prop_assert!(network.cells.iter().all(|cell| (cell.min..=cell.max).contains(&cell.initial)));
                let errors = network.queries.iter().filter_map(|query| network.query(query).err());
                errors.chain(lint(&network)).for_each(|error| assert_usable(&error, &text));
            }
            Err(errors) => errors.iter().for_each(|error| assert_usable(error, &text)),
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_query_is_read_or_gets_a_located_error(edits in edits()) {
        let text = damage("A[] forall (i : int[0,1]) U(i).b && s.q[i] imply x[i] + 1 != s.p || not deadlock", &edits);
        if let Err(error) = network(RICH).query(&QueryText::new("-q", &text)) {
            assert_usable(&error, &text);
        }
    }
}
