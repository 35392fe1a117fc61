//! What is typed after `/`: words, and terms such as `state:blocked link:Boulder-Lincoln margin<3`.
//!
//! A row must meet them all, and `!` before one turns it round. Every column is a term under its
//! own name. Anything that does not begin with a term's name is a word, so `ckt:17` finds that id.

mod parse;
mod term;

pub use parse::{FilterError, term_names};
use rayon::prelude::*;
pub use term::holds;

use super::sort::CHUNK;
use super::state::{State, TableKind};

/// Those of `rows` that meet the table's filter, in the same order.
pub fn kept(state: &State, table: TableKind, rows: Vec<usize>) -> Result<Vec<usize>, FilterError> {
    let terms = parse::terms(state, table, state.list_of(table).filter.value())?;
    if terms.is_empty() {
        return Ok(rows);
    }
    let is_kept = |&row: &usize| terms.iter().all(|term| term.accepts(state, table, row));
    Ok(rows
        .into_par_iter()
        .with_min_len(CHUNK)
        .filter(is_kept)
        .collect())
}
