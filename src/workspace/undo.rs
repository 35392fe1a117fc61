//! Takes a change back to the very slots, or says why it cannot.

use std::sync::Arc;

use super::history::{Action, Change};
use super::record::Record;
use super::transaction::Transaction;
use super::{Error, Outcome, Workspace};
use crate::formats::Diagnostic;
use crate::model::Progress;

/// The last change of an operator that still holds, and the last that the files made after it.
pub struct UndoTarget<'a> {
    pub change: &'a Change,
    pub overtaken_by: Option<&'a Change>,
}

fn from_the_files(change: &Change) -> String {
    format!("the last change came from the files ({})", change.summary)
}

/// `history` has the newest first.
pub fn undo_target(history: &[Change]) -> Result<UndoTarget<'_>, Diagnostic> {
    let mut overtaken_by = None;
    for change in history
        .iter()
        .take_while(|change| change.action != Action::Network)
    {
        if change.action.can_be_undone() && change.undone_by.is_none() {
            return Ok(UndoTarget {
                change,
                overtaken_by,
            });
        } else if change.action == Action::Files {
            overtaken_by.get_or_insert(change);
        }
    }
    let network = history
        .iter()
        .find(|change| change.action == Action::Network && change.number > 1);
    Err(match overtaken_by.or(network) {
        Some(change) => Diagnostic::new(
            format!("cannot undo: {}", from_the_files(change)),
            "take the edit back in the file; a lightpath whose demand returns is where it was",
        ),
        None => Diagnostic::new(
            "there is nothing to undo",
            "an add, a release, a prune and an optimization can be undone",
        ),
    })
}

/// Alike in all that an undo would overwrite.
fn is_alike(now: Option<&Arc<Record>>, then: Option<&Arc<Record>>) -> bool {
    now.zip(then)
        .map_or(now.is_none() && then.is_none(), |(now, then)| {
            now.demand.asks_the_same(&then.demand)
                && (&now.light, now.absent, now.released)
                    == (&then.light, then.absent, then.released)
        })
}

fn chosen(history: &[Change], number: Option<i64>) -> Result<&Change, Diagnostic> {
    let Some(number) = number else {
        let UndoTarget {
            change,
            overtaken_by,
        } = undo_target(history)?;
        let Some(later) = overtaken_by else {
            return Ok(change);
        };
        let remedy = format!(
            "take the edit back in the file, or `undo --change {}` for the change before it ({})",
            change.number, change.summary
        );
        return Err(Diagnostic::new(
            format!("cannot undo: {}", from_the_files(later)),
            remedy,
        ));
    };
    let refuse = |why: &str| {
        Diagnostic::new(
            format!("cannot undo change {number}: {why}"),
            "`history` lists the changes",
        )
    };
    let change = history
        .iter()
        .find(|change| change.number == number)
        .ok_or_else(|| refuse("there is none"))?;
    if change.undone_by.is_some() {
        Err(refuse("it was undone already"))
    } else if !change.action.can_be_undone() {
        Err(refuse(
            "only an add, a release, a prune and an optimization can be",
        ))
    } else if history
        .iter()
        .any(|later| later.number > number && later.action == Action::Network)
    {
        Err(refuse("the network has changed since"))
    } else {
        Ok(change)
    }
}

fn take_back(turn: &mut Transaction, number: Option<i64>) -> Result<(), Error> {
    let store = turn.store.ok_or_else(|| {
        Diagnostic::new("a dry run cannot undo", "open the directory for writing")
    })?;
    let history = store.history(usize::MAX)?;
    let change = chosen(&history, number)?;
    let refuse = |why: String| {
        let cause = format!(
            "cannot undo change {} ({}): {why}",
            change.number, change.summary
        );
        Diagnostic::new(
            cause,
            "undo the later changes first, or add and release by hand",
        )
    };
    let (mut before, after) = store.undo_images(turn.book.network(), change.number)?;
    let (mut removed, mut added) = (Vec::new(), Vec::new());
    for ((arrival, before), after) in before.iter_mut().zip(after.values()) {
        let now = turn.book.get(*arrival).cloned();
        if !is_alike(now.as_ref(), after.as_ref()) {
            let id = after
                .iter()
                .chain(&now)
                .next()
                .map_or("", |record| &record.demand.id);
            return Err(refuse(format!("{id} has changed since")).into());
        }
        match (before, now) {
            (None, Some(now)) if now.is_own() => removed.push(now.demand.id.clone()),
            (None, Some(now)) => {
                return Err(refuse(format!("{} now stands in {}", now.demand.id, now.file)).into());
            }
            (Some(before), None) if before.is_own() => added.push(before.demand.clone()),
            (Some(before), Some(now)) => {
                let before = Arc::make_mut(before);
                (before.file, before.demand.note) = (now.file.clone(), now.demand.note.clone());
            }
            _ => {}
        }
    }
    let restored: Vec<_> = before.values().flatten().cloned().collect();
    turn.book.swap(before).map_err(refuse)?;
    for (id, path) in restored
        .iter()
        .flat_map(|it| it.paths().map(|path| (&it.demand.id, path)))
    {
        turn.book.spectrum.darken(path);
        if !turn.book.spectrum.tolerates(path) {
            return Err(refuse(format!(
                "{id} or a neighbour would pass its crosstalk limit"
            ))
            .into());
        }
        turn.book.spectrum.light(path);
    }
    turn.edit_own_file(&removed.iter().map(|id| &**id).collect::<Vec<_>>(), &added)?;
    store.mark_undone(change.number, turn.next_number)?;
    let what = change.summary.split(": ").next().unwrap_or_default();
    turn.record_with_retry(
        Action::Undo,
        &format!("undid change {} by {} ({what})", change.number, change.user),
    )
}

impl Workspace {
    /// Without a number, the last change.
    pub fn undo(&mut self, number: Option<i64>, progress: &Progress) -> Result<Outcome, Error> {
        Ok(self
            .transact(Default::default(), progress, |turn| take_back(turn, number))?
            .0)
    }
}
