//! `bounds --deadline`: the verdict that a build pipeline acts on.

use super::Exit;
use super::output::Output;
use crate::explore::{Deadline, Stop};
use crate::model::Network;
use crate::report::{Json, Object, PAGE, closed, indented, stop_text, stuck_lines, timeline};

/// A deadline and what the searches found out about it.
pub(super) struct Gate {
    pub limit: i64,
    pub allow_zeno: bool,
    pub facts: Deadline,
}

impl Gate {
    /// Whether each of the four demands holds: in time, arrives, never stuck, never spinning.
    fn demands(&self) -> [Option<bool>; 4] {
        let Deadline { met, arrives, halts, spins, .. } = self.facts;
        let excused = self.allow_zeno && met == Some(true);
        let settles = if excused { Some(true) } else { spins.map(|spins| !spins) };
        // With --allow-zeno, a spin is a fault only together with a missed deadline.
        let settles = settles.filter(|_| !self.allow_zeno || met.is_some());
        [met, arrives, halts.map(|halts| !halts), settles]
    }

    /// It passes only if every demand is known to hold.
    fn passed(&self) -> Option<bool> {
        let demands = self.demands();
        if demands.contains(&Some(false)) {
            Some(false)
        } else {
            demands.iter().all(Option::is_some).then_some(true)
        }
    }

    pub fn exit(&self) -> Exit {
        match self.passed() {
            Some(true) => Exit::Answered,
            Some(false) => Exit::Refuted,
            None => Exit::CutOff,
        }
    }

    pub fn json<'a>(&'a self, json: Json<'a>) -> Object<'a> {
        let facts = &self.facts;
        let object = Object::default()
            .with("limit", self.limit)
            .with("passed", self.passed())
            .with("met", facts.met)
            .with("arrives", facts.arrives)
            .with("halts", facts.halts)
            .with("spins", facts.spins)
            .with_some("reason", facts.stopped.map(Stop::name))
            .with_some("stuck", facts.stuck.as_ref().map(|stuck| json.stuck(stuck)));
        facts.run.iter().fold(object, |object, run| json.run(object, run))
    }

    pub fn print(&self, network: &Network, out: &mut Output) {
        let (limit, facts) = (self.limit, &self.facts);
        let verdict = match self.passed() {
            Some(true) => "passed",
            Some(false) => "FAILED",
            None => "undecided",
        };
        out.line("");
        out.headed(&format!("Deadline {limit}: {verdict}"), "");
        let not = |fact: Option<bool>| fact.map(|fact| !fact);
        let excuse = if self.allow_zeno && facts.spins == Some(true) && facts.met == Some(true) {
            " (waived by --allow-zeno)"
        } else {
            ""
        };
        let rows = [
            (facts.met, format!("every run ends within {limit}")),
            (facts.arrives, "some run reaches the goal".into()),
            (not(facts.halts), "no run gets stuck short of the goal".into()),
            (not(facts.spins), format!("no run takes steps for ever short of the goal{excuse}")),
        ];
        out.lines(indented(rows.map(|(holds, demand)| match holds {
            Some(true) => format!("yes  {demand}"),
            Some(false) => format!("NO   {demand}"),
            None => format!("?    {demand}"),
        })));
        match (self.passed(), facts.stopped) {
            (Some(false), _) => self.print_fault(network, out),
            (None, Some(stop)) => out.line(format!("The search was cut off: {}.", stop_text(stop))),
            _ => {}
        }
    }

    fn print_fault(&self, network: &Network, out: &mut Output) {
        let facts = &self.facts;
        let Some(run) = &facts.run else {
            if facts.met == Some(false) && facts.stopped.is_none() {
                out.line("A run that misses the deadline has too many steps to list.");
            }
            return;
        };
        let lines = timeline(network, run, PAGE);
        if facts.met == Some(false) {
            out.section(&format!("A run that lasts {}", run.duration()), lines);
        } else if let Some(stuck) = &facts.stuck {
            out.section("A run that gets stuck", closed(lines, stuck_lines(network, stuck)));
        } else {
            out.section("A run that takes steps for ever", lines);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gate_passes_only_when_everything_that_it_demands_is_known_to_hold() {
        let values = [None, Some(false), Some(true)];
        let mut passing = Vec::new();
        for n in 0..81 * 2 {
            let [met, arrives, halts, spins] = [1, 3, 9, 27].map(|unit| values[n / unit % 3]);
            let facts =
                Deadline { met, arrives, halts, spins, run: None, stuck: None, stopped: None };
            let gate = Gate { limit: 1, allow_zeno: n >= 81, facts };
            if gate.exit() == Exit::Answered {
                assert_eq!((met, arrives, halts), (Some(true), Some(true), Some(false)));
                passing.push((gate.allow_zeno, spins));
            }
        }
        assert_eq!(
            passing,
            [(false, Some(false)), (true, None), (true, Some(false)), (true, Some(true))]
        );
    }
}
