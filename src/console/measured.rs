//! The figures of every lightpath that take too long to work out between a key and its frame.

use rayon::prelude::*;

use crate::analysis::signal::{Signal, factor};
use crate::model::{Cancelled, Progress, Spectrum};
use crate::workspace::{Arrival, Record, Snapshot};

/// The worst signal among a demand's lightpaths, and the factor of its working leg.
#[derive(Clone, Copy, Debug, Default)]
pub struct Measured {
    pub signal: Signal,
    pub factor: Option<u64>,
}

impl Measured {
    pub fn of(spectrum: &Spectrum, record: &Record) -> Self {
        let signals = record.paths().map(|path| Signal::of(spectrum, path));
        let working = record.light().map(|light| light.working.iter());
        Self {
            signal: signals.fold(Signal::default(), Signal::worse),
            factor: working.map(|paths| paths.map(|path| factor(spectrum, path)).sum()),
        }
    }
}

/// Of one snapshot. They order the next one's rows too, until that has been measured.
#[derive(Debug, Default)]
pub struct Measurements {
    arrivals: Vec<Arrival>,
    figures: Vec<Measured>,
}

impl Measurements {
    pub fn of(snapshot: &Snapshot, progress: &Progress) -> Result<Self, Cancelled> {
        let records = snapshot.records.par_iter().with_min_len(512);
        let figures = records.map(|record| {
            progress.go_on()?;
            Ok(Measured::of(&snapshot.spectrum, record))
        });
        Ok(Self {
            figures: figures.collect::<Result<_, _>>()?,
            arrivals: snapshot
                .records
                .iter()
                .map(|record| record.arrival)
                .collect(),
        })
    }

    /// `index` is where the record stands now, which is mostly where it stood.
    pub fn get(&self, index: usize, arrival: Arrival) -> Option<Measured> {
        let index = match self.arrivals.get(index) {
            Some(&there) if there == arrival => index,
            _ => self.arrivals.binary_search(&arrival).ok()?,
        };
        Some(self.figures[index])
    }
}
