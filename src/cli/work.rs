//! Long work: a progress bar after a second, and a clean stop on Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::output;
use crate::model::Progress;

const QUIET_START: Duration = Duration::from_secs(1);
const TICK: Duration = Duration::from_millis(40);

struct Signals {
    came: Arc<AtomicBool>,
    /// Outside work, a signal ends the program as it always does.
    is_idle: Arc<AtomicBool>,
}

static SIGNALS: LazyLock<Signals> = LazyLock::new(|| {
    let signals = Signals {
        came: Arc::default(),
        is_idle: Arc::default(),
    };
    for signal in [SIGINT, SIGTERM] {
        // Where a handler cannot be set, the signal ends the program at once, which is safe too.
        let _ = signal_hook::flag::register_conditional_default(signal, signals.is_idle.clone());
        let _ = signal_hook::flag::register(signal, signals.came.clone());
    }
    signals
});

/// Whether the user has asked to stop. Until the next work ends, a signal does no more than ask.
pub fn should_stop() -> bool {
    SIGNALS.is_idle.store(false, SeqCst);
    SIGNALS.came.load(SeqCst)
}

pub fn run<T>(label: &str, work: impl FnOnce(&Progress) -> T) -> T {
    run_with_label(&Mutex::new(label.into()), work)
}

/// The work may change the label as it goes.
pub fn run_with_label<T>(label: &Mutex<String>, work: impl FnOnce(&Progress) -> T) -> T {
    let (teller, waits) = mpsc::channel::<String>();
    let progress = &Progress::telling_waits(move |wait| _ = teller.send(wait.into()));
    let started = Instant::now();
    SIGNALS.is_idle.store(false, SeqCst);
    let (running, finished) = mpsc::channel::<()>();
    let result = std::thread::scope(|scope| {
        scope.spawn(move || {
            let (mut bar, mut stopped_at) = (None, None);
            while finished.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if SIGNALS.came.load(SeqCst) {
                    progress.cancel();
                    // Work that does not stop gives way to a second signal.
                    let has_had_time =
                        stopped_at.get_or_insert_with(Instant::now).elapsed() > QUIET_START;
                    SIGNALS.is_idle.store(has_had_time, SeqCst);
                }
                for wait in waits.try_iter() {
                    let tell = || output::remark(&format!("{wait}; Ctrl-C stops"));
                    bar.as_ref()
                        .map_or_else(tell, |bar: &ProgressBar| bar.suspend(tell));
                }
                if started.elapsed() > QUIET_START {
                    let bar: &ProgressBar = bar.get_or_insert_with(new_bar);
                    bar.set_message(label.lock().unwrap_or_else(PoisonError::into_inner).clone());
                    bar.set_position((progress.fraction() * 1000.0) as u64);
                }
            }
            bar.inspect(|bar| bar.finish_and_clear());
        });
        let _running = running;
        work(progress)
    });
    SIGNALS.is_idle.store(true, SeqCst);
    result
}

/// indicatif draws nothing where standard error is not a terminal.
fn new_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{msg} [{wide_bar}] {percent}%")
        .map(|it| it.progress_chars("=> "));
    ProgressBar::new(1000).with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}
