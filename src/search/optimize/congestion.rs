//! For each slot of each step: the cores to spare, and the penalty for wanting one when there is none.
//!
//! Slots lie in blocks of one vector register, and the loops over a block have no branches, so that
//! the compiler prices all windows of a route side by side.

use std::ops::Range;

use crate::model::{Step, Window};

const LANES: usize = 16;
/// Each slot's number within its block.
const LANE_NUMBERS: [u16; LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// The cost of a window that cannot be had.
pub const BARRED: u16 = u16::MAX;

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Block {
    /// Negative where the slot is crowded.
    spare: [i16; LANES],
    penalty: [u16; LANES],
}

pub struct Congestion {
    band: usize,
    blocks_per_step: usize,
    blocks: Vec<Block>,
    /// By slot, and twice the band long: sums of the penalties due, over runs of slots.
    runs: [Vec<u16>; 2],
}

impl Congestion {
    /// `cores` is by step.
    pub fn new(band: usize, cores: &[usize]) -> Self {
        let blocks_per_step = band.div_ceil(LANES);
        let of_step = |&cores: &usize| {
            let block = Block {
                spare: [i16::try_from(cores).unwrap_or(i16::MAX); LANES],
                penalty: [1; LANES],
            };
            std::iter::repeat_n(block, blocks_per_step)
        };
        Self {
            band,
            blocks_per_step,
            blocks: cores.iter().flat_map(of_step).collect(),
            runs: [(); 2].map(|()| vec![0; 2 * blocks_per_step * LANES]),
        }
    }

    #[inline(always)]
    fn row(&self, step: Step) -> Range<usize> {
        step.index() * self.blocks_per_step..(step.index() + 1) * self.blocks_per_step
    }

    /// Takes a core in each slot of the window. Gives the number of slots that had none to spare,
    /// and raises their penalties.
    #[inline(always)]
    pub fn take(&mut self, step: Step, window: Window) -> usize {
        self.change(step, window, -1, 1)
    }

    /// Undoes `take`, but for the penalties. Gives the number of slots that were crowded.
    #[inline(always)]
    pub fn release(&mut self, step: Step, window: Window) -> usize {
        self.change(step, window, 1, 0)
    }

    #[inline(always)]
    fn change(&mut self, step: Step, window: Window, cores: i16, rise: u16) -> usize {
        let (first, row) = (window.start() / LANES, self.row(step).start);
        let mut offset = ((first * LANES) as u16).wrapping_sub(window.start() as u16);
        let mut crowded = [0u16; LANES];
        for block in &mut self.blocks[row + first..row + window.end().div_ceil(LANES)] {
            let mut changed = *block;
            for lane in 0..LANES {
                // Both masks are all ones or all zeros.
                let inside =
                    -i16::from(LANE_NUMBERS[lane].wrapping_add(offset) < window.width() as u16);
                let before = changed.spare[lane];
                changed.spare[lane] = before.wrapping_add(cores & inside);
                let is_crowded = (inside & (before.min(changed.spare[lane]) >> 15)) as u16;
                changed.penalty[lane] = changed.penalty[lane].saturating_add(rise & is_crowded);
                crowded[lane] = crowded[lane].wrapping_sub(is_crowded);
            }
            *block = changed;
            offset = offset.wrapping_add(LANES as u16);
        }
        usize::from(crowded.into_iter().fold(0, u16::wrapping_add))
    }

    /// A crowded slot: in the first block that has one, from that of `from` on and round the band.
    #[inline(always)]
    pub fn crowded_slot(&self, step: Step, from: usize) -> Option<usize> {
        let (row, first) = (&self.blocks[self.row(step)], from / LANES);
        let has_any = |&at: &usize| row[at].spare.into_iter().fold(0, |all, it| all | it) < 0;
        let block = (first..row.len()).chain(0..first).find(has_any)?;
        let mut lanes = (from..from + LANES).map(|it| it % LANES);
        let lane = lanes.find(|&lane| row[block].spare[lane] < 0)?;
        Some(block * LANES + lane)
    }

    pub fn halve_penalties(&mut self) {
        for penalty in self.blocks.iter_mut().flat_map(|it| &mut it.penalty) {
            *penalty = penalty.div_ceil(2);
        }
    }

    /// By first slot: the penalties due for a window of `width` on all of `steps`. A window that
    /// leaves the band is `BARRED`, and so is one whose sum does not fit.
    #[inline(always)]
    pub fn price_windows(&mut self, steps: &[Step], width: usize, costs: &mut WindowCosts) {
        let slots = self.blocks_per_step * LANES;
        self.runs[0][..slots].fill(0);
        for &step in steps {
            let row = &self.blocks[self.row(step)];
            for (sums, &block) in self.runs[0].as_chunks_mut::<LANES>().0.iter_mut().zip(row) {
                let mut added = *sums;
                for (lane, sum) in added.iter_mut().enumerate() {
                    let is_full = (block.spare[lane].wrapping_sub(1) >> 15) as u16;
                    *sum = sum.saturating_add(block.penalty[lane] & is_full);
                }
                *sums = added;
            }
        }

        // Runs double in length, and a window is one run for each binary digit of its width.
        costs.0.clear();
        costs.0.resize(self.blocks_per_step, [0; LANES]);
        let [runs, doubled] = &mut self.runs;
        let (mut runs, mut doubled, mut length, mut covered) = (runs, doubled, 1, 0);
        loop {
            if width & length != 0 {
                for (costs, run) in costs.0.iter_mut().zip(runs[covered..].as_chunks().0) {
                    *costs = sum(*costs, *run);
                }
                covered += length;
            }
            if covered == width {
                break;
            }
            let halves = runs.as_chunks().0.iter().zip(runs[length..].as_chunks().0);
            for (whole, (low, high)) in doubled[..slots].as_chunks_mut().0.iter_mut().zip(halves) {
                *whole = sum(*low, *high);
            }
            (runs, doubled, length) = (doubled, runs, 2 * length);
        }
        costs.bar((self.band + 1).saturating_sub(width)..slots);
    }
}

#[inline(always)]
fn sum(a: [u16; LANES], b: [u16; LANES]) -> [u16; LANES] {
    std::array::from_fn(|lane| a[lane].saturating_add(b[lane]))
}

/// By first slot.
#[derive(Default)]
pub struct WindowCosts(Vec<[u16; LANES]>);

impl WindowCosts {
    #[inline(always)]
    pub fn bar(&mut self, starts: Range<usize>) {
        self.0.as_flattened_mut()[starts].fill(BARRED);
    }

    #[inline(always)]
    pub fn least(&self) -> u16 {
        let mut least = [BARRED; LANES];
        for costs in &self.0 {
            least = std::array::from_fn(|lane| least[lane].min(costs[lane]));
        }
        least.into_iter().fold(BARRED, u16::min)
    }

    /// A stretch of starts that all have this cost: the first at or after the block of `from`, going
    /// round the band.
    #[inline(always)]
    pub fn stretch_costing(&self, cost: u16, from: usize) -> Option<Range<usize>> {
        let (first, all) = (from / LANES, self.0.as_flattened());
        let has_it = |&at: &usize| {
            self.0[at]
                .into_iter()
                .fold(0, |any, it| any | u16::from(it == cost))
                != 0
        };
        let block = (first..self.0.len()).chain(0..first).find(has_it)?;
        let start = block * LANES + self.0[block].iter().position(|&it| it == cost)?;
        let before = all[..start].iter().rev().take_while(|&&it| it == cost);
        let after = all[start..].iter().take_while(|&&it| it == cost);
        Some(start - before.count()..start + after.count())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::model::{Direction, LinkId};
    use crate::testing::seeded;

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn costs_and_crowding_are_those_of_a_count_slot_by_slot(
            band in 1..70usize,
            cores in prop::collection::vec(0..3usize, 2),
            wishes in prop::collection::vec((0..2usize, 0..70usize, 0..70usize, any::<bool>()), 0..12),
            width in 0..70usize,
        ) {
            let steps = Direction::BOTH.map(|direction| Step { link: LinkId::new(0), direction });
            let mut congestion = Congestion::new(band, &cores);
            let (mut wanted, mut penalty) = (vec![vec![0; band]; 2], vec![vec![1; band]; 2]);
            for (way, start, width, is_released) in wishes {
                let start = start % band;
                let window = Window::new(start, 1 + width % (band - start));
                let crowded: Vec<_> = window.slots().filter(|&it| wanted[way][it] >= cores[way]).collect();
                crowded.iter().for_each(|&slot| penalty[way][slot] += 1);
                prop_assert_eq!(congestion.take(steps[way], window), crowded.len());
                if is_released {
                    prop_assert_eq!(congestion.release(steps[way], window), crowded.len());
                } else {
                    window.slots().for_each(|slot| wanted[way][slot] += 1);
                }
                match congestion.crowded_slot(steps[way], start) {
                    Some(slot) => prop_assert!(wanted[way][slot] > cores[way]),
                    None => prop_assert!(wanted[way].iter().all(|&it| it <= cores[way])),
                }
            }

            let (width, mut costs) = (1 + width % band, WindowCosts::default());
            congestion.price_windows(&steps, width, &mut costs);
            let due = |slot: usize| -> u16 {
                (0..2).filter(|&way| wanted[way][slot] >= cores[way]).map(|way| penalty[way][slot]).sum()
            };
            let expected: Vec<u16> = (0..=band - width).map(|start| (start..start + width).map(due).sum()).collect();
            let (inside, beyond) = costs.0.as_flattened().split_at(expected.len());
            prop_assert_eq!(inside, &expected);
            prop_assert!(beyond.iter().all(|&it| it == BARRED));

            let least = *expected.iter().min().unwrap();
            prop_assert_eq!(costs.least(), least);
            let stretch = costs.stretch_costing(least, width - 1).unwrap();
            prop_assert!(!stretch.is_empty() && expected[stretch.clone()].iter().all(|&it| it == least));
            prop_assert_ne!(expected.get(stretch.end), Some(&least));
            prop_assert_ne!(expected[..stretch.start].last(), Some(&least));
        }
    }
}
