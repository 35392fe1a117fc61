//! Moving between views and rows.

use crossterm::event::{MouseButton, MouseEvent, MouseEventKind};

use super::context::Update;
use crate::console::keys::Action;
use crate::console::list::travelled;
use crate::console::rows::columns_of;
use crate::console::state::{Dialog, Page, Scope, View};
use crate::console::view::header::tab_at;
use crate::model::LinkId;

const DIALOG_PAGE: usize = 10;

impl Update<'_> {
    fn show(&mut self, page: Page) {
        let state = &mut *self.state;
        state.paths.is_current &= page.scope == state.page.scope;
        state.page = page;
    }

    /// The Lightpaths view and the map share what is listed and selected.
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
        if view != page.view && shares(view) && shares(page.view) {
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
        let (state, page) = (&*self.state, self.state.page);
        let Some(selected) = state.list().selected else {
            return;
        };
        let on = |scope| Page {
            view: View::Lightpaths,
            scope,
            opened: None,
        };
        let next = match page.view {
            View::WhatIf if !state.what_if.scenario.cuts.is_empty() => on(Scope::Cut),
            View::Links | View::WhatIf => on(Scope::Link(LinkId::new(selected))),
            View::Lightpaths | View::Map => Page {
                opened: Some(state.snapshot.records[selected].arrival),
                ..on(page.scope)
            },
            View::Activity => return,
        };
        if next.opened.is_none() {
            self.state.paths.filter.reset();
            (
                self.state.paths.selected,
                self.state.paths.at,
                self.state.paths.is_current,
            ) = (None, 0, false);
        }
        self.state.trail.push(page);
        self.show(next);
    }

    fn go_back(&mut self) {
        let list = self.state.list_mut();
        if !list.filter.value().is_empty() {
            list.filter.reset();
            list.is_current = false;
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
                .designs
                .iter()
                .take(2)
                .map(|it| it.plan.spectrum.link(link).fibers().count())
                .max(),
            _ => Some(state.snapshot.spectrum.link(link).fibers().count()),
        };
        let count = fibers.unwrap_or(0).max(1);
        state.fiber = (state.fiber.min(count - 1)
            + if action == Action::NextFiber {
                1
            } else {
                count - 1
            })
            % count;
    }

    pub(super) fn navigate(&mut self, action: Action) {
        let (view, columns) = (self.state.page.view as usize, columns_of(self.state).len());
        match action {
            Action::Links => self.switch_to(View::Links),
            Action::Lightpaths => self.switch_to(View::Lightpaths),
            Action::Map => self.switch_to(View::Map),
            Action::WhatIf => self.switch_to(View::WhatIf),
            Action::Activity => self.switch_to(View::Activity),
            Action::NextView => self.switch_to(View::ALL[(view + 1) % View::ALL.len()]),
            Action::PreviousView => {
                self.switch_to(View::ALL[(view + View::ALL.len() - 1) % View::ALL.len()])
            }
            Action::Open => self.drill_down(),
            Action::Back => self.go_back(),
            Action::NextFiber | Action::PreviousFiber => self.pick_fiber(action),
            Action::Filter => self.state.dialog = Some(Dialog::Filter),
            Action::Tint => self.state.tints_by_crosstalk ^= true,
            Action::Zoom => self.state.is_zoomed ^= true,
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
        let (first, rows) = self.state.list().viewport.get();
        match (mouse.kind, self.state.dialog.is_some()) {
            (MouseEventKind::ScrollDown, true) => self.scroll(Action::Down),
            (MouseEventKind::ScrollUp, true) => self.scroll(Action::Up),
            (MouseEventKind::ScrollDown, false) => self.navigate(Action::Down),
            (MouseEventKind::ScrollUp, false) => self.navigate(Action::Up),
            (MouseEventKind::Down(MouseButton::Left), false)
                if rows.contains((mouse.column, mouse.row).into()) =>
            {
                self.state
                    .list_mut()
                    .go_to(first + usize::from(mouse.row - rows.y));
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
