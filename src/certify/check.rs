//! The induction: a set holds the initial states and its own successors, and breaks no claim.

use std::panic::resume_unwind;
use std::thread::{self, ScopedJoinHandle};

use super::claims::Claims;
use super::format::{Header, Member, Purpose, Reader, Set};
use super::steps::{Feature, KeepGoing, Outcome, Part, Trouble};
use super::system::{Successor, System};
use crate::model::Network;
use crate::syntax::{Diagnostic, STACK_BYTES};

/// Fewer members than this are not worth a thread.
const LEAST_SHARE: usize = 64;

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
    threads: usize,
    keep_going: KeepGoing,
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
        let mut systems: Vec<_> =
            (0..threads).map(|_| claims.system(network, purpose, keep_going)).collect();
        members +=
            Induction { claims: &claims, purpose, set: &set }.run(&mut systems, reader.line)?;
    }
    Ok(members)
}

/// A member is checked only once it covers a successor, so the model's code never runs in a
/// discrete state that only a forged certificate has.
struct Induction<'a> {
    claims: &'a Claims,
    purpose: Purpose,
    set: &'a Set,
}

/// The members that hold some successors, or what is wrong.
type Subsumers = Result<Vec<usize>, Refusal>;

fn refusal(kind: Kind, line: usize, outcome: Outcome<Option<Reason>>) -> Result<(), Refusal> {
    let reason = outcome.unwrap_or_else(|trouble| Some(Reason::Trouble(trouble)));
    reason.map_or(Ok(()), |reason| Err(Refusal { kind, line, reason }))
}

impl Induction<'_> {
    /// Goes breadth first, with a thread for each system. The order does not depend on them.
    fn run(&self, systems: &mut [System], last_line: usize) -> Result<u64, Refusal> {
        let (all, mut frontier): (Vec<_>, _) = ((0..self.set.members.len()).collect(), Vec::new());
        let initial = systems[0].initial();
        let covered = initial.and_then(|it| self.cover(&systems[0], it, &all, &mut frontier));
        refusal(Kind::Initial, last_line, covered)?;
        let (mut used, mut count) = (vec![false; all.len()], 0);
        while !frontier.is_empty() {
            frontier.retain(|&index| !std::mem::replace(&mut used[index], true));
            count += frontier.len() as u64;
            frontier = self.examine_side_by_side(systems, &frontier)?;
        }
        Ok(count)
    }

    fn examine_side_by_side(&self, systems: &mut [System], members: &[usize]) -> Subsumers {
        let (first, rest) = members.split_at(members.len() / systems.len());
        let ([own, others @ ..], LEAST_SHARE..) = (&mut *systems, rest.len().min(first.len()))
        else {
            return self.examine(&mut systems[0], members);
        };
        let (first, rest) = thread::scope(|scope| {
            let helper = thread::Builder::new().stack_size(STACK_BYTES);
            let helper = helper.spawn_scoped(scope, || self.examine_side_by_side(others, rest));
            let first = self.examine(own, first);
            let join = |it: ScopedJoinHandle<_>| it.join().unwrap_or_else(|it| resume_unwind(it));
            (first, helper.map(join).unwrap_or_else(|_| self.examine(own, rest)))
        });
        Ok([first?, rest?].concat())
    }

    /// Checks that these members break no claim, and that others hold their successors.
    fn examine(&self, system: &mut System, members: &[usize]) -> Subsumers {
        let mut subsumers = Vec::new();
        for Member { line, state, zone, next } in members.iter().map(|&it| &self.set.members[it]) {
            let cells = &self.set.states[*state];
            let zone = system.labels.check_limits(0).and_then(|()| system.states_of(cells, zone));
            let trouble =
                |it| Refusal { kind: Kind::Successor, line: *line, reason: Reason::Trouble(it) };
            let Some(zone) = zone.map_err(trouble)? else { continue };
            let broken = self.claims.broken(self.purpose, system, cells, &zone);
            let reason = |claim: &str| Reason::Broken(claim.into(), cells.clone());
            refusal(Kind::Claim, *line, broken.map(|claim| claim.map(reason)))?;
            let successors = system.successors(cells, &zone);
            let covered = successors.and_then(|it| self.cover(system, it, next, &mut subsumers));
            refusal(Kind::Successor, *line, covered)?;
        }
        Ok(subsumers)
    }

    /// The first successor that lies neither within one of the `named` members nor within all of
    /// them together. Those that it needs are added to `subsumers`.
    fn cover(
        &self,
        system: &System,
        successors: Vec<Successor>,
        named: &[usize],
        subsumers: &mut Vec<usize>,
    ) -> Outcome<Option<Reason>> {
        let Set { states, members } = self.set;
        let mut named: Vec<_> = named.iter().map(|&it| (&states[members[it].state], it)).collect();
        named.sort_unstable();
        for Successor { parts, cells, zone } in successors {
            let alike = named[named.partition_point(|it| *it.0 < cells)..].iter();
            let alike = alike.take_while(|it| *it.0 == cells).map(|it| it.1);
            if let Some(index) = alike.clone().find(|&index| zone.is_within(&members[index].zone)) {
                subsumers.push(index);
                continue;
            }
            let mut rest = vec![zone];
            for index in alike {
                rest = system.outside(rest, members[index].zone.constraints())?;
                subsumers.push(index);
            }
            if !rest.is_empty() {
                return Ok(Some(Reason::Uncovered(parts, cells)));
            }
        }
        Ok(None)
    }
}
