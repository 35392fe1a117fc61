//! `drain`, `restore` and `orders`.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, PlanOutput};
use super::print_change::{DRY_RUN, moves_of, open, summaries, warn_of_files};
use super::table::short_table;
use super::{output, print_plan, work};

use crate::workspace::{Outcome, Stranded, Workspace};

#[derive(Args)]
pub struct Links {
    /// The network directory
    dir: PathBuf,
    /// The links, by name or by their ends, as A-B
    #[arg(required = true, value_name = "LINK")]
    links: Vec<String>,
    /// Show what would move, and store nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    output: PlanOutput,
}

fn moves_table(outcome: &Outcome, shows_all: bool) -> Vec<String> {
    let (moves, network) = (&outcome.effect.moves, outcome.snapshot.network());
    let rows = moves.iter().zip(1..).map(|(it, number): (_, usize)| {
        let role = it
            .role
            .label()
            .map_or(String::new(), |role| format!(" ({role})"));
        vec![
            number.to_string(),
            format!("{}{role}", it.id),
            print_plan::place(network, &it.to.clone().into()),
        ]
    });
    short_table(
        &[">Move", "Id", "New place"],
        rows,
        moves.len(),
        "more",
        shows_all,
    )
}

fn stranded_table(stranded: &[Stranded], shows_all: bool) -> Vec<String> {
    let rows = stranded.iter().map(|it| {
        vec![
            it.record.demand.id.to_string(),
            it.consequence().into(),
            it.cause().into(),
        ]
    });
    short_table(
        &["Cannot move", "When the link goes down", "Why"],
        rows,
        stranded.len(),
        "more",
        shows_all,
    )
}

impl Links {
    pub fn drain(self) -> Done {
        let mut workspace = open(&self.dir, self.dry_run);
        self.tell(&work::run("draining", |it| {
            workspace.drain(&self.links, it)
        })?)
    }

    pub fn restore(self) -> Done {
        let mut workspace = open(&self.dir, self.dry_run);
        self.tell(&work::run("restoring", |it| {
            workspace.restore(&self.links, it)
        })?)
    }

    fn tell(&self, outcome: &Outcome) -> Done {
        warn_of_files(outcome);
        let (snapshot, stranded) = (&outcome.snapshot, outcome.snapshot.stranded());
        let listing = snapshot.listing();
        if self.output.json {
            let stranded = stranded.iter().map(|it| json!({ "id": &*it.record.demand.id, "survives": it.survives, "reason": it.cause() }));

            output::json(&listing.json(json!({
                "moves": moves_of(outcome),
                "cannot_move": stranded.collect::<Vec<_>>(),
                "stored": !self.dry_run,
            })))?;
        } else {
            let mut verdict = summaries(outcome);
            verdict.extend(verdict.is_empty().then(|| "Nothing was left to do.".into()));
            verdict.extend(Stranded::summary(&stranded));
            verdict.extend(self.dry_run.then(|| DRY_RUN.into()));
            verdict.push(print_plan::totals_line(snapshot.spectrum.totals()));
            let mut parts = vec![verdict];
            parts
                .extend((!stranded.is_empty()).then(|| stranded_table(&stranded, self.output.all)));
            parts.extend(
                (!outcome.effect.moves.is_empty()).then(|| moves_table(outcome, self.output.all)),
            );
            parts.extend(
                self.output
                    .lightpaths
                    .then(|| print_plan::lightpaths(&listing)),
            );
            output::lines(parts.join(&String::new()))?;
        }
        let would_go_dark = stranded.iter().any(|it| !it.survives);
        Ok(Status::blocked_if(
            would_go_dark || listing.blocked().next().is_some(),
        ))
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// The fibers to lay, then the steps of each site
    Text,
    /// One row for each step at each site
    Csv,
    /// The steps in order
    Json,
}

#[derive(Args)]
pub struct Orders {
    #[command(flatten)]
    directory: Directory,
    /// The last change of `history` that has been carried out; 0 is the empty plan
    #[arg(long, value_name = "N")]
    since: i64,
    /// What to write to standard output
    #[arg(long, default_value = "text")]
    format: Format,
    /// The same as --format json
    #[arg(long, conflicts_with = "format")]
    json: bool,
}

impl Orders {
    pub fn run(self) -> Done {
        let mut workspace = Workspace::new(&self.directory.dir);
        let orders = work::run("reading", |it| workspace.orders(self.since, it))?;
        match if self.json { Format::Json } else { self.format } {
            Format::Text => output::lines(orders.lines())?,
            Format::Csv => output::raw(&orders.csv())?,
            Format::Json => output::json(&orders.json())?,
        }
        Ok(Status::Done)
    }
}
