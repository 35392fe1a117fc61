//! The header's comparison of `counter` with `co`. Neither side is the live plan, which has had a
//! treatment that the other design has not.

use ratatui::style::Style;
use ratatui::text::Span;

use super::parts::Piece;
use crate::analysis::figures::{self, Figure};
use crate::analysis::verdict;
use crate::console::state::State;
use crate::model::Mode;

/// From this width on, every difference stands beside its two figures.
const ROOMY: u16 = 140;

fn compared(state: &State, label: &str, figure: Figure, has_values: bool) -> Vec<Span<'static>> {
    let (results, theme) = (&state.from_scratch, &state.theme);
    let difference = figure.difference(results, Mode::Co);
    let (change, style, value_style) = if state.is_from_scratch_current {
        (
            difference.to_string(),
            theme.verdict(difference.rank()),
            Style::new(),
        )
    } else {
        ("…".into(), theme.faint, theme.faint)
    };
    let label = Span::styled(format!("{label} "), theme.faint);
    if !has_values {
        return vec![label, Span::styled(change, style)];
    }
    let [ours, theirs] = [Mode::Counter, Mode::Co].map(|mode| figure.median_text(results, mode));
    vec![
        label,
        Span::styled(format!("{ours} vs {theirs}"), value_style),
        Span::styled(format!(" ({change})"), style),
    ]
}

pub fn pieces(state: &State) -> Vec<Piece> {
    let (results, theme) = (&state.from_scratch, &state.theme);
    let faint = |text: &str| Span::styled(text.to_owned(), theme.faint);
    if state.snapshot.records.is_empty() {
        return Vec::new();
    } else if results.orders.is_empty() {
        return vec![Piece::new(3, vec![faint("From scratch, counter vs co: …")])];
    } else if let Some(blocking) = verdict::unequal_blocking(results) {
        let mark = if state.is_from_scratch_current {
            ""
        } else {
            " …"
        };
        let blocking = Span::styled(blocking + mark, theme.warning);
        return vec![Piece::new(3, vec![faint("From scratch, "), blocking])];
    }
    let is_roomy = state.size.width >= ROOMY;
    let orders = match results.orders.len() {
        _ if !is_roomy => String::new(),
        1 => " (one order)".into(),
        count => format!(" (median of {count})"),
    };
    let fibers = format!("From scratch{orders}, counter vs co: fibers");
    vec![
        Piece::new(3, compared(state, &fibers, figures::FIBERS, true)),
        Piece::new(7, compared(state, "fiber-km", figures::FIBER_KM, false)),
        Piece::new(
            5,
            compared(state, "crosstalk", figures::TOTAL_CROSSTALK, is_roomy),
        ),
        Piece::new(
            8,
            compared(state, "crosstalk/slot", figures::AVERAGE_CROSSTALK, true),
        ),
    ]
}
