//! An offer's cores by their number, for routes on which a lightpath keeps its core.

use super::{FreeCore, NO_CORE, Offer, Offers, Prices, block_of, keep_cheaper};
use crate::model::{CoreId, Hop, LANES, Spectrum, Window, bits};

impl Offers {
    /// Chains the offer's cores of each number, from the lowest fiber. The other methods of this
    /// file need that.
    #[inline(always)]
    pub fn chain_by_core(&mut self, spectrum: &Spectrum, offer: usize) {
        let offer = &mut self.offers[offer];
        if offer.by_core.is_some() {
            return;
        }
        let (load, first) = (spectrum.link(offer.step.link), self.first_with_number.len());
        self.first_with_number
            .resize(first + load.layout().cores(), NO_CORE);
        offer.by_core = Some(first);
        for index in offer.cores.clone().rev() {
            let free = &mut self.cores[index];
            let number = load.core_at(free.place).1.index();
            free.next_with_number =
                std::mem::replace(&mut self.first_with_number[first + number], index as u32);
            offer.core_numbers |= 1 << number;
        }
    }

    /// A bit for each core number that has a free window in some fiber.
    #[inline(always)]
    pub fn core_numbers(&self, offer: usize) -> u64 {
        self.offers[offer].core_numbers
    }

    #[inline(always)]
    fn with_number(&self, offer: usize, core: CoreId) -> impl Iterator<Item = &FreeCore> {
        let offer = &self.offers[offer];
        let chains = offer
            .by_core
            .filter(|_| offer.core_numbers >> core.index() & 1 == 1);
        let mut next = chains.map_or(NO_CORE, |at| self.first_with_number[at + core.index()]);
        std::iter::from_fn(move || {
            let free = self.cores.get(next as usize)?;
            next = free.next_with_number;
            Some(free)
        })
    }

    /// The windows of a block that this core number has free in some fiber. With `at_floor`, only
    /// in the cores that cost no more to enter than the offer's `floor`.
    #[inline(always)]
    pub fn open_on_core(&self, offer: usize, core: CoreId, block: usize, at_floor: bool) -> u32 {
        let most = if at_floor {
            self.floor(offer)
        } else {
            u32::MAX
        };
        let cores = self
            .with_number(offer, core)
            .filter(|free| free.entry <= most);
        cores.fold(0, |open, free| {
            open | block_of(&self.sets[free.windows..], block)
        })
    }

    /// Writes all the windows that this core number has free in some fiber.
    pub fn write_open_on_core(&self, offer: usize, core: CoreId, starts: &mut [u64]) {
        starts.fill(0);
        for free in self.with_number(offer, core) {
            bits::unite(starts, &self.sets[free.windows..][..self.words]);
        }
    }

    /// For each `wanted` window of a block, the cost of this core number in its cheapest fiber, or
    /// `u32::MAX` where no fiber has it free.
    #[inline(always)]
    pub fn prices_on_core(
        &self,
        spectrum: &mut Spectrum,
        offer: usize,
        core: CoreId,
        block: usize,
        wanted: u32,
    ) -> Prices {
        let Offer { step, width, .. } = self.offers[offer];
        let (load, mut prices) = (spectrum.link_mut(step.link), [u32::MAX; LANES]);
        for free in self.with_number(offer, core) {
            let windows = block_of(&self.sets[free.windows..], block) & wanted;
            if windows == 0 {
                continue;
            }
            let sums = &load.exposure(free.place, step.direction)[block * LANES..];
            if let (Some(from), Some(to)) = (sums.first_chunk(), sums[width..].first_chunk()) {
                keep_cheaper(&mut prices, from, to, windows, free.entry);
            }
        }
        prices
    }

    /// As `cores`, for one core number.
    #[inline(always)]
    pub fn cores_with_number<'a>(
        &'a self,
        spectrum: &'a Spectrum,
        offer: usize,
        start: usize,
        core: CoreId,
    ) -> impl Iterator<Item = (u64, Hop)> + 'a {
        let Offer { step, width, .. } = self.offers[offer];
        let (load, window) = (spectrum.link(step.link), Window::new(start, width));
        let is_free = move |free: &&FreeCore| bits::contains(&self.sets[free.windows..], start);
        self.with_number(offer, core)
            .filter(is_free)
            .map(move |free| {
                let hop = Hop::new(step, load.core_at(free.place).0, core);
                (u64::from(free.entry) + load.window_cost(hop, window), hop)
            })
    }
}
