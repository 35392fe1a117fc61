//! A table's rows in their order, and the selection, which follows its row.

use std::collections::BTreeSet;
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

/// Where a list's rows were last drawn.
#[derive(Clone, Copy, Debug, Default)]
pub struct Viewport {
    pub first_row: usize,
    pub area: Rect,
}

#[derive(Debug, Default)]
pub struct List {
    /// Indexes into the data.
    pub rows: Vec<usize>,
    /// The selected row's place among `rows`.
    pub at: usize,
    /// The selected index, also while `rows` is out of date.
    pub selected: Option<usize>,
    /// The indexes that the operator has marked, also those that a filter hides.
    pub marked: BTreeSet<usize>,
    /// An index that is in sight until the next key, even if the selection then is not.
    pub revealed: Option<usize>,
    pub sort: usize,
    pub reversed: bool,
    pub filter: Input,
    /// What is wrong with the filter.
    pub filter_error: Option<String>,
    pub is_current: bool,
    pub viewport: Drawn<Viewport>,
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

    /// For new data, in which a row has another index or none.
    pub fn follow(&mut self, index_now: impl Fn(usize) -> Option<usize>) {
        self.selected = self.selected.and_then(&index_now);
        self.revealed = self.revealed.and_then(&index_now);
        self.marked = self.marked.iter().copied().filter_map(&index_now).collect();
        self.is_current = false;
    }

    /// Marks the selected row, or unmarks it, and goes on to the next.
    pub fn toggle_mark(&mut self) {
        if let Some(selected) = self.selected
            && !self.marked.remove(&selected)
        {
            self.marked.insert(selected);
        }
        self.go_to(self.at + 1);
    }

    /// Marks all rows that are listed, or unmarks them if they all are.
    pub fn toggle_all_marks(&mut self) {
        let mut listed = BTreeSet::from_iter(self.rows.iter().copied());
        if listed.is_subset(&self.marked) {
            self.marked = &self.marked - &listed;
        } else {
            self.marked.append(&mut listed);
        }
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
            self.viewport.get().area.height.into(),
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
