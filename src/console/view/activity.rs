//! The Activity view: the files' diagnostics, kept until mended, and who changed what.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::{Line, Span};

use super::parts;
use super::table::{Table, title};
use crate::console::columns;
use crate::console::state::{Happening, State};
use crate::formats::Diagnostic;
use crate::model::text::{counted, grouped};
use crate::workspace::Change;

fn diagnostic_lines(state: &State, diagnostic: &Diagnostic) -> Vec<Line<'static>> {
    let style = if diagnostic.is_error() {
        state.theme.bad
    } else {
        state.theme.warning
    };
    let excerpt = diagnostic.quoted_location().map(|place| {
        let [before, culprit, after] = place.excerpt.clone();
        let number = Span::styled(format!("{:5} │ ", place.line), state.theme.faint);
        Line::from(vec![
            number,
            before.into(),
            Span::styled(culprit, style.reversed()),
            after.into(),
        ])
    });
    let remedy = Line::from(vec![
        Span::styled("help: ", state.theme.accent),
        diagnostic.remedy.clone().into(),
    ]);
    [Line::styled(diagnostic.cause.clone(), style)]
        .into_iter()
        .chain(excerpt)
        .chain([remedy])
        .collect()
}

fn change_lines(state: &State, change: &Change) -> Vec<Line<'static>> {
    let after = format!(
        "Afterwards {}, crosstalk {}.",
        counted(change.fibers, "fiber"),
        grouped(change.crosstalk)
    );
    let undone = change
        .undone_by
        .map(|by| Line::styled(format!("Undone by change {by}."), state.theme.warning));
    [
        change.summary.clone().into(),
        Line::styled(after, state.theme.faint),
    ]
    .into_iter()
    .chain(undone)
    .collect()
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let (name, lines) = match state
        .activity
        .selected
        .and_then(|index| state.happenings().nth(index))
    {
        Some(Happening::Diagnostic(diagnostic)) => {
            let line = diagnostic.place.as_ref().map_or(String::new(), |it| {
                format!(", line {}, column {}", it.line, it.column)
            });
            (
                format!("{}{line}", diagnostic.file.as_deref().unwrap_or("Error")),
                diagnostic_lines(state, diagnostic),
            )
        }
        Some(Happening::Change(it)) => (
            format!(
                "Change {} by {}, {}",
                it.number,
                it.user,
                it.local_time("%Y-%m-%d %H:%M:%S")
            ),
            change_lines(state, it),
        ),
        None => Default::default(),
    };
    let needed: usize = lines
        .iter()
        .map(|line| line.width().div_ceil(usize::from(area.width) - 12))
        .sum();
    let height = if lines.is_empty() {
        0
    } else {
        (needed.max(4) + 2).min(usize::from(area.height) - 5) as u16
    };
    let [top, bottom] =
        Layout::vertical([Constraint::Fill(1), Constraint::Length(height)]).areas(area);
    let inner = parts::panel(
        state,
        title("Activity", &state.activity),
        &*state.setup.directory,
        top,
        buffer,
    );
    let when_empty = vec!["Nothing is stored yet.".into()];
    Table {
        list: &state.activity,
        columns: &columns::ACTIVITY,
        is_changed: &|_| false,
        is_active: true,
        when_empty,
    }
    .draw(state, inner, buffer);
    parts::wrapped(
        lines,
        parts::inset(parts::panel(state, name, "", bottom, buffer)),
        buffer,
    );
}
