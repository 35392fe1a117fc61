//! The form and the filter.

use crossterm::event::KeyEvent;

use super::context::Update;
use crate::console::form::{self, Form, LABELS};
use crate::console::jobs::{Lane, Task};
use crate::console::keys::Action;
use crate::console::request::Request;
use crate::console::state::Dialog;

impl Update<'_> {
    pub(super) fn open_form(&mut self, is_trial: bool) {
        if self.state.network().nodes().len() < 2 {
            self.state
                .complain("A demand needs two nodes: declare them in network.toml.");
        } else if is_trial || self.may_write() {
            self.state.dialog = Some(Dialog::Form(Box::new(Form {
                is_trial,
                ..Form::default()
            })));
        }
    }

    /// Also whenever the plan changes under an open form.
    pub(super) fn preview(&mut self) {
        let Some(Dialog::Form(form)) = &mut self.state.dialog else {
            return;
        };
        form.is_preview_current = false;
        match form.demands(self.state.snapshot.network()) {
            Ok(demands) => self.start(Task::Preview(
                demands,
                self.state
                    .baseline
                    .clone()
                    .filter(|_| self.state.is_baseline_current),
            )),
            Err(_) => {
                form.previews.clear();
                self.abandon(Lane::Preview);
            }
        }
    }

    pub(super) fn fill_in(&mut self, key: KeyEvent, action: Option<Action>) {
        let network = self.state.snapshot.network().clone();
        let Some(Dialog::Form(form)) = &mut self.state.dialog else {
            return;
        };
        let matches = form.matches(&network).len().max(1);
        match action {
            Some(Action::Cancel) => return self.state.dialog = None,
            Some(Action::NextMatch) => return form.pick = (form.pick + 1) % matches,
            Some(Action::PreviousMatch) => return form.pick = (form.pick + matches - 1) % matches,
            Some(Action::NextField | Action::PreviousField) => {
                form.complete(&network);
                form.focus = (form.focus
                    + if action == Some(Action::NextField) {
                        1
                    } else {
                        LABELS.len() - 1
                    })
                    % LABELS.len();
            }
            Some(Action::Submit) => {
                let typed = form.orders();
                form.complete(&network);
                // A name that was only now completed has not been previewed, so it takes one more Enter.
                match (form.lacking(), form.demands(&network)) {
                    (Some(field), _) => form.focus = field,
                    (None, Ok(demands))
                        if typed
                            .iter()
                            .all(|order| order.demand(&network, "typed").is_ok()) =>
                    {
                        let (is_trial, orders) = (form.is_trial, form.orders());
                        self.state.dialog = None;
                        return if is_trial {
                            self.add_trials(demands)
                        } else {
                            self.request(Request::Add(orders))
                        };
                    }
                    (None, _) => form.has_tried_to_submit = true,
                }
            }
            _ if form::edit(&mut form.fields[form.focus], key) => {
                (form.pick, form.has_tried_to_submit) = (0, false)
            }
            _ => return,
        }
        self.preview();
    }

    pub(super) fn filter(&mut self, key: KeyEvent, action: Option<Action>) {
        let list = self.state.list_mut();
        match action {
            Some(Action::Submit) => self.state.dialog = None,
            Some(Action::Cancel) => {
                list.filter.reset();
                list.is_current = false;
                self.state.dialog = None;
            }
            Some(action) => list.travel(action),
            None if form::edit(&mut list.filter, key) => (list.is_current, list.at) = (false, 0),
            None => {}
        }
    }

    pub(super) fn paste(&mut self, text: &str) {
        match &mut self.state.dialog {
            Some(Dialog::Form(form)) => {
                form::paste(&mut form.fields[form.focus], text);
                form.pick = 0;
                self.preview();
            }
            Some(Dialog::Filter) => {
                form::paste(&mut self.state.list_mut().filter, text);
                self.state.list_mut().is_current = false;
            }
            Some(Dialog::Command(line)) => {
                form::paste(&mut line.input, text);
                let text = line.input.value().to_owned();
                self.open_command_line(&text);
            }
            _ => self
                .state
                .say("Pasted text was not taken: it goes only where you can type."),
        }
    }
}
