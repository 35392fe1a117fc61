//! The one place that knows what a link's or a demand's ends and a length may be called.

use super::units::{self, length_unit, words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    From,
    To,
}

impl End {
    pub fn opposite(self) -> Self {
        if self == Self::From {
            Self::To
        } else {
            Self::From
        }
    }
}

/// How surely a heading means what it was taken for. Of several columns, the surest is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// The name in the manual.
    Exact,
    Synonym,
    /// Pieced together from its words, as "Side A device" is.
    Composed,
    Vague,
    /// Such as "A", which may as well be a node's name.
    Faint,
}

const FROM_SYNONYMS: [&str; 9] = [
    "from",
    "src",
    "origin",
    "sourcenode",
    "fromnode",
    "srcnode",
    "ingress",
    "aend",
    "nodea",
];
const TO_SYNONYMS: [&str; 12] = [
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
];
/// Words that say that a column holds a place, but not which end.
const PLACE_WORDS: [&str; 18] = [
    "node",
    "site",
    "side",
    "end",
    "point",
    "endpoint",
    "city",
    "name",
    "location",
    "loc",
    "pop",
    "device",
    "station",
    "roadm",
    "office",
    "termination",
    "clli",
    "vertex",
];

/// A heading's letters and digits, without what stands in brackets.
pub fn stem(heading: &str) -> String {
    words(heading.split(['(', '[']).next().unwrap_or_default()).concat()
}

/// The end that one word names by itself.
pub fn end_word(word: &str) -> Option<End> {
    match word {
        "from" | "source" | "sources" | "src" | "origin" | "origins" | "ingress" => Some(End::From),
        "to" | "destination" | "destinations" | "dst" | "dest" | "target" | "sink" | "egress" => {
            Some(End::To)
        }
        _ => None,
    }
}

pub fn end(heading: &str) -> Option<(End, Certainty)> {
    match stem(heading).as_str() {
        "source" => return Some((End::From, Certainty::Exact)),
        "destination" => return Some((End::To, Certainty::Exact)),
        stem if FROM_SYNONYMS.contains(&stem) => return Some((End::From, Certainty::Synonym)),
        stem if TO_SYNONYMS.contains(&stem) => return Some((End::To, Certainty::Synonym)),
        _ => {}
    }
    let all = words(heading.split(['(', '[']).next().unwrap_or_default());
    let is_code = |word: &str| ["id", "code"].contains(&word);
    let telling: Vec<_> = all
        .iter()
        .map(String::as_str)
        .filter(|it| !PLACE_WORDS.contains(it) && !is_code(it))
        .collect();
    let end = match telling[..] {
        ["a" | "1" | "u" | "start" | "near"] => End::From,
        ["b" | "z" | "2" | "v" | "far"] => End::To,
        [word] => end_word(word)?,
        [] if all.first().is_some_and(|word| word == "end") => End::To,
        _ => return None,
    };
    let certainty = match &all[..] {
        [word] if word.len() == 1 && word.starts_with(char::is_numeric) => return None,
        [_] => Certainty::Faint,
        _ if all.iter().any(|word| is_code(word)) => Certainty::Vague,
        _ => Certainty::Composed,
    };
    Some((end, certainty))
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct LengthHeading {
    /// Km in one unit, where the heading names the unit.
    pub km: Option<f64>,
    /// Of several, the lowest is read.
    pub rank: usize,
}

/// The plainest names of a length, the surest first.
const LENGTH_NAMES: [&str; 7] = [
    "km",
    "lengthkm",
    "distancekm",
    "length",
    "distance",
    "dist",
    "len",
];
/// Graph tools' name for any number on an edge.
pub const WEIGHT_RANK: usize = usize::MAX;

pub fn length(heading: &str) -> Option<LengthHeading> {
    let words = words(heading);
    let has = |any: &[&str]| words.iter().any(|word| any.contains(&word.as_str()));
    let is_named = has(&[
        "length",
        "lengths",
        "distance",
        "distances",
        "dist",
        "len",
        "mileage",
    ]);
    let km = match units::unit_in(heading) {
        units::Evidence::Unit(units::Measure::Km(km)) => Some(km),
        units::Evidence::Amount(units::Measure::Km(km)) if is_named => Some(km),
        units::Evidence::Nothing => words
            .iter()
            .find_map(|word| length_unit(word))
            .filter(|_| is_named || words.len() == 1 && words[0].len() > 2),
        _ => return None,
    };
    let km = km.or(has(&["mileage"]).then_some(1.609_344));
    let is_ratio = heading.contains('/')
        || has(&[
            "per", "loss", "cost", "max", "min", "unit", "units", "uom", "reach",
        ]);
    let rank = match LENGTH_NAMES.iter().position(|name| *name == words.concat()) {
        Some(rank) => rank,
        None if words == ["weight"] => WEIGHT_RANK,
        None if is_ratio || !is_named && km.is_none() => return None,
        // A span is often only the stretch between two amplifiers.
        None => LENGTH_NAMES.len() + usize::from(km.is_none()) + 2 * usize::from(has(&["span"])),
    };
    Some(LengthHeading { km, rank })
}

/// Whether it heads the units of the numbers in another column.
pub fn is_unit(heading: &str) -> bool {
    let about = [
        "length",
        "distance",
        "size",
        "rate",
        "bandwidth",
        "capacity",
        "traffic",
        "demand",
        "of",
        "measure",
    ];
    let mut words = words(heading);
    words.retain(|word| !about.contains(&word.as_str()));
    matches!(&words[..], [word] if ["unit", "units", "uom"].contains(&word.as_str()))
}

/// The end that a matrix has down its side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rows {
    Unstated,
    Are(End),
    /// Only "To" stands in the corner, and may head the names below it or those beside it.
    InDoubt,
}

/// From a matrix's corner, such as "To \ From", or a title such as "rows: destination".
pub fn matrix_rows(text: &str, is_corner: bool) -> Rows {
    let marked = text
        .replace(['→', '▶', '►'], " across ")
        .replace("->", " across ")
        .replace(['↓', '▼'], " down ");
    let words = words(&marked);
    let is_row_axis = |word: &str| match word {
        "row" | "rows" | "down" => Some(true),
        "column" | "columns" | "col" | "cols" | "across" => Some(false),
        _ => None,
    };
    let ends: Vec<_> = words.iter().filter_map(|word| end_word(word)).collect();
    let axes: Vec<_> = words.iter().filter_map(|word| is_row_axis(word)).collect();
    match (&ends[..], &axes[..]) {
        // The first end goes with the first axis, in whichever order the two are written.
        (&[end, _], &[on_rows, _]) => Rows::Are(if on_rows { end } else { end.opposite() }),
        (&[end], &[on_rows]) if is_corner || words.len() <= 4 => {
            Rows::Are(if on_rows { end } else { end.opposite() })
        }
        (&[first, second], _) if first != second && (is_corner || words.len() == 2) => {
            Rows::Are(first)
        }
        (&[End::To], _) if is_corner && words.first().is_some_and(|it| end_word(it).is_some()) => {
            Rows::InDoubt
        }
        _ => Rows::Unstated,
    }
}

/// Whether a title or a sheet's name announces a matrix of something else than traffic.
pub fn other_subject(text: &str) -> Option<&'static str> {
    let words = words(text);
    let before_noun = words
        .windows(2)
        .find(|pair| ["matrix", "table"].contains(&pair[1].as_str()))
        .map(|pair| &pair[0]);
    let is_traffic = words
        .iter()
        .any(|word| ["traffic", "demand", "demands"].contains(&word.as_str()));
    let mut subjects = before_noun
        .into_iter()
        .chain(words.iter().filter(|_| words.len() <= 2))
        .chain(words.first());
    subjects.find_map(|word| match word.trim_end_matches('s') {
        _ if is_traffic => None,
        "distance" | "length" | "mileage" => Some("distances"),
        "latency" | "latencie" | "delay" | "rtt" => Some("delays"),
        "cost" | "price" | "tariff" => Some("costs"),
        "adjacency" | "hop" => Some("links"),
        _ => None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ends_are_known_by_their_words() {
        for pair in [
            ["Side A", "Side Z"],
            ["side_a_device", "side_b_device"],
            ["node1", "node2"],
            ["From site", "toCity"],
            ["Start", "End"],
        ] {
            assert_eq!(
                pair.map(|it| end(it).map(|it| it.0)),
                [Some(End::From), Some(End::To)],
                "{pair:?}"
            );
        }
        for heading in ["Source port", "To \\ From", "Name", "1"] {
            assert_eq!(end(heading), None, "{heading}");
        }
    }

    #[test]
    fn lengths_are_known_with_their_unit() {
        let unit = |heading| length(heading).map(|it| it.km);
        assert_eq!(unit("Fiber length (km)"), Some(Some(1.0)));
        assert_eq!(unit("length_m"), Some(Some(0.001)));
        assert_eq!(unit("lengthInKm"), Some(Some(1.0)));
        assert_eq!(unit("Route miles"), Some(Some(1.609_344)));
        assert_eq!(unit("dist"), Some(None));
        assert_eq!(
            ["loss (dB/km)", "cost per km", "length_unit", "Wavelength"].map(unit),
            [None; 4]
        );
    }

    #[test]
    fn a_corner_or_a_title_turns_a_matrix() {
        for text in ["To \\ From", "dst/src", "From → / To ↓", "Source →"] {
            assert_eq!(matrix_rows(text, true), Rows::Are(End::To), "{text}");
        }
        assert_eq!(matrix_rows("From → To", true), Rows::Are(End::From));
        assert_eq!(matrix_rows("Destination", true), Rows::InDoubt);
        assert_eq!(
            matrix_rows("sources in columns, destinations in rows", false),
            Rows::Are(End::To)
        );
        assert_eq!(
            matrix_rows("Traffic to be added from March", false),
            Rows::Unstated
        );
    }
}
