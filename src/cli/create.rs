//! `init` and `import`.

use std::path::PathBuf;

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::inventory::Inventory;
use super::output::warned;
use super::{output, values};
use crate::formats::import::Options;
use crate::model::limits;
use crate::model::text::counted;
use crate::workspace::Workspace;
use crate::workspace::create::{self, Bundled};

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
        let Inventory { text, json } = Inventory::of(&inputs.network, inputs.demands.len());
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
        let Inventory { text, mut json } = Inventory::of(&imported.network, imported.demands.len());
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
                    text,
                    format!("Open it with: contraflow {}", directory.display()),
                ],
            };
            output::lines(verdict.into_iter().chain(read).chain(remarks))?;
        }
        Ok(Status::Done)
    }
}
