//! `apply`, once or for as long as it runs.

use std::sync::mpsc;
use std::time::Duration;

use clap::Args;

use super::exit::{Done, Status};
use super::flags::{Directory, PlanOutput};
use super::operate::{ChangeJson, change_line};
use super::{output, report, work};
use crate::formats::Diagnostic;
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
    /// Take a changed network, moving just the lightpaths that no longer fit
    #[arg(long)]
    reroute: bool,
    /// Go on, and print a line for each change. --prune and --reroute hold for the first pass only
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
        };
        if self.watch {
            return self.keep_applying(workspace, consent);
        }
        let Outcome { snapshot, changes } = work::run("provisioning", |progress| {
            workspace.apply(consent, progress)
        })?;
        let mut notes = Vec::from_iter(report::rejected_line(&snapshot.diagnostics));
        notes.extend(changes.iter().map(|change| change.summary.clone()));
        if changes.is_empty() {
            notes.push("Nothing has changed.".into());
        }
        let status = report::plan(&snapshot.listing(), self.output, (), notes)?;
        output::diagnostics(&snapshot.diagnostics);
        Ok(if snapshot.errors() > 0 {
            Status::BadInput
        } else {
            status
        })
    }

    fn keep_applying(&self, mut workspace: Workspace, consent: Consent) -> Done {
        let (waker, woken) = mpsc::channel();
        // `waker` outlives a watcher that gives up, so that the wait below still waits.
        let wake = waker.clone();
        let mut watch = Watch::new(&workspace, self.poll, move || _ = wake.send(()));
        let (mut consent, mut told, mut manner) = (Some(consent), Vec::<Diagnostic>::new(), None);
        while !work::should_stop() {
            if consent.is_none() && !watch.has_news(&mut workspace) {
                let _ = woken.recv_timeout(watch.patience().min(LONGEST_SLEEP));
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
