//! A Lagrangian bound that knows that every link and every node has whole fibers. It matters where
//! links carry only a fiber or two.
//!
//! Flow conservation is relaxed. Each pair of nodes has a potential on either side of every node,
//! and pays the rise from its one end to its other. Each link earns the rise across it on the
//! traffic that it carries, and so does each node on the traffic that passes through it. What they
//! can gain above the price of their fibers is a `Knapsack`. No plan costs less than the pairs'
//! payments less those gains, whatever the potentials. They are improved by subgradient ascent with
//! momentum, from where `lagrangian` ended.

mod ascent;
mod claims;
mod knapsack;
mod pairs;

use std::time::Instant;

use super::lagrangian::Division;
use super::relaxation::Relaxation;
use crate::model::vector::accelerated;
use ascent::Ascent;
use pairs::Pairs;

/// Pairs times links and nodes times iterations, which takes about a second.
const WORK: usize = 400_000_000;
/// With fewer, the ascent does not get back to where it began.
const LEAST_ITERATIONS: usize = 200;
const MOST_ITERATIONS: usize = 3_000;
/// In mean fibers, at the start and at the end of the ascent.
const FIRST_STRIDE: f32 = 0.02;
const LAST_STRIDE: f32 = 0.0002;
const FIRST_BLUR: f32 = 0.025;
const LAST_BLUR: f32 = 0.002;

fn iterations(relaxation: &Relaxation) -> usize {
    let (network, pairs) = (relaxation.network, Pairs::count_of(relaxation));
    // Each node also has its shortest paths to all others.
    let size = pairs.max(network.nodes().len()) * (network.links().len() + network.nodes().len());
    let useful = (LEAST_ITERATIONS + 10 * pairs).min(MOST_ITERATIONS);
    WORK.checked_div(size).map_or(0, |it| it.min(useful))
}

pub fn is_affordable(relaxation: &Relaxation) -> bool {
    iterations(relaxation) >= LEAST_ITERATIONS
}

/// None where the network is too large for it, or where fibers cost nothing.
pub fn bound(
    relaxation: &Relaxation,
    division: &Division,
    deadline: Option<Instant>,
) -> Option<f64> {
    let (iterations, prices) = (iterations(relaxation), &relaxation.prices);
    let unit = prices.iter().map(|it| it.each).sum::<f64>() / prices.len() as f64;
    if iterations < LEAST_ITERATIONS || unit <= 0.0 {
        return None;
    }
    let (mut ascent, started) = (Ascent::new(relaxation, division, unit), Instant::now());
    let time = deadline.map(|it| {
        it.saturating_duration_since(started)
            .as_secs_f32()
            .max(1e-9)
    });
    let mut best = 0.0f64;
    for iteration in 0..iterations {
        let by_time = time.map_or(0.0, |time| started.elapsed().as_secs_f32() / time);
        let left = 1.0 - by_time.max(iteration as f32 / iterations as f32);
        if left <= 0.0 {
            break;
        }

        accelerated(
            #[inline(always)]
            || {
                let evaluation = ascent.evaluate(FIRST_BLUR * left + LAST_BLUR);
                best = best.max(evaluation.bound());
                ascent.climb(&evaluation, FIRST_STRIDE * left + LAST_STRIDE);
            },
        );
    }
    Some(best * unit - relaxation.installed_value())
}
