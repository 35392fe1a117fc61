//! A box over the view, and the simplest of them: a question, and work orders.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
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

pub fn asking(state: &State, over: Rect, buffer: &mut Buffer) {
    let inner = open(state, "", "", (40, 3), over, buffer);
    parts::lines(["Working out what that would do…".into()], inner, buffer);
}

fn answers(state: &State, question: &Question) -> Line<'static> {
    let key = |text: &str| Span::styled(text.to_owned(), state.theme.accent.bold());
    let keys = &state.settings.keys;
    match &question.typed {
        Some(input) => [
            vec![
                "Traffic stops. To go on, type ".into(),
                key(Question::WORD),
                ": ".into(),
            ],
            parts::typed(input, 12),
        ]
        .concat()
        .into(),
        None => vec![
            key(keys.first(Action::Yes)),
            format!(" {}   ", question.title.to_lowercase()).into(),
            key(keys.first(Action::No)),
            " leave it".into(),
        ]
        .into(),
    }
}

pub fn question(state: &State, question: &Question, over: Rect, buffer: &mut Buffer) {
    let width = over.width.min(72);
    let mut lines: Vec<_> = question.lines.iter().map(Line::raw).collect();
    lines
        .iter_mut()
        .take(1)
        .for_each(|first| first.style = Style::new().bold());
    let height = parts::wrapped_height(&lines, width - 4) + 4;
    let inner = open(state, question.title, "", (width, height), over, buffer);
    let [text, last] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(inner);
    parts::wrapped(lines, text, buffer);
    parts::lines([answers(state, question)], last, buffer);
}

/// An instruction that is too long goes on under its number.
pub fn orders(state: &State, since: i64, text: &[String], over: Rect, buffer: &mut Buffer) {
    let note = format!("to pass on: contraflow orders DIR --since {since}");
    let inner = open(
        state,
        "Work orders",
        &note,
        (over.width.min(150), over.height),
        over,
        buffer,
    );
    state
        .scroll
        .update(|scroll| scroll.min(text.len().saturating_sub(1)));
    let rows = text[state.scroll.get()..]
        .iter()
        .take(inner.height.into())
        .flat_map(|line| {
            let is_heading = !line.starts_with(' ') && !line.ends_with('.');
            let style = if is_heading {
                state.theme.accent.bold()
            } else {
                Style::new()
            };
            parts::folded(
                line,
                inner.width.into(),
                if line.starts_with(' ') { 8 } else { 0 },
            )
            .into_iter()
            .map(move |row| Line::styled(row, style))
        });
    parts::lines(rows, inner, buffer);
}
