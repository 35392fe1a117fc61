//! What an operator needs to know of one lightpath: its crosstalk, its margin and its frequency.

use rayon::prelude::*;

use crate::model::{Lightpath, Network, Spectrum, Window, decibels};

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signal {
    /// None where nothing leaks in.
    pub crosstalk_db: Option<f64>,
    /// Below the format's limit. None without a format, or without crosstalk.
    pub margin_db: Option<f64>,
}

impl Signal {
    pub fn of(spectrum: &Spectrum, path: &Lightpath) -> Self {
        let crosstalk_db = decibels(spectrum.noise(&path.hops, path.window));
        let limit = path
            .modulation
            .map(|id| spectrum.network().physics.modulation(id).max_crosstalk_db);
        Self {
            crosstalk_db,
            margin_db: limit.zip(crosstalk_db).map(|(limit, level)| limit - level),
        }
    }

    /// The highest crosstalk and the lowest margin, each of whichever lightpath has it.
    pub fn worst<'a>(spectrum: &Spectrum, paths: impl Iterator<Item = &'a Lightpath>) -> Self {
        let pick = |a: Option<f64>, b: Option<f64>, by| a.into_iter().chain(b).reduce(by);
        let paths: Vec<_> = paths.collect();
        paths
            .par_iter()
            .with_min_len(512)
            .map(|path| Self::of(spectrum, path))
            .reduce(Self::default, |a, b| Self {
                crosstalk_db: pick(
                    a.crosstalk_db,
                    b.crosstalk_db,
                    f64::max as fn(f64, f64) -> f64,
                ),
                margin_db: pick(a.margin_db, b.margin_db, f64::min),
            })
    }

    pub fn is_past_limit(&self) -> bool {
        self.margin_db.is_some_and(|margin| margin < -1e-9)
    }
}

/// A frequency slot of ITU-T G.694.1: centred at 193.1 THz + n × 6.25 GHz, and m × 12.5 GHz wide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Channel {
    pub n: i64,
    pub m: usize,
}

impl Channel {
    const ANCHOR_GHZ: f64 = 193_100.0;
    const STEP_GHZ: f64 = 6.25;

    /// How many steps of the grid a frequency lies above its anchor.
    pub fn steps_to(thz: f64) -> f64 {
        (thz * 1000.0 - Self::ANCHOR_GHZ) / Self::STEP_GHZ
    }

    pub fn of(network: &Network, window: Window) -> Self {
        let band_edge = Self::steps_to(network.fiber.start_thz).round() as i64;
        Self {
            n: band_edge + (2 * window.start() + window.width()) as i64,
            m: window.width(),
        }
    }

    pub fn center_thz(self) -> f64 {
        (Self::ANCHOR_GHZ + self.n as f64 * Self::STEP_GHZ) / 1000.0
    }

    pub fn width_ghz(self) -> f64 {
        self.m as f64 * 2.0 * Self::STEP_GHZ
    }
}

/// What one lightpath does to another.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Disturbance {
    pub factor: u64,
    pub shared_slots: usize,
    pub hops: usize,
    /// The share of power that leaks over, backscatter included.
    pub leak: f64,
}

impl Disturbance {
    pub fn between(spectrum: &Spectrum, path: &Lightpath, other: &Lightpath) -> Option<Self> {
        let shared_slots = path.window.overlap(other.window);
        if shared_slots == 0 {
            return None;
        }
        let mut sum = Self {
            shared_slots,
            ..Self::default()
        };
        for &hop in &path.hops {
            let Some(&theirs) = other.hops.iter().find(|it| it.shares_fiber(hop)) else {
                continue;
            };
            let weight = spectrum
                .link(hop.link)
                .layout()
                .weight(hop.core, theirs.core);
            let factor = if hop.direction == theirs.direction {
                u64::from(weight) * shared_slots as u64
            } else {
                0
            };
            let leak = spectrum.leak(hop, theirs);
            (sum.factor, sum.leak) = (sum.factor + factor, sum.leak + leak);
            sum.hops += usize::from(factor > 0 || leak > 0.0);
        }
        (sum.hops > 0).then_some(sum)
    }
}

/// A lightpath's crosstalk factor with all others, counted once.
pub fn factor(spectrum: &Spectrum, path: &Lightpath) -> u64 {
    path.hops
        .iter()
        .map(|&hop| spectrum.link(hop.link).crosstalk(hop, path.window))
        .sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{CoreId, FiberId, Hop, Km, Mode, Physics, Step};
    use crate::testing::network;

    /// The middle core's crosstalk over one link, with these outer cores lit, each one way.
    fn level(km: u32, neighbours: &[(usize, usize)]) -> Option<f64> {
        let mut spectrum = Spectrum::new(network(&format!("A-B:{km}"), ""), Mode::Counter);
        let path = |core, way| {
            Lightpath::new(
                Window::new(0, 2),
                None,
                [Hop::new(Step::at(way), FiberId::new(0), CoreId::new(core))],
            )
        };
        neighbours
            .iter()
            .chain(&[(6, 0)])
            .for_each(|&(core, way)| spectrum.light(&path(core, way)));
        Signal::of(&spectrum, &path(6, 0))
            .crosstalk_db
            .map(|db| (db * 100.0).round() / 100.0)
    }

    #[test]
    fn the_check_values_hold() {
        assert_eq!(level(100, &[]), None);
        assert_eq!(level(100, &[(0, 0)]), Some(-50.0));
        assert_eq!(level(100, &[(0, 1)]), Some(-68.64));
        assert_eq!(
            level(1000, &[0, 1, 2, 3, 4, 5].map(|core| (core, 0))),
            Some(-32.22)
        );
    }

    #[test]
    fn backscatter_equals_its_integral() {
        let physics = Physics::default();
        let alpha = 0.2 * 10f64.ln() / 10.0;
        // Light scattered back at z has coupled over on its way in or on its way out.
        let at = |z: f64| 2.0 * 1e-7 * z * 5.81e-5 * (-2.0 * alpha * z).exp();
        let received: f64 = (0..8000)
            .map(|step| at((f64::from(step) + 0.5) / 100.0) / 100.0)
            .sum();
        let expected = 2.0 * received / (-alpha * 80.0).exp();
        let ratio = physics.leak_against(Km(160.0)) / expected;
        assert!((ratio - 1.0).abs() < 0.01, "{ratio}");
    }

    #[test]
    fn windows_lie_on_the_flexible_grid() {
        let channel = Channel::of(&network("A-B", ""), Window::new(142, 4));
        assert_eq!(
            (
                channel.n,
                channel.m,
                channel.center_thz(),
                channel.width_ghz()
            ),
            (0, 4, 193.1, 50.0)
        );
    }
}
