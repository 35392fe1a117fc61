//! `plan`.

use std::sync::Arc;

use clap::Args;

use super::exit::Done;
use super::flags::{Directory, PlanOutput};
use super::output::warned;
use super::print_plan::{self, Unstored};
use super::{output, values, work};
use crate::assign::{Batch, Routes};
use crate::formats::Diagnostic;
use crate::model::text::grouped;
use crate::model::{Demand, Mode, Strategy, Word, limits};
use crate::search::best_of_orders;
use crate::workspace::{Inputs, Workspace};

#[derive(Args)]
pub struct FromScratch {
    #[command(flatten)]
    directory: Directory,
    /// The design [default: the network's]
    #[arg(long, value_parser = values::word::<Mode>())]
    mode: Option<Mode>,
    /// How a window is picked [default: the network's]
    #[arg(long, value_parser = values::word::<Strategy>())]
    strategy: Option<Strategy>,
    /// Candidate routes for each demand [default: the network's]
    #[arg(long, value_name = "K", value_parser = values::whole(1..=limits::ROUTES))]
    routes: Option<usize>,
    /// Try this many orders of the demands, the given one first, and keep the best
    #[arg(long, value_name = "N", default_value = "1", value_parser = values::whole(0..=1_000_000_000))]
    shuffles: usize,
    /// For the shuffles
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    #[command(flatten)]
    output: PlanOutput,
}

impl FromScratch {
    pub fn run(self) -> Done {
        let Inputs {
            mut network,
            mut demands,
            ..
        } = warned(Workspace::new(&self.directory.dir).inputs())?;
        if let Some(routes) = self.routes {
            Arc::make_mut(&mut network).assigner.routes = routes;
        }
        let (mode, strategy) = (
            self.mode.unwrap_or(network.assigner.mode),
            self.strategy.unwrap_or(network.assigner.strategy),
        );
        if mode != network.assigner.mode && demands.iter().any(Demand::is_pinned) {
            let cause = format!(
                "pins describe a plan in {}, so they are set aside",
                network.assigner.mode.word()
            );
            output::diagnostics([
                &Diagnostic::new(cause, "leave out --mode to honour them").warning()
            ]);
            demands = demands.iter().map(Demand::unpinned).collect();
        }
        let routes = Routes::new(network);
        let batch = Batch::new(&routes, &demands, mode, strategy);
        let plan = work::run("planning", |progress| {
            if self.shuffles <= 1 {
                return batch.plan(progress);
            }
            progress.expect(self.shuffles);
            best_of_orders(&batch, self.shuffles, self.seed, progress)
        })?;
        let orders = if self.shuffles > 1 {
            format!(", best of {} orders", grouped(self.shuffles))
        } else {
            String::new()
        };
        let note = format!(
            "Planned from scratch ({}{orders}); nothing was stored.",
            strategy.word()
        );
        print_plan::plan(
            &Unstored::new(&routes, &demands, plan).listing(),
            self.output,
            (),
            vec![note],
        )
    }
}
