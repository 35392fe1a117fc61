//! `release`, `undo`, `redo`, `history` and `backup`.

use std::path::PathBuf;

use clap::Args;

use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::print_change::{ChangeJson, DRY_RUN, TIME, effect_json, open, summaries, warn_of_files};
use super::table::table;
use super::{output, print_plan, work};
use crate::formats::plan_json::TotalsJson;
use crate::model::text::grouped;

use crate::workspace::{Change, Outcome, Workspace, backup};

fn tell(outcome: &Outcome, is_dry_run: bool, how: Output) -> Done {
    warn_of_files(outcome);
    let totals = outcome.snapshot.spectrum.totals();
    if how.json {
        let changes: Vec<_> = outcome.changes.iter().map(ChangeJson::from).collect();
        output::json(
            &json!({ "changes": changes, "totals": TotalsJson::from(totals), "light": effect_json(&outcome.effect), "stored": !is_dry_run }),
        )?;
    } else {
        let mut lines = summaries(outcome);
        lines.push(print_plan::totals_line(totals));
        lines.extend(is_dry_run.then(|| DRY_RUN.into()));
        output::lines(lines)?;
    }
    Ok(Status::Done)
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
            false,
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
    /// Show what it would do, and store nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    output: Output,
}

impl Undo {
    pub fn run(self) -> Done {
        let mut workspace = open(&self.directory.dir, self.dry_run);
        let outcome = work::run("undoing", |progress| workspace.undo(self.change, progress))?;
        tell(&outcome, self.dry_run, self.output)
    }
}

#[derive(Args)]
pub struct Redo {
    #[command(flatten)]
    directory: Directory,
    /// Show what it would do, and store nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    output: Output,
}

impl Redo {
    pub fn run(self) -> Done {
        let mut workspace = open(&self.directory.dir, self.dry_run);
        let outcome = work::run("redoing", |progress| workspace.redo(progress))?;
        tell(&outcome, self.dry_run, self.output)
    }
}

#[derive(Args)]
pub struct Backup {
    /// The network directory
    dir: PathBuf,
    /// The copy to make; it must not exist
    file: PathBuf,
    #[command(flatten)]
    output: Output,
}

impl Backup {
    pub fn run(self) -> Done {
        let last = work::run("copying", |progress| {
            backup(&self.dir, &self.file, progress)
        })?;
        let (file, change) = (
            self.file.display().to_string(),
            last.map_or(0, |last| last.number),
        );
        match self.output.json {
            true => output::json(&json!({ "file": file, "change": change }))?,
            false => output::lines([format!("Copied the plan, up to change {change}, to {file}")])?,
        }
        Ok(Status::Done)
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
