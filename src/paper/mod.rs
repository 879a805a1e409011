//! The methods of Al-Bataineh, Reynolds and French, written to be read beside their paper. They are
//! here to be studied: nothing below this layer knows of them, and their results are only claims.
//!
//! | In the paper | Here |
//! |---|---|
//! | Condition C1, MExtra | `conditions.rs`: `mextra` |
//! | Conditions C2 and C3, MCanon, Algorithm 1 | `conditions.rs`: `mcanon` |
//! | Algorithm 2 | `conditions.rs`: `mcanon_changed` |
//! | Canon | `conditions.rs`: `canon` |
//! | The eight steps of `succ` | `eight_steps.rs` |
//! | Condition C4, Algorithm 3 | `algorithm3.rs` |
//! | The three approaches that it improves on | `strategy.rs` |

mod algorithm3;
mod conditions;
mod eight_steps;
mod method;
mod strategy;

#[cfg(test)]
pub use conditions::Widening;
pub use eight_steps::EightSteps;
pub use method::{Extrapolation, Method};
