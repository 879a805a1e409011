//! Which objectives lose nothing by sharing a search of zones.

use super::setup;
use crate::dbm::{LuBounds, Parts};
use crate::engine::{Objective, Plan, Task};
use crate::limits::Control;
use crate::model::{ClockId, Formula, Group, Network};
use crate::semantics::Start;

/// What an objective needs of the abstraction.
#[derive(PartialEq)]
struct Needs {
    parts: Parts,
    /// The clock that δ stands in for, unless the objective can be watched beside others.
    restarts: Option<ClockId>,
    is_watchable: bool,
    asked: Vec<(ClockId, LuBounds)>,
    /// Its formula, if that has diagonal constraints or varying limits, which would slow others down.
    alone: Option<*const Formula>,
    tests_deadlock: bool,
}

impl Needs {
    fn of(network: &Network, objective: Objective, control: &Control) -> Self {
        let setup = setup(network, &Task::of(vec![objective]));
        let is_watchable = Plan::watch(network, &objective, control.tuning()).is_ok();
        let alone =
            objective.among.formula().filter(|_| setup.differences.len() + setup.varying.len() > 0);
        Self {
            parts: setup.parts,
            restarts: match setup.start {
                Start::Assigned(clock) if !is_watchable => Some(clock),
                _ => None,
            },
            is_watchable,
            asked: setup.asked,
            alone: alone.map(std::ptr::from_ref),
            tests_deadlock: setup.tests_deadlock,
        }
    }
}

/// The places of the objectives that have the needs of the first, and that do not cost its search
/// too much of its symmetry.
pub fn with_first(network: &Network, objectives: &[Objective], control: &Control) -> Vec<usize> {
    let needs = |place: usize| Needs::of(network, objectives[place], control);
    let log_order = |places: &[usize]| {
        let task = Task::of(places.iter().map(|&place| objectives[place]).collect());
        Plan::new(network, &task, control).group().map_or(0., Group::log_order)
    };
    let (first, mut sharing, mut joint) = (needs(0), vec![0], None);
    for place in (1..objectives.len()).filter(|&place| needs(place) == first) {
        let before = *joint.get_or_insert_with(|| log_order(&[0]));
        sharing.push(place);
        if before > 0. {
            // The size of a search is taken to be in inverse proportion to that of its group.
            let both = log_order(&sharing);
            match (both - before).exp() + (both - log_order(&[place])).exp() >= 0.99 {
                true => joint = Some(both),
                false => drop(sharing.pop()),
            }
        }
    }
    sharing
}
