//! The network of timed automata, with names resolved and types checked.
//!
//! A document is lowered (`lower`, driven by `instantiate`) to typed trees (`ir`), which are analysed
//! and then compiled (`code`) for the [`Machine`].

mod analysis;
mod arguments;
mod code;
mod fault;
mod flow_path;
mod forgetting;
mod formula;
mod goal;
mod guess;
mod influence;
mod instantiate;
mod interval;
mod ir;
mod library;
mod lint;
mod lower;
mod machine;
mod measure;
mod names;
mod network;
mod outline;
mod parameters;
mod rates;
mod receivers;
mod relax;
pub mod stochastic;
mod symmetry;
mod tables;
#[cfg(test)]
mod tests;
pub mod trace;
mod types;

pub use analysis::{Projection, Projector};
pub use code::{Number, State as Memory};
pub use fault::Fault;
pub use forgetting::Forgetting;
pub use formula::*;
pub use influence::Timed;
pub use instantiate::{Loaded, load, load_old, load_parametric};
pub use library::Generator;
pub use lint::lint;
pub use machine::*;
pub use measure::{Measure, Obstacle};
pub use names::VariableCell;
pub use network::*;
pub use outline::{Demand, Outline};
pub use parameters::{Outset, Parameter, Parameters, Restriction, Scaled};
pub use rates::{Fall, Motion, Pace, Paces, Rate};
pub use relax::Site;
pub use symmetry::{Family, Group, Observation, Permutation, Ranking, Reason};
