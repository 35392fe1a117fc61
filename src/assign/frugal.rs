//! The frugal strategy: the route and window that use up the least of what later demands will need.
//!
//! A hop costs more the fuller its link is, and more again if it lights a dark core or lays a fiber.
//! Among equals, a window that fills a gap snugly wins, and then a low one. Crosstalk decides only
//! between the cores of one hop.

use super::candidate::{Candidate, Choice};
use crate::model::{CoreId, Hop, Lightpath, Spectrum, Step, Window, bits};

/// A hop on an empty link. The other prices are in the same unit.
const HOP: u32 = 1000;
const FULL_LINK: f64 = 1000.0;
const FILL_POWER: i32 = 4;
const DARK_CORE: u32 = 400;
const NEW_FIBER: u32 = 20 * HOP;
/// For each edge of a window that leaves free slots beside it.
const LOOSE_EDGE: u32 = 200;
/// On each hop, for the highest window. It falls evenly to nothing for the lowest.
const HIGHEST_WINDOW: u32 = 100;
/// More than any route that can be lit. Sums saturate.
const IMPOSSIBLE: u32 = u32::MAX;

/// Whose prices a row holds: those of one step, in cores of one number or of any.
#[derive(Clone, Copy, PartialEq)]
struct RowKey {
    step: Step,
    width: usize,
    core: Option<CoreId>,
}

/// The buffers, which are reused from demand to demand.
#[derive(Default)]
pub struct Frugal {
    keys: Vec<RowKey>,
    /// For each key, the price of every start.
    rows: Vec<u32>,
    starts: Vec<u64>,
}

/// The parts of a route along which a lightpath keeps its core, each with the cores to try.
fn sections<'a>(spectrum: &Spectrum, steps: &'a [Step]) -> Vec<(&'a [Step], Vec<Option<CoreId>>)> {
    let network = spectrum.network();
    let cores_of = |section: &[Step]| match section {
        [_] => vec![None],
        _ => spectrum
            .link(section[0].link)
            .layout()
            .core_ids()
            .map(Some)
            .collect(),
    };
    let sections = steps.chunk_by(|_, &next| network.keeps_core(network.tail(next)));
    sections
        .map(|section| (section, cores_of(section)))
        .collect()
}

/// Beside the price of the hop itself. `starts` are the core's free windows.
#[inline(always)]
fn price_in_core(starts: &[u64], start: usize, is_dark: bool) -> u32 {
    let is_free = |start: usize| start < 64 * starts.len() && bits::contains(starts, start);
    let loose_edges = u32::from(is_free(start.wrapping_sub(1))) + u32::from(is_free(start + 1));
    LOOSE_EDGE * loose_edges + if is_dark { DARK_CORE } else { 0 }
}

impl Frugal {
    /// Calls `visit` for each existing core that has a free window, with those windows.
    #[inline(always)]
    fn each_core(
        starts: &mut [u64],
        spectrum: &mut Spectrum,
        key: RowKey,
        mut visit: impl FnMut(Hop, bool, &[u64]),
    ) {
        let load = spectrum.link_mut(key.step.link);
        for place in 0..load.gaps(key.step.direction).len() {
            if usize::from(load.gaps(key.step.direction)[place]) < key.width {
                continue;
            }
            let (fiber, core) = load.core_at(place);
            if key.core.is_none_or(|it| it == core) && load.free_windows(place, key.width, starts) {
                visit(
                    Hop::new(key.step, fiber, core),
                    load.direction(place).is_none(),
                    starts,
                );
            }
        }
    }

    #[inline(always)]
    fn row(&mut self, spectrum: &mut Spectrum, key: RowKey) -> &[u32] {
        let band = spectrum.network().fiber.slots;
        if let Some(index) = self.keys.iter().position(|&it| it == key) {
            return &self.rows[index * band..][..band];
        }
        let first = self.rows.len();
        self.keys.push(key);
        self.rows.resize(first + band, IMPOSSIBLE);
        let (row, load) = (&mut self.rows[first..], spectrum.link(key.step.link));
        let hop = HOP + (FULL_LINK * load.fill().powi(FILL_POWER)) as u32;
        let mut offer = |starts: &[u64], price: u32, is_dark: bool| {
            for start in bits::members(starts) {
                row[start] = row[start].min(price + price_in_core(starts, start, is_dark));
            }
        };
        if spectrum.hop_in_new_fiber(key.step, key.core).is_some() {
            self.starts.copy_from_slice(load.usable_slots());
            bits::keep_window_starts(&mut self.starts, key.width);
            offer(&self.starts, hop + NEW_FIBER, true);
        }
        let mut has_seen_a_dark_core = false;
        Self::each_core(&mut self.starts, spectrum, key, |_, is_dark, starts| {
            if !(is_dark && std::mem::replace(&mut has_seen_a_dark_core, true)) {
                offer(starts, hop, is_dark);
            }
        });
        &self.rows[first..]
    }

    #[inline(always)]
    fn add_rows(
        &mut self,
        spectrum: &mut Spectrum,
        steps: &[Step],
        width: usize,
        core: Option<CoreId>,
        sums: &mut [u32],
    ) {
        for &step in steps {
            let row = self.row(spectrum, RowKey { step, width, core });
            sums.iter_mut()
                .zip(row)
                .for_each(|(sum, price)| *sum = sum.saturating_add(*price));
        }
    }

    /// Writes the price of each start.
    #[inline(always)]
    fn price(&mut self, spectrum: &mut Spectrum, candidate: &Candidate, sums: &mut [u32]) {
        let (steps, width) = (candidate.steps, candidate.width);
        let rise = (HIGHEST_WINDOW * steps.len() as u32 * 256) / sums.len() as u32;
        sums.iter_mut()
            .zip(0..)
            .for_each(|(sum, start)| *sum = start * rise / 256);
        if !spectrum.has_continuity() {
            return self.add_rows(spectrum, steps, width, None, sums);
        }
        for (section, cores) in sections(spectrum, steps) {
            let before = sums.to_vec();
            sums.fill(IMPOSSIBLE);
            for core in cores {
                let mut on_core = before.clone();
                self.add_rows(spectrum, section, width, core, &mut on_core);
                sums.iter_mut()
                    .zip(on_core)
                    .for_each(|(sum, price)| *sum = price.min(*sum));
            }
        }
    }

    fn pick_cores(
        &mut self,
        spectrum: &mut Spectrum,
        candidate: &Candidate,
        start: usize,
        cost: u64,
    ) -> Option<Choice> {
        let (window, width) = (Window::new(start, candidate.width), candidate.width);
        let mut choice = Choice {
            path: Lightpath::new(window, candidate.modulation, []),
            new_fibers: 0,
            cost,
        };
        for (section, cores) in sections(spectrum, candidate.steps) {
            let price_on = |&core: &Option<CoreId>| -> u64 {
                section
                    .iter()
                    .map(|&step| u64::from(self.row(spectrum, RowKey { step, width, core })[start]))
                    .sum()
            };
            let core = cores.into_iter().min_by_key(price_on)?;
            for &step in section {
                let mut free = Vec::new();
                Self::each_core(
                    &mut self.starts,
                    spectrum,
                    RowKey { step, width, core },
                    |hop, is_dark, starts| {
                        free.extend(
                            bits::contains(starts, start)
                                .then(|| (price_in_core(starts, start, is_dark), hop)),
                        );
                    },
                );
                let rank = |&(price, hop): &(u32, Hop)| {
                    (price, spectrum.link(step.link).crosstalk(hop, window))
                };
                let existing = free.into_iter().min_by_key(rank).map(|(_, hop)| hop);
                choice.new_fibers += usize::from(existing.is_none());
                choice
                    .path
                    .hops
                    .push(existing.or_else(|| spectrum.hop_in_new_fiber(step, core))?);
            }
        }
        Some(choice)
    }

    #[inline(always)]
    pub fn choose(&mut self, spectrum: &mut Spectrum, candidates: &[Candidate]) -> Option<Choice> {
        let band = spectrum.network().fiber.slots;
        self.keys.clear();
        self.rows.clear();
        self.starts.resize(bits::words_for(band), 0);
        let narrowest = candidates.iter().map(|it| it.width).min()?;
        let (mut sums, mut best) = (vec![0; band], None::<(u64, &Candidate, usize)>);
        for candidate in candidates {
            // A longer route may need a wider format, and takes that much more on every hop.
            let hops = u64::from(HOP) * candidate.steps.len() as u64;
            let for_width = hops * (candidate.width - narrowest) as u64 / narrowest as u64;
            if best.is_some_and(|(cost, ..)| cost <= hops + for_width) {
                continue;
            }
            self.price(spectrum, candidate, &mut sums);
            let starts = candidate.start.map_or(0..band, |start| start..start + 1);
            let least = sums[starts.clone()]
                .iter()
                .copied()
                .fold(IMPOSSIBLE, u32::min);
            let cost = u64::from(least) + for_width;
            if least != IMPOSSIBLE && best.is_none_or(|(to_beat, ..)| cost < to_beat) {
                best = Some((
                    cost,
                    candidate,
                    starts.into_iter().find(|&it| sums[it] == least)?,
                ));
            }
        }
        let (cost, candidate, start) = best?;
        self.pick_cores(spectrum, candidate, start, cost)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use crate::model::{Mode, Network, Strategy};
    use crate::testing::{
        any_network_with_rules, any_rows_with_rules, bundled, demand, network, parsed, planned,
        seeded,
    };

    #[test]
    fn it_goes_one_hop_further_to_save_a_fiber_but_not_two() {
        let settings = "[assigner]\nstrategy = 'frugal'\nroutes = 1";
        for (links, hops) in [
            ("A-C,installed=1 C-B,installed=1", 2),
            ("A-C,installed=1 C-D,installed=1 D-B,installed=1", 1),
        ] {
            let network = network(&format!("A-B {links}"), settings);
            let plan = planned(&network, &[demand(&network, "A B 4")], Mode::Counter);
            assert_eq!(plan.paths().next().unwrap().hops.len(), hops);
        }
    }

    #[test]
    fn it_needs_fewer_fibers_on_the_bundled_networks() {
        let fibers = |strategy| -> u64 {
            let on = |name| {
                let (network, demands) = bundled(name);
                let mut network = Network::clone(&network);
                network.assigner.strategy = strategy;
                planned(&network.into(), &demands, Mode::Counter)
                    .totals()
                    .fibers
            };
            ["nsfnet", "cost239"].into_iter().map(on).sum()
        };
        assert!(100 * fibers(Strategy::Frugal) <= 93 * fibers(Strategy::LeastCost));
    }

    proptest! {
            #![proptest_config(seeded(60))]

            #[test]
            fn it_keeps_every_rule(text in any_network_with_rules(), rows in any_rows_with_rules(5..30), is_paired: bool) {
                let network = parsed(&text.replace("[assigner]", "[assigner]\nstrategy = 'frugal'"));
                let demands: Vec<_> = rows.iter().map(|row| demand(&network, row)).collect();
                // `planned` audits the plan.
                let plan = planned(&network, &demands, if is_paired { Mode::Co } else { Mode::Counter });
                prop_assert_eq!(plan.lights.len(), demands.len());
            }
    }
}
