//! Cores that are built to run one way. An amplifier has isolators, so such a core never turns.

use std::fmt;

use super::{CoreId, Direction, FiberId, Link, Network, limits};

/// One sign for each core of a fiber: `>` from the link's `a` to its `b`, `<` back, `.` either.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pattern {
    cores: usize,
    /// By direction: a bit for each core that is fixed to it.
    fixed: [u64; 2],
}

impl Pattern {
    pub fn new(cores: impl IntoIterator<Item = Option<Direction>>) -> Self {
        let mut pattern = Self {
            cores: 0,
            fixed: [0; 2],
        };
        for direction in cores.into_iter().take(limits::CORES) {
            if let Some(direction) = direction {
                pattern.fixed[direction.index()] |= 1 << pattern.cores;
            }
            pattern.cores += 1;
        }
        pattern
    }

    /// None if the text holds another sign, or more signs than a fiber may have cores.
    pub fn parse(text: &str) -> Option<Self> {
        let direction = |sign| match sign {
            '>' => Some(Some(Direction::Forward)),
            '<' => Some(Some(Direction::Backward)),
            '.' => Some(None),
            _ => None,
        };
        let cores: Vec<_> = text.trim().chars().map(direction).collect::<Option<_>>()?;
        (cores.len() <= limits::CORES).then(|| Self::new(cores))
    }

    pub fn cores(self) -> usize {
        self.cores
    }

    pub fn direction(self, core: CoreId) -> Option<Direction> {
        let is_fixed = |way: &Direction| self.fixed[way.index()] >> core.index() & 1 == 1;
        Direction::BOTH.into_iter().find(is_fixed)
    }

    pub fn fixes_a_core(self) -> bool {
        self.fixed != [0; 2]
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        (0..self.cores).try_for_each(|core| {
            out.write_str(match self.direction(CoreId::new(core)) {
                Some(Direction::Forward) => ">",
                Some(Direction::Backward) => "<",
                None => ".",
            })
        })
    }
}

impl Network {
    /// The pattern of one fiber of a link, whether or not that fiber exists.
    pub fn pattern(&self, link: &Link, fiber: FiberId) -> Option<Pattern> {
        pattern_of(&link.directions, &self.fiber.directions, fiber)
    }
}

#[inline(always)]
fn pattern_of(own: &[Pattern], common: &[Pattern], fiber: FiberId) -> Option<Pattern> {
    let in_turn = || common.get(fiber.index().checked_rem(common.len())?);
    own.get(fiber.index()).or_else(in_turn).copied()
}

/// The patterns of all the fibers that one link has or may get.
#[derive(Clone, Debug, Default)]
pub(super) struct Directions {
    /// For the link's first fibers.
    pub own: Vec<Pattern>,
    /// Taken in turn by fibers 1, 2, 3 and so on, where `own` has none for them.
    pub common: Vec<Pattern>,
}

impl Directions {
    pub fn of_link(network: &Network, link: &Link) -> Self {
        Self {
            own: link.directions.clone(),
            common: network.fiber.directions.clone(),
        }
    }
    #[inline(always)]
    pub fn of(&self, fiber: FiberId) -> Option<Pattern> {
        pattern_of(&self.own, &self.common, fiber)
    }

    /// A bit for each core of the fiber that is not fixed against `direction`.
    #[inline(always)]
    pub fn cores_for(&self, fiber: FiberId, direction: Direction) -> u64 {
        let against = |pattern: Pattern| pattern.fixed[direction.opposite().index()];
        !self.of(fiber).map_or(0, against)
    }

    /// Any this many fibers in a row, past the link's own patterns, have every common pattern.
    pub fn period(&self) -> usize {
        self.common.len().max(1)
    }
}
