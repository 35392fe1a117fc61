//! A table's rows in their order, and the selection, which follows its row.

use std::sync::{Mutex, PoisonError};

use ratatui::layout::Rect;
use tui_input::Input;

use super::keys::Action;

/// What only drawing knows, such as how far a list must scroll. Views leave nothing else behind.
#[derive(Debug, Default)]
pub struct Drawn<T>(Mutex<T>);

impl<T: Copy> Drawn<T> {
    pub fn get(&self) -> T {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set(&self, value: T) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = value;
    }

    pub fn update(&self, change: impl FnOnce(T) -> T) {
        self.set(change(self.get()));
    }
}

#[derive(Debug, Default)]
pub struct List {
    /// Indexes into the data.
    pub rows: Vec<usize>,
    /// The selected row's place among `rows`.
    pub at: usize,
    /// The selected index, also while `rows` is out of date.
    pub selected: Option<usize>,
    pub sort: usize,
    pub reversed: bool,
    pub filter: Input,
    pub is_current: bool,
    /// The first row shown and where the rows were drawn.
    pub viewport: Drawn<(usize, Rect)>,
}

impl List {
    /// Stands for the last column, so that a list can be made without knowing its table.
    pub const LAST_COLUMN: usize = usize::MAX;

    pub fn sort_column(&self, columns: usize) -> usize {
        self.sort.min(columns - 1)
    }

    pub fn sorted_by(sort: usize) -> Self {
        Self {
            sort,
            ..Self::default()
        }
    }

    pub fn set_rows(&mut self, rows: Vec<usize>) {
        let at = self
            .selected
            .and_then(|selected| rows.iter().position(|&row| row == selected));
        (self.rows, self.is_current) = (rows, true);
        self.go_to(at.unwrap_or(self.at));
    }

    /// For new data, in which the selected row has another index or none.
    pub fn follow(&mut self, index_now: impl FnOnce(usize) -> Option<usize>) {
        (self.selected, self.is_current) = (self.selected.and_then(index_now), false);
    }

    pub fn select(&mut self, index: usize) {
        self.filter.reset();
        (self.selected, self.is_current) = (Some(index), false);
    }

    pub fn go_to(&mut self, at: usize) {
        self.at = at.min(self.rows.len().saturating_sub(1));
        self.selected = self.rows.get(self.at).copied();
    }

    pub fn travel(&mut self, action: Action) {
        self.go_to(travelled(
            self.at,
            action,
            self.viewport.get().1.height.into(),
        ));
    }
}

/// The caller cuts the result off at its last row.
pub fn travelled(at: usize, action: Action, page: usize) -> usize {
    match action {
        Action::Up | Action::PreviousMatch => at.saturating_sub(1),
        Action::Down | Action::NextMatch => at.saturating_add(1),
        Action::PageUp => at.saturating_sub(page.max(1)),
        Action::PageDown => at.saturating_add(page.max(1)),
        Action::First => 0,
        Action::Last => usize::MAX,
        _ => at,
    }
}
