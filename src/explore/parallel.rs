//! Expands a round of nodes on several threads, with the same result as on one.
//!
//! 1. The passed list stands still. Threads take *lanes*, each a slice of the round, and keep the
//!    successors that no stored node subsumes.
//! 2. Threads take shards of the passed list, and add each shard's successors in the round's order.
//! 3. The calling thread lets the new nodes wait, and shows them to the observer, in that order.
//!
//! Nothing is locked but the handing out of lanes and shards. If anything goes wrong in the first
//! phase, its work is dropped and the calling thread expands the round, to meet the fault in order.

use std::ops::Range;

use super::crew::share;
use super::evidence::Trail;
use super::passed::{Candidate, NodeId, Passed};
use super::search::{Expansion, Fate, Job, Observer, Search, Visit, Worker};
use crate::dbm::Width;
use crate::limits::Setting;
use crate::semantics::{Flow, Halt};

/// A smaller round is done before the threads have met.
const LEAST_ROUND: usize = 16;
/// A search this small does not start threads.
const LEAST_STORED: usize = 1024;
/// The nodes for each thread in one round. Their successors should fit in its cache.
pub(super) const SHARE: usize = 96;
/// The most memory that the successors of a round may take.
const MOST_BYTES: usize = 32 << 20;

/// The successors that one thread has kept in a round.
pub(super) struct Harvest<W: Width> {
    /// Those past the last fate are buffers for later rounds.
    candidates: Vec<Candidate<W>>,
    /// Other threads read these, which lie close together, and only the candidates that they need.
    fates: Vec<(Fate, usize)>,
    edges: Vec<(NodeId, NodeId)>,
    lanes: Vec<Lane>,
    /// By a few bits of a discrete state's hash: its latest candidate, perhaps of an earlier round.
    latest: Vec<u32>,
    bytes: usize,
    /// All that it has computed, also those that it has not kept.
    successors: u64,
    is_spoilt: bool,
}

impl<W: Width> Default for Harvest<W> {
    fn default() -> Self {
        let (candidates, fates, edges, lanes, latest) = Default::default();
        Self { candidates, fates, edges, lanes, latest, bytes: 0, successors: 0, is_spoilt: false }
    }
}

/// Where a thread's harvest has what came of a slice of the round.
struct Lane {
    /// The place of the slice's first node in the round.
    start: usize,
    fates: Range<usize>,
    edges: Range<usize>,
}

/// What all threads read while they fill their lanes.
struct Field<'a, W: Width> {
    expansion: &'a Expansion<'a, W>,
    passed: &'a Passed<W>,
    observer: &'a dyn Observer<W>,
}

impl<W: Width> Harvest<W> {
    const PLACES: usize = 2048;

    fn clear(&mut self) {
        self.fates.clear();
        self.edges.clear();
        self.lanes.clear();
        self.latest.resize(Self::PLACES, 0);
        (self.bytes, self.successors, self.is_spoilt) = (0, 0, false);
    }

    /// Whether an earlier candidate of this round includes this one. Different orders of the same
    /// steps give many such, and a thread takes its lanes in order.
    #[inline]
    fn has(&self, new: &Candidate<W>) -> bool {
        let latest = self.latest[new.state_hash() % Self::PLACES] as usize;
        latest < self.fates.len() && self.candidates[latest].includes(new)
    }

    /// Takes a candidate, and leaves a spare buffer in its place.
    #[inline]
    fn keep(&mut self, new: &mut Candidate<W>, fate: Fate, shard: usize) {
        let place = self.fates.len();
        if place == self.candidates.len() {
            self.candidates.push(Candidate::default());
        }
        self.bytes += new.bytes();
        self.latest[new.state_hash() % Self::PLACES] = place as u32;
        std::mem::swap(new, &mut self.candidates[place]);
        self.fates.push((fate, shard));
    }
}

impl<W: Width> Field<'_, W> {
    fn fill(&self, worker: &mut Worker<W>, start: usize, jobs: &[Job]) -> Flow {
        let Self { expansion, passed, observer } = *self;
        let (Worker { source, scratch, probe, new, harvest }, system) = (worker, expansion.system);
        let (fates, edges) = (harvest.fates.len(), harvest.edges.len());
        let room = MOST_BYTES / expansion.control.threads();
        for &job in jobs {
            let from =
                passed.load(job.0, system.product(), &mut scratch.target.evaluator, source)?;
            let origin = &mut expansion.origin(Some(job), Some(from));
            system.successors(from, scratch, &mut |successor| {
                let mut fate = expansion.pack(passed, origin, successor, new)?;
                // An edge must know the node that it leads to.
                if !fate.has_edge() && harvest.has(new) {
                    return Ok(());
                } else if let Some(old) = passed.screen(successor.state, new) {
                    harvest.edges.extend(fate.edge(old));
                    return Ok(());
                }
                expansion.prepare(passed, origin, successor, new, &mut fate)?;
                fate.wanted = observer.wants(successor.state, probe).unwrap_or(true);
                let shard = passed.shard_of(new);
                harvest.keep(new, fate, shard);
                if harvest.bytes > room { Err(Halt::Enough) } else { Ok(()) }
            })?;
            harvest.successors += u64::from(origin.next);
        }
        let (fates, edges) = (fates..harvest.fates.len(), edges..harvest.edges.len());
        harvest.lanes.push(Lane { start, fates, edges });
        Ok(())
    }
}

/// Slices of a round with their places. They get shorter, so that the threads end together.
fn slices(round: &[Job], threads: usize) -> impl Iterator<Item = (usize, &[Job])> {
    let mut start = 0;
    std::iter::from_fn(move || {
        let length = (round.len() - start).div_ceil(2 * threads);
        start += length;
        (length > 0).then(|| (start - length, &round[start - length..start]))
    })
}

impl<W: Width> Search<'_, W> {
    /// Whether it pays to share this many nodes among threads.
    #[inline]
    pub(super) fn is_worth_sharing(&self, nodes: usize) -> bool {
        let is_large = nodes >= LEAST_ROUND && self.stored() >= LEAST_STORED;
        let pays = self.threads == Setting::Forced || self.threads == Setting::Auto && is_large;
        pays && self.expansion.control.helpers().is_some()
    }

    /// For each node of a batch, a newer one that subsumes it.
    pub(super) fn overtakers_in_parallel(&self, batch: &[Job]) -> Vec<Option<NodeId>> {
        let (control, mut found) = (&self.expansion.control, vec![None; batch.len()]);
        let tasks = batch.chunks(SHARE).zip(found.chunks_mut(SHARE));
        let helpers = control.helpers().expect("sharing is worth it");
        share(helpers, &mut vec![(); control.threads()], tasks, |(), (jobs, found)| {
            (jobs.iter().zip(found)).for_each(|(job, found)| *found = self.passed.overtaker(job.0));
        });
        found
    }

    /// `false` if nothing was done, and the caller must expand the round.
    pub(super) fn expand_in_parallel(
        &mut self,
        round: &[Job],
        observer: &mut dyn Observer<W>,
    ) -> Result<bool, Halt> {
        let Self { expansion, passed, frontier, workers, shared, successors, .. } = self;
        let Some(helpers) = expansion.control.helpers() else { return Ok(false) };
        let threads = expansion.control.threads();
        workers.resize_with(threads, || Worker::new(&expansion.control));
        workers.iter_mut().for_each(|worker| worker.harvest.clear());

        let field = Field { expansion, passed, observer };
        share(helpers, workers, slices(round, threads), |worker, (start, jobs)| {
            worker.harvest.is_spoilt =
                worker.harvest.is_spoilt || field.fill(worker, start, jobs).is_err();
        });
        if workers.iter().any(|worker| worker.harvest.is_spoilt) {
            return Ok(false);
        }

        *shared += round.len() as u64;
        *successors += workers.iter().map(|worker| worker.harvest.successors).sum::<u64>();
        let (mut lanes, mut own) = (Vec::new(), None);
        for Worker { source, probe, harvest, .. } in workers {
            own.get_or_insert((source, probe));
            let harvest = &*harvest;
            lanes.extend(harvest.lanes.iter().map(|lane| (harvest, lane)));
        }
        lanes.sort_unstable_by_key(|(_, lane)| lane.start);
        let mut outcomes = vec![Vec::new(); passed.shards_mut().len()];
        let tasks = passed.shards_mut().iter_mut().zip(&mut outcomes).enumerate();
        share(helpers, &mut vec![(); threads], tasks, |(), (index, (shard, outcomes))| {
            let all = lanes.iter().flat_map(|(harvest, Lane { fates, .. })| {
                harvest.fates[fates.clone()].iter().zip(&harvest.candidates[fates.clone()])
            });
            *outcomes = shard.insert_all(all.filter(|it| it.0.1 == index).map(|it| it.1));
        });

        let mut outcomes: Vec<_> = outcomes.into_iter().map(Vec::into_iter).collect();
        let ((source, probe), product) = (own.expect("one is ours"), expansion.system.product());
        for (harvest, lane) in lanes {
            frontier.edges.extend_from_slice(&harvest.edges[lane.edges.clone()]);
            for (fate, shard) in &harvest.fates[lane.fates.clone()] {
                let node = match outcomes[*shard].next().expect("each has an outcome") {
                    Ok(node) => node,
                    Err(earlier) => {
                        frontier.edges.extend(fate.edge(earlier));
                        continue;
                    }
                };
                let admitted = frontier.admit(passed, node, fate);
                if fate.wanted {
                    let state = passed.load(node, product, &mut probe.target.evaluator, source)?;
                    observer.record(
                        &Visit { state, node, trail: &|| Trail::to(passed, node) },
                        probe,
                    )?;
                }
                admitted?;
            }
        }
        Ok(true)
    }
}
