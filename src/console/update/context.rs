//! One update in progress: the state, and the effects asked for so far.

use crate::console::jobs::{Job, JobKind, Task};
use crate::console::message::Effect;
use crate::console::request::{Call, Request};
use crate::console::state::State;
use crate::workspace::{self, Error};

pub struct Update<'a> {
    pub state: &'a mut State,
    pub effects: Vec<Effect>,
}

impl Update<'_> {
    pub fn start(&mut self, task: Task) {
        let ticket = &mut self.state.tickets[task.kind() as usize];
        *ticket += 1;
        self.effects.push(Effect::Start(Job {
            task,
            snapshot: self.state.snapshot.clone(),
            ticket: *ticket,
        }));
    }

    /// Stops a job, and drops whatever it still answers.
    pub fn abandon(&mut self, kind: JobKind) {
        self.state.tickets[kind as usize] += 1;
        self.effects.push(Effect::Stop(kind));
    }

    /// `shown` is the effect that the operator has agreed to.
    pub fn store(&mut self, request: Request, shown: Option<workspace::Effect>) {
        self.state.waiting += 1;
        self.effects.push(Effect::Call(Call::Store(request, shown)));
    }

    /// Replaces any earlier one.
    pub fn dry_run(&mut self, request: Request) {
        self.state.dry_runs += 1;
        self.effects
            .push(Effect::Call(Call::DryRun(request, self.state.dry_runs)));
    }

    pub fn complain_of(&mut self, error: Error) {
        if let Error::Diagnostics(diagnostics) = error
            && let Some(last) = diagnostics.last()
        {
            self.state.complain(format!("{last}: {}", last.remedy));
        }
    }
}
