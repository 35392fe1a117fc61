//! What reading one file may cost. Every reader charges here before it allocates.

use std::cell::Cell;

use super::Diagnostic;
use crate::model::limits;
use crate::model::text::grouped;

/// A small file can unpack to a huge one, or repeat one long string a million times, so the
/// file's size bounds nothing. These two counts do: bytes bound the memory, and cells the time.
#[derive(Debug, Default)]
pub struct Budget {
    bytes: Cell<usize>,
    cells: Cell<usize>,
}

fn add(total: &Cell<usize>, amount: usize) -> usize {
    total.set(total.get().saturating_add(amount));
    total.get()
}

impl Budget {
    pub fn charge_bytes(&self, bytes: usize) -> Result<(), Diagnostic> {
        if add(&self.bytes, bytes) <= limits::UNPACKED_BYTES {
            return Ok(());
        }
        let cause = format!(
            "once unpacked, this file is past the limit of {} MiB",
            limits::UNPACKED_BYTES >> 20
        );
        Err(Diagnostic::new(
            cause,
            "split it into several files, or save a table as CSV",
        ))
    }

    pub fn charge_cells(&self, cells: usize) -> Result<(), Diagnostic> {
        if add(&self.cells, cells) <= limits::CELLS {
            return Ok(());
        }
        let cause = format!(
            "this file has more cells than the limit of {}",
            grouped(limits::CELLS)
        );
        Err(Diagnostic::new(
            cause,
            "split it, or remove stray cells far from the table",
        ))
    }
}
