//! The columns of the Outlook view.

use ratatui::style::Style;
use ratatui::text::Line;

use super::{Column, Field, by, by_name, figures, text};
use crate::analysis::cut::Fate;
use crate::analysis::outlook::{Cut, Forecast, NeededFiber};
use crate::console::state::State;
use crate::model::Link;
use crate::model::text::{figure, grouped};

fn needed(state: &State, row: usize) -> NeededFiber {
    state
        .outlook
        .forecast
        .as_ref()
        .map_or(&[][..], |it| &it.fibers)[row]
}

fn link(state: &State, row: usize) -> &Link {
    state.network().link(needed(state, row).link)
}

fn growth(state: &State, row: usize) -> f64 {
    100.0 * (needed(state, row).scale - 1.0)
}

fn fill(state: &State, row: usize) -> f64 {
    100.0 * state.snapshot.spectrum.link(needed(state, row).link).fill()
}

#[rustfmt::skip]
pub static NEXT_FIBERS: [Column; 4] = [
    figures("Traffic", 0, |s, i| Forecast::growth_text(needed(s, i).scale).into(), |s, i| by(growth(s, i))).lowest_first()
        .saved_as(&[Field { heading: "Growth %", text: |s, i| format!("{:.1}", growth(s, i)) }]),
    text("New fiber on", 20, 0, |s, i| link(s, i).name.clone().into(), |s, i| by_name(&link(s, i).name)).named("link"),
    figures("km", 2, |s, i| figure(link(s, i).length.0, 0).into(), |s, i| by(link(s, i).length.0)),
    figures(" Fill today", 1, |s, i| format!("{:.0}%", fill(s, i)).into(), |s, i| by(fill(s, i))).named("fill"),
];

fn cut(state: &State, row: usize) -> &Cut {
    &state.outlook.cuts[row]
}

fn count(state: &State, row: usize, fate: Fate) -> Line<'static> {
    let (count, theme) = (cut(state, row).count(fate), &state.theme);
    let style = match fate {
        _ if count == 0 => theme.faint,
        Fate::Lost => theme.bad,
        Fate::NeedsFibers => theme.warning,
        Fate::Restorable | Fate::Survives => Style::new(),
    };
    Line::styled(grouped(count), style)
}

/// By `Kind`, nodes come last, and rows that are equal stay in the order of the worst.
#[rustfmt::skip]
pub static CUTS: [Column; 6] = [
    text("Failure", 20, 0, |s, i| cut(s, i).name.clone().into(), |s, i| by_name(&cut(s, i).name)),
    text("Kind", 4, 1, |s, i| cut(s, i).kind.into(), |s, i| by((cut(s, i).kind == "node").into())),
    figures("Survive", 3, |s, i| count(s, i, Fate::Survives), |s, i| by(cut(s, i).count(Fate::Survives) as f64)),
    figures("Restorable", 2, |s, i| count(s, i, Fate::Restorable), |s, i| by(cut(s, i).count(Fate::Restorable) as f64)),
    figures(" Need fibers", 0, |s, i| count(s, i, Fate::NeedsFibers), |s, i| by(cut(s, i).count(Fate::NeedsFibers) as f64)),
    figures("Lost", 0, |s, i| count(s, i, Fate::Lost), |s, i| by(cut(s, i).count(Fate::Lost) as f64)),
];
