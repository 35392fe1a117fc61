//! A route, cut into sections at the nodes where a lightpath may change its core number.
//!
//! The auxiliary graph joins every core of one section to every core of the next, so each section
//! has its own cheapest path. Within a section it joins only equal core numbers, so that path is the
//! least, over the core numbers, of the sum of each hop's cheapest fiber. All this is done for a
//! block of windows at once.

use smallvec::SmallVec;

use super::candidate::{Candidate, Choice, IMPOSSIBLE, NEW_FIBER, Rank};
use super::offers::{Offers, block_of};
use crate::model::{CoreId, Hop, LANES, Lightpath, Spectrum, Window, bits};

pub type Ranks = [Rank; LANES];

/// One hop of a route.
#[derive(Clone, Copy)]
pub struct Crossing {
    pub offer: usize,
    /// A bit for each core number that a new fiber could give it.
    pub in_new_fiber: u64,
    /// The lightpath keeps its core number from the hop before.
    keeps_core: bool,
}

/// Some of the `LANES` windows of one block.
#[derive(Clone, Copy)]
pub struct Windows {
    pub block: usize,
    pub lanes: u32,
}

pub struct Sections {
    crossings: SmallVec<[Crossing; 8]>,
    /// No window ranks lower.
    floor: Rank,
}

impl Sections {
    #[inline(always)]
    pub fn new(
        offers: &mut Offers,
        spectrum: &mut Spectrum,
        candidate: &Candidate,
        with_new_fibers: bool,
    ) -> Self {
        let (mut crossings, mut floor) = (SmallVec::<[Crossing; 8]>::new(), 0);
        for &step in candidate.steps {
            let offer = offers.ask(spectrum, step, candidate.width);
            let network = spectrum.network();
            let before = crossings
                .last()
                .filter(|_| network.keeps_core(network.tail(step)));
            if let Some(before) = before {
                offers.chain_by_core(spectrum, before.offer);
                offers.chain_by_core(spectrum, offer);
            }
            floor += Rank::from(offers.floor(offer));
            let keeps_core = before.is_some();
            let in_new_fiber = if with_new_fibers {
                spectrum.cores_in_new_fibers(step)
            } else {
                0
            };
            crossings.push(Crossing {
                offer,
                in_new_fiber,
                keeps_core,
            });
        }
        Self { crossings, floor }
    }

    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = &[Crossing]> {
        self.crossings.chunk_by(|_, next| next.keeps_core)
    }

    pub fn floor(&self) -> Rank {
        self.floor
    }

    /// The starts that every hop could take if the core could change at every node.
    #[inline(always)]
    pub fn starts(
        &self,
        offers: &Offers,
        spectrum: &Spectrum,
        candidate: &Candidate,
    ) -> SmallVec<[u64; 8]> {
        let words = bits::words_for(spectrum.network().fiber.slots);
        let mut starts = SmallVec::<[u64; 8]>::from_elem(0, words);
        candidate.allow_starts(&mut starts);
        for crossing in &self.crossings {
            if crossing.in_new_fiber == 0 {
                bits::intersect(&mut starts, offers.open(crossing.offer));
            } else {
                let mut possible = starts.clone();
                offers.possible(spectrum, crossing.offer, &mut possible);
                bits::intersect(&mut starts, &possible);
            }
        }
        starts
    }

    /// The ranks of some windows that are among the `starts`. Any that is not wanted, or cannot be
    /// had below `limit`, is `IMPOSSIBLE`. None if all are.
    #[inline(always)]
    pub fn rank_block(
        &self,
        offers: &mut Offers,
        spectrum: &mut Spectrum,
        mut wanted: Windows,
        limit: Rank,
    ) -> Option<Ranks> {
        // This close to the floor, no hop can afford a dark core where it has a lit one.
        let at_floor = limit.saturating_sub(self.floor) < offers.dark_entry().into();
        let mut sums = [0; LANES];
        for section in self.iter() {
            if wanted.lanes == 0 {
                return None;
            }
            let ranks = match section {
                [crossing] => rank_hop(offers, spectrum, crossing.offer, wanted),
                _ => rank_section(offers, spectrum, section, wanted, at_floor)?,
            };
            let mut below = 0;
            for lane in 0..LANES {
                sums[lane] = (sums[lane] + ranks[lane]).min(IMPOSSIBLE);
                below |= if sums[lane] < limit { 1 << lane } else { 0 };
            }
            wanted.lanes &= below;
        }
        let rank = |lane: usize| {
            if wanted.lanes & 1 << lane == 0 {
                IMPOSSIBLE
            } else {
                sums[lane]
            }
        };
        (wanted.lanes != 0).then(|| std::array::from_fn(rank))
    }

    /// The cheapest cores for one window. Ties go to the lower fiber and then the lower core, on
    /// the earliest hop on which two paths differ.
    #[inline(always)]
    pub fn pick_cores(
        &self,
        offers: &Offers,
        spectrum: &Spectrum,
        candidate: &Candidate,
        start: usize,
    ) -> Option<Choice> {
        let window = Window::new(start, candidate.width);
        let (mut path, mut total) = (Lightpath::new(window, candidate.modulation, []), 0);
        for section in self.iter() {
            let cheapest = |crossing, core| cheapest_hop(offers, spectrum, crossing, start, core);
            let rank_on = |core| {
                let (mut rank, first) = cheapest(&section[0], Some(core))?;
                for crossing in &section[1..] {
                    rank += cheapest(crossing, Some(core))?.0;
                }
                Some((rank, first.fiber, core))
            };
            let core = match section {
                [_] => None,
                _ => Some(core_numbers(offers, section).filter_map(rank_on).min()?.2),
            };
            for crossing in section {
                let (rank, hop) = cheapest(crossing, core)?;
                total += rank;
                path.hops.push(hop);
            }
        }
        Some(Choice::ranked(path, total))
    }
}

/// The core numbers that every hop of a section of several hops has in some window.
#[inline(always)]
pub fn core_numbers(offers: &Offers, section: &[Crossing]) -> impl Iterator<Item = CoreId> + use<> {
    let on_hop = |it: &Crossing| offers.core_numbers(it.offer) | it.in_new_fiber;
    let on_all = section
        .iter()
        .map(on_hop)
        .fold(u64::MAX, |all, it| all & it);
    bits::members_of(on_all).map(CoreId::new)
}

#[inline(always)]
fn rank_hop(offers: &mut Offers, spectrum: &mut Spectrum, offer: usize, wanted: Windows) -> Ranks {
    let mut prices = [0; LANES];
    offers.add_prices(spectrum, offer, wanted.block, wanted.lanes, &mut prices);
    let open = block_of(offers.open(offer), wanted.block);
    let new_fiber = |lane: usize| if open & 1 << lane == 0 { NEW_FIBER } else { 0 };
    std::array::from_fn(|lane| Rank::from(prices[lane]) + new_fiber(lane))
}

#[inline(always)]
fn rank_section(
    offers: &Offers,
    spectrum: &mut Spectrum,
    section: &[Crossing],
    wanted: Windows,
    at_floor: bool,
) -> Option<Ranks> {
    let (mut best, mut any) = ([IMPOSSIBLE; LANES], false);
    let in_new_fiber = NEW_FIBER + Rank::from(offers.dark_entry());
    for core in core_numbers(offers, section) {
        let mut free = wanted.lanes;
        for crossing in section {
            if free != 0 && (at_floor || crossing.in_new_fiber >> core.index() & 1 == 0) {
                free &= offers.open_on_core(crossing.offer, core, wanted.block, at_floor);
            }
        }
        if free == 0 {
            continue;
        }
        any = true;
        let mut sums: Ranks =
            std::array::from_fn(|lane| if free & 1 << lane == 0 { IMPOSSIBLE } else { 0 });
        for crossing in section {
            let prices = offers.prices_on_core(spectrum, crossing.offer, core, wanted.block, free);
            for lane in 0..LANES {
                sums[lane] += if prices[lane] == u32::MAX {
                    in_new_fiber
                } else {
                    prices[lane].into()
                };
            }
        }
        for lane in 0..LANES {
            best[lane] = best[lane].min(sums[lane]);
        }
    }
    any.then_some(best)
}

/// A hop's cheapest fiber with this core number, or its cheapest core of any number.
#[inline(always)]
fn cheapest_hop(
    offers: &Offers,
    spectrum: &Spectrum,
    crossing: &Crossing,
    start: usize,
    core: Option<CoreId>,
) -> Option<(Rank, Hop)> {
    let (offer, cost) = (crossing.offer, |&(cost, _): &(u64, Hop)| cost);
    let existing = match core {
        Some(core) => offers
            .cores_with_number(spectrum, offer, start, core)
            .min_by_key(cost),
        None => offers.cores(spectrum, offer, start).min_by_key(cost),
    };
    if existing.is_some() || crossing.in_new_fiber == 0 {
        return existing;
    }
    let (cost, hop) = offers.new_fiber(spectrum, offer, core)?;
    Some((NEW_FIBER + cost, hop))
}
