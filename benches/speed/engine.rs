use divan::Bencher;
use divan::counter::ItemsCount;

use crate::analysis::outlook;
use crate::analysis::simulate::{Simulation, Sizes};
use crate::assign::auxiliary_graph::AuxiliaryGraph;
use crate::assign::{Batch, Routes};
use crate::inputs::{mesh, nsfnet, nsfnet_in_gbps, traffic};
use crate::model::{Mode, Progress, Strategy};
use crate::search::best_of_orders;
use crate::testing::{parsed, planned};

#[divan::bench(args = [7, 19])]
fn least_cost_fast_path(bencher: Bencher, cores: usize) {
    let (network, demands) = nsfnet(cores);
    let routes = Routes::new(network);
    let batch = Batch::new(&routes, &demands, Mode::Counter, Strategy::LeastCost);
    let order = || (0..demands.len()).collect::<Vec<_>>();
    bencher
        .counter(ItemsCount::new(demands.len()))
        .bench_local(|| batch.plan_in_order(&mut order(), |_, _| true));
}

#[divan::bench(args = [7, 19], sample_count = 3)]
fn least_cost_literal_graph(bencher: Bencher, cores: usize) {
    let (network, demands) = nsfnet(cores);
    let routes = Routes::new(network.clone());
    bencher
        .counter(ItemsCount::new(demands.len()))
        .bench_local(|| {
            let mut graph = AuxiliaryGraph::new(&network, Mode::Counter);
            for demand in &demands {
                let candidates = routes.between(demand.source, demand.destination);
                graph.set(
                    &graph
                        .choose(
                            candidates,
                            demand.size.amount() as usize,
                            Strategy::LeastCost,
                        )
                        .unwrap(),
                    true,
                );
            }
        });
}

/// The same 1,000 demands in Gb/s, routes included.
#[divan::bench(args = [false, true])]
fn with_every_rule(bencher: Bencher, has_rules: bool) {
    let (network, demands) = nsfnet_in_gbps(has_rules);
    bencher
        .counter(ItemsCount::new(demands.len()))
        .bench_local(|| {
            let routes = Routes::new(network.clone());
            let batch = Batch::new(&routes, &demands, Mode::Counter, Strategy::LeastCost);
            batch.plan_in_order(&mut Vec::from_iter(0..demands.len()), |_, _| true)
        });
}

#[divan::bench(args = [1, 2], sample_count = 3)]
fn best_of_1000_orders_on_threads(bencher: Bencher, threads: usize) {
    let (network, demands) = nsfnet(7);
    let (routes, pool) = (
        Routes::new(network),
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap(),
    );
    let batch = Batch::new(&routes, &demands, Mode::Counter, Strategy::LeastCost);
    bencher.bench_local(|| pool.install(|| best_of_orders(&batch, 1000, 1, &Progress::default())));
}

#[divan::bench(args = [100, 200, 400], sample_count = 5)]
fn simulate_at_erlangs(bencher: Bencher, erlangs: u32) {
    let mut network = (*nsfnet(1).0).clone();
    network.limit_fibers(2);
    network.assigner.routes = 6;
    let (erlangs, requests) = (erlangs.into(), 500_000);
    let simulation = Simulation {
        erlangs,
        requests,
        sizes: Sizes::Slots(5..=35),
        mode: Mode::Co,
        strategy: Strategy::FirstFit,
        seed: 1,
    };
    bencher
        .counter(ItemsCount::new(requests))
        .bench_local(|| simulation.run(&network, &Progress::default()));
}

/// Routes included.
fn plan_from_scratch(bencher: Bencher, nodes: usize, links: usize, count: usize) {
    let network = parsed(&mesh(nodes, links));
    let demands = traffic(&network, count);
    bencher.bench_local(|| {
        Batch::new(
            &Routes::new(network.clone()),
            &demands,
            Mode::Counter,
            Strategy::LeastCost,
        )
        .plan(&Progress::default())
    });
}

#[divan::bench(args = [10_000, 100_000], sample_count = 3)]
fn demands_on_100_nodes(bencher: Bencher, count: usize) {
    plan_from_scratch(bencher, 100, 170, count);
}

#[divan::bench(sample_count = 3)]
fn demands_10000_on_750_nodes(bencher: Bencher) {
    plan_from_scratch(bencher, 750, 900, 10_000);
}

/// NSFNET's 1,000 demands, once the routes are known.
#[divan::bench(args = [Strategy::LeastCost, Strategy::Frugal])]
fn strategy(bencher: Bencher, strategy: Strategy) {
    let (network, demands) = nsfnet(7);
    let routes = Routes::new(network);
    let batch = Batch::new(&routes, &demands, Mode::Counter, strategy);
    bencher
        .counter(ItemsCount::new(demands.len()))
        .bench_local(|| batch.plan_in_order(&mut Vec::from_iter(0..demands.len()), |_, _| true));
}

/// As many nodes, links and demands as germany50 has.
#[divan::bench(sample_count = 5)]
fn every_cut_on_50_nodes(bencher: Bencher) {
    let network = parsed(&mesh(50, 88));
    let demands = traffic(&network, 1324);
    let plan = planned(&network, &demands, Mode::Counter);
    let lit: Vec<_> = demands.iter().zip(plan.lights.iter().flatten()).collect();
    bencher.bench_local(|| outlook::cuts(&plan.spectrum, &lit, &Progress::default()));
}
