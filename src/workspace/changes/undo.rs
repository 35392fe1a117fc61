//! Undo and redo: a stored difference is taken back to the very slots, or the reason is given.

use std::sync::Arc;

use super::guard::Permit;
use super::transaction::{Consent, OwnRows, Transaction, Wording};
use crate::formats::Diagnostic;
use crate::model::{DemandId, Progress};
use crate::workspace::state::{
    Action, BeforeAfter, Change, Clash, Difference, Edit, Image, Record, Tally,
};
use crate::workspace::{Error, Outcome, Workspace};

const UNDOABLE: &str =
    "an add, an edit, a release, a prune, a drain, a restore and an optimization";

/// The last change of an operator that still holds, and the last that the files made after it.
pub struct UndoTarget<'a> {
    pub change: &'a Change,
    pub overtaken_by: Option<&'a Change>,
}

fn from_the_files(change: &Change) -> String {
    format!(
        "cannot undo: the last change came from the files ({})",
        change.summary
    )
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
            from_the_files(change),
            "take the edit back in the file; a lightpath whose demand returns is where it was",
        ),
        None => Diagnostic::new(
            "there is nothing to undo",
            format!("{UNDOABLE} can be undone"),
        ),
    })
}

/// The last undo that still holds, unless an operator has done something else since.
pub fn redo_target(history: &[Change]) -> Result<&Change, Diagnostic> {
    let is_passed = |change: &&Change| {
        matches!(
            change.action,
            Action::Undo | Action::Redo | Action::Files | Action::Details
        )
    };
    let mut latest = history.iter().take_while(is_passed);
    latest
        .find(|change| change.action == Action::Undo && change.undone_by.is_none())
        .ok_or_else(|| {
            Diagnostic::new(
                "there is nothing to redo",
                "an undo can be redone until the next change by an operator or of the network",
            )
        })
}

fn to_undo(history: &[Change], number: Option<i64>) -> Result<&Change, Diagnostic> {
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
        return Err(Diagnostic::new(from_the_files(later), remedy));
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
    } else if change.action == Action::Undo {
        Err(refuse("it is an undo, which `redo` takes back"))
    } else if !change.action.can_be_undone() {
        Err(refuse(&format!("only {UNDOABLE} can be")))
    } else if history
        .iter()
        .any(|later| later.number > number && later.action == Action::Network)
    {
        Err(refuse("the network has changed since"))
    } else {
        Ok(change)
    }
}

#[derive(Debug, thiserror::Error)]
enum Obstacle {
    #[error("what it did is no longer kept")]
    NotKept,
    #[error("{0} has changed since")]
    Changed(DemandId),
    #[error("{0} now stands in {1}")]
    InAnotherFile(DemandId, Arc<str>),
    #[error("{0} has been drained or restored since")]
    Drained(String),
    #[error("{0} or a neighbour would pass its limit of crosstalk or GSNR")]
    Signal(DemandId),
    #[error(transparent)]
    Clash(#[from] Clash),
}

/// Alike in all that taking a change back would overwrite.
fn is_alike(now: Option<&Record>, then: Option<&Record>) -> bool {
    now.zip(then)
        .map_or(now.is_none() && then.is_none(), |(now, then)| {
            now.demand.asks_the_same(&then.demand)
                && now.light() == then.light()
                && (now.state(), now.is_absent()) == (then.state(), then.is_absent())
        })
}

/// What is to stand in the place of `now`. A later move to another file, or a later note, stays.
fn earlier_record(
    edit: &Edit,
    now: Option<&Record>,
    rows: &mut OwnRows,
) -> Result<Option<Record>, Obstacle> {
    if let Some(changed) = edit
        .after
        .as_deref()
        .or(now)
        .filter(|_| !is_alike(now, edit.after.as_deref()))
    {
        return Err(Obstacle::Changed(changed.demand.id.clone()));
    }
    let in_another_file =
        |now: &Record| Obstacle::InAnotherFile(now.demand.id.clone(), now.file.clone());
    let mut earlier = edit.before.as_deref().cloned();
    match (&mut earlier, now) {
        (None, Some(now)) if now.is_own() => rows.removed.push(now.demand.id.clone()),
        (None, Some(now)) if !now.is_absent() => return Err(in_another_file(now)),
        (Some(earlier), None) if earlier.is_own() => rows.added.push(earlier.demand.clone()),
        (Some(earlier), Some(now)) => {
            if edit
                .after
                .as_ref()
                .is_some_and(|after| after.demand.note == earlier.demand.note)
            {
                *earlier = earlier.clone().with_note(now.demand.note.clone());
            }
            earlier.file = now.file.clone();
            if earlier.demand != now.demand {
                now.is_own()
                    .then_some(())
                    .ok_or_else(|| in_another_file(now))?;
                rows.replaced.push(earlier.demand.clone());
            }
        }
        _ => {}
    }
    Ok(earlier)
}

impl Transaction<'_> {
    fn take_drains_back(&mut self, difference: &Difference) -> Result<(), Obstacle> {
        let BeforeAfter { before, after } = &difference.drained;
        let (toggled, now) = (before ^ after, self.state.drained());
        if let Some(&link) = toggled
            .iter()
            .find(|link| now.contains(link) != after.contains(link))
        {
            return Err(Obstacle::Drained(
                self.state.network().link(link).name.clone(),
            ));
        }
        self.state.set_drained(now ^ &toggled);
        Ok(())
    }

    /// Goes through the edits backwards, so that what moved without a hit moves back without one.
    fn take_edits_back(&mut self, difference: &Difference) -> Result<OwnRows, Obstacle> {
        let (mut rows, mut earlier) = (OwnRows::default(), rustc_hash::FxHashMap::default());
        for edit in difference.net_edits() {
            let now = self.state.get(edit.arrival).map(|it| &**it);
            earlier.insert(edit.arrival, earlier_record(&edit, now, &mut rows)?);
            self.declaration.allow(edit.arrival, Permit::TakeBack);
        }
        let mut images: Vec<_> = difference
            .edits
            .iter()
            .map(|edit| {
                // A record's first edit leads back to its earlier self, and any later one to a stage between.
                let record = earlier
                    .remove(&edit.arrival)
                    .map_or(edit.before.clone(), |it| it.map(Arc::new));
                Image {
                    arrival: edit.arrival,
                    record,
                }
            })
            .collect();
        images.reverse();
        self.state.replace(images)?;
        for edit in &difference.edits {
            let Some(record) = self.state.get(edit.arrival).cloned() else {
                continue;
            };
            for path in record.paths() {
                self.state.spectrum.darken(path);
                let is_tolerated = self.state.spectrum.tolerates(path);
                self.state.spectrum.light(path);
                is_tolerated
                    .then_some(())
                    .ok_or_else(|| Obstacle::Signal(record.demand.id.clone()))?;
            }
        }
        Ok(rows)
    }

    fn take_back(&mut self, change: &Change, action: Action) -> Result<(), Error> {
        let refuse = |why: Obstacle| {
            let what = match action {
                Action::Undo => format!("undo change {} ({})", change.number, change.summary),
                _ => format!("redo ({})", change.subject),
            };
            Diagnostic::new(
                format!("cannot {what}: {why}"),
                "undo the later changes first, or add and release by hand",
            )
        };
        let network = BeforeAfter::same(self.state.filed.network.clone());
        let stored = self
            .store
            .map(|store| store.difference(change.number, network))
            .transpose()?;
        let difference = stored.flatten().ok_or_else(|| refuse(Obstacle::NotKept))?;
        self.take_drains_back(&difference).map_err(refuse)?;
        let rows = self.take_edits_back(&difference).map_err(refuse)?;
        self.edit_own_file(rows)?;
        let mut tally = Tally::default();
        self.state.retry_blocked(&mut tally, self.progress)?;
        let heading = match action {
            Action::Undo => format!(
                "undid change {} by {} ({})",
                change.number, change.user, change.subject
            ),
            _ => format!("redid ({})", change.subject),
        };
        let (number, taken_back) = (self.next_number, self.state.take_difference());
        let wording = Wording {
            action,
            subject: &change.subject,
            heading: &heading,
            phrases: Vec::new(),
        };
        self.record_difference(&taken_back, wording)?;
        if let Some(store) = self.store_to_write() {
            store.mark_undone(change.number, number)?;
            if action == Action::Undo && tally.phrases().is_empty() {
                store.mark_cancelled(change.number, number, self.state.records().len())?;
            }
        }
        Ok(())
    }

    /// The newest first.
    fn stored_history(&self) -> Result<Vec<Change>, Error> {
        let mut history = self
            .store
            .map_or(Ok(Vec::new()), |store| store.history(usize::MAX))?;
        if self.is_dry_run {
            history.splice(0..0, self.changes.iter().rev().cloned());
        }
        Ok(history)
    }
}

impl Workspace {
    /// Without a number, the last change.
    pub fn undo(&mut self, number: Option<i64>, progress: &Progress) -> Result<Outcome, Error> {
        let undo = |it: &mut Transaction| {
            it.take_back(to_undo(&it.stored_history()?, number)?, Action::Undo)
        };
        Ok(self.transact(Consent::default(), progress, undo)?.0)
    }

    pub fn redo(&mut self, progress: &Progress) -> Result<Outcome, Error> {
        let redo =
            |it: &mut Transaction| it.take_back(redo_target(&it.stored_history()?)?, Action::Redo);
        Ok(self.transact(Consent::default(), progress, redo)?.0)
    }
}
