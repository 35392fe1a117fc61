//! What each link offers one demand: its free windows, and what they cost.
//!
//! A link is looked at once, however many of the demand's routes cross it, and the buffers are
//! reused from demand to demand.

use std::ops::Range;

use crate::model::{COST_SCALE, CoreId, Hop, LANES, Spectrum, Step, Window, bits};

mod by_core;
mod harmless;

pub const INTO_DARK_CORE: u32 = 10_000 * COST_SCALE;
pub const INTO_LIT_CORE: u32 = 1;

pub type Prices = [u32; LANES];

struct Offer {
    step: Step,
    width: usize,
    /// Where in `sets` the windows of all its cores together are, and those of its lit cores.
    open: usize,
    open_in_lit: usize,
    cores: Range<usize>,
    any_lit: bool,
    /// Where in `blocks` its own begin, and a bit for each that is in use.
    blocks: usize,
    begun: u128,
    /// Where in `first_with_number` its own entries begin, once they are made.
    by_core: Option<usize>,
    /// A bit for each core number among `cores`, once those entries are made.
    core_numbers: u64,
}

/// The least cost so far of each of `LANES` windows, and the lanes for which that is final.
#[derive(Clone, Copy)]
struct Block {
    prices: Prices,
    priced: u32,
}

const UNPRICED: Block = Block {
    prices: [u32::MAX; LANES],
    priced: 0,
};

#[derive(Clone, Copy)]
struct FreeCore {
    place: usize,
    windows: usize,
    entry: u32,
    /// The same core of the next fiber that has it free, as an index of `cores`.
    next_with_number: u32,
}

/// Ends a chain of cores with one number.
const NO_CORE: u32 = u32::MAX;

#[derive(Default)]
pub struct Offers {
    dark_entry: u32,
    is_harmless: bool,
    words: usize,
    offers: Vec<Offer>,
    /// By step: the offer that was last made for it, maybe to an earlier demand.
    latest: Vec<u32>,
    cores: Vec<FreeCore>,
    /// By offer and core number: the lowest fiber's core, as an index of `cores`.
    first_with_number: Vec<u32>,
    sets: Vec<u64>,
    sets_used: usize,
    blocks: Vec<Block>,
    gathered: Vec<CoreInBlock>,
}

/// A core that has free windows in the block that is being priced.
#[derive(Clone, Copy, Default)]
struct CoreInBlock {
    place: u32,
    entry: u32,
    free: u32,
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
        self.first_with_number.clear();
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
        if self
            .offers
            .get(known)
            .is_some_and(|offer| (offer.step, offer.width) == (step, width))
        {
            return known;
        }
        let (words, open_in_lit, first_core) = (self.words, self.reserve_set(), self.cores.len());
        self.sets[open_in_lit..][..words].fill(0);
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
                if lit {
                    bits::unite(&mut earlier[open_in_lit..][..words], starts);
                }
                self.sets_used += words;
                dark_windows = dark_windows.or((!lit).then_some(windows));
                windows
            };
            any_lit |= lit;
            let entry = if lit { INTO_LIT_CORE } else { self.dark_entry };
            self.cores.push(FreeCore {
                place,
                windows,
                entry,
                next_with_number: NO_CORE,
            });
        }
        let (index, cores) = (self.offers.len(), first_core..self.cores.len());
        self.latest[step.index()] = index as u32;
        // A dark core has every window that a lit one can have.
        let open = dark_windows.unwrap_or(open_in_lit);
        self.offers.push(Offer {
            step,
            width,
            open,
            open_in_lit,
            cores,
            any_lit,
            blocks: index * 2 * words,
            begun: 0,
            by_core: None,
            core_numbers: 0,
        });
        if self.is_harmless {
            self.drop_harmful_windows(spectrum, index);
        }
        index
    }

    #[inline(always)]
    pub fn dark_entry(&self) -> u32 {
        self.dark_entry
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
        if self.offers[offer].any_lit {
            INTO_LIT_CORE.min(self.dark_entry)
        } else {
            self.dark_entry
        }
    }

    pub fn count_cores(&self, offer: usize) -> usize {
        self.offers[offer].cores.len()
    }

    /// The windows of a block that can cost less than the `floor` and a dark core together.
    #[inline(always)]
    pub fn near_floor(&self, offer: usize, block: usize) -> u32 {
        let offer = &self.offers[offer];
        if offer.any_lit {
            block_of(&self.sets[offer.open_in_lit..], block)
        } else {
            u32::MAX
        }
    }

    /// Adds to each `wanted` window of a block its cheapest core's cost, or a new fiber's.
    #[inline(always)]
    pub fn add_prices(
        &mut self,
        spectrum: &mut Spectrum,
        offer: usize,
        block: usize,
        wanted: u32,
        sums: &mut Prices,
    ) {
        let offer = &mut self.offers[offer];
        let at = offer.blocks + block;
        if self.blocks.len() <= at {
            self.blocks.resize(2 * (at + 1), UNPRICED);
        }
        let mut known = if offer.begun >> block & 1 == 0 {
            UNPRICED
        } else {
            self.blocks[at]
        };
        let missing = wanted & !known.priced;
        if missing != 0 {
            let load = spectrum.link_mut(offer.step.link);
            // Gathered without branches first, so that the rows' cache misses overlap.
            let (cores, mut count) = (&self.cores[offer.cores.clone()], 0);
            if self.gathered.len() < cores.len() {
                self.gathered.resize(2 * cores.len(), Default::default());
            }
            for core in cores {
                let free = block_of(&self.sets[core.windows..], block);
                self.gathered[count] = CoreInBlock {
                    place: core.place as u32,
                    entry: core.entry,
                    free,
                };
                count += usize::from(free & missing != 0);
            }
            for &CoreInBlock { place, entry, free } in &self.gathered[..count] {
                let exposure =
                    &load.exposure(place as usize, offer.step.direction)[block * LANES..];
                if let (Some(from), Some(to)) = (
                    exposure.first_chunk(),
                    exposure[offer.width..].first_chunk(),
                ) {
                    keep_cheaper(&mut known.prices, from, to, free, entry);
                }
            }
            known.priced |= missing;
            (self.blocks[at], offer.begun) = (known, offer.begun | 1 << block);
        }
        for (sum, &price) in sums.iter_mut().zip(&known.prices) {
            *sum = sum.saturating_add(if price == u32::MAX {
                self.dark_entry
            } else {
                price
            });
        }
    }

    /// Every existing core that can take the window at `start`, with its cost.
    #[inline(always)]
    pub fn cores<'a>(
        &'a self,
        spectrum: &'a Spectrum,
        offer: usize,
        start: usize,
    ) -> impl Iterator<Item = (u64, Hop)> + 'a {
        let Offer {
            step,
            width,
            ref cores,
            ..
        } = self.offers[offer];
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

    /// The core of a new fiber, with its cost. `core` asks for one core number.
    pub fn new_fiber(
        &self,
        spectrum: &Spectrum,
        offer: usize,
        core: Option<CoreId>,
    ) -> Option<(u64, Hop)> {
        let hop = spectrum.hop_in_new_fiber(self.offers[offer].step, core)?;
        Some((self.dark_entry.into(), hop))
    }
}

#[inline(always)]
pub fn lanes_below(prices: &Prices, limit: u32) -> u32 {
    (0..LANES).fold(0, |lanes, lane| {
        lanes | if prices[lane] < limit { 1 << lane } else { 0 }
    })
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
