//! The fast path where nodes keep a lightpath's core number. `sections` prices the windows.

use super::candidate::{Candidate, Choice, IMPOSSIBLE, Rank, rank_for};
use super::offers::{Offers, block_of};
use super::sections::{Sections, Windows};
use crate::model::{LANES, Spectrum, Strategy};

/// The offers must be reset.
#[inline(always)]
pub fn choose(
    offers: &mut Offers,
    spectrum: &mut Spectrum,
    candidates: &[Candidate],
    strategy: Strategy,
) -> Option<Choice> {
    // Most demands fit the fibers that exist, and there far fewer cores are worth pricing.
    for with_new_fibers in [false, true] {
        let (mut best, mut limit) = (None, IMPOSSIBLE);
        for candidate in candidates {
            if limit == 0 {
                break;
            }
            let sections = Sections::new(offers, spectrum, candidate, with_new_fibers);
            if let Some((start, rank)) =
                best_start(offers, spectrum, &sections, candidate, strategy, limit)
            {
                (best, limit) = (Some((sections, candidate, start)), rank);
            }
        }
        if let Some((sections, candidate, start)) = best {
            return sections.pick_cores(offers, spectrum, candidate, start);
        } else if !spectrum.may_lay() {
            break;
        }
    }
    None
}

/// The lowest of the windows with the least rank, if that is below `limit`.
#[inline(always)]
fn best_start(
    offers: &mut Offers,
    spectrum: &mut Spectrum,
    sections: &Sections,
    candidate: &Candidate,
    strategy: Strategy,
    mut limit: Rank,
) -> Option<(usize, Rank)> {
    let (starts, mut best) = (sections.starts(offers, spectrum, candidate), None);
    for block in 0..2 * starts.len() {
        if sections.floor() >= limit {
            break;
        }
        let wanted = Windows {
            block,
            lanes: block_of(&starts, block),
        };
        if let Some(ranks) = sections.rank_block(offers, spectrum, wanted, limit) {
            limit = rank_for(strategy, ranks.into_iter().fold(IMPOSSIBLE, Rank::min));
            let lane = ranks
                .iter()
                .position(|&rank| rank_for(strategy, rank) == limit)?;
            best = Some((block * LANES + lane, limit));
        }
    }
    best
}
