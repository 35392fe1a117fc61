//! Changes to the plan that are asked about first.

use std::sync::Arc;

use super::context::Update;
use crate::console::keys::Action;
use crate::console::request::Request;
use crate::console::state::{Dialog, Question, State};
use crate::formats::Diagnostic;
use crate::model::text::{counted, listed};
use crate::model::{DemandId, Size};
use crate::workspace::{self, Order, Record, undo_target};

const MOST_NAMED: usize = 12;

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
    #[error("{}: {}", .0, .0.remedy)]
    Refused(Diagnostic),
}

/// Such as "120 slots and 800 Gb/s".
fn traffic(records: &[&Arc<Record>]) -> String {
    let (mut slots, mut gbps) = (0, 0.0);
    for record in records {
        match record.demand.size {
            Size::Slots(more) => slots += more,
            Size::Gbps(more) => gbps += more,
        }
    }
    let sizes = [Size::Slots(slots), Size::Gbps(gbps)].into_iter();
    let sizes = sizes
        .filter(|size| size.amount() > 0.0)
        .map(|size| size.to_string());
    sizes.collect::<Vec<_>>().join(" and ")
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
            traffic(&lit)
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
    Ok(Question {
        title: "Release",
        lines,
        request: Request::Release(ids.collect()),
    })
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
    Ok(Question {
        title: "Prune",
        lines,
        request: Request::Prune(ids.into_iter().collect()),
    })
}

fn reroute(state: &State) -> Result<Question, NotNow> {
    let refusal = state.snapshot.refusal.as_ref().ok_or(NotNow::NoRefusal)?;
    let conflicts = counted(refusal.conflicts.len(), "lightpath");
    let mut lines = vec![
        format!("Take the new network.toml, and move the {conflicts} that it has no place for?"),
        listed(refusal.conflicts.iter().map(|(id, _)| id), MOST_NAMED),
        "Their traffic is interrupted, and this cannot be undone. If one fits nowhere, none moves."
            .into(),
    ];
    lines.extend(
        (!refusal.renames.is_empty())
            .then(|| format!("Renaming {} moves no light.", listed(&refusal.renames, 3))),
    );
    Ok(Question {
        title: "Reroute",
        lines,
        request: Request::Reroute,
    })
}

fn undo(state: &State) -> Result<Question, NotNow> {
    let target = undo_target(&state.snapshot.history).map_err(NotNow::Refused)?;
    let change = target.change;
    let mut lines = vec![
        format!(
            "Undo change {}, by {} on {}?",
            change.number,
            change.user,
            change.local_time("%b %d at %H:%M:%S")
        ),
        change.summary.clone(),
    ];
    lines.extend(
        target
            .overtaken_by
            .map(|later| format!("What the files changed later stays ({}).", later.summary)),
    );
    Ok(Question {
        title: "Undo",
        lines,
        request: Request::Undo(change.number),
    })
}

fn commit(state: &State) -> Result<Question, NotNow> {
    let orders: Vec<_> = state
        .what_if
        .scenario
        .trials
        .iter()
        .map(|it| Order::of(state.network(), it))
        .collect();
    if orders.is_empty() {
        let key = state.settings.keys.first(Action::Trial).into();
        return Err(NotNow::NoTrials { key });
    }
    let each = orders
        .iter()
        .map(|order| format!("{} > {}, {}", order.source, order.destination, order.size));
    let lines = vec![
        format!(
            "Provision {} in the stored plan?",
            counted(orders.len(), "trial demand")
        ),
        listed(each, MOST_NAMED),
    ];
    Ok(Question {
        title: "Commit",
        lines,
        request: Request::Add(orders),
    })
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
        let question = match action {
            _ if !self.may_write() => return,
            Action::Release => release,
            Action::Prune => prune,
            Action::Reroute => reroute,
            Action::Undo => undo,
            _ => commit,
        };
        match question(self.state) {
            Ok(question) => self.state.dialog = Some(Dialog::Question(question)),
            Err(why_not) => self.state.say(why_not.to_string()),
        }
    }

    pub(super) fn answer_question(&mut self, action: Action) {
        if let (Some(Dialog::Question(question)), Action::Yes) = (self.state.dialog.take(), action)
        {
            if matches!(question.request, Request::Add(_)) {
                self.state.what_if.scenario.trials.clear();
                self.outdate_what_if();
            }

            if self.state.asks_about_marks {
                self.state.list_mut().marked.clear();
            }
            self.request(question.request);
        }
    }
}
