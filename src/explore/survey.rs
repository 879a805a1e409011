//! Searches of the whole state space, without δ.

use std::collections::BTreeSet;

use super::lasso::{Lassos, Paths};
use super::search::Search;
use super::{Control, Example, SearchError, Stats, Survey};
use crate::dbm::Width;
use crate::model::{ChannelId, EdgeId, Formula, LocationId, Network, ProcessId, Sync};
use crate::semantics::{Rules, Run, Setup, Stepper};

/// The most deadlocks, and the most cycles, that a survey reports.
const MOST_EXAMPLES: usize = 5;

/// Counts the reachable states.
pub fn stats(network: &Network, control: &Control) -> Result<Stats, SearchError> {
    let rules = Rules::new(network, Setup::default());
    at_width!(rules, count(network, &rules, control))
}

fn count<W: Width>(
    network: &Network,
    rules: &Rules,
    control: &Control,
) -> Result<Stats, SearchError> {
    let mut search = Search::<W>::new(network, rules, control)?;
    while search.next()?.is_some() {}
    Ok(stats_of(&search))
}

fn stats_of<W: Width>(search: &Search<W>) -> Stats {
    let (states, zones) = (search.store().state_count(), search.store().len());
    Stats { discrete_states: states as u64, zones: zones as u64, stopped: search.stopped() }
}

/// Finds what is never reached or used, the deadlocks, and the cycles that take no time.
pub fn survey(network: &Network, control: &Control) -> Result<Survey, SearchError> {
    let rules = Rules::new(network, Setup { symmetric: true, ..Setup::default() });
    at_width!(rules, inspect(network, &rules, control))
}

/// What a search has met.
struct Usage {
    /// By process, and by location or edge.
    reached: Vec<Vec<bool>>,
    fired: Vec<Vec<bool>>,
    paired: Vec<bool>,
}

impl Usage {
    fn new(network: &Network) -> Self {
        Self {
            reached: network.processes.iter().map(|it| vec![false; it.locations.len()]).collect(),
            fired: network.processes.iter().map(|it| vec![false; it.edges.len()]).collect(),
            paired: vec![false; network.channels.len()],
        }
    }

    fn note_step<W: Width>(&mut self, stepper: &Stepper<W>, ordinal: usize) {
        let firings = stepper.firings(ordinal);
        firings.iter().for_each(|it| self.fired[it.process.index()][it.edge.index()] = true);
        if let Some(channel) = stepper.channel(ordinal) {
            self.paired[channel.index()] |= firings.len() > 1;
        }
    }

    /// An edge whose channel varies is content if any of its channels is paired.
    fn unpaired(&self, network: &Network) -> Vec<ChannelId> {
        let edges = network.processes.iter().flat_map(|process| &process.edges);
        let used = edges.filter_map(|edge| match &edge.sync {
            Sync::Send(channel) | Sync::Receive(channel) => Some(channel.among.clone()),
            Sync::Alone | Sync::Event(_) => None,
        });
        let lonely = used.filter(|among| !among.clone().any(|id| self.paired[id as usize]));
        lonely.map(|among| ChannelId(among.start)).collect::<BTreeSet<_>>().into_iter().collect()
    }
}

fn unmarked<T>(marks: &[Vec<bool>], id: fn(u32) -> T) -> Vec<(ProcessId, T)> {
    let by_process = (0..).map(ProcessId).zip(marks).flat_map(|(process, marks)| {
        (0..).zip(marks).filter(|(_, marked)| !**marked).map(move |(index, _)| (process, id(index)))
    });
    by_process.collect()
}

fn inspect<W: Width>(
    network: &Network,
    rules: &Rules,
    control: &Control,
) -> Result<Survey, SearchError> {
    let (anywhere, deadlock) = (Formula::All(Vec::new()), Formula::Deadlock { holds: true });
    let mut search = Search::<W>::new(network, rules, control)?;
    let mut lassos = Lassos::<W>::new(network, rules, &anywhere, Paths::Instant, control);
    let (mut judge, mut usage) = (Stepper::new(network, rules), Usage::new(network));
    let (mut deadlocks, mut stuck_at): (Vec<Example>, _) = (Vec::new(), BTreeSet::new());
    let (mut zeno, mut spinning): (Vec<Run>, _) = (Vec::new(), BTreeSet::new());
    // The same cycle is found again from each state around it, so the looking is bounded too.
    let mut looks = 40 * MOST_EXAMPLES;

    while lassos.stopped().is_none()
        && let Some(node) =
            search.next_seeing(|stepper, ordinal| usage.note_step(stepper, ordinal))?
    {
        let locations = &search.stepper().cells()[..network.processes.len()];
        usage.reached.iter_mut().zip(locations).for_each(|(marks, &at)| marks[at as usize] = true);

        if deadlocks.len() < MOST_EXAMPLES
            && !stuck_at.contains(locations)
            && search.holds(&mut judge, node, &deadlock)?
        {
            stuck_at.insert(locations.to_vec());
            deadlocks.push(search.route(node)?.example(network, rules, Some(&deadlock))?);
        }
        if zeno.len() < MOST_EXAMPLES
            && looks > 0
            && let Some(cycle) = lassos.find_after(&search, node, &[])?
        {
            looks -= 1;
            let run = lassos.example(&search.route(node)?, true, &cycle)?.run;
            let lap = run.steps[run.loop_from.unwrap_or(0)..].iter().flat_map(|step| &step.firings);
            if spinning.insert(lap.map(|it| (it.process, it.edge)).collect::<BTreeSet<_>>()) {
                zeno.push(run);
            }
        }
    }
    Ok(Survey {
        stats: Stats { stopped: search.stopped().or(lassos.stopped()), ..stats_of(&search) },
        unreached: unmarked(&usage.reached, LocationId),
        unfired: unmarked(&usage.fired, EdgeId),
        unpaired: usage.unpaired(network),
        deadlocks,
        zeno,
    })
}
