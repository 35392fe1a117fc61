//! What the search for one lightpath is given, and what it finds.

use crate::model::{Lightpath, ModulationId, Segments, Step, Strategy, Window, bits};

/// A count of new fibers and a cost in one number, which sorts as the pair does.
pub type Rank = u64;

/// More than the cost of any route.
pub const NEW_FIBER: Rank = 1 << 46;
/// More than the rank of any window that can be lit. Two of them still add up.
pub const IMPOSSIBLE: Rank = 1 << 62;

/// The part of a rank that a strategy goes by: first-fit looks at new fibers alone.
#[inline(always)]
pub fn rank_for(strategy: Strategy, rank: Rank) -> Rank {
    match strategy {
        Strategy::FirstFit => rank - rank % NEW_FIBER,
        _ => rank,
    }
}

/// One route in one format.
#[derive(Clone, Copy, Debug)]
pub struct Candidate<'a> {
    pub steps: &'a [Step],
    pub width: usize,
    pub modulation: Option<ModulationId>,
    /// The only start allowed, for a pinned window.
    pub start: Option<usize>,
}

impl Candidate<'_> {
    #[inline(always)]
    pub fn allow_starts(&self, starts: &mut [u64]) {
        match self.start {
            None => starts.fill(u64::MAX),
            Some(start) => {
                starts.fill(0);
                bits::insert(starts, Window::new(start, 1));
            }
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Choice {
    pub path: Lightpath,
    pub new_fibers: usize,
    pub cost: u64,
}

impl Choice {
    pub fn ranked(path: Lightpath, rank: Rank) -> Self {
        Self {
            path,
            new_fibers: (rank / NEW_FIBER) as usize,
            cost: rank % NEW_FIBER,
        }
    }

    pub fn rank(&self) -> Rank {
        self.new_fibers as Rank * NEW_FIBER + self.cost
    }
}

/// Where a whole leg would go.
#[derive(Clone, Debug, PartialEq)]
pub struct Placement {
    pub segments: Segments,
    pub rank: Rank,
}

impl Placement {
    pub fn regenerators(&self) -> usize {
        self.segments.regenerators()
    }
}

impl From<Choice> for Placement {
    #[inline(always)]
    fn from(choice: Choice) -> Self {
        Self {
            rank: choice.rank(),
            segments: choice.path.into(),
        }
    }
}
