//! The keys that change the scenario.

use super::context::Update;
use crate::analysis::scenario::{Scenario, TrialLink};
use crate::console::jobs::JobKind;
use crate::console::keys::Action;
use crate::console::what_if::{Panel, Stage};
use crate::model::{BUILT_IN_CORES, Demand, LinkId, Network, Strategy, Word};

const MOST_SCALE: f64 = 20.0;
const MOST_ASYMMETRY: f64 = 20.0;

/// The next larger fiber, and after the largest the smallest. None where that is the `own` one.
fn next_cores(chosen: Option<usize>, own: usize) -> Option<usize> {
    let choices = BUILT_IN_CORES.into_iter().chain([own]);
    let larger = choices.clone().filter(|&it| it > chosen.unwrap_or(own));
    larger.min().or(choices.min()).filter(|&it| it != own)
}

fn vary_link_cores(scenario: &mut Scenario, network: &Network, link: LinkId) {
    let own = network
        .links()
        .get(link.index())
        .map_or(&network.fiber.layout, |link| &link.layout);
    let own = scenario.cores.unwrap_or(own.cores());
    let next = next_cores(scenario.link_cores.remove(&link), own);
    scenario.link_cores.extend(next.map(|cores| (link, cores)));
}

impl Update<'_> {
    /// It is asked again as soon as it is on screen.
    pub(super) fn outdate_what_if(&mut self) {
        self.state.what_if.stage = Stage::Unasked;
        self.abandon(JobKind::WhatIf);
    }

    pub(super) fn add_trials(&mut self, demands: Vec<Demand>) {
        self.state.what_if.scenario.trials.extend(demands);
        self.outdate_what_if();
    }

    pub(super) fn add_trial_link(&mut self, link: TrialLink) {
        self.state.what_if.scenario.trial_links.push(link);
        self.outdate_what_if();
    }

    /// In rising order. A trial link counts only if its row is still that of the same link.
    fn links_to_vary(&self) -> Vec<LinkId> {
        let state = &*self.state;
        let (asked, shown) = (
            state.what_if.scenario.network(state.snapshot.network()),
            state.what_if_network(),
        );
        let name = |network: &Network, link: &LinkId| {
            Some(network.links().get(link.index())?.name.clone())
        };
        let mut links = state.chosen_links_and_trials();
        links.retain(|link| name(&asked, link).is_some_and(|it| Some(it) == name(shown, link)));
        links
    }

    pub(super) fn vary(&mut self, action: Action) {
        let chosen = self.links_to_vary();
        let (network, what_if) = (self.state.snapshot.network(), &mut self.state.what_if);
        let before = (what_if.scenario.clone(), what_if.optimizes);
        let scenario = &mut what_if.scenario;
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
                scenario.cores = next_cores(scenario.cores, network.fiber.layout.cores())
            }
            Action::LinkCores => chosen
                .into_iter()
                .for_each(|link| vary_link_cores(scenario, network, link)),
            Action::Strategy => {
                let all = Strategy::ALL.iter().map(|&(_, strategy)| strategy).cycle();
                let now = scenario.strategy.unwrap_or(network.assigner.strategy);
                let next = all.skip_while(|&it| it != now).nth(1);
                scenario.strategy = next.filter(|&it| it != network.assigner.strategy);
            }
            Action::FreeDirections if !network.has_fixed_directions() => {
                return self
                    .state
                    .say("No core of this network has a fixed direction.");
            }
            Action::FreeDirections => scenario.frees_directions ^= true,
            Action::MoreCoupling | Action::LessCoupling => {
                let own = network.physics.coupling_per_km;
                let factor = if action == Action::MoreCoupling {
                    10.0
                } else {
                    0.1
                };
                let next = (scenario.coupling_per_km.unwrap_or(own) * factor).clamp(1e-12, 1e-2);
                // Through its text, so that ten times a tenth is the very same number again.
                scenario.coupling_per_km =
                    format!("{next:.5e}").parse().ok().filter(|&it| it != own);
            }
            Action::Cut => {
                // From the last, since removing a trial link renumbers those after it.
                for link in chosen.into_iter().rev() {
                    if link.index() >= network.links().len() {
                        scenario.remove_trial_link(network, link);
                        self.state.differences.marked.remove(&link.index());
                    } else if scenario.cuts.extract_if(.., |cut| *cut == link).count() == 0 {
                        scenario.cuts.push(link);
                        what_if.panel = Panel::Cut;
                    }
                }
            }
            Action::Panel => {
                what_if.panel = match what_if.panel {
                    Panel::Cores => Panel::Growth,
                    Panel::Growth if !scenario.cuts.is_empty() => Panel::Cut,
                    _ => Panel::Cores,
                };
            }
            Action::OptimizeAlike => what_if.optimizes ^= true,
            _ => (*scenario, what_if.optimizes) = (Scenario::default(), false),
        }
        if scenario.cuts.is_empty() && what_if.panel == Panel::Cut {
            what_if.panel = Panel::Cores;
        }
        if (&*scenario, what_if.optimizes) != (&before.0, before.1) {
            self.outdate_what_if();
        }
    }
}
