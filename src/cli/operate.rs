//! `add`, `release`, `undo` and `history`.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::table::table;
use super::{output, report, work};
use crate::formats::plan_json::{Listing, TotalsJson};
use crate::model::Word;
use crate::model::text::grouped;
use crate::workspace::{Change, Order, Outcome, Workspace};

const TIME: &str = "%Y-%m-%d %H:%M:%S";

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
        let Change {
            number,
            time,
            user,
            action,
            summary,
            undone_by,
            fibers,
            crosstalk,
        } = change;
        let (change, undone_by, fibers, crosstalk) = (*number, *undone_by, *fibers, *crosstalk);
        Self {
            change,
            time: format!("{time:.0}"),
            user,
            action: action.word(),
            summary,
            undone_by,
            fibers,
            crosstalk,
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

fn tell(outcome: &Outcome, how: Output) -> Done {
    warn_of_files(outcome);
    let totals = outcome.snapshot.spectrum.totals();
    if how.json {
        let changes: Vec<_> = outcome.changes.iter().map(ChangeJson::from).collect();
        output::json(&json!({ "changes": changes, "totals": TotalsJson::from(totals) }))?;
    } else {
        output::lines(
            outcome
                .changes
                .iter()
                .map(|it| it.summary.clone())
                .chain([report::totals_line(totals)]),
        )?;
    }
    Ok(Status::Done)
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Add {
    /// The network directory
    dir: PathBuf,
    /// The node where it starts
    source: String,
    /// The node where it ends
    destination: String,
    /// Slots, as 8, or a rate, as 400G
    size: String,
    /// Its id [default: add- and a number]
    #[arg(long)]
    id: Option<String>,
    /// Show where it would go, and store nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    output: Output,
}

impl Add {
    pub fn run(self) -> Done {
        let mut workspace = if self.dry_run {
            Workspace::dry_run(&self.dir)
        } else {
            Workspace::new(&self.dir)
        };
        let order = Order {
            source: self.source,
            destination: self.destination,
            size: self.size,
            id: self.id,
        };
        let (outcome, ids) = work::run("adding", |progress| workspace.add(&[order], progress))?;
        warn_of_files(&outcome);
        let snapshot = &outcome.snapshot;
        let entries = ids
            .iter()
            .filter_map(|id| Some(snapshot.find(id)?.entry()))
            .collect();
        let listing = Listing {
            spectrum: &snapshot.spectrum,
            entries,
        };
        if self.output.json {
            output::json(
                &listing
                    .json(json!({ "id": ids.first().map(|id| &**id), "stored": !self.dry_run })),
            )?;
        } else {
            let mut lines: Vec<_> = outcome
                .changes
                .iter()
                .map(|change| change.summary.clone())
                .collect();
            match listing.blocked().next() {
                Some((id, reason)) => lines.push(format!("blocked {id}: {reason}")),
                None => lines.extend(report::lightpaths(&listing)),
            }
            lines.push(report::totals_line(snapshot.spectrum.totals()));
            lines.extend(
                self.dry_run
                    .then(|| "This was a dry run: nothing was stored.".into()),
            );
            output::lines(lines)?;
        }
        Ok(Status::blocked_if(listing.blocked().next().is_some()))
    }
}

#[derive(Args)]
pub struct Release {
    /// The network directory
    dir: PathBuf,
    /// The demands' ids; all are released, or none
    #[arg(required = true, value_name = "ID")]
    ids: Vec<String>,
    #[command(flatten)]
    output: Output,
}

impl Release {
    pub fn run(self) -> Done {
        tell(
            &work::run("releasing", |progress| {
                Workspace::new(&self.dir).release(&self.ids, progress)
            })?,
            self.output,
        )
    }
}

#[derive(Args)]
pub struct Undo {
    #[command(flatten)]
    directory: Directory,
    /// Take back this change of `history` instead of the last
    #[arg(long, value_name = "N")]
    change: Option<i64>,
    #[command(flatten)]
    output: Output,
}

impl Undo {
    pub fn run(self) -> Done {
        let mut workspace = Workspace::new(&self.directory.dir);
        tell(
            &work::run("undoing", |progress| workspace.undo(self.change, progress))?,
            self.output,
        )
    }
}

#[derive(Args)]
pub struct History {
    #[command(flatten)]
    directory: Directory,
    #[command(flatten)]
    output: Output,
}

impl History {
    pub fn run(self) -> Done {
        let history = work::run("reading", |progress| {
            Workspace::new(&self.directory.dir).history(progress)
        })?;
        let row = |it: &Change| {
            let undone = it
                .undone_by
                .map_or(String::new(), |by| format!(" [undone by change {by}]"));
            let (fibers, crosstalk) = (grouped(it.fibers), grouped(it.crosstalk));
            vec![
                it.number.to_string(),
                it.local_time(TIME),
                it.user.clone(),
                fibers,
                crosstalk,
                it.summary.clone() + &undone,
            ]
        };
        let changes = history.iter().rev();
        match self.output.json {
            true => output::json(
                &json!({ "changes": changes.map(ChangeJson::from).collect::<Vec<_>>() }),
            )?,
            false if history.is_empty() => output::lines(["No plan is stored yet."])?,
            false => output::lines(table(
                &[">Change", "When", "Who", ">Fibers", ">Crosstalk", "What"],
                changes.map(row),
            ))?,
        }
        Ok(Status::Done)
    }
}
