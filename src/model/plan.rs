//! A list of demands, each lit or not.

use std::sync::Arc;

use super::{Amount, Light, Lightpath, Link, Mode, Network, Spectrum};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub fibers: u64,
    pub cores: u64,
    pub slots: u64,
    pub wasted_slots: u64,
    pub crosstalk: u64,
    /// Each link's km times its fibers.
    pub fiber_km: Amount,
    /// Each link's cost times its fibers beyond the installed ones, and all transceivers.
    pub cost: Amount,
}

impl Totals {
    pub fn average_crosstalk(&self) -> f64 {
        self.crosstalk as f64 / self.slots.max(1) as f64
    }

    /// For a link whose number of lit fibers has changed.
    pub(super) fn change_fibers(&mut self, link: &Link, before: u64, after: u64) {
        self.fibers = self.fibers + after - before;
        self.fiber_km = self.fiber_km + link.fiber_km(after) - link.fiber_km(before);
        self.cost = self.cost + link.cost_of(after) - link.cost_of(before);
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

#[cfg(test)]
mod tests {
    use crate::model::Mode;
    use crate::testing::{demand, parsed, planned};

    #[test]
    fn only_fibers_beyond_the_installed_ones_cost() {
        let network = parsed(
            "node = [{ name = 'A' }, { name = 'B' }, { name = 'C' }]
             link = [{ a = 'A', b = 'B', km = 100.5, installed = 1 },
                     { a = 'B', b = 'C', km = 30, cost = 7.25 }]",
        );
        let demands = [demand(&network, "A C 4")];
        for (mode, km, cost) in [(Mode::Counter, 130.5, 7.25), (Mode::Co, 261.0, 115.0)] {
            let mut plan = planned(&network, &demands, mode);
            let totals = plan.totals();
            assert_eq!((totals.fiber_km.value(), totals.cost.value()), (km, cost));
            plan.spectrum.darken_all(plan.lights[0].as_ref().unwrap());
            assert_eq!(plan.totals(), Default::default());
        }
    }
}
