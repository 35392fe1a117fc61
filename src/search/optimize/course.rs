//! The order in which designs are searched, and how full each may load its links.
//!
//! How full a link can be packed depends on the network and the traffic. So a short search comes
//! first, and the work that its windows take sets the fill of one long search.

use super::link_price::FULL;
use super::redesign::{Draft, Outcome};

const FIRST_FILL: f64 = 0.95;
const LEAST_FILL: f64 = 0.5;
/// After a first design that could not be packed. It doubles with each further one.
const FIRST_FALL: f64 = 0.03;
/// A first design was as full as it should be if packing it took so many moves an item, or this
/// share of the budget. For each halving of that work the fill rises, and for each doubling it falls.
const FITTING_MOVES: f64 = 50.0;
const FITTING_SHARE: f64 = 0.06;
const RISE_PER_HALVING: f64 = 0.01;
const MOST_RISE: f64 = 0.035;
const MOST_FALL: f64 = 0.003;
/// After so many attempts in a row without a better plan, further ones would only repeat them.
const MOST_FAILURES: usize = 4;

pub enum Stage {
    First,
    Long,
    /// A long search is worth saving, so a design that could not be packed gets more fibers.
    Easing(Draft),
    /// Short searches raise the fill until the design is cheaper than the plan.
    Tightening,
}

pub struct Course {
    pub stage: Stage,
    pub fill: f64,
    /// In a row.
    pub failures: usize,
}

impl Default for Course {
    fn default() -> Self {
        Self {
            stage: Stage::First,
            fill: FIRST_FILL,
            failures: 0,
        }
    }
}

impl Course {
    /// `outcomes` has one for each worker, and `to_beat` is the price of the best plan's fibers.
    pub fn after(self, outcomes: Vec<Outcome>, has_gained: bool, to_beat: f64) -> Self {
        let packed = outcomes
            .iter()
            .filter_map(|it| Some((&it.draft, it.packed.as_ref()?.work)))
            .min_by(|a, b| a.0.price.total_cmp(&b.0.price));
        let failures = if has_gained { 0 } else { self.failures + 1 };
        let fill = packed.map_or(self.fill, |(draft, _)| draft.fill);
        let (stage, fill) = match (self.stage, packed) {
            (Stage::First, None) => {
                let fall = FIRST_FALL * 2f64.powi(self.failures as i32);
                (Stage::First, fill - fall)
            }
            (Stage::First, Some((_, work))) => {
                let room = (FITTING_MOVES / work.moves_per_item).min(FITTING_SHARE / work.share);
                let rise = RISE_PER_HALVING * room.log2();
                (Stage::Long, fill + rise.clamp(-MOST_FALL, MOST_RISE))
            }
            (Stage::Long | Stage::Easing(_), _) => {
                let drafts = outcomes.into_iter().map(|it| it.draft);
                match drafts.min_by(|a, b| a.price.total_cmp(&b.price)) {
                    Some(draft) if draft.eased_price() < to_beat => {
                        let fill = draft.fill;
                        (Stage::Easing(draft), fill)
                    }
                    _ => (Stage::Tightening, fill),
                }
            }
            (Stage::Tightening, _) => (Stage::Tightening, fill),
        };
        Self {
            stage,
            fill: fill.clamp(LEAST_FILL, FULL),
            failures,
        }
    }

    pub fn is_settled(&self) -> bool {
        self.failures >= MOST_FAILURES
    }

    /// Another long search, where there is nothing else to do with the time.
    pub fn begun_again(self) -> Self {
        Self {
            stage: Stage::Long,
            failures: 0,
            ..self
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Mode;
    use crate::search::optimize::packing::PackingWork;
    use crate::search::optimize::repack::Packed;
    use crate::testing::{network, planned};

    fn outcome(fibers: usize, fill: f64, work: Option<PackingWork>) -> Outcome {
        let plan = planned(&network("A-B", ""), &[], Mode::Counter);
        Outcome {
            draft: Draft {
                design: vec![fibers],
                items: Vec::new(),
                fill,
                price: fibers as f64,
            },
            packed: work.map(|work| Packed { plan, work }),
        }
    }

    fn work(moves_per_item: f64, share: f64) -> Option<PackingWork> {
        Some(PackingWork {
            moves_per_item,
            share,
        })
    }

    #[test]
    fn the_long_search_is_the_fuller_the_easier_the_first_design_was_to_pack() {
        let fill_after = |work| {
            let course = Course::default().after(vec![outcome(100, FIRST_FILL, work)], true, 100.0);
            assert!(matches!(course.stage, Stage::Long));
            course.fill
        };
        let [unmoved, easy, hard, slow] = [
            work(0.0, 0.0),
            work(10.0, 0.001),
            work(200.0, 0.001),
            work(1.0, 0.2),
        ]
        .map(fill_after);
        assert!(FULL >= unmoved && unmoved > easy && easy > FIRST_FILL);
        assert!(hard < FIRST_FILL && slow < FIRST_FILL);
    }

    #[test]
    fn first_designs_get_emptier_until_one_packs_or_the_search_gives_up() {
        let mut course = Course::default();
        for _ in 0..MOST_FAILURES {
            let fill = course.fill;
            assert!(!course.is_settled());
            course = course.after(vec![outcome(100, fill, None)], false, 150.0);
            assert!(matches!(course.stage, Stage::First));
            assert!((LEAST_FILL..fill).contains(&course.fill));
        }
        assert!(course.is_settled());
    }

    #[test]
    fn a_design_that_did_not_pack_is_eased_only_if_it_could_still_beat_the_plan() {
        let stage_after = |plan_fibers: usize| {
            let outcomes = vec![
                outcome(plan_fibers, 0.97, work(9.0, 0.01)),
                outcome(100, 0.97, None),
            ];
            Course::default()
                .begun_again()
                .after(outcomes, true, plan_fibers as f64)
                .stage
        };
        assert!(matches!(stage_after(102), Stage::Easing(draft) if draft.design == [100]));
        assert!(matches!(stage_after(101), Stage::Tightening));
    }
}
