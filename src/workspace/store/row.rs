//! A record as one row of JSON. This is a stored format: see `formats::record`.

use std::borrow::Cow;
use std::ops::Not;

use serde::{Deserialize, Serialize};

use super::format_1;
use crate::formats::record::{StoredDemand, StoredPath};
use crate::model::{BlockedCode, Light, Network, Word};
use crate::workspace::state::{Arrival, Record, Status};

/// Format 1 has neither `code`, `lit_demand` nor `before_drain`.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row<'a> {
    #[serde(borrow)]
    file: Cow<'a, str>,
    #[serde(borrow)]
    demand: StoredDemand<'a>,
    #[serde(borrow)]
    paths: Vec<StoredPath<'a>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<Cow<'a, str>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    code: Option<Cow<'a, str>>,
    /// What `paths` serve, where that is not `demand`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    lit_demand: Option<Box<StoredDemand<'a>>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    before_drain: Vec<StoredPath<'a>>,
    #[serde(default, skip_serializing_if = "Not::not")]
    absent: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    released: bool,
}

impl<'a> Row<'a> {
    pub fn new(network: &'a Network, record: &'a Record) -> Self {
        let paths =
            |light: Option<&Light>| light.map_or(Vec::new(), |it| StoredPath::all(network, it));
        Self {
            file: Cow::Borrowed(&record.file),
            demand: StoredDemand::new(network, &record.demand),
            paths: paths(record.light()),
            reason: record.blocked().map(|why| Cow::Borrowed(&*why.reason)),
            code: record.blocked().map(|why| why.code.word().into()),
            lit_demand: match &record.status {
                Status::ChangeBlocked { earlier, .. } => {
                    Some(Box::new(StoredDemand::new(network, earlier)))
                }
                _ => None,
            },
            before_drain: paths(record.before_drain.as_deref()),
            absent: record.is_absent(),
            released: record.is_released(),
        }
    }

    /// None if it names what the network does not have, or a state that cannot occur.
    pub fn resolve(&self, network: &Network, arrival: Arrival) -> Option<Record> {
        let light = |paths: &[StoredPath]| match paths {
            [] => Some(None),
            paths => StoredPath::light(paths, network).map(Some),
        };
        let code = self
            .code
            .as_deref()
            .map_or(Some(format_1::UNKNOWN_CODE), BlockedCode::from_word)?;
        let why = self.reason.as_deref().map(|reason| code.because(reason));
        let mut demand = self.demand.resolve(network)?;
        let status = match (light(&self.paths)?, why) {
            (None, _) if self.released && self.absent => Status::ReleasedAndGone,
            (None, _) if self.released => Status::Released,
            (None, why) => Status::Blocked(why?),
            (Some(light), None) if self.absent => Status::Withdrawn(light),
            (Some(light), None) => Status::Lit(light),
            (Some(light), Some(why)) => {
                let earlier = match &self.lit_demand {
                    Some(earlier) => earlier.resolve(network)?,
                    None => light.implied_demand(network, &demand),
                };
                if self.absent {
                    demand = earlier;
                    Status::Withdrawn(light)
                } else {
                    Status::ChangeBlocked {
                        earlier: Box::new(earlier),
                        light,
                        why,
                    }
                }
            }
        };
        let before_drain = light(&self.before_drain)?.map(Box::new);
        Some(Record {
            arrival,
            demand,
            file: (*self.file).into(),
            status,
            before_drain,
        })
    }
}

pub fn encode(network: &Network, record: &Record) -> String {
    // Only maps with keys that are not text can fail, and there are none.
    serde_json::to_string(&Row::new(network, record)).unwrap_or_default()
}

pub fn decode(network: &Network, arrival: Arrival, json: &str) -> Option<Record> {
    serde_json::from_str::<Row>(json)
        .ok()?
        .resolve(network, arrival)
}
