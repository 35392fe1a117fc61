//! One leg of a demand, as the searches take it.

use std::ops::Range;

use super::bans::Bans;
use super::routes::Route;
use super::transparent::{Request, Stretch};
use crate::model::{Demand, Formats, Leg, Network, NodeId, Pin, PinnedSegment};

/// One leg of a demand, and what it may not touch.
#[derive(Clone, Copy)]
pub struct Task<'a> {
    pub demand: &'a Demand,
    pub leg: Leg,
    pub bans: &'a Bans,
}

impl<'a> Task<'a> {
    pub fn via(&self) -> &'a [NodeId] {
        self.demand.rules().via_for(self.leg)
    }

    pub fn pin(&self) -> Option<&'a Pin> {
        self.demand.rules().pin(self.leg)
    }

    #[inline]
    pub fn formats(&self, network: &Network) -> Formats {
        self.demand.formats(network, self.leg)
    }

    /// None unless the pin says where to regenerate.
    pub fn pinned_segments(&self) -> Option<&'a [PinnedSegment]> {
        Some(&self.pin()?.segments[..]).filter(|segments| !segments.is_empty())
    }

    /// The formats of one segment, counted from 0.
    pub fn formats_of_segment(&self, network: &Network, segment: usize) -> Formats {
        let named = self.demand.rules().modulation_of_segment(self.leg, segment);
        Formats::new(network, self.demand.size, named)
    }

    /// For one segment, counted from 0, which has these hops of the route.
    pub fn request_for_segment(
        &self,
        formats: &'a Formats,
        segment: usize,
        hops: Range<usize>,
    ) -> Request<'a> {
        let whole = self.request(formats);
        let own_start = self.pinned_segments().and_then(|it| it[segment].start);
        Request {
            formats,
            start: own_start.or(whole.start),
            cores: whole.cores.map(|cores| &cores[hops]),
        }
    }

    /// For the whole leg as one lightpath.
    #[inline]
    pub fn request(&self, formats: &'a Formats) -> Request<'a> {
        Request {
            formats,
            start: self.pin().and_then(|pin| pin.start),
            cores: self.pin().and_then(|pin| pin.cores.as_deref()),
        }
    }
}

impl Route {
    #[inline]
    pub fn whole(&self) -> Stretch<'_> {
        Stretch {
            steps: &self.steps,
            impairment: self.impairment,
        }
    }
}
