//! Orders a table's rows by one column, quickly enough for a key with 100,000 of them.
//!
//! Each row's key is worked out once and packed into integers. Rows with equal keys keep the order
//! of their indexes in both directions.

use std::cmp::Ordering;

use rayon::prelude::*;

use super::columns::{Column, SortKey};
use super::state::State;

/// Fewer rows are not worth a second thread.
pub const CHUNK: usize = 4096;
const PREFIX_BYTES: usize = 16;

/// An integer that rises along the wanted order, with NaN after all numbers.
fn rank(number: f64, is_ascending: bool) -> u64 {
    if number.is_nan() {
        return u64::MAX;
    }
    let bits = if is_ascending { number } else { -number }.to_bits();
    // In IEEE 754, the bits of a negative number fall as it rises.
    if bits >> 63 == 1 {
        !bits
    } else {
        bits | 1 << 63
    }
}

struct TextKey<'a> {
    /// The text's first bytes, which nearly always decide.
    prefix: u128,
    rest: &'a [u8],
    rank: u64,
    row: usize,
}

impl<'a> TextKey<'a> {
    fn new(SortKey(text, number): SortKey<'a>, row: usize, is_ascending: bool) -> Self {
        let (first, rest) = text.as_bytes().split_at(text.len().min(PREFIX_BYTES));
        let mut prefix = [0; PREFIX_BYTES];
        prefix[..first.len()].copy_from_slice(first);
        Self {
            prefix: u128::from_be_bytes(prefix),
            rest,
            rank: rank(number, is_ascending),
            row,
        }
    }

    fn order(&self, other: &Self, is_ascending: bool) -> Ordering {
        let by_rest = || match self.rest.is_empty() && other.rest.is_empty() {
            true => Ordering::Equal,
            false => self.rest.cmp(other.rest),
        };
        let by_text = self.prefix.cmp(&other.prefix).then_with(by_rest);
        let by_text = if is_ascending {
            by_text
        } else {
            by_text.reverse()
        };
        by_text.then(self.rank.cmp(&other.rank))
    }
}

/// `rows` must be rising.
pub fn sorted(state: &State, column: &Column, is_ascending: bool, rows: Vec<usize>) -> Vec<usize> {
    let rows = rows.into_par_iter().with_min_len(CHUNK);
    let key = |row| (column.sort)(state, row);
    if column.text_width.is_none() {
        let packed = |row| u128::from(rank(key(row).1, is_ascending)) << 64 | row as u128;
        let mut keys: Vec<_> = rows.map(packed).collect();
        keys.sort_unstable();
        return keys.into_iter().map(|key| key as u64 as usize).collect();
    }
    let mut keys: Vec<_> = rows
        .map(|row| TextKey::new(key(row), row, is_ascending))
        .collect();
    keys.sort_by(|a, b| a.order(b, is_ascending));
    keys.into_iter().map(|key| key.row).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranks_follow_the_numbers_and_a_missing_one_is_last() {
        let rising = [f64::MIN, -33.5, -1e-9, 0.0, 2.0, f64::INFINITY];
        for is_ascending in [true, false] {
            let ranks = rising.map(|number| rank(number, is_ascending));
            assert!(ranks.is_sorted_by(|a, b| (a < b) == is_ascending && a != b));
            assert!(ranks.iter().all(|&it| it < rank(f64::NAN, is_ascending)));
        }
    }

    #[test]
    fn text_is_compared_past_its_prefix() {
        let texts = [
            "",
            "a",
            "a long name that goes on",
            "a long name that went on",
            "b",
        ];
        let keys = texts.map(|text| TextKey::new(SortKey(text, 0.0), 0, true));
        assert!(keys.is_sorted_by(|a, b| a.order(b, true).is_lt() && a.order(b, false).is_gt()));
    }
}
