//! Expands a batch of nodes on several threads, with the same result as on one.
//!
//! 1. The passed list stands still. Threads take *lanes*, each a slice of the batch, and keep the
//!    successors that no stored node subsumes.
//! 2. Threads take shards of the passed list, and add each shard's successors in the batch's order.
//! 3. The calling thread lets the new nodes wait, and shows them to the observer, in that order.
//!
//! Nothing is locked but the handing out of lanes and shards. If anything goes wrong in the first
//! phase, its work is dropped and the calling thread expands the batch, to meet the fault in order.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPool;

use super::evidence::Trail;
use super::passed::{NodeId, Passed};
use super::search::{Expansion, Job, NewNode, Observer, Search, Visit, Worker};
use crate::dbm::Width;
use crate::semantics::{Flow, Halt};

/// A smaller batch is done before a thread has woken.
const LEAST_BATCH: usize = 24;
/// A search this small does not start threads.
const LEAST_STORED: usize = 2048;
/// The nodes for each thread in one round. Their successors should fit in its cache.
pub(super) const SHARE: usize = 32;
/// More lanes than threads even out the work.
const LANES_PER_THREAD: usize = 8;
/// How long a thread waits for the others before it sleeps.
const PATIENCE: Duration = Duration::from_micros(300);
/// The most memory that the successors of a batch may take.
const MOST_BYTES: usize = 32 << 20;

/// The successors of a slice of the batch. The buffers serve one batch after another.
pub(super) struct Lane<W: Width> {
    /// The first `len` are in use.
    new: Vec<NewNode<W>>,
    len: usize,
    /// The shard of each, and by shard their positions.
    shards: Vec<usize>,
    by_shard: Vec<Vec<usize>>,
    edges: Vec<(NodeId, NodeId)>,
    complete: bool,
}

impl<W: Width> Lane<W> {
    fn new(shards: usize) -> Self {
        let (new, by_shard) = (Vec::new(), vec![Vec::new(); shards]);
        Self { new, len: 0, shards: Vec::new(), by_shard, edges: Vec::new(), complete: false }
    }

    fn fill(
        &mut self,
        jobs: &[Job],
        (expansion, passed, observer): (&Expansion<W>, &Passed<W>, &dyn Observer<W>),
        worker: &mut Worker<W>,
        mut room: usize,
    ) -> Flow {
        let (Worker { source, scratch, probe, new }, system) = (worker, expansion.system);
        self.len = 0;
        self.shards.clear();
        self.edges.clear();
        self.by_shard.iter_mut().for_each(Vec::clear);
        for &job in jobs {
            let from =
                passed.load(job.0, system.product(), &mut scratch.target.evaluator, source)?;
            let origin = &mut expansion.origin(Some(job), Some(from));
            system.successors(from, scratch, &mut |successor| {
                if let Some(old) = expansion.screen(passed, origin, successor, new)? {
                    self.edges.extend(new.edge(old));
                    return Ok(());
                }
                room = room.checked_sub(new.candidate.bytes()).ok_or(Halt::Enough)?;
                new.wanted = observer.wants(successor.state, probe).unwrap_or(true);
                let shard = passed.shard_of(&new.candidate);
                self.shards.push(shard);
                self.by_shard[shard].push(self.len);
                if self.len == self.new.len() {
                    self.new.push(NewNode::default());
                }
                std::mem::swap(new, &mut self.new[self.len]);
                self.len += 1;
                Ok(())
            })?;
        }
        Ok(())
    }
}

/// Does each task once, on the calling thread or a helper. Each thread has one of the `tools`.
pub(super) fn share<Tool: Send, Task>(
    helpers: &ThreadPool,
    tools: &mut [Tool],
    tasks: impl Iterator<Item = Task> + Send,
    work: impl Fn(&mut Tool, Task) + Sync,
) {
    let tasks = Mutex::new(tasks);
    let next = || tasks.lock().unwrap_or_else(PoisonError::into_inner).next();
    let drain = |tool: &mut Tool| std::iter::from_fn(next).for_each(|task| work(tool, task));
    let Some((own, others)) = tools.split_first_mut() else { return };
    let busy = AtomicUsize::new(others.len());
    helpers.in_place_scope(|scope| {
        for tool in others {
            scope.spawn(|_| {
                drain(tool);
                busy.fetch_sub(1, Relaxed);
            });
        }
        drain(own);
        // The others are about to finish, and waking from sleep takes longer than that.
        let patience = Instant::now() + PATIENCE;
        while busy.load(Relaxed) > 0 && Instant::now() < patience {
            std::thread::yield_now();
        }
    });
}

impl<W: Width> Search<'_, W> {
    /// `false` if nothing was done, and the caller must expand the batch.
    #[inline]
    pub(super) fn expand_in_parallel(
        &mut self,
        batch: &[Job],
        observer: &mut dyn Observer<W>,
        forced: bool,
    ) -> Result<bool, Halt> {
        if batch.is_empty()
            || !forced && (batch.len() < LEAST_BATCH || self.stored() < LEAST_STORED)
        {
            return Ok(false);
        }
        let Self { expansion, passed, frontier, workers, lanes, .. } = self;
        let Some(helpers) = expansion.control.helpers() else { return Ok(false) };
        let (threads, shards) = (expansion.control.threads(), passed.shards_mut().len());
        let slices = batch.chunks(batch.len().div_ceil(threads * LANES_PER_THREAD));
        workers.resize_with(threads, || Worker::new(&expansion.control));
        lanes.resize_with(lanes.len().max(slices.len()), || Lane::new(shards));
        let (room, lanes) = (MOST_BYTES / slices.len(), &mut lanes[..slices.len()]);

        let shared = (&*expansion, &*passed, &*observer);
        share(helpers, workers, lanes.iter_mut().zip(slices), |worker, (lane, jobs)| {
            lane.complete = lane.fill(jobs, shared, worker, room).is_ok();
        });
        if !lanes.iter().all(|lane| lane.complete) {
            return Ok(false);
        }

        let (lanes, mut outcomes) = (&*lanes, vec![Vec::new(); shards]);
        let tasks = passed.shards_mut().iter_mut().zip(&mut outcomes).enumerate();
        share(helpers, workers, tasks, |_, (index, (shard, outcomes))| {
            let own = lanes.iter().flat_map(|lane| {
                lane.by_shard[index].iter().map(|&position| &lane.new[position].candidate)
            });
            *outcomes = shard.insert_all(own);
        });

        let mut outcomes: Vec<_> = outcomes.into_iter().map(Vec::into_iter).collect();
        let (Worker { source, probe, .. }, product) = (&mut workers[0], expansion.system.product());
        for lane in lanes {
            frontier.edges.extend_from_slice(&lane.edges);
            for (new, &shard) in lane.new.iter().zip(&lane.shards) {
                let node = match outcomes[shard].next().expect("each has an outcome") {
                    Ok(node) => node,
                    Err(earlier) => {
                        frontier.edges.extend(new.edge(earlier));
                        continue;
                    }
                };
                let admitted = frontier.admit(passed, node, new);
                if new.wanted {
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
