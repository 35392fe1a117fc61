//! The hint line: the keys that would do something just now.

use ratatui::text::{Line, Span};

use super::parts::{Piece, fitted};
use crate::console::keys::{self, Action, Binding};
use crate::console::state::{Dialog, State, View};
use crate::console::what_if::Panel;
use crate::model::text::grouped;
use crate::model::{LinkId, Objective};
use crate::workspace::{self, redo_target, undo_target};

fn applies(state: &State, action: Action) -> bool {
    let (list, snapshot) = (state.list(), &state.snapshot);
    let may_write = state.setup.read_only.is_none();
    let is_filtered = !list.filter.value().is_empty();
    match action {
        Action::Prune => may_write && snapshot.count(workspace::State::Withdrawn) > 0,
        Action::Reroute => may_write && snapshot.awaits_consent(),
        Action::Commit => may_write && !state.what_if.scenario.trials.is_empty(),
        Action::Add => may_write,
        Action::Yes => may_write && !matches!(state.dialog, Some(Dialog::Asking)),
        Action::Edit => may_write && state.record().is_some_and(|it| !it.is_absent()),
        Action::DrainOrRestore => may_write && state.selected_link().is_some(),
        Action::Redo => may_write && redo_target(&snapshot.history).is_ok(),
        Action::Orders => state.selected_change().is_some(),
        Action::MakeRoom => {
            matches!(&state.dialog, Some(Dialog::Form(form)) if form.with_room.is_some())
        }
        Action::Release => {
            let is_held = state
                .record()
                .is_some_and(|it| it.state() != workspace::State::Released);
            may_write && (is_held || state.has_marks())
        }
        Action::Undo => may_write && undo_target(&snapshot.history).is_ok(),
        Action::Optimize => snapshot.count(workspace::State::Lit) > 0,
        Action::Reset => state.what_if.scenario != Default::default() || state.what_if.optimizes,
        Action::StopSearch => state.optimizer.as_ref().is_some_and(|it| it.is_searching()),
        Action::Open => list.selected.is_some(),
        Action::Filter => !list.rows.is_empty() || is_filtered,
        Action::Sort => list.rows.len() > 1,
        Action::Down => state.dialog.is_some() || list.rows.len() > 1,
        Action::Mark => state.can_mark() && list.rows.len() > 1,
        Action::MarkAll => state.can_mark() && is_filtered && list.rows.len() > 1,
        Action::Back => {
            state.dialog.is_some() || is_filtered || state.has_marks() || !state.trail.is_empty()
        }
        Action::NextFiber => list
            .selected
            .is_some_and(|link| snapshot.spectrum.link(LinkId::new(link)).fibers().count() > 1),
        Action::PanLeft | Action::WholeMap => !state.map.is_whole(),
        Action::Complete | Action::NextMatch => match &state.dialog {
            Some(Dialog::Command(line)) => !line.completions.is_empty(),
            Some(Dialog::Form(form)) => form.matches(state.network()).len() > 1,
            _ => true,
        },
        _ => true,
    }
}

/// Keys that only make sense together share one hint.
fn keys_of(state: &State, binding: &Binding) -> String {
    let others: &[Action] = match binding.action {
        Action::ZoomIn => &[Action::ZoomOut],
        Action::PanLeft => &[Action::PanDown, Action::PanUp, Action::PanRight],
        Action::Down => &[Action::Up],
        Action::Further => &[Action::Nearer],
        _ => &[],
    };
    let others = others
        .iter()
        .map(|&action| state.settings.keys.first(action));
    others.fold(state.settings.keys.label(binding), |keys, key| {
        format!("{keys}/{key}")
    })
}

fn words(state: &State, binding: &Binding) -> String {
    let list = state.list();
    match binding.action {
        Action::Release if state.has_marks() => format!("release {}", grouped(list.marked.len())),
        Action::Back if state.dialog.is_some() => binding.hint.into(),
        Action::Back if !list.filter.value().is_empty() => "unfilter".into(),
        Action::Back if state.has_marks() => "unmark".into(),
        Action::Cut if list.selected.is_some() && state.selected_link().is_none() => {
            "remove".into()
        }
        Action::DrainOrRestore if state.are_chosen_links_drained() => "restore".into(),
        Action::Objective
            if state
                .optimizer
                .as_ref()
                .is_some_and(|it| it.goal.objective == Objective::Cost) =>
        {
            "fewest fibers".into()
        }
        Action::OtherTable if state.outlook.shows_cuts => "next fibers".into(),
        Action::Panel if state.what_if.panel == Panel::Growth => "next panel".into(),
        Action::Routes if state.map.shows_routes => "links".into(),
        Action::NextMatch if matches!(state.dialog, Some(Dialog::Filter)) => "next row".into(),
        _ => binding.hint.into(),
    }
}

/// The higher, the sooner a hint gives way.
fn spare(state: &State, action: Action) -> u8 {
    match action {
        Action::Help | Action::Quit => 0,
        Action::Back | Action::MarkAll | Action::Reroute | Action::Prune => 1,
        Action::Release if state.has_marks() => 1,
        Action::Down if state.page.view == View::Map => 1,
        Action::DrainOrRestore if state.are_chosen_links_drained() => 1,
        Action::WhatIf | Action::Reset | Action::Panel | Action::Redo | Action::Command => 2,
        Action::Sort | Action::NextFiber | Action::MoreMoves => 4,
        _ => 3,
    }
}

pub fn hints(state: &State, width: usize) -> Line<'static> {
    let is_shown = |binding: &&Binding| {
        let has_key = !state.settings.keys.of(binding.action).is_empty();
        binding.hinted & state.place() != 0
            && (has_key || state.dialog.is_none())
            && applies(state, binding.action)
    };
    let hint = |binding: &Binding| {
        let keys = Span::styled(keys_of(state, binding), state.theme.accent.bold());
        Piece::new(
            spare(state, binding.action),
            vec![keys, format!(" {}", words(state, binding)).into()],
        )
    };
    fitted(
        keys::bindings().filter(is_shown).map(hint).collect(),
        "  ",
        width,
    )
}
