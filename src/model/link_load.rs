//! The fibers of one link and the light in their cores.

use std::sync::Arc;

use super::directions::Directions;
use super::exposure::{COST_SCALE, Exposure};
use super::{
    Conflict, CoreId, Direction, FiberId, Hop, Layout, Link, LinkNoise, Network, Totals, Window,
    bits, limits,
};

#[derive(Clone, Copy, Debug, Default)]
struct Fiber {
    lit_cores: u8,
    /// In the ground even while dark.
    installed: bool,
    /// Being emptied: it takes no more light.
    closed: bool,
}

#[derive(Clone, Copy, Debug, Default)]
struct Core {
    direction: Option<Direction>,
    lit_slots: u16,
}

/// Cores are addressed by their place in the link: fiber by fiber, then core by core.
#[derive(Clone, Debug)]
pub struct LinkLoad {
    layout: Arc<Layout>,
    slots: usize,
    words: usize,
    guard: usize,
    paired: bool,
    max_fibers: usize,
    /// Empty where fibers are laid in pairs.
    directions: Directions,
    noise: LinkNoise,
    /// The band without its reserved slots.
    usable: Vec<u64>,
    fibers: Vec<Fiber>,
    cores: Vec<Core>,
    lit: Vec<u64>,
    /// By direction and core: no wider window is free. Lowered whenever a search finds none.
    gaps: [Vec<u16>; 2],
    exposure: Exposure,
    totals: Totals,
}

impl LinkLoad {
    pub(super) fn new(network: &Network, link: &Link, paired: bool) -> Self {
        let slots = network.fiber.slots;
        let mut usable = vec![0; bits::words_for(slots)];
        bits::insert(&mut usable, Window::new(0, slots));
        link.reserved
            .iter()
            .for_each(|&window| bits::remove(&mut usable, window));
        let whole_pairs = |fibers: usize| if paired { fibers & !1 } else { fibers };
        let mut load = Self {
            layout: link.layout.clone(),
            slots,
            words: usable.len(),
            guard: network.assigner.guard_slots,
            paired,
            max_fibers: whole_pairs(link.max_fibers.unwrap_or(limits::FIBERS_PER_LINK)),
            directions: if paired {
                Directions::default()
            } else {
                Directions::of_link(network, link)
            },
            noise: LinkNoise::of(&network.physics, link),
            usable,
            fibers: Vec::new(),
            cores: Vec::new(),
            lit: Vec::new(),
            gaps: [Vec::new(), Vec::new()],
            exposure: Exposure::default(),
            totals: Totals::default(),
        };
        (0..whole_pairs(link.installed)).for_each(|fiber| load.install(FiberId::new(fiber)));
        load
    }

    #[inline(always)]
    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    /// `slots` counts every lit slot of every core, reserved for a circuit or not. `fiber_km` and
    /// `cost` are kept for the whole network only; `Link` gives them for one link.
    pub fn totals(&self) -> Totals {
        self.totals
    }

    #[inline(always)]
    pub fn usable_slots(&self) -> &[u64] {
        &self.usable
    }

    #[inline(always)]
    pub fn noise(&self) -> &LinkNoise {
        &self.noise
    }

    /// The one way in which a core may run, lit or dark. None if it is free to run either way.
    pub fn fixed_direction(&self, fiber: FiberId, core: CoreId) -> Option<Direction> {
        self.directions.of(fiber)?.direction(core)
    }

    /// The way in which a core runs, or is built to run while it is dark.
    pub fn bound_direction(&self, fiber: FiberId, core: CoreId) -> Option<Direction> {
        let lit = self.direction(self.place_of(fiber, core));
        lit.or_else(|| self.fixed_direction(fiber, core))
    }

    /// By direction: the cores of these fibers that cannot run the other way now.
    pub fn bound_cores(&self, fibers: &[FiberId]) -> [usize; 2] {
        let mut counts = [0; 2];
        for &fiber in fibers {
            let cores = self.layout.core_ids();
            let directions = cores.filter_map(|core| self.bound_direction(fiber, core));
            directions.for_each(|way| counts[way.index()] += 1);
        }
        counts
    }

    /// Whether any fiber that the link may have has a core that is not fixed against `direction`.
    pub fn can_ever_run(&self, direction: Direction) -> bool {
        let distinct = self.directions.own.len() + self.directions.period();
        let mut fibers = (0..distinct.min(self.max_fibers)).map(FiberId::new);
        fibers.any(|fiber| self.directions.cores_for(fiber, direction) & self.all_cores() != 0)
    }

    /// A bit for each core of a fiber.
    fn all_cores(&self) -> u64 {
        u64::MAX >> (64 - self.layout.cores())
    }

    /// The lit nearest neighbours of a hop's core, each with its direction and its lit slots.
    #[inline(always)]
    pub fn lit_neighbours(&self, hop: Hop) -> impl Iterator<Item = (Direction, &[u64])> {
        self.layout.neighbours(hop.core).filter_map(move |core| {
            let place = self.place_of(hop.fiber, core);
            Some((self.direction(place)?, self.lit_slots(place)))
        })
    }

    pub fn max_fibers(&self) -> usize {
        self.max_fibers
    }

    #[inline(always)]
    pub fn place_of(&self, fiber: FiberId, core: CoreId) -> usize {
        fiber.index() * self.layout.cores() + core.index()
    }

    #[inline(always)]
    pub fn core_at(&self, place: usize) -> (FiberId, CoreId) {
        let (place, cores) = (place as u32, self.layout.cores() as u32);
        (
            FiberId::new((place / cores) as usize),
            CoreId::new((place % cores) as usize),
        )
    }

    /// None while the core is dark.
    #[inline(always)]
    pub fn direction(&self, place: usize) -> Option<Direction> {
        self.cores.get(place)?.direction
    }

    #[inline(always)]
    pub fn lit_slots(&self, place: usize) -> &[u64] {
        &self.lit[place * self.words..][..self.words]
    }

    pub fn lit_count(&self, place: usize) -> usize {
        self.cores
            .get(place)
            .map_or(0, |core| core.lit_slots.into())
    }

    /// Lit cores, by direction.
    pub fn cores_each_way(&self) -> [usize; 2] {
        let count = |way| {
            self.cores
                .iter()
                .filter(|core| core.direction == Some(way))
                .count()
        };
        Direction::BOTH.map(count)
    }

    pub fn slots_each_way(&self) -> [usize; 2] {
        let running = |way| {
            self.cores
                .iter()
                .filter(move |core| core.direction == Some(way))
        };
        Direction::BOTH.map(|way| running(way).map(|core| usize::from(core.lit_slots)).sum())
    }

    /// The lit share of the slots in the fibers that exist.
    pub fn fill(&self) -> f64 {
        self.totals.slots as f64 / self.capacity().max(1) as f64
    }

    /// The slots that can be lit in the fibers that exist.
    pub fn capacity(&self) -> usize {
        let usable: u32 = self.usable.iter().map(|word| word.count_ones()).sum();
        self.fibers().count() * self.layout.cores() * usable as usize
    }

    /// A fiber, and its partner where they are laid in pairs.
    #[inline(always)]
    fn laid_together(&self, fiber: FiberId) -> std::ops::Range<usize> {
        let first = if self.paired {
            fiber.index() & !1
        } else {
            fiber.index()
        };
        first..first + 1 + usize::from(self.paired)
    }

    #[inline(always)]
    pub fn is_lit(&self, fiber: FiberId) -> bool {
        let together = self.fibers.get(self.laid_together(fiber));
        together.is_some_and(|fibers| fibers.iter().any(|fiber| fiber.lit_cores > 0))
    }

    pub fn exists(&self, fiber: FiberId) -> bool {
        self.fibers
            .get(fiber.index())
            .is_some_and(|state| state.installed || self.is_lit(fiber))
    }

    pub fn fibers(&self) -> impl Iterator<Item = FiberId> + '_ {
        (0..self.fibers.len())
            .map(FiberId::new)
            .filter(|&fiber| self.exists(fiber))
    }

    /// The fibers that could be laid, from the lowest, until their patterns only repeat. Each comes
    /// with a bit for every core that may run `direction`.
    pub(super) fn free_fibers(&self, direction: Direction) -> impl Iterator<Item = (FiberId, u64)> {
        let (first, stride) = if self.paired {
            (direction.index(), 2)
        } else {
            (0, 1)
        };
        let repeating = self.fibers.len().max(self.directions.own.len());
        let end = (repeating + stride * self.directions.period()).min(self.max_fibers);
        let all_cores = self.all_cores();
        let numbers = (first..end).step_by(stride).map(FiberId::new);
        let free = numbers.filter(|&fiber| !self.exists(fiber));
        free.map(move |fiber| {
            (
                fiber,
                self.directions.cores_for(fiber, direction) & all_cores,
            )
        })
    }

    #[inline(always)]
    pub fn gaps(&self, direction: Direction) -> &[u16] {
        &self.gaps[direction.index()]
    }

    /// Writes the starts of the windows that a core has free, and tells whether there is one.
    #[inline(always)]
    pub fn free_windows(&mut self, place: usize, width: usize, starts: &mut [u64]) -> bool {
        if self.guard == 0 {
            let slots = self.lit_slots(place).iter().zip(&self.usable);
            starts
                .iter_mut()
                .zip(slots)
                .for_each(|(word, (lit, usable))| *word = !lit & usable);
        } else {
            starts.copy_from_slice(self.lit_slots(place));
            bits::spread(starts, self.guard);
            starts
                .iter_mut()
                .zip(&self.usable)
                .for_each(|(word, usable)| *word = !*word & usable);
        }
        bits::keep_window_starts(starts, width);
        let found = !bits::is_empty(starts);
        if !found {
            self.gaps
                .iter_mut()
                .for_each(|gaps| gaps[place] = gaps[place].min(width as u16 - 1));
        }
        found
    }

    /// The cores of a fiber that run `direction`, with their weight as seen from `core`.
    #[inline(always)]
    fn running(
        &self,
        fiber: FiberId,
        core: CoreId,
        direction: Direction,
    ) -> impl Iterator<Item = (u32, &[u64])> {
        let places = self.place_of(fiber, CoreId::new(0))..self.cores.len();
        let weighted = places.zip(self.layout.weights_from(core));
        weighted
            .filter(move |&(place, &weight)| weight > 0 && self.direction(place) == Some(direction))
            .map(|(place, &weight)| (weight, self.lit_slots(place)))
    }

    /// The crosstalk factor of a window with the fiber's other cores, counted once.
    #[inline(always)]
    pub fn crosstalk(&self, hop: Hop, window: Window) -> u64 {
        let mut sum = 0;
        for (weight, lit) in self.running(hop.fiber, hop.core, hop.direction) {
            sum += u64::from(weight) * bits::count_in(lit, window) as u64;
        }
        sum
    }

    /// `crosstalk`, scaled; from the running sums where they are made.
    #[inline(always)]
    pub fn window_cost(&self, hop: Hop, window: Window) -> u64 {
        match self
            .exposure
            .row(self.place_of(hop.fiber, hop.core), hop.direction)
        {
            [] => self.crosstalk(hop, window) * u64::from(COST_SCALE),
            sums => (sums[window.end()] - sums[window.start()]).into(),
        }
    }

    #[inline(always)]
    pub fn exposure(&mut self, place: usize, direction: Direction) -> &[u32] {
        if self.exposure.row(place, direction).is_empty() {
            self.build_exposure(place, direction);
        }
        self.exposure.row(place, direction)
    }

    #[cold]
    fn build_exposure(&mut self, place: usize, direction: Direction) {
        let (fiber, core) = self.core_at(place);
        let mut exposure = std::mem::take(&mut self.exposure);
        exposure.build(
            place,
            direction,
            self.slots,
            self.running(fiber, core, direction),
        );
        self.exposure = exposure;
    }

    pub fn check(&self, hop: Hop, window: Window) -> Result<(), Conflict> {
        let place = self.place_of(hop.fiber, hop.core);
        let guarded = window.widened(self.guard, self.slots);
        if window.end() > self.slots {
            Err(Conflict::OutsideBand)
        } else if hop.core.index() >= self.layout.cores() || hop.fiber.index() >= self.max_fibers {
            Err(Conflict::NoSuchCore(hop))
        } else if bits::count_in(&self.usable, window) < window.width() {
            Err(Conflict::Reserved(hop))
        } else if self.paired && hop.fiber.paired_direction() != hop.direction {
            Err(Conflict::AgainstFiber(hop))
        } else if self.fixed_direction(hop.fiber, hop.core) == Some(hop.direction.opposite()) {
            Err(Conflict::AgainstPattern(hop))
        } else if self.direction(place) == Some(hop.direction.opposite()) {
            Err(Conflict::AgainstCore(hop))
        } else if self.lit_count(place) > 0 && bits::count_in(self.lit_slots(place), guarded) > 0 {
            Err(Conflict::Taken(hop))
        } else {
            Ok(())
        }
    }

    #[inline(always)]
    pub(super) fn light(&mut self, hop: Hop, window: Window) {
        let place = self.place_of(hop.fiber, hop.core);
        if self.direction(place).is_none() {
            self.turn_core(hop, true);
        }
        self.totals.crosstalk += 2 * self.crosstalk(hop, window);
        self.totals.slots += window.width() as u64;
        self.cores[place].lit_slots += window.width() as u16;
        bits::insert(&mut self.lit[place * self.words..], window);
        self.follow(hop, window, 1);
    }

    #[inline(always)]
    pub(super) fn darken(&mut self, hop: Hop, window: Window) {
        let place = self.place_of(hop.fiber, hop.core);
        self.totals.crosstalk -= 2 * self.crosstalk(hop, window);
        self.totals.slots -= window.width() as u64;
        self.cores[place].lit_slots -= window.width() as u16;
        bits::remove(&mut self.lit[place * self.words..], window);
        self.follow(hop, window, -1);
        if self.cores[place].lit_slots == 0 {
            self.turn_core(hop, false);
        } else if !self.fibers[hop.fiber.index()].closed {
            self.gaps[hop.direction.index()][place] = self.slots as u16;
        }
    }

    #[inline(always)]
    fn follow(&mut self, hop: Hop, window: Window, sign: i32) {
        if !self.exposure.is_unused() {
            let base = self.place_of(hop.fiber, CoreId::new(0));
            self.exposure.follow(
                base,
                self.layout.weights_from(hop.core),
                hop.direction,
                window,
                sign,
            );
        }
    }

    /// Gives a dark core its direction, or takes it from a core that went dark.
    fn turn_core(&mut self, hop: Hop, on: bool) {
        self.grow_to(hop.fiber);
        let (place, was_lit) = (self.place_of(hop.fiber, hop.core), self.is_lit(hop.fiber));
        let together = self.laid_together(hop.fiber).len() as u64;
        self.cores[place].direction = on.then_some(hop.direction);
        if on {
            self.exposure.forget(place, hop.direction.opposite());
            self.fibers[hop.fiber.index()].lit_cores += 1;
            self.totals.cores += 1;
            self.totals.fibers += if was_lit { 0 } else { together };
        } else {
            self.fibers[hop.fiber.index()].lit_cores -= 1;
            self.totals.cores -= 1;
            self.totals.fibers -= if self.is_lit(hop.fiber) { 0 } else { together };
        }
        self.reset_gaps(hop.fiber);
    }

    fn grow_to(&mut self, fiber: FiberId) {
        let fibers = self.laid_together(fiber).end;
        if fibers > self.fibers.len() {
            let cores = fibers * self.layout.cores();
            self.fibers.resize(fibers, Fiber::default());
            self.cores.resize(cores, Core::default());
            self.lit.resize(cores * self.words, 0);
            self.gaps.iter_mut().for_each(|gaps| gaps.resize(cores, 0));
        }
    }

    fn reset_gaps(&mut self, fiber: FiberId) {
        for fiber in self.laid_together(fiber).map(FiberId::new) {
            let open = self.exists(fiber) && !self.fibers[fiber.index()].closed;
            let base = self.place_of(fiber, CoreId::new(0));
            for direction in Direction::BOTH {
                let open = open && (!self.paired || fiber.paired_direction() == direction);
                let allowed = self.directions.cores_for(fiber, direction);
                for place in base..base + self.layout.cores() {
                    let core = self.cores[place];
                    let takes = open
                        && allowed >> (place - base) & 1 == 1
                        && core.direction != Some(direction.opposite());
                    let free = self.slots as u16 - core.lit_slots;
                    self.gaps[direction.index()][place] = if takes { free } else { 0 };
                }
            }
        }
    }

    fn mark(&mut self, fiber: FiberId, change: impl Fn(&mut Fiber)) {
        self.grow_to(fiber);
        let together = self.laid_together(fiber);
        self.fibers[together].iter_mut().for_each(change);
        self.reset_gaps(fiber);
    }

    pub fn install(&mut self, fiber: FiberId) {
        self.mark(fiber, |fiber| fiber.installed = true);
    }

    pub fn set_closed(&mut self, fiber: FiberId, closed: bool) {
        self.mark(fiber, |fiber| fiber.closed = closed);
    }
}
