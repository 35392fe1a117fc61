//! The worst signal in a plan, as a whole and link by link.

use rayon::prelude::*;

use super::signal::Signal;
use crate::model::text::{figure, grouped};
use crate::model::{Lightpath, LinkId, Spectrum};

#[derive(Clone, Debug, Default)]
pub struct WorstSignals {
    pub overall: Signal,
    /// By link: the highest `crosstalk_db` among the lightpaths that cross it.
    by_link: Vec<Option<f64>>,
    lightpaths: usize,
    /// Only these have margins.
    with_format: usize,
}

impl WorstSignals {
    pub fn of<'a>(spectrum: &Spectrum, paths: impl Iterator<Item = &'a Lightpath>) -> Self {
        let paths: Vec<_> = paths.collect();
        let signals: Vec<_> = paths
            .par_iter()
            .with_min_len(512)
            .map(|path| Signal::of(spectrum, path))
            .collect();
        let mut by_link = vec![None; spectrum.network().links().len()];
        for (path, signal) in paths.iter().zip(&signals) {
            for hop in &path.hops {
                let worst = &mut by_link[hop.link.index()];
                if signal.crosstalk_db > *worst {
                    *worst = signal.crosstalk_db;
                }
            }
        }
        Self {
            overall: signals.into_iter().fold(Signal::default(), Signal::worse),
            by_link,
            lightpaths: paths.len(),
            with_format: paths
                .iter()
                .filter(|path| path.modulation.is_some())
                .count(),
        }
    }

    pub fn crosstalk_db_on(&self, link: LinkId) -> Option<f64> {
        *self.by_link.get(link.index())?
    }

    pub fn margins_cover_all(&self) -> bool {
        self.with_format == self.lightpaths
    }

    /// Such as "3.1 dB". Where some lightpaths have no margin, it says how few this speaks for.
    pub fn margin_text(&self, margin: f64) -> String {
        let level = figure(margin, 1);
        if self.margins_cover_all() {
            return format!("{level} dB");
        }
        let [some, all] = [self.with_format, self.lightpaths].map(grouped);
        format!("{level} dB (among the {some} of {all} lightpaths that have a format)")
    }
}
