//! The best window that keeps every lightpath within its limit of crosstalk or GSNR.
//!
//! Branch and bound over all routes and windows. A window's bound is its rank on the cores that by
//! themselves harm no lit lightpath. `quieter_cores` can only raise that rank, so windows are tried
//! in the order of their bounds, until none can beat the best one found.

use rustc_hash::FxHashMap;

use super::candidate::{Candidate, Choice, IMPOSSIBLE, Rank, rank_for};
use super::chooser::Chooser;
use super::offers::{Offers, block_of};
use super::quieter_cores::QuieterCores;
use super::sections::{Ranks, Sections, Windows};
use crate::model::vector::accelerated;
use crate::model::{LANES, Spectrum, bits};

/// One route and window. The fields are in the order in which they decide.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Ranked {
    /// A bound, until the window has been tried.
    rank: Rank,
    /// The rank that it would have without limits. 0 until it is needed.
    unlimited_rank: Rank,
    candidate: usize,
    start: usize,
}

/// The ranks of windows without limits, each block priced when it is first asked for.
#[derive(Default)]
struct UnlimitedRanks(FxHashMap<(usize, usize), Ranks>);

impl UnlimitedRanks {
    fn of(
        &mut self,
        offers: &mut Offers,
        spectrum: &mut Spectrum,
        candidates: &[Candidate],
        window: Ranked,
    ) -> Rank {
        let (candidate, block) = (&candidates[window.candidate], window.start / LANES);
        let ranks = self.0.entry((window.candidate, block)).or_insert_with(|| {
            accelerated(
                #[inline(always)]
                || {
                    let sections = Sections::new(offers, spectrum, candidate, true);
                    let lanes = block_of(&sections.starts(offers, spectrum, candidate), block);
                    let ranks =
                        sections.rank_block(offers, spectrum, Windows { block, lanes }, IMPOSSIBLE);
                    ranks.unwrap_or([IMPOSSIBLE; LANES])
                },
            )
        });
        ranks[window.start % LANES]
    }
}

impl Chooser {
    /// For when the ordinary choice is too noisy.
    pub fn choose_within_limits(
        &mut self,
        spectrum: &mut Spectrum,
        candidates: &[Candidate],
    ) -> Option<Choice> {
        let (sections, mut windows) = accelerated(
            #[inline(always)]
            || self.bound_windows(spectrum, candidates),
        );
        windows.sort_unstable();
        self.offers.reset(spectrum, self.dark_entry);
        let (mut unlimited, mut quieter) = (UnlimitedRanks::default(), QuieterCores::default());
        let mut best: Option<(Ranked, Choice)> = None;
        for tied in windows.chunk_by_mut(|a, b| a.rank == b.rank) {
            if best
                .as_ref()
                .is_some_and(|(best, _)| best.rank < tied[0].rank)
            {
                break;
            }
            for window in tied.iter_mut() {
                let rank = unlimited.of(&mut self.offers, spectrum, candidates, *window);
                window.unlimited_rank = rank_for(self.strategy, rank);
            }
            tied.sort_unstable();
            for &window in tied.iter() {
                let beats_best = |it: Ranked| best.as_ref().is_none_or(|(best, _)| it < *best);
                if !beats_best(window) {
                    break;
                }
                let (sections, candidate) =
                    (&sections[window.candidate], &candidates[window.candidate]);
                let offers = &self.harmless_offers;
                if let Some(choice) =
                    quieter.find(offers, spectrum, sections, candidate, window.start)
                {
                    let tried = Ranked {
                        rank: rank_for(self.strategy, choice.rank()),
                        ..window
                    };
                    if beats_best(tried) {
                        best = Some((tried, choice));
                    }
                }
            }
        }
        best.map(|(_, choice)| choice)
    }

    /// Each candidate's sections, and all the windows that have harmless cores.
    #[inline(always)]
    fn bound_windows(
        &mut self,
        spectrum: &mut Spectrum,
        candidates: &[Candidate],
    ) -> (Vec<Sections>, Vec<Ranked>) {
        let offers = &mut self.harmless_offers;
        offers.reset(spectrum, self.dark_entry);
        let (mut all_sections, mut windows) = (Vec::new(), Vec::new());
        for (index, candidate) in candidates.iter().enumerate() {
            let sections = Sections::new(offers, spectrum, candidate, true);
            let starts = sections.starts(offers, spectrum, candidate);
            for block in 0..2 * starts.len() {
                let wanted = Windows {
                    block,
                    lanes: block_of(&starts, block),
                };
                let Some(ranks) = sections.rank_block(offers, spectrum, wanted, IMPOSSIBLE) else {
                    continue;
                };
                for lane in
                    bits::members_of(wanted.lanes.into()).filter(|&it| ranks[it] < IMPOSSIBLE)
                {
                    windows.push(Ranked {
                        rank: rank_for(self.strategy, ranks[lane]),
                        unlimited_rank: 0,
                        candidate: index,
                        start: block * LANES + lane,
                    });
                }
            }
            all_sections.push(sections);
        }
        (all_sections, windows)
    }
}
