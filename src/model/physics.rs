//! Power coupling between cores, and the modulation formats that must survive it.

use super::{Km, ModulationId};

#[derive(Clone, Debug, PartialEq)]
pub struct Modulation {
    pub name: String,
    pub gbps_per_slot: f64,
    pub reach: Km,
    pub max_crosstalk_db: f64,
}

impl Modulation {
    pub fn slots_for(&self, gbps: f64) -> usize {
        // Without the allowance, 0.3 / 0.1 would ask for a slot too many.
        ((gbps / self.gbps_per_slot - 1e-9).ceil() as usize).max(1)
    }

    pub fn reaches(&self, length: Km) -> bool {
        length.metres() <= self.reach.metres()
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Physics {
    pub coupling_per_km: f64,
    pub loss_db_per_km: f64,
    pub backscatter_per_km: f64,
    pub span: Km,
    pub enforce: bool,
    /// Densest first.
    pub modulations: Vec<Modulation>,
}

impl Default for Physics {
    fn default() -> Self {
        let formats = [
            ("16QAM", 50.0, 1200.0, -25.0),
            ("8QAM", 37.5, 2400.0, -21.0),
            ("QPSK", 25.0, 4800.0, -18.5),
            ("BPSK", 12.5, 9600.0, -14.0),
        ];
        let modulations =
            formats.map(
                |(name, gbps_per_slot, reach, max_crosstalk_db)| Modulation {
                    name: name.into(),
                    gbps_per_slot,
                    reach: Km(reach),
                    max_crosstalk_db,
                },
            );
        Self {
            coupling_per_km: 1e-7,
            loss_db_per_km: 0.2,
            backscatter_per_km: 5.81e-5,
            span: Km(100.0),
            enforce: false,
            modulations: modulations.into(),
        }
    }
}

impl Physics {
    pub fn modulation(&self, id: ModulationId) -> &Modulation {
        &self.modulations[id.index()]
    }

    pub fn modulation_ids(&self) -> impl Iterator<Item = ModulationId> + use<> {
        (0..self.modulations.len()).map(ModulationId::new)
    }

    pub fn find_modulation(&self, name: &str) -> Option<ModulationId> {
        let name = super::text::fold(name);
        self.modulation_ids()
            .find(|&id| super::text::fold(&self.modulation(id).name) == name)
    }

    /// The share of power that leaks in from one neighbour that runs the same way.
    pub fn leak_along(&self, length: Km) -> f64 {
        self.coupling_per_km * length.0
    }

    /// The same for a neighbour that runs the opposite way: Rayleigh backscatter, span by span.
    pub fn leak_against(&self, length: Km) -> f64 {
        let spans = (length.0 / self.span.0).ceil().max(1.0);
        let span = length.0 / spans;
        let alpha = self.loss_db_per_km * std::f64::consts::LN_10 / 10.0;
        let path = (alpha * span).sinh() / alpha - span * (-alpha * span).exp();
        spans * self.backscatter_per_km / alpha * self.coupling_per_km * path
    }
}
