//! Ids and units. All count from 0; `number` is what a user sees.

use std::fmt;
use std::ops::Range;

macro_rules! id {
    ($($name:ident($inner:ty)),*) => {$(
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name($inner);

        impl $name {
            /// `limits` keeps every index within the inner type.
            pub const fn new(index: usize) -> Self {
                Self(index as $inner)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

id!(
    NodeId(u16),
    LinkId(u16),
    FiberId(u16),
    CoreId(u8),
    ModulationId(u8)
);

impl FiberId {
    pub const fn number(self) -> usize {
        self.index() + 1
    }

    /// The way this fiber runs where fibers are laid in pairs.
    pub const fn paired_direction(self) -> Direction {
        Direction::BOTH[self.index() % 2]
    }

    pub const fn partner(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl CoreId {
    pub const fn number(self) -> usize {
        self.index() + 1
    }
}

/// Forward is from a link's `a` to its `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub const fn index(self) -> usize {
        self as usize
    }

    pub const fn opposite(self) -> Self {
        Self::BOTH[1 - self.index()]
    }
}

/// A link, crossed one way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Step {
    pub link: LinkId,
    pub direction: Direction,
}

impl Step {
    pub const fn index(self) -> usize {
        2 * self.link.index() + self.direction.index()
    }

    pub const fn at(index: usize) -> Self {
        Self {
            link: LinkId::new(index / 2),
            direction: Direction::BOTH[index % 2],
        }
    }

    pub const fn reversed(self) -> Self {
        Self {
            link: self.link,
            direction: self.direction.opposite(),
        }
    }
}

/// Contiguous frequency slots.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Window {
    start: u16,
    width: u16,
}

impl Window {
    pub const fn new(start: usize, width: usize) -> Self {
        Self {
            start: start as u16,
            width: width as u16,
        }
    }

    pub const fn start(self) -> usize {
        self.start as usize
    }

    pub const fn width(self) -> usize {
        self.width as usize
    }

    pub const fn end(self) -> usize {
        self.start() + self.width()
    }

    pub const fn first_slot(self) -> usize {
        self.start() + 1
    }

    pub const fn slots(self) -> Range<usize> {
        self.start()..self.end()
    }

    pub fn overlap(self, other: Self) -> usize {
        self.end()
            .min(other.end())
            .saturating_sub(self.start().max(other.start()))
    }

    /// With `guard` more slots on each side, cut at the band's edges.
    pub fn widened(self, guard: usize, band: usize) -> Self {
        let start = self.start().saturating_sub(guard);
        Self::new(start, (self.end() + guard).min(band).saturating_sub(start))
    }
}

impl fmt::Display for Window {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.width {
            1 => write!(out, "{}", self.first_slot()),
            _ => write!(out, "{}-{}", self.first_slot(), self.end()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Km(pub f64);

impl Km {
    /// Lengths are compared in whole metres, so that every machine agrees.
    pub fn metres(self) -> u64 {
        (self.0 * 1000.0).round() as u64
    }
}

impl std::iter::Sum for Km {
    fn sum<I: Iterator<Item = Self>>(lengths: I) -> Self {
        Self(lengths.map(Self::metres).sum::<u64>() as f64 / 1000.0)
    }
}
