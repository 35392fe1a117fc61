//! `status` and `export`: the stored plan as it is.

use std::path::Path;

use clap::{Args, ValueEnum};

use super::exit::{self, Done};
use super::flags::{Directory, PlanOutput};
use super::output::warned;
use super::{output, report, work};
use crate::formats::Diagnostic;
use crate::formats::export::{drawing, hops_csv, pinned_demands_csv};
use crate::formats::plan_json::Listing;
use crate::model::Spectrum;
use crate::workspace::Workspace;

/// Where nothing is stored, the plan is a dark one.
fn with_stored(directory: &Path, show: impl FnOnce(&Listing) -> Done) -> Done {
    let mut workspace = Workspace::new(directory);
    if let Some(stored) = work::run("reading", |progress| workspace.stored(progress))? {
        return show(&stored.listing());
    }
    let network = warned(workspace.network())?.network;
    output::diagnostics([&Diagnostic::new(
        "no plan is stored yet",
        "`contraflow apply` provisions the demands",
    )
    .warning()]);
    show(&Listing {
        spectrum: &Spectrum::new(network.clone(), network.assigner.mode),
        entries: Vec::new(),
    })
}

#[derive(Args)]
pub struct Status {
    #[command(flatten)]
    directory: Directory,
    #[command(flatten)]
    output: PlanOutput,
}

impl Status {
    pub fn run(self) -> Done {
        with_stored(&self.directory.dir, |listing| {
            report::plan(listing, self.output, (), Vec::new())
        })
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// One row a hop, for those who set the switches
    Csv,
    /// As `status --json`
    Json,
    /// A pinned demand file, from which an empty directory lights the very same plan
    Demands,
    /// The map, and every fiber's cores
    Svg,
}

#[derive(Args)]
pub struct Export {
    #[command(flatten)]
    directory: Directory,
    /// What to write to standard output
    #[arg(long, required_unless_present = "json")]
    format: Option<Format>,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

impl Export {
    pub fn run(self) -> Done {
        with_stored(&self.directory.dir, |listing| {
            let undrawable = |cause| {
                Diagnostic::new(
                    format!("cannot draw the plan: {cause}"),
                    "export it in another format",
                )
            };
            match self.format.unwrap_or(Format::Json) {
                Format::Csv => output::raw(&hops_csv(listing))?,
                Format::Json => output::json(&listing.json(()))?,
                Format::Demands => output::raw(&pinned_demands_csv(listing))?,
                Format::Svg => output::raw(&drawing::plan(listing.spectrum).map_err(undrawable)?)?,
            }
            listing.blocked().take(1).for_each(|(id, _)| {
                output::remark(&format!("some demands are blocked, first {id}"))
            });
            Ok(exit::Status::blocked_if(listing.blocked().next().is_some()))
        })
    }
}
