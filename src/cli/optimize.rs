//! `optimize`.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use clap::Args;
use serde::Serialize;

use super::exit::Done;
use super::flags::{Directory, PlanOutput};
use super::report::Remarks;
use super::table::table;
use super::{output, report, values, work};
use crate::formats::plan_json::{Entry, Listing, PathJson, TotalsJson};
use crate::model::text::{counted, figure, grouped, percent_change};
use crate::model::{Mode, Progress, Totals};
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
    before: TotalsJson,
    moved: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    moves: Option<Vec<PathJson<'a>>>,
}

fn moves_table(proposal: &Proposal, moves: &[Move]) -> Vec<String> {
    let row = |(made, number): (&Move, usize)| {
        let place = report::place(proposal.improvement.plan.network(), &made.to);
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
        let verdict = vec![
            outcome,
            format!(
                "{}; {}",
                change("Fibers", |it| it.fibers as f64),
                proposal.improvement.gap_text()
            ),
            format!(
                "{}; {}",
                change("Fiber-km", |it| it.fiber_km.value()),
                change("cost", |it| it.cost.value())
            ),
            change("Crosstalk", |it| it.crosstalk as f64),
            String::new(),
        ];
        let moves = moves.filter(|it| !it.is_empty());
        Remarks {
            verdict,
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
            moved: proposal.moved().count(),
            moves: proposal
                .improvement
                .moves
                .as_ref()
                .map(|moves| moves.iter().flat_map(placed).collect()),
        };
        report::plan(&listing, self.output, extra, self.remarks(&proposal))
    }
}
