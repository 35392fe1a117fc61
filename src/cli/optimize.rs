//! `optimize`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::Args;
use serde::Serialize;
use serde_json::{Value, json};

use super::exit::Done;
use super::flags::{Directory, PlanOutput};
use super::print_plan::Remarks;
use super::table::table;
use super::{output, print_plan, values, work};
use crate::analysis::side_effects::{Row, SideEffects};
use crate::formats::plan_json::{Entry, Listing, PathJson, TotalsJson, rounded};
use crate::model::text::{counted, figure, grouped, listed, percent_change};
use crate::model::{Amount, Mode, Objective, Progress, Totals};
use crate::search::optimize::{Budget, DEFAULT_TIME, Move, Settings};
use crate::workspace::{Consent, Error, Proposal, Snapshot, Workspace};

#[derive(Args)]
pub struct Optimize {
    #[command(flatten)]
    directory: Directory,
    /// How long to search; Ctrl-C gives the best so far [default: 10, or no limit with --iterations]
    #[arg(long, value_name = "T", value_parser = values::seconds)]
    seconds: Option<Duration>,
    /// A budget of steps instead of time: with the same seed, the plan is the same everywhere
    #[arg(long, value_name = "N", value_parser = values::whole(0..=1_000_000_000_000))]
    iterations: Option<usize>,
    /// For the search's random choices
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    /// What to save first. Cost is that of the fibers to lay, by default their km, and of transceivers
    #[arg(long, default_value = "fibers", conflicts_with = "keep_fibers", value_parser = values::word::<Objective>())]
    objective: Objective,
    /// No route may be more than F times as long as its demand's shortest, in km
    #[arg(long, value_name = "F", value_parser = values::real(1.0..=1e6))]
    max_stretch: Option<f64>,
    /// Work on crosstalk alone
    #[arg(long)]
    keep_fibers: bool,
    /// At most this many moves, in order, each of which can be lit before its old place goes dark
    #[arg(long, value_name = "N", value_parser = values::whole(0..=1_000_000_000))]
    max_moves: Option<usize>,
    /// Start from the assigner's plan in this design, to give both sides of a comparison the same effort
    #[arg(long, conflicts_with = "apply", value_parser = values::real_mode())]
    mode: Option<Mode>,
    /// Store the result, as one change that `undo` takes back
    #[arg(long)]
    apply: bool,
    #[command(flatten)]
    output: PlanOutput,
}

#[derive(Serialize)]
struct Extra<'a> {
    fiber_lower_bound: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    cost_lower_bound: Option<f64>,
    before: TotalsJson,
    side_effects: Value,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    past_max_stretch: Vec<&'a str>,
    moved: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    moves: Option<Vec<PathJson<'a>>>,
}

fn side_effects_json(it: &SideEffects) -> Value {
    let delay = |km| rounded(SideEffects::delay_ms(km), 3);
    let level = |level: Option<f64>| level.map(|it| rounded(it, 2));
    json!({
            "mean_km": rounded(it.mean_km, 1), "mean_delay_ms": delay(it.mean_km),
            "longest_km": it.longest_km, "longest_delay_ms": delay(it.longest_km),
            "dark_links": it.dark_links,
            "least_margin_db": level(it.worst.least_margin_db()), "least_gsnr_db": level(it.worst.gsnr_db),
            "worst_cut_darkens": it.most_darkened, "worst_cut_isolates": it.most_cut_off,
    })
}

fn side_effects_table(proposal: &Proposal) -> Vec<String> {
    let [before, after] = proposal.side_effect_rows();
    let row = |(before, after): (Row, Row)| {
        let mark = if after.badness > before.badness {
            "worse"
        } else {
            ""
        };
        vec![before.name.into(), before.text, after.text, mark.into()]
    };
    table(
        &["", ">Before", ">After", ""],
        before.into_iter().zip(after).map(row),
    )
}

fn too_long(proposal: &Proposal) -> Vec<&str> {
    proposal
        .improvement
        .too_long
        .iter()
        .map(|&index| &*proposal.records[index].demand.id)
        .collect()
}

fn moves_table(proposal: &Proposal, moves: &[Move]) -> Vec<String> {
    let row = |(made, number): (&Move, usize)| {
        let place = print_plan::place(proposal.improvement.plan.network(), &made.to);
        let id = proposal.records[made.demand].demand.id.to_string();
        vec![
            number.to_string(),
            id,
            grouped(made.totals.fibers),
            grouped(made.totals.crosstalk),
            place,
        ]
    };
    table(
        &[">Move", "Id", ">Fibers", ">Crosstalk", "New place"],
        moves.iter().zip(1..).map(row),
    )
}

impl Optimize {
    fn start(
        &self,
        workspace: &mut Workspace,
        progress: &Progress,
    ) -> Result<Arc<Snapshot>, Error> {
        let live = match if self.apply {
            None
        } else {
            workspace.stored(progress)?
        } {
            Some(stored) => Arc::new(stored),
            None => workspace
                .apply(Consent::default(), progress)?
                .snapshot
                .without_errors()?,
        };
        Ok(match self.mode {
            Some(mode) => Arc::new(live.replanned(mode, progress)?),
            None => live,
        })
    }

    fn remarks(&self, proposal: &Proposal) -> Remarks {
        let (before, after) = (proposal.before, proposal.improvement.plan.totals());
        let change = |name: &str, read: fn(Totals) -> f64| {
            let (from, to) = (read(before), read(after));
            format!(
                "{name} {} -> {} ({})",
                figure(from, 0),
                figure(to, 0),
                percent_change(to, from)
            )
        };
        let moves = proposal.improvement.moves.as_deref();
        let moved = counted(proposal.moved().count(), "lightpath");
        let how = if moves.is_some() {
            "without a hit"
        } else {
            "with an outage (--max-moves needs none)"
        };
        let outcome = match (proposal.moved().next(), self.apply) {
            (None, _) => "No better plan was found.".into(),
            (_, true) => format!("Stored, moving {moved} {how}. `undo` takes it back."),
            _ if self.mode.is_some() => "Planned from scratch; nothing was stored.".into(),
            (_, false) => {
                format!("This would move {moved} {how}. Nothing was stored; --apply does that.")
            }
        };
        let cost_bound = proposal
            .improvement
            .cost_lower_bound
            .map_or(String::new(), |it| {
                format!(
                    "; no plan costs less than {}",
                    figure(it.value().floor(), 0)
                )
            });
        let mut verdict = vec![
            outcome,
            format!(
                "{}; {}",
                change("Fibers", |it| it.fibers as f64),
                proposal.improvement.gap_text()
            ),
            change("Fiber-km", |it| it.fiber_km.value()),
            change("Cost", |it| it.cost.value()) + &cost_bound,
            change("Crosstalk", |it| it.crosstalk as f64),
        ];
        let too_long = too_long(proposal);
        verdict.extend((!too_long.is_empty()).then(|| {
            format!(
                "{} could not be brought within --max-stretch: {}. A backup, a pin, `via` or full links can force a longer route.",
                counted(too_long.len(), "demand"),
                listed(&too_long, 5)
            )
        }));
        verdict.push(String::new());
        verdict.extend(side_effects_table(proposal));
        verdict.push(String::new());
        let moves = moves.filter(|it| !it.is_empty());
        Remarks {
            verdict,
            is_long: true,
            detail: moves.map_or(Vec::new(), |moves| moves_table(proposal, moves)),
        }
    }

    pub fn run(self) -> Done {
        let directory = &self.directory.dir;
        let mut workspace = if self.apply {
            Workspace::new(directory)
        } else {
            Workspace::dry_run(directory)
        };
        let start = work::run("provisioning", |progress| {
            self.start(&mut workspace, progress)
        })?;
        output::diagnostics(&start.diagnostics);
        let time = self
            .seconds
            .or(self.iterations.is_none().then_some(DEFAULT_TIME));
        let budget = Budget {
            time,
            iterations: self.iterations.map(|it| it as u64),
        };
        let settings = Settings {
            budget,
            seed: self.seed,
            keep_fibers: self.keep_fibers,
            max_moves: self.max_moves,
            objective: self.objective,
            max_stretch: self.max_stretch,
        };
        let label = Mutex::new("optimizing".to_owned());
        let show = |totals: Totals, bound: u64| {
            let text = format!(
                "fibers {} (bound {bound}), crosstalk {}",
                totals.fibers,
                grouped(totals.crosstalk)
            );
            *label.lock().unwrap_or_else(PoisonError::into_inner) = text;
        };
        let mut proposal =
            work::run_with_label(&label, |progress| start.optimize(settings, progress, &show));
        let mut stored = None;
        if self.apply {
            // Also after Ctrl-C, which only ends the search.
            let (outcome, adopted) = workspace.adopt(&proposal, &Progress::default())?;
            (stored, proposal) = (Some(outcome.snapshot), adopted);
        }
        let plan = &proposal.improvement.plan;
        let entries = proposal
            .records
            .iter()
            .zip(&plan.lights)
            .map(|(it, light)| Entry {
                light: light.as_ref(),
                ..it.entry()
            });
        let listing = match &stored {
            Some(stored) => stored.listing(),
            None => Listing {
                spectrum: &plan.spectrum,
                entries: entries.collect(),
            },
        };
        let placed = |made: &Move| -> Vec<_> {
            let id = &proposal.records[made.demand].demand.id;
            let segments = made.to.roles(made.leg);
            segments
                .map(|(role, path)| PathJson::new(&plan.spectrum, id, role, path))
                .collect()
        };
        let extra = Extra {
            fiber_lower_bound: proposal.improvement.fiber_lower_bound,
            before: proposal.before.into(),
            cost_lower_bound: proposal.improvement.cost_lower_bound.map(Amount::value),
            past_max_stretch: too_long(&proposal),
            side_effects: json!({ "before": side_effects_json(&proposal.side_effects_before), "after": side_effects_json(&proposal.side_effects) }),
            moved: proposal.moved().count(),
            moves: proposal
                .improvement
                .moves
                .as_ref()
                .map(|moves| moves.iter().flat_map(placed).collect()),
        };
        print_plan::plan(&listing, self.output, extra, self.remarks(&proposal))
    }
}
