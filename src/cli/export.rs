//! `status` and `export`: the stored plan as it is.

use std::path::Path;
use std::sync::Arc;

use clap::{Args, ValueEnum};

use super::exit::{self, Done};
use super::flags::{Directory, PlanOutput};

use super::output::warned;
use super::{output, print_plan, work};
use crate::formats::Diagnostic;
use crate::formats::export::{hops_csv, map, network_as_built, pinned_demands_csv};
use crate::formats::plan_json::Listing;
use crate::model::text::counted;
use crate::model::{Progress, Spectrum};
use crate::workspace::{Consent, Error, Inputs, Snapshot, Workspace};

/// Where nothing is stored, the plan is a dark one.
fn with_stored(directory: &Path, show: impl FnOnce(&Listing, &str) -> Done) -> Done {
    let mut workspace = Workspace::new(directory);
    if let Some(stored) = work::run("reading", |progress| workspace.stored(progress))? {
        return show(&stored.listing(), &stored.network_text);
    }
    let Inputs {
        network,
        network_text,
        ..
    } = warned(workspace.network())?;
    output::diagnostics([&Diagnostic::new(
        "no plan is stored yet",
        "`contraflow apply` provisions the demands",
    )
    .warning()]);
    show(
        &Listing {
            spectrum: &Spectrum::new(network.clone(), network.assigner.mode),
            entries: Vec::new(),
        },
        &network_text,
    )
}

#[derive(Args)]
pub struct Status {
    #[command(flatten)]
    directory: Directory,
    #[command(flatten)]
    output: PlanOutput,
}

/// The stored plan, and what is wrong with the files. Only a dry run tells whether a changed
/// network would be refused.
fn look(directory: &Path, progress: &Progress) -> Result<(Arc<Snapshot>, Vec<Diagnostic>), Error> {
    let mut workspace = Workspace::dry_run(directory);
    let stored = workspace.look(progress)?.snapshot;
    let has_new_network = workspace
        .network()
        .is_ok_and(|inputs| *inputs.network != stored.network().without_drains());
    let applied = has_new_network.then(|| workspace.apply(Consent::default(), progress));
    let diagnostics = match applied {
        Some(Ok(outcome)) => outcome.snapshot.diagnostics.clone(),
        Some(Err(Error::Cancelled)) => return Err(Error::Cancelled),
        _ => stored.diagnostics.clone(),
    };
    Ok((stored, diagnostics))
}

/// How the files differ from the stored plan.
fn attention(snapshot: &Snapshot, diagnostics: &[Diagnostic]) -> Vec<String> {
    let waiting = if snapshot.history.is_empty() {
        Some(match snapshot.records.len() {
            0 => "No plan is stored yet, and the files hold no demands.".into(),
            count => format!(
                "No plan is stored yet: `contraflow apply` provisions the {} waiting.",
                counted(count, "demand")
            ),
        })
    } else {
        (snapshot.pending > 0).then(|| {
            format!(
                "Not applied yet: {} in the files. Run `contraflow apply`.",
                counted(snapshot.pending, "edit")
            )
        })
    };
    print_plan::rejected_line(diagnostics)
        .into_iter()
        .chain(waiting)
        .collect()
}

impl Status {
    pub fn run(self) -> Done {
        let (snapshot, diagnostics) =
            work::run("reading", |progress| look(&self.directory.dir, progress))?;
        let verdict = attention(&snapshot, &diagnostics);
        if self.output.json {
            verdict.iter().for_each(|line| output::remark(line));
        }
        let status = if !snapshot.history.is_empty() {
            print_plan::plan(&snapshot.listing(), self.output, (), verdict)?
        } else if self.output.json {
            let spectrum = &Spectrum::new(snapshot.network().clone(), snapshot.spectrum.mode());
            print_plan::plan(
                &Listing {
                    spectrum,
                    entries: Vec::new(),
                },
                self.output,
                (),
                verdict,
            )?
        } else {
            output::lines(verdict)?;
            exit::Status::Done
        };
        // The stored plan is sound whatever the files say, so these are only warnings.
        let warnings: Vec<_> = diagnostics.into_iter().map(Diagnostic::warning).collect();
        output::diagnostics(&warnings);
        Ok(status)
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

    /// network.toml as built: each link's installed fibers and directions are those that are lit
    Network,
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
        with_stored(&self.directory.dir, |listing, network_text| {
            match self.format.unwrap_or(Format::Json) {
                Format::Csv => output::raw(&hops_csv(listing))?,
                Format::Json => output::json(&listing.json(()))?,
                Format::Demands => output::raw(&pinned_demands_csv(listing))?,
                Format::Network => output::raw(&network_as_built(network_text, listing.spectrum)?)?,
                Format::Svg => {
                    output::raw(&map::plan(listing.spectrum).map_err(Diagnostic::from)?)?
                }
            }
            listing.blocked().take(1).for_each(|(id, _)| {
                output::remark(&format!("some demands are blocked, first {id}"))
            });
            Ok(exit::Status::blocked_if(listing.blocked().next().is_some()))
        })
    }
}
