//! New snapshots and jobs' answers. Selections follow their rows.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::context::Update;
use crate::console::form::Purpose;
use crate::console::jobs::{Answer, Offer, Task};
use crate::console::keys::Action;
use crate::console::request::Request;
use crate::console::state::{Dialog, Happening, Scope, State, View};
use crate::console::what_if::{Panel, Stage, WhatIf};
use crate::formats::Diagnostic;
use crate::model::text::counted;
use crate::model::{DemandId, LinkId};
use crate::workspace::{self, Error, Order, Outcome, Record, Snapshot};

/// What a line of the Activity view is known by from one snapshot to the next.
#[derive(PartialEq)]
enum HappeningKey {
    Diagnostic(Diagnostic),
    Change(i64),
}

impl From<Happening<'_>> for HappeningKey {
    fn from(happening: Happening) -> Self {
        match happening {
            Happening::Diagnostic(diagnostic) => Self::Diagnostic(diagnostic.clone()),
            Happening::Change(change) => Self::Change(change.number),
        }
    }
}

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

fn first_changed<'a>(ids: &[DemandId], old: &'a Snapshot, new: &Snapshot) -> Option<&'a DemandId> {
    let ids = FxHashSet::from_iter(ids);
    let mut asked = old.records.iter().filter(|it| ids.contains(&it.demand.id));
    let changed = asked.find(|&record| new.get(record.arrival) != Some(record))?;
    Some(&changed.demand.id)
}

/// Says which demands have just been blocked, and brings the first into view. The selection stays
/// where an operator is at work with it.
fn reveal_blocked(state: &mut State, old: &Snapshot) {
    let is_blocked = |record: &Arc<Record>| record.state() == workspace::State::Blocked;
    let snapshot = state.snapshot.clone();
    let changed = state.changed_records.iter().copied();
    let blocked = changed.filter(|&arrival| {
        snapshot.get(arrival).is_some_and(is_blocked) && !old.get(arrival).is_some_and(is_blocked)
    });
    let blocked: Vec<_> = blocked
        .filter_map(|arrival| snapshot.index_of(arrival))
        .collect();
    let Some(&first) = blocked.iter().min() else {
        return;
    };
    let record = &snapshot.records[first];
    let subject = match blocked.len() - 1 {
        0 => format!("{} is", record.demand.id),
        others => format!("{} and {} are", record.demand.id, counted(others, "other")),
    };
    let reason = record
        .blocked()
        .map(ToString::to_string)
        .unwrap_or_default();
    state.complain(format!("{subject} blocked: {reason}"));
    if state.table().lists_records() {
        state.paths.revealed = Some(first);
    } else {
        state.paths.select(first);
    }
}

/// Links are known by their names across a change of the network.
fn follow_network(state: &mut State, old: &Snapshot) {
    let new = state.snapshot.network().clone();
    // A trial link is not among the old ones.
    let link_now = |link: LinkId| new.find_link(&old.network().links().get(link.index())?.name);
    for list in [&mut state.links, &mut state.differences] {
        list.follow(|index| link_now(LinkId::new(index)).map(LinkId::index));
    }
    for page in state.trail.iter_mut().chain([&mut state.page]) {
        if let Scope::Link(link) = page.scope {
            page.scope = link_now(link).map_or(Scope::All, Scope::Link);
        }
    }
    let mut scenario = std::mem::take(&mut state.what_if.scenario);
    scenario.follow_network(old.network(), &new);
    for trial in std::mem::take(&mut scenario.trials) {
        match Order::in_full(old.network(), &trial).demand(&new, &trial.id) {
            Ok(trial) => scenario.trials.push(trial),
            Err(error) => state.complain(format!("The trial {} is dropped: {error}", trial.id)),
        }
    }
    let panel = Some(state.what_if.panel)
        .filter(|&it| it != Panel::Cut || !scenario.cuts.is_empty())
        .unwrap_or_default();
    state.what_if = WhatIf {
        scenario,
        panel,
        optimizes: state.what_if.optimizes,
        ..WhatIf::default()
    };
    (state.baseline, state.map.spots) = (None, Vec::new());
    state.link = state.link.and_then(link_now);
    (state.outlook.forecast, state.outlook.cuts) = (None, Vec::new());
    [&mut state.next_fibers, &mut state.cuts]
        .into_iter()
        .for_each(|list| list.set_rows(Vec::new()));
    state.changed_links.clear();
    // Its figures are by link.
    state.worst = Default::default();
    if let Some(Dialog::Form(form)) = &mut state.dialog {
        form.forget_answers();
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
            Ok(Outcome {
                snapshot, changes, ..
            }) => {
                let (old, is_refused) = (self.state.snapshot.clone(), snapshot.refusal.is_some());
                self.take(snapshot, Vec::new());
                let new = self
                    .state
                    .snapshot
                    .records
                    .last()
                    .filter(|it| old.index_of(it.arrival).is_none())
                    .cloned();
                let blocked = new
                    .as_ref()
                    .and_then(|it| Some((&it.demand.id, it.blocked()?)));
                match (blocked, changes.last()) {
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
            Err(error) => self.complain_of(error),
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
        let is_activity = state.page.view == View::Activity;
        let selected = state.activity.selected.filter(|_| is_activity);
        let selected = selected
            .and_then(|index| state.happenings().nth(index))
            .map(HappeningKey::from);
        let has_news = snapshot.diagnostics != state.snapshot.diagnostics
            || snapshot.history.first() != state.snapshot.history.first();
        if has_news || trouble != state.trouble {
            state.notice = None;
        }
        let old = std::mem::replace(&mut state.snapshot, snapshot);
        state.trouble = trouble;
        let index = selected.and_then(|selected| {
            let mut happenings = state.happenings();
            happenings.position(|it| HappeningKey::from(it) == selected)
        });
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
        reveal_blocked(state, &old);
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
        self.state.is_from_scratch_current = false;
        self.start(Task::Baseline(self.state.baseline.clone()));
        self.start(Task::Measure);
        self.outdate_what_if();
        self.outdate_outlook();
        self.preview();
        self.state
            .optimizer
            .iter_mut()
            .for_each(|optimizer| optimizer.is_stale = true);
        self.search_for_moves();
        // An operator agrees to what was shown, and not to what a colleague has made of it since.
        if let Some(Dialog::Question(question)) = &self.state.dialog
            && let Request::Release(ids) = &*question.request
            && let Some(id) = first_changed(ids, old, &self.state.snapshot)
        {
            let notice = format!("{id} has just changed, so nothing was released.");
            self.state.dialog = None;
            self.state.complain(notice);
        }
    }

    pub(super) fn answered(&mut self, answer: Answer) {
        let state = &mut *self.state;
        match answer {
            Answer::Baseline(baseline, worst) => {
                state.baseline = Some(baseline);
                state.worst = worst;
                state.is_baseline_current = true;
                state.links.is_current = false;
                self.preview();
            }
            Answer::FromScratch(results) => {
                (state.from_scratch, state.is_from_scratch_current) = (results, true)
            }
            Answer::Measurements(measurements) => {
                state.measurements = measurements;
                state.paths.is_current = false;
            }
            Answer::Previews(mut previews) => {
                if let Some(Dialog::Form(form)) = &mut state.dialog {
                    form.baseline = previews.drain(1..).next();
                    if form.purpose == Purpose::Trial {
                        (form.live, form.is_preview_current) = (previews.pop(), true);
                    }
                }
            }
            Answer::Capacity(capacity) => {
                if let Some(Dialog::Form(form)) = &mut state.dialog {
                    (form.capacity, form.is_preview_current) = (Some(capacity), true);
                }
            }
            Answer::Forecast(forecast) => {
                (state.outlook.forecast, state.outlook.is_forecast_current) =
                    (Some(forecast), true);
                state.next_fibers.is_current = false;
            }
            Answer::Cuts(cuts) => {
                let old = std::mem::replace(&mut state.outlook.cuts, cuts);
                state.cuts.follow(|row| {
                    state
                        .outlook
                        .cuts
                        .iter()
                        .position(|cut| (&cut.name, cut.kind) == (&old[row].name, old[row].kind))
                });
                state.outlook.are_cuts_current = true;
            }
            Answer::Designs(designs, damage) => {
                let links = designs.plans[0].network().links().len();
                if links > state.what_if_network().links().len() {
                    state.differences.select(links - 1);
                }
                state.differences.marked.retain(|&row| row < links);
                let what_if = &mut state.what_if;
                what_if.fates = damage
                    .iter()
                    .flat_map(|it| &it.affected)
                    .map(|it| (it.id.clone(), it.fate))
                    .collect();
                (what_if.plans, what_if.results) = (designs.plans, designs.results);
                (what_if.damage, what_if.stage) = (damage, Stage::HasDesigns);
                state.differences.selected = state.differences.selected.or(what_if
                    .scenario
                    .cuts
                    .last()
                    .map(|it| it.index()));
                state.differences.is_current = false;
                state.paths.is_current &= state.page.scope != Scope::Cut;
            }
            Answer::Samples(results) => state.what_if.results = results,
            Answer::Growth(growth) => {
                (state.what_if.growth, state.what_if.stage) = (growth, Stage::HasGrowth)
            }
            Answer::Refined(optimized) => {
                state.what_if.stage = Stage::Refined;
                if let Some(designs) = optimized {
                    (state.what_if.plans, state.what_if.results) = (designs.plans, designs.results);
                    state.differences.is_current = false;
                }
            }
            Answer::BestSoFar(best) => state
                .optimizer
                .iter_mut()
                .for_each(|it| it.best = Some(best)),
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
