//! Cycles that only the graph with subsumption leads to. Without forcing, the depth-first search
//! settles a network of this size before that graph is built.

use crate::trial::Trial;

const DOUBT: Trial = Trial { tunings: &["cycle-pruning"], ..Trial::plain(50) };

#[test]
fn queries_are_right() {
    Trial { cases: 120, ..DOUBT }.queries();
    Trial { tunings: &["cycle-pruning,threads"], flags: &["--threads", "2"], ..DOUBT }.queries();
}

#[test]
fn deadlines_and_surveys_are_right() {
    DOUBT.deadlines();
    DOUBT.survey();
}
