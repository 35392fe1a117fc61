//! Fibers, and a cost, that no plan can undercut, whatever its routes.
//!
//! Connectivity and the `lagrangian` bound work on any network. Those of up to about a hundred nodes
//! also get the bound from `potentials`, and small ones the `flow` relaxation. The greatest counts.

mod cuts;
mod flow;
mod knapsack;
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
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::{any_links, any_rows, demand, network, seeded};

    proptest! {
            #![proptest_config(seeded(60))]

            /// The flow model with whole fibers is itself below every plan.
            #[test]
            fn the_lagrangian_bounds_are_never_above_the_flow_models_optimum(
                links in any_links(6, 4),
                rows in any_rows(6, 4, 1..25),
                is_paired: bool,
                objective in prop::sample::select(vec![Objective::Fibers, Objective::Cost]),
            ) {
                let network = network(&links.replace("max_fibers=", "cost="), "[fiber]\ncores = 2\nslots = 4");
                let demands: Vec<_> = rows.iter().map(|row| demand(&network, row)).collect();
                let mode = if is_paired { Mode::Co } else { Mode::Counter };
                let relaxation = Relaxation::new(&network, mode, objective, &Vec::from_iter(&demands));
                let program = relaxation.flow_model(0.0);
                let values = branch_and_bound(&program, None, None).unwrap().values.unwrap();
                let optimum: f64 = program.columns.iter().zip(values).map(|(it, value)| it.cost * value).sum();
                let division = lagrangian::divide(&relaxation, None);
                let by_potentials = potentials::bound(&relaxation, &division, None).unwrap_or(0.0);
                let bound = division.bound.max(by_potentials).max(relaxation.by_spanning_tree());
                prop_assert!(bound <= optimum + 1e-6, "{bound} against {optimum}");
            }
    }

    /// One demand for each pair of a ring of six. Its loads are a fraction of a fiber, and its
    /// cuts ask for half a fiber on each link, but no fewer than five links join all nodes.
    #[test]
    fn potentials_see_more_than_cuts_on_a_lightly_loaded_ring() {
        let network = network("A-B B-C C-D D-E E-F F-A", "");
        let names = ["A", "B", "C", "D", "E", "F"];
        let pairs =
            (0..6).flat_map(|a| (0..a).map(move |b| format!("{} {} 1", names[a], names[b])));
        let demands: Vec<_> = pairs.map(|row| demand(&network, &row)).collect();
        let relaxation = Relaxation::new(
            &network,
            Mode::Counter,
            Objective::Fibers,
            &Vec::from_iter(&demands),
        );
        let division = lagrangian::divide(&relaxation, None);
        let bound = potentials::bound(&relaxation, &division, None).unwrap();
        assert!(division.bound < 3.1, "{}", division.bound);
        assert!((3.5..=5.0).contains(&bound), "{bound}");
    }

    #[test]
    fn a_bridge_needs_whole_fibers() {
        let network = network("A-B B-C C-D", "[fiber]\ncores = 2\nslots = 4");
        let demands = ["A D 4", "A D 1", "D A 1"].map(|row| demand(&network, row));
        let relaxation = Relaxation::new(
            &network,
            Mode::Counter,
            Objective::Fibers,
            &Vec::from_iter(&demands),
        );
        assert_eq!(round_up(lagrangian::divide(&relaxation, None).bound), 6);
    }
}
