//! Random walks, which here go before the search and so find nearly every example.

use crate::generate::nets;
use crate::trial::Trial;

const WALKS: Trial = Trial { tunings: &["walks"], ..Trial::plain(80) };

#[test]
fn queries_are_right() {
    WALKS.queries();
}

#[test]
fn queries_are_right_where_a_walk_raises_a_limit() {
    Trial { nets: nets::growing, cases: 25, ..WALKS }.queries();
}
