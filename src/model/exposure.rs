//! Running sums of the crosstalk that each slot of a core would meet.
//!
//! A window's cost is then the difference of two entries.

use super::{Direction, Window, bits};

/// Costs are whole hundredths of a crosstalk factor.
pub const COST_SCALE: u32 = 100;
/// Windows are priced this many at a time, so rows run on this far past the band.
pub const LANES: usize = 32;

/// One row for each core and direction, made when first priced. An empty row is not made yet.
#[derive(Debug, Default)]
pub struct Exposure {
    rows: Vec<Vec<u32>>,
}

/// A copy starts without rows: most copies are snapshots that never price anything.
impl Clone for Exposure {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl Exposure {
    #[inline(always)]
    pub fn is_unused(&self) -> bool {
        self.rows.is_empty()
    }

    #[inline(always)]
    pub fn row(&self, core: usize, direction: Direction) -> &[u32] {
        self.rows
            .get(2 * core + direction.index())
            .map_or(&[], Vec::as_slice)
    }

    pub fn forget(&mut self, core: usize, direction: Direction) {
        if let Some(row) = self.rows.get_mut(2 * core + direction.index()) {
            row.clear();
        }
    }

    /// Makes a row from the lit slots of the cores that run the same way, with their weights.
    pub fn build<'a>(
        &mut self,
        core: usize,
        direction: Direction,
        slots: usize,
        others: impl Iterator<Item = (u32, &'a [u64])>,
    ) {
        let index = 2 * core + direction.index();
        if self.rows.len() <= index {
            self.rows.resize(index + 1, Vec::new());
        }
        let row = &mut self.rows[index];
        row.resize(slots + 1 + LANES, 0);
        let mut any_lit = false;
        for (weight, lit) in others {
            any_lit = true;
            bits::members(lit).for_each(|slot| row[slot + 1] += weight * COST_SCALE);
        }
        if any_lit {
            let mut sum = 0;
            for entry in &mut row[..=slots] {
                sum += *entry;
                *entry = sum;
            }
        }
    }

    /// Follows a window that was lit in a core of the fiber whose first core is `base`, or, with
    /// `sign` -1, darkened.
    #[inline(always)]
    pub fn follow(
        &mut self,
        base: usize,
        weights: &[u32],
        direction: Direction,
        window: Window,
        sign: i32,
    ) {
        let rows = self
            .rows
            .iter_mut()
            .skip(2 * base + direction.index())
            .step_by(2);
        for (row, &weight) in rows.zip(weights) {
            if row.is_empty() || weight == 0 {
                continue;
            }
            let rise = (weight * COST_SCALE)
                .cast_signed()
                .wrapping_mul(sign)
                .cast_unsigned();
            let width = window.width() as u32;
            // Whole blocks only, into the padding if need be: a loop's ragged end costs more than it.
            let (blocks, _) = row[window.start() + 1..].as_chunks_mut::<16>();
            for (index, block) in blocks.iter_mut().enumerate() {
                for (lane, entry) in block.iter_mut().enumerate() {
                    let covered = (16 * index as u32 + lane as u32 + 1).min(width);
                    *entry = entry.wrapping_add(rise.wrapping_mul(covered));
                }
            }
        }
    }
}
