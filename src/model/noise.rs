//! The power that leaks into a lightpath from the cores next to it, and the limits on that.

use smallvec::SmallVec;

use super::headroom::Limit;
use super::{
    ALLOWANCE_DB, Enforce, Hop, Light, Lightpath, Sources, Spectrum, Window, bits, from_decibels,
};

/// One lit neighbour on one hop.
struct Neighbour {
    leak: f64,
    /// Its lit slots, within the part of a window that is looked at.
    slots: u64,
}

impl Spectrum {
    /// The share of power that leaks between two hops, in the slots that both light.
    pub fn leak(&self, hop: Hop, other: Hop) -> f64 {
        let load = self.link(hop.link);
        if hop.shares_fiber(other) && load.layout().are_neighbours(hop.core, other.core) {
            load.noise()
                .leak(hop.direction == other.direction, Sources::Fiber)
        } else {
            0.0
        }
    }

    /// The worst slot's sum over `hops`, as a share of the signal's power.
    pub fn crosstalk_of(&self, hops: &[Hop], window: Window, sources: Sources) -> f64 {
        let mut worst = 0.0;
        for start in window.slots().step_by(64) {
            let part = Window::new(start, (window.end() - start).min(64));
            let (mut neighbours, mut rises) = (SmallVec::<[Neighbour; 24]>::new(), 0);
            for &hop in hops {
                let load = self.link(hop.link);
                for (direction, lit) in load.lit_neighbours(hop) {
                    let slots = bits::extract(lit, part);
                    if slots != 0 {
                        let leak = load.noise().leak(direction == hop.direction, sources);
                        neighbours.push(Neighbour { leak, slots });
                        rises |= slots & !(slots << 1);
                    }
                }
            }
            // The sum rises only in a slot where some neighbour's light begins.
            for slot in bits::members_of(rises) {
                let lit = neighbours.iter().filter(|it| it.slots >> slot & 1 == 1);
                worst = f64::max(worst, lit.map(|it| it.leak).sum());
            }
        }
        worst
    }

    /// None for a lightpath that is held to no limit.
    pub(super) fn limit_of(&self, path: &Lightpath) -> Option<Limit> {
        let physics = &self.network().physics;
        let format = physics.modulation(path.modulation?);
        if let Some(budget) = physics.noise_budget(format) {
            let line = path
                .hops
                .iter()
                .map(|hop| self.link(hop.link).noise().line());
            return Some(Limit {
                crosstalk: budget - line.sum::<f64>(),
                sources: Sources::FiberAndDevices,
            });
        }
        (physics.enforce == Enforce::Crosstalk).then(|| Limit {
            crosstalk: from_decibels(format.max_crosstalk_db + ALLOWANCE_DB),
            sources: Sources::Fiber,
        })
    }

    /// Whether a lightpath, lit or dark, is within its own limit among the light around it.
    pub fn keeps_its_limit(&self, path: &Lightpath) -> bool {
        self.limit_of(path).is_none_or(|limit| {
            limit.is_beyond_neighbours(&self.links, path)
                || self.crosstalk_of(&path.hops, path.window, limit.sources) <= limit.crosstalk
        })
    }

    /// Whether a dark lightpath may be lit: it, and every lit one, would keep its limit.
    #[inline]
    pub fn tolerates(&self, path: &Lightpath) -> bool {
        !self.network().physics.has_limits()
            || self.keeps_its_limit(path) && self.headroom.has_room_for(&self.links, path)
    }

    /// As `tolerates`, for all of a demand's lightpaths together. They must fit.
    pub fn tolerates_all(&mut self, light: &Light) -> bool {
        if !self.network().physics.has_limits() {
            return true;
        }
        self.tolerates_together(&mut light.paths())
    }

    /// As `tolerates`, for lightpaths that fit and share no link.
    pub fn tolerates_together<'a>(
        &mut self,
        paths: &mut impl Iterator<Item = &'a Lightpath>,
    ) -> bool {
        paths.next().is_none_or(|path| {
            let path_alone = std::slice::from_ref(path);
            self.tolerates(path) && self.beside_leg(path_alone, |it| it.tolerates_together(paths))
        })
    }

    /// Runs `work` as if part of a demand's light were lit. The rest shares no link with it, but one
    /// lightpath may lie beside both, and its limit must hold against the two together.
    pub fn beside_leg<T>(&mut self, leg: &[Lightpath], work: impl FnOnce(&mut Self) -> T) -> T {
        if !leg
            .iter()
            .any(|path| self.headroom.is_used_by(&self.links, path))
        {
            return work(self);
        }
        leg.iter().for_each(|path| self.light(path));
        let result = work(self);
        leg.iter().for_each(|path| self.darken(path));
        result
    }

    /// The slots in which this hop alone would push a lit lightpath past its limit, in several sets.
    #[inline]
    pub fn exhausted_slots(&self, hop: Hop) -> impl Iterator<Item = &[u64]> {
        self.headroom.exhausted_slots(&self.links, hop)
    }
}
