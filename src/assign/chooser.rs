//! The fast path: picks a route, a window and cores from the candidates.
//!
//! An edge between two hops of the auxiliary graph costs the same from whichever core it leaves,
//! so the cheapest path is each hop's cheapest core, and no graph is built. Where nodes keep a
//! lightpath's core number that does not hold, and `continuity` takes over.

use super::candidate::{Candidate, Choice};
use super::continuity;
use super::frugal::Frugal;
use super::offers::{INTO_DARK_CORE, Offers, block_of, lanes_below};
use crate::model::vector::accelerated;
use crate::model::{LANES, Lightpath, Spectrum, Strategy, Window, bits};

pub struct Chooser {
    pub strategy: Strategy,
    pub dark_entry: u32,
    pub(super) offers: Offers,
    /// Without the windows in which a core would push a lit lightpath past its limit.
    pub(super) harmless_offers: Offers,
    frugal: Frugal,
    /// By candidate: the windows that need the fewest new fibers.
    kept: Vec<u64>,
    /// Bit planes of each window's count of new fibers, and one set to spare.
    planes: Vec<u64>,
    counts: Vec<usize>,
    crossed: Vec<usize>,
}

impl Chooser {
    pub fn new(strategy: Strategy) -> Self {
        Self {
            strategy,
            dark_entry: INTO_DARK_CORE,
            offers: Offers::default(),
            harmless_offers: Offers::harmless(),
            frugal: Frugal::default(),
            kept: Vec::new(),
            planes: Vec::new(),
            counts: Vec::new(),
            crossed: Vec::new(),
        }
    }

    /// No candidate may be wider than the band.
    pub fn choose(&mut self, spectrum: &mut Spectrum, candidates: &[Candidate]) -> Option<Choice> {
        accelerated(
            #[inline(always)]
            || {
                if self.strategy == Strategy::Frugal {
                    return self.frugal.choose(spectrum, candidates);
                }
                self.offers.reset(spectrum, self.dark_entry);
                if spectrum.has_continuity() {
                    return continuity::choose(
                        &mut self.offers,
                        spectrum,
                        candidates,
                        self.strategy,
                    );
                }
                let words = bits::words_for(spectrum.network().fiber.slots);
                let fewest = self.keep_fewest_new_fibers(spectrum, candidates, words)?;
                let (index, start) = match self.strategy {
                    Strategy::LeastCost | Strategy::Frugal => {
                        self.cheapest(spectrum, candidates, words, fewest)?
                    }
                    Strategy::FirstFit => {
                        let index = self.counts.iter().position(|&count| count == fewest)?;
                        (index, bits::first(&self.kept[index * words..][..words])?)
                    }
                };
                self.pick_cores(spectrum, candidates[index], start)
            },
        )
    }

    #[inline(always)]
    fn keep_fewest_new_fibers(
        &mut self,
        spectrum: &mut Spectrum,
        candidates: &[Candidate],
        words: usize,
    ) -> Option<usize> {
        if self.kept.len() < candidates.len() * words {
            self.kept.resize(candidates.len() * words, 0);
        }
        self.counts.clear();
        // Most demands fit the fibers that exist, which takes no counting.
        for (index, candidate) in candidates.iter().enumerate() {
            let kept = &mut self.kept[index * words..][..words];
            candidate.allow_starts(kept);
            let mut fits = true;
            for &step in candidate.steps {
                let offer = self.offers.ask(spectrum, step, candidate.width);
                bits::intersect(kept, self.offers.open(offer));
                fits = !bits::is_empty(kept);
                if !fits {
                    break;
                }
            }
            self.counts.push(if fits { 0 } else { usize::MAX });
            if fits && self.strategy == Strategy::FirstFit {
                break;
            }
        }
        if self.counts.contains(&0) {
            return Some(0);
        }
        if !spectrum.may_lay() {
            return None;
        }
        for (index, candidate) in candidates.iter().enumerate() {
            self.counts[index] = self.count_new_fibers(spectrum, candidate, index, words);
        }
        self.counts
            .iter()
            .copied()
            .min()
            .filter(|&fewest| fewest != usize::MAX)
    }

    /// Counts for all windows at once, in binary, with one bit set for each digit.
    fn count_new_fibers(
        &mut self,
        spectrum: &mut Spectrum,
        candidate: &Candidate,
        index: usize,
        words: usize,
    ) -> usize {
        let digits = candidate.steps.len().ilog2() as usize + 1;
        self.planes.clear();
        self.planes.resize((digits + 1) * words, 0);
        let (spare, planes) = self.planes.split_at_mut(words);
        let kept = &mut self.kept[index * words..][..words];
        candidate.allow_starts(kept);
        for &step in candidate.steps {
            let offer = self.offers.ask(spectrum, step, candidate.width);
            self.offers.possible(spectrum, offer, spare);
            bits::intersect(kept, spare);
            if bits::is_empty(kept) {
                return usize::MAX;
            }
            for (word, open) in self.offers.open(offer).iter().enumerate() {
                let mut carry = !open;
                for digit in planes[word..].iter_mut().step_by(words) {
                    (*digit, carry) = (*digit ^ carry, *digit & carry);
                }
            }
        }
        planes.chunks(words).rev().fold(0, |count, plane| {
            let some_have_zero = kept
                .iter()
                .zip(plane)
                .any(|(kept, digit)| kept & !digit != 0);
            if some_have_zero {
                kept.iter_mut()
                    .zip(plane)
                    .for_each(|(kept, digit)| *kept &= !digit);
            }
            2 * count + usize::from(!some_have_zero)
        })
    }

    #[inline(always)]
    fn cheapest(
        &mut self,
        spectrum: &mut Spectrum,
        candidates: &[Candidate],
        words: usize,
        fewest: usize,
    ) -> Option<(usize, usize)> {
        let (mut best, mut best_cost) = (None, u32::MAX);
        for (index, candidate) in candidates.iter().enumerate() {
            if self.counts[index] != fewest {
                continue;
            }
            self.crossed.clear();
            let mut floor = 0u32;
            for &step in candidate.steps {
                let offer = self.offers.ask(spectrum, step, candidate.width);
                floor = floor.saturating_add(self.offers.floor(offer));
                self.crossed.push(offer);
            }
            // Links with few cores are quick to price, and dear: they rule out the most windows.
            self.crossed
                .sort_unstable_by_key(|&offer| self.offers.count_cores(offer));
            for block in 0..2 * words {
                if floor >= best_cost {
                    break;
                }
                let mut alive = block_of(&self.kept[index * words..], block);
                if best_cost - floor < self.dark_entry {
                    alive = self.crossed.iter().fold(alive, |alive, &it| {
                        alive & self.offers.near_floor(it, block)
                    });
                }
                let (mut costs, mut ahead) = ([0; LANES], floor);
                for &offer in &self.crossed {
                    if alive == 0 {
                        break;
                    }
                    self.offers
                        .add_prices(spectrum, offer, block, alive, &mut costs);
                    ahead -= self.offers.floor(offer);
                    alive &= lanes_below(&costs, best_cost - ahead);
                }
                if alive != 0 {
                    (0..LANES).for_each(|lane| {
                        costs[lane] |= if alive & 1 << lane == 0 { u32::MAX } else { 0 }
                    });
                    best_cost = costs.into_iter().fold(u32::MAX, u32::min);
                    best = Some((
                        index,
                        block * LANES
                            + lanes_below(&costs, best_cost + 1).trailing_zeros() as usize,
                    ));
                }
            }
        }
        best.or_else(|| self.cheapest_past_32_bits(spectrum, candidates, words, fewest))
    }

    /// Only huge weights on long routes get here.
    #[cold]
    fn cheapest_past_32_bits(
        &mut self,
        spectrum: &mut Spectrum,
        candidates: &[Candidate],
        words: usize,
        fewest: usize,
    ) -> Option<(usize, usize)> {
        let kept = (0..candidates.len()).filter(|&index| self.counts[index] == fewest);
        let starts = |index| {
            bits::members(&self.kept[index * words..][..words]).map(move |start| (index, start))
        };
        let windows: Vec<_> = kept.flat_map(starts).collect();
        windows.into_iter().min_by_key(|&(index, start)| {
            self.pick_cores(spectrum, candidates[index], start)
                .map(|it| it.cost)
        })
    }

    #[inline(always)]
    fn pick_cores(
        &mut self,
        spectrum: &mut Spectrum,
        candidate: Candidate,
        start: usize,
    ) -> Option<Choice> {
        let path = Lightpath::new(
            Window::new(start, candidate.width),
            candidate.modulation,
            [],
        );
        let mut choice = Choice {
            path,
            new_fibers: 0,
            cost: 0,
        };
        for &step in candidate.steps {
            let offer = self.offers.ask(spectrum, step, candidate.width);
            let mut cheapest = None;
            for (cost, hop) in self.offers.cores(spectrum, offer, start) {
                if cheapest.is_none_or(|(least, _)| cost < least) {
                    cheapest = Some((cost, hop));
                }
            }
            choice.new_fibers += usize::from(cheapest.is_none());
            let (cost, hop) = cheapest.or_else(|| self.offers.new_fiber(spectrum, offer, None))?;
            choice.cost += cost;
            choice.path.hops.push(hop);
        }
        Some(choice)
    }
}
