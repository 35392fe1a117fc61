//! Filling in the form, and its preview.

use std::path::Path;

use crossterm::event::KeyEvent;

use super::context::Update;
use crate::analysis::baseline::Preview;
use crate::console::form::{self, AfterMoves, Form, Purpose};
use crate::console::jobs::{JobKind, Task};
use crate::console::keys::Action;
use crate::console::message::Effect;
use crate::console::request::Request;
use crate::console::state::Dialog;
use crate::workspace::{Error, Outcome, Record, Snapshot};

/// For each demand, when the form looks for hitless moves that save a fiber.
const MOVES_FOR_ROOM: usize = 3;

/// Of the demands that the request is about.
fn preview_of(before: &Snapshot, request: &Request, outcome: &Outcome) -> Preview {
    let after = &outcome.snapshot;
    let is_meant = |record: &Record| match request {
        Request::Edit(id, _) => record.demand.id == *id,
        _ => record.is_own() && before.index_of(record.arrival).is_none(),
    };
    let light = |record: &Record| match record.blocked() {
        Some(why) => Some(Err(why.clone())),
        None => record.light().cloned().map(Ok),
    };
    Preview {
        lights: after
            .records
            .iter()
            .filter(|it| is_meant(it))
            .filter_map(|it| light(it))
            .collect(),
        new_fibers: outcome
            .effect
            .fibers
            .iter()
            .map(|it| it.laid as usize)
            .sum(),
        before: before.spectrum.totals(),
        after: after.spectrum.totals(),
    }
}

impl Update<'_> {
    pub(super) fn open_form(&mut self, purpose: Purpose) {
        if self.state.network().nodes().len() < 2 {
            self.state
                .complain("A demand needs two nodes: declare them in network.toml.");
        } else if purpose != Purpose::Add || self.may_write() {
            self.state.dialog = Some(Dialog::Form(Box::new(Form::new(purpose))));
        }
    }

    /// A demand of someone's own file is changed in that file.
    pub(super) fn edit(&mut self) {
        let (snapshot, record) = (self.state.snapshot.clone(), self.state.record().cloned());
        match record {
            _ if !self.may_write() => {}
            None => self.state.say("Select a lightpath first."),
            Some(record) if record.is_absent() => self
                .state
                .say(format!("No file asks for {} any more.", record.demand.id)),
            Some(record) if record.is_own() => {
                self.state.dialog = Some(Dialog::Form(Box::new(Form::editing(
                    snapshot.network(),
                    &record.demand,
                ))));
                self.preview();
            }
            Some(record) if record.file.to_lowercase().ends_with(".xlsx") => {
                self.state.say(format!(
                    "It stands in {}: change it in a spreadsheet program.",
                    snapshot.place_of(&record)
                ));
            }
            Some(record) => {
                let path = Path::new(&self.state.setup.directory).join(&*record.file);
                self.effects.push(Effect::EditFile(
                    path,
                    snapshot.line_of(&record).unwrap_or(1),
                ));
            }
        }
    }

    /// Also whenever the plan changes under an open form.
    pub(super) fn preview(&mut self) {
        let baseline = self
            .state
            .baseline
            .clone()
            .filter(|_| self.state.is_baseline_current);
        let Some(Dialog::Form(form)) = &mut self.state.dialog else {
            return;
        };
        form.is_preview_current = false;
        let Ok(mut demands) = form.demands(self.state.snapshot.network()) else {
            form.forget_answers();
            self.state.dry_runs += 1;
            return self.abandon(JobKind::Preview);
        };
        let request = form.request(0);
        match form.purpose {
            Purpose::Capacity => self.start(Task::Capacity(demands.swap_remove(0))),
            Purpose::Add | Purpose::Trial => self.start(Task::Preview(demands, baseline)),
            Purpose::Edit(_) => {}
        }
        request
            .into_iter()
            .for_each(|request| self.dry_run(request));
    }

    /// Where the demand would lay a fiber or be blocked, a second dry run looks for room.
    pub(super) fn show_in_form(&mut self, request: &Request, result: Result<Outcome, Error>) {
        let Some(Dialog::Form(form)) = &mut self.state.dialog else {
            return;
        };
        let made_room =
            matches!(request, Request::Add(orders) if orders.iter().any(|it| it.make_room > 0));
        let previewed =
            result.map(|it| (preview_of(&self.state.snapshot, request, &it), it.effect));
        if made_room {
            form.with_room = previewed
                .ok()
                .filter(|(_, effect)| !effect.moves.is_empty())
                .map(|(preview, effect)| AfterMoves { preview, effect });
            return;
        }
        let baseline = form.baseline.take();
        form.forget_answers();
        (form.baseline, form.is_preview_current) = (baseline, true);
        match previewed {
            Ok((preview, effect)) => {
                let is_tight = preview.new_fibers > 0 || preview.lights.iter().any(Result::is_err);
                (form.live, form.effect) = (Some(preview), effect);
                if let Some(request @ Request::Add(_)) =
                    form.request(MOVES_FOR_ROOM).filter(|_| is_tight)
                {
                    self.dry_run(request);
                }
            }
            Err(Error::Diagnostics(mut diagnostics)) => form.refusal = diagnostics.pop(),
            Err(Error::Cancelled) => {}
        }
    }

    fn submit(&mut self) {
        let network = self.state.snapshot.network().clone();
        let Some(Dialog::Form(form)) = &mut self.state.dialog else {
            return;
        };
        let was_whole = form.demands(&network).is_ok();
        form.complete(&network);
        if let Some(field) = form.lacking() {
            form.focus = field;
            return;
        }
        // A name that was only now completed has not been previewed, so it takes one more Enter.
        let is_refused = form.is_preview_current && form.refusal.is_some();
        let Some(demands) = form
            .demands(&network)
            .ok()
            .filter(|_| was_whole && !is_refused)
        else {
            form.has_tried_to_submit = true;
            return;
        };
        let moves = form
            .with_room
            .as_ref()
            .filter(|_| form.makes_room)
            .map(|it| it.effect.clone());
        match form.request(if moves.is_some() { MOVES_FOR_ROOM } else { 0 }) {
            Some(request) => self.store(request, moves),
            None if form.purpose == Purpose::Trial => self.add_trials(demands),
            None => {
                let Some(capacity) = form.capacity.as_ref().filter(|_| form.is_preview_current)
                else {
                    return;
                };
                let answer = capacity.sentences(&network, &demands[0]).join(" ");
                self.state.say(answer);
            }
        }
        self.state.dialog = None;
    }

    pub(super) fn fill_in(&mut self, key: KeyEvent, action: Option<Action>) {
        let network = self.state.snapshot.network().clone();
        let Some(Dialog::Form(form)) = &mut self.state.dialog else {
            return;
        };
        let (matches, fields) = (form.matches(&network).len().max(1), form.fields().len());
        let before = form.orders();
        match action {
            Some(Action::Cancel) => return self.state.dialog = None,
            Some(Action::NextMatch) => form.pick = (form.pick + 1) % matches,
            Some(Action::PreviousMatch) => form.pick = (form.pick + matches - 1) % matches,
            Some(Action::MakeRoom) if form.with_room.is_none() => {
                self.state
                    .say("No hitless moves are on offer for this demand.");
            }
            Some(Action::MakeRoom) => form.makes_room = !form.makes_room,
            Some(Action::NextField | Action::PreviousField) => {
                form.complete(&network);
                let step = if action == Some(Action::NextField) {
                    1
                } else {
                    fields - 1
                };
                form.focus = (form.focus + step) % fields;
            }
            Some(_) => self.submit(),
            None if form::edit(form.focused_input(), key) => {
                (form.pick, form.has_tried_to_submit) = (0, false)
            }
            None => {}
        }
        if matches!(&self.state.dialog, Some(Dialog::Form(form)) if form.orders() != before) {
            self.preview();
        }
    }
}
