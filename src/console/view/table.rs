//! The one table of all views. Its columns shrink and drop, and only the rows in sight are made.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::parts::{self, padded};
use crate::console::columns::Column;
use crate::console::list::{List, Viewport};
use crate::console::state::State;

use crate::model::text::grouped;

pub struct Table<'a> {
    pub list: &'a List,
    pub columns: &'a [Column],
    pub is_changed: &'a dyn Fn(usize) -> bool,
    /// Whether the keys move in it.
    pub is_active: bool,
    /// Said in place of no rows.
    pub when_empty: Vec<String>,
}

struct Shown<'a> {
    column: &'a Column,
    is_sorted: bool,
    /// The title, then the rows in sight.
    cells: Vec<Line<'static>>,
    width: usize,
}

impl Shown<'_> {
    fn widest(&self) -> usize {
        self.cells.iter().map(Line::width).max().unwrap_or(0)
    }
}

/// "Links 3/21 · /boul".
pub fn title(name: &str, list: &List) -> String {
    let place = if list.rows.is_empty() {
        String::new()
    } else {
        format!(" {}/{}", grouped(list.at + 1), grouped(list.rows.len()))
    };
    let filter = Some(list.filter.value())
        .filter(|it| !it.is_empty())
        .map(|filter| format!(" · /{filter}"));
    let marks = Some(list.marked.len())
        .filter(|&count| count > 0)
        .map(|count| format!(" · {} marked", grouped(count)));
    format!(
        "{name}{place}{}{}",
        marks.unwrap_or_default(),
        filter.unwrap_or_default()
    )
}

/// Drops the columns that can be spared until the rest fit, and shares out what room is left.
fn fit(shown: &mut Vec<Shown>, room: usize) -> usize {
    let needed = |shown: &[Shown]| shown.iter().map(|it| it.width + 1).sum::<usize>();
    while needed(shown) > room
        && let Some(most) = shown
            .iter()
            .filter(|it| !it.is_sorted)
            .map(|it| it.column.spare)
            .max()
            .filter(|&it| it > 0)
    {
        shown.retain(|it| it.is_sorted || it.column.spare != most);
    }
    while needed(shown) > room
        && let Some(widest) = shown
            .iter_mut()
            .filter(|it| it.width > 1)
            .max_by_key(|it| it.width)
    {
        widest.width -= 1;
    }
    let widest: Vec<_> = shown.iter().map(Shown::widest).collect();
    while needed(shown) < room
        && let Some((narrow, _)) = shown
            .iter_mut()
            .zip(&widest)
            .filter(|(it, widest)| it.width < **widest)
            .min_by_key(|it| it.0.width)
    {
        narrow.width += 1;
    }
    1 + (room.saturating_sub(needed(shown)) / shown.len().max(1)).min(5)
}

impl Table<'_> {
    fn shown(&self, state: &State, rows: &[usize]) -> Vec<Shown<'_>> {
        let shown = self.columns.iter().enumerate().map(|(index, column)| {
            let is_sorted = index == self.list.sort_column(self.columns.len());
            let name = column.title;
            let title = match is_sorted {
                true if column.is_ascending != self.list.reversed => {
                    format!("{}▲", name.trim_end())
                }
                true => format!("{}▼", name.trim_end()),
                false => name.into(),
            };
            let title = Line::styled(
                title,
                if is_sorted {
                    state.theme.accent
                } else {
                    state.theme.faint
                }
                .bold(),
            );
            let cells = std::iter::once(title)
                .chain(rows.iter().map(|&row| (column.cell)(state, row)))
                .collect();
            let mut shown = Shown {
                column,
                is_sorted,
                cells,
                width: 0,
            };
            shown.width = column
                .text_width
                .map_or(shown.widest(), |most| most.min(shown.widest()));
            shown
        });
        // A column that is empty in all rows in sight gives way first.
        shown
            .filter(|it| {
                it.is_sorted
                    || it.column.spare == 0
                    || it.cells[1..].iter().any(|cell| cell.width() > 0)
            })
            .collect()
    }

    pub fn draw(&self, state: &State, area: Rect, buffer: &mut Buffer) {
        let (list, height) = (self.list, usize::from(area.height).saturating_sub(1));
        if list.rows.is_empty() {
            let unmatched = list.filter_error.clone();
            let unmatched = [
                unmatched.unwrap_or_else(|| format!("Nothing matches /{}.", list.filter.value()))
            ];
            let text = if list.filter.value().is_empty() {
                &self.when_empty[..]
            } else {
                &unmatched
            };
            return parts::wrapped(text.iter().map(Line::raw), parts::inset(area), buffer);
        }
        let revealed = list
            .revealed
            .and_then(|index| list.rows.iter().position(|&row| row == index));
        let keep_in_sight =
            |first: usize, at: usize| first.min(at).max((at + 1).saturating_sub(height));
        let first = [list.at]
            .into_iter()
            .chain(revealed)
            .fold(list.viewport.get().first_row, keep_in_sight);
        let first = first.min(list.rows.len().saturating_sub(height));
        list.viewport.set(Viewport {
            first_row: first,
            area: Rect {
                y: area.y + 1,
                height: height as u16,
                ..area
            },
        });
        let rows = &list.rows[first..(first + height).min(list.rows.len())];
        let mut shown = self.shown(state, rows);
        let gap = fit(
            &mut shown,
            usize::from(area.width).saturating_sub(if area.width < 60 { 1 } else { 2 }),
        );
        for (index, row_area) in area.rows().enumerate().take(1 + rows.len()) {
            let is_selected = self.is_active && index > 0 && first + index - 1 == list.at;
            let is_changed = index > 0 && (self.is_changed)(rows[index - 1]);
            let is_marked = index > 0 && list.marked.contains(&rows[index - 1]);
            let marks = [
                if is_selected { "▸" } else { " " },
                match (is_marked, is_changed) {
                    (true, _) => "■",
                    (false, true) => "*",
                    (false, false) => " ",
                },
            ];
            let mut spans = vec![
                Span::raw(marks[0]),
                Span::styled(marks[1], state.theme.warning.bold()),
            ];
            for column in &mut shown {
                let mut cell = std::mem::take(&mut column.cells[index]);
                if column.column.keeps_its_end && index > 0 {
                    cell = parts::cut_in_the_middle(cell, column.width);
                }
                spans.extend(padded(
                    cell,
                    column.width,
                    column.column.text_width.is_none(),
                ));
                spans.push(" ".repeat(gap).into());
            }
            Line::from(spans).render(row_area, buffer);
            if is_selected {
                highlight(state, row_area, buffer);
            } else if is_marked {
                buffer.set_style(row_area, state.theme.warning.bold());
            } else if is_changed {
                buffer.set_style(row_area, Style::new().bold());
            }
        }
    }
}

/// In reverse, but for bars: reversed, they would show what is empty.
fn highlight(state: &State, row: Rect, buffer: &mut Buffer) {
    for at in row.positions() {
        let cell = &mut buffer[at];
        if cell.symbol().starts_with(['█', '▉', '▊', '▋', '▌']) {
            cell.set_char('░');
        } else if cell.symbol().starts_with(['▍', '▎', '▏']) {
            cell.set_char(' ');
        }
        cell.set_style(state.theme.accent.bold().reversed());
    }
}
