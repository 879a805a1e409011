//! Cycles that only the graph with subsumption leads to. Without forcing, the depth-first search
//! settles a network of this size before that graph is built.

use crate::trial::Trial;

const DOUBT: Trial = Trial { environment: &[("ZONESCOPE_FORCE", "doubt")], ..Trial::plain(100) };

#[test]
fn queries_are_right() {
    Trial { cases: 300, ..DOUBT }.queries();
    Trial {
        environment: &[("ZONESCOPE_FORCE", "doubt,threads")],
        flags: &["--threads", "2"],
        ..DOUBT
    }
    .queries();
}

#[test]
fn deadlines_and_surveys_are_right() {
    DOUBT.deadlines();
    DOUBT.survey();
}
