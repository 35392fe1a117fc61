//! The widths and formats that a demand may take, and how far each of them reaches.

use smallvec::SmallVec;

use super::{Impairment, ModulationId, Network, Physics, Size};

/// One way to carry a demand.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Format {
    pub width: usize,
    /// None for a demand in slots that names no format. That has no limit of its own.
    pub modulation: Option<ModulationId>,
    /// The most that a route may have of each impairment.
    reach: Impairment,
}

impl Format {
    fn new(physics: &Physics, size: Size, id: ModulationId) -> Self {
        let modulation = physics.modulation(id);
        let reach = physics.reach(modulation);
        let width = match size {
            Size::Slots(slots) => slots,
            Size::Gbps(gbps) => modulation.slots_for(gbps),
        };
        Self {
            width,
            modulation: Some(id),
            reach,
        }
    }

    /// Whether it works over a route that has no crosstalk.
    #[inline(always)]
    pub fn reaches(&self, route: Impairment) -> bool {
        route.is_within(self.reach)
    }
}

/// What limits how far a demand's formats go.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReachBy {
    Length,
    Gsnr,
}

/// In the order of preference: modulations by density, and transceivers' modes by the fewest slots,
/// then the least cost, then the widest margin.
#[derive(Clone, Debug)]
pub struct Formats {
    formats: SmallVec<[Format; 6]>,
    band: usize,
}

impl Formats {
    #[inline]
    pub fn new(network: &Network, size: Size, named: Option<ModulationId>) -> Self {
        let (physics, mut formats) = (&network.physics, SmallVec::new());
        match (size, named) {
            (_, Some(id)) => formats.push(Format::new(physics, size, id)),
            (Size::Slots(width), None) => {
                formats.push(Format {
                    width,
                    modulation: None,
                    reach: Impairment::ANY,
                });
            }
            (Size::Gbps(_), None) => formats = Self::for_rate(physics, size),
        }
        Self {
            formats,
            band: network.fiber.slots,
        }
    }

    fn for_rate(physics: &Physics, size: Size) -> SmallVec<[Format; 6]> {
        let is_offered = |id: &ModulationId| {
            physics.modulation(*id).transceiver.is_some() == physics.has_transceivers()
        };
        let offered = physics.modulation_ids().filter(is_offered);
        let mut formats: SmallVec<[Format; 6]> =
            offered.map(|id| Format::new(physics, size, id)).collect();
        if physics.has_transceivers() {
            let cost = |it: &Format| {
                it.modulation
                    .map(|id| physics.modulation(id).cost(it.width))
            };
            formats.sort_by(|a, b| {
                let by_width = a.width.cmp(&b.width);
                by_width
                    .then_with(|| cost(a).cmp(&cost(b)))
                    .then(b.reach.noise.total_cmp(&a.reach.noise))
            });
        }
        formats
    }

    /// Those that reach over a route, however wide they are.
    #[inline(always)]
    pub fn reaching(&self, route: Impairment) -> impl Iterator<Item = Format> {
        self.formats
            .iter()
            .copied()
            .filter(move |format| format.reaches(route))
    }

    /// Those that reach over a route and fit the band.
    #[inline(always)]
    pub fn usable(&self, route: Impairment) -> impl Iterator<Item = Format> {
        self.reaching(route)
            .filter(|format| format.width <= self.band)
    }

    pub fn modulations(&self) -> impl Iterator<Item = ModulationId> {
        self.formats.iter().filter_map(|format| format.modulation)
    }

    pub fn count(&self) -> usize {
        self.formats.len()
    }

    pub fn any_is_usable(&self, route: Impairment) -> bool {
        self.usable(route).next().is_some()
    }

    /// None where any route will do.
    pub fn reach_by(&self) -> Option<ReachBy> {
        let first = self.formats.first().filter(|it| it.modulation.is_some())?;
        Some(if first.reach.noise.is_finite() {
            ReachBy::Gsnr
        } else {
            ReachBy::Length
        })
    }
}
