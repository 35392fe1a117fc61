//! The last news, and the keys that matter here.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Clear, Widget};

use super::hints::hints;
use super::parts::{self, typed};
use crate::console::state::{Dialog, State};
use crate::workspace;

/// A notice may cover this many rows above its own, so that its remedy is not cut off.
const MOST_EXTRA_ROWS: usize = 3;

fn news(state: &State, width: usize) -> Line<'static> {
    let theme = &state.theme;
    if matches!(state.dialog, Some(Dialog::Filter)) {
        return [
            vec![Span::styled("/", theme.accent)],
            typed(&state.list().filter, width - 1),
        ]
        .concat()
        .into();
    } else if let Some(Dialog::Command(line)) = &state.dialog {
        let prompt = vec![Span::styled(":", theme.accent)];
        return [prompt, typed(&line.input, width - 1)].concat().into();
    } else if let Some(notice) = &state.notice {
        return Line::styled(
            notice.text.clone(),
            if notice.is_bad {
                theme.bad
            } else {
                theme.accent
            },
        );
    } else if let Some(error) = state.diagnostics().find(|diagnostic| diagnostic.is_error()) {
        return vec![
            Span::styled(error.to_string(), theme.bad),
            format!(": {}", error.remedy).into(),
        ]
        .into();
    }
    let last = state.snapshot.history.first();
    let line = |it: &workspace::Change| {
        vec![
            Span::styled(it.local_time("%H:%M:%S "), theme.faint),
            it.summary.clone().into(),
        ]
    };
    last.map(line).unwrap_or_default().into()
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let inner = parts::inset(area);
    let width = usize::from(inner.width);
    let news = news(state, width);
    let extra = if state.notice.is_some() && news.width() > width {
        (news.width() / (width - 10)).min(MOST_EXTRA_ROWS) as u16
    } else {
        0
    };
    if extra > 0 {
        let room = Rect {
            y: area.y - extra,
            height: extra + 1,
            ..area
        };
        Clear.render(room, buffer);
        parts::wrapped([news], parts::inset(room), buffer);
    } else {
        parts::lines([news], inner, buffer);
    }
    parts::lines(
        [hints(state, width)],
        Rect {
            y: inner.y + 1,
            height: 1,
            ..inner
        },
        buffer,
    );
}
