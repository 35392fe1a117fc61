//! The columns of the Activity view.

use ratatui::text::Span;

use super::{Column, SortKey, by, by_optional, figures, text};
use crate::console::state::{Happening, State};
use crate::model::text::grouped;
use crate::workspace;

/// When, who and what.
fn happening(state: &State, index: usize) -> [Span<'static>; 3] {
    match state.happenings().nth(index) {
        Some(Happening::Diagnostic(diagnostic)) => {
            let (word, style) = if diagnostic.is_error() {
                ("error", state.theme.bad)
            } else {
                ("warning", state.theme.warning)
            };
            [
                Span::styled("now", state.theme.faint),
                Span::styled(word, style),
                diagnostic.to_string().into(),
            ]
        }
        Some(Happening::Change(change)) => {
            let what = match change.undone_by {
                Some(_) => Span::styled(format!("(undone) {}", change.summary), state.theme.faint),
                None => change.summary.clone().into(),
            };
            [
                Span::styled(change.local_time("%b %d %H:%M:%S"), state.theme.faint),
                change.user.clone().into(),
                what,
            ]
        }
        None => Default::default(),
    }
}

fn change(state: &State, index: usize) -> Option<&workspace::Change> {
    state
        .snapshot
        .history
        .get(index.checked_sub(state.diagnostics().count())?)
}

#[rustfmt::skip]
pub static ACTIVITY: [Column; 5] = [
    text("When", 15, 0, |s, i| happening(s, i)[0].clone().into(), |_, i| by(-(i as f64))).highest_first(),
    text("Who", 7, 0, |s, i| happening(s, i)[1].clone().into(), |s, i| SortKey(change(s, i).map_or("", |it| &it.user), 0.0)),
    text("What", 48, 0, |s, i| happening(s, i)[2].clone().into(), |s, i| SortKey(change(s, i).map_or("", |it| &it.summary), 0.0)),
    figures("Fibers", 1, |s, i| change(s, i).map_or(String::new(), |it| grouped(it.fibers)).into(),
        |s, i| by_optional(change(s, i).map(|it| it.fibers as f64))),
    figures("Crosstalk", 2, |s, i| change(s, i).map_or(String::new(), |it| grouped(it.crosstalk)).into(),
        |s, i| by_optional(change(s, i).map(|it| it.crosstalk as f64))),
];
