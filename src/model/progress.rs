//! How long work tells how far it is, and learns that it should stop.

use std::ops::Range;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cancelled;

type WaitListener = Box<dyn Fn(&str) + Send + Sync>;

#[derive(Default)]
pub struct Progress {
    wait_listener: Option<WaitListener>,
    done: AtomicU64,
    total: AtomicU64,
    cancelled: AtomicBool,
    period: OnceLock<Range<Instant>>,
}

impl Progress {
    /// `listener` is told whom the work waits for, when it has to.
    pub fn telling_waits(listener: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self {
            wait_listener: Some(Box::new(listener)),
            ..Self::default()
        }
    }

    pub fn tell_wait(&self, what: &str) {
        if let Some(listener) = &self.wait_listener {
            listener(what);
        }
    }

    pub fn expect(&self, steps: usize) {
        self.total.fetch_add(steps as u64, Relaxed);
    }

    pub fn advance(&self, steps: usize) -> Result<(), Cancelled> {
        self.done.fetch_add(steps as u64, Relaxed);
        self.go_on()
    }

    /// For work that is measured by the clock instead of in steps.
    pub fn set_fraction(&self, fraction: f64) {
        self.total.store(1000, Relaxed);
        self.done.store((fraction * 1000.0) as u64, Relaxed);
    }

    /// For work that has a deadline, and cannot tell how far it is.
    pub fn run_until(&self, deadline: Instant) {
        self.period.get_or_init(|| Instant::now()..deadline);
    }

    pub fn fraction(&self) -> f64 {
        if let Some(Range { start, end }) = self.period.get() {
            return start
                .elapsed()
                .div_duration_f64(end.saturating_duration_since(*start))
                .min(1.0);
        }
        (self.done.load(Relaxed) as f64 / self.total.load(Relaxed).max(1) as f64).min(1.0)
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    pub fn go_on(&self) -> Result<(), Cancelled> {
        if self.cancelled.load(Relaxed) {
            Err(Cancelled)
        } else {
            Ok(())
        }
    }
}
