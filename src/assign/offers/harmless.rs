//! Offers without the windows in which one hop alone would push a lit lightpath past its limit.

use super::{Offer, Offers};
use crate::model::{Hop, Spectrum, bits};

impl Offers {
    pub fn harmless() -> Self {
        Self {
            is_harmless: true,
            ..Self::default()
        }
    }

    /// For the offer that was made last.
    pub(super) fn drop_harmful_windows(&mut self, spectrum: &Spectrum, offer: usize) {
        let Offer {
            step,
            width,
            ref cores,
            ..
        } = self.offers[offer];
        let (load, words, cores) = (spectrum.link(step.link), self.words, cores.clone());
        let [open, open_in_lit] = [(); 2].map(|()| self.add_empty_set());
        let mut kept = cores.start;
        for index in cores.clone() {
            let mut free = self.cores[index];
            let (fiber, core) = load.core_at(free.place);
            // Dark cores share one set, so each core gets a new one.
            let windows = self.add_empty_set();
            let (earlier, starts) = self.sets.split_at_mut(windows);
            let starts = &mut starts[..words];
            for slots in spectrum.exhausted_slots(Hop::new(step, fiber, core)) {
                bits::unite(starts, slots);
            }
            starts.iter_mut().for_each(|word| *word = !*word);
            bits::keep_window_starts(starts, width);
            bits::intersect(starts, &earlier[free.windows..][..words]);
            if bits::is_empty(starts) {
                continue;
            }
            bits::unite(&mut earlier[open..][..words], starts);
            if load.direction(free.place).is_some() {
                bits::unite(&mut earlier[open_in_lit..][..words], starts);
            }
            free.windows = windows;
            self.cores[kept] = free;
            kept += 1;
        }
        self.cores.truncate(kept);
        let offer = &mut self.offers[offer];
        (offer.open, offer.open_in_lit, offer.cores) = (open, open_in_lit, cores.start..kept);
        offer.any_lit = !bits::is_empty(&self.sets[open_in_lit..][..words]);
    }

    fn add_empty_set(&mut self) -> usize {
        let set = self.reserve_set();
        self.sets[set..][..self.words].fill(0);
        self.sets_used += self.words;
        set
    }
}
