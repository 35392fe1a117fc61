//! The one place that finds a unit in a heading, a title, a key or a cell's display format.

use std::fmt;

use super::number::{self, Style, rate_unit, rescaled};
use crate::model::text::fold;

pub const SLOT_GHZ: f64 = 12.5;

/// What the number 1 stands for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    /// This many slots of 12.5 GHz.
    Slots(f64),
    Gbps(f64),
    Km(f64),
    /// Neither a size nor a length.
    Other(&'static str),
}

impl Measure {
    pub const UNKNOWN: Self = Self::Other("a unit that is not known");

    pub fn times(self, multiple: f64) -> Self {
        match self {
            Self::Slots(slots) => Self::Slots(rescaled(slots, multiple)),
            Self::Gbps(gbps) => Self::Gbps(rescaled(gbps, multiple)),
            Self::Km(km) => Self::Km(rescaled(km, multiple)),
            Self::Other(_) => self,
        }
    }

    pub fn is_size(self) -> bool {
        matches!(self, Self::Slots(_) | Self::Gbps(_))
    }
}

impl fmt::Display for Measure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (multiple, unit) = match *self {
            Self::Gbps(1e-3) => (1.0, "Mb/s"),
            Self::Gbps(1e3) => (1.0, "Tb/s"),
            Self::Km(1e-3) => (1.0, "m"),
            Self::Slots(slots) => (slots, "slots"),
            Self::Gbps(gbps) => (gbps, "Gb/s"),
            Self::Km(km) => (km, "km"),
            Self::Other(what) => (1.0, what),
        };
        match multiple {
            1.0 => out.write_str(unit),
            _ => write!(out, "units of {multiple} {unit}"),
        }
    }
}

/// What a text says about the unit of the numbers that it heads.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Evidence {
    Nothing,
    Unit(Measure),
    /// It names an amount, as in "400G rollout", which may be the unit or only the subject.
    Amount(Measure),
    Conflict(Measure, Measure),
}

/// Runs of letters and runs of digits, in lower case. `fiberLength2` has three.
pub fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for letter in text.chars().take(400) {
        let is_boundary = previous.is_lowercase() && letter.is_uppercase()
            || previous.is_numeric() != letter.is_numeric();
        if is_boundary {
            spaced.push(' ');
        }
        spaced.push(letter);
        previous = letter;
    }
    let folded = fold(&spaced);
    let words = folded.split(|letter: char| !letter.is_alphanumeric());
    words
        .filter(|word| !word.is_empty())
        .map(Into::into)
        .collect()
}

/// Km in one of this unit.
pub fn length_unit(word: &str) -> Option<f64> {
    Some(match word.to_lowercase().trim_end_matches('s') {
        "km" | "kilometer" | "kilometre" => 1.0,
        "m" | "meter" | "metre" if word != "ms" => 1e-3,
        "cm" => 1e-5,
        "mi" | "mile" => 1.609_344,
        "ft" | "feet" | "foot" => 0.000_304_8,
        _ => return None,
    })
}

fn other_unit(word: &str) -> Option<&'static str> {
    let is_bytes = ["B/s", "B/sec", "Bps"]
        .iter()
        .any(|end| word.ends_with(end))
        && word.len() <= 6;
    Some(match word.to_lowercase().as_str() {
        lower if is_bytes && !word.ends_with("Bps") || lower.contains("byte") => "bytes",
        "%" | "percent" => "percent",
        "erlang" | "erlangs" | "erl" => "erlangs",
        "ms" | "µs" | "msec" | "milliseconds" => "time",
        "db" | "dbm" => "decibels",
        "€" | "$" | "£" | "eur" | "usd" | "gbp" | "chf" => "money",
        "wavelengths" | "lambdas" | "λ" | "waves" | "channels" | "ch" | "carriers" => "channels",
        "hops" => "hops",
        _ => return None,
    })
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Token<'a> {
    Number(f64),
    Word(&'a str),
    /// A bracket, a comma or the like: a number before it does not belong to a unit after it.
    Break,
}

fn tokens(text: &str) -> Vec<Token<'_>> {
    let (mut rest, mut tokens) = (&text[..text.floor_char_boundary(400)], Vec::new());
    while let Some(first) = rest.chars().next() {
        let run = |belongs: fn(char) -> bool| rest.find(|it| !belongs(it)).unwrap_or(rest.len());
        let mut end = first.len_utf8();
        if first.is_ascii_digit() {
            let digits = &rest[..run(|it| it.is_ascii_digit() || it == '.' || it == ',')];
            let digits = digits.trim_end_matches(['.', ',']);
            end = digits.len();
            // The 1 of "Q1 Gb/s" is part of a name.
            let before = &text[..text.floor_char_boundary(400) - rest.len()];
            let is_in_name = before.ends_with(char::is_alphabetic)
                && !matches!(tokens.last(), Some(Token::Word("x" | "X" | "Nx" | "nx")));
            let value = number::number(digits, Style::Point)
                .ok()
                .filter(|_| !is_in_name);
            tokens.push(value.map_or(Token::Break, Token::Number));
        } else if first.is_alphabetic() {
            end = run(|it| it.is_alphabetic() || it == '/');
            tokens.push(Token::Word(&rest[..end]));
        } else if "%€$£×*#".contains(first) {
            tokens.push(Token::Word(&rest[..end]));
        } else if !first.is_whitespace() && first != '_' {
            tokens.push(Token::Break);
        }
        rest = &rest[end..];
    }
    tokens
}

/// `after_number` allows what is a unit only there: the G of 100G.
fn measure_of(word: &str, after_number: bool) -> Option<Measure> {
    let is_spelled_out =
        word.len() > 2 && !word.ends_with(['e', 'E']) && !word.eq_ignore_ascii_case("gbp");
    match word.to_lowercase().as_str() {
        "slot" | "slots" | "fs" | "fss" | "fsu" | "fsus" => Some(Measure::Slots(1.0)),
        "ghz" => Some(Measure::Slots(1.0 / SLOT_GHZ)),
        "thz" => Some(Measure::Slots(1e3 / SLOT_GHZ)),
        // A lone m is a length only where it follows "length" or stands in brackets.
        "m" | "mi" | "ft" if !after_number => None,
        _ => other_unit(word)
            .map(Measure::Other)
            .or_else(|| length_unit(word).filter(|_| word != "M").map(Measure::Km))
            .or_else(|| {
                rate_unit(word)
                    .filter(|_| is_spelled_out || after_number)
                    .map(Measure::Gbps)
            }),
    }
}

/// The units and multiples that a text names, before they are weighed against each other.
#[derive(Default)]
struct Mentions {
    units: Vec<Measure>,
    /// "x100 Gb/s", "50 GHz slots": a number that is marked as the unit.
    multiples: Vec<Measure>,
    /// "x100", "in thousands".
    factor: Option<f64>,
    amounts: Vec<Measure>,
}

fn mentions(text: &str) -> Mentions {
    let (tokens, mut found) = (tokens(text), Mentions::default());
    let is_any = |at: Option<usize>, words: &[&str]| matches!(at.and_then(|at| tokens.get(at)), Some(Token::Word(word)) if words.contains(&&*word.to_lowercase()));
    let is_times = |at| is_any(at, &["x", "×", "*", "nx"]);
    let unit_at = |at: usize| match tokens.get(at) {
        Some(Token::Word(word)) => measure_of(word, true),
        _ => None,
    };
    let mut at = 0;
    while let Some(&token) = tokens.get(at) {
        let before = at.checked_sub(1);
        match (token, unit_at(at + 1)) {
            (Token::Number(year), _)
                if (1990.0..=2100.0).contains(&year) && year != 2000.0 && !is_times(before) => {}
            (Token::Number(multiple), Some(unit)) => {
                let is_counted = is_any(before, &["of"])
                    && is_any(
                        at.checked_sub(2),
                        &["units", "multiples", "number", "steps", "count"],
                    );
                let is_marked = is_times(before)
                    || is_counted
                    || is_any(Some(at + 2), &["units", "multiples", "steps"]);
                let is_width = matches!(unit, Measure::Slots(slots) if slots != 1.0);
                let list = if is_marked || is_width {
                    &mut found.multiples
                } else {
                    &mut found.amounts
                };
                list.push(unit.times(multiple));
                at += 1;
            }
            (Token::Number(factor), None) => {
                // "14 x 14" is the shape of a matrix.
                let is_shape = matches!(
                    at.checked_sub(2).map(|at| tokens[at]),
                    Some(Token::Number(_))
                );
                if is_times(before) && !is_shape {
                    found.factor = Some(factor);
                } else if factor == 0.0 && text.contains("000") {
                    found.factor = Some(1e3);
                }
            }
            (Token::Word(word), _) => match word.to_lowercase().as_str() {
                "tens" => found.factor = Some(10.0),
                "hundreds" => found.factor = Some(100.0),
                "thousands" => found.factor = Some(1e3),
                "millions" => found.factor = Some(1e6),
                _ => found.units.extend(measure_of(word, false)),
            },
            (Token::Break, _) => {}
        }
        at += 1;
    }
    found
}

/// The unit that a heading or a title gives to the numbers under it.
pub fn unit_in(text: &str) -> Evidence {
    let Mentions {
        mut units,
        multiples,
        factor,
        amounts,
    } = mentions(text);
    // "Slots (50 GHz)" and "Gb/s (x100 Gb/s)" name one unit twice.
    let refines = |unit: &Measure| {
        multiples
            .iter()
            .any(|it| std::mem::discriminant(it) == std::mem::discriminant(unit))
    };
    units.retain(|unit| !refines(unit));
    units.extend(&multiples);
    // "Channels (x100G)" counts what the multiple measures.
    if !multiples.is_empty() || units.iter().any(|unit| unit.is_size()) {
        units.retain(|unit| *unit != Measure::Other("channels"));
    }
    match (units.first(), amounts.first()) {
        (Some(&first), _) => match units.iter().find(|unit| **unit != first) {
            Some(&second) => Evidence::Conflict(first, second),
            None => Evidence::Unit(first.times(factor.unwrap_or(1.0))),
        },
        (None, Some(&amount)) => Evidence::Amount(amount),
        (None, None) if factor.is_some() => {
            Evidence::Unit(Measure::Other("multiples of no named unit"))
        }
        (None, None) => Evidence::Nothing,
    }
}

/// A text that is nothing but a unit, as in a column of units.
pub fn unit_alone(text: &str) -> Option<Measure> {
    measure_of(text.trim(), true)
}

/// `60`, `60 km` or `800 m`, in km. `plain` is km in one unit of a number that names none.
pub fn length(text: &str, plain: f64, style: Style) -> Result<f64, super::Diagnostic> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    match length_unit(&text[digits.len()..]) {
        Some(km) => number::number(digits, style).map(|amount| rescaled(amount, km)),
        None => number::number(text, style).map(|amount| rescaled(amount, plain)),
    }
}

#[cfg(test)]
mod tests {
    use super::Evidence::*;
    use super::Measure::*;
    use super::*;

    #[test]
    fn headings_and_titles_give_their_unit() {
        let cases = [
            ("Traffic (Gbit/sec)", Unit(Gbps(1.0))),
            ("Demand, gigabits per second", Unit(Gbps(1.0))),
            ("Traffic 2031 Gb/s", Unit(Gbps(1.0))),
            ("Q1 Mbps", Unit(Gbps(1e-3))),
            ("rate_bps", Unit(Gbps(1e-9))),
            ("Traffic (x100 Gb/s)", Unit(Gbps(100.0))),
            ("Gb/s (×10)", Unit(Gbps(10.0))),
            ("Mb/s ('000)", Unit(Gbps(1.0))),
            ("in units of 2.5G", Unit(Gbps(2.5))),
            ("Number of 100GE ports", Unit(Gbps(100.0))),
            ("Slots (50 GHz)", Unit(Slots(4.0))),
            ("12,5 GHz slots", Unit(Slots(1.0))),
            ("400 Gb/s rollout (in slots)", Unit(Slots(1.0))),
            ("14 x 14 matrix in Gb/s", Unit(Gbps(1.0))),
            ("400G rollout", Amount(Gbps(400.0))),
            ("Slots (Gb/s)", Conflict(Slots(1.0), Gbps(1.0))),
            ("Distance, miles", Unit(Km(1.609_344))),
            ("Volume (GB/s)", Unit(Other("bytes"))),
            ("Orders, week 9", Nothing),
        ];
        for (text, evidence) in cases {
            assert_eq!(unit_in(text), evidence, "{text}");
        }
    }
}
