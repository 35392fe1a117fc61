//! Tells from a row whether it heads a list of demands or a traffic matrix.

use super::fields::{Key, find_node};
use crate::formats::Diagnostic;
use crate::formats::number::{Unit, rate_unit};
use crate::model::text::{fold, nearest};
use crate::model::{Network, NodeId, Word};

const OTHER_NAMES: [(Key, &[&str]); 8] = [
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
        Key::Source,
        &[
            "from",
            "src",
            "origin",
            "sourcenode",
            "fromnode",
            "srcnode",
            "ingress",
            "aend",
            "nodea",
        ],
    ),
    (
        Key::Destination,
        &[
            "to",
            "dst",
            "dest",
            "target",
            "sink",
            "destinationnode",
            "tonode",
            "dstnode",
            "targetnode",
            "egress",
            "zend",
            "nodez",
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

pub enum Header {
    List {
        keys: Vec<Option<Key>>,
        size_unit: Unit,
    },
    /// The column of the sources, and the destination of each column after it.
    Matrix {
        names: usize,
        destinations: Vec<Option<NodeId>>,
        unit: Option<Unit>,
    },
}

/// Diagnostics by cell.
pub type Remarks = Vec<(usize, Diagnostic)>;

/// A unit named in a heading, such as "Traffic (Gb/s)".
pub fn unit_in(text: &str) -> Option<Unit> {
    text.split(|it: char| !it.is_alphanumeric() && it != '/')
        .find_map(|word| match &*word.to_lowercase() {
            "slots" | "fs" => Some(Unit::Slots),
            _ => rate_unit(word)
                .filter(|_| word.len() > 2 && !word.ends_with(['e', 'E']))
                .map(Unit::Rate),
        })
}

/// A heading's key, how sure that is (0 for its own name), and the unit if it is `Key::Size`.
fn key_of(heading: &str) -> Option<(Key, u8, Unit)> {
    let letters = |text: &str| -> String {
        fold(text)
            .chars()
            .filter(|it| it.is_alphanumeric())
            .collect()
    };
    let name = letters(heading.split(['(', '[']).next().unwrap_or_default());
    let own = Key::ALL
        .iter()
        .find(|(word, _)| letters(word) == name)
        .map(|&(_, key)| (key, 0));
    let other = OTHER_NAMES
        .iter()
        .find(|(_, names)| names.contains(&&*name))
        .map(|&(key, _)| (key, 1));
    match (own.or(other), unit_in(heading)) {
        (None | Some((Key::Size, _)), Some(Unit::Slots)) => Some((Key::Slots, 2, Unit::Slots)),
        (None | Some((Key::Size, _)), Some(Unit::Rate(1.0))) => Some((Key::Gbps, 2, Unit::Slots)),
        (None | Some((Key::Size, _)), Some(unit)) => Some((Key::Size, 2, unit)),
        (Some((Key::Size, _)), None) if heading.contains(['(', '[']) => {
            Some((Key::Size, 2, Unit::Unknown))
        }
        (Some((key, rank)), _) => Some((key, rank, Unit::Slots)),
        (None, None) => VAGUE_SIZES
            .contains(&&*name)
            .then_some((Key::Size, 3, Unit::Unknown)),
    }
}

/// Whether it heads a matrix's totals or notes.
pub fn is_margin(heading: &str, network: &Network) -> bool {
    let is_total = ["total", "totals", "sum"].contains(&&*fold(heading));
    network.find_node(heading).is_none()
        && (is_total || key_of(heading).is_some_and(|it| it.0 == Key::Note))
}

impl Header {
    pub fn recognize(cells: &[&str], network: &Network) -> Option<(Self, Remarks)> {
        Self::list(cells).or_else(|| Self::matrix(cells, network))
    }

    fn list(cells: &[&str]) -> Option<(Self, Remarks)> {
        let found: Vec<_> = cells.iter().map(|cell| key_of(cell)).collect();
        let surest = |key| {
            found
                .iter()
                .flatten()
                .filter(|it| it.0 == key)
                .map(|it| it.1)
                .min()
        };
        surest(Key::Source).and(surest(Key::Destination))?;
        let has_unit_column = surest(Key::Slots).or(surest(Key::Gbps)).is_some();
        let (mut keys, mut size_unit, mut remarks) = (Vec::new(), Unit::Slots, Remarks::new());
        for (at, (cell, found)) in cells.iter().zip(&found).enumerate() {
            let found = found.filter(|&(key, rank, _)| {
                Some(rank) == surest(key) && !(rank == 3 && has_unit_column)
            });
            match found {
                Some((key, ..)) if keys.contains(&Some(key)) && key != Key::Note => {
                    remarks.push((
                        at,
                        Diagnostic::new(
                            format!("two columns give `{}`", key.word()),
                            "remove or rename one",
                        ),
                    ));
                }
                Some((Key::Size, _, unit)) => size_unit = unit,
                None if !cell.is_empty() => {
                    let remedy = nearest(cell, Key::words())
                        .map_or("to keep it, name it `id` or `note`".into(), |it| {
                            format!("did you mean \"{it}\"?")
                        });
                    remarks.push((
                        at,
                        Diagnostic::new(format!("the column \"{cell}\" is not read"), remedy)
                            .warning(),
                    ));
                }
                _ => {}
            }
            keys.push(found.map(|it| it.0));
        }
        if !has_unit_column && surest(Key::Size).is_none() {
            remarks.push((
                0,
                Diagnostic::new(
                    "no column gives the size",
                    "add one named `slots` or `gbps`",
                ),
            ));
        }
        Some((Self::List { keys, size_unit }, remarks))
    }

    fn matrix(cells: &[&str], network: &Network) -> Option<(Self, Remarks)> {
        let names = cells
            .iter()
            .position(|cell| network.find_node(cell).is_some())?
            .min(cells.iter().position(|it| !it.is_empty())?.max(1));
        let (names, mut remarks) = (
            names
                .max(cells.iter().take_while(|it| it.is_empty()).count())
                .checked_sub(1)?,
            Remarks::new(),
        );
        let named = || {
            cells
                .iter()
                .skip(names + 1)
                .filter(|cell| !cell.is_empty() && !is_margin(cell, network))
        };
        let known = named()
            .filter(|cell| network.find_node(cell).is_some())
            .count();
        // A list without a header has two nodes in a row too, but a size beside them.
        let is_list_row =
            !cells[names].is_empty() && named().count() <= 3 && known < named().count();
        if known < 2 || 2 * known <= named().count() || is_list_row {
            return None;
        }
        let mut destinations = Vec::new();
        for (at, cell) in cells.iter().enumerate().skip(names + 1) {
            if is_margin(cell, network) {
                remarks.push((
                    at,
                    Diagnostic::new(format!("the column \"{cell}\" is not read"), "remove it")
                        .warning(),
                ));
            }
            let node = (!cell.is_empty() && !is_margin(cell, network))
                .then(|| {
                    find_node(network, cell)
                        .map_err(|it| remarks.push((at, it)))
                        .ok()
                })
                .flatten();
            if node.is_some() && destinations.contains(&node) {
                remarks.push((
                    at,
                    Diagnostic::new(format!("{cell} heads two columns"), "remove one"),
                ));
            }
            destinations.push(node);
        }
        Some((
            Self::Matrix {
                names,
                destinations,
                unit: unit_in(cells[names]),
            },
            remarks,
        ))
    }
}
