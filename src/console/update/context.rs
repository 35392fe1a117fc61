//! One update in progress: the state, and the effects asked for so far.

use crate::console::jobs::{Job, Lane, Task};
use crate::console::message::Effect;
use crate::console::request::Request;
use crate::console::state::State;

pub struct Update<'a> {
    pub state: &'a mut State,
    pub effects: Vec<Effect>,
}

impl Update<'_> {
    pub fn start(&mut self, task: Task) {
        let ticket = &mut self.state.tickets[task.lane() as usize];
        *ticket += 1;
        self.effects.push(Effect::Start(Job {
            task,
            snapshot: self.state.snapshot.clone(),
            ticket: *ticket,
        }));
    }

    /// Stops a job, and drops whatever it still answers.
    pub fn abandon(&mut self, lane: Lane) {
        self.state.tickets[lane as usize] += 1;
        self.effects.push(Effect::Stop(lane));
    }

    pub fn request(&mut self, request: Request) {
        self.state.waiting += 1;
        self.effects.push(Effect::Request(request));
    }
}
