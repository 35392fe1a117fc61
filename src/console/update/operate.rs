//! Changes to the plan that are asked about first.

use super::context::Update;
use crate::console::keys::Action;
use crate::console::request::Request;
use crate::console::state::{Dialog, Question, State};
use crate::formats::Diagnostic;
use crate::model::DemandId;
use crate::model::text::{counted, listed};
use crate::workspace::{self, Order, undo_target};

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
    #[error("No change of the network is refused.")]
    NoRefusal,
    #[error("There are no trial demands: {key} adds one.")]
    NoTrials { key: String },
    #[error("{}: {}", .0, .0.remedy)]
    Refused(Diagnostic),
}

fn release(state: &State) -> Result<Question, NotNow> {
    let open = state.settings.keys.first(Action::Lightpaths);
    let record = state
        .record()
        .ok_or_else(|| NotNow::NoLightpath { key: open.into() })?;
    if record.released {
        return Err(NotNow::Released(record.demand.id.clone()));
    }
    let mut lines = vec![format!(
        "Release {}?",
        record.demand.describe(state.network())
    )];
    lines.extend(record.paths().map(|path| {
        format!(
            "Slots {} go dark along {}.",
            path.window,
            path.route_text(state.network())
        )
    }));
    Ok(Question {
        title: "Release",
        lines,
        request: Request::Release(record.demand.id.clone()),
    })
}

fn prune(state: &State) -> Result<Question, NotNow> {
    let withdrawn = state
        .snapshot
        .records
        .iter()
        .filter(|record| record.state() == workspace::State::Withdrawn);
    let ids: Vec<_> = withdrawn.map(|record| record.demand.id.clone()).collect();
    if ids.is_empty() {
        return Err(NotNow::NoneWithdrawn);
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
            self.request(question.request);
        }
    }
}
