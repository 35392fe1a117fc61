//! What each link offers one demand: its free windows, and what they cost.
//!
//! A link is looked at once, however many of the demand's routes cross it, and the buffers are
//! reused from demand to demand.

use std::ops::Range;

use crate::model::{COST_SCALE, CoreId, Hop, LANES, Spectrum, Step, Window, bits};

pub const INTO_DARK_CORE: u32 = 10_000 * COST_SCALE;
pub const INTO_LIT_CORE: u32 = 1;

pub type Prices = [u32; LANES];

struct Offer {
    step: Step,
    width: usize,
    /// Where in `sets` the windows of all its cores together are.
    open: usize,
    cores: Range<usize>,
    any_lit: bool,
    /// Where in `prices` its blocks begin, and a bit for each that is filled in.
    prices: usize,
    priced: u128,
}

#[derive(Clone, Copy)]
struct FreeCore {
    place: usize,
    windows: usize,
    entry: u32,
}

#[derive(Default)]
pub struct Offers {
    dark_entry: u32,
    words: usize,
    offers: Vec<Offer>,
    /// By step: the offer that was last made for it, maybe to an earlier demand.
    latest: Vec<u32>,
    cores: Vec<FreeCore>,
    sets: Vec<u64>,
    sets_used: usize,
    prices: Vec<Prices>,
}

#[inline(always)]
pub fn block_of(set: &[u64], block: usize) -> u32 {
    (set[block / 2] >> (block % 2 * LANES)) as u32
}

impl Offers {
    /// Forgets the last demand.
    #[inline(always)]
    pub fn reset(&mut self, spectrum: &Spectrum, dark_entry: u32) {
        let network = spectrum.network();
        (self.dark_entry, self.words) = (dark_entry, bits::words_for(network.fiber.slots));
        self.latest.resize(2 * network.links().len(), 0);
        self.offers.clear();
        self.cores.clear();
        self.sets_used = 0;
    }

    #[inline(always)]
    fn reserve_set(&mut self) -> usize {
        if self.sets.len() < self.sets_used + self.words {
            self.sets.resize(2 * (self.sets_used + self.words), 0);
        }
        self.sets_used
    }

    #[inline(always)]
    pub fn ask(&mut self, spectrum: &mut Spectrum, step: Step, width: usize) -> usize {
        let known = self.latest[step.index()] as usize;
        if self.offers.get(known).is_some_and(|offer| (offer.step, offer.width) == (step, width)) {
            return known;
        }
        let (words, open, first_core) = (self.words, self.reserve_set(), self.cores.len());
        self.sets[open..][..words].fill(0);
        self.sets_used += words;
        let load = spectrum.link_mut(step.link);
        let (mut next, mut any_lit, mut dark_windows) = (0, false, None);
        while let Some(skipped) = first_at_least(&load.gaps(step.direction)[next..], width as u16) {
            let place = next + skipped;
            next = place + 1;
            let lit = load.direction(place).is_some();
            let windows = if let Some(windows) = dark_windows.filter(|_| !lit) {
                windows
            } else {
                let windows = self.reserve_set();
                let (earlier, starts) = self.sets.split_at_mut(windows);
                if !load.free_windows(place, width, &mut starts[..words]) {
                    continue;
                }
                bits::unite(&mut earlier[open..][..words], starts);
                self.sets_used += words;
                dark_windows = dark_windows.or((!lit).then_some(windows));
                windows
            };
            any_lit |= lit;
            let entry = if lit { INTO_LIT_CORE } else { self.dark_entry };
            self.cores.push(FreeCore { place, windows, entry });
        }
        let (index, cores) = (self.offers.len(), first_core..self.cores.len());
        self.latest[step.index()] = index as u32;
        self.offers.push(Offer { step, width, open, cores, any_lit, prices: index * 2 * words, priced: 0 });
        index
    }

    /// The windows that some existing core can take.
    #[inline(always)]
    pub fn open(&self, offer: usize) -> &[u64] {
        &self.sets[self.offers[offer].open..][..self.words]
    }

    /// Writes the windows that an existing core or a new fiber can take.
    pub fn possible(&self, spectrum: &Spectrum, offer: usize, starts: &mut [u64]) {
        let Offer { step, width, .. } = self.offers[offer];
        if spectrum.new_fiber(step).is_some() {
            starts.copy_from_slice(spectrum.link(step.link).usable_slots());
            bits::keep_window_starts(starts, width);
        } else {
            starts.copy_from_slice(self.open(offer));
        }
    }

    /// No window of this offer costs less.
    #[inline(always)]
    pub fn floor(&self, offer: usize) -> u32 {
        if self.offers[offer].any_lit { INTO_LIT_CORE.min(self.dark_entry) } else { self.dark_entry }
    }

    /// The cheapest core's cost for a block of windows; a new fiber's where no core is free.
    #[inline(always)]
    pub fn prices(&mut self, spectrum: &mut Spectrum, offer: usize, block: usize) -> &Prices {
        let offer = &mut self.offers[offer];
        let at = offer.prices + block;
        if offer.priced >> block & 1 == 1 {
            return &self.prices[at];
        }
        offer.priced |= 1 << block;
        if self.prices.len() <= at {
            self.prices.resize(2 * (at + 1), [0; LANES]);
        }
        let load = spectrum.link_mut(offer.step.link);
        let mut best = [u32::MAX; LANES];
        for core in &self.cores[offer.cores.clone()] {
            let free = block_of(&self.sets[core.windows..], block);
            if free == 0 {
                continue;
            }
            let sums = &load.exposure(core.place, offer.step.direction)[block * LANES..];
            let (Some(from), Some(to)) = (sums.first_chunk(), sums[offer.width..].first_chunk()) else {
                continue;
            };
            keep_cheaper(&mut best, from, to, free, core.entry);
        }
        self.prices[at] = best.map(|price| if price == u32::MAX { self.dark_entry } else { price });
        &self.prices[at]
    }

    /// Every existing core that can take the window at `start`, with its cost.
    #[inline(always)]
    pub fn cores<'a>(
        &'a self,
        spectrum: &'a Spectrum,
        offer: usize,
        start: usize,
    ) -> impl Iterator<Item = (u64, Hop)> + 'a {
        let Offer { step, width, ref cores, .. } = self.offers[offer];
        let (load, window) = (spectrum.link(step.link), Window::new(start, width));
        let free = move |core: &&FreeCore| bits::contains(&self.sets[core.windows..], start);
        self.cores[cores.clone()].iter().filter(free).map(
            #[inline(always)]
            move |free| {
                let (fiber, core) = load.core_at(free.place);
                let hop = Hop::new(step, fiber, core);
                (u64::from(free.entry) + load.window_cost(hop, window), hop)
            },
        )
    }

    pub fn new_fiber(&self, spectrum: &Spectrum, offer: usize) -> Option<(u64, Hop)> {
        let step = self.offers[offer].step;
        Some((self.dark_entry.into(), Hop::new(step, spectrum.new_fiber(step)?, CoreId::new(0))))
    }
}

#[inline(always)]
fn keep_cheaper(best: &mut Prices, from: &Prices, to: &Prices, free: u32, entry: u32) {
    for lane in 0..LANES {
        let cost = to[lane].wrapping_sub(from[lane]).wrapping_add(entry);
        let taken = if free & 1 << lane == 0 { u32::MAX } else { 0 };
        best[lane] = best[lane].min(cost | taken);
    }
}

/// On a link of many fibers most cores are full, so they are passed over sixteen at a time.
#[inline(always)]
fn first_at_least(gaps: &[u16], width: u16) -> Option<usize> {
    let too_narrow = |block: &&[u16; 16]| block.iter().fold(true, |all, &gap| all & (gap < width));
    let skipped = 16 * gaps.as_chunks().0.iter().take_while(too_narrow).count();
    Some(skipped + gaps[skipped..].iter().position(|&gap| gap >= width)?)
}
