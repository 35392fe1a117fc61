//! The columns of the lightpaths, and of those that disturb one of them.

use ratatui::style::Style;
use ratatui::text::{Line, Span};

use super::{Column, Field, SortKey, by, by_name, by_optional, figures, text};
use crate::analysis::signal::{Disturbance, Signal};
use crate::console::measured::Measured;
use crate::console::state::{Scope, State};
use crate::console::view::parts::level;
use crate::model::text::{figure, grouped};
use crate::model::{Segments, Word, decibels};
use crate::workspace::{self, Record};

fn record(state: &State, index: usize) -> &Record {
    &state.snapshot.records[index]
}

fn id(state: &State, index: usize) -> Line<'static> {
    record(state, index).demand.id.to_string().into()
}

fn end(state: &State, index: usize, which: usize) -> &str {
    let demand = &record(state, index).demand;
    state
        .network()
        .node_name([demand.source, demand.destination][which])
}

fn of_leg<T>(state: &State, index: usize, read: impl FnOnce(&Segments) -> T) -> Option<T> {
    Some(read(&record(state, index).light()?.working))
}

fn leg_cell(state: &State, index: usize, read: impl FnOnce(&Segments) -> String) -> Line<'static> {
    of_leg(state, index, read).unwrap_or_default().into()
}

fn leg_key(state: &State, index: usize, read: impl FnOnce(&Segments) -> f64) -> SortKey<'static> {
    by_optional(of_leg(state, index, read))
}

/// The first segment's, and a sign that there are more.
fn window(leg: &Segments) -> String {
    format!(
        "{}{}",
        leg[0].window,
        if leg.regenerators() > 0 { "+" } else { "" }
    )
}

/// For the rows in sight, which are always current.
fn measured(state: &State, index: usize) -> Measured {
    Measured::of(&state.snapshot.spectrum, record(state, index))
}

/// For sorting and filtering all rows.
fn remembered(state: &State, index: usize) -> Measured {
    let known = state.measurements.get(index, record(state, index).arrival);
    known.unwrap_or_else(|| measured(state, index))
}

fn signal(state: &State, index: usize) -> Signal {
    measured(state, index).signal
}

fn reason(state: &State, index: usize) -> &str {
    record(state, index)
        .blocked()
        .map_or("", |blocked| &blocked.reason)
}

fn format_name(state: &State, index: usize) -> &str {
    of_leg(state, index, |leg| leg[0].modulation)
        .flatten()
        .map_or("", |id| &state.network().physics.modulation(id).name)
}

fn margin(state: &State, index: usize) -> Line<'static> {
    let signal = signal(state, index);
    Line::styled(
        level(signal.least_margin_db()),
        if signal.is_past_limit() {
            state.theme.bad
        } else {
            Style::new()
        },
    )
}

fn is_on_drained_link(state: &State, record: &Record) -> bool {
    state
        .network()
        .drained()
        .iter()
        .any(|&link| record.light().is_some_and(|it| it.crosses(link)))
}

/// Under a cut, its fate. The number is how much it needs an operator.
pub fn standing(state: &State, record: &Record) -> (&'static str, u8) {
    match Some(&state.what_if.fates)
        .filter(|_| state.page.scope == Scope::Cut)
        .and_then(|it| it.get(&record.demand.id))
    {
        Some(&fate) => (fate.words(), fate as u8),
        None if record.state() == workspace::State::Lit && is_on_drained_link(state, record) => {
            ("on drained link", workspace::State::Withdrawn as u8)
        }
        None => (record.state().word(), record.state() as u8),
    }
}

pub fn standing_span(state: &State, record: &Record) -> Span<'static> {
    let (word, urgency) = standing(state, record);
    let styles = [
        state.theme.bad,
        state.theme.warning,
        state.theme.faint,
        state.theme.good,
    ];
    let is_protected = word == workspace::State::Lit.word()
        && record.light().is_some_and(|light| light.backup.is_some());
    Span::styled(
        if is_protected { "lit 1+1" } else { word },
        styles[usize::from(urgency)],
    )
}

#[rustfmt::skip]
pub static PATHS: [Column; 15] = [
    text("State", 16, 0, |s, i| standing_span(s, record(s, i)).into(), |s, i| by(standing(s, record(s, i)).1.into())),
    text("Id", 24, 0, id, |s, i| by_name(&record(s, i).demand.id)),
    text("Source", 11, 0, |s, i| end(s, i, 0).to_owned().into(), |s, i| SortKey(end(s, i, 0), 0.0)),
    text("Destination", 12, 0, |s, i| end(s, i, 1).to_owned().into(), |s, i| SortKey(end(s, i, 1), 0.0)),
    figures("Size", 1, |s, i| record(s, i).demand.size.short().into(), |s, i| by(record(s, i).demand.size.amount())),
    figures("Window", 2, |s, i| leg_cell(s, i, window), |s, i| leg_key(s, i, |it| it[0].window.first_slot() as f64)).saved_as(&[
        Field { heading: "First slot", text: |s, i| of_leg(s, i, |it| it[0].window.first_slot().to_string()).unwrap_or_default() },
        Field { heading: "Last slot", text: |s, i| of_leg(s, i, |it| it[0].window.end().to_string()).unwrap_or_default() },
    ]),
    figures("Hops", 6, |s, i| leg_cell(s, i, |it| it.hops().count().to_string()), |s, i| leg_key(s, i, |it| it.hops().count() as f64)),
    figures("km", 8, |s, i| leg_cell(s, i, |it| figure(it.length(s.network()).0, 0)),
        |s, i| leg_key(s, i, |it| it.length(s.network()).0)),
    text("Format", 6, 7, |s, i| format_name(s, i).to_owned().into(), |s, i| SortKey(format_name(s, i), 0.0)),
    figures("Factor", 5, |s, i| measured(s, i).factor.map(grouped).unwrap_or_default().into(),
        |s, i| by_optional(remembered(s, i).factor.map(|it| it as f64))),
    figures("dB", 3, |s, i| level(signal(s, i).crosstalk_db).into(), |s, i| by_optional(remembered(s, i).signal.crosstalk_db)),
    figures("GSNR", 5, |s, i| level(signal(s, i).gsnr_db).into(), |s, i| by_optional(remembered(s, i).signal.gsnr_db)).lowest_first(),
    figures("Margin", 4, margin, |s, i| by_optional(remembered(s, i).signal.least_margin_db())).lowest_first(),
    text("Reason", 24, 1, |s, i| Line::styled(reason(s, i).to_owned(), s.theme.bad), |s, i| SortKey(reason(s, i), 0.0)),
    text("Note", 8, 9, |s, i| Line::styled(record(s, i).demand.note.as_deref().unwrap_or("").to_owned(), s.theme.faint),
        |s, i| SortKey(record(s, i).demand.note.as_deref().unwrap_or(""), 0.0)),
];

/// Cores that are no nearest neighbours leak nothing. They come last, in the order of their factors.
fn rank_in_db(disturbance: Disturbance) -> f64 {
    decibels(disturbance.leak).unwrap_or(disturbance.factor as f64 - 1e15)
}

fn disturbance(state: &State, index: usize) -> Disturbance {
    state.disturbances.get(&index).copied().unwrap_or_default()
}

#[rustfmt::skip]
pub static NEIGHBOURS: [Column; 7] = [
    text("Id", 10, 0, id, |s, i| by_name(&record(s, i).demand.id)),
    text("Source", 11, 4, |s, i| end(s, i, 0).to_owned().into(), |s, i| SortKey(end(s, i, 0), 0.0)),
    text("Destination", 12, 5, |s, i| end(s, i, 1).to_owned().into(), |s, i| SortKey(end(s, i, 1), 0.0)),
    figures("Hops", 3, |s, i| grouped(disturbance(s, i).hops).into(), |s, i| by(disturbance(s, i).hops as f64)),
    figures("Slots", 2, |s, i| grouped(disturbance(s, i).shared_slots).into(), |s, i| by(disturbance(s, i).shared_slots as f64)),
    figures("Factor", 1, |s, i| grouped(disturbance(s, i).factor).into(), |s, i| by(disturbance(s, i).factor as f64)),
    figures("dB", 0, |s, i| level(decibels(disturbance(s, i).leak)).into(), |s, i| by(rank_in_db(disturbance(s, i)))),
];
