//! The optimizer's dialog. Both searches go on while it is closed.

use super::context::Update;
use crate::console::jobs::{Lane, Offer, Task};
use crate::console::keys::Action;
use crate::console::message::Effect;
use crate::console::request::Request;
use crate::console::state::{Dialog, Optimizer};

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
            let (most_moves, proposals) = (FIRST_MOVES, [None, None]);
            self.state.optimizer = Some(Optimizer {
                most_moves,
                chosen: None,
                proposals,
                best: None,
                fraction: 0.0,
                is_stale: false,
            });
            self.search_for_moves();
            self.start(Task::Replan);
        }
        self.state.scroll.set(0);
        self.state.dialog = Some(Dialog::Optimizer);
    }

    pub(super) fn search_for_moves(&mut self) {
        if let Some(optimizer) = &mut self.state.optimizer {
            optimizer.proposals[Offer::Hitless as usize] = None;
            let most = optimizer.most_moves;
            self.start(Task::Hitless(most));
        }
    }

    pub(super) fn close_optimizer(&mut self) {
        self.state.optimizer = None;
        self.state
            .dialog
            .take_if(|dialog| matches!(dialog, Dialog::Optimizer));
        self.abandon(Lane::Hitless);
        self.abandon(Lane::Replan);
    }

    pub(super) fn steer_optimizer(&mut self, action: Action) {
        let Some(optimizer) = &mut self.state.optimizer else {
            return;
        };
        match action {
            Action::Back => self.state.dialog = None,
            Action::No => self.close_optimizer(),
            Action::StopSearch => self.effects.push(Effect::Stop(Lane::Replan)),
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
