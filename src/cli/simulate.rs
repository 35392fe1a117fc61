//! `simulate`.

use std::ops::RangeInclusive;

use clap::Args;
use serde_json::json;

use super::exit::{Done, Status};
use super::flags::{Directory, Output};
use super::output::warned;
use super::{generate, output, values, work};
use crate::analysis::simulate::{Simulation, Sizes};
use crate::formats::{Diagnostic, network_file};
use crate::model::text::{grouped, listed};
use crate::model::{Enforce, Mode, Network, Strategy, Word, limits};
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
    /// Rates to draw from evenly instead; such requests take formats, transceivers and regenerators
    #[arg(long, value_name = "R,...", value_delimiter = ',', conflicts_with = "slots", value_parser = values::real(0.001..=limits::DEMAND_SIZE))]
    gbps: Vec<f64>,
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

/// A request in slots has no format, so nothing that follows from a format applies to it.
fn unused_by_slots(network: &Network) -> Option<Diagnostic> {
    let settings = [
        ("`enforce`", network.physics.enforce != Enforce::Off),
        ("`[[transceiver]]`", network.physics.has_transceivers()),
        ("`regenerate`", network.has_regenerators()),
    ];
    let set = listed(settings.iter().filter(|it| it.1).map(|it| it.0), 3);
    let cause = format!("requests in slots have no format, so these play no part: {set}");
    let warning = Diagnostic::new(cause, "give rates with --gbps, such as --gbps 100,400");
    (!set.is_empty()).then(|| warning.warning())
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
        let sizes = if self.gbps.is_empty() {
            output::diagnostics(&unused_by_slots(&network));
            Sizes::Slots(self.slots)
        } else {
            Sizes::Gbps(self.gbps)
        };
        let Self {
            erlangs,
            requests,
            seed,
            ..
        } = self;
        let simulation = Simulation {
            erlangs,
            requests,
            sizes,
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
                    "Blocking {:.3}% (95% confidence: {low:.3}% to {high:.3}%)",
                    100.0 * result.share()
                ),
                format!(
                    "Blocked {} of {} requests, after {} to warm up",
                    grouped(blocked),
                    grouped(requests),
                    grouped(result.warm_up)
                ),
                format!(
                    "{}, {}, {}, {erlangs} erlangs",
                    network.name,
                    mode.word(),
                    strategy.word()
                ),
            ])?;
        }
        Ok(Status::Done)
    }
}
