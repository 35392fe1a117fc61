//! Cores for one route and window that keep every limit.
//!
//! A greedy search. Each section starts on its cheapest harmless cores. While a limit is passed,
//! the section that sheds the most crosstalk moves on to its next quieter cores, and a new fiber
//! comes last.

use std::ops::Range;

use smallvec::SmallVec;

use super::candidate::{Candidate, Choice, NEW_FIBER, Rank};
use super::offers::Offers;
use super::sections::{Crossing, Sections, core_numbers};
use crate::model::{CoreId, Hop, Lightpath, Sources, Spectrum, Window};

/// Cores for one section.
#[derive(Clone)]
struct Alternative {
    rank: Rank,
    /// The sum of each hop's worst slot.
    crosstalk: f64,
    hops: SmallVec<[Hop; 2]>,
}

/// Alternatives for one section, as indices of `QuieterCores::alternatives`. Each is dearer and
/// quieter than the one before it, and the first is the one in use.
type Front = Range<usize>;

/// Buffers that are reused from window to window.
#[derive(Default)]
pub struct QuieterCores {
    alternatives: Vec<Alternative>,
    free_cores: Vec<(Rank, Hop)>,
}

impl QuieterCores {
    /// `offers` are the harmless ones from which `sections` were made.
    pub fn find(
        &mut self,
        offers: &Offers,
        spectrum: &Spectrum,
        sections: &Sections,
        candidate: &Candidate,
        start: usize,
    ) -> Option<Choice> {
        let window = Window::new(start, candidate.width);
        self.alternatives.clear();
        let front = |section: &[Crossing]| match section {
            [crossing] => self.front_of_hop(offers, spectrum, crossing.offer, window, None),
            _ => self.front_of_section(offers, spectrum, section, window),
        };
        let mut fronts: SmallVec<[Front; 16]> = sections.iter().map(front).collect();
        let mut path = Lightpath::new(window, candidate.modulation, []);
        loop {
            path.hops.clear();
            let mut rank = 0;
            for front in &fronts {
                let in_use = self.alternatives[front.clone()].first()?;
                path.hops.extend_from_slice(&in_use.hops);
                rank += in_use.rank;
            }
            if spectrum.tolerates(&path) {
                return Some(Choice::ranked(path, rank));
            }
            self.advance(&mut fronts)?;
        }
    }

    /// Moves on the front that sheds the most crosstalk, without a new fiber if any can.
    fn advance(&self, fronts: &mut [Front]) -> Option<()> {
        let gain = |front: &Front| {
            let (now, next) = (
                &self.alternatives[front.start],
                &self.alternatives[front.start + 1],
            );
            (
                next.rank / NEW_FIBER == now.rank / NEW_FIBER,
                now.crosstalk - next.crosstalk,
            )
        };
        let movable = fronts.iter_mut().filter(|front| front.len() > 1);
        let best = movable.max_by(|a, b| {
            let (a, b) = (gain(a), gain(b));
            a.0.cmp(&b.0).then(a.1.total_cmp(&b.1))
        })?;
        best.start += 1;
        Some(())
    }

    fn front_of_hop(
        &mut self,
        offers: &Offers,
        spectrum: &Spectrum,
        offer: usize,
        window: Window,
        core: Option<CoreId>,
    ) -> Front {
        self.free_cores.clear();
        match core {
            Some(core) => self.free_cores.extend(offers.cores_with_number(
                spectrum,
                offer,
                window.start(),
                core,
            )),
            None => self
                .free_cores
                .extend(offers.cores(spectrum, offer, window.start())),
        }
        self.free_cores.sort_by_key(|&(cost, _)| cost);
        let new_fiber = std::iter::once_with(|| offers.new_fiber(spectrum, offer, core)).flatten();
        let new_fiber = new_fiber.map(|(cost, hop)| (NEW_FIBER + cost, hop));
        let (first, mut quietest) = (self.alternatives.len(), f64::INFINITY);
        for (rank, hop) in self.free_cores.iter().copied().chain(new_fiber) {
            let crosstalk = spectrum.crosstalk_of(&[hop], window, Sources::FiberAndDevices);
            if crosstalk < quietest {
                quietest = crosstalk;
                let hops = SmallVec::from_slice(&[hop]);
                self.alternatives.push(Alternative {
                    rank,
                    crosstalk,
                    hops,
                });
            }
            if crosstalk == 0.0 {
                break;
            }
        }
        first..self.alternatives.len()
    }

    /// The same greedy search picks the fibers for each core number. Of all that it passes, those
    /// are kept that no cheaper one is as quiet as.
    fn front_of_section(
        &mut self,
        offers: &Offers,
        spectrum: &Spectrum,
        section: &[Crossing],
        window: Window,
    ) -> Front {
        let mut passed = Vec::new();
        for core in core_numbers(offers, section) {
            let front =
                |it: &Crossing| self.front_of_hop(offers, spectrum, it.offer, window, Some(core));
            let mut fronts: SmallVec<[Front; 16]> = section.iter().map(front).collect();
            let mut goes_on = fronts.iter().all(|front| !front.is_empty());
            while goes_on {
                let in_use = || fronts.iter().map(|front| &self.alternatives[front.start]);
                passed.push(Alternative {
                    rank: in_use().map(|it| it.rank).sum(),
                    crosstalk: in_use().map(|it| it.crosstalk).sum(),
                    hops: in_use().map(|it| it.hops[0]).collect(),
                });
                goes_on = self.advance(&mut fronts).is_some();
            }
        }
        passed.sort_by_key(|it| it.rank);
        let (first, mut quietest) = (self.alternatives.len(), f64::INFINITY);
        for alternative in passed {
            if alternative.crosstalk < quietest {
                quietest = alternative.crosstalk;
                self.alternatives.push(alternative);
            }
        }
        first..self.alternatives.len()
    }
}
