//! Changes to the plan that are asked about first.

use std::sync::Arc;

use crossterm::event::KeyEvent;

use super::consequences::{MOST_NAMED, traffic};
use super::context::Update;
use crate::console::form;
use crate::console::keys::Action;
use crate::console::message::Effect;
use crate::console::request::{Call, Request};
use crate::console::state::{Dialog, Question, State};
use crate::formats::Diagnostic;
use crate::formats::export::orders::WorkOrders;
use crate::model::DemandId;
use crate::model::text::{counted, listed};
use crate::workspace::{self, Error, Order, Record, redo_target, undo_target};

/// Why there is nothing to ask.
#[derive(Debug, thiserror::Error)]
enum NotNow {
    #[error("Select a lightpath first: {key} lists them.")]
    NoLightpath { key: String },
    #[error("{0} is released already.")]
    Released(DemandId),
    #[error("No lightpath is withdrawn.")]
    NoneWithdrawn,
    #[error("No marked lightpath is withdrawn.")]
    NoMarkedWithdrawn,
    #[error("No change of the network is refused.")]
    NoRefusal,
    #[error("There are no trial demands: {key} adds one.")]
    NoTrials { key: String },
    #[error("Select a link first: {key} lists them.")]
    NoLink { key: String },
    #[error("{}: {}", .0, .0.remedy)]
    Refused(Diagnostic),
}

fn release_one(state: &State, record: &Record) -> Vec<String> {
    let network = state.network();
    let paths = record.paths().map(|path| {
        format!(
            "Slots {} go dark along {}.",
            path.window,
            path.route_text(network)
        )
    });
    let question = format!("Release {}?", record.demand.describe(network));
    std::iter::once(question).chain(paths).collect()
}

fn release_marked(state: &State, records: &[&Arc<Record>]) -> Vec<String> {
    let lit: Vec<_> = records
        .iter()
        .copied()
        .filter(|it| it.paths().next().is_some())
        .collect();
    let listed_marks = state
        .paths
        .rows
        .iter()
        .filter(|row| state.paths.marked.contains(row));
    let hidden = state.paths.marked.len() - listed_marks.count();
    let mut lines = vec![
        format!(
            "Release {}, as one change?",
            counted(records.len(), "marked demand")
        ),
        listed(records.iter().map(|record| &record.demand.id), MOST_NAMED),
    ];
    if !lit.is_empty() {
        lines.push(format!(
            "This darkens {}: {}.",
            counted(lit.len(), "lit demand"),
            traffic(lit.iter().map(|it| it.demand_as_lit()))
        ));
    }
    if hidden > 0 {
        lines.push(format!(
            "The list does not show {} just now.",
            counted(hidden, "marked row")
        ));
    }
    lines
}

fn release(state: &State) -> Result<Question, NotNow> {
    let open = state.settings.keys.first(Action::Lightpaths);
    let mut records = state.chosen_records();
    let first = *records
        .first()
        .ok_or_else(|| NotNow::NoLightpath { key: open.into() })?;
    records.retain(|record| record.state() != workspace::State::Released);
    let lines = match records[..] {
        [] => return Err(NotNow::Released(first.demand.id.clone())),
        [record] if !state.has_marks() => release_one(state, record),
        _ => release_marked(state, &records),
    };
    let ids = records.iter().map(|record| record.demand.id.clone());
    Ok(Question::new(
        "Release",
        lines,
        Request::Release(ids.collect()),
    ))
}

fn prune(state: &State) -> Result<Question, NotNow> {
    let are_marked = state.has_marks() && state.table().lists_records();
    let records = match are_marked {
        true => state.chosen_records(),
        false => state.snapshot.records.iter().collect(),
    };
    let withdrawn = records
        .iter()
        .filter(|record| record.state() == workspace::State::Withdrawn);
    let ids: Vec<_> = withdrawn.map(|record| record.demand.id.clone()).collect();
    if ids.is_empty() {
        return Err(if are_marked {
            NotNow::NoMarkedWithdrawn
        } else {
            NotNow::NoneWithdrawn
        });
    }
    let lines = vec![
        format!(
            "Free {} that no file asks for any more?",
            counted(ids.len(), "lightpath")
        ),
        listed(&ids, MOST_NAMED),
    ];
    Ok(Question::new(
        "Prune",
        lines,
        Request::Prune(ids.into_iter().collect()),
    ))
}

fn chosen_links(state: &State) -> Result<Vec<String>, NotNow> {
    let links = state.chosen_links_and_trials();
    if links.is_empty() {
        return Err(NotNow::NoLink {
            key: state.settings.keys.first(Action::Links).into(),
        });
    }
    Ok(links
        .into_iter()
        .map(|link| state.network().link(link).name.clone())
        .collect())
}

/// A change whose question is made from its dry run.
fn request(state: &State, action: Action) -> Result<Request, NotNow> {
    let (history, trials) = (&state.snapshot.history, &state.what_if.scenario.trials);
    match action {
        Action::Reroute if state.snapshot.awaits_consent() => Ok(Request::Reroute),
        Action::Reroute => Err(NotNow::NoRefusal),
        Action::Undo => Ok(Request::Undo(
            undo_target(history).map_err(NotNow::Refused)?.change.number,
        )),
        Action::Redo => redo_target(history)
            .map(|_| Request::Redo)
            .map_err(NotNow::Refused),
        Action::Restore => chosen_links(state).map(Request::Restore),
        Action::DrainOrRestore if state.are_chosen_links_drained() => {
            chosen_links(state).map(Request::Restore)
        }
        Action::Drain | Action::DrainOrRestore => chosen_links(state).map(Request::Drain),
        _ if trials.is_empty() => Err(NotNow::NoTrials {
            key: state.settings.keys.first(Action::Trial).into(),
        }),
        _ => Ok(Request::Add(
            trials
                .iter()
                .map(|it| Order {
                    id: None,
                    ..Order::in_full(state.network(), it)
                })
                .collect(),
        )),
    }
}

impl Update<'_> {
    /// Says why not.
    pub(super) fn may_write(&mut self) -> bool {
        let refusal = self
            .state
            .setup
            .read_only
            .as_ref()
            .map(|why| format!("Read-only: {why}."));
        refusal
            .map(|refusal| self.state.complain(refusal))
            .is_none()
    }

    pub(super) fn ask(&mut self, action: Action) {
        let dialog = match action {
            _ if !self.may_write() => return,
            Action::Release => release(self.state).map(Dialog::Question),
            Action::Prune => prune(self.state).map(Dialog::Question),
            _ => request(self.state, action).map(|request| {
                self.dry_run(request);
                Dialog::Asking
            }),
        };
        match dialog {
            Ok(dialog) => self.state.dialog = Some(dialog),
            Err(why_not) => self.state.say(why_not.to_string()),
        }
    }

    pub(super) fn answer_question(&mut self, key: KeyEvent, action: Option<Action>) {
        let Some(Dialog::Question(question)) = &mut self.state.dialog else {
            return;
        };
        let is_agreed = match (&mut question.typed, action) {
            (Some(input), None) => {
                form::edit(input, key);
                return;
            }
            (Some(input), Some(Action::Submit))
                if !input.value().trim().eq_ignore_ascii_case(Question::WORD) =>
            {
                return self.state.say(format!(
                    "Nothing was changed: that takes the word {}.",
                    Question::WORD
                ));
            }
            (_, None) => return,
            (_, Some(action)) => matches!(action, Action::Yes | Action::Submit),
        };
        let Some(Dialog::Question(question)) = self.state.dialog.take().filter(|_| is_agreed)
        else {
            return;
        };
        match *question.request {
            Request::Add(_) => {
                self.state.what_if.scenario.trials.clear();
                self.outdate_what_if();
            }
            Request::Adopt(_) => self.close_optimizer(),
            _ => {}
        }
        if self.state.asks_about_marks {
            self.state.list_mut().marked.clear();
        }
        self.store(*question.request, question.shown.map(|it| *it));
    }

    /// From the selected change on, that one included.
    pub(super) fn ask_for_orders(&mut self) {
        match self.state.selected_change().map(|change| change.number) {
            Some(number) => self.effects.push(Effect::Call(Call::Orders(number - 1))),
            None => self.state.say("Select a change to see its work orders."),
        }
    }

    pub(super) fn show_orders(&mut self, result: Result<WorkOrders, Error>) {
        match result {
            Ok(orders) if self.state.dialog.is_none() => {
                self.state.scroll.set(0);
                self.state.dialog = Some(Dialog::Orders(orders.since, orders.lines()));
            }
            Ok(_) => {}
            Err(error) => self.complain_of(error),
        }
    }
}
