//! Raw arguments become validated ones here, once.

use std::ops::RangeInclusive;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use crate::formats::number::{self, Style};
use crate::model::text::{grouped, listed};
use crate::model::{BUILT_IN_CORES, Mode, Word, limits};

/// What to give instead. clap names the flag and the value.
#[derive(Debug, thiserror::Error)]
pub enum BadValue {
    #[error("give a whole number from {} to {}", .0.start(), grouped(*.0.end()))]
    Whole(RangeInclusive<usize>),
    #[error("give a number from {} to {}", .0.start(), .0.end())]
    Real(RangeInclusive<f64>),
    #[error("give the lower size first, as 5-35")]
    Backwards,
    #[error("give one of {}", listed(BUILT_IN_CORES.map(|cores| cores.to_string()), 9))]
    Cores,
    #[error("give a unit such as Mb/s or Gb/s, or a rate such as 2.5G")]
    Unit,
}

fn one_of<T: Word + Send + Sync>(
    words: impl Iterator<Item = &'static str>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(words)
        .try_map(|word| T::from_word(&word).ok_or("not one of the choices"))
}

pub fn word<T: Word + Send + Sync>() -> impl TypedValueParser<Value = T> {
    one_of(T::words())
}

/// `counter` or `co`.
pub fn real_mode() -> impl TypedValueParser<Value = Mode> {
    one_of([Mode::Counter.word(), Mode::Co.word()].into_iter())
}

pub fn whole(range: RangeInclusive<usize>) -> impl Fn(&str) -> Result<usize, BadValue> + Clone {
    move |text| number::whole_in(text, &range).ok_or_else(|| BadValue::Whole(range.clone()))
}

pub fn real(range: RangeInclusive<f64>) -> impl Fn(&str) -> Result<f64, BadValue> + Clone {
    move |text| number::real_in(text, &range).ok_or_else(|| BadValue::Real(range.clone()))
}

pub fn seconds(text: &str) -> Result<Duration, BadValue> {
    real(0.0..=1e7)(text).map(Duration::from_secs_f64)
}

pub fn ratio(text: &str) -> Result<f64, BadValue> {
    real(1.0..=1000.0)(text)
}

pub fn slots(text: &str) -> Result<usize, BadValue> {
    whole(1..=limits::SLOTS)(text)
}

pub fn slot_range(text: &str) -> Result<RangeInclusive<u32>, BadValue> {
    let (low, high) = text.split_once('-').unwrap_or((text, text));
    let range = slots(low)? as u32..=slots(high)? as u32;
    if range.is_empty() {
        Err(BadValue::Backwards)
    } else {
        Ok(range)
    }
}

pub fn cores(text: &str) -> Result<usize, BadValue> {
    let cores = text
        .parse()
        .ok()
        .filter(|cores| BUILT_IN_CORES.contains(cores));
    cores.ok_or(BadValue::Cores)
}

/// In Gb/s.
pub fn unit(text: &str) -> Result<f64, BadValue> {
    let rate = || {
        number::size(text, number::Unit::Rate(1.0), Style::Point)
            .ok()
            .map(|size| size.amount())
    };
    number::rate_unit(text).or_else(rate).ok_or(BadValue::Unit)
}
