//! Fibers, and a cost, that no plan can undercut, whatever its routes.
//!
//! Connectivity and the `lagrangian` bound work on any network. Those of up to about a hundred nodes
//! also get the bound from `potentials`, and small ones the `flow` relaxation. The greatest counts.

mod cuts;
mod flow;

mod lagrangian;
mod potentials;
mod relaxation;

use std::time::{Duration, Instant};

use petgraph::unionfind::UnionFind;

use super::program::{branch_and_bound, round_up};
use crate::model::{Amount, Demand, Impairment, Leg, Mode, Network, Objective};
use relaxation::Relaxation;

/// Sources times links up to which the flow relaxation is solved.
const FLOW_MODEL_SIZE: usize = 1_500;
const BRANCHES: u64 = 600;
/// Of the time: when the first bound makes way for the second, and the second for the third.
const DIVISION_SHARE: f64 = 0.15;
const SHARE_BEFORE_FLOW: f64 = 0.3;

/// How many links it takes to join the ends of every demand.
pub fn links_to_connect<'a>(
    network: &Network,
    demands: impl IntoIterator<Item = &'a Demand>,
) -> u64 {
    let mut joined = UnionFind::new(network.nodes().len());
    demands
        .into_iter()
        .filter(|it| joined.union(it.source.index(), it.destination.index()))
        .count() as u64
}

/// `at_least` is a bound that is known already.
fn relaxed(
    relaxation: &Relaxation,
    at_least: f64,
    time: Option<Duration>,
    round: fn(f64) -> f64,
) -> f64 {
    let started = Instant::now();
    let after = |share: f64| time.map(|time| started + time.mul_f64(share));
    let is_small = relaxation.traffic.len() * relaxation.network.links().len() <= FLOW_MODEL_SIZE;
    let division = lagrangian::divide(
        relaxation,
        after(if potentials::is_affordable(relaxation) {
            DIVISION_SHARE
        } else {
            1.0
        }),
    );
    let by_potentials = potentials::bound(
        relaxation,
        &division,
        after(if is_small { SHARE_BEFORE_FLOW } else { 1.0 }),
    );
    let simple = round(
        division
            .bound
            .max(by_potentials.unwrap_or(0.0))
            .max(at_least),
    );
    if !is_small || relaxation.traffic.is_empty() {
        return simple;
    }
    let time = after(1.0).map(|it| it.saturating_duration_since(Instant::now()));
    let solved = branch_and_bound(&relaxation.flow_model(simple), time, Some(BRANCHES));
    solved
        .ok()
        .and_then(|answer| answer.bound)
        .map_or(simple, |bound| round(bound).max(simple))
}

/// For plans that serve all of `demands`. Without `time` the result is the same on every run.
pub fn fiber_lower_bound(
    network: &Network,
    mode: Mode,
    demands: &[&Demand],
    time: Option<Duration>,
) -> u64 {
    let network = &network.without_drains();
    let relaxation = Relaxation::new(network, mode, Objective::Fibers, demands);
    let simple = links_to_connect(network, demands.iter().copied()).max(relaxation.by_nodes());
    relaxed(&relaxation, simple as f64, time, |bound| {
        round_up(bound) as f64
    }) as u64
        * mode.fibers_at_once() as u64
}

/// The cheapest transceivers that each leg could have, however short its route.
fn transceiver_cost(network: &Network, demand: &Demand) -> Amount {
    let cheapest = |leg| {
        let formats = demand.formats(network, leg);
        let costs = formats.reaching(Impairment::NONE).map(|it| {
            it.modulation.map_or(Amount::default(), |id| {
                network.physics.modulation(id).cost(it.width)
            })
        });
        costs.min().unwrap_or_default()
    };
    let backup = demand.rules().protect.map(|_| Leg::Backup);
    [Leg::Working].into_iter().chain(backup).map(cheapest).sum()
}

/// As `fiber_lower_bound`, with the transceivers.
pub fn cost_lower_bound(
    network: &Network,
    mode: Mode,
    demands: &[&Demand],
    time: Option<Duration>,
) -> Amount {
    let network = &network.without_drains();
    let relaxation = Relaxation::new(network, mode, Objective::Cost, demands);
    let fibers = relaxed(&relaxation, relaxation.by_spanning_tree(), time, |bound| {
        bound
    });
    // The allowance is for the solver's rounding errors.
    Amount::new(fibers * (1.0 - 1e-9))
        + demands
            .iter()
            .map(|demand| transceiver_cost(network, demand))
            .sum()
}

#[cfg(test)]
mod tests;
