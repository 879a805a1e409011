//! One symbolic step of a network, or why it is refused.
//!
//! A [`Setup`] says what is asked. [`Rules`] compiles the network for it, and a [`Stepper`] is the
//! one successor function that the explorer, every method and every search share.

mod atom;
mod ceilings;
mod eight_steps;
mod failure;
mod frame;
mod initial;
mod method;
mod moves;
mod priority;
mod refusal;
mod rules;
mod satisfy;
mod simulator;
mod stage;
mod step;
mod stepper;
mod successor;
mod words;

pub use atom::{Atom, is_satisfiable};
pub use failure::Failure;
pub use frame::Frame;
pub use initial::Initial;
pub use method::{Extrapolation, Method};
pub use rules::{Precision, Rules, Setup, Start};
pub use satisfy::{boxes, can_hold};
pub use simulator::{Dice, Objection, Offer, Simulator, Window};
pub use stage::{Stage, Watcher};
pub use step::*;
pub use stepper::Stepper;
pub use words::{conjunction, describe, inequality};
