//! The thread that owns the workspace: it watches, provisions, and carries out requests.

use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::message::Message;
use super::request::Request;
use crate::model::Progress;
use crate::workspace::{Consent, Error, Outcome, Watch, Workspace};

enum Call {
    Request(Request),
    Wake,
    Stop,
}

/// A workspace that is being watched, before its thread starts.
pub struct WatchedWorkspace {
    workspace: Workspace,
    watch: Watch,
    read_only: bool,
    calls: (Sender<Call>, Receiver<Call>),
}

pub struct Worker {
    calls: Sender<Call>,
    looks: Arc<Progress>,
    turn: Arc<Mutex<()>>,
    ended: Receiver<()>,
}

impl WatchedWorkspace {
    pub fn new(workspace: Workspace, read_only: bool, poll: bool) -> Self {
        let calls = mpsc::channel();
        let wake = calls.0.clone();
        Self {
            watch: Watch::new(&workspace, poll, move || _ = wake.send(Call::Wake)),
            workspace,
            read_only,
            calls,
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

    fn serve(&mut self, looks: &Progress, turn: &Mutex<()>, tell: impl Fn(Message)) {
        loop {
            let call = self
                .calls
                .1
                .recv_timeout(self.watch.patience())
                .unwrap_or(Call::Wake);
            let (_turn, polled) = (
                turn.lock().unwrap_or_else(PoisonError::into_inner),
                self.polls(),
            );
            match call {
                Call::Stop => return,
                Call::Request(request) => {
                    self.watch.guard(&mut self.workspace);
                    tell(Message::Done(request.carry_out(&mut self.workspace)));
                }
                Call::Wake if self.watch.has_news(&mut self.workspace) => {
                    tell(Message::Looking);
                    tell(Message::Seen(self.look(looks)));
                }
                Call::Wake => {}
            }
            if self.polls() != polled {
                tell(Message::Polls(self.polls()));
            }
        }
    }

    pub fn start(mut self, tell: impl Fn(Message) + Send + 'static) -> Worker {
        let (running, ended) = mpsc::channel();
        let worker = Worker {
            calls: self.calls.0.clone(),
            looks: Arc::default(),
            turn: Arc::default(),
            ended,
        };
        let (looks, turn) = (worker.looks.clone(), worker.turn.clone());
        std::thread::spawn(move || {
            self.serve(&looks, &turn, tell);
            drop(running);
        });
        worker
    }
}

impl Worker {
    pub fn request(&self, request: Request) {
        // The thread ends only when it is told to.
        let _ = self.calls.send(Call::Request(request));
    }

    /// While this is held the worker holds no lock on the plan, so a suspended console blocks nobody.
    pub fn pause(&self) -> MutexGuard<'_, ()> {
        self.turn.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Lets it finish the requests that it has, and tells whether it did in time.
    pub fn stop(self, patience: Duration) -> bool {
        self.looks.cancel();
        let _ = self.calls.send(Call::Stop);
        self.ended.recv_timeout(patience) == Err(mpsc::RecvTimeoutError::Disconnected)
    }
}
