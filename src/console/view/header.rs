//! The header: the tabs, the live plan's totals, the two designs, and whatever needs attention.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use ratatui::widgets::Widget;

use super::from_scratch;
use super::parts::{self, Piece, cut, fitted};
use crate::console::keys::Action;
use crate::console::state::{FULL_SIZE, State, View};
use crate::model::Word;
use crate::model::text::{counted, figure, grouped};
use crate::workspace;

/// From this width on, the network's settings follow its name.
const WIDE: u16 = 160;
/// From this width on, the tabs stand further apart.
const ROOMY: u16 = 110;
const SPARKS: usize = 8;
const TABS: [(&str, Action); 6] = [
    ("Links", Action::Links),
    ("Lightpaths", Action::Lightpaths),
    ("Map", Action::Map),
    ("What-if", Action::WhatIf),
    ("Activity", Action::Activity),
    ("Outlook", Action::Outlook),
];

fn settings(state: &State) -> String {
    let (fiber, assigner) = (&state.network().fiber, state.network().assigner);
    format!(
        "{} · {} · {}×{}",
        assigner.mode.word(),
        assigner.strategy.word(),
        fiber.layout.cores(),
        fiber.slots
    )
}

fn name(state: &State) -> Line<'static> {
    let mut name = Line::from(vec![
        " ".into(),
        Span::styled(state.network().name.clone(), state.theme.accent.bold()),
    ]);
    if state.size.width >= WIDE {
        name.push_span(Span::styled(
            format!(" · {}", settings(state)),
            state.theme.faint,
        ));
    }
    cut(
        name,
        usize::from(state.size.width).saturating_sub(if state.size.width >= ROOMY {
            92
        } else {
            64
        }),
    )
}

fn tabs(state: &State) -> impl Iterator<Item = (View, Span<'static>)> {
    View::ALL
        .into_iter()
        .zip(TABS)
        .map(|(view, (name, action))| {
            let keys = state.settings.keys.of(action);
            let key = keys
                .iter()
                .find(|key| key.parse::<u8>().is_ok())
                .or(keys.first())
                .map_or("", |key| key);
            let tab = match view == state.page.view {
                true => Span::styled(
                    format!("[{key} {name}]"),
                    state.theme.accent.bold().reversed(),
                ),
                false if state.size.width >= ROOMY => Span::raw(format!(" {key} {name} ")),
                false if view < state.page.view => Span::raw(format!("{key} {name} ")),
                false => Span::raw(format!(" {key} {name}")),
            };
            (view, tab)
        })
}

pub fn tab_at(state: &State, column: u16) -> Option<View> {
    let mut left = usize::from(column).checked_sub(name(state).width() + 1)?;
    for (view, tab) in tabs(state) {
        if left < tab.width() {
            return Some(view);
        }
        left -= tab.width();
    }
    None
}

fn manner(state: &State) -> Span<'static> {
    let (theme, setup) = (&state.theme, &state.setup);
    match setup.polls {
        _ if state.waiting > 0 => Span::styled("● storing… ", theme.warning),
        _ if state.is_looking => Span::styled("● updating… ", theme.warning),
        Some(why) if state.size.width >= ROOMY => {
            Span::styled(format!("○ polling ({why}) "), theme.warning)
        }
        Some(_) => Span::styled("○ polling ", theme.warning),
        None => Span::styled("● watching ", theme.good),
    }
}

fn labelled(state: &State, label: &str, value: String, style: Style) -> Vec<Span<'static>> {
    vec![
        Span::styled(format!("{label} "), state.theme.faint),
        Span::styled(value, style.bold()),
    ]
}

/// Crosstalk over the last changes.
fn sparkline(state: &State) -> Option<String> {
    let recent: Vec<_> = state
        .snapshot
        .history
        .iter()
        .take(SPARKS)
        .rev()
        .map(|change| change.crosstalk)
        .collect();
    let (low, high) = (*recent.iter().min()?, *recent.iter().max()?);
    let spark = |value: &u64| {
        ['▁', '▂', '▃', '▄', '▅', '▆', '▇'][((value - low) * 6 / (high - low).max(1)) as usize]
    };
    (recent.len() > 2).then(|| recent.iter().map(spark).collect())
}

/// A margin that only some lightpaths have says little of the plan, unless it is used up.
fn margin(state: &State) -> Option<Piece> {
    let (worst, margin) = (&state.worst, state.worst.overall.least_margin_db()?);
    let (spare, style) = if worst.overall.is_past_limit() {
        (1, state.theme.bad)
    } else {
        worst.margins_cover_all().then_some((6, Style::new()))?
    };
    Some(Piece::new(
        spare,
        labelled(state, "Least margin", level(state, margin), style),
    ))
}

fn level(state: &State, level: f64) -> String {
    let mark = if state.is_baseline_current { "" } else { "…" };
    format!("{} dB{mark}", figure(level, 1))
}

fn live(state: &State) -> Vec<Piece> {
    let (snapshot, theme) = (&state.snapshot, &state.theme);
    let totals = snapshot.spectrum.totals();
    let piece = |spare, label, value| {
        Some(Piece::new(
            spare,
            labelled(state, label, value, Style::new()),
        ))
    };
    let per_slot = vec![
        figure(totals.average_crosstalk(), 0).into(),
        Span::styled("/slot", theme.faint),
    ];
    let pieces = [
        Some(Piece::of(2, Span::styled("Live", theme.accent))),
        piece(0, "Fibers", grouped(totals.fibers)),
        piece(5, "Fiber-km", figure(totals.fiber_km.value(), 0)),
        piece(6, "Cost", figure(totals.cost.value(), 0)).filter(|_| totals.cost != totals.fiber_km),
        piece(0, "Crosstalk", grouped(totals.crosstalk)),
        Some(Piece::new(3, per_slot)),
        sparkline(state).map(|sparks| Piece::of(8, Span::styled(sparks, theme.accent))),
        state
            .worst
            .overall
            .crosstalk_db
            .and_then(|worst| piece(1, "Worst", level(state, worst))),
        piece(
            7,
            "Fill",
            format!("{:.0}%", 100.0 * snapshot.spectrum.fill()),
        ),
        piece(0, "Demands", grouped(snapshot.records.len())),
        (state.size.width < WIDE).then(|| Piece::of(9, Span::styled(settings(state), theme.faint))),
    ];
    pieces.into_iter().flatten().collect()
}

fn attention(state: &State) -> Vec<Piece> {
    let (snapshot, theme) = (&state.snapshot, &state.theme);
    let [blocked, withdrawn] =
        [workspace::State::Blocked, workspace::State::Withdrawn].map(|it| snapshot.count(it));
    let errors = state
        .diagnostics()
        .filter(|diagnostic| diagnostic.is_error())
        .count();
    let drained = state.network().drained().len();
    let warnings = state.diagnostics().count() - errors;
    let style = if blocked > 0 { theme.bad } else { Style::new() };
    let mut pieces = vec![Piece::new(
        0,
        labelled(state, "Blocked", grouped(blocked), style),
    )];
    let mut flag = |spare, text: String, style: Style| {
        pieces.push(Piece::of(spare, Span::styled(text, style)))
    };
    if state.is_smaller_than(FULL_SIZE) {
        let text = format!("too small: needs {}×{}", FULL_SIZE.width, FULL_SIZE.height);
        flag(0, text, theme.warning);
    }
    if errors > 0 {
        flag(1, counted(errors, "error"), theme.bad.reversed());
    }
    if state.setup.read_only.is_some() {
        flag(1, "read-only".into(), theme.warning.reversed());
    }
    if drained > 0 {
        flag(
            1,
            format!("{} drained", grouped(drained)),
            theme.warning.bold(),
        );
    }
    if withdrawn > 0 {
        flag(
            2,
            format!("{} withdrawn", grouped(withdrawn)),
            theme.warning.bold(),
        );
    }
    if snapshot.pending > 0 {
        let text = format!("{} not applied", counted(snapshot.pending, "edit"));
        flag(2, text, theme.warning);
    }
    if snapshot.history.is_empty() {
        flag(2, "not stored".into(), theme.warning);
    }
    if let Some(optimizer) = &state.optimizer {
        let text = match optimizer.is_searching() {
            true => format!("optimizing {:.0}%", 100.0 * optimizer.fraction),
            false => "offers ready".into(),
        };
        flag(3, text, theme.accent);
    }
    if warnings > 0 {
        flag(4, counted(warnings, "warning"), theme.warning);
    }
    pieces.extend(margin(state));
    pieces
}

pub fn draw(state: &State, area: Rect, buffer: &mut Buffer) {
    let (mut top, first_row) = (name(state), Rect { height: 1, ..area });
    top.spans.extend(
        [Span::raw(" ")]
            .into_iter()
            .chain(tabs(state).map(|(_, tab)| tab)),
    );
    let mut manner = manner(state);
    if top.width() + manner.width() >= area.width.into() && manner.style == state.theme.good {
        manner.content = "● ".into();
    }
    let top = cut(top, usize::from(area.width).saturating_sub(manner.width()));
    Line::from(manner).right_aligned().render(first_row, buffer);
    top.render(first_row, buffer);
    let rest = parts::inset(Rect {
        y: area.y + 1,
        height: area.height - 1,
        ..area
    });
    let gap = if area.width < 100 { "  " } else { "   " };
    let mut last_row = attention(state);
    last_row.extend(from_scratch::pieces(state));
    let rows = [live(state), last_row];
    parts::lines(
        rows.map(|pieces| fitted(pieces, gap, rest.width.into())),
        rest,
        buffer,
    );
}
