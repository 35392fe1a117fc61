//! The power that leaks into a lightpath from the cores next to it.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{FiberId, Hop, Light, Lightpath, LinkId, Spectrum, Window, bits};

pub fn decibels(power: f64) -> Option<f64> {
    (power > 0.0).then(|| 10.0 * power.log10())
}

/// The lit lightpaths that have a crosstalk limit, by fiber. Kept only under `enforce`.
#[derive(Clone, Debug, Default)]
pub(super) struct Limited(FxHashMap<(LinkId, FiberId), Vec<Rider>>);

/// A lightpath, with its hop in this fiber.
type Rider = (Hop, Arc<Lightpath>);

impl Limited {
    pub fn insert(&mut self, path: &Lightpath) {
        if path.modulation.is_some() {
            let shared = Arc::new(path.clone());
            for &hop in &path.hops {
                self.0
                    .entry((hop.link, hop.fiber))
                    .or_default()
                    .push((hop, shared.clone()));
            }
        }
    }

    pub fn remove(&mut self, path: &Lightpath) {
        for hop in &path.hops {
            if let Some(lit) = self.0.get_mut(&(hop.link, hop.fiber)) {
                lit.retain(|(theirs, other)| theirs != hop || other.window != path.window);
            }
        }
    }
}

type SlotNoise = SmallVec<[f64; 32]>;

/// The noise in lit lightpaths, each worked out once. It holds while the spectrum does not change.
#[derive(Default)]
pub struct KnownNoise(FxHashMap<(Hop, Window), SlotNoise>);

fn worst(noise: &[f64]) -> f64 {
    noise.iter().copied().fold(0.0, f64::max)
}

impl Spectrum {
    /// The share of power that leaks between two hops, in the slots that both light.
    pub fn leak(&self, hop: Hop, other: Hop) -> f64 {
        let (network, link) = (self.network(), self.network().link(hop.link));
        if !hop.shares_fiber(other) || !link.layout.are_neighbours(hop.core, other.core) {
            0.0
        } else if hop.direction == other.direction {
            network.physics.leak_along(link.length)
        } else {
            network.physics.leak_against(link.length)
        }
    }

    fn slot_noise(&self, hops: &[Hop], window: Window) -> SlotNoise {
        let mut noise = SlotNoise::from_elem(0.0, window.width());
        for &hop in hops {
            let load = self.link(hop.link);
            let mut leaks = [None; 2];
            for core in load.layout().core_ids() {
                let place = load.place_of(hop.fiber, core);
                let Some(direction) = load.direction(place) else {
                    continue;
                };
                let lit = load.lit_slots(place);
                if load.layout().are_neighbours(hop.core, core) && bits::count_in(lit, window) > 0 {
                    let other = Hop {
                        direction,
                        core,
                        ..hop
                    };
                    let leak =
                        *leaks[direction.index()].get_or_insert_with(|| self.leak(hop, other));
                    for (sum, slot) in noise.iter_mut().zip(window.slots()) {
                        *sum += if bits::contains(lit, slot) { leak } else { 0.0 };
                    }
                }
            }
        }
        noise
    }

    /// The worst slot's sum over `hops`, as a share of the signal's power.
    pub fn noise(&self, hops: &[Hop], window: Window) -> f64 {
        worst(&self.slot_noise(hops, window))
    }

    fn is_within_limit(&self, path: &Lightpath, noise: f64) -> bool {
        let limit = path
            .modulation
            .map(|id| self.network().physics.modulation(id).max_crosstalk_db);
        // The allowance keeps a sum that meets its limit exactly on the right side of it.
        limit
            .zip(decibels(noise))
            .is_none_or(|(limit, level)| level <= limit + 1e-9)
    }

    /// Whether lighting `window` on `hops` leaves every lit lightpath within its limit.
    pub fn spares_the_lit(&self, hops: &[Hop], window: Window, known: &mut KnownNoise) -> bool {
        hops.iter().all(|&hop| {
            let lit = self
                .limited
                .0
                .get(&(hop.link, hop.fiber))
                .into_iter()
                .flatten();
            let mut exposed = lit.filter(|(theirs, other)| {
                other.window.overlap(window) > 0 && self.leak(*theirs, hop) > 0.0
            });
            exposed.all(|(_, other)| {
                let pairs = other
                    .hops
                    .iter()
                    .flat_map(|&a| hops.iter().map(move |&b| (a, b)));
                let added: f64 = pairs.map(|(theirs, ours)| self.leak(theirs, ours)).sum();
                let noise = known.0.entry((other.hops[0], other.window));
                let noise = noise.or_insert_with(|| self.slot_noise(&other.hops, other.window));
                let shared = &noise[window.start().saturating_sub(other.window.start())..]
                    [..other.window.overlap(window)];
                self.is_within_limit(other, worst(shared) + added)
            })
        })
    }

    /// Runs `work` as if a demand's first leg were lit. The legs share no link, but one lightpath
    /// may lie beside both, so under `enforce` the second must reckon with the first.
    pub fn beside_leg<T>(&mut self, leg: &[Lightpath], work: impl FnOnce(&mut Self) -> T) -> T {
        if !self.network().physics.enforce {
            return work(self);
        }
        leg.iter().for_each(|path| self.light(path));
        let result = work(self);
        leg.iter().for_each(|path| self.darken(path));
        result
    }

    /// As `tolerates`, for all of a demand's lightpaths together. They must fit.
    pub fn tolerates_all(&mut self, light: &Light) -> bool {
        if !self.network().physics.enforce {
            return true;
        }
        let mut lit = 0;
        for path in light.paths() {
            if !self.tolerates(path) {
                break;
            }
            self.light(path);
            lit += 1;
        }
        light.paths().take(lit).for_each(|path| self.darken(path));
        lit == light.paths().count()
    }

    /// Whether `enforce` lets a dark lightpath be lit.
    pub fn tolerates(&self, path: &Lightpath) -> bool {
        !self.network().physics.enforce || self.keeps_all_limits(path, &mut KnownNoise::default())
    }

    pub fn keeps_all_limits(&self, path: &Lightpath, known: &mut KnownNoise) -> bool {
        self.is_within_limit(path, self.noise(&path.hops, path.window))
            && self.spares_the_lit(&path.hops, path.window, known)
    }
}
