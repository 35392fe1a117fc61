//! A list of demands, each lit or not.

use std::sync::Arc;

use super::{Light, Lightpath, Mode, Network, Spectrum};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub fibers: u64,
    pub cores: u64,
    pub slots: u64,
    pub wasted_slots: u64,
    pub crosstalk: u64,
}

impl Totals {
    pub fn average_crosstalk(&self) -> f64 {
        self.crosstalk as f64 / self.slots.max(1) as f64
    }

    /// Lower is better.
    pub fn rank(&self) -> (u64, u64) {
        (self.fibers, self.crosstalk)
    }
}

#[derive(Clone, Debug)]
pub struct Plan {
    pub spectrum: Spectrum,
    /// In the order of the demands. None is blocked.
    pub lights: Vec<Option<Light>>,
    /// The ways back that symmetric circuits reserve for no demand.
    pub idle: Vec<Lightpath>,
}

impl Plan {
    pub fn dark(network: Arc<Network>, mode: Mode, demands: usize) -> Self {
        Self {
            spectrum: Spectrum::new(network, mode),
            lights: vec![None; demands],
            idle: Vec::new(),
        }
    }

    /// The lights must fit together.
    pub fn from_lights(network: Arc<Network>, mode: Mode, lights: Vec<Option<Light>>) -> Self {
        let mut spectrum = Spectrum::new(network, mode);
        lights
            .iter()
            .flatten()
            .for_each(|light| spectrum.light_all(light));
        Self {
            spectrum,
            lights,
            idle: Vec::new(),
        }
    }

    pub fn network(&self) -> &Arc<Network> {
        self.spectrum.network()
    }

    pub fn totals(&self) -> Totals {
        self.spectrum.totals()
    }

    pub fn blocked(&self) -> usize {
        self.lights.iter().filter(|light| light.is_none()).count()
    }

    pub fn paths(&self) -> impl Iterator<Item = &Lightpath> {
        self.lights.iter().flatten().flat_map(Light::paths)
    }

    /// Lower is better. Serving demands comes first: a plan that blocks them all needs no fiber.
    pub fn rank(&self) -> (usize, (u64, u64)) {
        (self.blocked(), self.totals().rank())
    }
}
