//! The optimizer's dialog. Both searches go on while it is closed.

use super::context::Update;
use crate::console::jobs::{Goal, JobKind, Offer, Task};
use crate::console::keys::Action;
use crate::console::message::Effect;
use crate::console::optimizer::Optimizer;
use crate::console::request::Request;
use crate::console::state::Dialog;
use crate::model::Objective;

const STRETCHES: [f64; 3] = [2.0, 1.5, 1.2];
const FIRST_MOVES: usize = 20;
const MOST_MOVES: usize = 5120;

impl Update<'_> {
    pub(super) fn open_optimizer(&mut self) {
        if !self
            .state
            .snapshot
            .records
            .iter()
            .any(|record| record.is_movable())
        {
            return self.state.say("There is no lightpath that may move.");
        }
        if self
            .state
            .optimizer
            .as_ref()
            .is_none_or(|optimizer| optimizer.is_stale && !optimizer.is_searching())
        {
            self.search(
                self.state
                    .optimizer
                    .as_ref()
                    .map(|it| it.goal)
                    .unwrap_or_default(),
            );
        }
        self.state.scroll.set(0);
        self.state.dialog = Some(Dialog::Optimizer);
    }

    fn search(&mut self, goal: Goal) {
        let most_moves = self
            .state
            .optimizer
            .as_ref()
            .map_or(FIRST_MOVES, |it| it.most_moves);
        self.state.optimizer = Some(Optimizer {
            goal,
            most_moves,
            chosen: None,
            proposals: [None, None],
            best: None,
            fraction: 0.0,
            is_stale: false,
        });
        self.search_for_moves();
        self.start(Task::Replan(goal));
    }

    pub(super) fn search_for_moves(&mut self) {
        if let Some(optimizer) = &mut self.state.optimizer {
            optimizer.proposals[Offer::Hitless as usize] = None;
            let task = Task::Hitless(optimizer.most_moves, optimizer.goal);
            self.start(task);
        }
    }

    pub(super) fn close_optimizer(&mut self) {
        self.state.optimizer = None;
        self.state
            .dialog
            .take_if(|dialog| matches!(dialog, Dialog::Optimizer));
        self.abandon(JobKind::Hitless);
        self.abandon(JobKind::Replan);
    }

    pub(super) fn steer_optimizer(&mut self, action: Action) {
        let Some(optimizer) = &mut self.state.optimizer else {
            return;
        };
        let goal = optimizer.goal;
        match action {
            Action::Objective => {
                let objective = if goal.objective == Objective::Cost {
                    Objective::Fibers
                } else {
                    Objective::Cost
                };
                self.search(Goal { objective, ..goal });
            }
            Action::Stretch => {
                let max_stretch = STRETCHES
                    .into_iter()
                    .find(|&it| goal.max_stretch.is_none_or(|now| it < now));
                self.search(Goal {
                    max_stretch,
                    ..goal
                });
            }
            Action::Back => self.state.dialog = None,
            Action::No => self.close_optimizer(),
            Action::StopSearch => self.effects.push(Effect::Stop(JobKind::Replan)),
            Action::OtherOffer => {
                optimizer.chosen = Some(if optimizer.offer() == Offer::Hitless {
                    Offer::Replan
                } else {
                    Offer::Hitless
                });
                self.state.scroll.set(0);
            }
            Action::MoreMoves | Action::FewerMoves => {
                let most = if action == Action::MoreMoves {
                    optimizer.most_moves * 2
                } else {
                    optimizer.most_moves / 2
                };
                (optimizer.most_moves, optimizer.chosen) =
                    (most.clamp(1, MOST_MOVES), Some(Offer::Hitless));
                self.search_for_moves();
            }
            Action::Yes => match optimizer.proposals[optimizer.offer() as usize].clone() {
                None => {
                    let stop = self.state.settings.keys.first(Action::StopSearch);
                    self.state.say(format!(
                        "The search is still running: {stop} stops it at the best so far."
                    ));
                }
                Some(proposal) if proposal.moved().next().is_none() => {
                    self.state.say("This offer moves nothing.")
                }
                Some(proposal) if self.may_write() => {
                    if proposal.improvement.moves.is_some() {
                        self.close_optimizer();
                        self.store(Request::Adopt(proposal), None);
                    } else {
                        self.dry_run(Request::Adopt(proposal));
                        self.state.dialog = Some(Dialog::Asking);
                    }
                }
                Some(_) => {}
            },
            _ => self.scroll(action),
        }
    }
}
