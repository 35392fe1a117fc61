//! Numbers and sizes as people write them.

use std::ops::RangeInclusive;

use super::Diagnostic;
use crate::model::{Size, limits};

/// What a file's kind says about its commas and points.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// `1,000` is a thousand and `1.000` is one.
    Point,
    /// Semicolon files come from places with decimal commas, but not always.
    Unsure,
}

/// The unit of a size that names none.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Unit {
    Slots,
    /// This many slots, as under the heading "Slots (50 GHz)".
    Width(f64),
    /// This many Gb/s.
    Rate(f64),
    Unknown,
}

fn is_grouped(digits: &str, mark: char) -> bool {
    let mut groups = digits.trim_start_matches(['-', '+']).split(mark);
    let first = groups.next().unwrap_or_default();
    (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && groups.all(|group| group.len() == 3)
}

pub fn number(text: &str, style: Style) -> Result<f64, Diagnostic> {
    let unreadable = || {
        Diagnostic::new(
            format!("\"{text}\" is not a number"),
            "write it in digits, such as 8 or 12.5",
        )
    };
    let mut digits = text
        .trim()
        .replace('−', "-")
        .replace(['\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'], " ");
    if digits.contains(' ') && is_grouped(digits.split(['.', ',']).next().unwrap_or_default(), ' ')
    {
        digits = digits.replace(' ', "");
    }
    if let Some(last) = digits.rfind(['.', ',']) {
        let (mark, other) = if digits[last..].starts_with('.') {
            ('.', ',')
        } else {
            (',', '.')
        };
        let could_group =
            !digits.contains(other) && is_grouped(&digits, mark) && !digits.contains(['e', 'E']);
        let repeats = digits.matches(mark).count() > 1;
        if could_group && !repeats && style == Style::Unsure {
            let whole = digits.replace(mark, "");
            let cause =
                format!("\"{text}\" is ambiguous: the {mark} may be decimal, or set off thousands");
            return Err(Diagnostic::new(
                cause,
                format!("write {whole} for the thousands, or leave out a decimal place"),
            ));
        } else if could_group && (repeats || mark == ',') {
            digits = digits.replace(mark, "");
        } else if digits.contains(other) && !is_grouped(&digits[..last], other) {
            return Err(unreadable());
        } else {
            digits = digits.replace(other, "").replace(',', ".");
        }
    }
    digits
        .parse()
        .ok()
        .filter(|value: &f64| value.is_finite())
        .ok_or_else(unreadable)
}

pub fn real_in(text: &str, range: &RangeInclusive<f64>) -> Option<f64> {
    number(text, Style::Point)
        .ok()
        .filter(|value| range.contains(value))
}

pub fn whole_in(text: &str, range: &RangeInclusive<usize>) -> Option<usize> {
    let value = number(text, Style::Point)
        .ok()
        .filter(|value| value.fract() == 0.0 && *value >= 0.0);
    value
        .map(|value| value as usize)
        .filter(|value| range.contains(value))
}

/// `G`, `Gb/s`, `Tbps` and the like, as so many Gb/s.
pub fn rate_unit(word: &str) -> Option<f64> {
    if word.contains("B/s") {
        return None;
    }
    let has_slash = word.contains('/');
    let word: String = word
        .chars()
        .filter(|it| it.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect();
    let prefixes = [
        ("kilo", 1e-6),
        ("mega", 1e-3),
        ("giga", 1.0),
        ("gig", 1.0),
        ("tera", 1e3),
        ("k", 1e-6),
        ("m", 1e-3),
        ("g", 1.0),
        ("t", 1e3),
        ("", 1e-9),
    ];
    let (rest, factor) = prefixes
        .into_iter()
        .find_map(|(prefix, factor)| Some((word.strip_prefix(prefix)?, factor)))?;
    let is_bits = |endings: &[&str]| {
        ["bits", "bit", "b"]
            .iter()
            .filter_map(|bit| rest.strip_prefix(bit))
            .any(|ending| endings.contains(&ending))
    };
    let is_rate = match factor {
        _ if is_bits(&["ps", "sec", "second", "persec", "persecond"]) => true,
        1e-9 => has_slash && is_bits(&["s"]),
        _ => is_bits(&["", "s", "e"]) || rest == "e" || ["m", "g", "t", "gig"].contains(&&*word),
    };
    is_rate.then_some(factor)
}

/// One cell's `12,5` puts another's `1.200` in doubt, so the amounts of a table are seen together.
#[derive(Debug, Default)]
pub struct DecimalMarks {
    /// The first amount that can only be written with a decimal comma.
    proof: Option<String>,
    /// About the first amount that reads otherwise with one.
    doubt: Option<Diagnostic>,
}

impl DecimalMarks {
    pub fn observe(&mut self, text: &str, locate: impl FnOnce(Diagnostic) -> Diagnostic) {
        let digits = text.trim_end_matches(|it: char| !it.is_ascii_digit());
        let Some(last) = digits.rfind(['.', ',']) else {
            return;
        };
        let has_comma_last = digits[last..].starts_with(',');
        let repeats = digits.matches(&digits[last..=last]).count() > 1;
        match number(digits, Style::Unsure) {
            Ok(_) if has_comma_last != repeats => _ = self.proof.get_or_insert_with(|| text.into()),
            Err(doubt) if self.doubt.is_none() && number(digits, Style::Point).is_ok() => {
                self.doubt = Some(locate(doubt))
            }
            _ => {}
        }
    }

    pub fn doubt(self) -> Option<Diagnostic> {
        let (proof, doubt) = self.proof.zip(self.doubt)?;
        Some(Diagnostic {
            cause: format!("{}, as this table also has \"{proof}\"", doubt.cause),
            ..doubt
        })
    }
}

/// `8`, `8 slots`, `400G` or `1.2 Tb/s`.
pub fn size(text: &str, plain: Unit, style: Style) -> Result<Size, Diagnostic> {
    if let (Unit::Slots, Ok(slots @ 1..=1_000_000)) = (plain, text.parse()) {
        return Ok(Size::Slots(slots));
    }
    let how = "write slots as a whole number, such as 8, or a rate with its unit, such as 400G";
    let digits =
        text.trim_end_matches(|it: char| it.is_alphabetic() || it == '/' || it.is_whitespace());
    let unit = match text[digits.len()..].trim() {
        _ if digits.is_empty() => None,
        "" => Some(plain),
        word if ["slot", "slots", "fs", "fss"].contains(&&*word.to_lowercase()) => {
            Some(Unit::Slots)
        }
        word => rate_unit(word).map(Unit::Rate),
    };
    let unit = unit.ok_or_else(|| Diagnostic::new(format!("\"{text}\" is not a size"), how))?;
    let amount = number(digits, style)?;
    let amount = match unit {
        Unit::Width(factor) | Unit::Rate(factor) => rescaled(amount, factor),
        Unit::Slots | Unit::Unknown => amount,
    };
    let refuse = |why: &str| Err(Diagnostic::new(format!("the size {text} {why}"), how));
    match unit {
        _ if amount == 0.0 => refuse("is zero"),
        _ if amount < 0.0 => refuse("is below zero"),
        _ if amount > limits::DEMAND_SIZE => refuse("is past the limit of 1,000,000,000"),
        Unit::Unknown => Err(Diagnostic::new(
            format!("the size {text} has no unit, and neither has its column"),
            "name the column `slots` or `gbps`, or write the unit, as in 400G",
        )),
        Unit::Slots | Unit::Width(_) if amount.fract() != 0.0 => {
            refuse("is not a whole number of slots")
        }
        Unit::Slots | Unit::Width(_) => Ok(Size::Slots(amount as usize)),
        Unit::Rate(_) => Ok(Size::Gbps(amount)),
    }
}

/// Without the binary dust that would make 1.1T differ from 1100G.
pub fn rescaled(amount: f64, factor: f64) -> f64 {
    if factor == 1.0 {
        amount
    } else {
        format!("{:.12e}", amount * factor)
            .parse()
            .unwrap_or(amount * factor)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_read_as_their_writers_meant() {
        let cases = [
            ("8.0", 8.0),
            ("1,000", 1e3),
            ("1.000", 1.0),
            ("12,5", 12.5),
            ("1 000", 1e3),
            ("0,125", 0.125),
        ];
        let more = [
            ("1.000,5", 1000.5),
            ("1,000.5", 1000.5),
            ("1.000.000", 1e6),
            ("4E+02", 400.0),
            ("+3", 3.0),
        ];
        for (text, value) in cases.into_iter().chain(more) {
            assert_eq!(number(text, Style::Point), Ok(value), "{text}");
        }
        for text in ["1 2", "1,2,3", "1,2.5", "inf", "NaN", "", "0x10"] {
            assert!(number(text, Style::Point).is_err(), "{text}");
        }
    }

    #[test]
    fn a_semicolon_file_leaves_three_digits_in_doubt() {
        for text in ["1,000", "1.000"] {
            assert!(
                number(text, Style::Unsure)
                    .unwrap_err()
                    .cause
                    .contains("ambiguous")
            );
        }
        assert_eq!(number("8,0", Style::Unsure), Ok(8.0));
    }

    #[test]
    fn sizes_carry_their_unit() {
        let read =
            |text| size(text, Unit::Slots, Style::Point).map_err(|diagnostic| diagnostic.cause);
        assert_eq!(read("400G"), Ok(Size::Gbps(400.0)));
        assert_eq!(read("1.1 Tb/s"), Ok(Size::Gbps(1100.0)));
        assert_eq!(
            [read("100GE"), read("100 GbE")],
            [Ok(Size::Gbps(100.0)), Ok(Size::Gbps(100.0))]
        );
        assert_eq!(read("8 FS"), Ok(Size::Slots(8)));
        for (text, why) in [
            ("0", "zero"),
            ("-2", "below"),
            ("2.5", "whole"),
            ("50 GHz", "not a size"),
            ("G", "not a size"),
        ] {
            assert!(read(text).unwrap_err().contains(why), "{text}");
        }
    }
}
