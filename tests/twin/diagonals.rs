//! Diagonal constraints, in guards, invariants and queries.

use crate::generate::nets;
use crate::trial::Trial;

const DIAGONAL: Trial = Trial { nets: nets::diagonal, ..Trial::plain(30) };

#[test]
fn bounds_are_right() {
    DIAGONAL.bounds();
}

#[test]
fn deadlines_are_right() {
    Trial { cases: 15, ..DIAGONAL }.deadlines();
}

#[test]
fn queries_are_right() {
    Trial { cases: 40, ..DIAGONAL }.queries();
    DIAGONAL.suprema();
}

#[test]
fn stats_and_flaws_are_right() {
    DIAGONAL.stats();
    DIAGONAL.survey();
}

#[test]
fn replays_are_right() {
    DIAGONAL.replay();
}
