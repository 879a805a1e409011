//! A set of zones that is closed under successors, in the lines of a certificate.

use std::fmt::Write;
use std::ops::Range;

use crate::dbm::{Parts, Star, Width};
use crate::explore::{Candidate, Loaded, NodeId, Observer, Passed, Search, Subsumption, at_width};
use crate::limits::Control;
use crate::semantics::{Failure, Product, Scratch, State, TransitionSystem, ZoneSystem, finish};

/// Lets a search go through everything that is earlier than this limit on `0 − δ`.
struct Horizon(Star);

impl<W: Width> Observer<W> for Horizon {
    fn horizon(&self) -> Star {
        self.0
    }
}

/// The nodes that the proof needs, each with a range of `holders`: the nodes that include its
/// successors.
#[derive(Default)]
struct Members {
    nodes: Vec<(NodeId, Range<usize>)>,
    holders: Vec<NodeId>,
}

/// The `state` and `zone` lines of a set that holds every reachable state before the horizon.
pub(super) fn closed_set(
    product: Product,
    horizon: Star,
    control: &Control,
) -> Result<String, Failure> {
    fn search<W: Width>(
        product: Product,
        horizon: Star,
        control: &Control,
    ) -> Result<String, Failure> {
        let system: &dyn TransitionSystem<W> = &ZoneSystem(product);
        let mut search = Search::new(system, Subsumption::Inclusion, control);
        search.run(&mut Horizon(horizon))?.map_or(Ok(()), Err)?;
        let members = members(system, &search.passed, horizon, control)?;
        lines(product, &search.passed, members, control)
    }
    at_width!(product.rules.precision(), search(product, horizon, control))
}

/// Follows the successors once more, now that each has a final holder. That leaves out the nodes
/// that newer ones have subsumed, and all that only they lead to.
fn members<W: Width>(
    system: &dyn TransitionSystem<W>,
    passed: &Passed<W>,
    horizon: Star,
    control: &Control,
) -> Result<Members, Failure> {
    let (mut scratch, mut loaded, mut candidate) =
        (Scratch::new(control), Loaded::default(), Candidate::default());
    let (mut members, mut is_member) = (Members::default(), vec![false; passed.id_limit()]);
    let (mut waiting, mut holders, mut meter) = (vec![None], Vec::new(), control.meter());
    while let Some(node) = waiting.pop() {
        let evaluator = &mut scratch.target.evaluator;
        let from = node
            .map(|node| passed.load(node, system.product(), evaluator, &mut loaded))
            .transpose()?;
        if from.is_none_or(|from| !from.discrete.arrived) {
            finish(system.next(from, &mut scratch, &mut |successor| {
                if successor.state.zone.column().first().is_none_or(|&earliest| earliest > horizon)
                {
                    passed.pack((node, 0), successor.state, successor.writes, &mut candidate);
                    let first = passed.subsumer(&candidate, Parts::BOTH);
                    let newest = std::iter::successors(first, |&it| passed.subsumed_by(it)).last();
                    holders.push(newest.ok_or(Failure::Internal)?);
                }
                Ok(())
            }))?;
        }
        holders.sort_unstable();
        holders.dedup();
        let new = holders.iter().filter(|it| !std::mem::replace(&mut is_member[it.index()], true));
        waiting.extend(new.copied().map(Some));
        let start = members.holders.len();
        members.holders.append(&mut holders);
        members.nodes.extend(node.map(|node| (node, start..members.holders.len())));
        meter.hold(size_of_val(&members.nodes[..]) + size_of_val(&members.holders[..]))?;
        control.check()?;
    }
    Ok(members)
}

fn lines<W: Width>(
    product: Product,
    passed: &Passed<W>,
    Members { mut nodes, holders }: Members,
    control: &Control,
) -> Result<String, Failure> {
    // The numbers of nodes depend on the threads, but the order in which they were needed does not.
    let mut first_needed = vec![usize::MAX; passed.id_limit()];
    for (place, (node, _)) in nodes.iter().enumerate().rev() {
        first_needed[passed.state_key(*node) as usize] = place;
    }
    nodes.sort_by_key(|(node, _)| first_needed[passed.state_key(*node) as usize]);
    let mut numbers = vec![0; passed.id_limit()];
    nodes.iter().enumerate().for_each(|(number, (node, _))| numbers[node.index()] = number);

    let (mut scratch, mut loaded) = (Scratch::<W>::new(control), Loaded::default());
    let (mut text, mut last, mut meter) = (String::new(), None, control.meter());
    for (node, next) in nodes {
        let state = passed.load(node, product, &mut scratch.target.evaluator, &mut loaded)?;
        if last.replace(passed.state_key(node)) != last {
            state_line(product, state, &mut text);
        }
        zone_line(state, &mut text);
        holders[next].iter().for_each(|it| _ = write!(text, " {}", numbers[it.index()]));
        text.push('\n');
        meter.hold(text.len())?;
        control.check()?;
    }
    Ok(text)
}

fn has_delta<W: Width>(State { discrete, zone }: &State<W>) -> bool {
    discrete.running && zone.row().len() + zone.column().len() > 0
}

fn state_line<W: Width>(product: Product, state: &State<W>, text: &mut String) {
    let (network, discrete) = (product.network, &state.discrete);
    text.push_str("state");
    discrete.cells[..network.cells.len()].iter().for_each(|cell| _ = write!(text, " {cell}"));
    _ = write!(text, " {} :", u8::from(discrete.running));
    discrete.clocks.ids().iter().for_each(|clock| _ = write!(text, " {}", clock.0));
    text.push_str(if has_delta(state) { " d\n" } else { "\n" });
}

/// The matrix without its diagonal, with δ last.
fn zone_line<W: Width>(state: &State<W>, text: &mut String) {
    let (zone, delta) = (&state.zone, state.zone.dim());
    let size = delta + usize::from(has_delta(state));
    text.push_str("zone");
    for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))).filter(|(i, j)| i != j) {
        let entry = match (i == delta, j == delta) {
            (true, _) => zone.row().get(j).copied(),
            (_, true) => zone.column().get(i).copied(),
            _ => Some(zone.dot(i, j).cast()),
        };
        match entry.and_then(|entry| Some((entry.is_strict(), entry.limit()?))) {
            Some((true, limit)) => _ = write!(text, " <{limit}"),
            Some((false, limit)) => _ = write!(text, " {limit}"),
            None => text.push_str(" *"),
        }
    }
    text.push_str(" :");
}
