//! A terminal explorer and exact BCET/WCET solver for timed automata.
//!
//! The library reads UPPAAL XML, XTA and TChecker files as a [`Model`], and answers a
//! [`Question`] about it with exact [`Bounds`]. An [`Explorer`] takes the same search one node at
//! a time.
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
//! assert_eq!(bounds.bcet, Bound::Finite { value: 3, attained: false });
//! assert_eq!(bounds.wcet, Bound::Finite { value: 7, attained: true });
//!
//! let mut explorer = model.explorer(&Question::new().goal("P.done"))?;
//! assert_eq!(explorer.bcet().bound, Bound::Unreachable);
//! let start = explorer.open().next().unwrap();
//! let done = explorer.expand(start)?[0];
//! assert_eq!(explorer.locations(done).next(), Some(("P", "done")));
//! assert_eq!((explorer.bcet().bound, explorer.bcet().proved), (bounds.bcet, true));
//! # Ok::<(), zonescope::Error>(())
//! ```

mod syntax;

mod model;

mod dbm;

mod semantics;

mod explore;

mod solve;

mod report;

mod session;

mod tui;

mod api;

mod cli;

pub use api::{Bounds, Error, Estimate, Explorer, Model, Node, Question};
pub use cli::run_cli;
pub use explore::{Bound, Stop};
