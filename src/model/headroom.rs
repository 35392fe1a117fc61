//! How much more crosstalk each lit lightpath can take, slot by slot.
//!
//! The sums follow every change, so a check looks only at the new lightpath's neighbours. They are
//! whole numbers, in parts of each lightpath's own limit, so they do not drift, and do not depend
//! on the order of the changes. A lightpath that no neighbours could push past its limit is left
//! out.

use smallvec::SmallVec;

use super::{Direction, Hop, Lightpath, LinkLoad, Sources, Window, bits};

/// The most crosstalk that a lightpath can take in any slot, as a share of its power.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub crosstalk: f64,
    pub sources: Sources,
}

impl Limit {
    /// Whether `path` keeps it even with every neighbour lit, whichever way those run.
    #[inline]
    pub fn is_beyond_neighbours(self, links: &[LinkLoad], path: &Lightpath) -> bool {
        let at_worst = |hop: &Hop| {
            let load = &links[hop.link.index()];
            let [along, against] = [true, false].map(|way| load.noise().leak(way, self.sources));
            along.max(against) * f64::from(load.layout().count_neighbours(hop.core))
        };
        path.hops.iter().map(at_worst).sum::<f64>() <= self.crosstalk
    }
}

/// A lightpath's limit. One part in it is far less than `ALLOWANCE_DB`.
const FULL: u64 = 1 << 40;

#[derive(Clone, Debug)]
struct WatchedHop {
    hop: Hop,
    /// What one lit neighbour adds, by the direction in which that runs.
    leaks: [u64; 2],
}

#[derive(Clone, Debug)]
struct Watched {
    window: Window,
    hops: Vec<WatchedHop>,
    largest_leak: u64,
    /// By slot of the window.
    crosstalk: Vec<u64>,
}

impl Watched {
    /// The entries of `crosstalk` for the slots that lie in `window` too.
    fn shared_with(&self, window: Window) -> std::ops::Range<usize> {
        let first = window.start().saturating_sub(self.window.start());
        first..first + self.window.overlap(window)
    }

    fn worst_in(&self, window: Window) -> u64 {
        let shared = &self.crosstalk[self.shared_with(window)];
        shared.iter().copied().max().unwrap_or(0)
    }
}

/// One hop of a watched lightpath, as its core lists it.
#[derive(Clone, Copy, Debug)]
struct InCore {
    window: Window,
    watched: u32,
    leaks: [u64; 2],
}

#[derive(Clone, Debug, Default)]
struct WatchedCore {
    /// In the order of their windows.
    lightpaths: Vec<InCore>,
    /// By direction: the slots that cannot take one more neighbour that runs that way. Empty
    /// until there is one.
    exhausted: [Vec<u64>; 2],
}

/// The crosstalk that a new lightpath adds to a watched one, over all their common fibers.
struct Addition {
    watched: usize,
    amount: u64,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Headroom {
    watched: Vec<Watched>,
    /// Entries of `watched` whose lightpath has gone.
    vacant: Vec<u32>,
    /// By link, then by the core's index in it.
    cores: Vec<Vec<WatchedCore>>,
}

impl Headroom {
    fn neighbours<'a>(
        &'a self,
        links: &'a [LinkLoad],
        hop: Hop,
    ) -> impl Iterator<Item = &'a WatchedCore> {
        let load = &links[hop.link.index()];
        let cores = self.cores.get(hop.link.index());
        let neighbours = load.layout().neighbours(hop.core);
        neighbours.filter_map(move |core| cores?.get(load.place_of(hop.fiber, core)))
    }

    fn core_mut(&mut self, links: &[LinkLoad], hop: Hop) -> &mut WatchedCore {
        self.cores.resize_with(links.len(), Vec::new);
        let index = links[hop.link.index()].place_of(hop.fiber, hop.core);
        let cores = &mut self.cores[hop.link.index()];
        if cores.len() <= index {
            cores.resize_with(index + 1, WatchedCore::default);
        }
        &mut cores[index]
    }

    fn additions(&self, links: &[LinkLoad], path: &Lightpath) -> SmallVec<[Addition; 32]> {
        let (mut additions, window) = (SmallVec::<[Addition; 32]>::new(), path.window);
        if self.watched.len() == self.vacant.len() {
            return additions;
        }
        for &hop in &path.hops {
            for core in self.neighbours(links, hop) {
                let lit = &core.lightpaths;
                let first = lit.partition_point(|it| it.window.end() <= window.start());
                let beside = lit[first..].iter();
                for other in beside.take_while(|it| it.window.start() < window.end()) {
                    let watched = other.watched as usize;
                    let amount = other.leaks[hop.direction.index()];
                    match additions.iter_mut().find(|it| it.watched == watched) {
                        Some(addition) => addition.amount += amount,
                        None if amount > 0 => additions.push(Addition { watched, amount }),
                        None => {}
                    }
                }
            }
        }
        additions
    }

    /// Whether `path` would add to the crosstalk of a lightpath that could pass its limit.
    pub fn is_used_by(&self, links: &[LinkLoad], path: &Lightpath) -> bool {
        !self.additions(links, path).is_empty()
    }

    /// Whether lighting `path` leaves every lit lightpath within its limit.
    pub fn has_room_for(&self, links: &[LinkLoad], path: &Lightpath) -> bool {
        let fits =
            |it: &Addition| self.watched[it.watched].worst_in(path.window) + it.amount <= FULL;
        self.additions(links, path).iter().all(fits)
    }

    /// The slots in which this hop alone would push a lit lightpath past its limit, as one set for
    /// each neighbour that has any.
    #[inline]
    pub fn exhausted_slots<'a>(
        &'a self,
        links: &'a [LinkLoad],
        hop: Hop,
    ) -> impl Iterator<Item = &'a [u64]> {
        let sets = self
            .neighbours(links, hop)
            .map(move |core| &core.exhausted[hop.direction.index()][..]);
        sets.filter(|slots| !slots.is_empty())
    }

    /// Follows a lightpath that was lit, and watches it if it has a limit.
    pub fn light(&mut self, links: &[LinkLoad], path: &Lightpath, limit: Option<Limit>) {
        self.change_neighbours(links, path, |sum, amount| sum + amount);
        let Some(watched) = limit.and_then(|limit| watch(links, path, limit)) else {
            return;
        };
        let index = self.vacant.pop().unwrap_or(self.watched.len() as u32);
        for it in &watched.hops {
            let lit = &mut self.core_mut(links, it.hop).lightpaths;
            let entry = InCore {
                window: path.window,
                watched: index,
                leaks: it.leaks,
            };
            lit.insert(lit.partition_point(|it| it.window < path.window), entry);
        }
        let is_near_limit = watched.worst_in(path.window) + watched.largest_leak > FULL;
        match self.watched.get_mut(index as usize) {
            Some(vacant) => *vacant = watched,
            None => self.watched.push(watched),
        }
        if is_near_limit {
            self.mark_exhausted(links, index as usize, path.window);
        }
    }

    pub fn darken(&mut self, links: &[LinkLoad], path: &Lightpath) {
        let mut gone = None;
        for &hop in &path.hops {
            let core = self.core_mut(links, hop);
            let Ok(at) = (core.lightpaths).binary_search_by_key(&path.window, |it| it.window)
            else {
                break;
            };
            gone = Some(core.lightpaths.remove(at).watched);
            for slots in core.exhausted.iter_mut().filter(|it| !it.is_empty()) {
                bits::remove(slots, path.window);
            }
        }
        self.vacant.extend(gone);
        self.change_neighbours(links, path, |sum, amount| sum - amount);
    }

    fn change_neighbours(
        &mut self,
        links: &[LinkLoad],
        path: &Lightpath,
        change: impl Fn(u64, u64) -> u64,
    ) {
        for Addition { watched, amount } in self.additions(links, path) {
            let other = &mut self.watched[watched];
            let (shared, mut highest) = (other.shared_with(path.window), 0);
            for sum in &mut other.crosstalk[shared] {
                let before = std::mem::replace(sum, change(*sum, amount));
                highest = highest.max(before).max(*sum);
            }
            if highest + other.largest_leak > FULL {
                self.mark_exhausted(links, watched, path.window);
            }
        }
    }

    /// Brings `exhausted` up to date for a watched lightpath's slots that lie in `window`.
    fn mark_exhausted(&mut self, links: &[LinkLoad], watched: usize, window: Window) {
        let watched = &self.watched[watched];
        for WatchedHop { hop, leaks } in &watched.hops {
            let load = &links[hop.link.index()];
            let core = &mut self.cores[hop.link.index()][load.place_of(hop.fiber, hop.core)];
            for (slots, &leak) in core.exhausted.iter_mut().zip(leaks) {
                slots.resize(load.usable_slots().len(), 0);
                for at in watched.shared_with(window) {
                    let is_exhausted = leak > 0 && watched.crosstalk[at] + leak > FULL;
                    bits::set(slots, watched.window.start() + at, is_exhausted);
                }
            }
        }
    }
}

/// None if the lightpath would keep its limit even with every neighbour lit.
fn watch(links: &[LinkLoad], path: &Lightpath, limit: Limit) -> Option<Watched> {
    if limit.is_beyond_neighbours(links, path) {
        return None;
    }
    // One leak of twice the limit says as much as any larger one, and keeps the sums in range.
    let scale = FULL as f64 / limit.crosstalk.max(0.0);
    let leaks = |hop: Hop| {
        let leak = |way| {
            links[hop.link.index()]
                .noise()
                .leak(way == hop.direction, limit.sources)
        };
        Direction::BOTH.map(|way| ((leak(way) * scale) as u64).min(2 * FULL))
    };
    let with_leaks = |&hop| WatchedHop {
        hop,
        leaks: leaks(hop),
    };
    let hops: Vec<_> = path.hops.iter().map(with_leaks).collect();
    let mut crosstalk = vec![0; path.window.width()];
    for WatchedHop { hop, leaks } in &hops {
        let neighbours = links[hop.link.index()].lit_neighbours(*hop);
        for (direction, lit) in neighbours.filter(|(_, lit)| bits::count_in(lit, path.window) > 0) {
            for (sum, slot) in crosstalk.iter_mut().zip(path.window.slots()) {
                *sum += u64::from(bits::contains(lit, slot)) * leaks[direction.index()];
            }
        }
    }
    Some(Watched {
        window: path.window,
        largest_leak: hops.iter().flat_map(|it| it.leaks).max().unwrap_or(0),
        hops,
        crosstalk,
    })
}
