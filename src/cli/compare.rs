//! `compare`, and the work that `report` shares with it.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use clap::Args;
use serde_json::{Value, json};

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::scenario::ScenarioArgs;
use super::table::table;
use super::{output, values, work};
use crate::analysis::compare::{Comparison, Designs, USUAL_ORDERS};
use crate::analysis::cut::{Damage, Fate};
use crate::analysis::figures::{Figure, figures_of};
use crate::analysis::samples::{Results, Score, Spread};
use crate::analysis::scenario::Scenario;
use crate::analysis::verdict;
use crate::formats::plan_json::{TotalsJson, rounded};
use crate::model::{Mode, Network, Word};
use crate::search::optimize_alike;
use crate::workspace::{Consent, Error, Snapshot, Workspace};

pub const MOST_SAMPLES: usize = 10_000;

#[derive(Args)]
pub struct Compare {
    #[command(flatten)]
    directory: Directory,
    /// Plan this many orders of the demands, the given one first, for a median and a range
    #[arg(long, value_name = "N", value_parser = values::whole(1..=MOST_SAMPLES))]
    samples: Option<usize>,
    /// Optimize every design for this long, shared among its samples
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds)]
    optimize: Option<Duration>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    scenario: ScenarioArgs,
}

/// A directory's demands in every design, and what a cut does to its live plan.
pub struct Compared {
    pub live: Arc<Snapshot>,
    pub scenario: Scenario,
    pub comparison: Comparison,
    pub designs: Designs,
    pub damage: Option<Damage>,
}

impl Compared {
    pub fn work_out(
        directory: &Path,
        scenario: &ScenarioArgs,
        orders: usize,
        optimize: Option<Duration>,
    ) -> Result<Self, Error> {
        let mut workspace = Workspace::dry_run(directory);
        let outcome = work::run("reading", |progress| {
            workspace.apply(Consent::default(), progress)
        })?;
        let live = outcome.snapshot.without_errors()?;
        output::diagnostics(&live.diagnostics);
        let scenario = scenario.read(live.network())?;
        let comparison = Comparison::new(&live.routes, &live.demands(), &scenario);
        let designs = match optimize {
            Some(time) => work::run("optimizing each design", |progress| {
                optimize_alike(&comparison, orders, time, progress)
            })?,
            None => work::run("comparing", |progress| {
                progress.expect(comparison.steps(orders));
                let mut designs = comparison.designs(progress)?;
                comparison
                    .refine(&mut designs.results, orders, progress)
                    .map(|()| designs)
            })?,
        };
        let assess = || {
            work::run("restoring", |progress| {
                live.damage(&scenario.cuts, progress)
            })
        };
        let damage = (!scenario.cuts.is_empty()).then(assess).transpose()?;
        Ok(Self {
            live,
            scenario,
            comparison,
            designs,
            damage,
        })
    }

    pub fn status(&self) -> Status {
        let mut scores = self.designs.results.orders.iter().flatten();
        Status::blocked_if(scores.any(|score| score.blocked > 0))
    }

    /// `designs` are those of the order of arrival, with or without a spread.
    pub fn json(&self, has_spread: bool) -> Value {
        let results = &self.designs.results;
        let mut all = json!({ "designs": {} });
        for (mode, score) in Mode::DESIGNS.into_iter().zip(&results.orders[0]) {
            all["designs"][mode.word()] = design_json(score);
            if has_spread {
                all["spread"][mode.word()] = spread_json(results, mode);
            }
        }
        if has_spread {
            all["samples"] = json!(results.orders.len());
        }
        if let Some(optimized) = results.optimized {
            all["optimized_seconds"] = json!(optimized.time.as_secs_f64());
            for (mode, bound) in Mode::DESIGNS.into_iter().zip(optimized.fiber_lower_bounds) {
                all["designs"][mode.word()]["fiber_lower_bound"] = json!(bound);
            }
        }
        if let Some(damage) = &self.damage {
            all["cut"] = damage_json(self.live.network(), damage);
        }
        all
    }

    pub fn verdict_lines(&self) -> Vec<String> {
        let results = &self.designs.results;
        let mut lines = Vec::new();
        if let Some(damage) = &self.damage {
            lines.extend(damage.describe(self.live.network()));
            lines.extend([
                String::new(),
                "If the network were built anew without what is cut:".into(),
            ]);
        }
        lines.push(verdict::headline(results) + ".");
        lines.extend(verdict::details(results));
        lines.push(format!("Basis: {}.", results.treatment()));
        let changes = self.scenario.describe(self.live.network());
        if !changes.is_empty() {
            lines.push(format!("What if: {}.", changes.join("; ")));
        }
        lines
    }
}

fn design_json(score: &Score) -> Value {
    let level = |level: Option<f64>| json!(level.map(|level| rounded(level, 2)));
    let mut totals = json!(TotalsJson::from(score.totals));
    totals["blocked"] = json!(score.blocked);
    totals["worst_crosstalk_db"] = level(score.worst.crosstalk_db);
    totals["worst_margin_db"] = level(score.worst.margin_db);
    totals["worst_gsnr_db"] = level(score.worst.gsnr_db);
    totals["worst_gsnr_margin_db"] = level(score.worst.gsnr_margin_db);
    totals["gbps_per_slot"] = level(score.gbps_per_slot);
    totals
}

fn spread_json(results: &Results, mode: Mode) -> Value {
    fn triple<T>(spread: Spread<T>) -> [T; 3] {
        [spread.least, spread.median, spread.most]
    }
    let whole = |read: fn(&Score) -> u64| results.spread(mode, |it| Some(read(it))).map(triple);
    let real = |read: fn(&Score) -> Option<f64>| {
        results
            .spread(mode, |it| Some(rounded(read(it)?, 2)))
            .map(triple)
    };
    json!({
        "fibers": whole(|it| it.totals.fibers),
        "crosstalk": whole(|it| it.totals.crosstalk),
        "fiber_km": real(|it| Some(it.totals.fiber_km.value())),
        "cost": real(|it| Some(it.totals.cost.value())),
        "blocked": whole(|it| it.blocked as u64),
        "worst_crosstalk_db": real(|it| it.worst.crosstalk_db),
    })
}

fn damage_json(network: &Network, damage: &Damage) -> Value {
    let ids = |fate| {
        let met = damage.affected.iter().filter(move |it| it.fate == fate);
        met.map(|it| &*it.id).collect::<Vec<_>>()
    };
    let fibers = damage
        .new_fibers
        .iter()
        .map(|&(link, count)| json!({ "link": network.link(link).name, "fibers": count }));
    json!({
        "survives": ids(Fate::Survives),
        "restorable": ids(Fate::Restorable),
        "needs_fibers": ids(Fate::NeedsFibers),
        "lost": ids(Fate::Lost),
        "new_fibers": fibers.collect::<Vec<_>>(),
    })
}

fn designs_table(results: &Results) -> Vec<String> {
    let rows_of = |figure: Figure| {
        let mut medians = vec![figure.name.to_owned()];
        medians.extend(Mode::DESIGNS.map(|mode| figure.median_text(results, mode)));
        medians.extend(
            [Mode::Co, Mode::CoSymmetric].map(|it| figure.difference(results, it).to_string()),
        );
        let ranges = Mode::DESIGNS.map(|mode| figure.range_text(results, mode));
        let has_ranges = figure.is_paid_for() && ranges.iter().any(Option::is_some);
        let ranges = std::iter::once("  range".into()).chain(ranges.map(Option::unwrap_or_default));
        std::iter::once(medians).chain(has_ranges.then(|| ranges.collect()))
    };
    let figures = figures_of(results.orders.iter().flatten(), false);
    table(
        &[
            "",
            ">counter",
            ">co",
            ">co-symmetric",
            ">counter vs co",
            ">vs co-sym",
        ],
        figures.into_iter().flat_map(rows_of),
    )
}

impl Compare {
    pub fn run(self) -> Done {
        let orders = self.samples.unwrap_or(1);
        let compared =
            Compared::work_out(&self.directory.dir, &self.scenario, orders, self.optimize)?;
        if self.output.json {
            output::json(&compared.json(self.samples.is_some()))?;
        } else {
            let mut lines = compared.verdict_lines();
            if orders == 1 {
                lines.push(format!(
                    "Another order gives other figures: --samples {USUAL_ORDERS} shows their range."
                ));
            }
            lines.push(String::new());
            lines.extend(designs_table(&compared.designs.results));
            output::lines(lines)?;
        }
        Ok(compared.status())
    }
}
