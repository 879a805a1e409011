//! Shares short tasks between the calling thread and its helpers.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, Yield};

/// How long a thread waits for the others, or for more work, before it sleeps. Waking takes longer
/// than many tasks do.
const PATIENCE: Duration = Duration::from_micros(500);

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
                rayon::spawn(|| linger(|| rayon::yield_now() == Some(Yield::Executed)));
                busy.fetch_sub(1, Relaxed);
            });
        }
        drain(own);
        linger(|| busy.load(Relaxed) == 0);
    });
}

/// Stays awake until something has happened, or [`PATIENCE`] is over.
fn linger(has_happened: impl Fn() -> bool) {
    let until = Instant::now() + PATIENCE;
    while !has_happened() && Instant::now() < until {
        std::thread::yield_now();
    }
}
