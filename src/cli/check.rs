//! `check`.

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::inventory::Inventory;
use super::output::warned;
use super::{output, work};
use crate::formats::Diagnostic;
use crate::model::text::counted;
use crate::model::{Network, Progress};
use crate::workspace::{Consent, Error, Reading, Workspace};

#[derive(Args)]
pub struct Check {
    #[command(flatten)]
    directory: Directory,
    /// Show how each demand file was read, and what was passed over
    #[arg(long)]
    explain: bool,
    #[command(flatten)]
    output: Output,
}

fn explanation(reading: &Reading) -> Vec<String> {
    let outcome = reading
        .demands
        .map_or("not taken".into(), |count| counted(count, "demand"));
    let width = reading
        .facts
        .iter()
        .map(|fact| fact.topic.chars().count())
        .max()
        .unwrap_or(0);
    let facts = reading
        .facts
        .iter()
        .map(|fact| format!("  {:width$}  {}", fact.topic, fact.text));
    [String::new(), format!("{}: {outcome}", reading.file)]
        .into_iter()
        .chain(facts)
        .collect()
}

fn explanation_json(reading: &Reading) -> serde_json::Value {
    let facts: Vec<_> = reading
        .facts
        .iter()
        .map(|fact| json!({ "topic": fact.topic, "text": fact.text }))
        .collect();
    json!({ "file": &*reading.file, "demands": reading.demands, "read_as": facts })
}

/// What is wrong with the stored plan, or stands between it and the files.
fn audit(
    workspace: &mut Workspace,
    network: &Network,
    progress: &Progress,
) -> Result<&'static str, Error> {
    let Some(stored) = workspace.stored(progress)? else {
        return Ok("No plan is stored yet.");
    };
    let unsound =
        |cause| Diagnostic::new(cause, "restore the plan from a backup").in_file("plan.db");
    let mut diagnostics: Vec<_> = stored.audit().into_iter().map(unsound).collect();
    let outcome = match stored.network().without_drains() == *network {
        true => workspace.look(progress)?,
        false => workspace.apply(Consent::default(), progress)?,
    };
    diagnostics.extend(
        outcome
            .snapshot
            .diagnostics
            .iter()
            .filter(|it| it.is_error())
            .cloned(),
    );
    match diagnostics.is_empty() {
        true => Ok("The stored plan passes the audit."),
        false => Err(diagnostics.into()),
    }
}

impl Check {
    pub fn run(self) -> Done {
        let mut workspace = Workspace::dry_run(&self.directory.dir);
        let readings = if self.explain {
            workspace.readings()?
        } else {
            Vec::new()
        };
        let checked = warned(workspace.inputs()).and_then(|inputs| {
            let verdict = work::run("checking", |it| audit(&mut workspace, &inputs.network, it))?;
            Ok((
                verdict,
                Inventory::of(&inputs.network, inputs.demands.len()),
            ))
        });
        let explanations = readings.iter().flat_map(explanation);
        match checked {
            Ok((_, Inventory { mut json, .. })) if self.output.json => {
                if self.explain {
                    json["files"] = readings.iter().map(explanation_json).collect();
                }
                output::json(&json)?;
            }
            Ok((verdict, inventory)) => output::lines(
                [format!("The files are valid. {verdict}"), inventory.text]
                    .into_iter()
                    .chain(explanations),
            )?,
            Err(error) => {
                if !self.output.json {
                    output::lines(explanations.skip(1))?;
                }
                return Err(error);
            }
        }
        Ok(Status::Done)
    }
}
