//! The keys that change the scenario.

use super::context::Update;
use crate::analysis::compare::Scenario;
use crate::console::jobs::Lane;
use crate::console::keys::Action;
use crate::console::state::Panel;
use crate::model::{BUILT_IN_CORES, Demand, LinkId, Strategy};

const MOST_SCALE: f64 = 20.0;
const MOST_ASYMMETRY: f64 = 20.0;

impl Update<'_> {
    /// It is asked again as soon as it is on screen.
    pub(super) fn outdate_what_if(&mut self) {
        let what_if = &mut self.state.what_if;
        (what_if.is_asked, what_if.has_designs, what_if.has_growth) = (false, false, false);
        self.abandon(Lane::WhatIf);
    }

    pub(super) fn add_trials(&mut self, demands: Vec<Demand>) {
        self.state.what_if.scenario.trials.extend(demands);
        self.outdate_what_if();
    }

    pub(super) fn vary(&mut self, action: Action) {
        let (network, what_if) = (self.state.snapshot.network(), &mut self.state.what_if);
        let (before, scenario) = (what_if.scenario.clone(), &mut what_if.scenario);
        let tenths = (scenario.scale * 10.0).round();
        match action {
            Action::MoreTraffic => scenario.scale = ((tenths + 1.0) / 10.0).min(MOST_SCALE),
            Action::LessTraffic => scenario.scale = (tenths - 1.0).max(1.0) / 10.0,
            Action::MoreAsymmetry => {
                scenario.asymmetry =
                    Some((scenario.asymmetry.unwrap_or(0.0) + 1.0).min(MOST_ASYMMETRY))
            }
            Action::LessAsymmetry => {
                scenario.asymmetry = scenario
                    .asymmetry
                    .map(|it| it - 1.0)
                    .filter(|&it| it >= 1.0)
            }
            Action::Cores => {
                let (own, now) = (
                    network.fiber.layout.cores(),
                    scenario.cores.unwrap_or(network.fiber.layout.cores()),
                );
                let choices = BUILT_IN_CORES.into_iter().chain([own]);
                scenario.cores = choices
                    .clone()
                    .filter(|&it| it > now)
                    .min()
                    .or(choices.min())
                    .filter(|&it| it != own);
            }
            Action::Strategy => {
                let other = [Strategy::FirstFit, Strategy::LeastCost]
                    .into_iter()
                    .find(|&it| it != network.assigner.strategy);
                scenario.strategy = other.filter(|_| scenario.strategy.is_none());
            }
            Action::Cut => {
                let Some(link) = self
                    .state
                    .differences
                    .selected
                    .or(self.state.links.selected)
                    .map(LinkId::new)
                else {
                    return;
                };
                if scenario.cuts.extract_if(.., |cut| *cut == link).count() == 0 {
                    scenario.cuts.push(link);
                    what_if.panel = Panel::Cut;
                }
            }
            Action::Panel => {
                what_if.panel = match what_if.panel {
                    Panel::Cores => Panel::Growth,
                    Panel::Growth if !scenario.cuts.is_empty() => Panel::Cut,
                    _ => Panel::Cores,
                };
            }
            _ => *scenario = Scenario::default(),
        }
        if scenario.cuts.is_empty() && what_if.panel == Panel::Cut {
            what_if.panel = Panel::Cores;
        }
        if *scenario != before {
            self.outdate_what_if();
        }
    }
}
