//! The limits of a search, and the one place that checks them.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

/// What a search may use. The default is no limit.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// The most zones that one search may store.
    pub max_states: Option<u64>,
    /// Counted from the creation of the [`Control`].
    pub timeout: Option<Duration>,
    /// In bytes, for all searches that share a [`Control`].
    pub max_memory: Option<u64>,
}

/// Why a search ended before its answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stop {
    /// It stored as many zones as it may.
    MaxStates,
    /// Its time ran out.
    Timeout,
    /// It took as much memory as it may.
    MaxMemory,
    /// The user cancelled it.
    Interrupted,
}

impl Stop {
    /// The name that reports use.
    pub fn name(self) -> &'static str {
        match self {
            Self::MaxStates => "max-states",
            Self::Timeout => "timeout",
            Self::MaxMemory => "max-memory",
            Self::Interrupted => "interrupted",
        }
    }
}

/// Limits, progress and cancellation of running searches. Clones share one state.
#[derive(Clone, Debug)]
pub struct Control {
    shared: Arc<Shared>,
    /// Ends the searches of one [`Control::team`], and no others.
    abandoned: Arc<AtomicBool>,
}

#[derive(Debug)]
struct Shared {
    limits: Limits,
    started: Instant,
    cancelled: AtomicBool,
    zones: AtomicU64,
    bytes: AtomicU64,
}

impl Default for Control {
    fn default() -> Self {
        Self::new(Limits::default())
    }
}

impl Control {
    /// Starts the clock of `limits.timeout`.
    pub fn new(limits: Limits) -> Self {
        let shared = Arc::new(Shared {
            limits,
            started: Instant::now(),
            cancelled: AtomicBool::new(false),
            zones: AtomicU64::new(0),
            bytes: AtomicU64::new(0),
        });
        Self { shared, abandoned: Arc::default() }
    }

    /// A control with the same limits, for searches that are of no use once one of them fails.
    pub(super) fn team(&self) -> Self {
        Self { shared: Arc::clone(&self.shared), abandoned: Arc::default() }
    }

    /// Ends the searches of this team.
    pub(super) fn abandon(&self) {
        self.abandoned.store(true, Relaxed);
    }

    /// Makes every search under this control end soon, as [`Stop::Interrupted`].
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// The zones that searches under this control have stored so far.
    pub fn zones(&self) -> u64 {
        self.shared.zones.load(Relaxed)
    }

    /// The memory that the running searches hold, in bytes.
    pub fn bytes(&self) -> u64 {
        self.shared.bytes.load(Relaxed)
    }

    /// A meter for one more search.
    pub(super) fn meter(&self) -> Meter {
        Meter {
            control: self.clone(),
            zones: 0,
            bytes: 0,
            stride: 1,
            countdown: 0,
            last: Instant::now(),
        }
    }
}

/// One search's share of a [`Control`]. Dropping it gives the memory back.
pub(super) struct Meter {
    control: Control,
    zones: u64,
    bytes: u64,
    stride: u32,
    countdown: u32,
    last: Instant,
}

impl Meter {
    /// Node identifiers are 32 bits wide.
    const MOST_ZONES: u64 = 2_000_000_000;

    /// Call before each successor. `bytes` is asked only now and then.
    #[inline]
    pub fn check(&mut self, zones: usize, bytes: impl FnOnce() -> usize) -> Result<(), Stop> {
        let most = self.control.shared.limits.max_states.unwrap_or(u64::MAX);
        if zones as u64 > most.min(Self::MOST_ZONES) {
            return Err(Stop::MaxStates);
        }
        if self.countdown > 0 {
            self.countdown -= 1;
            return Ok(());
        }
        self.report(zones as u64, bytes() as u64)
    }

    #[cold]
    fn report(&mut self, zones: u64, bytes: u64) -> Result<(), Stop> {
        // Successors take from nanoseconds to seconds, so aim at one report a millisecond.
        let now = Instant::now();
        let quick = now - self.last < Duration::from_millis(1);
        self.stride = if quick { (self.stride * 2).min(1024) } else { (self.stride / 4).max(1) };
        (self.countdown, self.last) = (self.stride - 1, now);

        let shared = &self.control.shared;
        shared.zones.fetch_add(zones.saturating_sub(self.zones), Relaxed);
        let change = bytes.wrapping_sub(self.bytes);
        let total = shared.bytes.fetch_add(change, Relaxed).wrapping_add(change);
        (self.zones, self.bytes) = (zones.max(self.zones), bytes);
        if shared.cancelled.load(Relaxed) || self.control.abandoned.load(Relaxed) {
            Err(Stop::Interrupted)
        } else if shared.limits.timeout.is_some_and(|limit| now - shared.started >= limit) {
            Err(Stop::Timeout)
        } else if shared.limits.max_memory.is_some_and(|limit| total > limit) {
            Err(Stop::MaxMemory)
        } else {
            Ok(())
        }
    }
}

impl Drop for Meter {
    fn drop(&mut self) {
        self.control.shared.bytes.fetch_sub(self.bytes, Relaxed);
    }
}
