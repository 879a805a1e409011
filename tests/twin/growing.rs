//! Clock bounds that grow with a plain `int`, so that the LU bounds cannot be read off its range.

use crate::generate::{nets, rivals};
use crate::trial::Trial;

const GROWING: Trial = Trial { nets: nets::growing, ..Trial::plain(50) };

#[test]
fn bounds_are_right_where_small_limits_are_learnt_too() {
    Trial { nets: rivals::any, tunings: &["learnt-limits"], cases: 30, ..GROWING }.bounds();
}

#[test]
fn bounds_are_right() {
    GROWING.bounds();
}

#[test]
fn queries_are_right() {
    Trial { cases: 120, ..GROWING }.queries();
}

#[test]
fn stats_are_right() {
    Trial { cases: 120, ..GROWING }.stats();
}

#[test]
fn the_explorer_is_right() {
    Trial { cases: 25, ..GROWING }.explorer();
}
