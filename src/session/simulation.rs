//! A run with concrete clock values that the user steers, and that the graph follows.

use super::story::LONGEST;
use super::{Exploration, Outcome, Session, View, Way, refuse};
use crate::explore::{NodeId, Status};
use crate::model::Network;
use crate::report::{counted, last_state};
use crate::semantics::{Dice, Objection, Offer, Run, Simulator, Time, TimedStep, Window};
use crate::syntax::Diagnostic;

/// The state of a simulation.
pub struct Simulation {
    pub run: Run,
    pub state: Simulator,
    /// The delays that the invariants allow.
    pub delays: Window,
    pub offers: Vec<Offer>,
    /// The delay before the chosen step.
    pub delay: Time,
    /// The node that the state lies in. There is none once the run has passed the goal.
    pub node: Option<NodeId>,
    dice: Dice,
    /// The steps that were taken back, the nearest last.
    undone: Vec<TimedStep>,
}

fn objecting(network: &Network) -> impl Fn(Objection) -> Diagnostic {
    |objection| Diagnostic::error(objection.explain(network))
}

impl Simulation {
    /// At the end of the earliest run to the selected node.
    pub(super) fn at_selection(now: &Exploration) -> Outcome<Self> {
        let (mut run, network) = (now.run_to_selected()?, now.network());
        run.steps.pop_if(|step| step.firings.is_empty());
        let simulation = Self::after(network, run, Dice::new(0))?;
        Ok(Self { node: Some(now.selected), ..simulation })
    }

    fn after(network: &Network, run: Run, dice: Dice) -> Outcome<Self> {
        let state = last_state(network, &run).map_err(objecting(network))?;
        let delays = state.delays(network).map_err(objecting(network))?;
        // The fault is then not in the step that the user chose, but in one after it.
        let offers = state.offers(network).map_err(|objection| {
            let why = objection.explain(network);
            Diagnostic::error(format!("that leads to a state in which a further step fails: {why}"))
        })?;
        let delay = offers.first().map(|offer| offer.windows[0].early()).unwrap_or_default();
        Ok(Self { run, state, delays, offers, delay, node: None, dice, undone: Vec::new() })
    }

    /// Whether the state is the one in which the run meets the goal.
    pub fn is_at_goal(&self, now: &Exploration) -> bool {
        self.node.is_some_and(|node| now.graph.status(node) == Status::Goal)
    }

    /// Keeps the delay if the step is enabled after it, and otherwise takes its earliest.
    pub(super) fn choose(&mut self, offer: usize) {
        if let Some(offer) = self.offers.get(offer).filter(|it| !it.allows(self.delay)) {
            self.delay = offer.windows[0].early();
        }
    }

    /// Moves to the next delay worth trying: a whole unit on, or an end of some window.
    pub(super) fn nudge(&mut self, way: Way) {
        let windows = self.offers.iter().flat_map(|offer| &offer.windows).chain([&self.delays]);
        let ends = windows.flat_map(|it| [it.low(), it.early()].into_iter().chain(it.high()));
        let units = [self.delay.floor() + 1, self.delay.ceil() - 1];
        let allowed = ends.chain(units).filter(|&delay| self.delays.contains(delay));
        let next = match way {
            Way::Next => allowed.filter(|&delay| delay > self.delay).min(),
            Way::Previous => allowed.filter(|&delay| delay < self.delay).max(),
        };
        self.delay = next.unwrap_or(self.delay);
    }
}

impl Session {
    /// The simulation, which is started at the selected node if need be.
    fn simulate(&mut self) -> Outcome<&mut Simulation> {
        self.open_view(View::Simulate)?;
        self.simulation.as_mut().map_or_else(|| refuse("there is no simulation"), Ok)
    }

    /// Changes the simulation's run, and takes the graph along.
    fn steer(
        &mut self,
        change: impl FnOnce(&Network, &Simulation, &mut Run, &mut Dice) -> Outcome,
    ) -> Outcome {
        let network = self.now.model.network.clone();
        let old = self.simulate()?;
        let (mut run, mut dice) = (old.run.clone(), old.dice.clone());
        change(&network, old, &mut run, &mut dice)?;
        if run.steps.len() > LONGEST {
            return refuse(format!(
                "a simulation has a limit of {}",
                counted(LONGEST as u64, "step")
            ));
        }
        run.measured_from = run.measured_from.min(run.steps.len());
        let mut next = Simulation::after(&network, run, dice)?;
        let nodes = self.graft(&next.run)?;
        next.node =
            nodes.get(next.run.steps.iter().filter(|it| !it.firings.is_empty()).count()).copied();
        (self.simulation, self.item, self.prepared) = (Some(next), 0, Some(self.now.selected));
        Ok(())
    }

    pub(super) fn wait(&mut self, delay: Time) -> Outcome {
        self.steer(|_, _, run, _| {
            run.steps.push(TimedStep { delay, firings: Vec::new() });
            Ok(())
        })
    }

    /// Takes the offer with this index after the chosen delay. Without offers, it only waits.
    pub(super) fn fire(&mut self, offer: usize) -> Outcome {
        if self.item != offer {
            self.simulate()?.choose(offer);
        }
        self.steer(|_, old, run, _| {
            let firings = match old.offers.get(offer) {
                Some(offer) => offer.firings.clone(),
                None if old.offers.is_empty() && old.delay > Time::default() => Vec::new(),
                None if old.offers.is_empty() => return refuse("no step is possible: u goes back"),
                None => return refuse(format!("there is no step {}", offer.saturating_add(1))),
            };
            run.steps.push(TimedStep { delay: old.delay, firings });
            Ok(())
        })
    }

    pub(super) fn step_back(&mut self) -> Outcome {
        let mut undone = self.simulate()?.undone.clone();
        self.steer(|_, _, run, _| {
            let Some(step) = run.steps.pop() else {
                return refuse("the simulation is at its start");
            };
            undone.push(step);
            Ok(())
        })?;
        self.simulate()?.undone = undone;
        Ok(())
    }

    pub(super) fn step_again(&mut self) -> Outcome {
        let mut undone = self.simulate()?.undone.clone();
        let Some(step) = undone.pop() else { return refuse("no step has been taken back") };
        self.steer(|_, _, run, _| {
            run.steps.push(step);
            Ok(())
        })?;
        self.simulate()?.undone = undone;
        Ok(())
    }

    /// Takes random steps, up to a deadlock or the goal.
    pub(super) fn random(&mut self, steps: usize, seed: Option<u64>) -> Outcome {
        let (goal, mut taken) = (self.now.question.goal.clone(), 0);
        self.steer(|network, old, run, dice| {
            *dice = seed.map_or(dice.clone(), Dice::new);
            let (mut state, objecting) = (old.state.clone(), objecting(network));
            while taken < steps
                && run.steps.len() < LONGEST
                && let Some(step) = state.random_step(network, dice).map_err(&objecting)?
            {
                state.take(network, &step).map_err(&objecting)?;
                run.steps.push(step);
                taken += 1;
                if goal.as_ref().map_or(Ok(false), |it| state.satisfies(it)).map_err(&objecting)? {
                    break;
                }
            }
            Ok(())
        })?;
        let ending = match &self.simulation {
            Some(it) if taken > 0 && it.is_at_goal(&self.now) => ", up to the goal",
            Some(it) if it.offers.is_empty() => ": no more are possible",
            _ => "",
        };
        self.say(format!("Took {}{ending}.", counted(taken as u64, "random step")));
        Ok(())
    }
}
