//! Questions that say what a change would do to the light, as its dry run has shown.

use rustc_hash::FxHashSet;
use tui_input::Input;

use super::context::Update;
use crate::console::request::Request;
use crate::console::state::{Dialog, Question, State};
use crate::model::text::{counted, listed};
use crate::model::{Demand, DemandId, Size};
use crate::workspace::{Effect, Error, Outcome, Snapshot, Stranded, redo_target, undo_target};

pub const MOST_NAMED: usize = 12;
/// Where the traffic of more demands than this would stop, the operator types a word.
const MOST_STOPPED_BY_A_KEY: usize = 10;

/// Such as "120 slots and 800 Gb/s".
pub fn traffic<'a>(demands: impl Iterator<Item = &'a Demand>) -> String {
    let (mut slots, mut gbps) = (0, 0.0);
    for demand in demands {
        match demand.size {
            Size::Slots(more) => slots += more,
            Size::Gbps(more) => gbps += more,
        }
    }
    let sizes = [Size::Slots(slots), Size::Gbps(gbps)]
        .into_iter()
        .filter(|size| size.amount() > 0.0);
    sizes
        .map(|size| size.to_string())
        .collect::<Vec<_>>()
        .join(" and ")
}

/// The worst first.
fn effect_lines(before: &Snapshot, effect: &Effect) -> Vec<String> {
    let stopping = |verb: &str, ids: &[DemandId]| {
        let wanted = FxHashSet::from_iter(ids);
        let demands = before
            .records
            .iter()
            .map(|it| it.demand_as_lit())
            .filter(|it| wanted.contains(&it.id));
        (!ids.is_empty()).then(|| {
            format!(
                "{verb} {} ({}): {}.",
                counted(ids.len(), "demand"),
                traffic(demands),
                listed(ids, 6)
            )
        })
    };
    let harmless = |verb: &str, how: &str, ids: &[DemandId]| {
        (!ids.is_empty()).then(|| {
            format!(
                "{verb} {}{how}: {}.",
                counted(ids.len(), "demand"),
                listed(ids, 6)
            )
        })
    };
    let lines = [
        stopping("Darkens", &effect.darkened),
        stopping("Interrupts", &effect.interrupted),
        harmless("Moves", " without a hit", &effect.moved),
        harmless("Lights", "", &effect.lit),
    ];
    let mut lines: Vec<_> = lines.into_iter().flatten().collect();
    if lines.is_empty() {
        return vec!["No light changes.".into()];
    }
    let mut fibers = effect.fiber_phrases();
    if effect.fibers.iter().all(|it| it.laid == 0) {
        fibers.insert(0, "No new fiber".into());
    }
    lines.push(fibers.join("; ") + ".");
    lines
}

fn undo_lines(state: &State) -> Option<Vec<String>> {
    let target = undo_target(&state.snapshot.history).ok()?;
    let (change, when) = (target.change, target.change.local_time("%b %d at %H:%M:%S"));
    let mut lines = vec![
        format!(
            "Undo change {}, by {} on {when}?",
            change.number, change.user
        ),
        change.subject.clone(),
    ];
    lines.extend(
        target
            .overtaken_by
            .map(|later| format!("What the files changed later stays ({}).", later.summary)),
    );
    Some(lines)
}

/// The title and the first lines. None if the plan has changed so that the request is another.
fn heading(state: &State, request: &Request) -> Option<(&'static str, Vec<String>)> {
    Some(match request {
        Request::Undo(number)
            if undo_target(&state.snapshot.history).ok()?.change.number == *number =>
        {
            ("Undo", undo_lines(state)?)
        }
        Request::Redo => (
            "Redo",
            vec![format!(
                "Redo what was undone ({})?",
                redo_target(&state.snapshot.history).ok()?.subject
            )],
        ),
        Request::Drain(links) => (
            "Drain",
            vec![format!("Take {} out of service?", listed(links, 3))],
        ),
        Request::Restore(links) => (
            "Restore",
            vec![format!("Put {} back into service?", listed(links, 3))],
        ),
        Request::Adopt(_) => ("Replan", vec!["Store the full replan?".into()]),
        Request::Add(orders) => {
            let each = orders
                .iter()
                .map(|it| format!("{} > {}, {}", it.source, it.destination, it.size));
            (
                "Commit",
                vec![
                    format!(
                        "Provision {} in the stored plan?",
                        counted(orders.len(), "trial demand")
                    ),
                    listed(each, MOST_NAMED),
                ],
            )
        }
        Request::Reroute => {
            let refusal = state.snapshot.refusal.as_ref();
            let what = refusal.map_or("the files as they are read now", |_| "the new network.toml");
            let renames = refusal
                .filter(|it| !it.renames.is_empty())
                .map(|it| format!("Renames {}.", listed(&it.renames, 3)));
            (
                "Reroute",
                [format!("Take {what}? This cannot be undone.")]
                    .into_iter()
                    .chain(renames)
                    .collect(),
            )
        }
        _ => return None,
    })
}

fn question(state: &State, request: Request, outcome: Outcome) -> Option<Question> {
    let (title, mut lines) = heading(state, &request)?;
    let Outcome {
        snapshot, effect, ..
    } = outcome;
    match request {
        Request::Drain(_) => lines.extend(Stranded::summary(&snapshot.stranded())),
        Request::Restore(_) if !effect.kept_away.is_empty() => {
            lines.push(format!(
                "{} cannot go back: {}.",
                counted(effect.kept_away.len(), "demand"),
                listed(&effect.kept_away, 6)
            ));
        }
        _ => {}
    }
    lines.extend(effect_lines(&state.snapshot, &effect));
    let is_grave = effect.darkened.len() + effect.interrupted.len() > MOST_STOPPED_BY_A_KEY;
    Some(Question {
        typed: is_grave.then(Input::default),
        shown: Some(Box::new(effect)),
        ..Question::new(title, lines, request)
    })
}

impl Update<'_> {
    /// Nothing is asked that could not be done.
    pub(super) fn ask_about_consequences(
        &mut self,
        request: Request,
        result: Result<Outcome, Error>,
    ) {
        self.state.dialog = None;
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(error) => return self.complain_of(error),
        };
        if let (Request::Reroute, Some(refusal)) = (&request, &outcome.snapshot.refusal) {
            return self.complain_of(refusal.diagnostic().into());
        } else if outcome.changes.is_empty() {
            return self.state.say("Nothing is left to do.");
        }
        // The search is redone for a plan that has changed, so the very moves cannot be promised.
        let is_redone = matches!(request, Request::Adopt(_))
            && self.state.optimizer.as_ref().is_some_and(|it| it.is_stale);
        match question(self.state, request, outcome) {
            Some(question) => {
                self.state.dialog = Some(Dialog::Question(Question {
                    shown: question.shown.filter(|_| !is_redone),
                    ..question
                }))
            }
            None => self.state.complain("The plan has just changed: ask again."),
        }
    }
}
