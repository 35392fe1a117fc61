//! How the commands that change the plan tell of it.

use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::output;
use crate::formats::plan_json::PlaceJson;
use crate::model::{DemandId, Word};
use crate::workspace::{Change, Effect, Outcome, Workspace};

pub const TIME: &str = "%Y-%m-%d %H:%M:%S";

#[derive(Serialize)]
pub struct ChangeJson<'a> {
    change: i64,
    time: String,
    user: &'a str,
    action: &'static str,
    summary: &'a str,
    undone_by: Option<i64>,
    fibers: u64,
    crosstalk: u64,
}

impl<'a> From<&'a Change> for ChangeJson<'a> {
    fn from(change: &'a Change) -> Self {
        Self {
            change: change.number,
            time: format!("{:.0}", change.time),
            user: &change.user,
            action: change.action.word(),
            summary: &change.summary,
            undone_by: change.undone_by,
            fibers: change.fibers,
            crosstalk: change.crosstalk,
        }
    }
}

pub fn change_line(change: &Change) -> String {
    format!("{} {}", change.local_time(TIME), change.summary)
}

/// Diagnostics in other files do not stop an operator's change, so here they are only warnings.
pub fn warn_of_files(outcome: &Outcome) {
    output::diagnostics(
        &outcome
            .snapshot
            .diagnostics
            .iter()
            .map(|diagnostic| diagnostic.clone().warning())
            .collect::<Vec<_>>(),
    );
}

pub const DRY_RUN: &str = "This was a dry run: nothing was stored.";

pub fn open(directory: &Path, is_dry_run: bool) -> Workspace {
    if is_dry_run {
        Workspace::dry_run(directory)
    } else {
        Workspace::new(directory)
    }
}

pub fn summaries(outcome: &Outcome) -> Vec<String> {
    outcome
        .changes
        .iter()
        .map(|change| change.summary.clone())
        .collect()
}

fn ids(list: &[DemandId]) -> Vec<&str> {
    list.iter().map(|id| &**id).collect()
}

/// The demands whose light was touched.
pub fn effect_json(effect: &Effect) -> serde_json::Value {
    json!({ "lit": ids(&effect.lit), "moved": ids(&effect.moved), "interrupted": ids(&effect.interrupted), "darkened": ids(&effect.darkened) })
}

/// The hitless moves, in their new places and in order.
pub fn moves_of(outcome: &Outcome) -> Vec<PlaceJson<'_>> {
    let moves = outcome.effect.moves.iter();
    moves
        .map(|it| PlaceJson::new(outcome.snapshot.network(), &it.id, it.role, &it.to))
        .collect()
}
