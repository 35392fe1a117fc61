//! New snapshots and jobs' answers. Selections follow their rows.

use std::sync::Arc;

use super::context::Update;
use crate::console::jobs::{Answer, Offer, Task};
use crate::console::keys::Action;
use crate::console::request::Request;
use crate::console::state::{Dialog, Happening, Panel, Question, Scope, State, View, WhatIf};
use crate::formats::Diagnostic;
use crate::model::LinkId;
use crate::workspace::{Error, Order, Outcome, Snapshot};

/// Marks the rows that differ, and tells whether any record does.
fn mark_changes(state: &mut State, old: &Snapshot) -> bool {
    let mut before = old.records.iter().peekable();
    let mut is_changed = old.records.len() != state.snapshot.records.len();
    for record in &state.snapshot.records {
        while before.next_if(|it| it.arrival < record.arrival).is_some() {}
        if before
            .peek()
            .is_none_or(|&it| !Arc::ptr_eq(it, record) && it != record)
        {
            state.changed_records.insert(record.arrival);
            is_changed = true;
        }
    }
    is_changed
}

/// Links are known by their names across a change of the network.
fn follow_network(state: &mut State, old: &Snapshot) {
    let new = state.snapshot.network().clone();
    let link_now = |link: LinkId| new.find_link(&old.network().link(link).name);
    for list in [&mut state.links, &mut state.differences] {
        list.follow(|index| link_now(LinkId::new(index)).map(LinkId::index));
    }
    for page in state.trail.iter_mut().chain([&mut state.page]) {
        if let Scope::Link(link) = page.scope {
            page.scope = link_now(link).map_or(Scope::All, Scope::Link);
        }
    }
    let mut scenario = std::mem::take(&mut state.what_if.scenario);
    scenario.cuts = scenario
        .cuts
        .iter()
        .filter_map(|&link| link_now(link))
        .collect();
    scenario.trials = scenario
        .trials
        .iter()
        .filter_map(|it| Order::of(old.network(), it).demand(&new, &it.id).ok())
        .collect();
    let panel = Some(state.what_if.panel)
        .filter(|&it| it != Panel::Cut || !scenario.cuts.is_empty())
        .unwrap_or_default();
    state.what_if = WhatIf {
        scenario,
        panel,
        ..WhatIf::default()
    };
    (state.baseline, state.spots) = (None, Vec::new());
    state.changed_links.clear();
    if let Some(Dialog::Form(form)) = &mut state.dialog {
        form.previews.clear();
    }
}

impl Update<'_> {
    pub(super) fn seen(&mut self, result: Result<Outcome, Error>) {
        self.state.is_looking = false;
        match result {
            Ok(outcome) => self.take(outcome.snapshot, Vec::new()),
            Err(Error::Diagnostics(diagnostics)) => {
                self.take(self.state.snapshot.clone(), diagnostics)
            }
            Err(Error::Cancelled) => {}
        }
    }

    pub(super) fn done(&mut self, result: Result<Outcome, Error>) {
        self.state.waiting = self.state.waiting.saturating_sub(1);
        match result {
            Ok(Outcome { snapshot, changes }) => {
                let (old, is_refused) = (self.state.snapshot.clone(), snapshot.refusal.is_some());
                self.take(snapshot, Vec::new());
                let new = self
                    .state
                    .snapshot
                    .records
                    .last()
                    .filter(|it| old.index_of(it.arrival).is_none())
                    .cloned();
                match (
                    new.as_ref()
                        .and_then(|it| Some((&it.demand.id, it.reason.as_ref()?))),
                    changes.last(),
                ) {
                    (Some((id, reason)), _) => {
                        self.state.complain(format!("{id} is blocked: {reason}"))
                    }
                    (None, Some(change)) => self.state.say(change.summary.clone()),
                    (None, None) if is_refused => self.tell_refusal(),
                    (None, None) => self.state.say("Nothing was left to do."),
                }
                if new.is_some() && self.state.page.scope == Scope::All {
                    self.state
                        .paths
                        .select(self.state.snapshot.records.len() - 1);
                }
            }
            Err(Error::Diagnostics(diagnostics)) => diagnostics
                .last()
                .into_iter()
                .for_each(|it| self.state.complain(format!("{it}: {}", it.remedy))),
            Err(Error::Cancelled) => {}
        }
    }

    fn tell_refusal(&mut self) {
        let refusal = self
            .state
            .snapshot
            .refusal
            .as_ref()
            .map(|refusal| refusal.diagnostic());
        refusal.into_iter().for_each(|diagnostic| {
            self.state
                .complain(format!("{diagnostic}: {}", diagnostic.remedy))
        });
    }

    fn take(&mut self, snapshot: Arc<Snapshot>, trouble: Vec<Diagnostic>) {
        let state = &mut *self.state;
        let selected = state
            .activity
            .selected
            .filter(|_| state.page.view == View::Activity);
        let selected = selected
            .and_then(|index| state.happenings().nth(index))
            .map(|it| match it {
                Happening::Diagnostic(diagnostic) => Err(diagnostic.clone()),
                Happening::Change(change) => Ok(change.number),
            });
        let has_news = snapshot.diagnostics != state.snapshot.diagnostics
            || snapshot.history.first() != state.snapshot.history.first();
        if has_news || trouble != state.trouble {
            state.notice = None;
        }
        let old = std::mem::replace(&mut state.snapshot, snapshot);
        state.trouble = trouble;
        let is_selected = |it: Happening| match it {
            Happening::Diagnostic(diagnostic) => selected
                .as_ref()
                .is_some_and(|it| it.as_ref().err() == Some(diagnostic)),
            Happening::Change(change) => selected == Some(Ok(change.number)),
        };
        let index = state.happenings().position(is_selected);
        state.activity.follow(|_| index);
        state.activity.at = 0;
        for list in [&mut state.paths, &mut state.neighbours] {
            list.follow(|index| state.snapshot.index_of(old.records.get(index)?.arrival));
        }
        while state
            .page
            .opened
            .is_some_and(|arrival| state.snapshot.get(arrival).is_none())
        {
            state.page = state.trail.pop().unwrap_or(View::Lightpaths.into());
        }
        state.trail.retain(|page| {
            page.opened
                .is_none_or(|arrival| state.snapshot.get(arrival).is_some())
        });
        let is_changed = mark_changes(state, &old);
        let is_same_network = Arc::ptr_eq(old.network(), state.snapshot.network())
            || old.network() == state.snapshot.network();
        if is_same_network {
            let has_changed = |&link: &LinkId| {
                old.spectrum.link(link).totals() != state.snapshot.spectrum.link(link).totals()
            };
            let changed: Vec<_> = old
                .network()
                .link_ids()
                .filter(has_changed)
                .map(LinkId::index)
                .collect();
            state.changed_links.extend(changed);
            state.links.is_current = false;
        } else {
            follow_network(state, &old);
            self.close_optimizer();
        }
        if is_changed || !is_same_network {
            self.outdate_answers(&old);
        }
    }

    fn outdate_answers(&mut self, old: &Snapshot) {
        self.state.is_baseline_current = false;
        self.start(Task::Baseline(self.state.baseline.clone()));
        self.outdate_what_if();
        self.preview();
        self.state
            .optimizer
            .iter_mut()
            .for_each(|optimizer| optimizer.is_stale = true);
        self.search_for_moves();
        // An operator agrees to what was shown, and not to what a colleague has made of it since.
        if let Some(Dialog::Question(Question {
            request: Request::Release(id),
            ..
        })) = &self.state.dialog
            && old.find(id) != self.state.snapshot.find(id)
        {
            let notice = format!("{id} has just changed, so it was not released.");
            self.state.dialog = None;
            self.state.complain(notice);
        }
    }

    pub(super) fn answered(&mut self, answer: Answer) {
        let state = &mut *self.state;
        match answer {
            Answer::Baseline(baseline, worst) => {
                (
                    state.baseline,
                    state.worst,
                    state.is_baseline_current,
                    state.links.is_current,
                ) = (Some(baseline), worst, true, false);
                self.preview();
            }
            Answer::Previews(previews) => {
                if let Some(Dialog::Form(form)) = &mut state.dialog {
                    (form.previews, form.is_preview_current) = (previews, true);
                }
            }
            Answer::Designs(designs, damage) => {
                let what_if = &mut state.what_if;
                what_if.fates = damage
                    .iter()
                    .flat_map(|it| &it.affected)
                    .map(|it| (it.id.clone(), it.fate))
                    .collect();
                (what_if.designs, what_if.damage, what_if.has_designs) = (designs, damage, true);
                state.differences.selected = state.differences.selected.or(what_if
                    .scenario
                    .cuts
                    .last()
                    .map(|it| it.index()));
                state.differences.is_current = false;
                state.paths.is_current &= state.page.scope != Scope::Cut;
            }
            Answer::Growth(growth) => {
                (state.what_if.growth, state.what_if.has_growth) = (growth, true)
            }
            Answer::BestSoFar(totals, bound) => state
                .optimizer
                .iter_mut()
                .for_each(|it| it.best = Some((totals, bound))),
            Answer::Proposal(offer, proposal) => {
                state
                    .optimizer
                    .iter_mut()
                    .for_each(|it| it.proposals[offer as usize] = Some(proposal.clone()));
                if offer == Offer::Replan && !matches!(state.dialog, Some(Dialog::Optimizer)) {
                    state.say(format!(
                        "The optimizer is done: {} shows its offers.",
                        state.settings.keys.first(Action::Optimize)
                    ));
                }
            }
        }
    }
}
