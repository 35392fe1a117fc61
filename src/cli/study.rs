//! `study`.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::output::warned;
use super::table::table;
use super::{generate, output, values, work};
use crate::analysis::traffic::Traffic;
use crate::assign::Routes;
use crate::formats::export::study_files;
use crate::formats::plan_json::rounded;
use crate::formats::{Diagnostic, demands};
use crate::model::text::{figure, listed};
use crate::model::{Layout, Mode, Network, Strategy, Word, limits};
use crate::search::study::{
    Measurement, STRATEGIES, Saving, Study, Sweep, largest_savings, savings, series,
};
use crate::workspace::Workspace;
use crate::workspace::disk::io_diagnostic;

/// Up to this many slots, a network gets the traffic of the paper's small one.
const NARROW_BAND: usize = 100;

#[derive(Args)]
pub struct RunStudy {
    #[command(flatten)]
    directory: Directory,
    /// Over the mean size, or over the ratios 1 to 6
    #[arg(long, value_parser = values::word::<Sweep>())]
    sweep: Sweep,
    /// Demands at each point [default: 1000; 200 for a band of up to 100 slots]
    #[arg(long, value_name = "N", value_parser = values::whole(1..=limits::DEMANDS))]
    count: Option<usize>,
    /// The mean sizes of a load sweep, or the one of an asymmetry sweep [default: 6,10,15,...,40 and
    /// 20; for a band of up to 100 slots 2,4,...,12 and 8]
    #[arg(long, value_name = "X,...", value_delimiter = ',', value_parser = values::slots)]
    mean_slots: Vec<usize>,
    /// The smallest size [default: 5; 1 in a load sweep on a band of up to 100 slots]
    #[arg(long, value_name = "N", value_parser = values::slots)]
    min_slots: Option<usize>,
    /// Cores in every fiber [default: the network's]
    #[arg(long, value_name = "N", value_parser = values::cores)]
    cores: Option<usize>,
    /// Each plan is the best of this many orders; the paper took 1000
    #[arg(long, value_name = "N", default_value = "100", value_parser = values::whole(0..=1_000_000))]
    shuffles: usize,
    /// Traffic samples at each point
    #[arg(long, value_name = "N", default_value = "3", value_parser = values::whole(1..=1000))]
    samples: usize,
    /// The link whose cores are drawn [default: the one with the most light]
    #[arg(long)]
    link: Option<String>,
    /// For the traffic and the orders
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// Where the CSV and the charts go
    #[arg(long, value_name = "FOLDER")]
    out: PathBuf,
    #[command(flatten)]
    output: Output,
}

/// Both ends of the sweep's differences, since the largest saving alone would flatter.
fn verdict(all: &[Measurement]) -> Vec<String> {
    let range = |figure| {
        let changes =
            || savings(all, Mode::Co, Strategy::LeastCost, figure).map(|share| -100.0 * share);
        let (best, worst) = (changes().reduce(f64::min)?, changes().reduce(f64::max)?);
        Some(format!("{best:+.0}% to {worst:+.0}%"))
    };
    let blocking = all.iter().any(|it| it.blocked.max > 0.0).then(|| {
        "Some demands were blocked. Points at which two designs block unequally are left out of the savings.".into()
    });
    let crosstalk = range(|it| it.average_crosstalk.mean).unwrap_or("n/a".into());
    let changes = range(|it| it.fibers.mean).map(|fibers| {
        format!("counter against co, both least-cost: fibers {fibers}, crosstalk/slot {crosstalk}.")
    });
    blocking.into_iter().chain(changes).collect()
}

fn tables(all: &[Measurement], sweep: Sweep, savings: &[Saving]) -> Vec<String> {
    let mut lines = Vec::new();
    for strategy in STRATEGIES {
        let designs = Mode::DESIGNS.map(|mode| series(all, mode, strategy).collect::<Vec<_>>());
        let row = |point: usize| {
            let fibers = designs
                .iter()
                .map(|design| figure(design[point].fibers.mean, 1));
            let crosstalk = designs
                .iter()
                .map(|design| figure(design[point].average_crosstalk.mean, 1));
            std::iter::once(designs[0][point].x.to_string())
                .chain(fibers)
                .chain(crosstalk)
                .collect()
        };
        let x = if sweep == Sweep::Load { ">X" } else { ">Ratio" };
        let headings = [
            x,
            ">Fibers: counter",
            ">co",
            ">co-sym",
            ">Crosstalk per slot: counter",
            ">co",
            ">co-sym",
        ];
        lines.push(strategy.word().into());
        lines.extend(
            table(&headings, (0..designs[0].len()).map(row))
                .into_iter()
                .chain([String::new()]),
        );
    }
    let percent = |share: f64| format!("{:.0}%", 100.0 * share);
    let row = |it: &Saving| {
        vec![
            it.baseline.word().into(),
            it.strategy.word().into(),
            percent(it.fibers),
            percent(it.crosstalk),
        ]
    };
    lines.extend(table(
        &[
            "Largest saving against",
            "Strategy",
            ">Fibers",
            ">Crosstalk",
        ],
        savings.iter().map(row),
    ));
    lines
}

impl RunStudy {
    fn points(&self, network: &Network) -> Result<Vec<Traffic>, Diagnostic> {
        let is_narrow = network.fiber.slots <= NARROW_BAND;
        let count = self.count.unwrap_or(if is_narrow { 200 } else { 1000 });
        let min_slots = self
            .min_slots
            .unwrap_or(if is_narrow && self.sweep == Sweep::Load {
                1
            } else {
                5
            });
        let point = |mean, ratio| generate::traffic(count, mean, min_slots, ratio);
        let mut means = match (self.sweep, is_narrow) {
            _ if !self.mean_slots.is_empty() => self.mean_slots.clone(),
            (Sweep::Load, true) => vec![2, 4, 6, 8, 10, 12],
            (Sweep::Load, false) => vec![6, 10, 15, 20, 25, 30, 35, 40],
            (Sweep::Asymmetry, true) => vec![8],
            (Sweep::Asymmetry, false) => vec![20],
        };
        means.sort_unstable();
        means.dedup();
        match (self.sweep, &means[..]) {
            (Sweep::Load, _) => means.iter().map(|&mean| point(mean, None)).collect(),
            (Sweep::Asymmetry, &[mean]) => (1..=6)
                .map(|ratio| point(mean, Some(ratio.into())))
                .collect(),
            _ => Err(Diagnostic::new(
                "an asymmetry sweep has one mean size",
                "give --mean-slots one number",
            )),
        }
    }

    pub fn run(self) -> Done {
        let mut network = warned(Workspace::new(&self.directory.dir).network())?.network;
        generate::require_two_nodes(&network)?;
        if let Some(layout) = self
            .cores
            .and_then(|cores| Layout::built_in(cores, network.fiber.weights))
        {
            Arc::make_mut(&mut network).set_layout_everywhere(layout);
        }
        let link = self
            .link
            .as_ref()
            .map(|name| demands::find_link(&network, name))
            .transpose()?;
        let (sweep, points, orders) = (self.sweep, self.points(&network)?, self.shuffles.max(1));
        let study = Study {
            points,
            samples: self.samples,
            orders,
            seed: self.seed,
        };
        fs::create_dir_all(&self.out)
            .map_err(|error| io_diagnostic("create", self.out.display(), &error))?;
        let all = work::run("sweeping", |progress| {
            study.run(&Routes::new(network), progress)
        })?;
        let mut names = Vec::new();
        for (name, text) in study_files(sweep, &all, link).map_err(Diagnostic::from)? {
            let path = self.out.join(&name);
            fs::write(&path, text)
                .map_err(|error| io_diagnostic("write", path.display(), &error))?;
            names.push(name);
        }
        let savings = largest_savings(&all);
        if self.output.json {
            let point = |it: &Measurement| {
                json!({
                    "mean_slots": it.traffic.mean_slots, "asymmetry": it.traffic.asymmetry,
                    "mode": it.mode.word(), "strategy": it.strategy.word(), "fibers": rounded(it.fibers.mean, 2),
                    "fiber_km": rounded(it.fiber_km.mean, 2), "cost": rounded(it.cost.mean, 2),
                    "average_crosstalk": rounded(it.average_crosstalk.mean, 2), "blocked": rounded(it.blocked.mean, 2),
                })
            };
            let saving = |it: &Saving| {
                let (fibers, crosstalk) = (rounded(it.fibers, 4), rounded(it.crosstalk, 4));
                json!({ "baseline": it.baseline.word(), "strategy": it.strategy.word(), "fibers": fibers, "crosstalk": crosstalk })
            };
            let (points, savings): (Vec<_>, Vec<_>) = (
                all.iter().map(point).collect(),
                savings.iter().map(saving).collect(),
            );
            output::json(
                &json!({ "sweep": sweep.word(), "points": points, "largest_savings": savings, "files": names }),
            )?;
        } else {
            let wrote = format!("Wrote to {}: {}", self.out.display(), listed(names, 9));
            let parts = [
                verdict(&all),
                vec![wrote, String::new()],
                tables(&all, sweep, &savings),
            ];
            output::lines(parts.concat())?;
        }
        let is_blocked = all.iter().any(|it| it.blocked.max > 0.0);
        if is_blocked && self.output.json {
            output::remark(
                "some demands were blocked, so the designs do not all carry the same traffic: see the CSV",
            );
        }
        Ok(Status::blocked_if(is_blocked))
    }
}
