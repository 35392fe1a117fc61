//! What the headings of a list of demands mean.

use std::sync::LazyLock;

use super::fields::Key;
use crate::formats::grid::Row;
use crate::formats::headings::{self, Certainty, End};
use crate::formats::units::{self, Evidence, Measure};
use crate::model::{Network, Word};

const SYNONYMS: [(Key, &[&str]); 6] = [
    (
        Key::Id,
        &[
            "demandid",
            "requestid",
            "circuitid",
            "serviceid",
            "orderid",
            "lightpathid",
        ],
    ),
    (
        Key::Slots,
        &[
            "slot",
            "fs",
            "fss",
            "frequencyslots",
            "numslots",
            "nslots",
            "numberofslots",
            "slotcount",
        ],
    ),
    (
        Key::Note,
        &[
            "notes",
            "comment",
            "comments",
            "remark",
            "remarks",
            "description",
        ],
    ),
    (Key::Protect, &["protected", "protection"]),
    (Key::Route, &["path"]),
    (Key::FirstSlot, &["startslot"]),
];
/// Sizes that could be in either unit.
const VAGUE_SIZES: [&str; 7] = [
    "bandwidth",
    "rate",
    "bitrate",
    "datarate",
    "capacity",
    "traffic",
    "volume",
];
/// A heading with one of these may name a size's unit, but heads something else.
const NOT_SIZES: [&str; 11] = [
    "cost",
    "price",
    "guard",
    "spacing",
    "frequency",
    "centre",
    "center",
    "first",
    "last",
    "start",
    "end",
];

static OWN_NAMES: LazyLock<Vec<(String, Key)>> = LazyLock::new(|| {
    Key::ALL
        .iter()
        .map(|&(word, key)| (headings::stem(word), key))
        .collect()
});

/// A size that is known by the unit in its heading.
fn size_key(heading: &str) -> Option<(Key, Certainty)> {
    let words = units::words(heading);
    let has = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
    let is_width_alone = has(&["ghz", "thz"]) && !has(&["slot", "slots", "fs"]);
    Some(match units::unit_in(heading) {
        _ if has(&NOT_SIZES) && !has(&["slots"]) || has(&["guard"]) => return None,
        _ if is_width_alone && has(&["width", "spectrum", "bandwidth", "size"]) => {
            (Key::Size, Certainty::Vague)
        }
        _ if is_width_alone => return None,
        Evidence::Unit(Measure::Slots(_)) => (Key::Slots, Certainty::Composed),
        Evidence::Unit(Measure::Gbps(1.0)) => (Key::Gbps, Certainty::Composed),
        Evidence::Unit(Measure::Gbps(_)) => (Key::Size, Certainty::Composed),
        Evidence::Amount(unit) | Evidence::Conflict(unit, _) if unit.is_size() => {
            (Key::Size, Certainty::Vague)
        }
        _ => return None,
    })
}

pub fn key_of(heading: &str) -> Option<(Key, Certainty)> {
    let stem = headings::stem(heading);
    if let Some(&(_, key)) = OWN_NAMES.iter().find(|(name, _)| *name == stem) {
        let refined = (key == Key::Size).then(|| size_key(heading)).flatten();
        return refined.or(Some((key, Certainty::Exact)));
    } else if let Some(&(key, _)) = SYNONYMS.iter().find(|(_, names)| names.contains(&&*stem)) {
        return Some((key, Certainty::Synonym));
    }
    match headings::end(heading) {
        Some((End::From, certainty)) => Some((Key::Source, certainty)),
        Some((End::To, certainty)) => Some((Key::Destination, certainty)),
        None => size_key(heading).or(VAGUE_SIZES
            .contains(&&*stem)
            .then_some((Key::Size, Certainty::Vague))),
    }
}

pub fn gives_size(heading: &str) -> bool {
    key_of(heading).is_some_and(|(key, _)| key.is_size())
}

/// The columns of a list that are read.
pub struct Columns {
    pub keys: Vec<(usize, Key)>,
    /// The less sure of the two ends' headings.
    pub certainty: Certainty,
}

impl Columns {
    /// None unless the row names both ends. Of several columns for one key, the surest are read.
    pub fn recognize(row: &Row, network: &Network) -> Option<Self> {
        let mut found: Vec<_> = row
            .filled()
            .filter_map(|(at, cell)| Some((at, key_of(&cell.text)?)))
            .collect();
        // A matrix has node names across, and those may well be "Site A" and "Site B".
        found.retain(|&(at, (_, certainty))| {
            certainty <= Certainty::Synonym || network.find_node(row.text(at)).is_none()
        });
        let mut surest = [None; Key::ALL.len()];
        for &(_, (key, certainty)) in &found {
            surest[key as usize] = Some(certainty.min(surest[key as usize].unwrap_or(certainty)));
        }
        let certainty = surest[Key::Source as usize]?.max(surest[Key::Destination as usize]?);
        let has_unit_column = surest[Key::Slots as usize]
            .or(surest[Key::Gbps as usize])
            .is_some();
        found.retain(|&(_, (key, certainty))| {
            surest[key as usize] == Some(certainty)
                && !(key == Key::Size && certainty == Certainty::Vague && has_unit_column)
        });
        let columns = Self {
            keys: found.into_iter().map(|(at, (key, _))| (at, key)).collect(),
            certainty,
        };
        (certainty <= Certainty::Synonym || columns.has_size()).then_some(columns)
    }

    pub fn has_size(&self) -> bool {
        self.keys.iter().any(|(_, key)| key.is_size())
    }

    pub fn find(&self, is_wanted: impl Fn(Key) -> bool) -> Option<usize> {
        self.keys
            .iter()
            .find(|&&(_, key)| is_wanted(key))
            .map(|&(column, _)| column)
    }
}
