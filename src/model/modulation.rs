//! The formats that a lightpath may have: modulations, and the modes of transceivers.

use super::{Amount, Km};

/// One mode of a transceiver. A large demand takes several carriers, side by side in one window.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Transceiver {
    /// Each of these is for one carrier.
    pub gbps: f64,
    pub slots: usize,
    pub cost: Amount,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Modulation {
    pub name: String,
    pub gbps_per_slot: f64,
    pub reach: Km,
    pub max_crosstalk_db: f64,
    pub required_snr_db: Option<f64>,
    /// Some for a transceiver's mode. Its only limit is `required_snr_db`.
    pub transceiver: Option<Transceiver>,
}

impl Modulation {
    /// Densest first. The ratios are an ideal receiver's, at a bit error ratio of 2e-2.
    pub fn defaults() -> Vec<Self> {
        let format = |name: &str, gbps_per_slot, reach, max_crosstalk_db, required_snr_db| Self {
            name: name.into(),
            gbps_per_slot,
            reach: Km(reach),
            max_crosstalk_db,
            required_snr_db: Some(required_snr_db),
            transceiver: None,
        };
        vec![
            format("16QAM", 50.0, 1200.0, -25.0, 12.71),
            format("8QAM", 37.5, 2400.0, -21.0, 10.69),
            format("QPSK", 25.0, 4800.0, -18.5, 6.25),
            format("BPSK", 12.5, 9600.0, -14.0, 3.24),
        ]
    }

    pub fn of_transceiver(name: String, mode: Transceiver, required_snr_db: f64) -> Self {
        Self {
            name,
            gbps_per_slot: mode.gbps / mode.slots as f64,
            reach: Km(f64::INFINITY),
            max_crosstalk_db: f64::INFINITY,
            required_snr_db: Some(required_snr_db),
            transceiver: Some(mode),
        }
    }

    pub fn slots_for(&self, gbps: f64) -> usize {
        // Without the allowance, 0.3 / 0.1 would ask for a slot too many.
        let units = |each: f64| ((gbps / each - 1e-9).ceil() as usize).max(1);
        match self.transceiver {
            Some(mode) => units(mode.gbps).saturating_mul(mode.slots),
            None => units(self.gbps_per_slot),
        }
    }

    /// How many carriers fit a window. None unless this is a transceiver's mode.
    pub fn carriers(&self, width: usize) -> Option<usize> {
        self.transceiver.map(|mode| width / mode.slots)
    }

    /// What the transceivers of a lightpath of this width cost.
    pub fn cost(&self, width: usize) -> Amount {
        let cost = |mode: Transceiver| mode.cost * (width / mode.slots) as u64;
        self.transceiver.map(cost).unwrap_or_default()
    }
}
