//! A plan as the commands print it. Keys may be added, but none may go or change its meaning.

use serde::{Serialize, Serializer};

use crate::analysis::signal::{Channel, Noise, Signal};
use crate::model::{
    Blocked, Demand, Hop, Leg, Light, Lightpath, Network, Role, Spectrum, Totals, Word,
};

const FORMAT: u32 = 1;

/// One demand of a plan, stored or not.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    pub demand: &'a Demand,
    pub light: Option<&'a Light>,
    /// Why it is blocked. Beside a light, that is the light of the demand before it changed.
    pub blocked: Option<&'a Blocked>,
    pub withdrawn: bool,
    pub released: bool,
}

/// A plan, as all the writers take it.
pub struct Listing<'a> {
    pub spectrum: &'a Spectrum,
    pub entries: Vec<Entry<'a>>,
}

pub fn rounded(value: f64, places: i32) -> f64 {
    (value * 10f64.powi(places)).round() / 10f64.powi(places)
}

#[derive(Serialize)]
pub struct TotalsJson {
    fibers: u64,
    cores: u64,
    slots: u64,
    wasted_slots: u64,
    crosstalk: u64,
    average_crosstalk: f64,
    fiber_km: f64,
    cost: f64,
}

impl From<Totals> for TotalsJson {
    fn from(totals: Totals) -> Self {
        let Totals {
            fibers,
            cores,
            slots,
            wasted_slots,
            crosstalk,
            fiber_km,
            cost,
        } = totals;
        Self {
            fibers,
            cores,
            slots,
            wasted_slots,
            crosstalk,
            average_crosstalk: rounded(totals.average_crosstalk(), 2),
            fiber_km: fiber_km.value(),
            cost: cost.value(),
        }
    }
}

#[derive(Serialize)]
struct HopJson<'a> {
    link: &'a str,
    from: &'a str,
    to: &'a str,
    fiber: usize,
    core: usize,
}

#[derive(Serialize)]
struct ItuJson {
    n: i64,
    m: usize,
    center_thz: f64,
    width_ghz: f64,
}

/// The signal-to-noise ratio that each noise would leave by itself; null where there is none.
#[derive(Serialize)]
struct GsnrPartsJson {
    amplifiers: Option<f64>,
    nonlinearity: Option<f64>,
    crosstalk: Option<f64>,
    add_drop: Option<f64>,
}

impl From<Noise> for GsnrPartsJson {
    fn from(noise: Noise) -> Self {
        let ratio = |part| Noise::ratio_db(part).map(|ratio| rounded(ratio, 2));
        Self {
            amplifiers: ratio(noise.amplifiers),
            nonlinearity: ratio(noise.nonlinearity),
            crosstalk: ratio(noise.crosstalk),
            add_drop: ratio(noise.add_drop),
        }
    }
}

/// Where a lightpath is.
#[derive(Serialize)]
pub struct PlaceJson<'a> {
    id: &'a str,
    source: &'a str,
    destination: &'a str,
    slots: usize,
    first_slot: usize,
    hops: Vec<HopJson<'a>>,

    #[serde(skip_serializing_if = "std::ops::Not::not")]
    backup: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    segment: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wasted_slots: Option<u16>,
    #[serde(skip_serializing_if = "Option::is_none")]
    modulation: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    transceiver: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    carriers: Option<usize>,
    itu: ItuJson,
}

impl<'a> PlaceJson<'a> {
    pub fn new(network: &'a Network, id: &'a str, role: Role, path: &Lightpath) -> Self {
        let hop = |hop: &Hop| HopJson {
            link: &network.link(hop.link).name,
            from: network.node_name(network.tail(hop.step())),
            to: network.node_name(network.head(hop.step())),
            fiber: hop.fiber.number(),
            core: hop.core.number(),
        };
        let hops: Vec<_> = path.hops.iter().map(hop).collect();
        let channel = Channel::of(network, path.window);
        let format = path.modulation.map(|id| network.physics.modulation(id));
        let mode = format.filter(|format| format.transceiver.is_some());
        Self {
            id,
            source: hops.first().map_or("", |hop| hop.from),
            destination: hops.last().map_or("", |hop| hop.to),
            slots: path.used_slots(),
            first_slot: path.window.first_slot(),
            hops,
            backup: role.leg == Leg::Backup,
            segment: role.segment,
            wasted_slots: Some(path.wasted).filter(|&wasted| wasted > 0),
            modulation: format.map(|format| &*format.name),
            transceiver: mode.map(|mode| &*mode.name),
            carriers: mode.and_then(|mode| mode.carriers(path.window.width())),
            itu: ItuJson {
                n: channel.n,
                m: channel.m,
                center_thz: channel.center_thz(),
                width_ghz: channel.width_ghz(),
            },
        }
    }
}

/// A lightpath with its signal among the others.
#[derive(Serialize)]
pub struct PathJson<'a> {
    #[serde(flatten)]
    place: PlaceJson<'a>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    withdrawn: bool,
    crosstalk_db: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    margin_db: Option<f64>,
    gsnr_db: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gsnr_margin_db: Option<f64>,
    gsnr_parts_db: GsnrPartsJson,
}

impl<'a> PathJson<'a> {
    pub fn new(spectrum: &'a Spectrum, id: &'a str, role: Role, path: &Lightpath) -> Self {
        let noise = Noise::of(spectrum, path);
        let signal = Signal::with_noise(spectrum, path, &noise);
        Self {
            place: PlaceJson::new(spectrum.network(), id, role, path),
            withdrawn: false,
            crosstalk_db: signal.crosstalk_db.map(|level| rounded(level, 2)),
            margin_db: signal.margin_db.map(|margin| rounded(margin, 2)),
            gsnr_db: signal.gsnr_db.map(|gsnr| rounded(gsnr, 3)),
            gsnr_margin_db: signal.gsnr_margin_db.map(|margin| rounded(margin, 3)),
            gsnr_parts_db: noise.into(),
        }
    }
}

#[derive(Serialize)]
struct BlockedJson<'a> {
    id: &'a str,
    code: &'static str,
    reason: &'a str,
}

/// Written one by one, so that a million lightpaths need no second copy.
struct Paths<'a>(&'a Listing<'a>);

impl Serialize for Paths<'_> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.0.paths().map(|(entry, role, path)| PathJson {
            withdrawn: entry.withdrawn,
            ..PathJson::new(self.0.spectrum, &entry.demand.id, role, path)
        }))
    }
}

#[derive(Serialize)]
pub struct PlanJson<'a, Extra> {
    format: u32,
    mode: &'static str,
    totals: TotalsJson,
    #[serde(flatten)]
    extra: Extra,
    lightpaths: Paths<'a>,
    blocked: Vec<BlockedJson<'a>>,
    released: Vec<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    drained: Vec<&'a str>,
}

impl<'a> Listing<'a> {
    pub fn paths(&self) -> impl Iterator<Item = (&Entry<'a>, Role, &'a Lightpath)> {
        self.entries.iter().flat_map(|entry| {
            entry
                .light
                .into_iter()
                .flat_map(Light::roles)
                .map(move |(role, path)| (entry, role, path))
        })
    }

    pub fn blocked(&self) -> impl Iterator<Item = (&'a str, &'a Blocked)> {
        self.entries
            .iter()
            .filter_map(|entry| Some((&*entry.demand.id, entry.blocked?)))
    }

    /// `extra` is a struct of a command's own keys, or `()`.
    pub fn json<Extra: Serialize>(&'a self, extra: Extra) -> PlanJson<'a, Extra> {
        PlanJson {
            format: FORMAT,
            mode: self.spectrum.mode().word(),
            totals: self.spectrum.totals().into(),
            extra,
            lightpaths: Paths(self),
            drained: self.spectrum.network().drained_names().collect(),
            blocked: self
                .blocked()
                .map(|(id, blocked)| BlockedJson {
                    id,
                    code: blocked.code.word(),
                    reason: &blocked.reason,
                })
                .collect(),
            released: self
                .entries
                .iter()
                .filter(|entry| entry.released)
                .map(|entry| &*entry.demand.id)
                .collect(),
        }
    }
}
