//! Where to regenerate along one route.

use std::ops::Range;

use smallvec::SmallVec;

use super::routes::Routes;
use crate::model::{Amount, Formats, Step};

/// The hops of each segment.
pub type Split = SmallVec<[Range<usize>; 4]>;

/// Less is better, and the fields are in the order in which they decide.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Outlay {
    segments: usize,
    /// Each segment's width times its hops.
    slots: usize,
    transceivers: Amount,
}

/// The best split up to one site.
#[derive(Clone, Copy)]
struct Arrival {
    outlay: Outlay,
    /// The site at which its last segment begins, as an index of `Splits::sites`.
    from: usize,
}

pub struct Splits<'a> {
    pub steps: &'a [Step],
    /// How many hops lie before the source, each node that regenerates, and the destination.
    sites: SmallVec<[usize; 8]>,
    ruled_out: Vec<Range<usize>>,
}

impl<'a> Splits<'a> {
    pub fn new(routes: &Routes, steps: &'a [Step]) -> Self {
        let network = routes.network();
        let is_site = |&hops: &usize| {
            hops == 0 || hops == steps.len() || network.regenerates(network.tail(steps[hops]))
        };
        Self {
            steps,
            sites: (0..=steps.len()).filter(is_site).collect(),
            ruled_out: Vec::new(),
        }
    }

    /// For a segment that could not be lit.
    pub fn rule_out(&mut self, hops: Range<usize>) {
        self.ruled_out.push(hops);
    }

    /// The split with the fewest regenerators, at least one, then the least spectrum, then the
    /// cheapest transceivers. A shortest path over the sites in their order: when a site's turn
    /// comes, the best split up to each earlier one is known.
    pub fn best(&self, routes: &Routes, formats: &Formats) -> Option<Split> {
        let start = Arrival {
            outlay: Outlay::default(),
            from: 0,
        };
        let mut arrivals = SmallVec::<[Option<Arrival>; 8]>::from_elem(Some(start), 1);
        for to in 1..self.sites.len() {
            let arrival = |from: usize| {
                let (before, hops) = (arrivals[from]?.outlay, self.sites[from]..self.sites[to]);
                if hops.len() == self.steps.len() || self.ruled_out.contains(&hops) {
                    return None;
                }
                let format = formats
                    .usable(routes.reach().impairment(&self.steps[hops.clone()]))
                    .next()?;
                let modulation = routes.network().physics.modulation(format.modulation?);
                let outlay = Outlay {
                    segments: before.segments + 1,
                    slots: before.slots + format.width * hops.len(),
                    transceivers: before.transceivers + modulation.cost(format.width),
                };
                Some(Arrival { outlay, from })
            };
            let best = (0..to).rev().filter_map(arrival).min_by_key(|it| it.outlay);
            arrivals.push(best);
        }
        let (mut split, mut to) = (Split::new(), self.sites.len() - 1);
        while to > 0 {
            let from = arrivals[to]?.from;
            split.insert(0, self.sites[from]..self.sites[to]);
            to = from;
        }
        Some(split)
    }
}
