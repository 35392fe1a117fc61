//! Moving between views and rows.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};

use super::context::Update;
use crate::console::columns;
use crate::console::keys::Action;
use crate::console::list::{Viewport, travelled};
use crate::console::state::{Dialog, Page, Scope, TableKind, View};
use crate::console::view::header::tab_at;
use crate::model::LinkId;

const DIALOG_PAGE: usize = 10;

impl Update<'_> {
    /// The selected link and the marked ones go along, and the map shows what was listed last.
    pub(super) fn show(&mut self, page: Page) {
        let state = &mut *self.state;
        let before = state.table();
        if state.page.view != View::Map && before != TableKind::Activity {
            state.map.shows_routes = before.lists_records();
        }
        state.paths.is_current &= page.scope == state.page.scope;
        state.page = page;
        if before.lists_links() {
            let links = state.network().links().len();
            let marked = &state.list_of(before).marked;
            state.links.marked = marked.range(..links).copied().collect();
        }
        if state.table() != before && state.table().lists_links() {
            state.list_mut().marked = state.links.marked.clone();
            self.state
                .link
                .into_iter()
                .for_each(|link| self.select_link(link));
        }
    }

    pub(super) fn select_link(&mut self, link: LinkId) {
        let state = &mut *self.state;
        state.link = Some(link);
        state.map.shows_routes = false;
        if state.table().lists_links() {
            let list = state.list_mut();
            match list.rows.iter().position(|&row| row == link.index()) {
                Some(at) if list.is_current => list.go_to(at),
                Some(_) => list.selected = Some(link.index()),
                None => list.select(link.index()),
            }
        }
    }

    pub(super) fn go_to(&mut self, view: View) {
        if view != self.state.page.view {
            self.switch_to(view);
        }
    }

    /// The Lightpaths view and the map of routes share what is listed and selected.
    fn switch_to(&mut self, view: View) {
        let shares = |view| matches!(view, View::Lightpaths | View::Map);
        let page = self.state.page;
        if let Some(index) = page
            .opened
            .and_then(|arrival| self.state.snapshot.index_of(arrival))
        {
            self.state.paths.selected = Some(index);
            self.state.paths.is_current = false;
        }
        if view != page.view && shares(view) && self.state.table().lists_records() {
            self.state.trail.retain(|page| !shares(page.view));
            self.show(Page {
                view,
                scope: page.scope,
                opened: None,
            });
        } else {
            self.state.trail.clear();
            self.show(view.into());
        }
    }

    fn drill_down(&mut self) {
        match self.state.table() {
            TableKind::Activity => return self.ask_for_orders(),
            TableKind::Cuts => self.take_selected_cut(),
            _ => {}
        }
        let (state, page) = (&*self.state, self.state.page);
        let Some(selected) = state.list().selected else {
            return;
        };
        let on = |scope| Page {
            view: View::Lightpaths,
            scope,
            opened: None,
        };
        let next = match state.table() {
            TableKind::Differences if !state.what_if.scenario.cuts.is_empty() => on(Scope::Cut),
            TableKind::Cuts => on(Scope::Cut),
            TableKind::Paths | TableKind::Neighbours => Page {
                opened: Some(state.snapshot.records[selected].arrival),
                ..on(page.scope)
            },
            _ => match state.selected_link() {
                Some(link) => on(Scope::Link(link)),
                None => return,
            },
        };
        if next.opened.is_none() {
            self.state.paths.filter.reset();
            self.state.paths.selected = None;
            self.state.paths.at = 0;
            self.state.paths.is_current = false;
        }
        self.state.trail.push(page);
        self.show(next);
    }

    fn go_back(&mut self) {
        let list = self.state.list_mut();
        if !list.filter.value().is_empty() {
            list.filter.reset();
            list.is_current = false;
        } else if !list.marked.is_empty() {
            list.marked.clear();
        } else {
            let page = self.state.trail.pop().unwrap_or(View::Links.into());
            self.show(page);
        }
    }

    fn pick_fiber(&mut self, action: Action) {
        let state = &mut *self.state;
        let Some(link) = state.list().selected.map(LinkId::new) else {
            return;
        };
        let fibers = match state.page.view {
            View::WhatIf => state
                .what_if
                .plans
                .iter()
                .take(2)
                .map(|it| it.spectrum.link(link).fibers().count())
                .max(),
            _ => Some(state.snapshot.spectrum.link(link).fibers().count()),
        };
        let count = fibers.unwrap_or(0).max(1);
        let step = if action == Action::NextFiber {
            1
        } else {
            count - 1
        };
        state.fiber = (state.fiber.min(count - 1) + step) % count;
    }

    pub(super) fn navigate(&mut self, action: Action) {
        let (view, columns) = (
            self.state.page.view as usize,
            columns::of(self.state.table()).len(),
        );
        match action {
            Action::Links => self.switch_to(View::Links),
            Action::Lightpaths => self.switch_to(View::Lightpaths),
            Action::Map => self.switch_to(View::Map),
            Action::WhatIf => self.switch_to(View::WhatIf),
            Action::Activity => self.switch_to(View::Activity),
            Action::Outlook => self.switch_to(View::Outlook),
            Action::NextView => self.switch_to(View::ALL[(view + 1) % View::ALL.len()]),
            Action::PreviousView => {
                self.switch_to(View::ALL[(view + View::ALL.len() - 1) % View::ALL.len()])
            }
            Action::Open => self.drill_down(),
            Action::Back => self.go_back(),
            Action::NextFiber | Action::PreviousFiber => self.pick_fiber(action),
            Action::MoreDetails => self.state.details_page.update(|page| page + 1),
            Action::EarlierDetails => self
                .state
                .details_page
                .update(|page| page.saturating_sub(1)),
            Action::Filter => self.state.dialog = Some(Dialog::Filter),
            Action::Tint => self.state.map.tints_by_crosstalk ^= true,
            Action::Routes => match self.state.link.filter(|_| self.state.map.shows_routes) {
                Some(link) => {
                    self.state.links.select(link.index());
                    self.state.map.shows_routes = false;
                }
                None => self.state.map.shows_routes ^= true,
            },
            Action::Mark | Action::MarkAll if !self.state.can_mark() => {
                self.state.say("These rows cannot be marked.");
            }
            Action::Mark => self.state.list_mut().toggle_mark(),
            Action::MarkAll => self.state.list_mut().toggle_all_marks(),
            Action::Help => {
                self.state.scroll.set(0);
                self.state.dialog = Some(Dialog::Help);
            }
            Action::Sort | Action::Reverse => {
                let list = self.state.list_mut();
                list.sort =
                    (list.sort_column(columns) + usize::from(action == Action::Sort)) % columns;
                (list.reversed, list.is_current) =
                    (action == Action::Reverse && !list.reversed, false);
            }
            _ => {
                self.state.list_mut().travel(action);
                self.state.fiber = 0;
            }
        }
    }

    pub(super) fn scroll(&mut self, action: Action) {
        self.state
            .scroll
            .update(|scroll| travelled(scroll, action, DIALOG_PAGE));
    }

    pub(super) fn point(&mut self, mouse: MouseEvent) {
        let Viewport { first_row, area } = self.state.list().viewport.get();
        match (mouse.kind, self.state.dialog.is_some()) {
            (MouseEventKind::ScrollDown, true) => self.scroll(Action::Down),
            (MouseEventKind::ScrollUp, true) => self.scroll(Action::Up),
            (MouseEventKind::ScrollDown, false) => self.navigate(Action::Down),
            (MouseEventKind::ScrollUp, false) => self.navigate(Action::Up),
            (MouseEventKind::Down(MouseButton::Left), false)
                if area.contains((mouse.column, mouse.row).into()) =>
            {
                self.state
                    .list_mut()
                    .go_to(first_row + usize::from(mouse.row - area.y));
            }
            (MouseEventKind::Down(MouseButton::Left), false) if mouse.row == 0 => {
                tab_at(self.state, mouse.column)
                    .into_iter()
                    .for_each(|view| self.switch_to(view));
            }
            _ => {}
        }
    }
}
