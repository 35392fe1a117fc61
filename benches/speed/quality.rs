//! How many fibers the strategies and the optimizer need, each beside least-cost in the same run.

use std::sync::Arc;

use crate::analysis::traffic::Traffic;
use crate::assign::Routes;
use crate::formats::demands;
use crate::inputs::{mesh, ring_with_chords, traffic};
use crate::model::{Demand, Mode, Network, Objective, Progress, Strategy, Totals, Word};
use crate::search::optimize::{Budget, DEFAULT_TIME, Problem, Settings};
use crate::testing::{assert_sound, bundled, parsed, planned};
use crate::workspace::{Consent, Workspace};

/// The frugal strategy's prices were tuned on the seeds 1 to 6.
const SEEDS: std::ops::RangeInclusive<u64> = 101..=110;

/// The totals, and the hitless moves.
fn applied(name: &str, strategy: Strategy, make_room: usize, wanted: &[Demand]) -> (Totals, usize) {
    let (folder, network) = (tempfile::tempdir().unwrap(), bundled(name).0);
    let text = std::fs::read_to_string(format!("networks/{name}/network.toml")).unwrap();
    let mut document: toml_edit::DocumentMut = text.parse().unwrap();
    document["assigner"]["strategy"] = toml_edit::value(strategy.word());
    std::fs::write(folder.path().join("network.toml"), document.to_string()).unwrap();
    std::fs::write(
        folder.path().join("demands.csv"),
        demands::write::csv(&network, wanted),
    )
    .unwrap();
    let consent = Consent {
        make_room,
        ..Consent::default()
    };
    let outcome = Workspace::dry_run(folder.path())
        .apply(consent, &Progress::default())
        .unwrap();
    assert!(outcome.snapshot.audit().is_empty());
    (
        outcome.snapshot.spectrum.totals(),
        outcome.effect.moves_for_room,
    )
}

fn strategies() {
    for (strategy, make_room) in [
        (Strategy::LeastCost, 0),
        (Strategy::Frugal, 0),
        (Strategy::LeastCost, 3),
        (Strategy::Frugal, 3),
    ] {
        let (mut fibers, mut crosstalk, mut moves, mut demands) = (0, 0, 0, 0);
        for (name, count) in ["nsfnet", "cost239"]
            .into_iter()
            .flat_map(|name| [500, 1000, 2000].map(|count| (name, count)))
        {
            let nodes = bundled(name).0.nodes().len();
            for seed in SEEDS {
                let wanted = Traffic {
                    count,
                    mean_slots: 20,
                    min_slots: 5,
                    asymmetry: None,
                }
                .generate(nodes, seed);
                let (totals, moved) = applied(name, strategy, make_room, &wanted);
                (fibers, crosstalk) = (fibers + totals.fibers, crosstalk + totals.crosstalk);
                (moves, demands) = (moves + moved, demands + count);
            }
        }
        let (name, moves) = (strategy.word(), 1000 * moves / demands);
        println!(
            "{name}, make-room {make_room}: {fibers} fibers, crosstalk {crosstalk}, {moves} moves in 1,000 demands"
        );
    }
}

fn optimized(name: &str, network: &Arc<Network>, demands: &[Demand]) {
    let (start, routes) = (
        planned(network, demands, Mode::Counter),
        Routes::new(network.clone()),
    );
    let movable = vec![true; demands.len()];
    for objective in [Objective::Fibers, Objective::Cost] {
        let settings = Settings {
            objective,
            ..Settings::within(Budget::of_time(DEFAULT_TIME))
        };
        let better = Problem::new(&routes, demands, &movable).optimize(
            &start,
            &Vec::from_iter(demands),
            &settings,
            &Progress::default(),
            &|_, _| (),
        );
        assert_sound(&better.plan, demands);
        let bound = better
            .cost_lower_bound
            .map_or(better.fiber_lower_bound as f64, |it| it.value());
        let [before, after] = [&start, &better.plan].map(|plan| objective.value(plan.totals()));
        let gap = 100.0 * (after / bound - 1.0);
        println!(
            "{name}, {}: least-cost {before:.0}, optimized {after:.0}, bound {bound:.0}, gap {gap:.1}%",
            objective.word()
        );
    }
}

pub fn print() {
    strategies();
    for name in ["optimize-fifty-nodes-7", "optimize-seventy-five-nodes-7"] {
        let inputs = Workspace::new(format!("tests/cases/{name}").as_ref())
            .inputs()
            .unwrap();
        optimized(name, &inputs.network, &inputs.demands);
    }
    for (nodes, links, count) in [
        (50, 80, 4000),
        (65, 100, 3000),
        (80, 120, 4000),
        (60, 130, 2500),
        (50, 100, 1500),
        (80, 160, 3000),
    ] {
        let network = parsed(&mesh(nodes, links));
        optimized(
            &format!("{nodes} nodes, {links} links, {count} demands"),
            &network,
            &traffic(&network, count),
        );
    }
    for (nodes, links, count) in [(70, 120, 3000), (80, 160, 2500)] {
        let (network, chords) = (parsed(&ring_with_chords(nodes, links)), links - nodes);
        optimized(
            &format!("a ring of {nodes} nodes with {chords} chords, {count} demands"),
            &network,
            &traffic(&network, count),
        );
    }
}
