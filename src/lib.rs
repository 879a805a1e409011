//! A terminal explorer and exact BCET/WCET solver for timed automata.
//!
//! The library reads UPPAAL XML, XTA, TChecker and IMITATOR files as a [`Model`]. A [`Question`] says what to
//! measure and at what cost, and a [`Monitor`] shows progress and cancels.
//!
//! | To | Call |
//! |---|---|
//! | find the best and the worst time to a goal | [`Model::bounds`], [`Model::bound`] |
//! | check that every run arrives in time | [`Model::deadline`] |
//! | answer UPPAAL queries, statistical ones too | [`Model::query`], [`Model::verify`] |
//! | count the reachable states | [`Model::stats`] |
//! | check a saved [`Run`], or UPPAAL's trace | [`Model::replay`] |
//! | expand the zone graph node by node | [`Model::explorer`] |
//!
//! The default feature `cli` holds the command line and the terminal explorer. A program that only
//! calls the library turns it off with `default-features = false`.
//!
//! ```
//! use zonescope::{Bound, Model, Question};
//!
//! let text = "
//!     clock x;
//!     process P() {
//!         state busy { x <= 7 }, done;
//!         init busy;
//!         trans busy -> done { guard x > 3; };
//!     }
//!     system P;";
//! let model = Model::from_bytes("job.xta", text)?;
//!
//! let bounds = model.bounds(&Question::new().goal("P.done"))?;
//! assert_eq!(bounds.bcet, Bound::Finite { value: 3.into(), attained: false });
//! assert_eq!(bounds.wcet, Bound::Finite { value: 7.into(), attained: true });
//!
//! let mut explorer = model.explorer(&Question::new().goal("P.done"))?;
//! assert_eq!(explorer.bcet().bound, Bound::Unreachable);
//! let start = explorer.open().next().unwrap();
//! let done = explorer.expand(start)?[0];
//! assert_eq!(explorer.locations(done).next(), Some(("P", "done")));
//! assert_eq!((explorer.bcet().bound, explorer.bcet().proved), (bounds.bcet, true));
//! # Ok::<(), zonescope::Error>(())
//! ```

// Much of `report` and `explore` serves only the command line and the explorer.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod syntax;

mod limits;

mod model;

mod certify;

mod dbm;

mod polyhedra;

mod semantics;

mod statistics;

mod engine;

mod explore;

mod paper;

mod hybrid;

mod solve;

mod tasks;

mod report;

#[cfg(feature = "cli")]
mod session;

#[cfg(feature = "cli")]
mod tui;

mod api;

#[cfg(feature = "cli")]
mod cli;

pub use api::{
    Answer, Bound, Bounds, ConfidenceInterval, Constraint, Deadline, Edge, Error, ErrorKind,
    Estimate, Explorer, Extremum, Model, Node, Question, Replay, Run, Sampled, Stats, Step,
    StoredQuery, Time, Zone,
};
#[cfg(feature = "cli")]
pub use cli::run_cli;
pub use limits::Stop;
pub use solve::{Miss, Monitor, Preference, Which};
