//! A record as one row of JSON. This is a stored format: see `formats::record`.

use std::borrow::Cow;
use std::ops::Not;

use serde::{Deserialize, Serialize};

use crate::formats::record::{StoredDemand, StoredPath};
use crate::model::Network;
use crate::workspace::record::{Arrival, Record};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Row<'a> {
    #[serde(borrow)]
    file: Cow<'a, str>,
    #[serde(borrow)]
    demand: StoredDemand<'a>,
    #[serde(borrow)]
    paths: Vec<StoredPath<'a>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    reason: Option<Cow<'a, str>>,
    #[serde(default, skip_serializing_if = "Not::not")]
    absent: bool,
    #[serde(default, skip_serializing_if = "Not::not")]
    released: bool,
}

pub fn encode(network: &Network, record: &Record) -> String {
    let row = Row {
        file: Cow::Borrowed(&record.file),
        demand: StoredDemand::new(network, &record.demand),
        paths: record
            .light
            .as_ref()
            .map_or(Vec::new(), |light| StoredPath::all(network, light)),
        reason: record.reason.as_ref().map(|it| Cow::Borrowed(&*it.reason)),
        absent: record.absent,
        released: record.released,
    };
    // Only maps with keys that are not text can fail, and there are none.
    serde_json::to_string(&row).unwrap_or_default()
}

pub fn decode(network: &Network, arrival: Arrival, json: &str) -> Option<Record> {
    let row: Row = serde_json::from_str(json).ok()?;
    Some(Record {
        arrival,
        demand: row.demand.resolve(network)?,
        file: (*row.file).into(),
        light: if row.paths.is_empty() {
            None
        } else {
            Some(StoredPath::light(&row.paths, network)?)
        },
        reason: row
            .reason
            .map(|reason| crate::model::BlockedCode::NoSpectrum.because(&*reason)),
        absent: row.absent,
        released: row.released,
    })
}
