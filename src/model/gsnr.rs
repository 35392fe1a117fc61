//! The noise that a link adds, by the closed-form Gaussian-noise model for a fully loaded band.
//!
//! Every noise is a share of the signal's power, so the noises of a route add up, and the
//! generalized signal-to-noise ratio (GSNR) is one over their sum. docs/signal.md has the formulas.

use std::f64::consts::{LN_10, PI};

use super::{Km, Link, LinkId, Network, Physics};

const PLANCK: f64 = 6.626_070_15e-34;
const LIGHT_SPEED: f64 = 299_792_458.0;
/// The reference load, in SI units.
const CHANNELS: f64 = 80.0;
const SYMBOL_RATE: f64 = 32e9;
const CHANNEL_SPACING: f64 = 50e9;
const FREQUENCY: f64 = 193.3e12;
/// An optical signal-to-noise ratio counts the noise in 0.1 nm, which is this many GHz.
pub const OSNR_BANDWIDTH_GHZ: f64 = 12.5;

/// None where there is no power.
pub fn decibels(power: f64) -> Option<f64> {
    (power > 0.0).then(|| 10.0 * power.log10())
}

pub fn from_decibels(level: f64) -> f64 {
    (level * (LN_10 / 10.0)).exp()
}

/// A link's equal amplified spans.
struct Spans {
    count: f64,
    km: f64,
    loss_db_per_km: f64,
}

impl Spans {
    fn of(physics: &Physics, link: &Link) -> Self {
        let longest = link.span.unwrap_or(physics.span);
        let count = (link.length.0 / longest.0).ceil().max(1.0);
        Self {
            count,
            km: link.length.0 / count,
            loss_db_per_km: link.loss_db_per_km.unwrap_or(physics.loss_db_per_km),
        }
    }

    fn attenuation_per_km(&self) -> f64 {
        self.loss_db_per_km * LN_10 / 10.0
    }

    /// The power of one amplifier's noise in one channel, in W.
    fn amplifier_watts(&self, physics: &Physics) -> f64 {
        let gain_db = self.loss_db_per_km * self.km;
        from_decibels(physics.noise_figure_db + gain_db) * PLANCK * FREQUENCY * SYMBOL_RATE
    }

    /// One span's nonlinear interference is this times the cube of the launch power, in 1/W².
    fn nonlinear_coefficient(&self, physics: &Physics) -> f64 {
        let alpha = self.attenuation_per_km() / 1e3;
        let effective_length = (1.0 - (-alpha * self.km * 1e3).exp()) / alpha;
        let wavelength = LIGHT_SPEED / FREQUENCY;
        let dispersion = physics.dispersion_ps_nm_km.abs() * 1e-6;
        let beta = dispersion * wavelength.powi(2) / (2.0 * PI * LIGHT_SPEED);
        let gamma = physics.gamma_per_w_km / 1e3;
        let load = SYMBOL_RATE.powi(2) * CHANNELS.powf(2.0 * SYMBOL_RATE / CHANNEL_SPACING);
        let mixing = (PI.powi(2) / 2.0 * beta / alpha * load).asinh();
        8.0 / 27.0 * (gamma * effective_length).powi(2) * alpha * mixing
            / (PI * beta * SYMBOL_RATE.powi(2))
    }

    /// Rayleigh backscatter of the power that couples over from one neighbour.
    fn backscatter(&self, physics: &Physics) -> f64 {
        let (alpha, span) = (self.attenuation_per_km(), self.km);
        let path = (alpha * span).sinh() / alpha - span * (-alpha * span).exp();
        self.count * physics.backscatter_per_km / alpha * physics.coupling_per_km * path
    }
}

/// Which crosstalk a figure counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sources {
    /// For `crosstalk_db` and a format's crosstalk limit.
    Fiber,
    /// For GSNR.
    FiberAndDevices,
}

/// What one link adds to a lightpath.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LinkNoise {
    pub amplifiers: f64,
    pub nonlinear: f64,
    /// From each lit nearest neighbour that runs the same way, in the fiber.
    pub along: f64,
    /// From the same neighbour, in fan-outs and amplifiers.
    pub devices: f64,
    /// From each lit nearest neighbour that runs the opposite way.
    pub against: f64,
}

impl LinkNoise {
    pub fn of(physics: &Physics, link: &Link) -> Self {
        let spans = Spans::of(physics, link);
        let amplifier = spans.amplifier_watts(physics);
        let nonlinear = spans.nonlinear_coefficient(physics);
        let launch_watts = match physics.launch_dbm {
            Some(dbm) => from_decibels(dbm) / 1e3,
            None => (amplifier / (2.0 * nonlinear)).cbrt(),
        };
        Self {
            amplifiers: spans.count * amplifier / launch_watts,
            nonlinear: spans.count * nonlinear * launch_watts.powi(2),
            along: physics.coupling_per_km * link.length.0,
            devices: spans.count * physics.device_crosstalk_db.map_or(0.0, from_decibels),
            against: spans.backscatter(physics),
        }
    }

    /// The share of power that leaks in from one lit nearest neighbour.
    #[inline(always)]
    pub fn leak(&self, runs_along: bool, sources: Sources) -> f64 {
        match (runs_along, sources) {
            (false, _) => self.against,
            (true, Sources::Fiber) => self.along,
            (true, Sources::FiberAndDevices) => self.along + self.devices,
        }
    }

    /// The part that does not depend on the light in other cores.
    pub fn line(&self) -> f64 {
        self.amplifiers + self.nonlinear
    }
}

impl Physics {
    /// The noise of adding a lightpath and dropping it again.
    pub fn add_drop_noise(&self) -> f64 {
        let noise = |osnr_db| SYMBOL_RATE / 1e9 / OSNR_BANDWIDTH_GHZ / from_decibels(osnr_db);
        self.add_drop_osnr_db.map_or(0.0, noise)
    }
}

/// What a route does to a signal before any crosstalk. It decides which formats reach.
/// The impairments of a route's links add up to the route's.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Impairment {
    pub metres: u64,
    /// Of amplifiers and nonlinearity. It is left 0 where no format depends on it.
    pub noise: f64,
}

impl Impairment {
    /// No route has less.
    pub const NONE: Self = Self {
        metres: 0,
        noise: 0.0,
    };

    /// No route has more.
    pub const ANY: Self = Self {
        metres: u64::MAX,
        noise: f64::INFINITY,
    };

    #[inline(always)]
    pub fn is_within(self, reach: Self) -> bool {
        self.metres <= reach.metres && self.noise <= reach.noise
    }

    pub fn of_link(physics: &Physics, link: &Link) -> Self {
        let noise = physics
            .chooses_by_gsnr()
            .then(|| LinkNoise::of(physics, link).line());
        Self {
            metres: link.length.metres(),
            noise: noise.unwrap_or(0.0),
        }
    }

    pub fn of(network: &Network, links: impl IntoIterator<Item = LinkId>) -> Self {
        let of_link = |link| Self::of_link(&network.physics, network.link(link));
        links.into_iter().map(of_link).sum()
    }

    pub fn length(self) -> Km {
        Km(self.metres as f64 / 1000.0)
    }
}

impl std::ops::Add for Impairment {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            metres: self.metres + other.metres,
            noise: self.noise + other.noise,
        }
    }
}

impl std::iter::Sum for Impairment {
    fn sum<I: Iterator<Item = Self>>(links: I) -> Self {
        links.fold(Self::NONE, std::ops::Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn a_span_of_100_km_has_the_check_values() {
        let network = network("A-B:100", "");
        let spans = Spans::of(&network.physics, &network.links()[0]);
        assert!((spans.amplifier_watts(&network.physics) - 1.4542e-6).abs() < 1e-10);
        assert!((spans.nonlinear_coefficient(&network.physics) - 1060.4).abs() < 0.1);
    }

    #[test]
    fn backscatter_equals_its_integral() {
        let network = network("A-B:160", "");
        let alpha = 0.2 * 10f64.ln() / 10.0;
        // Light scattered back at z has coupled over on its way in or on its way out.
        let at = |z: f64| 2.0 * 1e-7 * z * 5.81e-5 * (-2.0 * alpha * z).exp();
        let received: f64 = (0..8000)
            .map(|step| at((f64::from(step) + 0.5) / 100.0) / 100.0)
            .sum();
        let expected = 2.0 * received / (-alpha * 80.0).exp();
        let ratio = LinkNoise::of(&network.physics, &network.links()[0]).against / expected;
        assert!((ratio - 1.0).abs() < 0.01, "{ratio}");
    }
}
