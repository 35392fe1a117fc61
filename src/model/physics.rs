//! The `[physics]` settings, and what they ask of each format.

use super::{Impairment, Km, Modulation, ModulationId, Word, from_decibels};

/// Keeps a figure that meets its limit exactly on the right side of it.
pub const ALLOWANCE_DB: f64 = 1e-9;

/// Which limit the assigner holds every lightpath with a modulation to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Enforce {
    /// Reach alone. Crosstalk is only reported.
    Off,
    /// Reach, and the format's crosstalk limit.
    Crosstalk,
    /// A GSNR margin of 0 or more, in place of both.
    Gsnr,
}

impl Word for Enforce {
    const ALL: &'static [(&'static str, Self)] = &[
        ("false", Self::Off),
        ("true", Self::Crosstalk),
        ("gsnr", Self::Gsnr),
    ];
}

#[derive(Clone, Debug, PartialEq)]
pub struct Physics {
    pub coupling_per_km: f64,
    pub loss_db_per_km: f64,
    pub backscatter_per_km: f64,
    pub span: Km,
    pub noise_figure_db: f64,
    pub dispersion_ps_nm_km: f64,
    pub gamma_per_w_km: f64,
    /// None is each link's best power.
    pub launch_dbm: Option<f64>,
    pub system_margin_db: f64,
    pub add_drop_osnr_db: Option<f64>,
    pub device_crosstalk_db: Option<f64>,
    pub enforce: Enforce,
    /// The modulations, densest first, and after them the transceivers' modes.
    pub modulations: Vec<Modulation>,
}

impl Default for Physics {
    fn default() -> Self {
        Self {
            coupling_per_km: 1e-7,
            loss_db_per_km: 0.2,
            backscatter_per_km: 5.81e-5,
            span: Km(100.0),
            noise_figure_db: 5.5,
            dispersion_ps_nm_km: 16.7,
            gamma_per_w_km: 1.27,
            launch_dbm: None,
            system_margin_db: 0.0,
            add_drop_osnr_db: None,
            device_crosstalk_db: None,
            enforce: Enforce::Off,
            modulations: Modulation::defaults(),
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
        let key = |name: &str| super::text::fold(&super::text::printable(name));
        let name = key(name);
        self.modulation_ids()
            .find(|&id| key(&self.modulation(id).name) == name)
    }

    #[inline]
    pub fn has_transceivers(&self) -> bool {
        let last = self.modulations.last();
        last.is_some_and(|format| format.transceiver.is_some())
    }

    /// Whether light in one core can keep a lightpath out of another.
    #[inline]
    pub fn has_limits(&self) -> bool {
        self.enforce != Enforce::Off || self.has_transceivers()
    }

    /// Whether GSNR decides the format of a demand that names none.
    #[inline]
    pub fn chooses_by_gsnr(&self) -> bool {
        self.enforce == Enforce::Gsnr || self.has_transceivers()
    }

    /// How a lightpath fails its limit, to follow "would".
    pub fn limit_words(&self) -> &'static str {
        if self.chooses_by_gsnr() {
            "fall below the GSNR that its format needs"
        } else {
            "pass its crosstalk limit"
        }
    }

    /// The least GSNR of a lightpath in this format, system margin included. None where the format
    /// is held to its reach instead.
    #[inline]
    pub fn gsnr_floor_db(&self, format: &Modulation) -> Option<f64> {
        let applies = self.enforce == Enforce::Gsnr || format.transceiver.is_some();
        let required = format.required_snr_db.filter(|_| applies)?;
        Some(required + self.system_margin_db)
    }

    /// The most noise that links and neighbours may add to a lightpath in this format. None where
    /// the format is held to its reach instead.
    #[inline]
    pub fn noise_budget(&self, format: &Modulation) -> Option<f64> {
        let floor_db = self.gsnr_floor_db(format)?;
        Some(from_decibels(ALLOWANCE_DB - floor_db) - self.add_drop_noise())
    }

    /// The most that a route may have of each impairment for this format to work over it.
    #[inline]
    pub fn reach(&self, format: &Modulation) -> Impairment {
        match self.noise_budget(format) {
            Some(noise) => Impairment {
                noise,
                ..Impairment::ANY
            },
            None => Impairment {
                metres: format.reach.metres(),
                ..Impairment::ANY
            },
        }
    }
}
