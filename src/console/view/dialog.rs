//! A box over the view, and the simplest of them: a question.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::parts;
use crate::console::keys::Action;
use crate::console::state::{Question, State};

/// Fades what is behind it, and gives the room inside.
pub fn open(
    state: &State,
    title: &str,
    note: &str,
    (width, height): (u16, u16),
    over: Rect,
    buffer: &mut Buffer,
) -> Rect {
    buffer.set_style(over, Style::reset().patch(state.theme.frame));
    let area = over.centered(Constraint::Length(width), Constraint::Length(height));
    // A wide character just left of the box would reach into it.
    for y in area.top()..area.bottom() {
        if let Some(cell) = buffer
            .cell_mut((area.x.wrapping_sub(1), y))
            .filter(|cell| cell.symbol().width() > 1)
        {
            cell.reset();
        }
    }
    Clear.render(area, buffer);
    let inner = parts::panel(
        state,
        Line::styled(title, state.theme.accent),
        note,
        area,
        buffer,
    );
    parts::inset(inner)
}

/// The lines from where the dialog is scrolled to. Tells whether more follow.
pub fn scrolled(
    state: &State,
    lines: impl ExactSizeIterator<Item = Line<'static>>,
    area: Rect,
    buffer: &mut Buffer,
) -> bool {
    let hidden = lines.len().saturating_sub(area.height.into());
    state.scroll.update(|scroll| scroll.min(hidden));
    parts::lines(lines.skip(state.scroll.get()), area, buffer);
    state.scroll.get() < hidden
}

pub fn question(state: &State, question: &Question, over: Rect, buffer: &mut Buffer) {
    let width = over.width.min(72);
    let rows: usize = question
        .lines
        .iter()
        .map(|line| line.width().div_ceil(usize::from(width) - 12))
        .sum();
    let inner = open(
        state,
        question.title,
        "",
        (width, rows.min(100) as u16 + 4),
        over,
        buffer,
    );
    let style = |index| {
        if index == 0 {
            Style::new().bold()
        } else {
            Style::new()
        }
    };
    let text = question
        .lines
        .iter()
        .enumerate()
        .map(|(index, line)| Line::styled(line, style(index)));
    parts::wrapped(
        text,
        Rect {
            height: inner.height - 1,
            ..inner
        },
        buffer,
    );
    let key = |action| Span::styled(state.settings.keys.first(action), state.theme.accent.bold());
    let answers = vec![
        key(Action::Yes),
        format!(" {}   ", question.title.to_lowercase()).into(),
        key(Action::No),
        " leave it".into(),
    ];
    parts::lines(
        [answers.into()],
        Rect {
            y: inner.bottom() - 1,
            height: 1,
            ..inner
        },
        buffer,
    );
}
