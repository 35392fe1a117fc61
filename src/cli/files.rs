//! `init`, `import` and `check`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::output::warned;
use super::{output, values, work};
use crate::formats::Diagnostic;
use crate::formats::import::Options;
use crate::model::text::{counted, figure};
use crate::model::{Network, Progress, limits};
use crate::workspace::create::{self, Bundled};
use crate::workspace::{Consent, Error, Reading, Workspace};

/// For people, and as JSON.
fn size_of(network: &Network, demands: usize) -> (String, serde_json::Value) {
    let (nodes, links, km) = (
        network.nodes().len(),
        network.links().len(),
        network.length_of(network.link_ids()).0,
    );
    let parts = [
        counted(nodes, "node"),
        counted(links, "link"),
        figure(km, 0) + " km",
        counted(demands, "demand"),
    ];
    let text = format!("{}: {}", network.name, parts.join(", "));
    (
        text,
        json!({ "nodes": nodes, "links": links, "km": km, "demands": demands }),
    )
}

#[derive(Args)]
pub struct Init {
    #[command(flatten)]
    directory: Directory,
    /// The network, which comes with traffic
    #[arg(long, value_name = "NETWORK", default_value = "nsfnet", ignore_case = true, value_parser = values::word::<Bundled>())]
    from: Bundled,
    /// The network alone, without its demands
    #[arg(long)]
    empty: bool,
    #[command(flatten)]
    output: Output,
}

impl Init {
    pub fn run(self) -> Done {
        let directory = &self.directory.dir;
        match self.empty {
            true => create::init_without_demands(directory, self.from)?,
            false => create::init(directory, self.from)?,
        }
        let inputs = warned(Workspace::new(directory).inputs())?;
        let (text, json) = size_of(&inputs.network, inputs.demands.len());
        match self.output.json {
            true => output::json(&json)?,
            false => output::lines([
                text,
                format!("Open it with: contraflow {}", directory.display()),
            ])?,
        }
        Ok(Status::Done)
    }
}

#[derive(Args)]
pub struct Import {
    /// A network's file, and any files of its demands; the format is told from the content
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The directory to make
    #[arg(long, value_name = "DIR", required_unless_present = "into")]
    to: Option<PathBuf>,
    /// Add the files' demands to this directory, as one new file in demands/
    #[arg(long, value_name = "DIR", conflicts_with_all = ["to", "default_km", "join_km"])]
    into: Option<PathBuf>,
    /// The unit of demands where the format has none, such as Mb/s or 2.5G [default: Gb/s]
    #[arg(long, value_parser = values::unit)]
    unit: Option<f64>,
    /// The length of links that have neither a length nor coordinates
    #[arg(long, value_name = "KM", default_value = "100", value_parser = values::real(0.001..=limits::LINK_KM))]
    default_km: f64,
    /// How far from a point a map's line may end and still be joined to it
    #[arg(long, value_name = "KM", default_value = "1", value_parser = values::real(0.0..=1000.0))]
    join_km: f64,
    #[command(flatten)]
    output: Output,
}

impl Import {
    pub fn run(self) -> Done {
        let options = Options {
            default_km: self.default_km,
            join_km: self.join_km,
            unit: self.unit,
        };
        let directory = self
            .into
            .as_ref()
            .or(self.to.as_ref())
            .cloned()
            .unwrap_or_default();
        let (imported, written) = match self.into {
            Some(_) => create::import_into(&self.files, &directory, options)
                .map(|(imported, file)| (imported, Some(file)))?,
            None => (create::import(&self.files, &directory, options)?, None),
        };
        let (size, mut json) = size_of(&imported.network, imported.demands.len());
        if self.output.json {
            let formats: Vec<_> = imported
                .sources
                .iter()
                .map(|source| source.format)
                .collect();
            (json["formats"], json["remarks"]) = (json!(formats), json!(imported.remarks));
            if let Some(file) = written {
                json["file"] = json!(file);
            }
            output::json(&json)?;
        } else {
            let read = imported
                .sources
                .iter()
                .map(|source| format!("Read {} as {}", source.file, source.format));
            let remarks = imported.remarks.iter().map(|remark| format!("  {remark}"));
            let verdict = match written {
                Some(file) => [
                    format!(
                        "Wrote {} to {file}",
                        counted(imported.demands.len(), "demand")
                    ),
                    format!("Light them with: contraflow apply {}", directory.display()),
                ],
                None => [
                    size,
                    format!("Open it with: contraflow {}", directory.display()),
                ],
            };
            output::lines(verdict.into_iter().chain(read).chain(remarks))?;
        }
        Ok(Status::Done)
    }
}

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
            Ok((verdict, size_of(&inputs.network, inputs.demands.len())))
        });
        let explanations = readings.iter().flat_map(explanation);
        match checked {
            Ok((_, (_, mut json))) if self.output.json => {
                if self.explain {
                    json["files"] = readings.iter().map(explanation_json).collect();
                }
                output::json(&json)?;
            }
            Ok((verdict, (size, _))) => output::lines(
                [format!("The files are valid. {verdict}"), size]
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
