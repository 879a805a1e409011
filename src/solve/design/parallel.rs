//! Many trials side by side.

use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{PoisonError, RwLock};
use std::thread;

use super::{Reading, Study, Trial};
use crate::limits::{Control, Limits, Stop};
use crate::syntax::{STACK_BYTES, with_deep_stack};

impl Study {
    /// Makes a trial of each of `count` settings, and keeps only what `digest` makes of it. The
    /// results are in order. After a cancellation they are those of the first few.
    pub(super) fn trials<T: Send>(
        &self,
        count: usize,
        setting: impl Fn(usize) -> Vec<(String, i32)> + Sync,
        digest: impl Fn(Trial) -> T + Sync,
    ) -> Vec<T> {
        let threads = Control::new(Limits { timeout: None, ..self.options.limits }).threads();
        let (workers, mut share) = (threads.min(count.max(1)), self.options.clone());
        share.limits.threads = NonZeroUsize::new(threads / workers);
        share.limits.max_memory = share.limits.max_memory.map(|most| most / workers as u64);
        let (next, memory, columns) = (AtomicUsize::new(0), RwLock::new(()), self.columns());

        let attempt = |index| {
            let shared = memory.read().unwrap_or_else(PoisonError::into_inner);
            let trial = self.trial(setting(index), &share);
            drop(shared);
            let is_out_of_memory =
                trial.readings(&columns).contains(&Reading::Unknown(Some(Stop::MaxMemory)));
            if !is_out_of_memory || workers == 1 {
                return trial;
            }
            // An answer must not depend on the number of cores, so it gets all the memory.
            let _alone = memory.write().unwrap_or_else(PoisonError::into_inner);
            self.trial(trial.set, &self.options)
        };
        let work = || {
            let mut done = Vec::new();
            while !self.options.monitor.is_cancelled()
                && let index = next.fetch_add(1, Relaxed)
                && index < count
            {
                done.push((index, digest(attempt(index))));
            }
            done
        };
        let mut done = thread::scope(|scope| {
            let spawn =
                |_| thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
            let helpers: Vec<_> = (1..workers).flat_map(spawn).collect();
            let mut done = with_deep_stack(work);
            for helper in helpers {
                done.extend(helper.join().unwrap_or_else(|it| std::panic::resume_unwind(it)));
            }
            done
        });
        done.sort_by_key(|(index, _)| *index);
        done.into_iter().map(|(_, result)| result).collect()
    }
}
