//! `apply`, once or for as long as it runs.

use std::collections::BTreeSet;
use std::sync::mpsc;
use std::time::Duration;

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, PlanOutput};
use super::print_change::{ChangeJson, change_line, moves_of, summaries};
use super::{output, print_plan, values, work};
use crate::formats::Diagnostic;
use crate::model::limits;
use crate::workspace::{Consent, Error, Outcome, Watch, Workspace};

/// How soon a signal is noticed.
const LONGEST_SLEEP: Duration = Duration::from_millis(250);

#[derive(Args)]
pub struct Apply {
    #[command(flatten)]
    directory: Directory,
    /// Free the lightpaths whose demands have disappeared
    #[arg(long)]
    prune: bool,
    /// Take a changed network or a file that is now read differently, moving just what no longer fits
    #[arg(long)]
    reroute: bool,
    /// Up to N hitless moves for a demand, where that saves a fiber or lets it in
    #[arg(long, value_name = "N",  value_parser = values::whole(0..=limits::MOVES_FOR_ROOM))]
    make_room: Option<usize>,

    /// Go on, and print a line for each change. --prune, --reroute and --make-room hold for the first pass only
    #[arg(long)]
    watch: bool,
    /// Watch by looking five times a second instead of waiting for events
    #[arg(long, requires = "watch")]
    poll: bool,
    #[command(flatten)]
    output: PlanOutput,
}

impl Apply {
    pub fn run(self) -> Done {
        let mut workspace = Workspace::new(&self.directory.dir);
        let consent = Consent {
            prune: self.prune,
            reroute: self.reroute,
            make_room: self.make_room.unwrap_or(0),
        };
        if self.watch {
            return self.keep_applying(workspace, consent);
        }
        let outcome = work::run("provisioning", |progress| {
            workspace.apply(consent, progress)
        })?;
        let Outcome {
            snapshot, changes, ..
        } = &outcome;
        let mut notes = Vec::from_iter(print_plan::rejected_line(&snapshot.diagnostics));
        notes.extend(summaries(&outcome));
        if changes.is_empty() {
            notes.push("Nothing has changed.".into());
        }
        let extra = self
            .make_room
            .map(|_| json!({ "moves": moves_of(&outcome) }));

        let status = print_plan::plan(&snapshot.listing(), self.output, extra, notes)?;
        output::diagnostics(&snapshot.diagnostics);
        Ok(if snapshot.errors() > 0 {
            Status::BadInput
        } else {
            status
        })
    }

    fn keep_applying(&self, mut workspace: Workspace, consent: Consent) -> Done {
        if self.output.all {
            output::remark("--all has no effect with --watch, which prints a line for each change");
        }
        if self.output.lightpaths && self.output.json {
            output::remark(
                "--lightpaths has no effect with --watch --json; `status --json` lists them",
            );
        }
        let (waker, woken) = mpsc::channel();
        // `waker` outlives a watcher that gives up, so that the wait below still waits.
        let wake = waker.clone();
        let mut watch = Watch::new(&workspace, self.poll, move || _ = wake.send(()));
        let (mut consent, mut told, mut manner) = (Some(consent), Vec::<Diagnostic>::new(), None);
        while !work::should_stop() {
            let is_due = watch.until_next_look().is_zero();
            if consent.is_none()
                && !(is_due && work::run("looking", |it| watch.has_news(&mut workspace, it)))
            {
                let _ = woken.recv_timeout(watch.until_next_look().min(LONGEST_SLEEP));
                continue;
            }
            let is_first = consent.is_some();
            let diagnostics = match work::run("provisioning", |it| {
                workspace.apply(consent.take().unwrap_or_default(), it)
            }) {
                Ok(outcome) => {
                    outcome
                        .changes
                        .iter()
                        .try_for_each(|change| match self.output.json {
                            true => output::json_line(&ChangeJson::from(change)),
                            false => output::lines([change_line(change)]),
                        })?;
                    if self.output.lightpaths && !self.output.json {
                        output::lines(new_lightpaths(&outcome))?;
                    }
                    outcome.snapshot.diagnostics.clone()
                }
                Err(Error::Cancelled) => break,
                Err(Error::Diagnostics(diagnostics)) if !is_first => diagnostics,
                Err(error) => return Err(error),
            };
            output::diagnostics(
                diagnostics
                    .iter()
                    .filter(|diagnostic| !told.contains(diagnostic)),
            );
            told = diagnostics;
            if manner.replace(watch.polls()) != manner {
                let how = watch
                    .polls()
                    .map_or("watching".into(), |why| format!("polling ({why})"));
                output::remark(&format!(
                    "{how} {}; Ctrl-C stops",
                    self.directory.dir.display()
                ));
            }
        }
        Ok(Status::Done)
    }
}

/// The table of those that were just lit or moved.
fn new_lightpaths(outcome: &Outcome) -> Vec<String> {
    let effect = &outcome.effect;
    let ids: BTreeSet<_> = effect
        .lit
        .iter()
        .chain(&effect.moved)
        .chain(&effect.interrupted)
        .collect();
    let mut listing = outcome.snapshot.listing();
    listing
        .entries
        .retain(|entry| ids.contains(&entry.demand.id));
    if listing.entries.is_empty() {
        Vec::new()
    } else {
        print_plan::lightpaths(&listing)
    }
}
