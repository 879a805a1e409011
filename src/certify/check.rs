//! The induction: a set holds the initial states and its own successors, and breaks no claim.

use super::claims::Claims;
use super::format::{Header, Purpose, Reader, Set};
use super::steps::{Feature, Outcome, Part, Trouble};
use super::system::{Successor, System};
use crate::model::Network;
use crate::syntax::Diagnostic;

/// Which of the three conditions fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Initial,
    Successor,
    Claim,
}

/// What is wrong with a certificate.
#[derive(Clone, Debug)]
pub enum Reason {
    /// The line cannot be read, or the file ends before it.
    Damaged,
    /// The first line claims nothing.
    Empty,
    /// This part of the first line cannot be certified, or the model cannot read it.
    Unfit(String, Option<Diagnostic>),
    /// These edges lead to these cells, with clock values that no member holds.
    Uncovered(Vec<Part>, Vec<i32>),
    /// The member has these cells, and breaks the claim with this key or text.
    Broken(String, Vec<i32>),
    Trouble(Trouble),
}

/// Why a certificate is not confirmed.
#[derive(Clone, Debug)]
pub struct Refusal {
    pub kind: Kind,
    /// The line of the certificate, from 1.
    pub line: usize,
    pub reason: Reason,
}

/// Checks the claims of `header` against the lines of `body`, which follow it in the file. Gives
/// the number of members that the proof needs.
pub fn check(
    network: &Network,
    header: &Header,
    body: &str,
    go_on: &dyn Fn() -> bool,
) -> Result<u64, Refusal> {
    let unfit = |reason| Refusal { kind: Kind::Claim, line: 1, reason };
    let damaged = |line| Refusal { kind: Kind::Initial, line, reason: Reason::Damaged };
    Feature::unknown_in(network)
        .map_or(Ok(()), |it| Err(unfit(Reason::Trouble(Trouble::Unknown(it)))))?;
    let claims =
        Claims::new(network, header).map_err(|(what, why)| unfit(Reason::Unfit(what, why)))?;
    if claims.purposes().is_empty() {
        return Err(unfit(Reason::Empty));
    }
    let mut reader = Reader::new(network, body.lines(), body.len()).ok_or(damaged(2))?;
    let mut members = 0;
    for purpose in claims.purposes() {
        let set = reader.set(purpose).ok_or_else(|| damaged(reader.line))?;
        let system = claims.system(network, purpose, go_on);
        let (used, waiting) = (vec![false; set.members.len()], Vec::new());
        members += Induction { claims: &claims, purpose, system, set: &set, used, waiting }
            .run(reader.line)?;
    }
    Ok(members)
}

/// A member is looked at only once it holds a successor. So the model's code never runs in a
/// discrete state that a forger made up.
struct Induction<'a> {
    claims: &'a Claims,
    purpose: Purpose,
    system: System<'a>,
    set: &'a Set,
    used: Vec<bool>,
    waiting: Vec<(usize, Vec<i32>)>,
}

impl Induction<'_> {
    fn run(mut self, last_line: usize) -> Result<u64, Refusal> {
        let refusal = |kind, line, outcome: Outcome<Option<Reason>>| {
            let reason = outcome.unwrap_or_else(|trouble| Some(Reason::Trouble(trouble)));
            reason.map_or(Ok(()), |reason| Err(Refusal { kind, line, reason }))
        };
        let everyone: Vec<_> = (0..self.set.members.len()).collect();
        let initial = self.system.initial().and_then(|initial| self.cover(initial, &everyone));
        refusal(Kind::Initial, last_line, initial)?;

        let mut count = 0;
        while let Some((index, cells)) = self.waiting.pop() {
            let (member, system) = (&self.set.members[index], &mut self.system);
            let trouble = |it| Refusal {
                kind: Kind::Successor,
                line: member.line,
                reason: Reason::Trouble(it),
            };
            system.labels.afford(0).map_err(trouble)?;
            let Some(zone) = system.states_of(&cells, &member.zone).map_err(trouble)? else {
                continue;
            };
            let broken = self.claims.broken(self.purpose, system, &cells, &zone);
            let broken =
                broken.map(|claim| claim.map(|it| Reason::Broken(it.into(), cells.clone())));
            refusal(Kind::Claim, member.line, broken)?;
            let successors = system.successors(&cells, &zone);
            refusal(
                Kind::Successor,
                member.line,
                successors.and_then(|it| self.cover(it, &member.next)),
            )?;
            count += 1;
        }
        Ok(count)
    }

    /// The first successor that lies neither within one of the `named` members nor within all of
    /// them together.
    fn cover(&mut self, successors: Vec<Successor>, named: &[usize]) -> Outcome<Option<Reason>> {
        let members = &self.set.members;
        let mut named: Vec<_> = named.iter().map(|&index| (members[index].state, index)).collect();
        named.sort_unstable();
        for Successor { parts, cells, zone } in successors {
            let state = self.set.states.get(&cells).copied().unwrap_or(usize::MAX);
            let alike = named[named.partition_point(|it| it.0 < state)..].iter();
            let alike = alike.take_while(|it| it.0 == state).map(|it| it.1);
            if let Some(index) = alike.clone().find(|&index| zone.is_within(&members[index].zone)) {
                self.enlist(index, &cells);
                continue;
            }
            let mut rest = vec![zone];
            for index in alike {
                rest = self.system.outside(rest, members[index].zone.constraints())?;
                self.enlist(index, &cells);
            }
            if !rest.is_empty() {
                return Ok(Some(Reason::Uncovered(parts, cells)));
            }
        }
        Ok(None)
    }

    fn enlist(&mut self, index: usize, cells: &[i32]) {
        if !std::mem::replace(&mut self.used[index], true) {
            self.waiting.push((index, cells.to_vec()));
        }
    }
}
