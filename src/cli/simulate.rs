//! `simulate`.

use std::ops::RangeInclusive;

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::output::warned;
use super::{generate, output, values, work};
use crate::analysis::simulate::Simulation;
use crate::formats::{Diagnostic, network_file};
use crate::model::text::{grouped, listed};
use crate::model::{Mode, Network, Strategy, Word, limits};
use crate::workspace::Workspace;

#[derive(Args)]
pub struct Simulate {
    #[command(flatten)]
    directory: Directory,
    /// The load offered to the whole network: arrivals in one mean holding time
    #[arg(long, value_name = "E", value_parser = values::real(1e-6..=1e7))]
    erlangs: f64,
    /// How many requests are counted, after a warm-up
    #[arg(long, value_name = "N", value_parser = values::whole(1..=1_000_000_000_000))]
    requests: usize,
    /// The size of a request, or a range that is drawn from evenly
    #[arg(long, value_name = "A[-B]", default_value = "1", value_parser = values::slot_range)]
    slots: RangeInclusive<u32>,
    /// The design [default: the network's]
    #[arg(long, value_parser = values::real_mode())]
    mode: Option<Mode>,
    /// How a window is picked [default: the network's]
    #[arg(long, value_parser = values::word::<Strategy>())]
    strategy: Option<Strategy>,
    /// The fibers of each link that has no `max_fibers`
    #[arg(long, value_name = "N", value_parser = values::whole(1..=limits::FIBERS_PER_LINK))]
    fibers: Option<usize>,
    /// The same seed gives both designs the same requests
    #[arg(long, value_name = "N", default_value = "1")]
    seed: u64,
    #[command(flatten)]
    output: Output,
}

fn require_limits(network: &Network) -> Result<(), Diagnostic> {
    let unlimited: Vec<_> = network
        .links()
        .iter()
        .filter(|it| it.max_fibers.is_none())
        .map(|it| &it.name)
        .collect();
    let fibers: usize = network
        .links()
        .iter()
        .filter_map(|link| link.max_fibers)
        .sum();
    let diagnostic = if !unlimited.is_empty() {
        let cause = format!(
            "nothing is blocked where fibers have no limit, as on {}",
            listed(unlimited, 3)
        );
        Diagnostic::new(cause, "give every link `max_fibers`, or pass --fibers N")
    } else if fibers > limits::INSTALLED_FIBERS {
        Diagnostic::new(
            format!(
                "more fibers in all than the limit of {}",
                grouped(limits::INSTALLED_FIBERS)
            ),
            "lower `max_fibers`",
        )
    } else {
        return Ok(());
    };
    Err(diagnostic.in_file(network_file::FILE))
}

impl Simulate {
    pub fn run(self) -> Done {
        let mut network =
            Network::clone(&warned(Workspace::new(&self.directory.dir).network())?.network);
        self.fibers.inspect(|&fibers| network.limit_fibers(fibers));
        generate::require_two_nodes(&network)?;
        require_limits(&network)?;
        if *self.slots.end() as usize > network.fiber.slots {
            let cause = format!(
                "a request of {} slots is wider than the band of {}",
                self.slots.end(),
                network.fiber.slots
            );
            return Err(Diagnostic::new(cause, "lower --slots").into());
        }
        let (mode, strategy) = (
            self.mode.unwrap_or(network.assigner.mode),
            self.strategy.unwrap_or(network.assigner.strategy),
        );
        let Self {
            erlangs,
            requests,
            slots,
            seed,
            ..
        } = self;
        let simulation = Simulation {
            erlangs,
            requests,
            slots,
            mode,
            strategy,
            seed,
        };
        let result = work::run("simulating", |progress| simulation.run(&network, progress))?;
        let (blocked, [low, high]) = (result.blocked, result.interval.map(|share| 100.0 * share));
        if self.output.json {
            let (blocking, interval) = (result.share(), result.interval);
            output::json(
                &json!({ "requests": requests, "blocked": blocked, "blocking": blocking, "confidence_95": interval }),
            )?;
        } else {
            output::lines([
                format!(
                    "{}, {}, {}, {erlangs} erlangs",
                    network.name,
                    mode.word(),
                    strategy.word()
                ),
                format!(
                    "Blocked {} of {} requests, after {} to warm up",
                    grouped(blocked),
                    grouped(requests),
                    grouped(result.warm_up)
                ),
                format!(
                    "Blocking {:.3}% (95% confidence: {low:.3}% to {high:.3}%)",
                    100.0 * result.share()
                ),
            ])?;
        }
        Ok(Status::Done)
    }
}
