//! Blocking under Poisson arrivals and exponential holding times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use rand::RngExt;

use super::traffic::{Random, node_pair, random};
use crate::assign::{Assigner, Routes};
use crate::model::{
    Cancelled, Demand, Light, Mode, Network, NodeId, Progress, Size, Spectrum, Strategy,
};

const BATCHES: usize = 20;
/// Student's t for 95% and `BATCHES` - 1 degrees of freedom.
const STUDENT_T: f64 = 2.093;
/// In mean holding times. The empty start has then faded to e^-10.
const WARM_UP: f64 = 10.0;
const STRIDE: usize = 1024;

/// What requests are drawn from, evenly.
#[derive(Clone, Debug)]
pub enum Sizes {
    Slots(RangeInclusive<u32>),
    /// Not empty. Only these requests have a format, and so a reach and a limit.
    Gbps(Vec<f64>),
}

impl Sizes {
    fn draw(&self, random: &mut Random) -> Size {
        match self {
            Self::Slots(range) => Size::Slots(random.random_range(range.clone()) as usize),
            Self::Gbps(rates) => Size::Gbps(rates[random.random_range(0..rates.len())]),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Simulation {
    pub erlangs: f64,
    pub requests: usize,
    pub sizes: Sizes,
    pub mode: Mode,
    pub strategy: Strategy,
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Blocking {
    pub requests: usize,
    pub blocked: usize,
    pub warm_up: usize,
    /// 95%.
    pub interval: [f64; 2],
}

impl Blocking {
    pub fn share(&self) -> f64 {
        self.blocked as f64 / self.requests as f64
    }
}

struct Run<'a> {
    simulation: &'a Simulation,
    assigner: Assigner<'a>,
    spectrum: Spectrum,
    random: Random,
    request: Demand,
    now: f64,
    /// Times are positive, so their bits sort as they do.
    departures: BinaryHeap<Reverse<(u64, u32)>>,
    lit: Vec<Light>,
    vacant: Vec<u32>,
}

impl Run<'_> {
    fn exponential(&mut self) -> f64 {
        -(1.0 - self.random.random::<f64>()).ln()
    }

    /// Whether the next request is served.
    fn serve_next(&mut self) -> bool {
        self.now += self.exponential() / self.simulation.erlangs;
        while let Some(&Reverse((time, index))) = self.departures.peek()
            && time <= self.now.to_bits()
        {
            self.departures.pop();
            self.spectrum.darken_all(&self.lit[index as usize]);
            self.vacant.push(index);
        }
        let nodes = self.spectrum.network().nodes().len();
        (self.request.source, self.request.destination) = node_pair(&mut self.random, nodes);
        self.request.size = self.simulation.sizes.draw(&mut self.random);
        // Drawn before the answer, so that both designs meet the very same requests.
        let leaves = self.now + self.exponential();
        let Some(light) = self.assigner.place(&mut self.spectrum, &self.request) else {
            return false;
        };
        let index = self.vacant.pop().unwrap_or(self.lit.len() as u32);
        match self.lit.get_mut(index as usize) {
            Some(vacant) => *vacant = light,
            None => self.lit.push(light),
        }
        self.departures.push(Reverse((leaves.to_bits(), index)));
        true
    }

    fn count_blocked(&mut self, requests: usize, progress: &Progress) -> Result<usize, Cancelled> {
        (0..requests).step_by(STRIDE).try_fold(0, |blocked, done| {
            let stride = STRIDE.min(requests - done);
            progress.advance(stride)?;
            Ok(blocked + (0..stride).filter(|_| !self.serve_next()).count())
        })
    }
}

impl Simulation {
    /// On all the fibers that `max_fibers` allows. The network needs two nodes.
    pub fn run(&self, network: &Network, progress: &Progress) -> Result<Blocking, Cancelled> {
        let mut network = network.clone();
        network.install_all_allowed_fibers();
        let routes = Routes::new(Arc::new(network));
        let mut spectrum = Spectrum::new(routes.network().clone(), self.mode);
        spectrum.freeze_fibers();
        let mut run = Run {
            simulation: self,
            assigner: Assigner::new(&routes, self.strategy),
            spectrum,
            random: random(self.seed, 0),
            request: Demand::new("", NodeId::new(0), NodeId::new(1), Size::Slots(1)),
            now: 0.0,
            departures: BinaryHeap::new(),
            lit: Vec::new(),
            vacant: Vec::new(),
        };
        let warm_up = (WARM_UP * self.erlangs) as usize;
        progress.expect(warm_up + self.requests);
        run.count_blocked(warm_up, progress)?;
        let mut batches = Vec::new();
        for batch in 0..BATCHES {
            let requests = self.requests * (batch + 1) / BATCHES - self.requests * batch / BATCHES;
            batches.push((run.count_blocked(requests, progress)?, requests));
        }
        let blocked = batches.iter().map(|batch| batch.0).sum();
        Ok(Blocking {
            requests: self.requests,
            blocked,
            warm_up,
            interval: interval(&batches, blocked, self.requests),
        })
    }
}

/// Blocking comes in bursts, so batch means decide; Wilson's interval is the floor when few block.
fn interval(batches: &[(usize, usize)], blocked: usize, requests: usize) -> [f64; 2] {
    let (count, mean) = (requests as f64, blocked as f64 / requests as f64);
    let shares = batches
        .iter()
        .filter(|batch| batch.1 > 0)
        .map(|&(blocked, all)| blocked as f64 / all as f64);
    let variance = shares.map(|share| (share - mean).powi(2)).sum::<f64>() / (BATCHES - 1) as f64;
    let spread = STUDENT_T * (variance / BATCHES as f64).sqrt();
    let z2 = 1.96f64.powi(2);
    let middle = (blocked as f64 + z2 / 2.0) / (count + z2);
    let reach = (z2 * (blocked as f64 * (1.0 - mean) + z2 / 4.0)).sqrt() / (count + z2);
    [
        (mean - spread).min(middle - reach).max(0.0),
        (mean + spread).max(middle + reach).min(1.0),
    ]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{network, network_text, parsed, with_node_keys};

    #[test]
    fn requests_in_gbps_meet_reach_regenerators_and_fixed_directions() {
        let blocking = |settings, node_keys| {
            let text = network_text("A-B:6000,max_fibers=1 B-C:6000,max_fibers=1", settings);
            let simulation = Simulation {
                erlangs: 1.0,
                requests: 6_000,
                sizes: Sizes::Gbps(vec![10.0, 40.0]),
                mode: Mode::Counter,
                strategy: Strategy::FirstFit,
                seed: 1,
            };
            let network = parsed(&with_node_keys(&text, node_keys));
            (6.0 * simulation
                .run(&network, &Progress::default())
                .unwrap()
                .share())
            .round()
        };
        // Of the six pairs of nodes, two are out of reach, and three run against the cores.
        assert_eq!(blocking("", ""), 2.0);
        assert_eq!(blocking("", "B:regenerate=true"), 0.0);
        assert_eq!(
            blocking("fiber.directions = '>>>>>>>'", "B:regenerate=true"),
            3.0
        );
    }

    #[test]
    fn one_link_blocks_as_erlang_b_says() {
        let network = network("A-B,max_fibers=2", "[fiber]\ncores = 1\nslots = 10");
        let erlang_b = (1..=10).fold(1.0, |last, servers| {
            7.0 * last / (f64::from(servers) + 7.0 * last)
        });
        assert!((erlang_b - 0.0787f64).abs() < 5e-5);
        let simulation = Simulation {
            erlangs: 14.0,
            requests: 400_000,
            sizes: Sizes::Slots(1..=1),
            mode: Mode::Co,
            strategy: Strategy::FirstFit,
            seed: 1,
        };
        let [low, high] = simulation
            .run(&network, &Progress::default())
            .unwrap()
            .interval;
        assert!(
            low < erlang_b && erlang_b < high && high - low < 0.005,
            "{low} to {high}"
        );
    }
}
