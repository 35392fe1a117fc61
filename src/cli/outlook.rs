//! `cuts`, `capacity` and `forecast`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::table::short_table;
use super::{output, values, work};
use crate::analysis::cut::Fate;
use crate::analysis::outlook::{self, Cut, NeededFiber};
use crate::formats::Diagnostic;
use crate::formats::plan_json::rounded;
use crate::model::limits;
use crate::model::text::{counted, figure, grouped};
use crate::workspace::{Consent, Error, Order, Snapshot, Workspace};

/// The plan as `apply` would leave it, which is also what the next `add` would meet.
fn live(directory: &Path) -> Result<Arc<Snapshot>, Error> {
    let mut workspace = Workspace::dry_run(directory);
    let outcome = work::run("provisioning", |it| workspace.apply(Consent::default(), it))?;
    let snapshot = outcome.snapshot.without_errors()?;
    output::diagnostics(&snapshot.diagnostics);
    Ok(snapshot)
}

#[derive(Args)]
pub struct Cuts {
    #[command(flatten)]
    directory: Directory,
    /// List every failure, and not only the worst
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    output: Output,
}

impl Cuts {
    pub fn run(self) -> Done {
        let live = live(&self.directory.dir)?;
        let cuts = work::run("cutting", |progress| live.cuts(progress))?;
        if self.output.json {
            let one = |cut: &Cut| {
                json!({
                    "name": cut.name, "kind": cut.kind,
                    "survives": cut.count(Fate::Survives), "restorable": cut.count(Fate::Restorable),
                    "needs_fibers": cut.count(Fate::NeedsFibers), "lost": cut.count(Fate::Lost),
                })
            };
            output::json(&json!({ "cuts": cuts.iter().map(one).collect::<Vec<_>>() }))?;
            return Ok(Status::Done);
        }
        let mut lines = outlook::worst_cuts(&cuts);
        for (heading, are_nodes) in [("Link or risk", false), ("Node", true)] {
            let of_kind: Vec<_> = cuts
                .iter()
                .filter(|cut| (cut.kind == "node") == are_nodes)
                .collect();
            let rows = of_kind.iter().map(|cut| {
                let counts = Fate::ALL
                    .into_iter()
                    .rev()
                    .map(|fate| grouped(cut.count(fate)));
                std::iter::once(cut.name.clone()).chain(counts).collect()
            });
            let headings = [heading, ">Lost", ">Need fibers", ">Restorable", ">Survive"];
            lines.push(String::new());
            lines.extend(short_table(
                &headings,
                rows,
                of_kind.len(),
                "lesser ones",
                self.all,
            ));
        }
        lines.push(
            "A node's failure loses the demands that begin or end there, whatever the plan.".into(),
        );
        output::lines(lines)?;
        Ok(Status::Done)
    }
}

#[derive(Args)]
#[command(allow_negative_numbers = true)]
pub struct Capacity {
    /// The network directory
    dir: PathBuf,
    /// The node where they start
    source: String,
    /// The node where they end
    destination: String,
    /// Of each: slots, as 8, or a rate, as 400G
    size: String,
    /// Each with a backup that shares no link, node or risk with it
    #[arg(long, value_name = "P")]
    protect: Option<String>,
    #[command(flatten)]
    output: Output,
}

impl Capacity {
    pub fn run(self) -> Done {
        let live = live(&self.dir)?;
        let order = Order {
            source: self.source,
            destination: self.destination,
            size: self.size,
            protect: self.protect.unwrap_or_default(),
            ..Order::default()
        };
        let demand = order.demand(live.network(), "trial")?;
        let capacity = work::run("adding", |progress| live.capacity(&demand, progress))?;
        match self.output.json {
            true => output::json(&json!({ "count": capacity.count }))?,
            false => output::lines(capacity.sentences(live.network(), &demand))?,
        }
        Ok(Status::Done)
    }
}

#[derive(Args)]
pub struct Forecast {
    #[command(flatten)]
    directory: Directory,
    /// Grow the traffic to so many times today's
    #[arg(long, value_name = "F", default_value = "2", value_parser = values::real(1.0..=1000.0))]
    scale: f64,
    /// For the order in which the new demands arrive
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// List every fiber, and not only the first few
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    output: Output,
}

impl Forecast {
    pub fn run(self) -> Done {
        let live = live(&self.directory.dir)?;
        if live.records.len() as f64 * self.scale > limits::DEMANDS as f64 {
            let cause = format!(
                "that would be more than the limit of {}",
                counted(limits::DEMANDS, "demand")
            );
            return Err(Diagnostic::new(cause, "give a lower scale")
                .in_file("--scale")
                .into());
        }
        let forecast = work::run("growing", |it| live.forecast(self.scale, self.seed, it))?;
        let link = |fiber: &NeededFiber| live.network().link(fiber.link);
        if self.output.json {
            let one = |it| json!({ "link": link(it).name, "scale": rounded(it.scale, 4) });
            let fibers: Vec<_> = forecast.fibers.iter().map(one).collect();
            output::json(&json!({ "fibers": fibers, "blocked": forecast.blocked }))?;
            return Ok(Status::Done);
        }
        let mut lines = forecast.sentences(live.network());
        if !forecast.fibers.is_empty() {
            lines.extend([
                "This is one random order of arrival: another --seed gives other figures.".into(),
                String::new(),
            ]);
            let row = |it: &NeededFiber| {
                vec![
                    outlook::Forecast::growth_text(it.scale),
                    link(it).name.clone(),
                    figure(link(it).length.0, 0),
                ]
            };
            let (rows, count) = (forecast.fibers.iter().map(row), forecast.fibers.len());
            lines.extend(short_table(
                &[">Traffic", "New fiber on", ">km"],
                rows,
                count,
                "later ones",
                self.all,
            ));
        }
        output::lines(lines)?;
        Ok(Status::Done)
    }
}
