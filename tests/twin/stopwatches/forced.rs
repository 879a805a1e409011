//! The searches for stopwatches on networks without any, where the region graph knows the answer.

use crate::trial::Trial;

const FORCED: Trial =
    Trial { environment: &[("ZONESCOPE_FORCE", "polyhedra")], ..Trial::plain(60) };

#[test]
fn bounds_are_right() {
    FORCED.bounds();
}

#[test]
fn deadlines_are_right() {
    FORCED.deadlines();
}

#[test]
fn queries_are_right() {
    Trial { cases: 200, ..FORCED }.queries();
}

#[test]
fn stats_and_surveys_are_right() {
    FORCED.stats();
    FORCED.survey();
}

#[test]
fn run_time_errors_are_found() {
    FORCED.errors();
}
