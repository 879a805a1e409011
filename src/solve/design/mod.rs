//! Design questions: one question, asked of the same model under other values of its constants.

mod boundary;
mod deciding;
mod expected;
mod parallel;
mod reading;
mod sensitivity;
mod study;
mod vary;

pub use boundary::{Boundary, Direction};
pub use deciding::Subject;
pub use reading::{Column, Reading};
pub use sensitivity::{Change, Influence, Sensitivity};
pub use study::{Ask, Findings, Goal, Request, Study, Trial};
pub use vary::Axis;
