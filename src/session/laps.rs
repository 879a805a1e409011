//! Taking a cycle again, and what its laps show.

use std::collections::VecDeque;

use super::{Exploration, Outcome, Session, View, refuse};
use crate::explore::{NodeId, Status};
use crate::paper::Method;
use crate::report::inequality;
use crate::semantics::Step;
use crate::solve::{LapVerdict, Laps, ZoneGraph};

/// How many nodes the search for a first lap may add.
const MOST_NODES: usize = 2_000;

/// An entry that has grown on each of the last laps of an unfinished search, with its values.
pub fn growing_entry(graph: &ZoneGraph) -> Option<String> {
    let growing_at = |node: NodeId| {
        let visits = graph.laps(node, 3).ok()?.visits;
        if visits.len() < 3 || visits.iter().any(|&it| graph.state_key(it) != graph.state_key(node))
        {
            return None;
        }
        let [old, middle, new] = [0, 1, 2].map(|lap| graph.matrix(visits[lap]));
        let grows = |&cell: &(usize, usize)| {
            let [a, b, c] = [&old, &middle, &new].map(|matrix| matrix[cell].limit());
            a.zip(b).zip(c).is_some_and(|((a, b), c)| (a < b && b < c) || (a > b && b > c))
        };
        let telling = |&(i, j): &(usize, usize)| (new.is_asterisk(i, j), j != 0, i != 0);
        let cell = new.cells().filter(grows).min_by_key(telling)?;
        let value = |limit: Option<i64>| limit.map(|it| if cell.0 == 0 { -it } else { it });
        let (second, third) = (value(middle[cell].limit())?, value(new[cell].limit())?);
        Some(format!("{}, {second}, {third} …", inequality(&graph.names(), cell, old[cell])))
    };
    let next = graph.open().next().filter(|_| !graph.is_finished())?;
    graph.open().take(4).chain(graph.parent(next)).chain(graph.wcet().node).find_map(growing_at)
}

/// What the last two visits say, in a sentence or two.
pub fn lap_verdict(graph: &ZoneGraph, laps: &Laps) -> String {
    let last = laps.visits.last().copied();
    match laps.verdict {
        LapVerdict::FirstVisit => {
            "This is the first visit. L looks for a cycle and takes it.".into()
        }
        LapVerdict::VariablesDiffer => "No fixed point: the variables still differ.".into(),
        LapVerdict::DotsMoving => "No fixed point: the dots are still moving.".into(),
        LapVerdict::StandsStill => {
            "The dots are at a fixed point and δ stands still: more laps add no time (Zeno).".into()
        }
        LapVerdict::GrowsForEver => "The dots are at a fixed point, and δ grows for ever.".into(),
        LapVerdict::Capped { by } => {
            let cap = by.zip(last).map(|(clock, node)| {
                let matrix = graph.matrix(node);
                let cell = (matrix.delta(), clock);
                format!(": {} stands still", inequality(&graph.names(), cell, matrix[cell]))
            });
            let is_fooled = graph.method() == Method::Paper
                && last.is_some_and(|node| graph.status(node) == Status::Infinite);
            format!(
                "The dots are at a fixed point. δ grows but is capped{}.{}",
                cap.unwrap_or_default(),
                if is_fooled { " This cycle does not justify the claim of ∞." } else { "" },
            )
        }
    }
}

impl Exploration {
    fn steps_between(&self, ancestor: NodeId, node: NodeId) -> Vec<Step> {
        let below = self.lineage(node).take_while(|&it| it != ancestor);
        let mut steps: Vec<_> = below.filter_map(|it| self.graph.step(it).cloned()).collect();
        steps.reverse();
        steps
    }

    /// The steps of the shortest way back to the selected node's locations. The graph stays as it is.
    fn first_lap(&mut self) -> Option<Vec<Step>> {
        let (start, mark) = (self.selected, self.graph.mark());
        let processes = self.network().processes.len();
        let home = self.graph.cells(start);
        let (mut waiting, mut seen, mut lap) = (VecDeque::from([start]), 0, None);
        while let Some(node) = waiting.pop_front().filter(|_| seen < MOST_NODES && lap.is_none()) {
            // A step that fails is reported when the user takes it, and not by a look ahead.
            if self.graph.expand(node).is_ok() {
                let is_home = |&it: &NodeId| self.graph.cells(it)[..processes] == home[..processes];
                lap =
                    self.graph.children(node).find(is_home).map(|it| self.steps_between(start, it));
                seen += self.graph.children(node).len();
                waiting.extend(self.graph.children(node));
            }
        }
        self.graph.rewind(mark);
        lap
    }
}

impl Session {
    pub(super) fn lap(&mut self) -> Outcome {
        self.stop_work();
        if self.view != View::Compare {
            self.show(View::Laps);
        }
        let now = &mut self.now;
        let laps = now.graph.laps(now.selected, 2).map_err(|error| now.explain(error))?;
        let steps = match laps.visits[..] {
            [before, last] => Some(now.steps_between(before, last)),
            _ => now.first_lap(),
        };
        let Some(steps) = steps else {
            return refuse("no short cycle leads back to these locations");
        };
        self.edit(|now| {
            for step in &steps {
                let Some(next) = now.follow(now.selected, step)? else {
                    return refuse(format!(
                        "the cycle cannot go on from #{}; y says why",
                        now.selected.0
                    ));
                };
                now.select(next);
            }
            Ok(())
        })
    }
}
