//! Branch points, and guards that are not convex.

use crate::generate::nets;
use crate::trial::Trial;

const BRANCHING: Trial = Trial { nets: nets::branching, ..Trial::plain(50) };

#[test]
fn bounds_are_right() {
    Trial { cases: 20, ..BRANCHING }.bounds();
}

#[test]
fn queries_are_right() {
    BRANCHING.queries();
}

#[test]
fn flaws_are_right() {
    BRANCHING.survey();
}

#[test]
fn replays_are_right() {
    BRANCHING.replay();
}
