//! The thread that owns the workspace: it watches, provisions, and carries out requests.

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::message::Message;
use super::request::Call;
use crate::model::Progress;
use crate::workspace::{Consent, Error, Outcome, Watch, Workspace};

enum Cue {
    Call(Box<Call>),
    Wake,
    Stop,
}

/// A workspace that is being watched, before its thread starts.
pub struct WatchedWorkspace {
    workspace: Workspace,
    watch: Watch,
    read_only: bool,
    cues: (Sender<Cue>, Receiver<Cue>),
}

struct Shared {
    looks: Progress,
    /// Never cancelled: what an operator has asked for is finished even if the console is left.
    changes: Progress,
    turn: Mutex<()>,
    /// Older dry runs are not worth starting.
    newest_dry_run: AtomicU64,
}

pub struct Worker {
    cues: Sender<Cue>,
    shared: Arc<Shared>,
    ended: Receiver<()>,
}

impl WatchedWorkspace {
    pub fn new(workspace: Workspace, read_only: bool, poll: bool) -> Self {
        let cues = mpsc::channel();
        let wake = cues.0.clone();
        Self {
            watch: Watch::new(&workspace, poll, move || _ = wake.send(Cue::Wake)),
            workspace,
            read_only,
            cues,
        }
    }

    pub fn polls(&self) -> Option<&'static str> {
        self.watch.polls()
    }

    pub fn look(&mut self, progress: &Progress) -> Result<Outcome, Error> {
        if self.read_only {
            self.workspace.look(progress)
        } else {
            self.workspace.apply(Consent::default(), progress)
        }
    }

    fn serve(&mut self, shared: &Shared, tell: &impl Fn(Message)) {
        loop {
            let cue = self
                .cues
                .1
                .recv_timeout(self.watch.until_next_look())
                .unwrap_or(Cue::Wake);
            let (_turn, polled) = (
                shared.turn.lock().unwrap_or_else(PoisonError::into_inner),
                self.polls(),
            );
            match cue {
                Cue::Stop => return,
                Cue::Call(call) if matches!(*call, Call::DryRun(_, number) if number < shared.newest_dry_run.load(SeqCst)) =>
                    {}
                Cue::Call(call) => {
                    let progress = if matches!(*call, Call::Store(..)) {
                        &shared.changes
                    } else {
                        &shared.looks
                    };
                    self.watch.guard(&mut self.workspace);
                    tell(call.answer(&mut self.workspace, progress));
                }
                Cue::Wake if self.watch.has_news(&mut self.workspace, &shared.looks) => {
                    tell(Message::Looking);
                    tell(Message::Seen(self.look(&shared.looks)));
                }
                Cue::Wake => {}
            }
            if self.polls() != polled {
                tell(Message::Polls(self.polls()));
            }
        }
    }

    pub fn start(mut self, tell: impl Fn(Message) + Send + Sync + 'static) -> Worker {
        let ((running, ended), tell) = (mpsc::channel(), Arc::new(tell));
        let [looks, changes] = [tell.clone(), tell.clone()]
            .map(|tell| Progress::telling_waits(move |wait| tell(Message::Waiting(wait.into()))));
        let shared = Arc::new(Shared {
            looks,
            changes,
            turn: Mutex::default(),
            newest_dry_run: AtomicU64::default(),
        });
        let worker = Worker {
            cues: self.cues.0.clone(),
            shared: shared.clone(),
            ended,
        };
        std::thread::spawn(move || {
            self.serve(&shared, &*tell);
            drop(running);
        });
        worker
    }
}

impl Worker {
    pub fn call(&self, call: Call) {
        if let Call::DryRun(_, number) = call {
            self.shared.newest_dry_run.store(number, SeqCst);
        }
        // The thread ends only when it is told to.
        let _ = self.cues.send(Cue::Call(Box::new(call)));
    }

    /// While this is held the worker holds no lock on the plan, so a suspended console blocks nobody.
    pub fn pause(&self) -> MutexGuard<'_, ()> {
        self.shared
            .turn
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets it finish the requests that it has, and tells whether it did in time.
    pub fn stop(self, time: Duration) -> bool {
        self.shared.looks.cancel();
        let _ = self.cues.send(Cue::Stop);
        self.ended.recv_timeout(time) == Err(mpsc::RecvTimeoutError::Disconnected)
    }
}
