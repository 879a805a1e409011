//! A terminal explorer and exact BCET/WCET solver for timed automata.

mod syntax;

mod model;

mod dbm;

mod semantics;

mod explore;
