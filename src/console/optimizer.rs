//! What the optimizer's dialog knows: its goal, and the two offers.

use std::sync::Arc;

use super::jobs::{BestSoFar, Goal, Offer};
use crate::workspace::Proposal;

#[derive(Debug)]
pub struct Optimizer {
    pub goal: Goal,
    pub most_moves: usize,
    pub chosen: Option<Offer>,
    /// By `Offer`. None while it is being searched for.
    pub proposals: [Option<Arc<Proposal>>; 2],
    /// Of the full replan.
    pub best: Option<BestSoFar>,
    pub fraction: f64,
    /// The plan has changed since the full replan began.
    pub is_stale: bool,
}

impl Optimizer {
    /// Until the operator picks one: hitless moves, unless there are none.
    pub fn offer(&self) -> Offer {
        let has_no_moves = self.proposals[Offer::Hitless as usize]
            .as_ref()
            .is_some_and(|it| it.moved().next().is_none());
        self.chosen.unwrap_or(if has_no_moves {
            Offer::Replan
        } else {
            Offer::Hitless
        })
    }

    pub fn is_searching(&self) -> bool {
        self.proposals.iter().any(Option::is_none)
    }
}
