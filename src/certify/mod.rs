//! Checks a certificate: sets of zones which show that no run passes a bound or leaves a formula.
//!
//! A set proves its claims if it holds the initial states, each successor of a member lies within
//! the members that it names, and no member breaks a claim. By induction it then holds every
//! reachable state. How the set was found does not matter.
//!
//! This folder shares one thing with the solver, the `model` layer: reading the file and the
//! question, the network that results, the analysis of its variables, and the machine that
//! evaluates integer expressions and updates. Its matrices (`zone`), its rules for a step (`steps`,
//! `system`) and its reading of formulas (`claims`) are its own. It has no extrapolation, pump,
//! simulation or search order.

mod check;
mod claims;
mod format;
mod steps;
mod system;
mod zone;

pub use check::{Kind, Reason, Refusal, check};
pub use format::{Claim, Deadline, Header, Legend, Number, Purpose, VERSION, Verdict};
pub use steps::{Feature, Part, Trouble};
