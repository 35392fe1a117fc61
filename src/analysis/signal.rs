//! What an operator needs to know of one lightpath: its crosstalk, GSNR, margins and frequency.

use rayon::prelude::*;

use crate::model::{ALLOWANCE_DB, Lightpath, Network, Sources, Spectrum, Window, decibels};

/// The noises of one lightpath, each as a share of its power. GSNR is one over their sum.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Noise {
    pub amplifiers: f64,
    pub nonlinearity: f64,
    /// In the worst slot, that of fan-outs and amplifiers included.
    pub crosstalk: f64,
    pub add_drop: f64,
}

impl Noise {
    pub fn of(spectrum: &Spectrum, path: &Lightpath) -> Self {
        let links = || path.hops.iter().map(|hop| spectrum.link(hop.link).noise());
        Self {
            amplifiers: links().map(|link| link.amplifiers).sum(),
            nonlinearity: links().map(|link| link.nonlinear).sum(),
            crosstalk: spectrum.crosstalk_of(&path.hops, path.window, Sources::FiberAndDevices),
            add_drop: spectrum.network().physics.add_drop_noise(),
        }
    }

    pub fn total(&self) -> f64 {
        self.amplifiers + self.nonlinearity + self.crosstalk + self.add_drop
    }

    /// The signal-to-noise ratio that one noise would leave by itself. None where there is none.
    pub fn ratio_db(noise: f64) -> Option<f64> {
        decibels(noise).map(|level| -level)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Signal {
    /// None where nothing leaks in.
    pub crosstalk_db: Option<f64>,
    /// Below the format's crosstalk limit. None without a format, without crosstalk, or where the
    /// GSNR margin takes its place.
    pub margin_db: Option<f64>,
    /// None only for the worst of no lightpaths.
    pub gsnr_db: Option<f64>,
    /// Above what the format needs and the system margin. None without a `required_snr_db`.
    pub gsnr_margin_db: Option<f64>,
}

impl Signal {
    pub fn of(spectrum: &Spectrum, path: &Lightpath) -> Self {
        Self::with_noise(spectrum, path, &Noise::of(spectrum, path))
    }

    pub fn with_noise(spectrum: &Spectrum, path: &Lightpath, noise: &Noise) -> Self {
        let physics = &spectrum.network().physics;
        let crosstalk_db = decibels(match physics.device_crosstalk_db {
            None => noise.crosstalk,
            Some(_) => spectrum.crosstalk_of(&path.hops, path.window, Sources::Fiber),
        });
        let gsnr_db = Noise::ratio_db(noise.total());
        let format = path.modulation.map(|id| physics.modulation(id));
        let limited = format.filter(|format| physics.gsnr_floor_db(format).is_none());
        let required = format.and_then(|format| format.required_snr_db);
        Self {
            crosstalk_db,
            margin_db: limited
                .zip(crosstalk_db)
                .map(|(format, level)| format.max_crosstalk_db - level),
            gsnr_db,
            gsnr_margin_db: gsnr_db
                .zip(required)
                .map(|(gsnr, required)| gsnr - required - physics.system_margin_db),
        }
    }

    /// The worst of each figure, each of whichever lightpath has it.
    pub fn worst<'a>(spectrum: &Spectrum, paths: impl Iterator<Item = &'a Lightpath>) -> Self {
        let paths: Vec<_> = paths.collect();
        paths
            .par_iter()
            .with_min_len(512)
            .map(|path| Self::of(spectrum, path))
            .reduce(Self::default, Self::worse)
    }

    /// The worse of each figure.
    pub fn worse(self, other: Self) -> Self {
        let levels = self.crosstalk_db.into_iter().chain(other.crosstalk_db);
        Self {
            crosstalk_db: levels.reduce(f64::max),
            margin_db: least(self.margin_db, other.margin_db),
            gsnr_db: least(self.gsnr_db, other.gsnr_db),
            gsnr_margin_db: least(self.gsnr_margin_db, other.gsnr_margin_db),
        }
    }

    /// The lesser of the two margins.
    pub fn least_margin_db(&self) -> Option<f64> {
        least(self.margin_db, self.gsnr_margin_db)
    }

    pub fn is_past_limit(&self) -> bool {
        self.least_margin_db()
            .is_some_and(|margin| margin < -ALLOWANCE_DB)
    }
}

fn least(one: Option<f64>, other: Option<f64>) -> Option<f64> {
    one.into_iter().chain(other).reduce(f64::min)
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
    use crate::model::{CoreId, FiberId, Hop, Mode, Step};
    use crate::testing::{demand, network, planned};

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
    fn gsnr_is_the_closed_forms_and_near_gnpys() {
        let mut rows = include_str!("../../tests/cases/gsnr.tsv")
            .lines()
            .map(|row| Vec::from_iter(row.split('\t')));
        let header = rows.next().unwrap();
        assert_eq!(rows.clone().count(), 18);
        for row in rows {
            let links = row[0]
                .split(',')
                .zip(0..)
                .map(|(km, at)| format!("n{at}-n{}:{km} ", at + 1));
            let settings = (1..=6).map(|at| {
                format!(
                    "physics.{} = {}\n",
                    header[at],
                    row[at].replace("best", "'best'")
                )
            });
            let network = network(&links.collect::<String>(), &settings.collect::<String>());
            let wanted = [demand(
                &network,
                &format!("n0 n{} 1", network.links().len()),
            )];
            let plan = planned(&network, &wanted, Mode::Counter);
            let gsnr = Signal::worst(&plan.spectrum, plan.paths()).gsnr_db.unwrap();
            let [gnpy, closed_form] = [7, 8].map(|at| row[at].parse::<f64>().unwrap());
            assert!((gsnr - closed_form).abs() < 0.001, "{row:?}: {gsnr}");
            assert!(gnpy < 9.0 || (gsnr - gnpy).abs() < 0.3, "{row:?}: {gsnr}");
        }
    }

    #[test]
    fn devices_and_add_drop_add_to_the_noise() {
        let settings = "[fiber]\ncores = 2\nslots = 1\n[physics]\nadd_drop_osnr_db = 30\ndevice_crosstalk_db = -30";
        let network = network("A-B:200", settings);
        let plan = planned(
            &network,
            &["A B 1"; 2].map(|row| demand(&network, row)),
            Mode::Counter,
        );
        let path = plan.paths().next().unwrap();
        let noise = Noise::of(&plan.spectrum, path);
        assert!((noise.add_drop - 32.0 / 12.5 / 1000.0).abs() < 1e-12);
        assert!((noise.crosstalk - (2.0 * 1e-3 + 200.0 * 1e-7)).abs() < 1e-12);
        assert_eq!(
            Signal::of(&plan.spectrum, path)
                .crosstalk_db
                .map(f64::round),
            Some(-47.0)
        );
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
