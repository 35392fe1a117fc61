//! The Outlook view: which links need a fiber next, and the worst failures.

use ratatui::buffer::Buffer;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::style::Style;
use ratatui::text::Line;

use super::parts;
use super::table::{Table, title};
use crate::analysis::outlook::{Forecast, worst_cuts};
use crate::console::columns;
use crate::console::state::{State, TableKind};

/// From this width on, both tables are shown.
const WIDE: u16 = 130;

fn table(state: &State, kind: TableKind, area: Rect, buffer: &mut Buffer) {
    let outlook = &state.outlook;
    let (name, note, when_empty, is_current) = match kind {
        TableKind::Cuts => (
            "Single failures".into(),
            "a node loses the demands that end there",
            "Nothing can fail.",
            outlook.are_cuts_current,
        ),
        _ => (
            format!(
                "Next fibers, up to {} traffic",
                Forecast::growth_text(outlook.scale)
            ),
            "today's mix, in one random order",
            "No new fiber is laid.",
            outlook.is_forecast_current,
        ),
    };
    let working = parts::working("working", outlook.fraction);
    let [note, when_empty] = [note, when_empty].map(|it| if is_current { it } else { &working });
    let list = state.list_of(kind);
    let inner = parts::panel(state, title(&name, list), note, area, buffer);
    Table {
        list,
        columns: columns::of(kind),
        is_changed: &|_| false,
        is_active: state.table() == kind,
        when_empty: vec![when_empty.into()],
    }
    .draw(state, inner, buffer);
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let outlook = &state.outlook;
    let growth = outlook
        .forecast
        .iter()
        .flat_map(|it| it.sentences(state.network()));
    let mut sentences: Vec<_> = growth.chain(worst_cuts(&outlook.cuts)).collect();
    if sentences.is_empty() {
        sentences.push(parts::working("Working it out", outlook.fraction));
    }
    let style = if outlook.is_working() {
        state.theme.faint
    } else {
        Style::new()
    };
    let lines: Vec<_> = sentences
        .into_iter()
        .map(|it| Line::styled(it, style))
        .collect();
    let height = parts::wrapped_height(&lines, area.width - 4).min(area.height / 2);
    let [top, bottom] =
        Layout::vertical([Constraint::Length(height + 2), Constraint::Fill(1)]).areas(area);
    let inner = parts::panel(
        state,
        "Outlook",
        "on top of what is lit; nothing moves",
        top,
        buffer,
    );
    parts::wrapped(lines, parts::inset(inner), buffer);
    if area.width < WIDE {
        return table(state, state.table(), bottom, buffer);
    }
    let [left, right] =
        Layout::horizontal([Constraint::Fill(4), Constraint::Fill(5)]).areas(bottom);
    table(state, TableKind::NextFibers, left, buffer);
    table(state, TableKind::Cuts, right, buffer);
}
